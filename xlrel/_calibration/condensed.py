"""Life data in few rows, since every draw of a model must be weighed against each row."""

import numpy as np

from xlrel._estimation.data import LifeData
from xlrel._numerics.arrays import Floats, Indices

_MOST_ROWS = 600


def condensed(data: LifeData) -> LifeData:
    """Merge like rows. Among very many, times a fiftieth of their spread apart are alike."""
    lower, upper, entry, count = data.lower, data.upper, data.entry, data.count
    lots, lot_of = np.unique(data.lots or [""] * len(lower), return_inverse=True)
    groups = np.array([lot_of, *data.levels.values()])
    if len(lower) > _MOST_ROWS:
        step = _step(data)
        lower = np.where((lower == upper) | ~data.failed, _rounded(lower, step), lower)
        upper = np.where(data.lower == upper, lower, upper)
        if data.has_late_entry:
            entry = np.minimum(_rounded(entry, step), lower)
            exits, entries, count = _paired_in_order(lower, upper, entry, count, groups)
            lower, upper, groups = lower[exits], upper[exits], groups[:, exits]
            entry = np.minimum(entry[entries], lower)
    rows, which = np.unique([lower, upper, entry, *groups], return_inverse=True, axis=1)
    return LifeData(
        rows[0],
        rows[1],
        np.bincount(which.ravel(), count),
        levels=dict(zip(data.levels, rows[4:], strict=True)),
        lots=lots[rows[3].astype(int)].tolist(),
        entry=rows[2],
    )


def _step(data: LifeData) -> float:
    """Return the step in log time, which must also be short beside the time that was watched."""
    spread = float(np.log(data.upper[data.failed]).std())
    if (late := (data.entry > 0) & (data.lower > data.entry)).any():
        watched = np.log(data.lower[late] / data.entry[late])
        spread = min(spread, float(np.average(watched, weights=data.count[late])))
    return spread / 50 or 1e-6


def _rounded(times: Floats, step: float) -> Floats:
    with np.errstate(divide="ignore"):
        return np.exp(step * np.round(np.log(times) / step))


def _paired_in_order(
    lower: Floats, upper: Floats, entry: Floats, count: Floats, groups: Floats
) -> tuple[Indices, Indices, Floats]:
    """Return a row for its exit, a row for its entry, and a count, for each new pair.

    Within a cell and lot, the likelihood does not depend on which entry goes with which exit. In
    rising order they make far fewer different pairs.
    """
    by_exit, by_entry = np.lexsort([upper, lower, *groups]), np.lexsort([entry, *groups])
    exited, entered = count[by_exit].cumsum(), count[by_entry].cumsum()
    edges = np.union1d(exited, entered)
    counts = np.diff(edges, prepend=0)
    # Sums of fractional counts in two orders differ by slivers.
    real = (counts > 1e-11 * edges[-1]) & (edges - counts / 2 < min(exited[-1], entered[-1]))
    middles = (edges - counts / 2)[real]
    exits, entries = by_exit[exited.searchsorted(middles)], by_entry[entered.searchsorted(middles)]
    return exits, entries, counts[real]
