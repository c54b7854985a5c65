"""The `dhazard` command: parse, call, print. Heavy modules are imported only by the command that needs them."""

import atexit
import gc
import os
import sys
import warnings
from typing import Annotated

import typer

from dhazard.cli import (
    assess,
    attenuation,
    catalog,
    export,
    forecast,
    jobs,
    plot,
    report,
    run,
    sensitivity,
    site,
    validate,
)
from dhazard.cli.printing import prepare_streams, show_errors, show_warning
from dhazard.diagnostics import HazardWarning, InputError, RunError
from dhazard.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    jobs.init,
    jobs.check,
    jobs.rates,
    run.run,
    run.status,
    plot.plot,
    export.export,
    report.report,
    site.site,
    site.disaggregate,
    assess.assess,
    plot.compare,
    plot.grid,
    sensitivity.sensitivity,
    validate.validate,
    forecast.forecast,
):
    app.command()(command)
app.add_typer(catalog.app, name="catalog")
app.add_typer(attenuation.app, name="attenuation")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"dhazard {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Probabilistic seismic hazard by the Chinese method."""


def _flush_output() -> None:
    """Output that is sent to a file may only now meet a full disk."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python tries again as it exits.
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, f"{error.strerror}, so it is cut short", "the output") from None


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 for bad input, and 1 if the system fails the run."""
    if arguments is None:  # The process is ours. Searching the imported modules for garbage would take 0.4 s.
        gc.set_threshold(300_000)  # More objects than a run starts with.
        atexit.register(gc.freeze)
    prepare_streams()
    with warnings.catch_warnings():
        warnings.simplefilter("always", HazardWarning)
        warnings.showwarning = show_warning
        try:
            try:
                app(arguments, prog_name="dhazard")
            finally:
                _flush_output()
        except InputError as error:
            show_errors(error.errors)
            sys.exit(2)
        except RunError as error:
            show_errors([str(error)])
            sys.exit(1)
        except ValueError as error:
            if "checksum" not in str(error):  # Zarr has no error of its own for this.
                raise
            show_errors(["the store: a chunk fails its checksum. Run the job again with --verify: that repairs it."])
            sys.exit(2)
        except OSError as error:
            place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            show_errors([f"{place}{error.strerror or error}."])
            sys.exit(1)
