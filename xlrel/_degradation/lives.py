"""Lives of a loss that at time t has mean drift t and variance diffusion^2 t."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.combined import Derived
from xlrel._lives.distributions import Fixed, NormalScoreLife, Weibull, normal_score
from xlrel._lives.life import Life, Lot, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.series import Series
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp
from xlrel._numerics.gamma import log_gamma_tails

KNOWN_MODELS = ("normal-poisson", "wiener")


def _check_process(drift: float, diffusion: float, threshold: float) -> None:
    for name, size in (("drift", drift), ("threshold", threshold)):
        if _checks.finite(name, size) <= 0:
            raise InputError(
                f"{name} must be above 0, not {size:.15g}: give a size, also if readings fall"
            )
    _checks.non_negative("diffusion", diffusion)
    _checks.positive("threshold / drift", threshold / drift)


def _shape(drift: float, diffusion: float, threshold: float) -> float:
    """Return the diffusion in units where the mean path meets a threshold of 1 at time 1."""
    return diffusion / math.sqrt(drift) / math.sqrt(threshold)


@dataclass(frozen=True)
class Degradation(Derived):
    """The life to a loss of `threshold`.

    "normal-poisson" asks where the path is at time t (Chao, Ma and Zhang, Acta Optica Sinica 30
    (2010) 3044). "wiener" asks when it first crosses, and so also counts paths that came back.
    """

    drift: float
    diffusion: float
    threshold: float
    model: str = "normal-poisson"

    def __post_init__(self) -> None:
        _checks.one_of("model", self.model, KNOWN_MODELS)
        _check_process(self.drift, self.diffusion, self.threshold)

    def _equivalent(self) -> tuple[Life, float]:
        shape = _shape(self.drift, self.diffusion, self.threshold)
        kind = NormalPoisson if self.model == "normal-poisson" else FirstPassage
        return kind(shape) if shape > 1e-18 else Fixed(1.0), self.threshold / self.drift


@dataclass(frozen=True)
class NormalPoisson(NormalScoreLife):
    """The Birnbaum-Saunders life. The mean path meets the threshold at time 1."""

    shape: float

    def mean(self) -> float:
        return 1 + self.shape * self.shape / 2

    def _score(self, y: Floats) -> Floats:
        return 2 / self.shape * np.sinh(y / 2)

    def _log_score_slope(self, y: Floats) -> Floats:
        return np.logaddexp(y / 2, -y / 2) - np.log(2 * self.shape)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return 2 * np.arcsinh(self.shape * normal_score(log_hazard) / 2)

    _log_time = _log_time_near


@dataclass(frozen=True)
class FirstPassage(Life):
    """When a Wiener path first reaches 1, if its drift is N(1, spread) and its diffusion `shape`.

    Without a spread this is the inverse Gaussian life.
    """

    shape: float
    spread: float = 0.0

    def mean(self) -> float:
        return math.inf if self.spread else 1.0

    def _has_survivors(self) -> bool:
        return self.spread > 0

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        """The share failed lies between Phi(score) and twice that."""
        z = np.array(
            [special.ndtri_exp(log_cdf_of(log_hazard) - 0.7), normal_score(log_hazard) + 0.01]
        )
        a, b = (z * self.spread) ** 2, (z * self.shape) ** 2
        larger = 1 + b / 2 + np.sqrt(a + b + b * b / 4)
        lower, upper = np.where(
            z < 0, -np.log(larger), np.where(a < 1, np.log(larger / (1 - a)), 700)
        )
        return lower, upper

    def _width(self) -> float:
        return min(math.hypot(self.shape, self.spread) / 2, 0.5)

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        score, mirrored = self._scores(y)
        # The paths that crossed and came back, written so that nothing overflows.
        returned = -0.5 * score**2 + np.log(special.erfcx(mirrored / np.sqrt(2)) / 2)
        below = special.log_ndtr(-score)
        log_sf = np.where(
            score > 0,
            -0.5 * score**2 + self._log_scaled_sf(score, mirrored),
            below + log1mexp(returned - below),
        )
        return log_cumulative_hazard_of(np.logaddexp(special.log_ndtr(score), returned), log_sf)

    def _log_hazard(self, y: Floats) -> Floats:
        score, mirrored = self._scores(y)
        late = self._log_scaled_density(y) - self._log_scaled_sf(score, mirrored)
        early = self._log_density(y) + np.exp(self._log_cumulative_hazard(y))
        return np.where(score > 0, late, early)

    def _log_density(self, y: Floats) -> Floats:
        return self._log_scaled_density(y) - 0.5 * self._scores(y)[0] ** 2

    def _scores(self, y: Floats) -> tuple[Floats, Floats]:
        scatter = self._scatter(y)
        lift = 2 * (self.spread / self.shape) ** 2 * np.exp(y / 2)
        return 2 * np.sinh(y / 2) / scatter, (2 * np.cosh(y / 2) + lift) / scatter

    def _scatter(self, y: Floats) -> Floats:
        """Return the standard deviation of the path at t, over the root of t."""
        return np.hypot(self.shape, self.spread * np.exp(y / 2))

    def _log_scaled_density(self, y: Floats) -> Floats:
        return -y / 2 - np.log(self._scatter(y)) - LOG_SQRT_2PI

    @staticmethod
    def _log_scaled_sf(score: Floats, mirrored: Floats) -> Floats:
        gap = special.erfcx(score / np.sqrt(2)) - special.erfcx(mirrored / np.sqrt(2))
        return np.log(np.maximum(gap, 0) / 2)


class _CutOff(Series):
    def mean(self) -> float:
        return self.moment(1.0)

    def moment(self, order: float) -> float:
        """Integrate on a grid that is finest near 1, since bounds need many such means."""
        width = self.parts[0]._width()
        u = np.linspace(math.asinh(-40 / width), math.asinh(3.5 / width), 900)
        y = width * np.sinh(u)
        with np.errstate(all="ignore"):
            heights = np.exp(order * y + self._log_density(y)) * width * np.cosh(u)
        return float(heights.sum() * (u[1] - u[0]))

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        passage, end = self.parts
        lower = np.minimum(passage._bracket(log_hazard - 0.7)[0], end._log_time(log_hazard - 0.7))
        return lower, np.minimum(passage._bracket(log_hazard)[1], end._log_time(log_hazard + 0.01))


@dataclass(frozen=True)
class RandomDrift(Derived):
    """The first passage of a Wiener path whose drift is normal across units.

    A few such units would drift the wrong way for ever, and the mean would be infinite. So lives
    are cut off at about 20 times threshold / drift, which changes nothing up to 4 times that.
    """

    drift: float
    drift_sd: float
    diffusion: float
    threshold: float

    def __post_init__(self) -> None:
        _check_process(self.drift, _checks.positive("diffusion", self.diffusion), self.threshold)
        _checks.non_negative("drift_sd", self.drift_sd)

    def _equivalent(self) -> tuple[Life, float]:
        shape = _shape(self.drift, self.diffusion, self.threshold)
        passage = FirstPassage(shape, self.drift_sd / self.drift)
        return _CutOff((passage, Weibull(20.0, 12.0))), self.threshold / self.drift


@dataclass(frozen=True)
class GammaProcess(Life):
    """The life of a loss that only grows, with mean drift t and variance diffusion^2 t."""

    drift: float
    diffusion: float
    threshold: float

    def __post_init__(self) -> None:
        _check_process(self.drift, _checks.positive("diffusion", self.diffusion), self.threshold)

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        ratio = self.drift / self.diffusion
        limit = ratio * (self.threshold / self.diffusion)
        log_sf, log_cdf = log_gamma_tails(y + 2 * np.log(ratio), np.log(limit))
        return log_cumulative_hazard_of(log_cdf, log_sf)

    def _log_rate_at_zero(self) -> float:
        """A single jump can pass the threshold at once."""
        y = np.array([math.log(self.threshold / self.drift) - 1000])
        with np.errstate(all="ignore"):
            return float((self._log_cumulative_hazard(y) - y)[0])

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        """Early on, the share failed falls only as fast as t."""
        lower, upper = super()._bracket(log_hazard)
        return lower + np.minimum(log_hazard, 0), upper

    def _log_hazard(self, y: Floats) -> Floats:
        """The slope in the gamma function's first argument has no closed form."""
        step = self._width() / 50
        around = self._log_cumulative_hazard(y[..., None] + step * np.arange(-3, 4))
        slope = around @ np.array([-1, 9, -45, 0, 45, -9, 1]) / (60 * step)
        return np.where(around[..., 0] == -np.inf, -np.inf, around[..., 3] + np.log(slope))

    def _width(self) -> float:
        return min(_shape(self.drift, self.diffusion, self.threshold), 0.5)

    def _is_composite(self) -> bool:
        return True


