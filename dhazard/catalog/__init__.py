"""Earthquake catalogues: reading, declustering, completeness and recurrence. The names here are public."""

from dhazard.catalog.declustering import decluster
from dhazard.catalog.events import Catalog
from dhazard.catalog.reading import read_catalog
from dhazard.catalog.recurrence import Recurrence, fit_belts, fit_recurrence
from dhazard.catalog.stepp import stepp as estimate_completeness

__all__ = ["Catalog", "Recurrence", "decluster", "estimate_completeness", "fit_belts", "fit_recurrence", "read_catalog"]
