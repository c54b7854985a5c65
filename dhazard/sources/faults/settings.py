"""A source of `type = "faults"`: its keys, and its file of traces."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Annotated

import numpy as np
import shapely
from pydantic import Field
from shapely.geometry.base import BaseGeometry

from dhazard.arrays import Floats
from dhazard.attenuation.coefficients import load_relation
from dhazard.attenuation.relations import Relation
from dhazard.findings import InputError, suggestion
from dhazard.kernels.fault_surface import FaultSurface, joined, surface_below
from dhazard.readers.documents import Inputs
from dhazard.readers.settings import Number, Reference
from dhazard.readers.shapes import read_shapes
from dhazard.readers.tables import Table
from dhazard.sources.faults.belts import DISTRIBUTIONS, ForecastRupture, SteadyFault
from dhazard.sources.faults.forecasting import Forecast, forecast_ruptures, is_overdue, load_forecast, warn_of_limits
from dhazard.sources.faults.moment import Crust
from dhazard.sources.seismicity import UNCHANGED, Belt, SourceSettings, Variation

_PROPERTIES = (
    "id", "dip", "dip_direction", "rake", "upper_depth", "lower_depth", "floating", "slip_rate", "rate",
    "distribution", "magnitude", "sigma", "half_width", "b", "mmin", "mmax",
)  # fmt: skip


class FaultSettings(SourceSettings, Crust):
    faults: Reference
    forecast: Reference = None
    defaults: dict[str, bool | float | str] = Field({})
    rupture_area: tuple[Annotated[Number, Field(gt=0, le=2)], Number] = (1, -4)
    aspect_ratio: Number = Field(2, gt=0)

    def load(self, name: str, years: float, inputs: Inputs, place: str) -> list[Belt]:
        faults_before = len(inputs.findings.faults)
        if self.attenuation is None:
            raise InputError(f"{place}.attenuation: this key is missing. Name a relation.")
        relation = load_relation(self.attenuation, inputs, f"{place}.attenuation")
        table, traces = read_shapes(
            inputs.open(self.faults, f"{place}.faults"), inputs.findings, lines=True, system=self.crs
        )
        table.warn_of_misspelling(_PROPERTIES)
        for key, value in self.defaults.items():
            if key not in _PROPERTIES[1:]:
                raise InputError(f"{place}.defaults.{key}: unknown key. {suggestion(key, _PROPERTIES[1:])}")
            table.fill_blanks(key, str(value))
        names, surfaces = table.identifiers("id"), self._surfaces(table, traces)
        if len(inputs.findings.faults) > faults_before:
            return []
        belts: list[Belt] = []
        taken: set[str] = set()
        if self.forecast is not None:
            belts, taken = self._forecast_ruptures(
                dict(zip(names, surfaces, strict=True)), relation, years, inputs, place
            )
        steady = self._steady_faults(
            table, names, surfaces, relation, [row for row, each in enumerate(names) if each not in taken]
        )
        for twice in {belt.name for belt in belts} & {belt.name for belt in steady}:
            inputs.findings.fault(place, f"'{twice}' names both a rupture and a fault outside it. Rename one.")
        return [*belts, *steady]

    def _surfaces(self, table: Table, traces: Sequence[BaseGeometry]) -> list[FaultSurface]:
        dip, direction = table.numbers("dip", 1, 90), table.numbers("dip_direction", -360, 360, default=np.nan)
        top, bottom = table.numbers("upper_depth", 0, 200, default=0), table.numbers("lower_depth", 0, 300)
        rake = table.numbers("rake", -180, 360, default=0)
        floating = [
            cell in ("true", "1") for cell in table.choices("floating", ("true", "false", "1", "0"), default="false")
        ]
        surfaces = []
        for row, trace in enumerate(traces):
            if trace.area or (trace and not trace.length):
                table.fault(row, "the trace is not a line with a length. Draw it as one.")
            elif bottom[row] <= top[row]:
                table.fault(row, "lower_depth is not below upper_depth. Give both in km, positive down.")
            elif trace:
                lines = [shapely.get_coordinates(part) for part in shapely.get_parts(trace)]
                scaling = (*self.rupture_area, self.aspect_ratio) if floating[row] else None
                surfaces.append(
                    surface_below(
                        lines, dip[row], direction[row], top[row], bottom[row], 45 <= rake[row] <= 135, scaling
                    )
                )
        return surfaces

    def _steady_faults(
        self, table: Table, names: list[str], surfaces: list[FaultSurface], relation: Relation, rows: list[int]
    ) -> list[SteadyFault]:
        def column(name: str, low: float, high: float, default: float = np.nan) -> Floats:
            return table.numbers(name, low, high, default=default)

        slip, rate = table.numbers("slip_rate", 0, 200, default=np.nan, mend="Give mm a year."), column("rate", 0, 1000)
        magnitude, mmin, mmax = column("magnitude", 4, 9.8), column("mmin", 0, 10, 5), column("mmax", 4, 10)
        sigma, half_width, b = column("sigma", 0, 1, 0), column("half_width", 0, 10, 0.5), column("b", 0.01, 3)
        kinds, faults = table.choices("distribution", DISTRIBUTIONS, default="characteristic"), []
        for row in rows:
            middle = np.nan_to_num(magnitude[row], nan=self.magnitude_of_area(surfaces[row].area))
            top = np.nan_to_num(
                mmax[row],
                nan=middle + dict(zip(DISTRIBUTIONS, (half_width[row], 0, 0.25), strict=True)).get(kinds[row], 0),
            )
            is_single = kinds[row] == "characteristic" and not (sigma[row] and half_width[row])
            if np.isnan(slip[row]) == np.isnan(rate[row]):
                table.fault(row, "a fault outside the forecast needs either slip_rate or rate. Give just one.")
            elif kinds[row] != "characteristic" and np.isnan(b[row]):
                table.fault(row, f"b is missing. The distribution '{kinds[row]}' needs it.")
            elif is_single and middle > mmax[row]:
                table.fault(row, f"its only magnitude, {middle:.3g}, is above mmax. Give a magnitude up to mmax.")
            elif kinds[row] in DISTRIBUTIONS and not np.isnan([sigma[row], half_width[row], mmin[row]]).any():
                if is_single and np.isnan(magnitude[row]) and middle < mmax[row]:
                    table.warn(row, f"its only magnitude is {middle:.3g}, from its area. For mmax, give magnitude.")
                fault = SteadyFault(
                    names[row], surfaces[row], relation, kinds[row], middle, sigma[row], b[row], mmin[row], top,
                    middle - half_width[row], self.moment_rate(surfaces[row].area, slip[row]), rate[row],
                    self.magnitude_step, self,
                )  # fmt: skip
                try:
                    fault.seismicity()
                    faults.append(fault)
                except InputError as error:
                    table.fault(row, str(error))
        return faults

    def _forecast_ruptures(
        self, surfaces: dict[str, FaultSurface], relation: Relation, years: float, inputs: Inputs, place: str
    ) -> tuple[list[Belt], set[str]]:
        """The belts, and the traces that they use."""
        settings, ruptures, file = load_forecast(self.forecast, inputs, f"{place}.forecast")
        findings = inputs.findings
        segments = set[str]().union(*(each.segments for each in ruptures.values()))
        if unknown := sorted(segments - surfaces.keys()):
            raise InputError(
                *(f"{file}: {place}.faults has no trace '{each}'. {suggestion(each, surfaces)}" for each in unknown)
            )

        @cache
        def forecast(variation: Variation) -> dict[str, Forecast]:
            varied = {
                name: replace(
                    each,
                    magnitude=each.magnitude + variation.mmax_shift,
                    moment_rate=each.moment_rate * variation.rate_factor,
                )
                for name, each in ruptures.items()
            }
            found = forecast_ruptures(varied, settings, years, self.magnitude_step, variation.renewal, file)
            for name, each in found.items():
                if variation != UNCHANGED and is_overdue(each):
                    message = "on some branches the model's longest interval has passed, so it is taken as due at once."
                    findings.warn(f"{file}, ruptures.{name}", f"{message} Check those branches against its dates.")
            return found

        warn_of_limits(forecast(UNCHANGED), file, inputs.findings)
        chances = ", ".join(f"{name} {each.probability:.3g}" for name, each in forecast(UNCHANGED).items())
        inputs.findings.note(
            place, f"the chance of each rupture in the {years:g} years from {settings.start:g}: {chances}."
        )
        whole = {
            name: joined([surfaces[segment] for segment in sorted(each.segments)]) for name, each in ruptures.items()
        }
        return [ForecastRupture(name, surface, relation, forecast) for name, surface in whole.items()], segments
