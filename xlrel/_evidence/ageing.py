"""The evidence of an ageing test: lives forecast from the drift, and deaths beside them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import special

from xlrel import _tuning as tuning
from xlrel._degradation import cautions, deaths
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.beside_deaths import fit_deaths
from xlrel._degradation.curves import Curve, UnitCurve, best_curve
from xlrel._degradation.models import forecast_lives
from xlrel._degradation.paths import DegradationPath, Loss, have_turned, levels_of, losses
from xlrel._degradation.unit_lives import UnitLives, check_some_fail, forecast_notes
from xlrel._distributions import Distribution
from xlrel._errors import InputError
from xlrel._evidence.checks import NOT_TESTABLE, Check, judged
from xlrel._evidence.evidence import Evidence
from xlrel._evidence.lives import failures_check, in_one_lot, life_evidence, lot_notes, mode_notes
from xlrel._evidence.model_checks import model_checks
from xlrel._evidence.scenarios import DIMENSIONS_FOR_LOTS, DRAWS_OF_SEVERAL, drawn, scenarios_of
from xlrel._fits.draws import dimensions, draws_of
from xlrel._fits.fitted import fitted
from xlrel._model.data import LifeData, with_columns
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._model.modes import FittedMode, Mode, mode_of
from xlrel._notes import listed
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import normal_points
from xlrel._stress import Stress

_MATERIAL_MISFIT = 0.015
_LONE_MISFIT = 0.1
# The plausible forecasts scatter more than true errors do, so only this part is taken out.
_SURE_PART_OF_ERROR = 0.6
_LEAST_SCALE_LEFT = 0.7


def ageing_evidence(test: Ageing, model: Mode[Distribution], curve: Curve) -> Evidence:
    """Lives count from each unit's first reading."""
    paths, units, threshold, stresses = test.paths, test.units, test.threshold, test.stresses
    if contrary := cautions.contrary_units(units, threshold):
        raise InputError(contrary)
    curve = curve or best_curve(units)
    lives = forecast_lives(units, threshold, "paths", curve)
    lives = replace(lives, times=lives.times - [unit.times[0] for unit in units])
    notes = [*cautions.on_late_start(units, True), *forecast_notes(lives), *test.notes]
    on_test = deaths.death_data(paths, stresses, since_first=True)
    stop_check = judged("stopped readings", test.unexplained_stops, deaths.STOP_REMEDY)
    if on_test.failures and not lives.failed[0].any():
        alone = life_evidence(on_test, mode_of("weibull", stresses))
        note = "No unit drifts towards the threshold, so the life is that of the deaths."
        return replace(alone, checks=[*alone.checks, stop_check], notes=[note], paths=units)
    check_some_fail(lives)
    forecast = _life_data(lives, stresses)
    drift = replace(fitted(forecast, [replace(model, name=deaths.DRIFT)]).modes[0], data=forecast)
    modes = [drift, fit_deaths(on_test, stresses, drift.values)] if on_test.failures else [drift]
    draws, errors = _drawn(modes), _forecast_variances(lives)
    tested = [_without_errors(drift, in_one_lot(drift, draws[0]), errors), on_test][: len(modes)]
    of_model, flattering = model_checks(modes, tested)
    scenarios, allowed_for = scenarios_of(modes, draws, flattering, _drawn)
    notes = [*mode_notes(modes), *lot_notes(forecast), *allowed_for, *notes]
    error = float(np.median(errors))
    oldest = (np.exp(-drift.shifts(on_test)) * on_test.lower).max()
    return Evidence(
        model=model,
        modes=modes,
        scenarios=[[_narrowed(first, error), *rest] for first, *rest in scenarios],
        exposure=_with_crossings(on_test, paths, units, threshold),
        failures=len({*compress([unit.unit for unit in units], lives.failed[0]), *test.dead}),
        checks=[
            *of_model,
            _curve_check(units, curve, threshold),
            stop_check,
            failures_check(modes),
        ],
        notes=[f"Lives are forecast from {lives.method}.", *notes],
        reach=float(drift.life.quantile(0.5)) / oldest,
        paths=losses(paths, test.criterion.relative),
    )


