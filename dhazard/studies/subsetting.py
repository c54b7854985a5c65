"""A job cut down to one question: some measures and probabilities, or one site."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dhazard.diagnostics import InputError, suggestion
from dhazard.job.loading import Job
from dhazard.job.sites import SiteList
from dhazard.readers.settings import listed
from dhazard.studies.gb18306 import Poes, probabilities


def narrowed(job: Job, measures: Sequence[str], poes: Poes) -> Job:
    """With no measure named, for all. Single branches are not kept."""
    by_name, measures = {levels.name: levels for levels in job.levels}, listed(measures)
    for name in set(measures) - by_name.keys():
        raise InputError(f"--measure: the job has no '{name}'. {suggestion(name, by_name)}")
    levels = tuple(by_name[name] for name in dict.fromkeys(measures) or by_name)
    hazard = job.hazard.model_copy(update={"poes": probabilities(poes, job.hazard.years)})
    return replace(job, levels=levels, hazard=hazard, keep_branches=False)


def one_mean_map(job: Job, measure: str | None, poe: float | str | None) -> Job:
    """By default that of the job's first measure and probability."""
    job = narrowed(job, [measure or job.levels[0].name], [job.hazard.poes[0] if poe is None else poe])
    return replace(job, hazard=job.hazard.model_copy(update={"quantiles": []}), branches=None)


def at_site(job: Job, longitude: float, latitude: float) -> Job:
    """The same job, for one site in place of its own."""
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise InputError(f"site: ({longitude:g}, {latitude:g}) is not a longitude and a latitude. Check their order.")
    return replace(job, sites=SiteList(np.array([longitude], float), np.array([latitude], float)))
