"""Reliability of lasers and laser arrays: lives, redundancy, acceleration and degradation.

>>> round(lognormal_module(4, 100, "C").quantile(0.01), 6)
1.080981
"""

from xlrel._acceleration import (
    af_aperture,
    af_arrhenius,
    af_field,
    af_humidity,
    af_laser,
    af_peck,
    af_power,
    fit_bound,
    junction_temp,
)
from xlrel._degradation.fit import DegradationFit, fit_degradation
from xlrel._degradation.lives import degradation_life
from xlrel._degradation.paths import DegradationPath
from xlrel._errors import AccuracyError, InputError, XlrelError
from xlrel._estimate import Estimate
from xlrel._lives.combined import LotSpread
from xlrel._lives.distributions import Lognormal, Weibull
from xlrel._lives.life import Life
from xlrel._redundancy import Module, lognormal_module, min_redundancy

__version__ = "0.1.0"

__all__ = [
    "AccuracyError",
    "DegradationFit",
    "DegradationPath",
    "Estimate",
    "InputError",
    "Life",
    "Lognormal",
    "LotSpread",
    "Module",
    "Weibull",
    "XlrelError",
    "af_aperture",
    "af_arrhenius",
    "af_field",
    "af_humidity",
    "af_laser",
    "af_peck",
    "af_power",
    "degradation_life",
    "fit_bound",
    "fit_degradation",
    "junction_temp",
    "lognormal_module",
    "min_redundancy",
]
