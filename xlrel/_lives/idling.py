"""A channel whose spares age while they wait.

A spare that idles at the pace r, and is called at time u, has used r u of its life L. The channel
then lasts until (1 - r) u + L, or only until u if the spare is dead already.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlrel._lives.combined import Convolved, Scaled, check_all_fail, in_turn
from xlrel._lives.convolution import quick_to_evaluate
from xlrel._lives.distributions import Fixed
from xlrel._lives.life import Life, log_cdf_of
from xlrel._lives.pool import Sharing, sharing_spares
from xlrel._lives.tabulated import MARGIN, ladder, tabulate
from xlrel._numerics.arrays import Floats, Indices, log1mexp
from xlrel._numerics.quadrature import log_integrals

_KNEE_STEP = 0.6
# A call within exp(-this) of the channel's end adds nothing.
_LAST_MOMENT = 40.0


def lives_in_turn(count: float, idle: float) -> float:
    """Return how many lives a channel lasts, if all its lasers have the same."""
    return math.fsum((1 - idle) ** waited for waited in range(round(count)))


def with_idle_spares(life: Life, count: int, idle: float) -> Life:
    if idle == 0 or count == 1:
        return in_turn(life, count)
    unit, factor = life._factored()
    if isinstance(unit, Fixed):
        return Scaled(life, lives_in_turn(count, idle))
    if idle == 1:
        return sharing_spares(life, Sharing(1, count - 1, True, 1.0))
    check_all_fail(unit)
    return Scaled(Idling(unit, count, idle), factor)


@dataclass(frozen=True)
class Idling(Convolved):
    life: Life
    count: int
    idle: float

    def _to_depth(self, depth: float) -> Life:
        with np.errstate(all="ignore"):
            return _channel(self.life, self.count, self.idle, depth)


@lru_cache(maxsize=512)
def _channel(life: Life, count: int, idle: float, depth: float) -> Life:
    spare = life._to_depth(depth + MARGIN)
    if count == 1:
        return spare
    before = _channel(life, count - 1, idle, depth + MARGIN)
    return _followed(before, spare, idle, depth, math.sqrt(1 - 1 / count))


@dataclass(frozen=True)
class Relieved(Convolved):
    """A life, and then that of another kind of `spare`."""

    life: Life
    spare: Life
    idle: float

    def _to_depth(self, depth: float) -> Life:
        with np.errstate(all="ignore"):
            return _relieved(self, depth)


@lru_cache(maxsize=512)
def _relieved(chain: Relieved, depth: float) -> Life:
    before, spare = (quick_to_evaluate(own, depth + MARGIN) for own in (chain.life, chain.spare))
    return _followed(before, spare, chain.idle, depth, math.sqrt(0.5))


def _followed(before: Life, spare: Life, idle: float, depth: float, narrowing: float) -> Life:
    log_idle = np.log(idle)
    levels = ladder(depth + MARGIN)
    own, earlier = spare._log_time_near(levels), before._log_time_near(levels)
    width = min(spare._width(), before._width())

    def log_density(y: Floats, rough: bool) -> Floats:
        # The spare is called at u = t / (1 + exp(-d)).
        def integrand(rows: Indices, d: Floats) -> Floats:
            at, called = y.take(rows)[..., None], -np.logaddexp(0, -d)
            left = called - d
            used = np.logaddexp(left, called + log_idle)
            return before._log_density(at + called) + spare._log_density(at + used) + left - used

        first = _log_odds(np.minimum(earlier[0] - y, -1e-3))
        last = np.minimum(_log_odds(earlier[-1] - y), _LAST_MOMENT - log_idle)
        last = last if idle else np.minimum(last, np.maximum(y - own[0], first))
        alive = log_integrals(integrand, first, last, width, _KNEE_STEP, rough)
        if not idle:
            return alive
        dead = before._log_density(y) + log_cdf_of(spare._log_cumulative_hazard(y + log_idle))
        return np.logaddexp(alive, dead)

    rungs = np.logaddexp(earlier + math.log1p(-idle), own)
    return tabulate(log_density, np.maximum(rungs, earlier), depth, width * narrowing)


def _log_odds(log_share: Floats) -> Floats:
    return log_share - log1mexp(np.minimum(log_share, 0))
