"""Units that leave an ageing test early: dead, taken off, or without a word."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlrel._degradation.criterion import Criterion
from xlrel._degradation.paths import DegradationPath, Loss, by_cell, losses
from xlrel._errors import InputError
from xlrel._model.data import LifeData
from xlrel._stress import Stress, measured

DEATH, DRIFT = "death", "drift"
STOP_REMEDY = 'Add a column "status" that says "dead" or "removed" for each.'
_SUDDEN = 5
_FEWEST_READINGS = 4


def with_deaths_settled(
    paths: Sequence[DegradationPath], criterion: Criterion
) -> list[DegradationPath]:
    """End each dead unit's readings before its death.

    A leap past the threshold is a death. A drift past it is none, whatever is said of it then.
    """
    settled = {
        id(unit.path): _settled(unit, cell, criterion.size)
        for cell in by_cell(losses(paths, criterion.relative, criterion.side))
        for unit in cell
    }
    return [settled[id(path)] for path in paths]


def _settled(unit: Loss, cell: Sequence[Loss], threshold: float) -> DegradationPath:
    path, leap = unit.path, _time_of_leap(unit, cell, threshold)
    died_by = min(leap, path.died_by or np.inf)
    if died_by == np.inf:
        return path
    believed = int(((unit.times <= died_by) & (unit.times < leap)).sum())
    if unit.change[:believed].max() >= threshold:
        path = replace(path, died_by=None, taken_off=True)
    else:
        path, believed = replace(path, died_by=died_by), int(unit.times.searchsorted(died_by))
    return replace(path, times=path.times[:believed], readings=path.readings[:believed])


def _time_of_leap(unit: Loss, cell: Sequence[Loss], threshold: float) -> float:
    """Return when a reading leapt past the threshold for good; a dead unit's may go either way."""
    change = unit.change if unit.path.died_by is None else np.abs(unit.change)
    last_good = int(np.flatnonzero(change < threshold)[-1])
    if last_good == len(change) - 1 or (step := np.diff(change)[last_good]) < threshold / 2:
        return np.inf
    span = unit.times[last_good : last_good + 2]
    if last_good:
        own_pace = np.abs(np.diff(unit.change) / np.diff(unit.times))[:last_good].max()
        sudden = step > _SUDDEN * own_pace * np.ptp(span)
    else:
        # At its first reading, a dead unit differs from a fast one by not going on.
        others = np.median([np.ptp(np.interp(span, other.times, other.change)) for other in cell])
        sudden = np.ptp(change[1:]) < step / _SUDDEN and step > _SUDDEN * others
    return float(span[1]) if sudden else np.inf


def drifting(paths: Sequence[DegradationPath]) -> list[DegradationPath]:
    """Return the paths without those of units that died too soon to show how they drift."""
    longest = max(len(path.times) for path in paths)
    enough = min(max(_FEWEST_READINGS, longest / 3), longest)
    return [path for path in paths if path.died_by is None or len(path.times) >= enough]


def death_data(
    paths: Sequence[DegradationPath], stresses: Sequence[Stress], since_first: bool
) -> LifeData:
    """Return each unit as dead between two readings, or as alive at its last."""
    for stress in (stresses := measured(stresses)):
        if lacking := [path.unit for path in paths if stress.name not in path.levels]:
            raise InputError(f"unit {lacking[0]} has no level of the stress {stress.name}")
    starts = np.array([path.times[0] * since_first for path in paths])
    return LifeData(
        np.array([path.times[-1] for path in paths]) - starts,
        np.array([np.inf if path.died_by is None else path.died_by for path in paths]) - starts,
        levels={s.name: [path.levels[s.name] for path in paths] for s in stresses},
    )


def stopped_early(paths: Sequence[DegradationPath]) -> list[str]:
    """Return the units whose readings stop before their cell's do, and nothing says why."""
    stopped = []
    for cell in by_cell(losses([path for path in paths if not path.control], relative=False)):
        longest = max(cell, key=lambda unit: unit.elapsed[-1])
        slack = np.diff(longest.times[-2:]).sum() / 2
        for unit in cell:
            # A unit that joined late ends with the others.
            early = max(unit.elapsed[-1] - longest.elapsed[-1], unit.times[-1] - longest.times[-1])
            if early < -slack and unit.path.died_by is None and not unit.path.taken_off:
                stopped.append(unit.unit)
    return stopped
