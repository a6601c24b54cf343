"""Destructive tests, in which each unit is read once.

The logarithm of a reading is normal about start -+ rate (age in use)^power, as in Escobar, Meeker,
Kugler and Kramer, "Accelerated destructive degradation tests: data, models, and analysis". Readings
that are not all positive, or that fit much better so, are taken as they are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter

import numpy as np
from scipy import special

from xlrel._degradation.criterion import LEVEL, Criterion
from xlrel._degradation.lives import TimePower
from xlrel._degradation.paths import DegradationPath
from xlrel._distributions._distribution import time_of
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._inference.bounds import RegionBounds, Row, coefficients_from
from xlrel._inference.maximum import by_rows, maxima
from xlrel._inference.profile import Region
from xlrel._inference.space import Range, Space
from xlrel._lives.combined import Scaled
from xlrel._lives.life import Life
from xlrel._lives.truncated_normal import TruncatedNormal
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, exp_or_inf
from xlrel._stress import (
    Stress,
    are_uncertain,
    assumed,
    departed,
    inverse_sds,
    log_life_shifts,
    uncertain,
)

_POWER_LIMITS = math.log(0.05), math.log(10)
_LEAST_MARGIN = 1e-9
UNSETTLED = (
    "these readings do not settle a rate of change: they need two times or more, a clear trend, "
    "and two levels of each stress whose coefficient is not fixed"
)


@dataclass(frozen=True, eq=False)
class Readings:
    """`shifts` have a row for each stress. `way` is 1 if the readings rise, and else -1."""

    times: Floats
    values: Floats
    stresses: Sequence[Stress]
    shifts: Floats
    way: int

    @classmethod
    def of(cls, paths: Sequence[DegradationPath], stresses: Sequence[Stress]) -> "Readings":
        if repeated := [path.unit for path in paths if len(path.times) > 1]:
            raise InputError(
                f'the model "destructive" takes one reading of each unit, but unit {repeated[0]} '
                "has more: choose a model of paths"
            )
        if any(path.steps or path.died_by for path in paths):
            raise InputError('the model "destructive" takes no steps of stress, and no dead units')
        times, values = np.array([(path.times[0], path.readings[0]) for path in paths]).T
        if len(paths) < 5 + len(uncertain(stresses)) or not (np.ptp(times) and np.ptp(values)):
            raise NoEstimateError(UNSETTLED)
        names = set.intersection(*(set(path.levels) for path in paths))
        levels = {name: [path.levels[name] for path in paths] for name in names}
        shifts = log_life_shifts(stresses, levels, len(paths))
        cells = np.unique(np.vstack([0 * times, shifts]), axis=1, return_inverse=True)[1].ravel()
        # Harsh cells are often read earlier, so the trend is taken within each cell.
        within = times - (np.bincount(cells, times) / np.bincount(cells))[cells]
        trend = within @ values or np.cov(times, values)[0, 1]
        return cls(times, values, stresses, shifts, 1 if trend > 0 else -1)


class DestructiveModel(RegionBounds):
    """Theta is the start, ln(change at a middling age), the coefficients, ln(sigma), ln(power)."""

    def __init__(
        self, data: Readings, limit: Criterion, power: float | None, in_logs: bool
    ) -> None:
        self._data, self._limit, self.power, self.in_logs = data, limit, power, in_logs
        self._y = data.way * (np.log(data.values) if in_logs else data.values)
        self._aged = aged = data.times > 0
        ages = np.log(np.where(aged, data.times, 1)) - assumed(data.stresses) @ data.shifts
        x = data.shifts[are_uncertain(data.stresses)]
        self._middle_age, self._middle_x = ages[aged].mean(), x[:, aged].mean(axis=1)
        self._ages, self._x = ages - self._middle_age, x - self._middle_x[:, None]
        self._inverse_sds, self._sigma_at = inverse_sds(uncertain(data.stresses)), 2 + len(x)
        with np.errstate(all="ignore"):
            self.region = self._fitted()

    def rows(self) -> dict[str, Row]:
        stresses = self._data.stresses
        rows: dict[str, Row] = {
            "start": (itemgetter(0), self._reading),
            "rate": (self._log_rate, exp_or_inf),
            "power": self.power or (itemgetter(-1), exp_or_inf),
            "sigma": (itemgetter(self._sigma_at), exp_or_inf),
            **coefficients_from(
                stresses, lambda theta: departed(stresses, theta[2 : self._sigma_at])
            ),
        }
        for at, stress in enumerate(uncertain(stresses) * (self.power != 1), 2):
            rows[f"rate: {stress.label}"] = (
                partial(self._of_rate, at, stress.coefficient or 0.0),
                float,
            )
        return rows

    @property
    def loglik(self) -> float:
        return self.region.peak.loglik

    def life(self) -> Life:
        unit, shift = self.unit_life(self.theta)
        return Scaled(unit, time_of(shift))

    def unit_life(self, theta: Floats) -> tuple[Life, float]:
        margin, power = (
            max(self._margin(theta), _LEAST_MARGIN * self._sigma(theta)),
            self._power(theta),
        )
        unit: Life = TruncatedNormal(1.0, self._sigma(theta) / margin)
        shift = (math.log(margin) - self._log_rate(theta)) / power
        return unit if power == 1 else TimePower(unit, power), shift

    def time_to(self, share: float, confidence: float) -> Estimate:
        """Units that are past the limit from the start count as failed, and so a bound may be 0."""

        def margin(theta: Floats) -> float:
            return self._margin(theta) + self._sigma(theta) * float(special.ndtri(share))

        def log_time(theta: Floats) -> float:
            least = _LEAST_MARGIN * self._sigma(theta)
            return (math.log(max(margin(theta), least)) - self._log_rate(theta)) / self._power(
                theta
            )

        if margin(theta := self.theta) <= 0:
            raise InputError(
                f"{self.share_past(0):.2%} of the units are past the threshold from the start, "
                "which is more than x: check the threshold"
            )
        if self.region.extreme(margin, confidence, -1)[0] > 0:
            return self.bound(confidence, log_time, exp_or_inf)
        upper = self.region.extreme(log_time, confidence, 1)[0]
        return Estimate(exp_or_inf(log_time(theta)), 0.0, exp_or_inf(upper))

    def share_past(self, change: Floats | float) -> Floats:
        theta = self.theta
        return special.ndtr((change - self._margin(theta)) / self._sigma(theta))

    def failures(self) -> tuple[int, float]:
        """Return how many units were read past the limit, and how many the model expects."""
        theta = self.theta
        seen = self._y >= theta[0] + self._margin(theta)
        return int(seen.sum()), float(self.share_past(self._changes(theta[None])).sum())

    def misfit_p_value(self) -> float:
        """Test the curve against a mean of its own for each time and cell."""
        data, theta = self._data, self.theta
        keys = np.vstack([data.times, data.shifts * self._aged])
        group = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
        residuals = self._y - theta[0] - self._changes(theta[None])[0]
        means = (np.bincount(group, residuals) / np.bincount(group))[group]
        between, within = group.max() + 2 - len(theta), len(group) - group.max() - 1
        if min(between, within) < 1 or not (scatter := np.sum((residuals - means) ** 2)):
            return 1.0
        return float(special.fdtrc(between, within, means @ means / between / (scatter / within)))

    def _fitted(self) -> Region:
        spans = np.maximum(np.ptp(self._x, axis=1), self._inverse_sds)
        if not spans.all():
            raise NoEstimateError(UNSETTLED)
        error, spread = len(self._y) ** -0.5, self._y.std()
        shapes = 1 + (self.power is None)
        units = error * np.concatenate([[spread, 1], 1 / spans, [1] * shapes])
        ranges = [Range(stride=2 * unit / error) for unit in units]
        if self.power is None:
            ranges[-1] = Range(*_POWER_LIMITS, stride=2.0)
        starts = [
            [self._y.mean() - size, math.log(size), *(pull / spans), math.log(spread), 0][
                : len(units)
            ]
            for size in (spread / 2, 2 * spread)
            for pull in (0.0, 3.0)
        ]
        likelihood, space = by_rows(self._log_likelihoods), Space(ranges, units)
        for peak in maxima(likelihood, np.array(starts), space):
            if peak.is_proper:
                return Region(likelihood, peak, space)
        raise NoEstimateError(UNSETTLED)

    def _changes(self, theta: Floats) -> Floats:
        ages = self._ages - theta[:, 2 : self._sigma_at] @ self._x
        return np.exp(theta[:, 1:2] + (self.power or np.exp(theta[:, -1:])) * ages) * self._aged

    def _log_likelihoods(self, theta: Floats) -> Floats:
        """These are of the readings themselves, so that both scales compare."""
        log_sigma = theta[:, self._sigma_at]
        squares = ((self._y - theta[:, :1] - self._changes(theta)) ** 2).sum(axis=1)
        prior = ((theta[:, 2 : self._sigma_at] * self._inverse_sds) ** 2).sum(axis=1)
        jacobian = self._data.way * self._y.sum() * self.in_logs
        constant = len(self._y) * (log_sigma + LOG_SQRT_2PI) + jacobian
        return -(squares * np.exp(-2 * log_sigma) + prior) / 2 - constant

    def _reading(self, y: float) -> float:
        return exp_or_inf(self._data.way * y) if self.in_logs else self._data.way * y

    def _power(self, theta: Floats) -> float:
        return self.power or math.exp(theta[-1])

    def _sigma(self, theta: Floats) -> float:
        return exp_or_inf(theta[self._sigma_at])

    def _of_rate(self, at: int, given: float, theta: Floats) -> float:
        return float((given + theta[at]) * self._power(theta))

    def _log_rate(self, theta: Floats) -> float:
        middle = self._middle_age - theta[2 : self._sigma_at] @ self._middle_x
        return float(theta[1] - self._power(theta) * middle)

    def _margin(self, theta: Floats) -> float:
        """Return how far the limit lies from the start, on the model's scale."""
        limit, way, start = self._limit, self._data.way, self._reading(float(theta[0]))
        change = limit.size * (abs(start) if limit.relative else 1)
        level = limit.size if limit.kind == LEVEL else start + way * change
        return way * (math.log(max(level, 1e-300)) if self.in_logs else level) - float(theta[0])
