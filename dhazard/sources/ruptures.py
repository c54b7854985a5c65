"""The finite ruptures of a zone or a smoothed cell: their keys, and the rectangles that they come to."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from dhazard.arrays import Floats
from dhazard.diagnostics import InputError
from dhazard.kernels.ruptures.rectangles import Rectangle
from dhazard.readers.settings import WEIGHT_TOLERANCE, Number, Section, listed
from dhazard.sources.scaling import SCALINGS, Scaling, ScalingName

Depth = Annotated[Number, Field(ge=0, le=700)]


class Plane(NamedTuple):
    dip: float
    rake: float
    weight: float
    strike: float | None = None
    """None for the zone's own azimuths."""


@dataclass(frozen=True)
class Ruptures:
    """One rectangle for each magnitude, plane and depth of the hypocentre."""

    scaling: Scaling
    aspect_ratio: float
    upper_depth: float
    lower_depth: float
    planes: tuple[Plane, ...]
    depths: tuple[tuple[float, float], ...]
    """Each with its weight."""
    conversion: Callable[[Floats], Floats] | None = None
    """From the source's magnitudes to Mw, which the scaling takes."""
    shifts_hypocentres: bool = False
    """To the depth of each rupture's middle."""
    farthest_epicentre: float = math.inf
    """Km from a site, beyond which no rupture counts, however near its end comes."""

    def rectangles(self, magnitude: float) -> Iterator[tuple[Rectangle, float]]:
        """Each with its weight. Where they strike is left aside."""
        magnitude = float(self.conversion(np.array(magnitude))) if self.conversion else magnitude
        for plane in self.planes:
            area, layer = float(self.scaling.area(magnitude, plane.rake)), (self.upper_depth, self.lower_depth)
            for depth, weight in self.depths:
                rectangle = Rectangle.around(depth, area, self.aspect_ratio, plane.dip, plane.rake, *layer)
                yield rectangle._replace(is_shifted=self.shifts_hypocentres), plane.weight * weight

    def families(self) -> list["Family"]:
        """Turning the strike only turns a table of shaking, so strikes with the same dips and rakes share one."""
        strikes: dict[tuple[tuple[Plane, ...], bool], dict[float | None, float]] = {}
        for strike in dict.fromkeys(plane.strike for plane in self.planes):
            own = [plane for plane in self.planes if plane.strike == strike]
            total = math.fsum(plane.weight for plane in own)
            planes = tuple(sorted(Plane(each.dip, each.rake, round(each.weight / total, 9)) for each in own))
            strikes.setdefault((planes, strike is None), {})[strike] = total
        return [
            Family(replace(self, planes=planes), tuple(each for each in own if each is not None), tuple(own.values()))
            for (planes, _), own in strikes.items()
        ]


class Family(NamedTuple):
    ruptures: Ruptures
    """Its planes have no strikes, and their weights sum to 1."""
    strikes: tuple[float, ...]
    """Empty for the zone's own azimuths."""
    weights: tuple[float, ...]
    """The part of all ruptures that has each strike; or that has the zone's azimuths."""

    def without_opposites(self) -> "Family | None":
        """One strike of each opposite pair, with the weight of both. None unless all are in pairs of equal weight."""
        weights = {round(strike % 360, 6): own for strike, own in zip(self.strikes, self.weights, strict=False)}
        kept = [strike for strike, own in weights.items() if weights.get(round(strike + 180, 6)) == own]
        if not kept or 2 * len(kept) < len(self.strikes):
            return None
        return Family(self.ruptures, tuple(kept), tuple(2 * weights[strike] for strike in kept))


class _Weighted(Section):
    weight: Number | None = Field(default=None, ge=0)


def _in_degrees(rake: Any) -> Any:
    if isinstance(rake, str) and rake.replace("-", "").isalpha():
        raise ValueError("Give degrees: 0 for strike-slip, 90 for reverse, or -90 for normal.")
    return rake


class _PlaneSettings(_Weighted):
    strike: Number | None = Field(default=None, ge=-360, le=360)
    dip: Number = Field(default=90, ge=1, le=90)
    rake: Annotated[Number, BeforeValidator(_in_degrees)] = Field(default=0, ge=-180, le=360)


class _DepthSettings(_Weighted):
    depth: Depth


def _as_depths(given: Any) -> Any:
    given = [given] if isinstance(given, dict) else listed(given)
    return (
        [each if isinstance(each, dict | Section) else {"depth": each} for each in given]
        if isinstance(given, list | tuple)
        else given
    )


class RuptureKeys(Section):
    """`[sources.NAME.ruptures]`"""

    scaling: ScalingName = "wc-1994"
    aspect_ratio: Number = Field(1.5, ge=0.1, le=100)
    upper_depth: Depth = 0
    lower_depth: Depth = 20
    planes: Annotated[
        list[_PlaneSettings], BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)
    ] = Field(default_factory=lambda: [_PlaneSettings()], min_length=1, max_length=200)
    depths: Annotated[list[_DepthSettings], BeforeValidator(_as_depths), Field(min_length=1, max_length=200)] | None = (
        None
    )

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.lower_depth <= self.upper_depth:
            raise ValueError("lower_depth is not below upper_depth. Give both in km, positive down.")
        _weights(self.planes, "planes")
        _weights(self.depths or [_Weighted()], "depths")
        return self

    def load(self, depths: Sequence[float], conversion: Callable[[Floats], Floats] | None, place: str) -> Ruptures:
        """`depths` are the source's own, which hold unless these keys give others."""
        given = self.depths or [_DepthSettings(depth=depth) for depth in depths]
        for depth in (each.depth for each in given if not self.upper_depth <= each.depth <= self.lower_depth):
            raise InputError(
                f"{place}: a hypocentre at {depth:g} km is not between upper_depth and lower_depth, "
                f"{self.upper_depth:g} and {self.lower_depth:g} km. Give depths in that layer, or widen it."
            )
        planes = tuple(
            Plane(each.dip, each.rake - 360 * (each.rake > 180), weight, each.strike)
            for each, weight in zip(self.planes, _weights(self.planes, "planes"), strict=True)
            if weight
        )
        hypocentres = tuple(
            (each.depth, weight) for each, weight in zip(given, _weights(given, "depths"), strict=True) if weight
        )
        layer = self.upper_depth, self.lower_depth
        return Ruptures(SCALINGS[self.scaling], self.aspect_ratio, *layer, planes, hypocentres, conversion)


def _weights(items: Sequence[_Weighted], key: str) -> list[float]:
    """Equal, if none is given."""
    given = [item.weight for item in items if item.weight is not None]
    if not given:
        return [1 / len(items)] * len(items)
    if len(given) < len(items):
        raise ValueError(f"Only some of the {key} have a weight. Give one to each, or to none.")
    if abs((total := math.fsum(given)) - 1) > WEIGHT_TOLERANCE + 1e-12:
        raise ValueError(f"The weights of the {key} sum to {total:.6g}. Make them sum to 1.")
    return [weight / total for weight in given]
