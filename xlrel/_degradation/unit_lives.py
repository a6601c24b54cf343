"""When each unit is forecast to reach the threshold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrel._degradation.curves import Curve
from xlrel._degradation.paths import Loss, by_cell
from xlrel._errors import NoEstimateError
from xlrel._notes import listed, warning
from xlrel._numerics.arrays import Floats

FARTHEST = 100
"""No life is forecast beyond so many lengths of a unit's test."""

DRAWS = 60
"""So many other plausible forecasts show how far the noise moves a life."""
# A forecast within this factor of the readings around a crossing agrees with them.
_LEEWAY = 1.1


class Crossings(NamedTuple):
    """For each cell, a column for each unit: its forecast time, and then `DRAWS` plausible ones."""

    times: list[Floats]
    method: str
    correlation: float | None = None


@dataclass(frozen=True, eq=False)
class UnitLives:
    """When each unit reaches the threshold, or is censored because it never does.

    The first row of `times` and `failed` is the forecast; the others are equally plausible ones.
    The `overruled` units were seen to fail far from their forecast, and have the time seen.
    """

    units: list[Loss]
    times: Floats
    failed: NDArray[np.bool_]
    method: str
    correlation: float | None
    overruled: list[str]


def unit_lives(
    units: Sequence[Loss],
    threshold: float,
    forecast: Callable[[Sequence[Sequence[Loss]], float, Curve], Crossings],
    curve: Curve,
) -> UnitLives:
    crossings, method, correlation = forecast(cells := by_cell(units), threshold, curve)
    times, failed, overruled = [], [], []
    for cell, found in zip(cells, crossings, strict=True):
        for index, unit in enumerate(cell):
            if seen := _crossing_seen_instead(unit, threshold, found[0, index]):
                found[:, index] = seen
                overruled.append(unit.unit)
        last = np.array([unit.times[-1] for unit in cell])
        failed.append(found <= FARTHEST * last)
        # A unit that never fails outlives the others in its cell.
        longest = np.where(failed[-1], found, 0).max(axis=1, keepdims=True)
        times.append(np.where(failed[-1], found, np.maximum(last, longest)))
    places = {id(unit): place for place, unit in enumerate(units)}
    order = np.argsort([places[id(unit)] for cell in cells for unit in cell])
    return UnitLives(
        list(units),
        np.hstack(times)[:, order],
        np.hstack(failed)[:, order],
        method,
        correlation,
        overruled,
    )


def check_some_fail(lives: UnitLives) -> None:
    if not lives.failed[0].any():
        worst = max(lives.units, key=lambda unit: unit.change.max())
        raise NoEstimateError(
            f"no unit is forecast to reach the threshold within {FARTHEST} lengths of the test; "
            f"the largest change so far is {worst.change.max():.4g}, of unit {worst.unit}"
        )


def forecast_notes(lives: UnitLives) -> list[str]:
    notes = []
    if seen := listed(lives.overruled):
        notes.append(
            warning(f"the curve misses the failure of unit {seen}, so the crossing seen is used.")
        )
    outcomes = zip(lives.units, lives.failed[0], strict=True)
    if never := listed(unit.unit for unit, failed in outcomes if not failed):
        notes.append(f"Censored, since they never reach the threshold: unit {never}.")
    return notes


def _crossing_seen_instead(unit: Loss, threshold: float, forecast: float) -> float | None:
    """Return when a unit's readings passed the threshold for good, if the forecast is far off."""
    below = int(np.flatnonzero(unit.change < threshold)[-1])
    if below == len(unit.times) - 1:
        return None
    around = slice(below, below + 2)
    before, after = unit.times[around]
    if before / _LEEWAY <= forecast <= after * _LEEWAY:
        return None
    return float(np.interp(threshold, unit.change[around], unit.times[around]))
