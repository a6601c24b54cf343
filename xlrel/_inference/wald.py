"""Wald's bounds: an estimate, plus and minus so many standard errors by the delta method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel._numerics.arrays import Floats

Quantity = Callable[[Floats], float]
METHOD = "two-sided, Wald (Fisher matrix)"
_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Wald:
    """The ellipsoid that stands for a likelihood's region, with each quantity taken as linear."""

    theta: Floats
    covariance: Floats

    def extreme(
        self, quantity: Quantity, confidence: float, sign: int, start: Floats | None = None
    ) -> tuple[float, Floats]:
        """Return one side of two-sided bounds, and the parameters there."""
        axes = np.linalg.cholesky(self.covariance)
        rises = [quantity(self.theta + s) - quantity(self.theta - s) for s in _STEP * axes.T]
        slopes = np.array(rises) / (2 * _STEP)
        reach, error = sign * special.ndtri((1 + confidence) / 2), np.linalg.norm(slopes)
        there = self.theta + reach * axes @ slopes / (error or 1)
        return float(quantity(self.theta) + reach * error), there
