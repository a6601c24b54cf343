"""The life of paths that level off or run away, whose drift and size are jointly lognormal."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.distributions import normal_score
from xlrel._lives.life import Life, log_cumulative_hazard_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp

BENT_CURVES = ("saturating", "exponential")
LEAST_SIZE_SIGMA = 1e-7

_WIDEST_SIGMA = 20.0
_FARTHEST_SCORE = 12.0
_MOST_NODES = 2000
# In widths of the finest feature. The trapezoid rule is then exact to a float's precision.
_STEP = 0.7
_LONGEST_STEP = 0.25


class _Mixture(NamedTuple):
    """Lognormal lives of one shape, a life for each size."""

    log_weights: Floats
    log_medians: Floats
    sigma: float


@dataclass(frozen=True)
class MixedPath(Life):
    """When a path first reaches `threshold`, among the paths that ever do.

    With r = drift t / size, a "saturating" path is size (1 - exp(-r)), and an "exponential" one
    size (exp(r) - 1). `drift` and `size` are medians; their logarithms are normal across units,
    with the two sigmas and the `correlation`.
    """

    drift: float
    drift_sigma: float
    size: float
    size_sigma: float
    correlation: float
    threshold: float
    model: str

    def __post_init__(self) -> None:
        _checks.one_of("model", self.model, BENT_CURVES)
        for name in ("drift", "drift_sigma", "size", "size_sigma", "threshold"):
            _checks.positive(name, getattr(self, name))
        _checks.positive("threshold / drift", self.threshold / self.drift)
        if max(self.drift_sigma, self.size_sigma) > _WIDEST_SIGMA:
            raise InputError(f"drift_sigma and size_sigma must be at most {_WIDEST_SIGMA:g}")
        if not -1 < self.correlation < 1:
            raise InputError(f"correlation must lie between -1 and 1, not {self.correlation:.15g}")
        if not 1e-100 < self.size / self.threshold < 1e100:
            raise InputError("size must be within a factor of 1e100 of threshold")
        if self.model == "saturating" and self._log_size < -_FARTHEST_SCORE * self.size_sigma:
            raise InputError("no path reaches the threshold, since size lies far below it")

    def mean(self) -> float:
        log_weights, log_medians, sigma = self._mixture
        with np.errstate(over="ignore"):
            return float(np.exp(_log_sum(log_weights + log_medians) + sigma**2 / 2))

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        scores, log_weights = self._scores(y), self._mixture.log_weights
        log_cdf, log_sf = (_log_sum(log_weights + special.log_ndtr(z)) for z in (scores, -scores))
        return log_cumulative_hazard_of(log_cdf, log_sf)

    def _log_hazard(self, y: Floats) -> Floats:
        log_sf = _log_sum(self._mixture.log_weights + special.log_ndtr(-self._scores(y)))
        return self._log_density(y) - log_sf

    def _log_density(self, y: Floats) -> Floats:
        log_weights, _, sigma = self._mixture
        return _log_sum(log_weights - self._scores(y) ** 2 / 2) - LOG_SQRT_2PI - math.log(sigma)

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        _, log_medians, sigma = self._mixture
        score = normal_score(log_hazard)
        return log_medians.min() + sigma * (score - 1), log_medians.max() + sigma * (score + 1)

    def _width(self) -> float:
        return self._mixture.sigma

    def _is_composite(self) -> bool:
        return True

    def _scores(self, y: Floats) -> Floats:
        return (y[..., None] - self._mixture.log_medians) / self._mixture.sigma

    @property
    def _log_size(self) -> float:
        return math.log(self.size / self.threshold)

    @cached_property
    def _mixture(self) -> _Mixture:
        """Given its size, a path's life is lognormal. Sum over the sizes by the trapezoid rule."""
        first, last = self._ends()
        pilot, pilot_step = np.linspace(first, last, 100, retstep=True)
        score_slope, median_slope = (
            np.abs(np.diff(part)).max() / pilot_step for part in self._at_nodes(pilot)[:2]
        )
        # Blurring a life that is sharper than the nodes resolve adds under 0.1% to its spread.
        sigma = max(
            self.drift_sigma * math.sqrt(1 - self.correlation**2),
            median_slope * (last - first) / _MOST_NODES / _STEP,
        )
        step = min(_STEP / math.hypot(score_slope, median_slope / sigma), _LONGEST_STEP)
        nodes = np.linspace(first, last, math.ceil((last - first) / step) + 1)
        scores, log_medians, log_spacing = self._at_nodes(nodes)
        log_weights = log_spacing - scores**2 / 2
        return _Mixture(log_weights - _log_sum(log_weights), log_medians, sigma)

    def _ends(self) -> tuple[float, float]:
        """Return the first and last node.

        A node is ln(size / threshold). For saturating paths it is ln(r) at the crossing, in which
        the sizes that barely reach the threshold die away smoothly.
        """
        reach = _FARTHEST_SCORE * max(self.size_sigma, LEAST_SIZE_SIGMA)
        if self.model == "exponential":
            return self._log_size - reach, self._log_size + reach
        largest = self._log_size + math.hypot(reach, min(self._log_size, 0))
        smallest = max(self._log_size - reach, largest * 1e-32)
        first, last = np.log(-log1mexp(-np.array([largest, smallest])))
        return float(first), float(last)

    def _at_nodes(self, nodes: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the size's normal score, the log median life, and ln(d ln(size) / d node)."""
        if self.model == "exponential":
            log_size, log_spacing = nodes, np.zeros(len(nodes))
            log_crossing = np.log(np.logaddexp(0, -nodes))
        else:
            log_size, log_crossing = -log1mexp(-np.exp(nodes)), nodes
            log_spacing = nodes - np.exp(nodes) + log_size
        scores = (log_size - self._log_size) / max(self.size_sigma, LEAST_SIZE_SIGMA)
        log_straight = math.log(self.threshold / self.drift)
        faster = self.correlation * self.drift_sigma * scores
        return scores, log_straight - faster + log_size + log_crossing, log_spacing


def _log_sum(logs: Floats) -> Floats:
    peak = logs.max(axis=-1, initial=-1e300)
    return np.log(np.exp(logs - peak[..., None]).sum(axis=-1)) + peak
