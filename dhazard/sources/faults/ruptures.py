"""From a forecast file to each rupture's magnitude, moment rate and last event."""

import difflib
import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from dhazard.arrays import Floats
from dhazard.diagnostics import Diagnostics, InputError, suggestion
from dhazard.readers.documents import Inputs
from dhazard.readers.tables import read_table
from dhazard.sources.faults.forecast_file import ForecastSettings, RuptureSettings
from dhazard.sources.faults.moment import Crust, Magnitudes
from dhazard.sources.faults.palaeo import PALAEO, PalaeoFit, dated_intervals, fit_moment_rate

_NEVER_RESET = ("poisson", "slip-predictable", "segment-bpt")
"""Models whose interval is one over the long-run rate, whatever larger ruptures do."""


@dataclass(frozen=True)
class Rupture:
    name: str
    settings: RuptureSettings
    segments: frozenset[str]
    magnitude: float
    moment_rate: float
    last: float | None
    """The year in which it, or a larger rupture through it, last broke."""
    palaeo: PalaeoFit | None = None
    release_ratios: tuple[float, float, float] | None = None
    """As the paper's text describes it, with its standard deviation; and with smaller ruptures drawing all cycle."""
    dated: tuple[float, float] = (1, 1)
    """The two `dated_intervals`, each over the mean moment's time at `moment_rate`. So a branch scales them too."""

    def mean_interval(self, model: str, crust: Crust) -> float:
        """Years. Under the characteristic-slip model, dated intervals fix the median, and the mean is longer."""
        by_moment = self.magnitudes.mean_moment(crust) / self.moment_rate
        return by_moment * (1 if model == "characteristic-slip" else self.dated[model in _NEVER_RESET])

    def released(self, model: str, crust: Crust) -> float:
        """N m a year. Where magnitude is independent of time, it is the mean moment in each mean interval."""
        if model.endswith("predictable") or model == "characteristic-slip" or not self.palaeo:
            return self.moment_rate
        return self.magnitudes.mean_moment(crust) / self.mean_interval(model, crust)

    @property
    def magnitudes(self) -> Magnitudes:
        half_width = self.settings.half_width
        return Magnitudes.normal(
            self.magnitude, self.settings.sigma, self.magnitude - half_width, self.magnitude + half_width
        )


def resolve_ruptures(settings: ForecastSettings, inputs: Inputs, file: str) -> dict[str, Rupture]:
    """In the file's order. Smaller ruptures are settled first, since a larger one may take the moment they leave."""
    resolver = _Resolver(settings, inputs, file)
    for name in sorted(settings.ruptures, key=lambda name: len(resolver.segments[name])):
        with inputs.diagnostics.collecting():
            resolver.resolve(name)
    if len(resolver.done) < len(settings.ruptures):
        raise InputError
    for name, own in resolver.segments.items():
        ratios = [
            sum(resolver.released(each) for each in resolver.done.values() if each.segments <= area)
            / resolver.geodetic(area)
            for area in (
                own,
                *(own | other for other in resolver.segments.values() if own & other and not own <= other),
            )
        ]
        if excess := [ratio for ratio in ratios if ratio > 1.1]:
            message = (
                f"the ruptures on its segments release {max(excess):.2f} times the moment that their slip rates supply."
            )
            inputs.diagnostics.warn(f"{file}, ruptures.{name}", f"{message} Check their rates, or give each a share.")
    _warn_of_misspelling(resolver.segments, file, inputs.diagnostics)
    return {name: resolver.done[name] for name in settings.ruptures}


def _warn_of_misspelling(segments: dict[str, frozenset[str]], file: str, diagnostics: Diagnostics) -> None:
    """A rupture that no larger one resets, beside a larger one with a segment of nearly its name."""
    uses = Counter(segment for own in segments.values() for segment in own)
    alone = {segment.lower(): segment for own in segments.values() for segment in own if len(own) == uses[segment] == 1}
    for name, own in segments.items():
        for segment in sorted(each for each in own if len(own) > 1 and uses[each] == 1):
            if near := difflib.get_close_matches(segment.lower(), alone, n=1, cutoff=0.8):
                message = f"'{segment}' is not '{alone[near[0]]}', which is therefore not reset. Check the spelling."
                diagnostics.warn(f"{file}, ruptures.{name}.segments", message)


