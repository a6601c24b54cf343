"""Qualification."""

from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any

import numpy as np

import xlrel
from xlrel import Estimate, RandomRate, Stress
from xlrel._for_cells import (
    FIT_HOURS,
    LAWS,
    LTPD_RULES,
    assumed,
    checks,
    doubts,
    log_life_shifts,
    monitor,
    wear_out_rates,
)
from xlrel_udfs._arguments import (
    NUMBER,
    RANGE,
    Whole,
    one_of,
    read_number,
    read_temperature,
    refuse_likely_kelvin,
)
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._estimates import estimate_table
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    LotSpread,
    PathCurve,
    ReviewedData,
    ReviewedRelative,
    ReviewedThreshold,
    Shape,
    Stresses,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._review_settings import Settings, read_ranges
from xlrel_udfs._reviewed import Study
from xlrel_udfs._tables.cell_hours import CellHours, read_cell_hours
from xlrel_udfs._tables.matrix import judged_test
from xlrel_udfs._tables.stresses import heating_of

Cells = Annotated[
    CellHours,
    Whole(read_cell_hours),
    "A table with a row per test cell: failures, its stresses, and device_hours or else units and "
    "hours.",
]
_PERIOD = {"period", "quarter", "month", "week", "year", "date"}
OneSided = Annotated[float, NUMBER, "Confidence of the one-sided bound."]


@sheet_function
def ESTIMATE_RANDOM_RATE(
    cells: Cells, stresses: Stresses = None, confidence: OneSided = 0.6
) -> Grid:
    """Table of a constant failure rate in use, in FIT, from the hours and failures of test cells.

    With every coefficient assumed, the bound is the chi-square one on the summed hours in use, and
    nothing need have failed. A warning says where the cells contradict the law.

    Example: =ESTIMATE_RANDOM_RATE(tested,{"temp_C","arrhenius",40,0.35})
    """
    bound, levels, notes, roles = cells.with_stresses(stresses)
    found = xlrel.fit_random_rate(
        cells.device_hours, cells.failures, bound, levels=levels, confidence=confidence
    )
    rows: dict[str, Estimate | float] = {"fit": found.fit, **found.coefficients}
    rows |= {"device_hours": found.device_hours, "failures": found.failures}
    table = estimate_table(rows, found.bounds, [*notes, *found.notes], found.life, roles)
    table[1][2] = ""
    return table


@sheet_function
def QUALIFICATION_FIT(
    data: ReviewedData,
    cells: Cells,
    temperatures: Annotated[
        Grid, RANGE, "Temperatures in use, in C, before any self-heating; one serves all the hours."
    ],
    hours: Annotated[Grid, RANGE, "Ages in service, in hours; one serves all the temperatures."],
    stresses: Stresses,
    random_stresses: Stresses,
    confidence: OneSided = 0.6,
    sigma_v: LotSpread = 0.0,
    distribution: AnyDistribution = "lognormal",
    threshold: ReviewedThreshold = None,
    relative: ReviewedRelative = False,
    shape: Shape = None,
    curve: PathCurve = None,
    ranges: Annotated[
        dict[str, Any] | None,
        Whole(read_ranges),
        "Rows of shape_low, shape_high, ea_low or ea_high, and its value, as REVIEW takes them.",
    ] = None,
) -> Grid:
    """A row for each temperature and age: upper bounds on a laser's failure rate, in FIT.

    Wear-out comes from `data`, as in the review, and random failures from `cells`. Each has its
    own stresses, of which one is the temperature. `hazard` is the rate of the survivors at that
    age, and `average` the rate averaged from age 0. Each adds the two bounds, which is cautious.
    It has no note: read those of ESTIMATE_REVIEW and ESTIMATE_RANDOM_RATE.

    Example: =QUALIFICATION_FIT(lives,tested,{40;55},87600,{"temp_C","arrhenius",55},
        {"temp_C","arrhenius",55,0.35})
    """
    model = Settings(
        service_hours=1.0,
        distribution=distribution,
        threshold=threshold,
        relative=relative,
        shape=shape,
        curve=curve,
    )
    study = Study.of(data, replace(model, **ranges or {}), stresses)
    evidence, random_heating = study.evidence, heating_of(random_stresses)
    random_rise = random_heating.rth * random_heating.in_use([]) if random_heating else 0.0
    random, levels, _, _ = cells.with_stresses(random_stresses)
    of_wear = _temperature(evidence.stresses, "stresses")
    of_random = _temperature(random, "random_stresses")

    @lru_cache
    def random_rate(temperature: float) -> RandomRate:
        there = [
            replace(s, use=temperature + random_rise) if s.name == of_random.name else s
            for s in random
        ]
        return xlrel.fit_random_rate(
            cells.device_hours, cells.failures, there, levels=levels, confidence=confidence
        )

    table: Grid = [["hazard", "average", "wear_out_hazard", "wear_out_average", "random"]]
    table[0] += ["hazard_estimate", "average_estimate"]
    for temperature, own in groupby(_points(temperatures, hours), itemgetter(0)):
        condition = {s.name: s.use for s in evidence.stresses} | {
            of_wear.name: temperature + study.use_rise
        }
        ages, rate = [age for _, age in own], random_rate(temperature).fit
        best, most = wear_out_rates(evidence, condition, ages, confidence, sigma_v)
        columns = [most.hazard + rate.upper, most.average + rate.upper, most.hazard, most.average]
        columns += [np.full(len(ages), rate.upper)]
        table += np.transpose(
            [*columns, best.hazard + rate.value, best.average + rate.value]
        ).tolist()
    return table


