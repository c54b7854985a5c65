import re
import runpy
import shutil

import pytest

import dhazard
from tests.helpers import ROOT, outside

NORTH_CHINA = ROOT / "recipes/north-china"


def assert_rows_in(printed, page, tolerance):
    """Each printed table row is on the page, but for a last digit that rounding may turn."""
    numbers = lambda cells: [float(number) for number in re.findall(r"[-+]?\d[\d.]*(?:e-?\d+)?", " ".join(cells))]  # noqa: E731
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


def test_the_readme_holds_the_tanlu_study(capsys):
    runpy.run_path(str(NORTH_CHINA / "tanlu_study.py"))
    assert_rows_in(capsys.readouterr().out, NORTH_CHINA / "README.md", 0.011)


@pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
@pytest.mark.parametrize("name", ["", "JIACHENGCATALOG2n.EQT", "全国地震目录Ms5_wp.EQT"])
def test_the_readme_holds_the_central_china_findings(name, capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["findings.py", *([str(outside(f"catalogs/{name}"))] if name else [])])
    runpy.run_path(str(ROOT / "recipes/central-china/findings.py"))
    assert_rows_in(capsys.readouterr().out, ROOT / "recipes/central-china/README.md", 0.0011)


def test_the_central_china_belt_is_what_the_readme_command_gives(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "recipes/central-china/README.md").read_text().replace("\\\n", "")
    words = re.search("dhazard (catalog fit .*)", page)[1].split()
    assert command(*words).out == (ROOT / "recipes/central-china/belts.csv").read_text()