class _Resolver:
    def __init__(self, settings: ForecastSettings, inputs: Inputs, file: str) -> None:
        self.settings, self.file, self.diagnostics = settings, file, inputs.diagnostics
        self.segments = {name: frozenset(each.segments or [name]) for name, each in settings.ruptures.items()}
        self.done: dict[str, Rupture] = {}
        self.owners, self.ages = self._draw_ages(inputs)

    def _draw_ages(self, inputs: Inputs) -> tuple[list[str], Floats]:
        """Each event's rupture, and its age in each draw, from oldest to youngest. A `last` is an exact event."""
        settings, events = self.settings, []
        if settings.palaeo is not None:
            table = read_table(inputs.open(settings.palaeo, f"{self.file}, palaeo"), inputs.diagnostics, PALAEO)
            events = list(
                zip(table.texts("rupture"), table.numbers("age", -200, 1e6), table.numbers("error", 0), strict=True)
            )
            for row, (name, _, _) in enumerate(events):
                if name and name not in settings.ruptures:
                    table.error(row, f"there is no rupture '{name}'. {suggestion(name, settings.ruptures)}")
            if any(name not in settings.ruptures or math.isnan(age + error) for name, age, error in events):
                raise InputError
        for name in dict.fromkeys(name for name, _, _ in events):
            if (last := settings.ruptures[name].last) is not None:
                same = [
                    event
                    for event in events
                    if event[0] == name and abs(settings.present - last - event[1]) <= event[2]
                ]
                events = [event for event in events if event not in same] + [(name, settings.present - last, 0)]
        events.sort(key=lambda event: (-event[1], -len(self.segments[event[0]])))
        middle, error = np.reshape([event[1:] for event in events], (-1, 2)).T
        draws = np.random.PCG64(settings.seed).random_raw((settings.draws, len(events))) / 2.0**63 - 1
        return [event[0] for event in events], middle + error * draws

    def released(self, rupture: Rupture) -> float:
        return rupture.released(rupture.settings.model, self.settings)

    def area(self, segments: frozenset[str] | set[str]) -> float:
        """NaN unless all are described."""
        known = self.settings.segments
        return sum(known[name].length * known[name].width if name in known else math.nan for name in segments)

    def geodetic(self, segments: frozenset[str] | set[str]) -> float:
        known = self.settings.segments
        slips = [(known[name].slip_rate if name in known else None) or math.nan for name in segments]
        return sum(
            self.settings.moment_rate(self.area({name}), slip) for name, slip in zip(segments, slips, strict=True)
        )

    def resolve(self, name: str) -> None:
        settings, own, segments = self.settings, self.settings.ruptures[name], self.segments[name]
        place = f"{self.file}, ruptures.{name}"
        for segment in sorted(segments - settings.segments.keys()) if own.segments and settings.segments else ():
            raise InputError(
                f"{place}.segments: there is no segment '{segment}'. {suggestion(segment, settings.segments)}"
            )
        magnitude = own.magnitude or settings.magnitude_of_area(self.area(segments))
        if math.isnan(magnitude):
            raise InputError(
                f"{place}.magnitude: this key is missing. Add it, or describe the segments' length and width."
            )
        if own.moment_rate and own.interval:
            raise InputError(
                f"{place}: moment_rate and interval both set how often the rupture occurs. Keep only one of them."
            )
        through = [other for other in settings.ruptures if other == name or self.segments[other] > segments]
        events = [index for index, owner in enumerate(self.owners) if owner in through]
        lasts = [last for other in through if (last := settings.ruptures[other].last) is not None]
        lasts += [round(settings.present - float(self.ages[:, index].mean())) for index in events[-1:]]
        if lasts and max(lasts) > settings.start:
            message = f"its last event, in {max(lasts):g}, is after the start, {settings.start:g}"
            raise InputError(f"{place}.last: {message}. Correct one of them.")
        rupture = Rupture(name, own, segments, magnitude, math.nan, max(lasts, default=None))
        smaller = [each for each in self.done.values() if each.segments < segments]

        if own.share != 1 and (own.moment_rate or own.interval or name in self.owners):
            message = "this is not used, because the rupture has a moment rate, an interval or dates of its own."
            self.diagnostics.warn(f"{place}.share", f"{message} Remove it.")
        if own.moment_rate or own.interval:
            rupture = replace(
                rupture, moment_rate=own.moment_rate or rupture.magnitudes.mean_moment(settings) / (own.interval or 1)
            )
        elif name in self.owners:
            is_own = [self.owners[index] == name for index in events]
            fit = fit_moment_rate(
                self.ages[:, events], is_own, magnitude, magnitude - (own.half_width or 0.5), settings, place
            )
            by_moment = rupture.magnitudes.mean_moment(settings) / fit.moment_rate
            since_reset, for_each = dated_intervals(self.ages[:, events].mean(axis=0), is_own)
            rupture = replace(
                rupture, moment_rate=fit.moment_rate, palaeo=fit, dated=(since_reset / by_moment, for_each / by_moment)
            )
        else:
            left = settings.release_ratio * self.geodetic(segments) - sum(map(self.released, smaller))
            if not left > 0:
                raise InputError(
                    f"{place}: it has no moment rate. Give moment_rate, interval, palaeo-earthquakes, "
                    "or segments with a slip_rate that smaller ruptures do not use up."
                )
            rupture = replace(rupture, moment_rate=own.share * left)
        self.done[name] = replace(rupture, release_ratios=self._release_ratios(rupture, smaller))

    def _release_ratios(self, rupture: Rupture, smaller: list[Rupture]) -> tuple[float, float, float] | None:
        """Section 3.3: the part of the geodetic moment that earthquakes released in the rupture's last whole cycle."""
        cycle = [index for index, owner in enumerate(self.owners) if owner == rupture.name][-2:]
        is_largest = not any(other > rupture.segments for other in self.segments.values())
        if len(cycle) < 2 or not is_largest or math.isnan(geodetic := self.geodetic(rupture.segments)):
            return None
        start, end = self.ages[:, cycle].T
        until_last_events = whole_cycle = self.settings.moment(rupture.magnitude)
        for each in smaller:
            own = [index for index in range(*cycle) if self.owners[index] == each.name]
            until_last_events = until_last_events + (each.moment_rate * (start - self.ages[:, own[-1]]) if own else 0)
            whole_cycle = whole_cycle + each.moment_rate * (start - end)
        ratios = until_last_events / (geodetic * (start - end))
        return float(np.median(ratios)), float(ratios.std()), float(np.median(whole_cycle / (geodetic * (start - end))))