def _drawn(modes: Sequence[FittedMode]) -> list[Draws]:
    """Only the drift's fit holds the doubt of which lots were tested, so the deaths share it."""
    drift, *dead = modes
    if not dead:
        return drawn(drift.data, modes)
    first, second = (
        draws_of(mode.data, [mode], DRAWS_OF_SEVERAL, DIMENSIONS_FOR_LOTS + skipped)[0]
        for mode, skipped in ((drift, 0), (dead[0], dimensions(drift)))
    )
    tested = first.lot_spread / np.sqrt(drift.data.lot_count)
    return [
        first,
        replace(second, location=second.location + tested * normal_points(len(tested), 1)),
    ]


def _life_data(lives: UnitLives, stresses: Sequence[Stress]) -> LifeData:
    lots = [unit.path.lot for unit in lives.units]
    return LifeData.right_censored(
        lives.times[0],
        lives.failed[0],
        levels=levels_of(lives.units, stresses),
        lots=lots if len(set(lots)) > 1 else None,
    )


def _with_crossings(
    on_test: LifeData, paths: Sequence[DegradationPath], units: Sequence[Loss], threshold: float
) -> LifeData:
    """Count a unit that was seen past the threshold as failed, at the end of its time on test."""
    crossed = {unit.unit for unit in units if unit.change.max() >= threshold}
    seen = np.array([path.unit in crossed for path in paths]) & ~on_test.failed
    return with_columns(on_test, upper=np.where(seen, on_test.lower, on_test.upper))


def _forecast_variances(lives: UnitLives) -> Floats:
    """Return the variance of each log life that comes from the noise in its readings."""
    logs = np.log(np.maximum(lives.times, 1e-300))
    return (np.abs(logs[1:] - logs[0]).mean(axis=0) ** 2) * np.pi / 2


def _narrowed(draws: Draws, error: float) -> Draws:
    """Take the forecasts' errors out of the scale, since they are no scatter of the lasers."""
    family = draws.shapes.distribution.simpler
    per_scale, mean_score = family.z_variance, family.z_mean
    left = draws.scale**2 - _SURE_PART_OF_ERROR * error / per_scale
    scale = np.sqrt(np.maximum(left, (_LEAST_SCALE_LEFT * draws.scale) ** 2))
    if not np.ptp(draws.scale):
        return draws
    return replace(
        draws,
        shapes=DrawnShapes.of_scales(family, scale),
        location=draws.location + mean_score * (draws.scale - scale),
    )


def _without_errors(drift: FittedMode, data: LifeData, errors: Floats) -> LifeData:
    """Draw doubtful forecasts towards the fit, so that their errors do not pass for a misfit."""
    median = drift.shifts(data) + np.log(drift.life.quantile(0.5))
    kept = drift.life.log_sd() / np.sqrt(drift.life.log_sd() ** 2 + errors)
    times = np.exp(median + kept * (np.log(data.lower) - median))
    return with_columns(data, lower=times, upper=np.where(data.failed, times, np.inf))


def _curve_check(units: Sequence[Loss], curve: str | float, threshold: float) -> Check:
    """Do the residuals bend alike in all units, or has one unit left its curve?"""
    name = "path curve"
    fits = {unit: UnitCurve(unit, curve) for unit in units}
    fits = {unit: fit for unit, fit in fits.items() if len(unit.times) > fit.parameters}
    if len(fits) < 3:
        return Check(name, NOT_TESTABLE)
    bends = np.array(
        [
            fit.residuals
            @ (unit.times / unit.times[-1]) ** fit.parameters
            / np.sqrt(fit.squares + 1e-300)
            for unit, fit in fits.items()
        ]
    )
    t = abs(bends.mean()) / (bends.std(ddof=1) + 1e-9) * np.sqrt(len(bends))
    p_value = float(2 * special.stdtr(len(bends) - 1, -t))
    ends = np.array([fit.residuals[-1] for fit in fits.values()])
    change = np.mean([abs(unit.change[-1]) for unit in fits])
    lone_limit = max(_LONE_MISFIT * threshold, 8 * float(np.median(np.abs(ends))))
    racing = listed(
        unit.unit
        for unit, end in zip(fits, ends, strict=True)
        if end > lone_limit and unit.change[-1] < threshold
    )
    if racing:
        reason = f"unit {racing} has begun to age faster than its curve"
    elif have_turned(units):
        reason = "most paths have turned back"
    elif p_value < tuning.CHECK_LEVEL and abs(ends.mean()) > _MATERIAL_MISFIT * change:
        reason = f'the paths bend away from the curve "{curve}"'
    else:
        reason = ""
    remedy = "Choose another curve, leave out the readings of an early transient, or test longer."
    return judged(name, reason, remedy, p_value)
