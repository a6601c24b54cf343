"""Checks and plots of life data."""

import math
import textwrap
from typing import Annotated

import numpy as np

import xlrel
from xlrel import LifeData, LikelihoodRatio, NoEstimateError, Scaled, XlrelError
from xlrel._for_cells import (
    DISTRIBUTIONS,
    USUAL,
    cell_label,
    checks,
    measured,
    pooling_notes,
    with_columns,
)
from xlrel_udfs._arguments import NUMBER, Whole, one_of
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Cell, Grid
from xlrel_udfs._estimates import life_in_array, note_rows
from xlrel_udfs._functions._shared import AnyDistribution, LifeRange, Stresses
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables.lives.reader import read_life_table
from xlrel_udfs._tables.lives.table import LifeTable

_LEVEL = 0.05
# Users' sheets have room for no more rows than these choices have always given.
_RANKED = {
    "usual": USUAL,
    "all": (*USUAL, "gamma", "loglogistic", "weibull-mixture", "lognormal-mixture", "weibull3"),
    "every": DISTRIBUTIONS,
}


@sheet_function
def COMPARE_DISTRIBUTIONS(
    data: LifeRange,
    stresses: Stresses = None,
    which: Annotated[
        str,
        one_of(*_RANKED),
        '"usual": lognormal, Weibull and exponential. "all": five more, and a column of notes. '
        '"every": also normal, sev and the generalised gamma.',
    ] = "usual",
) -> Grid:
    """The distributions from best to worst by AIC, each with the p-value of a goodness-of-fit test.

    A gap in AIC below 2 is no real difference. A p-value below 0.05 speaks against a
    distribution. Lots and modes are pooled. With notes, one that has no fit comes last, with the
    reason.

    Example: =COMPARE_DISTRIBUTIONS(lives,{"temp_C","arrhenius",55})
    """
    rows, bound, _ = data.with_stresses(stresses)
    pooled, rows = " ".join(pooling_notes(rows)), with_columns(rows, lots=None)
    if not rows.failures:
        raise NoEstimateError("no unit has failed, so no distribution fits better than another")
    fits, refusals = {}, {}
    for name in _RANKED[which]:
        try:
            fits[name] = xlrel.fit_life(rows, name, bound)
        except XlrelError as error:
            if name in USUAL:
                raise
            refusals[name] = textwrap.shorten(str(error), LONGEST_ARRAY_TEXT, placeholder=" ...")
    best = min(fit.aic for fit in fits.values())
    table: Grid = [["distribution", "aic", "delta_aic", "loglik", "p_value", "note"]]
    for name, fit in sorted(fits.items(), key=lambda pair: pair[1].aic):
        try:
            p_value: Cell = xlrel.check_distribution(rows, name, bound).p_value
        except XlrelError:
            p_value = ""
        table.append([name, fit.aic, fit.aic - best, fit.loglik, p_value, pooled])
    table += [[name, "", "", "", "", reason] for name, reason in refusals.items()]
    return table if which != "usual" else [row[:-1] for row in table]


@sheet_function
def CHECK_EQUAL_SHAPE(
    data: LifeRange, stresses: Stresses, distribution: AnyDistribution = "lognormal"
) -> Grid:
    """Likelihood-ratio test of one shape in all test cells.

    Example: =CHECK_EQUAL_SHAPE(lives,{"temp_C","arrhenius",55})
    """
    rows, bound, notes = data.with_stresses(stresses)
    verdicts = (
        "One shape fits the cells.",
        "The shapes differ: the cells may fail by different mechanisms.",
    )
    return _table(xlrel.check_equal_shape(rows, distribution, bound), verdicts, notes)


@sheet_function
def CHECK_STRESS_LAW(
    data: LifeRange, stresses: Stresses, distribution: AnyDistribution = "lognormal"
) -> Grid:
    """Likelihood-ratio test for lack of fit of the stress laws, such as an Ea that changes.

    Example: =CHECK_STRESS_LAW(lives,{"temp_C","arrhenius",55})
    """
    rows, bound, notes = data.with_stresses(stresses)
    verdicts = (
        "The laws fit the cells.",
        "The laws do not fit the cells: suspect a second mechanism.",
    )
    return _table(xlrel.check_stress_law(rows, distribution, bound), verdicts, notes)


@sheet_function
def CHECK_SAME_MODEL(
    data: LifeRange,
    other_data: Annotated[
        LifeTable,
        Whole(read_life_table),
        "A second table, such as field results, with the same stress columns.",
    ],
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
) -> Grid:
    """Likelihood-ratio test of whether two data sets share one model.

    Example: =CHECK_SAME_MODEL(lives,field,"lognormal",{"temp_C","arrhenius",55})
    """
    if (
        len({table.time_unit.removesuffix("s") for table in (data, other_data) if table.time_unit})
        > 1
    ):
        data, other_data = data.in_hours(), other_data.in_hours()
    (first, bound, notes), (second, others, more) = (
        t.with_stresses(stresses) for t in (data, other_data)
    )
    levels = {
        own.name: second.levels[other.name]
        for own, other in zip(measured(bound), measured(others), strict=True)
    }
    second = with_columns(second, levels=levels)
    verdicts = "One model fits both sets.", "The two sets do not share one model."
    return _table(
        xlrel.check_same_model(first, second, distribution, bound), verdicts, notes + more
    )


