"""The gamma distribution. Its location is ln(mean life), and its one shape is ln(shape)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._distributions._distribution import STRIDE, Distribution, Failures, Shapes, time_of
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._inference.space import Range
from xlrel._lives.life import Life, log_cumulative_hazard_of
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, exp_or_inf
from xlrel._numerics.gamma import log_gamma_tails, stirling_error


def _log_density(u: Floats, shape: Floats | float) -> Floats:
    """Return the log density of u = ln(life / mean)."""
    if np.max(shape) < 100:
        return shape * (1 + u - np.exp(u)) + (shape * (np.log(shape) - 1) - special.gammaln(shape))
    constant = np.log(shape) / 2 - LOG_SQRT_2PI - stirling_error(1 / shape)
    return shape * (u - np.expm1(u)) + constant


@dataclass(frozen=True)
class Gamma(Life):
    """The density goes as t^(shape - 1) exp(-t / scale), and the mean is shape times scale."""

    scale: float
    shape: float

    def __post_init__(self) -> None:
        _checks.positive("scale", self.scale)
        _checks.positive("shape", self.shape)

    def mean(self) -> float:
        return self.scale * self.shape

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        tails = log_gamma_tails(math.log(self.shape), y - math.log(self.scale))
        return log_cumulative_hazard_of(*tails)

    def _log_density(self, y: Floats) -> Floats:
        return _log_density(y - math.log(self.mean()), self.shape)

    def _log_hazard(self, y: Floats) -> Floats:
        log_x = y - math.log(self.scale)
        # Far out, the density and the survival agree in all their digits.
        late = log_x + np.log1p((1 - self.shape) * np.exp(-log_x))
        is_late = log_x > 12 + max(math.log(self.shape), 0)
        return np.where(
            is_late, late, self._log_density(y) + np.exp(self._log_cumulative_hazard(y))
        )

    def _log_rate_at_zero(self) -> float:
        if self.shape == 1:
            return -math.log(self.scale)
        return math.copysign(math.inf, 1 - self.shape)

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        """The share failed lies below its leading term, and the survival below Chernoff's bound."""
        shape, start = self.shape, math.log(self.scale)
        early = (np.minimum(log_hazard, 0) - 1 + special.gammaln(shape + 1)) / shape
        return start + early, start + np.log(2 * (np.exp(log_hazard) + shape))

    def _width(self) -> float:
        return min(self.shape**-0.5, 1.0)

    def _factored(self) -> tuple[Life, float]:
        return Gamma(1 / self.shape, self.shape), self.mean()


class _Gamma(Distribution):
    name, simpler, shape_rows = "gamma", SMALLEST_EXTREME, ("shape",)
    ranges = (Range(-6.0, 19.0, stride=STRIDE),)
    no_maximum = 'the data do not settle a gamma shape: fix the shape, or choose "weibull"'

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        return _log_density(u, np.exp(shapes[0]))

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        x = np.exp(u + shapes[0])
        shape = np.full(x.shape, np.exp(shapes[0]))
        found, late = np.empty(x.shape), x > shape + 1
        found[~late] = np.log1p(-special.gammainc(shape[~late], x[~late]))
        found[late] = np.log(special.gammaincc(shape[late], x[late]))
        return found

    def life(self, location: float, shapes: Shapes) -> Life:
        return Gamma(time_of(location - shapes[0]), math.exp(shapes[0]))

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        return {"scale": exp_or_inf(location - shapes[0]), "shape": math.exp(shapes[0])}

    def fixed(self, shape: float | None) -> dict[int, float]:
        return {0: math.log(shape)} if shape else {}

    def starts(self, failures: Failures, scale: float) -> list[list[float]]:
        """Match the Weibull's mean and variance."""
        log_mean = math.lgamma(1 + scale)
        if scale > 1:
            return [[log_mean, -1.2 * math.log(scale)]]
        spread = math.expm1(math.lgamma(1 + 2 * scale) - 2 * log_mean)
        return [[log_mean, -math.log(max(spread, 1e-8))]]


FITTED = (_Gamma(),)
FORMS = {"gamma": form_of(Gamma, "scale shape")}
