import numpy as np
import pytest

import dhazard
from dhazard.catalog import Catalog, read_catalog
from tests import reference
from tests.helpers import outside, shared

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def listing(time="2001-02-03T04:05:06", km=0, magnitude=5.0, scale="Ms", **columns):
    return Catalog([time], [100], [30 + km / reference.KM_PER_DEGREE], [magnitude], magnitude_type=scale, **columns)


@pytest.mark.parametrize(
    ("first", "later", "is_same"),
    [
        (listing(), listing("2001-02-03T04:06:06", 99, 6), True),
        (listing(), listing("2001-02-03T04:04:06"), True),
        (listing(), listing("2001-02-03T04:06:07"), False),
        (listing(), listing("2001-02-03T04:04:05"), False),
        (listing(), listing(km=101), False),
        (listing(), listing(magnitude=6.1), False),
        (listing(), listing(magnitude=7, scale="mb"), True),
        (listing(), listing(magnitude=7.1, scale="mb"), False),
        (listing(scale="unstated"), listing(magnitude=6.5, scale="unstated"), True),
        (listing("2001-02-03T04:05"), listing("2001-02-03T04:06:59"), True),
        (listing("2001-02-03T04:05"), listing("2001-02-03T04:07:01"), False),
        # Beijing time, either way round; but no other shift on so little evidence.
        (listing(), listing("2001-02-03T12:05:16"), True),
        (listing(), listing("2001-02-02T20:05:16"), True),
        (listing(), listing("2001-02-03T11:05:16"), False),
        # Only a date, in any time zone.
        (listing("1976-07-28"), listing("1976-07-27T19:42:54"), True),
        (listing("1976-07-28"), listing("1976-07-29T11:00:01"), True),
        (listing("1976-07-28"), listing("1976-07-27T11:00:01"), False),
        (listing("1976-07-28"), listing("1976-07-29T13:00:01"), False),
        (listing("1976-07-28"), listing("1976-07-28T01:00:01", magnitude=6.5, scale="mb"), False),
        # Old events: another calendar, no day, no month, and a looser epicentre.
        (listing("1303-09-17"), listing("1303-09-25", 190), True),
        (listing("1303-09-17"), listing("1303-09-25", 210), False),
        (listing("1303-09-17"), listing("1303-11-05"), False),
        (listing("1925-09-01"), listing("1925-09-25T01:02:03"), True),
        (listing("1925-09-01"), listing("1925-10-05T01:02:03"), False),
        (listing("1925-01-01"), listing("1925-12-25T01:02:03"), True),
        (listing("1925-01-01"), listing("1926-01-05T01:02:03"), False),
        (listing("1995-09-01") + listing("1990-05-05"), listing("1995-09-25T01:02:03"), False),
        (listing("1995-09-01"), listing("1995-09-25T01:02:03"), True),
    ],
)
def test_which_records_are_one_earthquake(first, later, is_same):
    for files in ([first, later], [later, first]):
        catalog = read_catalog(files)
        assert (len(catalog), len(catalog.merged)) == (len(first) + 1 - is_same, is_same)
        assert catalog.time[0] == files[0].time[0]


@pytest.mark.parametrize("limits", [{"seconds": 5}, {"km": 10}, {"magnitude": 0.2}, False])
def test_the_limits_are_the_users(limits):
    files = [listing(), listing("2001-02-03T04:05:16", 20, 5.5)]
    assert (len(read_catalog(files)), len(read_catalog(files, merge=limits))) == (1, 2)


@pytest.mark.parametrize("worse", [{"time": "2001-02-03T04:05:50"}, {"km": 70}, {"magnitude": 5.7}])
def test_an_event_takes_only_its_closest_record_and_events_of_one_file_never_merge(worse):
    near = listing("2001-02-03T04:05:08", 5, 5.1, place="near")
    assert read_catalog([listing(), listing(**worse, place="far") + near]).place.tolist() == ["", "far"]
    assert len(read_catalog([listing() + near, listing()])) == 2


