"""Polygons, lines and points, from GIS files and from tables."""
