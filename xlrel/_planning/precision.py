"""How well a planned test will pin things down, from its expected Fisher information."""

import math
from collections.abc import Sequence

import numpy as np

from xlrel import _checks
from xlrel._distributions import Family, family_and_scale
from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats
from xlrel._planning.mission import Condition
from xlrel._stress import Stress, are_uncertain, inverse_sds, log_life_shifts, measured, uncertain

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def relative_error(
    units: int,
    shape: float,
    distribution: str = "weibull",
    x: float = 0.5,
    share_failed: float = 1.0,
) -> float:
    """Return the relative standard error of the fitted time to x failed.

    The test stops when `share_failed` of the units are expected to have failed.
    """
    family, scale = _family(distribution, shape)
    information = unit_information(family, share_failed) * _checks.whole("units", units, 1)
    slope = np.array([1, float(family.score(_checks.fraction("x", x)))])
    size = 1 if distribution == "exponential" else 2
    return scale * math.sqrt(
        slope[:size] @ np.linalg.solve(information[:size, :size], slope[:size])
    )


def units_for_error(
    error: float,
    shape: float,
    distribution: str = "weibull",
    x: float = 0.5,
    share_failed: float = 1.0,
) -> int:
    """Return the fewest units for which `relative_error` is at most `error`."""
    ratio = relative_error(1, shape, distribution, x, share_failed) / _checks.fraction(
        "error", error
    )
    return max(math.ceil(ratio**2 * (1 - 1e-12)), 2)


def extrapolation_errors(
    cells: Sequence[Condition],
    units: Sequence[float],
    shares_failed: Sequence[float],
    stresses: Sequence[Stress],
    shape: float,
    distribution: str = "weibull",
) -> tuple[Floats, Floats, float]:
    """Return the errors of uncertain coefficients, the cells' ln(factor) and ln(median in use)."""
    family, scale = _family(distribution, shape)
    free = uncertain(stresses)
    levels = {s.name: [cell[s.name] for cell in cells] for s in measured(stresses)}
    shifts = log_life_shifts(stresses, levels, len(cells))[are_uncertain(stresses)].T
    size = len(free) + 2
    information = np.zeros((size, size))
    for shift, count, share in zip(shifts, units, shares_failed, strict=True):
        design = np.array([[1, *shift, 0], [0] * (size - 1) + [1]])
        information += (
            _checks.non_negative("units", count)
            * design.T
            @ unit_information(family, share)
            @ design
        )
    information += np.diag([0, *(scale * inverse_sds(free)) ** 2, 0])
    size -= distribution == "exponential"
    information = information[:size, :size]
    norms = np.sqrt(information.diagonal())
    if not norms.all() or np.linalg.eigvalsh(information / np.outer(norms, norms))[0] < 1e-12:
        raise InputError(
            "these cells cannot tell the stresses apart: each needs two levels of its own"
        )
    covariance = np.linalg.inv(information) * scale**2
    slopes = covariance[1 : 1 + len(free), 1 : 1 + len(free)]
    median = np.array([1, *[0] * len(free), float(family.score(0.5))])[:size]
    return (
        np.sqrt(slopes.diagonal()),
        np.sqrt(((shifts @ slopes) * shifts).sum(axis=1)),
        math.sqrt(median @ covariance @ median),
    )


def _family(distribution: str, shape: float) -> tuple[Family, float]:
    family, scale = family_and_scale(distribution, shape)
    assert scale is not None
    return family, scale


def unit_information(family: Family, share_failed: float) -> Floats:
    """Return one unit's information on the location, in units of the scale, and on ln(scale)."""
    if share_failed != 1:
        _checks.fraction("the share failed", share_failed)
    end = float(family.score(min(share_failed, 1 - 1e-15)))
    z = (end - np.arange(80)[:, None] - (_NODES + 1) / 2).ravel()
    log_density, slope, _ = family.exact(z)
    scores = np.array([slope, 1 + z * slope])
    failed = scores * np.exp(log_density) * np.tile(_WEIGHTS / 2, 80) @ scores.T
    log_sf, last_slope, _ = family.survived(np.array(end))
    return failed + np.exp(log_sf) * last_slope**2 * np.outer([1, end], [1, end])
