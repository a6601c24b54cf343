"""Readings of units on test, and their changes since each unit's first reading."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from xlrel._errors import InputError
from xlrel._model.clocks import Steps
from xlrel._model.data import set_points
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, log_life_shifts, measured


@dataclass(frozen=True)
class DegradationPath:
    """The readings of one unit, in any order, and the levels of its stresses.

    Units with equal levels form a test cell. `died_by` is when the unit was first found dead.
    `taken_off` says that it still worked when its readings stopped. `steps` hold the stresses that
    changed during its test. A `control` was not aged: it is read with the others, and so measures
    the tester.
    """

    unit: str
    times: tuple[float, ...]
    readings: tuple[float, ...]
    levels: Mapping[str, float] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    lot: str = ""
    died_by: float | None = None
    taken_off: bool = False
    steps: Steps | None = None
    control: bool = False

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
        if self.died_by is not None and not times[0] < self.died_by < np.inf:
            raise InputError(f"unit {self.unit} was dead by its first reading: leave it out")
        object.__setattr__(self, "times", tuple(times.tolist()))
        object.__setattr__(self, "readings", tuple(readings.tolist()))


@dataclass(frozen=True, eq=False)
class Loss:
    """A unit's change since its first reading, positive in the direction that the data move."""

    path: DegradationPath
    times: Floats
    change: Floats
    per_change: float
    """How far the reading moves for a change of 1."""

    @property
    def unit(self) -> str:
        return self.path.unit

    @property
    def elapsed(self) -> Floats:
        return self.times - self.times[0]

    def first(self, count: int) -> "Loss":
        return replace(self, times=self.times[:count], change=self.change[:count])


def losses(paths: Sequence[DegradationPath], relative: bool, side: int = 0) -> list[Loss]:
    """Return each unit's loss, which starts at 0. It runs to the `side`, or as most do."""
    changes = [_change(path, relative) for path in paths]
    # By vote, so that one dead unit cannot turn the others round.
    ends, are_controls = (
        np.array([own[-1] for own in changes]),
        np.array([p.control for p in paths]),
    )
    tester = np.median(ends[are_controls]) if are_controls.any() else 0
    votes = np.sign(ends[~are_controls] - tester).sum()
    direction = -1 if (side or votes or sum(change.sum() for change in changes)) < 0 else 1
    return [
        Loss(
            path,
            np.array(path.times),
            direction * change + 0,
            direction * (abs(path.readings[0]) if relative else 1),
        )
        for path, change in zip(paths, changes, strict=True)
    ]


def have_turned(units: Sequence[Loss]) -> bool:
    """Tell whether most paths have moved away from the threshold in their last three steps."""
    turned = [u for u in units if len(u.change) > 4 and np.all(np.diff(u.change[-4:]) < 0)]
    return len(turned) > len(units) / 2


def by_cell(units: Sequence[Loss]) -> list[list[Loss]]:
    """Levels that differ only as a logger's do are one cell."""
    names = sorted({name for unit in units for name in unit.path.levels})
    points = [
        set_points(np.array([u.path.levels.get(name, np.inf) for u in units])) for name in names
    ]
    cells: dict[object, list[Loss]] = {}
    for unit, *levels in zip(units, *points, strict=True):
        cells.setdefault(tuple(levels), []).append(unit)
    return list(cells.values())


def unit_shifts(units: Sequence[Loss], stresses: Sequence[Stress]) -> Floats:
    return log_life_shifts(stresses, levels_of(units, stresses), len(units))


def levels_of(units: Sequence[Loss], stresses: Sequence[Stress]) -> dict[str, list[float]]:
    for stress in (stresses := measured(stresses)):
        if lacking := [unit.unit for unit in units if stress.name not in unit.path.levels]:
            raise InputError(f"unit {lacking[0]} has no level of the stress {stress.name}")
    return {s.name: [unit.path.levels[s.name] for unit in units] for s in stresses}


def _change(path: DegradationPath, relative: bool) -> Floats:
    if path.steps:
        raise InputError(
            f"{' and '.join(path.steps.levels)} of unit {path.unit} changes in steps, which only "
            "ESTIMATE_DEGRADATION, COMPARE_DEGRADATION and the review follow: name it in their "
            "stresses"
        )
    first = path.readings[0]
    if relative and first == 0:
        raise InputError(
            f"unit {path.unit} starts at a reading of 0, so it has no relative change: "
            "set relative to FALSE"
        )
    return np.subtract(path.readings, first) / (abs(first) if relative else 1)
