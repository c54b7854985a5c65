"""Integration over polygons and cells: from triangles to weights by distance and angle."""
