"""The rates of a smoothed source, cell by cell."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from dhazard.catalog.magnitudes import tidy
from dhazard.engine.labels import site_coordinates
from dhazard.findings import InputError, suggestion
from dhazard.job.loading import JobLike, load_model
from dhazard.job.sites import SiteGrid
from dhazard.results.colour_scales import add_scale, classed, hazard_edges
from dhazard.results.figures import drawing
from dhazard.results.map_frame import MapFrame, thinned
from dhazard.sources.smoothed import GriddedBelt

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def rate_grid(job: JobLike, source: str | None = None) -> xr.DataArray:
    """Earthquakes a year (magnitude, lat, lon) in each bin and cell of a smoothed source; by default the first.

    The coordinates `mlow` and `mhigh` give each bin's edges. The models of a blend are summed.
    """
    job = load_model(job)
    gridded = {
        name: own for name, belts in job.sources.items() if (own := [b for b in belts if isinstance(b, GriddedBelt)])
    }
    if not gridded:
        raise InputError(f'{job.path or "job"}: no source has type = "smoothed". `dhazard rates` lists the others.')
    if (source := source or next(iter(gridded))) not in gridded:
        raise InputError(f"--source: there is no smoothed source '{source}'. {suggestion(source, gridded)}")
    parts = []
    for belt in gridded[source]:
        edges, rates = belt.rate_grid()
        labels = site_coordinates(SiteGrid(belt.grid.longitude, belt.grid.latitude))
        coordinates = {"magnitude": tidy((edges[:-1] + edges[1:]) / 2)} | {
            key: tuple(each) for key, each in labels.items()
        }
        part = xr.Dataset(
            {"rate": (("magnitude", "lat", "lon"), rates), "width": ("magnitude", np.diff(edges))}, coordinates
        )
        parts.append(part)
    both = xr.concat(parts, "model", join="outer")
    middle, width = both["magnitude"].to_numpy(), both["width"].max("model").to_numpy()
    total = (
        both["rate"]
        .sum("model")
        .assign_coords(mlow=("magnitude", tidy(middle - width / 2)), mhigh=("magnitude", tidy(middle + width / 2)))
    )
    return total.rename("annual_rate").assign_attrs(
        long_name="earthquakes a year in the cell", units="year-1", source=source
    )


@drawing
def plot_rate_grid(rates: xr.DataArray) -> "Figure":
    """A map of what `rate_grid` returns, summed over magnitudes."""
    total = thinned(rates.sum("magnitude"))
    frame = MapFrame(total)
    figure, panels = frame.figure(1, 1, f"Source '{rates.attrs['source']}'")
    edges = hazard_edges(total.to_numpy(), linear=False)
    image = frame.field(panels[0, 0], total.to_numpy(), **classed(edges, "YlGnBu"))
    panels[0, 0].set_title(
        f"M {float(rates['mlow'].min()):g} to {float(rates['mhigh'].max()):g}: {float(rates.sum()):.3g} a year in all"
    )
    add_scale(figure, image, panels[0], "Earthquakes a year in the cell", "min")
    return figure
