"""A program written against a release keeps working."""

import pytest

import dhazard
from tests.helpers import DATA
from tests.surface import surface

SAME_MEANING = {"stat by keyword, by default 'mean'": "stat by keyword, by default None"}
"""None is the mean wherever there is one."""


@pytest.mark.parametrize("release", sorted((DATA / "released").glob("*.txt")), ids=lambda path: path.stem)
def test_every_released_name_argument_flag_and_key_is_still_there(release):
    now = set(surface())
    missing = set(release.read_text(encoding="utf-8").splitlines()) - now
    assert {line for line in missing if all(line.replace(*each) not in now for each in SAME_MEANING.items())} == set()


def test_an_input_error_still_has_faults():
    assert dhazard.InputError("one", "two").faults == ("one", "two")
