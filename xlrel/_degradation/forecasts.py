"""Forecasts of a unit's readings at later times."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from xlrel import _checks
from xlrel._degradation.curves import Curve
from xlrel._degradation.models import MODELS, model_named
from xlrel._degradation.models._model import Forecaster
from xlrel._degradation.paths import DegradationPath, Loss, by_cell, losses
from xlrel._errors import InputError
from xlrel._notes import listed
from xlrel._numerics.arrays import Floats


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
    model_named(model, MODELS).check_curve(curve)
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
    cells = by_cell(
        [Loss(own, np.empty(0), np.empty(0), 1.0) for own in paths if len(own.times) > 1]
    )
    cell = next(found for own in cells if path in (found := tuple(unit.path for unit in own)))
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
    units, forecaster = losses(cell, relative=False), model_named(model).forecaster
    assert forecaster is not None
    return units, forecaster(units, curve)
