"""Array types, and arithmetic on logarithms."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_LOG_2 = float(np.log(2))
LOG_SQRT_2PI = 0.5 * float(np.log(2 * np.pi))


def exp_or_inf(x: float) -> float:
    return math.exp(x) if x < 709 else math.inf


def log_mixed(log_share: Floats, first: Floats, second: Floats | float) -> Floats:
    """Return ln(p exp(first) + (1 - p) exp(second)) for logs of at most 0, accurate near 0 too."""
    change = np.exp(log_share) * np.expm1(first) - np.expm1(log_share) * np.expm1(second)
    late = np.logaddexp(first + log_share, second + log1mexp(log_share))
    return np.where(change > -0.5, np.log1p(change), late)


def log1mexp(x: Floats) -> Floats:
    """Return ln(1 - exp(x)) for x <= 0, accurate at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x < -_LOG_2, np.log1p(-np.exp(x)), np.log(-np.expm1(x)))


def complex_exp(power: np.ndarray) -> NDArray[np.complex128]:
    """Return exp(power), without the C library's cexp, which Wine lacks."""
    return np.exp(power.real) * (np.cos(power.imag) + 1j * np.sin(power.imag))
