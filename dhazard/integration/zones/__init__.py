"""Integrals over zones and cells: their passes, their terms and their soils."""
