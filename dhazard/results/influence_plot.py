"""Draw a sensitivity study."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from dhazard.results.colour_scales import add_scale, classed, draw_categories, even_edges
from dhazard.results.figures import COLOURS, drawing, new_figure
from dhazard.results.map_frame import MapFrame, thinned
from dhazard.results.wording import measure_text, position_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MAPS = 5


@drawing
def plot_sensitivity(result: xr.Dataset) -> "Figure":
    """Draw what `sensitivity` returns: a tornado for one site; for more, the leading set and the largest swings."""
    return _tornado(result) if result["mean"].size == 1 else _maps(thinned(result))


def _tornado(result: xr.Dataset) -> "Figure":
    mean, swings = result["mean"].item(), result["swing"].to_numpy().ravel()
    names = result["set"].to_numpy()[np.argsort(swings, kind="stable")].tolist()
    figure = new_figure(8, 1.9 + 0.55 * len(names), result.attrs["title"])
    axes = figure.subplots()
    for row, name in enumerate(names):
        own = result["conditional"].where(result["case_set"] == name, drop=True)
        values, labels = own.to_numpy().ravel(), own["case_value"].to_numpy()
        low, high = values.argmin(), values.argmax()
        middle = np.clip(mean, values[low], values[high])
        for end, colour, side in ((low, COLOURS[0], -1), (high, COLOURS[1], 1)):
            axes.barh(row, values[end] - middle, left=middle, height=0.55, color=colour)
            text = labels[end] if low != high else "no effect" * (side > 0)
            align = "left" if side > 0 else "right"
            axes.annotate(text, (values[end], row), (5 * side, 0), textcoords="offset points", ha=align, va="center")
    axes.axvline(mean, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.25)
    axes.set_yticks(range(len(names)), names)
    axes.set_xlabel(result.attrs["heading"])
    axes.set_title(f"At {position_text(result['lon'].item(), result['lat'].item())}; the mean hazard gives {mean:.3g}")
    return figure


def _maps(result: xr.Dataset) -> "Figure":
    swings, names = result["swing"].to_numpy(), result["set"].to_numpy().tolist()
    order = np.argsort(-np.nansum(swings.reshape(len(names), -1), axis=1))[:_MOST_MAPS]
    frame = MapFrame(result)
    title = ": ".join(filter(None, [result.attrs["title"], result.attrs["heading"]]))
    figure, panels = frame.figure(order.size // 2 + 1, 2, title)
    first, *others = panels.flat
    draw_categories(frame, first, result["leading"].to_numpy(), names)
    first.set_title("The set that moves the map most")
    unit = result.attrs["units"]
    for axes, index in zip(others, order, strict=False):
        image = frame.field(axes, swings[index], **classed(even_edges(swings[index]), "YlGnBu"))
        axes.set_title(f"Swing from {names[index]}")
        add_scale(
            figure,
            image,
            [axes],
            "degrees of intensity" if unit == "1" else measure_text(result.attrs["measure"], unit),
        )
    for axes in others[order.size :]:
        axes.remove()
    return figure
