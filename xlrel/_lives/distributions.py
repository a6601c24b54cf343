"""Lives with closed forms."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._lives.life import Life, log_cdf_of, log_cumulative_hazard_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats


class NormalScoreLife(Life):
    """A life whose share failed is Phi(z), for a score z that rises with y = ln t."""

    @abstractmethod
    def _score(self, y: Floats) -> Floats: ...

    @abstractmethod
    def _log_score_slope(self, y: Floats) -> Floats | float: ...

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        z = self._score(y)
        return log_cumulative_hazard_of(special.log_ndtr(z), special.log_ndtr(-z))

    def _log_hazard(self, y: Floats) -> Floats:
        z = self._score(y)
        late = 0.5 * np.log(2 / np.pi) - np.log(special.erfcx(z / np.sqrt(2)))
        early = -0.5 * z * z - LOG_SQRT_2PI - special.log_ndtr(-z)
        return np.where(z > 0, late, early) + self._log_score_slope(y)

    def _log_density(self, y: Floats) -> Floats:
        z = self._score(y)
        return -0.5 * z * z + (self._log_score_slope(y) - LOG_SQRT_2PI)


def normal_score(log_hazard: Floats) -> Floats:
    """Return the z at which a standard normal has the given log cumulative hazard."""
    early = special.ndtri_exp(log_cdf_of(log_hazard))
    return np.where(log_hazard < 0, early, -special.ndtri_exp(-np.exp(log_hazard)))


@dataclass(frozen=True)
class Lognormal(NormalScoreLife):
    """ln(life) is normal, with mean ln(t50) and standard deviation sigma."""

    t50: float
    sigma: float

    def __post_init__(self) -> None:
        _checks.positive("t50", self.t50)
        _checks.positive("sigma", self.sigma)

    def mean(self) -> float:
        return self.t50 * math.exp(self.sigma**2 / 2)

    def _score(self, y: Floats) -> Floats:
        return (y - math.log(self.t50)) / self.sigma

    def _log_score_slope(self, y: Floats) -> float:
        return -math.log(self.sigma)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return math.log(self.t50) + self.sigma * normal_score(log_hazard)

    _log_time = _log_time_near

    def _width(self) -> float:
        return self.sigma

    def _factored(self) -> tuple[Life, float]:
        return Lognormal(1.0, self.sigma), self.t50


@dataclass(frozen=True)
class Weibull(Life):
    """Survival is exp(-(t / eta)^beta). With beta = 1 it is the exponential life of mean eta."""

    eta: float
    beta: float

    def __post_init__(self) -> None:
        _checks.positive("eta", self.eta)
        _checks.positive("beta", self.beta)

    def mean(self) -> float:
        return self.eta * float(special.gamma(1 + 1 / self.beta))

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return self.beta * (y - math.log(self.eta))

    def _log_hazard(self, y: Floats) -> Floats:
        return self._log_cumulative_hazard(y) + math.log(self.beta)

    def _log_rate_at_zero(self) -> float:
        return -math.log(self.eta) if self.beta == 1 else math.copysign(math.inf, 1 - self.beta)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return math.log(self.eta) + log_hazard / self.beta

    _log_time = _log_time_near

    def _factored(self) -> tuple[Life, float]:
        return Weibull(1.0, self.beta), self.eta


@dataclass(frozen=True)
class Fixed(Life):
    """Every unit fails at the same time: the limit of a life without scatter."""

    time: float

    def __post_init__(self) -> None:
        _checks.positive("the life", self.time)

    def mean(self) -> float:
        return self.time

    def _width(self) -> float:
        return 1e-9

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return np.where(y < np.log(self.time), -np.inf, np.inf)

    def _log_hazard(self, y: Floats) -> Floats:
        return np.where(y < np.log(self.time), -np.inf, np.nan)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return np.full_like(log_hazard, math.log(self.time))

    _log_time = _log_time_near

    def _factored(self) -> tuple[Life, float]:
        return Fixed(1.0), self.time


def lognormal_or_fixed(t50: float, sigma: float) -> Life:
    """Return a lognormal life, or its limit where sigma is too small for a float to feel."""
    return Lognormal(t50, sigma) if sigma > 1e-18 else Fixed(t50)
