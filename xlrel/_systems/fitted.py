"""A life with the doubt of the fit that gave it.

A plausible life has ln t = m + shift + k (ln t0 - m), where t0 has the estimated life and m is its
log median. For two independent normal scores z1 and z2, and bent(z, s) = (exp(s z) - 1) / s,

    ln k = d0 + d1 bent(z1, d2)        shift = d3 + d4 (k - 1) + d5 k^d6 bent(z2, d7)

That is nearly the exact form for one family. The eight numbers are set so that it gives the
review's calibrated bounds. Of the variance that a k above 1 adds, the share d8 lies between the
lots.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from xlrel._degradation.lives import TimePower
from xlrel._distributions.loglogistic import Loglogistic
from xlrel._errors import AccuracyError, InputError, NoEstimateError
from xlrel._evidence.evidence import Evidence
from xlrel._lives.combined import Derived, Scaled
from xlrel._lives.distributions import Lognormal, Weibull
from xlrel._lives.life import Life, Lot
from xlrel._lives.lots import LotSpread
from xlrel._lives.series import Series
from xlrel._model.draws import Draws
from xlrel._model.modes import life_of
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import normal_points, weighted_quantile
from xlrel._review import curves

_LEAST, _MOST = [-2, 0, -1, -50, -50, 0, 0, -1.5, 0], [2, 2, 1, 50, 50, 20, 1, 1.5, 1]
_SCORES, _SCORE_WEIGHTS = np.array([[-4, -3, -2.25, -1.5, -0.5, 0.5], [0.5, 1, 2, 2, 1.5, 1]])
# The side that people sign counts most.
_SHARES, _SHARE_WEIGHTS = np.array([[0.02, 0.05, 0.1, 0.25, 0.5, 0.8], [0.7, 2, 3, 1.5, 1, 0.3]])
# A factor on the shape, beyond which a draw tells nothing more.
_WIDEST = 20.0
# By how much a 90% bound may exceed the review's, from 0.1% failed on.
_MOST_HOPEFUL = 1.25


@dataclass(frozen=True)
class Fitted(Derived):
    """It acts as its `life`, but for bounds. It is `doubtful` if a check of the fit failed."""

    life: Life
    doubt: tuple[float, ...]
    doubtful: float = 0.0

    def __post_init__(self) -> None:
        if len(self.doubt) != len(_LEAST) or not all(
            least <= own <= most for least, own, most in zip(_LEAST, self.doubt, _MOST, strict=True)
        ):
            raise InputError("this is not the doubt of a fit: make the life with LIFE_FITTED")

    @cached_property
    def centre(self) -> float:
        return math.log(self.life.quantile(0.5))

    def draws(self, count: int, number: int = 0) -> tuple[Floats, Floats]:
        """Return stretches and shifts; those of fits with other numbers are independent."""
        return _drawn(
            self.doubt, normal_points(count, 2 * number), normal_points(count, 2 * number + 1)
        )

    def moved(self, stretch: float, shift: float) -> Life:
        life, between = self.life, self.doubt[-1]
        if isinstance(life, LotSpread) and between and stretch > 1:
            added = (stretch**2 - 1) * (self._within + life.sigma_v**2)
            inner = _stretched(
                life.life, self.centre, math.sqrt(1 + (1 - between) * added / self._within)
            )
            unit: Life = LotSpread(inner, math.sqrt(life.sigma_v**2 + between * added))
        else:
            unit = _stretched(life, self.centre, stretch)
        return Scaled(unit, math.exp(min(self.centre + shift, 600)))

    @cached_property
    def _within(self) -> float:
        """The variance of log time within a lot."""
        assert isinstance(self.life, LotSpread)
        return self.life.life.log_sd() ** 2

    def _equivalent(self) -> tuple[Life, float]:
        return self.life, 1.0

    def _lots(self, step: float) -> list[Lot]:
        return self.life._lots(step)

    def _by_lot(self, build: Callable[[Life], Life]) -> Life | None:
        return self.life._by_lot(build)


@lru_cache(maxsize=16)
def fitted_life(evidence: Evidence, doubtful: bool) -> Life:
    """Return the life in use. Modes that share no lots keep a doubt each."""
    if not evidence.modes or not evidence.shows_life:
        raise NoEstimateError(
            "nothing failed or moved, so there is no life to fit: REVIEW gives its lower bound"
        )
    modes, found = evidence.modes, []
    parts = (
        [slice(None)]
        if modes[0].lot_spread is not None
        else [slice(i, i + 1) for i in range(len(modes))]
    )
    for part in parts:
        life = life_of(modes[part])
        wanted = np.min([_quantiles(draws[part], draws) for draws in evidence.scenarios], axis=0)
        doubt = *_matched(life, wanted), _between_lots(evidence.scenarios[0])
        found.append(Fitted(life, doubt, float(doubtful)))
    return Series(tuple(found)) if len(found) > 1 else found[0]


def _quantiles(draws: Sequence[Draws], every: Sequence[Draws]) -> Floats:
    """Return the bounds of the log time to each score, at each share of the draws."""
    lives = curves.in_series([(own.shapes, own.location) for own in draws])
    times = curves.at_scores(curves.over_lots(lives, every[0].lot_spread), _SCORES).T
    weight = np.prod([own.weight for own in every], axis=0)
    return np.array([weighted_quantile(times, weight, share) for share in _SHARES])


def _between_lots(draws: Sequence[Draws]) -> float:
    """Return the lots' share of the variance that the wider draws have over the rest."""
    if not (between := draws[0].lot_spread ** 2).any():
        return 0.0
    lives = curves.in_series([(own.shapes, own.location) for own in draws])
    whole = between + (np.ptp(curves.at_scores(lives, np.array([-1.0, 1.0])), axis=1) / 2) ** 2
    weight = np.prod([own.weight for own in draws], axis=0)
    low, middle, high = (weighted_quantile(whole, weight, share) for share in (0.5, 0.75, 0.97))
    groups = weight * (whole > middle) * (whole < high), weight * (whole < low)
    wide, narrow = (np.average([between, whole], axis=1, weights=own + 1e-300) for own in groups)
    return round(float(np.clip(np.divide(*(wide - narrow)), 0, 1)), 2)


