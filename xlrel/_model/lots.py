"""Units from several lots: each lot shifts the log life of every mode by its own N(0, sigma_v).

A unit that entered late is conditioned on its survival to entry within its own lot. The lots stay
a fair sample of production: none is taken to be missing because its units all failed early.
"""

from collections.abc import Callable

import numpy as np

from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats

_GRID = np.linspace(0, 1, 13)[:, None]
_NODES, _WEIGHTS = (part[:, None] for part in np.polynomial.legendre.leggauss(20))
_FARTHEST_SCORE = 12.0
# Falls of the log integrand that end the range, for errors of 1e-10 and of 1e-3.
_NEGLIGIBLE, _ROUGHLY_NEGLIGIBLE = 23.0, 10.0
_MOST_ZOOMS, _CELLS_TO_SPAN = 12, 5

ByLot = Callable[[Floats], Floats]
"""Takes the lots' standard shifts by model, node and lot, and gives their log likelihoods."""


def nodes(by_lot: ByLot, models: int, lots: int) -> tuple[Floats, Floats]:
    """Return standard shifts and log weights that integrate each lot's likelihood.

    They are Gauss nodes on each side of the likeliest shift. A lot without failures has a cliff on
    one side, which defeats a Gauss-Hermite rule.
    """
    _, _, (lowest, peak, highest) = _zoomed(by_lot, models, lots, _NEGLIGIBLE)
    halves = (lowest - peak) / 2, (highest - peak) / 2
    scores = np.hstack([peak + half * (_NODES + 1) for half in halves])
    weights = np.hstack([np.abs(half) * _WEIGHTS for half in halves])
    return scores, np.log(weights) - scores**2 / 2 - LOG_SQRT_2PI


def rough_integrals(by_lot: ByLot, models: int, lots: int) -> Floats:
    """Return each lot's log likelihood by the trapezoid rule, which is good enough for draws."""
    scores, logs, _ = _zoomed(by_lot, models, lots, _ROUGHLY_NEGLIGIBLE)
    return log_sums(logs) + np.log(scores[:, 1] - scores[:, 0]) - LOG_SQRT_2PI


def log_sums(logs: Floats) -> Floats:
    """Sum over the nodes, which are the last axis but one."""
    top = logs.max(axis=-2, initial=-1e300)
    return top + np.log(np.exp(logs - top[..., None, :]).sum(axis=-2))


def _zoomed(
    by_lot: ByLot, models: int, lots: int, negligible: float
) -> tuple[Floats, Floats, list[Floats]]:
    """Narrow a grid to each integrand. Return it, the logs on it, and their start, peak and end."""
    highest = np.full((models, 1, lots), _FARTHEST_SCORE)
    lowest, last = -highest, len(_GRID) - 1
    for _ in range(_MOST_ZOOMS):
        scores = lowest + (highest - lowest) * _GRID
        logs = np.fmax(by_lot(scores) - scores**2 / 2, -np.inf)
        matters = logs >= logs.max(axis=1, keepdims=True) - negligible
        first, end = matters.argmax(axis=1), last - matters[:, ::-1].argmax(axis=1)
        lowest, peak, highest = (
            np.take_along_axis(scores, np.clip(place, 0, last)[:, None], axis=1)
            for place in (first - 1, logs.argmax(axis=1), end + 1)
        )
        # A few models that are far out need not be resolved: they have no weight.
        if np.mean(end - first < _CELLS_TO_SPAN) <= 0.02 * (models > 100):
            break
    return scores, logs, [lowest, peak, highest]
