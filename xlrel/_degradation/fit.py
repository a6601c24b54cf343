"""From degradation readings to a life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlrel import _checks
from xlrel._degradation import normal_poisson
from xlrel._degradation.lives import Degradation
from xlrel._degradation.paths import DegradationPath, Loss, losses
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._lives.life import Life

FITTED_MODELS = ("normal-poisson",)
_FAR_EXTRAPOLATION = 5


@dataclass(frozen=True, kw_only=True)
class DegradationFit:
    """A degradation model fitted to readings.

    `failures` counts the units that reached the threshold on test, `bounds` names the method of
    the bounds, and `notes` say what to beware of.
    """

    parameters: Mapping[str, Estimate]
    ttf_x: Estimate
    mttf: Estimate
    life: Life
    units: int
    failures: int
    bounds: str
    notes: tuple[str, ...]


def fit_degradation(
    paths: Sequence[DegradationPath],
    threshold: float,
    model: str,
    *,
    relative: bool = False,
    confidence: float = 0.95,
    x: float = 0.01,
) -> DegradationFit:
    """Fit a model to the change of each unit since its first reading.

    A unit fails when that change, in the direction that the data move, reaches `threshold`. With
    `relative`, changes and the threshold are fractions of the first reading.
    """
    _checks.one_of("model", model, FITTED_MODELS)
    _checks.fraction("confidence", confidence)
    _checks.fraction("x", x)
    if relative and threshold > 0:
        _checks.fraction("a relative threshold", threshold)
    every_unit = losses(paths, relative)
    units = [unit for unit in every_unit if len(unit.elapsed) > 1]
    if len(units) < 2:
        raise InputError(f"the data need 2 units with 2 readings each; they have {len(units)}")
    fit = normal_poisson.moments(units)
    if fit.drift <= 0:
        raise InputError("the readings do not drift on average, so they never reach the threshold")
    life = Degradation(fit.drift, fit.diffusion, threshold, model)
    ttf_bounds, mttf_bounds = normal_poisson.life_bounds(fit, threshold, x, confidence)
    notes = _notes(every_unit, life)
    if fit.lone_readings:
        notes.append(
            f"{fit.lone_readings} readings share their time with no other unit, "
            "and count for the drift only."
        )
    return DegradationFit(
        parameters=normal_poisson.parameter_bounds(fit, confidence),
        ttf_x=Estimate(float(life.quantile(x)), *ttf_bounds),
        mttf=Estimate(life.mean(), *mttf_bounds),
        life=life,
        units=len(units),
        failures=sum(bool(unit.change.max() >= threshold * (1 - 1e-14)) for unit in units),
        bounds=f"{confidence * 100:g}% two-sided, from the t and chi-square pivots of the moments",
        notes=tuple(notes),
    )


def _notes(units: Sequence[Loss], life: Life) -> list[str]:
    notes = []
    if single := [unit.unit for unit in units if len(unit.elapsed) == 1]:
        notes.append(f"Left out, with only one reading: unit {', '.join(single)}.")
    if latest := max(unit.start for unit in units):
        notes.append(
            f"Life counts from each unit's first reading, taken as late as time {latest:g}."
        )
    reach = float(life.quantile(0.5)) / max(unit.elapsed[-1] for unit in units)
    if reach > _FAR_EXTRAPOLATION:
        notes.append(f"The median life is {reach:.3g} times the length of the test.")
    return notes
