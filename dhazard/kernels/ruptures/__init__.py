"""Fault surfaces, and the distances from sites to ruptures on them."""
