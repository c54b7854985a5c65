"""The forms that published models take: each is read as it is meant, or is refused by name."""

import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dhazard
from dhazard.diagnostics import Diagnostics, InputError
from dhazard.openquake.geometry import Area, outline_of
from dhazard.openquake.ini import read_ini
from dhazard.openquake.source_models import read_source_model
from dhazard.readers.documents import Document
from dhazard.readers.limits import LIMITS
from tests.helpers import DATA, errors

pytestmark = pytest.mark.filterwarnings("ignore::dhazard.HazardWarning")
TREES = DATA / "openquake" / "trees"
SITES = "sites = 110.13 30.19, 109.92 30.12, 110.45 30.55, 110.3 31.2"
LEVELS = '{"PGA": logscale(0.01, 2, 12)}'
LAW = '<truncGutenbergRichterMFD aValue="3.4" bValue="1" minMag="5" maxMag="7"/>'
RATES = '<incrementalMFD minMag="6" binWidth="0.5"><occurRates>{}</occurRates></incrementalMFD>'


def document(name, old, new):
    text = (TREES / name).read_text()
    assert old in text
    return Document(name, text.replace(old, new, 1).encode())


def ini(old, new):
    return read_ini(document("job.ini", old, new), diagnostics := Diagnostics()), diagnostics


def sources(old, new):
    return read_source_model(document("second.xml", old, new), 0.2, diagnostics := Diagnostics()), diagnostics


@pytest.mark.parametrize(
    ("old", "new", "key", "value"),
    [
        (
            LEVELS,
            '{ # in g\n "SA(1)": (0.1, .2,), # long\n# "PGV": [1],\n \'PGA\': linscale(1, 2, 3),\n }',
            "intensity_measure_types_and_levels",
            {"SA(1)": (0.1, 0.2), "PGA": [1, 1.5, 2]},
        ),
        ("truncation_level = 3", "truncation_level = 5  # as in 2015", "truncation_level", 5),
        ("Invented: dependent", "Run #2\nexport_dir =", "description", "Run #2"),
        ("= classical", "= Classical", "calculation_mode", "classical"),
        ("= measured", "= Measured", "reference_vs30_type", "measured"),
        (SITES, "sites = 110 30 0, 111 31 0.0,", "sites", [(110, 30), (111, 31)]),
        ("0.15 0.5 0.85", "0. 0.5 1.", "quantiles", [0, 0.5, 1]),
        ("0.1 0.02", "0.1,0.02", "poes", [0.1, 0.02]),
        ("poes = 0.1 0.02", "return_periods = 475", "poes", [pytest.approx(1 - np.exp(-50 / 475))]),
    ],
)
def test_spellings_of_keys(old, new, key, value):
    read, diagnostics = ini(old, new)
    assert (getattr(read, key), diagnostics.errors) == (value, {})


