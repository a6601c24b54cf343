"""Wiener, random-drift and gamma processes, by maximum likelihood on the steps between readings."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel._degradation import cautions
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import Curve
from xlrel._degradation.lives import Degradation, GammaProcess, RandomDrift, TimePower
from xlrel._degradation.models._model import NO_DRIFT, Fitted, Forecaster, Model, time_power
from xlrel._degradation.paths import Loss, unit_shifts
from xlrel._errors import InputError, NoEstimateError
from xlrel._fits.results import aic
from xlrel._inference.bounds import RegionBounds, Row, coefficients_from
from xlrel._inference.maximum import by_rows, maxima
from xlrel._inference.profile import Region
from xlrel._inference.space import CLOSED, CLOSED_BELOW, Range, Space
from xlrel._laws import LAWS
from xlrel._lives.life import Life
from xlrel._model.clocks import check_effects_show
from xlrel._notes import warning
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, exp_or_inf
from xlrel._stress import (
    Stress,
    are_free,
    are_uncertain,
    assumed,
    count_assumed,
    inverse_sds,
    log_prior,
)

_MISFIT_LEVEL = 0.01


class _Parts(NamedTuple):
    """Theta by its parts, each with a last axis. Time is in lengths of the test."""

    log_drift: Floats
    log_variance: Floats
    spread_squared: Floats
    power: Floats
    coefficients: Floats
    variance_slopes: Floats


class ProcessModel(RegionBounds):
    """A loss with mean drift t^power and variance diffusion^2 t^power. `power` None is fitted.

    A stress speeds up the drift. The diffusion has a law of its own, so that noise in the readings
    cannot bend the coefficients; the life at the middle of the stresses is then scaled to use. A
    Wiener process whose diffusion clearly does not scale so follows its own law to use instead.
    """

    def __init__(
        self,
        units: Sequence[Loss],
        model: str,
        power: float | None,
        stresses: Sequence[Stress] = (),
        threshold: float = 1.0,
    ) -> None:
        self._model, self._power, self._stresses = model, power, stresses
        self._threshold = threshold
        self._length = max(unit.times[-1] for unit in units)
        self._from = np.concatenate([unit.times[:-1] for unit in units]) / self._length
        self._to = np.concatenate([unit.times[1:] for unit in units]) / self._length
        self._steps = np.concatenate([np.diff(unit.change) for unit in units])
        sizes = [len(unit.times) - 1 for unit in units]
        self._owner, self._firsts = (
            np.repeat(np.arange(len(units)), sizes),
            np.cumsum([0, *sizes[:-1]]),
        )
        shifts = unit_shifts(units, stresses)
        self._middle = shifts.mean(axis=1)
        self._x = shifts - self._middle[:, None]
        self._free, self._unknown = are_uncertain(stresses), are_free(stresses)
        is_own = np.array([stress.law in LAWS for stress in stresses], bool)
        self._varied = (np.ptp(shifts, axis=1) > 0) & is_own
        self._check(units)
        (start, space), likelihood = self._start(), by_rows(self._values)
        (peak,) = maxima(likelihood, start, space)
        if not peak.is_proper:
            raise NoEstimateError(
                f'the readings do not settle the model "{model}": they need more units or times, '
                "or a clearer drift",
                "model",
            )
        self.region = Region(likelihood, peak, space)
        self.has_own_diffusion = model == "wiener" and self._diffusion_p_value() < _MISFIT_LEVEL

    def _diffusion_p_value(self) -> float:
        """Test, by Wald's statistic, whether the stresses scale the diffusion as they do time."""
        parts = self._parts(self.theta + np.vstack([0 * self.theta, self.region.peak.axes.T / 100]))
        gaps = parts.variance_slopes + parts.power * parts.coefficients[:, self._varied]
        if not gaps.size:
            return 1.0
        errors = 100 * (gaps[1:] - gaps[0])
        return float(
            special.chdtrc(gaps.shape[1], gaps[0] @ np.linalg.solve(errors.T @ errors, gaps[0]))
        )

    def rows(self) -> dict[str, Row]:
        def log_of(drifts: float, variances: float) -> Row:
            return lambda theta: self._in_use(theta) @ np.array([drifts, variances]), exp_or_inf

        rows = {"drift": log_of(1, 0), "diffusion": log_of(0, 0.5)}
        if self._model == "random-drift":
            rows["drift_sd"] = self._relative_drift_variance, self._drift_sd
        if self._model == "gamma":
            rows |= {"shape": log_of(2, -1), "scale": log_of(-1, 1)}
        if self._power != 1:
            rows["power"] = self._power or (lambda theta: self._parts(theta).power[0], float)
        rows |= coefficients_from(self._stresses, lambda theta: self._parts(theta).coefficients)
        varied = compress(self._stresses, self._varied) if self._model == "wiener" else ()
        for place, stress in enumerate(varied):
            rows[f"diffusion: {stress.label}"] = partial(self._of_diffusion, place), float
        return rows

    def _of_diffusion(self, place: int, theta: Floats) -> float:
        """Return a coefficient of the squared diffusion, which is the drift's if time is scaled."""
        parts = self._parts(theta)
        return float(-parts.variance_slopes[place] / parts.power[0])

    def life(self) -> Life:
        log_drift, log_variance = self._in_use(self.theta)
        return self._life(self.theta, log_drift, log_variance, self._threshold)

    def unit_life(self, theta: Floats) -> tuple[Life, float]:
        parts, log_threshold = self._parts(theta), math.log(self._threshold)
        log_drift, log_variance = self._in_use(theta)
        log_variance, log_crossing = (
            np.clip(log_variance - log_drift - log_threshold, -60, 60),
            log_threshold - log_drift,
        )
        return self._life(theta, 0, log_variance, 1), log_crossing / float(parts.power[0])

    def forecast(self, unit: Loss, times: Floats, tails: Floats) -> Floats:
        """Return rows of the mean and two quantiles of a unit's loss; the fit has no stresses."""
        parts = self._parts(self.theta)
        drift, variance = math.exp(parts.log_drift[0]), math.exp(parts.log_variance[0])
        known, wanted = ((t / self._length) ** parts.power for t in (unit.times, times))
        doubt = (drift * self.region.peak.errors[0]) ** 2
        if between := float(parts.spread_squared[0]) * drift**2:
            # The unit's own steps say how its drift differs from the others'.
            weight = between / (between + variance / (known[-1] - known[0]))
            drift += weight * (unit.change[-1] / (known[-1] - known[0]) - drift)
            doubt = between * (1 - weight) + doubt * (1 - weight) ** 2
        return steps_forecast(
            known, unit.change, wanted, (drift, variance, doubt), tails, self._model == "gamma"
        )

    def _life(self, theta: Floats, log_drift: float, log_variance: float, threshold: float) -> Life:
        parts = self._parts(theta)
        drift, diffusion, power = (
            math.exp(log_drift),
            math.exp(log_variance / 2),
            float(parts.power[0]),
        )
        life: Life = Degradation(drift, diffusion, threshold, "wiener")
        if self._model == "gamma":
            life = GammaProcess(drift, diffusion, threshold)
        elif self._model == "random-drift":
            life = RandomDrift(
                drift, drift * math.sqrt(parts.spread_squared[0]), diffusion, threshold
            )
        return life if power == 1 else TimePower(life, power)

    def _in_use(self, theta: Floats) -> Floats:
        """Return ln(drift) and ln(diffusion^2) in use, in the unit of the data's time."""
        parts = self._parts(theta)
        log_pace = parts.power * (parts.coefficients @ self._middle - math.log(self._length))
        found = np.concatenate([parts.log_drift, parts.log_variance]) + log_pace
        if self.has_own_diffusion:
            slopes = parts.variance_slopes + parts.power * parts.coefficients[self._varied]
            found[1] -= slopes @ self._middle[self._varied]
        return found

    def _relative_drift_variance(self, theta: Floats) -> float:
        moved = self._in_use(theta)[0] - self._in_use(self.theta)[0]
        return float(self._parts(theta).spread_squared[0] * exp_or_inf(2 * moved))

    def _drift_sd(self, relative_variance: float) -> float:
        return math.sqrt(max(relative_variance, 0)) * math.exp(self._in_use(self.theta)[0])

    def _parts(self, theta: Floats) -> _Parts:
        sizes = [1, 1, self._model == "random-drift", self._power is None, self._free.sum()]
        log_drift, log_variance, spread, power, free, slopes = np.split(theta, np.cumsum(sizes), -1)
        ones = np.ones_like(log_drift)
        coefficients = ones * assumed(self._stresses)
        coefficients[..., self._free] = free
        return _Parts(
            log_drift,
            log_variance,
            spread if spread.size else 0 * ones,
            power if power.size else ones * (self._power or 1),
            coefficients,
            slopes,
        )

    def _values(self, theta: Floats) -> Floats:
        parts = self._parts(theta)
        return self._of_readings(parts) + log_prior(self._stresses, parts.coefficients)

    def _of_readings(self, parts: _Parts) -> Floats:
        span = self._to**parts.power - self._from**parts.power
        drifts = np.exp(parts.log_drift - parts.power * (parts.coefficients @ self._x))
        variances = np.exp(parts.log_variance + parts.variance_slopes @ self._x[self._varied])
        mean, variance = drifts[:, self._owner] * span, variances[:, self._owner] * span
        if self._model == "gamma":
            shape, scaled = mean * mean / variance, self._steps * mean / variance
            return (
                shape * np.log(scaled) - scaled - special.gammaln(shape) - np.log(self._steps)
            ).sum(1)
        miss = self._steps - mean
        value = -(miss * miss / variance / 2 + np.log(variance) / 2 + LOG_SQRT_2PI).sum(1)
        # What a drift of its own gains each unit; nothing where the drifts do not differ.
        total_miss, total_span = (np.add.reduceat(part, self._firsts, 1) for part in (miss, span))
        ratio = parts.spread_squared * drifts**2 / variances
        widening = 1 + ratio * total_span
        return value + (ratio * total_miss**2 / variances / widening - np.log(widening)).sum(1) / 2

    def _start(self) -> tuple[Floats, Space]:
        power, count = self._power or 1.0, len(self._firsts)
        span = self._to**power - self._from**power
        rates = np.add.reduceat(self._steps, self._firsts) / np.add.reduceat(span, self._firsts)
        logs = np.log(np.maximum(rates, np.abs(rates).mean() / 100))
        coefficients = assumed(self._stresses)
        known = coefficients @ self._x
        design = np.vstack([np.ones(count), -power * self._x[self._unknown]]).T
        line = np.linalg.lstsq(design, logs + power * known, rcond=None)[0]
        drifts = np.exp(design @ line - power * known)
        variance = ((self._steps - drifts[self._owner] * span) ** 2 / span).mean()
        spread = min(float(np.var(rates / drifts)), 4) + 1e-4
        error = math.sqrt(spread / count)
        widths = self._x.std(axis=1)
        columns = [
            (line[0], error, Range(stride=2)),
            (math.log(variance), (2 / len(span)) ** 0.5, Range(stride=4)),
        ]
        columns += [(spread / 2, spread / count**0.5, Range(0, closed=CLOSED_BELOW))] * (
            self._model == "random-drift"
        )
        columns += [(1.0, 0.03, Range(0.05, 10, CLOSED))] * (self._power is None)
        coefficients[self._unknown] = line[1:]
        sureness = np.hypot(widths / error, inverse_sds(self._stresses))
        columns += [
            (b, 1 / w, Range())
            for b, w in zip(coefficients[self._free], sureness[self._free], strict=True)
        ]
        columns += [(0, (2 / len(span)) ** 0.5 / w, Range()) for w in widths[self._varied]]
        start, errors, ranges = zip(*columns, strict=True)
        return np.array(start), Space(ranges, errors)

    def _check(self, units: Sequence[Loss]) -> None:
        if self._model == "gamma" and (self._steps <= 0).any():
            step = int((self._steps <= 0).argmax())
            raise InputError(
                f"unit {units[self._owner[step]].unit} does not move towards the threshold between "
                f"times {self._from[step] * self._length:g} and {self._to[step] * self._length:g}, "
                'and "gamma" needs readings that always do: choose "random-drift"'
            )
        if self._steps.sum() <= 0:
            raise InputError(NO_DRIFT)
        if self._model == "random-drift" and (len(units) < 2 or len(self._steps) == len(units)):
            raise InputError(
                '"random-drift" needs 2 units, and 3 readings of some unit: choose "wiener"'
            )
        span = self._to ** (self._power or 1) - self._from ** (self._power or 1)
        own = np.add.reduceat(self._steps, self._firsts) / np.add.reduceat(span, self._firsts)
        lines = (
            own[self._owner] if self._model == "random-drift" else self._steps.sum() / span.sum()
        )
        if np.abs(self._steps - lines * span).max() < 1e-9 * np.abs(self._steps).max():
            raise NoEstimateError(
                "the readings lie exactly on their lines, with no diffusion to estimate: choose "
                '"paths"'
            )
        check_effects_show(self._stresses, self._x + self._middle[:, None])


