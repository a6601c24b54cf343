"""The modes of failure that a test shows, each with as much of a model as its failures settle."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlrel._concave.prior import matched_fit
from xlrel._distributions import Distribution, Family, distribution_named
from xlrel._errors import NoEstimateError
from xlrel._fits.draws import Posterior
from xlrel._fits.fitted import fitted, with_lots
from xlrel._fits.general import searched
from xlrel._fits.starts import first_fit
from xlrel._model.causes import are_separable, shared_out, with_shares
from xlrel._model.data import LifeData, pooled
from xlrel._model.modes import FittedMode, Mode
from xlrel._stress import are_free, free_names, with_coefficients


def fit_modes(data: LifeData, mode: Mode[Distribution]) -> Sequence[FittedMode]:
    """Fit each labelled mode, the commonest first. A failure without a label may be any one's."""
    labels = np.array(data.modes or [""] * len(data.lower))
    counts = {name: data.count @ (data.failed & (labels == name)) for name in data.mode_names()}
    if len(counts) < 2:
        return [replace(fitted(data, [mode]).modes[0], data=data)]
    one_lot, modes = pooled(data), []
    borrowed = first_fit(one_lot, mode).coefficients[are_free(mode.stresses)].tolist()
    for name in sorted(counts, key=lambda name: -counts[name]):
        share = np.where(labels == "", counts[name] / sum(counts.values()), labels == name)
        modes.append(among_others(with_shares(one_lot, share), replace(mode, name=name), borrowed))
    if are_separable(data, modes):
        return modes
    try:
        together = with_lots(data, searched(one_lot, [modes])).modes
    except NoEstimateError:
        together = Posterior(data, modes).likeliest()
    return [
        replace(m, data=own) for m, own in zip(together, shared_out(data, together), strict=True)
    ]


def among_others(data: LifeData, mode: Mode[Distribution], borrowed: Sequence[float]) -> FittedMode:
    """Fit one of several modes. One that is rare takes the `borrowed` free coefficients."""
    if not isinstance(family := mode.population, Family):
        with suppress(NoEstimateError):
            return fitted(data, [mode]).modes[0]
        mode = replace(mode, population=(family := family.simpler), shape=None)
    if data.failures >= mode.failures_needed:
        with suppress(NoEstimateError):
            return fitted(data, [mode]).modes[0]
        # A mode that shows in one cell only has no likeliest coefficient, but survivors limit it.
        with suppress(NoEstimateError):
            model = matched_fit(data, family, family.scale_of(mode.shape), mode.stresses).model
            return FittedMode.of(mode, data=data, natural=model.natural, scale=model.scale)
    taken = ["the coefficients of the other failures"] if free_names(mode.stresses) else []
    if mode.has_free_shape:
        mode = replace(mode, population=distribution_named("exponential"))
        taken.insert(0, "a constant rate")
    mode = replace(mode, stresses=with_coefficients(mode.stresses, borrowed))
    return replace(fitted(data, [mode]).modes[0], assumed=" and ".join(taken))
