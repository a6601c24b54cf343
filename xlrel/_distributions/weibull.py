"""ln(life) has the smallest extreme value distribution; an exponential life has the scale 1."""

import math

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._distributions._distribution import time_of
from xlrel._distributions._family import Family, Terms
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life, log_cdf_of
from xlrel._lives.text import Form, form_of
from xlrel._numerics.arrays import Floats


class _SmallestExtreme(Family):
    name, location_name, shape_name = "weibull", "eta", "beta"
    z_mean, z_variance = -np.euler_gamma, np.pi**2 / 6

    def exact(self, z: Floats) -> Terms:
        fall = -np.exp(np.minimum(z, 300))
        return z + fall, 1 + fall, fall

    def survived(self, z: Floats) -> Terms:
        fall = -np.exp(np.minimum(z, 300))
        return fall, fall, fall

    def failed_before(self, z: Floats) -> Terms:
        value = log_cdf_of(np.minimum(z, 300))
        density, turn, _ = self.exact(z)
        slope = np.exp(density - value)
        return value, slope, slope * (turn - slope)

    def score(self, share: Floats | float) -> Floats:
        return np.log(-np.log1p(np.negative(share)))

    def score_of_survival(self, log_sf: Floats) -> Floats:
        return np.log(-log_sf)

    def log_mean(self, scale: Floats) -> Floats:
        return special.gammaln(1 + scale)

    def scaled_life(self, location: float, scale: float) -> Life:
        return Weibull(time_of(location), 1 / scale)

    def shape(self, scale: float) -> float:
        return 1 / scale if scale else math.inf


class _Exponential(_SmallestExtreme):
    name, known_scale = "exponential", 1.0

    @property
    def freed(self) -> Family:
        return SMALLEST_EXTREME


SMALLEST_EXTREME = _SmallestExtreme()
FITTED = SMALLEST_EXTREME, _Exponential()
FORMS = {
    "exponential": Form(
        "mttf",
        lambda mttf: Weibull(_checks.positive("mttf", mttf), 1.0),
        lambda life: (life.eta,) if isinstance(life, Weibull) and life.beta == 1 else None,
    ),
    "weibull": form_of(Weibull, "eta beta"),
}
