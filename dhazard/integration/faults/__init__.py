"""Integrals over the ruptures of faults."""
