"""Probabilistic seismic hazard by the Chinese method, from Dask into Zarr.

The names here are the public interface. Each is imported on first use, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dhazard.findings import HazardWarning, InputError, RunError
from dhazard.version import __version__

if TYPE_CHECKING:
    from dhazard.engine.lazy import hazard
    from dhazard.engine.running import RunSummary, run
    from dhazard.engine.status import Status, status
    from dhazard.job.example import write_example
    from dhazard.job.loading import Job, load_job
    from dhazard.job.rates import rates
    from dhazard.results.attenuation_plots import plot_attenuation, plot_residuals
    from dhazard.results.catalog_plots import plot_catalog, plot_recurrence
    from dhazard.results.comparison import compare
    from dhazard.results.comparison_plot import plot_comparison
    from dhazard.results.controls import disaggregate, plot_disaggregation
    from dhazard.results.curve_plot import plot_curves
    from dhazard.results.exports import export
    from dhazard.results.forecast_plot import plot_forecast
    from dhazard.results.influence import sensitivity
    from dhazard.results.influence_plot import plot_sensitivity
    from dhazard.results.map_plot import plot_maps
    from dhazard.results.opening import open_results
    from dhazard.results.rate_grids import plot_rate_grid, rate_grid
    from dhazard.results.report import report
    from dhazard.results.selection import select_maps
    from dhazard.results.share_plots import plot_immunity, plot_lost_rates
    from dhazard.results.site_plot import plot_site
    from dhazard.results.site_study import site_study
    from dhazard.sources.faults.forecasting import Forecast, forecast
    from dhazard.sources.immunity_estimate import estimate_immunity

__all__ = [
    "Forecast",
    "HazardWarning",
    "InputError",
    "Job",
    "RunError",
    "RunSummary",
    "Status",
    "__version__",
    "compare",
    "disaggregate",
    "estimate_immunity",
    "export",
    "forecast",
    "hazard",
    "load_job",
    "open_results",
    "plot_attenuation",
    "plot_catalog",
    "plot_comparison",
    "plot_curves",
    "plot_disaggregation",
    "plot_forecast",
    "plot_immunity",
    "plot_lost_rates",
    "plot_maps",
    "plot_rate_grid",
    "plot_recurrence",
    "plot_residuals",
    "plot_sensitivity",
    "plot_site",
    "rate_grid",
    "rates",
    "report",
    "run",
    "select_maps",
    "sensitivity",
    "site_study",
    "status",
    "write_example",
]

_MODULE_OF = {
    "Forecast": "sources.faults.forecasting",
    "Job": "job.loading",
    "RunSummary": "engine.running",
    "Status": "engine.status",
    "compare": "results.comparison",
    "disaggregate": "results.controls",
    "estimate_immunity": "sources.immunity_estimate",
    "export": "results.exports",
    "forecast": "sources.faults.forecasting",
    "hazard": "engine.lazy",
    "load_job": "job.loading",
    "open_results": "results.opening",
    "plot_attenuation": "results.attenuation_plots",
    "plot_catalog": "results.catalog_plots",
    "plot_comparison": "results.comparison_plot",
    "plot_curves": "results.curve_plot",
    "plot_disaggregation": "results.controls",
    "plot_forecast": "results.forecast_plot",
    "plot_immunity": "results.share_plots",
    "plot_lost_rates": "results.share_plots",
    "plot_maps": "results.map_plot",
    "plot_rate_grid": "results.rate_grids",
    "plot_recurrence": "results.catalog_plots",
    "plot_residuals": "results.attenuation_plots",
    "plot_sensitivity": "results.influence_plot",
    "plot_site": "results.site_plot",
    "rate_grid": "results.rate_grids",
    "rates": "job.rates",
    "report": "results.report",
    "run": "engine.running",
    "select_maps": "results.selection",
    "sensitivity": "results.influence",
    "site_study": "results.site_study",
    "status": "engine.status",
    "write_example": "job.example",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'dhazard' has no attribute {name!r}")
        return getattr(import_module(f"dhazard.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
