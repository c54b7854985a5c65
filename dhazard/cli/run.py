"""The `run` and `status` commands."""

import dataclasses
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import dhazard
from dhazard.cli.options import JobPath, Json, Scheduler, StorePath, Workers
from dhazard.cli.printing import counted, progress_display, show_json, show_notes, show_table, showing_log
from dhazard.diagnostics import GO_ON, InputError
from dhazard.escaping import harmless


def run(
    job: JobPath,
    out: Annotated[
        str | None, typer.Option(metavar="STORE", help="A folder or s3:// URL. Default: JOB, ending in .zarr.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Start and stop the cluster in this file.")
    ] = None,
    part: Annotated[str | None, typer.Option(metavar="I/N", help="Compute only this part of the blocks.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Start again, and replace an existing store.")] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Also read every stored chunk, and redo the blocks that are damaged.")
    ] = False,
) -> None:
    """Compute a job's hazard curves and maps into a store, or go on with one that was stopped."""
    if part is not None and not re.fullmatch(r"\d+/\d+", part):
        raise InputError(f"--part: '{part}' is not a part. Write it as in 3/20, for the third of 20 parts.")
    share = (int(part.split("/")[0]), int(part.split("/")[1])) if part else None
    if cluster:
        from dhazard.engine.clusters.mpi import join_mpi

        join_mpi(cluster)
    with _stoppable():
        loaded = dhazard.load_job(job)
        show_notes(loaded.notes, sys.stderr)
        with progress_display() as progress, showing_log():
            places: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "cluster": cluster}
            summary = dhazard.run(
                loaded, out, **places, part=share, overwrite=overwrite, verify=verify, progress=progress
            )
    work = f"Computed {summary.computed:,} of {counted(summary.blocks, 'block')} in {summary.seconds:.1f} s."
    if summary.done < summary.blocks:
        print(f"{work} {summary.store} is incomplete, with {summary.done:,}: the other parts finish it.")
    else:
        _show_summary(loaded, summary)
        work = work if summary.computed else "Nothing was left to do."
        print(f"{work} The results for {counted(summary.sites, 'site')} are in {summary.store}")


def status(
    store: StorePath,
    as_json: Json = False,
    verify: Annotated[bool, typer.Option("--verify", help="Also read every chunk, and check its checksum.")] = False,
) -> None:
    """Show how many of a store's blocks are done, also during a run."""
    state = dhazard.status(store, verify=verify)
    if as_json:
        show_json(dataclasses.asdict(state))
        return
    verdict = "complete" if state.complete else "incomplete. If no run is in progress, run the job again to continue"
    if state.damaged:
        verdict = f"incomplete. Run the job again{' with --verify' * verify} to repair it"
    for each in state.damage:
        print(f"damaged: {harmless(each)}")
    damage = f", {state.damaged:,} damaged" * bool(state.damaged)
    print(f"{harmless(store)}: {state.done:,} of {counted(state.blocks, 'block')} done{damage}; {verdict}.")


@contextmanager
def _stoppable() -> Iterator[None]:
    """Let SIGTERM, which queues send before they kill, stop a run as Ctrl-C does."""
    received = signal.SIGINT

    def stop(number: int, _: object) -> None:
        nonlocal received
        received = signal.Signals(number)
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    except KeyboardInterrupt:
        print(f"Stopped. {GO_ON}", file=sys.stderr)
        raise typer.Exit(128 + received) from None
    finally:
        signal.signal(signal.SIGTERM, before)


def _show_summary(job: "dhazard.Job", summary: "dhazard.RunSummary") -> None:
    units = {levels.name: levels.measure.unit for levels in job.levels}
    rows = [
        [
            "Measure",
            f"In {job.hazard.years:g} year{'s' * (job.hazard.years != 1)}",
            "Highest mean",
            "Sites below the levels",
            "Above",
        ]
    ]
    if sampled := bool(job.hazard.samples and job.hazard.quantiles):
        rows[0].append("Mean sampling error of quantiles")
    for each in summary.maps:
        unit, error = units[each.measure], each.sampling_error
        value = f"{each.highest:.3g} {unit}".removesuffix(" 1") if each.highest else "-"
        rows.append([each.measure, f"{100 * each.poe:g} %", value, f"{each.below:,}", f"{each.above:,}"])
        if sampled:
            rows[-1].append("-" if error is None else f"{error:.2g} degree" if unit == "1" else f"{100 * error:.2g} %")
    show_table(rows)
