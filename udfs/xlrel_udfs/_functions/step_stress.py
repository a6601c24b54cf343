"""Step stress."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from xlrel import LifeFit, Steps, fit_step_stress
from xlrel._for_cells import ages_in_use, listed, uncertain, warning
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._estimates import doubts_beside_a_refusal, fit_table, lives_of
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    BoundsMethod,
    Confidence,
    Defective,
    Fraction,
    LifeRange,
    Moment,
    Shape,
    StepRange,
    Stresses,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._rth_doubt import with_doubt_of_rth
from xlrel_udfs._tables.lives.stepped import SteppedLives, stepped
from xlrel_udfs._tables.lives.table import LifeTable

_fit = lru_cache(maxsize=8)(fit_step_stress)


@sheet_function
@with_doubt_of_rth
def ESTIMATE_STEP_STRESS(
    data: LifeRange,
    steps: StepRange,
    stresses: Stresses,
    distribution: AnyDistribution = "lognormal",
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    t: Moment = None,
    shape: Shape = None,
    bounds: BoundsMethod = "likelihood",
    defective: Defective = False,
) -> Grid:
    """Table of a life distribution in use, fitted to a test whose stress changed in steps.

    A unit's age in use is the sum of its time in each step times that step's factor (cumulative
    exposure). A stress that `steps` lacks is a column of `data`. For ageing readings, give the
    steps to ESTIMATE_DEGRADATION.

    Example: =ESTIMATE_STEP_STRESS(stepped,steps,{"current_mA","power",6},"weibull")
    """
    test = stepped(data, steps, stresses)
    fit = _fitted(test, distribution, shape=shape, defective=defective, bounds=bounds)
    lives = lives_of(fit, confidence, x, t)
    return fit_table(fit, lives, confidence, test.notes, test.roles, with_errors=bounds == "wald")


@sheet_function
def STEP_LIVES(
    data: LifeRange,
    steps: StepRange,
    stresses: Stresses,
    distribution: AnyDistribution = "lognormal",
    shape: Shape = None,
) -> Grid:
    """A step-stress test as a life table of ages in use, for plots and for the review.

    Coefficients that are not fixed are those of ESTIMATE_STEP_STRESS. A fit to this table takes
    them as exact, and is warned of that.

    Example: =STEP_LIVES(stepped,steps,{"current_mA","power",6,4})
    """
    test = stepped(data, steps, stresses)
    coefficients, notes = [stress.coefficient or 0.0 for stress in test.stresses], test.notes
    if fitted := [stress.name for stress in uncertain(test.stresses)]:
        if values := _fitted(test, distribution, shape=shape).values:
            coefficients = [values[stress.label] for stress in test.stresses]
        notes = [*notes, warning(f"these ages rest on a fitted effect of {listed(fitted)}.")]
    aged = ages_in_use(test.lives, _histories(test), test.stresses, np.array(coefficients))
    reading = replace(test.table.reading, others=[], remarks=tuple(notes))
    modes, lots = (list(own) if own else None for own in (aged.modes, aged.lots))
    times = aged.lower, aged.upper, aged.count, aged.entry
    return LifeTable(*times, modes, lots, reading).plain_form()


def _histories(test: SteppedLives) -> tuple[Steps, ...]:
    if test.histories is None:
        raise wrong_value("stresses must name a column of steps")
    return test.histories


def _fitted(test: SteppedLives, distribution: str, **options: Any) -> LifeFit:
    with doubts_beside_a_refusal(test.notes):
        return _fit(test.lives, _histories(test), test.stresses, distribution, **options)
