"""Blocks of independent parts: k of n that all run, and spares that are called in turn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.combined import Derived, check_all_fail
from xlrel._lives.idling import Relieved
from xlrel._lives.life import Life, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.lots import Lots
from xlrel._lives.tabulated import MARGIN
from xlrel._numerics.arrays import Floats

MOST_SPARES = 128


@dataclass(frozen=True)
class KOfN(Life):
    """`counts` parts of each life, of which `needed` must work."""

    parts: tuple[Life, ...]
    counts: tuple[float, ...]
    needed: float

    def __post_init__(self) -> None:
        if len(self.parts) != len(self.counts):
            raise InputError("each life of a block needs its count")
        total = sum(_checks.whole("each count", count, 1, 10**7) for count in self.counts)
        _checks.whole("needed", self.needed, max(total - MOST_SPARES, 1), total)

    @property
    def spares(self) -> int:
        return round(sum(self.counts) - self.needed)

    def of_parts(self, log_hazards: Sequence[Floats]) -> Floats:
        """Return the block's ln H from each part's."""
        failed = _failures(log_hazards, self.counts, self.spares)
        return log_cumulative_hazard_of(failed[-1], np.logaddexp.reduce(failed[:-1]))

    def log_critical(self, log_hazards: Sequence[Floats], index: int) -> Floats:
        """Return the log chance that the block stands or falls with one part."""
        others = [count - (at == index) for at, count in enumerate(self.counts)]
        return _failures(log_hazards, others, self.spares)[-2]

    def _log_cumulative_hazard(self, y: Floats) -> Floats:
        return self.of_parts([part._log_cumulative_hazard(y) for part in self.parts])

    def _log_hazard(self, y: Floats) -> Floats:
        each = [part._log_cumulative_hazard(y) for part in self.parts]
        densities = [
            math.log(count) + part._log_density(y) + self.log_critical(each, index)
            for index, (part, count) in enumerate(zip(self.parts, self.counts, strict=True))
        ]
        return np.logaddexp.reduce(densities) + np.exp(self.of_parts(each))

    def _log_rate_at_zero(self) -> float:
        rates = np.log(self.counts) + [part._log_rate_at_zero() for part in self.parts]
        return -np.inf if self.spares else float(np.logaddexp.reduce(rates))

    def _bracket(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        log_count = math.log(sum(self.counts))
        early, late = (
            log_hazard - log_count - 0.1,
            np.logaddexp(log_hazard, math.log(log_count + 1)),
        )
        return (
            np.min([part._log_time_near(early) for part in self.parts], axis=0),
            np.minimum(np.max([part._log_time_near(late) for part in self.parts], axis=0), 700),
        )

    def _width(self) -> float:
        return min(super()._width(), *(part._width() for part in self.parts))

    def _is_composite(self) -> bool:
        return True

    def _has_survivors(self) -> bool:
        lasting = (
            n for own, n in zip(self.parts, self.counts, strict=True) if own._has_survivors()
        )
        return sum(lasting) >= self.needed

    def _to_depth(self, depth: float) -> Life:
        return replace(self, parts=tuple(part._to_depth(depth + MARGIN) for part in self.parts))


def _failures(log_hazards: Sequence[Floats], counts: Sequence[float], most: int) -> Floats:
    """Return the log chances of 0 to `most` failures, and last of more. No term is negative."""
    shape = np.broadcast_shapes(*(np.shape(own) for own in log_hazards))
    total = np.full((most + 2, *shape), -np.inf)
    total[0] = 0
    for log_hazard, count in zip(log_hazards, map(round, counts), strict=True):
        one = np.full_like(total, -np.inf)
        one[0], one[1] = -np.exp(log_hazard), log_cdf_of(log_hazard)
        while count:
            total = _added(total, one) if count % 2 else total
            count //= 2
            one = _added(one, one) if count else one
    return total


def _added(first: Floats, second: Floats) -> Floats:
    found, at_least = np.full_like(first, -np.inf), np.logaddexp.accumulate(second[::-1])
    for count, chance in enumerate(first):
        found[count:-1] = np.logaddexp(found[count:-1], chance + second[: len(first) - 1 - count])
        found[-1] = np.logaddexp(found[-1], chance + at_least[count])
    return found


@dataclass(frozen=True)
class Standby(Derived):
    """Parts that are used in turn.

    A changeover works with the chance `switching`, or else ends the life. A waiting part ages at
    the pace `idle`.
    """

    parts: tuple[Life, ...]
    switching: float = 1.0
    idle: float = 0.0

    def __post_init__(self) -> None:
        _checks.whole("the parts of a standby block", len(self.parts), 1, MOST_SPARES)
        _checks.share("switching", self.switching)
        _checks.share("idle", self.idle)
        for part in self.parts:
            check_all_fail(part)

    @property
    def endings(self) -> Floats:
        """Return for each part the chance that no other follows it."""
        reached = self.switching ** np.arange(len(self.parts))
        return reached - np.append(reached[1:], 0)

    def chains(self, without: int = -1) -> list[Life | None]:
        """Return the time until each part has failed, if all changeovers work."""
        found: list[Life | None] = []
        for index, part in enumerate(self.parts):
            before = found[-1] if found else None
            if index == without or before is None:
                found.append(before if index == without else part)
            elif self.idle == 1:
                found.append(KOfN((before, part), (1, 1), 1))
            else:
                found.append(Relieved(before, part, self.idle))
        return found

    def _equivalent(self) -> tuple[Life, float]:
        return self._built, 1.0

    @cached_property
    def _built(self) -> Life:
        pairs = [
            (own, p)
            for own, p in zip(self.chains(), self.endings.tolist(), strict=True)
            if own and p
        ]
        lives, chances = zip(*pairs, strict=True)
        return Lots(lives, chances) if len(lives) > 1 else lives[0]
