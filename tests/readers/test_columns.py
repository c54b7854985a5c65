"""Nothing that could matter is dropped in silence, and any column can be mapped."""

import json
import runpy
import warnings

import numpy as np
import pandas as pd
import pytest

import dhazard
from dhazard.catalog import read_catalog
from dhazard.readers.numbers import parse_direction, parse_estimate
from tests.helpers import ROOT, assert_same, belt, box, collection, curves, errors, make_job, zone
from tests.readers.test_forms import write_layer
from tests.sources.test_faults import fault, fault_job

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")

EVENT = {"year": 2001, "lon": 100, "lat": 30, "Ms": 5}


def warnings_of(read):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read()
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("read", "header", "missing"),
    [
        (lambda: read_catalog([EVENT | {"Mnth": 3}]), "Mnth", "month"),
        (lambda: read_catalog([EVENT | {"tief": 560}]), "tief", "depth"),
        (lambda: read_catalog([EVENT | {"cls": "quarry blast"}]), "cls", "event_type"),
        (lambda: read_catalog([EVENT | {"k": "ML"}]), "k", "magnitude_type"),
        (lambda: dhazard.load_job(make_job([zone(other=120)])), "other", "azimuth2"),
        (lambda: dhazard.load_job(make_job([zone(**{"共轭方向": "NW"})])), "共轭方向", "azimuth2"),
        (lambda: dhazard.load_job(make_job(belts=[belt(law="yu-2013-east")])), "law", "attenuation"),
        (lambda: dhazard.load_job(make_job(sites={"file": [{"lon": 110, "lat": 35, "who": "Dam"}]})), "who", "name"),
        (lambda: dhazard.load_job(fault_job([fault(rate=1, side="W")])), "side", "dip_direction"),
        (lambda: dhazard.load_job(fault_job([fault(v=150)], defaults={"slip_rate": 1})), "v", "rake"),
        (lambda: dhazard.load_job(fault_job([fault(SR_geol=8)], defaults={"slip_rate": 1})), "SR_geol", "slip_rate"),
        (lambda: dhazard.load_job(fault_job([fault(dip=None, rate=1, pend=30)], defaults={"dip": 80})), "pend", "dip"),
    ],
)
def test_an_ignored_column_that_could_supply_a_missing_one_is_named(read, header, missing):
    (message,) = [each for each in warnings_of(read).split("the column ") if each.startswith(f"'{header}' is ignored")]
    assert missing in message.partition(".")[0]


def test_columns_that_cannot_matter_draw_no_warning():
    zones = [zone(f"Z{at}", OBJECTID=at + 7, Shape_Area=0.5, row=at + 1, remarks="old", colour=3) for at in range(5)]
    assert not dhazard.load_job(make_job(zones, [belt(b_error=0.1, events=30)])).warnings
    assert not dhazard.load_job(make_job([zone(other=120)], columns={"ignore": "other"})).warnings
    full = EVENT | {"month": 1, "day": 2, "depth": 9, "stations": 11}
    assert not warnings_of(lambda: read_catalog([full]))


def test_a_job_maps_any_column_of_any_of_its_files():
    odd = zone(None, mmax=5, azimuth=None, top=7, turn=30, key="Z")
    job = make_job(
        [odd],
        [{"P": "B", "slope": 0.8, "N": 1, "mmin": 4, "upper": 7}],
        {"file": {"a": [35.3, 36.2], "b": [110.4, 111.5]}, "columns": {"lon": "b", "lat": 1}},
        columns={"belt": "P", "b": "slope", "rate": "N", "mmax": ["upper", "top"], "azimuth": "turn", "id": "key"},
    )
    assert_same(curves(job), curves(make_job()))
    one_file = {"file": [belt(b=2, slope=0.8)], "columns": {"b": "slope"}}
    assert_same(curves(make_job(belts=one_file)), curves(make_job()))


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (make_job(columns={"azimuth2": "azimut"}), "has the column 'azimut' for azimuth2. Did you mean 'azimuth'"),
        (make_job(columns={"azimut": "azimuth"}), "a use for 'azimut'. Did you mean 'azimuth'"),
        (make_job(columns={"b": 0}), "the column's position, from 1"),
        (make_job(belts={"file": [belt()], "columns": {"attenuation": "x"}}), "belts.columns: no file here has"),
        (make_job(belts={"file": "belts.csv", "colums": {}}), "Did you mean 'columns'"),
        (make_job(belts=[{"belt": "B", "slope": 1, "rate": 1, "mmin": 4, "mmax": 7}]), 'columns = { b = "HEADER" }'),
    ],
)
def test_a_mapping_that_fits_nothing_is_refused(job, message):
    assert message in errors(job)


