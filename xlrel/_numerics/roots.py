"""Roots of rising functions, many at a time."""

from collections.abc import Callable

import numpy as np

from xlrel._errors import AccuracyError
from xlrel._numerics.arrays import Floats


def rising_roots(
    function: Callable[[Floats], tuple[Floats, Floats]],
    lower: Floats,
    upper: Floats,
    tolerance: float,
) -> Floats:
    """Solve by Newton's steps, or by halving where they stray, until values are within tolerance.

    The function gives its values and slopes. Where there is no root, the nearer limit results.
    """
    x = (lower + upper) / 2
    last_step = upper - lower
    for _ in range(200):
        value, slope = function(x)
        short = value < 0
        lower, upper = np.where(short, x, lower), np.where(short, upper, x)
        step = -value / slope
        target = x + step
        inside = (target >= lower) & (target <= upper)
        close = np.abs(value) < tolerance
        if close.all() or (close | (upper - lower <= 4e-16 * np.abs(x) + 1e-300)).all():
            return np.where(inside & close, target, x)
        brisk = inside & (step != 0) & (np.abs(step) <= np.abs(last_step) / 2)
        last_step = np.where(close, 0, np.where(brisk, step, (lower + upper) / 2 - x))
        x = x + last_step
    raise AccuracyError("the time to that fraction failed lies beyond what can be computed")
