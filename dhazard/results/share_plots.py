"""Draw how a belt's rate is shared, and the immunity that a catalogue shows."""

import math
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from dhazard.findings import InputError
from dhazard.job.loading import JobLike, load_model
from dhazard.readers.documents import Inputs
from dhazard.results.figures import COLOURS, drawing, log_axes, new_figure, say
from dhazard.sources.immunity_curves import PAPER_TABLE, read_curves
from dhazard.sources.immunity_estimate import FARTHEST, LONGEST, ImmunityEstimate
from dhazard.sources.zones.belts import ZonedBelt

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@drawing
def plot_lost_rates(job: JobLike) -> "Figure":
    """Figure 3 of Shi et al. (1991): each belt's rates, and what would be left if every zone took them by area alone.

    A zone cannot have the magnitudes above its own mmax, so that part of the belt's rate would be lost.
    """
    job = load_model(job)
    belts = [belt for own in job.sources.values() for belt in own if isinstance(belt, ZonedBelt)]
    if not belts:
        raise InputError(f'{job.path or "job"}: no source has type = "zones". There is nothing to draw.')
    columns = min(len(belts), 3)
    rows = math.ceil(len(belts) / columns)
    figure = new_figure(1 + 4.2 * columns, 1 + 3.2 * rows, job.title)
    for index, belt in enumerate(belts):
        axes, own = figure.add_subplot(rows, columns, index + 1), belt.seismicity()
        axes.set(xlabel="Magnitude", ylabel="Earthquakes a year in the bin")
        if not own.rates.any():
            axes.set(title=belt.name, xlim=own.edges[[0, -1]], yticks=[])
            say(axes, "The belt's rate is 0.")
            continue
        kept = own.rates * (belt.areas @ (belt.zone_mmax[:, None] >= own.edges[1:])) / belt.areas.sum()
        bars = {
            "x": own.edges[:-1],
            "width": np.diff(own.edges),
            "align": "edge",
            "linewidth": 0.5,
            "edgecolor": "white",
        }
        axes.bar(height=own.rates, color=COLOURS[4], label="lost if shared by area alone", **bars)  # type: ignore[arg-type]
        axes.bar(height=kept, color=COLOURS[0], label="kept", **bars)  # type: ignore[arg-type]
        log_axes(axes, "y")
        axes.set_axisbelow(True)
        top = np.flatnonzero(own.rates)[-1]
        axes.set_title(f"{belt.name}: {100 * (1 - kept[top] / own.rates[top]):.0f} % of the top bin lost")
    if drawn := [axes for axes in figure.axes if axes.containers]:
        figure.legend(*drawn[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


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
        for each in read_curves(inputs.open(PAPER_TABLE, ""), inputs.findings)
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
