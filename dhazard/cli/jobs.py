"""The commands that take or make a job: init, check and rates."""

import math
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

import dhazard
from dhazard.cli.columns import show_columns
from dhazard.cli.options import JobPath, Overwrite, Plot, TableOut
from dhazard.cli.pictures import check_picture_path, draws, save_picture
from dhazard.cli.printing import check_table_path, counted, put_table, show_notes, show_table, showing_log, size_text
from dhazard.escaping import harmless
from dhazard.plots.layout.options import FigureOptions


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Made if it is not there.")],
    template: Annotated[
        str, typer.Option(help="map; or site, for a site's evaluation in Chinese, with Excel.")
    ] = "map",
) -> None:
    """Write a working example job to start from."""
    job = shlex.quote(dhazard.write_example(folder, template=template).as_posix())
    step = f"assess {job} --out chapter --language zh" if template == "site" else f"run {job}"
    print(f"Wrote {job} and its inputs. Next: dhazard {step}")


def check(
    job: JobPath,
    accuracy: Annotated[
        bool, typer.Option("--accuracy", help="Also integrate some of the sites much more finely, and compare.")
    ] = False,
) -> None:
    """Report every error in a job's input, the columns that are used, and the size of the run."""
    from dhazard.job.sites import count_sites
    from dhazard.store.layout import make_layout

    loaded = dhazard.load_job(job)
    layout = make_layout(loaded)
    rows = [("Sites", f"{count_sites(loaded.sites):,} in {counted(layout.block_count, 'block')}")]
    rows += [("Measure", f"{levels.name}: {counted(len(levels.values), 'level')}") for levels in loaded.levels]
    for name, belts in loaded.sources.items():
        parts = [belt.seismicity() for belt in belts]
        zones = counted(sum(len(part.zones) for part in parts), "zone")
        rate = sum((part.shares @ part.rates).sum() for part in parts)
        rows.append(("Source", f"{name}: {counted(len(belts), 'belt')}, {zones}, {rate:.4g} earthquakes a year"))
    if loaded.tree.sets:
        use = "only the mean, which is exact"
        if loaded.branches:
            use = f"{loaded.branches.weights.size:,} sampled" if loaded.branches.sampled else "all listed"
        rows.append(("Logic tree", f"{counted(len(loaded.tree.sets), 'set')}, {loaded.tree.size_text} branches: {use}"))
    kept = ", with every branch" * loaded.keep_branches
    rows.append(("Store", f"{size_text(layout.bytes)} before compression{kept}"))
    print(f"{harmless(str(job))}: no errors, {counted(len(loaded.warnings), 'warning')}.")
    show_table(rows)
    show_columns(loaded.columns)
    show_notes(loaded.notes, sys.stdout)
    if accuracy:
        _show_accuracy(loaded)


def _show_accuracy(job: "dhazard.Job") -> None:
    with showing_log():
        found = dhazard.check_accuracy(job)
    print("This is a sample. At the worst site of a large job, the differences can be several times as large.")
    print(f"Largest differences from a much finer integration of the mean, at {counted(found[0].sites, 'site')}:")
    rows = [("Measure", "In maps", "In rates above 1e-5", "At lon, lat and level")]
    for each, levels in zip(found, job.levels, strict=True):
        in_maps = (
            f"{100 * each.map_difference:.3f} %" if levels.measure.logarithmic else f"{each.map_difference:.4f} degree"
        )
        in_rates = f"{100 * each.rate_difference:.3f} %", f"{each.longitude:g}, {each.latitude:g}, {each.level:.3g}"
        has_maps, has_rates = not math.isnan(each.map_difference), not math.isnan(each.rate_difference)
        rows.append((each.measure, in_maps if has_maps else "-", *(in_rates if has_rates else ("-", "-"))))
    show_table(rows)


@draws(has_colour_scale=False)
def rates(
    job: JobPath,
    explain: Annotated[bool, typer.Option("--explain", help="Add where each number comes from.")] = False,
    out: TableOut = None,
    plot: Plot = None,
    overwrite: Overwrite = False,
    *,
    style: FigureOptions,
) -> None:
    """Print each zone's annual rate in each magnitude bin, as CSV. --plot draws what sharing by area would lose."""
    from dhazard.loading import load_model
    from dhazard.studies.rates import row_type

    check_table_path(out, overwrite)
    check_picture_path(plot, overwrite)
    loaded = load_model(job)
    show_notes(loaded.notes, sys.stderr)
    names = any(belt.seismicity().names for belts in loaded.sources.values() for belt in belts)
    put_table(row_type(explain, names)._fields, dhazard.rates(loaded, explain=explain, names=names), out)
    if plot:
        save_picture(dhazard.plot_lost_rates(loaded, **style), plot)
