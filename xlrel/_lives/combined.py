"""Lives made from one other life: rescaled, used in turn, used side by side, spread over lots."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlrel import _checks
from xlrel._errors import AccuracyError
from xlrel._lives.convolution import average_of, spread_of
from xlrel._lives.distributions import Fixed, Lognormal, lognormal_or_fixed
from xlrel._lives.life import UNDERFLOW_DEPTH, Life
from xlrel._lives.tabulated import MARGIN
from xlrel._numerics.arrays import Floats, Indices
from xlrel._numerics.quadrature import log_integrals

_USUAL_DEPTH = 70.0
_FULL_DEPTH = UNDERFLOW_DEPTH + 2 * MARGIN


class Derived(Life):
    """A life that equals another one, `_equivalent()`, with its times multiplied by a factor."""

    @abstractmethod
    def _equivalent(self) -> tuple[Life, float]: ...

    def mean(self) -> float:
        life, factor = self._equivalent()
        return factor * life.mean()

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        life, factor = self._equivalent()
        return life._log_cumulative_hazard(y - np.log(factor))

    def _log_hazard(self, y: Floats) -> Floats:
        life, factor = self._equivalent()
        return life._log_hazard(y - np.log(factor))

    def _log_density(self, y: Floats) -> Floats:
        life, factor = self._equivalent()
        return life._log_density(y - np.log(factor))

    def _log_rate_at_zero(self) -> float:
        life, factor = self._equivalent()
        return life._log_rate_at_zero() - math.log(factor)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        life, factor = self._equivalent()
        return life._log_time_near(log_hazard) + math.log(factor)

    def _log_time(self, log_hazard: Floats) -> Floats:
        life, factor = self._equivalent()
        return life._log_time(log_hazard) + math.log(factor)

    def _known_range(self) -> tuple[float, float]:
        life, factor = self._equivalent()
        lowest, highest = life._known_range()
        return lowest + math.log(factor), highest + math.log(factor)

    def _to_depth(self, depth: float) -> Life:
        life, factor = self._equivalent()
        return Scaled(life._to_depth(depth), factor)

    def _factored(self) -> tuple[Life, float]:
        life, factor = self._equivalent()
        unit, own_factor = life._factored()
        return unit, factor * own_factor

    def _by_lot(self, build: Callable[[Life], Life]) -> Life:
        life, factor = self._equivalent()
        return Scaled(life._by_lot(build), factor)


@dataclass(frozen=True)
class Scaled(Derived):
    """`life` with every time multiplied by `factor`."""

    life: Life
    factor: float

    def _equivalent(self) -> tuple[Life, float]:
        return self.life, self.factor


class Convolved(Life):
    """A life that is computed as a table: a quick one, and a deep one only for far tails."""

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return self._read(y, lambda table, y: table._log_cumulative_hazard(y), beyond=np.inf)

    def _log_hazard(self, y: Floats) -> Floats:
        return self._read(y, lambda table, y: table._log_hazard(y), beyond=np.nan)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        usual = self._to_depth(_USUAL_DEPTH)
        y = usual._log_time_near(log_hazard)
        if (far := _outside(usual, y)).any():
            y[far] = self._to_depth(_FULL_DEPTH)._log_time_near(log_hazard[far])
        return y

    def _read(self, y: Floats, read: Callable[[Life, Floats], Floats], beyond: float) -> Floats:
        usual = self._to_depth(_USUAL_DEPTH)
        values = read(usual, y)
        if (far := _outside(usual, y)).any():
            deep = self._to_depth(_FULL_DEPTH)
            lowest, highest = deep._known_range()
            sides = [y[far] < lowest, y[far] > highest]
            values[far] = np.select(sides, [-np.inf, beyond], read(deep, y[far]))
        return values


def _outside(table: Life, y: Floats) -> np.typing.NDArray[np.bool_]:
    lowest, highest = table._known_range()
    return (y < lowest) | (y > highest)


@dataclass(frozen=True)
class Average(Convolved):
    """The average of `count` independent lives."""

    life: Life
    count: int

    def mean(self) -> float:
        return self.life.mean()

    def _to_depth(self, depth: float) -> Life:
        with np.errstate(all="ignore"):
            return average_of(self.life, self.count, depth)


@dataclass(frozen=True)
class Spread(Convolved):
    """`life` times a lognormal factor of median 1 and shape `sigma`."""

    life: Life
    sigma: float

    def mean(self) -> float:
        return self.life.mean() * math.exp(self.sigma**2 / 2)

    def _log_rate_at_zero(self) -> float:
        return self.life._log_rate_at_zero() + self.sigma**2 / 2

    def _to_depth(self, depth: float) -> Life:
        with np.errstate(all="ignore"):
            return spread_of(self.life, self.sigma, depth)


@dataclass(frozen=True)
class Weakest(Life):
    """The shortest of `count` independent lives."""

    life: Life
    count: int

    def mean(self) -> float:
        quick = replace(self, life=self.life._to_depth(_USUAL_DEPTH))
        try:
            return quick._integrated_mean(_USUAL_DEPTH - MARGIN - math.log(self.count) / 2)
        except AccuracyError:
            return self._to_depth(300.0)._integrated_mean(300.0)

    def _integrated_mean(self, depth: float) -> float:
        def integrand(_: Indices, y: Floats) -> Floats:
            return y + self._log_density(y)

        with np.errstate(all="ignore"):
            ends = self._log_time_near(np.array([-depth, math.log(2 * depth)]))
            log_mean = log_integrals(integrand, ends[:1], ends[1:], np.inf)[0]
        if ends[1] - 2 * depth > log_mean - MARGIN:
            raise AccuracyError("the mean cannot be computed: the life has too long a tail")
        return math.exp(log_mean)

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return self.life._log_cumulative_hazard(y) + math.log(self.count)

    def _log_hazard(self, y: Floats) -> Floats:
        return self.life._log_hazard(y) + math.log(self.count)

    def _log_density(self, y: Floats) -> Floats:
        others = (self.count - 1) * np.exp(self.life._log_cumulative_hazard(y))
        return self.life._log_density(y) + math.log(self.count) - others

    def _log_rate_at_zero(self) -> float:
        return self.life._log_rate_at_zero() + math.log(self.count)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        return self.life._log_time_near(log_hazard - math.log(self.count))

    def _log_time(self, log_hazard: Floats) -> Floats:
        return self.life._log_time(log_hazard - math.log(self.count))

    def _known_range(self) -> tuple[float, float]:
        return self.life._known_range()

    def _to_depth(self, depth: float) -> "Weakest":
        # Rounded up, so that modules which differ only in n share their channel's table.
        extra = MARGIN * math.ceil(math.log(self.count) / MARGIN)
        return replace(self, life=self.life._to_depth(depth + extra))


@dataclass(frozen=True)
class LotSpread(Derived):
    """Parts from many lots: each lot multiplies `life` by its own exp(N(0, sigma_v))."""

    life: Life
    sigma_v: float

    def __post_init__(self) -> None:
        _checks.non_negative("sigma_v", self.sigma_v)

    def _equivalent(self) -> tuple[Life, float]:
        unit, factor = self.life._factored()
        if isinstance(unit, Fixed | Lognormal):
            own = unit.sigma if isinstance(unit, Lognormal) else 0.0
            return lognormal_or_fixed(1.0, math.hypot(own, self.sigma_v)), factor
        return (Spread(unit, self.sigma_v) if self.sigma_v > 1e-18 else unit), factor

    def _by_lot(self, build: Callable[[Life], Life]) -> Life:
        return LotSpread(self.life._by_lot(build), self.sigma_v)


def in_turn(life: Life, count: int) -> Life:
    """Return the life of `count` independent parts that are used one after another."""
    unit, factor = life._factored()
    alike = count == 1 or isinstance(unit, Fixed)
    return Scaled(unit if alike else Average(unit, count), factor * count)


def first_of(life: Life, count: int) -> Life:
    """Return the time to the first failure among `count` independent parts."""
    unit, factor = life._factored()
    alike = count == 1 or isinstance(unit, Fixed)
    return Scaled(unit if alike else Weakest(unit, count), factor)
