"""Units in the field: the returns still to come, and those so far against a prediction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._fits.draws import draws_of
from xlrel._fits.fitted import fitted
from xlrel._lives.life import Life
from xlrel._model.data import LifeData, pooled
from xlrel._model.draws import Draws
from xlrel._model.modes import mode_of
from xlrel._numerics.arrays import Floats

_DRAWS = 1024
_MOST_AGES = 400
_MOST_PERIODS = 2000


def forecast_returns(
    data: LifeData,
    horizons: Sequence[float],
    distribution: str = "weibull",
    *,
    shipments: float | Sequence[float] = 0.0,
    confidence: float = 0.95,
) -> list[Estimate]:
    """Return the further failures by each horizon, of the survivors and of units yet to ship.

    `shipments` enter service at the start of each period: one number, or one for each. The
    two-sided bounds hold the uncertainty of the fit as well as chance. Lots and modes are pooled.
    """
    tail = (1 - _checks.fraction("confidence", confidence)) / 2
    data, mode = pooled(data), mode_of(distribution)
    if not data.failures:
        raise NoEstimateError(
            "no unit has failed, so the returns have no forecast: bound their rate with FIT_BOUND"
        )
    modes = fitted(data, [mode]).modes
    best, (draws,) = modes[0].life, draws_of(data, modes, _DRAWS)
    ages, which = np.unique(data.lower[~data.failed], return_inverse=True)
    in_service = np.bincount(which, data.count[~data.failed], len(ages))
    found = []
    for horizon in horizons:
        new, exposure = _shipped(shipments, _checks.non_negative("each of periods", horizon))
        units = np.append(in_service, new).astype(float)
        start, end = np.append(ages, 0 * new), np.append(ages + horizon, exposure)
        expected = float(-np.expm1(np.subtract(best.log_sf(end), best.log_sf(start))) @ units)
        units, start, end = _grouped(units, start, end)
        chances = _chances(draws, start, end)
        counts = _Counts(chances @ units, chances**2 @ units, draws.weight, units.sum())
        lower, upper = counts.quantile(tail), counts.quantile(1 - tail)
        found.append(Estimate(expected, min(lower, expected), max(upper, math.ceil(expected))))
    return found


def _shipped(shipments: float | Sequence[float], horizon: float) -> tuple[Floats, Floats]:
    """Return the units that each period adds, and their time in service by the horizon."""
    given = np.array([_checks.non_negative("each shipment", n) for n in np.ravel(shipments)])
    if not given.any():
        return np.empty(0), np.empty(0)
    if (periods := math.ceil(horizon)) > _MOST_PERIODS:
        raise InputError(
            f"shipments are per unit of the data's time, and {periods:,} such periods are over the "
            f"limit of {_MOST_PERIODS:,}: count time in weeks or months"
        )
    if 1 < len(given) < periods:
        raise InputError(f"shipments has {len(given)} periods, but the forecast needs {periods}")
    return np.resize(given, periods), horizon - np.arange(periods, dtype=np.float64)


def _grouped(units: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats, Floats]:
    """Take units of nearly one age together, so that the draws stay quick."""
    if len(units) <= _MOST_AGES:
        return units, start, end
    keys = np.round(np.log([start + 1e-6 * end.max(), end + 1e-300]) * 50)
    group = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
    sizes = np.bincount(group, units).astype(float) + 1e-300
    return sizes, np.bincount(group, units * start) / sizes, np.bincount(group, units * end) / sizes


def _chances(draws: Draws, start: Floats, end: Floats) -> Floats:
    """Return for each model the chance that a unit of each age fails by its end."""

    def log_survival(ages: Floats) -> Floats:
        u = np.log(np.maximum(ages, 1e-300)) - draws.location[:, None]
        return draws.shapes.log_sf(u) * (ages > 0)

    with np.errstate(all="ignore"):
        return -np.expm1(log_survival(end) - log_survival(start))


@dataclass(frozen=True, eq=False)
class _Counts:
    """Under each model the count is binomial, with the mean and variance of the true sum."""

    means: Floats
    squares: Floats
    weight: Floats
    most: float

    def quantile(self, share: float) -> float:
        chance = np.clip(self.squares / (self.means + 1e-300), 1e-12, 1)
        trials, low, high = self.means / chance, -1, math.ceil(self.most)
        while high - low > 1:
            count = (low + high) // 2
            beyond = special.betainc(count + 1, np.maximum(trials - count, 1e-300), chance)
            is_enough = 1 - np.average(beyond * (trials > count), weights=self.weight) >= share
            low, high = (low, count) if is_enough else (count, high)
        return float(high)


@dataclass(frozen=True)
class FieldComparison:
    """`ratio` is the failures seen over those expected, and `p_value` is two-sided."""

    failures: int
    expected: float
    ratio: Estimate
    p_value: float


def compare_with_prediction(
    data: LifeData, life: Life, confidence: float = 0.95
) -> FieldComparison:
    """Hold the failures against the hazard that a predicted life gives the time in service."""
    tail = (1 - _checks.fraction("confidence", confidence)) / 2
    before, entered = (-np.asarray(life.log_sf(ages)) for ages in (data.lower, data.entry))
    within = -np.asarray(life.log_sf(data.last_seen)) - before
    # A unit that failed between two looks was at risk for a part of that time.
    with np.errstate(all="ignore"):
        part = np.where(within > 1e-6, 1 - within / np.expm1(within), within / 2)
    expected, seen = float(data.count @ (before - entered + part)), data.failures
    if not 0 < expected < math.inf:
        raise InputError("the predicted life lies far from these ages: check its unit of time")
    lower = special.gammaincinv(seen, tail) if seen else 0.0
    ratio = np.array([seen, lower, special.gammainccinv(seen + 1, tail)]) / expected
    at_least = special.gammainc(seen, expected) if seen else 1.0
    p_value = min(2 * min(at_least, special.gammaincc(seen + 1, expected)), 1.0)
    return FieldComparison(seen, expected, Estimate(*ratio.tolist()), float(p_value))
