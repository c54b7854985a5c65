import pytest

from dhazard import InputError
from dhazard.job.sites import SITES
from dhazard.readers.documents import Inputs
from dhazard.readers.tables import read_table

CLEAN = "name,lon,lat\n唐山,118.2,39.6\n007,-1.5,2\n"


def read(tmp_path, content):
    (tmp_path / "sites.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    inputs = Inputs(tmp_path)
    table = read_table(inputs.open("sites.csv", "sites"), inputs.diagnostics, SITES)
    columns = [table.texts("name"), *(values.tolist() for values in table.positions())]
    inputs.diagnostics.raise_errors()
    return columns


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "gbk")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "   ", "，", ", ")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("118.2", "１１８．２").replace("-", "−"),
        CLEAN.replace("name,lon,lat", "Name, Longitude (°E) ,LAT"),
        CLEAN.replace("name,lon,lat", "名称,经度（度）,纬度"),
        CLEAN + "合计,116.7,41.6\n",
        CLEAN + "注：坐标为 CGCS2000。\n",
        CLEAN.replace("name,lon,lat", "name,position,\n,lon,lat"),
        "Sites of 2024\n\n" + CLEAN + ",,\n\n",
    ],
)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == [["唐山", "007"], [118.2, -1.5], [39.6, 2]]


def test_windows_1252_is_not_taken_for_chinese(tmp_path):
    assert read(tmp_path, CLEAN.replace("唐山", "Orléans").encode("cp1252"))[0][0] == "Orléans"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("name,lon,lat\n", "no usable row"),
        (CLEAN[:-3], "line 3: the header has 3 cells, but this row has 2"),
        (CLEAN.replace("118.2", "118,2"), "decimal comma"),
        (CLEAN.replace("118.2", "1_18"), "line 2: lon is '1_18'"),
        (CLEAN.replace("007", '"007'), "quotation marks"),
        (CLEAN.replace("lat", "north"), "the header lacks lat"),
        (CLEAN.encode() + b"\xff,1,2\n", "line 4: a byte here is not utf-8"),
        (CLEAN.replace("name", "longitude"), "two columns mean 'lon'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as error:
        read(tmp_path, content)
    assert "sites.csv" in str(error.value)


@pytest.mark.parametrize(
    ("delimiter", "other", "is_decimal"),
    [("\t", "50,5", True), (";", "50", True), ("\t", "50", False), (";", "50.5", False), ("|", "50.5", False)],
)
def test_a_comma_before_three_digits_is_decimal_only_if_the_table_says_so(tmp_path, delimiter, other, is_decimal):
    text = f"name~lon~lat\nA~6,150~{other}\n".replace("~", delimiter)
    if is_decimal:
        assert read(tmp_path, text)[1] == [6.15]
    else:
        with pytest.raises(InputError, match="lon is '6,150'"):
            read(tmp_path, text)
