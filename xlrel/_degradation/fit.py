"""From degradation readings to a life."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlrel import _checks
from xlrel._degradation import cautions, normal_poisson
from xlrel._degradation.forecasts import Curve, check_curve, time_power, unit_lives
from xlrel._degradation.lives import Degradation
from xlrel._degradation.paths import DegradationPath, Loss, losses, unit_shifts
from xlrel._degradation.processes import NO_DRIFT, PROCESSES, ProcessModel
from xlrel._degradation.pseudo_lives import PseudoLifeModel
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._lives.life import Life
from xlrel._stress import Stress


@dataclass(frozen=True, kw_only=True)
class DegradationFit:
    """A degradation model fitted to readings. With stresses, lives are at the use condition.

    `failures` counts the units that reached the threshold on test, and `expected_failures` is what
    the model says of that. `loglik` and `aic` are those of the readings for the process models,
    and of the forecast lives for "paths" and "mogp". `bounds` names the method of the bounds, and
    `notes` say what to beware of.
    """

    parameters: Mapping[str, Estimate]
    ttf_x: Estimate
    mttf: Estimate
    life: Life
    loglik: float | None
    aic: float | None
    correlation: float | None
    units: int
    failures: int
    expected_failures: float
    bounds: str
    notes: tuple[str, ...]


class Fitted(NamedTuple):
    """A model before its bounds are computed, which is the costly part."""

    model: "ProcessModel | PseudoLifeModel | normal_poisson.Moments"
    life: Life
    failures: int
    expected_failures: float
    notes: list[str]


def fit_degradation(
    paths: Sequence[DegradationPath],
    threshold: float,
    model: str = "random-drift",
    *,
    relative: bool = False,
    stresses: Sequence[Stress] = (),
    confidence: float = 0.95,
    x: float = 0.01,
    curve: Curve = None,
    distribution: str | None = None,
) -> DegradationFit:
    """Fit a model to the change of each unit since its first reading.

    A unit fails when that change, in the direction that the data move, reaches `threshold`. With
    `relative`, changes and the threshold are fractions of the first reading. `curve` is the shape
    of the paths, or the form of "mogp". `distribution` is that of the lives which "paths" and
    "mogp" forecast; left out, it is chosen by AIC.
    """
    _checks.fraction("confidence", confidence)
    _checks.fraction("x", x)
    units, notes = usable_units(paths, threshold, relative)
    fitted = fit_model(units, threshold, model, stresses, curve, distribution)
    found, life, loglik, free, correlation = fitted.model, fitted.life, None, 0, None
    if isinstance(found, normal_poisson.Moments):
        ttf_bounds, mttf_bounds = normal_poisson.life_bounds(found, threshold, x, confidence)
        parameters = normal_poisson.parameter_bounds(found, confidence)
        ttf_x, mttf = (
            Estimate(float(life.quantile(x)), *ttf_bounds),
            Estimate(life.mean(), *mttf_bounds),
        )
        method = "two-sided, from the t and chi-square pivots of the moments"
    elif isinstance(found, ProcessModel):
        parameters, (ttf_x,) = found.parameters(confidence), found.quantiles([x], confidence)
        mttf = found.derived(lambda life: life.mean(), confidence)
        method, loglik, free = found.method, found.region.loglik, len(found.region.theta)
    else:
        *_, ttf_x, mttf = (parameters := found.estimates(confidence, x)).values()
        del parameters["ttf_x"], parameters["mttf"]
        method, loglik, free = found.method, found.fit.loglik, found.fit.free_parameters
        correlation = found.lives.correlation
    return DegradationFit(
        parameters=parameters,
        ttf_x=ttf_x,
        mttf=mttf,
        life=life,
        loglik=loglik,
        aic=None if loglik is None else 2 * (free - loglik),
        correlation=correlation,
        units=len(units),
        failures=fitted.failures,
        expected_failures=fitted.expected_failures,
        bounds=f"{confidence * 100:g}% {method}",
        notes=(*fitted.notes, *notes),
    )


def usable_units(
    paths: Sequence[DegradationPath], threshold: float, relative: bool
) -> tuple[list[Loss], list[str]]:
    """Return the losses of the units with two readings or more, and a note of the others."""
    if _checks.finite("threshold", threshold) <= 0:
        raise InputError(
            f"threshold must be above 0, not {threshold:g}: give a size, also if readings fall"
        )
    if relative:
        _checks.fraction("a relative threshold", threshold)
    every_unit = losses(paths, relative)
    units = [unit for unit in every_unit if len(unit.times) > 1]
    single = ", ".join(unit.unit for unit in every_unit if len(unit.times) == 1)
    if len(units) < 2:
        only = (
            f"; unit {single} has one"
            if single
            else f"; they have only unit {units[0].unit}"
            if units
            else ""
        )
        raise InputError(f"the data need 2 units with 2 readings each{only}")
    return units, [f"Left out, with only one reading: unit {single}."] * bool(single)


def fit_model(
    units: list[Loss],
    threshold: float,
    model: str,
    stresses: Sequence[Stress],
    curve: Curve,
    distribution: str | None = None,
    since_first: bool = False,
) -> Fitted:
    """With `since_first`, forecast lives count from each unit's first reading, not from time 0."""
    check_curve(model, curve)
    if distribution and model not in ("paths", "mogp"):
        raise InputError(f'the model "{model}" has a life of its own: leave distribution blank')
    found: ProcessModel | PseudoLifeModel | normal_poisson.Moments
    values: Mapping[str, float] = {}
    if model in PROCESSES:
        found = ProcessModel(units, model, time_power(curve), stresses, threshold)
        life, values, notes = (
            found.life(),
            found.values(),
            cautions.on_process(units, time_power(curve)),
        )
        if "drift_sd" in values and (
            values["drift_sd"] > values["drift"] / 3
            or values["diffusion"] ** 2 > values["drift"] * threshold
        ):
            notes.append(
                "The paths vary so much that mttf depends on the cut-off of life at 20 times "
                "threshold / drift."
            )
    elif model == "normal-poisson":
        if stresses:
            raise InputError(
                '"normal-poisson" takes no stresses: choose "wiener" or "random-drift"'
            )
        found = normal_poisson.moments(units)
        if found.drift <= 0:
            raise InputError(NO_DRIFT)
        life, notes = (
            Degradation(found.drift, found.diffusion, threshold),
            cautions.on_process(units, 1.0),
        )
        if found.lone_readings:
            notes.append(
                f"{found.lone_readings} readings share their time with no other unit, and count "
                "for the drift only."
            )
    else:
        lives = unit_lives(units, threshold, model, curve)
        if since_first:
            lives = replace(lives, times=lives.times - [unit.times[0] for unit in units])
        found = PseudoLifeModel(lives, stresses, distribution)
        life, values = found.life, found.fit.values
        notes = [*cautions.on_late_start(units, since_first), *found.notes()]
    # Each unit's time on test, as a time in use.
    since_first |= model not in ("paths", "mogp") and time_power(curve) == 1
    lengths = np.array([(u.elapsed if since_first else u.times)[-1] for u in units])
    ages = lengths * np.exp(
        -np.array([values[s.label] for s in stresses]) @ unit_shifts(units, stresses)
    )
    failures = sum(bool(unit.change.max() >= threshold * (1 - 1e-14)) for unit in units)
    expected = float(np.sum(life.cdf(ages)))
    warnings = [
        *cautions.on_direction(units, threshold),
        *cautions.on_failures(failures, expected, len(units)),
        *cautions.on_reach(units, threshold, float(life.quantile(0.5)) / ages.max()),
    ]
    return Fitted(found, life, failures, expected, warnings + notes)
