"""Zones as a Chinese report lists them: a part of a belt, in classes of tenths, with two directions."""

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import dhazard
from dhazard.diagnostics import Diagnostics
from dhazard.sources.zones.classes import close_gaps, parse_class
from tests import reference
from tests.helpers import assert_same, belt, box, curves, errors, make_job, zone

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")

ZONES = [zone("A", mmax=7.5, 名称="东川"), zone("B", box(111, 35, 112, 36), mmax=6.5, 名称="巧家")]
SHARES = {"zone": ["A", "B"], "4-6": [0.02, 0.01], "6-7": [0.05, 0.03], "≥7": [0.1, "—"]}


def part(zones=ZONES, shares=SHARES, **keys):
    return make_job(zones, [belt(mmax=8.5, rate=20)], shares=shares, partial=True, **keys)


def shares_of(job):
    return pd.DataFrame(dhazard.rates(job, explain=True)).pivot(index="mlow", columns="zone", values="share").fillna(0)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        *[
            (text, [6, 6.5])
            for text in ("6.0～6.5", "M6-6.5", "6,0-6,5", "6.0≤M<6.5", "[6.0, 6.5)", "6.0至6.5级", "Ms 6—6.5")
        ],
        *[(text, [7.5, 10]) for text in ("≥7.5", "M>7.5", ">=7.5", "7.5以上", "7.5级以上", "7.5+", "7.5≤M")],
        *[(text, [0, 6]) for text in ("≤6", "M<6.0", "6级以下")],
        *[(text, None) for text in ("6.5", "area km2", "编号")],
    ],
)
def test_classes(text, edges):
    assert parse_class(text) == edges


@pytest.mark.parametrize(
    "headers",
    [
        ("4.0~4.9", "5.0~6.4", "6.5~6.9"),
        ("4.1-5.0", "5.1-6.5", "6.6-7.0"),
        ("≤5", "5.1-6.5", ">6.5"),
        ("4-4.99", "5-6.49", "≥6.5"),
    ],
)
def test_classes_in_tenths_leave_no_gap(headers):
    zones, values = [zone("A"), zone("B", box(111, 35, 112, 36))], ([0.1, 0.9], [0.2, 0.8], [0.3, 0.7])
    job = dhazard.load_job(make_job(zones, shares={"zone": ["A", "B"]} | dict(zip(headers, values, strict=True))))
    assert shares_of(job)["A"].to_dict() == pytest.approx({4: 0.1, 4.5: 0.1, 5: 0.2, 5.5: 0.2, 6: 0.2, 6.5: 0.3})
    assert not job.warnings


def test_the_shares_of_a_part_are_not_scaled_up_and_end_at_each_zones_mmax():
    expected = [[0.02, 0.01]] * 4 + [[0.05, 0.03], [0.05, 0], [0.1, 0]]
    assert_allclose(shares_of(part()), expected)
    rows = pd.DataFrame(dhazard.rates(part())).query("mlow == 7")
    assert rows["annual_rate"].sum() == pytest.approx(
        0.1 * reference.gutenberg_richter(0.8, 20, [4, 7, 7.5, 8.5])[1][1]
    )


def test_a_higher_mmax_carries_a_parts_top_shares_up():
    shares = {"zone": ["A", "B"], "4-6.5": [0.02, 0.01], "6.5-7.5": [0.1, 0]}
    raised = [zone("A", mmax=8), zone("B", box(111, 35, 112, 36), mmax=7)]
    same = make_job(
        raised,
        [belt(mmax=9, rate=20)],
        shares={"zone": ["A", "B"], "4-6.5": [0.02, 0.01], ">6.5": [0.1, 0.01]},
        partial=True,
    )
    assert_same(curves(part(shares=shares) | {"logic_tree": {"top": {"vary": "mmax", "values": [0.5]}}}), curves(same))


