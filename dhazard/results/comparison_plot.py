"""Draw a comparison of two models."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from dhazard.results.colour_scales import add_scale, classed, even_edges, hazard_edges
from dhazard.results.curve_plot import dress_curve_axes
from dhazard.results.figures import COLOURS, drawing
from dhazard.results.map_frame import MapFrame, thinned
from dhazard.results.opening import nearest_site
from dhazard.results.overlays import Overlays
from dhazard.results.wording import chance_text, measure_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@drawing
def plot_comparison(result: xr.Dataset, *, zones: Any = None, faults: Any = None, places: Any = None) -> "Figure":
    """Draw what `compare` returns: both maps and their difference, and the curves at the first few `places`."""
    maps, overlays = (
        thinned(result[["hazard_map", "difference"]]).compute(),
        Overlays.read(zones, faults, places=places),
    )
    unit, names, frame = maps["hazard_map"].attrs["units"], result["model"].to_numpy().tolist(), MapFrame(maps)
    label = measure_text(result.attrs["measure"], unit)
    heading = f"{label}, {chance_text(float(result['poe']), result.attrs['years'])}"
    figure, panels = frame.figure(2, 2, ": ".join(filter(None, [result.attrs["title"], heading])))
    style = classed(hazard_edges(maps["hazard_map"].to_numpy(), linear=unit == "1"))
    for axes, values, name in zip(panels[0], maps["hazard_map"].to_numpy(), names, strict=True):
        image = frame.field(axes, values, **style)
        axes.set_title(textwrap.fill(name, 64))
    add_scale(figure, image, panels[0], label, "min")
    difference = maps["difference"].to_numpy()
    image = frame.field(panels[1, 0], difference, **classed(even_edges(difference, symmetric=True), "RdBu_r"))
    panels[1, 0].set_title("The right map less the left")
    add_scale(figure, image, [panels[1, 0]], f"Difference in {label}")
    for axes in panels.flat[:3]:
        overlays.draw(frame, axes)

    panels[1, 1].remove()
    curves = figure.add_subplot(panels[1, 1].get_subplotspec())
    sites = (
        [(name, nearest_site(result, x, y)) for name, x, y in zip(*overlays.places, strict=True) if frame.holds(x, y)]
        if overlays.places
        else []
    )
    if not sites:
        where = np.unravel_index(np.nan_to_num(np.abs(difference)).argmax(), difference.shape)
        site = maps.isel(dict(zip(maps["difference"].dims, where, strict=True)))
        sites = [("Largest difference", nearest_site(result, float(site["lon"]), float(site["lat"])))]
    short_names = names if max(map(len, names)) < 24 else ["left map", "right map"]
    for (place, site), colour in zip(sites[:4], COLOURS, strict=False):
        for values, side, dashes in zip(site["hazard_curve"].to_numpy(), short_names, ("-", "--"), strict=True):
            curves.plot(
                site["level"], np.where(values > 0, values, np.nan), dashes, color=colour, label=f"{place}, {side}"
            )
    dress_curve_axes(curves, result)
    return figure