def _matched(life: Life, wanted: Floats) -> tuple[float, ...]:
    # Excel waits for the imports at its start, and this one is slow.
    from scipy import optimize

    centre, scores = math.log(life.quantile(0.5)), (normal_points(4096, 0), normal_points(4096, 1))
    apart = np.log(life.quantile(special.ndtr(_SCORES))) - centre
    sds = np.maximum((wanted[-1] - wanted[2]) / 2.1, 1e-6)
    weights = _SHARE_WEIGHTS[:, None] * _SCORE_WEIGHTS / sds
    ranks = np.rint(_SHARES[:, None] * 4096 * np.linspace(0.86, 1.14, 9)).astype(int)

    def misses(doubt: Floats) -> Floats:
        stretch, shift = _drawn(doubt.tolist(), *scores)
        times = np.sort(centre + shift + stretch * apart[:, None])
        return ((times[:, ranks].mean(axis=-1).T - wanted) * weights).ravel()

    spread = min(max(abs(sds[0] - sds[-2]) / -apart[0], 0.02), 1)
    starts = [[0, spread, 0.1, 0, pull, min(sds.min(), 19), 0.5, 0] for pull in (0, -apart[2])]
    limits = _LEAST[:-1], _MOST[:-1]
    fits = (
        optimize.least_squares(misses, np.clip(own, *limits), bounds=limits, max_nfev=40)
        for own in starts
    )
    best = min(fits, key=lambda fit: fit.cost)
    missed = best.fun.reshape(wanted.shape) / weights
    if missed[_SHARES == 0.1][:, _SCORES >= -3].max() > math.log(_MOST_HOPEFUL):
        raise AccuracyError(
            "the doubt of this fit is too lopsided to be kept in a life, as with very few failures "
            "or weak units: take bounds from REVIEW, give the shape, or test longer"
        )
    return tuple(np.round(best.x, 4).tolist())


def _drawn(doubt: Sequence[float], first: Floats, second: Floats) -> tuple[Floats, Floats]:
    d = doubt
    stretch = np.exp(
        np.clip(d[0] + d[1] * _bent(first, d[2]), -math.log(_WIDEST), math.log(_WIDEST))
    )
    return stretch, d[3] + d[4] * (stretch - 1) + d[5] * stretch ** d[6] * _bent(second, d[7])


def _bent(scores: Floats, skew: float) -> Floats:
    return scores * special.exprel(skew * scores)


def _stretched(life: Life, centre: float, stretch: float) -> Life:
    """Return the life whose log time is stretch (ln t - centre), with its lots kept."""

    def moved(time: float) -> float:
        return math.exp(min(stretch * (math.log(time) - centre), 600))

    match life:
        case Lognormal():
            return Lognormal(moved(life.t50), life.sigma * stretch)
        case Weibull():
            return Weibull(moved(life.eta), life.beta / stretch)
        case Loglogistic():
            return Loglogistic(moved(life.t50), life.beta / stretch)
        case LotSpread():
            return replace(
                life, life=_stretched(life.life, centre, stretch), sigma_v=life.sigma_v * stretch
            )
        case Series():
            return Series(tuple(_stretched(part, centre, stretch) for part in life.parts))
    return TimePower(Scaled(life, math.exp(-centre)), 1 / stretch)
