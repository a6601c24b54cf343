"""Lives that differ from lot to lot."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from xlrel import _checks
from xlrel._errors import AccuracyError, InputError
from xlrel._lives.combined import Convolved, Derived, Scaled, Spread, check_all_fail
from xlrel._lives.delayed import Delayed
from xlrel._lives.distributions import Fixed, Lognormal, lognormal_or_fixed
from xlrel._lives.life import Life, Lot, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.lot_ladder import MOST_TABLES, LotLadder, check_share
from xlrel._lives.tabulated import MARGIN
from xlrel._numerics.arrays import Floats

_FEW_LOTS, _MOST_LOTS = 20, 20_000
# A lot with this log factor fails at once, and stands for all that are weaker still.
_DEAD_LOT = -50.0
# Early failures come from the weakest lots, so a sum must reach further on that side.
_WEAKEST_LOT = -60.0
_TAILS = np.array([_WEAKEST_LOT, math.log(26.0)])


def over_lots(life: Life, build: Callable[[Life], Life]) -> Life:
    """Return, over all lots, the life of what `build` makes from the parts of a single lot.

    `build` must commute with a change of time scale.
    """
    if (built := life._by_lot(build)) is not None:
        return built
    lots = life._lots(math.inf)
    if len(lots) == 1:
        return build(life)
    # The sum over continuous lots converges once they lie closer than the built life is wide.
    with np.errstate(all="ignore"):
        step = min(build(lot.life)._width() for lot in lots) / 2
        weights, lives, shifts = zip(*life._lots(step), strict=True)
    built_lives, shares = tuple(map(build, lives)), _normalised(weights)
    if len(lives) == len(lots):
        return Lots(built_lives, shares)
    gaps = np.diff(shifts)
    if len(lives) > _FEW_LOTS and gaps[0] > 0 and np.allclose(gaps, gaps[0]):
        return LotLadder(built_lives, np.array(shares), np.array(shifts))
    _check_lot_count(len(lives))
    return _SummedLots(built_lives, shares)


def combined_lots(
    each: Sequence[Sequence[Lot]], join: Callable[[tuple[Life, ...]], Life]
) -> list[Lot]:
    """Return every combination of the lots of independent parts."""
    if (count := math.prod(map(len, each))) > max(map(len, each)):
        _check_lot_count(count)
    return [
        Lot(math.prod(weights), join(lives), sum(shifts))
        for lots in product(*each)
        for weights, lives, shifts in [zip(*lots, strict=True)]
    ]


def _check_lot_count(count: int, most: int = MOST_TABLES) -> None:
    if count > most:
        raise AccuracyError(
            f"this life needs {count:,} combinations of lots, over the limit of {most:,}: "
            "give the spread to the whole series, not to its parts"
        )


def _normalised(weights: Sequence[float]) -> tuple[float, ...]:
    total = math.fsum(weights)
    return tuple(weight / total for weight in weights)


@dataclass(frozen=True)
class Lots(Convolved):
    """A population of several lots, in the proportions `weights`."""

    lives: tuple[Life, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "lives", tuple(self.lives))
        object.__setattr__(self, "weights", tuple(self.weights))
        if len(self.lives) != len(self.weights):
            raise InputError(f"there are {len(self.lives)} lives, but {len(self.weights)} weights")
        for number, weight in enumerate(self.weights, 1):
            _checks.non_negative(f"weight {number}", weight)
        _checks.positive("the sum of the weights", sum(self.weights))

    @cached_property
    def _present(self) -> list[tuple[float, Life]]:
        return [pair for pair in zip(_normalised(self.weights), self.lives, strict=True) if pair[0]]

    def mean(self) -> float:
        return math.fsum(weight * life.mean() for weight, life in self._present)

    def _log_rate_at_zero(self) -> float:
        rates = [math.log(weight) + life._log_rate_at_zero() for weight, life in self._present]
        return float(np.logaddexp.reduce(rates))

    def _is_composite(self) -> bool:
        return True

    def _has_survivors(self) -> bool:
        return any(life._has_survivors() for _, life in self._present)

    def _to_depth(self, depth: float) -> Life:
        if depth not in self._mixtures:
            parts = [(weight, life._to_depth(depth + MARGIN / 2)) for weight, life in self._present]
            self._mixtures[depth] = _Mixture(parts, depth)
        return self._mixtures[depth]

    @cached_property
    def _mixtures(self) -> dict[float, Life]:
        return {}

    def _lots(self, step: float) -> list[Lot]:
        return [
            lot._replace(weight=weight * lot.weight)
            for weight, life in self._present
            for lot in life._lots(step)
        ]

    def _by_lot(self, build: Callable[[Life], Life]) -> Life:
        weights, lives = zip(*self._present, strict=True)
        return Lots(tuple(over_lots(life, build) for life in lives), weights)


class _SummedLots(Lots):
    """Many lots that stand for a continuous spread, without its extremes."""

    _FULL_DEPTH = MARGIN - _WEAKEST_LOT

    def _log_time(self, log_hazard: Floats) -> Floats:
        check_share(log_hazard)
        return super()._log_time(log_hazard)


class _Mixture(Life):
    """Lots whose lives are tables, and so are known only to a depth."""

    def __init__(self, parts: Sequence[tuple[float, Life]], depth: float) -> None:
        self._parts = [(math.log(weight), life) for weight, life in parts]
        self._depth = depth

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        log_cdf = log_sf = np.full(y.shape, -np.inf)
        for log_weight, life in self._parts:
            own = life._log_cumulative_hazard(y)
            log_cdf = np.logaddexp(log_cdf, log_weight + log_cdf_of(own))
            log_sf = np.logaddexp(log_sf, log_weight - np.exp(own))
        return log_cumulative_hazard_of(log_cdf, log_sf)

    def _log_density(self, y: Floats) -> Floats:
        return np.logaddexp.reduce([weight + life._log_density(y) for weight, life in self._parts])

    def _log_hazard(self, y: Floats) -> Floats:
        return self._log_density(y) + np.exp(self._log_cumulative_hazard(y))

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        ends = [life._log_time_near(log_hazard) for _, life in self._parts]
        return np.min(ends, axis=0) - self._width(), np.max(ends, axis=0) + self._width()

    def _width(self) -> float:
        return self._finest

    @cached_property
    def _finest(self) -> float:
        return min(life._width() for _, life in self._parts)

    def _known_range(self) -> tuple[float, float]:
        return self._range

    @cached_property
    def _range(self) -> tuple[float, float]:
        known = self._depth - MARGIN
        lowest, highest = self._log_time_near(np.array([-known, math.log(known)]))
        return lowest, highest


@dataclass(frozen=True)
class ContinuousLots(Derived):
    """Each lot multiplies `life` by its own draw of a factor."""

    life: Life

    @abstractmethod
    def _factor(self) -> Life: ...

    def _equivalent(self) -> tuple[Life, float]:
        unit, scale = self.life._factored()
        factor = self._factor()
        if isinstance(unit, Fixed) or isinstance(factor, Fixed):
            return (factor if isinstance(unit, Fixed) else unit), scale
        if isinstance(unit, Lognormal) and isinstance(factor, Lognormal):
            return Lognormal(1.0, math.hypot(unit.sigma, factor.sigma)), scale
        check_all_fail(unit)
        if any(isinstance(part._factored()[0], Delayed) for part in getattr(unit, "parts", ())):
            return self._summed, 1.0
        return Spread(unit, factor), scale

    @cached_property
    def _summed(self) -> Life:
        """A threshold inside a series is an edge that no table follows, so sum over close lots."""
        with np.errstate(all="ignore"):
            weights, lives, _ = zip(*self._lots(self._factor()._width() / 8), strict=True)
        return _SummedLots(lives, weights)

    def _by_lot(self, build: Callable[[Life], Life]) -> Self:
        return replace(self, life=over_lots(self.life, build))

    def _lots(self, step: float) -> list[Lot]:
        factor, life = self._factor(), self.life
        if isinstance(factor, Fixed):
            return life._lots(step)
        while isinstance(life, ContinuousLots):
            factor, life = replace(life, life=factor), life.life
        with np.errstate(all="ignore"):
            shifts, weights = _spaced(factor, step)
        if len(inner := life._lots(step)) > 1:
            _check_lot_count(len(shifts) * len(inner))
        return [
            Lot(weight * lot.weight, Scaled(lot.life, math.exp(shift)), shift + lot.shift)
            for weight, shift in zip(weights, shifts, strict=True)
            for lot in inner
        ]


def _spaced(factor: Life, step: float) -> tuple[list[float], list[float]]:
    """Return the log factors of lots, and their weights."""
    lowest, highest = factor._log_time_near(_TAILS)
    first = max(lowest, _DEAD_LOT)
    if step == math.inf:
        # Two lots stand for the range.
        return [first / 2, 0.0], [0.5, 0.5]
    count = math.ceil((highest - first) / min(step, 0.7 * factor._width()))
    _check_lot_count(count, _MOST_LOTS)
    shifts, spacing = np.linspace(first, highest, count, retstep=True)
    weights = spacing * np.exp(factor._log_density(shifts))
    if first > lowest:
        weights[0] = factor.cdf(math.exp(first + spacing / 2))
    return shifts.tolist(), (weights / weights.sum()).tolist()


@dataclass(frozen=True)
class LotSpread(ContinuousLots):
    """Parts from many lots: each lot multiplies `life` by its own exp(N(0, sigma_v))."""

    sigma_v: float

    def __post_init__(self) -> None:
        _checks.non_negative("sigma_v", self.sigma_v)

    def _factor(self) -> Life:
        return lognormal_or_fixed(1.0, self.sigma_v)
