"""From degradation readings to a life."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from xlrel import _checks
from xlrel._degradation import cautions, deaths
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.beside_deaths import BesideDeaths, fit_deaths
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.curves import Curve
from xlrel._degradation.models import model_named
from xlrel._degradation.models._model import Fitted, Model
from xlrel._degradation.models.mixed.second_reading import lognormal_reading
from xlrel._degradation.paths import DegradationPath, unit_shifts
from xlrel._degradation.result import DegradationFit
from xlrel._degradation.stepped import ON_THE_CLOCK, StepEffects, step_effects, stepped_stresses
from xlrel._errors import InputError
from xlrel._estimate import Estimate, fixed, with_moves
from xlrel._lives.series import Defective
from xlrel._model.data import LifeData
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, coefficient_notes, completed, free_names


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
    "mogp" forecast; left out, it is chosen by AIC. Paths with `steps` are fitted on their ages in
    use. The model "destructive" takes one reading of each unit, and counts the change from the
    median of new units. "drift" is the review's model, which alone uses lots and controls.
    """
    test = Ageing(tuple(paths), Criterion.of(threshold, relative), completed(stresses))
    return fit_ageing(test, model, confidence, x, curve, distribution)


def fit_ageing(
    test: Ageing, name: str, confidence: float, x: float, curve: Curve, distribution: str | None
) -> DegradationFit:
    _checks.fraction("confidence", confidence)
    _checks.fraction("x", x)
    (model := model_named(name)).check_curve(curve)
    if distribution and not (model.crossings or model.is_of_a_lab):
        raise InputError(
            f'the model "{name}" has a life of its own: leave distribution blank', "distribution"
        )

    def fit_of(steady: Ageing) -> DegradationFit:
        return _bounded(steady, model, confidence, x, curve, distribution)

    if model.is_of_a_lab:
        stepped_stresses(test)
        return fit_of(test)
    if not (model.forecaster and (effects := step_effects(test, curve))):
        return fit_of(test)
    return _with_step_effects(lambda move: fit_of(effects.applied(move)), effects, confidence)


def _bounded(
    test: Ageing, model: Model, confidence: float, x: float, curve: Curve, distribution: str | None
) -> DegradationFit:
    fitted = fit_model(test, model, curve, distribution)
    parameters, given = fitted.estimates(confidence, x), test
    test = fitted.steady or test
    fit = DegradationFit(
        ttf_x=parameters.pop("ttf_x"),
        mttf=parameters.pop("mttf"),
        parameters=parameters,
        life=fitted.life,
        loglik=fitted.loglik,
        aic=fitted.aic,
        correlation=fitted.correlation,
        units=len(test.units if model.forecaster else test.as_read),
        failures=fitted.failures,
        expected_failures=fitted.expected_failures,
        bounds=f"{confidence * 100:g}% {fitted.method}",
        notes=tuple(fitted.notes),
    )
    if not model.forecaster:
        return fit
    stops = [warning(f"{test.unexplained_stops}. {deaths.STOP_REMEDY}")] * bool(
        test.unexplained_stops
    )
    if test is not given:
        stops.append(ON_THE_CLOCK)
    if not model.is_of_a_lab and any(path.control for path in test.as_read):
        stops.append(warning('the control units are left out: only the model "drift" uses them.'))
    fit = replace(fit, notes=(*fit.notes, *test.notes, *stops))
    if test.dead:
        on_test = deaths.death_data(test.paths, test.stresses, fitted.counts_from_first_reading)
        fit = _with_deaths(fit, on_test, test.stresses, confidence, x)
    if model.name != "random-drift":
        return fit
    shorter, remarks = lognormal_reading(test, curve, x, confidence, fit.ttf_x.value)
    return replace(fit, lognormal_ttf_x=shorter, notes=(*fit.notes, *remarks))


