import json

import numpy as np
import pytest

import dhazard
from dhazard.catalog import read_catalog
from tests.helpers import outside

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def read(tmp_path, text, name="events.txt", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return read_catalog(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1976-07-27T19:42:54.600Z", "1976-07-27T19:42:54"),
        ("1976-07-28T03:42:54+08:00", "1976-07-27T19:42:54"),
        ("1976/7/28 3:42", "1976-07-28T03:42"),
        ("19760728034254", "1976-07-28T03:42:54"),
        ("1976年7月28日3时42分", "1976-07-28T03:42"),
        ("1303.9.17", "1303-09-17"),
        ("28.07.1976", "1976-07-28"),
        ("7/28/1976 3:42:54 PM", "1976-07-28T15:42:54"),
        ("28 Jul 1976", "1976-07-28"),
        ("1556-00-00", "1556-01-01"),
        ("1556", "1556-01-01"),
        ("1500-02-29", "1500-03-01"),
        ("-780", "-0779-01-01"),
        ("BC 70", "-0069-01-01"),
        ("公元前70年6月1日", "-0069-06-01"),
        ("1933.5", "1933-07-02T12"),
    ],
)
def test_times(text, expected):
    assert read_catalog([{"time": text, "lon": 1, "lat": 2, "mag": 5}]).time[0] == np.datetime64(expected)


@pytest.mark.parametrize(
    ("text", "value", "scale"),
    [
        ("6¾", 6.75, "unstated"),
        ("6 1/2", 6.5, "unstated"),
        ("ML3.1", 3.1, "ML"),
        ("５．５", 5.5, "unstated"),
        ("7.0 Mww", 7, "Mw"),
    ],
)
def test_magnitudes(text, value, scale):
    catalog = read_catalog([{"time": 2000, "lon": 1, "lat": 2, "mag": text}])
    assert (catalog.magnitude[0], catalog.magnitude_type[0]) == (value, scale)


QUAKEML = """<?xml version="1.0"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters><event><preferredMagnitudeID>m2</preferredMagnitudeID>
<origin><time><value>1976-07-28T03:42:54Z</value></time><longitude><value>118.2</value></longitude>
<latitude><value>39.6</value></latitude><depth><value>12000</value></depth></origin>
<magnitude publicID="m1"><mag><value>6.3</value></mag></magnitude>
<magnitude publicID="m2"><mag><value>7.8</value></mag></magnitude>
</event></eventParameters></q:quakeml>"""


@pytest.mark.parametrize(
    "text",
    [
        " 19760728034254 39.60 118.207.8  12000 唐山\n",
        " 1976 728 34254 39.60 118.207.80 12  0\n",
        "# A comment\n" * 70 + "#  date , lat , lon , depth , unc , q , mw , unc , q\n"
        " 1976-07-28 03:42:54.00 , 39.6 , 118.2 , 12 , 5 , B , 7.8 , 0.2 , A\n",
        "eventID,year,month,day,hour,minute,second,longitude,latitude,depth,magnitude\n1,1976,7,28,3,42,54,118.2,39.6,12,7.8\n",
        "日期\t时间\t纬度(°)\t经度(°)\t深度(km)\t震级(Ms)\n1976/07/28\t03:42:54\t39°36′N\t118.2E\t12\t7.8\n",
        QUAKEML,
    ],
    ids=["EQT", "EQT with blanks", "ISC-GEM", "HMTK", "date and time", "QuakeML"],
)
def test_formats(tmp_path, text):
    catalog = read(tmp_path, text, encoding="gbk")
    assert catalog.time.tolist() == [np.datetime64("1976-07-28T03:42:54").item()]
    assert [*catalog.longitude, *catalog.latitude, *catalog.depth, *catalog.magnitude] == pytest.approx(
        [118.2, 39.6, 12, 7.8]
    )


def test_every_row_is_an_event_or_reported(tmp_path):
    rows = [
        "2000-01-01,1,2,5,earthquake",
        "2000-02-30,1,2,5,",
        "x,,,,",
        "2000-01-01,1,2,99,",
        "2000-01-01,1,2,3,quarry blast",
        "2000,1",
    ]
    catalog = read(tmp_path, "\n".join(["time,lon,lat,mag,type", *rows]))
    assert len(catalog) == 1
    for line, (reason, words) in enumerate(
        zip(catalog.skipped, ["no such date", "time is 'x'", "is 99", "blast", "cut-off"], strict=True), 3
    ):
        assert f"line {line}: " in reason and words in reason


