"""How far a verdict reaches beyond what was tested."""

import math

import numpy as np

from xlrel import _tuning as tuning
from xlrel._evidence.checks import Check, judged
from xlrel._evidence.evidence import Evidence
from xlrel._lives.idling import lives_in_turn
from xlrel._lives.life import Life
from xlrel._model.modes import FittedMode
from xlrel._review.design import Design, mission_shift
from xlrel._stress import law_of


def reach_check(
    evidence: Evidence, design: Design, limiting: FittedMode, module: Life, required: float
) -> Check:
    """`limiting` is the mode that ends the module's life, which must reach the `required` hours."""
    data = evidence.exposure.watched()
    mission = mission_shift(design, limiting.stresses, limiting.coefficients[:, None])[0]
    log_factors = mission - limiting.shifts(data)
    oldest = np.max(np.log(data.last_seen + 1e-300) + log_factors)
    needed = required / lives_in_turn(design.m, design.idle)
    lengths = math.exp(min(math.log(needed) - oldest, 700))
    reason, remedy = _beyond_the_levels(evidence, design), "Add a cell nearer to the mission."
    if log_factors.min() > math.log(most := tuning.MOST_ACCELERATION):
        reason = f"the mildest cell ages lasers over {most:,} times as fast as the mission"
    elif log_factors.max() < -math.log(tuning.MOST_HARSHER_MISSION):
        reason = "the mission ages lasers faster than any test cell did"
    elif np.all(np.log(data.entry + 1e-300) + log_factors > math.log(design.service_hours)):
        reason = "every laser was first watched at an age beyond the end of the mission"
        remedy = "Add lasers that were watched from new: early failures would not have shown."
    elif lengths > tuning.MOST_TEST_LENGTHS and module.sf(required) > 0.5:
        reason = f"each laser must last {lengths:.0f} times as long as any was tested for"
        remedy = "Test longer, or add a harsher cell: a later wear-out would not have shown."
    return judged("reach", reason, remedy)


def _beyond_the_levels(evidence: Evidence, design: Design) -> str:
    data = evidence.exposure
    for stress, shifts in zip(evidence.stresses, data.shifts(evidence.stresses), strict=True):
        if stress.coefficient is not None or law_of(stress).parents:
            continue
        usual = 0.0
        if design.conditions:
            levels = [own[stress.name] for own in design.conditions]
            usual = float(stress.log_life_shift(levels) @ design.shares)
        if (spans := np.abs(shifts - usual).min() / np.ptp(shifts)) > tuning.FAR_SPANS:
            return f'the mission lies {spans:.0f} times the tested range of "{stress.name}" away'
    return ""
