"""Conversions between magnitude scales. Nothing is converted unless the user asks."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.events import Catalog
from dhazard.catalog.magnitudes import rounding_steps, tidy
from dhazard.catalog.scales import scale_name
from dhazard.diagnostics import Diagnostics, InputError, suggestion


class Segment(NamedTuple):
    slope: float
    intercept: float
    below: float = math.inf
    """The magnitude, before conversion, from which the next segment takes over."""


@dataclass(frozen=True)
class Conversion:
    source: str
    target: str
    segments: tuple[Segment, ...]

    def __call__(self, magnitude: Floats) -> Floats:
        slope, intercept, below = np.transpose(self.segments)
        own = np.searchsorted(below, tidy(magnitude), side="right")
        return tidy(slope[own] * magnitude + intercept[own])

    def __str__(self) -> str:
        lines = (
            f"{slope:.4g} {self.source} {intercept:+.4g}" + f" below {self.source} {below:g}" * math.isfinite(below)
            for slope, intercept, below in self.segments
        )
        return f"{self.target} = {', then '.join(lines)}"


def _both_ways(source: str, target: str, *segments: Segment, below: float = math.inf) -> tuple[Conversion, Conversion]:
    """A published relation, and the same lines solved for its `source`. `below` parts those, on the `target` scale."""
    solved = tuple(
        Segment(1 / each.slope, -each.intercept / each.slope, limit)
        for each, limit in zip(segments, (below, math.inf), strict=False)
    )
    return Conversion(source, target, segments), Conversion(target, source, solved)


BUILT_IN = {
    # Cheng et al. (2017), for the Ms of China's network. The lines do not meet: they part at Ms 7, or Mw 6.58.
    "cheng-2017": _both_ways("Ms", "Mw", Segment(0.86, 0.59, 7), Segment(1.28, -2.42), below=6.58),
    # Weatherill et al. (2016), for the mb of the NEIC.
    "weatherill-2016": _both_ways("mb", "Mw", Segment(1.159, -0.659)),
    # The relation that has long been used in China.
    "china-ml": _both_ways("ML", "Ms", Segment(1.13, -1.08)),
}


@dataclass(frozen=True)
class Chain:
    """Conversions that are applied in turn."""

    steps: tuple[Conversion, ...]

    def __call__(self, magnitude: Floats) -> Floats:
        for step in self.steps:
            magnitude = step(magnitude)
        return magnitude

    def __str__(self) -> str:
        return "; and ".join(map(str, self.steps))


@dataclass(frozen=True)
class Conversions:
    """What a user gave as `convert`. A conversion whose target is blank leads to whichever scale is wanted."""

    own: tuple[Conversion, ...] = ()
    """At most one from each scale."""
    named: tuple[str, ...] = ()
    """Built-in relations, to be used in either direction."""

    @classmethod
    def of(cls, given: Any, place: str) -> "Conversions":
        """From a built-in name, a table by scale, or a list of these."""
        own, named = [], []
        for item in given if isinstance(given, list | tuple) else [given or {}]:
            if isinstance(item, Mapping):
                own += [(str(name), _parse(str(name), entry, place)) for name, entry in item.items()]
            else:
                named.append(_built_in_name(item, place))
        for name, each in own:
            if each.source.lower() != name.lower() or sum(other.source == each.source for _, other in own) > 1:
                raise InputError(
                    f"{place}: '{name}' is read as one with all other {each.source}. "
                    f"Give one conversion, of {each.source}."
                )
        return cls(tuple(each for _, each in own), tuple(named))

    def chain(self, source: str, target: str) -> Chain:
        """The shortest way from one scale to another. If there is none, the user's own steps as far as they lead."""
        ways: list[tuple[Conversion, ...]] = [(step,) for step in self._steps_from(source, target)]
        seen, own = {source}, ()
        for way in ways:  # It grows as it is read.
            if way[-1].target == target and (source != target or not self._is_named(way[0])):
                return Chain(way)
            if way[-1].target not in seen:
                seen.add(way[-1].target)
                own = way if not any(map(self._is_named, way)) else own  # type: ignore[assignment]
                ways += [(*way, step) for step in self._steps_from(way[-1].target, target)]
        return Chain(own)

    def _steps_from(self, scale: str, wanted: str) -> Iterator[Conversion]:
        if own := [replace(each, target=each.target or wanted) for each in self.own if each.source == scale]:
            yield from own
        else:
            yield from (each for name in self.named for each in BUILT_IN[name] if each.source == scale)

    def _is_named(self, step: Conversion) -> bool:
        return all(each.source != step.source for each in self.own)


