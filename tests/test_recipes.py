"""The recipes against their papers and against plain calculations; and their pages against what they print."""

import json
import re
import runpy
import shutil
import tomllib
from datetime import datetime

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize

import dhazard
from tests import reference
from tests.helpers import ROOT, assert_accurate, outside, read_rows

NORTH_CHINA = ROOT / "recipes/north-china"
CENTRAL_CHINA = ROOT / "recipes/central-china"


def numbers(cells):
    return [float(number) for number in re.findall(r"[-+]?\d[\d.]*(?:e-?\d+)?", " ".join(cells))]


def assert_rows_in(printed, page, tolerance):
    """Each printed table row is on the page, but for a last digit that rounding may turn."""
    written = {cells[1]: cells[2:] for line in page.read_text().splitlines() if len(cells := line.split("|")) > 2}
    rows = [line.split("|") for line in printed.splitlines() if line.startswith("|")]
    assert rows
    for _, name, *cells, _ in rows:
        assert numbers(written[name][: len(cells)]) == pytest.approx(numbers(cells), abs=tolerance, rel=0.002)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
def test_the_north_china_belts_are_what_the_fit_gives(tmp_path):
    copy = shutil.copytree(NORTH_CHINA, tmp_path / "recipe", ignore=shutil.ignore_patterns("belts.csv", "shares.csv"))
    runpy.run_path(str(copy / "fit_belts.py"))
    for name in ("belts.csv", "shares.csv"):
        assert (copy / name).read_text() == (NORTH_CHINA / name).read_text()


def test_the_grabens_and_great_trends_stand_out_and_the_ordos_is_quiet():
    results = dhazard.hazard(NORTH_CHINA / "job.toml").compute()
    intensity, acceleration = (results[name]["hazard_map"].sel(stat="mean", poe=0.1) for name in ("intensity", "PGA"))
    ordos = {"lon": 108.6, "lat": 38}
    for lon, lat in [(111.6, 36.2), (109.6, 34.6), (106.4, 38.8), (107.8, 40.8), (118.2, 39.6), (118.6, 34.8)]:
        assert intensity.sel(lon=lon, lat=lat) > intensity.sel(ordos) + 1
        assert acceleration.sel(lon=lon, lat=lat) > 2.5 * acceleration.sel(ordos)
    assert intensity.sel(ordos) < intensity.quantile(0.1)


def north_china_zones():
    """The recipe's zones with their rates, from its files by the definitions in docs/method.md."""
    features = json.loads((NORTH_CHINA / "zones.geojson").read_text())["features"]
    shares = {row["zone"]: row["4.0-6.0"] for row in read_rows(NORTH_CHINA / "shares.csv")}
    zones, taken = [], shapely.Polygon()
    for each in features:  # The background zones come last, in the order in which they fill the gaps.
        outline, own = shapely.geometry.shape(each["geometry"]), each["properties"]
        outline, taken = outline - taken if own["belt"] == "Background" else outline, taken | outline
        zones.append(own | {"outline": outline, "weight": float(shares[own["id"]] or reference.area(outline))})
    for belt in read_rows(NORTH_CHINA / "belts.csv"):
        members = [each for each in zones if each["belt"] == belt["belt"]]
        law = reference.gutenberg_richter(
            float(belt["b"]), float(belt["rate"]), np.arange(4, float(belt["mmax"]) + 0.1, 0.5)
        )
        for each in members:
            bins = [
                (
                    magnitude,
                    rate * each["weight"] / sum(other["weight"] for other in members if other["mmax"] > magnitude),
                )
                for magnitude, rate in law
                if each["mmax"] > magnitude
            ]
            second = each.get("weight2", 0)
            directions = [(each["azimuth"], 1 - second), *[(each.get("azimuth2"), second)] * bool(second)]
            yield reference.Zone(each["outline"], bins, directions)


@pytest.mark.parametrize("measure", ["intensity", pytest.param("PGA", marks=pytest.mark.slow)])
def test_north_chinas_cities_agree_with_a_plain_integration(measure, monkeypatch):
    monkeypatch.chdir(NORTH_CHINA)
    lon, lat = [116.4, 106.23, 118.35], [39.9, 38.49, 34.61]
    job = tomllib.loads((NORTH_CHINA / "job.toml").read_text()) | {"sites": {"file": {"lon": lon, "lat": lat}}}
    result, zones = dhazard.hazard(job)[measure].to_dataset(), list(north_china_zones())
    levels = result["level"].to_numpy()
    expected = [
        reference.hazard_curve(zones, *site, measure, levels, fineness=0.06) for site in zip(lon, lat, strict=True)
    ]
    assert_accurate(result, np.array(expected))