def test_check_and_summary_say_which_columns_were_used(command, example, tmp_path):
    example.with_name("belts.csv").write_text("地震带,b,rate,mmin,mmax,who\nplain,0.8,1.5,4,8,me\n", encoding="utf-8")
    out = command("check", example).out
    assert "used:    地震带 as belt; b; rate; mmin; mmax\n  ignored: who" in out
    assert "6.0-7.0 as the share of M 6-7" in out
    (path := tmp_path / "events.txt").write_text("T X Y size H2(m) note\n2001-02-03 100 30 5 12000 a\n")
    options = ("--column", "time=T", "--column", "magnitude=4", "--column", "depth=H2(m)")
    facts = json.loads(command("catalog", "summary", path, *options, "--json").out)
    used = {"T": "time", "X": "lon", "Y": "lat", "size": "magnitude", "H2(m)": "depth, times 0.001"}
    assert (facts["columns"], facts["depth"]) == ([{"file": str(path), "used": used, "ignored": ["note"]}], [12, 12])
    assert "size as magnitude" in command("catalog", "summary", path, *options).out
    assert '--column "time=HEADER"' in command("catalog", "summary", path).err
    assert command("catalog", "summary", path, *options, "--column", "place=where").status == 2


def test_positions_read_a_catalogue_with_no_header(tmp_path):
    (tmp_path / "events.txt").write_text("5.5 30 100 2001\n6.5 31 101 2002\n")
    catalog = read_catalog(tmp_path / "events.txt", columns={"magnitude": 1, "lat": 2, "lon": 3, "year": 4})
    assert (catalog.magnitude.tolist(), catalog.longitude.tolist()) == ([5.5, 6.5], [100, 101])


def test_a_picture_takes_its_places_columns(command, example, tmp_path, monkeypatch):
    (towns := tmp_path / "towns.csv").write_text("who,a,b\nAsh,115.3,37.4\n")
    options, figures = [word for pair in ("name=who", "lon=a", "lat=b") for word in ("--column", pair)], []
    monkeypatch.setattr("dhazard.cli.plot.save_picture", lambda figure, path: figures.append(figure))
    command("plot", dhazard.run(example), "--measure", "PGA", "--places", towns, *options)
    assert "Ash" in [text.get_text() for text in figures[0].axes[0].texts]


@pytest.mark.parametrize(
    "header",
    [
        "YYYY,MM,DD,hh,mm,ss,lon,lat,M",
        "Y,M,D,H,M,S,lon,lat,M",
        "yr,mn,dy,hr,mn,sec,lon,lat,mag",
        "Year,Mo,Da,Ho,Mi,Se,lon,lat,Mw",
        "年,月,日,时,分,秒,经度/°,纬度/°,震级Ms",
    ],
)
def test_parts_of_the_time_are_told_apart_by_their_order(tmp_path, header):
    (tmp_path / "events.csv").write_text(f"{header}\n2001,2,3,4,5,6,100,30,7\n", encoding="utf-8")
    catalog = read_catalog(tmp_path / "events.csv")
    assert (catalog.time[0], catalog.magnitude[0]) == (np.datetime64("2001-02-03T04:05:06"), 7)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Depth/km", 12), ("depth_m", 12000), ("深度（米）", 12000), ("深度km", 12), ("depth", "12N"), ("H", "12.0f")],
)
def test_a_unit_in_a_header_is_converted(header, cell):
    assert read_catalog([EVENT | {header: cell}]).depth.tolist() == [12]


@pytest.mark.parametrize(
    ("cells", "expected", "message"),
    [
        ([12000, 560000], [12, 560], "in metres"),
        ([-12, -560], [12, 560], "is negative"),
        ([12, 8000, "deep", 15, 9], [12, np.nan, np.nan, 15, 9], "count as unknown: 2"),
        ([-999, "-", 0, 560], [np.nan, np.nan, 0, 560], ""),
    ],
)
def test_suspect_depths(cells, expected, message):
    rows = [EVENT | {"depth": cell} for cell in cells]
    np.testing.assert_array_equal(read_catalog(rows).depth, expected)
    found = warnings_of(lambda: read_catalog(rows))
    assert message in found and bool(found) == bool(message)


def test_a_fallback_fills_blanks_and_draws_a_warning_where_it_differs():
    features = [fault("A", dip=None, average_dip=30, rate=1), fault("B", dip=60, average_dip=40, rate=1)]
    job = dhazard.load_job(fault_job(features))
    assert [round(np.degrees(each.surface.sections[0, 2])) for each in job.sources["faults"]] == [30, 60]
    assert "'dip' is used as dip, and 'average_dip' differs" in " ".join(job.warnings)


