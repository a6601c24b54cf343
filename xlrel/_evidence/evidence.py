"""What a test shows of single lasers, whatever the design that they go into."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel._concave.regression import Regression
from xlrel._degradation.paths import Loss
from xlrel._distributions import Distribution, Family
from xlrel._distributions.lognormal import NORMAL
from xlrel._errors import NoEstimateError
from xlrel._evidence.checks import Check
from xlrel._fits.no_failures import least_life
from xlrel._fits.normal_scores import as_lognormal, width_of
from xlrel._model.data import LifeData, cell_label
from xlrel._model.draws import Draws
from xlrel._model.modes import FittedMode, Mode
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress


@dataclass(frozen=True)
class CellSummary:
    """One test cell. `hours` are device-hours watched, and `failures` were seen, not forecast."""

    label: str
    units: int
    hours: float
    failures: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """`modes` are the fits of the `model` that was asked for; a test without failures has none.

    Each of `scenarios` has draws for every mode, and the worst scenario gives a bound. `exposure`
    has every unit's time on test. Where lives are forecasts from `paths`, `reach` is their median
    in lengths of the test.
    """

    model: Mode[Distribution]
    modes: Sequence[FittedMode]
    scenarios: Sequence[Sequence[Draws]]
    exposure: LifeData
    failures: int
    checks: Sequence[Check]
    notes: Sequence[str]
    reach: float | None = None
    paths: Sequence[Loss] = ()

    @property
    def stresses(self) -> tuple[Stress, ...]:
        return self.model.stresses

    def cells(self) -> list[CellSummary]:
        return [
            CellSummary(
                cell_label(levels),
                cell.units,
                float(cell.count @ (cell.middles - cell.entry)),
                cell.failures,
            )
            for levels, cell in self.exposure.cells(self.stresses)
        ]

    def least_life(
        self, confidence: float, sigma_v: float, in_service: Callable[[Floats], Floats]
    ) -> FittedMode:
        """Return the life that a test without failures just rules out."""
        return least_life(self.exposure, self.model, confidence, sigma_v, in_service)


def own_median(mode: FittedMode, cell: LifeData) -> float | None:
    """Return the median that one cell shows at the mode's shape, if it has one."""
    try:
        if isinstance(mode.population, Family):
            own = Regression(cell, mode.population, mode.scale)
            return float(own.family.scaled_life(own.location, own.scale).quantile(0.5))
        scores, shift = Regression(as_lognormal(cell, mode), NORMAL, None), mode.shifts(cell)[0]
    except NoEstimateError:
        return None
    share = special.ndtr((scores.location - shift) / width_of(mode.life))
    return math.exp(shift) * float(mode.life.quantile(np.clip(share, 1e-12, 1 - 1e-12)))
