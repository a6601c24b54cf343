"""Lives of a loss that at time t is normal, with mean drift t and variance diffusion^2 t."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.combined import Derived
from xlrel._lives.distributions import Fixed, NormalScoreLife, normal_score
from xlrel._lives.life import Life, log_cumulative_hazard_of
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, log1mexp

KNOWN_MODELS = ("normal-poisson", "wiener")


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
        for name, size in (("drift", self.drift), ("threshold", self.threshold)):
            if _checks.finite(name, size) <= 0:
                raise InputError(
                    f"{name} must be above 0, not {size:.15g}: give a size, also if readings fall"
                )
        _checks.non_negative("diffusion", self.diffusion)
        _checks.positive("threshold / drift", self.threshold / self.drift)

    def _equivalent(self) -> tuple[Life, float]:
        shape = self.diffusion / math.sqrt(self.drift) / math.sqrt(self.threshold)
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
        return np.log(np.cosh(y / 2) / self.shape)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return 2 * np.arcsinh(self.shape * normal_score(log_hazard) / 2)

    _log_time = _log_time_near


@dataclass(frozen=True)
class FirstPassage(Life):
    """The inverse Gaussian life, with mean 1 and coefficient of variation `shape`."""

    shape: float

    def mean(self) -> float:
        return 1.0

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
        half = y / 2
        return 2 / self.shape * np.sinh(half), 2 / self.shape * np.cosh(half)

    def _log_scaled_density(self, y: Floats) -> Floats:
        return -y / 2 - math.log(self.shape) - LOG_SQRT_2PI

    @staticmethod
    def _log_scaled_sf(score: Floats, mirrored: Floats) -> Floats:
        gap = special.erfcx(score / np.sqrt(2)) - special.erfcx(mirrored / np.sqrt(2))
        return np.log(np.maximum(gap, 0) / 2)
