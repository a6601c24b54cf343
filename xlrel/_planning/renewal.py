"""Replacements of parts that are renewed when they fail, and the spares that a fleet needs.

Time is cut into cells, and each life's mass is shared between the ends of its cell so that its mean
is kept. Convolutions are then products of Fourier transforms.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from xlrel import _checks
from xlrel._errors import AccuracyError, InputError
from xlrel._lives.life import USUAL_DEPTH, Life
from xlrel._numerics.arrays import Floats, complex_exp

_MOST_CELLS = 2**19
_MOST_MEDIAN_LIVES = 2000
_MOST_FLEET = 10**9
# Damping stops the circular convolution from wrapping round.
_DAMPING, _PADDING = 7.0, 4
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)

_Complexes = NDArray[np.complex128]


def renewals(life: Life, t: float) -> float:
    """Return the expected number of replacements of one part by time t, to 1e-6 relative."""
    if (first := float(life.cdf(t))) < 1e-9:
        return first
    found: list[float] = []
    for cells in _cell_counts(life, t):
        step, reach = _transforms(life, t, cells)
        found.append(first + float((reach * step / (1 - step)).real.sum()))
        if len(found) > 2:
            before, last = np.diff(found[-3:])
            if max(abs(last), abs(before) / 8) < 1e-6 * found[-1]:
                # Where each doubling cuts the error by a steady ratio, its rest is a series.
                steady = last != 0 and before / last > 1.5
                return found[-1] + (float(last / (before / last - 1)) if steady else 0.0)
    raise AccuracyError(
        "the replacements cannot be computed: the life is too sharp for so long a time"
    )


def spares(life: Life, t: float, fleet: int, confidence: float = 0.95) -> int:
    """Return the stock that covers all of a fleet's replacements until t, with that chance."""
    _checks.fraction("confidence", confidence)
    start, chances = fleet_counts(life, t, fleet)
    return start + int(np.argmax(chances.cumsum() >= confidence - 1e-12))


def fleet_counts(life: Life, t: float, fleet: int) -> tuple[int, Floats]:
    """Return a number of replacements, and the chances of that and of each higher one."""
    size = _checks.whole("fleet", fleet, 1, _MOST_FLEET)
    at_least = _at_least(life, t)
    counts = np.arange(1, len(at_least) + 1)
    mean = at_least.sum()
    spread = math.sqrt(size * max(((2 * counts - 1) * at_least).sum() - mean**2, 0))
    # The fleet's count is found modulo a window that is wide enough to hold it.
    window = 2 ** math.ceil(math.log2(30 * spread + 4 * len(at_least) + 64))
    start = max(round(size * mean) - window // 2, 0)
    turn = np.expm1(-2j * np.pi * np.arange(window // 2 + 1) / window)
    excess = turn * np.fft.rfft(at_least, window)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_size = np.log1p(np.maximum(2 * excess.real + np.abs(excess) ** 2, -1)) / 2
    whole = complex_exp(size * log_size + 1j * size * np.angle(1 + excess))
    return start, np.roll(np.fft.irfft(whole, window), -start)


def _at_least(life: Life, t: float) -> Floats:
    """Return the chances that one part is replaced at least once, twice, and so on."""
    found = [float(life.cdf(t))]
    if found[0] > 1e-9:
        step, reach = _transforms(life, t, max(next(_cell_counts(life, t)) * 4, 2**13))
        kept = np.ones(len(step), bool)
        while found[-1] > 1e-11 * found[0]:
            reach, step = reach[kept] * step[kept], step[kept]
            found.append(min(float(reach.real.sum()), found[-1]))
            kept = np.abs(reach) > 1e-20 * found[0]
    return np.maximum(found, 0)


def _cell_counts(life: Life, t: float) -> Iterator[int]:
    quartiles = np.atleast_1d(life.quantile([0.25, 0.5, 0.75]))
    if t > _MOST_MEDIAN_LIVES * quartiles[1]:
        raise InputError(
            f"t is over {_MOST_MEDIAN_LIVES} median lives: the replacements are then close to t / "
            "MTTF"
        )
    spread = quartiles[2] - quartiles[0] if quartiles[2] < math.inf else math.inf
    if not spread:
        raise InputError("a life without scatter is simply replaced once in each life")
    cells = 2 ** math.ceil(math.log2(min(max(512, 8 * t / spread), _MOST_CELLS / 4)))
    while cells <= _MOST_CELLS:
        yield cells
        cells *= 2


def _transforms(life: Life, t: float, cells: int) -> tuple[_Complexes, _Complexes]:
    """Return the transform of one life, and weights that sum a transform to a value of F at t."""
    width = t / cells
    with np.errstate(all="ignore"):
        life = life._to_depth(USUAL_DEPTH)  # far tails cost much, and add nothing
    nodes = (np.arange(cells + 1)[:, None] + (_GAUSS_NODES + 1) / 2) * width
    # Far beyond the life, F is 1 and need not be computed.
    averages = np.ones(cells + 1)
    used = int(min(float(life.quantile(1 - 1e-14)) / width + 2, cells + 1))
    averages[:used] = np.einsum("cn,n->c", life.cdf(nodes[:used]), _GAUSS_WEIGHTS) / 2
    # In the first cell F may start like a root of t, so its nodes crowd towards 0.
    graded = np.exp(-np.arange(0.0, 30, 0.5)[:, None] - (_GAUSS_NODES + 1) / 4)
    averages[0] = (life.cdf(graded * width) * graded * _GAUSS_WEIGHTS).sum() / 4
    damping = np.exp(-_DAMPING * np.arange(cells + 1) / cells)
    # F enters as its average around each end, which matches the sharing of mass to second order.
    around = np.append(averages[0], averages[1:] + averages[:-1]) / 2
    step, cdf = (
        np.fft.rfft(part * damping, _PADDING * cells)
        for part in (np.diff(averages, prepend=0), around)
    )
    weights = (
        complex_exp(2j * np.pi * (np.arange(len(step)) % _PADDING) / _PADDING)
        * 2
        / (_PADDING * cells * damping[-1])
    )
    weights[[0, -1]] /= 2
    return step, cdf * weights
