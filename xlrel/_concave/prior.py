"""The prior under which a share of the posterior is the share of tests in which a bound holds.

Flat in the locations and in ln(scale), it is exact for tests that are complete or stopped at a
failure. A test that stops at a set time
says more: that nothing failed after its last failure. In the limit of few failures the matching
prior then adds half a failure and one power of 1 / scale for each location parameter. Both fade as
more of a cell fails. With late entry, a cell's part counts from when it was first watched.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrel import _tuning as tuning
from xlrel._concave.regression import Regression
from xlrel._distributions import Family
from xlrel._model.condensing import glimpsed
from xlrel._model.data import LifeData
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import Stress, are_free

# The prior's rows depend on the fit, and settle with it in so many rounds.
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class MatchedFit:
    """The prior is the likelihood of its `rows`, times scale^-scale_power.

    `model` is the regression on `data` and on those rows, which follow them and have no lot.
    """

    model: Regression
    data: LifeData
    rows: LifeData | None
    scale_power: float


def matched_fit(
    data: LifeData, family: Family, scale: float | None, stresses: Sequence[Stress]
) -> MatchedFit:
    def fitted(rows: LifeData) -> Regression:
        return Regression(rows, family, scale, stresses, merge=False)

    if not (~data.failed & (data.lower > data.entry)).any():
        return MatchedFit(fitted(data), data, None, 0.0)
    cells = _Cells(data, stresses)
    ends, timed = cells.latest, cells.leverage(cells.total(data.count * data.failed) + 0.5)
    for _ in range(_ROUNDS):
        model = fitted(cells.with_rows(data, ends, timed / 2))
        ends = cells.typical_ends(model)
        share_failed = -np.expm1(-cells.watched_hazard(model, ends))
        timed = cells.timed_part(model, cells.leverage(cells.total(data.count) * share_failed))
    total = timed.sum()
    left = timed @ (1 - share_failed) / (total + 1e-300)
    power = min(total, 1) * left**tuning.PRIOR_FADING
    power += max(total - 1, 0) * left**tuning.PRIOR_FADING_OF_SLOPES
    data = glimpsed(data, model.scale)
    whole = cells.with_rows(data, ends, timed / 2)
    added = whole.rows(np.arange(len(data.lower), len(whole.lower)))
    return MatchedFit(fitted(whole), data, added, float(power))


class _Cells:
    """The data by test cell. `latest` is when a cell's last survivor left, or else the test's."""

    def __init__(self, data: LifeData, stresses: Sequence[Stress]) -> None:
        self._data, shifts = data, data.shifts(stresses)
        keys = np.vstack([np.zeros(len(data.lower)), shifts])
        _, self._first, of_row = np.unique(keys, True, True, axis=1)
        self._of_row: Indices = of_row.ravel()
        self._shifts = shifts[:, self._first]
        self._free_x = self._shifts[are_free(stresses)]
        self._survivors = data.count * (~data.failed & (data.lower > data.entry))
        latest = self._largest(data.lower * (self._survivors > 0))
        last_failure = self._largest(np.where(data.failed, data.upper, 0))
        self.latest = np.where(latest > 0, latest, np.maximum(latest.max(), last_failure))
        self._first_entry = np.full(len(self._first), np.inf)
        np.minimum.at(self._first_entry, self._of_row, data.entry)

    def total(self, by_row: Floats) -> Floats:
        return np.bincount(self._of_row, by_row).astype(float)

    def hazard(self, model: Regression, times: Floats, cell: Indices | None = None) -> Floats:
        """Return the cumulative hazard at a time for each cell, or in the cells named."""
        location = model.location + model.coefficients @ self._shifts
        z = (np.log(times) - (location if cell is None else location[cell])) / model.scale
        return np.maximum(-model.family.survived(z)[0], 1e-300)

    def watched_hazard(self, model: Regression, ends: Floats) -> Floats:
        """Return each cell's cumulative hazard from its first entry to its end."""
        if not self._first_entry.any():
            return self.hazard(model, ends)
        before = self.hazard(model, np.maximum(self._starts(ends), 1e-300))
        return np.maximum(self.hazard(model, ends) - before, 1e-300)

    def leverage(self, failures: Floats) -> Floats:
        """Return how many of the location parameters each cell settles."""
        rows = np.vstack([np.ones(len(failures)), self._free_x]) * np.sqrt(failures)
        return (np.linalg.qr(rows.T)[0] ** 2).sum(axis=1)

    def typical_ends(self, model: Regression) -> Floats:
        """Return when each cell's survivors left, weighted by how much they had been through."""
        times = np.where(self._survivors > 0, self._data.lower, 1)
        weight = self._survivors * self.hazard(model, times, self._of_row)
        mean = self.total(weight * np.log(times)) / np.maximum(self.total(weight), 1e-305)
        return np.where(self.total(self._survivors) > 0, np.exp(mean), self.latest)

    def timed_part(self, model: Regression, leverage: Floats) -> Floats:
        """Take one parameter from the cells of each end at which a failure stopped the test."""
        data = self._data
        ends, group = np.unique(self.latest, return_inverse=True)
        last = np.full(len(ends), 1e-300)
        seen = (data.lower == data.upper) & (data.lower <= self.latest[self._of_row])
        np.maximum.at(last, group[self._of_row][seen], data.lower[seen])
        since = self.hazard(model, self.latest) - self.hazard(model, last[group])
        expected = np.bincount(group, since * self.total(self._survivors))
        stopped = np.maximum(1 - expected / tuning.FAILURES_TO_RUN_ON, 0) * (last > 1e-300)
        whole = np.bincount(group, leverage) + 1e-300
        return leverage * np.maximum(1 - stopped / whole, 0)[group]

    def with_rows(self, data: LifeData, ends: Floats, weights: Floats) -> LifeData:
        """Return the data, and for each cell a fraction of a failure before its end."""
        levels = {name: own[self._first] for name, own in self._data.levels.items()}
        return LifeData(
            np.append(data.lower, 0 * ends),
            np.append(data.upper, ends),
            np.append(data.count, weights + 1e-9),
            levels={name: np.append(own, levels[name]) for name, own in data.levels.items()},
            entry=np.append(data.entry, self._starts(ends)),
        )

    def _starts(self, ends: Floats) -> Floats:
        return np.minimum(self._first_entry, 0.999 * ends)

    def _largest(self, by_row: Floats) -> Floats:
        found = np.zeros(len(self._first))
        np.maximum.at(found, self._of_row, by_row)
        return found
