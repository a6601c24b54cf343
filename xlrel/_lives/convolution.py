"""Convolutions in log time: of lives that follow one another, and of a life with its lot."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from xlrel._lives.delayed import Delayed
from xlrel._lives.distributions import Lognormal
from xlrel._lives.life import Life, log_cdf_of, log_cumulative_hazard_of
from xlrel._lives.tabulated import MARGIN, ladder, tabulate
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats, Indices, log1mexp
from xlrel._numerics.quadrature import log_integrals
from xlrel._numerics.roots import rising_roots

# _log_blend has poles at a distance pi from the real axis, which this spacing resolves to 1e-14.
_KNEE_STEP = 0.6
_NEGLIGIBLE_DEPTH = 38.0
_MOST_DIRECT_NODES = 2000
_SHORT_RANGE = 50
# A normal score beyond this has less weight than the smallest float.
_FARTHEST_SCORE = 40.0


@lru_cache(maxsize=512)
def average_of(life: Life, count: int, depth: float) -> Life:
    """Return the average of `count` independent lives, accurate to tails of exp(-depth).

    The average, unlike the sum, stays near ln t = 0, where floats resolve the narrowest life.
    """
    if isinstance(life, Delayed):
        return Delayed(average_of(life.life, count, depth), life.delay)
    if count == 1:
        return quick_to_evaluate(life, depth)
    half = count // 2
    first, second = (average_of(life, part, depth + MARGIN) for part in (half, count - half))
    p, q = half / count, 1 - half / count
    second_rungs = _rungs(second, depth)
    first_rungs = second_rungs if p == q else _rungs(first, depth)

    def log_density(y: Floats, rough: bool) -> Floats:
        # With exp(y) = p T1 + q T2, integrate over d = ln(T1 / T2); the Jacobian is 1.
        def integrand(rows: Indices, d: Floats) -> Floats:
            log_second = y.take(rows)[..., None] - _log_blend(p, d)
            return second._log_density(log_second) + first._log_density(log_second + d)

        least = _shortest_that_matters(y, depth, second_rungs, first, first_rungs, p)
        upper = np.minimum(-_log_ratio(q, y - first_rungs[-1]), _log_ratio(p, y - least))
        lower = np.zeros(y.shape)  # for equal halves, -d only swaps them
        if p != q:
            least = _shortest_that_matters(y, depth, first_rungs, second, second_rungs, q)
            lower = np.maximum(-_log_ratio(q, y - least), _log_ratio(p, y - second_rungs[-1]))
        return log_integrals(integrand, lower, upper, second._width(), _KNEE_STEP, rough, p == q)

    rungs = second_rungs + _log_blend(p, first_rungs - second_rungs)
    return tabulate(log_density, rungs, depth, second._width() * math.sqrt(q))


@lru_cache(maxsize=512)
def spread_of(life: Life, factor: Life, depth: float) -> Life:
    """Return `life` times an independent `factor`, accurate to tails of exp(-depth)."""
    if isinstance(life, Delayed):
        return _spread_of_delayed(life, factor, depth)
    parts = [quick_to_evaluate(life, depth + MARGIN), factor]
    # Integrating over the narrower part resolves it, however narrow it is.
    (narrow_rungs, narrow), (wide_rungs, wide) = sorted(
        ((_rungs(part, depth), part) for part in parts), key=lambda pair: pair[1]._width()
    )

    def log_density(y: Floats, rough: bool) -> Floats:
        def integrand(rows: Indices, x: Floats) -> Floats:
            return narrow._log_density(x) + wide._log_density(y.take(rows)[..., None] - x)

        lower = np.maximum(narrow_rungs[0], y - wide_rungs[-1])
        upper = np.minimum(narrow_rungs[-1], y - wide_rungs[0])
        return log_integrals(integrand, lower, upper, narrow._width(), rough=rough)

    return tabulate(log_density, narrow_rungs + wide_rungs, depth, wide._width())


def _spread_of_delayed(life: Delayed, factor: Life, depth: float) -> Life:
    """Integrate over the log of the time since the delay, in which the density has no edge."""
    rest, start = quick_to_evaluate(life.life, depth + MARGIN), math.log(life.delay)
    rest_rungs, factor_rungs = _rungs(rest, depth), _rungs(factor, depth)
    width = min(rest._width(), factor._width())

    def log_density(y: Floats, rough: bool) -> Floats:
        def integrand(rows: Indices, x: Floats) -> Floats:
            needed = y.take(rows)[..., None] - np.logaddexp(start, x)
            return rest._log_density(x) + factor._log_density(needed)

        def since(whole: Floats) -> Floats:
            return np.clip(whole + log1mexp(np.minimum(start - whole, 0)), *rest_rungs[[0, -1]])

        lower, upper = since(y - factor_rungs[-1]), since(y - factor_rungs[0])
        return log_integrals(integrand, lower, upper, width, _KNEE_STEP, rough)

    rungs = np.logaddexp(start, rest_rungs) + factor_rungs
    return tabulate(log_density, rungs, depth, math.hypot(factor._width(), life._width() / 2))


def early_times_of_spread(life: Life, sigma: float, log_hazard: Floats) -> Floats | None:
    """Return log times of `life` times exp(N(0, sigma)), if one short sum gives them.

    A grid of modules would otherwise need a table for each of its cells.
    """
    if not ((log_hazard > -16) & (log_hazard < 0)).all():
        return None
    target = special.ndtri_exp(log_cdf_of(log_hazard))
    lowest, middle, highest = life._log_time_near(np.array([-45.0, -0.4, 3.6]))
    count = 2 * int((highest - lowest) / min(0.3 * life._width(), 0.6 * sigma) / 2 + 8)
    if count > _MOST_DIRECT_NODES:
        return None
    nodes, step = np.linspace(lowest, highest, count, retstep=True)
    masses = step * np.exp(life._log_density(nodes))
    if not (abs(masses.sum() - 1) < 1e-9 and abs(2 * masses[::2].sum() - 1) < 1e-5):
        return None

    def miss_and_slope(y: Floats) -> tuple[Floats, Floats]:
        z = (y[:, None] - nodes) / sigma
        score = special.ndtri(special.ndtr(z) @ masses)
        return score - target, np.exp((score[:, None] ** 2 - z * z) / 2) @ masses / sigma

    guess, reach = middle + sigma * target, highest - lowest
    return rising_roots(miss_and_slope, guess - reach, guess + reach, 1e-8)


def log_hazard_of_spread(life: Life, factor: Lognormal, y: Floats) -> Floats:
    """Return ln H of `life` times `factor` by integrals over the factor, without a table."""

    def log_tail(of_hazard: Callable[[Floats], Floats]) -> Floats:
        def integrand(rows: Indices, z: Floats) -> Floats:
            own = y.take(rows)[..., None] - math.log(factor.t50) - factor.sigma * z
            return of_hazard(life._log_cumulative_hazard(own)) - z * z / 2 - LOG_SQRT_2PI

        reach = np.full((len(y), 1), _FARTHEST_SCORE)
        return log_integrals(integrand, -reach, reach, min(life._width() / factor.sigma, 1))[:, 0]

    return log_cumulative_hazard_of(log_tail(log_cdf_of), log_tail(lambda own: -np.exp(own)))


def quick_to_evaluate(life: Life, depth: float) -> Life:
    """Return a table in place of a life that is made of several others."""
    if not life._is_composite():
        return life._to_depth(depth)
    resolved = life._to_depth(depth + MARGIN)
    rungs = _rungs(resolved, depth)
    return tabulate(lambda y, _: resolved._log_density(y), rungs, depth, resolved._width())


def _shortest_that_matters(
    y: Floats, depth: float, rungs: Floats, other: Life, other_rungs: Floats, share: float
) -> Floats:
    """Return the log life below which one part adds nothing to an average of exp(y).

    `share` is the other part's weight. This cuts short the long left tail of a Weibull life; a
    lognormal's needs no cutting.
    """
    if rungs[-1] - rungs[0] < _SHORT_RANGE * other._width():
        return rungs[:1]
    levels = log_cdf_of(ladder(depth + MARGIN))
    # When one part is tiny, the other has to be longer, and may be likelier so.
    both = np.array([y, y - math.log(share)])
    rise = np.fmax(
        *(
            np.diff(logs, axis=0)[0]
            for logs in (np.interp(both, other_rungs, levels), other._log_density(both))
        )
    )
    return np.interp(np.interp(y, rungs, levels) - rise - _NEGLIGIBLE_DEPTH, levels, rungs)


def _rungs(part: Life, depth: float) -> Floats:
    return part._log_time_near(ladder(depth + MARGIN))


def _log_blend(weight: float, d: Floats) -> Floats:
    """Return ln(weight exp(d) + 1 - weight), with full relative accuracy near d = 0."""
    if d.max() < 700:
        return np.log1p(weight * np.expm1(d))
    capped = np.minimum(d, 700.0)
    return np.log1p(weight * np.expm1(capped)) + (d - capped)


def _log_ratio(weight: float, blend: Floats) -> Floats:
    """Invert `_log_blend`; minus infinity where no d is low enough."""
    capped = np.minimum(blend, 700.0)
    return np.log1p(np.maximum(np.expm1(capped) / weight, -1)) + (blend - capped)
