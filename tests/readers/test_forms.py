"""The example model, saved in the forms that users have, must give the same rates and curves."""

import shutil
import zipfile

import numpy as np
import openpyxl
import pyogrio.raw
import pyproj
import pytest
import shapely
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dhazard
from dhazard.readers.columns.vocabulary import Column, Vocabulary
from dhazard.readers.documents import Inputs
from dhazard.readers.limits import LIMITS
from dhazard.readers.tables import read_table
from tests.helpers import ROOT, belt, box, curves, errors, make_job, zone
from tests.sources.test_faults import BENT, fault, fault_job

ZONES = [
    zone("唐山", box(110, 35, 111, 36), box(110.2, 35.2, 110.4, 35.4), belt="河北平原", azimuth2=120, weight2=0.3),
    zone("007", box(111, 35, 111.5, 36), belt="河北平原", mmax=6.5),
]
FIELDS = ["id", "belt", "mmax", "azimuth", "azimuth2", "weight2"]
BELTS_BY_NAME = Vocabulary("Test", (Column("name", "", "名称"), Column("rate", "", "年平均发生率")), "name rate")
GAUSS_KRUEGER = "EPSG:4546"


def model(zones=None, **keys):
    job = make_job(ZONES, [belt("河北平原")], **keys)
    job["sources"]["zoning"] |= {"zones": zones} if zones else {}
    return job


def projected(points):
    return np.column_stack(pyproj.Transformer.from_crs(4326, GAUSS_KRUEGER, always_xy=True).transform(*points.T))


def write_layer(path, features=ZONES, fields=FIELDS, crs="EPSG:4490", **options):
    shapes = np.array([shapely.geometry.shape(each["geometry"]) for each in features])
    shapes = shapely.transform(shapes, projected) if crs == GAUSS_KRUEGER else shapes
    columns = [[each["properties"].get(key, np.nan) for each in features] for key in fields]
    columns = [np.array(each, object if isinstance(each[0], str) else float) for each in columns]
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), columns, fields, crs=crs, geometry_type=shapes[0].geom_type, **options
    )
    return path


