"""Results of a life test."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import Stress, log_life_shifts, measured

ZERO_TIME_RULE = (
    "a failure at time 0 has no likelihood; leave out units that were dead on arrival, "
    "or give lower 0 and upper the time of the first inspection"
)
# How far a logged level strays from its set point: an oven's in K, and any other as a share.
_OVEN_SWING, _OTHER_SWING = 2.0, 0.02


class LifeData:
    """Rows of units, each known to have a life between `lower` and `upper`.

    Equal times are a failure, an infinite upper time is a survivor, and a lower time of 0 is a
    unit that failed before the upper. `levels` holds a value per row for each stress. `modes`
    label the causes of failure, with "" for an unknown one, and `lots` label the lots.
    `entry` is the age from which a row was watched: units that failed before it are unknown, and
    are not in the data. A failure with a lower time of 0 gets its entry as its lower time.
    Data compare by value, and do not change.
    """

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike = 1,
        *,
        levels: Mapping[str, ArrayLike] | None = None,
        modes: Sequence[str] | None = None,
        lots: Sequence[str] | None = None,
        entry: ArrayLike = 0,
    ) -> None:
        self.lower = _frozen(lower, np.size(lower), "lower")
        size = len(self.lower)
        self.upper, self.count = _frozen(upper, size, "upper"), _frozen(count, size, "count")
        self.entry = _frozen(entry, size, "entry")
        self.has_late_entry = bool(self.entry.any())
        self.levels = {name: _frozen(values, size, name) for name, values in (levels or {}).items()}
        self.modes, self.lots = (
            None if labels is None else tuple(labels) for labels in (modes, lots)
        )
        if any(labels is not None and len(labels) != size for labels in (self.modes, self.lots)):
            raise InputError("modes and lots need a label for each row")
        self._check()
        if self.has_late_entry:
            self.lower = _frozen(np.maximum(self.lower, self.entry), size, "lower")

    @classmethod
    def right_censored(
        cls, times: ArrayLike, failed: ArrayLike, count: ArrayLike = 1, **columns: Any
    ) -> "LifeData":
        """Return data in which each unit either failed at its time or still worked then."""
        return cls(times, np.where(np.asarray(failed, bool), times, np.inf), count, **columns)

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        return self.upper < np.inf

    @cached_property
    def last_seen(self) -> Floats:
        return np.where(self.failed, self.upper, self.lower)

    @cached_property
    def middles(self) -> Floats:
        """Return each row's time, or the middle of its interval."""
        return (self.lower + self.last_seen) / 2

    @property
    def units(self) -> int:
        return round(self.count.sum())

    @cached_property
    def failures(self) -> int:
        return round(self.count[self.failed].sum())

    @cached_property
    def lot_numbers(self) -> Indices:
        """Number each row's lot from 0, in alphabetical order."""
        if not self.lots:
            return np.zeros(len(self.lower), np.intp)
        return np.unique(self.lots, return_inverse=True)[1]

    @cached_property
    def lot_count(self) -> int:
        return len(set(self.lots or [""]))

    def rows(self, chosen: NDArray[np.bool_] | Indices) -> "LifeData":
        return self._changed(np.arange(len(self.lower))[chosen], self.upper)

    def of_mode(self, mode: str) -> "LifeData":
        """Return the data with failures of other modes counted as survivors until then."""
        own = np.array(self.modes) == mode
        return self._changed(np.arange(len(own)), np.where(own, self.upper, np.inf))

    def watched(self) -> "LifeData":
        """Return the data without the survivors that left at their late entry."""
        seen = self.failed | (self.lower > self.entry) | (self.entry == 0)
        return self if seen.all() or not seen.any() else self.rows(seen)

    def mode_names(self) -> list[str]:
        """Return the causes of failure that are named, in alphabetical order."""
        return sorted(set(compress(self.modes or (), self.failed)) - {""})

    def shifts(self, stresses: Sequence[Stress]) -> Floats:
        return log_life_shifts(stresses, self.levels, len(self.lower))

    def cells(self, stresses: Sequence[Stress]) -> list[tuple[dict[str, float], "LifeData"]]:
        """Return the levels and the data of each test cell, in rising order of the levels.

        Levels that differ only as a logger's do are one cell, in which each row keeps its own.
        """
        self.shifts(stresses)
        names = list(dict.fromkeys(stress.name for stress in measured(stresses)))
        if not names:
            return [({}, self)]
        heat = {stress.name for stress in stresses if stress.is_temperature}
        points = [set_points(self.levels[name], name in heat) for name in names]
        found, which = np.unique(points, axis=1, return_inverse=True)
        return [
            (dict(zip(names, levels.tolist(), strict=True)), self.rows(which.ravel() == index))
            for index, levels in enumerate(found.T)
        ]

    def _changed(self, index: Indices, upper: Floats) -> "LifeData":
        modes, lots = (labels and [labels[i] for i in index] for labels in (self.modes, self.lots))
        levels = {name: values[index] for name, values in self.levels.items()}
        return LifeData(
            self.lower[index],
            upper[index],
            self.count[index],
            levels=levels,
            modes=modes,
            lots=lots,
            entry=self.entry[index],
        )

    def _check(self) -> None:
        if not len(self.lower):
            raise InputError("the data have no rows")
        rules = [
            ((self.lower >= 0) & (self.lower < np.inf), "its time must be 0 or more"),
            (self.upper >= self.lower, "its upper time must not be below its lower"),
            (self.upper > 0, ZERO_TIME_RULE),
            ((self.count > 0) & (self.count < np.inf), "its count must be above 0"),
        ]
        if self.has_late_entry:
            entry, lower = self.entry, self.lower
            found_failed = self.failed & (lower == 0)
            rules += [
                ((entry >= 0) & (entry < np.inf), "its entry age must be 0 or more"),
                (
                    np.where(found_failed, self.upper > entry, lower >= entry),
                    "its time must not be below its entry age; count both from when it was new",
                ),
            ]
        for legal, rule in rules:
            if not legal[row := legal.argmin()]:
                raise InputError(f"row {row + 1} of the data: {rule}")

    @cached_property
    def _key(self) -> tuple[object, ...]:
        columns = (self.lower, self.upper, self.count, self.entry, *self.levels.values())
        return *(column.tobytes() for column in columns), tuple(self.levels), self.modes, self.lots

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeData) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


