"""A constant failure rate in use, from the hours and failures of several test cells."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel import _checks
from xlrel._acceleration import FIT_HOURS, fit_bound
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._fits.notes import FEW_FAILURES
from xlrel._fitting import fit_life
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life
from xlrel._model.data import LifeData
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats, exp_or_inf
from xlrel._numerics.roots import rising_roots
from xlrel._numerics.sampling import normal_grid
from xlrel._stress import (
    Stress,
    as_assumed,
    assumed,
    coefficient_notes,
    completed,
    free_names,
    log_life_shifts,
    uncertain,
    with_coefficients,
)

_MISFIT_LEVEL = 0.01


@dataclass(frozen=True, kw_only=True)
class RandomRate:
    """`fit` is the rate in use, in FIT, with its one-sided upper bound.

    `coefficients` have two-sided 95% bounds. `device_hours` are those in use. `life` has the
    estimated rate, or that of the bound if nothing failed.
    """

    fit: Estimate
    coefficients: Mapping[str, Estimate] = field(hash=False)
    device_hours: float
    failures: int
    life: Life
    bounds: str
    notes: tuple[str, ...]


def fit_random_rate(
    device_hours: ArrayLike,
    failures: ArrayLike,
    stresses: Sequence[Stress] = (),
    *,
    levels: Mapping[str, ArrayLike] | None = None,
    confidence: float = 0.6,
) -> RandomRate:
    """Fit a rate to cells, each with its device-hours, its failures and its `levels`."""
    stresses = completed(stresses)
    _checks.fraction("confidence", confidence)
    hours = np.array([_checks.positive("each cell's hours", h) for h in np.ravel(device_hours)])
    counts = np.array([_checks.whole("each cell's failures", r, 0) for r in np.ravel(failures)])
    if not 0 < len(hours) == len(counts):
        raise InputError("each cell needs its device-hours and its failures")
    data, total = _as_lives(hours, counts, levels or {}), int(counts.sum())
    is_fitted = bool(free_names(stresses))
    if is_fitted and not total:
        raise NoEstimateError(
            f"nothing failed, so the effect of {' and '.join(free_names(stresses))} cannot be "
            "estimated: assume a coefficient in the fourth column of stresses",
            "coefficient",
        )
    coefficients = as_assumed(stresses, 0.95)
    if total and uncertain(stresses):
        fitted = fit_life(data, "exponential", stresses).parameters()
        coefficients = {stress.label: fitted[stress.label] for stress in stresses}
    values = {label: own.value for label, own in coefficients.items()}
    known = with_coefficients(
        stresses, (values[s.label] for s in stresses if s.coefficient is None)
    )
    shifts = log_life_shifts(known, levels or {}, len(hours))
    with np.errstate(over="ignore"):
        in_use = hours * np.exp(-np.array([*values.values()], float) @ shifts)
    bound, method = fit_bound(total, float(in_use.sum()), 1.0, confidence), "chi-square"
    if uncertain(known):
        averaged = _averaged_bound(hours, counts, known, shifts, confidence)
        bound, method = max(bound, averaged), "chi-square, averaged over the assumed coefficients"
    rate = FIT_HOURS * total / in_use.sum()
    notes = _misfit(counts, total * in_use / in_use.sum(), len(free_names(stresses)))
    notes += coefficient_notes(stresses, values)
    if is_fitted:
        bound = rate * exp_or_inf(
            _widened(math.log(bound / rate), data, stresses, known, confidence)
        )
        method = "chi-square, widened by the fitted coefficients; theirs are 95% two-sided"
        if total < FEW_FAILURES:
            notes.append(f"{total} failures say little of a coefficient: consider assuming it.")
    if not total:
        notes.append("Nothing failed, so the life is that of the upper bound.")
    return RandomRate(
        fit=Estimate(rate, 0.0, bound),
        coefficients=coefficients,
        device_hours=float(in_use.sum()),
        failures=total,
        life=Weibull(FIT_HOURS / (rate or bound), 1.0),
        bounds=f"{confidence * 100:g}% one-sided, {method}",
        notes=tuple(notes),
    )


def _as_lives(hours: Floats, counts: Floats, levels: Mapping[str, ArrayLike]) -> LifeData:
    """At a constant rate only a cell's total hours matter: give it its failures and a survivor."""
    times, some = hours / (counts + 1), counts > 0
    by_cell = {name: np.broadcast_to(own, hours.shape) for name, own in levels.items()}
    return LifeData(
        np.append(times, times[some]),
        np.append(np.full(len(times), np.inf), times[some]),
        np.append(np.ones(len(times)), counts[some]),
        levels={name: np.append(own, own[some]) for name, own in by_cell.items()},
    )


def _averaged_bound(
    hours: Floats, counts: Floats, known: Sequence[Stress], shifts: Floats, confidence: float
) -> float:
    """Return the rate at which so few failures are unlikely, on average over the coefficients.

    How the failures fall among the cells says which of those coefficients are likely.
    """
    scores, log_weights = normal_grid(len(uncertain(known)))
    moves = np.diag([stress.sd for stress in known])[[not stress.is_exact for stress in known]]
    by_cell = np.log(hours) - (assumed(known) + scores.T @ moves) @ shifts
    log_hours = special.logsumexp(by_cell, axis=1)
    weight = special.softmax(log_weights + (by_cell - log_hours[:, None]) @ counts)
    order = counts.sum() + 1

    def excess(log_rate: Floats) -> tuple[Floats, Floats]:
        expected = np.exp(log_rate + log_hours)
        density = np.exp(special.xlogy(order, expected) - expected - special.gammaln(order))
        reached = weight @ special.gammainc(order, expected)
        return np.array([reached - confidence]), np.array([weight @ density])

    ends = np.log(order) - np.array([[log_hours.max() + 40], [log_hours.min() - 10]])
    with np.errstate(all="ignore"):
        return FIT_HOURS * exp_or_inf(rising_roots(excess, ends[0], ends[1], 1e-12)[0])


def _widened(
    margin: float,
    data: LifeData,
    stresses: Sequence[Stress],
    known: Sequence[Stress],
    confidence: float,
) -> float:
    """Add to ln(bound / estimate) what the likelihood ratio loses by not knowing the laws."""
    if confidence <= 0.5:
        raise InputError("with a fitted coefficient, confidence must be above 50%")
    fitted, held = (
        fit_life(data, "exponential", own).parameters(2 * confidence - 1)["eta"]
        for own in (stresses, known)
    )
    if not fitted.lower:
        return math.inf
    return margin + max(math.log(held.lower / fitted.lower), 0)


def _misfit(seen: Floats, expected: Floats, fitted: int) -> list[str]:
    """Small counts have no chi-square, so each cell is held against its binomial tails."""
    total = int(seen.sum())
    if not total or len(seen) <= fitted + 1:
        return []
    shares = np.minimum(expected / total, 1)
    tails = np.minimum(special.bdtr(seen, total, shares), special.bdtrc(seen - 1, total, shares))
    if 2 * len(seen) * tails.min() > _MISFIT_LEVEL * (1 + (len(seen) == 2)):
        return []
    cell = int(np.argmin(np.where(seen > expected, tails, 1)))
    return [
        warning(
            f"the cells do not share one rate and law: cell {cell + 1} has {seen[cell]:g} failures "
            f"where {expected[cell]:.2g} are expected. Check the coefficients, or look for "
            "wear-out or early failures in it."
        )
    ]