def test_hazard_is_proportional_to_a_parts_shares():
    small = {key: values if key == "zone" else [0.01 * values[0], 0] for key, values in SHARES.items()}
    large = {key: values if key == "zone" else [10 * values[0], 0] for key, values in SHARES.items()}
    assert_same(1000 * curves(part(shares=small)), curves(part(shares=large)))


@pytest.mark.parametrize(
    "labels",
    [
        {"潜源名称": ["巧家", "东川"]},
        {"编号": ["B", "A"], "潜源名称": ["巧家", "东川"]},
        {"序号": [1, 2], "名称": ["巧家", "东川"]},
    ],
)
def test_shares_find_their_zones_by_id_or_by_name(labels):
    shares = labels | {key: values[::-1] for key, values in SHARES.items() if key != "zone"}
    assert shares_of(part(shares=shares)).equals(shares_of(part()))


def test_a_job_may_call_a_zone_by_its_name():
    assert shares_of(part(handover={"东川": 6})).equals(shares_of(part(handover={"A": 6})))


def test_a_header_of_two_rows_a_total_and_a_footnote(tmp_path):
    text = "表 3\n编号,潜源名称,震级档,,\n,,4.0～5.9,6.0～6.9,≥7.0\n"
    text += "A,东川,0.02,0.05,0.1\nB,巧家,0.01,0.03,/\n合计,,0.03,0.08,0.1\n注：见正文。\n"
    (tmp_path / "shares.csv").write_text(text, encoding="gbk")
    assert shares_of(part(shares=tmp_path / "shares.csv")).equals(shares_of(part()))


@pytest.mark.parametrize(
    "properties",
    [
        {"方向角1": 60, "概率1": 0.7, "方向角2": -30, "概率2": 0.3},
        {"方向角θ1": "60°", "概率P1(%)": 70, "方向角θ2": "150°", "概率P2(%)": 30},
        {"走向": "N30°E", "概率": "70%", "走向2": "N60W"},
    ],
)
def test_two_directions_from_east(properties):
    job = make_job([zone(azimuth=None, **properties)], azimuth_from="east")
    assert_same(curves(job), curves(make_job([zone(azimuth=30, azimuth2=120, weight2=0.3)])))


def test_a_rate_headed_nu_4_counts_from_magnitude_4():
    row = {"地震带": "B", "b值": 0.8, "ν4": 1, "Mu": 7}
    assert list(dhazard.rates(make_job(belts=[row]))) == list(dhazard.rates(make_job()))
    assert "but is headed 'ν4'" in " ".join(dhazard.load_job(make_job(belts=[row | {"M0": 4.5}])).warnings)


def test_zones_marked_as_background_are_cut_unless_the_job_lists_its_own():
    zones = [
        zone("wide", box(108, 33, 114, 38), 类型="背景源"),
        zone("near", box(109, 34, 112, 37), 类型="背景源"),
        zone(类型="构造源"),
    ]
    assert shares_of(make_job(zones)).equals(shares_of(make_job(zones, background=["near", "wide"])))
    areas = [
        reference.area(box_) for box_ in map(shapely.Polygon, (each["geometry"]["coordinates"][0] for each in zones))
    ]
    assert_allclose(
        shares_of(make_job(zones, background=[])).loc[4, ["wide", "near", "Z"]], np.divide(areas, sum(areas))
    )


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (part(shares=None), "needs shares"),
        (part(shares={"zone": ["A", "B"], "5-8": [0.1, 0.1]}), "just above 4"),
        (part(shares={"zone": ["A", "B"], "4-6": [0.1, 0.1], "6.5-8": [0.1, 0]}), "just above 6"),
        (part(shares={"zone": ["A", "B"], "4-7": [0.1, 0.1]}), "just above 7"),
        (part(shares={"zone": ["A", "B"], "4-8": [0.6, 0.5]}), "above 1"),
        (part(evidence={"classes": {"6-7": ["area"]}}), "need all zones"),
        (make_job(ZONES, [belt(mmax=8.5)]), "partial = true"),
        (make_job([zone(weight1=0.6, azimuth2=90, weight2=0.3)]), "sum to 0.9"),
        (make_job([zone(weight1=0.7)]), "sum to 0.7"),
        (make_job(belts=[{"belt": "B", "b": 1, "rate": 1, "mmax": 7}]), "lacks mmin"),
    ],
)
def test_refusals(job, message):
    assert message in errors(job)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (make_job([zone(azimuth2=90, weight2=0.3, azimuth3=45)]), "at most two directions"),
        (part(shares=SHARES | {"名称": ["巧家", "东川"]}), "'巧家' is another zone"),
        (part(shares=SHARES | {"≥7": [0.1, 0.1]}), "That share is not used"),
    ],
)
def test_warnings(job, message):
    assert message in " ".join(dhazard.load_job(job).warnings)


