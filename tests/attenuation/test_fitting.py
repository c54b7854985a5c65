import numpy as np
import pytest
from numpy.testing import assert_allclose

import dhazard
from dhazard.attenuation import convert_relation, fit_isoseismals, predict
from tests import reference
from tests.helpers import curves, make_job

AXES = reference.NORTH_CHINA["intensity"]


def isoseismals(count, noise):
    random = np.random.default_rng(1)
    magnitude = random.uniform(5.4, 7.8, count)
    intensity = 1.3 * magnitude - random.uniform(0.2, 4, count)
    long, short = (np.exp((a + b * magnitude - intensity) / c) - r0 for a, b, c, r0, _ in AXES)
    return {
        "magnitude": magnitude,
        "intensity": intensity + random.normal(0, noise, count),
        "long_axis": long,
        "short_axis": short,
    }


def test_planted_coefficients_are_recovered_and_a_job_takes_them():
    exact = fit_isoseismals(isoseismals(57, 0))
    assert_allclose(
        [[row[key] for key in "ABCD"] for row in exact.table], [[a, b, -c, d] for a, b, c, d, _ in AXES], rtol=1e-4
    )
    noisy = fit_isoseismals(isoseismals(2000, 0.3), near=(15, 6, 10))
    assert [noisy.table[0][key] for key in ("B", "C", "sigma")] == pytest.approx([1.355, -1.542, 0.3], rel=0.04)
    hazard = {"levels": {"intensity": [5, 6, 7]}}
    table = [row | {"sigma": axis[4]} for row, axis in zip(exact.table, AXES, strict=True)]
    assert_allclose(
        curves(make_job(hazard=hazard, attenuation=table), "intensity"),
        curves(make_job(hazard=hazard), "intensity"),
        rtol=1e-3,
    )


@pytest.mark.parametrize("hold", ["distance", "magnitude"])
@pytest.mark.parametrize("name", ["north-china-1991", "yu-2013-tibet"])
def test_a_region_converted_to_itself_gets_its_own_relation(name, hold):
    table = convert_relation(name, name, hold=hold)
    for magnitude in (4.5, 6.5, 6.6, 8):
        where = ("PGA", magnitude, [0, 5, 80, 300], [0, 40, 90])
        assert_allclose(predict(table, *where), predict(name, *where), rtol=1e-4)


def test_a_region_one_magnitude_stronger_in_intensity_gets_that_magnitudes_motion():
    stronger = [
        {"measure": "intensity", "axis": axis, "log": "ln", "A": a + b, "B": b, "C": -c, "D": d, "sigma": sigma}
        for axis, (a, b, c, d, sigma) in zip(("long", "short"), AXES, strict=True)
    ]
    converted = convert_relation(stronger, "north-china-1991")
    assert_allclose(
        predict(converted, "PGA", 6, [10, 90], [0, 90]),
        predict("north-china-1991", "PGA", 7, [10, 90], [0, 90]),
        rtol=1e-4,
    )


def test_holding_the_magnitude_finds_the_distance_of_the_same_intensity():
    """With A lower by 1.542 ln 2, the reference has the same intensity at twice R + 15, where its PGA is 2^-1.566."""
    weaker = [
        {"measure": "intensity", "axis": axis, "log": "ln", "A": a - c * np.log(2), "B": b, "C": -c, "D": d, "sigma": s}
        for axis, (a, b, c, d, s) in zip(("long", "short"), AXES, strict=True)
    ]
    own, shift = predict("north-china-1991", "PGA", 6, 90)[0], 1.542 * np.log(2) / 1.355
    for hold, ratio in (("magnitude", 2**-1.566), ("distance", np.exp(-0.526 * shift))):
        assert_allclose(
            predict(convert_relation(weaker, "north-china-1991", hold=hold), "PGA", 6, 90)[0], own * ratio, rtol=1e-4
        )


def test_the_misfit_is_that_of_the_fitted_rows_to_the_converted_motions(command, tmp_path):
    rows = convert_relation("yu-2013-east", "north-china-1991")
    (row,) = [each for each in rows if (each["measure"], each["axis"]) == ("PGA", "long")]
    magnitude, km = np.meshgrid(np.linspace(4, 8, 41), np.expm1(np.linspace(0, np.log(301), 30)))
    intensity = 5.7123 + 1.3626 * magnitude - 4.2903 * np.log10(km + 25)
    alike = (intensity - 4.432 + 1.542 * np.log(km + 15)) / 1.355
    motion = 7.399 + 0.526 * alike - 1.566 * np.log(km + 15) - np.log(980.665)
    misses = row["A"] + row["B"] * magnitude + row["C"] * np.log(km + row["D"]) - motion
    assert [row["misfit"], row["largest_misfit"]] == pytest.approx([misses.std(), np.abs(misses).max()], abs=1e-4)
    assert (row["ground"], row["magnitude_type"]) == ("I1", "Ms")
    outcome = command("attenuation", "convert", "yu-2013-east", "--reference", "north-china-1991")
    assert f"PGA, long axis: the misfit is {100 * np.expm1(misses.std()):.1f} %" in outcome.err


def test_too_few_isoseismals_are_refused():
    with pytest.raises(dhazard.InputError, match="six isoseismals"):
        fit_isoseismals(isoseismals(4, 0))


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize(("near", "terms"), [((15, 6, 10), 3), (None, 4)])
def test_sigma_counts_the_fitted_terms_and_intensities_may_be_roman(near, terms):
    table = {
        "magnitude": [5.5, 5.5, 6.4, 6.4, 6.4, 7.5, 7.5, 7.5],
        "intensity": ["VI", "Ⅶ", "6度", "VII度", "VIII", "vii", "8", "IX"],
        "long_axis": [28, 9, 83, 35, 12, 120, 58, 22],
        "short_axis": [16, 5, 52, 22, 6, 83, 35, 12],
    }
    fit = fit_isoseismals(table, near)
    long, short = np.array(table["long_axis"]), np.array(table["short_axis"])
    for row, km in zip([*fit.table, *fit.mean_table], (long, short, np.sqrt(long * short)), strict=True):
        fitted = row["A"] + row["B"] * np.array(table["magnitude"]) + row["C"] * np.log(km + row["D"])
        misses = np.array([6, 7, 6, 7, 8, 7, 8, 9]) - fitted
        assert abs(misses.mean()) < 1e-3
        assert row["sigma"] == pytest.approx(np.sqrt(misses @ misses / (8 - terms)), rel=1e-3)


def test_every_term_of_the_reference_is_fitted_again():
    common = {"axis": "mean", "log": "ln", "C": -1.5, "D": 10, "sigma": 0.5}
    intensity = common | {"measure": "intensity", "A": 3, "B": 1.2}
    motion = common | {"measure": "PGA", "unit": "g", "A": -2, "B": 1, "D": 1, "E": 0.4, "F": -0.02}
    # The same intensity needs 1.1 times the magnitude in the reference region.
    rows = convert_relation([intensity | {"B": 1.2 * 1.1}], [intensity, motion])
    (fitted,) = (row for row in rows if row["measure"] == "PGA")
    assert [fitted[key] for key in "BEF"] == pytest.approx([1.1, 0.44, -0.02 * 1.1**2], rel=1e-3)
