"""Piecewise polynomials that stand in for smooth functions which are costly to evaluate."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from xlrel._errors import AccuracyError
from xlrel._numerics.arrays import Floats

_ORDER = 18
_MOST_PIECES = 2000
_MOST_HALVINGS = 24
_FEW = 8
_POWERS = np.arange(_ORDER - 1.0, -1, -1)
_NODES = chebyshev.chebpts1(_ORDER)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1)).T
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly([0] * k + [1]), (0, _ORDER - 1 - k)) for k in range(_ORDER)]
)


class Piecewise:
    """A polynomial on each interval between `edges`; constant beyond the first and the last.

    `coefficients` has a row for each power, from the highest, and a column for each interval.
    """

    def __init__(self, edges: Floats, coefficients: Floats) -> None:
        self.edges = edges
        self._rows, self._by_piece = list(coefficients), coefficients.T
        self._middles, self._scales = (edges[1:] + edges[:-1]) / 2, 2 / (edges[1:] - edges[:-1])

    def __call__(self, x: Floats) -> Floats:
        local = np.minimum(np.maximum(x, self.edges[0]), self.edges[-1])
        piece = self.edges[1:-1].searchsorted(local)
        local -= self._middles[piece]
        local *= self._scales[piece]
        if x.size <= _FEW:
            # Horner's rule would spend its time on calls.
            return (self._by_piece[piece] * local[..., None] ** _POWERS).sum(axis=-1)
        value: Floats = self._rows[0][piece]
        for row in self._rows[1:]:
            value *= local
            value += row[piece]
        return value


def approximate(function: Callable[[Floats], Floats], edges: Floats, tolerance: float) -> Piecewise:
    """Interpolate at Chebyshev points, halving intervals until the last terms are negligible.

    The tolerance is absolute where the function is below 1 in size, and relative elsewhere.
    """
    left, right = edges[:-1], edges[1:]
    starts: list[Floats] = []
    series: list[Floats] = []
    while left.size:
        middle = (left + right) / 2
        points = middle[:, None] + (right - middle)[:, None] * _NODES
        values = function(points.ravel()).reshape(points.shape)
        too_fine = len(starts) > _MOST_HALVINGS or left.size + sum(map(len, starts)) > _MOST_PIECES
        if too_fine or not np.isfinite(values).all():
            raise AccuracyError("the life cannot be resolved: it is too sharp or too wide")
        terms = values @ _TO_CHEBYSHEV
        allowed = tolerance * (1 + np.abs(values).min(axis=1))
        done = np.abs(terms[:, -2:]).max(axis=1) <= allowed
        starts.append(left[done])
        series.append(terms[done])
        left = np.concatenate([left[~done], middle[~done]])
        right = np.concatenate([middle[~done], right[~done]])
    lefts = np.concatenate(starts)
    order = lefts.argsort()
    powers = np.concatenate(series)[order] @ _TO_POWERS
    return Piecewise(np.append(lefts[order], edges[-1]), np.ascontiguousarray(powers.T[::-1]))