@sheet_function
def MONITOR_RELIABILITY(
    periods: Annotated[
        CellHours,
        Whole(read_cell_hours),
        "A row per period, in turn: failures, any stresses, and device_hours or else units "
        "and hours.",
    ],
    fit: Annotated[float, NUMBER, "The qualified failure rate in use, in FIT."],
    stresses: Stresses = None,
    worsening: Annotated[float, NUMBER, "The factor on the rate that is to be noticed."] = 2.0,
    false_alarm_every: Annotated[
        float, NUMBER, "Mean number of periods to a signal, at the qualified rate."
    ] = 100.0,
) -> Grid:
    """A row for each period of an ongoing test: its failures against those expected, summed.

    `signal` is TRUE where the cumulative sum has passed its limit. Failures are whole numbers, so
    the last column gives the periods to a false alarm that the limit really has. The stresses need
    their coefficients.

    Example: =MONITOR_RELIABILITY(tested,100,{"temp_C","arrhenius",40,0.7})
    """
    others = [own for own in periods.others if not own.mentions(_PERIOD)]
    bound, levels, notes, _ = replace(periods, others=others).with_stresses(stresses)
    if lacking := [stress.label for stress in bound if stress.coefficient is None]:
        raise wrong_value(f"stresses needs a value for {lacking[0]}", "coefficient")
    for doubt in doubts(notes):
        raise wrong_value(doubt.reason)
    paces = np.exp(-assumed(bound) @ log_life_shifts(bound, levels, len(periods.failures)))
    expected = checks.positive("fit", fit) / FIT_HOURS * periods.device_hours * paces
    found = monitor(expected.tolist(), periods.failures.tolist(), worsening, false_alarm_every)
    named = [own for own in periods.others if own.mentions(_PERIOD) or own.has_texts()]
    labels = named[0].cells if named else range(1, len(found) + 1)
    rows = zip(labels, expected.tolist(), periods.failures.tolist(), found, strict=True)
    return [
        ["period", "expected", "failures", *found[0]._fields],
        *([*own[:3], *own[3]] for own in rows),
    ]


@sheet_function
def CHECK_TESTS(
    tests: Annotated[
        Grid,
        RANGE,
        "Rows without a header: LTPD or sample, failures allowed, units tested, units "
        "failed, drift "
        "limit, worst drift.",
    ],
    confidence: Annotated[float, NUMBER, "Confidence of the LTPD."] = 0.9,
    rule: Annotated[str, one_of(*LTPD_RULES), '"binomial" or "poisson".'] = "binomial",
) -> Grid:
    """For each row of a qualification matrix: the units needed, and PASS, FAIL or INCONCLUSIVE.

    The first cell is an LTPD, a fixed sample such as "6 units" or "3 x 26", or blank for any
    sample. Units may be written by lots, as "3 x 26" or "26+26+25". A limit is like "10%" or "0.5
    dB".

    Example: =CHECK_TESTS({"20%",0,11,0,"10%","3%";
        "3 x 26",0,"3 x 26","0/78","0.5 dB","0.2 dB"})
    """
    return [judged_test(number, row, confidence, rule) for number, row in enumerate(tests, 1)]


@sheet_function
def PLAN_LTPD(
    ltpd: Annotated[float, NUMBER, "Lot tolerance percent defective, such as 20%."],
    failures: Annotated[int, NUMBER, "Failures that the sample may have."] = 0,
    confidence: Annotated[float, NUMBER, "Chance of rejecting a lot that is so bad."] = 0.9,
    rule: Annotated[
        str, one_of(*LTPD_RULES), '"binomial", or "poisson" as in old tables.'
    ] = "binomial",
) -> int:
    """Sample size that shows a lot to have less than a share of defective units.

    Example: =PLAN_LTPD(20%)
    """
    return xlrel.ltpd_units(ltpd, failures, confidence, rule)


def _temperature(stresses: tuple[Stress, ...], name: str) -> Stress:
    found = [stress for stress in stresses if stress.is_temperature and stress.law in LAWS]
    if len(found) != 1:
        raise wrong_value(f'{name} needs one temperature, with the law "arrhenius"')
    return found[0]


def _points(temperatures: Grid, hours: Grid) -> list[tuple[float, float]]:
    degrees = [read_temperature("each temperature", cell) for row in temperatures for cell in row]
    ages = [read_number("each of hours", cell) for row in hours for cell in row]
    for one in degrees:
        refuse_likely_kelvin({"a temperature": one})
    if 1 not in (len(degrees), len(ages)) and len(degrees) != len(ages):
        raise wrong_value(f"temperatures has {len(degrees)} cells, but hours has {len(ages)}")
    return list(zip(*(own.tolist() for own in np.broadcast_arrays(degrees, ages)), strict=True))
