"""The lives of modules for thousands of models at once, to about a percent.

A life is a row of log times, one for each of SCORES: the time by which Phi(score) has failed. The
exact `Module` takes milliseconds for one model, which is too long for a bound.

A mixture's row jumps between its populations, so it has FINE_SCORES, and is combined in two halves.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import product

import numpy as np
from scipy import special

from xlrel._lives.pool import Sharing
from xlrel._model.draws import DrawnShapes
from xlrel._numerics.arrays import Floats

SCORES, FINE_SCORES = np.linspace(-9, 7, 33), np.linspace(-9, 7, 321)
_LOG_SURVIVAL = special.log_ndtr(-SCORES)
# Two scores, turned by 45 degrees: whatever rises with both of them rises along, at any across.
# Nodes crowd in the middle, where the longer of two lives changes sides.
_ALONG, _ACROSS = np.linspace(-13, 11, 49), np.sinh(np.linspace(-2.7, 2.7, 25))
_ACROSS_WEIGHTS = special.softmax(np.log1p(_ACROSS**2) / 2 - _ACROSS**2 / 2)
_FIRST, _SECOND = ((_ALONG + sign * _ACROSS[:, None]).ravel() / math.sqrt(2) for sign in (1, -1))
_ROWS_AT_ONCE = 64


def at_scores(curves: Floats, scores: Floats) -> Floats:
    """Return the curves' log times at other scores."""
    if not _is_fine(curves):
        return curves @ _interpolation(scores.tobytes())
    place = (scores - FINE_SCORES[0]) / (FINE_SCORES[1] - FINE_SCORES[0])
    cell = np.clip(place, 0, len(FINE_SCORES) - 2).astype(np.intp)
    return curves[..., cell] + (place - cell) * (curves[..., cell + 1] - curves[..., cell])


def in_series(parts: Sequence[tuple[DrawnShapes, Floats]]) -> Floats:
    """Return the time to the first failure by any mode, given each one's shapes and locations."""

    def read(wanted: Floats, times: Floats) -> Floats:
        log_survival = sum(shapes.log_sf(times - location[:, None]) for shapes, location in parts)
        return _read(wanted, -special.ndtri_exp(np.clip(log_survival, -200, -1e-100)), times)

    nodes = np.sort(
        np.hstack([at[:, None] + shapes.quantiles(_LOG_SURVIVAL) for shapes, at in parts])
    )
    if not any(shapes.distribution.has_plateau for shapes, _ in parts):
        return nodes if len(parts) == 1 else read(SCORES, nodes)
    nodes = np.hstack(list(np.linspace(nodes[:, :-1], nodes[:, 1:], 4, endpoint=False)))
    found = nodes[:, :0]
    for _ in range(3):
        found = read(FINE_SCORES, np.sort(np.hstack([nodes, found])))
    return found


def first_of(curves: Floats, count: int) -> Floats:
    return at_scores(curves, -special.ndtri_exp(special.log_ndtr(-_scores(curves)) / count))


def over_lots(curves: Floats, spread: Floats) -> Floats:
    """Return the curves with a normal shift of each one's own standard deviation."""
    return _combined(curves, spread[:, None] * SCORES, np.add) if spread.any() else curves


class Channels:
    """The lives of lasers that are used one after another."""

    def __init__(self, laser: Floats) -> None:
        self._laser = laser
        self._known: dict[tuple[int, float], Floats] = {}

    def of(self, count: int, idle: float = 0.0) -> Floats:
        """`idle` is the pace at which those that wait age."""
        if count == 1:
            return self._laser
        if (count, idle) not in self._known:
            last = 1 if idle else count - count // 2
            parts = self.of(count - last, idle), self.of(last, idle)
            self._known[count, idle] = _combined(*parts, partial(_then, idle))
        return self._known[count, idle]

    def shared(self, sharing: Sharing) -> Floats:
        """Return the lives of a pool of these lasers."""
        sums = [self.of(count) for count in range(1, sharing.sums_needed + 1)]
        # Twice, so that the times come to lie as closely as the pool's own scores.
        earliest = first_of(self._laser, sharing.n)
        found = [earliest, self._laser, sums[-1] + math.log(3)]
        for stride in (2, 1):
            times = np.sort(np.hstack(list(map(_nodes, found)))[:, ::stride])
            scores = np.array([_scores_at(times, own) for own in sums])
            with np.errstate(all="ignore"):
                log_cdf, log_sf = sharing.tails(special.log_ndtr(scores), special.log_ndtr(-scores))
            tail = special.ndtri_exp(np.clip(np.minimum(log_cdf, log_sf), -200, math.log(0.5)))
            found = [_read(_scores(self._laser), np.where(log_cdf < log_sf, tail, -tail), times)]
        return found[0]


def _then(idle: float, called: Floats, life: Floats) -> Floats:
    """Return when a channel ends, from when its last spare is called and that one's life."""
    if not idle:
        return np.logaddexp(called, life)
    return np.maximum(called, np.logaddexp(called + math.log(1 - idle + 1e-300), life))


def _scores_at(times: Floats, curves: Floats) -> Floats:
    """Invert the curves, and go on in straight lines before and after them."""
    scores = _scores(curves)
    step, inside = scores[1] - scores[0], np.clip(times, curves[:, :1], curves[:, -1:])
    gaps = np.where(times < inside, np.diff(curves[:, :2]), np.diff(curves[:, -2:]))
    return _read(inside, curves, scores) + (times - inside) * step / (gaps + 1e-12)


def mean_lives(curves: Floats, other_rate: float) -> Floats:
    """Return each curve's mean life, in series with a constant failure rate."""
    times = np.exp(np.minimum(curves, 600))
    if other_rate:
        times = -np.expm1(-other_rate * times) / other_rate
    return times @ special.softmax(-(_scores(curves) ** 2) / 2)


