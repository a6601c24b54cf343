"""A fitted quantity with its confidence bounds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Estimate:
    """A value with two-sided bounds. A side that the data do not bound is infinite."""

    value: float
    lower: float
    upper: float


def fixed(value: float) -> Estimate:
    return Estimate(value, value, value)


def mapped(function: Callable[[float], float], value: float, bounds: Iterable[float]) -> Estimate:
    """Return an estimate that has been put through a monotone function."""
    return Estimate(function(value), *sorted(map(function, bounds)))


def with_moves(estimate: Estimate, moved: Sequence[Sequence[float]], in_logs: bool) -> Estimate:
    """Widen bounds in quadrature. Each row has the value at either bound of another unknown."""
    if not moved or (in_logs and not estimate.value > 0):
        return estimate
    with np.errstate(all="ignore"):
        to, back = (np.log, np.exp) if in_logs else (np.asarray, np.asarray)
        centre, lower, upper = to([estimate.value, estimate.lower, estimate.upper])
        moves = to(moved) - centre
        down = np.linalg.norm([centre - lower, *np.minimum(moves.min(axis=1), 0)])
        up = np.linalg.norm([upper - centre, *np.maximum(moves.max(axis=1), 0)])
        return Estimate(estimate.value, float(back(centre - down)), float(back(centre + up)))
