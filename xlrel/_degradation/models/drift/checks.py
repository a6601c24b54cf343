"""Whether the readings contradict the drift model, or foretell a faster end than it does."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel import _tuning as tuning
from xlrel._degradation.curves import Curve, in_words
from xlrel._degradation.models.drift.fit import DriftFit
from xlrel._degradation.paths import have_turned
from xlrel._evidence.checks import NOT_TESTABLE, Check, judged
from xlrel._notes import listed
from xlrel._numerics.arrays import Floats

# A knee is looked for at these shares of the drift that the most aged tenth of the units reached.
_KNEES = (0.3, 0.55, 0.8)
# A unit has left its curve if it ends so many thresholds above it, and so many times the usual.
_LONE_MISFIT, _UNUSUAL = 0.1, 8


def curve_notes(fit: DriftFit, curve: Curve) -> list[str]:
    power, bend = float(fit.curves.power[0]), float(fit.curves.bend[0])
    shape = f"time to the power {power:.2f}, with a bend of {bend:.2f}; the bounds doubt both"
    notes = [f"The drift follows {in_words(curve) if curve else shape}."]
    if fit.readings.has_controls:
        count = len(fit.readings.losses) - len(fit.readings.units)
        notes.append(f"{count} control units measure the tester, and their noise is in the bounds.")
    return notes


def path_check(fit: DriftFit, curve: Curve) -> Check:
    """Has a unit left its curve, have most turned back, or do all bend away from a given curve?"""
    units, name = fit.readings.units, "path curve"
    if not _is_testable(fit):
        return Check(name, NOT_TESTABLE)
    left, counts = (
        own[: len(units)] for own in (fit.likelihood.residuals(fit.solved), fit.readings.counts)
    )
    last = counts.shape[1] - 1 - (counts[:, ::-1] > 0).argmax(axis=1)
    ends = left[np.arange(len(units)), last] - np.average(left, 1, counts)
    limit = max(_LONE_MISFIT, _UNUSUAL * float(np.median(np.abs(ends))))
    racing = listed(
        sorted(
            u.unit
            for u, end, loss in zip(units, ends, fit.readings.losses, strict=False)
            if end > limit and loss.max() < 1
        )
    )
    score, size = _along(fit, bend := np.maximum(fit.curves.log_ages[:, 0], -30), bend)
    p_value, reason = float(2 * special.ndtr(-abs(score))), ""
    if racing:
        reason = f"unit {racing} has begun to age faster than its curve"
    elif have_turned(units):
        reason = "most paths have turned back"
    elif curve and p_value < tuning.CHECK_LEVEL and abs(size) > tuning.MATERIAL_BEND / 2:
        reason = f"the paths bend away from {in_words(curve)}"
    remedy = "Leave the curve to the data, label what failed in another way, or test longer."
    return judged(name, reason, remedy, p_value)


def knee_check(fit: DriftFit, curve: Curve) -> Check:
    """Do the most aged paths speed up: beyond their curve, or so that the fit had to follow?"""
    if not _is_testable(fit):
        return Check("knee", NOT_TESTABLE)
    drift = fit.solved.drift[:, 0]
    reached = float(np.quantile(drift[:, -1], 0.9))
    ages = fit.log_ages - fit.log_ages.max()
    found = [
        _along(fit, np.maximum(1 - k * reached / (drift + 1e-300), 0), drift > k * reached)
        for k in _KNEES
    ]
    for share in _KNEES:
        found.append(
            _along(fit, late := np.maximum(1 - share * np.exp(-np.maximum(ages, -30)), 0), late)
        )
    # The six tests are so alike that they count as three.
    p_value = min(
        min(3 * special.ndtr(-score) + (size < tuning.MATERIAL_BEND) for score, size in found), 1
    )
    # A speeding-up that the fit follows is a knee too, unless it was expected, or seen to its end
    # and then as steep as before.
    paces = early, late = [fit.late_power(share * reached) for share in (_KNEES[0], 1)]
    if curve is None and (reached < 1 or early[0] - late[0] > tuning.MATERIAL_BEND / 2):
        for pace, error in (own for own in paces if own[0] > 1 + tuning.MATERIAL_BEND):
            p_value = min(p_value, 3 * special.ndtr((1 - pace) / error))
    return judged(
        "knee",
        "the most aged lasers have begun to drift faster" * bool(p_value < tuning.MAIN_CHECK_LEVEL),
        'Test until some fail, or give the curve "power" or "exponential" if that is known.',
        float(p_value),
    )


def _is_testable(fit: DriftFit) -> bool:
    read = (fit.readings.counts[: len(fit.readings.units)] > 0).sum(axis=1)
    return bool((read > 3).sum() >= 3)


def _along(fit: DriftFit, share: Floats, marginal: ArrayLike) -> tuple[float, float]:
    """Return the score and the size of a term that adds a `share` to each drift.

    `marginal` is its share of a further drift. Noise that an amplitude has taken up must not count.
    """
    likelihood, found, aged = fit.likelihood, fit.solved, len(share)
    precision, left = likelihood.precision[:aged], likelihood.residuals(found)[:aged]
    shape, slope, variance = share * found.drift[:, 0], found.slope[:, 0], found.variance[:, 0]
    pulled, along = (np.einsum("njl,nl->nj", precision, own) for own in (shape, slope))
    information = max((pulled * shape).sum() - variance @ (along * shape).sum(axis=1) ** 2, 1e-300)
    scores = (pulled * left).sum(axis=1) - variance * (along * slope * marginal).sum(axis=1)
    # Paths that wander scatter more than the model says, and the units themselves show how much.
    return float(scores.sum() / max(information, scores @ scores) ** 0.5), float(
        scores.sum() / information
    )
