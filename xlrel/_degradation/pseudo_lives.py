"""From the units' forecast lives to a distribution and stress laws."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from xlrel._degradation.paths import levels_of
from xlrel._degradation.unit_lives import FARTHEST, UnitLives
from xlrel._errors import NoEstimateError, XlrelError
from xlrel._estimate import Estimate
from xlrel._estimation.checks import check_distribution
from xlrel._estimation.data import LifeData
from xlrel._estimation.fit import fit_life
from xlrel._estimation.results import LifeFit
from xlrel._notes import listed, warning
from xlrel._numerics.arrays import exp_or_inf
from xlrel._stress import Stress


class PseudoLifeModel:
    method = (
        "two-sided, likelihood ratio on the forecast lives, widened by the doubt of the forecasts"
    )

    def __init__(
        self, lives: UnitLives, stresses: Sequence[Stress], distribution: str | None
    ) -> None:
        self.lives, self._stresses = lives, stresses
        if not lives.failed[0].any():
            worst = max(lives.units, key=lambda unit: unit.change.max())
            raise NoEstimateError(
                f"no unit is forecast to reach the threshold within {FARTHEST} lengths of the "
                f"test; the largest change so far is {worst.change.max():.4g}, of unit "
                f"{worst.unit}"
            )
        fits = {
            name: fit_life(self._data(0), name, stresses)
            for name in ([distribution] if distribution else ["lognormal", "weibull"])
        }
        self.distribution = min(fits, key=lambda name: fits[name].aic)
        self.fit = fits[self.distribution]
        assert self.fit.life is not None
        self.life = self.fit.life

    def notes(self) -> list[str]:
        lives = self.lives
        p_value = check_distribution(self._data(0), self.distribution, self._stresses).p_value
        fit = (
            f"Lives from {lives.method} are taken as {self.distribution} (goodness of fit "
            f"p = {p_value:.2g})."
        )
        notes = [warning(fit) if p_value < 0.01 else fit]
        if lives.overruled:
            notes.append(
                warning(
                    f"the curve misses the failure of unit {listed(lives.overruled)}, so the "
                    "crossing seen is used."
                )
            )
        if never := [
            unit.unit
            for unit, failed in zip(lives.units, lives.failed[0], strict=True)
            if not failed
        ]:
            notes.append(f"Censored, since they never reach the threshold: unit {listed(never)}.")
        return notes

    def estimates(self, confidence: float, x: float) -> dict[str, Estimate]:
        """Add to each half-width, in quadrature, how far other likely forecasts move the value."""
        found = {**self.fit.parameters(confidence), "ttf_x": self.fit.ttf(x, confidence)}
        found["mttf"] = self.fit.mttf(confidence) or found["ttf_x"]
        others = []
        for draw in range(1, len(self.lives.times)):
            try:
                others.append(
                    _values(fit_life(self._data(draw), self.distribution, self._stresses), x)
                )
            except (XlrelError, OverflowError):
                others.append(dict.fromkeys(found, math.inf))
        coefficients = {stress.label for stress in self._stresses}
        return {
            label: _widened(
                estimate, [other[label] for other in others], confidence, label not in coefficients
            )
            for label, estimate in found.items()
        }

    def widening(self) -> float:
        """Return by what factor the doubt of the forecasts stretches a bound on early life."""
        plain, wide = self.fit.ttf(0.01), self.estimates(0.95, 0.01)["ttf_x"]
        if not wide.lower:
            raise NoEstimateError("the forecasts are too doubtful to bound the life: test longer")
        return math.log(wide.lower / wide.value) / math.log(plain.lower / plain.value)

    def by_lot(self, lots: Sequence[str]) -> LifeFit:
        """Return the fit with a spread between lots, given each unit's lot."""
        return fit_life(self._data(0, lots), self.distribution, self._stresses)

    def _data(self, draw: int, lots: Sequence[str] | None = None) -> LifeData:
        levels = levels_of(self.lives.units, self._stresses)
        return LifeData.right_censored(
            self.lives.times[draw], self.lives.failed[draw], levels=levels, lots=lots
        )


def _values(fit: LifeFit, x: float) -> dict[str, float]:
    assert fit.life is not None
    return {**fit.values, "ttf_x": float(fit.life.quantile(x)), "mttf": fit.life.mean()}


def _widened(estimate: Estimate, others: list[float], confidence: float, in_logs: bool) -> Estimate:
    values = np.array([estimate.value, estimate.lower, estimate.upper, *others])
    with np.errstate(divide="ignore"):
        centre, lower, upper, *moved = np.log(values) if in_logs else values
    # A quantile of the moves stands for their standard deviation, since some draws are wild.
    typical = np.quantile(np.abs(np.array(moved) - centre), 0.6827, method="nearest")
    extra = special.ndtri((1 + confidence) / 2) * typical
    ends = centre - math.hypot(centre - lower, extra), centre + math.hypot(upper - centre, extra)
    return Estimate(estimate.value, *map(exp_or_inf if in_logs else float, ends))
