"""Attenuation relations: the median and scatter of shaking, by magnitude, distance and direction."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from dhazard.arrays import Floats
from dhazard.attenuation.ellipse import elliptical_median
from dhazard.attenuation.measures import Measure
from dhazard.kernels.polar import NEAR_FIELD

UNKNOWN_GROUND = "unknown"


@dataclass(frozen=True)
class Equation:
    """y = a + b M + c ln(R + d exp(e M)) + f M² + g R, for one measure along one axis.

    y is intensity, or the natural logarithm of motion in the measure's own unit. R is in km.
    """

    measure: Measure
    axis: str
    """long, short, or mean for a circular relation."""
    up_to: float
    """The largest magnitude to which the equation applies."""
    a: float
    b: float
    c: float
    d: float
    e: float
    f: float
    g: float
    sigma: float
    sigma_slope: float
    sigma_min: float
    reverse: float = 0
    """Added to y for reverse faults."""

    def median(self, magnitude: float | Floats, distance: Floats) -> Floats:
        spreading = self.c * np.log(distance + self.d * np.exp(self.e * magnitude))
        return self.a + self.b * magnitude + self.f * magnitude**2 + spreading + self.g * distance

    def scatter(self, magnitude: float) -> float:
        return max(self.sigma + self.sigma_slope * magnitude, self.sigma_min)


@dataclass(frozen=True)
class Relation:
    """A set of equations: for each measure a long and a short axis, or a mean axis alone."""

    name: str
    equations: tuple[Equation, ...]
    """In rising order of `up_to`."""
    uses_depth: bool
    """Whether R is the distance to the rupture, not to the epicentre."""
    magnitude_type: str | None = None
    """The scale that it was fitted to; None if unknown."""
    ground: str | None = None
    """The site class of GB 18306 for which it gives motion; None if unknown."""
    conversion: Callable[[Floats], Floats] | None = None
    """From the scale of the source that uses it to its own."""

    @cached_property
    def measures(self) -> tuple[Measure, ...]:
        return tuple(dict.fromkeys(equation.measure for equation in self.equations))

    @cached_property
    def elliptical(self) -> bool:
        return any(equation.axis != "mean" for equation in self.equations)

    @cached_property
    def steepness(self) -> float:
        """The most sigmas by which a median falls while ln(distance + NEAR_FIELD) grows by 1."""
        distances = np.linspace(0, 300, 301)
        steepest = 0.0
        for equation in self.equations:
            magnitude = min(equation.up_to, 7)
            median = equation.median(magnitude, distances)
            slope = np.abs(np.diff(median) / np.diff(np.log(distances + NEAR_FIELD))).max()
            steepest = max(steepest, slope / max(equation.scatter(magnitude), 1e-6))
        return steepest

    def own_magnitude(self, magnitude: float) -> float:
        return float(self.conversion(np.array(magnitude))) if self.conversion else magnitude

    def largest_magnitude(self, measure: Measure) -> float:
        return max(equation.up_to for equation in self.equations if equation.measure == measure)

    def predict(
        self, measure: Measure, magnitude: float, distances: Floats, sines: Floats, depth: float, reverse: bool = False
    ) -> tuple[Floats, Floats]:
        """Median and sigma (distance, angle), on the measure's normal scale.

        `distances` are epicentral, in km; `sines` are |sin| of the angle from the long axis.
        """
        magnitude = self.own_magnitude(magnitude)
        axes = {
            equation.axis: replace(equation, a=equation.a + reverse * equation.reverse)
            for equation in reversed(self.equations)
            if equation.measure == measure and magnitude <= equation.up_to
        }
        shape = (distances.size, sines.size)
        if mean := axes.get("mean"):
            median = mean.median(magnitude, np.hypot(distances, depth) if self.uses_depth else distances)
            return np.broadcast_to(median[:, None], shape), np.full(shape, mean.scatter(magnitude))
        long, short = axes["long"], axes["short"]
        curves = partial(long.median, magnitude), partial(short.median, magnitude)
        sigma = long.scatter(magnitude) * (1 - sines**2) + short.scatter(magnitude) * sines**2
        return elliptical_median(*curves, distances, sines), np.broadcast_to(sigma, shape)


def common_ground(grounds: Iterable[str | None]) -> str:
    """The site class for which some relations all give motion, or UNKNOWN_GROUND."""
    distinct = set(grounds)
    return (distinct.pop() if len(distinct) == 1 else None) or UNKNOWN_GROUND
