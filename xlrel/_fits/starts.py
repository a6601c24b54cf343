"""Where the search for a maximum starts: at concave fits of each mode's simpler family."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from operator import itemgetter

import numpy as np

from xlrel._concave.regression import Regression
from xlrel._distributions import Distribution, Family
from xlrel._errors import NoEstimateError, XlrelError
from xlrel._fits.general import searched
from xlrel._model.causes import shared_out, with_shares
from xlrel._model.data import LifeData, with_columns
from xlrel._model.likelihood import possible_causes
from xlrel._model.modes import FittedMode, Mode
from xlrel._model.populations import Defectives
from xlrel._numerics.arrays import Floats
from xlrel._stress import are_free, assumed

# First guesses of a stepped stress's coefficient, as ln(factor) across the levels on test.
_TRIED_SPANS = (-2.0, 0.0, 2.0, 5.0, 10.0)
# Failures of unknown cause are shared out in so many ways, each refined so many times.
_SHARINGS, _REFITS = 10, 3
_LABELS_THAT_SETTLE = 5


def starts(
    data: LifeData, mode: Mode[Distribution], given: FittedMode | None = None
) -> list[FittedMode]:
    """Return starts for a mode by itself. Its `first_fit` may be `given`."""
    population, kept_shares = mode.population, [1.0]
    if not data.failures and not isinstance(population, Family):
        raise NoEstimateError(
            f'no unit has failed: for a lower bound choose "{population.simpler.name}", and fix '
            "its shape",
            "distribution",
        )
    # A rate that falls after entry may rule out the simpler family, and yet suit this mode.
    if data.has_late_entry and not isinstance(population, Family):
        data = with_columns(data.watched(), entry=0)
    if isinstance(population, Defectives):
        # Each start lets another share of the survivors be defective.
        as_many = data.failures / max(data.units - data.failures, 1)
        kept_shares = sorted({1.0, min(as_many, 1), min(0.03 * as_many, 1)})
    found, known = [], mode.known
    for kept in kept_shares:
        own = data
        if kept < 1:
            own = with_columns(data, count=np.where(data.failed, 1, kept) * data.count)
        first = given or first_fit(own, mode)
        for move, *shapes in population.starts(first.failures(), first.scale):
            if kept < 1:
                shapes[-1] = math.log(own.count.sum() / data.count.sum())
            shapes = [known.get(place, value) for place, value in enumerate(shapes)]
            natural = np.array([first.location + move, *first.coefficients, *shapes])
            found.append(FittedMode.of(mode, data=own, natural=natural, scale=first.scale))
    return found


def first_fit(data: LifeData, mode: Mode[Distribution]) -> FittedMode:
    """Fit the mode's simpler family. Under steps, take the best fit at some coefficients."""
    family = mode.population.simpler
    simpler = Mode(family, mode.stresses, None, mode.histories)

    own = mode.population.among if isinstance(mode.population, Defectives) else mode.population
    known, laws = family.scale_of(mode.shape), () if mode.histories else mode.stresses

    def regression(rows: LifeData) -> Regression:
        """Another distribution's given shape stands in only if the family's has no estimate."""
        try:
            return Regression(rows, family, known if own is family else None, laws)
        except NoEstimateError:
            if own is family or known is None:
                raise
            return Regression(rows, family, known, laws)

    if not mode.histories:
        model = regression(data)
        return FittedMode.of(simpler, data=data, natural=model.natural, scale=model.scale)
    found, refusals = [], []
    for coefficients in _guesses(data, mode):
        try:
            aged, log_jacobian = mode.in_use(data, coefficients)
            found.append(((model := regression(aged)).loglik + log_jacobian, model, coefficients))
        except XlrelError as error:
            refusals.append(error)
    if not found:
        raise refusals[-1]
    _, model, coefficients = max(found, key=itemgetter(0))
    natural = np.insert(model.natural, 1, coefficients)
    return FittedMode.of(simpler, data=data, natural=natural, scale=model.scale)


def _guesses(data: LifeData, mode: Mode[Distribution]) -> list[Floats]:
    spans = np.ptp(mode.clock(data, data.last_seen).seen_shifts, axis=1)
    is_free = are_free(mode.stresses)
    tried = product(*(_TRIED_SPANS if own else (0.0,) for own in is_free))
    return [assumed(mode.stresses) + guess / np.where(is_free, spans, 1) for guess in tried]


def starts_in_series(data: LifeData, modes: Sequence[Mode[Distribution]]) -> list[list[FittedMode]]:
    """Return starts for modes that compete, by a few steps of expectation and maximisation."""
    possible = possible_causes(data, modes)
    labelled = possible @ (data.count * data.failed * (possible.sum(axis=0) == 1))

    def shared(odds: Floats) -> list[FittedMode]:
        own = (with_shares(data, share) for share in odds / odds.sum(axis=0))
        return list(map(_own_fit, own, modes))

    # Labels on most failures, and on enough of each mode, leave one peak.
    is_settled = 2 * labelled.sum() > data.failures and labelled.min() >= _LABELS_THAT_SETTLE
    if is_settled or labelled.sum() > data.failures - 0.5:
        return [shared((labelled[:, None] + 1e-9) * possible)]
    found = []
    for seed in range(_SHARINGS):
        with suppress(XlrelError):
            each = shared(_first_odds(data, modes, seed) * possible)
            for _ in range(_REFITS):
                each = list(map(_own_fit, shared_out(data, each), modes))
            found.append(each)
    return found or [shared(possible.astype(float))]


def _own_fit(data: LifeData, mode: Mode[Distribution]) -> FittedMode:
    try:
        tried = starts(data, mode)
    except NoEstimateError as error:
        raise NoEstimateError(f"for {mode.name}, {error}", error.argument) from None
    try:
        return searched(data, [[own] for own in tried]).modes[0] if tried[1:] else tried[0]
    except NoEstimateError:
        return tried[0]


def _first_odds(data: LifeData, modes: Sequence[Mode[Distribution]], seed: int) -> Floats:
    """Share each failure out: by a mode's own stresses, and by random lines in time."""
    random, scores = np.random.default_rng(seed), []
    time = _standardised(np.log(np.maximum(data.last_seen, data.upper[data.failed].min(initial=1))))
    for mode in modes:
        shifts = mode.clock(data, data.last_seen).last_shifts[are_free(mode.stresses)]
        score = random.normal(size=1) * (seed > 0) + random.normal() * time * (seed % 3 > 0)
        scores.append(score - random.normal(1, seed > 2, len(shifts)) @ _standardised(shifts))
    return np.exp(np.clip(2 * np.array(scores), -8, 8))


def _standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=-1, keepdims=True)
    return centred / (centred.std(axis=-1, keepdims=True) + math.ulp(1.0))
