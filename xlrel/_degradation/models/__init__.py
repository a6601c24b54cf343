"""The degradation models. Each module or folder here lists its own in `MODELS`."""

import importlib
import pkgutil
from collections.abc import Sequence

from xlrel import _checks
from xlrel._degradation.curves import Curve
from xlrel._degradation.models._model import Model
from xlrel._degradation.paths import Loss
from xlrel._degradation.unit_lives import UnitLives, unit_lives

_EVERY: list[Model] = [
    model
    for module in pkgutil.iter_modules(__path__)
    if not module.name.startswith("_")
    for model in importlib.import_module(f"{__name__}.{module.name}").MODELS
]
USUAL_MODELS = ("normal-poisson", "wiener", "random-drift", "gamma", "paths", "mogp")
"""The rows of a comparison unless all are asked for. Users' sheets have room for no more."""
MODELS = tuple(
    dict.fromkeys([*USUAL_MODELS, "mixed", *(own.name for own in _EVERY if own.forecaster)])
)
"""Those that follow each unit's path."""
READ_ONCE = tuple(own.name for own in _EVERY if not own.forecaster)
FORECASTING = tuple(n for n in MODELS if any(own.name == n and own.crossings for own in _EVERY))
"""Those that forecast each unit's life, and then fit those lives."""


def model_named(name: str, choices: tuple[str, ...] = (*MODELS, *READ_ONCE)) -> Model:
    return next(own for own in _EVERY if own.name == _checks.one_of("model", name, choices))


def forecast_lives(units: Sequence[Loss], threshold: float, name: str, curve: Curve) -> UnitLives:
    model = model_named(name, FORECASTING)
    model.check_curve(curve)
    assert model.crossings is not None
    return unit_lives(units, threshold, model.crossings, curve)
