"""Input that could be meant in two ways, or that contradicts itself, never passes in silence."""

import pandas as pd
import pytest

import dhazard
from tests.helpers import belt, box, errors, make_job, zone
from tests.sources.test_evidence import FACTORS, model
from tests.sources.test_faults import fault, fault_job
from tests.sources.test_smoothing import events, smoothed

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")

RUPTURE = {"magnitude": 7.3, "moment_rate": 1.31e17, "last": 1920}
OVERDUE_ON_A_BRANCH = fault_job([fault()], forecast={"start": 5000, "ruptures": {"F": RUPTURE}}) | {
    "logic_tree": {"rate": {"vary": "rate", "values": [1, 2]}}
}
ALONE_IN_THE_BELT = make_job(
    [zone("A", mmax=8.5), zone("B", box(111, 35, 112, 36), mmax=7.5)],
    [belt(rate=5, mmax=8.5)],
    recurrence={"start": 2000, "zones": {"A": {"interval": 3000, "last": 1950}}},
)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (model(evidence={"classes": {"6-6.5": ["area"], "6.7-7": ["area"]}}), "6-6.5 and 6.7-7 are shared by area"),
        (
            model(evidence={"factors": FACTORS | {"area": [1, 2, 3]}, "classes": {"6-7": ["area"]}}),
            "computed from the polygons",
        ),
        (ALONE_IN_THE_BELT, "keeps only 0.000345 of"),
        (OVERDUE_ON_A_BRANCH, "on some branches the model's longest interval has passed"),
        (fault_job([fault(slip_rate=1, mmax=8.2)]), "from its area"),
        (smoothed(events([(110, 35)] * 2)), "1 events repeat another"),
        (smoothed(events([(110, 35)]) | {"magtype": ["ML"]}), "are ML, and are used as Ms"),
        (smoothed(events([(110, 35), (111, 35)], [5, 7.8]), weigh="energy"), "above mmax hold 100 %"),
        (smoothed(events([(110, 35)] * 40, 4, range(1980, 2020))), "starts in 1980"),
    ],
)
def test_a_suspect_job_draws_a_warning(job, message):
    assert message in " ".join(dhazard.load_job(job).warnings)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (make_job([zone(**{"走向": 115})]), "two columns mean 'azimuth'"),
        (make_job([zone(**{"mmax (old)": 6})]), "two columns mean 'mmax'"),
        (fault_job([fault(slip_rate=1, mmax=6)]), "is above mmax"),
        (
            fault_job([fault(slip_rate=1, distribution="exponential", b=0.5)])
            | {"logic_tree": {"b": {"vary": "b", "values": [-0.6]}}},
            "Keep it above 0",
        ),
    ],
)
def test_a_job_that_contradicts_itself_is_refused(job, message):
    assert message in errors(job)


def test_the_property_zone_beats_a_features_row_number():
    zones = [zone(None, zone=name) | {"id": number} for number, name in ((1, "2"), (2, "1"))]
    zones[0]["geometry"]["coordinates"] = [box(110, 35, 113, 36)]
    rates = pd.DataFrame(dhazard.rates(make_job(zones))).groupby("zone")["annual_rate"].sum()
    assert rates.to_dict() == pytest.approx({"1": 0.25, "2": 0.75})


def test_ruptures_that_overlap_may_not_spend_the_same_slip_unnoticed():
    """Three equal segments, and two ruptures that each take all of two: 4 / 3."""
    segments = {name: {"length": 50, "width": 20, "slip_rate": 5} for name in "ABC"}
    ruptures = {name: {"segments": list(name), "model": "poisson"} for name in ("AB", "BC")}
    with pytest.warns(dhazard.HazardWarning, match="1.33 times the moment"):
        dhazard.forecast({"start": 2000, "segments": segments, "ruptures": ruptures})


def test_a_misspelt_segment_draws_a_warning():
    ruptures = {"middle": RUPTURE, "whole": RUPTURE | {"segments": ["west", "Middle"]}}
    with pytest.warns(dhazard.HazardWarning, match="'Middle' is not 'middle'"):
        dhazard.forecast({"start": 2014, "ruptures": ruptures})


def test_a_palaeo_earthquake_after_the_start_is_refused():
    palaeo = {"rupture": ["R"] * 3, "age": [2000, 1000, 30], "error": [10] * 3}
    with pytest.raises(dhazard.InputError, match="in 1920, is after the start"):
        dhazard.forecast({"start": 1900, "palaeo": palaeo, "ruptures": {"R": {"magnitude": 7}}})
