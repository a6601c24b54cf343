"""Life data in fewer rows, for work that weighs many models against each row."""

from collections.abc import Iterable

import numpy as np

from xlrel._model.data import LifeData, with_columns
from xlrel._numerics.arrays import Floats, Indices

# So many rows take a millisecond for a batch of models.
MOST_ROWS = 600


def alike(keys: Iterable[Floats | Indices], size: int) -> tuple[Indices, Indices]:
    """Return an order of the rows, and the place in it where each run of equal keys starts."""
    varied = [key for key in keys if size and (key != key[0]).any()]
    order = (
        np.lexsort(varied)
        if len(varied) > 1
        else varied[0].argsort()
        if varied
        else np.arange(size)
    )
    is_new = np.arange(size) == 0
    for key in varied:
        is_new[1:] |= key[order[1:]] != key[order[:-1]]
    return order, is_new.nonzero()[0]


def group_keys(data: LifeData) -> list[Floats | Indices]:
    """Return the columns that tell units apart before they fail: their levels and their lot."""
    return [*data.levels.values(), data.lot_numbers]


def mode_key(data: LifeData) -> Indices:
    if not data.modes:
        return np.zeros(len(data.lower), np.intp)
    return np.unique(data.modes, return_inverse=True)[1] * data.failed


def fewer(data: LifeData) -> LifeData:
    """Return very many rows roughly, for the first steps of a search."""
    return condensed(data, 20) if len(data.lower) > MOST_ROWS else data


def condensed(data: LifeData, bins: int = 50) -> LifeData:
    """Merge like rows. Among very many, times are alike within one of `bins` in their spread.

    A merged row stands at the mean of its log times: rounding would move all who survived to one
    time the same way, which a large test would show.
    """
    step = _spread(data) / bins if len(data.lower) > MOST_ROWS and data.failures else 0.0
    if step and data.has_late_entry:
        data = _paired_in_order(data)
    times = {"lower": data.lower}
    if (is_inspected := data.lower < data.last_seen).any():
        times["upper"] = np.where(is_inspected, data.upper, 0)
    if data.has_late_entry:
        times["entry"] = data.entry
    with np.errstate(divide="ignore"):
        logs = np.maximum(np.log(list(times.values())), -1e3)
    keys = np.round(logs / step) + data.failed / 2 if step else [*times.values(), data.failed]
    order, starts = alike([*keys, mode_key(data), *group_keys(data)], len(data.lower))
    few, count, logs = data.rows(order[starts]), data.count[order], logs[:, order]
    totals = np.add.reduceat(count, starts)
    # Times that are equal stay as they are, since a failure may lie at the very end of a step.
    beyond = np.add.reduceat(logs * count, starts, axis=1) / totals - logs[:, starts]
    factors = np.exp(beyond * (np.abs(beyond) > 1e-11))
    moved = {name: getattr(few, name) * own for name, own in zip(times, factors, strict=True)}
    upper = np.where(few.lower == few.upper, moved["lower"], moved.get("upper", few.upper))
    entry = np.minimum(moved.get("entry", 0), moved["lower"])
    return with_columns(few, lower=moved["lower"], upper=upper, count=totals, entry=entry)


def _spread(data: LifeData) -> float:
    """Return that of the failures' log times, or the time that was watched if that is shorter."""
    spread = float(np.log(data.upper[data.failed]).std())
    if data.has_late_entry and (late := (data.entry > 0) & (data.lower > data.entry)).any():
        watched = np.log(data.lower[late] / data.entry[late])
        spread = min(spread, float(np.average(watched, weights=data.count[late])))
    return spread


def _paired_in_order(data: LifeData) -> LifeData:
    """Pair the entries and exits of each cell and lot in rising order.

    The likelihood does not depend on which goes with which, and so they make far fewer pairs.
    """
    groups = group_keys(data)
    by_exit, by_entry = np.lexsort([data.lower, *groups]), np.lexsort([data.entry, *groups])
    exited, entered = data.count[by_exit].cumsum(), data.count[by_entry].cumsum()
    edges = np.union1d(exited, entered)
    counts = np.diff(edges, prepend=0)
    # Sums of fractional counts in two orders differ by slivers.
    real = (counts > 1e-11 * edges[-1]) & (edges - counts / 2 < min(exited[-1], entered[-1]))
    middles = (edges - counts / 2)[real]
    exits = data.rows(by_exit[exited.searchsorted(middles)])
    entry = np.minimum(data.entry[by_entry[entered.searchsorted(middles)]], exits.lower)
    return with_columns(exits, count=counts[real], entry=entry)
