"""The standard distributions behind log life = location + scale z, and what each row contributes.

Every term comes with its first two derivatives in z.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.distributions import Lognormal, Weibull
from xlrel._lives.life import Life, log_cdf_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp

DISTRIBUTIONS = ("lognormal", "weibull", "exponential")

Terms = tuple[Floats, Floats, Floats]


class Family(ABC):
    location_name: str
    shape_name: str

    @abstractmethod
    def exact(self, z: Floats) -> Terms: ...

    @abstractmethod
    def survived(self, z: Floats) -> Terms: ...

    @abstractmethod
    def failed_before(self, z: Floats) -> Terms: ...

    @abstractmethod
    def score(self, share: Floats | float) -> Floats:
        """Return the z by which a share has failed."""

    @abstractmethod
    def score_of_survival(self, log_sf: Floats) -> Floats: ...

    @abstractmethod
    def log_mean(self, scale: Floats) -> Floats:
        """Return ln(mean life) - location."""

    @abstractmethod
    def life(self, location: float, scale: float) -> Life: ...

    @abstractmethod
    def shape(self, scale: float) -> float:
        """Turn the scale into the shape that users know, or that shape into the scale."""

    def start_shift(self, exact_for_weibull: float) -> float:
        """Return how far to move the location of a first guess, in units of z."""
        return exact_for_weibull

    def between(self, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Return the term, its slopes in low and high, and its second derivatives in each.

        The mixed derivative is minus the product of the slopes.
        """
        early, late = self.failed_before(high)[0], self.survived(low)[0]
        log_share = np.where(
            early < late,
            early + log1mexp(self.failed_before(low)[0] - early),
            late + log1mexp(self.survived(high)[0] - late),
        )
        (at_low, turn_low, _), (at_high, turn_high, _) = self.exact(low), self.exact(high)
        by_low, by_high = -np.exp(at_low - log_share), np.exp(at_high - log_share)
        return (
            log_share,
            by_low,
            by_high,
            by_low * (turn_low - by_low),
            by_high * (turn_high - by_high),
        )


class _Normal(Family):
    location_name, shape_name = "t50", "sigma"

    def exact(self, z: Floats) -> Terms:
        return -0.5 * z * z - LOG_SQRT_2PI, -z, np.full_like(z, -1.0)

    def survived(self, z: Floats) -> Terms:
        value = special.log_ndtr(-z)
        hazard = np.exp(-0.5 * z * z - LOG_SQRT_2PI - value)
        return value, -hazard, hazard * (z - hazard)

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

    def life(self, location: float, scale: float) -> Life:
        return Lognormal(_time(location), scale)

    def shape(self, scale: float) -> float:
        return scale


class _SmallestExtreme(Family):
    location_name, shape_name = "eta", "beta"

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

    def life(self, location: float, scale: float) -> Life:
        return Weibull(_time(location), 1 / scale)

    def shape(self, scale: float) -> float:
        return 1 / scale if scale else math.inf


NORMAL, SMALLEST_EXTREME = _Normal(), _SmallestExtreme()


def family_and_scale(distribution: str, shape: float | None) -> tuple[Family, float | None]:
    """Return a distribution's family, and its scale if that is not to be estimated."""
    _checks.one_of("distribution", distribution, DISTRIBUTIONS)
    family: Family = NORMAL if distribution == "lognormal" else SMALLEST_EXTREME
    if distribution == "exponential":
        if shape not in (None, 1):
            raise InputError('an exponential life has no shape to fix: choose "weibull"')
        return family, 1.0
    return family, None if shape is None else family.shape(_checks.positive("shape", shape))


def _time(log_time: float) -> float:
    if abs(log_time) > 700:
        raise InputError(
            f"the life, exp({log_time:.4g}), is beyond the range of numbers: check the use levels"
        )
    return math.exp(log_time)
