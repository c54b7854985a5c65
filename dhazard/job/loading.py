"""Load a job: read every input, check all of it, and keep nothing that depends on the files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from dhazard.attenuation.relations import Relation
from dhazard.findings import Findings, InputError, suggestion
from dhazard.job.hazard import HazardSettings, Levels, read_levels
from dhazard.job.sites import Sites, SiteSettings
from dhazard.readers.documents import Document, Inputs, decode, read_bytes
from dhazard.readers.settings import Section, parse_section, read_toml
from dhazard.sources.seismicity import Belt, SourceSettings
from dhazard.sources.zone_files import ZoneSettings

SOURCE_KINDS: dict[str, type[SourceSettings]] = {"zones": ZoneSettings}


class _Outline(Section):
    """The top level. Its sections are checked one by one, so that a fault in one hides none in another."""

    title: str = ""
    sites: Any
    hazard: Any
    sources: dict[str, Any] = Field(min_length=1)


@dataclass(frozen=True, eq=False)
class Job:
    """A checked job. Make one with `load_job`; its attributes, but for `title` and `warnings`, are internal."""

    title: str
    warnings: tuple[str, ...] = field(repr=False)
    path: Path | None
    sites: Sites = field(repr=False)
    hazard: HazardSettings = field(repr=False)
    levels: tuple[Levels, ...] = field(repr=False)
    sources: Mapping[str, Sequence[Belt]] = field(repr=False)
    resolved: dict[str, Any] = field(repr=False)
    """The job file with every default filled in."""
    input_hashes: dict[str, str] = field(repr=False)


JobLike = Job | str | os.PathLike[str] | Mapping[str, Any]


def load_job(job: JobLike) -> Job:
    """Read and check a job file, or a mapping with the same keys. A `Job` is returned as it is.

    Paths are relative to the job file, or for a mapping to the working directory. In a mapping, a table may
    also be a DataFrame, a list of dicts or a dict of columns; and shapes may be a GeoJSON mapping or anything
    with a `__geo_interface__`.

    Raises `InputError` with every fault found. Doubtful input draws a `HazardWarning`.
    """
    if isinstance(job, Job):
        return job
    if isinstance(job, Mapping):
        path, file, given = None, "job", dict(job)
    else:
        path, file = Path(job), str(Path(job))
        given = read_toml(Document(file, decode(read_bytes(path, "the job file"), file)))
    inputs = Inputs(path.parent if path else Path())
    findings = inputs.findings
    resolved: dict[str, Any] = {"title": given.get("title", ""), "sources": {}}
    with findings.collecting():
        parse_section(_Outline, given, file, "")

    if "sites" in given:
        with findings.collecting():
            site_settings = parse_section(SiteSettings, given["sites"], file, "sites")
            resolved["sites"] = site_settings.resolved()
            sites = site_settings.load(inputs, f"{file}, sites")
    levels = read_levels(_subtable(given, "hazard", "levels"), file, findings)
    if "hazard" in given:
        with findings.collecting():
            hazard = parse_section(HazardSettings, given["hazard"], file, "hazard")
            resolved["hazard"] = hazard.resolved() | {"levels": {each.name: list(each.values) for each in levels}}

    sources = {}
    for name, entry in _subtable(given, "sources").items():
        with findings.collecting():
            settings = _source_settings(entry, file, f"sources.{name}")
            resolved["sources"][name] = settings.resolved()
            sources[name] = settings.load(inputs, f"{file}, sources.{name}")
            for belt in sources[name]:
                seismicity = belt.seismicity()
                top = float(np.mean(seismicity.edges[-2:]))
                check_relation(seismicity.relation, levels, top, f"{file}, sources.{name}", findings)

    findings.raise_faults()
    findings.issue_warnings()
    return Job(
        resolved["title"],
        tuple(findings.warnings),
        path,
        sites,
        hazard,
        levels,
        sources,
        resolved,
        inputs.hashes,
    )


def check_relation(
    relation: Relation, levels: Sequence[Levels], magnitude: float, place: str, findings: Findings
) -> None:
    """Check that a relation gives every measure asked for, up to `magnitude`."""
    for each in levels:
        if each.measure not in relation.measures:
            findings.fault(
                place,
                f"the relation '{relation.name}' has no {each.name}, only "
                f"{', '.join(measure.name for measure in relation.measures)}. "
                "Choose another relation, or remove the measure from hazard.levels.",
            )
        elif magnitude > (largest := relation.largest_magnitude(each.measure)):
            findings.fault(
                place,
                f"the relation '{relation.name}' gives {each.name} only up to magnitude {largest:g}. "
                "Extend its up_to, or lower mmax.",
            )


def _subtable(given: Any, *keys: str) -> dict[str, Any]:
    """The table at a path of keys, or an empty one; its absence is reported by the section that holds it."""
    for key in keys:
        given = given.get(key) if isinstance(given, Mapping) else None
    return {str(key): value for key, value in given.items()} if isinstance(given, Mapping) else {}


def _source_settings(entry: Any, file: str, path: str) -> SourceSettings:
    if not isinstance(entry, Mapping):
        raise InputError(f"{file}, {path}: this is not a source. Put its keys under a heading [sources.NAME].")
    kind = str(entry.get("type", ""))
    if kind not in SOURCE_KINDS:
        problem = f"'{kind}' is unknown" if kind else "this key is missing"
        raise InputError(f"{file}, {path}.type: {problem}. {suggestion(kind, SOURCE_KINDS)}")
    return parse_section(SOURCE_KINDS[kind], entry, file, path)
