"""ln(life) is normal."""

import math

import numpy as np
from scipy import special

from xlrel._distributions._distribution import Shapes, time_of
from xlrel._distributions._family import Family, Terms
from xlrel._lives.distributions import Lognormal
from xlrel._lives.life import Life
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats


class _Normal(Family):
    name, location_name, shape_name = "lognormal", "t50", "sigma"
    z_mean, z_variance = 0.0, 1.0

    def exact(self, z: Floats) -> Terms:
        return -0.5 * z * z - LOG_SQRT_2PI, -z, np.full_like(z, -1.0)

    def survived(self, z: Floats) -> Terms:
        value = special.log_ndtr(-z)
        hazard = np.exp(-0.5 * z * z - LOG_SQRT_2PI - value)
        return value, -hazard, hazard * (z - hazard)

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        return special.log_ndtr(u * -np.exp(-shapes[0]))

    def failed_before(self, z: Floats) -> Terms:
        value, slope, curvature = self.survived(-z)
        return value, -slope, curvature

    def score(self, share: Floats | float) -> Floats:
        return special.ndtri(share)

    def score_of_survival(self, log_sf: Floats) -> Floats:
        return -special.ndtri_exp(log_sf)

    def log_mean(self, scale: Floats) -> Floats:
        return scale * scale / 2

    def start_shift(self, exact_for_weibull: float) -> float:
        return math.sqrt(2 * max(exact_for_weibull, 0.5)) - 1

    def scaled_life(self, location: float, scale: float) -> Life:
        return Lognormal(time_of(location), scale)

    def shape(self, scale: float) -> float:
        return scale


NORMAL = _Normal()
FITTED = (NORMAL,)
FORMS = {"lognormal": form_of(Lognormal, "t50 sigma")}
