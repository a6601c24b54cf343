"""The failure rates of single lasers at some temperature and age, as a vendor quotes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._acceleration import FIT_HOURS
from xlrel._distributions import Family
from xlrel._evidence.evidence import Evidence
from xlrel._model.draws import Draws
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import weighted_quantile
from xlrel._review.assessment import Assessment
from xlrel._review.design import Design, located

_LOT_SCORES = np.linspace(-7, 5, 49)


@dataclass(frozen=True, eq=False)
class Rates:
    """In FIT, at each of some ages: the rate of the survivors, and that averaged from age 0."""

    hazard: Floats
    average: Floats


def wear_out_rates(
    evidence: Evidence,
    condition: Mapping[str, float],
    hours: Sequence[float],
    confidence: float,
    sigma_v: float = 0.0,
) -> tuple[Rates, Rates]:
    """Return the estimates, and their one-sided upper bounds, as the review has them."""
    ages = np.array([_checks.positive("each of hours", age) for age in hours])
    design = Design(1, 1, "A", ages.max(), sigma_v=sigma_v, conditions=[condition], shares=[1.0])
    return rates_of(Assessment(evidence, design, confidence), ages)


def rates_of(assessed: Assessment, ages: Floats) -> tuple[Rates, Rates]:
    evidence, design, confidence = assessed.evidence, assessed.design, assessed.confidence
    lasers = assessed.laser, *assessed.other_lasers
    estimate = FIT_HOURS * np.array(
        [[own.hazard(ages), -np.asarray(own.log_sf(ages)) / ages] for own in lasers]
    ).max(axis=0)
    bound = estimate
    for draws in evidence.scenarios:
        weight = np.prod([own.weight for own in draws], axis=0)
        drawn = np.array([_of_each_draw(draws, evidence, design, age) for age in ages])
        found = np.exp(weighted_quantile(np.log(drawn + 1e-300), weight, confidence))
        bound = np.maximum(bound, FIT_HOURS * found.T)
    return Rates(*estimate), Rates(*bound)


def _stride(draws: Sequence[Draws], spread: Floats) -> int:
    """Lots that differ by less than their lasers do need fewer scores, for an error of 1e-5."""
    if not all(isinstance(own.shapes.distribution, Family) for own in draws):
        return 1
    widest = max(float(np.max(spread[:, 0] / own.scale)) for own in draws)
    return int(np.clip(3 / widest, 1, 3))


def _of_each_draw(draws: Sequence[Draws], evidence: Evidence, design: Design, age: float) -> Floats:
    spread = np.hypot(draws[0].lot_spread, design.sigma_v)[:, None]
    scores = _LOT_SCORES[:: _stride(draws, spread)] if spread.any() else np.zeros(1)
    log_survival, hazard = np.zeros((2, len(spread), len(scores)))
    with np.errstate(all="ignore"):
        for own in draws:
            u = np.log(age) - located(own, design, evidence.stresses)[:, None] - spread * scores
            log_survival += own.shapes.log_sf(u)
            hazard += own.shapes.hazard(u)
        lots = special.log_softmax(-(scores**2) / 2)
        failed = -np.expm1(log_survival) @ np.exp(lots)
        spent = np.where(
            failed < 0.5, -np.log1p(-failed), -special.logsumexp(log_survival + lots, axis=1)
        )
        of_survivors = (special.softmax(log_survival + lots, axis=1) * hazard).sum(axis=1)
    return np.array([of_survivors, spent]) / age
