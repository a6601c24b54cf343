"""Weighted draws from any posterior. They repeat, since their points and seeds are fixed.

Student's t is fitted to the posterior by importance sampling. Where that leaves too few effective
draws, they start a population of Markov chains that step by each other's differences (ter Braak,
"A Markov Chain Monte Carlo version of the genetic algorithm Differential Evolution").
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from xlrel._errors import AccuracyError
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import even_points

_TAIL_FREEDOM = 4
_FITS = 4
# Effective shares of the draws at which the fitting may stop, and at which no chains are needed.
_AMPLE, _ENOUGH = 0.6, 0.25


def effective_share(weight: Floats) -> float:
    return float(weight.sum() ** 2 / (weight @ weight) / len(weight))


def posterior_draws(
    log_density: Callable[[Floats], Floats],
    centre: Floats,
    covariance: Floats,
    count: int,
    skipped: int,
    chain_steps: int = 60,
    enough: float = _ENOUGH,
) -> tuple[Floats, Floats]:
    """Return rows of parameters and their weights. Independent sets differ in `skipped`."""
    size = len(centre)
    of_tails, *shares = even_points(count, size + 1, skipped)
    widths = np.sqrt(_TAIL_FREEDOM / special.chdtri(_TAIL_FREEDOM, of_tails))
    scores = (special.ndtri(shares) * widths).T
    log_proposal = -(_TAIL_FREEDOM + size) / 2 * np.log1p((scores**2).sum(axis=1) / _TAIL_FREEDOM)
    for _ in range(_FITS):
        theta = centre + scores @ np.linalg.cholesky(covariance).T
        heights = log_density(theta)
        if np.isfinite(heights).sum() < 10 * size:
            raise AccuracyError(
                "the data say too little about this model for a bound: fix the shape", "shape"
            )
        weight = special.softmax(heights - log_proposal)
        if effective_share(weight) > _AMPLE:
            break
        # No few draws may crowd out the others, or they would have no spread to go by.
        capped = np.minimum(weight, np.sort(weight)[-5 * size]) + 1e-300 * np.isfinite(heights)
        centre = np.average(theta, axis=0, weights=capped)
        covariance = covariance / 20 + np.cov(theta.T, aweights=capped, ddof=0)
    if effective_share(weight) > enough:
        return theta, weight
    chosen = capped.cumsum().searchsorted((np.arange(count) + 0.5) / count * capped.sum())
    theta, heights, random = theta[chosen], heights[chosen], np.random.RandomState(skipped)
    for _ in range(chain_steps):
        others = theta[random.permutation(count)] - theta[random.permutation(count)]
        trial = theta + others * random.uniform(0.1, 2.4 / math.sqrt(size), (count, 1))
        found = log_density(trial)
        taken = np.log(random.random_sample(count)) < found - heights
        theta[taken], heights[taken] = trial[taken], found[taken]
    return theta, np.ones(count)
