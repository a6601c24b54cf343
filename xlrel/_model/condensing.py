"""Life data in fewer rows, for work that weighs many models against each row."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.polynomial import chebyshev

from xlrel._model.data import LifeData, with_columns
from xlrel._numerics.arrays import Floats, Indices

# So many rows take a millisecond for a batch of models.
MOST_ROWS = 600
# A glimpse's length in scales. Longer ones misstate the hazard, and shorter ones lose its digits.
_GLIMPSE = 3e-3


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
        in_order = key[order]
        is_new[1:] |= in_order[1:] != in_order[:-1]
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


def glimpsed(data: LifeData, scale: float) -> LifeData:
    """Replace the many survivors that entered late by a few rows, each watched for a moment.

    Such survivors add minus the integral, over log time, of the hazard times the number at risk.
    Each new row is a node of Gauss's rule for that weight. So a likelihood stays the same to about
    1e-6 of itself, if its hazard is smooth over a quarter of `scale`.
    """
    if not data.has_late_entry:
        return data
    (late,) = (~data.failed & (data.entry > 0) & (data.lower > data.entry)).nonzero()
    order, starts = alike([key[late] for key in group_keys(data)], len(late))
    kept, glimpses = np.ones(len(data.lower), bool), []
    for rows in np.split(late[order], starts[1:]) if len(late) else ():
        ends = np.log(np.append(data.entry[rows], data.lower[rows]))
        if 2 * (size := 8 + math.ceil(3 * np.ptp(ends) / scale)) < len(rows):
            middles, exposures = _gauss_rule(ends, np.outer([1, -1], data.count[rows]), size)
            kept[rows] = False
            glimpses.append([np.full(size, rows[0]), middles, exposures])
    if not glimpses or 2 * kept.sum() > len(kept):
        return data
    origins, middles, exposures = map(np.concatenate, zip(*glimpses, strict=True))
    length = _GLIMPSE * min(scale, 1)
    return with_columns(
        data.rows(np.append(kept.nonzero()[0], origins)),
        entry=np.append(data.entry[kept], np.exp(middles - length / 2)),
        lower=np.append(data.lower[kept], np.exp(middles + length / 2)),
        count=np.append(data.count[kept], exposures / length + 1e-300),
    )


def _gauss_rule(places: Floats, jumps: Floats, size: int) -> tuple[Floats, Floats]:
    """Return nodes and weights for a weight function that changes by `jumps` at `places`."""
    centre, half = (places.max() + places.min()) / 2, np.ptp(places) / 2
    # Two of Legendre's nodes stand for each stretch, and further places keep the stretches short.
    x = np.append((places - centre) / half, np.linspace(-1, 1, 20 * size))
    order = x.argsort()
    x, heights = x[order], np.append(jumps, np.zeros(20 * size))[order].cumsum()[:-1]
    masses = (np.maximum(heights, 0) * np.diff(x) * half / 2).repeat(2)
    x = (x[:-1, None] + np.diff(x)[:, None] * (0.5 + np.array([-1, 1]) / 12**0.5)).ravel()
    # Golub and Welsch: the nodes are the eigenvalues of x among the orthonormal polynomials.
    basis = np.linalg.qr(np.sqrt(masses)[:, None] * chebyshev.chebvander(x, size - 1))[0]
    nodes, vectors = np.linalg.eigh(basis.T * x @ basis)
    return centre + half * nodes, masses.sum() * vectors[0] ** 2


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
