"""When each unit is forecast to reach the threshold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlrel._degradation.curves import UnitCurve, best_curve
from xlrel._degradation.gaussian import GaussianProcess
from xlrel._degradation.models import Curve
from xlrel._degradation.mogp import fit_mogp
from xlrel._degradation.paths import Loss, by_cell
from xlrel._errors import NoEstimateError
from xlrel._notes import listed, warning
from xlrel._numerics.arrays import Floats

FARTHEST = 100
"""No life is forecast beyond so many lengths of a unit's test."""

_DRAWS = 60
_LEEWAY = 1.1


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


def unit_lives(units: Sequence[Loss], threshold: float, model: str, curve: Curve) -> UnitLives:
    random, cells, correlations = np.random.default_rng(0), by_cell(units), []
    if model == "paths":
        chosen = curve or best_curve(units)
        method = (
            f'the curve "{chosen}"' if isinstance(chosen, str) else f"time to the power {chosen:g}"
        )
        crossings = [
            np.array([UnitCurve(u, chosen).crossings(threshold, _DRAWS, random) for u in cell]).T
            for cell in cells
        ]
    else:
        processes = [fit_mogp(cell, str(curve) if curve else None) for cell in cells]
        method = (
            f'the "{" and ".join(sorted({process.name for process in processes}))}" form of mogp'
        )
        crossings = [_gaussian_crossings(process, threshold, random) for process in processes]
        correlations = [
            c for p in processes for c in p.correlations()[np.triu_indices(len(p.units), 1)]
        ]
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
    order = np.argsort([units.index(unit) for cell in cells for unit in cell])
    correlation = float(np.mean(correlations)) if correlations else None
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


def _gaussian_crossings(
    process: GaussianProcess, threshold: float, random: np.random.Generator
) -> Floats:
    together = np.append(0, random.normal(size=_DRAWS))[:, None]
    found = []
    for unit in process.units:
        last = unit.times[-1]
        grid = np.append(
            np.linspace(unit.times[0], last, 40), last * np.geomspace(1.04, FARTHEST, 60)
        )
        mean, shared, own, _ = process.predict(unit, grid)
        alone = np.append(0, random.normal(size=_DRAWS))[:, None]
        paths = mean + together * np.sqrt(shared) + alone * np.sqrt(own)
        after = np.maximum((paths >= threshold).argmax(axis=1), 1)
        low, high = (
            np.take_along_axis(paths, index[:, None], 1)[:, 0] for index in (after - 1, after)
        )
        part = np.clip((threshold - low) / np.maximum(high - low, 1e-300), 0.01, 1)
        times = grid[after - 1] + part * (grid[after] - grid[after - 1])
        found.append(np.where((paths >= threshold).any(axis=1), times, np.inf))
    return np.array(found).T