@pytest.mark.parametrize(
    ("line", "kind", "message"),
    [
        ("minimum_intensity = 0.01", "notes", "minimum_intensity: no effect"),
        ("disagg_by_src = true", "warnings", "disagg_by_src: this further result is not supported"),
        ("return_periods = 475", "warnings", "return_periods: this key is ignored"),
        ("delta_rates_file = a.csv", "errors", "delta_rates_file: this key is not supported"),
        ("reqv_file = {'Crust': 'a.hdf5'}", "errors", "reqv_file: this key is not supported"),
        ("[reqv]\nCrust = a.hdf5\n[output]", "errors", "reqv: this key is not supported"),
    ],
)
def test_no_key_is_passed_over_in_silence(line, kind, message):
    assert message in "".join(getattr(ini("poes", f"{line}\npoes")[1], kind))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (LEVELS, '{"PGA": [0.1], "PGA": [0.2]}', "It has 'PGA' twice"),
        (LEVELS, '{"PGA": [0.1], **{"PGV": [1]}}', "Give a number, or a dictionary"),
        (LEVELS, '{"PGA": [0.1]\n "PGV": [1]}', "Check its commas"),
        (LEVELS, "[" * 5000 + "]" * 5000, "Check its commas"),
        ("0.15 0.5 0.85", "0,1", "Write a decimal point"),
        ("poes", "export_dir = out\n  poes", "poes: this key is indented, so it is part of the value of export_dir"),
        (SITES, "sites = 110 30 111 31", "'110 30 111 31' is not one place"),
    ],
    ids=lambda text: text[:30],
)
def test_keys_that_could_be_misread_are_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        ini(old, new)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (LAW, RATES.format("0,01 0,003"), "no decimal comma"),
        (LAW, RATES.format("0.01</occurRates><occurRates>0.02"), "has 2 <occurRates>"),
        (LAW, RATES.format("0.01 <more/> 0.02"), "<more> in <occurRates>"),
        (LAW, RATES.format("0.01").replace('binWidth="0.5"', ""), "Give its binWidth"),
        ('name="other"', 'tom="NegativeBinomialTOM" mu="1"', 'tom="NegativeBinomialTOM" is not supported'),
        ('depth="5"', 'depth="5" fixedDipFrac="0.5"', "fixedDipFrac of <hypoDepth> is not supported"),
        ('aValue="3.4"', 'aValue="inf"', "aValue of <truncGutenbergRichterMFD> is 'inf'"),
        ("<magScaleRel>", "<a>" * 20_000 + "</a>" * 20_000 + "<magScaleRel>", "<a> in <pointSource>"),
    ],
    ids=lambda text: text[:30],
)
def test_sources_that_could_be_misread_are_refused(old, new, message):
    assert message in "".join(sources(old, new)[1].errors)


def test_a_truncated_law_takes_the_bins_of_the_job():
    (source,), diagnostics = sources("aValue", 'binWidth="0.5" aValue')
    assert_allclose(source.distributions[0].listed().magnitudes, np.arange(5.1, 7, 0.2))
    assert "the attribute binWidth of <truncGutenbergRichterMFD> has no meaning" in "".join(diagnostics.warnings)


def test_a_multi_point_source_may_take_the_bins_of_the_job():
    text = (DATA / "openquake" / "kinds" / "multi_point.xml").read_text()
    rates = '<multiMFD kind="incrementalMFD"><min_mag>6</min_mag>'
    rates += "<occurRates>1 2 3 4</occurRates><lengths>2 1 1</lengths>"
    text = text[: text.index("<multiMFD")] + rates + text[text.index("</multiMFD>") :]
    (source,) = read_source_model(Document("grid.xml", text.encode()), 0.2, Diagnostics())
    assert [each.magnitudes.tolist() for each in source.distributions] == [[6, 6.2], [6], [6]]


def test_groups_may_be_empty_or_fully_labelled():
    labels = 'id="1" name="a" tom="PoissonTOM" src_interdep="indep" srcs_weights="1.0" grp_probability="1.0"'
    found, diagnostics = sources("<sourceGroup", f'<sourceGroup tectonicRegion="None"/><sourceGroup {labels}')
    assert (len(found), diagnostics.errors, diagnostics.warnings) == (1, {}, {})
    assert gc.isenabled()


def test_the_same_depths_are_checked_against_each_layer():
    text = (TREES / "second.xml").read_text()
    point = text[text.index("<pointSource") : text.index("</sourceGroup>")]
    _, diagnostics = sources("</sourceGroup>", point.replace("other", "thin").replace(">18<", ">9<") + "</sourceGroup>")
    assert "source 'thin': depth of <hypoDepth> holds 12" in "".join(diagnostics.errors)


def test_an_error_that_many_sources_share_is_given_once():
    kites = "".join(f'<kiteFaultSource id="{number}"/>' for number in range(2000))
    _, diagnostics = sources("<sourceGroup", f'<sourceGroup cluster="true">{kites}</sourceGroup><sourceGroup')
    cluster, kite = diagnostics.errors
    assert 'cluster="true"' in cluster
    assert "source '0': a kiteFaultSource is not supported" in kite
    assert kite.endswith("The same holds for 1,999 more.")


