"""Test planning."""

from typing import Annotated

import xlrel
from xlrel import Estimate, Mission
from xlrel._for_cells import (
    PLANS,
    allocate,
    cell_label,
    chambers_needed,
    checks,
    extrapolation_errors,
    required_life,
    warning,
)
from xlrel_udfs._arguments import ANYTHING, NUMBER, RANGE, Whole, one_of, read_number
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._estimates import estimate_table
from xlrel_udfs._functions._shared import AnyLife, Distribution, Fraction, Mechanisms, Stresses
from xlrel_udfs._life_arguments import paired
from xlrel_udfs._planned import DRIFT_TRIALS, LIFE_TRIALS, READ_TRIALS, Plan
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._review_settings import PlanSettings, read_plan_settings
from xlrel_udfs._tables.conditions import Conditions, read_conditions
from xlrel_udfs._tables.stresses import StressRow, bind, read_stresses
from xlrel_udfs._tables.table import Column

Units = Annotated[int, NUMBER, "Number of units on test."]
Shape = Annotated[
    float, NUMBER, "The shape that is expected: beta, or sigma; 1 for an exponential life."
]
ShareFailed = Annotated[
    float, NUMBER, "Share of the units that will have failed when the test stops, up to 100%."
]
Cells = Annotated[
    Conditions,
    Whole(read_conditions),
    "A table with a row per test cell: units, a column for each stress, and optionally the share "
    "failed at the end.",
]
Target = Annotated[float, NUMBER, "Life in use to demonstrate, for the fraction x failed."]
OneSided = Annotated[float, NUMBER, "Confidence of the demonstration, one-sided."]
Allowed = Annotated[int, NUMBER, "Failures that the test may have."]
Factor = Annotated[float, NUMBER, "Acceleration factor of the test."]
# The review's checks leave out a cell with fewer.
_FEWEST_FAILURES = 3


@sheet_function
def PLAN_PRECISION(
    units: Units,
    shape: Shape,
    distribution: Distribution = "weibull",
    x: Fraction = 0.5,
    share_failed: ShareFailed = 1.0,
) -> float:
    """Relative standard error of the time to x failed that a test of so many units will give.

    Example: =PLAN_PRECISION(30,2)
    """
    return xlrel.relative_error(units, shape, distribution, x, share_failed)


@sheet_function
def PLAN_UNITS(
    precision: Annotated[float, NUMBER, "Relative standard error to reach, such as 10%."],
    shape: Shape,
    distribution: Distribution = "weibull",
    x: Fraction = 0.5,
    share_failed: ShareFailed = 1.0,
) -> int:
    """Units that a test needs for a relative standard error of the time to x failed.

    Example: =PLAN_UNITS(10%,2)
    """
    return xlrel.units_for_error(
        checks.fraction("precision", precision), shape, distribution, x, share_failed
    )


@sheet_function
def PLAN_EXTRAPOLATION(
    cells: Cells, stresses: Stresses, shape: Shape, distribution: Distribution = "weibull"
) -> Grid:
    """Standard errors that a set of cells will give the coefficients, the factors and life in use.

    Those of the factors and of the median are errors of their logarithms, and so relative ones.

    Example: =PLAN_EXTRAPOLATION(cells,{"temp_C","arrhenius",55;"current_mA","power",6},2)
    """
    bound, conditions = cells.levels(stresses or [])
    units, failed = cells.amounts("units").tolist(), cells.shares_failed()
    slopes, factors, median = extrapolation_errors(
        conditions, units, failed, bound, shape, distribution
    )
    labels = [s.label for s in bound if not s.is_exact] + [
        f"af({cell_label(c)})" for c in conditions
    ]
    rows: Grid = [[label, error] for label, error in zip(labels, [*slopes, *factors], strict=True)]
    return [["quantity", "standard_error"], ["median in use", median], *rows]