def _combined(first: Floats, second: Floats, join: Callable[[Floats, Floats], Floats]) -> Floats:
    """Return the curves of a rising function of two independent log times."""
    if _is_fine(first):
        pairs = product(_halves(first), _halves(second))
        return _mixed([(p * q, _combined(one, other, join)) for (p, one), (q, other) in pairs])
    found = []
    for start in range(0, len(first), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        joined = join(at_scores(first[rows], _FIRST), at_scores(second[rows], _SECOND))
        joined = joined.reshape(-1, len(_ACROSS), len(_ALONG))
        times = joined[:, len(_ACROSS) // 2]
        along = _read(times[:, None], joined, _ALONG)
        tail = special.ndtr(-np.abs(along))
        failed, left = (
            _ACROSS_WEIGHTS @ np.where(side, tail, 1 - tail) for side in (along < 0, along >= 0)
        )
        scores = special.ndtri(np.minimum(failed, left)) * np.where(failed < left, 1, -1)
        found.append(_read(SCORES, scores, times))
    return np.vstack(found)


def _is_fine(curves: Floats) -> bool:
    return bool(curves.shape[-1] == len(FINE_SCORES))


def _scores(curves: Floats) -> Floats:
    return FINE_SCORES if _is_fine(curves) else SCORES


def _nodes(curves: Floats) -> Floats:
    """Return a few times that follow every bend."""
    return np.hstack([half for _, half in _halves(curves)])


def _halves(curves: Floats) -> list[tuple[Floats, Floats]]:
    """Return the share and the curves of the lives before the sharpest jump, and of the rest."""
    if not _is_fine(curves):
        return [(np.ones((len(curves), 1)), curves)]
    rises, places = np.diff(curves), np.arange(len(FINE_SCORES))
    jumps = rises[:, 10:-10] - (rises[:, :-20] + rises[:, 20:]) / 2
    last = 10 + jumps.argmax(axis=1, keepdims=True)
    split = (FINE_SCORES[last] + FINE_SCORES[last + 1]) / 2
    halves = []
    for side, edge, clip in ((1, last, np.minimum), (-1, last + 1, np.maximum)):
        log_share = special.log_ndtr(side * split)
        wanted = side * special.ndtri_exp(log_share + special.log_ndtr(side * SCORES))
        place = (wanted - FINE_SCORES[0]) / (FINE_SCORES[1] - FINE_SCORES[0])
        own = np.take_along_axis(curves, clip(places, edge), axis=1)
        cell = np.clip(place, 0, places[-2]).astype(np.intp)
        start, end = (np.take_along_axis(own, cell + on, axis=1) for on in (0, 1))
        halves.append((np.exp(log_share), start + (place - cell) * (end - start)))
    return halves


def _mixed(parts: Sequence[tuple[Floats, Floats]]) -> Floats:
    times = np.sort(np.hstack([curves for _, curves in parts]))
    scores = [(share, _scores_at(times, curves)) for share, curves in parts]
    failed, left = (
        sum(share * special.ndtr(side * own) for share, own in scores) for side in (1, -1)
    )
    tail = special.ndtri(np.maximum(np.minimum(failed, left), 1e-100))
    return _read(FINE_SCORES, np.where(failed < left, tail, -tail), times)


def _read(wanted: Floats, x: Floats, y: Floats) -> Floats:
    """Interpolate along the last axis, where x and y rise, with monotone cubics."""
    x, size = np.maximum.accumulate(x, axis=-1), x.shape[-1]
    lowest, span = x[..., :1], x[..., -1:] - x[..., :1] + 1e-300
    # Rows are set end to end, so that one search serves them all.
    offsets = 2.0 * np.arange(lowest.size).reshape(lowest.shape)
    places = np.clip((wanted - lowest) / span, 0, 1 - 1e-9) + offsets
    place = np.interp(places, ((x - lowest) / span + offsets).ravel(), np.arange(x.size))
    cell = np.minimum(place.astype(np.intp), x.size - 2)
    part, ys = place - cell, np.broadcast_to(y, x.shape).ravel()
    # The slope at a point is the harmonic mean of those beside it, here as a share of each.
    runs = (np.diff(x) + 1e-100) / (np.abs(np.diff(y)) + 1e-100)
    ahead, behind = np.ones((2, *x.shape))
    ahead[..., 1:-1] = 2 * runs[..., 1:] / (runs[..., 1:] + runs[..., :-1])
    behind[..., : size - 2] = 2 - ahead[..., 1:-1]
    bend = (ahead.take(cell) - 1) * (1 - part) - (behind.take(cell) - 1) * part
    return ys[cell] + (ys[cell + 1] - ys[cell]) * part * (1 + (1 - part) * bend)


@lru_cache(maxsize=32)
def _interpolation(scores: bytes) -> Floats:
    """Return the matrix of local cubics between SCORES, and of straight lines beyond them."""
    place = (np.frombuffer(scores) - SCORES[0]) / (SCORES[1] - SCORES[0])
    last, columns = len(SCORES) - 1, np.arange(len(place))
    inside = np.clip(place, 0, last)
    first = np.clip(inside.astype(int) - 1, 0, last - 3)
    matrix = np.zeros((len(SCORES), len(place)))
    for node in range(4):
        factors = [(inside - first - other) / (node - other) for other in range(4) if other != node]
        matrix[first + node, columns] = np.prod(factors, axis=0)
    end = np.where(place > 0, last, 1)
    matrix[end, columns] += place - inside
    matrix[end - 1, columns] -= place - inside
    return matrix
