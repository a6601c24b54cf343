"""Distributions in time itself: life = mu + sigma z, for a normal or a smallest extreme z.

A stress multiplies mu and sigma alike, so the location is ln(mu) and the one shape ln(sigma / mu).
Both put a share of the failures before time 0. Those units count as dead on arrival, in modules
too: to drop them would flatter the early life.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlrel import _checks
from xlrel._distributions._distribution import STRIDE, Distribution, Failures, Shapes, time_of
from xlrel._distributions._family import Family
from xlrel._distributions.lognormal import NORMAL
from xlrel._distributions.mixtures import Mixture
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._errors import InputError
from xlrel._inference.space import Range
from xlrel._lives.combined import Derived
from xlrel._lives.distributions import Lognormal
from xlrel._lives.life import Life
from xlrel._lives.text import form_of
from xlrel._lives.truncated_normal import TruncatedNormal
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats, exp_or_inf, log1mexp

# Lives are kept in log time, where this share of mu stands for time 0.
_AT_ONCE = 1e-12
# Shares before time 0 that move a 1% life noticeably, and that are a tenth of it.
_NOTED, _DOUBTED = 1e-4, 1e-3


@dataclass(frozen=True)
class _Gompertz(Life):
    """A smallest extreme life with mu = 1, among the units for which it is above 0."""

    sigma: float

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        aged = np.exp(y) / self.sigma
        grown = np.where(y < -600, y - math.log(self.sigma), aged + log1mexp(-aged))
        return grown - 1 / self.sigma

    def _log_hazard(self, y: Floats) -> Floats:
        return y + np.expm1(y) / self.sigma - math.log(self.sigma)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        grown = log_hazard + 1 / self.sigma
        return np.where(grown < -40, grown, np.log(np.logaddexp(0, grown))) + math.log(self.sigma)

    _log_time = _log_time_near


@dataclass(frozen=True)
class _InTime(Derived):
    mu: float
    sigma: float
    _family: ClassVar[Family]

    def __post_init__(self) -> None:
        _checks.positive("mu", self.mu)
        _checks.positive("sigma", self.sigma)

    def _equivalent(self) -> tuple[Life, float]:
        ratio = self.sigma / self.mu
        alive = TruncatedNormal(1.0, ratio) if self._family is NORMAL else _Gompertz(ratio)
        dead = _share_before_zero(self._family, ratio)
        return Mixture(Lognormal(_AT_ONCE, 1.0), alive, dead) if dead > 1e-30 else alive, self.mu


class Normal(_InTime):
    """The share failed is Phi((t - mu) / sigma). What lies before time 0 is dead on arrival."""

    _family = NORMAL


class SmallestExtreme(_InTime):
    """Survival is exp(-exp((t - mu) / sigma)). What lies before time 0 is dead on arrival."""

    _family = SMALLEST_EXTREME


def _share_before_zero(family: Family, ratio: float) -> float:
    return -math.expm1(family.survived(np.array(-1 / ratio))[0])


class _Fitted(Distribution):
    ranges, has_plateau = (Range(-11.0, 3.0, stride=STRIDE),), True

    def __init__(self, name: str, kind: type[_InTime]) -> None:
        self.name, self._kind, self.simpler = name, kind, kind._family
        self.no_maximum = f'these lives are too skewed for "{name}": choose "{self.simpler.name}"'

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        return self.simpler.exact(np.expm1(u) * np.exp(-shapes[0]))[0] + (u - shapes[0])

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        return self.simpler.survived(np.expm1(u) * np.exp(-shapes[0]))[0]

    def quantiles(self, log_sf: Floats, shapes: Shapes) -> Floats:
        return np.log(np.maximum(1 + self.simpler.quantiles(log_sf, shapes), _AT_ONCE))

    def life(self, location: float, shapes: Shapes) -> Life:
        return self._kind(time_of(location), time_of(location + shapes[0]))

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        return {"mu": exp_or_inf(location), "sigma": exp_or_inf(location + shapes[0])}

    def fixed(self, shape: float | None) -> dict[int, float]:
        if shape and shape >= 1:
            raise InputError(
                f'the shape of "{self.name}" is sigma / mu, and must be below 1, not {shape:g}',
                "shape",
            )
        return {0: math.log(shape)} if shape else {}

    def starts(self, failures: Failures, scale: float) -> list[list[float]]:
        """Match the slope at the location, or else the mean and the spread of the failures."""
        times = np.exp(np.minimum(failures.u, 50))
        return [[0, math.log(min(scale, 1))], [math.log(times.mean()), math.log(0.7)]]

    def notes(self, shapes: Shapes) -> list[str]:
        share = _share_before_zero(self.simpler, math.exp(shapes[0]))
        note = f"{share:.2%} of this distribution lies before time 0, and counts as dead on arrival"
        if share > _DOUBTED:
            return [warning(f'{note}: for early lives choose "{self.simpler.name}".')]
        return [f"{note}."] if share > _NOTED else []


FITTED = _Fitted("normal", Normal), _Fitted("sev", SmallestExtreme)
FORMS = {"normal": form_of(Normal, "mu sigma"), "sev": form_of(SmallestExtreme, "mu sigma")}
