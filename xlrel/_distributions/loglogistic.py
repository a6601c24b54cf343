"""ln(life) is logistic: like a lognormal, but with heavier tails on both sides."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._distributions._distribution import time_of
from xlrel._distributions._family import Family, Terms
from xlrel._lives.life import Life, NoMeanError, log_cdf_of
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import Floats, log1mexp


@dataclass(frozen=True)
class Loglogistic(Life):
    """The share failed is 1 / (1 + (t / t50)^-beta)."""

    t50: float
    beta: float

    def __post_init__(self) -> None:
        _checks.positive("t50", self.t50)
        _checks.positive("beta", self.beta)

    def mean(self) -> float:
        if self.beta <= 1:
            raise NoMeanError("the mean of a loglogistic life is infinite unless beta is above 1")
        return self.t50 / float(np.sinc(1 / self.beta))

    def _score(self, y: Floats) -> Floats:
        return self.beta * (y - math.log(self.t50))

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        z = self._score(y)
        return np.where(z < -40, z, np.log(np.logaddexp(0, z)))

    def _log_hazard(self, y: Floats) -> Floats:
        return special.log_expit(self._score(y)) + math.log(self.beta)

    def _log_rate_at_zero(self) -> float:
        return -math.log(self.t50) if self.beta == 1 else math.copysign(math.inf, 1 - self.beta)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return math.log(self.t50) + (log_cdf_of(log_hazard) + np.exp(log_hazard)) / self.beta

    _log_time = _log_time_near

    def _width(self) -> float:
        return 1.5 / self.beta

    def _factored(self) -> tuple[Life, float]:
        return Loglogistic(1.0, self.beta), self.t50


class _Logistic(Family):
    name, location_name, shape_name = "loglogistic", "t50", "beta"
    z_mean, z_variance = 0.0, np.pi**2 / 3
    endless_scale = 1.0

    def exact(self, z: Floats) -> Terms:
        value, slope, curvature = self.survived(z)
        return z + 2 * value, 1 + 2 * slope, 2 * curvature

    def survived(self, z: Floats) -> Terms:
        odds = np.exp(-np.abs(z))
        likelier = 1 / (1 + odds)
        rarer = odds * likelier
        value = -np.maximum(z, 0) - np.log1p(odds)
        return value, -np.where(z > 0, likelier, rarer), -likelier * rarer

    def failed_before(self, z: Floats) -> Terms:
        value, slope, curvature = self.survived(-z)
        return value, -slope, curvature

    def score(self, share: Floats | float) -> Floats:
        return special.logit(share)

    def score_of_survival(self, log_sf: Floats) -> Floats:
        return log1mexp(log_sf) - log_sf

    def log_mean(self, scale: Floats) -> Floats:
        return -np.log(np.sinc(scale))

    def scaled_life(self, location: float, scale: float) -> Life:
        return Loglogistic(time_of(location), 1 / scale)

    def shape(self, scale: float) -> float:
        return 1 / scale if scale else math.inf


FITTED = (_Logistic(),)
FORMS = {"loglogistic": form_of(Loglogistic, "t50 beta")}
