"""The annual rates that a job's sources come to."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dhazard.job.loading import Job, JobLike, load_job


class Rate(NamedTuple):
    source: str
    belt: str
    zone: str
    mlow: float
    mhigh: float
    annual_rate: float


def rates(job: JobLike) -> Iterator[Rate]:
    """A row for each zone and magnitude bin that has earthquakes. `pandas.DataFrame` takes these as they are."""
    return _rows(load_job(job))


def _rows(job: Job) -> Iterator[Rate]:
    for source, belts in job.sources.items():
        for belt in belts:
            seismicity = belt.seismicity()
            edges = seismicity.edges.tolist()
            for (zone, index), rate in np.ndenumerate(seismicity.shares * seismicity.rates):
                if rate > 0:
                    yield Rate(source, belt.name, seismicity.zones[zone], edges[index], edges[index + 1], float(rate))
