"""Rows of log lives on a grid of conditions, and how any mission is read from it.

A mission acts like one condition: the mean of its own, weighted by the damage done in each. A
`guide` life gives those weights, and the offset by which the summed damage differs from that
condition's. What is left grows with the spread of the conditions, and is fitted to trial missions.
Bounds are concave in a law's term, so straight lines between nodes lie on the safe side.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, law_of

STEPS = 120
"""Of an axis. Every grid's nodes are among them."""
_COLDEST, _HOTTEST, _KELVIN_BEYOND, _FACTOR_BEYOND = 0.0, 125.0, 30.0, 1.5
# Another mission may err by more than the worst trial did.
_BEYOND_THE_TRIALS = 1.2
# In ln(life). The live review's own bounds are about so rough.
_ROUGHNESS = 5e-4


@dataclass(frozen=True, eq=False)
class Axis:
    """`levels` lie evenly in the law's term, at positions from 0 to 1."""

    stress: Stress
    levels: Floats

    @classmethod
    def around(cls, stress: Stress, in_use: Sequence[float], on_test: Floats) -> "Axis":
        low, high = min(in_use), max(in_use)
        if stress.is_temperature:
            low = min(max(low - _KELVIN_BEYOND, -270), _COLDEST)
            high = max(high + _KELVIN_BEYOND, _HOTTEST)
        elif law_of(stress).least == 0:
            low, high = low / _FACTOR_BEYOND, high * _FACTOR_BEYOND
        else:
            beyond = np.ptp([*in_use, *on_test]) or abs(high) or 1.0
            low, high = low - beyond, high + beyond
        dense = np.linspace(low, high, 20 * STEPS)
        terms = stress.log_life_shift(dense)
        shares = (terms - terms[0]) / (terms[-1] - terms[0])
        return cls(stress, np.interp(np.linspace(0, 1, STEPS + 1), shares, dense))

    def level(self, positions: Floats) -> Floats:
        return np.interp(positions, np.linspace(0, 1, STEPS + 1), self.levels)

    def position(self, levels: Sequence[float]) -> Floats:
        return np.interp(levels, self.levels, np.linspace(0, 1, STEPS + 1))

    @property
    def terms(self) -> Floats:
        """Return the law's term at both ends, counted from the use condition."""
        return self.stress.log_life_shift(self.levels[[0, -1]])


class Mission(NamedTuple):
    """`positions` has a row for each condition, and a column for each axis."""

    positions: Floats
    shares: Floats

    @classmethod
    def at(cls, position: Floats) -> "Mission":
        return cls(position[None], np.ones(1))


class Moment(NamedTuple):
    """The damage-weighted mean of a product of departures, times a power of the first centre."""

    axes: tuple[int, ...]
    power: int = 0


Measure = Callable[[Mission], Floats]
"""Gives a row for each design."""


