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
from xlrel._degradation.lives import Degradation
from xlrel._degradation.paths import DegradationPath
from xlrel._errors import AccuracyError, InputError, XlrelError
from xlrel._estimate import Estimate
from xlrel._life_text import life_text, parse_life
from xlrel._lives.aperture import ApertureSpread
from xlrel._lives.combined import Scaled
from xlrel._lives.distributions import Lognormal, Weibull
from xlrel._lives.life import Life
from xlrel._lives.lots import Lots, LotSpread
from xlrel._lives.series import BurnIn, Defective, Series
from xlrel._redundancy import Module, lognormal_module, min_redundancy

__version__ = "0.1.0"

__all__ = [
    "AccuracyError",
    "ApertureSpread",
    "BurnIn",
    "Defective",
    "Degradation",
    "DegradationFit",
    "DegradationPath",
    "Estimate",
    "InputError",
    "Life",
    "Lognormal",
    "LotSpread",
    "Lots",
    "Module",
    "Scaled",
    "Series",
    "Weibull",
    "XlrelError",
    "af_aperture",
    "af_arrhenius",
    "af_field",
    "af_humidity",
    "af_laser",
    "af_peck",
    "af_power",
    "fit_bound",
    "fit_degradation",
    "junction_temp",
    "life_text",
    "lognormal_module",
    "min_redundancy",
    "parse_life",
]