@sheet_function
def CHANCE_AT_MOST(
    failures: Annotated[int, NUMBER, "Number of failures."],
    units: Annotated[int, NUMBER, "Number of units in the trial."],
    unreliability: Annotated[float, NUMBER, "Chance that one unit fails during the trial."],
) -> float:
    """Chance of at most so many failures in a trial (binomial).

    Example: =CHANCE_AT_MOST(1,200,2%)
    """
    return xlrel.chance_of_at_most(failures, units, unreliability)


@sheet_function
def PROBABILITY_POINTS(
    data: LifeRange,
    stresses: Stresses = None,
    cell: Annotated[int, NUMBER, "Number of the test cell, as ESTIMATE_CELLS lists them."] = 1,
    most_points: Annotated[
        int | None, NUMBER, "Thins them to this many, least in the tails."
    ] = None,
) -> Grid:
    """Points for a probability plot of censored data: a row each of time and share failed.

    Exact failures lie at the middle of their Kaplan-Meier step, and failures found at inspections
    on Turnbull's estimate. A cell without failures gives one point with a share of 0. If all
    units entered late, the shares are among those that lived to the first entry.

    Example: =PROBABILITY_POINTS(lives,{"temp_C","arrhenius",55},2)
    """
    rows, bound, _ = data.with_stresses(stresses)
    cells = rows.cells(bound)
    _, chosen = cells[checks.whole("cell", cell, 1, len(cells)) - 1]
    times, shares = xlrel.plotting_positions(chosen)
    if most_points is not None and len(times) > checks.whole("most_points", most_points, 2, 10**6):
        spaced = (1 - np.cos(np.linspace(0, np.pi, int(most_points)))) / 2
        kept = np.unique((spaced * (len(times) - 1)).round().astype(int))
        times, shares = times[kept], shares[kept]
    points: Grid = [list(point) for point in zip(times, shares, strict=True)]
    return points or [
        [float(max(chosen.lower.max(), chosen.upper.min() if chosen.failures else 0)), 0.0]
    ]


@sheet_function
def ESTIMATE_CELLS(
    data: LifeRange, stresses: Stresses, distribution: AnyDistribution = "lognormal"
) -> Grid:
    """A row for each test cell: its own median and shape, beside those of the fit of all cells.

    `level` is that of the first stress. `af` is the factor from the cell to use, and `af_others`
    the part of it that the other stresses cause. Lots and modes are pooled.

    Example: =ESTIMATE_CELLS(lives,{"temp_C","arrhenius",55})
    """
    rows, bound, _ = data.with_stresses(stresses)
    model = xlrel.fit_life(with_columns(rows, modes=None, lots=None), distribution, bound)
    if model.life is None:
        raise NoEstimateError("no unit has failed, so the cells have no lives to estimate")
    table: Grid = [
        [
            "cell",
            "level",
            "units",
            "failures",
            "own_median",
            "own_shape",
            "median",
            "af",
            "af_others",
            "life",
        ]
    ]
    for levels, cell in rows.cells(bound):
        shifts = (cell.shifts(bound)[:, 0] * [model.values[s.label] for s in bound]).tolist()
        life = Scaled(model.life, math.exp(sum(shifts)))
        factors = math.exp(-sum(shifts)), math.exp(-sum(shifts[1:]))
        counts: list[Cell] = [
            cell_label(levels),
            next(iter(levels.values()), ""),
            cell.units,
            cell.failures,
        ]
        table.append(
            [
                *counts,
                *_own_fit(cell, distribution),
                float(life.quantile(0.5)),
                *factors,
                life_in_array(life),
            ]
        )
    return table


def _own_fit(cell: LifeData, distribution: str) -> list[Cell]:
    try:
        own = xlrel.fit_life(with_columns(cell, lots=None), distribution)
    except NoEstimateError:
        return ["", ""]
    shapes = [own.values[name] for name in ("sigma", "beta", "shape") if name in own.values]
    return [float(own.life.quantile(0.5)), next(iter(shapes), "")] if own.life else ["", ""]


def _table(test: LikelihoodRatio, verdicts: tuple[str, str], notes: list[str]) -> Grid:
    return [
        ["quantity", "estimate"],
        ["statistic", test.statistic],
        ["df", test.df],
        ["p_value", test.p_value],
        ["conclusion", f"{verdicts[test.p_value < _LEVEL]} (At the {_LEVEL:.0%} level.)"],
        *note_rows([*notes, *test.notes]),
    ]
