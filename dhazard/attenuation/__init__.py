"""Attenuation: relations as coefficient tables, and the ellipse that joins their two axes."""
