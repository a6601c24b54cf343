"""The ways in to the one life model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlrel import _checks
from xlrel._calibrated import CalibratedBounds
from xlrel._distributions import Distribution, Family
from xlrel._errors import InputError, NoEstimateError
from xlrel._evidence.lives import evidence_of
from xlrel._fits.fitted import fitted
from xlrel._fits.no_failures import NoFailureBounds
from xlrel._fits.notes import UNSETTLED_LOTS, entry_notes, fit_notes, pooling_notes
from xlrel._fits.results import LifeFit
from xlrel._model.clocks import HISTORY, Steps, numbered
from xlrel._model.data import LifeData, with_columns
from xlrel._model.likelihood import possible_causes
from xlrel._model.modes import Mechanism, Mode, life_of, mode_of, values_of
from xlrel._model.populations import Defectives
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress

BOUNDS = ("likelihood", "wald", "calibrated")


def fit_life(
    data: LifeData,
    distribution: str = "lognormal",
    stresses: Sequence[Stress] = (),
    *,
    shape: float | None = None,
    defective: bool = False,
    bounds: str = "likelihood",
) -> LifeFit:
    """Fit a life distribution by maximum likelihood. Raises NoEstimateError if there is no maximum.

        ln(life) = ln(life in use) + sum of coefficient x term(stress) + the lot's N(0, sigma_v)

    See Meeker and Escobar, "Statistical Methods for Reliability Data", chapters 8, 11 and 19.

    distribution: "lognormal", "weibull", "exponential", "loglogistic", "gamma", "weibull3",
        "generalized-gamma", "normal", "sev", "weibull-mixture" or "lognormal-mixture".
    shape: fixes sigma, beta, a gamma's shape, or sigma / mu of "normal" and "sev".
    defective: only a fraction of the units can fail, and that fraction is fitted.
    bounds: "likelihood" (ratio), "wald", or the review's "calibrated".

    `sigma_v` is fitted if the data have several lots.
    """
    return _life_fit(data, [mode_of(distribution, stresses, shape, defective)], None, bounds)


def fit_step_stress(
    data: LifeData,
    steps: Steps | Sequence[Steps],
    stresses: Sequence[Stress],
    distribution: str = "lognormal",
    *,
    shape: float | None = None,
    defective: bool = False,
    bounds: str = "likelihood",
) -> LifeFit:
    """Fit lives under stress that changes in steps, as `fit_life` does under steady stress.

        age in use = sum over the steps of time x acceleration factor

    That is the cumulative exposure of Nelson, "Accelerated Testing", chapter 10. `steps` are those
    of all units, or of each row of `data`. A stress that they lack stays at its level in the data.
    """
    return _life_fit(data, [mode_of(distribution, stresses, shape, defective)], steps, bounds)


def fit_mechanisms(
    data: LifeData,
    mechanisms: Sequence[Mechanism],
    *,
    steps: Steps | Sequence[Steps] | None = None,
    bounds: str = "likelihood",
) -> LifeFit:
    """Fit mechanisms that compete, to all cells at once: survival is the product of theirs.

    A failure without a mode may be any one's. A lot shifts all of them alike. `steps` and `bounds`
    are as in `fit_step_stress`.
    """
    modes = [mode_of(m.distribution, m.stresses, m.shape, m.defective, m.name) for m in mechanisms]
    possible_causes(data, modes)
    if isinstance(steps, Steps) or steps is None:
        # The starts are random, and must not depend on the order of the rows.
        keys = [data.entry, *data.levels.values(), data.count, data.upper, data.lower]
        data = data.rows(np.lexsort(keys))
    return _life_fit(data, modes, steps, bounds)


def ages_in_use(
    data: LifeData, steps: Sequence[Steps], stresses: Sequence[Stress], coefficients: Floats
) -> LifeData:
    data, (mode,) = _on_steps(data, [mode_of("lognormal", stresses)], steps)
    return mode.in_use(data, coefficients)[0]


def _on_steps(
    data: LifeData, modes: Sequence[Mode[Distribution]], steps: Steps | Sequence[Steps]
) -> tuple[LifeData, list[Mode[Distribution]]]:
    by_row = [steps] * len(data.lower) if isinstance(steps, Steps) else steps
    if len(by_row) != len(data.lower):
        raise InputError(f"there are {len(by_row)} histories for {len(data.lower)} rows", "steps")
    histories, which = numbered(by_row)
    data = with_columns(data, levels={**data.levels, HISTORY: which})
    return data, [replace(mode, histories=histories) for mode in modes]


def _life_fit(
    data: LifeData,
    modes: Sequence[Mode[Distribution]],
    steps: Steps | Sequence[Steps] | None,
    bounds: str,
) -> LifeFit:
    _checks.one_of("bounds", bounds, BOUNDS)
    if steps is not None:
        data, modes = _on_steps(data, modes, steps)
    if not data.failures and len(modes) == 1 and (clean := _without_failures(data, modes[0])):
        return clean
    fit = fitted(data, modes)
    is_plain = isinstance(modes[0].population, Family) and not (modes[0].name or steps)
    if fit.pools_lots and is_plain:
        raise NoEstimateError(
            f"{UNSETTLED_LOTS}. Fix the shape, or leave the lot column out", "shape"
        )
    own, notes = fit.bounds.wald() if bounds == "wald" else fit.bounds, fit_notes(data, fit, bounds)
    if bounds == "calibrated":
        evidence = evidence_of(data, fit.modes)
        own, notes = CalibratedBounds(fit.modes, evidence.scenarios, own), [*notes, *evidence.notes]
    return LifeFit(
        values=values_of(fit.modes),
        life=life_of(fit.modes),
        loglik=fit.loglik,
        free_parameters=fit.free_parameters,
        units=data.units,
        failures=data.failures,
        notes=tuple(dict.fromkeys(notes)),
        _bounds=own,
    )


def _without_failures(data: LifeData, mode: Mode[Distribution]) -> LifeFit | None:
    """Return lower bounds, if every shape is known."""
    notes = ["No unit failed, so there are lower bounds only; they rest on what is fixed."]
    if isinstance(mode.population, Defectives):
        mode = replace(mode, population=mode.population.among)
        notes.append(warning("without failures no defective fraction shows: all units can fail."))
    if mode.has_free_shape:
        return None
    return LifeFit(
        values={},
        life=None,
        loglik=0.0,
        free_parameters=0,
        units=data.units,
        failures=0,
        notes=(*notes, *pooling_notes(data), *entry_notes(data)),
        _bounds=NoFailureBounds(data, mode),
    )
