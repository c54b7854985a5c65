"""Stores that a release wrote open, whole, in this one. Never write these archives again: add one for a new format."""

import shutil

import pytest

import dhazard
from tests.helpers import DATA, assert_matches_file


@pytest.fixture
def format_1(tmp_path):
    """`ellipse/tree.toml` with `[output] branches = true`."""
    shutil.unpack_archive(DATA / "format-1.zip", tmp_path / "old.zarr")
    return tmp_path / "old.zarr"


@pytest.mark.parametrize("stat", ["mean", "q0.16", "q0.5", "q0.84"])
def test_format_1_holds_the_reference_answers(format_1, stat):
    assert_matches_file(dhazard.open_results(format_1), DATA / f"ellipse/expected-tree-{stat}.csv", stat)


def test_format_1_is_whole_and_can_be_handed_in(format_1):
    results = dhazard.open_results(format_1).load()
    assert (results.attrs["format_version"], results.attrs["complete"]) == (1, True)
    assert results["PGA"]["branch_curve"].sizes["branch"] == 27 and results["PGA"]["branch_curve"].notnull().all()
    assert dhazard.report(format_1, format_1.with_suffix(".html")).stat().st_size > 0


def test_a_finished_store_of_a_release_is_still_a_run_of_its_job(format_1, tmp_path):
    folder = shutil.copytree(DATA / "ellipse", tmp_path / "job")
    (job := folder / "tree.toml").write_text(job.read_text() + "\n[output]\nbranches = true\n")
    with pytest.warns(dhazard.HazardWarning, match="computed this store, and it is left as it is"):
        assert dhazard.run(job, format_1).computed == 0
    job.write_text(job.read_text().replace('type = "zones"', 'type = "zones"\nmagnitude_type = "Ms"'))
    with pytest.raises(dhazard.InputError, match="magnitude_type was None"):
        dhazard.run(job, format_1)
