"""Maps of which source controls the hazard, and of its mean earthquake."""

from dataclasses import replace
from typing import TYPE_CHECKING

import dask
import numpy as np
import xarray as xr

from dhazard.arrays import Floats
from dhazard.attenuation.measures import Measure
from dhazard.engine.disaggregation import Disaggregator
from dhazard.engine.lazy import hazard
from dhazard.engine.schedulers import compute
from dhazard.job.loading import JobLike, load_job
from dhazard.results.colour_scales import add_scale, classed, draw_categories, hazard_edges
from dhazard.results.figures import drawing
from dhazard.results.map_frame import MapFrame, thinned
from dhazard.results.site_study import narrowed
from dhazard.results.standard import probabilities
from dhazard.results.wording import chance_text, measure_text

if TYPE_CHECKING:
    from distributed import Client
    from matplotlib.figure import Figure

NAMES = ("source", "source_share", "mean_magnitude", "mean_distance")


def disaggregate(
    job: JobLike,
    *,
    measure: str | None = None,
    poe: float | str | None = None,
    workers: int | None = None,
    scheduler: "str | Client | None" = None,
) -> xr.Dataset:
    """For every site of a job and one map, by default the first: what its mean hazard comes from.

    `source` is the index, in the attribute `zones`, of the zone or fault with the largest share, `source_share`.
    Beside it are `hazard_map`, `mean_magnitude` and `mean_distance`. Sites beyond the levels hold NaN.
    """
    job = load_job(job)
    job = narrowed(job, [measure or job.levels[0].name])
    poes = probabilities([job.hazard.poes[0] if poe is None else poe], job.hazard.years)
    job = replace(
        job, hazard=job.hazard.model_copy(update={"poes": poes, "quantiles": []}), branches=None, keep_branches=False
    )
    dataset, disaggregator = hazard(job)[job.levels[0].name].to_dataset(), Disaggregator(job)
    values = dataset["hazard_map"].isel(stat=0, poe=0).drop_vars("stat")
    places = [
        each.chunk(values.chunksizes).transpose(*values.dims).data
        for each in xr.broadcast(values["lon"].reset_coords(drop=True), values["lat"].reset_coords(drop=True))
    ]
    arguments = (*places, dask.delayed(disaggregator, pure=False, traverse=False), job.levels[0].measure)
    columns = values.data.map_blocks(
        _of_block,
        *arguments,
        new_axis=values.ndim,
        chunks=(*values.data.chunks, len(NAMES)),
        meta=np.empty((0,) * (values.ndim + 1)),
    )
    variables = {name: (values.dims, columns[..., index]) for index, name in enumerate(NAMES)}
    return compute(
        xr.Dataset({"hazard_map": values} | variables, attrs=dataset.attrs | {"zones": disaggregator.zones}),
        workers,
        scheduler,
    )


def _of_block(
    values: Floats, longitude: Floats, latitude: Floats, disaggregator: Disaggregator, measure: Measure
) -> Floats:
    columns = np.full((*values.shape, len(NAMES)), np.nan)
    for site in map(tuple, np.argwhere(values > 0)):
        (split,) = disaggregator.split(longitude[site], latitude[site], [(measure, float(values[site]))])
        if total := split.by_zone.sum():
            columns[site] = split.by_zone.argmax(), split.by_zone.max() / total, *(split.sums[:2] / total)
    return columns


@drawing
def plot_disaggregation(result: xr.Dataset) -> "Figure":
    """Draw what `disaggregate` returns."""
    result = thinned(result)
    frame, heading = (
        MapFrame(result),
        f"{measure_text(result.attrs['measure'])}, {chance_text(float(result['poe']), result.attrs['years'])}",
    )
    figure, panels = frame.figure(2, 2, ": ".join(filter(None, [result.attrs["title"], heading])))
    first, *others = panels.flat
    draw_categories(frame, first, result["source"].to_numpy(), result.attrs["zones"])
    first.set_title("The controlling source")
    layers = (
        ("source_share", "Its share", "Fraction"),
        ("mean_magnitude", "Mean magnitude", "M"),
        ("mean_distance", "Mean distance", "km"),
    )
    for axes, (name, title, label) in zip(others, layers, strict=True):
        values = result[name].to_numpy()
        edges = np.linspace(0, 1, 11) if name == "source_share" else hazard_edges(values, linear=label == "M")
        add_scale(
            figure,
            frame.field(axes, values, **classed(edges, "YlGnBu")),
            [axes],
            label,
            "min" if label == "km" else "neither",
        )
        axes.set_title(title)
    return figure
