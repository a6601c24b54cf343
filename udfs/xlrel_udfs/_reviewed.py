"""From a range of test data to the evidence that a review rests on, and to its tables."""

from dataclasses import dataclass

from xlrel import DegradationPath, Design, LifeData, Stress
from xlrel._for_cells import (
    Condition,
    Doubt,
    Evidence,
    assess,
    conclude,
    doubts,
    judged,
    measured,
    warning,
    weigh_evidence,
)
from xlrel_udfs import _review_tables
from xlrel_udfs._cells import Grid
from xlrel_udfs._estimates import doubts_beside_a_refusal
from xlrel_udfs._review_settings import Settings
from xlrel_udfs._tables.ageing.limits import criterion
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.conditions import Conditions
from xlrel_udfs._tables.lives.reader import read_life_table
from xlrel_udfs._tables.stresses import StressRow


@dataclass(frozen=True)
class Reviewed:
    """`notes` and `roles` are those of the table. `threshold` is the change at which paths fail."""

    evidence: Evidence
    notes: list[str]
    roles: str
    threshold: float | None
    statement: Grid


def read_evidence(data: Grid, stresses: list[StressRow] | None, settings: Settings) -> Reviewed:
    limits, relative, curve = settings.threshold, settings.relative, settings.curve
    side, stated = 0, Grid()
    tested: LifeData | tuple[DegradationPath, ...]
    if limits is None:
        lives = read_life_table("data", data).in_hours()
        tested, bound, notes = lives.with_stresses(stresses, judge_reach=False)
        roles, change = lives.roles(bound), None
    else:
        readings = read_degradation_table("data", data).in_hours()
        failure = criterion(readings, limits, relative, curve, may_recede=True)
        readings, change, relative = failure.table.with_lots(), failure.threshold, failure.relative
        tested, bound, notes = readings.with_stresses(stresses, judge_reach=False)
        roles, curve = readings.roles(bound), failure.curve
        side, stated = failure.side, [list(failure.statement)]
    with doubts_beside_a_refusal(notes):
        evidence = weigh_evidence(
            tested,
            bound,
            settings.distribution,
            settings.shape,
            change,
            relative,
            curve,
            settings.ranges,
            side,
        )
    return Reviewed(evidence, notes, roles, change, stated)


def review_table(
    data: Grid,
    settings: Settings,
    stresses: list[StressRow] | None,
    profile: Conditions | None,
    table: str,
) -> Grid:
    read = read_evidence(data, stresses, settings)
    remarks = [note for note in read.notes if not isinstance(note, Doubt)]
    layout = {
        name: getattr(settings, name) for name in Settings.names() if name in Design.__annotations__
    }
    if profile and stresses:
        conditions = _conditions(profile, stresses, read.evidence.stresses)
        layout |= {"conditions": conditions, "shares": profile.shares()}
    elif profile:
        remarks.append(
            warning("without stresses the profile is not used, and lives are those on test.")
        )
    found = assess(read.evidence, Design(**layout), settings.confidence)
    if table == "test plot":
        return _review_tables.test_plot(found, read.threshold)
    if table != "figures":
        return _review_tables.EVIDENCE[table](found)
    # Every doubt of a table ends with its remedy.
    reasons = " ".join(doubt.reason for doubt in doubts(read.notes)).removesuffix(".")
    review = conclude(found, settings.requirements, {}, [judged("columns", reasons, "")])
    return (
        _review_tables.figures(review, settings.requirements, remarks, read.roles) + read.statement
    )


def _conditions(
    profile: Conditions, rows: list[StressRow], stresses: tuple[Stress, ...]
) -> list[Condition]:
    """Return the profile's levels under the names that the data have for them."""
    in_profile, levels = profile.levels(rows)
    return [
        {
            own.name: level[other.name]
            for own, other in zip(measured(stresses), measured(in_profile), strict=True)
        }
        for level in levels
    ]