@pytest.mark.parametrize("name", ["sites.geojson", "sites.shp", "sites.gpkg"])
def test_sites_from_a_layer_of_points_keep_their_names_and_ids(tmp_path, name):
    points = [
        {"type": "Feature", "properties": {"name": label, "id": key}, "geometry": {"type": "Point", "coordinates": at}}
        for label, key, at in (("Dam", "S1", [110.4, 35.3]), ("Weir", "S2", [111.5, 36.2]))
    ]
    job = make_job(sites={"file": write_layer(tmp_path / name, points, ["name", "id"], crs="EPSG:4546")})
    table = pd.read_csv(dhazard.export(dhazard.run(job, tmp_path / "store"), tmp_path / "out.csv"))
    assert table[["name", "id"]].to_numpy().tolist() == [["Dam", "S1"], ["Weir", "S2"]]
    np.testing.assert_allclose(table[["lon", "lat"]], [[110.4, 35.3], [111.5, 36.2]])


def test_the_names_of_zones_and_faults_reach_the_studies_and_the_report(tmp_path):
    job = make_job([zone("1", 名称="东川")])
    job["sources"] |= fault_job([fault("F9", fault_name="Xiaojiang", rate=0.01, magnitude=7)])["sources"]
    study = dhazard.site_study(job, 110.4, 35.3, poes=[0.1])["PGA"]
    assert dict(zip(study["zone"].to_numpy(), study["zone_name"].to_numpy(), strict=True)) == {
        "1": "东川",
        "F9": "Xiaojiang",
    }
    page = dhazard.report(dhazard.run(job, tmp_path / "store"), tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<td>东川" in page and "<td>Xiaojiang" in page


def test_gmt_polygons_with_holes_parts_and_quoted_values(tmp_path):
    def ring(points):
        return "".join(f"{x} {y}\n" for x, y in points)

    shell, hole, part = box(110, 35, 111, 36), box(110.2, 35.2, 110.4, 35.4), box(112, 35, 113, 36)
    (tmp_path / "zones.gmt").write_text(
        "# @VGMT1.0 @GMULTIPOLYGON\n# @Je4326\n# @Nid|belt|mmax|azimuth @Tstring|string|double|double\n"
        f'>\n# @D"Z | 1"|B|7|30\n# @P\n{ring(shell)}>\n# @H\n{ring(hole)}>\n# @P\n{ring(part)}'
    )
    same = zone("Z | 1") | {"geometry": {"type": "MultiPolygon", "coordinates": [[shell, hole], [part]]}}
    job = make_job()
    job["sources"]["zoning"]["zones"] = tmp_path / "zones.gmt"
    assert {row.zone for row in dhazard.rates(job)} == {"Z | 1"}
    assert_same(curves(job), curves(make_job([same])))


def test_plain_gmt_segments_are_faults_with_their_labels(tmp_path):
    (tmp_path / "faults.txt").write_text(
        '# traces\n> -L"West one"\n110 35\n110 35.5\n> East\n111,35\n111,35.5\n>\n112 35\n112 36\n'
    )
    job = fault_job([], faults=tmp_path / "faults.txt", defaults={"dip": 90, "lower_depth": 15, "rate": 1})
    assert [row.zone for row in dhazard.rates(job)] == ["West one", "East", "#3"]
    assert "no feature in it" in errors(fault_job([], faults=collection([])))


def test_ditto_marks_do_not_swallow_the_rows_between_them(tmp_path):
    (tmp_path / "events.csv").write_text(
        'year,lon,lat,M,note\n1701,100,30,6,"\n1702,101,31,7,"\n1703,102,32,5,"two\nlines"\n'
    )
    with pytest.raises(dhazard.InputError, match=r"line 3.*quotation marks"):
        read_catalog(tmp_path / "events.csv")
    (tmp_path / "events.csv").write_text('year\tlon\tlat\tM\tnote\n1701\t100\t30\t6\t"\n1702\t101\t31\t7\t"\n')
    assert read_catalog(tmp_path / "events.csv").magnitude.tolist() == [6, 7]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("(3,2,4)", 3), ("(90.0,,)", 90), ("(,2,5)", 3.5), ("(,,59)", 59), ("(-6.,-9.,-16.)", -6), ("[3, 2, 4]", 3)],
        *[("10±2", 10), ("3.4+-0.3", 3.4), ("60-80", 70), ("60°～80°", 70), (">70", 70), ("约5", 5), ("1,5", 1.5)],
        *[("(,,)", np.nan), ("steep", np.nan), ("2.5 1.2-2.2", np.nan), ("(1,2)", np.nan)],
    ],
)
def test_uncertain_values(text, value):
    assert parse_estimate(text) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        *[("W", 270), ("sw", 225), ("NNE", 22.5), ("NWW", 292.5), ("north-west", 315), ("南东", 135), ("东南", 135)],
        *[("N30°E", 30), ("N30W", 330), ("S10E", 170), ("S10W", 190), ("45°", 45), ("E/W", np.nan), ("NS", np.nan)],
    ],
)
def test_directions(text, degrees):
    assert parse_direction(text) == pytest.approx(degrees, nan_ok=True)


