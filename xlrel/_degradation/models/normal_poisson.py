"""Moment estimates of the normal-Poisson model, and their bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel._degradation import cautions
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import Curve
from xlrel._degradation.lives import Degradation
from xlrel._degradation.models._model import NO_DRIFT, Fitted, Forecaster, Model
from xlrel._degradation.models.processes import steps_forecast
from xlrel._degradation.paths import Loss
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._numerics.arrays import Floats

# Consecutive Fibonacci numbers give the most even lattice on a square.
_LATTICE_POINTS, _LATTICE_STRIDE = 10946, 6765


@dataclass(frozen=True)
class Moments:
    """The estimates, and what their sampling distribution depends on.

    Under the model, the drift's estimate is normal with standard deviation
    `diffusion * drift_spread`, and the variance's is independent of it and close to a scaled
    chi-square with `freedom` degrees of freedom (Satterthwaite).
    """

    drift: float
    diffusion: float
    drift_spread: float
    freedom: float
    lone_readings: int


def moments(units: Sequence[Loss]) -> Moments:
    """Estimate drift = sum(mean loss) / sum(t) and diffusion^2 = sum(variance) / sum(t)."""
    elapsed = np.concatenate([unit.elapsed[1:] for unit in units])
    change = np.concatenate([unit.change[1:] for unit in units])
    # Times that differ by rounding alone, as after a subtraction, are one time.
    _, first, slot, counts = np.unique(
        np.round(elapsed / elapsed.max(), 12), True, return_inverse=True, return_counts=True
    )
    times, shared = elapsed[first], counts > 1
    if not shared.any():
        raise InputError(
            "normal-poisson needs at least two units that were read at the same time "
            "after their first reading, to measure the scatter between them"
        )
    means = np.bincount(slot, change) / counts
    variances = np.bincount(slot, (change - means[slot]) ** 2)[shared] / (counts[shared] - 1)
    pair_weights = np.where(shared, 1 / np.sqrt(counts * np.maximum(counts - 1, 1)), 0)
    slots = np.split(slot, np.cumsum([len(unit.elapsed) - 1 for unit in units])[:-1])
    drift_variance = sum(_double_sum(times[own], 1 / counts[own]) for own in slots)
    variance_variance = sum(_double_sum(times[own] ** 2, pair_weights[own]) for own in slots)
    return Moments(
        drift=float(means.sum() / times.sum()),
        diffusion=float(np.sqrt(variances.sum() / times[shared].sum())),
        drift_spread=float(np.sqrt(drift_variance) / times.sum()),
        freedom=float(times[shared].sum() ** 2 / variance_variance),
        lone_readings=int((~shared).sum()),
    )


def parameter_bounds(fit: Moments, confidence: float) -> dict[str, Estimate]:
    """Return Student's t bounds on the drift, and chi-square bounds on the diffusion."""
    tails = np.array([1 - confidence, 1 + confidence]) / 2
    drifts = fit.drift + special.stdtrit(fit.freedom, tails) * fit.diffusion * fit.drift_spread
    return {
        "drift": Estimate(fit.drift, *drifts.tolist()),
        "diffusion": Estimate(fit.diffusion, *_diffusions(fit, tails).tolist()),
    }


def life_bounds(
    fit: Moments, threshold: float, x: float, confidence: float
) -> tuple[list[float], list[float]]:
    """Return bounds on the time to x failed and on the mean, from generalised pivots."""
    index = np.arange(_LATTICE_POINTS)
    diffusion = _diffusions(fit, (index + 0.5) / _LATTICE_POINTS)
    scores = special.ndtri((index * _LATTICE_STRIDE % _LATTICE_POINTS + 0.5) / _LATTICE_POINTS)
    drift = fit.drift + scores * diffusion * fit.drift_spread
    reach = special.ndtri(x) * diffusion
    with np.errstate(all="ignore"):
        # The root in sqrt(t) of drift t - threshold = reach sqrt(t), valid at 0 drift too.
        inverse_root = (np.sqrt(reach**2 + 4 * drift * threshold) - reach) / (2 * threshold)
        ttf = np.where(inverse_root > 0, inverse_root**-2, np.inf)
        mttf = np.where(drift > 0, threshold / drift + (diffusion / drift) ** 2 / 2, np.inf)
    tails = [(1 - confidence) / 2, (1 + confidence) / 2]
    return (
        np.quantile(ttf, tails, method="nearest").tolist(),
        np.quantile(mttf, tails, method="nearest").tolist(),
    )


def _diffusions(fit: Moments, shares: Floats) -> Floats:
    return fit.diffusion * np.sqrt(fit.freedom / special.chdtri(fit.freedom, shares))


def _double_sum(rising: Floats, weights: Floats) -> float:
    """Return the sum over j and k of weights[j] weights[k] min(rising[j], rising[k])."""
    return float((np.diff(rising, prepend=0) * weights[::-1].cumsum()[::-1] ** 2).sum())


def _fit(test: Ageing, curve: Curve, _: str | None) -> Fitted:
    if test.stresses:
        raise InputError(
            '"normal-poisson" takes no stresses: choose "wiener" or "random-drift"', "model"
        )
    units, threshold = test.units, test.threshold
    found = moments(units)
    if found.drift <= 0:
        raise InputError(NO_DRIFT)
    life = Degradation(found.drift, found.diffusion, threshold)
    notes = cautions.on_process(units, 1.0)
    if found.lone_readings:
        notes.append(
            f"{found.lone_readings} readings share their time with no other unit, and count for "
            "the drift only."
        )

    def estimates(confidence: float, x: float) -> dict[str, Estimate]:
        ttf_bounds, mttf_bounds = life_bounds(found, threshold, x, confidence)
        return {
            **parameter_bounds(found, confidence),
            "ttf_x": Estimate(float(life.quantile(x)), *ttf_bounds),
            "mttf": Estimate(life.mean(), *mttf_bounds),
        }

    return Fitted(
        life=life,
        estimates=estimates,
        method="two-sided, from the t and chi-square pivots of the moments",
        notes=notes,
        counts_from_first_reading=True,
    )


def _forecaster(cell: Sequence[Loss], curve: Curve) -> Forecaster:
    fit = moments(cell)
    process = fit.drift, fit.diffusion**2, (fit.diffusion * fit.drift_spread) ** 2
    return lambda unit, times, tails: steps_forecast(unit.times, unit.change, times, process, tails)


MODELS = (Model("normal-poisson", _fit, _forecaster, ("line",), takes_powers=False),)
