"""The chance of each rupture in a window, and its magnitudes."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dhazard.arrays import Floats
from dhazard.catalog.magnitudes import bin_edges
from dhazard.diagnostics import Diagnostics, InputError, suggestion
from dhazard.readers.documents import Inputs
from dhazard.readers.settings import parse_section, read_toml
from dhazard.sources.faults import renewal
from dhazard.sources.faults.forecast_file import MODELS, ForecastSettings
from dhazard.sources.faults.moment import Crust
from dhazard.sources.faults.renewal import LogSurvival, chance_within
from dhazard.sources.faults.ruptures import Rupture, resolve_ruptures

MEMORYLESS = ("poisson", "slip-predictable")
_SMALLEST = 4.0
"""A slip-predictable event is never counted as smaller."""


@dataclass(frozen=True)
class Forecast:
    """One rupture in one window. Times are in years, and moment in N m."""

    model: str
    probability: float
    """Of at least one event."""
    second_event: float
    """The probability of at least two."""
    magnitude: float
    moment_rate: float
    mean_interval: float
    elapsed: float
    """At the window's start; NaN if unknown."""
    years: float
    edges: Floats
    magnitude_probabilities: Floats
    """Of the first event being in each bin between `edges`. They sum to `probability`."""
    details: dict[str, float]
    """Whatever else applies: the lognormal's parameters, the Monte Carlo's error, the release ratio."""
    _at_least: Floats = field(repr=False)
    _intervals: LogSurvival = field(repr=False)
    _rupture: Rupture = field(repr=False)


def forecast(
    source: str | os.PathLike[str] | Mapping[str, Any], *, model: str | None = None, step: float = 0.1
) -> dict[str, Forecast]:
    """Forecast every rupture of a forecast file, or of a mapping with the same keys.

    model: a renewal model for all ruptures, in place of their own. step: the width of the magnitude bins.
    """
    inputs = Inputs()
    with inputs.diagnostics.collecting():
        settings, ruptures, file = load_forecast(source, inputs, "forecast")
        forecasts = forecast_ruptures(ruptures, settings, settings.years, step, model, file)
        warn_of_limits(forecasts, file, inputs.diagnostics)
    inputs.diagnostics.raise_errors()
    inputs.diagnostics.issue_warnings()
    return forecasts


def load_forecast(source: Any, inputs: Inputs, key: str) -> tuple[ForecastSettings, dict[str, Rupture], str]:
    """The settings, the ruptures, and what messages call the file. Its paths are relative to itself."""
    if isinstance(source, Mapping):
        file, given, own = key, source, inputs
    else:
        document = inputs.open(source, key)
        file, given, own = document.name, read_toml(document), inputs.beside(source)
    settings = parse_section(ForecastSettings, given, file, "")
    return settings, resolve_ruptures(settings, own, file), file


def forecast_ruptures(
    ruptures: Mapping[str, Rupture], settings: ForecastSettings, years: float, step: float, model: str | None, file: str
) -> dict[str, Forecast]:
    times, forecasts = np.linspace(0, years, renewal.STEPS + 1), {}
    firsts: dict[str, Floats] = {}
    for name, rupture in sorted(ruptures.items(), key=lambda item: -len(item[1].segments)):
        own_model, place = model or rupture.settings.model, f"{file}, ruptures.{name}"
        if rupture.last is None and own_model != "poisson":
            raise InputError(f"{place}.last: this key is missing. The model '{own_model}' needs the last event's year.")
        elapsed = math.nan if rupture.last is None else settings.start - rupture.last
        mean = rupture.mean_interval(own_model, settings)
        intervals, details = _intervals(own_model, rupture, mean, settings, place)
        first = chance_within(intervals, np.nan_to_num(elapsed), times)
        if own_model == "segment-bpt":
            first = _from_segments(rupture, ruptures, settings, times)
        larger = [firsts[other] for other in firsts if ruptures[other].segments > rupture.segments]
        reset = 1 - np.prod([np.ones(times.size), *(1 - each for each in larger)], axis=0)
        window = renewal.follow_window(first, reset * (own_model not in (*MEMORYLESS, "segment-bpt")), intervals, years)
        firsts[name] = window.first
        edges, parts = _magnitudes(own_model, rupture, settings, elapsed + times, window.unreset, step)
        details |= _details(rupture, own_model, elapsed + years, settings)
        probability, second = np.r_[window.at_least, 0][:2].tolist()
        forecasts[name] = Forecast(
            own_model, probability, second, rupture.magnitude, rupture.released(own_model, settings), mean, elapsed,
            years, edges, probability * parts, details, window.at_least, intervals, rupture,
        )  # fmt: skip
    return {name: forecasts[name] for name in ruptures}


def is_overdue(forecast: Forecast) -> bool:
    return forecast.elapsed > forecast.details.get("longest_interval", math.inf)


def warn_of_limits(forecasts: Mapping[str, Forecast], file: str, diagnostics: Diagnostics) -> None:
    for name, each in forecasts.items():
        place = f"{file}, ruptures.{name}"
        if is_overdue(each):
            diagnostics.warn(
                place,
                f"{each.elapsed:g} years have passed, more than the model's longest interval of "
                f"{each.details['longest_interval']:.0f}. The rupture is assumed to happen immediately, with its "
                "largest magnitude. The dates contradict this model: check them, or choose another model.",
            )
        if each.second_event > max(0.05 * each.probability, 1e-3):
            diagnostics.warn(
                place,
                f"a second event in the window has the probability {each.second_event:.2g}. The hazard includes "
                "it. The table gives the probability of one or more events, and the magnitudes of the first event.",
            )


