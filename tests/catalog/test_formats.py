"""Invented events in the layouts that agencies publish."""

import json

import numpy as np
import pytest

import dhazard
from dhazard.catalog import read_catalog
from tests.helpers import DATA

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "events").write_text(text, encoding=encoding)
    return read_catalog(tmp_path / "events")


def origin(time, lat, lon, depth, kind, author):
    return f"{time:<36}{lat:8.4f} {lon:9.4f}{depth:22.1f}f{'':38}{kind} {author:<9}       1\n"


ORIGINS = "   Date       Time        Err   RMS Latitude Longitude  Smaj  Smin  Az Depth   Err Ndef Nsta Gap\n"
MAGNITUDES = "\nMagnitude  Err Nsta Author      OrigID\n"
ISF = (
    f"BEGIN IMS1.0\nDATA_TYPE BULLETIN IMS1.0:short\nEvent 1 Near a coast\n\n{ORIGINS}"
    + origin("2001/02/03 04:05:01.00", 31, 101, 33, "uk", "AAA")
    + origin("2001/02/03 04:05:06.70", -30.1234, -100.1234, 112.5, "ke", "BBB")
    + " (#PRIME)\n"
    + origin("2001/02/03 04:05:09.00", 32, 102, 5, "uk", "CCC")
    + f"{MAGNITUDES}mb     5.1          BBB            1\n (a comment)\nMS     5.4 0.1   12 AAA            1\n"
    + "MS     5.6          BBB            1\n\nSta     Dist  EvAz Phase\nXYZ    0.73  30.0 P\n"
    + f"\nEVENT 2 A mine\n{ORIGINS}"
    + origin("2002/02/03 04:05:06.70", 30, 100, 1, "km", "AAA")
    + f"{MAGNITUDES}ML     2.1          AAA            1\n\nEvent 3 Inland\n{ORIGINS}"
    + origin("2003/02/03 04:05:01.00", 31, 101, 33, "se", "AAA")
    + origin("2003/02/03 04:05:06.00", 30, 100, 10, "se", "BBB")
    + f"{MAGNITUDES}mbtmp  4.0          AAA            1\n\nEvent 4 No magnitude\n{ORIGINS}"
    + origin("2004/02/03 04:05:06.00", 30, 100, 10, "se", "BBB")
    + "STOP\n"
)
NDK = (DATA / "trials/standard-formats/one.ndk").read_text()
ISC = """ISC: Event catalogue
DATA_TYPE EVENT_CATALOGUE
--EVENT--|--------------------ORIGIN (PRIME HYPOCENTRE)-------------------|------MAGNITUDES-----...
  EVENTID,TYPE,AUTHOR   ,DATE      ,TIME       ,LAT     ,LON      ,DEPTH,DEPFIX,AUTHOR   ,TYPE  ,MAG
        1,  ke,BBB      ,2001-02-03,04:05:06.70,-30.1234,-100.1234,112.5,TRUE  ,AAA      ,MS    , 5.4,BBB      ,Ms7   , 5.6,BBB      ,mb    , 5.1
        2,  kn,AAA      ,2002-02-03,04:05:06.70, 30.0000, 100.0000,  1.0,      ,AAA      ,mb    , 5.1
        3,  se,AAA      ,2003-02-03,04:05:06.00, 30.0000, 100.0000, 10.0,      ,AAA      ,mbtmp , 4.0
        4,  se,AAA      ,2004-02-03,04:05:06.00, 30.0000, 100.0000, 10.0,

STOP

Agencies whose data contributed, and their addresses
"""  # noqa: E501
FDSN = """#EventID | Time | Latitude | Longitude | Depth/km | Author | Catalog | Contributor | ContributorID | MagType | Magnitude | MagAuthor | EventLocationName | EventType
1|2001-02-03T04:05:06.700|-30.1234|-100.1234|112.5|BBB|C|D|1|MS|5.6|BBB|NEAR A COAST, OF SOMEWHERE|earthquake
2|2002-02-03T04:05:06|30|100|1|AAA|C|D|2|ML|2.1|AAA|A MINE|mining explosion
3|2003-02-03T04:05:06|30|100|10|AAA|C|D|3|mbtmp|4.0|AAA|INLAND|
4|2004-02-03T04:05:06|30|100|10|AAA|C|D|4|||AAA|INLAND|not reported
"""  # noqa: E501


