"""Draw a store's hazard maps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from dhazard.findings import InputError
from dhazard.kernels.maps import ABOVE
from dhazard.results.colour_scales import add_scale, classed, hazard_edges
from dhazard.results.figures import drawing
from dhazard.results.map_frame import MapFrame, thinned
from dhazard.results.opening import maps_at, open_results, pick_measure, pick_statistic
from dhazard.results.overlays import Overlays, PathLike, add_legend
from dhazard.results.wording import chance_text, measure_text, statistic_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12


@drawing
def plot_maps(
    store: PathLike,
    *,
    measures: Sequence[str] = (),
    poes: Sequence[float] = (),
    stat: str = "mean",
    zones: PathLike | None = None,
    faults: PathLike | None = None,
    epicentres: PathLike | None = None,
) -> "Figure":
    """A figure with a map for each measure and probability; by default all that are stored.

    `zones` and `faults` are GIS files to outline, and `epicentres` is a catalogue.
    """
    results = open_results(store)
    datasets = [pick_statistic(pick_measure(results, name), stat) for name in measures or results.attrs["measures"]]
    rows = [thinned(maps_at(dataset, poes)) for dataset in datasets]
    if (count := len(rows) * rows[0].sizes["poe"]) > _MOST_PANELS:
        raise InputError(f"plot: {count} maps are too many for one picture. Pick some with --measure or --poe.")
    frame, overlays = MapFrame(rows[0]), Overlays.read(zones, faults, epicentres=epicentres)
    figure, panels = frame.figure(len(rows), rows[0].sizes["poe"], results.attrs["title"])
    for row, own_panels in zip(rows, panels, strict=True):
        _draw_row(figure, frame, own_panels, row.compute(), stat)
    for axes in panels.flat:
        overlays.draw(frame, axes)
    add_legend(figure)
    return figure


def _draw_row(figure: "Figure", frame: MapFrame, panels: Sequence["Axes"], row: xr.Dataset, stat: str) -> None:
    values, unit, measure = row["hazard_map"].to_numpy(), row["hazard_map"].attrs["units"], row.attrs["measure"]
    edges = hazard_edges(values, linear=unit == "1")
    # A site above the highest level has no value, but must not look as if it had no hazard.
    above = row["map_flag"].to_numpy() == ABOVE
    for axes, poe, layer in zip(panels, row["poe"].to_numpy(), np.where(above, 2 * edges[-1], values), strict=True):
        image = frame.field(axes, layer, **classed(edges))
        heading = f"{measure_text(measure)}, {chance_text(poe, row.attrs['years'])}"
        axes.set_title(heading + ("" if stat == "mean" else f", {statistic_text(stat)}"))
    label = measure_text(measure, unit) + "\npurple: above the highest level" * bool(above.any())
    add_scale(figure, image, panels, label, "both" if above.any() else "min")
