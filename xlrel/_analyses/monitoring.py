"""A cumulative sum that signals when failures run above a qualified rate.

It is the Poisson chart of Lucas, "Counted data CUSUM's": S = max(0, S + d ln rho - (rho - 1) E).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError

_MOST_PERIODS = 20_000


class Period(NamedTuple):
    """Counts are whole, so the limit's own `false_alarm_every` exceeds that asked for."""

    cusum: float
    limit: float
    signal: bool
    false_alarm_every: float


def monitor(
    expected: Sequence[float], failures: Sequence[float], worsening: float, false_alarm_every: float
) -> list[Period]:
    """Each limit is for periods like the mean of those so far, so a later one changes none."""
    if not 1.05 <= worsening <= 1000:
        raise InputError("worsening must be a factor from 1.05 to 1000", "worsening")
    if not 2 <= false_alarm_every <= 1e6:
        raise InputError(
            "false_alarm_every must be from 2 to 1,000,000 periods", "false_alarm_every"
        )
    found, total = [], 0.0
    means = np.cumsum(expected) / np.arange(1, len(expected) + 1)
    for own, seen, mean in zip(expected, failures, means, strict=True):
        total = max(0.0, total + seen * math.log(worsening) - (worsening - 1) * own)
        _checks.positive("the failures expected in the first period", mean)
        # Large samples need next to no limit, and a small one among them would pass that by luck.
        sizes = {float(f"{size:.6g}") for size in (mean, own) if 0 < size <= mean}
        limit, spacing = max(_limit(size, worsening, false_alarm_every) for size in sizes)
        found.append(Period(total, limit, total > limit, spacing))
    return found


@lru_cache(maxsize=512)
def _limit(expected: float, worsening: float, wanted: float) -> tuple[float, float]:
    """The run length is at least exp(limit), which brackets the search."""
    low, high = 0.0, math.log(wanted)
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (
            (low, middle) if _run_length(expected, worsening, middle) >= wanted else (middle, high)
        )
    # A sum that just reaches the limit must not pass it by rounding.
    return high + 1e-4, _run_length(expected, worsening, high + 1e-4)


def _run_length(expected: float, worsening: float, limit: float) -> float:
    """Follow the failures since the sum left 0, until it returns there or signals."""
    rise, fall = math.log(worsening), (worsening - 1) * expected
    counts = np.arange(math.ceil((limit + fall) / rise) + 3)
    chances = np.exp(special.xlogy(counts, expected) - expected - special.gammaln(counts + 1))
    least, alive, periods, signalled = 0, np.ones(1), 0.0, 0.0
    for period in range(1, _MOST_PERIODS):
        periods += (before := alive.sum())
        after = np.convolve(alive, chances)
        sums = (least + np.arange(len(after))) * rise - period * fall
        signalled += before * special.pdtrc(counts[-1], expected) + after[sums > limit].sum()
        (inside,) = np.nonzero((sums > 0) & (sums <= limit))
        if not len(inside) or after[inside].sum() < 1e-4 * signalled:
            break
        least, alive = least + int(inside[0]), after[inside]
    return periods / max(signalled, 1e-300)
