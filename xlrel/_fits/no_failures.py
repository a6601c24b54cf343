"""A test without failures: with a known shape, the life below which it would have been unlikely."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from xlrel._distributions import Distribution
from xlrel._errors import NoEstimateError
from xlrel._estimate import Estimate
from xlrel._inference.bounds import Bounds
from xlrel._lives.life import Life, NoMeanError
from xlrel._model.data import LifeData, pooled
from xlrel._model.likelihood import Likelihood
from xlrel._model.modes import FittedMode, Mode
from xlrel._numerics.arrays import Floats
from xlrel._numerics.roots import rising_roots
from xlrel._numerics.sampling import normal_grid
from xlrel._stress import as_assumed, assumed, free_names


def least_life(
    data: LifeData,
    mode: Mode[Distribution],
    confidence: float,
    sigma_v: float = 0.0,
    in_service: Callable[[Floats], Floats] | None = None,
) -> FittedMode:
    """Return the mode under which so clean a test has the chance 1 - confidence.

    That chance is averaged over the assumed coefficients, and over the one tested lot if lots have
    the spread `sigma_v`. `in_service` gives, for columns of coefficients, the shift of log life
    from use to where the bound is to hold.
    """
    given, shapes = assumed(mode.stresses), list(mode.known.values())
    moves = np.diag([sigma_v, *(stress.sd for stress in mode.stresses)])
    scores, log_weights = normal_grid(len(moves := moves[moves.any(axis=1)]))
    natural = np.hstack([scores.T @ moves + [0, *given], np.tile(shapes, (len(log_weights), 1))])
    if in_service:
        natural[:, 0] -= in_service(natural.T[1 : len(given) + 1]) - in_service(given[:, None])
    likelihood, along = Likelihood(pooled(data), [mode]), np.eye(mode.size)[0]

    def excess(location: Floats) -> tuple[Floats, Floats]:
        logs = [likelihood.of_data(natural + (location + step) * along) for step in (0, 1e-6)]
        clean = np.minimum(np.logaddexp.reduce(logs + log_weights, axis=1), -1e-300)
        here, ahead = np.log(math.log1p(-confidence) / clean)
        return np.array([here]), np.array([ahead - here]) / 1e-6

    with np.errstate(all="ignore"):
        oldest = mode.clock(data, data.lower).log_ages(given).max(keepdims=True)
        reach = 60 * max(math.exp(-abs(shapes[0])), math.exp(abs(shapes[0]))) + np.ptp(natural)
        location = rising_roots(excess, oldest - reach, oldest + reach, 1e-10)
    found = np.concatenate([location, given, shapes])
    return FittedMode.of(mode, data=data, natural=found, scale=1.0).at(found)


class NoFailureBounds(Bounds):
    method = "one-sided, exact for a test without failures (Weibayes)"

    def __init__(self, data: LifeData, mode: Mode[Distribution]) -> None:
        if free_names(mode.stresses):
            raise NoEstimateError(
                "no unit has failed: to get a lower bound, fix each coefficient in the fourth "
                "column of stresses",
                "coefficient",
            )
        self._data, self._mode = data, mode
        Likelihood(data, [mode])

    def parameters(self, confidence: float) -> dict[str, Estimate]:
        worst = least_life(self._data, self._mode, confidence)
        rows = {
            name: Estimate(
                *(value,) * 3 if name in worst.fixed_rows else (math.nan, value, math.inf)
            )
            for name, value in worst.values.items()
        }
        return rows | as_assumed(worst.stresses, confidence)

    def quantiles(self, shares: Sequence[float], confidence: float) -> list[Estimate]:
        times = np.atleast_1d(self._worst(confidence).quantile(shares))
        return [Estimate(math.nan, time, math.inf) for time in times.tolist()]

    def mean(self, confidence: float) -> Estimate | None:
        try:
            return self.derived(lambda life: life.mean(), confidence)
        except NoMeanError:
            return None

    def derived(self, measure: Callable[[Life], float], confidence: float) -> Estimate:
        return Estimate(math.nan, measure(self._worst(confidence)), math.inf)

    def reliability(self, t: float, confidence: float) -> Estimate:
        return Estimate(math.nan, float(self._worst(confidence).sf(t)), 1.0)

    def _worst(self, confidence: float) -> Life:
        return least_life(self._data, self._mode, confidence).life
