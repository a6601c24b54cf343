"""Likelihood-ratio bounds of a regression, all at once.

Its quantities are ratios of linear forms in theta, whose extremes on an ellipsoid have a closed
form (Fieller). Fitting the ellipsoid anew at each extreme converges as Newton's method does.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from xlrel._concave.regression import WIDEST_SCALE, Regression
from xlrel._inference.maximum import Maximum, by_rows
from xlrel._inference.profile import Region, allowed_drop
from xlrel._inference.space import Range, Space
from xlrel._numerics.arrays import Floats

# A tau that has fallen or risen by this factor from its estimate stands for 0 or for infinity.
_FAR_FACTOR = 1e4


@dataclass(frozen=True, eq=False)
class Ratio:
    """(numerator . theta + constant) / tau + curve(scale), or without the division by tau."""

    numerator: Floats
    constant: float = 0.0
    over_tau: bool = True
    curve: Callable[[float], float] | None = None

    @property
    def key(self) -> object:
        return self.numerator.tobytes(), self.constant, self.over_tau, self.curve

    def at(self, model: Regression, theta: Floats) -> float:
        tau = float(model.tau(theta))
        line = (float(self.numerator @ theta) + self.constant) / (tau if self.over_tau else 1)
        return line + (self.curve(model.y_unit / tau) if self.curve else 0)


def ratio_bounds(
    model: Regression, ratios: Sequence[Ratio], confidence: float
) -> list[tuple[float, float]]:
    sides = [(ratio, sign) for ratio in ratios for sign in (-1, 1)]
    drop, found = allowed_drop(confidence), list[Floats | None]([None] * len(sides))
    with np.errstate(all="ignore"):
        # Late entry bends the region: it is nearly an ellipsoid only where tau is well known.
        is_bent = model.sample.has_late_entry and not model.fixed_scale
        if (
            not is_bent
            or 8 * drop * np.linalg.inv(model.information)[-1, -1] < model.theta[-1] ** 2
        ):
            found = _by_ellipsoids(model, sides, model.loglik - drop)
        values = [
            _by_search(model, ratio, sign, confidence) if theta is None else ratio.at(model, theta)
            for (ratio, sign), theta in zip(sides, found, strict=True)
        ]
    return list(zip(values[::2], values[1::2], strict=True))


def _by_ellipsoids(
    model: Regression, sides: list[tuple[Ratio, int]], floor: float
) -> list[Floats | None]:
    count, size = len(sides), len(model.theta)
    found: list[Floats | None] = [None] * count
    active = np.arange(count)
    theta = np.tile(model.theta, (count, 1))
    value, gradient = np.full(count, model.loglik), np.zeros((count, size))
    information = np.tile(model.information, (count, 1, 1))
    straight = np.array([_linear_forms(model, *side, model.theta) for side in sides])
    for _ in range(40):
        try:
            covariance = np.linalg.inv(information)
        except np.linalg.LinAlgError:
            break
        newton = np.einsum("kpq,kq->kp", covariance, gradient)
        room = 2 * np.maximum(value + (gradient * newton).sum(1) / 2 - floor, 0)
        forms = straight[active]
        for row, k in enumerate(active.tolist()):
            if sides[k][0].curve not in (None, math.log):
                forms[row] = _linear_forms(model, *sides[k], theta[row])
        step = _fieller(forms, theta + newton, covariance * room[:, None, None]) - theta
        length = np.einsum("kp,kpq,kq->k", step, information, step)
        # What is left after this step is of second order in it, or of third for a plain ratio.
        done = (length < 1e-6) & (np.abs(value - floor) < 1e-3)
        if not model.is_concave:
            # Where the likelihood is not concave, there is no ellipsoid to go by.
            is_concave = np.linalg.eigvalsh(np.nan_to_num(information))[:, 0] > 0
            done, length = done & is_concave, np.where(is_concave, length, np.nan)
        for k, at in zip(active[done], (theta + step)[done], strict=True):
            found[k] = at
        going = ~done & np.isfinite(length)
        if not going.any():
            break
        active, theta, step = active[going], theta[going], step[going]
        if model.fixed_scale is None:
            step /= np.maximum(1, -step[:, -1:] / (0.7 * theta[:, -1:]))
        theta = theta + step
        value, gradient, information = model.evaluate(theta)
    return found


def _linear_forms(model: Regression, ratio: Ratio, sign: int, theta: Floats) -> Floats:
    """Return a numerator and a denominator, each with its constant last, that match near theta."""
    forms = np.zeros((2, len(theta) + 1))
    forms[0, :-1], forms[0, -1] = ratio.numerator, ratio.constant
    if not ratio.over_tau or model.fixed_scale:
        forms[1, -1] = 1
    else:
        forms[1, -2] = 1
        if ratio.curve:
            scale = model.y_unit / theta[-1]
            rise = ratio.curve(scale * 1.0001) - ratio.curve(scale * 0.9999)
            forms[0, -1] += model.y_unit * rise / (0.0002 * scale)
    forms[0] *= sign
    return forms


def _fieller(forms: Floats, centre: Floats, shape: Floats) -> Floats:
    """Return the point of each ellipsoid at which the ratio of the two forms is largest."""
    vectors = forms[:, :, :-1]
    top, bottom = (np.einsum("kip,kp->ki", vectors, centre) + forms[:, :, -1]).T
    moved = np.einsum("kpq,kiq->kip", shape, vectors)
    spread = np.einsum("kip,kjp->kij", vectors, moved)
    # An ellipsoid that reaches a denominator of 0 has no extreme: shrink it for this step.
    falls = spread[:, 0, 1] * bottom < spread[:, 1, 1] * top
    shrink = np.where(falls, np.minimum(1, 0.98 * bottom**2 / spread[:, 1, 1]), 1)
    (aa, ab), (_, bb) = spread.transpose(1, 2, 0) * shrink
    half, lead = top * bottom - ab, bottom**2 - bb
    largest = (half + np.sqrt(np.maximum(half**2 - lead * (top**2 - aa), 0))) / lead
    direction = moved[:, 0] - largest[:, None] * moved[:, 1]
    length = np.sqrt(aa - 2 * largest * ab + largest**2 * bb)
    return centre + np.where(length > 0, shrink / length, 0)[:, None] * direction


def _by_search(model: Regression, ratio: Ratio, sign: int, confidence: float) -> float:
    """Search with the general method, in ln(tau), for data so thin that no ellipsoid settles."""
    start, axes = model.theta.copy(), np.linalg.cholesky(np.linalg.inv(model.information))
    ranges, has_tau = [Range()] * len(start), model.fixed_scale is None
    if has_tau:
        tau = start[-1]
        least = model.y_unit / WIDEST_SCALE if model.sample.has_late_entry else tau / _FAR_FACTOR
        ranges[-1] = Range(math.log(least), math.log(tau * _FAR_FACTOR))
        start[-1], axes[-1] = math.log(tau), axes[-1] / tau

    def theta_of(point: Floats) -> Floats:
        return np.append(point[..., :-1], np.exp(point[..., -1:]), axis=-1) if has_tau else point

    errors, centre = np.linalg.norm(axes, axis=1), ratio.at(model, model.theta)
    peak = Maximum(start, model.loglik, True, axes, np.zeros(len(start), bool), errors)
    likelihood = by_rows(lambda points: model.evaluate(theta_of(points))[0])
    quick = model.stand_in
    stand_in = by_rows(lambda points: quick(theta_of(points))) if quick else None
    # The inverse sinh keeps a ratio tame where tau runs to 0, as it can without exact failures.
    end, _ = Region(likelihood, peak, Space(ranges, errors), stand_in=stand_in).extreme(
        lambda point: math.asinh(ratio.at(model, theta_of(point)) - centre), confidence, sign
    )
    return centre + float(np.sinh(end))
