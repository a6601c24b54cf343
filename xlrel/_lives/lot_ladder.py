"""A continuous spread on one part of a series, as a sum over many closely spaced lots.

Each lot needs tables of its own, which are slow to make. But seen from its own shift in log time,
a lot's log cumulative hazard changes slowly from lot to lot. So only some lots get tables, and the
others are interpolated between those.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel._errors import AccuracyError
from xlrel._lives.life import USUAL_DEPTH, Life, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.tabulated import MARGIN
from xlrel._numerics.arrays import Floats, Indices

MOST_TABLES = 1300
# The logs of the smallest shares failed and surviving that keep their relative accuracy.
_EARLIEST_SHARE, _LAST_SHARE = -44.0, -14.0
_CLEARANCE = 2.0
_DEPTH = USUAL_DEPTH + MARGIN / 2
# Lots to interpolate between. With 10, a wide spread needs a quarter more tables.
_STENCIL = 16
_TOLERANCE = 2e-8
_PROBES = np.concatenate([np.arange(-50.0, -4, 2), np.arange(-4, 3.3, 0.4)])
_TIMES_AT_ONCE = 64


def check_share(log_hazard: Floats, least: float = _EARLIEST_SHARE) -> None:
    if (log_hazard < least).any():
        raise AccuracyError(
            "x is too small for a spread on one part of a series: "
            "give the spread to the whole series"
        )


class _Rung:
    """One lot's table against u = y - shift, carried on in straight lines beyond its ends."""

    def __init__(self, life: Life, shift: float, depth: float) -> None:
        self.table, self.shift = life._to_depth(depth), shift
        self._ends = self.table._known_range()

    def log_cumulative_hazard(self, u: Floats) -> Floats:
        y = u + self.shift
        inside = np.clip(y, *self._ends)
        beyond = (y - inside) * np.where(y < inside, *self._end_slopes)
        return self.table._log_cumulative_hazard(inside) + beyond

    def log_slope(self, u: Floats) -> Floats:
        y = np.clip(u + self.shift, *self._ends)
        return self.table._log_hazard(y) - self.table._log_cumulative_hazard(y)

    @cached_property
    def _end_slopes(self) -> Floats:
        ends = np.array(self._ends) - self.shift
        return np.nan_to_num(np.exp(self.log_slope(np.where(np.isfinite(ends), ends, 0))))

    @cached_property
    def probes(self) -> Floats:
        return self.table._log_time_near(_PROBES) - self.shift