def area(*ring):
    return Area(outline_of(np.reshape(ring, (-1, 2)).astype(float), "here"), (0, 1)).footprint[1].areas[0]


def test_a_slit_may_lead_to_a_hole():
    outer, hole = (10, 60, 14, 60, 14, 64, 10, 64), (11, 61, 11, 63, 13, 63, 13, 61)
    for slit in (11, 61, 10, 60), (11, 61, 10.5, 60.49, 10, 60):
        assert area(*outer, 10, 60, *hole, *slit) == pytest.approx(area(*outer) - area(*hole), rel=2e-3)
    with pytest.raises(InputError, match="crosses itself"):
        area(10, 60, 14, 63, 14, 60, 10, 64)


def test_a_polygon_may_span_the_antimeridian():
    assert area(179, -1, -179, -1, -179, 1, 179, 1) == pytest.approx((2 * 111.195) ** 2, rel=1e-3)


@pytest.mark.parametrize("text", ["-73.5,45.5\n-70.0,47.0\n", "-73.5,45.5,0\n-70.0,47.0,0\n"])
def test_sites_without_a_header_are_longitude_and_latitude(edited, text):
    job = edited(("job.ini", SITES, "sites_csv = sites.csv\nregion = 0 0, 1 0, 1 1"))
    (job.parent / "sites.csv").write_text(text)
    loaded = dhazard.load_job(job)
    assert (loaded.sites.longitude.tolist(), loaded.sites.latitude.tolist()) == ([-73.5, -70], [45.5, 47])
    assert "region: this key is ignored" in "".join(loaded.warnings)
    assert "no header" not in "".join(loaded.warnings)


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("sites = 110 30 -0.5", "", "sites: a depth other than 0"),
        ("sites_csv = own", "110.1,30.1,0\n110.2,30.1,2\n", "own, line 2: a depth other than 0"),
        ("sites_csv = own", "lon,lat,depth\n110.2,30.1,2\n", "own, line 2: a depth other than 0"),
        ("site_model_file = own\nregion_grid_spacing = 5", "", "a grid around a site model is not supported"),
        (
            "site_model_file = own",
            '<nrml><siteModel><site lon="1" lat="2" vs30="x"/></siteModel></nrml>',
            "own, site 1",
        ),
        ("site_model_file = own", "<nrml><siteModel/></nrml>", "it has no <site>"),
        ("site_model_file = own", '<!DOCTYPE a [<!ENTITY b "c">]><nrml/>', "declares entities"),
    ],
)
def test_sites_that_are_refused(edited, line, text, message):
    job = edited(("job.ini", SITES, line))
    (job.parent / "own").write_text(text)
    assert message in errors(job)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("motion_tree.xml", '"crust"', '"crust" applyToSources="one"'), "applyToSources is not supported in a set"),
        (("motion_tree.xml", "BooreEtAl2014", "[ModifiableGMPE]\na = {}\na.b = 1"), "[ModifiableGMPE]"),
        (("motion_tree.xml", "BooreEtAl2014", "[[BooreEtAl2014]]"), "is not supported"),
        (("motion_tree.xml", "</nrml>", "<sourceModel/></nrml>"), "<sourceModel> in <nrml>"),
        (("source_tree.xml", "second.xml slab.xml", "slab.xml slab.xml"), "names a file twice"),
        (("source_tree.xml", "<nrml", '<!DOCTYPE x [<!ENTITY a "b">]><nrml'), "declares entities"),
    ],
)
def test_trees_that_are_refused(edited, edit, message):
    assert message in errors(edited(edit))


@pytest.mark.parametrize("kind", ["bytes in a file", "bytes in a settings file", "features in a file"])
def test_the_limits_on_size_hold(monkeypatch, kind):
    monkeypatch.setitem(LIMITS, kind, 1)
    assert f"over 1 {kind}" in errors(TREES / "job.ini")
