"""The likelihood-ratio tests that users ask for by name. They pool lots and modes, and say so."""

from collections.abc import Sequence
from dataclasses import replace

from scipy import special

from xlrel import _checks
from xlrel._fits import checks
from xlrel._fits.checks import LikelihoodRatio
from xlrel._fits.notes import pooling_notes
from xlrel._model.data import LifeData, pooled
from xlrel._model.modes import mode_of
from xlrel._stress import Stress


def check_distribution(
    data: LifeData,
    distribution: str,
    stresses: Sequence[Stress] = (),
    *,
    shape: float | None = None,
) -> LikelihoodRatio:
    """Test a distribution against bending its z to sinh(tails asinh(z) - skew).

    That is the bend of Jones and Pewsey, "Sinh-arcsinh distributions", which serves any censoring.
    A `shape` that is given is tested too.
    """
    return _noted(checks.against_bends(pooled(data), mode_of(distribution, stresses, shape)), data)


def check_equal_shape(
    data: LifeData, distribution: str, stresses: Sequence[Stress]
) -> LikelihoodRatio:
    """Test one shape for all cells against a shape for each. No stress law is assumed."""
    return _noted(checks.against_own_shapes(pooled(data), mode_of(distribution, stresses)), data)


def check_stress_law(
    data: LifeData, distribution: str, stresses: Sequence[Stress], *, shape: float | None = None
) -> LikelihoodRatio:
    """Test the stress laws against a location of its own for each cell."""
    mode = mode_of(distribution, stresses, shape)
    return _noted(checks.against_own_locations(pooled(data), mode), data)


def check_same_model(
    first: LifeData, second: LifeData, distribution: str, stresses: Sequence[Stress] = ()
) -> LikelihoodRatio:
    """Test one model for two data sets against a model for each."""
    mode = mode_of(distribution, stresses)
    return _noted(checks.against_own_models(pooled(first), pooled(second), mode), first, second)


def chance_of_at_most(failures: int, units: int, unreliability: float) -> float:
    """Return the binomial chance of so few failures among units that each fail with that chance."""
    count, total = _checks.whole("failures", failures, 0), _checks.whole("units", units, 1)
    if unreliability:
        _checks.fraction("unreliability", unreliability)
    if count >= total:
        return 1.0
    return float(special.betaincc(count + 1.0, float(total - count), unreliability))


def _noted(test: LikelihoodRatio, *sets: LifeData) -> LikelihoodRatio:
    notes = (note for data in sets for note in pooling_notes(data))
    return replace(test, notes=(*test.notes, *dict.fromkeys(notes)))
