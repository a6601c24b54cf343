"""Where parameters may lie, and the scales on which their functions are bounded."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel._numerics.arrays import Floats, exp_or_inf

CLOSED_BELOW, CLOSED_ABOVE, CLOSED = (True, False), (False, True), (True, True)


class Range(NamedTuple):
    """The limits of one parameter, and the longest step of a search in it.

    An estimate may lie at a `closed` limit, as a variance at 0. Any other limit is far, and stands
    for infinity, unless the search for the maximum may go on below it to `search_least`.
    """

    least: float = -math.inf
    most: float = math.inf
    closed: tuple[bool, bool] = (False, False)
    stride: float = math.inf
    search_least: float = math.inf


class Space:
    """The ranges of all parameters, with rough standard errors.

    A search is freed from closed limits by folding its line back at them, as in James and Roos,
    "Minuit": a maximum at such a limit is then an ordinary one.
    """

    def __init__(self, ranges: Sequence[Range], errors: Sequence[float] | Floats) -> None:
        self.ranges, self.errors = ranges, np.asarray(errors, float)
        least, most, closed, stride, lower = map(np.array, zip(*ranges, strict=True))
        self.least, self.most, self.stride = least, most, stride
        self.is_far = ~closed.T & [lower > least, np.ones(len(ranges), bool)]
        self.search_least = np.where(closed[:, 0], -np.inf, np.minimum(least, lower))
        self.search_most = np.where(closed[:, 1], np.inf, most)
        self.folds = [(place, own) for place, own in enumerate(ranges) if any(own.closed)]

    def folded(self, points: Floats) -> Floats:
        """Return the parameters at points of a search."""
        theta = points.copy() if self.folds else points
        for place, (least, most, closed, *_) in self.folds:
            line, error = points[..., place], self.errors[place]
            if all(closed):
                theta[..., place] = least + (most - least) * np.sin(line / (most - least)) ** 2
            else:
                inside = line * line / (np.hypot(line, error) + error)
                theta[..., place] = least + inside if closed[0] else most - inside
        return theta

    def unfolded(self, theta: Floats) -> Floats:
        """Return points to start from. They keep off the folds, where every slope is 0."""
        points = theta.copy()
        for place, (least, most, closed, *_) in self.folds:
            error, above = self.errors[place], theta[..., place] - least
            if all(closed):
                edge = min(error / (most - least), 1) / 20
                share = np.clip(above / (most - least), edge, 1 - edge)
                points[..., place] = (most - least) * np.arcsin(np.sqrt(share))
            else:
                inside = np.maximum(above if closed[0] else most - theta[..., place], error / 20)
                points[..., place] = np.sqrt(inside * (inside + 2 * error))
        return points


Map = Callable[[float], float]
Scale = Callable[[float], tuple[Map, Map]]
"""Given a quantity's estimate, returns a rising map on which it is bounded, and the way back."""


def real(_: float) -> tuple[Map, Map]:
    return float, float


def positive(_: float) -> tuple[Map, Map]:
    return lambda value: math.log(min(max(value, 1e-300), 1e300)), exp_or_inf


def spread(_: float) -> tuple[Map, Map]:
    """A standard deviation that may be 0 is bounded through its variance."""
    return lambda sd: sd * sd, lambda variance: math.sqrt(variance) if variance > 1e-10 else 0.0


def share(_: float) -> tuple[Map, Map]:
    return lambda value: float(special.logit(value)), lambda odds: float(special.expit(odds))


def up_to_one(estimate: float) -> tuple[Map, Map]:
    return positive(estimate)[0], lambda log: math.exp(min(log, 0))


def from_zero(estimate: float) -> tuple[Map, Map]:
    return (
        lambda value: math.log1p(min(value / estimate, 1e300)),
        lambda scaled: estimate * (exp_or_inf(scaled) - 1) if scaled > 1e-7 else 0.0,
    )
