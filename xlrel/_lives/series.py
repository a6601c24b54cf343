"""Lives in series, after a burn-in, or of only some of the units."""

import math
from dataclasses import dataclass

import numpy as np

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.delayed import Delayed
from xlrel._lives.life import Life, Lot, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.lots import combined_lots
from xlrel._lives.tabulated import MARGIN
from xlrel._numerics.arrays import Floats, log1mexp

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Series(Life):
    """Independent mechanisms or parts, with independent lots; the first failure ends the life."""

    parts: tuple[Life, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", tuple(self.parts))
        if not self.parts:
            raise InputError("a series needs at least one life")

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return np.logaddexp.reduce([part._log_cumulative_hazard(y) for part in self.parts])

    def _log_hazard(self, y: Floats) -> Floats:
        return np.logaddexp.reduce([part._log_hazard(y) for part in self.parts])

    def _log_rate_at_zero(self) -> float:
        return float(np.logaddexp.reduce([part._log_rate_at_zero() for part in self.parts]))

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        levels = np.concatenate([log_hazard - math.log(len(self.parts)) - 0.1, log_hazard + 0.1])
        lower, upper = np.split(np.min([p._log_time_near(levels) for p in self.parts], axis=0), 2)
        return lower, upper

    def _width(self) -> float:
        # A part that starts to fail only when nothing is left shapes nothing.
        end = self._log_time_near(np.array([math.log(MARGIN)]))
        widths = [p._width() for p in self.parts if p._log_cumulative_hazard(end)[0] > -MARGIN]
        return min(widths)

    def _is_composite(self) -> bool:
        return True

    def _has_survivors(self) -> bool:
        return all(part._has_survivors() for part in self.parts)

    def _to_depth(self, depth: float) -> Life:
        return Series(tuple(part._to_depth(depth + MARGIN) for part in self.parts))

    def _lots(self, step: float) -> list[Lot]:
        return combined_lots([part._lots(step) for part in self.parts], Series)


@dataclass(frozen=True)
class BurnIn(Life):
    """The life that is left to the units which have survived to time t."""

    life: Life
    t: float

    def __post_init__(self) -> None:
        if self.life.log_sf(_checks.positive("t", self.t)) < -MARGIN:
            raise InputError(f"no units survive a burn-in of {self.t:.15g}")

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        start = math.log(self.t)
        span = np.logaddexp(0, y - start)
        before, after = self._spent(), self.life._log_cumulative_hazard(start + span)
        result = after + np.log(-np.expm1(before - after))
        # Where the difference would lose its digits, the hazard is integrated instead.
        if (soon := (after - before < 0.2) & (span < self.life._width() / 2)).any():
            nodes = start + span[soon, None] * (_GAUSS_NODES + 1) / 2
            logs = self.life._log_hazard(nodes.ravel()).reshape(nodes.shape)
            log_span = np.where(y[soon] - start < -40, y[soon] - start, np.log(span[soon]))
            result[soon] = np.logaddexp.reduce(logs + np.log(_GAUSS_WEIGHTS / 2), -1) + log_span
        return np.where(np.isnan(result), -np.inf, result)

    def _log_hazard(self, y: Floats) -> Floats:
        age = np.logaddexp(math.log(self.t), y)
        return self.life._log_hazard(age) + y - age

    def _log_rate_at_zero(self) -> float:
        start = math.log(self.t)
        with np.errstate(all="ignore"):
            return float(self.life._log_hazard(np.array([start]))[0]) - start

    def _width(self) -> float:
        return min(self.life._width(), 1.0)

    def _is_composite(self) -> bool:
        return True

    def _has_survivors(self) -> bool:
        return self.life._has_survivors()

    def _factored(self) -> tuple[Life, float]:
        unit, factor = self.life._factored()
        if not isinstance(unit, Delayed):
            return super()._factored()
        if (left := unit.delay - self.t / factor) > 0:
            return Delayed(unit.life, left), factor
        return BurnIn(unit.life, -left) if left else unit.life, factor

    def _to_depth(self, depth: float) -> Life:
        return BurnIn(self.life._to_depth(depth + 2 * MARGIN), self.t)

    def _lots(self, step: float) -> list[Lot]:
        """Weak lots lose more units, and so count for less."""
        kept = [
            Lot(lot.weight * math.exp(left), BurnIn(lot.life, self.t), lot.shift)
            for lot in self.life._lots(step)
            if (left := lot.life.log_sf(self.t)) > -MARGIN
        ]
        total = math.fsum(lot.weight for lot in kept)
        return [lot._replace(weight=lot.weight / total) for lot in kept]

    def _spent(self) -> float:
        return float(self.life._log_cumulative_hazard(np.log([self.t]))[0])


@dataclass(frozen=True)
class Defective(Life):
    """Only a `fraction` of the units can fail; they have `life`."""

    life: Life
    fraction: float

    def __post_init__(self) -> None:
        _checks.fraction("fraction", self.fraction)

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        log_cdf = log_cdf_of(self.life._log_cumulative_hazard(y)) + math.log(self.fraction)
        return log_cumulative_hazard_of(log_cdf, np.log1p(-np.exp(log_cdf)))

    def _log_hazard(self, y: Floats) -> Floats:
        spent = np.exp(self._log_cumulative_hazard(y))
        return self.life._log_density(y) + math.log(self.fraction) + spent

    def _log_rate_at_zero(self) -> float:
        return self.life._log_rate_at_zero() + math.log(self.fraction)

    def _log_time(self, log_hazard: Floats) -> Floats:
        among = log_cdf_of(log_hazard) - math.log(self.fraction)
        own = np.where(among < 0, log_cumulative_hazard_of(among, log1mexp(among)), 0)
        return np.where(among < 0, self.life._log_time(own), np.inf)

    def _width(self) -> float:
        return self.life._width()

    def _has_survivors(self) -> bool:
        return True

    def _to_depth(self, depth: float) -> Life:
        return Defective(self.life._to_depth(depth + MARGIN), self.fraction)

    def _lots(self, step: float) -> list[Lot]:
        return [
            lot._replace(life=Defective(lot.life, self.fraction)) for lot in self.life._lots(step)
        ]
