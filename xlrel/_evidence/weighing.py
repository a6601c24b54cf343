"""From the data of any test to their evidence."""

from functools import lru_cache

from xlrel import _checks
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.curves import Curve
from xlrel._degradation.models import model_named
from xlrel._degradation.paths import DegradationPath
from xlrel._distributions import FAMILIES
from xlrel._errors import InputError
from xlrel._evidence.ageing import ageing_evidence
from xlrel._evidence.evidence import Evidence
from xlrel._evidence.lives import life_evidence
from xlrel._evidence.ranges import Ranges
from xlrel._model.data import LifeData
from xlrel._model.modes import mode_of
from xlrel._stress import Stress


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
    ranges: Ranges = Ranges(),  # noqa: B008 - it is frozen
    side: int = 0,
) -> Evidence:
    model = mode_of(distribution, stresses, shape)
    model_named("drift").check_curve(curve)
    if isinstance(data, LifeData) != (threshold is None):
        raise InputError("ageing paths need a threshold, and lives take none", "threshold")
    if isinstance(data, LifeData):
        return life_evidence(data, model, ranges)
    assert threshold is not None
    _checks.one_of("the distribution of ageing paths", distribution, FAMILIES, "distribution")
    test = Ageing(data, Criterion.of(threshold, relative, side), model.stresses)
    return ageing_evidence(test, model, curve, ranges)
