"""Rank regression: the straight line through the points of a probability plot."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._distributions import family_and_scale
from xlrel._errors import InputError, NoEstimateError
from xlrel._fits.notes import pooling_notes
from xlrel._lives.life import Life
from xlrel._model.data import LifeData
from xlrel._numerics.arrays import Floats

DIRECTIONS = ("x", "y")
RANKS = ("exact", "benard")
_MOST_FAILURES = 2_000_000


@dataclass(frozen=True, kw_only=True)
class RankFit:
    """A line, which has no bounds. `r2` is the squared correlation of its points."""

    values: Mapping[str, float]
    life: Life
    r2: float
    notes: tuple[str, ...]


def fit_ranks(
    data: LifeData, distribution: str = "weibull", direction: str = "x", ranks: str = "exact"
) -> RankFit:
    """Fit least squares to median ranks: with the errors in time ("x"), or in the rank ("y").

    The `ranks` are "exact" medians, or Benard's approximation ("benard").
    """
    family, known_scale = family_and_scale(distribution, None)
    _checks.one_of("direction", direction, DIRECTIONS)
    times, shares = median_ranks(data, ranks)
    if len(times) < 2 or not (known_scale or np.ptp(times)):
        raise NoEstimateError("a line needs failures at two different times at least")
    x, y = np.log(times), family.score(shares)
    if known_scale:
        # Exponential paper is linear in time, and its line passes through the origin.
        x, y = times / times[-1], np.exp(y)
        mean = x @ y / (y @ y) if direction == "x" else x @ x / (x @ y)
        location, scale = math.log(mean * times[-1]), known_scale
    else:
        (of_x, mixed), (_, of_y) = np.cov(x, y)
        scale = float(mixed / of_y if direction == "x" else of_x / mixed)
        location = float(x.mean() - scale * y.mean())
    life = family.scaled_life(location, scale)
    values = {family.location_name: math.exp(location), family.shape_name: family.shape(scale)}
    r2 = float(np.corrcoef(x, y)[0, 1] ** 2) if np.ptp(x) else 0.0
    return RankFit(values=values, life=life, r2=r2, notes=tuple(_notes(data)))


def median_ranks(data: LifeData, ranks: str = "exact") -> tuple[Floats, Floats]:
    """Return each failure's time and share failed. Suspensions adjust the ranks (Johnson).

    Tied failures take a rank each, and come before suspensions at the same time.
    """
    _checks.one_of("ranks", ranks, RANKS)
    if data.has_late_entry or (data.failed & (data.lower < data.upper)).any():
        raise InputError(
            "ranks need each failure's own time, and units that were watched from new: for "
            "inspections or late entry use ESTIMATE_LIFE"
        )
    if (data.count % 1).any() or data.failures > _MOST_FAILURES:
        raise InputError(f"ranks need whole counts, and at most {_MOST_FAILURES:,} failures")
    order = np.lexsort([~data.failed, data.lower])
    count, failed = data.count[order], data.failed[order]
    repeats = count[failed].astype(np.intp)
    suspended_before = (count * ~failed).cumsum()[failed].repeat(repeats)
    at_risk = data.units - suspended_before - np.arange(data.failures)
    rank = -(data.units + 1) * np.expm1(np.log1p(-1 / (at_risk + 1)).cumsum())
    times = data.lower[order][failed].repeat(repeats)
    if ranks == "benard":
        return times, (rank - 0.3) / (data.units + 0.4)
    return times, special.betaincinv(rank, data.units + 1 - rank, 0.5)


def _notes(data: LifeData) -> list[str]:
    notes = []
    last = data.upper[data.failed].max()
    if (later := round(data.count[~data.failed & (data.lower > last)].sum())) > data.failures:
        notes.append(
            f"{later:,} units outlived the last failure, and ranks ignore by how much: "
            "ESTIMATE_LIFE does not."
        )
    return notes + pooling_notes(data)