def zipped_gbk_shapefile(folder):
    write_layer(folder / "zones.shp", encoding="GBK")
    (folder / "zones.cpg").unlink()
    with zipfile.ZipFile(folder / "zones.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(folder / f"zones.{suffix}", f"潜源/zones.{suffix.upper()}")
    return folder / "zones.zip"


def vertex_table(folder):
    lines = ["编号;地震带;震级上限;方位角;azimuth2;weight2;hole;经度;纬度"]
    for each in ZONES:
        cells = [str(each["properties"].get(key, "")) for key in FIELDS]
        for hole, ring in enumerate(each["geometry"]["coordinates"]):
            for lon, lat in ring:
                lines.append(";".join([*cells, f"{hole};{lon};{lat}"]).replace(".", ","))
                cells = [""] * 6
    (folder / "zones.csv").write_text("\n".join(lines), encoding="gbk")
    return folder / "zones.csv"


FORMS = {
    "Shapefile": lambda folder: write_layer(folder / "zones.shp"),
    "projected Shapefile": lambda folder: write_layer(folder / "zones.shp", crs=GAUSS_KRUEGER, encoding="GBK"),
    "zipped GBK Shapefile": zipped_gbk_shapefile,
    "GeoPackage": lambda folder: write_layer(folder / "zones.gpkg", crs=GAUSS_KRUEGER),
    "projected GeoJSON": lambda folder: write_layer(folder / "zones.geojson", crs=GAUSS_KRUEGER),
    "KML": lambda folder: write_layer(folder / "zones.kml", crs="EPSG:4326", driver="KML"),
    "vertices": vertex_table,
    "WKT": lambda folder: [
        each["properties"] | {"WKT": shapely.geometry.shape(each["geometry"]).wkt} for each in ZONES
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_zones(form, tmp_path):
    job = model(FORMS[form](tmp_path))
    assert [row[:5] for row in dhazard.rates(job)] == [row[:5] for row in dhazard.rates(model())]
    assert_allclose(curves(job), curves(model()), rtol=1e-3, atol=1e-8)


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
def test_faults_with_field_names_cut_to_ten_letters(tmp_path):
    feature = fault(upper_depth=2, dip=50, dip_direction=300, slip_rate=1, distribution="exponential", b=0.9)
    clean = fault_job([feature], attenuation="sadigh-1997")
    for saved in (
        write_layer(tmp_path / "faults.shp", [feature], list(feature["properties"])),
        [feature["properties"] | {"x": x, "y": y} for x, y in BENT],
    ):
        assert_allclose(
            curves(clean | {"sources": {"faults": clean["sources"]["faults"] | {"faults": saved}}}), curves(clean)
        )


def test_projected_coordinates_need_their_system_and_their_order(tmp_path):
    path = write_layer(tmp_path / "zones.shp", crs=GAUSS_KRUEGER)
    path.with_suffix(".prj").unlink()
    assert "need a reference system" in errors(model(path))
    assert_allclose(curves(model(path, crs=GAUSS_KRUEGER)), curves(model()), rtol=1e-3, atol=1e-8)
    x, y = projected(np.array([[110.4, 35.3], [111.5, 36.2]])).T
    assert_allclose(
        curves(model(sites={"file": {"X": x, "Y": y}, "crs": GAUSS_KRUEGER})), curves(model()), rtol=1e-3, atol=1e-8
    )
    assert "easting comes first" in errors(model(sites={"file": {"X": y, "Y": x}, "crs": GAUSS_KRUEGER}))


def test_of_several_layers_one_must_be_named(tmp_path):
    path = write_layer(write_layer(tmp_path / "model.gpkg", layer="old"), ZONES[:1], layer="new")
    assert "as in model.gpkg#old" in errors(model(path))
    assert {row.zone for row in dhazard.rates(model(f"{path}#new"))} == {"唐山"}


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_one_workbook_with_titles_text_numbers_and_a_respelt_id(tmp_path, kind):
    sheets = {
        "belts": [
            ["地震带参数"],
            [],
            ["地震带", "b 值", "年平均发生率（次/年）", "起算震级", "震级上限"],
            ["河北平原", "０．８", " 1 ", 4, 7],
        ],
        "shares": [["潜在震源区", "6.0～6.5"], ["唐山", 0.75], [], [7, "25%"]],
    }
    book = openpyxl.Workbook() if kind == "xlsx" else xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name) if kind == "xlsx" else book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, value in enumerate(cells):
                sheet.cell(row + 1, column + 1, value) if kind == "xlsx" else sheet.write(row, column, value)
    book.save(path := tmp_path / f"model.{kind}")
    job = model(shares=path)
    job["sources"]["zoning"]["belts"] = path
    assert list(dhazard.rates(job)) == list(
        dhazard.rates(model(shares={"zone": ["唐山", "007"], "6-6.5": [0.75, 0.25]}))
    )


def test_ids_stay_text_where_respelling_would_be_ambiguous():
    names = ["7", "007", "1.0", "NA"]
    job = make_job([zone(name) for name in names], shares={"zone": names[::-1], "4-7": [0.4, 0.3, 0.2, 0.1]})
    assert [row.share for row in dhazard.rates(job, explain=True) if row.mlow == 4] == pytest.approx(
        [0.1, 0.2, 0.3, 0.4]
    )


@pytest.mark.parametrize(
    "text",
    [
        "110.4,35.3\n111.5,36.2",
        "A 110.4 35.3\nB 111.5 36.2",
        "110,4;35,3;A\n111,5;36,2;B",
        "1\t110.4\t35.3\n2\t111.5\t36.2",
    ],
)
def test_a_site_list_with_no_header(tmp_path, text):
    (tmp_path / "sites.txt").write_text(text)
    assert_allclose(curves(model(sites={"file": tmp_path / "sites.txt"})), curves(model()))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_job_from_notepad(example, encoding):
    expected = list(dhazard.rates(example))
    (example.parent / "数据").mkdir()
    shutil.move(example.with_name("belts.csv"), example.parent / "数据")
    text = (
        example.read_text()
        .replace("Example:", "华北，")
        .replace('"belts.csv"', r"'数据\belts.csv'")
        .replace("[0.1, 0.02]", "［0.1，\u30000.02］")
    )
    example.write_text(text.replace('"zones"', "“zones”"), encoding=encoding, newline="\r\n")
    assert list(dhazard.rates(example)) == expected and dhazard.load_job(example).title.startswith("华北，")


def test_sites_beyond_every_source_have_no_hazard_unless_lon_and_lat_are_plainly_swapped():
    with pytest.warns(dhazard.HazardWarning, match="their signs"):
        assert not curves(make_job(sites=[(-110, 35)])).any()
    assert "seem to be swapped" in errors(make_job([zone("Z", box(80, 40, 81, 41))], sites=[(40.5, 80.5)]))


@given(
    st.lists(
        st.tuples(st.text("唐山河北平原ab 07,;\"'", min_size=1).map(str.strip).filter(bool), st.floats(-1e9, 1e9)),
        min_size=1,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "gb18030"]),
)
def test_any_table_reads_back(tmp_path_factory, rows, delimiter, encoding):
    import csv

    with (path := tmp_path_factory.mktemp("table") / "table.csv").open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows([("名称", "年平均发生率"), *rows])
    inputs = Inputs()
    table = read_table(inputs.open(path, "table"), inputs.diagnostics, BELTS_BY_NAME)
    assert list(zip(table.texts("name"), table.numbers("rate"), strict=True)) == rows


def test_the_docs_state_every_limit():
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    assert all(f"| {most:,} | {kind} |" in page for kind, most in LIMITS.items())
