"""The annual rates that a job's sources come to."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dhazard.job.loading import Job, JobLike, load_model
from dhazard.sources.seismicity import Variation
from dhazard.sources.zones.belts import ZonedBelt


class Rate(NamedTuple):
    source: str
    belt: str
    zone: str
    mlow: float
    mhigh: float
    annual_rate: float


class ExplainedRate(NamedTuple):
    """annual_rate = belt_rate x share x immunity."""

    source: str
    belt: str
    zone: str
    mlow: float
    mhigh: float
    annual_rate: float
    belt_rate: float
    share: float
    immunity: float
    basis: str


def rates(job: JobLike, *, explain: bool = False) -> Iterator[Rate] | Iterator[ExplainedRate]:
    """A row for each zone and magnitude bin that has a share, without the logic tree. `pandas.DataFrame` takes them."""
    rows = _rows(load_model(job))
    return rows if explain else (Rate._make(row[: len(Rate._fields)]) for row in rows)


def _rows(job: Job) -> Iterator[ExplainedRate]:
    for source, belts in job.sources.items():
        for belt in belts:
            own, plain = belt.seismicity(), belt.seismicity(Variation(immunity=False))
            edges, belt_rates = own.edges.tolist(), own.rates.tolist()
            shares = plain.shares[:, np.searchsorted(plain.edges, own.edges[:-1], side="right") - 1]
            for zone, index in np.argwhere(shares * own.rates > 0).tolist():
                share, final = float(shares[zone, index]), float(own.shares[zone, index])
                basis = belt.basis(zone, edges[index]) if isinstance(belt, ZonedBelt) else "the whole belt"
                yield ExplainedRate(
                    source, belt.name, own.zones[zone], edges[index], edges[index + 1], final * belt_rates[index],
                    belt_rates[index], share, final / share, basis,
                )  # fmt: skip
