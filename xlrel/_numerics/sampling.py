"""Integration over many dimensions on fixed points, so that results repeat and move smoothly."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from xlrel._numerics.arrays import Floats

_WINDOW = 0.15
_GRID_SIDES = (241, 81, 25)


@lru_cache(maxsize=64)
def even_points(count: int, dimensions: int, skipped: int = 0) -> Floats:
    """Return a row of shares for each dimension of Halton's sequence, after the `skipped` ones."""
    primes = [p for p in range(2, 2000) if all(p % q for q in range(2, int(p**0.5) + 1))]
    points = np.zeros((dimensions, count))
    for row, base in zip(points, primes[skipped:], strict=False):
        # Shuffled digits keep the higher dimensions from marching in step.
        random, rest, step = np.random.RandomState(base), np.arange(count), 1.0
        while step * count > 1:
            rest, digit = np.divmod(rest, base)
            step /= base
            row += random.permutation(base)[digit] * step
        row += step / 2
    points.flags.writeable = False
    return points


def normal_points(count: int, dimension: int) -> Floats:
    return special.ndtri(even_points(count, 1, dimension)[0])


def normal_grid(dimensions: int) -> tuple[Floats, Floats]:
    """Return a row of scores for each independent normal variable, and the points' log weights."""
    if dimensions > len(_GRID_SIDES):
        count = _GRID_SIDES[-1] ** len(_GRID_SIDES)
        return special.ndtri(even_points(count, dimensions)), np.full(count, -np.log(count))
    if not dimensions:
        return np.empty((0, 1)), np.zeros(1)
    side = np.linspace(-6, 6, _GRID_SIDES[dimensions - 1])
    scores = np.reshape(np.meshgrid(*[side] * dimensions), (dimensions, -1))
    return scores, special.log_softmax(-(scores**2).sum(axis=0) / 2)


def weighted_quantile(values: Floats, weight: Floats, share: float) -> Floats:
    """Return a quantile along the last axis. Averaging over a narrow window makes it continuous."""
    order = values.argsort(axis=-1)
    half = _WINDOW * min(share, 1 - share)
    reached = np.clip(weight[order].cumsum(axis=-1) / weight.sum(), share - half, share + half)
    parts = np.diff(reached, prepend=share - half) / (2 * half)
    # An infinite value outside the window must not spoil the sum.
    return (np.where(parts > 0, np.take_along_axis(values, order, -1), 0) * parts).sum(axis=-1)


def chebyshev_weights(values: Floats, count: int) -> tuple[Floats, Floats]:
    """Return nodes across the values, and for each value the weights that interpolate to it."""
    middle, half = (values.max() + values.min()) / 2, np.ptp(values) / 2
    if half < 1e-9:
        return np.array([middle]), np.ones((len(values), 1))
    nodes = chebyshev.chebpts1(count)
    at_values, at_nodes = (
        chebyshev.chebvander(x, count - 1) for x in ((values - middle) / half, nodes)
    )
    return middle + half * nodes, at_values @ np.linalg.inv(at_nodes)