RECENT = {"start": 2000, "zones": {"A": {"interval": 3000, "last": 1950}}}


@pytest.mark.parametrize("tops", [(8, 8.5, 8.5), (8.5, 8, 8), (8.5, 8.5, 8)])
def test_the_recurrence_rule_holds_for_the_class_whichever_zone_reaches_highest(tops):
    zones = [
        zone(name, box(110 + at, 35, 111 + at, 36), mmax=top)
        for at, (name, top) in enumerate(zip("ABC", tops, strict=True))
    ]
    before, after = (
        pd.DataFrame(dhazard.rates(make_job(zones, [belt(rate=5, mmax=8.5)], **keys))).query("mlow >= 7.5")
        for keys in ({}, {"recurrence": RECENT})
    )
    bins = np.array(reference.gutenberg_richter(0.8, 5, [4, 7.5, 8, 8.5]))[1:, 1]
    own = after.query("zone == 'A'")["annual_rate"]
    assert_allclose(own, bins[: len(own)] / bins[: len(own)].sum() / 2900)
    others = before.query("zone != 'A'")["annual_rate"]
    assert_allclose(after.query("zone != 'A'")["annual_rate"], others * (bins.sum() - 1 / 2900) / others.sum())


def test_in_a_part_the_rule_leaves_the_other_shares_alone():
    zones, shares = [zone("A", mmax=8), zone("B", mmax=8.5)], {"zone": ["A", "B"], "4-8.5": [0.1, 0.2]}
    rows = pd.DataFrame(dhazard.rates(part(zones, shares, recurrence=RECENT), explain=True)).query("mlow >= 7.5")
    assert rows.query("zone == 'A'")["annual_rate"].sum() == pytest.approx(1 / 2900)
    assert_allclose(rows.query("zone == 'B'")["share"], 0.2)
    assert "above 1" in errors(part(zones, shares | {"4-8.5": [0.001, 0.999]}, recurrence=RECENT))


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"weight1": [100, 70], "weight2": [0, 30]}, [0, 0.3]),
        ({"weight2 (%)": [0, 30]}, [0, 0.3]),
        ({"weight1": [1, 0.7]}, [0, 0.3]),
    ],
)
def test_probabilities_of_directions_as_percentages_or_fractions(properties, expected):
    zones = [
        zone(f"Z{at}", azimuth2=[None, 120][at], **{key: values[at] for key, values in properties.items()})
        for at in (0, 1)
    ]
    (source,) = dhazard.load_job(make_job(zones)).sources["zoning"]
    assert source.second_weights == pytest.approx(expected)


def test_only_the_ends_that_count_in_tenths_move_to_the_half_unit():
    def closed(*classes):
        return close_gaps(np.array(classes), "shares", Diagnostics()).tolist()

    assert closed([4.1, 5.0], [5.0, 5.9]) == [[4.1, 5.0], [5.0, 5.9]]
    assert closed([4.1, 4.9], [5.0, 5.9]) == [[4.1, 5.0], [5.0, 6.0]]
    assert closed([4.1, 5.0], [5.1, 5.9]) == [[4.0, 5.0], [5.0, 5.9]]
    assert closed([4.0, 4.9], [5.0, 5.8]) == [[4.0, 5.0], [5.0, 5.8]]
