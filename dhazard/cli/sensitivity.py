"""The `sensitivity` command."""

from typing import Annotated, Any

import typer

import dhazard
from dhazard.cli.options import JobPath, Json, Overwrite, Plot, Poe, Scheduler, Workers
from dhazard.cli.pictures import check_picture_path, save_picture
from dhazard.cli.printing import show_json, show_table


def sensitivity(
    job: JobPath,
    lon: Annotated[float | None, typer.Option(help="With --lat: one site, in place of the job's.")] = None,
    lat: Annotated[float | None, typer.Option()] = None,
    measure: Annotated[str | None, typer.Option(help="Default: the job's first.")] = None,
    poe: Poe = None,
    plot: Plot = None,
    as_json: Json = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Show which branch set moves the answer most. With --plot: a tornado plot for a site, maps for many."""
    check_picture_path(plot, overwrite)
    result = dhazard.sensitivity(job, lon=lon, lat=lat, measure=measure, poe=poe, workers=workers, scheduler=scheduler)
    swing, leading = result["swing"].stack(flat=result["mean"].dims), result["leading"]
    sets: dict[str, Any] = {
        name: {
            "mean_swing": float(swing.sel(set=name).mean()),
            "largest_swing": float(swing.sel(set=name).max()),
            "leading_sites": int((leading == index).sum()),
        }
        for index, name in enumerate(result["set"].to_numpy().tolist())
    }
    sets = dict(sorted(sets.items(), key=lambda item: -item[1]["mean_swing"]))
    rows = [["Set", "Mean swing", "Largest swing", "Sites where it leads"]]
    rows += [
        [name, *(f"{value:.3g}" if isinstance(value, float) else f"{value:,}" for value in each.values())]
        for name, each in sets.items()
    ]
    if result["mean"].size == 1:
        rows = [["Set", "Swing", "Values"]]
        for name, each in sets.items():
            own = result["conditional"].where(result["case_set"] == name, drop=True)
            each["values"] = dict(
                zip(own["case_value"].to_numpy().tolist(), own.to_numpy().ravel().tolist(), strict=True)
            )
            rows.append(
                [name, f"{each['mean_swing']:.3g}", ", ".join(f"{k}: {v:.3g}" for k, v in each["values"].items())]
            )
    if as_json:
        show_json({key: result.attrs[key] for key in ("measure", "poe", "years", "units")} | {"sets": sets})
    else:
        print(result.attrs["heading"])
        show_table(rows)
    if plot:
        save_picture(dhazard.plot_sensitivity(result), plot)
