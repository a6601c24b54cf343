"""The likelihood of noisy paths, with each unit's two effects integrated out by Laplace's method.

The first effect is the logarithm of a rate, and the second that of a power or of a size. Losses
are in thresholds, and times in lengths of the test.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrel._degradation.paths import Loss
from xlrel._numerics.arrays import LOG_SQRT_2PI, Floats

_LOG_TIME_ZERO = -1e6
_LONGEST_MOVE = 1.5
_SETTLED = 1e-8
_MOST_STEPS = 40
_MOST_STEPS_FROM_NEARBY = 4
_SECOND_DERIVATIVES = np.array([[3, 4], [4, 5]])


class Population(NamedTuple):
    """Effects are means + factor @ scores, for standard normal scores. Rows are trial models."""

    means: Floats
    """By row, unit and effect."""
    factor: Floats
    """By row, then a lower triangle."""
    noise: Floats

    def effects(self, scores: Floats) -> Floats:
        return self.means + scores @ self.factor.swapaxes(1, 2)


class _Misfit(NamedTuple):
    """Half a sum of squares for each unit, with its derivatives in the effects or their scores."""

    value: Floats
    downhill: Floats
    information: Floats
    """The Gauss-Newton part of the curvature, which is never negative."""
    curvature: Floats


def log_times(times: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(times), _LOG_TIME_ZERO)


def path_terms(curve: str, effects: Floats, log_t: Floats) -> Floats:
    """Return the path, its two derivatives and its three second ones, on the last axis but one."""
    log_rate, second = effects[..., :1], effects[..., 1:]
    if curve == "power":
        power = np.exp(second)
        log_path = power * (log_rate + log_t)
        path = np.exp(log_path)
        by_rate, by_power = power * path, log_path * path
        bent = (power * by_rate, by_rate * (1 + log_path), by_power * (1 + log_path))
        return np.stack([path, by_rate, by_power, *bent], axis=-2)
    sign = 1 if curve == "exponential" else -1
    size, progress = sign * np.exp(second), sign * np.exp(log_rate - second + log_t)
    path = size * np.expm1(progress)
    by_rate = (path + size) * progress
    by_size, turn = path - by_rate, by_rate * progress
    return np.stack([path, by_rate, by_size, by_rate + turn, -turn, by_size + turn], axis=-2)


@dataclass(frozen=True, eq=False)
class NoisyPaths:
    """Readings by unit, padded to one length. Each search for effects starts near `anchors`."""

    curve: str
    log_t: Floats
    changes: Floats
    is_read: Floats
    origin_weights: Floats
    """How much each reading says about where its unit's path starts."""
    count: int
    """The readings that carry noise, less one for each start that is estimated."""
    anchors: Floats

    @classmethod
    def of(
        cls, units: Sequence[Loss], curve: str, length: float, threshold: float, exact_start: bool
    ) -> "NoisyPaths":
        """Without an `exact_start`, the first reading's noise is in every change of its unit."""
        times, changes, is_read = np.zeros((3, len(units), max(len(u.times) for u in units)))
        for row, unit in enumerate(units):
            own = row, slice(len(unit.times))
            times[own], changes[own], is_read[own] = unit.times, unit.change, 1
        normalised = len({unit.path.readings[0] for unit in units}) == 1
        origin_weights = is_read / is_read.sum(axis=1, keepdims=True)
        if exact_start or normalised:
            origin_weights = np.zeros_like(is_read)
            origin_weights[:, 0] = 1
        # The zeros of normalised data count as readings, as in Meeker, Escobar and Lu's fit.
        count = int(is_read.sum()) - (0 if normalised else len(units))
        log_t, anchors = log_times(times / length), np.zeros((len(units), 2))
        return cls(curve, log_t, changes / threshold, is_read, origin_weights, count, anchors)

    def anchored(self, population: Population) -> "NoisyPaths":
        """Return these paths with the likeliest effects under a population as their anchors."""
        return replace(self, anchors=self.posterior(population)[0][0])

    def loglik(self, population: Population) -> Floats:
        """Return a value for each row. The rows must lie close together."""
        _, misfit = self._modes(population)
        by_unit = misfit.value + np.log(_determinant(misfit.information)) / 2
        shared_start = math.fsum(np.log(self.origin_weights[:, 0])) / 2
        return (
            shared_start - by_unit.sum(1) - self.count * (np.log(population.noise) + LOG_SQRT_2PI)
        )

    def posterior(self, population: Population) -> tuple[Floats, Floats]:
        """Return each unit's likeliest effects and their covariance, for each row."""
        scores, misfit = self._modes(population)
        factor = population.factor[:, None]
        covariance = factor @ _inverse(misfit.information) @ factor.swapaxes(2, 3)
        return population.effects(scores), covariance

    def from_origin(self, values: Floats) -> Floats:
        """Count values from each unit's start, in place. The last axes: unit, term, reading."""
        values -= values @ self.origin_weights[..., None]
        values *= self.is_read[:, None]
        return values

    def squares(self) -> float:
        """Return the sum of the squared misses of the anchors' paths."""
        return 2 * float(self._at_anchors.value.sum())

    def _modes(self, population: Population) -> tuple[Floats, _Misfit]:
        first = Population(*(part[:1] for part in population))
        scores, misfit = self._descended(first, self._linearised_scores(first), _MOST_STEPS)
        if len(population.noise) == 1:
            return scores, misfit
        nearby = scores.repeat(len(population.noise), axis=0)
        return self._descended(population, nearby, _MOST_STEPS_FROM_NEARBY)

    def _linearised_scores(self, population: Population) -> Floats:
        near = self._at_anchors
        pull = near.downhill + _times(near.information, self.anchors - population.means)
        misfit = _in_scores(near._replace(downhill=pull), population, 0 * population.means)
        return _times(_inverse(misfit.information), misfit.downhill)

    def _descended(
        self, population: Population, scores: Floats, most_steps: int
    ) -> tuple[Floats, _Misfit]:
        """Take Newton's steps for all units at once; a unit halves a step that does not gain."""

        def misfit_at(scores: Floats) -> _Misfit:
            return _in_scores(self._misfit(population.effects(scores)), population, scores)

        here, share = misfit_at(scores), np.ones(scores.shape[:2])
        for steps in range(most_steps):
            convex = (here.curvature[..., 0, 0] > 0) & (
                _determinant(here.curvature) > 1e-3 * _determinant(here.information)
            )
            curvature = np.where(convex[..., None, None], here.curvature, here.information)
            step = _times(_inverse(curvature), here.downhill)
            move = np.abs(step @ population.factor.swapaxes(1, 2)).max(axis=-1)
            if steps and not (share * move > _SETTLED).any():
                break
            trial = scores + step * (share / np.maximum(move / _LONGEST_MOVE, 1))[..., None]
            there = misfit_at(trial)
            # The gain of a tiny step is lost in rounding.
            gains = (there.value <= here.value) | (move < 1e-6)
            share = np.where(gains, np.minimum(2 * share, 1), share / 2)
            if not gains.all():
                trial[~gains] = scores[~gains]
                for new, old in zip(there, here, strict=True):
                    new[~gains] = old[~gains]
            scores, here = trial, there
        return scores, here

    @cached_property
    def _at_anchors(self) -> _Misfit:
        return self._misfit(self.anchors[None])

    def _misfit(self, effects: Floats) -> _Misfit:
        terms = path_terms(self.curve, effects, self.log_t)
        terms[..., 0, :] = self.changes - terms[..., 0, :]
        terms = self.from_origin(terms)
        products = terms[..., :3, :] @ terms.swapaxes(2, 3)
        with_miss, information = products[..., 0, :], products[..., 1:, 1:3]
        curvature = information - with_miss[..., _SECOND_DERIVATIVES]
        return _Misfit(with_miss[..., 0] / 2, with_miss[..., 1:3], information, curvature)


