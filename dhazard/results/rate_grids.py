"""The rates of a smoothed source, cell by cell."""

import numpy as np
import xarray as xr

from dhazard.catalog.magnitudes import midpoints, tidy
from dhazard.engine.labels import site_coordinates
from dhazard.findings import InputError, suggestion
from dhazard.job.loading import JobLike, load_model
from dhazard.job.sites import SiteGrid
from dhazard.sources.smoothed.belts import GriddedBelt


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
        coordinates = {"magnitude": midpoints(edges)} | {key: tuple(each) for key, each in labels.items()}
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
