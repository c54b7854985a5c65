"""The commands that draw."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import dhazard
from dhazard.findings import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]
_FORMATS = (".png", ".pdf", ".svg")


def plot(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="What `dhazard run` wrote.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="PNG, PDF or SVG. Default: STORE, ending in .png.")
    ] = None,
    measure: Annotated[list[str] | None, typer.Option(help="Draw only this one; may be repeated.")] = None,
    poe: Annotated[list[float] | None, typer.Option(help="Draw only this probability; may be repeated.")] = None,
    zones: Annotated[Path | None, typer.Option(metavar="FILE", help="GeoJSON polygons to outline.")] = None,
    faults: Annotated[Path | None, typer.Option(metavar="FILE", help="GeoJSON lines to draw.")] = None,
    epicentres: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of lon, lat, magnitude.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw a store's hazard maps."""
    out = out or store.absolute().with_suffix(".png")
    check_picture_path(out, overwrite)
    figure = dhazard.plot_maps(
        store, measures=measure or (), poes=poe or (), zones=zones, faults=faults, epicentres=epicentres
    )
    save_picture(figure, out)


def check_picture_path(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: the kind of picture is unknown. End the name in {', '.join(_FORMATS)}.")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: this file exists. Choose another name, or replace it with --overwrite.")


def save_picture(figure: "Figure", path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)
    print(f"The picture is in {path}")
