"""The generalised gamma of Prentice, "A log gamma model and its maximum likelihood estimation".

With w = (ln t - mu) / sigma and a = 1 / q^2, a exp(q w) is gamma with shape a. It is lognormal at
q = 0 and Weibull at q = 1. The location is mu, and the shapes are ln(sigma) and q.
"""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._distributions._distribution import STRIDE, Distribution, Failures, Shapes, time_of
from xlrel._distributions.lognormal import NORMAL
from xlrel._inference.space import Range, real
from xlrel._lives.life import Life, NoMeanError, log_cumulative_hazard_of
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp
from xlrel._numerics.gamma import log_gamma_tails, stirling_error

# Below this q, SciPy's gamma functions lose digits, and Temme's series is good to 1e-10.
_NEARLY_NORMAL = 0.005
_MOST_Q = 12.0


def _signed_root(w: Floats, q: Floats | float) -> Floats:
    """Return r with r^2 / 2 = (exp(q w) - 1 - q w) / q^2, which is w at q = 0."""
    x = np.clip(q * w, -1e100, 600)
    series = 1 + x * (1 / 6 + x * (1 / 36 + x * (1 / 270 + x / 2592)))
    return w * np.where(np.abs(x) < 0.01, series, np.sqrt(2 * (np.expm1(x) - x)) / np.abs(x))


def _log_density(w: Floats, q: Floats | float) -> Floats:
    return -(_signed_root(w, q) ** 2) / 2 - (LOG_SQRT_2PI + stirling_error(np.square(q)))


def _log_tails(w: Floats, q: Floats | float) -> tuple[Floats, Floats]:
    """Return the logarithms of the shares below w and above it."""
    skew = np.where(np.abs(q) < _NEARLY_NORMAL, 1.0, q)
    log_shape = -2 * np.log(np.abs(skew))
    below, above = log_gamma_tails(log_shape, log_x=skew * w + log_shape)
    below, above = np.where(skew > 0, [below, above], [above, below])
    if (near := np.abs(q) < _NEARLY_NORMAL).any():
        z = _signed_root(w, q) + q / 3 * (1 - np.clip(q * w, -1, 1) / 12)
        below, above = np.where(near, special.log_ndtr([z, -z]), [below, above])
    return below, above


@dataclass(frozen=True)
class GeneralizedGamma(Life):
    """exp(q (ln t - mu) / sigma) / q^2 is gamma with shape 1 / q^2; at q = 0 it is lognormal."""

    mu: float
    sigma: float
    q: float

    def __post_init__(self) -> None:
        time_of(_checks.finite("mu", self.mu))
        _checks.positive("sigma", self.sigma)
        _checks.finite("q", self.q)

    def mean(self) -> float:
        """exp(mu) q^(2 sigma / q) Gamma(a + sigma / q) / Gamma(a), through Stirling's formula."""
        sigma, q, x = self.sigma, self.q, self.sigma * self.q
        if x <= -1:
            raise NoMeanError("the mean of this life is infinite unless sigma q is above -1")
        bend = ((1 + x) * math.log1p(x) - x) / x**2 if abs(x) > 1e-4 else 1 / 2 - x / 6 + x * x / 12
        rest = float(stirling_error(q * q / (1 + x)) - stirling_error(q * q))
        return math.exp(self.mu + sigma**2 * bend - math.log1p(x) / 2 + rest)

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return log_cumulative_hazard_of(*_log_tails((y - self.mu) / self.sigma, self.q))

    def _log_density(self, y: Floats) -> Floats:
        return _log_density((y - self.mu) / self.sigma, self.q) - math.log(self.sigma)

    def _log_hazard(self, y: Floats) -> Floats:
        # Far out, the density and the survival agree in all their digits: take the slope of ln H.
        log_spent, step = self._log_cumulative_hazard(y), 1e-4 * self._width()
        found = self._log_density(y) + np.exp(log_spent)
        if (late := log_spent > 12).any():
            rise = self._log_cumulative_hazard(y[late] + [[-step], [step]])
            found[late] = log_spent[late] + np.log((rise[1] - rise[0]) / (2 * step))
        return found

    def _log_rate_at_zero(self) -> float:
        """Near 0 the share failed goes as t^(1 / (sigma q))."""
        if self.sigma * self.q == 1:
            return float(self._log_density(np.array([self.mu - 600]))[0]) - (self.mu - 600)
        return math.copysign(math.inf, self.sigma * self.q - 1)

    def _width(self) -> float:
        return self.sigma / max(abs(self.q), 1)

    def _factored(self) -> tuple[Life, float]:
        return GeneralizedGamma(0.0, self.sigma, self.q), math.exp(self.mu)


class _Fitted(Distribution):
    name, simpler, shape_rows = "generalized-gamma", NORMAL, ("sigma",)
    ranges = Range(-11.0, 4.0, stride=STRIDE), Range(-_MOST_Q, _MOST_Q, stride=STRIDE)
    scales = MappingProxyType({"mu": real, "q": real})
    no_maximum = (
        "the data do not settle q: the likelihood grows as the lives come to end, or to start, at "
        'a sharp edge. Choose "lognormal" or "weibull"'
    )

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        return _log_density(u * np.exp(-shapes[0]), shapes[1]) - shapes[0]

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        below, above = _log_tails(u * np.exp(-shapes[0]), shapes[1])
        return np.where(below < above, log1mexp(below), above)

    def life(self, location: float, shapes: Shapes) -> Life:
        return GeneralizedGamma(location, math.exp(shapes[0]), float(shapes[1]))

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        return {"mu": location, "sigma": math.exp(shapes[0]), "q": float(shapes[1])}

    def fixed(self, shape: float | None) -> dict[int, float]:
        return {0: math.log(shape)} if shape else {}

    def starts(self, failures: Failures, scale: float) -> list[list[float]]:
        """Start near the lognormal, and at the Weibull with the same mean and variance."""
        return [[0, math.log(scale), 0.05], [0.45 * scale, math.log(0.78 * scale), 1]]

    def log_prior(self, shapes: Shapes) -> Floats:
        """The likelihood levels off for large q, so q is held loosely between 0 and 1."""
        return -(((shapes[1] - 0.5) / 1.5) ** 2) / 2


FITTED = (_Fitted(),)
FORMS = {"generalized_gamma": form_of(GeneralizedGamma, "mu sigma q")}
