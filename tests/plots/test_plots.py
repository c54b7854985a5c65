import numpy as np
import pytest

import dhazard
from tests.attenuation.test_relations import rows_in_lg
from tests.helpers import make_job
from tests.stores import HOSTILE


@pytest.mark.parametrize(
    "options", ["--kind map", "--kind zonation --poe rare", "--kind uncertainty", "--lon 110 --lat 35"]
)
def test_every_kind_keeps_the_title_as_text(store, command, tmp_path, options):
    assert command("plot", store, "--measure", "PGA", "--out", tmp_path / "picture.svg", *options.split()).status == 0
    assert "&lt;script&gt;alert(1)&lt;/script&gt; =1+1 $x^$" in (tmp_path / "picture.svg").read_text()


def test_zonation_puts_each_site_in_its_class(store):
    values = dhazard.open_results(store)["intensity"]["hazard_map"][0, 0].to_numpy()
    drawn = (
        dhazard.plot_maps(store, kind="zonation", measures=["intensity"], poes=[0.1]).axes[0].collections[0].get_array()
    )
    np.testing.assert_array_equal(drawn.filled(np.nan), np.maximum(np.floor(values + 0.5) - 5, 0))


def test_a_missing_chinese_font_is_named(site_store, monkeypatch):
    monkeypatch.setattr("dhazard.plots.style._CHINESE_FONTS", ())
    with pytest.warns(dhazard.HazardWarning, match="Noto Sans CJK SC"):
        assert dhazard.plot_curves(site_store).get_suptitle() == HOSTILE


def test_a_spectrum_joins_the_maps_by_period(tmp_path):
    span = {"min": 0.01, "max": 8, "count": 40}
    job = make_job(
        hazard={"levels": {"SA(1)": span, "PGA": span}}, attenuation=rows_in_lg("PGA") + rows_in_lg("SA(1)", factor=2)
    )
    periods, values = (
        dhazard.plot_curves(dhazard.run(job, tmp_path / "store"), spectra=True).axes[0].lines[0].get_data()
    )
    assert periods.tolist() == [0, 1] and values[1] == pytest.approx(2 * values[0], rel=0.005)
