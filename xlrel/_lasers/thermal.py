"""A laser's thermal resistance, from how its wavelength moves."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel import _checks
from xlrel._errors import NoEstimateError
from xlrel._estimate import Estimate


def thermal_resistance(
    ambient: ArrayLike,
    heat: ArrayLike,
    wavelength: ArrayLike,
    units: Sequence[object] | None = None,
    confidence: float = 0.95,
) -> dict[str, Estimate]:
    """Return `rth` in K/W, from wavelength = start + `per_kelvin` ambient + `per_watt` heat.

    Rth = per_watt / per_kelvin, with heat in W. Each of the `units` has its own start. The bounds
    on the ratio are Fieller's ("Some problems in interval estimation").
    """
    table = np.array([ambient, heat, wavelength], float).T
    labels = (
        np.unique(np.array(units, str), return_inverse=True)[1]
        if units
        else np.zeros(len(table), int)
    )
    means = np.array([np.bincount(labels, own) for own in table.T]).T / np.bincount(labels)[:, None]
    *causes, shifts = (table - means[labels]).T
    design, freedom = np.array(causes).T, len(table) - len(means) - 2
    spreads = np.linalg.norm(design, axis=0)
    if freedom < 1 or spreads.min() < 1e-12 or abs(causes[0] @ causes[1]) > 0.999 * spreads.prod():
        raise NoEstimateError(
            "the ambient and the heat must each vary by itself, over at least 4 rows", "data"
        )
    slopes = np.linalg.lstsq(design, shifts, rcond=None)[0]
    factor = special.stdtrit(freedom, (1 + _checks.fraction("confidence", confidence)) / 2)
    doubt = (
        factor**2
        * np.sum((shifts - design @ slopes) ** 2)
        / freedom
        * np.linalg.inv(design.T @ design)
    )
    (a, b), (_, c) = np.outer(slopes, slopes) - doubt
    if a <= 0:
        raise NoEstimateError("the wavelength shows no shift with the ambient temperature", "data")
    if slopes[0] * slopes[1] <= 0:
        raise NoEstimateError(
            "the wavelength moves one way with the ambient and the other way with the heat", "data"
        )
    reach = math.sqrt(max(b * b - a * c, 0))
    found = {
        "rth": Estimate(
            float(slopes[1] / slopes[0]), float((b - reach) / a), float((b + reach) / a)
        )
    }
    for name, slope, margin in zip(
        ("per_kelvin", "per_watt"), slopes.tolist(), np.sqrt(doubt.diagonal()).tolist(), strict=True
    ):
        found[name] = Estimate(slope, slope - margin, slope + margin)
    return found