def steps_forecast(
    known: Floats,
    change: Floats,
    wanted: Floats,
    process: tuple[float, float, float],
    tails: Floats,
    only_grows: bool = False,
) -> Floats:
    """Return rows of the mean and two quantiles: on from the last reading, or between two.

    `process` is the drift, the variance per unit of time, and the variance of that drift.
    """
    drift, variance, doubt = process
    ahead = np.maximum(wanted - known[-1], 0)
    after = np.clip(known.searchsorted(wanted), 1, len(known) - 1)
    bridge = (
        (known[after] - wanted) * (wanted - known[after - 1]) / (known[after] - known[after - 1])
    )
    spread = np.sqrt(
        np.where(ahead > 0, variance * ahead + doubt * ahead**2, variance * np.maximum(bridge, 0))
    )
    mean = np.interp(wanted, known, change) + drift * ahead
    bands = mean + special.ndtri(tails)[:, None] * spread
    if only_grows and (later := ahead > 0).any():
        shape = (drift * ahead[later] / spread[later]) ** 2
        bands[:, later] = (
            change[-1] + special.gammaincinv(shape, tails[:, None]) * drift * ahead[later] / shape
        )
    return np.vstack([mean, bands])


def _fit(name: str, test: Ageing, curve: Curve, _: str | None) -> Fitted:
    process = ProcessModel(
        test.units, name, power := time_power(curve), test.stresses, test.threshold
    )
    values, loglik = process.values(), process.region.peak.loglik
    return Fitted(
        life=process.life(),
        estimates=lambda confidence, x: {
            **process.parameters(confidence),
            "ttf_x": process.quantiles([x], confidence)[0],
            "mttf": process.derived(lambda life: life.mean(), confidence),
        },
        method=process.method,
        notes=cautions.on_process(test.units, power)
        + _on_cut_off(values, test.threshold)
        + _on_diffusion(process),
        counts_from_first_reading=power == 1,
        values=values,
        loglik=loglik,
        aic=aic(loglik, len(process.theta) - count_assumed(test.stresses)),
    )


def _on_diffusion(process: ProcessModel) -> list[str]:
    if not process.has_own_diffusion:
        return []
    return [
        warning(
            "the diffusion does not scale with stress as the drift does, so the life in use takes "
            "its own law, in the rows diffusion: ... If the scatter is the tester's noise and not "
            'the lasers\' wander, that life is too short: choose the model "drift".'
        )
    ]


def _on_cut_off(values: Mapping[str, float], threshold: float) -> list[str]:
    drift = values["drift"]
    if "drift_sd" in values and (
        values["drift_sd"] > drift / 3 or values["diffusion"] ** 2 > drift * threshold
    ):
        return [
            "The paths vary so much that mttf depends on the cut-off of life at 20 times "
            "threshold / drift."
        ]
    return []


def _forecaster(name: str, cell: Sequence[Loss], curve: Curve) -> Forecaster:
    return ProcessModel(cell, name, time_power(curve)).forecast


MODELS = tuple(
    Model(name, partial(_fit, name), partial(_forecaster, name), is_of_steps=True)
    for name in ("wiener", "random-drift", "gamma")
)
