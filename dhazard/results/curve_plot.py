"""Draw hazard curves and uniform hazard spectra."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from dhazard.arrays import Floats
from dhazard.findings import InputError
from dhazard.kernels.maps import target_rates
from dhazard.results.figures import COLOURS, drawing, log_axes, new_figure
from dhazard.results.opening import Results, nearest_site
from dhazard.results.overlays import Overlays
from dhazard.results.selection import select_maps
from dhazard.results.standard import Poes
from dhazard.results.wording import chance_text, measure_text, position_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOWEST_RATE = 1e-6


@drawing
def plot_curves(
    store: Results,
    sites: Sequence[tuple[float, float]] = (),
    *,
    places: Any = None,
    measures: Sequence[str] = (),
    poes: Poes = (),
    spectra: bool = False,
) -> "Figure":
    """Mean curves, in a band from the lowest quantile to the highest; or with `spectra` uniform hazard spectra.

    They are those of the stored sites nearest to `sites` (longitude, latitude) and to the table `places`. With
    neither, a list's first few sites are drawn.
    """
    picked = select_maps(store, measures=measures, poes=poes)
    first = next(iter(picked.values()))
    points = [("", *site) for site in sites] + list(zip(*(Overlays.read(places=places).places or ()), strict=True))
    if not points and "site" not in first.dims:
        raise InputError("plot: curves need a place on the grid. Give --lon and --lat, or --places.")
    if not points:
        names = first["name"].to_numpy() if "name" in first.coords else [""] * first.sizes["site"]
        points = list(zip(names, first["lon"].to_numpy(), first["lat"].to_numpy(), strict=True))
    at_sites = {}
    for name, longitude, latitude in points[: len(COLOURS)]:
        own = {measure: nearest_site(each, longitude, latitude).compute() for measure, each in picked.items()}
        site = next(iter(own.values()))
        at_sites[f"{name} {position_text(float(site['lon']), float(site['lat']))}".strip()] = own
    panels = list(at_sites) if spectra else list(picked)[:12]
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    left_out = f" (the first {len(at_sites)} of {len(points)} sites)" * (len(points) > len(at_sites))
    figure = new_figure(1.5 + 5 * columns, 0.8 + 4.2 * rows, first.attrs["title"] + left_out)
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        if spectra:
            draw_spectra(
                axes, {measure: each["hazard_map"] for measure, each in at_sites[panel].items()}, first.attrs["years"]
            )
            axes.set_title(panel)
            continue
        for (label, own), colour in zip(at_sites.items(), COLOURS, strict=False):
            draw_banded(axes, own[panel]["level"].to_numpy(), own[panel]["hazard_curve"], label, colour)
        dress_curve_axes(axes, picked[panel])
    return figure


def draw_banded(axes: "Axes", positions: Floats, values: xr.DataArray, label: str, colour: str, **style: Any) -> None:
    """The mean of `values` (stat, position), and a band over its quantiles."""
    lines, names = np.where(values > 0, values, np.nan), values["stat"].to_numpy().tolist()
    axes.plot(positions, lines[0], color=colour, label=label, **style)
    if len(names) > 1:
        quantiles = values.to_numpy()[1:]
        band = "quantiles " + ", ".join(name[1:] for name in names[1:])
        is_first = band not in axes.get_legend_handles_labels()[1]
        axes.fill_between(
            positions,
            quantiles.min(axis=0),
            quantiles.max(axis=0),
            color=colour,
            alpha=0.2,
            linewidth=0,
            label=band * is_first,
        )


def spectral_periods(measures: Iterable[str]) -> dict[str, float]:
    """The accelerations among `measures`, by rising period. PGA has 0."""
    periods = {
        name: 0 if name.upper() == "PGA" else float(name[3:-1])
        for name in measures
        if name.upper()[:2] == "SA" or name.upper() == "PGA"
    }
    return dict(sorted(periods.items(), key=lambda item: item[1]))


def draw_spectra(axes: "Axes", values: Mapping[str, xr.DataArray], years: float) -> None:
    """From each measure's values (stat, poe)."""
    if len(periods := spectral_periods(values)) < 2:
        raise InputError('spectra: there are fewer than two periods. Add levels such as "SA(0.2)" to the job.')
    spectra = xr.concat([values[name].reset_coords(drop=True) for name in periods], "period").transpose(
        "poe", "stat", "period"
    )
    for index, spectrum in enumerate(spectra):
        label = chance_text(float(spectrum["poe"]), years)
        draw_banded(axes, np.array(list(periods.values())), spectrum, label, COLOURS[index % len(COLOURS)], marker=".")
    axes.set(xlabel="Period (s); PGA at 0", ylabel="Spectral acceleration (g)", xlim=(0, None), ylim=(0, None))
    axes.legend()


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
