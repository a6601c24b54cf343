"""The fit of "mixed", its bounds and its forecasts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel._degradation.curves import Curve, best_curve
from xlrel._degradation.models._model import NO_DRIFT
from xlrel._degradation.models.mixed.life import BENT_CURVES, LEAST_SIZE_SIGMA, MixedPath
from xlrel._degradation.models.mixed.likelihood import NoisyPaths, log_times, path_terms
from xlrel._degradation.models.mixed.search import (
    BEND_VARIANCE,
    COEFFICIENTS,
    LOG_NOISE,
    find_peak,
)
from xlrel._degradation.paths import Loss, unit_shifts
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._inference.bounds import RegionBounds, Row, coefficients_from
from xlrel._inference.wald import Quantity
from xlrel._lives.distributions import Lognormal
from xlrel._lives.life import Life
from xlrel._lives.series import Defective
from xlrel._numerics.arrays import Floats, exp_or_inf, log1mexp
from xlrel._stress import Stress

_POWERS = {"line": 1.0, "proportional": 1.0, "root": 0.5}
_NEGLIGIBLE_SHARE = 1e-4
"""Fewer paths than this that never reach the threshold are counted with those that do."""
_LEAST_REACHING = 1e-9
_LONGEST_LOG_LIFE = 600.0


class _InUse(NamedTuple):
    """The effects' distribution in use. Rates are in thresholds per unit of the data's time."""

    log_rate: float
    rate_sigma: float
    bend: float
    bend_sigma: float
    correlation: float


class MixedModel(RegionBounds):
    """A reading is a path at time x acceleration, plus independent noise.

    A power of time is threshold (t / life)^power, so its life is lognormal. `MixedPath` gives the
    other curves. `curve` None is chosen from the data.
    """

    def __init__(
        self,
        units: Sequence[Loss],
        curve: Curve,
        stresses: Sequence[Stress] = (),
        threshold: float = 1.0,
    ) -> None:
        if len(units) < 2 or all(len(unit.times) < 3 for unit in units):
            raise InputError('"mixed" needs 2 units, and 3 readings of some unit: choose "paths"')
        if sum(unit.change[-1] for unit in units) <= 0:
            raise InputError(NO_DRIFT)
        well_read = [unit for unit in units if len(unit.times) > 3]
        self.curve = curve or (best_curve(well_read) if well_read else "line")
        self.power = _POWERS.get(self.curve) if isinstance(self.curve, str) else self.curve
        self._form = str(self.curve) if self.curve in BENT_CURVES else "power"
        self._units, self._stresses, self._threshold = list(units), stresses, threshold
        self._length = max(unit.times[-1] for unit in units)
        self._use = -unit_shifts(units, stresses).mean(axis=1, keepdims=True)
        paths = NoisyPaths.of(units, self._form, self._length, threshold, curve == "proportional")
        self._paths, self._layout, self.region = find_peak(paths, units, stresses, self.power)
        self.has_own_bends = bool(self._layout.is_free[BEND_VARIANCE])

    @property
    def loglik(self) -> float:
        """Return the log likelihood of the readings, in their own unit."""
        return self.region.peak.loglik - self._paths.count * math.log(self._threshold)

    @property
    def correlation(self) -> float | None:
        """Return that of the two effects as `rows` names them, if units differ in both."""
        if not self.has_own_bends:
            return None
        of_rate = self._in_use(self.theta).correlation
        return -of_rate if self._form == "power" else of_rate

    def rows(self) -> dict[str, Row]:
        use, parameters = self._in_use, self._layout.parameters

        def in_readings(log_thresholds: float) -> float:
            return self._threshold * exp_or_inf(log_thresholds)

        rows: dict[str, Row] = {
            "drift": (lambda theta: use(theta).log_rate, in_readings),
            "drift_sigma": (lambda theta: use(theta).rate_sigma, _not_negative),
            "size": (lambda theta: use(theta).bend, in_readings),
        }
        if self._form == "power":
            rows = {
                "t50": (lambda theta: -use(theta).log_rate, exp_or_inf),
                "sigma": rows["drift_sigma"],
            }
            if self.power != 1:
                rows["power"] = self.power or (lambda theta: use(theta).bend, exp_or_inf)
        if self.has_own_bends:
            label = "power_sigma" if self._form == "power" else "size_sigma"
            rows[label] = lambda theta: use(theta).bend_sigma ** 2, _root
        rows["noise"] = lambda theta: parameters(theta)[0, LOG_NOISE], in_readings
        return rows | coefficients_from(self._stresses, lambda t: parameters(t)[0, COEFFICIENTS:])

    def reaching(self) -> float:
        """Return the share of the paths that ever reach the threshold."""
        return self._reaching(self._in_use(self.theta))

    def life(self) -> Life:
        use = self._in_use(self.theta)
        if self._reaching(use) < _LEAST_REACHING:
            raise NoEstimateError(
                f"the paths level off near {self._threshold * exp_or_inf(use.bend):.4g}, and none "
                'reaches the threshold: check the threshold, or choose the curve "power"'
            )
        if abs(use.log_rate) > _LONGEST_LOG_LIFE:
            raise NoEstimateError("the life is beyond the range of numbers")
        life, reaching = self._of_those_reaching(use, self._threshold), self.reaching()
        return life if reaching >= 1 - _NEGLIGIBLE_SHARE else Defective(life, reaching)

    def unit_life(self, theta: Floats) -> tuple[Life, float]:
        """The life is that of the paths which reach the threshold."""
        use = self._in_use(theta)
        return self._of_those_reaching(use._replace(log_rate=0.0), 1.0), -use.log_rate

    def ttf(self, x: float, confidence: float) -> Estimate:
        if self.reaching() <= x:
            raise NoEstimateError(
                f"the paths level off, and only {100 * self.reaching():.2g}% ever reach the "
                'threshold, which is less than x: check the threshold, or choose the curve "power"'
            )

        def log_time(theta: Floats) -> float:
            (life, shift), reaching = self.unit_life(theta), self._reaching(self._in_use(theta))
            if reaching <= x:
                return _LONGEST_LOG_LIFE
            return math.log(max(float(life.quantile(x / reaching)), 1e-300)) + shift

        return self._bounded_life(log_time, x, confidence)

    def mean(self, confidence: float) -> Estimate:
        """Where some paths never fail, the lower bound is that of the others' mean."""

        def log_mean(theta: Floats) -> float:
            life, shift = self.unit_life(theta)
            return math.log(min(max(life.mean(), 1e-300), 1e300)) + shift

        found = self._bounded_life(log_mean, 1 - _NEGLIGIBLE_SHARE, confidence)
        endless = self.reaching() < 1 - _NEGLIGIBLE_SHARE
        return Estimate(math.inf, found.lower, math.inf) if endless else found

    def forecast(self, unit: Loss, times: Floats, tails: Floats) -> Floats:
        """Return rows of the likeliest path of one of the units, and two quantiles of a reading."""
        row, paths = self._units.index(unit), self._paths
        # A hundredth of a standard error each way shows how far the doubt of theta moves the path.
        moves = np.vstack([0 * self.theta, self.region.peak.axes.T / 100])
        population = self._layout.population(self.theta + moves)
        weights = paths.origin_weights[row]
        start_doubt = weights[1]  # 1 / readings, or 0 for an exact start
        with np.errstate(all="ignore"):
            effects, covariance = (part[:, row] for part in paths.posterior(population))
            at_start = path_terms(self._form, effects, paths.log_t[row]) @ weights
            terms = path_terms(self._form, effects, log_times(times / self._length))
            terms -= at_start[..., None]
            path, slopes = terms[:, 0] + paths.changes[row] @ weights, terms[0, 1:3]
            variance = (
                (slopes * (covariance[0] @ slopes)).sum(axis=0)
                + ((100 * (path[1:] - path[0])) ** 2).sum(axis=0)
                + population.noise[0] ** 2 * (1 + start_doubt)
            )
        if not np.isfinite(variance).all():
            raise InputError("the forecast is beyond the range of numbers: choose earlier times")
        scores = special.stdtrit(max(paths.count - 2 * len(self._units), 1), tails)
        bands = path[0] + scores[:, None] * np.sqrt(variance)
        return self._threshold * np.vstack([path[0], bands])

    def _bounded_life(self, log_time: Quantity, needed: float, confidence: float) -> Estimate:
        """Bound a time that is finite only if more than the share `needed` reach the threshold."""

        def margin(theta: Floats) -> float:
            use = self._in_use(theta)
            return use.bend - float(special.ndtri(needed)) * use.bend_sigma

        def extreme(quantity: Quantity, sign: int) -> float:
            return self.region.extreme(quantity, confidence, sign)[0]

        endless = self._form == "saturating" and (
            margin(self.theta) <= 0 or extreme(margin, -1) <= 0
        )
        ends = extreme(log_time, -1), math.inf if endless else extreme(log_time, 1)
        return Estimate(*map(exp_or_inf, (log_time(self.theta), *ends)))

    def _in_use(self, theta: Floats) -> _InUse:
        means, factor, _ = self._layout.population(theta, self._use)
        (rate_sigma, _), (with_rate, own) = factor[0].tolist()
        log_rate, bend = means[0, 0].tolist()
        bend_sigma = math.hypot(with_rate, own)
        correlation = with_rate / bend_sigma if bend_sigma else 0.0
        return _InUse(log_rate - math.log(self._length), rate_sigma, bend, bend_sigma, correlation)

    def _reaching(self, use: _InUse) -> float:
        if self._form != "saturating":
            return 1.0
        return float(special.ndtr(use.bend / max(use.bend_sigma, LEAST_SIZE_SIGMA)))

    def _of_those_reaching(self, use: _InUse, threshold: float) -> Life:
        if self._form == "power":
            return Lognormal(math.exp(-use.log_rate), use.rate_sigma)
        saturates = self._form == "saturating"
        # A search may try sizes that leave no path to fail.
        bend = max(use.bend, 20 * LEAST_SIZE_SIGMA - 10 * use.bend_sigma) if saturates else use.bend
        if use.bend_sigma > LEAST_SIZE_SIGMA:
            drift, size = threshold * math.exp(use.log_rate), threshold * math.exp(bend)
            spreads = use.bend_sigma, use.correlation
            return MixedPath(drift, use.rate_sigma, size, *spreads, threshold, self._form)
        crossing = -log1mexp(np.array(-bend)) if saturates else np.logaddexp(0, -bend)
        return Lognormal(float(crossing) * math.exp(bend - use.log_rate), use.rate_sigma)


def _not_negative(spread: float) -> float:
    return max(spread, 0.0)


def _root(variance: float) -> float:
    return math.sqrt(_not_negative(variance))
