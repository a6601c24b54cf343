"""Tests that demonstrate a life or a failure rate."""

import math
from bisect import bisect_left

from scipy import special

from xlrel import _checks
from xlrel._acceleration import fit_bound
from xlrel._analyses.checks import chance_of_at_most
from xlrel._distributions import family_and_scale
from xlrel._errors import InputError
from xlrel._lives.combined import Scaled
from xlrel._lives.life import Life

LTPD_RULES = ("binomial", "poisson")
_MOST_UNITS = 10**9


def required_life(target_life: float, x: float, shape: float, distribution: str, af: float) -> Life:
    """Return the life on test of a part that just meets the target."""
    family, scale = family_and_scale(distribution, shape)
    unit = family.scaled_life(0, scale or 1.0)
    on_test = _checks.positive("target_life", target_life) / _checks.positive("af", af)
    return Scaled(unit, on_test / float(unit.quantile(x)))


def demonstration_time(
    required: Life, units: int, confidence: float = 0.9, failures: int = 0
) -> float:
    """Return how long a test with at most so many failures takes to show the life `required`."""
    allowed = _checks.whole("failures", failures, 0)
    count = _checks.whole("units", units, allowed + 1)
    share = special.betaincinv(
        allowed + 1, count - allowed, _checks.fraction("confidence", confidence)
    )
    return float(required.quantile(share))


def demonstration_units(
    required: Life, t: float, confidence: float = 0.9, failures: int = 0
) -> int:
    """Return how many units must last until t, with at most so many failures, to show the same."""
    share = min(float(required.cdf(_checks.positive("the test time", t))), 1 - 1e-16)
    if (units := _units_to_show(share, failures, confidence)) == _MOST_UNITS:
        raise InputError("so short a test would need over a billion units: test longer or harsher")
    return units


def ltpd_units(
    ltpd: float, failures: int = 0, confidence: float = 0.9, rule: str = "binomial"
) -> int:
    """Return the sample that rejects a lot with the share `ltpd` defective, at that confidence."""
    _checks.fraction("ltpd", ltpd)
    allowed = _checks.whole("failures", failures, 0)
    if _checks.one_of("rule", rule, LTPD_RULES) == "binomial":
        units = _units_to_show(ltpd, allowed, confidence)
    else:
        mean = special.gammaincinv(allowed + 1, _checks.fraction("confidence", confidence))
        units = max(math.ceil(mean / ltpd * (1 - 1e-12)), allowed + 1)
    if units >= _MOST_UNITS:
        raise InputError("so small an ltpd would need over a billion units")
    return units


def _units_to_show(share: float, failures: int, confidence: float) -> int:
    risk = (1 - _checks.fraction("confidence", confidence)) * (1 + 1e-11)
    return bisect_left(
        range(_MOST_UNITS), True, 1, key=lambda n: chance_of_at_most(failures, n, share) <= risk
    )


def demonstration_device_hours(
    fit: float, failures: int = 0, af: float = 1.0, confidence: float = 0.6
) -> float:
    """Return the device-hours on test after which `fit_bound` equals `fit`."""
    return fit_bound(failures, 1.0, af, confidence) / _checks.positive("fit", fit)