def _with_step_effects(
    fit_at: Callable[[Floats | float], DegradationFit],
    effects: StepEffects,
    confidence: float,
) -> DegradationFit:
    """Widen each bound, in quadrature, by how far the coefficients' own bounds move its value."""
    fit = fit_at(0.0)
    others = [[fit_at(sign * move) for sign in (-1, 1)] for move in effects.moves(confidence)]

    def widened(of: Callable[[DegradationFit], Estimate], in_logs: bool = True) -> Estimate:
        return with_moves(of(fit), [[of(one).value for one in pair] for pair in others], in_logs)

    coefficients = {stress.label for stress in effects.test.stresses}
    parameters = {
        label: widened(
            lambda one, label=label: one.parameters.get(label, fit.parameters[label]),  # type: ignore[misc]
            in_logs=label.rpartition(": ")[2] not in coefficients,
        )
        for label in fit.parameters
    }
    backwards = coefficient_notes(effects.stresses, {k: own.value for k, own in parameters.items()})
    return replace(
        fit,
        parameters=parameters,
        ttf_x=widened(attrgetter("ttf_x")),
        mttf=widened(attrgetter("mttf")),
        lognormal_ttf_x=fit.lognormal_ttf_x
        and widened(lambda one: one.lognormal_ttf_x or _scaled_like(fit, one)),
        aic=fit.aic and fit.aic + 2 * len(free_names(effects.stresses)),
        bounds=fit.bounds
        + "; the steps' coefficients by jackknife" * bool(free_names(effects.stresses)),
        notes=(*fit.notes, *backwards, ON_THE_CLOCK),
    )


def _scaled_like(fit: DegradationFit, other: DegradationFit) -> Estimate:
    assert fit.lognormal_ttf_x is not None
    return fixed(fit.lognormal_ttf_x.value * other.ttf_x.value / fit.ttf_x.value)


def _with_deaths(
    fit: DegradationFit,
    on_test: LifeData,
    stresses: Sequence[Stress],
    confidence: float,
    x: float,
) -> DegradationFit:
    of_drift = {label: estimate.value for label, estimate in fit.parameters.items()}
    mechanism = fit_deaths(on_test, stresses, of_drift)
    both = BesideDeaths(fit.life, mechanism, confidence)
    note = (
        f"{on_test.failures} of {on_test.units} units died on test. Deaths compete with the drift, "
        f"which alone gives a ttf_x of {fit.ttf_x.value:.4g}."
    )
    if mechanism.assumed:
        note = warning(f"{note} They are too few for a law, and take {mechanism.assumed}.")
    return replace(
        fit,
        parameters={**fit.parameters, **both.parameters()},
        ttf_x=both.ttf(x, fit.ttf_x),
        mttf=both.mttf(fit.mttf),
        life=both.life,
        units=on_test.units,
        deaths=on_test.failures,
        bounds=f"{fit.bounds}; calibrated for the deaths",
        notes=(note, *fit.notes),
    )


def fit_model(test: Ageing, model: Model, curve: Curve, distribution: str | None = None) -> Fitted:
    """Fit a model, and hold it against what the paths showed."""
    fitted = model.fit(test, curve, distribution)
    if not model.forecaster:
        return fitted
    units, threshold, stresses = (fitted.steady or test).units, test.threshold, test.stresses
    lengths = [(u.elapsed if fitted.counts_from_first_reading else u.times)[-1] for u in units]
    coefficients = np.array([fitted.values[stress.label] for stress in stresses])
    ages_in_use = np.exp(-coefficients @ unit_shifts(units, stresses)) * lengths
    failures = sum(bool(unit.change.max() >= threshold * (1 - 1e-14)) for unit in units)
    expected = float(np.sum(fitted.life.cdf(ages_in_use)))
    # Where some units never fail, it is the others whose life is extrapolated.
    mortal = fitted.life.life if isinstance(fitted.life, Defective) else fitted.life
    notes = [
        *cautions.on_direction(units, threshold),
        *cautions.on_failures(failures, expected, len(units)),
        *cautions.on_reach(units, threshold, float(mortal.quantile(0.5)) / ages_in_use.max()),
        *fitted.notes,
        *coefficient_notes(stresses, fitted.values),
    ]
    return replace(fitted, failures=failures, expected_failures=expected, notes=notes)
