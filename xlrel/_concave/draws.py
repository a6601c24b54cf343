"""Plausible models of one family, by importance sampling that follows its concave likelihood."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _tuning as tuning
from xlrel._concave.locations import Locations
from xlrel._concave.prior import MatchedFit, matched_fit
from xlrel._distributions import Family
from xlrel._errors import AccuracyError
from xlrel._inference.posterior import effective_share
from xlrel._model.condensing import condensed
from xlrel._model.data import LifeData
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import even_points
from xlrel._stress import Stress, departed, uncertain

# The histograms of ln(scale) and of the spread: cells, and reach in standard deviations.
_SCALE_CELLS, _SPREAD_CELLS, _REACH = 28, 14, 5.0
# Logistic tails of this width cover the exponential ones that a few failures leave.
_LOGISTIC_WIDTH = 0.68
# With fewer effective draws, fewer than four lie beyond a 90% bound.
_FEWEST_EFFECTIVE = 40
_MOST_TERMS = 400_000


def concave_draws(
    data: LifeData,
    family: Family,
    scale: float | None,
    stresses: Sequence[Stress],
    count: int,
    skipped: int,
) -> Draws:
    data, unsure = condensed(data.watched()), len(uncertain(stresses))
    with np.errstate(all="ignore"):
        matched = matched_fit(data, family, scale, stresses)
        posterior = _Posterior(matched, data := matched.data)
        points = even_points(count, 3 + unsure, skipped)
        pieces = math.ceil(count * len(data.lower) / _MOST_TERMS)
        drawn = np.hstack([posterior.draws(own) for own in np.array_split(points, pieces, axis=1)])
    (log_weight, scales, spreads, location), departures, of_lots = np.split(drawn, [4, 4 + unsure])
    weight = np.exp(log_weight - log_weight.max())
    if not count * effective_share(weight) > _FEWEST_EFFECTIVE:
        raise AccuracyError(
            "the data say too little about this model for a bound: fix the shape or a coefficient",
            "shape",
        )
    means = (of_lots @ weight / weight.sum()).tolist()
    lot_shifts = dict(zip(sorted(set(data.lots or ())), means, strict=False))
    shapes, coefficients = DrawnShapes.of_scales(family, scales), departed(stresses, departures.T)
    return Draws(shapes, location, coefficients.T, spreads, weight, lot_shifts)


@dataclass(frozen=True, eq=False)
class _Histogram:
    """A density that is constant within each of its equal cells."""

    edges: Floats
    mass: Floats

    @classmethod
    def even(cls, lowest: float, highest: float, cells: int) -> "_Histogram":
        cells = cells if highest > lowest else 1
        return cls(np.linspace(lowest, highest, cells + 1), np.full(cells, 1 / cells))

    @property
    def middles(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def narrowed(self, limits: "_Histogram") -> "_Histogram":
        """Return even cells over where the mass lies."""
        mean, step = self.middles @ self.mass, self.edges[1] - self.edges[0]
        reach = _REACH * math.sqrt((self.middles - mean) ** 2 @ self.mass + step**2 / 8)
        lowest, highest = np.clip([mean - reach, mean + reach], *limits.edges[[0, -1]])
        return _Histogram.even(lowest, highest, len(self.mass))

    def drawn(self, shares: Floats) -> tuple[Floats, Floats]:
        """Return values and their log density. Tails get more than their share of them."""
        mass = self.mass**0.8 + 1e-3 / len(self.mass)
        reached = np.append(0, mass.cumsum()) / mass.sum()
        cell = np.minimum(reached.searchsorted(shares, "right"), len(mass)) - 1
        return np.interp(shares, reached, self.edges), np.log(mass[cell])


class _Posterior:
    """ln(scale) and the lots' spread come from histograms, and the locations from their peak."""

    def __init__(self, matched: MatchedFit, data: LifeData) -> None:
        self._model = model = matched.model
        lot_of, has_lots, origin = data.lot_numbers, data.lot_count > 1, model.sample.origin
        in_lot = (origin < len(lot_of)) & has_lots
        self._locations = Locations(model, np.where(in_lot, lot_of.take(origin, mode="clip"), -1))
        self._tau_power = model.sample.exact_weight + matched.scale_power - self._locations.size
        self._failures_per_lot = max(data.failures / data.lot_count, 1)
        # Spreads are spaced evenly up to this one, which a lot's mean can just resolve.
        self._fine_spread = model.scale / math.sqrt(self._failures_per_lot)
        centre = math.log(model.scale)
        widest = math.log(tuning.WIDEST_SCALE + 3 * model.scale)
        scale_limits = (
            (centre, centre) if model.fixed_scale else (centre - 3 - 2 * has_lots, widest)
        )
        self._scales, self._spreads = self._histograms(
            _Histogram.even(*scale_limits, _SCALE_CELLS),
            _Histogram.even(
                0,
                has_lots * math.asinh(tuning.WIDEST_LOT_SPREAD / self._fine_spread),
                _SPREAD_CELLS,
            ),
            rounds=2 + (data.failures > 100) + (data.failures > 10_000),
        )

    def draws(self, points: Floats) -> Floats:
        """Return rows of log weight, scale, spread, location, coefficients and lots' shifts."""
        model = self._model
        log_scale, scale_density = self._scales.drawn(points[0])
        spaced, spread_density = self._spreads.drawn(points[-1])
        tau, ratio, log_prior = self._parameters(log_scale, spaced)
        peaks = self._locations.peaks(tau, ratio)
        shares = points[1:-1].T
        variances, axes = np.linalg.eigh(peaks.information)
        root = axes / np.sqrt(np.maximum(variances, 1e-9))[:, None] @ axes.transpose(0, 2, 1)
        gamma = peaks.gamma + np.einsum("kpq,kq->kp", root, _LOGISTIC_WIDTH * special.logit(shares))
        gamma_density = np.log(shares * (1 - shares)).sum(axis=1) - np.linalg.slogdet(root)[1]
        log_weight = self._locations.log_likelihood(peaks, gamma) + log_prior
        log_weight -= scale_density + spread_density + gamma_density
        natural = model.numerators[:, : self._locations.size] @ gamma.T / tau
        natural[0] += model.y_centre
        scale = np.exp(log_scale)
        log_weight, spread = np.nan_to_num(log_weight, nan=-np.inf), ratio * scale
        return np.vstack([log_weight, scale, spread, natural, spread * peaks.shifts.T])

    def _histograms(
        self, scale_limits: _Histogram, spread_limits: _Histogram, rounds: int
    ) -> tuple[_Histogram, _Histogram]:
        scales, spreads = self._weighed(scale_limits, spread_limits)
        for _ in range(rounds - 1):
            scales, spreads = self._weighed(
                scales.narrowed(scale_limits), spreads.narrowed(spread_limits)
            )
        return scales, spreads

    def _weighed(self, scales: _Histogram, spreads: _Histogram) -> tuple[_Histogram, _Histogram]:
        log_scale, spaced = np.meshgrid(scales.middles, spreads.middles, indexing="ij")
        tau, ratio, log_prior = self._parameters(log_scale.ravel(), spaced.ravel())
        logs = np.nan_to_num(self._locations.peaks(tau, ratio).log_mass + log_prior, nan=-np.inf)
        mass = np.exp(logs - np.logaddexp.reduce(logs)).reshape(spaced.shape)
        return _Histogram(scales.edges, mass.sum(axis=1)), _Histogram(spreads.edges, mass.sum(0))

    def _parameters(self, log_scale: Floats, spaced: Floats) -> tuple[Floats, Floats, Floats]:
        """Return tau, the ratio of spread to scale, and the log of what the likelihood omits."""
        scale = np.exp(log_scale)
        ratio = self._fine_spread * np.sinh(spaced) / scale
        log_prior = -self._tau_power * log_scale
        if spaced.any():
            # Flat where a lot's mean cannot resolve the ratio, and flat in its logarithm beyond.
            density = 1 / np.sqrt(ratio**2 + 1 / self._failures_per_lot)
            log_prior += np.log(density * np.cosh(spaced) / scale)
        return self._model.y_unit / scale, ratio, log_prior
