"""The evidence of an ageing test: the drift model of its readings, and deaths beside it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from xlrel import _tuning as tuning
from xlrel._degradation import cautions, deaths
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.beside_deaths import fit_deaths
from xlrel._degradation.curves import Curve
from xlrel._degradation.models.drift.checks import curve_notes, knee_check, path_check
from xlrel._degradation.models.drift.fit import DriftFit
from xlrel._degradation.models.drift.readings import Readings
from xlrel._degradation.stepped import ON_THE_CLOCK, on_the_clock, stepped_stresses
from xlrel._degradation.unit_lives import FARTHEST
from xlrel._distributions import Distribution
from xlrel._errors import InputError, NoEstimateError, XlrelError
from xlrel._evidence.checks import judged
from xlrel._evidence.evidence import Evidence, Tester
from xlrel._evidence.lives import failures_check, lot_notes, mode_notes
from xlrel._evidence.model_checks import model_checks
from xlrel._evidence.ranges import Ranges
from xlrel._evidence.scenarios import DIMENSIONS_FOR_LOTS, DRAWS_OF_SEVERAL, scenarios_of
from xlrel._fits.draws import draws_of
from xlrel._model.data import LifeData, with_columns
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._model.modes import FittedMode, Mode
from xlrel._numerics.sampling import normal_points
from xlrel._stress import Stress, are_free, measured, with_coefficients

# The even points of the deaths lie beyond those of any drift.
_DIMENSIONS_FOR_DRIFT = 12
# Where nothing moved, the search for a creep that hides a drift starts at this share of the limit.
_UNSEEN_DRIFT = 1 / 32
_UNITS_FOR_A_CREEP = 150


def ageing_evidence(
    test: Ageing, model: Mode[Distribution], curve: Curve, ranges: Ranges
) -> Evidence:
    """One fit, at the mildest levels on test, serves every milder use condition."""
    if mildest := _at_the_mildest(test):
        with suppress(InputError):
            found, is_one_fit = _weighed(
                replace(test, stresses=mildest), model.population, model.shape, curve, ranges
            )
            if is_one_fit:
                return _in_use(found, test.stresses)
    return _weighed(test, model.population, model.shape, curve, ranges)[0]


def _at_the_mildest(test: Ageing) -> tuple[Stress, ...]:
    """Steps and interactions are reckoned from the use condition, and so cannot be moved."""
    paths, found = [path for path in test.as_read if not path.control], []
    if any(path.steps for path in paths) or len(measured(test.stresses)) < len(test.stresses):
        return ()
    for stress in test.stresses:
        levels = [path.levels.get(stress.name, -math.inf) for path in paths]
        if not stress.use <= (least := min(levels, default=-math.inf)):
            return ()
        found.append(replace(stress, use=least))
    return tuple(found)


def _in_use(evidence: Evidence, stresses: tuple[Stress, ...]) -> Evidence:
    pairs = zip(evidence.stresses, stresses, strict=True)
    shifts = np.array([old.log_life_shift(new.use) for old, new in pairs])
    modes = [mode.moved(stresses, shifts) for mode in evidence.modes]
    scenarios = [[own.moved(shifts).leaning() for own in draws] for draws in evidence.scenarios]
    if tester := evidence.tester:
        at_the_mildest = tester.without_creep

        def without_creep(draws: Sequence[Draws], creep: float) -> list[Draws]:
            back = [own.moved(-shifts) for own in draws]
            return [own.moved(shifts) for own in at_the_mildest(back, creep)]

        tester = tester._replace(without_creep=without_creep)
    return replace(
        evidence,
        model=replace(evidence.model, stresses=stresses),
        modes=modes,
        scenarios=scenarios,
        tester=tester,
        sampling_share=cache(partial(_sampling_share, modes[0], scenarios[0][0])),
    )


@lru_cache(maxsize=6)
def _weighed(
    test: Ageing, population: Distribution, shape: float | None, curve: Curve, ranges: Ranges
) -> tuple[Evidence, bool]:
    """Return the evidence, and whether it rests on one fit, and so on no ranges."""
    model = Mode(population, test.stresses, shape)
    is_stepped, readings = bool(stepped_stresses(test)), Readings.of(test)
    if not test.criterion.side and (
        contrary := cautions.contrary_units(readings.units, test.threshold)
    ):
        raise InputError(contrary, "data")
    fits, is_clear, notes = _fits(test, readings, replace(model, name=deaths.DRIFT), curve, ranges)
    (fit, _), *_ = fits
    steady = on_the_clock(test, fit.mode.coefficients)
    on_test = deaths.death_data(steady.paths, steady.stresses, since_first=True)
    modes, beside = [replace(fit.mode, stresses=steady.stresses) if is_stepped else fit.mode], []
    if on_test.failures:
        modes.append(fit_deaths(on_test, steady.stresses, fit.mode.values))
    drift, *others = (
        _later(own.draws(DRAWS_OF_SEVERAL, DIMENSIONS_FOR_LOTS)[0], shift) for own, shift in fits
    )
    if on_test.failures:
        beside.append(_of_deaths(modes[1], drift, fit.mode.data.lot_count))
    tested = [fit.filled_in(), on_test][: len(modes)]
    checks, flattering = model_checks(modes[not is_clear :], tested[not is_clear :])
    scenarios, allowed_for = scenarios_of(
        modes, [drift, *beside], [1.0] * (not is_clear) + flattering, None
    )
    checks += [path_check(fit, curve), knee_check(fit, curve)] if is_clear else []
    checks.append(judged("stopped readings", steady.unexplained_stops, deaths.STOP_REMEDY))
    notes += curve_notes(fit, curve) * is_clear + mode_notes(modes) + lot_notes(fit.mode.data)
    notes += [*allowed_for, *cautions.on_late_start(readings.units, False), *steady.notes]
    lives = fit.mode.data.lower / np.array([unit.times[-1] for unit in readings.units])
    forecast = {
        u.unit
        for u, life in zip(readings.units, lives, strict=True)
        if is_clear and (is_stepped or life < FARTHEST)
    }
    evidence = Evidence(
        model=fit.model if not is_stepped else replace(fit.model, stresses=steady.stresses),
        modes=modes,
        scenarios=scenarios + [[own, *beside] for own in others],
        exposure=_with_crossings(on_test, steady),
        failures=len({*forecast, *steady.dead}),
        checks=[*checks, failures_check(modes)],
        notes=notes + [ON_THE_CLOCK] * is_stepped,
        paths=test.losses_of(steady.paths),
        fitted_paths=cache(fit.median_paths) if is_clear and not is_stepped else tuple,
        shows_life=is_clear or bool(on_test.failures),
        settling=fit.settling * test.threshold,
        tester=None if readings.has_controls else _tester(test, fit, is_clear),
        sampling_share=cache(partial(_sampling_share, modes[0], drift)) if is_clear else None,
    )
    return evidence, is_clear and not others


def _fits(
    test: Ageing, readings: Readings, model: Mode[Distribution], curve: Curve, ranges: Ranges
) -> tuple[list[tuple[DriftFit, float]], bool, list[str]]:
    """Return fits with the shifts of log life by which each is let off, and if the drift is clear.

    The first fit is shown. As a drift rises out of the noise, its own fit fades in, and then
    those over the ranges fade out: so the worst of them moves smoothly.
    """
    try:
        readings.check_effects_show(test)
        own = DriftFit(readings, model, curve)
        found = [(own, _fading(own.clearness - tuning.CLEAR_DRIFT + 1.5))]
    except NoEstimateError:
        guessed = with_coefficients(model.stresses, np.zeros(are_free(model.stresses).sum()))
        own, found = DriftFit(readings, replace(model, stresses=guessed), curve), []
        if own.clearness >= tuning.CLEAR_DRIFT:
            raise
    if (shift := _fading((tuning.CLEAR_DRIFT + 1 - own.clearness) / 1.5)) == math.inf:
        return found, True, []
    try:
        models, notes = ranges.models(model, own.mode.data, 2)
    except NoEstimateError:
        if own.clearness < tuning.CLEAR_DRIFT:
            raise
        return found, True, []
    ranged = [(DriftFit(readings, one, curve or "line"), shift) for one in models]
    ranged.sort(key=lambda pair: float(pair[0].mode.life.quantile(0.01)))
    if own.clearness >= tuning.CLEAR_DRIFT:
        return (
            found + ranged,
            True,
            ["The drift barely stands out from the noise, so the bounds are wide."],
        )
    lead = "No drift stands out from the noise. Any that it hides is taken as straight."
    return ranged + [pair for pair in found if pair[1] < math.inf], False, [lead, *notes]


def _fading(presence: float) -> float:
    """Return no shift from a presence of 1 on, and an infinite one up to 0."""
    return -2 * math.log(min(presence, 1)) if presence > 0 else math.inf


def _later(draws: Draws, shift: float) -> Draws:
    return replace(draws, location=draws.location + shift)


def _of_deaths(mode: FittedMode, drift: Draws, lots: int) -> Draws:
    """Only the drift's fit holds the doubt of which lots were tested, so the deaths share it."""
    (draws,) = draws_of(mode.data, [mode], len(drift.weight), _DIMENSIONS_FOR_DRIFT)
    tested = drift.lot_spread / math.sqrt(lots) * normal_points(len(drift.weight), 1)
    return replace(draws, location=draws.location + tested)