def test_the_manual_lists_every_recognised_header():
    page = runpy.run_path(str(ROOT / "docs/columns.py"))["page"]()
    assert page == (ROOT / "docs/columns.md").read_text(encoding="utf-8"), "Run python docs/columns.py"
    assert "`net_slip_r`" in page and "`走向2`" in page


def belts_with(header, old):
    return make_job(belts=[{header if key == old else key: value for key, value in belt().items()}])


@pytest.mark.parametrize(
    ("read", "header"),
    [
        (lambda header: dhazard.load_job(belts_with(header, "rate")), "rate (per century)"),
        (lambda header: dhazard.load_job(belts_with(header, "b")), "b(β)"),
        (lambda header: dhazard.load_job(make_job([zone(**{header: 1}, weight2=0.5)])), "走向2(自东逆时针)"),
        (lambda header: dhazard.load_job(fault_job([fault(**{header: 2})])), "slip_rate (in/yr)"),
        (lambda header: read_catalog([EVENT | {header: 30}]), "depth/ft"),
        (lambda header: read_catalog([{"year": 2001, header: 100, "lat": 30, "Ms": 5}]), "lon (°W)"),
    ],
)
def test_a_unit_that_is_not_understood_draws_a_warning(read, header):
    assert f"'{header}' is read as" in warnings_of(lambda: read(header))


def test_ordinary_units_and_a_confirmed_one_draw_none():
    row = {"年(a)": 2001, "经度(°E)": 100, "纬度/(°)": 30, "震级(Ms)": 5, "深度(km)": 10, "参考位置(省)": "云南"}
    assert not warnings_of(lambda: read_catalog([row]))
    assert not warnings_of(lambda: read_catalog([EVENT | {"depth (bsl)": 30}], columns={"depth": "depth (bsl)"}))
    for header, old in (("ν4(次/年)", "rate"), ("年平均发生率(M≥4.0)", "rate"), ("震级上限(Mu)", "mmax")):
        assert not warnings_of(lambda: dhazard.load_job(belts_with(header, old)))  # noqa: B023


def test_a_rate_from_another_magnitude_than_mmin_draws_a_warning():
    assert "counted from mmin, 4" in warnings_of(lambda: dhazard.load_job(belts_with("年平均发生率(M≥5)", "rate")))


def test_a_unit_may_stand_in_the_mapping_or_in_the_cell_and_a_column_of_units_draws_a_warning():
    expected = curves(fault_job([fault(slip_rate=20)]))
    assert_same(curves(fault_job([fault(SR=2)], columns={"slip_rate": "SR (cm/yr)"})), expected)
    assert_same(curves(fault_job([fault(slip_rate="2 cm/yr", lower_depth="15000m")])), expected)
    assert "is not known for this column" in errors(fault_job([fault(SR=2)], columns={"slip_rate": "SR (in/yr)"}))
    load = lambda unit: dhazard.load_job(fault_job([fault(slip_rate=2, slip_rate_unit=unit)]))  # noqa: E731
    assert 'slip_rate = "slip_rate (cm/yr)"' in warnings_of(lambda: load("cm/yr"))
    assert "unit" not in warnings_of(lambda: load("mm/yr"))


def test_a_faults_code_is_its_id_and_the_longest_skipped_faults_are_named():
    features = [fault(trace=[[110, 35], [110 + length, 35]]) for length in (0.3, 0.2, 0.9)]
    for each, code, name in zip(features, ("F1", "F2", "F3"), ("夏垫断裂", "短断裂", "海原断裂"), strict=True):
        each["properties"] = {
            "断层编号": code,
            "断裂名称": name,
            "dip": 90,
            "lower_depth": 15,
            "slip_rate": (code == "F1" and 1) or "",
        }
    job = fault_job(features, skip_unusable=True)
    assert {(row[2], row[-1]) for row in dhazard.rates(job, names=True)} == {("F1", "夏垫断裂")}
    assert "The longest are F3 海原断裂; F2 短断裂." in warnings_of(lambda: dhazard.load_job(job))


def test_a_magnitude_of_no_scale_that_hides_one_of_a_known_scale_draws_a_warning():
    assert "'mag' states no scale, but it is used before 'Ms'" in warnings_of(
        lambda: read_catalog([EVENT | {"mag": 4}])
    )
