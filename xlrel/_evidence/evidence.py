"""What a test shows of single lasers, whatever the design that they go into."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel._concave.regression import Regression
from xlrel._degradation.criterion import Criterion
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
from xlrel._numerics.sampling import normal_points
from xlrel._stress import Stress

# Of the even points, beyond any that a fit takes.
_DIMENSION = 40


@dataclass(frozen=True)
class CellSummary:
    """One test cell. `hours` are device-hours watched, and `failures` were seen, not forecast."""

    label: str
    units: int
    hours: float
    failures: int


class Tester(NamedTuple):
    """One that no control unit has measured. A creep of `hiding` would hide the mean drift again.

    `without_creep` moves a scenario to where it would be if the tester had risen by so much.
    """

    hiding: float
    without_creep: Callable[[Sequence[Draws], float], list[Draws]]
    criterion: Criterion


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """`modes` are the fits of the `model` that was asked for; a test without failures has none.

    Each of `scenarios` has draws for every mode, and the worst scenario gives a bound. `exposure`
    has every unit's time on test. Unless the test `shows_life`, it bounds life from below only: by
    its scenarios, or by the worst of the `possible` models. Of the doubt of a drift, the
    `sampling_share` would be left if each unit's life were known. `common_doubt` is a standard
    deviation of ln(life) that no number of units lessens; the scenarios hold it already.
    """

    model: Mode[Distribution]
    modes: Sequence[FittedMode]
    scenarios: Sequence[Sequence[Draws]]
    exposure: LifeData
    failures: int
    checks: Sequence[Check]
    notes: Sequence[str]
    paths: Sequence[Loss] = ()
    fitted_paths: Callable[[], Sequence[Loss]] = tuple
    shows_life: bool = True
    possible: Sequence[Mode[Distribution]] = ()
    settling: float | None = None
    tester: Tester | None = None
    sampling_share: Callable[[], float] | None = None
    common_doubt: float = 0.0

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

    def least_lives(
        self, confidence: float, sigma_v: float, in_service: Callable[[Floats], Floats]
    ) -> list[FittedMode]:
        """Return for each possible shape the shortest life that a clean test does not rule out."""
        doubt = math.hypot(sigma_v, self.common_doubt)
        found = [
            least_life(self.exposure, own, confidence, doubt, in_service) for own in self.possible
        ]
        found.sort(key=lambda mode: -mode.location - in_service(mode.coefficients[:, None])[0])
        return list({mode.shape: mode for mode in found}.values())


@lru_cache(maxsize=8)
def widened(evidence: Evidence, sd: float) -> Evidence:
    """Return the evidence with a further doubt of ln(life), which all modes share."""
    scenarios = [
        [
            replace(own, location=own.location + sd * normal_points(len(own.weight), _DIMENSION))
            for own in draws
        ]
        for draws in evidence.scenarios
    ]
    return replace(evidence, scenarios=scenarios, common_doubt=sd)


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
