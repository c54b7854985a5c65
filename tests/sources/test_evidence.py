import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dhazard
from dhazard.sources.seismicity import Variation
from tests import reference
from tests.helpers import assert_same, belt, box, curves, errors, make_job, zone

ZONES = [
    zone("A", box(110, 35, 111, 36), mmax=8.5),
    zone("B", box(111, 35, 114, 36), mmax=8.5),
    zone("C", box(114, 35, 115, 36), mmax=6.5),
]
FACTORS = {"zone": ["A", "B", "C"], "pattern": [3, 1, 4], "forecast": [1, 1, 0], "gap": [0, 5, ""]}
GREAT_RATE = reference.gutenberg_richter(0.8, 2, [4, 7.5, 8.5])[1][1]


def model(rate=2, **keys):
    return make_job(ZONES, [belt(rate=rate, mmax=8.5)], **keys)


def shares(job):
    rows = pd.DataFrame(dhazard.rates(job, explain=True))
    assert_allclose(rows["annual_rate"], rows["belt_rate"] * rows["share"] * rows["immunity"])
    assert rows["annual_rate"].sum() == pytest.approx(2)
    return rows.pivot(index="mlow", columns="zone", values="share").fillna(0)


def test_factors_are_normalised_summed_and_normalised_again():
    classes = {"6.0-6.5": ["pattern", "forecast"], "6.5-8.5": {"pattern": 2, "gap": 1, "area": 1}}
    found = shares(model(evidence={"factors": FACTORS, "classes": classes}))
    assert_allclose(found.loc[5.5], [0.2, 0.6, 0.2])
    assert_allclose(found.loc[6], [(3 / 8 + 1 / 2) / 2, (1 / 8 + 1 / 2) / 2, 4 / 8 / 2])
    assert_allclose(found.loc[8], [(2 * 3 / 4 + 0 + 1 / 4) / 4, (2 / 4 + 1 + 3 / 4) / 4, 0])


def test_a_factor_may_be_counted_from_a_catalogue():
    catalog = {
        "year": [1980, 1990, 2000, 2010, 1900, 2015],
        "lon": [110.5, 110.5, 110.5, 112, 112, 112],
        "lat": [35.5] * 6,
        "mag": [4] * 5 + [2],
    }
    evidence = {"counts": {"small": {"catalog": catalog, "mmin": 3, "start": 1970}}, "classes": {"6-7": ["small"]}}
    assert_allclose(shares(model(evidence=evidence)).loc[6], [0.75, 0.25, 0])


def recent(interval):
    return {"start": 1990, "zones": {"A": {"interval": interval, "last": 1976}}}


def test_the_recurrence_rule_sets_a_zones_rate_and_the_others_share_the_rest():
    own = 1 / (2000 - (2040 - 1976)) / GREAT_RATE
    assert_allclose(
        shares(model(recurrence=recent(2000))).loc[7:], [[0.25, 0.75, 0], [own, 1 - own, 0], [own, 1 - own, 0]]
    )
    doubled = model(recurrence=recent(2000)) | {"logic_tree": {"rate": {"vary": "rate", "values": [2]}}}
    assert_same(curves(doubled), curves(model(4, recurrence=recent(2000))))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"recurrence": recent(100)}, "above 1"),
        ({"recurrence": recent(64)}, "leave time after its end"),
        ({"evidence": {"factors": FACTORS, "classes": {"6-7": ["patern"]}}}, "Did you mean 'pattern'"),
        ({"evidence": {"factors": FACTORS, "classes": {"6-7": ["gap"]}}}, "zone 'C' has no value for 'gap'"),
        ({"evidence": {"classes": {"6-7": ["area"], "6.5-8": ["area"]}}}, "overlap"),
        (
            {"evidence": {"counts": {"n": {"catalog": "x", "mmim": 3}}, "classes": {"6-7": ["n"]}}},
            "Did you mean 'mmin'",
        ),
    ],
)
def test_bad_evidence_is_refused(keys, message):
    assert message in errors(model(**keys))


def test_the_plot_shows_what_area_alone_would_lose():
    whole, kept = ([bar.get_height() for bar in bars] for bars in dhazard.plot_lost_rates(model()).axes[0].containers)
    assert_allclose(np.divide(kept, whole), [1] * 5 + [0.8] * 4)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_a_count_includes_both_of_its_magnitudes_and_its_first_year_but_not_its_end():
    cases = [(4, 1990), (5, 1980), (3.9, 1990), (5.1, 1990), (4.5, 1979), (4.5, 2000)]
    rows = [{"year": year, "lon": 110.5, "lat": 35.5, "mag": size} for size, year in cases]
    count = {
        "catalog": [*rows, rows[0] | {"lon": 112}],
        "mmin": 4,
        "mmax": 5,
        "start": 1980,
        "end": 2000,
        "decluster": "none",
    }
    found = shares(model(evidence={"counts": {"small": count}, "classes": {"7.0-8.5": ["small"]}}))
    assert found.loc[7].tolist() == pytest.approx([2 / 3, 1 / 3, 0])


def test_a_branch_of_mmax_carries_a_share_by_area_into_the_next_class():
    table = {"zone": ["A", "B", "C"], "6.5-8.5": [0.9, 0.1, 0]}
    (source,) = dhazard.load_job(model(shares=table)).sources["zoning"]
    raised = source.seismicity(Variation(mmax_shift=0.5))
    assert raised.shares[:, raised.edges.tolist().index(6.5)] == pytest.approx(np.array([0.9, 0.1, 0.2]) / 1.2)
