"""Colour scales in round classes. All are safe for colour-blind readers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.captions import NO_HAZARD, NO_VALUE
from dhazard.kernels.maps import ABOVE, BELOW
from dhazard.plots.style import COLOURS, legend_text, say

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MASKED, ABOVE_RANGE = "0.85", "#4b0082"
_MOST_CLASSES = 12
_STATES: dict[int | None, tuple[str, str, str, str]] = {
    BELOW: ("white", "white", "below the lowest level", NO_HAZARD),
    ABOVE: (ABOVE_RANGE, "purple", "above the highest level", "The hazard is above the highest level."),
    None: (MASKED, "grey", NO_VALUE, f"Every site is {NO_VALUE}."),
}
"""Why a site has no value, by its flag: its colour, the colour's name, a label, and a note for a map of such sites."""
_SERIES = (
    (0.25, [1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8]),
    (0.5, [1, 1.5, 2, 3, 4, 5, 7]),
    (0.5, [1, 2, 3, 5]),
)


def hazard_edges(values: Floats, linear: bool) -> Floats:
    """Class limits from the finest round series whose highest dozen span most of the positive values."""
    values = values[values > 0] if (values > 0).any() else np.array([1.0])
    for step, mantissas in _SERIES:
        candidates = np.arange(0, 21, step) if linear else np.outer(10.0 ** np.arange(-20, 9), mantissas).ravel()
        first = max(int(np.searchsorted(candidates, values.min(), side="right")) - 1, 0)
        last = int(np.searchsorted(candidates, values.max(), side="right"))
        if last - np.searchsorted(candidates, np.quantile(values, 0.2)) < _MOST_CLASSES:
            break
    return candidates[max(min(first, last - 2), last - _MOST_CLASSES, 0) : last + 1]


def even_edges(values: Floats, symmetric: bool = False) -> Floats:
    """Even class limits from 0 up; or about 0, with one class in the middle that holds it."""
    from matplotlib.ticker import MaxNLocator

    largest = float(np.nan_to_num(np.abs(values)).max()) or 1.0
    edges = np.asarray(MaxNLocator(6 if symmetric else 10, steps=[1, 2, 2.5, 5, 10]).tick_values(0, largest))
    return np.r_[-edges[:0:-1], -edges[1] / 5, edges[1] / 5, edges[1:]] if symmetric else edges


def classed(edges: Floats, colours: str = "YlOrRd") -> dict[str, Any]:
    """The style for `MapFrame.field`."""
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm, ListedColormap

    # The darkest blue would look like the purple of sites above the levels.
    ramp = ListedColormap(colormaps[colours](np.linspace(0, 0.8 if colours == "YlGnBu" else 1, 256)))
    scale = ramp.with_extremes(under="white", over=ABOVE_RANGE, bad=MASKED)
    return {"cmap": scale, "norm": BoundaryNorm(edges * (1 + 1e-9 * (edges == edges[-1])), scale.N)}


def add_scale(figure: "Figure", image: Any, panels: Sequence["Axes"], label: str, extend: str = "neither") -> Any:
    ticks = image.norm.boundaries
    return figure.colorbar(
        image, ax=list(panels), label=label, ticks=ticks, format="%.4g", extend=extend, shrink=0.85, pad=0.02
    )


def draw_maps(
    frame: Any,
    panels: Sequence["Axes"],
    values: Floats,
    flags: Floats,
    edges: Floats,
    label: str,
    colours: str = "YlOrRd",
    extend: str = "neither",
) -> Any:
    """A map of `values` (panel, ...) in each panel, and their colour scale, which is returned.

    A site with no value gets the colour of its flag: little hazard, much hazard and no result never look alike.
    """
    flags, span = np.where(np.isnan(values) | (values == 0), flags, 0), edges[-1] - edges[0]
    under = 0 if edges[0] > 0 else edges[0] - span
    shown = np.select([flags == ABOVE, flags == BELOW], [edges[-1] + span, under], values)
    for axes, layer, own in zip(panels, shown, flags, strict=True):
        image = frame.field(axes, layer, **classed(edges, colours))
        _say_if_blank(axes, own)
    keys = [f"{_STATES[state][1]}: {_STATES[state][2]}" for state in _states(flags)]
    if ((flags == 0) & (values < edges[0])).any():
        keys = [key.replace(_STATES[BELOW][2], "lower than the scale") for key in keys]
    scale = add_scale(panels[0].get_figure(root=True), image, panels, "\n".join([label, *keys]), extend)  # type: ignore[arg-type]
    if not (flags == 0).any():  # No colour of the scale is in use, so its numbers would mislead.
        scale.set_ticks([])
        scale.minorticks_off()
    return scale


def _states(flags: Floats) -> list[int | None]:
    return [state for state in _STATES if (np.isnan(flags) if state is None else flags == state).any()]


def _say_if_blank(axes: "Axes", flags: Floats) -> None:
    states: list[int | None] = [state for state in _states(flags) if state is not None] or [None]
    if not (flags == 0).any() and len(states) == 1:
        say(axes, _STATES[states[0]][3])


def draw_categories(frame: Any, axes: "Axes", indices: Floats, flags: Floats, names: Sequence[str]) -> None:
    """A map of which of several things applies at each site, with a legend. Where none does, the flag says why."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    colours = [*COLOURS[:6], COLOURS[7], *colormaps["tab20b"](np.arange(20) * 7 % 20)]
    known = np.isfinite(indices)
    present, counts = np.unique(indices[known].astype(int), return_counts=True)
    order, flags = present[np.argsort(-counts, kind="stable")].tolist(), np.where(known, 0, flags)
    kinds = [(indices == index, colour, names[index]) for index, colour in zip(order, colours, strict=False)]
    kinds += [(np.isin(indices, order[len(colours) :]), "0.4", "others"), (~known & (flags == 0), "#fff7d6", "none")]
    kinds += [(np.isnan(flags) if key is None else flags == key, each[0], each[2]) for key, each in _STATES.items()]
    sites, shades, labels = zip(*(kind for kind in kinds if kind[0].any()), strict=True)
    frame.field(axes, np.argmax(sites, axis=0), cmap=ListedColormap(shades), vmin=-0.5, vmax=len(shades) - 0.5)
    _say_if_blank(axes, flags)
    handles = [Patch(facecolor=colour, edgecolor="0.5", linewidth=0.4) for colour in shades]
    size = 9 if len(labels) < 16 else 7
    axes.legend(handles, map(legend_text, labels), loc="center left", bbox_to_anchor=(1, 0.5), fontsize=size)
