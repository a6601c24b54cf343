"""What both forms of the multi-output Gaussian process are made of."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xlrel._degradation.paths import Loss
from xlrel._errors import InputError
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats

Kernels = Callable[[Floats, Floats], Floats]
"""Takes two sets of times, and gives a covariance between them for each of several parts."""

Points = tuple[Floats, Floats]
"""Times, and for each the time of the first reading that its change is measured from."""

LOG_VARIANCE_LIMITS = (-22.0, 8.0)


def trend_kernels(a: Floats, b: Floats) -> Floats:
    """Return a line, a root, a smooth bend and a random walk. None falls back to a mean."""
    low, high = np.minimum.outer(a, b), np.maximum.outer(a, b)
    return np.array([low * high, np.sqrt(low * high), low * low * (3 * high - low) / 2, low])


def noise_kernel(a: Floats, b: Floats) -> Floats:
    return np.equal.outer(a, b)[None].astype(float)


def of_changes(kernels: Kernels, first: Points, second: Points) -> Floats:
    """Return the covariances of changes since first readings."""
    (a, a0), (b, b0) = first, second
    return kernels(a, b) - kernels(a, b0) - kernels(a0, b) + kernels(a0, b0)


def gaussian_term(covariance: Floats, scatter: Floats, count: float = 1) -> tuple[float, Floats]:
    """Return the log likelihood of `count` vectors, and its slope in their covariance."""
    from scipy.linalg import lapack  # slow to import

    factor, failed = lapack.dpotrf(covariance, lower=True)
    if failed:
        return -np.inf, np.zeros_like(covariance)
    half = lapack.dpotri(factor, lower=True)[0]
    inverse = half + np.tril(half, -1).T
    solved = inverse @ scatter
    value = (
        -count * (np.log(factor.diagonal()).sum() + len(factor) * LOG_SQRT_2PI)
        - (solved * scatter).sum() / 2
    )
    return float(value), (solved @ solved.T - count * inverse) / 2


class Prediction(NamedTuple):
    mean: Floats
    shared_variance: Floats
    own_variance: Floats
    noise_variance: float


class GaussianProcess(ABC):
    """The units of one test cell as correlated outputs. Inside, time and loss are scaled to 1."""

    name: str
    loglik: float
    free_parameters: int

    def __init__(self, units: Sequence[Loss]) -> None:
        self.units = list(units)
        self.length = max(unit.times[-1] for unit in units)
        self.size = float(
            np.sqrt(np.mean(np.concatenate([unit.change[1:] for unit in units]) ** 2))
        )
        self.readings = sum(len(unit.times) - 1 for unit in units)
        if not self.size:
            raise InputError(f"the readings of unit {units[0].unit} and its cell never change")

    @property
    def bic(self) -> float:
        return float(self.free_parameters * np.log(self.readings) - 2 * self.loglik)

    def points(self, unit: Loss, times: Floats | None = None) -> Points:
        scaled = (unit.times[1:] if times is None else times) / self.length
        return scaled, np.full(len(scaled), unit.times[0] / self.length)

    def maximise(
        self,
        likelihood: Callable[[Floats], tuple[float, Floats]],
        start: Floats,
        bounds: Sequence[tuple[float | None, float | None]],
    ) -> Floats:
        from scipy.optimize import minimize  # slow to import

        def downhill(theta: Floats) -> tuple[float, Floats]:
            value, gradient = likelihood(theta)
            return (-value, -gradient) if np.isfinite(value) else (1e12, 0 * theta)

        options = {"ftol": 1e-7, "maxiter": 200, "maxcor": 20}
        found = minimize(
            downhill, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        self.loglik = -found.fun - self.readings * float(np.log(self.size))
        self.free_parameters = len(start)
        return found.x

    @abstractmethod
    def predict(self, unit: Loss, times: Floats) -> Prediction:
        """Return the loss's mean, its shared and its own variance, and a reading's noise."""

    @abstractmethod
    def correlations(self) -> Floats:
        """Return the correlation between every two units' losses at the end of the test."""
