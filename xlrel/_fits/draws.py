"""The plausible models behind calibrated bounds: draws from a posterior whose prior matches."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from xlrel import _tuning as tuning
from xlrel._concave.draws import concave_draws
from xlrel._concave.prior import matched_fit
from xlrel._distributions import Family
from xlrel._errors import NoEstimateError
from xlrel._inference.maximum import Maximum, maxima
from xlrel._inference.posterior import posterior_draws
from xlrel._model.causes import are_separable
from xlrel._model.condensing import condensed
from xlrel._model.data import LifeData, pooled
from xlrel._model.draws import DrawnShapes, Draws
from xlrel._model.layout import Layout
from xlrel._model.likelihood import Likelihood
from xlrel._model.modes import FittedMode, at_natural, natural_of
from xlrel._numerics.arrays import Floats
from xlrel._stress import assumed, uncertain


def draws_of(
    data: LifeData, modes: Sequence[FittedMode], count: int, skipped: int = 0
) -> list[Draws]:
    """Return `count` draws of each mode. Independent sets differ in `skipped` by `dimensions`."""
    if len(modes) > 1 and are_separable(data, modes):
        firsts = skipped + max(map(dimensions, modes)) * np.arange(len(modes))
        return [
            draws_of(m.data, [m], count, at)[0]
            for m, at in zip(modes, firsts.tolist(), strict=True)
        ]
    first = modes[0]
    if len(modes) > 1 or not isinstance(first.population, Family):
        return Posterior(data, modes).draws(count, skipped)
    if first.histories and uncertain(first.stresses):
        return Posterior(data, modes).draws(count, skipped)
    aged = first.in_use(data, assumed(first.stresses))[0] if first.histories else data
    scale = first.population.scale_of(first.shape)
    return [concave_draws(aged, first.population, scale, first.stresses, count, skipped)]


def dimensions(mode: FittedMode) -> int:
    return 2 + len(mode.shapes) + len(uncertain(mode.stresses))


class Posterior:
    """The likelihood, times each mode's prior.

    A family has its matching prior, and other shapes have their own. The lots' spread is flat up to
    what a lot's mean can just resolve, and flat in its logarithm beyond.
    """

    def __init__(self, data: LifeData, modes: Sequence[FittedMode]) -> None:
        self._data, self._modes = data, modes
        self._layout = layout = Layout(data, modes, [mode.scale for mode in modes])
        self._likelihood = Likelihood(condensed(data.watched()), modes)
        self._priors = list(map(_log_prior, modes))
        start = natural_of(modes)
        if data.lot_count > 1 and modes[0].lot_spread is None:
            start = np.append(start, modes[0].scale ** 2 / 2)

        def log_density(theta: Floats) -> Floats:
            natural = layout.natural(theta)
            of_modes = self._of_modes(natural.reshape(-1, len(start)))
            return self._likelihood(natural) + of_modes.reshape(theta.shape[:-1])

        self._peak: Maximum = maxima(log_density, layout.theta(start), layout.space)[0]

    def likeliest(self) -> list[FittedMode]:
        """Return the modes at the peak, which the prior makes where the likelihood has none."""
        if not self._peak.is_proper:
            raise NoEstimateError("the data do not settle these modes: label fewer", "data")
        return at_natural(self._modes, self._layout.natural(self._peak.theta))

    def draws(self, count: int, skipped: int) -> list[Draws]:
        peak, space, has_lots = self._peak, self._layout.space, self._data.lot_count > 1
        centre, covariance = peak.theta.copy(), peak.axes @ peak.axes.T
        if not peak.is_proper:
            covariance = np.diag(np.minimum(peak.errors, 3 * space.errors) ** 2)
        covariance += np.diag(peak.errors**2 * (peak.at_limit + 1e-9))
        if has_lots:
            covariance[-1] = covariance[:, -1] = 0
            centre[-1] = math.log(math.asinh(max(math.sqrt(centre[-1]) / self._fine_spread, 1)))
            covariance[-1, -1] = 0.4
        with np.errstate(all="ignore"):
            points, weight = posterior_draws(self._log_density, centre, covariance, count, skipped)
            natural = self._layout.natural(self._unstretched(points)[0])
            natural[weight == 0] = likeliest = self._layout.natural(peak.theta)
            shifts = self._likelihood.lot_shifts(likeliest).tolist()
        lots = (
            dict(zip(sorted(set(self._data.lots or ())), shifts, strict=False)) if has_lots else {}
        )
        spread, found = np.sqrt(natural[:, -1]) if has_lots else np.zeros(count), list[Draws]()
        for mode, place in zip(self._modes, self._likelihood.places, strict=True):
            location, coefficients, shapes = mode.split(natural[:, place])
            own = DrawnShapes(mode.population, shapes), location[:, 0], coefficients.T, spread
            found.append(Draws(*own, np.ones(count) if found else weight, lots))
        return found

    @property
    def _fine_spread(self) -> float:
        per_lot = max(self._data.failures / self._data.lot_count, 1)
        return min(mode.scale for mode in self._modes) / math.sqrt(per_lot)

    def _unstretched(self, points: Floats) -> tuple[Floats, Floats | float]:
        """Return theta, and the log of the lots' prior on the points' own scale.

        There the spread is ln(asinh(spread / fine)), and the locations' common shift is in units
        of its own error, which grows with the spread.
        """
        if self._data.lot_count < 2:
            return points, 0.0
        theta, places, fine = points.copy(), self._layout.locations, self._fine_spread
        theta[:, -1] = variance = (fine * np.sinh(np.exp(points[:, -1]))) ** 2
        stretch = np.sqrt((fine**2 + variance) / (fine**2 + self._peak.theta[-1]))
        theta[:, places] += ((stretch - 1) * (points[:, 0] - self._peak.theta[0]))[:, None]
        is_credible = variance < tuning.WIDEST_LOT_SPREAD**2
        return theta, np.where(is_credible, points[:, -1] + np.log(stretch), -np.inf)

    def _log_density(self, points: Floats) -> Floats:
        (theta, of_lots), space = self._unstretched(points), self._layout.space
        logs = np.where(
            ((theta > space.least) & (theta < space.most)).all(axis=1), of_lots, -np.inf
        )
        if (inside := np.isfinite(logs)).any():
            natural = self._layout.natural(theta[inside])
            logs[inside] += self._likelihood.roughly(natural) + self._of_modes(natural)
        return np.where(np.isfinite(logs), logs, -np.inf)

    def _of_modes(self, natural: Floats) -> Floats:
        places = self._likelihood.places
        return np.sum(
            [prior(natural[:, at]) for prior, at in zip(self._priors, places, strict=True)], 0
        )


def _log_prior(mode: FittedMode) -> Callable[[Floats], Floats]:
    """Return it as a function of rows of the mode's natural parameters."""
    family = mode.population
    if not isinstance(family, Family) or mode.histories:
        return lambda rows: (family.log_prior(mode.split(rows)[2]) + 0 * rows[:, :1])[:, 0]
    data = condensed(pooled(mode.data).watched())
    matched = matched_fit(data, family, family.scale_of(mode.shape), mode.stresses)
    of_rows = Likelihood(matched.rows, [mode]).of_data if matched.rows else lambda rows: 0.0
    return lambda rows: of_rows(rows) - matched.scale_power * rows[:, -1]
