"""The `[sites]` section: a grid, with or without a mask, or a list."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Self

import numpy as np
import shapely
from pydantic import model_validator

from dhazard.arrays import Booleans, Floats
from dhazard.findings import Findings, InputError
from dhazard.readers.documents import Document, Inputs
from dhazard.readers.grids import GridSettings
from dhazard.readers.numbers import parse_number
from dhazard.readers.rows import NoHeader, headerless_rows
from dhazard.readers.settings import Reference, Section
from dhazard.readers.shapes import move_beside, read_shapes
from dhazard.readers.tables import Table, read_table, table_of

Block = tuple[slice, ...]
"""A range along each of the sites' dimensions."""


@dataclass(frozen=True, eq=False)
class SiteGrid:
    dimensions: ClassVar = ("lat", "lon")

    longitude: Floats
    latitude: Floats
    mask: bytes | None = None
    """The area to compute, as WKB: GEOS geometries cannot be shared between threads."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.latitude.size, self.longitude.size

    def locate(self, block: Block) -> tuple[Floats, Floats, Booleans]:
        """Longitude and latitude of each site of a block, and whether it is to be computed."""
        longitude, latitude = np.meshgrid(self.longitude[block[1]], self.latitude[block[0]])
        if self.mask is None:
            return longitude, latitude, np.ones(longitude.shape, bool)
        return longitude, latitude, shapely.intersects_xy(shapely.from_wkb(self.mask), longitude, latitude)


@dataclass(frozen=True, eq=False)
class SiteList:
    dimensions: ClassVar = ("site",)

    longitude: Floats
    latitude: Floats
    names: list[str] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.longitude.shape

    def locate(self, block: Block) -> tuple[Floats, Floats, Booleans]:
        return self.longitude[block], self.latitude[block], np.ones(self.longitude[block].shape, bool)


Sites = SiteGrid | SiteList


def count_sites(sites: Sites) -> int:
    """How many sites are to be computed."""
    if isinstance(sites, SiteList) or sites.mask is None:
        return math.prod(sites.shape)
    mask = shapely.from_wkb(sites.mask)
    return sum(int(shapely.intersects_xy(mask, sites.longitude, row).sum()) for row in sites.latitude)


class SiteSettings(Section):
    grid: GridSettings | None = None
    mask: Reference = None
    file: Reference = None
    crs: str | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.grid is None) == (self.file is None):
            raise ValueError("Give either grid or file.")
        if self.mask is not None and self.grid is None:
            raise ValueError("A mask applies to a grid only. Remove it, or remove the sites from the file.")
        return self

    def load(self, inputs: Inputs, place: str) -> Sites:
        if self.grid is None:
            table = _site_table(inputs.open(self.file, f"{place}.file"), inputs.findings)
            label = next((column for column in ("name", "site", "id") if column in table), None)
            return SiteList(*table.positions(self.crs), table.texts(label, required=False) if label else None)
        longitude, latitude = self.grid.axes(inputs.findings, f"{place}.grid")
        if self.mask is None:
            return SiteGrid(longitude, latitude)
        document = inputs.open(self.mask, f"{place}.mask")
        _, shapes = read_shapes(document, inputs.findings, system=self.crs)
        middle = (longitude[0] + longitude[-1]) / 2
        copies = [move_beside(shape, middle + turn) for shape in shapes if shape for turn in (-180, 180)]
        # A site on the outline is inside, whichever way its coordinates were rounded.
        mask = shapely.union_all(copies).buffer(1e-9, join_style="mitre")
        if copies and not any(shapely.intersects_xy(mask, longitude, row).any() for row in latitude):
            raise InputError(f"{document.name}: the mask holds no site of the grid. Check the coordinates of both.")
        return SiteGrid(longitude, latitude, mask.wkb)


def _site_table(document: Document, findings: Findings) -> Table:
    try:
        return read_table(document, findings, ["lon", "lat"])
    except NoHeader:
        # A header that is there, but is not understood, must not be taken for a title.
        rows = headerless_rows(document, _header_for)
        if rows is None or (first := next(rows.body))[0] > 1:
            raise
    table = table_of(document.name, rows._replace(body=chain([first], rows.body)), findings)
    if all(abs(parse_number(cell, True)) <= 90 for cell in table.columns["lon"]):
        findings.warn(table.name, "there is no header, so longitude is taken to come first. Add one to be sure.")
    return table


def _header_for(cells: list[str]) -> list[str] | None:
    """Two numbers, perhaps with a name. Of three numbers, the first is a name only if nothing else fits."""
    kinds = "".join("t" if math.isnan(parse_number(cell, True)) else "n" for cell in cells if cell)
    if (
        kinds == "nnn"
        and cells[0].isdecimal()
        and not cells[1].isdecimal()
        and abs(parse_number(cells[2], True)) <= 90 < parse_number(cells[1], True)
    ):
        kinds = "tnn"
    return {"nn": ["lon", "lat"], "tnn": ["name", "lon", "lat"], "nnt": ["lon", "lat", "name"]}.get(kinds)
