"""A job's results as xarray objects over Dask arrays, with nothing computed yet."""

import operator

import dask.array
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef

from dhazard.engine.blocks import compute_block
from dhazard.engine.graph import Graph, block_graph
from dhazard.engine.layout import Layout, make_layout
from dhazard.engine.planning import make_plan
from dhazard.job.loading import JobLike, load_job


def hazard(job: JobLike, *, block_sites: int | None = None) -> xr.DataTree:
    """The results of a job, laid out as in its store, but lazy: `hazard(job)["PGA"]["hazard_map"]`.

    Nothing is computed until values are asked for, and then only the blocks of sites that hold them.
    `block_sites` is the number of sites in a block, and so in a Dask chunk.
    """
    job = load_job(job)
    layout = make_layout(job, block_sites)
    name, tasks = block_graph(make_plan(job), layout, compute_block)
    blocks = HighLevelGraph({name: tasks}, {name: set()})
    datasets = {"/": xr.Dataset(attrs=layout.attributes)}
    for measure, group in layout.groups.items():
        variables = {
            variable: (dimensions, _pick(name, blocks, layout, measure, variable), attributes)
            for variable, (dimensions, attributes) in group.variables.items()
        }
        coordinates = {key: tuple(coordinate) for key, coordinate in group.coordinates.items()}
        datasets[measure] = xr.Dataset(variables, coordinates, group.attributes)
    return xr.DataTree.from_dict(datasets)


def _pick(source: str, blocks: HighLevelGraph, layout: Layout, measure: str, variable: str) -> dask.array.Array:
    """The array whose chunks are one entry of each block's results."""
    name, group = f"{variable}-{measure}-{source}", layout.groups[measure]
    tasks: Graph = {}
    for position, _ in layout.blocks():
        along = dict(zip(layout.block_shape, position, strict=True))
        key = (name, *(along.get(dimension, 0) for dimension in group.variables[variable].dimensions))
        tasks[key] = Task(key, operator.getitem, TaskRef((source, *position)), (measure, variable))
    graph = HighLevelGraph({**blocks.layers, name: tasks}, {**blocks.dependencies, name: {source}})
    shape = group.shape(variable)
    return dask.array.Array(graph, name, layout.chunks(measure, variable), np.float32, shape=shape)
