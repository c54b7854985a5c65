"""Draw a store's maps: of hazard, of its uncertainty, or in classes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from dhazard.arrays import Floats
from dhazard.findings import InputError, suggestion
from dhazard.kernels.maps import ABOVE
from dhazard.results.colour_scales import add_scale, classed, even_edges, hazard_edges
from dhazard.results.figures import drawing
from dhazard.results.map_frame import MapFrame, thinned
from dhazard.results.opening import Results
from dhazard.results.overlays import Overlays, add_legend
from dhazard.results.selection import select_maps
from dhazard.results.standard import Poes, zonation_classes, zoned
from dhazard.results.wording import chance_text, measure_text, statistic_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

KINDS = ("map", "zonation", "uncertainty")
_MOST_PANELS = 12


@drawing
def plot_maps(
    store: Results,
    *,
    kind: str = "map",
    measures: Sequence[str] = (),
    poes: Poes = (),
    stat: str = "mean",
    site_class: str | None = None,
    site_factors: Any = None,
    classes: Any = None,
    sources: bool = True,
    zones: Any = None,
    faults: Any = None,
    borders: Any = None,
    epicentres: Any = None,
    places: Any = None,
) -> "Figure":
    """A figure with a map for each measure and probability that `select_maps` picks; at most 12.

    kind: "map"; "zonation", in degrees of intensity and the standard's PGA classes, or in the table `classes`; or
        "uncertainty", from the lowest stored quantile to the highest.
    sources: whether to outline a store's own zones and faults, unless `zones` or `faults` replace them.
    zones, faults, borders: GIS files to draw. epicentres: a catalogue. places: a table of name, lon and lat.
    """
    if kind not in KINDS:
        raise InputError(f"--kind: '{kind}' is unknown. {suggestion(kind, (*KINDS, 'curves', 'spectra'))}")
    if classes is not None and kind != "zonation":
        raise InputError("--classes: they apply to a zonation only. Give --kind zonation too.")
    if stat != "mean" and kind == "uncertainty":
        raise InputError("--stat: the uncertainty spans all stored quantiles. Leave it out.")
    picked = select_maps(
        store,
        measures=measures,
        poes=poes,
        stat=None if kind == "uncertainty" else stat,
        site_class=site_class,
        site_factors=site_factors,
    )
    if kind == "zonation" and not measures:
        picked = zoned(picked, classes)
    rows = [thinned(each[["hazard_map", "map_flag"]]) for each in picked.values()]
    rows = rows[: max(_MOST_PANELS // rows[0].sizes["poe"], 1)] if not measures else rows
    if (count := len(rows) * rows[0].sizes["poe"]) > _MOST_PANELS:
        raise InputError(f"plot: {count} maps are too many for one picture. Pick some with --measure or --poe.")
    model = store if sources and not isinstance(store, xr.DataTree) else None
    overlays = Overlays.read(zones, faults, borders, epicentres, places, model)
    frame, left_out = (
        MapFrame(rows[0]),
        f" (the first {len(rows)} of {len(picked)} measures)" * (len(rows) < len(picked)),
    )
    figure, panels = frame.figure(len(rows), rows[0].sizes["poe"], rows[0].attrs["title"] + left_out)
    for row, own_panels in zip(rows, panels, strict=True):
        row = row.compute()
        if kind == "uncertainty":
            _draw_spread(figure, frame, own_panels, row)
        else:
            _draw_values(figure, frame, own_panels, row, zonation_classes(row, classes) if kind == "zonation" else None)
        extras = [statistic_text(stat)] * (stat != "mean") + [f"site class {site_class}"] * bool(site_class)
        for axes, poe in zip(own_panels, row["poe"].to_numpy(), strict=True):
            axes.set_title(
                ", ".join([measure_text(row.attrs["measure"]), chance_text(poe, row.attrs["years"]), *extras])
            )
            overlays.draw(frame, axes)
    add_legend(figure)
    return figure


def _draw_values(
    figure: "Figure",
    frame: MapFrame,
    panels: Sequence["Axes"],
    row: xr.Dataset,
    classes: tuple[list[str], Floats] | None,
) -> None:
    values, unit = row["hazard_map"][0].to_numpy(), row["hazard_map"].attrs["units"]
    edges = hazard_edges(values, linear=unit == "1")
    if classes:
        values = np.where(np.isnan(values), np.nan, np.digitize(values, classes[1].astype(values.dtype)))
        edges = np.arange(len(classes[0]) + 1) - 0.5
    # A site above the highest level has no value, but must not look as if it had no hazard.
    above = row["map_flag"][0].to_numpy() == ABOVE
    for axes, layer in zip(panels, np.where(above, 2 * edges[-1], values), strict=True):
        image = frame.field(axes, layer, **classed(edges))
    label = measure_text(row.attrs["measure"], unit) + "\npurple: above the highest level" * bool(above.any())
    scale = add_scale(
        figure, image, panels, label, (("min", "both"), ("neither", "max"))[bool(classes)][int(above.any())]
    )
    if classes:
        scale.set_ticks(range(len(classes[0])), labels=classes[0])
        scale.minorticks_off()


def _draw_spread(figure: "Figure", frame: MapFrame, panels: Sequence["Axes"], row: xr.Dataset) -> None:
    names = row["stat"].to_numpy().tolist()
    if len(quantiles := sorted(names[1:], key=lambda name: float(name[1:]))) < 2:
        raise InputError("--kind: the store has fewer than two quantiles. Run the job with quantiles = [0.16, 0.84].")
    low, high = (row["hazard_map"][names.index(name)].to_numpy() for name in (quantiles[0], quantiles[-1]))
    linear = row["hazard_map"].attrs["units"] == "1"
    low = np.where(low > 0, low, np.nan)
    spread = high - low if linear else 100 * (high / low - 1)
    for axes, layer in zip(panels, spread, strict=True):
        image = frame.field(axes, layer, **classed(even_edges(spread), "YlGnBu"))
    add_scale(figure, image, panels, f"{'Degrees' if linear else '%'} by which {quantiles[-1]} exceeds {quantiles[0]}")
