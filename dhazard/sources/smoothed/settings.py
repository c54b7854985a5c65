"""The keys of a source of `type = "smoothed"`, and of the models that it blends."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from dhazard.catalog.declustering import Declustering
from dhazard.catalog.reading import CatalogSettings
from dhazard.diagnostics import InputError
from dhazard.readers.documents import Inputs
from dhazard.readers.grids import GridSettings
from dhazard.readers.settings import WEIGHT_TOLERANCE, Number, Reference, parse_section
from dhazard.sources.seismicity import Belt, SourceSettings
from dhazard.sources.smoothed.model import smoothed_belts

_Kilometres = Annotated[Number, Field(gt=0, le=3000)]
_CIRCLES = {"distance", "withheld", "radius", "b", "weigh"}
_KEYS_OF_KERNEL = {
    "gaussian": _CIRCLES,
    "exponential": _CIRCLES,
    "power-law": _CIRCLES | {"exponent"},
    "woo": {"bandwidth", "exponent", "magnitude_sigma", "radius"},
    "elliptical": {"location_error", "length", "width", "faults", "b", "weigh"},
    "equal-area": {"location_error", "length", "width", "b", "weigh"},
    "uniform": {"b", "weigh"},
}
_KERNEL_KEYS = set[str]().union(*_KEYS_OF_KERNEL.values())


class SmoothedSettings(SourceSettings, CatalogSettings):
    """Every key is optional here, as a blend may leave any of them to its models; `_check_keys` asks for the rest."""

    catalog: Reference = None
    decluster: Declustering = "gardner-knopoff"
    completeness: list[list[Number]] | Literal["stepp"] | None = None
    end: Number | None = None
    grid: GridSettings | None = None
    b: Number | None = Field(None, ge=0.01, le=3)
    mmin: Number | None = Field(None, ge=0, le=10)
    mmax: Number | None = Field(None, ge=0, le=10)
    azimuth: Number | None = Field(None, ge=-360, le=360)

    kernel: Literal["gaussian", "exponential", "power-law", "woo", "elliptical", "equal-area", "uniform"] = "gaussian"
    weigh: Literal["count", "energy"] = "count"
    distance: _Kilometres | Literal["likelihood"] | None = None
    withheld: Number | None = Field(None, gt=0)
    radius: _Kilometres | None = None
    exponent: Number | None = Field(None, gt=0, le=10)
    bandwidth: tuple[Annotated[Number, Field(gt=0)], Annotated[Number, Field(ge=-3, le=3)]] | None = None
    magnitude_sigma: Number = Field(0, ge=0, le=1)
    location_error: Number = Field(0, ge=0, le=500)
    length: _Kilometres | None = None
    width: _Kilometres | None = None
    faults: Reference = None
    zones: Reference = None
    zone_weight: Number | None = Field(None, gt=0)

    weight: Number = Field(1, ge=0)
    models: dict[str, dict[str, Any]] = Field({})

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.mmin is not None and self.mmax is not None and self.mmax <= self.mmin:
            raise ValueError("mmax is not above mmin. Correct one of them.")
        return self

    def load(self, name: str, years: float, inputs: Inputs, place: str) -> list[Belt]:
        if not self.models:
            self._check_keys(self.model_fields_set, place)
            return [*smoothed_belts(self, name, inputs, place)] if self.weight else []
        common = {key: getattr(self, key) for key in self.model_fields_set - {"models", "weight"}}
        models: dict[str, SmoothedSettings] = {}
        for label, own in self.models.items():
            with inputs.diagnostics.collecting():
                given = {"weight": 1 / len(self.models)} | common | own
                model = parse_section(SmoothedSettings, given, "", f"{place}.models.{label}")
                if "columns" in own:
                    message = "give this for the whole source, or beside the file, as in { file = ..., columns = ... }."
                    raise InputError(f"{place}.models.{label}.columns: {message}")
                model._check_keys(set(own), f"{place}.models.{label}")
                models[label] = model
        total = math.fsum(model.weight for model in models.values())
        if len(models) == len(self.models) and abs(total - 1) > WEIGHT_TOLERANCE + 1e-12:
            inputs.diagnostics.error(f"{place}.models", f"the weights sum to {total:.6g}. Make them sum to 1.")
        belts: list[Belt] = []
        for label, model in models.items():
            with inputs.diagnostics.collecting():
                if model.weight and self.weight:
                    scaled = model.model_copy(update={"weight": model.weight / total * self.weight})
                    belts += smoothed_belts(scaled, label, inputs, f"{place}.models.{label}")
        return belts

    def _check_keys(self, own: set[str], place: str) -> None:
        allowed = _KEYS_OF_KERNEL[self.kernel]
        needed = [
            "catalog",
            "completeness",
            "end",
            "grid",
            "mmin",
            "mmax",
            "attenuation",
            *allowed & {"distance", "width"},
        ]
        needed += ["zones", "zone_weight"] * (self.zones is not None or self.zone_weight is not None)
        needed += ["faults"] * (self.kernel == "elliptical" and self.azimuth is None)
        errors = [f"{place}.{key}: this key is missing. Add it." for key in needed if getattr(self, key) is None]
        unused = (own & _KERNEL_KEYS) - allowed | (own & {"models"})
        errors += [
            f"{place}.{key}: the kernel '{self.kernel}' has no use for this. Remove it." for key in sorted(unused)
        ]
        if errors:
            raise InputError(*errors)
