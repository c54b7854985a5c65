"""The commands that draw."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import dhazard
from dhazard.cli.options import Overwrite, StorePath, check_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".pdf", ".svg")


def plot(
    store: StorePath,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="PNG, PDF or SVG. Default: STORE, ending in .png.")
    ] = None,
    measure: Annotated[list[str] | None, typer.Option(help="Draw only this one; may be repeated.")] = None,
    poe: Annotated[list[float] | None, typer.Option(help="Draw only this probability; may be repeated.")] = None,
    stat: Annotated[str, typer.Option(help="mean, or a quantile such as q0.84.")] = "mean",
    zones: Annotated[Path | None, typer.Option(metavar="FILE", help="GeoJSON polygons to outline.")] = None,
    faults: Annotated[Path | None, typer.Option(metavar="FILE", help="GeoJSON lines to draw.")] = None,
    epicentres: Annotated[Path | None, typer.Option(metavar="FILE", help="A table of lon, lat, magnitude.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw a store's hazard maps."""
    out = out or Path(store).absolute().with_suffix(".png")
    check_picture_path(out, overwrite)
    figure = dhazard.plot_maps(
        store, measures=measure or (), poes=poe or (), stat=stat, zones=zones, faults=faults, epicentres=epicentres
    )
    save_picture(figure, out)


def check_picture_path(path: Path, overwrite: bool) -> None:
    check_output(path, _FORMATS, overwrite)


def save_picture(figure: "Figure", path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)
    print(f"The picture is in {path}", file=sys.stderr)
