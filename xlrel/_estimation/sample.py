"""Data made ready for a likelihood: log times by kind of row, and centred stresses."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from xlrel._errors import NoEstimateError
from xlrel._estimation.data import LifeData
from xlrel._estimation.families import Family, Terms
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import Stress


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows in the order: exact failures, survivors, failures before a time, failures between two.

    `y` is the one log time of a row, or its lower; `y_upper` holds the upper of the last kind. Both
    are reduced to the use condition where a coefficient is fixed. `x` has a row for each
    covariate. `origin` gives each row's place in the data.
    """

    y: Floats
    y_upper: Floats
    x: Floats
    weight: Floats
    origin: Indices
    exact: slice
    survived: slice
    before: slice
    between: slice
    log_jacobian: float

    @property
    def exact_weight(self) -> float:
        return float(self.weight[self.exact].sum())

    def single_terms(self, family: Family, z: Floats) -> list[tuple[slice, Terms]]:
        """Return the terms of the rows that have one time; z has the rows on its last axis."""
        kinds = (
            (self.exact, family.exact),
            (self.survived, family.survived),
            (self.before, family.failed_before),
        )
        return [(rows, terms(z[..., rows])) for rows, terms in kinds if rows.stop > rows.start]

    def terms(
        self, family: Family, z: Floats, z_upper: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Return for each row its term, and its derivatives as all its z move.

        The derivatives are the first and the second for a common shift, and the first for a common
        stretch.
        """
        parts = [(*terms, terms[1] * z[..., rows]) for rows, terms in self.single_terms(family, z)]
        if self.y_upper.size:
            low = z[..., self.between]
            value, by_low, by_high, low_twice, high_twice = family.between(low, z_upper)
            curvature = low_twice + high_twice - 2 * by_low * by_high
            parts.append((value, by_low + by_high, curvature, by_low * low + by_high * z_upper))
        value, slope, curvature, stretch = (
            np.concatenate(part, -1) for part in zip(*parts, strict=True)
        )
        return value, slope, curvature, stretch


def make_sample(
    data: LifeData, x: Floats, known_shift: Floats | None = None, merge: bool = True
) -> Sample:
    """Sort the rows by kind. With `merge`, survivors that are alike become one row."""
    lower, upper, weight = data.lower, data.upper, data.count
    failed, started = data.failed, lower > 0
    exact = lower == upper
    (survivors,) = (started & ~failed).nonzero()
    survivor_weight = weight[survivors]
    if merge and len(survivors) > 50:
        columns = [*x, lower] if known_shift is None else [*x, lower, known_shift]
        survivors, survivor_weight = _merged(survivors, weight, columns)
    inspected = failed & ~started, failed & started & ~exact
    kinds = [exact.nonzero()[0], survivors, *(rows.nonzero()[0] for rows in inspected)]
    ends = accumulate(map(len, kinds), initial=0)
    slices = [slice(start, stop) for start, stop in pairwise(ends)]
    origin = np.concatenate(kinds)
    if not origin.size:
        raise NoEstimateError("no unit has been on test for any time")
    times, weights = lower[origin], weight[origin]
    times[slices[2]], weights[slices[1]] = upper[kinds[2]], survivor_weight
    y, y_upper = np.log(times), np.log(upper[kinds[3]])
    log_jacobian = -float((y * weights)[slices[0]].sum())
    if known_shift is not None:
        y, y_upper = y - known_shift[origin], y_upper - known_shift[kinds[3]]
    at_time, survived, before, between = slices
    return Sample(
        y, y_upper, x[:, origin], weights, origin, at_time, survived, before, between, log_jacobian
    )


def stress_sample(data: LifeData, stresses: Sequence[Stress], merge: bool = True) -> Sample:
    """Return a sample with a covariate for each stress whose coefficient is to be estimated."""
    shifts = data.shifts(stresses)
    free = [stress.coefficient is None for stress in stresses]
    known = [
        s.coefficient * shift for s, shift in zip(stresses, shifts, strict=True) if s.coefficient
    ]
    return make_sample(
        data, shifts[np.array(free, bool)], np.sum(known, 0) if known else None, merge
    )


def _merged(rows: Indices, weight: Floats, columns: list[Floats]) -> tuple[Indices, Floats]:
    keys = np.array([column[rows] for column in columns])
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.concatenate([[True], np.diff(keys[:, order]).any(axis=0)]))
    return rows[order[starts]], np.add.reduceat(weight[rows[order]], starts)
