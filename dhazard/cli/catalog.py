"""The `catalog` commands."""

import json
import math
import re
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import dhazard
from dhazard.cli.options import Json, Overwrite, Plot, TableOut
from dhazard.cli.pictures import check_picture_path, save_picture
from dhazard.cli.printing import check_table_path, put_table, show_json, show_notes, show_table
from dhazard.findings import InputError, check_output
from dhazard.results.text import harmless

if TYPE_CHECKING:
    from dhazard.catalog import Catalog, Recurrence

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Look at, decluster and fit earthquake catalogues.")

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="EQT, QuakeML, or a table.", readable=False)]
Convert = Annotated[
    list[str] | None,
    typer.Option(metavar="TYPE=SLOPE,INTERCEPT", help="Convert a type of magnitude, as in ML=1.13,-1.08; repeatable."),
]
Scale = Annotated[str, typer.Option("--magnitude-type", help="The scale to which --convert leads.")]
Windows = Annotated[str, typer.Option(help="gardner-knopoff, china-0.41, china-0.48 or none.")]


@app.command()
def summary(
    files: Files,
    convert: Convert = None,
    scale: Scale = "Ms",
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Say what a catalogue holds, and why each skipped row gives no event."""
    from dhazard.catalog import decluster, estimate_completeness
    from dhazard.catalog.completeness import end_of
    from dhazard.readers.dates import time_texts

    check_picture_path(plot, overwrite)
    catalog = _read(files, convert, scale)
    try:
        completeness = estimate_completeness(decluster(catalog), end_of(catalog))
    except InputError:
        completeness = []
    facts: dict[str, Any] = {
        "events": len(catalog),
        "skipped": len(catalog.skipped),
        "time": time_texts(catalog.time[[catalog.time.argmin(), catalog.time.argmax()]]),
        **{
            name: [float(values.min()), float(values.max())]
            for name, values in (
                ("magnitude", catalog.magnitude),
                ("lon", catalog.longitude),
                ("lat", catalog.latitude),
            )
        },
        "magnitude_types": dict(Counter(catalog.magnitude_type.tolist()).most_common()),
        "completeness": completeness,
    }
    if as_json:
        show_json(facts | {"skipped_rows": catalog.skipped})
    else:
        rows = [(name.capitalize(), f"{facts[name]:,}") for name in ("events", "skipped")]
        rows += [(name.capitalize(), "{} to {}".format(*facts[name])) for name in ("time", "magnitude", "lon", "lat")]
        rows.append(("Types", ", ".join(f"{count:,} {name}" for name, count in facts["magnitude_types"].items())))
        show_table(
            [
                *rows,
                (
                    "Complete",
                    f"{_periods_text(completeness)} (estimated)" if completeness else "too few events to tell",
                ),
            ]
        )
        for reason in catalog.skipped:
            print(f"skipped: {harmless(reason)}")
    if plot:
        save_picture(dhazard.plot_catalog(catalog, completeness, title=", ".join(file.name for file in files)), plot)


@app.command()
def decluster(
    files: Files,
    out: TableOut = None,
    windows: Windows = "gardner-knopoff",
    convert: Convert = None,
    scale: Scale = "Ms",
    overwrite: Overwrite = False,
) -> None:
    """Write the main shocks as CSV."""
    from dhazard.catalog import decluster
    from dhazard.catalog.reading import COLUMNS, catalog_rows

    check_table_path(out, overwrite)
    main = decluster(catalog := _read(files, convert, scale), windows)
    put_table(COLUMNS, catalog_rows(main), out)
    print(f"{len(main):,} of {len(catalog):,} events are main shocks.", file=sys.stderr)


@app.command()
def fit(
    files: Files,
    zones: Annotated[Path | None, typer.Option(metavar="FILE", help="A job's zones: fit each of their belts.")] = None,
    completeness: Annotated[
        str | None, typer.Option(metavar="YEAR:M,...", help="As in 1970:4,1900:6. Default: estimated.")
    ] = None,
    end: Annotated[
        float | None, typer.Option(help="Observed until the start of this year. Default: after the last event.")
    ] = None,
    mmin: Annotated[
        float | None, typer.Option(help="The rate counts from here. Default: the smallest complete.")
    ] = None,
    mmax: Annotated[float | None, typer.Option(help="Without --zones. Default: 0.5 above the largest event.")] = None,
    method: Annotated[str, typer.Option(help="weichert or aki-utsu.")] = "weichert",
    period: Annotated[
        list[str] | None, typer.Option(metavar="[BELT=]FIRST-LAST", help="Take the rate from these years; repeatable.")
    ] = None,
    windows: Windows = "gardner-knopoff",
    convert: Convert = None,
    scale: Scale = "Ms",
    out: TableOut = None,
    branches: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the errors as a logic tree, in TOML.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Decluster, then fit b and rate. The output is a job's table of belts."""
    from dhazard.catalog import decluster, estimate_completeness, fit_belts, fit_recurrence
    from dhazard.catalog.completeness import end_of

    check_picture_path(plot, overwrite)
    check_table_path(out, overwrite)
    if branches:
        check_output(branches, [".toml"], overwrite)
    periods = {
        belt or "all": (float(first), float(last))
        for belt, first, last in _parse(period, r"(?:(.+)=)?(\d+)-(\d+)", "--period", "Fenwei=1614-1754")
    }
    if (zones and mmax) or (not zones and periods.keys() - {"all"}):
        raise InputError(
            "--zones: with it each belt has its zones' mmax, and without it there are no belts. Drop one option."
        )
    catalog = decluster(_read(files, convert, scale), windows)
    end = end or end_of(catalog)
    pairs = _parse(
        completeness.split(",") if completeness else [], rf"({_NUMBER}):({_NUMBER})", "--completeness", "1970:4,1900:6"
    )
    complete = [(float(year), float(low)) for year, low in pairs] or estimate_completeness(catalog, end)
    show_notes([f"taken as complete until {end:g}: {_periods_text(complete)}."], sys.stderr)
    if zones:
        fits = fit_belts(catalog, zones, complete, end, mmin=mmin, method=method, periods=periods)
    else:
        mmax = mmax or min(round(float(catalog.magnitude.max()) + 0.5, 1), 10)
        fits = {
            "all": fit_recurrence(
                catalog, complete, end, mmax=mmax, mmin=mmin, method=method, period=periods.get("all")
            )
        }
    columns = ("b", "rate", "mmin", "mmax", "b_error", "rate_error", "events")
    if as_json:
        show_json({belt: {name: getattr(each, name) for name in (*columns, "pivot")} for belt, each in fits.items()})
    if out or not as_json:
        rows: list[list[Any]] = [
            [belt, *(float(f"{getattr(each, name):.4g}") for name in columns[:-1]), each.events]
            for belt, each in fits.items()
        ]
        put_table(["belt", *columns], rows, out)
    if branches:
        branches.parent.mkdir(parents=True, exist_ok=True)
        branches.write_text(_tree_text(fits, by_belt=bool(zones)), encoding="utf-8")
    if plot:
        save_picture(dhazard.plot_recurrence(fits), plot)


@app.command()
def immunity(
    files: Files,
    area: Annotated[str | None, typer.Option(metavar="W,E,S,N", help="Use only the events in this box.")] = None,
    start: Annotated[
        float, typer.Option(help="Use only the events from this year on.", show_default=False)
    ] = -math.inf,
    exempt: Annotated[Path | None, typer.Option(metavar="FILE", help="Polygons whose events are left out.")] = None,
    windows: Windows = "gardner-knopoff",
    convert: Convert = None,
    out: TableOut = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
) -> None:
    """Estimate immunity curves, and write them as a table that a job can use."""
    import shapely

    from dhazard.catalog import decluster
    from dhazard.readers.documents import Inputs
    from dhazard.sources.immunity import without_exempt

    check_table_path(out, overwrite)
    check_picture_path(plot, overwrite)
    catalog = decluster(_read(files, convert, "Ms"), windows)
    for box in _parse([area] if area else [], ",".join([f"({_NUMBER})"] * 4), "--area", "106,124,32,43"):
        west, east, south, north = map(float, box)
        catalog = catalog[catalog.inside(shapely.box(west, south, east + 360 * (east < west), north))]
    inputs = Inputs()
    catalog = without_exempt(catalog[catalog.year >= start], exempt, inputs, "--exempt")
    inputs.findings.raise_faults()
    estimate = dhazard.estimate_immunity(catalog)
    put_table(list(estimate.table[0]), [list(row.values()) for row in estimate.table], out)
    if plot:
        save_picture(dhazard.plot_immunity(estimate), plot)


_NUMBER = r"\s*[-+]?\d+\.?\d*\s*"


def _parse(texts: list[str] | None, pattern: str, option: str, example: str) -> list[tuple[str, ...]]:
    matches = [re.fullmatch(pattern, text) for text in texts or []]
    if not all(matches):
        raise InputError(f"{option}: this cannot be read. Write it as in {example}.")
    return [match.groups() for match in matches if match]


def _read(files: list[Path], convert: list[str] | None, scale: str) -> "Catalog":
    from dhazard.catalog import read_catalog

    lines = _parse(convert, rf"(\w+)=({_NUMBER}),({_NUMBER})", "--convert", "ML=1.13,-1.08")
    return read_catalog(files, convert={name: (float(a), float(b)) for name, a, b in lines}, magnitude_type=scale)


def _periods_text(periods: list[tuple[float, float]]) -> str:
    return ", ".join(f"M {low:g} from {year:g}" for year, low in periods)


def _tree_text(fits: dict[str, "Recurrence"], by_belt: bool) -> str:
    lines = []
    for number, (belt, each) in enumerate(fits.items(), 1):
        for name, keys in each.branch_sets(belt if by_belt else None).items():
            lines += [
                f"\n[logic_tree.{name}-{number}]",
                *(f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()),
            ]
    return "\n".join([*lines, ""])
