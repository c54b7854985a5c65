"""Draw a store's hazard maps."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
import xarray as xr

from dhazard.arrays import Floats
from dhazard.findings import InputError, suggestion
from dhazard.readers.documents import Inputs
from dhazard.readers.shapes import move_beside, read_shapes
from dhazard.readers.tables import read_table
from dhazard.results.opening import open_results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]

_MOST_PANELS = 12
_MOST_PIXELS = 1500
"""Along a side of a map. A finer grid is thinned."""


def plot_maps(
    store: PathLike,
    *,
    measures: Sequence[str] = (),
    poes: Sequence[float] = (),
    zones: PathLike | None = None,
    faults: PathLike | None = None,
    epicentres: PathLike | None = None,
) -> "Figure":
    """A figure with a map of the mean hazard for each measure and probability; by default all that are stored.

    `zones` and `faults` are GeoJSON files to outline. `epicentres` is a table with lon, lat and magnitude.
    """
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError('plot: matplotlib is missing. Install it, or dhazard with the extra "plot".') from None
    results = open_results(store)
    rows = [_select(results, str(store), measure, poes) for measure in measures or results.attrs["measures"]]
    columns = rows[0].sizes["poe"]
    if len(rows) * columns > _MOST_PANELS:
        raise InputError(
            f"{store}: {len(rows) * columns} maps are too many for one picture. Pick with --measure or --poe."
        )

    longitude, latitude = rows[0]["lon"].to_numpy(), rows[0]["lat"].to_numpy()
    if "site" in rows[0].dims:
        longitude = longitude[0] + (longitude - longitude[0] + 180) % 360 - 180
    limits = [_limits(values, gridded="site" not in rows[0].dims) for values in (longitude, latitude)]
    stretch = 1 / max(math.cos(math.radians(np.mean(limits[1]))), 0.1)
    height = 5.6 * np.clip(stretch * np.ptp(limits[1]) / np.ptp(limits[0]), 0.4, 1.4)
    figure = Figure(figsize=(6 * columns + 1, (height + 0.7) * len(rows) + 0.7), layout="constrained")
    overlays = _read_overlays(zones, faults, epicentres, float(np.mean(limits[0])))
    for row, panels in zip(rows, figure.subplots(len(rows), columns, squeeze=False), strict=True):
        _draw_row(figure, panels, row, longitude, latitude)
        for axes in panels:
            _draw_overlays(axes, overlays)
            axes.set(xlim=limits[0], ylim=limits[1], aspect=stretch)
            axes.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "WE"))
            axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "SN"))
    figure.suptitle(results.attrs["title"], parse_math=False, fontweight="bold", wrap=True)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=len(handles), frameon=False)
    return figure


def _select(results: xr.DataTree, store: str, measure: str, poes: Sequence[float]) -> xr.Dataset:
    if measure not in results.children:
        raise InputError(f"{store}: there is no measure '{measure}'. {suggestion(measure, results.children)}")
    dataset = results[measure].to_dataset().sel(stat="mean")
    stored = dataset["poe"].to_numpy().tolist()
    if unknown := [poe for poe in poes if poe not in stored]:
        raise InputError(f"{store}: there is no map for poe {unknown[0]:g}. Use one of: {str(stored)[1:-1]}.")
    steps = {name: math.ceil(dataset.sizes[name] / _MOST_PIXELS) for name in ("lon", "lat") if name in dataset.dims}
    return dataset[["hazard_map", "map_flag", "level"]].sel(poe=list(poes) or stored).thin(steps).compute()


def _limits(values: Floats, gridded: bool) -> tuple[float, float]:
    span = float(np.ptp(values))
    margin = span / (values.size - 1) / 2 if gridded and span else max(0.08 * span, 0.5)
    return float(values.min() - margin), float(values.max() + margin)


def _degrees(value: float, hemispheres: str) -> str:
    return f"{abs(value):g}°{hemispheres[int(value >= 0)]}"


def _draw_row(figure: "Figure", panels: Sequence["Axes"], row: xr.Dataset, longitude: Floats, latitude: Floats) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm

    levels, unit = row["level"].to_numpy(), row["hazard_map"].attrs["units"]
    values = row["hazard_map"].to_numpy()
    edges = _class_edges(values[values > 0] if (values > 0).any() else levels, linear=unit == "1")
    # A site above the highest level has no value, but must not look as if it had no hazard.
    above = row["map_flag"].to_numpy() == 1
    values = np.where(above, 2 * edges[-1], values)
    colours = colormaps["YlOrRd"].with_extremes(under="white", over="#4b0082", bad="0.85")
    style: dict[str, Any] = {"cmap": colours, "norm": BoundaryNorm(edges, colours.N)}
    for axes, poe, layer in zip(panels, row["poe"].to_numpy(), values, strict=True):
        if layer.ndim == 2 and min(layer.shape) > 1:
            image: Any = axes.pcolormesh(longitude, latitude, layer, rasterized=True, **style)
        else:
            x, y = np.meshgrid(longitude, latitude) if layer.ndim == 2 else (longitude, latitude)
            image = axes.scatter(
                x,
                y,
                c=layer,
                s=70 if x.size < 300 else 8,
                edgecolors="0.3",
                linewidths=0.4,
                zorder=3,
                **style,
            )
        measure = row.attrs["measure"]
        axes.set_title(f"{measure[0].upper()}{measure[1:]}, {100 * poe:g} % in {row.attrs['years']:g} years")
    label = row["hazard_map"].attrs["long_name"] + ("" if unit == "1" else f" ({unit})")
    if above.any():
        label += f"\npurple: above the highest level, {levels[-1]:g}"
    extend = "both" if above.any() else "min"
    figure.colorbar(image, ax=list(panels), label=label, ticks=edges, format="%g", extend=extend, shrink=0.9, pad=0.02)


def _class_edges(values: Floats, linear: bool) -> Floats:
    """Round class limits, of which the highest dozen span the values."""
    for step, mantissas in (
        (0.25, [1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8]),
        (0.5, [1, 1.5, 2, 3, 4, 5, 7]),
    ):
        candidates = np.arange(0, 21, step) if linear else np.outer(10.0 ** np.arange(-8, 5), mantissas).ravel()
        first = max(int(np.searchsorted(candidates, values.min(), side="right")) - 1, 0)
        last = int(np.searchsorted(candidates, values.max(), side="right"))
        if last - first <= 12:
            break
    return candidates[max(min(first, last - 2), last - 12, 0) : last + 1]


def _read_overlays(
    zones: PathLike | None, faults: PathLike | None, epicentres: PathLike | None, middle: float
) -> dict[str, Floats]:
    """Lines (point, 2), parted by NaN, and epicentres (event, 3), all on the map's side of the date line."""
    inputs, overlays = Inputs(), {}
    for label, path in (("source zones", zones), ("faults", faults)):
        if path is not None:
            _, shapes = read_shapes(inputs.open(Path(path), label), inputs.findings, lines=True)
            moved = [move_beside(shape, middle) for shape in shapes if shape]
            lines = shapely.get_parts([shape.boundary if shape.area else shape for shape in moved])
            points = [point for line in lines for point in (*line.coords, (np.nan, np.nan))]
            overlays[label] = np.reshape(points, (-1, 2))
    if epicentres is not None:
        table = read_table(inputs.open(Path(epicentres), "epicentres"), inputs.findings, ["lon", "lat", "magnitude"])
        longitude, latitude = table.positions()
        longitude = middle + (longitude - middle + 180) % 360 - 180
        overlays["epicentres"] = np.column_stack([longitude, latitude, table.numbers("magnitude", -3, 10)])
    inputs.findings.raise_faults()
    return overlays


def _draw_overlays(axes: "Axes", overlays: dict[str, Floats]) -> None:
    for label, colour, width in (("faults", "#2166ac", 0.5), ("source zones", "0.15", 0.6)):
        if label in overlays:
            axes.plot(*overlays[label].T, color=colour, linewidth=width, label=label)
    if "epicentres" in overlays:
        longitude, latitude, magnitude = overlays["epicentres"].T
        label = f"earthquakes, M {magnitude.min():g} to {magnitude.max():g}"
        sizes = 70 * 2.2 ** (magnitude - magnitude.max())
        axes.scatter(
            longitude,
            latitude,
            s=sizes,
            facecolors="white",
            edgecolors="black",
            linewidths=0.7,
            label=label,
            zorder=2.5,
        )
