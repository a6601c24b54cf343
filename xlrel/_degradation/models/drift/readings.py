"""An ageing test as one table of units by read points, in thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrel._degradation.ageing import Ageing
from xlrel._degradation.paths import DegradationPath, Loss, levels_of
from xlrel._degradation.stepped import clock_of
from xlrel._model.clocks import Clock, SteadyClock, check_effects_show
from xlrel._model.data import set_points
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import log_life_shifts

# More read points than this say no more of a smooth path, and are averaged in runs.
_MOST_READ_POINTS = 24
# Times on test that differ by less than this share of the test are one read point.
_SAME_TIME = 0.01


@dataclass(frozen=True, eq=False)
class Readings:
    """Rows are the aged `units`, and then the controls. `counts` is 0 where one was not read.

    `losses` are changes since the first reading, positive towards failure; `per_loss` is the
    change of a reading, or its share, for a loss of 1. `elapsed` is in lengths of the test.
    """

    units: Sequence[Loss]
    losses: Floats
    counts: Floats
    elapsed: Floats
    clock: Clock
    cells: Indices
    lots: Indices
    per_loss: float

    @classmethod
    def of(cls, test: Ageing) -> "Readings":
        steps = {path.unit: path.steps for path in test.as_read}
        steady = replace(test, as_read=[replace(path, steps=None) for path in test.as_read])
        # The order of the units must not matter, even to rounding.
        units = sorted(steady.units, key=lambda unit: (unit.path.readings, unit.path.times))
        paths = [replace(unit.path, steps=steps[unit.unit]) for unit in units]
        every = [*paths, *sorted(test.controls, key=lambda path: path.readings)]
        counts, times, changes = _on_a_grid(every, test.criterion.relative)
        elapsed = np.maximum(times - [path.times[:1] for path in every], 0)
        elapsed /= elapsed.max()
        way = test.criterion.side or _way_of_drift(
            changes, elapsed, counts, len(units), np.sign(units[0].per_change), test
        )
        stepped = any(steps.values())
        levels = {} if stepped else levels_of(units, test.stresses)
        clock: Clock
        if stepped:
            clock = clock_of(paths, list(times[: len(units)]), test.stresses)
        else:
            shifts = log_life_shifts(test.stresses, levels, len(units))
            clock = SteadyClock(times[: len(units)].ravel(), shifts.repeat(times.shape[1], axis=1))
        keys = [np.zeros(len(units)), *(set_points(np.array(own)) for own in levels.values())]
        return cls(
            units,
            way * changes / test.threshold,
            counts,
            elapsed,
            clock,
            np.unique(keys, axis=1, return_inverse=True)[1].ravel(),
            np.unique([unit.path.lot for unit in units], return_inverse=True)[1],
            float(way * test.threshold),
        )

    @property
    def has_controls(self) -> bool:
        return len(self.losses) > len(self.units)

    def check_effects_show(self, test: Ageing) -> None:
        check_effects_show(test.stresses, self.clock.seen_shifts)

    def with_creep(self, creep: float) -> "Readings":
        """Return them as they would be without a tester whose readings rose by so much."""
        return replace(self, losses=self.losses - creep / self.per_loss * self.elapsed)


def _on_a_grid(paths: Sequence[DegradationPath], relative: bool) -> list[Floats]:
    """Return each unit's count of readings, mean time and mean change at each read point.

    Where a unit was not read, it keeps the time of the reading before.
    """
    rows = np.repeat(np.arange(len(paths)), [len(path.times) for path in paths])
    times, readings = np.concatenate([[path.times, path.readings] for path in paths], axis=1)
    start, first = np.array([(path.times[0], path.readings[0]) for path in paths])[rows].T
    elapsed, changes = times - start, (readings - first) / (np.abs(first) if relative else 1)
    distinct = np.unique(elapsed)
    gaps = np.minimum(_SAME_TIME * distinct[-1], distinct[1:] / 10)
    edges = distinct[1:][np.diff(distinct) > gaps]
    if len(edges) >= _MOST_READ_POINTS or len(distinct) > 2 * _MOST_READ_POINTS > 16 * len(edges):
        shares = np.linspace(0, 1, _MOST_READ_POINTS)[:-1] ** 1.5
        edges = np.unique(np.quantile(elapsed[elapsed > 0], shares, method="lower"))
    places, size = rows * (len(edges) + 1) + edges.searchsorted(elapsed, "right"), len(edges) + 1
    counts, *sums = (
        np.bincount(places, own, len(paths) * size).reshape(-1, size)
        for own in (np.ones(len(rows)), times, changes)
    )
    mean_times, mean_changes = np.array(sums) / np.maximum(counts, 1)
    return [counts.astype(float), np.maximum.accumulate(mean_times, axis=1), mean_changes]


def _way_of_drift(
    changes: Floats, elapsed: Floats, counts: Floats, aged: int, voted: float, test: Ageing
) -> float:
    """Where the paths are far from failing, settling and the tester can outvote a slow drift."""
    if np.median(np.abs(changes[:aged]).max(axis=1)) > test.threshold / 4 and aged == len(changes):
        return voted
    later = counts * (elapsed > 0.15)
    mean_time = (later * elapsed).sum(axis=1, keepdims=True) / (
        later.sum(axis=1, keepdims=True) + 1e-9
    )
    rises, spans = ((later * (elapsed - mean_time) * own).sum(axis=1) for own in (changes, elapsed))
    slopes = rises / (spans + 1e-9)
    beyond = np.sort(slopes[:aged] - (np.median(slopes[aged:]) if aged < len(slopes) else 0))
    # The fastest few say most, but one stray unit must not turn the rest round.
    return float(np.sign(beyond[aged // 10 : aged - aged // 10].sum())) or voted