def _in_scores(misfit: _Misfit, population: Population, scores: Floats) -> _Misfit:
    """Weigh the readings by their noise, and add the scores' own distribution."""
    noise = population.noise[:, None, None]
    factor = population.factor / noise
    both_sides = np.einsum("rik,rjl->rijkl", factor, factor).reshape(-1, 4, 4)

    def turned(matrix: Floats) -> Floats:
        return (matrix.reshape(len(matrix), -1, 4) @ both_sides).reshape(matrix.shape) + np.eye(2)

    return _Misfit(
        misfit.value / noise[..., 0] ** 2 + (scores * scores).sum(axis=-1) / 2,
        misfit.downhill @ factor / noise - scores,
        turned(misfit.information),
        turned(misfit.curvature),
    )


def _determinant(matrix: Floats) -> Floats:
    return matrix[..., 0, 0] * matrix[..., 1, 1] - matrix[..., 0, 1] ** 2


def _inverse(matrix: Floats) -> Floats:
    """Invert symmetric 2 x 2 matrices. Unlike LAPACK's routine, this passes NaN on."""
    signs = np.array([[1, -1], [-1, 1]])
    return matrix[..., ::-1, ::-1] * signs / _determinant(matrix)[..., None, None]


def _times(matrix: Floats, vector: Floats) -> Floats:
    return matrix[..., 0] * vector[..., :1] + matrix[..., 1] * vector[..., 1:]
