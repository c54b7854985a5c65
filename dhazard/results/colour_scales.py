"""Colour scales in round classes. All are safe for colour-blind readers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.results.figures import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MASKED, ABOVE_RANGE = "0.85", "#4b0082"
_MOST_CLASSES = 12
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

    largest = float(np.nanmax(np.abs(values), initial=0)) or 1.0
    edges = np.asarray(MaxNLocator(6 if symmetric else 10, steps=[1, 2, 2.5, 5, 10]).tick_values(0, largest))
    return np.r_[-edges[:0:-1], -edges[1] / 5, edges[1] / 5, edges[1:]] if symmetric else edges


def classed(edges: Floats, colours: str = "YlOrRd") -> dict[str, Any]:
    """The style for `MapFrame.field`."""
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm

    scale = colormaps[colours].with_extremes(under="white", over=ABOVE_RANGE, bad=MASKED)
    return {"cmap": scale, "norm": BoundaryNorm(edges * (1 + 1e-9 * (edges == edges[-1])), scale.N)}


def add_scale(figure: "Figure", image: Any, panels: Sequence["Axes"], label: str, extend: str = "neither") -> Any:
    ticks = image.norm.boundaries
    return figure.colorbar(
        image, ax=list(panels), label=label, ticks=ticks, format="%.4g", extend=extend, shrink=0.85, pad=0.02
    )


def draw_categories(frame: Any, axes: "Axes", indices: Floats, names: Sequence[str]) -> None:
    """A map of which of several things applies at each site, with a legend. NaN is none."""
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    colours = [*COLOURS[:6], COLOURS[7], *colormaps["tab20b"](np.arange(20) * 7 % 20)]
    present, counts = np.unique(indices[np.isfinite(indices)].astype(int), return_counts=True)
    shown = present[np.argsort(-counts, kind="stable")][: len(colours)]
    ranks = np.full(len(names) + 1, shown.size, float)
    ranks[shown], ranks[-1] = np.arange(shown.size), np.nan
    scale = ListedColormap([*colours[: shown.size], "white"]).with_extremes(bad=MASKED)
    frame.field(axes, ranks[np.nan_to_num(indices, nan=-1).astype(int)], cmap=scale, vmin=-0.5, vmax=shown.size + 0.5)
    entries: list[tuple[Any, str]] = [(scale(rank), names[index]) for rank, index in enumerate(shown.tolist())]
    entries += [("white", "others")] * (present.size > shown.size) + [(MASKED, "none")] * bool(np.isnan(indices).any())
    handles = [Patch(facecolor=colour, edgecolor="0.5", linewidth=0.4) for colour, _ in entries]
    size = 9 if len(entries) < 16 else 7
    axes.legend(handles, [name for _, name in entries], loc="center left", bbox_to_anchor=(1, 0.5), fontsize=size)
