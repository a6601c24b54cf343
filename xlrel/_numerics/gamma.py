"""Logarithms of the incomplete gamma functions, also where SciPy's values underflow."""

import numpy as np
from scipy import special

from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp

_FAR = -600.0
# So far out, each level of either continued fraction gains two digits or more.
_LEVELS = 16


def stirling_error(inverse: Floats | float) -> Floats:
    """Return ln Gamma(a) less Stirling's formula, given 1 / a, which may be 0."""
    a = 1 / np.maximum(inverse, 1e-2)
    direct = special.gammaln(a) - (a - 0.5) * np.log(a) + a - LOG_SQRT_2PI
    series = inverse * (1 / 12 - inverse**2 * (1 / 360 - inverse**2 / 1260))
    return np.where(np.greater(inverse, 1e-2), direct, series)


def log_gamma_tails(log_shape: Floats | float, log_x: Floats | float) -> tuple[Floats, Floats]:
    """Return the log chances that a gamma variable of unit scale is below x, and above it."""
    log_shape, log_x = np.broadcast_arrays(log_shape, log_x)
    shape, x = np.exp(log_shape), np.exp(np.clip(log_x, _FAR, 700))
    below, above = np.log(special.gammainc(shape, x)), np.log(special.gammaincc(shape, x))
    if (far := (below < _FAR) & (shape < np.inf)).any():
        below[far] = _log_far_below(shape[far], x[far])
    if (far := above < _FAR).any():
        above[far] = log_shape[far] + _log_far_above_over_shape(shape[far], x[far])
    if (far := log_x < _FAR).any():
        below[far] += (shape * (log_x - _FAR))[far]
        above[far] = log1mexp(below[far])
    return below, above


def _log_leading(a: Floats, x: Floats) -> Floats:
    return a * np.log(x) - x - special.gammaln(a + 1)


def _log_far_below(a: Floats, x: Floats) -> Floats:
    """Gauss's continued fraction."""
    rest = a + 2 * _LEVELS
    for k in range(_LEVELS, 0, -1):
        rest = a + 2 * k - 2 - x * ((a + k - 1) / (a + 2 * k - 1 + k * x / rest))
    return _log_leading(a, x) + np.log(a / rest)


def _log_far_above_over_shape(a: Floats, x: Floats) -> Floats:
    """Legendre's continued fraction."""
    rest = x - a + 2 * _LEVELS + 1
    for k in range(_LEVELS, 0, -1):
        rest = x - a + 2 * k - 1 + k * (a - k) / rest
    # Below an x of 100, only a vanishing shape gets that far out.
    return np.where(x < 100, np.log(special.exp1(x)), _log_leading(a, x) - np.log(rest))
