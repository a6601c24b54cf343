"""Where failures go on a probability plot: an estimate of the share failed without a model."""

import numpy as np

from xlrel._lives.life import Life
from xlrel._model.data import LifeData, first_entry
from xlrel._numerics.arrays import Floats, Indices


def plotting_positions(data: LifeData) -> tuple[Floats, Floats]:
    """Return times and shares failed.

    An exact failure goes at the middle of its Kaplan-Meier step. Failures that were found at
    inspections go at the inspection, at the height of Turnbull's estimate there.

    A unit that entered late is at risk only from then. If none was watched from new, the shares
    are among the units that lived to the first entry; ages that nobody watched count no failures.
    """
    exact = data.lower == data.upper
    times = np.unique(data.upper[data.failed])
    if not times.size:
        return times, times
    first, last = _places(data, times)
    if data.has_late_entry:
        after = _with_late_entry(data, times)
    elif (exact == data.failed).all():
        failed = np.bincount(first[exact], data.count[exact], len(times))
        leaving = np.bincount(first + exact, data.count, len(times) + 1)
        after = 1 - np.cumprod(1 - failed / (data.count.sum() - leaving.cumsum()[:-1]))
    else:
        after = _turnbull(first, last, data.count, len(times) + 1).cumsum()[:-1]
    steps = np.diff(after, prepend=0)
    shares = np.where(np.isin(times, data.upper[exact]), after - steps / 2, after)
    shown = (steps > 1e-4 * after) & (shares < 1 - 1e-9)
    return times[shown], shares[shown]


def positions_beside(data: LifeData, life: Life) -> tuple[Floats, Floats]:
    """What failed before any unit was watched is taken from the model, to match its line."""
    times, shares = plotting_positions(data)
    if age := first_entry(data):
        shares = np.minimum(shares + (1 - shares) * float(life.cdf(age)), 1 - 1e-9)
    return times, shares


def _places(data: LifeData, times: Floats) -> tuple[Indices, Indices]:
    """Each row's life lies among times[first:last]; the last place stands for all later lives."""
    exact = data.lower == data.upper
    first = np.where(exact, times.searchsorted(data.lower), times.searchsorted(data.lower, "right"))
    return first, np.where(data.failed, times.searchsorted(data.upper) + 1, len(times) + 1)


def _with_late_entry(data: LifeData, times: Floats) -> Floats:
    """Return the share failed by each time, from the hazards among those at risk.

    Failures at inspections are shared out over their intervals until the hazards settle, which
    gives Turnbull's estimate. With exact failures only, the first round gives Kaplan-Meier's.
    """
    # A failure between inspections may lie just before another unit's entry (Frydman, 1994).
    is_inspected = (data.failed & (data.lower < data.upper)).any()
    ages = np.union1d(times, data.entry[data.entry > 0]) if is_inspected else times
    first, last = _places(data, ages)

    def running_total(places: Indices, counts: Floats) -> Floats:
        return np.bincount(places, counts, len(ages) + 1).cumsum()[:-1]

    joining = np.minimum(ages.searchsorted(data.entry, "right"), first)
    present = running_total(joining, data.count) - running_total(first, data.count * ~data.failed)
    first, last, count = first[data.failed], last[data.failed], data.count[data.failed]
    alive = np.linspace(1, 0.5, len(ages) + 1)
    for _ in range(20_000):
        pull = count / np.maximum(alive[first] - alive[last], 1e-290)
        covering = running_total(first, pull) - running_total(last, pull)
        failed = np.maximum(-np.diff(alive) * covering, 0)
        at_risk = present - failed.cumsum() + failed
        hazard = np.minimum(failed / np.maximum(at_risk, 1e-9 * count.min()), 1 - 1e-10)
        hazard[at_risk < 1e-6 * count.min()] = 0
        alive, before = np.append(1, np.cumprod(1 - hazard)), alive
        if np.abs(alive - before).max() < 1e-9:
            break
    return 1 - alive[ages.searchsorted(times) + 1]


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
