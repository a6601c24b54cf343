"""Likelihood-ratio bounds where late entry bends the region around the maximum.

The region's slice at each tau is convex, so a bound is a search over tau alone.
"""

import math
from collections.abc import Callable

import numpy as np

from xlrel._errors import XlrelError
from xlrel._estimation.regression import Regression
from xlrel._estimation.scale_search import WIDEST_SCALE, check_locations_settled

_MOST_NARROWING = math.log(1e3)
# Where no more than exp(-this) of some units would reach their entry, the region counts as endless.
_MOST_HAZARD_AT_ENTRY = 200.0
_ANGLES = np.linspace(0, math.pi, 9)


class ScaleProfile:
    """The values of ln(tau) at which the log likelihood can reach `floor`."""

    def __init__(self, model: Regression, floor: float) -> None:
        self._model, self._floor = model, floor
        self._slices: dict[float, Regression | None] = {}
        self._most_hazard = max(_MOST_HAZARD_AT_ENTRY, 4 * _hazard_at_entry(model))
        self._centre = math.log(model.theta[-1])
        self._least, self._is_open_below = self._end(math.log(model.y_unit / WIDEST_SCALE))
        self._most, self._is_open_above = self._end(self._centre + _MOST_NARROWING)

    def tau_bound(self, sign: int) -> float:
        if sign > 0:
            return math.inf if self._is_open_above else math.exp(self._most)
        return 0.0 if self._is_open_below else math.exp(self._least)

    def largest(self, of_slice: Callable[[Regression], float]) -> tuple[float, bool]:
        """Return the largest value over the slices, and whether it still rises as tau goes to 0."""
        from scipy.optimize import minimize_scalar  # slow to import

        def at(angle: float) -> float:
            # Slices shrink as a square root towards the ends, which is smooth in this angle.
            log_tau = self._least + (self._most - self._least) * math.sin(angle / 2) ** 2
            model = self._slice(log_tau)
            return of_slice(model) if model else -math.inf

        values = [at(angle) for angle in _ANGLES]
        best = int(np.argmax(values))
        if best == 0 and self._is_open_below:
            return values[0], True
        near = _ANGLES[max(best - 1, 0)], _ANGLES[min(best + 1, len(_ANGLES) - 1)]
        found = minimize_scalar(lambda angle: -at(angle), bounds=near, options={"xatol": 1e-4})
        return max(values[best], -float(found.fun)), False

    def _slice(self, log_tau: float) -> Regression | None:
        if log_tau not in self._slices:
            try:
                model = self._model.with_tau(math.exp(log_tau))
                check_locations_settled(model.information)
                is_credible = _hazard_at_entry(model) < self._most_hazard
                self._slices[log_tau] = model if is_credible else None
            except XlrelError:
                self._slices[log_tau] = None
        return self._slices[log_tau]

    def _end(self, limit: float) -> tuple[float, bool]:
        """Return the last ln(tau) towards the limit, and whether the region goes on beyond it."""
        from scipy.optimize import brentq  # slow to import

        def height(log_tau: float) -> float:
            model = self._slice(log_tau)
            return model.loglik - self._floor if model else -1.0

        inside = self._centre
        steps = math.ceil(abs(limit - inside) / 0.4)
        for log_tau in np.linspace(inside, limit, steps + 1)[1:].tolist():
            if height(log_tau) < 0:
                end = float(brentq(height, inside, log_tau, xtol=1e-9))
                # A jump is no root: there the slices pass beyond what can be computed.
                return (end, False) if abs(height(end)) < 1e-4 else (inside, True)
            inside = log_tau
        return inside, True


def _hazard_at_entry(model: Regression) -> float:
    sample = model.sample
    location = model.location + model.coefficients @ sample.x[:, sample.entered]
    z = (sample.y[sample.entered] - location) / model.scale
    return float(-model.family.survived(z)[0].min())
