"""Questions that a reviewer asks of a fit, each answered by a likelihood-ratio test.

All take data from one lot.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from xlrel._distributions import Distribution, Family, Population
from xlrel._distributions.lognormal import NORMAL
from xlrel._errors import InputError, NoEstimateError
from xlrel._fits.fitted import fitted
from xlrel._fits.general import Fitted
from xlrel._fits.normal_scores import as_lognormal
from xlrel._inference.maximum import maxima
from xlrel._model.condensing import condensed
from xlrel._model.data import LifeData, cell_label, joined, with_columns
from xlrel._model.layout import Layout
from xlrel._model.likelihood import Likelihood
from xlrel._model.modes import FittedMode, Mode
from xlrel._model.populations import Bent, WithWeakUnits
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, are_free, free_names

# Beyond so many rows, a check merges times that are within one of so many bins in their spread.
_MANY_ROWS, _BINS = 5000, 300
_MOST_CELLS = 60


@dataclass(frozen=True)
class LikelihoodRatio:
    """Twice the gain in log likelihood from a wider model with `df` more parameters."""

    statistic: float
    df: int
    notes: tuple[str, ...] = ()

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.df, self.statistic))


def ratio(wide: float, narrow: float, df: int, notes: Sequence[str] = ()) -> LikelihoodRatio:
    return LikelihoodRatio(max(2 * (wide - narrow), 0.0), df, tuple(notes))


def against_bends(data: LifeData, mode: Mode[Distribution]) -> LikelihoodRatio:
    """Test a distribution, with any shape that is given, against skew and other tails.

    One that is no family is tested through the normal scores that its fit gives the data.
    """
    data = _fewer_rows(data)
    narrow = wide = fitted(data, [mode])
    if mode.known:
        free = mode.population.freed if isinstance(mode.population, Family) else mode.population
        wide = fitted(data, [Mode(free, mode.stresses)])
    (own,), more = wide.modes, wide.free_parameters - narrow.free_parameters
    if isinstance(own.population, Family):
        bent = _highest(
            own, Mode(Bent(own.population), own.stresses), [np.append(own.natural, [0, 0])]
        )
        return ratio(bent, narrow.loglik, 2 + more)
    of_scores = against_bends(as_lognormal(data, own), Mode(NORMAL, own.stresses))
    return ratio(wide.loglik + of_scores.statistic / 2, narrow.loglik, 2 + more)


def against_weak_units(data: LifeData, mode: Mode[Distribution]) -> LikelihoodRatio:
    """Test one family against two populations of its shape, of which the smaller fails earlier."""
    one = fitted(_fewer_rows(data), [mode])
    (own,) = one.modes
    two = Mode(WithWeakUnits(own.population.simpler, 30 * own.scale), own.stresses, own.shape)
    return ratio(_highest(own, two, list(_weak_starts(own))), one.loglik, 2)


def _weak_starts(one: FittedMode) -> Iterator[Floats]:
    """Start with one weak failure, with a quarter of them weak, and with all of them weak."""
    failures, units = one.data.failures, one.data.units
    narrower = one.natural - 0.4 * np.eye(one.size)[-1]
    for weak_failures, gap in ((1, 4), (failures / 4, 2.5)):
        yield np.append(narrower, [gap * one.scale, np.log(weak_failures / units)])
    if 2 * failures < units:
        u, counts, _ = one.failures()
        scale = one.scale if one.known else np.sqrt(np.cov(u, aweights=counts, ddof=0)) + 1e-3
        main = one.location + np.average(u, weights=counts) + 5 * scale
        yield np.array(
            [main, *one.coefficients, np.log(scale), 5 * scale, np.log(failures / units)]
        )


def against_own_shapes(data: LifeData, mode: Mode[Distribution]) -> LikelihoodRatio:
    """Test one shape for all cells against a shape for each. No stress law is assumed."""
    if not mode.has_free_shape:
        raise InputError(
            'an exponential life has no shape to compare: choose "weibull"', "distribution"
        )
    cells, own, left_out = [], [], []
    for levels, cell in data.cells(mode.stresses):
        try:
            own.append(fitted(cell, [replace(mode, stresses=())]))
            cells.append(cell)
        except NoEstimateError:
            left_out.append(cell_label(levels))
    if len(cells) < 2:
        raise NoEstimateError(
            "shapes can be compared only between cells that each have several failures", "data"
        )
    notes = [f"Left out, with too few failures for a shape: {'; '.join(left_out)}."]
    return _apart(own, _own_locations(cells, mode), 0, notes * bool(left_out))


def against_own_locations(data: LifeData, mode: Mode[Distribution]) -> LikelihoodRatio:
    """Test the stress laws against a location of its own for each cell."""
    law, mixed, extreme = fitted(data, [mode]), [], 0
    if (settled := law.modes[0].at_set_points(data)) is not data:
        data, law = settled, fitted(settled, [mode])
    for _, cell in data.watched().cells(mode.stresses):
        if cell.failures and (cell.lower > cell.entry).any():
            mixed.append(cell)
        else:
            # A cell where none or all failed is a test of the law only if the law disagrees.
            with np.errstate(all="ignore"):
                extreme += bool(Likelihood(cell, [mode]).of_data(law.modes[0].natural[None]) < -1)
    parameters = 1 + len(free_names(mode.stresses))
    if (df := len(mixed) + extreme - parameters) < 1:
        raise NoEstimateError(
            f"the law has {parameters} parameters for {len(mixed)} cells with "
            "failures, so it fits whatever is true; test at one more level",
            "data",
        )
    return ratio(_own_locations(mixed, mode).loglik, law.loglik, df)


def against_one_more_term(
    data: LifeData, mode: Mode[Distribution], term: Stress
) -> tuple[LikelihoodRatio, float]:
    """Test the laws against the same with a term. Also return its shift of log life in use."""
    narrow, wide = (
        fitted(data, [Mode(mode.population, stresses, mode.shape)])
        for stresses in (mode.stresses, (*mode.stresses, term))
    )
    return ratio(wide.loglik, narrow.loglik, 1), wide.modes[0].location - narrow.modes[0].location


def against_own_models(
    first: LifeData, second: LifeData, mode: Mode[Distribution]
) -> LikelihoodRatio:
    """Test one model for two data sets against a model for each."""
    together, own, notes = fitted(joined([first, second], mode.stresses), [mode]), [], []
    for name, data in (("first", first), ("second", second)):
        if not data.failures:
            notes.append(f"The {name} set has no failures, so only its survival is tested.")
            continue
        try:
            own.append(fitted(data, [replace(mode, stresses=_shown(data, mode.stresses))]))
        except NoEstimateError as error:
            raise NoEstimateError(f"in the {name} set alone, {error}", error.argument) from None
    if (test := _apart(own, together, len(notes), notes)).df < 1:
        raise NoEstimateError(
            "one model has as many parameters as two would, so nothing is left to test", "data"
        )
    return test


def _shown(data: LifeData, stresses: Sequence[Stress]) -> tuple[Stress, ...]:
    """A term that does not vary on its own within a set is a part of that set's other terms."""
    shifts, kept, found = data.shifts(stresses), [np.ones(len(data.lower))], list(stresses)
    for place in are_free(stresses).nonzero()[0].tolist():
        own = shifts[place] / (np.abs(shifts[place]).max() or 1)
        if np.linalg.matrix_rank([*kept, own], 1e-9) > len(kept):
            kept.append(own)
        else:
            found[place] = replace(stresses[place], coefficient=0.0)
    return tuple(found)


