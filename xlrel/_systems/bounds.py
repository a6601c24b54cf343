"""Bounds on any life that was built from fitted ones: each fit's draws, taken through the whole."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._acceleration import FIT_HOURS
from xlrel._errors import AccuracyError, InputError
from xlrel._lives.combined import Scaled
from xlrel._lives.life import USUAL_DEPTH, Life
from xlrel._lives.lots import LotSpread
from xlrel._lives.series import Series
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import chebyshev_weights, weighted_quantile
from xlrel._planning.renewal import fleet_counts
from xlrel._redundancy import Module, Pool
from xlrel._systems.blocks import KOfN, Standby
from xlrel._systems.fitted import Fitted

_DRAWS = 2048
# Ten of the draws lie beyond this share.
_SUREST = 0.995
# A part that must be built anew for each draw gets fewer of them.
_BUILT_DRAWS, _STRETCHES = 256, 9
_SCORES = np.linspace(-8, 5.5, 136)
_LOG_HAZARDS = np.log(-special.log_ndtr(-_SCORES))

_Spent = Callable[[Floats], Floats]
"""From log times to ln H, with a row for each draw."""


def fits_in(life: Any) -> Iterator[Fitted]:
    if isinstance(life, Fitted):
        yield life
    for inner in () if isinstance(life, Fitted) else _inner_lives(life):
        yield from fits_in(inner)


def _inner_lives(life: Any) -> list[Life]:
    values = [getattr(life, field.name) for field in fields(life)] if is_dataclass(life) else []
    flat = (one for value in values for one in (value if isinstance(value, tuple) else [value]))
    return [one for one in flat if isinstance(one, Life)]


def _with_lives(life: Any, lives: Mapping[Fitted, Life]) -> Any:
    if isinstance(life, tuple):
        return tuple(_with_lives(one, lives) for one in life)
    if isinstance(life, Fitted):
        return lives[life]
    if not isinstance(life, Life) or not any(fits_in(life)) or not is_dataclass(life):
        return life
    return replace(
        life, **{f.name: _with_lives(getattr(life, f.name), lives) for f in fields(life)}
    )


class LifeBounds:
    """One-sided bounds on the unsafe side. Equal fits are one, and so share their draw.

    A life without a fit in it counts as exact.
    """

    def __init__(self, life: Life, confidence: float = 0.9) -> None:
        if not 0.5 <= _checks.fraction("confidence", confidence) <= _SUREST:
            raise InputError("confidence must be from 50% to 99.5%, one-sided", "confidence")
        self.life, self._confidence, self.fits = (
            life,
            confidence,
            tuple(dict.fromkeys(fits_in(life))),
        )

    def reliability(self, t: float) -> float:
        return math.exp(-self._hazard(t))

    def fit_average(self, hours: float) -> float:
        return FIT_HOURS * self._hazard(_checks.positive("t", hours)) / hours

    def ttf(self, x: float) -> float:
        if (best := float(self.life.quantile(x))) == math.inf:
            raise InputError(f"fewer than x = {x:g} of the units ever fail")
        wanted, low, high = math.log(-math.log1p(-x)), math.log(best) - 64, math.log(best)
        for _ in range(5 * bool(self.fits)):
            y = np.linspace(low, high, 17)
            at = min(max(int((self._bounded(y) >= wanted).searchsorted(True)), 1), 16)
            low, high = y[at - 1], y[at]
        return min(math.exp(high), best)

    def mean(self) -> float:
        best = self.life.mean()
        if not self.fits:
            return best
        y = math.log(best) + np.sinh(np.linspace(-3.4, 2.6, 240))
        with np.errstate(all="ignore"):
            alive = np.exp(y - np.exp(_spent(self.life)(y)))
        means = (alive[:, 1:] + alive[:, :-1]) @ np.diff(y) / 2 + alive[:, 0]
        return min(float(weighted_quantile(means, np.ones(_DRAWS), 1 - self._confidence)), best)

    def _hazard(self, t: float) -> float:
        best = -float(self.life.log_sf(t))
        return max(best, math.exp(self._bounded(np.log([t]))[0])) if self.fits and t else best

    def _bounded(self, y: Floats) -> Floats:
        with np.errstate(all="ignore"):
            drawn = np.clip(_spent(self.life)(y), -700, 700).T
        return weighted_quantile(drawn, np.ones(_DRAWS), self._confidence)


def predicted_spares(life: Life, t: float, fleet: int, confidence: float) -> int:
    """Return the stock that suffices so often, over the fit's doubt and the fleet's luck."""
    if _checks.fraction("confidence", confidence) > _SUREST:
        raise InputError("for a fitted life, confidence can be at most 99.5%", "confidence")
    drawn = _Drawn(life)
    with np.errstate(all="ignore"):
        order = _spent(life)(np.log([_checks.positive("t", t)]))[:, 0].argsort()
    # One draw stands for each run of them, and the runs are short near the confidence.
    near = 1 - (1 - confidence) * np.geomspace(0.15, 3, 24)
    edges = np.unique((np.clip([*np.linspace(0, 1, 13), *near], 0, 1) * _DRAWS).round().astype(int))
    counts = []
    for low, high in pairwise(edges):
        try:
            start, chances = fleet_counts(drawn.life_at(order[(low + high) // 2]), t, fleet)
        except InputError:
            # A draw that wears out thousands of times needs more than any stock.
            _checks.whole("fleet", fleet, 1, 10**9)
            continue
        counts.append((start, chances.cumsum() * (high - low) / _DRAWS))

    def suffices(stock: int) -> bool:
        covered = (own[min(stock - start, len(own) - 1)] for start, own in counts if stock >= start)
        return bool(sum(covered) >= confidence)

    most = max((start + len(own) for start, own in counts), default=0)
    if not suffices(most):
        raise AccuracyError("the fit says too little of this life to size a stock: test longer")
    return bisect_left(range(most), True, key=suffices)


@lru_cache(maxsize=8)
def _spent(life: Life) -> _Spent:
    return _Drawn(life).spent(life)


class _Drawn:
    def __init__(self, life: Life) -> None:
        self._life = life
        fits = dict.fromkeys(fits_in(life))
        self._draws = {fit: fit.draws(_DRAWS, number) for number, fit in enumerate(fits)}

    def life_at(self, draw: int, part: Life | None = None) -> Life:
        moved = {fit: fit.moved(k[draw], shift[draw]) for fit, (k, shift) in self._draws.items()}
        return _with_lives(part or self._life, moved)

    def spent(self, life: Life) -> _Spent:
        if not (fits := list(dict.fromkeys(fits_in(life)))):
            return lambda y: np.reshape(life._log_cumulative_hazard(y.ravel()), y.shape)
        match life:
            case Fitted():
                (k, shift), base = (
                    (own[:, None] for own in self._draws[life]),
                    self.spent(life.life),
                )
                return lambda y: base(life.centre + (y - life.centre - shift) / k)
            case Scaled():
                inner = self.spent(life.life)
                return lambda y: inner(y - math.log(life.factor))
            case Series():
                parts = list(map(self.spent, life.parts))
                return lambda y: np.logaddexp.reduce(
                    np.broadcast_arrays(*(own(y) for own in parts))
                )
            case KOfN():
                members = list(map(self.spent, life.parts))
                return lambda y: life.of_parts([own(y) for own in members])
        if len(fits) == 1 and _scales_with_its_fit(life):
            return _from_curves(self._by_stretch(life, fits[0]))
        built = [_log_times(self.life_at(draw, life)) for draw in range(_BUILT_DRAWS)]
        return _from_curves(self._like_the_nearest(np.array(built), fits))

    def _by_stretch(self, life: Life, fit: Fitted) -> Floats:
        """A shift only scales such a life, and a few stretches serve all."""
        stretch, shift = self._draws[fit]
        logs = np.log(stretch)
        nodes, weights = chebyshev_weights(
            np.clip(logs, *np.quantile(logs, [0.001, 0.999])), _STRETCHES
        )
        built = [
            (_log_times(_with_lives(life, {fit: fit.moved(k, 0)})) - fit.centre) / k
            for k in np.exp(nodes)
        ]
        return fit.centre + shift[:, None] + stretch[:, None] * (weights @ np.array(built))

    def _like_the_nearest(self, built: Floats, fits: list[Fitted]) -> Floats:
        """Give every draw the life of the nearest that was built, moved by their linear trend."""
        points = np.array([own for fit in fits for own in self._draws[fit]]).T
        points = (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-12)
        known = points[: len(built)]
        nearest = ((points[:, None] - known) ** 2).sum(axis=-1).argmin(axis=1)
        slopes = np.linalg.lstsq(known - known.mean(axis=0), built, rcond=None)[0]
        return built[nearest] + (points - known[nearest]) @ slopes


def _scales_with_its_fit(life: Life) -> bool:
    is_free_of_times = isinstance(
        life, Scaled | Series | KOfN | Standby | Module | Pool | LotSpread
    )
    return isinstance(life, Fitted) or (
        is_free_of_times and all(map(_scales_with_its_fit, _inner_lives(life)))
    )


def _log_times(life: Life) -> Floats:
    with np.errstate(all="ignore"):
        return np.minimum(life._quick(USUAL_DEPTH)._log_time_near(_LOG_HAZARDS), 690)


def _from_curves(log_times: Floats) -> _Spent:
    """Before its first time, a curve goes on as a constant rate."""
    log_times = np.maximum.accumulate(log_times, axis=1)

    def spent(y: Floats) -> Floats:
        rows = np.broadcast_to(y, (len(log_times), y.shape[-1]))
        found = [np.interp(at, own, _LOG_HAZARDS) for at, own in zip(rows, log_times, strict=True)]
        return found + (rows - np.clip(rows, log_times[:, :1], log_times[:, -1:]))

    return spent