@dataclass(frozen=True, eq=False)
class Surface:
    """`layers` are the rows at each of `nodes`, and then those per unit of each of `moments`.

    No mission is to spread wider than `widest`, as the sum of its variances along the axes. The
    typical entry of a trial was at most `caution` below the truth.
    """

    sizes: tuple[int, ...]
    guide: Floats
    layers: Floats
    moments: tuple[Moment, ...] = ()
    widest: float = np.inf
    caution: float = 0.0

    @classmethod
    def at_nodes(cls, measure: Measure, sizes: Sequence[int], column: int | None) -> "Surface":
        """The first design's `column` is the guide. Without one, the rows are no log lives."""
        layers = np.array([measure(Mission.at(own)) for own in nodes_of(sizes)])
        guide = np.zeros(len(layers)) if column is None else layers[:, 0, column]
        return cls(tuple(sizes), guide, layers)

    @property
    def nodes(self) -> Floats:
        return nodes_of(self.sizes)

    def read(self, mission: Mission) -> Floats:
        centre, offset, departures, damage = self._summary(mission)
        weights = [*self._weights(centre), *_moments(self.moments, centre, departures, damage)]
        return np.tensordot(weights, self.layers, 1) + offset

    def with_a_plane_guide(self) -> "Surface":
        """A bound bends as the doubt grows. One mode's damage does not follow that bend."""
        crossed = (one * other for one, other in combinations(self.nodes.T, 2))
        plane = np.column_stack([np.ones(len(self.nodes)), self.nodes, *crossed])
        return replace(self, guide=plane @ np.linalg.lstsq(plane, self.guide, rcond=None)[0])

    def made_safe(
        self, measure: Measure, designs: Sequence[int], trials: Sequence[Mission], lowered: bool
    ) -> "Surface":
        """Fit the trials, and if asked lower the rows until none of them is flattered.

        `measure` gives only some `designs`, whose common corrections serve all.
        """
        count, summaries = len(self.sizes), list(map(self._summary, trials))
        moments = [Moment(pair) for pair in combinations_with_replacement(range(count), 2)]
        moments += [Moment((0, 0), 1), Moment((0, 0), 2), Moment((0, 0, 0))] * bool(count)
        terms = np.array([_moments(moments, own[0], *own[2:]) for own in summaries])
        variances = np.array([own.power == 0 and own.axes == own.axes[:1] * 2 for own in moments])
        spreads = terms @ variances if count else np.zeros(len(trials))
        misses = np.vstack([measure(own) - self.read(own)[list(designs)] for own in trials])
        terms, spreads = terms.repeat(len(designs), axis=0), spreads.repeat(len(designs))
        fitted = np.linalg.lstsq(terms, misses, rcond=None)[0] if count else misses[:0]
        constant, per_spread = _envelope(terms @ fitted - misses, spreads)
        fitted[variances.nonzero()] -= lowered * per_spread
        widest = _BEYOND_THE_TRIALS * float(spreads.max())
        kept = len(moments) * (widest > 0)
        added = np.broadcast_to(fitted[:kept, None], (kept, *self.layers.shape[1:]))
        layers = np.concatenate([self.layers - lowered * constant, added])
        below = misses - terms @ fitted + lowered * constant
        caution = float(np.median(below, axis=1).max())
        return Surface(self.sizes, self.guide, layers, tuple(moments[:kept]), widest, caution)

    def _weights(self, position: Floats) -> Floats:
        apart = np.abs(self.nodes - position) * (np.array(self.sizes) - 1)
        return np.maximum(1 - apart, 0).prod(axis=1)

    def _summary(self, mission: Mission) -> tuple[Floats, float, Floats, Floats]:
        lives = np.array([self._weights(own) @ self.guide for own in mission.positions])
        life = -special.logsumexp(-lives, b=mission.shares)
        damage = mission.shares * np.exp(life - lives)
        centre = damage @ mission.positions
        return centre, life - self._weights(centre) @ self.guide, mission.positions - centre, damage


def nodes_of(sizes: Sequence[int]) -> Floats:
    return np.array(list(product(*(np.linspace(0, 1, size) for size in sizes))))


def _envelope(excess: Floats, spreads: Floats) -> tuple[Floats, Floats]:
    """Return for each column the line in the spread that lies over every trial's, and is lowest."""
    slopes = np.linspace(0, 4, 17)[:, None] * np.abs(excess).max(axis=0) / (spreads.max() or np.inf)
    heights = np.max(excess - slopes[:, None] * spreads[:, None], axis=1, initial=0)
    best = (heights + slopes * np.median(spreads)).argmin(axis=0), np.arange(excess.shape[1])
    return _BEYOND_THE_TRIALS * heights[best] + _ROUGHNESS, _BEYOND_THE_TRIALS * slopes[best]


def _moments(moments: Sequence[Moment], centre: Floats, apart: Floats, damage: Floats) -> Floats:
    return np.array(
        [damage @ apart[:, own.axes].prod(axis=1) * centre[0] ** own.power for own in moments]
    )


def steady_trials(axes: int, count: int) -> list[Mission]:
    return [Mission.at(own) for own in np.random.RandomState(0).random_sample((count, axes))]


def trial_missions(own: Mission, count: int) -> list[Mission]:
    """Return an author's mission, moved and with other shares, and others of any width."""
    random, (conditions, axes) = np.random.RandomState(1), own.positions.shape
    found = [own]
    for number, place in enumerate(np.linspace(0, 1, count - 1)):
        if number % 2 and conditions > 1:
            positions, shares = own.positions, random.dirichlet(0.5 + 3 * own.shares)
        else:
            width = random.uniform(0.2, 0.8) * np.where(np.arange(axes), 0.6, 1)
            positions, shares = random.random_sample((4, axes)) * width, random.dirichlet([1] * 4)
            positions[:2, :1] = np.array([[0.0], [1.0]]) * width[:1]
        places = np.append(place, random.random_sample(axes))[:axes]
        start = places * (1 - np.ptp(positions, axis=0))
        found.append(Mission(positions - positions.min(axis=0) + start, shares))
    return found
