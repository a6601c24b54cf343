"""The mean of the usual module, without the tables that serve any life."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from xlrel._lives.distributions import Lognormal
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, complex_exp

_FEWEST_NODES, _MOST_NODES = 160, 700
_LAST_HAZARD = 34.0
# What a grid of half as many nodes may differ by. The error of the whole grid is far smaller.
_AGREEMENT = 1e-9
# Within these the transform is good to 1e-9. Its error in a channel's share failed counts n times.
_NARROWEST_AVERAGE, _WIDEST_SIGMA, _MOST_CHANNELS = 0.04, 1.6, 10_000


@lru_cache(maxsize=1024)
def mean_of_weakest_average(part: Lognormal, m: int, n: int) -> float | None:
    """Return the mean of the least of n averages of m lives, if a short sum settles it."""
    sigma = part.sigma
    transforms = _NARROWEST_AVERAGE * m**0.5 <= sigma <= _WIDEST_SIGMA and n <= _MOST_CHANNELS
    # Even times are the quicker way for narrow lives, and often fail for wider ones.
    mean = _on_even_times(sigma, m, n) if sigma <= (0.55 if transforms else 1) else None
    if transforms and not mean:
        mean = _by_laplace_transform(sigma, m, n)
    return mean and part.t50 * mean / m


def _on_even_times(sigma: float, m: int, n: int) -> float | None:
    """Return the mean of the least of n sums, by convolving on an even grid of times.

    A lognormal density leaves t = 0 with all its derivatives at 0, so the trapezoid rule converges
    faster than any power of its step. Every sum is of positive terms.
    """
    # The sum is nearly the lognormal of its mean and variance (Fenton and Wilkinson).
    width = math.sqrt(math.log1p(math.expm1(sigma**2) / m))
    last_score = -float(special.ndtri_exp(-1.2 * _LAST_HAZARD / n))
    end = m * math.exp((sigma**2 - width**2) / 2 + width * (last_score + 0.5))
    nodes = 2 * math.ceil(max(end / (0.4 * sigma * math.exp(-3.5 * sigma)), _FEWEST_NODES / 2))
    if nodes > _MOST_NODES:
        return None
    step = end / nodes
    counts = np.arange(1.0, nodes + 1)
    z = np.log(step * counts) / sigma
    masses, shares = np.exp(-z * z / 2 - (LOG_SQRT_2PI + math.log(sigma))) / counts, special.ndtr(z)
    fine = _surviving(masses, shares, m, n)
    coarse = _surviving(2 * masses[1::2], shares[1::2], m, n)
    mean, rough = fine.sum() + 0.5, 2 * coarse.sum() + 1
    if fine[-1] < math.exp(-_LAST_HAZARD) and abs(rough / mean - 1) < _AGREEMENT:
        return step * float(mean)
    return None


def _surviving(masses: Floats, shares: Floats, m: int, n: int) -> Floats:
    """Return the share of modules that work after each step, from one life's masses and CDF."""
    size, others = len(masses), m - 1
    masses, shares = np.concatenate([[0], masses]), np.concatenate([[0], shares])
    while others:
        others, is_odd = divmod(others, 2)
        if is_odd:
            shares = np.convolve(shares, masses)[: size + 1]
        if others:
            masses = np.convolve(masses, masses)[: size + 1]
    return np.exp(n * np.log1p(-np.minimum(shares[1:], 1 - 1e-16)))


def _by_laplace_transform(sigma: float, m: int, n: int) -> float:
    """Return that mean for lives too wide for even times, from one life's transform L(s).

    A sum survives with S(t) = Im(integral of exp(s t) (1 - L(s)^m) d ln s) / pi, along a ray that
    leans past the imaginary axis. With the path of L's own integral turned back by twice that lean,
    both integrals are correlations in log time, with one kernel and its conjugate.
    """
    width, log_m, log_n = sigma / math.sqrt(m), math.log(m), math.log(n)
    lean = min(1.8 * width, 0.7)
    # The trapezoid rule errs by exp(-2 pi lean / step), times what L^m grows by across that strip.
    step = 2 * math.pi * lean / (23 + log_n + 2 * (lean / width) ** 2)
    # The least of many is sharper than one, and is read at several times within each step.
    phases = math.ceil(step * (3.5 + 0.9 * log_n) / width)
    # From here on all is counted in steps. An average is never below the geometric mean.
    reach = math.ceil(8 * sigma / step)
    first = math.floor((log_m - 7.5 * width) / step)
    last_score = 1 + sigma / n - float(special.ndtri_exp(-_LAST_HAZARD / n))
    last = math.ceil((log_m + sigma**2 / 2 + sigma * max(last_score, 1)) / step)
    lowest = math.floor(-(12 + log_m + log_n / 2 + sigma**2) / step)
    highest = math.ceil(math.log(_LAST_HAZARD / lean) / step) - first

    def kernel(start: int, stop: int, phase: float | Floats = 0.0) -> NDArray[np.complex128]:
        size = np.exp(np.minimum(step * (np.arange(start, stop + 1) + phase), 8))
        return complex_exp(size * -complex(math.sin(lean), math.cos(lean)))

    z = (step * np.arange(-reach, reach + 1) - 2j * lean) / sigma
    masses = complex_exp(-z * z / 2 - LOG_SQRT_2PI) * (step / sigma)
    rest = 1 - np.convolve(kernel(lowest - reach, highest + reach), masses[::-1], "valid") ** m
    # Below the lowest s, what is left falls as s does: a geometric series.
    rest[0] /= -math.expm1(-step)
    offsets = np.arange(phases)[:, None] / phases
    rows = kernel(lowest + first, highest + last, offsets)
    alive = np.array([np.correlate(row, rest, "valid").imag for row in rows]) * (-step / math.pi)
    times = np.exp(step * (np.arange(first, last + 1) + offsets))
    before = times[0, 0] / math.expm1(step / phases)
    return float(((times * alive**n).sum() + before) * step / phases)
