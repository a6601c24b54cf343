"""The spread of life that a spread of aperture diameters causes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.distributions import Fixed
from xlrel._lives.life import Life, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.lots import ContinuousLots
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp

_WIDEST_SPREAD = 0.25
_TINY_DIAMETER = 1e-7


@dataclass(frozen=True)
class ApertureSpread(ContinuousLots):
    """Lots whose aperture D is normal: `life` holds at the mean, and goes as D^(2 exponent)."""

    diameter: float
    sd: float
    exponent: float

    def __post_init__(self) -> None:
        _checks.positive("mean", self.diameter)
        _checks.non_negative("exponent", self.exponent)
        if _checks.non_negative("sd", self.sd) > _WIDEST_SPREAD * self.diameter:
            raise InputError(
                f"sd ({self.sd:.6g}) must be at most a quarter of the mean ({self.diameter:.6g}), "
                "or the diameters cannot be normal"
            )

    def _factor(self) -> Life:
        spread, power = self.sd / self.diameter, 2 * self.exponent
        return _PowerOfNormal(spread, power) if spread * power > 1e-15 else Fixed(1.0)


@dataclass(frozen=True)
class _PowerOfNormal(Life):
    """D^power, where D is N(1, spread) and above 0."""

    spread: float
    power: float

    @property
    def _log_cut(self) -> float:
        return float(special.log_ndtr(-1 / self.spread))

    @property
    def _log_kept(self) -> float:
        return float(special.log_ndtr(1 / self.spread))

    @property
    def _log_density_at_zero(self) -> float:
        return -0.5 / self.spread**2 - LOG_SQRT_2PI - math.log(self.spread) - self._log_kept

    def _log_density(self, y: Floats) -> Floats:
        z = np.expm1(y / self.power) / self.spread
        constant = LOG_SQRT_2PI + math.log(self.spread * self.power) + self._log_kept
        return y / self.power - z * z / 2 - constant

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        z = np.expm1(y / self.power) / self.spread
        below = special.log_ndtr(z)
        log_cdf = np.where(
            y / self.power < math.log(_TINY_DIAMETER),
            self._log_density_at_zero + y / self.power,
            below + log1mexp(self._log_cut - below) - self._log_kept,
        )
        return log_cumulative_hazard_of(log_cdf, special.log_ndtr(-z) - self._log_kept)

    def _log_hazard(self, y: Floats) -> Floats:
        return self._log_density(y) + np.exp(self._log_cumulative_hazard(y))

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        log_cdf = log_cdf_of(log_hazard)
        early = special.ndtri_exp(np.logaddexp(log_cdf + self._log_kept, self._log_cut))
        late = -special.ndtri_exp(self._log_kept - np.exp(log_hazard))
        usual = np.log1p(self.spread * np.where(log_hazard < 0, early, late))
        tiny = log_cdf - self._log_density_at_zero
        return self.power * np.where(tiny < math.log(_TINY_DIAMETER), tiny, usual)

    _log_time = _log_time_near
