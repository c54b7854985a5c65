"""The few figures that each task sends back, from which a run's summary and warnings are made."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from dhazard.arrays import Floats
from dhazard.engine.blocks import Results
from dhazard.engine.planning import Plan
from dhazard.job.loading import Job
from dhazard.kernels.maps import ABOVE, BELOW


@dataclass(frozen=True)
class MapSummary:
    """One map of the mean hazard."""

    measure: str
    poe: float
    highest: float
    """The largest value within the range of levels."""
    below: int
    """How many sites fall under the lowest level."""
    above: int
    """How many exceed the highest."""
    sampling_error: float | None
    """With sampled branches, the standard error of the quantiles' maps, averaged over sites and quantiles: as a
    fraction of the motion, or in degrees of intensity."""


@dataclass
class Tally:
    blocks: int = 0
    sites: int = 0
    shaken: bool = False
    highest: dict[str, Floats] = field(default_factory=dict)
    """By measure: (poe,)."""
    error_sums: dict[str, Floats] = field(default_factory=dict)
    """By measure: (2, poe), the sum of the sampling errors and their number."""
    counts: Counter[tuple[object, ...]] = field(default_factory=Counter)

    @classmethod
    def of_block(cls, plan: Plan, results: Results) -> "Tally":
        tally = cls(blocks=1)
        for levels in plan.levels:
            name, maps = levels.name, plan.targets.size
            curves, flags = results[name, "hazard_curve"], results[name, "map_flag"]
            tally.sites = int(np.isfinite(curves[0, ..., 0]).sum())
            tally.shaken |= bool((curves[..., 0] > 0).any())
            tally.highest[name] = np.nan_to_num(results[name, "hazard_map"][0]).reshape(maps, -1).max(axis=1)
            for index, mean_flags in enumerate(flags[0]):
                tally.counts.update({(name, index, flag): int((mean_flags == flag).sum()) for flag in (BELOW, ABOVE)})
            tally.counts[name, "above"] = int((flags == ABOVE).any(axis=(0, 1)).sum())
            if (name, "hazard_map_error") in results:
                values = results[name, "hazard_map"][1:]
                errors = results[name, "hazard_map_error"][1:] / (
                    np.where(values > 0, values, np.nan) ** levels.measure.logarithmic
                )
                errors = np.where(values > 0, errors, np.nan).swapaxes(0, 1).reshape(maps, -1)
                tally.error_sums[name] = np.array([np.nansum(errors, axis=1), np.isfinite(errors).sum(axis=1)])
            cliffs = (curves[..., :-1] > plan.targets.min()) & (curves[..., 1:] == 0)
            tally.counts[name, "cliff"] = int(cliffs.any(axis=(0, -1)).sum())
        return tally

    def add(self, other: "Tally") -> None:
        self.blocks += other.blocks
        self.sites += other.sites
        self.shaken |= other.shaken
        self.counts.update(other.counts)
        for name, values in other.highest.items():
            self.highest[name] = np.maximum(self.highest.get(name, 0), values)
        for name, values in other.error_sums.items():
            self.error_sums[name] = self.error_sums.get(name, 0) + values

    def maps(self, job: Job) -> tuple[MapSummary, ...]:
        summaries = []
        for name, highest in self.highest.items():
            for index, poe in enumerate(job.hazard.poes):
                total, count = self.error_sums[name][:, index].tolist() if name in self.error_sums else (0, 0)
                flags = self.counts[name, index, BELOW], self.counts[name, index, ABOVE]
                summaries.append(MapSummary(name, poe, float(highest[index]), *flags, total / count if count else None))
        return tuple(summaries)

    def warnings(self, job: Job) -> list[str]:
        messages = []
        if not self.shaken:
            messages.append(
                "sites: every rate is 0. Check that the sites lie within max_distance of a source, "
                "that lon and lat are not swapped, and that the lowest levels are low enough."
            )
        for levels in job.levels:
            place = f"hazard.levels.{levels.name}"
            if count := self.counts[levels.name, "above"]:
                messages.append(
                    f"{place}: at {count:,} of {self.sites:,} sites a map value is above the highest level, "
                    f"{levels.values[-1]:g}. The map holds NaN there. Add higher levels."
                )
            if count := self.counts[levels.name, "cliff"]:
                messages.append(
                    f"{place}: at {count:,} of {self.sites:,} sites the curve drops to 0 between the two levels around "
                    "a map value. The map holds the lower level there, up to one step too low. Use closer levels."
                )
        return messages
