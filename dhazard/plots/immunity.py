"""Draw the immunity that a catalogue shows, beside the curves of the paper."""

import math
from itertools import groupby
from typing import TYPE_CHECKING

from dhazard.plots.style import drawing, new_figure
from dhazard.readers.documents import Inputs
from dhazard.sources.immunity_curves import PAPER_TABLE, read_curves
from dhazard.sources.immunity_estimate import FARTHEST, LONGEST, ImmunityEstimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@drawing
def plot_immunity(estimate: ImmunityEstimate) -> "Figure":
    """Later events by time and distance from the earlier ones, and the estimated curves beside the paper's."""
    curves = [(key, list(rows)) for key, rows in groupby(estimate.table, lambda row: tuple(row.values())[:6])]
    figure = new_figure(12, 4.5 + 2.8 * math.ceil(len(curves) / 3))
    halves = figure.add_gridspec(2, 1, height_ratios=[4.5, 2.8 * math.ceil(len(curves) / 3)])
    top, bottom = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    earlier, later, years, km = estimate.pairs.T
    for axes, own, title in zip(
        top.subplots(1, 2), (earlier >= 8, earlier < 8), ("After M 8 and up", "After M 7 to 8"), strict=True
    ):
        for chosen, size, label in ((later < 7, 4, "M 6 to 7"), (later >= 7, 7, "M 7 and up")):
            axes.plot(
                km[own & chosen], years[own & chosen], "o", markersize=size, alpha=0.8, label=label, clip_on=False
            )
        axes.set(
            xlim=(0, FARTHEST),
            ylim=(0, LONGEST),
            xlabel="Km from the earlier event",
            ylabel="Years after it",
            title=title,
        )
    top.legend(*top.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    inputs = Inputs()
    paper = {
        (*each.after, *each.on, *each.years): each
        for each in read_curves(inputs.open(PAPER_TABLE, ""), inputs.diagnostics)
    }
    for index, (key, rows) in enumerate(curves):
        axes, theirs = bottom.add_subplot(math.ceil(len(curves) / 3), 3, index + 1), paper[key]
        axes.plot([row["distance"] for row in rows], [row["factor"] for row in rows], ".-", label="estimated")
        axes.plot([*theirs.distances, theirs.distances[-1], FARTHEST], [*theirs.factors, 1, 1], "--", label="the paper")
        pairs = sum(row["count"] for row in rows[1:-1])
        axes.set(xlabel="Km", ylabel="Factor")
        axes.set_title(f"M {key[2]:g}+, {key[4]:g}-{key[5]:g} years after M {key[0]:g}: {pairs} pairs", fontsize=10)
    bottom.axes[0].legend()
    return figure
