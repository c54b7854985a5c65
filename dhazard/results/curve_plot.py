"""Draw hazard curves."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from dhazard.kernels.maps import target_rates
from dhazard.results.figures import log_axes
from dhazard.results.wording import chance_text, measure_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOWEST_RATE = 1e-6


def dress_curve_axes(axes: "Axes", dataset: xr.Dataset) -> None:
    """Scales, labels, legend, and a line at each of the dataset's probabilities."""
    unit, years, poes = dataset["level"].attrs["units"], dataset.attrs["years"], np.atleast_1d(dataset["poe"])
    targets = target_rates(poes, years)
    for poe, rate in zip(poes, targets, strict=True):
        axes.axhline(rate, color="0.4", linewidth=0.6, linestyle=":")
        axes.annotate(
            chance_text(poe, years),
            (0, rate),
            (3, 2),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            fontsize=7,
            color="0.3",
        )
    log_axes(axes, "y" if unit == "1" else "xy")
    axes.set_ylim(min(_LOWEST_RATE, targets.min() / 10), max(2 * axes.dataLim.y1, 10 * targets.max()))
    axes.set(xlabel=measure_text(dataset.attrs["measure"], unit), ylabel="Annual rate of exceedance")
    axes.legend(loc="upper right")
