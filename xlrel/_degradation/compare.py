"""The degradation models side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from xlrel import _checks
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.curves import Curve
from xlrel._degradation.fit import fit_model
from xlrel._degradation.models import MODELS, USUAL_MODELS, model_named
from xlrel._degradation.models._model import Model
from xlrel._degradation.paths import DegradationPath, Loss, by_cell
from xlrel._degradation.stepped import step_effects
from xlrel._errors import XlrelError
from xlrel._lives.life import Life
from xlrel._notes import doubts
from xlrel._stress import Stress, completed

COMPARISONS = {"usual": USUAL_MODELS, "all": (*USUAL_MODELS, "mixed"), "every": MODELS}

_FOLDS = 5


@dataclass(frozen=True, kw_only=True)
class ModelScore:
    """How one model does. A figure is None where it does not apply, or `note` says why not.

    Only the process models have an `aic`, since only their likelihoods are of the same readings.
    The shares failed are by each unit's last reading.
    """

    model: str
    aic: float | None = None
    backtest_rmse: float | None = None
    predicted_failed: float | None = None
    observed_failed: float | None = None
    ttf_x: float | None = None
    note: str = ""


def compare_degradation(
    paths: Sequence[DegradationPath],
    threshold: float,
    *,
    relative: bool = False,
    stresses: Sequence[Stress] = (),
    x: float = 0.01,
    curve: Curve = None,
    which: str = "usual",
) -> list[ModelScore]:
    """Fit the six usual models, or with `which="all"` also "mixed", or "every" one.

    `curve` is for the process models; the others choose their own.
    """
    _checks.one_of("which", which, tuple(COMPARISONS))
    _checks.fraction("x", x)
    model_named("wiener").check_curve(curve)
    test = Ageing(tuple(paths), Criterion.of(threshold, relative), completed(stresses))
    return [
        replace(score, ttf_x=ttf_x if math.isfinite(ttf_x) else None)
        for score, life in _scores(test, curve, which)
        for ttf_x in [float(life.quantile(x)) if life else math.inf]
    ]


@lru_cache(maxsize=4)
def _scores(test: Ageing, curve: Curve, which: str) -> list[tuple[ModelScore, Life | None]]:
    test = effects.applied() if (effects := step_effects(test, curve)) else test
    units, scores = test.units, list[tuple[ModelScore, Life | None]]()
    caveat = [f"Drift alone: {len(test.dead)} deaths are left out."] * bool(test.dead)
    for model in map(model_named, COMPARISONS[which]):
        own_curve = curve if model.is_of_steps else None
        try:
            fitted = fit_model(test, model, own_curve)
        except XlrelError as error:
            scores.append((ModelScore(model=model.name, note=str(error)), None))
            continue
        score = ModelScore(
            model=model.name,
            aic=fitted.aic if model.is_of_steps else None,
            backtest_rmse=_backtest(units, model, own_curve),
            predicted_failed=fitted.expected_failures / len(units),
            observed_failed=fitted.failures / len(units),
            note=" ".join([*caveat, *doubts(fitted.notes)]),
        )
        scores.append((score, fitted.life))
    return scores


def _backtest(units: Sequence[Loss], model: Model, curve: Curve) -> float | None:
    """Forecast the second half of a few units at a time, with the others known in full."""
    assert model.forecaster is not None
    misses = []
    for cell in by_cell(units):
        tested = [unit for unit in cell if len(unit.times) > 3]
        for fold in range(min(_FOLDS, len(tested))):
            cut = {unit: unit.first((len(unit.times) + 1) // 2) for unit in tested[fold::_FOLDS]}
            try:
                forecast = model.forecaster([cut.get(unit, unit) for unit in cell], curve)
                for unit, known in cut.items():
                    hidden = slice(len(known.times), None)
                    misses += list(
                        forecast(known, unit.times[hidden], np.empty(0))[0] - unit.change[hidden]
                    )
            except XlrelError:
                return None
    rmse = math.sqrt(np.mean(np.square(misses))) if misses else math.nan
    return rmse if math.isfinite(rmse) else None
