"""Attenuation: relations as coefficient tables, the ellipse, and fitting. The names here are public."""

from dhazard.attenuation.coefficients import predict
from dhazard.attenuation.fitting import IsoseismalFit, convert_relation, fit_isoseismals

__all__ = ["IsoseismalFit", "convert_relation", "fit_isoseismals", "predict"]