@pytest.mark.slow
def test_the_tanlu_study_has_the_papers_sizes_and_is_in_the_readme(capsys):
    runpy.run_path(str(NORTH_CHINA / "tanlu_study.py"))
    assert_rows_in(printed := capsys.readouterr().out, NORTH_CHINA / "README.md", 0.011)
    rows = {
        cells[1].strip(): np.abs(numbers(cells[2:])) for cells in (line.split("|") for line in printed.splitlines())
    }
    inside, far = ({name: row[part].mean() for name, row in rows.items()} for part in (slice(2), slice(2, 4)))
    for name in ("Rate halved", "Rate doubled"):  # Shi, Yan and Gao (1991), section 6.
        assert 0.5 < inside[name] < 0.8
        assert 0.1 < far[name] < 0.3
    for name in ("b less 0.05", "b plus 0.05"):
        assert (round(inside[name], 1), round(far[name], 1)) == (0.2, 0.1)
    assert rows["Strike turned by 10 degrees"].max() < 0.1


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize("name", ["", "JIACHENGCATALOG2n.EQT", "全国地震目录Ms5_wp.EQT"])
def test_central_china_has_the_papers_findings_as_the_readme_gives_them(name, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["findings.py", *([str(outside(f"catalogs/{name}"))] if name else [])])
    runpy.run_path(str(ROOT / "recipes/central-china/findings.py"))
    assert_rows_in(printed := capsys.readouterr().out, CENTRAL_CHINA / "README.md", 0.0011)
    zoning, smoothed = np.reshape(numbers(printed.split("|")[2:]), (2, 3, 2)).transpose(2, 0, 1)
    # Peng et al. (2011). The axes are Qianjiang and Changde; and 63, 10 and 2 %.
    assert (smoothed[:, 2] < zoning[:, 2]).all()
    assert (np.diff(smoothed / zoning) < 0).all()
    assert smoothed[1, 1] < 0.15 <= zoning[1, 1]


def test_the_central_china_belt_is_what_the_readme_command_gives(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "recipes/central-china/README.md").read_text().replace("\\\n", "")
    words = re.search("dhazard (catalog fit .*)", page)[1].split()
    assert command(*words).out == (ROOT / "recipes/central-china/belts.csv").read_text()


def test_the_central_china_belt_is_the_most_likely_law_of_its_main_shocks():
    rows = [row for name in ("comcat", "large-earthquakes") for row in read_rows(CENTRAL_CHINA / f"data/{name}.csv")]
    rows = [row for row in rows if float(row.get("depth") or 0) <= 70]
    times = [datetime.fromisoformat(row.get("time") or row["date"]).replace(tzinfo=None) for row in rows]
    days = np.array([(time - datetime(2000, 1, 1)).total_seconds() / 86400 for time in times])
    lon, lat, size = (
        np.array([float(row.get(first) or row[second]) for row in rows])
        for first, second in (("longitude", "lon"), ("latitude", "lat"), ("mag", "magnitude"))
    )
    is_main, is_free = np.zeros(size.size, bool), np.ones(size.size, bool)
    for at in np.lexsort([days, -size]):  # Gardner and Knopoff's windows.
        if is_free[at]:
            window = 10 ** (0.032 * size[at] + 2.7389 if size[at] >= 6.5 else 0.5409 * size[at] - 0.547)
            near = reference.distance_and_bearing(lon[at], lat[at], lon, lat)[0] <= 10 ** (0.1238 * size[at] + 0.983)
            is_main[at], is_free = True, is_free & ~(near & (np.abs(days - days[at]) <= window))
    outline = shapely.union_all(shapely.get_parts(shapely.from_geojson((CENTRAL_CHINA / "zones.geojson").read_text())))
    year, edges = np.array([time.year for time in times]), np.arange(45, 71) / 10
    start = lambda magnitude: np.select([magnitude >= 6.2, magnitude >= 5.5], [1500, 1930], 1980)  # noqa: E731
    counted = is_main & shapely.contains_xy(outline, lon, lat) & (year >= start(size)) & (year < 2025)
    counts = np.histogram(size[counted], edges)[0]

    def unlikelihood(law):
        rates = np.array(reference.gutenberg_richter(*law, np.arange(40, 71) / 10))[5:, 1]
        expected = rates * (2025 - start(edges[:-1]))
        return expected.sum() - counts @ np.log(expected)

    (belt,) = read_rows(CENTRAL_CHINA / "belts.csv")
    assert int(belt["events"]) == counts.sum()
    best = minimize(unlikelihood, [1, 5], method="Nelder-Mead").x
    assert [float(belt["b"]), float(belt["rate"])] == pytest.approx(best, rel=0.002)
