"""The interface through which every kind of source reaches the kernel."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Protocol

from pydantic import BeforeValidator, Field

from dhazard.arrays import Floats
from dhazard.attenuation.relations import Relation
from dhazard.kernels.footprint import Footprint
from dhazard.readers.documents import Inputs
from dhazard.readers.settings import Number, Reference, Section, listed


@dataclass(frozen=True, eq=False)
class Seismicity:
    """The earthquakes of one belt: how many of each magnitude, where, and how their shaking spreads."""

    zones: Sequence[str]
    footprint: Footprint
    areas: Floats
    """(zone,) km²."""
    edges: Floats
    """(bin + 1,) magnitudes. A bin acts at its midpoint."""
    rates: Floats
    """(bin,) earthquakes a year in the whole belt."""
    shares: Floats
    """(zone, bin) the part of each bin's rate that falls in each zone."""
    azimuths: Floats
    """(zone, 2) of the long axis, in degrees clockwise from north."""
    second_weights: Floats
    """(zone,) the weight of the second azimuth."""
    relation: Relation
    depths: tuple[float, ...]
    """Km, equally likely. They matter only to relations that use rupture distance."""


class Belt(Protocol):
    """A part of a source with a magnitude distribution of its own."""

    @property
    def name(self) -> str: ...

    def seismicity(self) -> Seismicity: ...


class SourceSettings(Section):
    """The keys that every `[sources.NAME]` table has. Each kind of source adds its own."""

    type: str
    attenuation: Reference = None
    magnitude_step: Number = Field(0.1, ge=0.001, le=2)
    depth: Annotated[list[Annotated[Number, Field(ge=0, le=700)]], BeforeValidator(listed)] = Field(
        [10.0], min_length=1
    )

    @abstractmethod
    def load(self, inputs: Inputs, place: str) -> Sequence[Belt]:
        """Read the source's files. Faults go to `inputs.findings`, or are raised; `place` names the table."""
