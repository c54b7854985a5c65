"""Faults: forecasts of their ruptures after Guo and Pan (2014), and their place in the hazard."""
