"""Belts and their source zones."""
