"""Arguments and options that several commands share."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated

import typer

from dhazard.findings import InputError

JobPath = Annotated[Path, typer.Argument(metavar="JOB", help="The job file (TOML).", readable=False)]
StorePath = Annotated[str, typer.Argument(metavar="STORE", help="What `dhazard run` wrote.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use here. Default: all.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A running Dask scheduler.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]
Picture = Annotated[Path | None, typer.Option("--out", "--plot", metavar="FILE", help="Draw to a PNG, PDF or SVG.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw to a PNG, PDF or SVG.")]
TableOut = Annotated[Path | None, typer.Option(metavar="FILE", help="A CSV file. Default: standard output.")]


def check_output(path: Path, suffixes: Collection[str], overwrite: bool) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: this kind of file cannot be written. End the name in {', '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Choose another name.")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: this file exists. Choose another name, or replace it with --overwrite.")
