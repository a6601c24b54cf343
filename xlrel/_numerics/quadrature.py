"""Integrals of positive, smooth functions that are given by their logarithms.

The trapezoid rule converges exponentially on a function that dies away at both ends, and working
in logarithms keeps the relative accuracy of integrals as small as exp(-1000).
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from xlrel._errors import AccuracyError
from xlrel._numerics.arrays import Floats, Indices

LogIntegrand = Callable[[Indices, Floats], Floats]
"""Takes the numbers of the integrals that are wanted, and a row of abscissas for each."""

_FIRST_NODES = 88
_MOST_NODES = 20_000
_NEGLIGIBLE = np.exp(-33.0)
# The rule's error is the integrand's spectrum at one cycle per node. The spectrum of an analytic
# function falls at least exponentially, so 2e-5 at 0.4 cycles per node means 2e-12 at one.
_PROBE_FREQUENCY = 0.4
_PROBE_LIMIT = 2e-5


def log_integrals(
    integrand: LogIntegrand,
    lower: Floats,
    upper: Floats,
    first_step: float,
    last_step: float = np.inf,
    rough: bool = False,
) -> Floats:
    """Return the logarithm of one integral for each pair of limits.

    `first_step` is a spacing at which no separate peak can hide between nodes. Each integral then
    narrows to where its mass lies, and refines until it is resolved and its spacing is at most
    `last_step`. `rough` stops after one pass.
    """
    result = np.full(len(lower), -np.inf)
    rows = np.flatnonzero(upper > lower)
    start, width = lower[rows], upper[rows] - lower[rows]
    nodes = int(min(max(width.max(initial=0) / first_step, _FIRST_NODES), _MOST_NODES / 8))
    while rows.size:
        if nodes > _MOST_NODES:
            raise AccuracyError("an integral did not converge: the life is too sharp or too wide")
        positions, probes = _grid(nodes)
        logs = integrand(rows, start[:, None] + width[:, None] * positions)
        peak = np.maximum(logs.max(axis=1), -1e300)
        logs -= peak[:, None]
        # Underflow makes exp slow.
        heights = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        # Not a matrix product: waking the BLAS threads costs more than these sums.
        total, cosine, sine = np.einsum("ij,kj->ki", heights, probes)
        result[rows] = peak + np.log(total) + np.log(width / nodes)
        unresolved = np.hypot(cosine, sine) > _PROBE_LIMIT * total
        unresolved |= width > nodes * last_step
        unresolved &= peak > -1e300
        if rough or not unresolved.any():
            break
        rows, start, width = rows[unresolved], start[unresolved], width[unresolved]
        matters = heights[unresolved] > _NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=1) - 0.5, 0) / nodes
        last = 1 - np.maximum(matters[:, ::-1].argmax(axis=1) - 0.5, 0) / nodes
        start, width = start + first * width, (last - first) * width
        nodes = max(_FIRST_NODES, int(nodes * min(2.0, 3 * (last - first).max())))
    return result


@lru_cache(maxsize=64)
def _grid(nodes: int) -> tuple[Floats, Floats]:
    phase = 2 * np.pi * _PROBE_FREQUENCY * np.arange(nodes)
    probes = np.array([np.ones(nodes), np.cos(phase), np.sin(phase)])
    return (np.arange(nodes) + 0.5) / nodes, probes
