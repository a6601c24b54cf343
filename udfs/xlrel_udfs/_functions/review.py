"""Reviews."""

from typing import Annotated

from xlrel import DegradationPath, Design, LifeData, Requirements, Stress
from xlrel._notes import is_warning, warning, without_mark
from xlrel._planning.mission import Condition
from xlrel._review.checks import Check, judged
from xlrel._review.review import assess, conclude, weigh_evidence
from xlrel_udfs import _review_tables
from xlrel_udfs._arguments import FLAG, NUMBER, RANGE, Whole, one_of, read_number
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._estimates import doubts_beside_a_refusal
from xlrel_udfs._functions._shared import (
    CURVE,
    LIMITS,
    Channels,
    Distribution,
    Fraction,
    Lasers,
    Scheme,
    Shape,
    Stresses,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables.ageing.limits import Limit, criterion
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.conditions import Conditions, read_conditions
from xlrel_udfs._tables.lives.reader import read_life_table
from xlrel_udfs._tables.stresses import StressRow


@sheet_function
def ESTIMATE_REVIEW(
    data: Annotated[
        Grid, RANGE, "Life data of single lasers, or their ageing readings if a threshold is given."
    ],
    m: Lasers,
    n: Channels,
    scheme: Scheme,
    service_hours: Annotated[
        float, NUMBER, "Service life, over which the failure rate is averaged."
    ],
    stresses: Stresses = None,
    profile: Annotated[
        Conditions | None,
        Whole(read_conditions),
        "A mission profile, with the stresses' columns; blank is the use condition.",
    ] = None,
    confidence: Annotated[float, NUMBER, "Confidence of the one-sided bounds."] = 0.9,
    x: Fraction = 0.01,
    sigma_v: Annotated[
        float, NUMBER, "Spread of ln(life) between lots, beyond any that the data show."
    ] = 0.0,
    other_fit: Annotated[
        float, NUMBER, "Constant failure rate of the rest of the module, in FIT."
    ] = 0.0,
    distribution: Distribution = "lognormal",
    threshold: Annotated[
        list[Limit] | None,
        LIMITS,
        "For ageing readings: when a laser has failed, as ESTIMATE_DEGRADATION takes it.",
    ] = None,
    relative: Annotated[
        bool, FLAG, "TRUE if that change is a fraction of the first reading."
    ] = False,
    targets: Annotated[
        Grid | None,
        RANGE,
        "Three cells: least ttf_x, most fit_average, least mttf. They add the rows min_m and "
        "verdict, and the effects.",
    ] = None,
    most_m: Annotated[int, NUMBER, "Largest m to try for min_m."] = 8,
    shape: Shape = None,
    curve: Annotated[
        str | float | None, CURVE, 'For ageing readings: a curve of "paths"; blank chooses one.'
    ] = None,
    table: Annotated[
        str,
        one_of("figures", "test plot", *_review_tables.EVIDENCE),
        'In place of "figures": "cells", or the points of the "probability plot", "stress '
        'plot", "test plot" or "fit plot".',
    ] = "figures",
) -> Grid:
    """Table of a module's figures in its mission, from test data, bounded on the unsafe side.

    Results are in hours. The bounds are calibrated, and carry the doubt of every fitted parameter
    and of the tested lots through the mission and the module. Labelled modes compete, and so do
    deaths and drift on an ageing test. `evidence` is `doubtful` if any `check: ...` failed. The
    rows `effect: ...` say by what fraction a change would move `ttf_x`.
    [The review](review.md) explains them all.

    Example: =ESTIMATE_REVIEW(lives,2,4,"A",5000,{"temp_C","arrhenius",55})
    """
    tested: LifeData | tuple[DegradationPath, ...]
    if threshold is None:
        lives = read_life_table("data", data).in_hours()
        tested, bound, notes = lives.with_stresses(stresses, judge_reach=False)
        roles, change = lives.roles(bound), None
    else:
        readings = read_degradation_table("data", data).in_hours()
        failure = criterion(readings, threshold, relative, curve)
        readings, change, relative = failure.table.with_lots(), failure.threshold, failure.relative
        tested, bound, notes = readings.with_stresses(stresses, judge_reach=False)
        roles, curve = readings.roles(bound), failure.curve
    columns = _columns_check(notes)
    remarks = [note for note in notes if not is_warning(note)]
    conditions, shares = [], []
    if profile and stresses:
        conditions, shares = _conditions(profile, stresses, bound), profile.shares()
    elif profile:
        remarks.append(
            warning("without stresses the profile is not used, and lives are those on test.")
        )
    design = Design(m, n, scheme, service_hours, x, sigma_v, other_fit, conditions, shares)
    with doubts_beside_a_refusal(notes):
        evidence = weigh_evidence(tested, bound, distribution, shape, change, relative, curve)
    found = assess(evidence, design, confidence)
    if table == "test plot":
        return _review_tables.test_plot(found, change)
    if table != "figures":
        return _review_tables.EVIDENCE[table](found)
    wanted = _requirements(targets, most_m) if targets else None
    return _review_tables.figures(conclude(found, wanted, {}, [columns]), wanted, remarks, roles)


def _columns_check(notes: list[str]) -> Check:
    """Every warning of a table ends with its remedy."""
    doubts = [without_mark(note) for note in notes if is_warning(note)]
    return judged("columns", " ".join(doubts).removesuffix("."), "")


def _conditions(
    profile: Conditions, rows: list[StressRow], stresses: tuple[Stress, ...]
) -> list[Condition]:
    """Return the profile's levels under the names that the data have for them."""
    in_profile, levels = profile.levels(rows)
    return [
        {own.name: level[other.name] for own, other in zip(stresses, in_profile, strict=True)}
        for level in levels
    ]


def _requirements(targets: Grid, most_m: int) -> Requirements:
    goals = [read_number("each target", cell) for row in targets for cell in row]
    if len(goals) != 3:
        raise wrong_value("targets needs three cells, for ttf_x, fit_average, mttf")
    return Requirements(goals[0], goals[1], goals[2], most_m)