def test_an_unclear_order_of_day_and_month_is_refused():
    with pytest.raises(dhazard.InputError, match="day or the month first"):
        read_catalog([{"time": "04/02/1975", "lon": 1, "lat": 2, "mag": 5}])


def test_nothing_is_converted_unasked_and_a_mix_draws_a_warning():
    rows = [{"time": 2000, "lon": 1, "lat": 2, "mag": 5, "magType": scale} for scale in ("ml", "Ms")]
    with pytest.warns(dhazard.HazardWarning, match="mixed types"):
        assert read_catalog(rows).magnitude.tolist() == [5, 5]
    converted = read_catalog(rows, convert={"ML": (1.13, -1.08)})
    assert converted.magnitude.tolist() == [4.57, 5] and set(converted.magnitude_type) == {"Ms"}


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("全国地震目录Ms5_wp.EQT", 8051),
        ("JIACHENGCATALOG2n.EQT", 40_800),
        ("Yunnan10years.csv", 574),
        ("eqList.xls", 10_122),
        ("NOAA-20240412.tsv", 4649),
    ],
)
def test_other_peoples_catalogues(name, rows, command):
    facts = json.loads(command("catalog", "summary", outside(f"catalogs/{name}"), "--json").out)
    assert facts["events"] + facts["skipped"] == rows and facts["skipped"] == len(facts["skipped_rows"]) <= 4
    assert facts["magnitude"][0] > 0


def test_events_before_christ_take_their_year_from_the_place_name(tmp_path):
    lines = "    10301000000 34.50 107.807.0  -1000 某地BC780\n    10101000000 34.90 110.405.0  -1000 某地BC23世纪\n"
    assert np.floor(read(tmp_path, lines, encoding="gbk").year).tolist() == [-779, -2249]
    catalog = read_catalog(outside("catalogs/全国地震目录Ms5_wp.EQT"))
    assert (catalog.year < 1).sum() == sum("BC" in place for place in catalog.place) > 10


def test_declustered_output_reads_back(command, tmp_path):
    original = read(
        tmp_path, "time,lon,lat,mag,magType,place\n780 BC,107.8,34.5,7,Ms,岐山\n1976-07-28,118.2,39.6,7.8,Ms,\n"
    )
    assert command("catalog", "decluster", tmp_path / "events.txt", "--out", tmp_path / "main.csv").status == 0
    again = read_catalog(tmp_path / "main.csv")
    assert (again.time == original.time).all() and again.place.tolist() == ["岐山", ""]


def test_a_full_width_magnitude_type_is_the_same_scale():
    events = {"time": ["1976-07-28"], "lon": [118.2], "lat": [39.6], "mag": [7.8], "magType": ["Ｍｓ"]}
    assert read_catalog(events).magnitude_type.tolist() == ["Ms"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("year,time", "1976,1976-07-28T03:42:54Z"),
        ("year,month,day,time", "1976,7,28,03:42:54"),
        ("date,hour,minute,second", "1976-07-28,3,42,54"),
    ],
)
def test_no_column_of_the_time_hides_another(tmp_path, header, cells):
    catalog = read(tmp_path, f"{header},lon,lat,mag\n{cells},118.2,39.6,7.8\n")
    assert catalog.time[0] == np.datetime64("1976-07-28T03:42:54")


def test_a_zero_in_one_scale_does_not_hide_the_magnitude_in_another(tmp_path):
    catalog = read(tmp_path, "year,lon,lat,Mw,Ms\n1976,118,39,0,7.8\n1977,118,39,6.1,6.3\n1978,118,39,0.0,\n")
    assert (catalog.magnitude.tolist(), catalog.magnitude_type.tolist()) == ([7.8, 6.1, 0], ["Ms", "Mw", "Mw"])


