"""Damaged and oversized input ends in a refusal, never in a crash."""

import os
import random
import re
import resource
import shutil
import subprocess
import sys
import zipfile

import openpyxl
import pytest

import dhazard
from dhazard.catalog import read_catalog
from tests.catalog.test_reading import QUAKEML
from tests.helpers import DATA, ROOT, box, make_job, zone
from tests.readers.test_forms import FORMS, model

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")


def sparse(path):
    os.truncate(path, 10**10)


def bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("zones.shp", "w") as stream,
    ):
        for _ in range(11):
            stream.write(bytes(10**8))


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path)


def replacing(old, new):
    return lambda path: path.write_text(path.read_text().replace(old, new))


LAUGHS = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><kml><Placemark><name>&b;</name></Placemark></kml>'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "harm", "message"),
    [
        ("belts.csv", sparse, "bytes in a file"),
        ("zones.geojson", bomb, "unpacked"),
        ("belts.csv", far_cell, "cells in a sheet"),
        ("zones.geojson", lambda path: path.write_text(LAUGHS), "entities"),
        ("zones.geojson", lambda path: path.write_text("[" * 10**6), "nested"),
        ("zones.geojson", replacing("[113, 35],", "[113, 35]," * 3_100_000), "vertices"),
        ("job.toml", replacing("[0.1, 0.02]", "[" * 10**5), "nesting"),
        ("job.toml", replacing("years", "a." * 10**5 + "a"), "nesting"),
        ("job.toml", replacing("step = 0.1", "step = 0.00001"), "nodes"),
        ("job.toml", replacing("count = 40", "count = 4000000000"), "count"),
        ("job.toml", replacing("type =", "magnitude_step = 1e-9\ntype ="), "magnitude_step"),
        ("job.toml", replacing("years = 50", "samples = 1000000000"), "samples"),
        ("job.toml", replacing("belts.csv", "/dev/zero"), "device"),
    ],
)
def test_past_a_limit_the_refusal_comes_under_a_cap_on_memory_and_time(example, name, harm, message):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    harm(example.with_name(name))
    done = subprocess.run(
        [sys.executable, "-m", "dhazard", "run", example], capture_output=True, text=True, preexec_fn=cap
    )
    assert done.returncode == 2 and message in done.stderr and not example.with_suffix(".zarr").exists()


TOKENS = [
    b"",
    b"-",
    b"0",
    b"1e999",
    b"nan",
    b"99999999999999999999",
    b"[]",
    b"{}",
    b"null",
    b'"',
    b",",
    b"\n",
    b"\xff",
    b"true",
    b"-1",
    b'""',
    "¾".encode(),
    b"<a>",
]


def mutations(content, count):
    chance, words = random.Random(0), [match.span() for match in re.finditer(rb'"[^"]*"|\[[^][]*\]|[\w.+-]+', content)]
    for _ in range(count):
        start = chance.randrange(len(content))
        start, end = chance.choice(
            [chance.choice(words), chance.choice(words), (start, start + chance.randrange(9)), (start, len(content))]
        )
        yield (
            content[:start]
            + chance.choice([*TOKENS, content[slice(*chance.choice(words))], chance.randbytes(1)])
            + content[end:]
        )


def assert_read_or_refused(path, read, count):
    refused = 0
    for content in mutations(path.read_bytes(), count):
        path.write_bytes(content)
        try:
            read()
        except dhazard.InputError:
            refused += 1
    assert 0 < refused < count


COUNT = int(os.environ.get("FUZZ", 150))


@pytest.mark.parametrize("name", ["job.toml", "belts.csv", "shares.csv", "zones.geojson"])
def test_fuzzed_jobs(example, name):
    assert_read_or_refused(example.with_name(name), lambda: list(dhazard.rates(example)), COUNT)


@pytest.mark.parametrize("form", ["KML", "vertices", "zipped GBK Shapefile", "Shapefile"])
def test_fuzzed_shapes(tmp_path, form):
    path = FORMS[form](tmp_path)
    assert_read_or_refused(path, lambda: dhazard.load_job(model(path)), COUNT)


@pytest.mark.parametrize(
    "text",
    [
        QUAKEML,
        " 19760728034254 39.60 118.207.8  12000 唐山\n    10301000000 34.50 107.807.0  -1000 BC780\n",
        "time,lon,lat,mag\n1976-07-28T03:42:54+08:00,118°12′E,39.6,Ms7.8\n28 Jul 1556,1,2,6¾\n",
        "year;month;day;hour;lon;lat;Ms\n-780;0;0;3;118,2;39,6;7\n",
    ],
    ids=["QuakeML", "EQT", "dates", "parts"],
)
def test_fuzzed_catalogues(tmp_path, text):
    (path := tmp_path / "events").write_text(text, encoding="utf-8")
    assert_read_or_refused(path, lambda: read_catalog(path), 3 * COUNT)


@pytest.mark.parametrize("name", ["one.isf", "one.ndk", "zmap.txt", "comcat.geojson", "../isc-csv/isc.csv"])
@pytest.mark.slow
def test_fuzzed_standard_formats(tmp_path, name):
    (path := tmp_path / "events").write_bytes((DATA / "trials/standard-formats" / name).read_bytes())
    whole = read_catalog(path)
    assert_read_or_refused(path, lambda: read_catalog([path, whole], convert=["cheng-2017", "weatherill-2016"]), COUNT)


@pytest.mark.parametrize(
    ("job", "name", "keys"),
    [
        ("standard-formats/job", "faults.gmt", "defaults = { dip = 80, lower_depth = 15, slip_rate = 1 }"),
        ("fault-properties/gem-names", "gem-names.geojson", "skip_unusable = true"),
        ("trace-parts/parts-swapped", "parts-swapped.geojson", ""),
        ("report-tables/job", "zones.csv", ""),
        ("report-tables/job", "shares.csv", "partial = true"),
        ("second-direction/job", "zones.csv", ""),
    ],
)
@pytest.mark.slow
def test_fuzzed_databases_and_report_tables(tmp_path, job, name, keys):
    path = shutil.copytree(DATA / "trials", tmp_path / "trials") / f"{job}.toml"
    path.write_text(f"{path.read_text()}\n{keys}\n")
    assert_read_or_refused(path.with_name(name), lambda: list(dhazard.rates(path)), COUNT)


def test_fuzzed_forecasts(tmp_path):
    (path := tmp_path / "forecast.toml").write_text((ROOT / "recipes/haiyuan/printed.toml").read_text())
    assert_read_or_refused(path, lambda: dhazard.forecast(path), COUNT)


def test_a_sliver_that_rounding_would_erase_is_refused():
    with pytest.raises(dhazard.InputError, match="almost no area"):
        dhazard.load_job(make_job([zone(), zone("sliver", box(111, 35, 112, 35 + 1e-10))]))
