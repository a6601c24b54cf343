"""How far a verdict reaches beyond what was tested."""

import math
from typing import NamedTuple

import numpy as np

from xlrel import _tuning as tuning
from xlrel._evidence.checks import Check, judged
from xlrel._evidence.evidence import Evidence
from xlrel._lives.idling import lives_in_turn
from xlrel._lives.life import Life
from xlrel._model.modes import FittedMode
from xlrel._numerics.arrays import Floats
from xlrel._review.design import Design, mission_shift
from xlrel._stress import Stress, law_of


class Reach(NamedTuple):
    """The limits of one mode, as shifts of ln(life) from the use condition to the mission.

    Beyond `mildest` and `harshest` a mission is out of reach. The shift added to `youngest` is the
    first ln(age) watched, and added to `oldest` the last that the test speaks for.
    """

    mildest: float
    harshest: float
    youngest: float
    oldest: float

    @classmethod
    def of(cls, evidence: Evidence, mode: FittedMode) -> "Reach":
        data = evidence.exposure.watched()
        shifts = mode.shifts(data)
        return cls(
            float(shifts.max()) + math.log(tuning.MOST_ACCELERATION),
            float(shifts.min()) - math.log(tuning.MOST_HARSHER_MISSION),
            float(np.min(np.log(data.entry + 1e-300) - shifts)),
            float(np.max(np.log(data.last_seen + 1e-300) - shifts))
            + math.log(tuning.MOST_TEST_LENGTHS),
        )


def reach_check(
    evidence: Evidence, design: Design, limiting: FittedMode, module: Life, required: float
) -> Check:
    """`limiting` is the mode that ends the module's life, which must reach the `required` hours."""
    reach = Reach.of(evidence, limiting)
    mission = mission_shift(design, limiting.stresses, limiting.coefficients[:, None])[0]
    beyond = math.log(required / lives_in_turn(design.m, design.idle)) - mission - reach.oldest
    reason, remedy = _beyond_the_levels(evidence, design), "Add a cell nearer to the mission."
    if mission > reach.mildest:
        most = tuning.MOST_ACCELERATION
        reason = f"the mildest cell ages lasers over {most:,} times as fast as the mission"
    elif mission < reach.harshest:
        reason = "the mission ages lasers faster than any test cell did"
    elif mission + reach.youngest > math.log(design.service_hours):
        reason = "every laser was first watched at an age beyond the end of the mission"
        remedy = "Add lasers that were watched from new: early failures would not have shown."
    elif beyond > 0 and module.sf(required) > 0.5:
        lengths = tuning.MOST_TEST_LENGTHS * math.exp(min(beyond, 600))
        reason = f"each laser must last {lengths:.0f} times as long as any was tested for"
        remedy = "Test longer, or add a harsher cell: a later wear-out would not have shown."
    return judged("reach", reason, remedy)


def levels_in_reach(evidence: Evidence) -> dict[Stress, tuple[float, float]]:
    """Return for some laws the range of their terms, from use, that the test speaks for."""
    found = {
        stress: (float(own.min() - margin), float(own.max() + margin))
        for stress, own in _fitted_terms(evidence)
        for margin in [tuning.FAR_SPANS * np.ptp(own)]
    }
    return found | {stress: (mildest, math.inf) for stress, mildest in _without_effect(evidence)}


def _terms(evidence: Evidence) -> list[tuple[Stress, Floats]]:
    terms = zip(evidence.stresses, evidence.exposure.shifts(evidence.stresses), strict=True)
    return [(stress, own) for stress, own in terms if not law_of(stress).parents]


def _fitted_terms(evidence: Evidence) -> list[tuple[Stress, Floats]]:
    return [(stress, own) for stress, own in _terms(evidence) if stress.coefficient is None]


def _without_effect(evidence: Evidence) -> list[tuple[Stress, float]]:
    """Where nothing happened, a stress counts as harmless only up to its mildest level on test."""
    return [
        (stress, float(own.max()) - 1e-9)
        for stress, own in _terms(evidence)
        if stress.coefficient == 0 and not (evidence.shows_life or stress.is_temperature)
    ]


def _usual_term(stress: Stress, design: Design) -> float:
    levels = [own[stress.name] for own in design.conditions]
    return float(stress.log_life_shift(levels) @ design.shares) if levels else 0.0


def _beyond_the_levels(evidence: Evidence, design: Design) -> str:
    for stress, shifts in _fitted_terms(evidence):
        spans = np.abs(shifts - _usual_term(stress, design)).min() / np.ptp(shifts)
        if spans > tuning.FAR_SPANS:
            return f'the mission lies {spans:.0f} times the tested range of "{stress.name}" away'
    for stress, mildest in _without_effect(evidence):
        if _usual_term(stress, design) < mildest:
            return f'the mission has more "{stress.name}" than a cell, and its effect is unknown'
    return ""
