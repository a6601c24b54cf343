"""From the data of any test to their evidence."""

from dataclasses import replace
from functools import lru_cache

from xlrel import _checks
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.curves import Curve
from xlrel._degradation.models import model_named
from xlrel._degradation.paths import DegradationPath
from xlrel._degradation.stepped import ON_THE_CLOCK, step_effects
from xlrel._distributions import FAMILIES
from xlrel._errors import InputError
from xlrel._evidence.ageing import ageing_evidence
from xlrel._evidence.evidence import Evidence
from xlrel._evidence.lives import life_evidence
from xlrel._model.data import LifeData
from xlrel._model.modes import mode_of
from xlrel._stress import Stress, uncertain


# A workbook asks for the same review once for each scheme and each chart.
@lru_cache(maxsize=16)
def weigh_evidence(
    data: LifeData | tuple[DegradationPath, ...],
    stresses: tuple[Stress, ...],
    distribution: str,
    shape: float | None,
    threshold: float | None,
    relative: bool,
    curve: Curve,
) -> Evidence:
    model = mode_of(distribution, stresses, shape)
    model_named("paths").check_curve(curve)
    if isinstance(data, LifeData) != (threshold is None):
        raise InputError("ageing paths need a threshold, and lives take none", "threshold")
    if isinstance(data, LifeData):
        return life_evidence(data, model)
    assert threshold is not None
    _checks.one_of("the distribution of ageing paths", distribution, FAMILIES, "distribution")
    if shape is not None:
        raise InputError("shape can be fixed for life data only: leave it blank", "shape")
    test = Ageing(data, Criterion.of(threshold, relative), model.stresses)
    if not (effects := step_effects(test, curve)):
        return ageing_evidence(test, model, curve)
    if free := uncertain(effects.stresses):
        raise InputError(
            f"{free[0].name} changes in steps, so the review needs its coefficient: fix it in "
            "the fourth column of stresses, without a standard deviation, at the lower bound "
            "that ESTIMATE_DEGRADATION gives",
            "coefficient",
        )
    found = ageing_evidence(effects.applied(), model, curve)
    return replace(found, notes=[*found.notes, ON_THE_CLOCK])
