"""Life data sorted by the kind of term that each row adds to a log likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from xlrel._errors import NoEstimateError
from xlrel._model.condensing import alike
from xlrel._model.data import LifeData
from xlrel._numerics.arrays import Floats, Indices

# With more cumulative hazard than this before an entry, rounding swamps what follows it.
_MOST_HAZARD_AT_ENTRY = 1e4
# Fewer rows are quicker to weigh than to merge.
_WORTH_MERGING = 50
# Named here, since an inner function's annotations are evaluated at each call of the outer one.
_Flags = np.typing.NDArray[np.bool_]
_Gathered = tuple[Indices, Floats]
_NONE = np.empty(0, np.intp), np.empty(0)


@dataclass(frozen=True, eq=False)
class Rows:
    """In the order: exact failures, survivors, failures before a time, failures between two.

    `times` has each row's one time, or its lower, and `upper` the upper of the last kind. `origin`
    is a row's place in the data. Late entry divides a row's likelihood by its survival to entry,
    so the survivors end with the rows `entered`: one at each entry age, with a negative weight.
    """

    times: Floats
    upper: Floats
    weight: Floats
    origin: Indices
    exact: slice
    survived: slice
    before: slice
    between: slice
    entered: slice

    @property
    def has_late_entry(self) -> bool:
        return bool(self.entered.stop > self.entered.start)

    @property
    def failures(self) -> Floats:
        """Return the weights, with 0 for the rows that did not fail."""
        weight = self.weight.copy()
        weight[self.survived] = 0
        return weight

    def guarded(self, terms: Floats, first_row: int = 0) -> Floats:
        """Rule out, in place, models in which no unit lives to its entry: they weigh in as -inf."""
        if self.has_late_entry:
            at_entry = terms[..., self.entered.start - first_row : self.entered.stop - first_row]
            at_entry[at_entry < -_MOST_HAZARD_AT_ENTRY] = np.inf
        return terms


def sorted_rows(data: LifeData, keys: Sequence[Floats | Indices] | None) -> Rows:
    """Censored rows with equal times and `keys` become one. Without keys, none is merged."""
    lower, upper, failed, count = data.lower, data.upper, data.failed, data.count

    def gathered(chosen: _Flags, *times: Floats) -> _Gathered:
        (rows,) = chosen.nonzero()
        if keys is None or not times or len(rows) <= _WORTH_MERGING:
            return rows, count[rows]
        order, starts = alike([column[rows] for column in (*keys, *times)], len(rows))
        return rows[order[starts]], np.add.reduceat(count[rows[order]], starts)

    exact, watched = lower == upper, lower > data.entry
    inspected = failed ^ exact
    kinds = [
        gathered(exact),
        gathered(watched & ~failed, lower),
        gathered((data.entry > 0) & (watched | failed), data.entry)
        if data.has_late_entry
        else _NONE,
        gathered(inspected & (lower == 0), upper) if (is_any := inspected.any()) else _NONE,
        gathered(inspected & (lower > 0), lower, upper) if is_any else _NONE,
    ]
    origin, weight = map(np.concatenate, zip(*kinds, strict=True))
    if not origin.size:
        raise NoEstimateError("no unit has been on test for any time", "data")
    ends = accumulate((len(rows) for rows, _ in kinds), initial=0)
    at_time, alive, entered, before, between = (slice(*pair) for pair in pairwise(ends))
    times = lower[origin]
    if is_any:
        times[before] = upper[origin[before]]
    if data.has_late_entry:
        times[entered], weight[entered] = data.entry[origin[entered]], -weight[entered]
    survived = slice(alive.start, entered.stop)
    return Rows(
        times, upper[origin[between]], weight, origin, at_time, survived, before, between, entered
    )
