"""Distributions with ln(life) = location + scale z, whose one shape is ln(scale).

For the concave path, each kind of row has its log likelihood with two derivatives in z.
"""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from xlrel import _checks
from xlrel._distributions._distribution import STRIDE, Distribution, Failures, Shapes
from xlrel._errors import InputError
from xlrel._inference.space import Range
from xlrel._lives.life import Life
from xlrel._numerics.arrays import Floats, exp_or_inf, log1mexp

Terms = tuple[Floats, Floats, Floats]


class IntervalTerms(NamedTuple):
    value: Floats
    by_low: Floats
    by_high: Floats
    low_twice: Floats
    high_twice: Floats


class Family(Distribution):
    """The density of z must be log-concave. From `endless_scale` on, the mean life is infinite."""

    location_name: str
    shape_name: str
    z_mean: float
    z_variance: float
    known_scale: float | None = None
    endless_scale = np.inf
    ranges = (Range(math.log(1e-4), math.log(1e3), stride=STRIDE),)

    def __init__(self) -> None:
        self.simpler, self.shape_rows = self, (self.shape_name,)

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
    def scaled_life(self, location: float, scale: float) -> Life: ...

    @abstractmethod
    def shape(self, scale: float) -> float:
        """Turn the scale into the shape that users know, or that shape into the scale."""

    @property
    def freed(self) -> "Family":
        """Return the same family without a known scale."""
        return self

    def scale_of(self, shape: float | None) -> float | None:
        """Return the scale, unless it is to be estimated."""
        if self.known_scale and shape not in (None, self.shape(self.known_scale)):
            raise InputError(f'an {self.name} life has no shape to fix: choose "weibull"', "shape")
        return self.known_scale if shape is None else self.shape(_checks.positive("shape", shape))

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        return self.exact(u * np.exp(-shapes[0]))[0] - shapes[0]

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        return self.survived(u * np.exp(-shapes[0]))[0]

    def quantiles(self, log_sf: Floats, shapes: Shapes) -> Floats:
        return np.exp(shapes[0]) * self.score_of_survival(log_sf)

    def life(self, location: float, shapes: Shapes) -> Life:
        return self.scaled_life(location, math.exp(shapes[0]))

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        shape = self.shape(math.exp(shapes[0]))
        return {self.location_name: exp_or_inf(location), self.shape_name: shape}

    def fixed(self, shape: float | None) -> dict[int, float]:
        return {0: math.log(scale)} if (scale := self.scale_of(shape)) else {}

    def starts(self, failures: Failures, scale: float) -> list[list[float]]:
        return [[0.0, math.log(scale)]]

    def start_shift(self, exact_for_weibull: float) -> float:
        """Return how far to move the location of a first guess, in units of z."""
        return exact_for_weibull

    def between(self, low: Floats, high: Floats) -> IntervalTerms:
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
        return IntervalTerms(
            log_share,
            by_low,
            by_high,
            by_low * (turn_low - by_low),
            by_high * (turn_high - by_high),
        )
