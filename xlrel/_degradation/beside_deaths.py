"""A life by drift, in series with the deaths on the same test."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from xlrel._degradation.deaths import DEATH
from xlrel._estimate import Estimate
from xlrel._evidence.modes import among_others
from xlrel._fits.draws import draws_of
from xlrel._lives.life import Life
from xlrel._lives.series import Series
from xlrel._model.data import LifeData
from xlrel._model.modes import FittedMode, mode_of
from xlrel._numerics.arrays import Floats, exp_or_inf
from xlrel._numerics.sampling import normal_points, weighted_quantile
from xlrel._stress import Stress

_DRAWS = 1024
_WIDEST = 12.0
_AROUND_THE_MEDIAN = np.sinh(np.linspace(-3.7, 3.7, 200))


def fit_deaths(
    on_test: LifeData, stresses: Sequence[Stress], of_drift: Mapping[str, float]
) -> FittedMode:
    """Deaths are Weibull, which holds a constant rate. Too few take the drift's coefficients."""
    borrowed = [of_drift[stress.label] for stress in stresses if stress.coefficient is None]
    return among_others(on_test, mode_of("weibull", stresses, name=DEATH), borrowed)


class BesideDeaths:
    """Two-sided bounds that join the doubt of the deaths' fit to that of a figure of the drift."""

    def __init__(self, drift: Life, deaths: FittedMode, confidence: float) -> None:
        self._drift, self._deaths, self._tail = drift, deaths, (1 - confidence) / 2
        (self._draws,) = draws_of(deaths.data, [deaths], _DRAWS, 1)
        self.life = Series((drift, deaths.life))

    def parameters(self) -> dict[str, Estimate]:
        draws, values = self._draws, self._deaths.values
        rows = {
            "eta": self._estimate(values["eta"], draws.location),
            "beta": self._estimate(values["beta"], -np.log(draws.scale)),
        }
        for stress, drawn in zip(self._deaths.stresses, draws.coefficients, strict=True):
            rows[stress.label] = Estimate(values[stress.label], *self._ends(drawn))
        return {f"{DEATH}: {label}": estimate for label, estimate in rows.items()}

    def ttf(self, x: float, of_drift: Estimate) -> Estimate:
        log_times = self._solved(x, self._shifts(of_drift))
        return self._estimate(float(self.life.quantile(x)), log_times)

    def mttf(self, of_drift: Estimate) -> Estimate:
        shifts = self._shifts(of_drift)
        y = self._solved(0.5, shifts) + _AROUND_THE_MEDIAN[:, None]
        heights = np.exp(y - self._hazard(y, shifts)) * np.gradient(_AROUND_THE_MEDIAN)[:, None]
        return self._estimate(self.life.mean(), np.log(heights.sum(axis=0)))

    def _shifts(self, figure: Estimate) -> Floats:
        """Return shifts of the drift's log life that spread as the figure's own bounds do."""
        with np.errstate(all="ignore"):
            widths = np.abs(np.log([figure.lower, figure.upper]) - np.log(figure.value))
        below, above = np.minimum(np.nan_to_num(widths), _WIDEST) / -special.ndtri(self._tail)
        scores = normal_points(_DRAWS, 0)
        return scores * np.where(scores < 0, below, above)

    def _hazard(self, y: Floats, shifts: Floats) -> Floats:
        by_death = np.exp(np.minimum((y - self._draws.location) / self._draws.scale, 300))
        return by_death - self._drift.log_sf(np.exp(np.clip(y - shifts, -300, 300)))

    def _solved(self, share: float, shifts: Floats) -> Floats:
        y = np.full(_DRAWS, np.log(self.life.quantile(share)))
        for step in 2.0 ** np.arange(5, -20, -1):
            y += np.where(self._hazard(y, shifts) < -np.log1p(-share), step, -step)
        return y

    def _estimate(self, value: float, logs: Floats) -> Estimate:
        lower, upper = map(exp_or_inf, self._ends(logs))
        return Estimate(value, min(lower, value), max(upper, value))

    def _ends(self, values: Floats) -> list[float]:
        shares = self._tail, 1 - self._tail
        return [float(weighted_quantile(values, self._draws.weight, share)) for share in shares]
