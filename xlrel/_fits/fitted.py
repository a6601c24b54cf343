"""The maximum of the one likelihood, for any modes: by the concave path if it can take them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from xlrel._concave.bounds import ConcaveBounds
from xlrel._concave.regression import Regression
from xlrel._distributions import Distribution, Family
from xlrel._errors import NoEstimateError
from xlrel._fits.general import Fitted, searched
from xlrel._fits.starts import starts, starts_in_series
from xlrel._model.clocks import check_effects_show
from xlrel._model.condensing import fewer
from xlrel._model.data import LifeData, pooled
from xlrel._model.modes import FittedMode, Mode
from xlrel._model.populations import Defectives
from xlrel._stress import assumed, count_assumed, uncertain


def fitted(data: LifeData, modes: Sequence[Mode[Distribution]]) -> Fitted:
    """Fit modes that compete, with a spread between lots if the data have several.

    Where the data do not settle that spread, the lots are pooled, and the result says so.
    """
    whole = _in_one_lot(pooled(data), modes)
    return with_lots(data, whole)


def with_lots(data: LifeData, whole: Fitted) -> Fitted:
    if data.lot_count < 2:
        return whole
    # A lot's shift takes over a part of the scatter, or else next to none.
    for share in (0.5, 0.0):
        spread = min(mode.scale for mode in whole.modes) * share**0.5
        try:
            found = searched(data, [[replace(mode, lot_spread=spread) for mode in whole.modes]])
        except NoEstimateError:
            continue
        if found.loglik > whole.loglik - 1e-6:
            return found
    return replace(whole, pools_lots=True)


def _in_one_lot(data: LifeData, modes: Sequence[Mode[Distribution]]) -> Fitted:
    for mode in modes:
        if mode.histories:
            check_effects_show(mode.stresses, mode.clock(data, data.last_seen).seen_shifts)
    if len(modes) > 1:
        return searched(data, starts_in_series(data, modes))
    (mode,) = modes
    if isinstance(mode.population, Family) and not (mode.histories and uncertain(mode.stresses)):
        return _concave(data, mode, mode.population)
    few, simpler, first = fewer(data), None, None
    if not (mode.histories or data.has_late_entry or isinstance(mode.population, Defectives)):
        with suppress(NoEstimateError):
            family = mode.population.simpler
            simpler = _concave(data, Mode(family, mode.stresses), family)
            first = simpler.modes[0] if few is data else replace(simpler.modes[0], data=few)
    return replace(
        searched(data, [[own] for own in starts(few, mode, first)], few), simpler=simpler
    )


def _concave(data: LifeData, mode: Mode[Distribution], family: Family) -> Fitted:
    aged, log_jacobian = mode.in_use(data, assumed(mode.stresses)) if mode.histories else (data, 0)
    model = Regression(aged, family, family.scale_of(mode.shape), mode.stresses)
    return Fitted(
        [FittedMode.of(mode, data=data, natural=model.natural, scale=model.scale)],
        model.loglik + log_jacobian,
        len(model.theta) - count_assumed(mode.stresses),
        ConcaveBounds(model, mode.owner),
    )
