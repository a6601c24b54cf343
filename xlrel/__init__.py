"""Reliability of lasers and laser arrays: lives, redundancy, acceleration and degradation.

>>> round(lognormal_module(4, 100, "C").quantile(0.01), 6)
1.080981
"""

from xlrel._acceleration import (
    af_aperture,
    af_arrhenius,
    af_coffin_manson,
    af_eyring,
    af_field,
    af_humidity,
    af_laser,
    af_norris_landzberg,
    af_peck,
    af_power,
    corrected_power,
    fit_bound,
    junction_temp,
)
from xlrel._analyses.checks import (
    chance_of_at_most,
    check_distribution,
    check_equal_shape,
    check_same_model,
    check_stress_law,
)
from xlrel._analyses.field import FieldComparison, compare_with_prediction, forecast_returns
from xlrel._analyses.random_rate import RandomRate, fit_random_rate
from xlrel._analyses.ranks import RankFit, fit_ranks
from xlrel._degradation.compare import ModelScore, compare_degradation
from xlrel._degradation.fit import fit_degradation
from xlrel._degradation.forecasts import forecast_readings
from xlrel._degradation.lives import Degradation, GammaProcess, RandomDrift, TimePower
from xlrel._degradation.models.mixed.life import MixedPath
from xlrel._degradation.paths import DegradationPath
from xlrel._degradation.result import DegradationFit
from xlrel._distributions.gamma import Gamma
from xlrel._distributions.generalized_gamma import GeneralizedGamma
from xlrel._distributions.loglogistic import Loglogistic
from xlrel._distributions.mixtures import Mixture
from xlrel._distributions.normal import Normal, SmallestExtreme
from xlrel._distributions.weibull3 import Weibull3
from xlrel._errors import AccuracyError, InputError, NoEstimateError, XlrelError
from xlrel._estimate import Estimate
from xlrel._evidence.checks import Check
from xlrel._evidence.evidence import CellSummary
from xlrel._fits.checks import LikelihoodRatio
from xlrel._fits.results import LifeFit
from xlrel._fitting import fit_life, fit_mechanisms, fit_step_stress
from xlrel._lasers.liv import LivParameters
from xlrel._lasers.thermal import thermal_resistance
from xlrel._life_text import life_text, parse_life
from xlrel._lives.aperture import ApertureSpread
from xlrel._lives.combined import Scaled
from xlrel._lives.distributions import Lognormal, Weibull
from xlrel._lives.life import Life
from xlrel._lives.lots import Lots, LotSpread
from xlrel._lives.series import BurnIn, Defective, Series
from xlrel._model.clocks import Steps
from xlrel._model.data import LifeData
from xlrel._model.modes import Mechanism
from xlrel._model.positions import plotting_positions
from xlrel._planning.burn_in import burn_in_time
from xlrel._planning.demonstration import (
    demonstration_device_hours,
    demonstration_time,
    demonstration_units,
    ltpd_units,
)
from xlrel._planning.link import link_sensitivity
from xlrel._planning.mission import KnownMechanism, Mission
from xlrel._planning.precision import relative_error, units_for_error
from xlrel._planning.renewal import renewals, spares
from xlrel._redundancy import Module, Pool, lognormal_module, min_redundancy
from xlrel._review.design import Design, Requirements
from xlrel._review.review import Review, review_module
from xlrel._stress import Stress

__version__ = "0.1.0"

__all__ = [
    "AccuracyError",
    "ApertureSpread",
    "BurnIn",
    "CellSummary",
    "Check",
    "Defective",
    "Degradation",
    "DegradationFit",
    "DegradationPath",
    "Design",
    "Estimate",
    "FieldComparison",
    "Gamma",
    "GammaProcess",
    "GeneralizedGamma",
    "InputError",
    "KnownMechanism",
    "Life",
    "LifeData",
    "LifeFit",
    "LikelihoodRatio",
    "LivParameters",
    "Loglogistic",
    "Lognormal",
    "LotSpread",
    "Lots",
    "Mechanism",
    "Mission",
    "MixedPath",
    "Mixture",
    "ModelScore",
    "Module",
    "NoEstimateError",
    "Normal",
    "Pool",
    "RandomDrift",
    "RandomRate",
    "RankFit",
    "Requirements",
    "Review",
    "Scaled",
    "Series",
    "SmallestExtreme",
    "Steps",
    "Stress",
    "TimePower",
    "Weibull",
    "Weibull3",
    "XlrelError",
    "af_aperture",
    "af_arrhenius",
    "af_coffin_manson",
    "af_eyring",
    "af_field",
    "af_humidity",
    "af_laser",
    "af_norris_landzberg",
    "af_peck",
    "af_power",
    "burn_in_time",
    "chance_of_at_most",
    "check_distribution",
    "check_equal_shape",
    "check_same_model",
    "check_stress_law",
    "compare_degradation",
    "compare_with_prediction",
    "corrected_power",
    "demonstration_device_hours",
    "demonstration_time",
    "demonstration_units",
    "fit_bound",
    "fit_degradation",
    "fit_life",
    "fit_mechanisms",
    "fit_random_rate",
    "fit_ranks",
    "fit_step_stress",
    "forecast_readings",
    "forecast_returns",
    "junction_temp",
    "life_text",
    "link_sensitivity",
    "lognormal_module",
    "ltpd_units",
    "min_redundancy",
    "parse_life",
    "plotting_positions",
    "relative_error",
    "renewals",
    "review_module",
    "spares",
    "thermal_resistance",
    "units_for_error",
]
