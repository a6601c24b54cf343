"""Forecasts of a unit's readings at later times."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel import _checks
from xlrel._degradation import normal_poisson
from xlrel._degradation.curves import UnitCurve, best_curve
from xlrel._degradation.gaussian import GaussianProcess
from xlrel._degradation.mixed import MixedModel
from xlrel._degradation.models import Curve, check_curve, time_power
from xlrel._degradation.mogp import fit_mogp
from xlrel._degradation.paths import DegradationPath, Loss, losses
from xlrel._degradation.processes import PROCESSES, ProcessModel, steps_forecast
from xlrel._errors import InputError
from xlrel._notes import listed
from xlrel._numerics.arrays import Floats

Forecaster = Callable[[Loss, Floats, Floats], Floats]
"""Takes a unit, times and two tail shares, and gives rows of the loss and of its two quantiles."""


def forecaster(cell: Sequence[Loss], model: str, curve: Curve) -> Forecaster:
    """Fit a model to the units of one cell."""
    if model in PROCESSES:
        return ProcessModel(cell, model, time_power(curve)).forecast
    if model == "paths":
        chosen = curve or best_curve(cell)
        return lambda unit, times, tails: UnitCurve(unit, chosen).forecast(times, tails)
    if model == "mixed":
        # A forecast has no threshold; any change within the readings serves as their scale.
        typical = float(np.mean([np.abs(unit.change).max() for unit in cell]))
        return MixedModel(cell, curve, threshold=typical).forecast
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
        known = listed(path.unit for path in paths)
        raise InputError(f'there is no unit "{unit}" in the data; the units are {known}')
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
