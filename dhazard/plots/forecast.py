"""Draw a fault forecast."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from dhazard.plots.style import COLOURS, drawing, new_figure
from dhazard.sources.faults.forecast import Forecast
from dhazard.sources.faults.renewal import chance_within

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@drawing
def plot_forecast(forecasts: Mapping[str, Forecast]) -> "Figure":
    """For each rupture alone: the density of its intervals, its chance in a window, and its palaeo-magnitudes."""
    columns = 3 if any(each._rupture.palaeo for each in forecasts.values()) else 2
    figure = new_figure(4.3 * columns, 0.3 + 2.9 * len(forecasts))
    for (name, each), panels in zip(
        forecasts.items(), figure.subplots(len(forecasts), columns, squeeze=False), strict=True
    ):
        longest = min(each.details.get("longest_interval", np.inf), 6 * each.mean_interval)
        times = np.linspace(0, 1.05 * max(longest, np.nan_to_num(each.elapsed) + each.years), 1500)
        panels[0].stairs(
            -np.diff(np.exp(each._intervals(times))) / np.diff(times), times, color=COLOURS[0], linewidth=1.5
        )
        panels[0].set(xlabel="Years between events", ylabel="Density (a year)", title=f"{name}: {each.model}")
        panels[1].plot(times, chance_within(each._intervals, times, each.years))
        panels[1].set(xlabel="Years elapsed", ylabel=f"Probability in {each.years:g} years", ylim=(0, None))
        panels[1].set_title(f"In the window: {each.probability:.3g}")
        if not np.isnan(each.elapsed):
            panels[0].axvspan(
                each.elapsed, each.elapsed + each.years, color=COLOURS[1], alpha=0.6, linewidth=0, label="the window"
            )
            panels[0].legend()
            panels[1].plot(each.elapsed, each.probability, "o", color=COLOURS[1], clip_on=False)
        if palaeo := each._rupture.palaeo:
            panels[2].hist(palaeo.magnitudes.ravel(), 60, density=True)
            panels[2].set(xlabel="Mw of the palaeo-earthquakes", ylabel="Density")
            panels[2].set_title(f"{each.moment_rate:.3g} N m a year; sigma {palaeo.magnitudes.std():.2f}")
        elif columns == 3:
            panels[2].remove()
    return figure