def _intervals(
    model: str, rupture: Rupture, mean: float, crust: Crust, place: str
) -> tuple[LogSurvival, dict[str, float]]:
    own = rupture.settings
    sigma = math.sqrt(math.log1p(own.aperiodicity**2))
    match model:
        case "characteristic-slip":
            if rupture.palaeo and not rupture.palaeo.fits_slip:
                raise InputError(
                    f"{place}: in almost no sample of the dates is every event above M "
                    f"{rupture.magnitude - (own.half_width or 0.5):g}. "
                    "Check the dates, widen half_width, or choose another model."
                )
            # Equations 3 to 6: an event releases all moment since the last, so ln T is linear in its magnitude.
            median, per_magnitude = float(crust.moment(rupture.magnitude)) / rupture.moment_rate, 1.5 * math.log(10)
            sigma, cut = per_magnitude * own.sigma, per_magnitude * own.half_width * (own.sigma > 0)
            details = {"mu_ln_interval": math.log(median), "sigma_ln_interval": sigma}
            details |= {"shortest_interval": median * math.exp(-cut), "longest_interval": median * math.exp(cut)}
            return renewal.lognormal(median, sigma, cut), details
        case "bpt" | "segment-bpt":
            return renewal.brownian_passage_time(mean, own.aperiodicity), {}
        case "lognormal":
            return renewal.lognormal(mean * math.exp(-(sigma**2) / 2), sigma), {}
        case "time-predictable":
            if own.last_magnitude is None:
                raise InputError(f"{place}.last_magnitude: this key is missing. The time-predictable model needs it.")
            recovery = float(crust.moment(own.last_magnitude)) / rupture.moment_rate
            return renewal.lognormal(recovery, sigma), {"predicted_interval": recovery}
        case "poisson" | "slip-predictable":
            return renewal.poisson(mean), {}
    raise InputError(f"model: '{model}' is unknown. {suggestion(model, MODELS)}")


def _from_segments(
    rupture: Rupture, ruptures: Mapping[str, Rupture], settings: ForecastSettings, times: Floats
) -> Floats:
    """WGCEP (2003): its rate times the moment-weighted mean, over its segments, of their BPT chance over their rate."""
    gains, weights = [], []
    for segment in rupture.segments:
        through = [each for each in ruptures.values() if segment in each.segments]
        rate = sum(1 / each.mean_interval("segment-bpt", settings) for each in through)
        elapsed = settings.start - max(each.last for each in through if each.last is not None)
        gains.append(
            chance_within(renewal.brownian_passage_time(1 / rate, rupture.settings.aperiodicity), elapsed, times) / rate
        )
        weights.append(_segment_weight(segment, through, settings))
    return np.minimum(np.average(gains, axis=0, weights=weights) / rupture.mean_interval("segment-bpt", settings), 1)


def _segment_weight(segment: str, through: list[Rupture], settings: ForecastSettings) -> float:
    """Its moment rate: from its slip where that is given, or else its even part of its ruptures'."""
    described = settings.segments.get(segment)
    if described and described.slip_rate:
        return settings.moment_rate(described.length * described.width, described.slip_rate)
    return sum(each.released("segment-bpt", settings) / len(each.segments) for each in through)


def _magnitudes(
    model: str, rupture: Rupture, crust: Crust, elapsed: Floats, chance: Floats, step: float
) -> tuple[Floats, Floats]:
    """Bin edges, and the part of first events in each. `chance` is that of one by each `elapsed` time."""
    long_run = rupture.magnitudes
    if model not in ("characteristic-slip", "slip-predictable") or chance[-1] == 0:
        parts = long_run.integrals(edges := long_run.edges(step))
        return edges, parts / parts.sum()
    limits = (long_run.low, long_run.high) if model == "characteristic-slip" else (_SMALLEST, 10)
    low, high = np.clip(crust.magnitude(rupture.moment_rate * np.maximum(elapsed[[0, -1]], 1e-9)), *limits).tolist()
    if high - low < 1e-3:
        return np.array([low - 1e-4, high + 1e-4]), np.ones(1)
    edges = bin_edges(low, high, 10, limits[0] + step * np.arange(math.ceil((high - limits[0]) / step)))
    by_edge = np.interp(crust.moment(edges[1:-1]) / rupture.moment_rate, elapsed, chance)
    return edges, np.diff(np.r_[0, by_edge, chance[-1]]) / chance[-1]


def _details(rupture: Rupture, model: str, elapsed_at_end: float, crust: Crust) -> dict[str, float]:
    details = {}
    if not math.isnan(moment := rupture.released(model, crust) * elapsed_at_end):
        details = {"moment_at_end": moment, "magnitude_at_end": float(crust.magnitude(moment))}
    if rupture.palaeo:
        details |= {
            "moment_rate_error": rupture.palaeo.error,
            "palaeo_magnitude_sigma": float(rupture.palaeo.magnitudes.std()),
        }
    if rupture.release_ratios:
        details.update(
            zip(
                ("release_ratio", "release_ratio_sigma", "release_ratio_whole_cycle"),
                rupture.release_ratios,
                strict=True,
            )
        )
    return details