def convert_magnitudes(
    catalog: Catalog, conversions: Conversions, target: str, place: str, diagnostics: Diagnostics
) -> Catalog:
    """Each magnitude stands for all from itself up to the next that its file could list. Both ends are converted."""
    magnitude, types, rounding = catalog.magnitude.copy(), catalog.magnitude_type.copy(), catalog.rounding.copy()
    used: set[str] = set()
    for scale in dict.fromkeys(catalog.magnitude_type.tolist()):
        if not (chain := conversions.chain(scale, scale_name(target))).steps:
            continue
        rows = np.flatnonzero(catalog.magnitude_type == scale)
        rows = rows[np.argsort(catalog.time[rows], kind="stable")]
        listed = catalog.magnitude[rows]
        step = np.where(rounding[rows] > 0, rounding[rows], rounding_steps(listed))
        magnitude[rows], types[rows] = chain(listed), chain.steps[-1].target
        width = tidy(chain(listed + step) - magnitude[rows])
        rounding[rows] = np.where(width > 0, width, np.nan)
        used.update(each.source for each in chain.steps)
        diagnostics.note(place, f"{rows.size:,} magnitudes converted by {chain}.")
    for each in (each for each in conversions.own if each.source not in used):
        diagnostics.warn(place, f"0 magnitudes converted from {each.source}, as none is on that scale. Check its name.")
    if len(counts := Counter(types.tolist())) > 1:
        mix = ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
        diagnostics.warn(
            place, f"magnitudes of mixed types are used as they are ({mix}). Give conversions to one scale."
        )
    elif conversions.named and not used and scale_name(target) not in counts:
        message = f"no magnitude is converted: {' and '.join(conversions.named)} cannot take {types[0]} to {target}."
        diagnostics.warn(
            place,
            f"{message} Add a conversion, or state the scale, as in --column Ms=magnitude "
            'or { file = "...", magnitude_type = "Ms" }.',
        )
    return replace(catalog, magnitude=magnitude, magnitude_type=types, rounding=rounding)


def _built_in_name(name: Any, place: str) -> str:
    if not (isinstance(name, str) and name in BUILT_IN):
        raise InputError(f"{place}: '{name}' is not a built-in conversion. {suggestion(str(name), BUILT_IN)}")
    return name


def _parse(name: str, entry: Any, place: str) -> Conversion:
    scale = scale_name(name)
    if isinstance(entry, str):
        for each in (each for each in BUILT_IN[_built_in_name(entry, place)] if each.source == scale):
            return each
        raise InputError(f"{place}: {entry} is {BUILT_IN[entry][0]}, so it cannot convert {name}. Choose another.")
    target = ""
    if isinstance(entry, Mapping):
        if unknown := entry.keys() - {"to", "segments"}:
            raise InputError(f"{place}.{name}.{min(unknown)}: unknown key. Use to and segments.")
        target, entry = scale_name(str(entry["to"])) if "to" in entry else "", entry.get("segments", (1, 0))
    try:
        lines = entry if np.ndim(entry[0]) else [entry]
        segments = tuple(Segment(*map(float, line)) for line in lines)
    except (TypeError, ValueError, IndexError, KeyError):
        segments = ()
    if not (
        segments
        and all(0 < each.slope < 5 and abs(each.intercept) < 10 for each in segments)
        and all(first.below < second.below for first, second in pairwise(segments))
        and segments[-1].below == math.inf
    ):
        raise InputError(
            f"{place}: the conversion of {name} is not a slope and an intercept, such as 1.13, -1.08. With several "
            "segments, give each but the last a third number: the magnitude below which it holds. These must rise."
        )
    return Conversion(scale, target, segments)