def _tester(test: Ageing, fit: DriftFit, is_clear: bool) -> Tester:
    sample = cache(partial(_of_fewer_units, test, fit) if is_clear else lambda: fit)
    refitted = cache(lambda creep: sample().without_creep(creep).mode)

    def without_creep(draws: Sequence[Draws], creep: float) -> list[Draws]:
        (drift, *rest), old, new = draws, sample().mode, refitted(creep)
        moved = replace(
            drift,
            shapes=DrawnShapes.of_scales(new.population, drift.scale * new.scale / old.scale),
            location=drift.location + new.location - old.location,
            coefficients=drift.coefficients + (new.coefficients - old.coefficients)[:, None],
        )
        return [moved, *rest]

    typical = float(fit.solved.drift[:, 0, -1].mean()) if is_clear else _UNSEEN_DRIFT
    return Tester(-typical * fit.readings.per_loss, without_creep, test.criterion)


def _of_fewer_units(test: Ageing, fit: DriftFit) -> DriftFit:
    """A creep moves all units alike, so a sample shows by how much it moves a large test's fit."""
    if len(units := fit.readings.units) <= 2 * _UNITS_FOR_A_CREEP:
        return fit
    kept = {units[at].unit for at in np.linspace(0, len(units) - 1, _UNITS_FOR_A_CREEP, dtype=int)}
    fewer = replace(test, as_read=[path for path in test.as_read if path.unit in kept])
    with suppress(XlrelError):
        return DriftFit(Readings.of(fewer), fit.model, fit.curve)
    return fit


def _sampling_share(mode: FittedMode, draws: Draws) -> float:
    """Return the share of an early life's variance that would be left if each life were known."""
    (exact,) = draws_of(mode.data, [mode], 256)
    known, whole = (
        float(
            np.cov(np.minimum(own.location - 2 * own.scale, mode.location + 5), aweights=own.weight)
        )
        for own in (exact, draws)
    )
    return min(known / whole, 1.0)


def _with_crossings(on_test: LifeData, test: Ageing) -> LifeData:
    """Count a unit that was seen past the threshold as failed, at the end of its time on test."""
    crossed = {unit.unit for unit in test.units if unit.change.max() >= test.threshold}
    seen = np.array([path.unit in crossed for path in test.paths]) & ~on_test.failed
    return with_columns(on_test, upper=np.where(seen, on_test.lower, on_test.upper))
