"""Readings of units on test, and their changes since each unit's first reading."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats


@dataclass(frozen=True)
class DegradationPath:
    """The readings of one unit, in any order."""

    unit: str
    times: tuple[float, ...]
    readings: tuple[float, ...]

    def __post_init__(self) -> None:
        times, readings = np.asarray(self.times, float), np.asarray(self.readings, float)
        if times.shape != readings.shape or times.ndim != 1 or not times.size:
            raise InputError(f"unit {self.unit} needs at least one reading, and a time for each")
        if not (np.isfinite(times).all() and np.isfinite(readings).all()):
            raise InputError(f"unit {self.unit} has a time or a reading that is not a number")
        order = times.argsort()
        times, readings = times[order], readings[order]
        if times[0] < 0:
            raise InputError(f"unit {self.unit} has a negative time, {times[0]:.15g}")
        if (repeated := times[1:][np.diff(times) == 0]).size:
            raise InputError(f"unit {self.unit} has two readings at time {repeated[0]:.15g}")
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "readings", tuple(readings.tolist()))


@dataclass(frozen=True, eq=False)
class Loss:
    """A unit's change since its first reading, positive in the direction that the data move."""

    unit: str
    start: float
    elapsed: Floats
    change: Floats


def losses(paths: Sequence[DegradationPath], relative: bool) -> list[Loss]:
    """Return each unit's loss; the first entry of each is 0 at 0."""
    changes = [_change(path, relative) for path in paths]
    direction = -1 if sum(change.sum() for change in changes) < 0 else 1
    return [
        Loss(
            path.unit, path.times[0], np.subtract(path.times, path.times[0]), direction * change + 0
        )
        for path, change in zip(paths, changes, strict=True)
    ]


def _change(path: DegradationPath, relative: bool) -> Floats:
    first = path.readings[0]
    if relative and first == 0:
        raise InputError(
            f"unit {path.unit} starts at a reading of 0, so it has no relative change: "
            "set relative to FALSE"
        )
    return np.subtract(path.readings, first) / (abs(first) if relative else 1)