def test_any_time_zone_is_found_from_enough_events():
    times = np.datetime64("2001-01-01T01:01:01") + np.arange(6) * np.timedelta64(10**6 + 7, "s")
    first, later = (Catalog(times + np.timedelta64(hours, "h"), 140, 36, [5] * 6) for hours in (0, 9))
    assert (len(read_catalog([first, later])), len(read_catalog([first[:4], later[:4]]))) == (6, 8)


def test_a_later_file_supplies_an_unknown_depth_or_type_and_a_third_merges_with_both(tmp_path):
    (tmp_path / "b.csv").write_text(
        "time,lon,lat,Ms,depth,type\n2001-02-03T04:05:07,100,30,5,560,earthquake\n"
        "2002-02-03T04:05:07,100,30,5,0,explosion\n2003-02-03T04:05:07,100,30,5,9,earthquake\n"
        "2004-02-03T04:05:07,100,30,5,9,earthquake\n"
    )
    first = listing() + listing("2002-02-03T04:05:06") + listing("2003-02-03T04:05:06", depth=15)
    catalog = read_catalog([first, tmp_path / "b.csv", listing("2004-02-03T04:05:06")])
    assert (catalog.depth.tolist(), len(catalog.merged), len(catalog.skipped)) == ([560, 15, 9], 4, 1)
    assert catalog.merged[-1].endswith("b.csv, line 5 (M 5).")


def test_real_catalogues_merge_across_time_zones(command):
    files = [
        outside("catalogs/全国地震目录Ms5_wp.EQT"),
        outside("catalogs/gcmt.csv"),
        shared("data/comcat-east-asia.csv"),
    ]
    catalog = read_catalog(files)
    for year, lon, lat in [(1976, 118.1, 39.6), (2008, 103.4, 31), (2001, 90.7, 36.1)]:
        near = (np.floor(catalog.year) == year) & (np.hypot(catalog.longitude - lon, catalog.latitude - lat) < 1.5)
        assert (catalog.magnitude[near] >= 7.5).sum() == 1
    assert "hours earlier" in command("catalog", "summary", *files[:2]).err


def test_each_record_of_a_sequence_finds_its_own_event_across_a_time_zone():
    start = np.datetime64("2001-02-03T04:05:06")
    first = Catalog(start + np.array([0, 30, 900]), [100] * 3, [30] * 3, [5] * 3)
    later = Catalog(start + 8 * 3600 + np.array([901, 29, 2, 4]), [100] * 4, [30] * 4, [5] * 4, depth=[3, 2, 1, 9])
    np.testing.assert_array_equal(read_catalog([first, later]).depth, [1, 2, 3, 9])


def test_a_date_takes_the_nearest_record_and_a_timed_record_comes_first():
    records = Catalog(["1976-07-29T09:00:01", "1976-07-28T03:00:01"], [100] * 2, [30] * 2, [5] * 2, depth=[1, 2])
    assert read_catalog([listing("1976-07-28", scale="unstated"), records]).depth.tolist() == [2, 1]
    records = Catalog(["1976-07-28", "1976-07-28T00:00:41"], [100] * 2, [30] * 2, [5] * 2, depth=[1, 2])
    assert read_catalog([listing("1976-07-28T00:00:01", scale="unstated"), records]).depth.tolist() == [2, 1]


@pytest.mark.parametrize(("day", "count"), [("1303-10-01", 1), ("1303-10-15", 2)])
def test_old_dates_may_differ_by_the_calendars_and_no_more(day, count):
    assert len(read_catalog([listing("1303-09-17"), listing(day)])) == count


def test_a_large_event_whose_times_differ_by_hours_draws_a_warning():
    with pytest.warns(dhazard.HazardWarning, match=r"1 events of M 6 or more are not merged.*\(M 7\)"):
        assert len(read_catalog([listing(magnitude=7), listing("2001-02-03T06:05:06", magnitude=6.6)])) == 2
