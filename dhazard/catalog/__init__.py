"""Earthquake catalogues: reading, declustering and recurrence. The names here are public."""

from dhazard.catalog.declustering import decluster
from dhazard.catalog.events import Catalog
from dhazard.catalog.reading import read_catalog
from dhazard.catalog.recurrence import Recurrence
from dhazard.catalog.weichert import weichert

__all__ = ["Catalog", "Recurrence", "decluster", "read_catalog", "weichert"]
