"""A fitted Gutenberg-Richter law."""

import warnings
from dataclasses import dataclass

from dhazard.findings import HazardWarning

FEW_EVENTS = 30
"""With fewer, the standard error of b is over about a fifth of b."""


@dataclass(frozen=True)
class Recurrence:
    """`rate` earthquakes a year from `mmin` to `mmax`, with slope `b`. The errors are one standard deviation."""

    b: float
    b_error: float
    rate: float
    rate_error: float
    mmin: float
    mmax: float
    events: int
    """How many the fit rests on."""

    def warn_if_thin(self, place: str) -> None:
        if self.events < FEW_EVENTS:
            message = f"{place}: b = {self.b:.2f} ± {self.b_error:.2f} rests on only {self.events} events."
            warnings.warn(f"{message} Consider a b from a wider region.", HazardWarning, stacklevel=3)
