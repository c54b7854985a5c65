"""The keys of a forecast file."""

from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from dhazard.readers.settings import Count, Number, Reference, Section, listed
from dhazard.sources.faults.moment import Crust

Model = Literal[
    "characteristic-slip", "poisson", "bpt", "lognormal", "time-predictable", "slip-predictable", "segment-bpt"
]
MODELS: tuple[str, ...] = get_args(Model)
Magnitude = Annotated[Number, Field(ge=4, le=9.8)]


class SegmentSettings(Section):
    length: Number = Field(gt=0, le=5000)
    width: Number = Field(gt=0, le=500)
    slip_rate: Number | None = Field(None, gt=0, le=200)


class RuptureSettings(Section):
    model: Model = "characteristic-slip"
    segments: Annotated[list[str], BeforeValidator(listed)] = Field([])
    magnitude: Magnitude | None = None
    sigma: Number = Field(0.24, ge=0, le=1)
    half_width: Number = Field(0.5, ge=0, le=2)
    moment_rate: Number | None = Field(None, ge=1e12, le=1e22)
    interval: Number | None = Field(None, ge=1)
    share: Number = Field(1, gt=0, le=1)
    aperiodicity: Number = Field(0.5, ge=0.001, le=5)
    last: Number | None = None
    last_magnitude: Magnitude | None = None


class ForecastSettings(Crust):
    title: str = ""
    start: Number
    years: Number = Field(50, gt=0)
    palaeo: Reference = None
    present: Number = 1950
    draws: Count = Field(100_000, ge=1000, le=5_000_000)
    seed: Count = Field(0, ge=0)
    release_ratio: Number = Field(1, gt=0, le=1)
    segments: dict[str, SegmentSettings] = Field({})
    ruptures: dict[str, RuptureSettings] = Field(min_length=1)
