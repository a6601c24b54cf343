"""Where failures go on a probability plot: an estimate of the share failed without a model."""

import numpy as np

from xlrel._estimation.data import LifeData
from xlrel._numerics.arrays import Floats, Indices


def plotting_positions(data: LifeData) -> tuple[Floats, Floats]:
    """Return times and shares failed.

    An exact failure goes at the middle of its Kaplan-Meier step. Failures that were found at
    inspections go at the inspection, at the height of Turnbull's estimate there.
    """
    exact = data.lower == data.upper
    times = np.unique(data.upper[data.failed])
    if not times.size:
        return times, times
    # Each row's life lies among times[first:last]; the last place stands for all later lives.
    first = np.where(exact, times.searchsorted(data.lower), times.searchsorted(data.lower, "right"))
    last = np.where(data.failed, times.searchsorted(data.upper) + 1, len(times) + 1)
    if (exact == data.failed).all():
        failed = np.bincount(first[exact], data.count[exact], len(times))
        leaving = np.bincount(first + exact, data.count, len(times) + 1)
        after = 1 - np.cumprod(1 - failed / (data.count.sum() - leaving.cumsum()[:-1]))
    else:
        after = _turnbull(first, last, data.count, len(times) + 1).cumsum()[:-1]
    steps = np.diff(after, prepend=0)
    shares = np.where(np.isin(times, data.upper[exact]), after - steps / 2, after)
    shown = (steps > 1e-4 * after) & (shares < 1 - 1e-9)
    return times[shown], shares[shown]


def _turnbull(first: Indices, last: Indices, count: Floats, places: int) -> Floats:
    mass = np.full(places, 1 / places)
    for _ in range(20_000):
        reached = np.append(0, mass.cumsum())
        pull = count / (reached[last] - reached[first])
        covering = (
            np.bincount(first, pull, places + 1) - np.bincount(last, pull, places + 1)
        ).cumsum()
        mass, before = mass * covering[:-1] / count.sum(), mass
        if np.abs(mass - before).max() < 1e-10:
            break
    return mass
