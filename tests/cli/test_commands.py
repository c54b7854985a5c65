import csv
import io
import os
import pty
import subprocess
import sys

import pytest


def test_a_newcomers_first_commands(command, tmp_path):
    job = tmp_path / "my model/job.toml"
    assert command("init", job.parent).status == 0
    checked = command("check", job)
    assert checked.status == 0 and "1,271" in checked.out and not job.with_suffix(".zarr").exists()
    ran = command("run", job)
    assert ran.status == 0 and str(job.with_suffix(".zarr")) in ran.out and "blocks" in ran.err
    assert command("plot", job.with_suffix(".zarr")).status == 0
    assert job.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    for again in (("init", job.parent), ("plot", job.with_suffix(".zarr"))):
        assert command(*again).status == 2


def test_rates_are_csv_and_names_stay_text(command, example):
    for name in ("zones.geojson", "shares.csv"):
        example.with_name(name).write_text(example.with_name(name).read_text().replace("basin", "=1+1"))
    rows = list(csv.DictReader(io.StringIO(command("rates", example).out)))
    assert list(rows[0]) == ["source", "belt", "zone", "mlow", "mhigh", "annual_rate"]
    assert {row["zone"] for row in rows} == {"graben", "'=1+1", "outside"}
    assert sum(float(row["annual_rate"]) for row in rows) == pytest.approx(1.5, rel=1e-10)


@pytest.mark.parametrize("name", ["check", "rates", "run"])
def test_bad_input_exits_with_2_and_writes_nothing(command, example, name):
    example.with_name("belts.csv").write_text("belt,b,rate,mmin,mmax\nplain,x\x1b[2J,-1,4,8\n")
    outcome = command(name, example)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.count("belts.csv, line 2") == 2 and "\x1b" not in outcome.err
    assert not example.with_suffix(".zarr").exists()


def test_a_terminal_gets_a_bar_with_the_time_left(example):
    terminal, other_end = pty.openpty()
    arguments = [sys.executable, "-m", "dhazard", "run", example]
    with subprocess.Popen(arguments, stderr=other_end, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}):
        os.close(other_end)
        shown = b""
        with pytest.raises(OSError):  # Reading ends when the command lets go of the terminal.
            while chunk := os.read(terminal, 4096):
                shown += chunk
            raise OSError
    os.close(terminal)
    assert b"6/6" in shown and b"left" in shown and b"\x1b[" in shown


def test_help_imports_nothing_heavy():
    code = "import sys, dhazard.cli; print({'numpy', 'numba', 'dask', 'zarr', 'pydantic'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
