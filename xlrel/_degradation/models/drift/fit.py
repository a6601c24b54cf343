"""The fit of the drift model, and its plausible models as lives."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrel import _tuning as tuning
from xlrel._degradation.curves import Curve
from xlrel._degradation.models.drift.likelihood import (
    SMALL_OWN_BEND,
    Anchor,
    Curves,
    DriftLikelihood,
    Scatter,
    Solved,
)
from xlrel._degradation.models.drift.readings import Readings
from xlrel._degradation.paths import Loss
from xlrel._distributions import Distribution
from xlrel._errors import NoEstimateError
from xlrel._inference.maximum import by_rows, maxima
from xlrel._inference.posterior import posterior_draws
from xlrel._inference.space import Range, Space
from xlrel._model.clocks import SteppedClock
from xlrel._model.data import LifeData
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._model.modes import FittedMode, Mode
from xlrel._numerics.arrays import Floats
from xlrel._stress import are_free, are_uncertain, assumed, inverse_sds, log_prior, measured

# Each curve's power and bend; None is fitted.
_FORMS: dict[Curve, tuple[float | None, float | None]] = {
    None: (None, None),
    "line": (1.0, 0.0),
    "proportional": (1.0, 0.0),
    "root": (0.5, 0.0),
    "power": (None, 0.0),
    "exponential": (1.0, None),
    "saturating": (1.0, None),
}
# The scatter and the parameters are fitted in turn so many times.
_ROUNDS, _SCATTER_STEPS = 4, 4
# A settling of so many thresholds calls for a second search, which must gain so much likelihood.
_SUSPECT_SETTLING, _CLEARLY_LIKELIER = 0.1, 3.0
# Paths that level off short of the threshold are not trusted to: they count as reaching 99% of
# their level there.
_FLATTEST_BEND = -0.99
# Beyond this power of time, or its inverse, a path is a step, and its likelihood overflows.
_STEEPEST_POWER = 10.0
# Markov chains do not move smoothly with the data, so they step in only below this effective share.
_FEW_DRAWS = 0.02
# The prior of a coefficient falls away beyond this ln(factor) across the levels on test.
_USUAL_LOG_FACTOR = 5.0
# Draws times readings that take about a second.
_MOST_WEIGHED = 2e6
# In standard errors. Finer ones would follow rounding, and differ between machines.
_DIFFERENCE = 0.03
_LEVEL, _LOG_SCALE, _POWER, _BEND, _LOTS, _COEFFICIENTS = range(6)


class _Values(NamedTuple):
    """`level` is the ln(amplitude) of a middling unit at the `log_age` in use of the readings."""

    level: Floats
    log_age: Floats
    coefficients: Floats
    last_ages: Floats
    curves: Curves


class DriftFit:
    """Its parameters are those that the readings show, and not the life far beyond them.

    They are the level, ln(scale), the power and the bend on scales with normal priors, the lots'
    spread as ln(asinh(spread / fine)), and each coefficient's departure.
    """

    def __init__(self, readings: Readings, model: Mode[Distribution], curve: Curve) -> None:
        self.readings, self.model, self._family = readings, model, model.population.simpler
        self.curve = curve
        is_named = curve is None or isinstance(curve, str)
        self._power, self._bend = _FORMS[curve] if is_named else (float(curve or 1), 0.0)
        self._known_scale, stresses = self._family.scale_of(model.shape), model.stresses
        of_curve = [not self._known_scale, self._power is None, self._bend is None]
        self._free = np.array([True, *of_curve, readings.lots.any(), *are_uncertain(stresses)])
        # A steady stress shows in the amplitudes, as its coefficient times the power.
        self._on_amplitude = are_free(stresses) & (not isinstance(readings.clock, SteppedClock))
        self._spans = np.ptp(readings.clock.seen_shifts, axis=1) + 1e-300
        most = _USUAL_LOG_FACTOR / self._spans
        is_heat = [stress.is_temperature for stress in stresses]
        self._usual = np.where(is_heat, np.minimum(most, tuning.USUAL_EA), most)
        with np.errstate(all="ignore"):
            self._climb(*self._start())
            if max(self.likelihood.scatter[2:4]) > _SUSPECT_SETTLING and any(of_curve[1:]):
                self._try_curve_first()

    def without_creep(self, creep: float) -> "DriftFit":
        """Return the fit of the readings as they would be without such a creep of the tester."""
        other = object.__new__(DriftFit)
        vars(other).update(
            {k: v for k, v in vars(self).items() if k not in ("solved", "mode", "clearness")}
        )
        other.readings = self.readings.with_creep(creep)
        with np.errstate(all="ignore"):
            theta, likelihood = other._start()
            likelihood = DriftLikelihood(
                other.readings, self._family, self.likelihood.scatter, likelihood.anchor
            )
            other._climb(theta, likelihood, 2)
        return other

    @cached_property
    def solved(self) -> Solved:
        with np.errstate(all="ignore"):
            return self.likelihood.solved(self._values(self._peak.theta[None]).curves, 4)

    @property
    def curves(self) -> Curves:
        return self._values(self._peak.theta[None]).curves

    @property
    def log_ages(self) -> Floats:
        """Return ln(age in use) by unit and read point."""
        return self._log_ages(self.mode.coefficients[None])[:, 0]

    @cached_property
    def clearness(self) -> float:
        """Return by how many standard errors the drift stands out, by the likelihood ratio."""
        curves = self.curves
        with np.errstate(all="ignore"):
            none = self.likelihood(curves._replace(location=curves.location - 30))
            return math.sqrt(2 * max(float(np.nan_to_num(self.likelihood(curves) - none)[0]), 0))

    def late_power(self, drift: float) -> tuple[float, float]:
        """Return the slope of ln(drift) in ln(time) at that drift, and its standard error."""
        theta, axes = self._peak.theta, self._peak.axes
        curves = self._values(np.vstack([theta, theta + axes.T / 100])).curves
        reached = np.maximum(curves.bend * drift, _FLATTEST_BEND) + 1e-12
        slopes = curves.power * (1 + reached) * np.log1p(reached) / reached
        return float(slopes[0]), 100 * float(np.linalg.norm(slopes[1:] - slopes[0])) + 1e-12

    @property
    def settling(self) -> float:
        """Return the mean early loss, in thresholds."""
        return self.likelihood.mean_settling(self.solved)

    @cached_property
    def mode(self) -> FittedMode:
        """Return the likeliest model. Its data have the median of what each unit's life may be."""
        found = self._as_draws(self._values(self._peak.theta[None]), np.ones(1))
        natural = np.array([*found.location, *found.coefficients[:, 0], *np.log(found.scale)])
        lives = np.exp((self.solved.chances[..., 0] * self._log_lives()).sum(axis=0))
        spread = float(found.lot_spread[0]) if self.readings.lots.any() else None
        data = self._lives(lives, np.arange(len(lives)), np.ones(len(lives)))
        return FittedMode.of(
            self.model, data=data, natural=natural, scale=float(found.scale[0]), lot_spread=spread
        )

    def filled_in(self) -> LifeData:
        """Return every life that each unit may have, with its chance and in a middling lot."""
        shifts = self.lot_shifts()[self.readings.lots]
        node, unit = (self.solved.chances[..., 0] > 1e-3).nonzero()
        lives = np.exp(self._log_lives() - shifts)[node, unit]
        return self._lives(lives, unit, self.solved.chances[node, unit, 0])

    def median_paths(self) -> list[Loss]:
        """Return for each unit the path that the model gives a middling one in its place."""
        curves, readings, aged = self.curves, self.readings, len(self.readings.units)
        level = curves.location - curves.scale * self._family.z_mean
        y, bend = np.exp(level + curves.power * curves.log_ages[:, 0]), curves.bend + 1e-12
        losses = np.expm1(np.minimum(bend * y, 30)) / bend
        losses += self.settling * self.likelihood.settling[:aged, :, 1]
        changes = (losses - losses[:, :1]) * readings.per_loss
        times = readings.elapsed * max(unit.elapsed[-1] for unit in readings.units)
        return [
            replace(unit, times=own, change=change * np.sign(unit.per_change))
            for unit, own, change in zip(readings.units, times, changes, strict=False)
        ]

    def lot_shifts(self) -> Floats:
        curves, count = self.curves, self.readings.lots.max() + 1
        return curves.lot_spread / curves.power * self.solved.shared[0, -count:]

    def draws(self, count: int, skipped: int) -> tuple[Draws, Curves]:
        peak, errors = self._peak, self._space.errors
        covariance = peak.axes @ peak.axes.T if peak.is_proper else np.diag(errors**2)
        # Many units leave a posterior that is all but normal, and are slow to weigh.
        weighed = min(count, max(int(_MOST_WEIGHED / self.readings.losses.size), 128))
        with np.errstate(all="ignore"):
            theta, weight = posterior_draws(
                self._log_density, peak.theta, covariance, weighed, skipped, 8, _FEW_DRAWS
            )
            theta[weight == 0] = peak.theta
            values, again = self._values(theta), np.arange(count) % weighed
            # Each unit's ages under each model would take much room, and no life needs them.
            curves = Curves._make(own[again] if own.ndim == 1 else own[:0] for own in values.curves)
            level, log_age, coefficients = (own[again] for own in values[:3])
            values = _Values(level, log_age, coefficients, np.empty(0), curves)
            return self._as_draws(values, weight[again]), curves

    def _start(self) -> tuple[Floats, DriftLikelihood]:
        """Start from a line through each unit, and a regression of their logarithms."""
        readings, aged, stresses = self.readings, len(self.readings.units), self.model.stresses
        counts, losses, power = readings.counts[:aged], readings.losses[:aged], self._power or 1.0
        log_ages = self._log_ages(assumed(stresses)[None])[:, 0]
        growth = np.exp(power * (log_ages - log_ages[:, -1:]))
        centred = growth - np.average(growth, 1, counts, keepdims=True)
        sureness = (counts * centred**2).sum(axis=1) + 1e-12
        seen = (counts * centred * losses).sum(axis=1) / sureness
        misses = losses - np.average(losses, 1, counts, keepdims=True) - seen[:, None] * centred
        noise = math.sqrt((counts * misses**2).sum() / max((counts > 0).sum() - 2 * aged, 1))
        noise += 1e-3 * float(np.abs(losses).max()) + 1e-9
        amplitudes = np.hypot(np.maximum(seen, 0), noise / np.sqrt(sureness) / 2)
        self._weights = weights = 1 / (0.25 + noise**2 / sureness / amplitudes**2)
        self._weights = weights / weights.sum()
        shifts = readings.clock.last_shifts.reshape(len(stresses), aged, losses.shape[1])[..., -1]
        design = np.vstack([np.ones(aged), -shifts + (shifts @ self._weights)[:, None]])
        design = design[[True, *self._on_amplitude]] * np.sqrt(weights)
        logs = np.log(amplitudes) - power * (log_ages[:, -1] - self._weights @ log_ages[:, -1])
        line = np.linalg.lstsq(design.T, logs * np.sqrt(weights), rcond=None)[0]
        scale = max(
            math.sqrt(np.sum((logs * np.sqrt(weights) - line @ design) ** 2) / weights.sum()), 0.05
        )
        every = np.zeros(len(self._free))
        every[:2], every[_COEFFICIENTS:] = (
            (line[0], math.log(scale)),
            are_free(stresses) * self._usual / 2,
        )
        every[_COEFFICIENTS:][self._on_amplitude] = line[1:]
        self._fine_spread = scale * math.sqrt((readings.lots.max() + 1) / aged)
        error, spans = aged**-0.5, np.maximum(self._spans, inverse_sds(stresses))
        errors = np.array(
            [max(scale, 0.3) * error, error, 0.3, 0.5, 0.5, *(2 * scale * error / spans)]
        )
        ranges = [Range(stride=own) for own in (2, 1, 1, 1, 1, *2 / spans)]
        self._space = Space(
            [ranges[at] for at in self._free.nonzero()[0].tolist()], errors[self._free]
        )
        anchor = Anchor(amplitudes[:, None] * growth, log_ages - log_ages[:, -1:])
        scatter = Scatter(noise, noise / 3, noise, noise / 3, SMALL_OWN_BEND)
        return every[self._free], DriftLikelihood(readings, self._family, scatter, anchor)

    def _climb(
        self,
        theta: Floats,
        likelihood: DriftLikelihood,
        rounds: int = _ROUNDS,
        steps: int = _SCATTER_STEPS,
    ) -> None:
        axes = None
        for left in reversed(range(rounds)):
            for _ in range(steps):
                likelihood = likelihood.refined(self._values(theta[None]).curves)
            self.likelihood = likelihood
            self._detectable = (
                float(np.sum(likelihood.solved(self._values(theta[None]).curves, 1).precision))
                ** -0.5
            )
            density, gain = by_rows(self._log_density), 1e-2 if left else 1e-5
            (self._peak,) = maxima(density, theta, self._space, axes, gain, _DIFFERENCE)
            theta, axes = self._peak.theta, self._peak.axes[None] if self._peak.is_proper else None
        if not math.isfinite(self._peak.loglik):
            raise NoEstimateError("the readings do not settle a drift: check their curve", "curve")

    def _try_curve_first(self) -> None:
        """A large settling may only stand in for a bent path, from which the search started far."""
        before, height = dict(vars(self)), self._peak.loglik + self.likelihood.log_constant
        theta, likelihood = self._start()
        for _ in range(_ROUNDS):
            small = likelihood.scatter._replace(settling=1e-6, own_settling=1e-6)
            likelihood = DriftLikelihood(self.readings, self._family, small, likelihood.anchor)
            with suppress(NoEstimateError):
                self._climb(theta, likelihood, 1, 1)
            theta, likelihood = self._peak.theta, self.likelihood
        with suppress(NoEstimateError):
            self._climb(theta, likelihood)
        if not self._peak.loglik + self.likelihood.log_constant > height + _CLEARLY_LIKELIER:
            vars(self).update(before)

    def _log_ages(self, coefficients: Floats) -> Floats:
        """Return ln(age in use) by unit, model and read point."""
        flat = self.readings.clock.log_ages(coefficients) + 0 * coefficients[:, :1].sum(
            1, keepdims=True
        )
        return (
            np.maximum(flat, -600)
            .reshape(len(coefficients), len(self.readings.units), -1)
            .swapaxes(0, 1)
        )

    def _every(self, theta: Floats) -> Floats:
        every = np.zeros((len(self._free), len(theta)))
        every[self._free] = theta.T
        return every

    def _values(self, theta: Floats) -> _Values:
        every, ones = self._every(theta), np.ones(len(theta))
        power = (
            self._power * ones
            if self._power
            else np.exp(tuning.USUAL_POWER_CHANGE * np.sinh(every[_POWER]))
        )
        bend = tuning.USUAL_BEND * np.sinh(every[_BEND])
        scale = self._known_scale * power if self._known_scale else np.exp(every[_LOG_SCALE])
        spread = self._fine_spread * np.sinh(np.exp(every[_LOTS])) * self._free[_LOTS]
        departures = every[_COEFFICIENTS:].T / np.where(self._on_amplitude, power[:, None], 1)
        log_ages = self._log_ages(coefficients := assumed(self.model.stresses) + departures)
        last = log_ages[..., -1]
        location = every[_LEVEL] + power * (last - (log_age := self._weights @ last))
        curves = Curves(location, scale, power, bend, spread, log_ages - last[..., None])
        return _Values(every[_LEVEL], log_age, coefficients, last, curves)

    def _log_density(self, theta: Floats) -> Floats:
        every, values, stresses = self._every(theta), self._values(theta), self.model.stresses
        # Flat in the amplitude below what can be seen, and in its logarithm above.
        logs = -np.logaddexp(0, math.log(self._detectable) - values.level)
        logs += (
            log_prior(stresses, values.coefficients) - (every[[_POWER, _BEND]] ** 2).sum(axis=0) / 2
        )
        low, high = np.log([tuning.NARROWEST_SCALE, tuning.USUAL_SCALE])
        logs -= (every[_LOG_SCALE] - np.clip(every[_LOG_SCALE], low, high)) ** 2
        shares = (values.coefficients / self._usual)[:, are_free(stresses)]
        logs -= ((shares - np.clip(shares, -0.2, 1)) ** 2).sum(axis=1) / (2 * 0.4**2)
        logs += np.where(values.curves.lot_spread < tuning.WIDEST_LOT_SPREAD, every[_LOTS], -np.inf)
        logs += self.likelihood(values.curves)
        logs[np.abs(np.log(values.curves.power)) > math.log(_STEEPEST_POWER)] = -np.inf
        return np.where(np.isfinite(logs), logs, -np.inf)

    def _log_end(self, curves: Curves) -> Floats:
        """Return the ln(y) at which the drift, on top of any settling, reaches the threshold."""
        left = 1 - min(max(self.settling, 0), 0.9)
        reached = np.maximum(curves.bend * left, _FLATTEST_BEND) + 1e-12
        return np.log(left * np.log1p(reached) / reached)

    def _as_draws(self, values: _Values, weight: Floats) -> Draws:
        curves, log_rise = values.curves, self._log_end(values.curves) - values.level
        # Units that differ in their bend go on to differ more, beyond the end of the test.
        extra = self.likelihood.scatter.own_bend * np.maximum(log_rise, 0) * (not self._known_scale)
        scale = (
            np.hypot(curves.scale, extra / curves.power / math.sqrt(self._family.z_variance))
            / curves.power
        )
        location = np.clip(values.log_age + log_rise / curves.power, -600, 600)
        names = sorted({unit.path.lot for unit in self.readings.units})
        lots = dict(zip(names, self.lot_shifts().tolist(), strict=True)) if names[1:] else {}
        shapes = DrawnShapes.of_scales(self._family, np.minimum(scale, tuning.WIDEST_SCALE))
        return Draws(
            shapes, location, values.coefficients.T, curves.lot_spread / curves.power, weight, lots
        )

    def _log_lives(self) -> Floats:
        """Return each unit's ln(life on test) at each node. Under steps it is the life in use."""
        values = self._values(self._peak.theta[None])
        curves, clock = values.curves, self.readings.clock
        ages = values.last_ages[:, 0]
        if not isinstance(clock, SteppedClock):
            ages = self._log_ages(0 * values.coefficients)[:, 0, -1]
        return np.minimum(
            ages + (self._log_end(curves) - self.solved.nodes[..., 0]) / curves.power, 600
        )

    def _lives(self, lives: Floats, units: np.typing.NDArray[np.intp], counts: Floats) -> LifeData:
        paths, in_use = (
            [self.readings.units[unit].path for unit in units],
            isinstance(self.readings.clock, SteppedClock),
        )
        levels = {
            stress.name: [stress.use if in_use else path.levels[stress.name] for path in paths]
            for stress in measured(self.model.stresses)
        }
        lots = [path.lot for path in paths] if self.readings.lots.any() else None
        return LifeData(lives, lives, counts, levels=levels, lots=lots)
