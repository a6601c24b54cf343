"""Forecasts of single units: their readings at later times, and their lives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from xlrel import _checks
from xlrel._degradation import normal_poisson
from xlrel._degradation.curves import CURVES, UnitCurve, best_curve
from xlrel._degradation.gaussian import GaussianProcess
from xlrel._degradation.mogp import FORMS, fit_mogp
from xlrel._degradation.paths import DegradationPath, Loss, by_cell, losses
from xlrel._degradation.processes import PROCESSES, ProcessModel, steps_forecast
from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats

MODELS = ("normal-poisson", *PROCESSES, "paths", "mogp")
FARTHEST = 100
"""No life is forecast beyond so many lengths of a unit's test."""

Curve = str | float | None
Forecaster = Callable[[Loss, Floats, Floats], Floats]
"""Takes a unit, times and two tail shares, and gives rows of the loss and of its two quantiles."""

_DRAWS = 60
_LEEWAY = 1.1
_POWERS = {None: 1.0, "line": 1.0, "root": 0.5, "power": None}


def check_curve(model: str, curve: Curve) -> None:
    _checks.one_of("model", model, MODELS)
    choices = {"paths": CURVES, "mogp": FORMS, "normal-poisson": ("line",)}.get(
        model, ("line", "root", "power")
    )
    if isinstance(curve, str) or (curve is not None and model in ("mogp", "normal-poisson")):
        _checks.one_of(f'with the model "{model}", curve', str(curve), choices)
    elif curve is not None and not 0.05 <= curve <= 10:
        raise InputError(f"curve, as a power of time, must be from 0.05 to 10, not {curve:g}")


def time_power(curve: Curve) -> float | None:
    """Return the power of time of a process model, or None if it is to be fitted."""
    return _POWERS[curve] if curve is None or isinstance(curve, str) else curve


def forecaster(cell: Sequence[Loss], model: str, curve: Curve) -> Forecaster:
    """Fit a model to the units of one cell."""
    if model in PROCESSES:
        return ProcessModel(cell, model, time_power(curve)).forecast
    if model == "paths":
        chosen = curve or best_curve(cell)
        return lambda unit, times, tails: UnitCurve(unit, chosen).forecast(times, tails)
    if model == "mogp":
        return partial(_gaussian_forecast, fit_mogp(cell, str(curve) if curve else None))
    fit = normal_poisson.moments(cell)
    process = fit.drift, fit.diffusion**2, (fit.diffusion * fit.drift_spread) ** 2
    return lambda unit, times, tails: steps_forecast(unit.times, unit.change, times, process, tails)


def forecast_readings(
    paths: Sequence[DegradationPath],
    unit: str,
    times: ArrayLike,
    model: str = "mogp",
    *,
    confidence: float = 0.95,
    curve: Curve = None,
) -> Floats:
    """Return a row for each time: a unit's expected reading, and the band of a new reading.

    The model is fitted to the units of the same cell. Equal calls reuse the fit.
    """
    check_curve(model, curve)
    tails = (1 + np.array([-1, 1]) * _checks.fraction("confidence", confidence)) / 2
    named = [path for path in paths if path.unit.casefold() == unit.casefold()]
    if not named:
        listed = ", ".join(path.unit for path in paths[:6]) + ", ..." * (len(paths) > 6)
        raise InputError(f'there is no unit "{unit}" in the data; the units are {listed}')
    path, wanted = named[0], np.asarray(times, float).ravel()
    if len(path.times) < 2:
        raise InputError(f"unit {path.unit} has only one reading, and a forecast needs two")
    if not (np.isfinite(wanted) & (wanted >= path.times[0])).all():
        raise InputError(
            f"times must not be before the first reading of unit {path.unit}, at {path.times[0]:g}"
        )
    cell = tuple(other for other in paths if other.levels == path.levels and len(other.times) > 1)
    units, forecast = _fitted(cell, model, curve)
    own = units[cell.index(path)]
    changes = np.hstack(
        [forecast(own, wanted[i : i + 500], tails) for i in range(0, len(wanted), 500)]
    )
    readings = (path.readings[0] + own.per_change * changes).T
    return np.column_stack([readings[:, 0], np.sort(readings[:, 1:])])


@lru_cache(maxsize=64)
def _fitted(
    cell: tuple[DegradationPath, ...], model: str, curve: Curve
) -> tuple[list[Loss], Forecaster]:
    units = losses(cell, relative=False)
    return units, forecaster(units, model, curve)


def _gaussian_forecast(
    process: GaussianProcess, unit: Loss, times: Floats, tails: Floats
) -> Floats:
    mean, shared, own, noise = process.predict(unit, times)
    # The variances are estimates, from about as many pieces as there are units.
    scores = special.stdtrit(len(process.units) + 4, tails)
    return np.vstack([mean, mean + scores[:, None] * np.sqrt(shared + own + noise)])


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
