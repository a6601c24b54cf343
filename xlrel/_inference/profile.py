"""Likelihood-ratio bounds: the extremes of a quantity where the likelihood is near its maximum."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import AccuracyError, NoEstimateError, XlrelError
from xlrel._inference.maximum import LogLikelihood, Maximum, curvature
from xlrel._inference.space import Space
from xlrel._inference.wald import Quantity, Wald
from xlrel._numerics.arrays import Floats

# A bound that still moves when so many standard errors are allowed is infinite.
_REACHES = (8.0, 60.0, 400.0)
# So is one that falls back by this share when a far limit is drawn a fifth of the way in.
_HELD_BY_A_LIMIT = 0.02
# And so is one that a rival, at a far limit of its own, moves by this much.
_ENDLESS = 15.0
_STEP = 1e-7
# A log likelihood that is off by this moves a bound by half as many standard errors.
_AGREEMENT = 1e-4


def allowed_drop(confidence: float) -> float:
    """Return how far below its maximum the log likelihood lies at a two-sided bound."""
    return float(special.ndtri((1 - _checks.fraction("confidence", confidence)) / 2) ** 2 / 2)


@dataclass(frozen=True, eq=False)
class Region:
    """A likelihood around its peak. The region may have a second part, at what `rival` gives.

    A search for a bound ends within `tolerance` standard errors, or after `most_evaluations`.
    It first tries a quicker `stand_in`, and keeps what that gives if the likelihood there agrees.
    A bound that lies over `widest` from its estimate is infinite.
    """

    likelihood: LogLikelihood
    peak: Maximum
    space: Space
    rival: Callable[[], Maximum | None] = lambda: None
    tolerance: float = 1e-8
    most_evaluations: int = 5000
    stand_in: LogLikelihood | None = None
    widest: float = math.inf

    def extreme(
        self, quantity: Quantity, confidence: float, sign: int, start: Floats | None = None
    ) -> tuple[float, Floats]:
        """Return one side of two-sided bounds, and the parameters there.

        It is infinite where the data do not bound it, and where the search is lost.
        """
        if self.stand_in:
            quick = replace(self, likelihood=self.stand_in, stand_in=None)
            found, theta = quick.extreme(quantity, confidence, sign, start)
            with np.errstate(all="ignore"):
                miss = self.likelihood(theta[None, None]) - self.stand_in(theta[None, None])
            if abs(miss.item()) < _AGREEMENT and theta is not self.peak.theta:
                return found, theta
        peak, space = self.peak, self.space
        floor, limits = peak.loglik - allowed_drop(confidence), np.array([space.least, space.most])

        def searched(limits: Floats) -> tuple[float, Floats]:
            search = _Search(self, lambda theta: sign * quantity(theta), floor, limits)
            return search.highest(peak.theta if start is None else start)

        try:
            with np.errstate(all="ignore"):
                best, (found, theta) = sign * quantity(peak.theta), searched(limits)
                at_far = space.is_far & (np.abs(theta - limits) < 1e-3 * peak.errors)
                if at_far.any() and found < math.inf:
                    held = searched(np.where(at_far, 0.8 * limits + 0.2 * peak.theta, limits))[0]
                    found = math.inf if found - held > _HELD_BY_A_LIMIT * (found - best) else found
                if (other := self.rival()) and other.loglik > floor:
                    found = max(found, far := sign * quantity(other.theta))
                    found = math.inf if far - best > _ENDLESS else found
        except (XlrelError, OverflowError):
            return sign * math.inf, peak.theta
        return sign * found, theta

    def wald(self) -> Wald:
        theta, axes = self.peak.theta, self.peak.axes
        with np.errstate(all="ignore"):
            information = curvature(self.likelihood, theta, axes)
        if self.peak.at_limit.any() or not np.isfinite(information).all():
            raise NoEstimateError(
                "an estimate lies at the end of its range, such as a spread of 0, where Wald "
                'bounds mean nothing: choose "likelihood"',
                "bounds",
            )
        return Wald(theta, axes @ np.linalg.solve(information, axes.T))


class _Search:
    """The highest goal above a floor of the likelihood. u counts standard errors from the peak."""

    def __init__(self, region: Region, goal: Quantity, floor: float, limits: Floats) -> None:
        self._region, self._of_theta, self._floor, self._limits = region, goal, floor, limits
        self._centre, self._errors = region.peak.theta, region.peak.errors
        self._endless = goal(self._centre) + region.widest
        self._box = (limits - self._centre) / self._errors
        self._goals: dict[bytes, float] = {}
        self._heights: dict[bytes, tuple[float, Floats]] = {}

    def highest(self, start: Floats) -> tuple[float, Floats]:
        u, reached = np.clip((start - self._centre) / self._errors, *self._box), math.nan
        for reach in _REACHES:
            u = self._within(u, np.clip(self._box, -reach, reach))
            before, reached = reached, self._goal(u)
            if reached > self._endless:
                break
            if np.abs(u).max() < 0.999 * reach or abs(reached - before) < 1e-5:
                return reached, self._theta(u)
        return math.inf, self._theta(u)

    def _within(self, best: Floats, box: Floats) -> Floats:
        from scipy.optimize import minimize  # slow to import

        above_floor = {
            "type": "ineq",
            "fun": lambda u: self._height(u)[0],
            "jac": lambda u: self._height(u)[1],
        }
        # Short strides keep the search on this peak; each starts where the last one ended.
        stride, tolerance = 3.0, self._region.tolerance
        for _ in range(40):
            base, size = self._goal(best), float(np.linalg.norm(self._slope(best))) or 1.0
            found = minimize(
                lambda u, size=size, base=base: (base - self._goal(u)) / size,
                best,
                jac=lambda u, size=size: -self._slope(u) / size,
                method="SLSQP",
                bounds=np.clip(box, best - stride, best + stride).T,
                constraints=above_floor,
                options={"ftol": tolerance, "maxiter": 60},
            )
            gain = (self._goal(found.x) - base) / size
            if not (self._height(found.x)[0] > -1e-5 - 10 * tolerance and gain > -1e-4):
                stride /= 3
                continue
            hemmed_in, best = np.abs(found.x - best).max() > 0.999 * stride, found.x
            if self._goal(best) > self._endless:
                return best
            if gain < 10 * tolerance or (found.success and not hemmed_in):
                return best
            stride *= 2 if hemmed_in else 1
        raise AccuracyError("a confidence bound was not found")

    def _theta(self, u: Floats) -> Floats:
        return np.clip(self._centre + u * self._errors, *self._limits)

    def _goal(self, u: Floats) -> float:
        if (key := u.tobytes()) not in self._goals:
            try:
                self._goals[key] = self._of_theta(self._theta(u))
            except (XlrelError, OverflowError):
                # A search may stray to absurd models, which matter only inside the region.
                if self._height(u)[0] > 0:
                    raise
                self._goals[key] = -1e3
        return self._goals[key]

    def _slope(self, u: Floats) -> Floats:
        steps = np.where(u + 1e-5 > self._box[1], -1e-5, 1e-5)
        return np.array([self._goal(u + step) - self._goal(u) for step in np.diag(steps)]) / steps

    def _height(self, u: Floats) -> tuple[float, Floats]:
        """Return the log likelihood above the floor, and its slopes."""
        if (key := u.tobytes()) not in self._heights:
            if len(self._heights) > self._region.most_evaluations:
                raise AccuracyError("a confidence bound was not found")
            steps = np.where(u + _STEP > self._box[1], -_STEP, _STEP)
            values = self._region.likelihood(self._theta(np.vstack([u, u + np.diag(steps)]))[None])
            here, slopes = values[0, 0] - self._floor, (values[0, 1:] - values[0, 0]) / steps
            # Where there is no likelihood, a steep slope leads back to the peak.
            is_known = np.isfinite(values).all()
            self._heights[key] = (
                (here, slopes) if is_known else (-10 - 100 * float(u @ u), -200 * u)
            )
        return self._heights[key]