@sheet_function
def PLAN_ALLOCATION(
    life: AnyLife,
    stress: Annotated[
        list[StressRow],
        Whole(read_stresses),
        "One row: a name, a law, the level in use and the coefficient, as "
        '{"temp_C","arrhenius",50,0.7}.',
    ],
    top: Annotated[Cell, ANYTHING, "The highest level that keeps the mechanism."],
    units: Units,
    hours: Annotated[float, NUMBER, "Length of the test, in the unit of the life."],
    x: Fraction = 0.01,
    plan: Annotated[
        str,
        one_of(*PLANS),
        '"optimum" has two levels. "compromise" adds a third, to check the law.',
    ] = "compromise",
) -> Grid:
    """Table of the levels of an accelerated test, and its units and expected failures at each.

    They minimise `se`, the large-sample standard error of ln(time to x failed) in use, where `life`
    holds. The compromise keeps a fifth of the units halfway, on the law's own scale. Units are not
    rounded.

    Example: =PLAN_ALLOCATION("weibull(11533,1.667)",{"temp_C","arrhenius",50,0.7264},
        120,300,183,10%)
    """
    row = stress[0]
    if len({own.column for own in stress}) > 1 or row.heating or not row.has_levels:
        raise wrong_value("stress must be one row; with self-heating, give junction temperatures")
    (bound, *_), levels, _ = bind(stress, [Column("top", row.column, (top,), (1,))], "top")
    cells, error = allocate(life, bound, float(levels[bound.name][0]), units, hours, x, plan)
    rows: Grid = [
        [f"{name}: {label}", value]
        for name, cell in cells.items()
        for label, value in cell._asdict().items()
    ]
    rows.append(["se", error])
    if min(cell.failures for cell in cells.values()) < _FEWEST_FAILURES:
        few = f"a level expects under {_FEWEST_FAILURES} failures"
        rows.append(["note", warning(f"{few}, so se is rough: try the plan in PLAN_CHANCE.")])
    return [["quantity", "value"], *rows]


@sheet_function
def PLAN_CHANCE(
    cells: Annotated[
        Conditions,
        Whole(read_conditions),
        "A row per test cell: units, hours, the stresses and any lot.",
    ],
    life: AnyLife,
    stresses: Stresses = None,
    settings: Annotated[
        PlanSettings | None,
        Whole(read_plan_settings),
        "Those of REVIEW, with a target. Also assume (TRUE: do not fit the coefficients), "
        "read_every, and for a drift test noise.",
    ] = None,
    trials: Annotated[
        int | None,
        NUMBER,
        f"Tests to simulate; blank is {LIFE_TRIALS} of lives, {READ_TRIALS} with read points, "
        f"or {DRIFT_TRIALS} with lots or of drift.",
    ] = None,
    profile: Annotated[Conditions | None, Whole(read_conditions), "A mission profile."] = None,
) -> Grid:
    """Table of the chance that a planned test passes its review, if the lasers are as assumed.

    `life` holds in use, in hours, and the coefficients in `stresses` are the truth. Each simulated
    test goes through REVIEW, and one that it refuses counts as inconclusive. Drifts are straight,
    and `noise` is in the unit of the threshold. The seeds are fixed.

    Example: =PLAN_CHANCE({"units","hours";20,3000},"lognormal(3000,0.4)",,
        {"service_hours",800;"target_ttf",800},10)
    """
    if settings is None:
        raise wrong_value("settings is required, but it is blank")
    plan = Plan(cells, life, stresses or [], settings, profile)
    count = plan.usual_trials if trials is None else checks.whole("trials", trials, 1, 100_000)
    chances, note = plan.chances(count)
    rows: dict[str, Estimate | float] = {**chances, "trials": count}
    return estimate_table(rows, "95% two-sided, of the simulation", [note], None, "")[:-1]


@sheet_function
def PLAN_CELLS(
    cells: Cells,
    mechanisms: Mechanisms,
    x: Annotated[float, NUMBER, "Fraction of a cell's units that is to fail."] = 0.5,
    chamber_units: Annotated[
        int | None, NUMBER, "Units that one chamber holds; blank is no limit."
    ] = None,
) -> Grid:
    """A row for each test cell: its main mechanism, that one's factor and purity, and the duration.

    Give the mechanisms at the use condition. Purity is the main mechanism's share of the cell's
    failures. Cells at the same temperature share chambers, which are counted at the first of them.
    The last row has the longest duration and the totals.

    Example: =PLAN_CELLS(cells,mechanisms)
    """
    known, conditions = cells.under(mechanisms)
    units = [checks.whole("units", count, 0) for count in cells.amounts("units")]
    heated = sorted({s.name for m in known for s in m.stresses if s.is_temperature})
    ovens = [tuple(condition[name] for name in heated) for condition in conditions]
    chambers = chambers_needed(ovens, units, chamber_units)
    table: Grid = [["cell", "mechanism", "af", "purity", "duration", "units", "chambers"]]
    durations = []
    for condition, count, needed in zip(conditions, units, chambers, strict=True):
        test = Mission(known, [condition], [1.0])
        durations.append(float(test.life.quantile(x)))
        shares = test.failure_shares(durations[-1])
        main = int(shares.argmax())
        table.append(
            [
                cell_label(condition),
                known[main].name,
                test.paces[main],
                shares[main],
                durations[-1],
                count,
                needed,
            ]
        )
    return [*table, ["total", "", "", "", max(durations), sum(units), sum(chambers)]]


