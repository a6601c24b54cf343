"""The likeliest scale where units entered late.

Dividing by the survival to entry leaves the log likelihood concave in the locations, but not in
tau. So the locations are maximised at each tau, and tau takes Newton's steps within a bracket.
"""

import math
from collections.abc import Callable

import numpy as np

from xlrel._errors import NoEstimateError, XlrelError
from xlrel._numerics.arrays import Floats

Point = tuple[Floats, float, Floats]
"""Theta, the log likelihood there, and minus its Hessian."""

WIDEST_SCALE = 100.0
"""A scale beyond this stands for an infinite one."""
_LONGEST_STEP = math.log(2)
_LEAST_INFORMATION = 1e-6

_TOO_WIDE = (
    "the failure rate after entry falls faster with age than this distribution allows, so the "
    "shape has no estimate; fix the shape, or add units that were watched from new"
)
_UNSETTLED = (
    "what was seen after the units' entry does not settle the shape; fix the shape, or add units "
    "that were watched for longer"
)
NO_LOCATION = (
    "what was seen after the units' entry does not settle the life, as when all units of a cell "
    "failed before they were next inspected; check the entry ages, or fix each coefficient"
)


def likeliest_scale(
    best_at: Callable[[float], Floats],
    evaluate: Callable[[Floats], tuple[Floats, Floats, Floats]],
    start: float,
    least_tau: float,
) -> Point:
    """Return the maximum. `best_at` gives the likeliest theta that has a given tau."""
    log_tau, below, above = math.log(start), -math.inf, math.inf
    refusal = NO_LOCATION
    for _ in range(60):
        if (tau := math.exp(log_tau)) < least_tau:
            raise NoEstimateError(_TOO_WIDE)
        try:
            theta = best_at(tau)
        except XlrelError:
            raise NoEstimateError(refusal) from None
        value, gradient, information = (part[0] for part in evaluate(theta[None]))
        check_locations_settled(information[:-1, :-1], refusal)
        follows = np.linalg.solve(information[:-1, :-1], information[:-1, -1])
        slope = tau * (gradient[-1] - follows @ gradient[:-1])
        bend = tau**2 * (information[-1, -1] - follows @ information[:-1, -1])
        if abs(slope) < 1e-7 * max(bend, 1) or above - below < 1e-9:
            if bend < 1e-4:
                break
            return theta + np.linalg.solve(information, gradient), float(value), information
        below, above = (log_tau, above) if slope > 0 else (below, log_tau)
        refusal = _UNSETTLED if slope > 0 else _TOO_WIDE
        log_tau += slope / max(bend, abs(slope) / _LONGEST_STEP)
        if not below < log_tau < above:
            log_tau = (below + above) / 2
    raise NoEstimateError(_UNSETTLED)


def check_locations_settled(information: Floats, refusal: str = NO_LOCATION) -> None:
    """Refuse a point at which Newton's method stopped only because the likelihood is flat."""
    if not np.isfinite(information).all() or (
        np.linalg.eigvalsh(information)[0] < _LEAST_INFORMATION
    ):
        raise NoEstimateError(refusal)