@dataclass(frozen=True)
class TimePower(Life):
    """The life t for which t^power has the distribution `life`."""

    life: Life
    power: float

    def __post_init__(self) -> None:
        _checks.positive("power", self.power)

    def mean(self) -> float:
        unit, factor = self.life._factored()
        if isinstance(unit, _CutOff):
            return unit.moment(1 / self.power) * factor ** (1 / self.power)
        return super().mean()

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return self.life._log_cumulative_hazard(self.power * y)

    def _log_hazard(self, y: Floats) -> Floats:
        return self.life._log_hazard(self.power * y) + math.log(self.power)

    def _log_rate_at_zero(self) -> float:
        """Near 0 the cumulative hazard is a power of t, or steeper than any."""
        y = np.array([-100.0, -50.0]) / self.power
        with np.errstate(all="ignore"):
            earlier, later = (self._log_cumulative_hazard(y) - y).tolist()
        if abs(later - earlier) < 1e-8:
            return earlier
        return math.inf if earlier > later else -math.inf

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return self.life._log_time_near(log_hazard) / self.power

    def _log_time(self, log_hazard: Floats) -> Floats:
        return self.life._log_time(log_hazard) / self.power

    def _width(self) -> float:
        return self.life._width() / self.power

    def _is_composite(self) -> bool:
        return self.life._is_composite()

    def _has_survivors(self) -> bool:
        return self.life._has_survivors()

    def _to_depth(self, depth: float) -> Life:
        return TimePower(self.life._to_depth(depth), self.power)

    def _lots(self, step: float) -> list[Lot]:
        return [
            Lot(lot.weight, TimePower(lot.life, self.power), lot.shift / self.power)
            for lot in self.life._lots(step * self.power)
        ]