@sheet_function
def PLAN_PURITY(
    cells: Cells,
    mechanisms: Mechanisms,
    x: Annotated[float, NUMBER, "Fraction of a cell's units that is to fail."] = 0.5,
) -> Grid:
    """A row for each test cell, with every mechanism's share of the failures there.

    Example: =PLAN_PURITY(cells,mechanisms)
    """
    known, conditions = cells.under(mechanisms)
    table: Grid = [["cell", *(mechanism.name for mechanism in known)]]
    for condition in conditions:
        test = Mission(known, [condition], [1.0])
        shares = test.failure_shares(float(test.life.quantile(x)))
        table.append([cell_label(condition), *shares.tolist()])
    return table


@sheet_function
def PLAN_BURN_IN(
    life: AnyLife,
    service_time: Annotated[float, NUMBER, "Time in service, in the unit of the life."],
    most_failed: Annotated[float, NUMBER, "Share of the shipped units that may fail by then."],
    af: Factor = 1.0,
) -> float:
    """Shortest burn-in, as time on test, after which at most a share fails in service.

    It is 0 if none is needed, and an error if none is enough. The burn-in ages every mechanism of
    the life by the same factor. LIFE_RELIABILITY at `af` times its length is the yield.

    Example: =PLAN_BURN_IN(LIFE_DEFECTIVE(LIFE_WEIBULL(2000,0.7),2%),87600,0.1%,50)
    """
    return xlrel.burn_in_time(life, service_time, most_failed, af)


@sheet_function
def PLAN_DEMO_TIME(
    target_life: Target,
    x: Fraction,
    units: Units,
    shape: Shape,
    distribution: Distribution = "weibull",
    af: Factor = 1.0,
    confidence: OneSided = 0.9,
    failures: Allowed = 0,
) -> float:
    """Time for which the units must be tested to demonstrate a life, given its shape.

    Example: =PLAN_DEMO_TIME(131400,1%,77,2,"weibull",100)
    """
    return xlrel.demonstration_time(
        required_life(target_life, x, shape, distribution, af), units, confidence, failures
    )


@sheet_function
def PLAN_DEMO_UNITS(
    target_life: Target,
    x: Fraction,
    test_time: Annotated[float, NUMBER, "Time on test."],
    shape: Shape,
    distribution: Distribution = "weibull",
    af: Factor = 1.0,
    confidence: OneSided = 0.9,
    failures: Allowed = 0,
) -> int:
    """Units that must be tested for a time to demonstrate a life, given its shape.

    Example: =PLAN_DEMO_UNITS(131400,1%,2000,2,"weibull",100)
    """
    return xlrel.demonstration_units(
        required_life(target_life, x, shape, distribution, af), test_time, confidence, failures
    )


@sheet_function
def PLAN_DEMO_FIT(
    fit: Annotated[float, NUMBER, "Constant failure rate in use to demonstrate, in FIT."],
    failures: Allowed = 0,
    af: Factor = 1.0,
    confidence: OneSided = 0.6,
) -> float:
    """Device-hours on test that demonstrate a failure rate: the reverse of FIT_BOUND.

    Example: =PLAN_DEMO_FIT(50,0,AF_ARRHENIUS(0.7,55,125))
    """
    return xlrel.demonstration_device_hours(fit, failures, af, confidence)


@sheet_function
def LINK_SENSITIVITY(
    amplitudes: Annotated[Grid, RANGE, "Optical modulation amplitudes of a scan."],
    error_rates: Annotated[Grid, RANGE, "Bit error rate at each; blank if not measured."],
    target: Annotated[float, NUMBER, "Bit error rate that defines the sensitivity."] = 1e-12,
    unit: Annotated[str, one_of("linear", "dBm"), '"linear" (such as mW) or "dBm".'] = "linear",
) -> float:
    """Amplitude at which a link reaches a bit error rate, from a line through the scan's Q values.

    Rates of 0 and above 0.1 are not on that line, and are not used.

    Example: =LINK_SENSITIVITY({-19;-18;-17},{2E-4;4E-6;1E-8},1E-12,"dBm")
    """
    pairs = [
        pair
        for pair in paired("amplitudes", amplitudes, "error_rates", error_rates)
        if pair[1][1] is not None
    ]
    levels, rates = ([read_number(*pair[side]) for pair in pairs] for side in (0, 1))
    return xlrel.link_sensitivity(levels, rates, target, unit == "dBm")