@dataclass(frozen=True, eq=False)
class LotLadder(Life):
    """`lives` are those of lots in rising order of their evenly spaced `shifts`."""

    lives: Sequence[Life]
    weights: Floats
    shifts: Floats
    depth: float = _DEPTH

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        def summed(own: Floats) -> Floats:
            logs = self._of_each_lot(own, _Rung.log_cumulative_hazard)
            tails = log_cdf_of(logs), -np.exp(logs)
            return log_cumulative_hazard_of(*map(self._log_mean, tails))

        return _in_batches(summed, y)

    def _log_density(self, y: Floats) -> Floats:
        def summed(own: Floats) -> Floats:
            logs = self._of_each_lot(own, _Rung.log_cumulative_hazard)
            densities = logs + self._of_each_lot(own, _Rung.log_slope) - np.exp(logs)
            return self._log_mean(np.where(np.isnan(densities), -np.inf, densities))

        return _in_batches(summed, y)

    def _log_hazard(self, y: Floats) -> Floats:
        spent = np.exp(self._log_cumulative_hazard(y))
        return np.where(spent < self.depth - MARGIN, self._log_density(y) + spent, np.nan)

    def _integrated_mean(self, depth: float) -> float | None:
        logs = self.shifts.copy()
        with np.errstate(all="ignore"):
            for index, lots, parts in self._shares_of_rungs:
                rung = self._rung(index)
                if (mean := rung.table._integrated_mean(depth)) is None:
                    return None
                logs[lots] += parts * (math.log(mean) - rung.shift)
        return float(self.weights @ np.exp(logs))

    def _log_rate_at_zero(self) -> float:
        rates = np.array([[life._log_rate_at_zero()] for life in self.lives])
        return float(self._log_mean(rates)[0])

    def _log_time(self, log_hazard: Floats) -> Floats:
        check_share(log_hazard)
        if self.weights[0] > self.weights[1]:
            # The weakest lot stands for many that were left out.
            check_share(log_hazard, math.log(self.weights[0]) + _CLEARANCE)
        return super()._log_time(log_hazard)

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        ends = [self._rung(index).table._log_time_near(log_hazard) for index in self._tabulated]
        return np.min(ends, axis=0) - self._width(), np.max(ends, axis=0) + self._width()

    def _width(self) -> float:
        return 2 * float(self.shifts[1] - self.shifts[0])

    def _is_composite(self) -> bool:
        return True

    def _has_survivors(self) -> bool:
        return self.lives[-1]._has_survivors()

    def _to_depth(self, depth: float) -> Life:
        if depth + MARGIN / 2 <= self.depth:
            return self
        if depth not in self._deeper:
            deeper = replace(self, depth=depth + MARGIN / 2)
            vars(deeper)["_tabulated"] = self._tabulated
            self._deeper[depth] = deeper
        return self._deeper[depth]

    @cached_property
    def _deeper(self) -> dict[float, Life]:
        return {}

    @cached_property
    def _rungs(self) -> dict[int, _Rung]:
        return {}

    def _rung(self, index: int) -> _Rung:
        if index not in self._rungs:
            self._rungs[index] = _Rung(self.lives[index], self.shifts[index], self.depth)
        return self._rungs[index]

    def _log_mean(self, logs: Floats) -> Floats:
        peak = np.clip(logs.max(axis=0), -1e300, 1e300)
        with np.errstate(divide="ignore"):
            return peak + np.log(self.weights @ np.exp(logs - peak))

    def _of_each_lot(self, y: Floats, read: Callable[[_Rung, Floats], Floats]) -> Floats:
        """Return a row for each lot."""
        found = np.zeros((len(self.lives), len(y)))
        for index, lots, parts in self._shares_of_rungs:
            u = y - self.shifts[lots, None]
            found[lots] += parts[:, None] * read(self._rung(index), u.ravel()).reshape(u.shape)
        return found

    @cached_property
    def _shares_of_rungs(self) -> list[tuple[int, Indices, Floats]]:
        """Return each tabulated lot, the lots that it helps to give, and its part in each."""
        nodes = self._tabulated
        parts = np.zeros((len(nodes), len(self.lives)))
        parts[np.arange(len(nodes)), nodes] = 1
        for gap, between in _gaps(nodes):
            near = _stencil(nodes, gap, _STENCIL)
            parts[near, between[0] : between[-1] + 1] = _lagrange(nodes[near], between)
        return [(i, own.nonzero()[0], own[own != 0]) for i, own in zip(nodes, parts, strict=True)]

    @cached_property
    def _tabulated(self) -> Indices:
        """Halve each gap between tabulated lots until what lies in it is known well enough."""
        nodes = np.unique(np.linspace(0, len(self.lives) - 1, _STENCIL + 1).astype(np.intp))
        while len(nodes) <= MOST_TABLES:
            bounds = self._least_shares(nodes)
            halves = [
                between[len(between) // 2]
                for gap, between in _gaps(nodes)
                if not self._error(nodes, gap, between, bounds) < _TOLERANCE
            ]
            if not halves:
                return nodes
            nodes = np.union1d(nodes, halves)
        raise AccuracyError(
            f"this life needs tables for over {MOST_TABLES:,} lots: "
            "give the spread to the whole series, not to its parts"
        )

    def _least_shares(self, nodes: Indices) -> Callable[[Floats], Floats]:
        """Return a lower bound on the log of the share failed or surviving, whichever is smaller.

        Weaker lots fail no later than a given one, and stronger ones no sooner.
        """
        weaker, stronger = self.weights.cumsum(), self.weights[::-1].cumsum()[::-1]
        times = [self._rung(index).probes + self.shifts[index] for index in nodes]
        grid = np.unique(np.concatenate(times))
        logs = np.array([np.interp(grid, own, _PROBES, -np.inf, np.inf) for own in times])
        failed = (np.log(weaker[nodes, None]) + log_cdf_of(logs)).max(axis=0)
        surviving = (np.log(stronger[nodes, None]) - np.exp(logs)).max(axis=0)
        least = np.minimum(np.maximum(failed, _EARLIEST_SHARE), np.maximum(surviving, _LAST_SHARE))
        return lambda y: np.interp(y, grid, least)

    def _error(
        self, nodes: Indices, gap: int, between: Indices, least: Callable[[Floats], Floats]
    ) -> float:
        """Return how far a lower order in the gap's middle would move the sum, relatively."""
        middle, u = between[len(between) // 2, None], self._rung(nodes[gap]).probes
        near, nearer = (_stencil(nodes, gap, size) for size in (_STENCIL, _STENCIL - 2))
        logs = np.array([self._rung(index).log_cumulative_hazard(u) for index in nodes[near]])
        fine = _lagrange(nodes[near], middle)[:, 0] @ logs
        coarse = _lagrange(nodes[nearer], middle)[:, 0] @ logs[nearer - near[0]]
        own = logs[gap - near[0]]
        # Both ends of the gap bound the share, even where the interpolation is still wild.
        sensitivity = np.maximum(*(x - np.exp(x) for x in (own, logs[gap + 1 - near[0]])))
        moved = np.abs(fine - coarse) * np.exp(sensitivity - least(u + self.shifts[middle]))
        return float(moved.max() * self.weights[between].sum())


def _gaps(nodes: Indices) -> Iterator[tuple[int, Indices]]:
    """Yield the place of each node that lots without a table follow, and those lots."""
    for gap in (np.diff(nodes) > 1).nonzero()[0]:
        yield int(gap), np.arange(nodes[gap] + 1, nodes[gap + 1])


def _stencil(nodes: Indices, gap: int, size: int) -> Indices:
    first = min(max(gap + 1 - size // 2, 0), len(nodes) - size)
    return np.arange(first, first + size)


def _lagrange(nodes: Indices, at: Indices) -> Floats:
    """Return each node's part in the polynomial through all, at points that are not among them."""
    apart = (nodes[:, None] - nodes).astype(float) + np.eye(len(nodes))
    terms = 1 / apart.prod(axis=1)[:, None] / (at - nodes[:, None])
    return np.asarray(terms / terms.sum(axis=0))


def _in_batches(function: Callable[[Floats], Floats], y: Floats) -> Floats:
    batches = np.array_split(y.ravel(), math.ceil(y.size / _TIMES_AT_ONCE) or 1)
    with np.errstate(all="ignore"):
        return np.concatenate([function(batch) for batch in batches]).reshape(y.shape)
