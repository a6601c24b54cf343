"""Integrals of positive, smooth functions that are given by their logarithms.

The trapezoid rule converges exponentially on a function that dies away at both ends, and working
in logarithms keeps the relative accuracy of integrals as small as exp(-1000).
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from xlrel._errors import AccuracyError
from xlrel._numerics.arrays import Floats, Indices

LogIntegrand = Callable[[Indices, Floats], Floats]
"""Takes the flat indices of the integrals that are wanted, and their nodes on one more axis."""

# In widths of the finest feature: no peak can hide between nodes this far apart.
_SAFE_STEP = 2.5
_ROUGH_NODES = 32
_FEWEST_NODES = 88
_USUAL_NODES = 128
_FINER = 5.5
_MOST_NODES = 20_000
_NEGLIGIBLE = np.exp(-33.0)
# The rule's error is the integrand's spectrum at one cycle per node. The spectrum of an analytic
# function falls at least exponentially, so 2e-5 at 0.4 cycles per node means 2e-12 at one.
_PROBE_FREQUENCY = 0.4
_PROBE_LIMIT = 2e-5
# A faint, sharp edge starts low, and falls only as exp(-pi^2 width frequency), as a Weibull's does.
_EDGE_DECAY = np.pi**2 * (1 - _PROBE_FREQUENCY)
_ERROR = 1e-10


def log_integrals(
    integrand: LogIntegrand,
    lower: Floats,
    upper: Floats,
    finest: float,
    last_step: float = np.inf,
    rough: bool = False,
    even: bool = False,
) -> Floats:
    """Return the logarithm of one integral for each pair of limits.

    The limits come in rows of integrals that are alike, and share their first nodes. `finest` is
    the width of the integrands' finest feature. Each integral then narrows to
    where its mass lies, and refines until it is resolved and its spacing is at most `last_step`.
    `rough` stops after one pass. An `even` integrand is given from 0 on, and counts twice.
    """
    result = np.full(lower.size, -np.inf)
    start = lower.min(axis=1, keepdims=True)
    width = upper.max(axis=1, keepdims=True) - start
    (some,) = (width[:, 0] > 0).nonzero()
    rows = np.arange(lower.size).reshape(lower.shape)
    if len(some) < len(rows):
        rows, start, width = rows[some], start[some], width[some]
    halves = 2 if even else 1
    fewest = halves * width.max(initial=0) / (_SAFE_STEP * finest)
    likely = _ROUGH_NODES if rough else min(max(_FINER * fewest, _FEWEST_NODES), _USUAL_NODES)
    nodes = 8 * math.ceil(min(max(fewest, likely), _MOST_NODES / 8) / 8 / halves)
    while rows.size:
        if nodes > _MOST_NODES:
            raise AccuracyError("an integral did not converge: the life is too sharp or too wide")
        positions, probes = _grid(nodes)
        logs = integrand(rows, start[..., None] + width[..., None] * positions)
        peak = logs.max(axis=-1, initial=-1e300)
        logs -= peak[..., None]
        # Underflow makes exp slow.
        heights = np.exp(np.maximum(logs, -50, out=logs), out=logs)
        # Not a matrix product: waking the BLAS threads costs more than these sums.
        total, cosine, sine = np.einsum("...j,kj->k...", heights, probes)
        result[rows] = peak + np.log(total * (width * (halves / nodes)))
        if rough:
            break
        if even:
            sine *= start > 0  # or else the mirror image cancels it
        limit = np.minimum(_PROBE_LIMIT, _ERROR * np.exp(_EDGE_DECAY * finest * nodes / width))
        unresolved = np.hypot(cosine, sine) > limit * total
        unresolved |= width > nodes * last_step
        unresolved &= peak > -1e300
        if not unresolved.any():
            break
        group = unresolved.nonzero()[0]
        rows, start, width = rows[unresolved], start.take(group), width.take(group)
        matters = heights[unresolved] > _NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=1) - 0.5, 0) / nodes
        last = 1 - np.maximum(matters[:, ::-1].argmax(axis=1) - 0.5, 0) / nodes
        start, width = start + first * width, (last - first) * width
        nodes = max(_FEWEST_NODES // halves, int(nodes * min(2.0, 3 * (last - first).max())))
    return result.reshape(lower.shape)


@lru_cache(maxsize=64)
def _grid(nodes: int) -> tuple[Floats, Floats]:
    middles = np.arange(0.5, nodes)
    phase = 2 * np.pi * _PROBE_FREQUENCY * middles
    probes = np.array([np.ones(nodes), np.cos(phase), np.sin(phase)])
    return middles / nodes, probes
