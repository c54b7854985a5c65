import math

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import dhazard
from dhazard.attenuation import predict
from tests.helpers import assert_same, curves, errors, make_job, outside, shared

HEADER = ["T(s)", "A1", "B1", "A2", "B2", "C", "D", "E", "σ"]
LONG = [1.979, 0.671, 3.533, 0.432, 2.315, 2.088, 0.399, 0.236]
SHORT = [1.176, 0.66, 2.753, 0.418, 2.004, 0.944, 0.447, 0.236]
"""The PGA of yu-2013-east, with C as engineers write it."""


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def by_hand(row, magnitude, distance, split=6.5):
    a1, b1, a2, b2, c, d, e, _ = row
    a, b = (a1, b1) if magnitude <= split else (a2, b2)
    return 10 ** (a + b * magnitude - abs(c) * math.log10(distance + d * math.exp(e * magnitude)))


@pytest.fixture
def book(tmp_path):
    def rows(own):
        return [["表 5"], HEADER, ["PGA", *own], ["PGV", own[0] - 2, own[1], own[2] - 2, *own[3:]], [0.2, *own]]

    other = [HEADER, [0, 1, *LONG[1:]]]
    return workbook(tmp_path / "a.xlsx", {"东部区长轴": rows(LONG), "东部区短轴": rows(SHORT), "West mean": other})


@pytest.mark.parametrize("magnitude", [5, 6.5, 6.6])
@pytest.mark.parametrize(("measure", "unit"), [("PGA", 980.665), ("PGV", 100), ("SA(0.2)", 980.665)])
def test_each_row_follows_its_equation(book, measure, unit, magnitude):
    median, sigma = predict(f"{book}#东部区", measure, magnitude, 50, [0, 90])
    assert_allclose(median[0], [by_hand(row, magnitude, 50) / unit for row in (LONG, SHORT)], rtol=1e-4)
    assert_allclose(sigma, 0.236 * math.log(10))


def test_a_job_takes_it_as_it_takes_the_built_in_table(book):
    job = dhazard.load_job(make_job(attenuation={"file": f"{book}#东部区", "ground": "bedrock"}))
    assert_same(curves(job), curves(make_job(attenuation="yu-2013-east")))
    assert (job.ground, job.warnings) == ("I1", ())
    with pytest.warns(dhazard.HazardWarning, match="are Ms, and are used as Mw"):
        dhazard.load_job(make_job(attenuation={"file": f"{book}#West", "magnitude_type": "Mw"}))


def test_the_magnitude_at_which_the_segments_part_may_be_given(book):
    median = predict({"file": f"{book}#东部区", "up_to": 7}, "PGA", 6.9, 50)[0]
    assert median == pytest.approx(by_hand(LONG, 6.9, 50, 7) / 980.665, rel=1e-4)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"A长轴": [HEADER, ["PGA", *LONG]], "B长轴": [HEADER, ["PGA", *LONG]]}, "several regions fit: A, B"),
        ({"长轴": [HEADER, ["PGA", *LONG]]}, "has only the axes long"),
        ({"Data": [HEADER, ["PGA", *LONG]]}, "names no axis"),
        ({"mean": [HEADER, ["PGA", *LONG], [0, *LONG]]}, "row 3: the mean axis of PGA is given twice"),
        ({"mean": [HEADER, ["long", *LONG]]}, "'long' is not a spectral period"),
        ({"mean": [HEADER, ["PGA", "x", *LONG[1:]]]}, "A1 is 'x'"),
    ],
)
def test_bad_workbooks_are_refused(tmp_path, sheets, message):
    assert message in errors(make_job(attenuation=workbook(tmp_path / "a.xlsx", sheets)))


def test_the_engineers_own_workbook():
    path = outside("attenuation/GB长短轴衰减关系系数--区划2019.xlsx")
    sheets = openpyxl.load_workbook(path, data_only=True)
    for region in ("青藏区", "中部区"):
        rows = [list(sheets[region + axis].values)[-1] for axis in ("长轴", "短轴")]
        median = predict(f"{path}#{region}", "SA(6)", 7, 80, [0, 90])[0][0]
        assert_allclose(median, [by_hand(row[1:9], 7, 80) / 980.665 for row in rows], rtol=1e-4)
    for other in (f"{path}#GB 青藏区", f"{shared('data/yu-2013.csv')}#tibet"):
        for measure in ("PGA", "PGV"):
            assert_allclose(
                *(np.array(predict(each, measure, 6, [9, 90], 40)) for each in (other, "yu-2013-tibet")), rtol=1e-6
            )
