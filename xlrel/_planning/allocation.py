"""The levels of an accelerated test, and its units at each, that best pin down a life in use.

After Meeker and Escobar, "Statistical Methods for Reliability Data", chapter 20.
"""

import math
from typing import NamedTuple

import numpy as np

from xlrel import _checks
from xlrel._distributions import Family, family_and_scale
from xlrel._distributions.loglogistic import Loglogistic
from xlrel._errors import InputError
from xlrel._lives.distributions import Lognormal, Weibull
from xlrel._lives.life import Life
from xlrel._numerics.arrays import Floats
from xlrel._planning.precision import unit_information
from xlrel._stress import Stress, assumed, completed, log_life_shifts

PLANS = {"compromise": 0.2, "optimum": 0.0}
"""The share of the units halfway between the other two levels."""


class PlannedCell(NamedTuple):
    level: float
    units: float
    failures: float


def allocate(
    life: Life, stress: Stress, top: float, units: int, hours: float, x: float, plan: str
) -> tuple[dict[str, PlannedCell], float]:
    """Return the cells, and the large-sample standard error of ln(time to x failed) in use."""
    # Excel waits for the imports at its start, and this one is slow.
    from scipy import optimize

    (family, scale), middle = _family_of(life), PLANS[_checks.one_of("plan", plan, tuple(PLANS))]
    laws, count = completed([stress]), _checks.whole("units", units, 2)
    whole, wanted = (
        float(stress.log_life_shift(top)),
        [1, 0, float(family.score(_checks.fraction("x", x)))],
    )
    if not whole * (stress.coefficient or 0) < 0:
        raise InputError("stress needs its coefficient, and top must be harsher than use", "top")

    def level_at(part: float) -> float:
        return optimize.brentq(lambda at: stress.log_life_shift(at) / whole - part, stress.use, top)

    def cells(low: float, share: float) -> tuple[Floats, Floats, Floats, Floats]:
        parts = np.array([low, (low + 1) / 2, 1])
        levels = np.array([level_at(low), level_at(parts[1]), top])
        shifts = assumed(laws) @ log_life_shifts(laws, {stress.name: levels}, 3)
        failed = np.asarray(life.cdf(_checks.positive("hours", hours) * np.exp(-shifts)))
        return parts, levels, np.array([share, middle, 1 - middle - share]), failed

    def variance(point: Floats) -> float:
        information = np.zeros((3, 3))
        for part, _, share, failed in zip(*cells(*point), strict=True):
            design = np.array([[1, part, 0], [0, 0, 1]])
            information += share * design.T @ unit_information(family, max(failed, 1e-12)) @ design
        return math.log(wanted @ np.linalg.solve(information, wanted))

    if (most := count * cells(0.5, 0.5)[3][-1]) < 1:
        raise InputError(
            f"even with all units at top, {most:.2g} would fail: test longer or harsher", "hours"
        )
    limits = (0, 0.999), (0.001, 0.999 - middle)
    start = min(
        ([low, 0.6] for low in np.linspace(0.05, 0.95, 10)), key=lambda at: variance(np.array(at))
    )
    options = {"xatol": 1e-7, "fatol": 1e-13}
    best = optimize.minimize(variance, start, method="Nelder-Mead", bounds=limits, options=options)
    _, levels, shares, failed = (own.tolist() for own in cells(*best.x))
    found = {
        name: PlannedCell(level, count * share, count * share * own)
        for name, level, share, own in zip(
            ("low", "middle", "high"), levels, shares, failed, strict=True
        )
        if share
    }
    return found, scale * math.sqrt(math.exp(best.fun) / count)


def _family_of(life: Life) -> tuple[Family, float]:
    match unit := life._factored()[0]:
        case Lognormal():
            family, scale = family_and_scale("lognormal", unit.sigma)
        case Weibull() | Loglogistic():
            family, scale = family_and_scale(type(unit).__name__.lower(), unit.beta)
        case _:
            raise InputError("life must be a lognormal, Weibull or loglogistic one", "life")
    assert scale
    return family, scale
