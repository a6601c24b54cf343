"""Bounds on a module's figures, from the plausible models of its lasers."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from xlrel._acceleration import FIT_HOURS
from xlrel._distributions import Family
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import chebyshev_weights, weighted_quantile
from xlrel._review import curves
from xlrel._review.design import Design, Figures, located, sharing_of
from xlrel._stress import Stress

_FINE_SCORES = np.append(np.linspace(-12, 8, 801), np.geomspace(8.1, 1000, 200))
_WIDTH_NODES, _ANGLE_NODES = 10, 7


class WorstCurve:
    """At each time, the most that may have failed. It bounds every time and every average rate."""

    def __init__(self, log_times: Floats, other_fit: float) -> None:
        self._log_times = np.maximum.accumulate(curves.at_scores(log_times, _FINE_SCORES))
        self._log_times = np.clip(self._log_times, -690, 690)
        wear = -special.log_ndtr(-_FINE_SCORES)
        self._log_wear, self._other_fit = np.log(wear), other_fit

    def fit_average(self, hours: float) -> float:
        return FIT_HOURS * float(self._wear(math.log(hours))) / hours + self._other_fit

    def survival(self, hours: float) -> float:
        return math.exp(-self.fit_average(hours) * hours / FIT_HOURS)

    def time_to(self, share: float) -> float:
        allowed = -math.log1p(-share)
        latest = float(np.interp(math.log(allowed), self._log_wear, self._log_times))
        if not self._other_fit:
            return math.exp(latest)
        y = min(latest, math.log(allowed * FIT_HOURS / self._other_fit)) + np.linspace(-12, 0, 6001)
        hazards = self._wear(y) + self._other_fit / FIT_HOURS * np.exp(y)
        return math.exp(np.interp(allowed, hazards, y))

    def _wear(self, log_time: Floats | float) -> Floats:
        return np.exp(np.interp(log_time, self._log_times, self._log_wear, left=-np.inf))


class ModuleBounds:
    """One set of draws for each mechanism, carried through the mission to any number of spares."""

    def __init__(
        self, draws: Sequence[Draws], stresses: Sequence[Stress], design: Design, confidence: float
    ) -> None:
        self._design, self._share = design, 1 - confidence
        self._weight = np.prod([own.weight for own in draws], axis=0)
        self._lasers = lasers_of(draws, [located(own, design, stresses) for own in draws], design)
        self._found: dict[Design, Figures] = {}

    @cached_property
    def _lives(self) -> Floats:
        return self._lasers.modules(self._design)

    @cached_property
    def _worst(self) -> WorstCurve:
        return WorstCurve(self._bounded(self._lives.T), self._design.other_fit)

    def curve(self) -> WorstCurve:
        return self._worst

    def figures(self, design: Design) -> Figures:
        """`design` may differ from the first one in its spares only."""
        if design not in self._found:
            lives = self._lives if design == self._design else self._lasers.modules(design)
            worst = WorstCurve(self._bounded(lives.T), design.other_fit)
            mean = least_mean(lives, self._weight, self._share, design.other_fit / FIT_HOURS)
            rate = worst.fit_average(design.service_hours)
            self._found[design] = Figures(worst.time_to(design.x), rate, mean)
        return self._found[design]

    def most_mean(self) -> float:
        """Return the bound of the mean life on its safe side."""
        means = curves.mean_lives(self._lives, self._design.other_fit / FIT_HOURS)
        return math.exp(weighted_quantile(np.log(means + 1e-300), self._weight, 1 - self._share))

    def _bounded(self, log_times: Floats) -> Floats:
        return weighted_quantile(log_times, self._weight, self._share)


def least_mean(lives: Floats, weight: Floats, share: float, other_rate: float) -> float:
    """The prior matches for what is linear in log time, and a mean is curved in it.

    That curvature moves a posterior's bound as far one way as it should move the other, so
    mirror it about the tangent at the bound.
    """
    log_means = np.log(np.maximum(curves.mean_lives(lives, other_rate), 1e-300))
    curved = float(weighted_quantile(log_means, weight, share))
    gap = weighted_quantile(log_means, weight, 1.5 * share) - curved + 1e-12
    near = weight * np.exp(-(((log_means - curved) / gap) ** 2) / 2) + 1e-300
    typical = near @ lives / near.sum()
    nudged = np.vstack([typical, typical + 1e-4 * np.eye(len(typical))])
    at, *beside = np.log(np.maximum(curves.mean_lives(nudged, other_rate), 1e-300))
    tangent = at + (lives - typical) @ (np.array(beside) - at) / 1e-4
    return math.exp(min(2 * float(weighted_quantile(tangent, weight, share)) - curved, curved))


class Lasers(Protocol):
    def modules(self, design: Design) -> Floats:
        """Return a row of log times for each draw, as in `curves`."""


def lasers_of(draws: Sequence[Draws], places: Sequence[Floats], design: Design) -> Lasers:
    spread, first = np.hypot(draws[0].lot_spread, design.sigma_v), draws[0]
    if len(draws) == 1 < len(spread) and isinstance(first.shapes.distribution, Family):
        return _TabulatedLasers(first, places[0], spread)
    parts = [(own.shapes, at) for own, at in zip(draws, places, strict=True)]
    return _EachLaser(curves.in_series(parts), spread)


class _EachLaser:
    def __init__(self, lasers: Floats, spread: Floats) -> None:
        self._lasers, self._spread = lasers, spread
        self._of_one_lot = curves.Channels(lasers)

    @cached_property
    def _of_any_lots(self) -> curves.Channels:
        return curves.Channels(curves.over_lots(self._lasers, self._spread))

    def modules(self, design: Design) -> Floats:
        m, n = round(design.m), round(design.n)
        if design.spares and design.scheme == "C":
            return curves.over_lots(self._of_one_lot.shared(sharing_of(design)), self._spread)
        if design.spares:
            return self._of_any_lots.shared(sharing_of(design))
        if design.scheme == "A":
            return curves.first_of(self._of_any_lots.of(m, design.idle), n)
        channels = self._of_one_lot.of(m, design.idle)
        if design.scheme == "B":
            return curves.first_of(curves.over_lots(channels, self._spread), n)
        return curves.over_lots(curves.first_of(channels, n), self._spread)


class _TabulatedLasers:
    """With one mechanism, only the scale and the spread shape a module: a few pairs serve all."""

    def __init__(self, draws: Draws, location: Floats, spread: Floats) -> None:
        self._location, self._width = location, np.hypot(draws.scale, spread)
        log_widths, by_width = chebyshev_weights(np.log(self._width), _WIDTH_NODES)
        angles, by_angle = chebyshev_weights(np.arctan2(spread, draws.scale), _ANGLE_NODES)
        self._weights = (by_width[:, :, None] * by_angle[:, None]).reshape(len(location), -1)
        widths = np.exp(log_widths)
        self._node_widths = widths.repeat(len(angles))[:, None]
        scales, spreads = (np.outer(widths, part(angles)).ravel() for part in (np.cos, np.sin))
        shapes = DrawnShapes.of_scales(draws.shapes.distribution, scales)
        self._nodes = _EachLaser(curves.in_series([(shapes, 0 * scales)]), spreads)

    def modules(self, design: Design) -> Floats:
        log_m = math.log(design.m)
        shapes = self._weights @ ((self._nodes.modules(design) - log_m) / self._node_widths)
        return self._location[:, None] + log_m + self._width[:, None] * shapes
