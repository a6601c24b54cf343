"""A fit for each group of units, such as each vendor's, and the test of whether they differ."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrel._errors import InputError, NoEstimateError
from xlrel._fits.checks import LikelihoodRatio
from xlrel._fits.notes import FEW_FAILURES, pooling_notes
from xlrel._fits.results import LifeFit
from xlrel._fitting import fit_life
from xlrel._model.data import LifeData, pooled
from xlrel._notes import listed
from xlrel._stress import Stress, coefficient_notes

_MOST_GROUPS = 50


@dataclass(frozen=True)
class GroupFits:
    fits: dict[str, LifeFit]
    same: LikelihoodRatio


def fit_groups(
    data: LifeData, labels: Sequence[str], distribution: str, stresses: Sequence[Stress]
) -> GroupFits:
    """A group without failures has no fit, but its survival counts in the test."""
    names = list(dict.fromkeys(labels))
    if not 2 <= len(names) <= _MOST_GROUPS:
        raise InputError(f"the data need 2 to {_MOST_GROUPS} groups, not {len(names)}", "group")
    # A column of lots that names the groups themselves pools nothing.
    has_lots = len(set(zip(labels, data.lot_numbers, strict=True))) > len(names)
    notes, data = pooling_notes(data if has_lots else pooled(data)), pooled(data)
    together = fit_life(data, distribution, stresses)
    fits = {}
    for name in names:
        if (own := data.rows(np.array(labels) == name)).failures:
            try:
                fits[name] = fit_life(own, distribution, stresses)
            except NoEstimateError as error:
                raise NoEstimateError(
                    f"in the group {name} alone, {error}", error.argument
                ) from None
    if clean := listed(name for name in names if name not in fits):
        notes.append(f"No unit of {clean} failed, so only its survival is tested.")
    if few := listed(name for name, fit in fits.items() if fit.failures < FEW_FAILURES):
        notes.append(f"With so few failures of {few}, p_same runs low and bounds are too narrow.")
    for name, fit in fits.items():
        notes += coefficient_notes(stresses, fit.values, f"{name}: ")
    gain = sum(fit.loglik for fit in fits.values()) - together.loglik
    apart = sum(fit.free_parameters for fit in fits.values()) + len(names) - len(fits)
    df = apart - together.free_parameters
    return GroupFits(fits, LikelihoodRatio(max(2 * gain, 0.0), df, tuple(notes)))
