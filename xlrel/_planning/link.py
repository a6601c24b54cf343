"""The sensitivity of an optical link, from a scan of bit error rate against amplitude."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError


def link_sensitivity(
    amplitudes: ArrayLike, error_rates: ArrayLike, target: float = 1e-12, in_db: bool = False
) -> float:
    """Return the amplitude for the error rate `target`, from a line through Q = -Phi^-1(rate).

    With `in_db`, amplitudes and the result are in dBm. Points without errors carry no rate, and
    points above 0.1 are no longer on the line; neither is used.
    """
    given, rates = np.ravel(amplitudes).astype(float), np.ravel(error_rates).astype(float)
    if given.shape != rates.shape:
        raise InputError(f"there are {given.size} amplitudes, but {rates.size} error rates")
    if (bad := np.flatnonzero(~((rates >= 0) & (rates <= 1)))).size:
        raise InputError(
            f"error rate {bad[0] + 1} must be from 0 to 1, like 1E-9, not {rates[bad[0]]:g}"
        )
    if not in_db and (given < 0).any():
        raise InputError('an amplitude is negative: if they are in dBm, give the unit "dBm"')
    used = (rates > 0) & (rates <= 0.1)
    linear = (10 ** (given / 10) if in_db else given)[used]
    if len(set(linear)) < 2:
        raise InputError("the scan needs two amplitudes with error rates above 0 and at most 0.1")
    slope, intercept = np.polyfit(linear, -special.ndtri(rates[used]), 1)
    if slope * np.ptp(linear) <= 1e-9:
        raise InputError("the error rate does not fall as the amplitude rises")
    needed = float((-special.ndtri(_checks.fraction("target", target)) - intercept) / slope)
    if needed <= 0:
        raise InputError("the line through the scan meets the target at no positive amplitude")
    return 10 * math.log10(needed) if in_db else needed