@pytest.mark.parametrize("names", [["mww"], ["Mw", "MW"], ["Ms7"]])
def test_a_scale_is_converted_once_and_as_a_whole(names):
    events = {"year": [2000], "lon": [110], "lat": [35], "mag": [6], "magtype": ["mww"]}
    with pytest.raises(dhazard.InputError, match="Give one conversion"):
        read_catalog(events, convert=dict.fromkeys(names, (1.4, -2.6)))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("y,m,d,h,m,s,lon,lat,mag", "2001,2,3,4,5,6,100,30,5.5"),
        ("d,m,y,hh,mm,ss,lon,lat,m", "3,2,2001,4,5,6,100,30,5.5"),
        ("m,d,y,hh,mm,ss,lon,lat,mag", "2,3,2001,4,5,6,100,30,5.5"),
        ("year,month,day,y,x,hour,minute,second,mag", "2001,2,3,30,100,4,5,6,5.5"),
        ("mm,dd,yyyy,hr,m,sec,lon,lat,ms", "2,3,2001,4,5,6,100,30,5.5"),
        ("m,lon,lat,year,mo,d,hour,mn,s", "5.5,100,30,2001,2,3,4,5,6"),
        ("lon,lat,mag,day,mm,year,hour,mm,s", "100,30,5.5,3,2,2001,4,5,6"),
        ("year,month,day,m,hour,minute,second,lon,lat", "2001,2,3,5.5,4,5,6,100,30"),
    ],
)
def test_single_letters_are_known_by_their_neighbours(tmp_path, header, cells):
    catalog = read(tmp_path, f"{header}\n{cells}\n")
    assert (str(catalog.time[0]), catalog.magnitude[0], catalog.latitude[0]) == ("2001-02-03T04:05:06", 5.5, 30)


def test_m_after_the_hour_is_the_magnitude_if_there_is_no_other(tmp_path):
    catalog = read(tmp_path, "lon,lat,year,month,day,hour,m\n100,30,2001,2,3,4,5\n")
    assert (str(catalog.time[0]), catalog.magnitude[0]) == ("2001-02-03T04:00:00", 5)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize(
    ("cells", "depths"),
    [
        ([10, -1, -9, -99, -99.9, -999, -9999, 999, 9999, 10, 10], [10, *[np.nan] * 8, 10, 10]),
        ([800, 801, -10, -10.5, 5, 5, 5], [800, np.nan, -10, np.nan, 5, 5, 5]),
        ([0, 0, 0, 12000, 900, ""], [0, 0, 0, 12, 0.9, np.nan]),
        ([-12000, -560000], [12, 560]),
        ([-4, -4, -560], [4, 4, 560]),
        ([-2, -2, 5], [-2, -2, 5]),
    ],
)
def test_depths_that_are_unknown_in_metres_or_counted_upwards(cells, depths):
    rows = [{"year": 1990 + at, "lon": 100, "lat": 30, "mag": 5, "depth": cell} for at, cell in enumerate(cells)]
    np.testing.assert_array_equal(read_catalog(rows).depth, depths)


@pytest.mark.parametrize(
    ("limits", "kept"),
    [({"max_depth": 70}, [0, 1, 3]), ({"min_depth": 70}, [2, 4]), ({"min_depth": 10, "max_depth": 71}, [1, 2])],
)
def test_layers_that_share_a_limit_share_no_event(limits, kept):
    rows = [{"year": 1990, "lon": at, "lat": 30, "mag": 5, "depth": km} for at, km in enumerate([10, 70, 71, "", 500])]
    assert read_catalog(rows, **limits).longitude.tolist() == kept


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_a_column_named_for_a_scale_knows_better_than_a_column_of_types(tmp_path):
    catalog = read(tmp_path, "year,lon,lat,mag,magType,Ms\n1990,100,30,5,mb,\n1991,100,30,,mb,6\n")
    assert catalog.magnitude_type.tolist() == ["mb", "Ms"]


def test_every_field_of_an_eqt_line(tmp_path):
    catalog = read(tmp_path, " 19761128134254-39.61-118.217.85123000 唐山东北\n")
    fields = (str(catalog.time[0]), catalog.latitude[0], catalog.longitude[0], catalog.magnitude[0], catalog.depth[0])
    assert fields == ("1976-11-28T13:42:54", -39.61, -118.21, 7.85, 123)
    assert catalog.place[0] == "唐山东北"