def _apart(
    own: Sequence[Fitted], together: Fitted, clean: int, notes: Sequence[str]
) -> LikelihoodRatio:
    """A part that is `clean` of failures has one parameter, and a log likelihood of 0."""
    df = sum(fit.free_parameters for fit in own) + clean - together.free_parameters
    return ratio(sum(fit.loglik for fit in own), together.loglik, df, notes)


def _fewer_rows(data: LifeData) -> LifeData:
    return condensed(data, _BINS) if len(data.lower) > _MANY_ROWS else data


def _highest(fit: FittedMode, wider: Mode[Population], starts: Sequence[Floats]) -> float:
    """Return how high a wider model's likelihood gets, at a peak or not."""
    layout = Layout(fit.data, [wider], [fit.scale])
    return maxima(layout.likelihood(), layout.theta(np.array(starts)), layout.space)[0].loglik


def _own_locations(cells: Sequence[LifeData], mode: Mode[Distribution]) -> Fitted:
    if len(cells) > _MOST_CELLS:
        raise InputError(
            f"the stresses take {len(cells)} different levels: round them to those of the test "
            "cells",
            "data",
        )
    which = np.repeat(np.arange(len(cells)), [len(cell.lower) for cell in cells])
    levels = {f"cell {number + 1}": which == number for number in range(1, len(cells))}
    effects = tuple(Stress(name, "exponential", 0.0) for name in levels)
    return fitted(with_columns(joined(cells), levels=levels), [replace(mode, stresses=effects)])
