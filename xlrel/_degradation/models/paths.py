"""A least-squares curve through each unit's readings, extended to the threshold."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from xlrel._degradation.curves import CURVES, Curve, UnitCurve, best_curve, in_words, unit_curves
from xlrel._degradation.models._model import Forecaster, Model
from xlrel._degradation.models._pseudo_lives import fit_forecasts
from xlrel._degradation.paths import Loss
from xlrel._degradation.unit_lives import DRAWS, Crossings


def _crossings(cells: Sequence[Sequence[Loss]], threshold: float, curve: Curve) -> Crossings:
    chosen, random = (
        curve or best_curve([u for cell in cells for u in cell]),
        np.random.default_rng(0),
    )
    times = [
        np.array([own.crossings(threshold, DRAWS, random) for own in unit_curves(cell, chosen)]).T
        for cell in cells
    ]
    return Crossings(times, in_words(chosen))


def _forecaster(cell: Sequence[Loss], curve: Curve) -> Forecaster:
    chosen = curve or best_curve(cell)
    return lambda unit, times, tails: UnitCurve(unit, chosen).forecast(times, tails)


MODELS = (
    Model("paths", partial(fit_forecasts, _crossings), _forecaster, CURVES, crossings=_crossings),
)
