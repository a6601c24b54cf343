"""The maxima of a likelihood, from many starts at once, by Newton's steps on finite differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from xlrel._inference.space import Space
from xlrel._numerics.arrays import Floats

LogLikelihood = Callable[[Floats], Floats]
"""Takes parameters by point, neighbour and place, and gives a value by point and neighbour.

The neighbours of a point lie close to the first, so that they may share its work.
"""

# Differences are taken along axes that have been scaled to a curvature of 1.
_DIFFERENCE = 1e-3
_LEAST_CURVATURE = 0.05
_MOST_STEPS = 70
# A peak so many times wider than its rough error, or than its stride, is a ridge.
_WIDEST_IN_ERRORS, _WIDEST_IN_STRIDES = 1e3, 13


@dataclass(frozen=True, eq=False)
class Maximum:
    """Where a climb ended. It `is_proper` at a true peak, and not on a ridge or a slope.

    `axes` times its transpose is the covariance. What lies `at_limit` has none, and its rough
    error stands in `errors`.
    """

    theta: Floats
    loglik: float
    is_proper: bool
    axes: Floats
    at_limit: np.typing.NDArray[np.bool_]
    errors: Floats


def by_rows(values: Callable[[Floats], Floats]) -> LogLikelihood:
    """Return a likelihood from a function that takes a row of parameters for each value."""
    return lambda theta: values(theta.reshape(-1, theta.shape[-1])).reshape(theta.shape[:-1])


def maxima(
    likelihood: LogLikelihood,
    starts: Floats,
    space: Space,
    axes: Floats | None = None,
    last_gain: float = 1e-7,
    difference: float = _DIFFERENCE,
) -> list[Maximum]:
    """Return where each row of `starts` leads, from the highest. `axes` are those of each start.

    A climb ends with a step that promises less than `last_gain`. It is given up beyond a far limit.
    A likelihood with much rounding in it needs a wider `difference`.
    """
    points, size = space.unfolded(np.atleast_2d(starts)), len(space.errors)
    if axes is None or space.folds:
        axes = np.diag(space.errors)[None].repeat(len(points), axis=0)
    widest = np.minimum(_WIDEST_IN_ERRORS * space.errors, _WIDEST_IN_STRIDES * space.stride)
    moves, to_slope, to_curvature = _stencil(size, difference)
    found: list[Maximum] = []
    # Near a fold, the likelihood is flatter than a parabola.
    last_gain /= 100 if space.folds else 1
    with np.errstate(all="ignore"):
        for steps_left in reversed(range(_MOST_STEPS)):
            values = likelihood(space.folded(points[:, None] + moves @ axes.swapaxes(1, 2)))
            here, changes = values[:, 0], values - values[:, :1]
            at_cliff = ~np.isfinite(changes).all(axis=1)
            changes[at_cliff] = 0
            curvatures, turns = np.linalg.eigh((changes @ to_curvature).reshape(-1, size, size))
            lengths = np.maximum(np.abs(curvatures), _LEAST_CURVATURE) ** -0.5
            lengths[at_cliff] = 0.1
            slopes = ((changes @ to_slope)[:, None] @ turns)[:, 0] * lengths
            axes = axes @ turns * lengths[:, None]
            steps, gains = (axes @ slopes[..., None])[..., 0], (slopes * slopes).sum(axis=1) / 2
            # Near a peak the eigenvectors follow rounding, which differs between machines.
            axes = axes @ turns.swapaxes(1, 2)
            is_bowl = curvatures[:, 0] > _LEAST_CURVATURE
            going = np.isfinite(here) & (np.abs(axes).max(axis=2) < widest).all(axis=1)
            settled = going & is_bowl & (gains < last_gain)
            steps /= np.maximum((np.abs(steps) / space.stride).max(axis=1, keepdims=True), 1)
            # Small gains are taken on trust, since rounding may hide them.
            unsure = (going & (gains > np.where(is_bowl, 1e-3, 1e-9))).nonzero()[0]
            for _ in range(10):
                if not unsure.size:
                    break
                there = likelihood(space.folded(points[unsure] + steps[unsure])[:, None])[:, 0]
                unsure = unsure[~(there > here[unsure])]
                steps[unsure] *= 0.3
            going[unsure] = False
            ahead = points + steps
            going &= ((ahead > space.search_least) & (ahead < space.search_most)).all(axis=1)
            going &= ~settled & bool(steps_left)
            for k in (~going).nonzero()[0]:
                end = (ahead[k], here[k] + gains[k]) if settled[k] else (points[k], here[k])
                found.append(_maximum(*end, bool(settled[k]), axes[k], space))
            if not going.any():
                break
            points, axes = ahead[going], axes[going]
    return sorted(found, key=lambda peak: -peak.loglik)


def curvature(likelihood: LogLikelihood, theta: Floats, axes: Floats) -> Floats:
    """Return minus the Hessian along the axes, by central differences."""
    moves, _, to_curvature = _stencil(len(theta), _DIFFERENCE)
    values = likelihood(theta + np.array([moves, -moves]) @ axes.T)
    return ((values - values[:, :1]) @ to_curvature).mean(axis=0).reshape(axes.shape)


def _maximum(point: Floats, loglik: float, is_proper: bool, axes: Floats, space: Space) -> Maximum:
    theta, at_limit = space.folded(point), np.zeros(len(point), bool)
    if space.folds:
        axes = (space.folded(point + 1e-4 * axes.T) - space.folded(point - 1e-4 * axes.T)).T / 2e-4
        for limit in (space.least, space.most):
            is_near = np.abs(theta - limit) < 1e-5 * space.errors
            theta[is_near], axes[is_near], at_limit[is_near] = limit[is_near], 0, True
    errors = np.where(at_limit, space.errors, np.sqrt((axes * axes).sum(axis=1)))
    height = -np.inf if np.isnan(loglik) else float(loglik)
    return Maximum(theta, height, is_proper, axes, at_limit, errors)


@lru_cache(maxsize=16)
def _stencil(size: int, step: float) -> tuple[Floats, Floats, Floats]:
    """Return moves, and the maps from the changes there to the slope and to minus the Hessian."""
    unit, pairs = np.eye(size), list(combinations(range(size), 2))
    moves = np.vstack([np.zeros(size), unit, -unit, *(unit[i] + unit[j] for i, j in pairs)])
    slope, bend = np.zeros((len(moves), size)), np.zeros((len(moves), size, size))
    for i in range(size):
        slope[1 + i, i], slope[1 + size + i, i] = 0.5, -0.5
        bend[[1 + i, 1 + size + i], i, i] = -1
    for row, (i, j) in enumerate(pairs, 1 + 2 * size):
        bend[[row, 1 + i, 1 + j], i, j] = bend[[row, 1 + i, 1 + j], j, i] = -1, 1, 1
    return moves * step, slope / step, bend.reshape(len(moves), -1) / step**2
