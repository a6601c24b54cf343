"""The sets of plausible models behind a bound. The worst of them gives it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlrel import _tuning as tuning
from xlrel._concave.prior import matched_fit
from xlrel._fits.draws import draws_of
from xlrel._model.data import LifeData, with_columns
from xlrel._model.draws import Draws, Lean
from xlrel._model.modes import FittedMode
from xlrel._stress import free_names

# These hold a bound to about 1%. Each draw of several modes needs a module of its own.
DRAWS_OF_ONE, DRAWS_OF_SEVERAL = 2048, 1024
# The first dimensions of the even points are kept for the lot on test.
DIMENSIONS_FOR_LOTS = 2


def drawn(data: LifeData, modes: Sequence[FittedMode]) -> list[Draws]:
    count = DRAWS_OF_ONE if len(modes) == 1 else DRAWS_OF_SEVERAL
    return draws_of(data, modes, count, DIMENSIONS_FOR_LOTS)


def scenarios_of(
    modes: Sequence[FittedMode],
    draws: list[Draws],
    flattering: Sequence[float],
    draw: Callable[[Sequence[FittedMode]], list[Draws]] | None,
) -> tuple[list[list[Draws]], list[str]]:
    """Return the draws and cautious variants of them, and notes on those."""
    first, scenarios, notes = modes[0], [draws], []
    if draws[0].lot_shifts:
        # A wide spread raises a mean, so the doubt of the spread alone would flatter its bound.
        fitted = np.full(len(draws[0].weight), first.lot_spread or 0.0)
        scenarios.append([replace(draws[0], lot_spread=fitted), *draws[1:]])
    if draw and first.has_free_shape and first.data.failures <= len(free_names(first.stresses)) + 1:
        # Or else one failure just before the end would prove a sharp wear-out, and a long life.
        family, scale = first.population.simpler, tuning.CAUTIOUS_SCALE
        natural = np.array([first.location, *first.coefficients, math.log(scale)])
        wide = replace(first, population=family, shape=family.shape(scale)).at(natural)
        scenarios.append(draw([wide, *modes[1:]]))
    if min(flattering, default=1) < tuning.HINT_OF_A_BEND:
        scenarios.append(list(map(_towards_milder_cells, modes, draws, flattering)))
        notes.append(
            "The milder cells fail earlier than the stress law says, so the bounds lean towards "
            "them."
        )
    return scenarios, notes


def _towards_milder_cells(mode: FittedMode, draws: Draws, p_value: float) -> Draws:
    """A second mode often bends the law by too little to fail its check, and still flatters.

    The bend goes on beyond the mildest cell, so the draws move past the fit without the harshest.
    """
    hint, strong = tuning.HINT_OF_A_BEND, tuning.STRONG_HINT_OF_A_BEND
    if p_value >= hint:
        return draws
    data, shifts = mode.data, mode.shifts(mode.data)
    harshest = shifts < shifts.min() + np.ptp(shifts) / 10
    milder = with_columns(data, count=data.count * np.where(harshest, 0.01, 1))
    whole, part = (
        matched_fit(own, mode.population.simpler, mode.scale, mode.stresses).model
        for own in (data, milder)
    )
    weight = min((hint - p_value) / (hint - strong), 1)
    both = np.column_stack([whole.coefficients, part.coefficients])
    return replace(draws, lean=Lean(weight, whole.location - part.location, both)).leaning()