def set_points(levels: Floats, is_temperature: bool = False) -> Floats:
    """Return for each level the one that it was set to, as far as the others show that.

    Three or more levels within a swing of each other are scatter, and so are two within a quarter
    of one. A longer run is cut into parts of two swings.
    """
    distinct, which, counts = np.unique(levels, return_inverse=True, return_counts=True)
    swings = (
        np.full(len(distinct), _OVEN_SWING)
        if is_temperature
        else _OTHER_SWING * np.abs(np.nan_to_num(distinct, posinf=0))
    )
    points, first = distinct.copy(), 0
    for end in range(1, len(distinct) + 1):
        swing = swings[end - 1]
        if end < len(distinct) and distinct[end] <= min(
            distinct[end - 1] + swing, distinct[first] + 2 * swing
        ):
            continue
        run = distinct[first:end]
        if len(run) > 2 or (len(run) == 2 and run[1] - run[0] <= swing / 4):
            mean, step = np.average(run, weights=counts[first:end]), 10 ** np.floor(np.log10(swing))
            points[first:end] = round(mean / step) * step
        first = end
    return points[which]


def with_columns(data: LifeData, **columns: Any) -> LifeData:
    """Return the data with some of the constructor's arguments replaced."""
    names = "lower", "upper", "count", "levels", "modes", "lots", "entry"
    return LifeData(**{name: getattr(data, name) for name in names} | columns)


def pooled(data: LifeData) -> LifeData:
    """Return the data as if they were from one lot."""
    return with_columns(data, lots=None) if data.lots else data


def rescaled(data: LifeData, factors: Floats) -> LifeData:
    times = {name: getattr(data, name) * factors for name in ("lower", "upper", "entry")}
    return with_columns(data, **times)


def joined(parts: Sequence[LifeData], stresses: Sequence[Stress] = ()) -> LifeData:
    """Return the rows of all parts, with the levels of those stresses, and no lots or modes."""
    for part in parts:
        part.shifts(stresses)
    lower, upper, count, entry = (
        np.concatenate([getattr(part, name) for part in parts])
        for name in ("lower", "upper", "count", "entry")
    )
    levels = {s.name: np.concatenate([p.levels[s.name] for p in parts]) for s in measured(stresses)}
    return LifeData(lower, upper, count, levels=levels, entry=entry)


def first_entry(data: LifeData) -> float:
    """Return the age before which no unit was watched."""
    seen = data.failed | (data.lower > data.entry)
    return float(data.entry[seen].min()) if seen.any() else 0.0


def cell_label(levels: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {level:g}" for name, level in levels.items()) or "all"


def _frozen(values: ArrayLike, size: int, name: str) -> Floats:
    array = np.array(values, float).ravel()
    if array.size not in (1, size):
        raise InputError(f"{name} has {array.size} values for {size} rows")
    array = array if array.size == size else np.full(size, array[0])
    array.flags.writeable = False
    return array
