"""The review as a whole, with its named result."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from xlrel import _checks
from xlrel._degradation.curves import Curve
from xlrel._degradation.paths import DegradationPath
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._evidence.checks import CHECKS, NOT_TESTABLE, Check
from xlrel._evidence.evidence import CellSummary
from xlrel._evidence.ranges import Ranges
from xlrel._evidence.weighing import weigh_evidence
from xlrel._lives.life import Life
from xlrel._model.data import LifeData
from xlrel._notes import Doubt, doubts, warning
from xlrel._review.assessment import Assessment
from xlrel._review.design import Design, Requirements
from xlrel._review.outlook import Outlook, creep_note, outlook, turning_creep
from xlrel._review.reach import reach_check
from xlrel._stress import Stress

_OUTCOMES: dict[str | None, str] = {
    "PASS": "shown",
    "INCONCLUSIVE": "in doubt",
    "FAIL": "shown to miss",
}


@dataclass(frozen=True, kw_only=True)
class Review:
    """A module's figures in its mission, in hours and FIT, each bounded on its unsafe side only.

    `values` are the parameters in use of the mechanism that limits the life, and `mechanisms` has
    those of each one by its name, where there are several. `verdict`, `min_m` and `effects` need
    requirements. `min_m` is None if no m up to the most passes; it counts no shared spares. For
    a design with those, `min_spares` is the fewest that pass, or None if not even twice as many do.
    `effects` say by what fraction a change would move `ttf_x`.

    `outcome` is "shown" for a pass and "in doubt" if only a check has failed. A failure is "shown
    to miss" if the bounds on the hopeful side miss too, and else "not shown": `more_units`, or else
    `more_hours`, would then probably settle it. On an ageing test, `settling` is the mean early
    loss, and without controls `tester_drift` is the tester's rise over the test that would turn
    the verdict; both are in the unit of the threshold.
    """

    ttf_x: Estimate
    fit_average: Estimate
    mttf: Estimate
    checks: tuple[Check, ...]
    verdict: str | None
    min_m: int | None
    effects: Mapping[str, float]
    waivers: Mapping[str, str]
    values: Mapping[str, float]
    mechanisms: Mapping[str, Mapping[str, float]]
    laser: Life
    life: Life
    units: int
    failures: int
    cells: tuple[CellSummary, ...]
    bounds: str
    notes: tuple[str, ...]
    min_spares: int | None = None
    outcome: str | None = None
    advice: str = ""
    more_units: int | None = None
    more_hours: float | None = None
    settling: float | None = None
    tester_drift: float | None = None

    @property
    def evidence(self) -> str:
        """Return "doubtful" if any check failed, waived or not, and else "sound"."""
        return "doubtful" if any(check.failed for check in self.checks) else "sound"


def review_module(
    data: LifeData | Sequence[DegradationPath],
    design: Design,
    stresses: Sequence[Stress] = (),
    *,
    requirements: Requirements | None = None,
    waivers: Mapping[str, str] | None = None,
    confidence: float = 0.9,
    distribution: str = "lognormal",
    shape: float | None = None,
    threshold: float | None = None,
    relative: bool = False,
    curve: Curve = None,
    shape_range: tuple[float, float] | None = None,
    ea_range: tuple[float, float] | None = None,
) -> Review:
    """Judge a design on lives in hours, or on ageing paths that fail at `threshold`.

    The verdict is "FAIL" if a bound misses its requirement, "INCONCLUSIVE" if all are met but a
    check failed, and else "PASS". `waivers` give, by a check's name, the reason to overlook it.
    Where nothing failed or moved, the bounds are the worst over `shape_range` and `ea_range`.
    """
    ranges = Ranges(*shape_range or (None, None), *ea_range or (None, None))
    tested = data if isinstance(data, LifeData) else tuple(data)
    evidence = weigh_evidence(
        tested, tuple(stresses), distribution, shape, threshold, relative, curve, ranges
    )
    return conclude(assess(evidence, design, confidence), requirements, waivers or {})


# A workbook asks for the same review once for each scheme and each chart.
assess = lru_cache(maxsize=8)(Assessment)


def verdict_of(
    found: Assessment,
    wanted: Requirements,
    more_checks: Sequence[Check],
    waived: Collection[str] = (),
) -> str:
    if not found.meets(wanted):
        return "FAIL"
    checks = _checks_of(found, _required(found, wanted), more_checks)
    return (
        "PASS" if all(check.name in waived for check in checks if check.failed) else "INCONCLUSIVE"
    )


def _required(found: Assessment, wanted: Requirements | None) -> float:
    return max(found.design.service_hours, (wanted.ttf_x or 0) if wanted else 0)


def _checks_of(found: Assessment, required: float, more: Sequence[Check]) -> tuple[Check, ...]:
    reach = reach_check(found.evidence, found.design, found.limiting, found.module, required)
    made = {check.name: check for check in (*found.evidence.checks, reach, *more)}
    return tuple(made.get(name, Check(name, NOT_TESTABLE)) for name in CHECKS)


def conclude(
    found: Assessment,
    requirements: Requirements | None,
    waivers: Mapping[str, str],
    more_checks: Sequence[Check] = (),
) -> Review:
    evidence, estimates, bounds = found.evidence, found.estimates, found.bounds
    for name, reason in waivers.items():
        _checks.one_of("a waived check", name, CHECKS)
        if not reason.strip():
            raise InputError(f'the waiver of "{name}" needs a reason')
    required = _required(found, requirements)
    checks = _checks_of(found, required, more_checks)
    failed = [check for check in checks if check.failed]
    verdict = verdict_of(found, requirements, more_checks, waivers) if requirements else None
    outcome, further = _OUTCOMES.get(verdict), Outlook(None, None, "")
    if requirements and verdict == "FAIL" and found.hopes.meet(requirements):
        outcome, further = "not shown", outlook(found, requirements)
    several = evidence.modes if len(evidence.modes) > 1 else ()
    notes = [warning(f"doubtful evidence: {c.reason}. {c.remedy}".strip()) for c in failed]
    creep = turning_creep(found, requirements or Requirements(required))
    notes += sorted(evidence.notes, key=lambda note: not isinstance(note, Doubt))
    if evidence.tester:
        notes.insert(len(doubts(notes)), creep_note(evidence.tester, creep))
    if several:
        notes.append(f"The module's life is limited by {found.limiting.name}.")
    if evidence.modes and not (found.design.sigma_v or found.modes[0].data.lots):
        notes.append("With no lot column and no sigma_v, all lots count as like the tested ones.")
    method = "calibrated" if evidence.modes else "Weibayes"
    return Review(
        ttf_x=Estimate(estimates.ttf_x, bounds.ttf_x, math.inf),
        fit_average=Estimate(estimates.fit_average, 0.0, bounds.fit_average),
        mttf=Estimate(estimates.mttf, bounds.mttf, math.inf),
        checks=checks,
        verdict=verdict,
        min_m=found.smallest_m(requirements) if requirements else None,
        min_spares=found.fewest_spares(requirements)
        if requirements and found.design.spares
        else None,
        effects=found.effects() if requirements else {},
        waivers=dict(waivers),
        values=dict(found.limiting.values) if evidence.modes else {},
        mechanisms={one.name: dict(one.values) for one in several},
        laser=found.laser,
        life=found.module,
        units=evidence.exposure.units,
        failures=evidence.failures,
        cells=tuple(evidence.cells()),
        bounds=f"{found.confidence * 100:g}% one-sided, {method}",
        notes=tuple(notes),
        outcome=outcome,
        advice=further.advice,
        more_units=further.units,
        more_hours=further.hours,
        settling=evidence.settling,
        tester_drift=creep,
    )
