"""Smoothed seismicity: from a catalogue to rates in cells."""