def geojson():
    rows = [
        ("2001-02-03T04:05:06.7", [-100.1234, -30.1234, 112.5], 5.6, "ms_20", "earthquake"),
        ("2002-02-03T04:05:06", [100, 30, 1], 2.1, "ml", "quarry blast"),
        ("2003-02-03T04:05:06", [100, 30, 10], 4, "mbtmp", "earthquake"),
        ("2004-02-03T04:05:06", [100, 30, None], None, None, "earthquake"),
    ]
    features = [
        {
            "type": "Feature",
            "id": "us1",
            "properties": {
                "mag": size,
                "magType": scale,
                "type": kind,
                "time": int(np.datetime64(time, "ms").astype(int)),
            },
            "geometry": {"type": "Point", "coordinates": point},
        }
        for time, point, size, scale, kind in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", [ISF, ISC, FDSN, geojson()], ids=["ISF", "ISC CSV", "FDSN text", "GeoJSON"])
def test_the_same_four_events(tmp_path, text, encoding):
    catalog = read(tmp_path, text, encoding)
    assert catalog.time.astype(str).tolist() == ["2001-02-03T04:05:06", "2003-02-03T04:05:06"]
    columns = (catalog.longitude, catalog.latitude, catalog.depth, catalog.magnitude, catalog.magnitude_type)
    assert list(zip(*columns, strict=True)) == [(-100.1234, -30.1234, 112.5, 5.6, "Ms"), (100, 30, 10, 4, "mbtmp")]
    assert ["no natural earthquake" in each for each in catalog.skipped] == [True, False]


def test_a_cut_ndk_record_costs_only_its_own_event(tmp_path):
    larger = NDK.replace("\n24 ", "\n27 ").replace("2001/02/03", "2003/02/03")
    catalog = read(tmp_path, NDK + "".join(NDK.splitlines(True)[:3]) + larger + NDK[:150])
    assert catalog.magnitude.tolist() == [5.58, 7.58]
    assert [each.partition(", ")[2].partition(":")[0] for each in catalog.skipped] == ["line 6", "line 14"]


def test_zmap_with_comments_no_seconds_and_a_year_rounded_up(tmp_path):
    catalog = read(tmp_path, "% ZMAP\n100 30 2001.09 2 3 5.5 NaN 4 5\n101 31 2002.00 12 31 6 10 23 5\n1 2 2003.5\n")
    assert catalog.time.astype(str).tolist() == ["2001-02-03T04:05:00", "2001-12-31T23:05:00"]
    assert np.isnan(catalog.depth[0]) and "line 4: the row is cut off" in catalog.skipped[0]
    assert read(tmp_path, "100 30 2002 12 31 6 10 23 5 1\n").time[0] == np.datetime64("2002-12-31T23:05:01")


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("-1547000000000", "1920-12-23T21:46:40"),
        ("981173106", "2001-02-03T04:05:06"),
        ("200102030405", "2001-02-03T04:05"),
    ],
)
def test_times_counted_from_1970(cell, time):
    assert read_catalog([{"time": cell, "lon": 1, "lat": 2, "mag": 5}]).time[0] == np.datetime64(time)


@pytest.mark.parametrize(
    ("types", "kept"),
    [
        (["earthquake", "", "unknown", "ke", "Main shock", "余震", "volcanic earthquake"], 7),
        (["earthquake", "road cut", "induced or triggered event", "other event", "疑爆", "非天然地震", "ls"], 1),
        (["", "blast"], 1),
        (["ML", "mb", "Ms"], 3),
    ],
)
def test_event_types(types, kept):
    assert len(read_catalog([{"time": 2000, "lon": 1, "lat": 2, "mag": 5, "type": each} for each in types])) == kept


def test_types_that_are_all_unknown_count_with_a_warning():
    with pytest.warns(dhazard.HazardWarning, match="names no known type of event"):
        assert len(read_catalog([{"time": 2000, "lon": 1, "lat": 2, "mag": 5, "type": each} for each in "AB"])) == 2


@pytest.mark.parametrize("year", ["1976", '"1,976"', "1.976", "1 976"])
def test_a_year_whose_digits_a_spreadsheet_has_grouped(tmp_path, year):
    catalog = read(tmp_path, f"year,month,day,lon,lat,mag\n{year},7,28,118.2,39.6,7.8\n")
    assert catalog.time.astype(str).tolist() == ["1976-07-28T00:00:00"]


@pytest.mark.parametrize("tail", [",checked,AAA,MS,7.0", ",AAA,MS"])
def test_an_isc_row_whose_magnitudes_are_out_of_step_is_reported(tmp_path, tail):
    row = "1,AAA,2001-02-03,04:05:06,30,100,10,,AAA,mb,6.2"
    catalog = read(tmp_path, f"EVENTID,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG\n{row},\n{row}{tail}\n")
    assert len(catalog) == 1
    assert "line 3: its magnitudes do not come as" in catalog.skipped[0]


def test_zmap_with_seven_columns_whole_years_and_unknown_months(tmp_path):
    catalog = read(tmp_path, "100 30 1556 0 0 8 10\n101 31 2001 12 31 5 10\n")
    assert catalog.time.astype(str).tolist() == ["1556-01-01T00:00:00", "2001-12-31T00:00:00"]
    catalog = read(tmp_path, "100 30 1999.5 0 0 8 10\n101 31 2001.04 1 15 5 10\n101 31 2003.00 12 31 5 10\n")
    assert catalog.time.astype("datetime64[D]").astype(str).tolist() == ["1999-07-02", "2001-01-15", "2002-12-31"]


@pytest.mark.parametrize(
    ("magnitudes", "taken"),
    [
        ("IDC,Ms1,3.1,AAA,mb,4.8", (4.8, "mb")),
        ("AAA,mb,6.2,GCMT,MW,7.1", (7.1, "Mw")),
        ("IDC,mb,4,BJI,Ms,5", (5, "Ms")),
    ],
)
def test_only_an_mw_of_another_agency_comes_before_the_authors_own_magnitude(tmp_path, magnitudes, taken):
    header = "EVENTID,AUTHOR,DATE,TIME,LAT,LON,DEPTH,DEPFIX,AUTHOR,TYPE,MAG"
    catalog = read(tmp_path, f"{header}\n1,AAA,2001-02-03,04:05:06,30,100,10,,{magnitudes}\n")
    assert (catalog.magnitude[0], catalog.magnitude_type[0]) == taken


def test_the_kind_of_a_sequence_is_no_reason_to_skip_an_earthquake(tmp_path):
    assert (
        len(
            read(
                tmp_path, "年,经度,纬度,震级,地震类型\n2001,100,30,5,孤立型\n2002,100,30,5,主余型\n2003,100,30,3,爆破\n"
            )
        )
        == 2
    )
