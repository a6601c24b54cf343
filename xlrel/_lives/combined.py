"""Lives made from one other life: rescaled, used in turn, used side by side, spread over lots."""

import math
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from xlrel import _checks
from xlrel._errors import AccuracyError, InputError
from xlrel._lives.convolution import (
    average_of,
    early_times_of_spread,
    log_hazard_of_spread,
    spread_of,
)
from xlrel._lives.delayed import Delayed
from xlrel._lives.distributions import Fixed, Lognormal, Weibull
from xlrel._lives.life import UNDERFLOW_DEPTH, USUAL_DEPTH, Life, Lot
from xlrel._lives.short_sums import mean_of_weakest_average
from xlrel._lives.tabulated import MARGIN
from xlrel._numerics.arrays import Floats

# Log cumulative hazards for which a table of the usual depth is worth a try.
_SHALLOW = -30.0, math.log(30.0)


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

    def _width(self) -> float:
        return self._equivalent()[0]._width()

    def _has_survivors(self) -> bool:
        return self._equivalent()[0]._has_survivors()


@dataclass(frozen=True)
class Scaled(Derived):
    """`life` with every time multiplied by `factor`."""

    life: Life
    factor: float

    def __post_init__(self) -> None:
        if self.factor == math.inf:
            raise InputError("the life is beyond the range of numbers")
        _checks.positive("af", self.factor)

    def _equivalent(self) -> tuple[Life, float]:
        return self.life, self.factor

    def _lots(self, step: float) -> list[Lot]:
        return [lot._replace(life=Scaled(lot.life, self.factor)) for lot in self.life._lots(step)]

    def _by_lot(self, build: Callable[[Life], Life]) -> Life | None:
        built = self.life._by_lot(build)
        return built and Scaled(built, self.factor)


class Convolved(Life):
    """A life that is computed as a table: a quick one, and a deep one only for far tails."""

    _FULL_DEPTH = UNDERFLOW_DEPTH + 2 * MARGIN

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return self._read(y, lambda table, y: table._log_cumulative_hazard(y), beyond=np.inf)

    def _log_hazard(self, y: Floats) -> Floats:
        return self._read(y, lambda table, y: table._log_hazard(y), beyond=np.nan)

    def _log_time_near(self, log_hazard: Floats) -> Floats:
        usual = self._to_depth(USUAL_DEPTH)
        y = usual._log_time_near(log_hazard)
        if (far := _outside(usual, y)).any():
            y[far] = self._to_depth(self._FULL_DEPTH)._log_time_near(log_hazard[far])
        return y

    def _log_time(self, log_hazard: Floats) -> Floats:
        usual = self._to_depth(USUAL_DEPTH)
        if ((log_hazard > _SHALLOW[0]) & (log_hazard < _SHALLOW[1])).all():
            y = usual._log_time(log_hazard)
            if not _outside(usual, y).any():
                return y
        return super()._log_time(log_hazard)

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        y, width = self._log_time_near(log_hazard), self._width()
        return y - width, y + width

    def _width(self) -> float:
        return self._to_depth(USUAL_DEPTH)._width()

    def _read(self, y: Floats, read: Callable[[Life, Floats], Floats], beyond: float) -> Floats:
        usual = self._to_depth(USUAL_DEPTH)
        values = read(usual, y)
        if (far := _outside(usual, y)).any():
            deep = self._to_depth(self._FULL_DEPTH)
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
    """`life` times an independent `factor`."""

    life: Life
    factor: Life

    def mean(self) -> float:
        return self.life.mean() * self.factor.mean()

    def _log_rate_at_zero(self) -> float:
        return _rate_at_zero_by_limit(self, self.life)

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        # The search for a bound asks each of many lives about one time.
        if (
            y.shape == (1,)
            and isinstance(self.life, Weibull)
            and isinstance(self.factor, Lognormal)
        ):
            with suppress(AccuracyError):
                return log_hazard_of_spread(self.life, self.factor, y)
        return super()._log_cumulative_hazard(y)

    def _log_time(self, log_hazard: Floats) -> Floats:
        if isinstance(self.life, Weakest) and isinstance(self.factor, Lognormal):
            y = early_times_of_spread(self.life._quick(USUAL_DEPTH), self.factor.sigma, log_hazard)
            if y is not None:
                return y + math.log(self.factor.t50)
        return super()._log_time(log_hazard)

    def _to_depth(self, depth: float) -> Life:
        with np.errstate(all="ignore"):
            return spread_of(self.life, self.factor, depth)


def _rate_at_zero_by_limit(life: Life, part: Life) -> float:
    """Return a part's log hazard at 0 if that is infinite, and else the life's just after 0."""
    if math.isinf(rate := part._log_rate_at_zero()):
        return rate
    with np.errstate(all="ignore"):
        # Where the rate is tiny, even the first failures are wear-out: it shows only before them.
        first, typical = life._log_time_near(np.array([-35.0, 0.0]))
        y = np.array([min(first, typical - 28)])
        return float((life._log_hazard(y) - y)[0])


@dataclass(frozen=True)
class Weakest(Life):
    """The shortest of `count` independent lives."""

    life: Life
    count: int

    def mean(self) -> float:
        mean = None
        if isinstance(self.life, Average) and isinstance(part := self.life.life, Lognormal):
            mean = mean_of_weakest_average(part, self.life.count, self.count)
        return mean or _remembered_mean(self)

    def _quick(self, depth: float) -> Life:
        return replace(self, life=self.life._to_depth(depth))

    def _has_survivors(self) -> bool:
        return self.life._has_survivors()

    def _width(self) -> float:
        return min(super()._width(), self.life._width())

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


# A column of medians asks for the same unit life again and again.
_remembered_mean = lru_cache(maxsize=1024)(Life.mean)


def check_all_fail(life: Life) -> None:
    if life._has_survivors():
        raise InputError(
            "some units of this life never fail, so it cannot have spares or a spread: "
            "put it in series with a wear-out life first"
        )


def in_turn(life: Life, count: int) -> Life:
    """Return the life of `count` independent parts that are used one after another."""
    unit, factor = life._factored()
    if count > 1:
        check_all_fail(unit)
    if isinstance(unit, Delayed):
        return Scaled(Delayed(in_turn(unit.life, count), count * unit.delay), factor)
    alike = count == 1 or isinstance(unit, Fixed)
    return Scaled(unit if alike else Average(unit, count), factor * count)


def first_of(life: Life, count: int) -> Life:
    """Return the time to the first failure among `count` independent parts."""
    unit, factor = life._factored()
    if isinstance(unit, Delayed):
        return Scaled(Delayed(first_of(unit.life, count), unit.delay), factor)
    alike = count == 1 or isinstance(unit, Fixed)
    return Scaled(unit if alike else Weakest(unit, count), factor)
