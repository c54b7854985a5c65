"""What a store records of the model, so that pictures and reports need no input file."""

import json
from typing import Any

import numpy as np
import shapely

from dhazard.job.loading import Job
from dhazard.kernels.ruptures.fault_surface import FaultSurface
from dhazard.kernels.sphere import positions_of
from dhazard.sources.seismicity import Seismicity
from dhazard.sources.zones.belts import ZonedBelt
from dhazard.store.locations import Location
from dhazard.store.root import parse_json

MODEL = "model.json"


def describe_model(job: Job) -> bytes:
    """The belts and zones without the logic tree, and the outlines of zones and faults to about 200 m."""
    model: dict[str, list[Any]] = {"belts": [], "zones": [], "outlines": [], "traces": []}
    for source, belts in job.sources.items():
        for belt in belts:
            own = belt.seismicity()
            rates = own.shares @ own.rates
            b = {} if belt.b_value is None else {"b": round(belt.b_value, 4)}
            span = {"mmin": round(own.edges[0], 3), "mmax": round(own.edges[-1], 3)}
            model["belts"].append(
                {"source": source, "belt": belt.name}
                | ({} if isinstance(belt, ZonedBelt) else _name_of(belt.name, own))
                | b
                | span
                | {"rate": _short(rates.sum()), "attenuation": own.relation.name}
            )
            if isinstance(belt, ZonedBelt):
                columns = (
                    belt.zones,
                    belt.areas.tolist(),
                    belt.zone_mmax.tolist(),
                    belt.azimuths.tolist(),
                    belt.second_weights.tolist(),
                    belt.by_zone(rates),
                )
                for zone, area, mmax, azimuths, weight, rate in zip(*columns, strict=True):
                    second = {"azimuth2": azimuths[1], "weight2": weight} if weight else {}
                    row = {
                        "source": source,
                        "belt": belt.name,
                        "zone": zone,
                        **_name_of(zone, own),
                        "km2": _short(area),
                        "mmax": mmax,
                        "rate": _short(rate),
                    }
                    model["zones"].append(row | {"azimuth": azimuths[0]} | second)
                model["outlines"] += _lines(shapely.boundary(belt.outlines))
            elif isinstance(own.footprint, FaultSurface):
                pieces = np.stack(positions_of(own.footprint.ends.reshape(-1, 3)), axis=-1).reshape(-1, 2, 2)
                pieces[..., 0] = pieces[0, 0, 0] + (pieces[..., 0] - pieces[0, 0, 0] + 180) % 360 - 180
                model["traces"] += _lines([shapely.line_merge(shapely.multilinestrings(pieces.round(6)))])
    return json.dumps(model, separators=(",", ":")).encode()


def read_model(location: Location) -> dict[str, list[Any]]:
    """Empty if it is damaged, of which `open_results` warns."""
    return parse_json(location.get(MODEL))


def _name_of(zone: str, seismicity: Seismicity) -> dict[str, str]:
    return {"name": seismicity.names[zone]} if zone in seismicity.names else {}


def _short(value: float) -> float:
    return float(f"{value:.5g}")


def _lines(shapes: Any) -> list[Any]:
    points, line = shapely.get_coordinates(shapely.get_parts(shapely.simplify(shapes, 0.002)), return_index=True)
    return [each.tolist() for each in np.split(points.round(4), np.flatnonzero(np.diff(line)) + 1)]
