"""A system as a tree of blocks: its life, and what each part adds to its failures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life, log_cdf_of
from xlrel._lives.series import Series
from xlrel._numerics.arrays import Floats
from xlrel._redundancy import Pool
from xlrel._systems.blocks import KOfN, Standby

PART, SERIES, K_OF_N, STANDBY = KINDS = "part", "series", "k-of-n", "standby"
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True, eq=False)
class Block:
    """A part with its `own` life, or a block of `members`. Its parent holds `count` of it."""

    name: str
    kind: str
    count: int = 1
    own: Life | None = None
    members: tuple["Block", ...] = ()
    needed: int = 1
    switching: float = 1.0
    idle: float = 0.0
    mttr: float | None = None

    @cached_property
    def life(self) -> Life:
        lives, counts = tuple(m.life for m in self.members), tuple(m.count for m in self.members)
        if self.kind == SERIES:
            return in_series([_all_of(m.life, m.count) for m in self.members])
        if self.kind == K_OF_N:
            return KOfN(lives, counts, self.needed)
        if self.kind == PART:
            assert self.own
            return self.own
        if self.needed == 1:
            return Standby(tuple(m.life for m in self._in_turn), self.switching, self.idle)
        if len(lives) > 1 or self.idle not in (0, 1):
            raise InputError(
                f"{self.name} needs several parts at work, so its spares must be of their kind, "
                "with an idle of 0 or 1"
            )
        spares = counts[0] - _checks.whole("needed", self.needed, 1, counts[0])
        return Pool(lives[0], self.needed, spares, "hot" if self.idle else "cold", self.switching)

    @property
    def _in_turn(self) -> list["Block"]:
        return [member for member in self.members for _ in range(member.count)]

    def without_repair_times(self) -> list[str]:
        if self.mttr is not None or self.kind == PART:
            return [self.name] * (self.mttr is None)
        lacking = (name for member in self.members for name in member.without_repair_times())
        return [name or self.name for name in lacking]

    def spares_with_lots(self, is_spared: bool = False) -> list[str]:
        """Name the parts whose spares would fail together with them, if they shared a lot."""
        if self.own:
            return [self.name] * (is_spared and len(self.own._lots(math.inf)) > 1)
        is_spared |= self.kind != SERIES and self.needed < sum(m.count for m in self.members)
        found = (name for member in self.members for name in member.spares_with_lots(is_spared))
        return [name or self.name for name in found]

    def unavailability(self) -> float:
        """Each part is repaired by itself, and is down for its share MTTR / (MTTF + MTTR)."""
        if self.mttr is not None:
            return self.mttr / (self.life.mean() + self.mttr)
        down, counts = [m.unavailability() for m in self.members], [m.count for m in self.members]
        if self.kind == STANDBY and isinstance(life := self.life, Standby):
            return float(life.endings @ np.repeat(down, counts).cumprod())
        if self.kind == STANDBY:
            # Parts are tried in turn until enough work, and each that is down takes a changeover.
            passed = np.arange(counts[0] - self.needed + 1)
            ways = special.binom(self.needed - 1 + passed, passed)
            up = ways @ (self.switching * down[0]) ** passed * (1 - down[0]) ** self.needed
            return max(1 - float(up), 0.0)
        block = KOfN(
            tuple(m.life for m in self.members),
            tuple(counts),
            sum(counts) if self.kind == SERIES else self.needed,
        )
        with np.errstate(divide="ignore"):
            return float(np.exp(log_cdf_of(block.of_parts(np.log(-np.log1p(-np.array(down)))))))


class Part(NamedTuple):
    """`share` is that of all its copies, and `importance` that of one."""

    name: str
    share: float
    importance: float


def parts_of(system: Block, hours: float) -> list[Part]:
    """Return each part's share of the system's failures by then, and its Birnbaum importance."""
    with np.errstate(all="ignore"):
        y, weights = _times(system, _checks.positive("service_hours", hours))
        failed = weights @ np.exp(system.life._log_density(y))
        if not failed > 0:
            raise InputError(f"nothing fails within {hours:g} h, so failures have no shares")
        return list(_parts(system, y, weights / failed, np.ones(len(y))))[1:]


def in_series(lives: list[Life]) -> Life:
    """Constant rates add up, which keeps the text short."""
    flat = [one for life in lives for one in (life.parts if isinstance(life, Series) else [life])]
    constant = [one for one in flat if isinstance(one, Weibull) and one.beta == 1]
    rest = [one for one in flat if one not in constant]
    rest[:0] = [Weibull(1 / math.fsum(1 / one.eta for one in constant), 1.0)] if constant else []
    return Series(tuple(rest)) if len(rest) > 1 else rest[0]


def _all_of(life: Life, count: int) -> Life:
    if isinstance(life, Weibull):
        return Weibull(life.eta / count ** (1 / life.beta), life.beta)
    return KOfN((life,), (count,), count) if count > 1 else life


def _parts(block: Block, y: Floats, weights: Floats, critical: Floats) -> Iterator[Part]:
    """`critical` is the chance that the system stands or falls with one such block."""
    share = block.count * weights @ (critical * np.exp(block.life._log_density(y)))
    yield Part(block.name, float(share), float(critical[-1]))
    weights, life = weights * block.count, block.life
    if block.kind == STANDBY and isinstance(life, Standby):
        yield from _spares(block, life, y, weights, critical)
        return
    spent = [member.life._log_cumulative_hazard(y) for member in block.members]
    counts = tuple(member.count for member in block.members)
    for index, member in enumerate(block.members):
        # Shared spares are all alike: the block's last failure is one of theirs.
        needed = sum(counts) if block.kind == SERIES else block.needed
        as_static = KOfN(tuple(own.life for own in block.members), counts, needed)
        inner = list(
            _parts(member, y, weights, critical * np.exp(as_static.log_critical(spent, index)))
        )
        scale = share / (inner[0].share or 1) if block.kind == STANDBY else 1
        yield from (own._replace(share=float(own.share * scale)) for own in inner)


def _spares(
    block: Block, life: Standby, y: Floats, weights: Floats, critical: Floats
) -> Iterator[Part]:
    """A spare's importance is the reliability if it never fails, less that if it is dead."""
    first, chains = 0, life.chains()
    for member in block.members:
        places = range(first, first + member.count)
        share = sum(
            life.endings[at] * weights @ (critical * np.exp(chain._log_density(y)))
            for at in places
            if (chain := chains[at]) and life.endings[at]
        )
        failed = [own.cdf(math.exp(y[-1])) if own else 1 for own in life.chains(without=first)]
        importance = critical[-1] * (life.endings[first:] @ np.array(failed[first:]))
        inner = list(_parts(member, y, weights, np.ones(len(y))))
        for own in inner:
            yield Part(
                own.name,
                float(share * own.share / (inner[0].share or 1)),
                float(importance * own.importance),
            )
        first += member.count


def _times(system: Block, hours: float) -> tuple[Floats, Floats]:
    """Return log times and their weights; the last is the end of service, and has none."""
    life, end = system.life, np.log([hours])
    reached = np.minimum(life._log_cumulative_hazard(end), 0)
    lowest, last = life._log_time_near(np.append(np.maximum(reached, -600) - 25, math.log(40)))
    highest = min(end[0], last)
    count = int(min((highest - lowest) / life._width(), 2000)) + 30
    edges, step = np.linspace(lowest, highest, count + 1, retstep=True)
    y = (edges[:-1, None] + step * (_NODES + 1) / 2).ravel()
    return np.append(y, end), np.append(np.tile(_WEIGHTS * step / 2, count), 0)
