"""Estimates from degradation data."""

import textwrap
from contextlib import suppress
from dataclasses import astuple, fields
from functools import lru_cache
from typing import Annotated

import numpy as np

import xlrel
from xlrel import DegradationPath, Estimate, ModelScore, Stress
from xlrel._for_cells import (
    COMPARISONS,
    DISTRIBUTIONS,
    FAMILIES,
    FORECASTING,
    MODELS,
    MOGP_FORMS,
    READ_ONCE,
    Ageing,
    Criterion,
    by_cell,
    checks,
    deaths,
    drift_fit,
    fit_ageing,
    fit_mogp,
    forecast_lives,
    kelvin,
    losses,
    model_named,
    plots,
)
from xlrel_udfs._arguments import (
    FLAG,
    NUMBER,
    RANGE,
    READINGS,
    TEMPERATURE,
    TEXT,
    one_of,
    read_number,
)
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Grid, wrong_value
from xlrel_udfs._estimates import estimate_table
from xlrel_udfs._functions._shared import (
    AGEING_HELP,
    CURVE,
    LIMITS,
    AgeingRange,
    Confidence,
    Fraction,
    Relative,
    StepRange,
    Stresses,
)
from xlrel_udfs._memory import remembered
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._review_tables import PLOTTED_PATHS, lines_by_cell, paths_plot
from xlrel_udfs._rth_doubt import with_doubt_of_rth
from xlrel_udfs._tables.ageing.limits import Limit, Reduced, criterion, destructive_limit
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.ageing.table import DegradationTable
from xlrel_udfs._tables.stresses import StressRow
from xlrel_udfs._tables.time_units import hours_per, titled

Threshold = Annotated[
    list[Limit],
    LIMITS,
    'When a unit has failed: its change from the first reading, a level such as ">=30", '
    '"1 dB", or rows of a column and its limit.',
]
Model = Annotated[
    str,
    one_of(*MODELS),
    '"normal-poisson", "wiener", "random-drift", "gamma", "paths", "mogp", "mixed" or "drift".',
]
Curve = Annotated[
    str | float | None,
    CURVE,
    'A power of time, "line", "root" or "power" (fitted). "paths", "mixed" and "drift" take '
    '"proportional", "exponential" and "saturating"; "mogp" takes "shared" or "free".',
]

_fit = lru_cache(maxsize=32)(fit_ageing)


def _failure(table: DegradationTable, limits: list[Limit], relative: bool, curve: Curve) -> Reduced:
    return remembered(table, _reduced, tuple(limits), relative, curve)


def _reduced(
    table: DegradationTable, limits: tuple[Limit, ...], relative: bool, curve: Curve
) -> Reduced:
    return criterion(table, list(limits), relative, curve)


def _bound(
    table: DegradationTable, stresses: tuple[StressRow, ...], with_lots: bool
) -> tuple[tuple[DegradationPath, ...], tuple[Stress, ...], list[str], str]:
    """Return the paths, their stresses, and the notes and roles of the table."""
    table = table.with_lots() if with_lots else table
    paths, bound, notes = table.with_stresses(list(stresses))
    return paths, bound, notes, table.roles(bound)


@sheet_function
@with_doubt_of_rth
def ESTIMATE_DEGRADATION(
    data: Annotated[Grid, READINGS, AGEING_HELP],
    threshold: Threshold,
    model: Annotated[
        str,
        one_of(*MODELS, *READ_ONCE),
        '"normal-poisson", "wiener", "random-drift", "gamma", "paths", "mogp", "mixed", "drift" '
        '(the review\'s), or "destructive" if each unit was read once.',
    ] = "random-drift",
    relative: Relative = False,
    stresses: Stresses = None,
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    curve: Curve = None,
    distribution: Annotated[
        str | None,
        one_of(*DISTRIBUTIONS),
        'Distribution of the lives of "paths" and "mogp" (blank: by AIC), or of "drift".',
    ] = None,
    steps: StepRange = None,
) -> Grid:
    """Table of a degradation model's parameters and lives, with bounds, from readings on test.

    With stresses, parameters and lives are at the use condition. Left blank, `curve` is a line for
    the process models, and is chosen from the data for the others. Beside
    "random-drift", the row `lognormal: ttf_x` appears where "mixed" is more than 10% shorter.

    A stress may change in steps: as a column of `data`, whose level in a row holds since the
    reading before, or by the table `steps`. Times then count as ages in use.

    Example: =ESTIMATE_DEGRADATION(readings,10)
    """
    table = read_degradation_table("data", data, read_once=model in READ_ONCE)
    if model in READ_ONCE:
        if distribution or steps:
            raise wrong_value(f'the model "{model}" takes no distribution and no steps', "model")
        (table, limit), stated = destructive_limit(table, threshold, relative), []
    else:
        failure = _failure(table, threshold, relative, curve)
        table = failure.table.with_steps(steps, stresses or []) if steps else failure.table
        limit, curve, stated = failure.criterion, failure.curve, [list(failure.statement)]
    fits_lots = model_named(model).is_of_a_lab
    paths, bound, notes, roles = remembered(table, _bound, tuple(stresses or ()), fits_lots)
    fit = _fit(Ageing(paths, limit, bound), model, confidence, x, curve, distribution)
    figures = {
        "correlation": fit.correlation,
        "ttf_x": fit.ttf_x,
        "mttf": fit.mttf,
        "loglik": fit.loglik,
        "aic": fit.aic,
        "units": fit.units,
        "failures": fit.failures,
        "deaths": fit.deaths or None,
        "lognormal: ttf_x": fit.lognormal_ttf_x,
    }
    rows: dict[str, Estimate | float] = dict(fit.parameters)
    rows |= {
        label: figure
        for label, figure in figures.items()
        if isinstance(figure, Estimate | float | int)
    }
    return (
        estimate_table(
            rows,
            fit.bounds,
            [*notes, *fit.notes, *table.lot_notes() * (not fits_lots)],
            fit.life,
            roles,
        )
        + stated
    )


@sheet_function
def DEGRADATION_FORECAST(
    data: AgeingRange,
    unit: Annotated[str, TEXT, "The unit's label in the data."],
    times: Annotated[Grid, RANGE, "Times at which to forecast."],
    model: Model = "mogp",
    confidence: Confidence = 0.95,
    curve: Curve = None,
) -> Grid:
    """A row for each time: a unit's expected reading, and the lower and upper end of its band.

    The model is fitted to the units that were tested under the same conditions.

    Example: =DEGRADATION_FORECAST(readings,"a",{3000;4000})
    """
    wanted = [read_number("each of times", cell) for row in times for cell in row]
    paths, _, _ = data.with_stresses(None)
    return xlrel.forecast_readings(
        paths, unit, wanted, model, confidence=confidence, curve=curve
    ).tolist()


@sheet_function
def DEGRADATION_LIVES(
    data: AgeingRange,
    threshold: Threshold,
    model: Annotated[str, one_of(*FORECASTING), '"paths" or "mogp".'] = "paths",
    relative: Relative = False,
    curve: Curve = None,
) -> Grid:
    """Each unit's forecast life, as a life table that ESTIMATE_LIFE reads.

    A unit that never reaches the threshold is censored. Columns of stresses and lots are kept,
    and the header of the time names any unit but hours. If units died, a column `mode` tells them
    from those that drift.

    Example: =DEGRADATION_LIVES(readings,10)
    """
    failure = criterion(data, threshold, relative, curve)
    data = failure.table
    test = Ageing(data.with_stresses(None)[0], failure.criterion, fewest=1)
    lives = forecast_lives(test.units, test.threshold, model, failure.curve)
    found = {
        unit.unit: (time, failed)
        for unit, time, failed in zip(lives.units, lives.times[0], lives.failed[0], strict=True)
    }
    columns, has_modes = data.unit_columns(), bool(test.dead)
    title = titled("time", "" if hours_per(data.time_unit) == 1 else data.time_unit)
    table: Grid = [["unit", title, "status", *(column.header for column in columns), "mode"]]
    for path in test.paths:
        (time, failed), mode = found.get(path.unit, (path.times[-1], False)), deaths.DRIFT
        if path.died_by is not None:
            time, failed, mode = (path.times[-1] + path.died_by) / 2, True, deaths.DEATH
        own = (data.value_of(column, path.unit) for column in columns)
        table.append(
            [path.unit, time, "failed" if failed else "censored", *own, mode if failed else ""]
        )
    return table if has_modes else [row[:-1] for row in table]


@sheet_function
def COMPARE_DEGRADATION(
    data: AgeingRange,
    threshold: Threshold,
    relative: Relative = False,
    stresses: Stresses = None,
    x: Fraction = 0.01,
    curve: Annotated[
        str | float | None,
        CURVE,
        'For the process models: a power of time, "line", "root" or "power".',
    ] = None,
    which: Annotated[
        str,
        one_of(*COMPARISONS),
        '"usual" gives six models; "all" adds "mixed", and "every" "drift".',
    ] = "usual",
    most_units: Annotated[
        int | None, NUMBER, "Of a larger test, compare on so many units, taken at even steps."
    ] = None,
) -> Grid:
    """The models side by side: AIC, back-test error, and predicted against observed failures.

    Only the process models' AICs compare with one another. The back-test forecasts the second half
    of each unit's readings. The shares failed are by each unit's last reading.

    Example: =COMPARE_DEGRADATION(readings,5)
    """
    failure = _failure(data, threshold, relative, None)
    paths, bound, _, _ = remembered(failure.table, _bound, tuple(stresses or ()), False)
    if most_units is not None and len(paths) > checks.whole("most_units", most_units, 2, 10**9):
        paths = tuple(
            paths[at] for at in np.linspace(0, len(paths) - 1, round(most_units), dtype=int)
        )
    table: Grid = [[field.name for field in fields(ModelScore)]]
    scores = xlrel.compare_degradation(
        paths,
        failure.threshold,
        relative=failure.relative,
        stresses=bound,
        x=x,
        curve=curve,
        which=which,
    )
    for score in scores:
        *figures, note = ("" if cell is None else cell for cell in astuple(score))
        table.append([*figures, textwrap.shorten(note, LONGEST_ARRAY_TEXT, placeholder=" ...")])
    return table


@sheet_function
def DEGRADATION_CORRELATION(
    data: AgeingRange,
    form: Annotated[
        str | None, one_of(*MOGP_FORMS), '"shared" or "free"; blank chooses by BIC.'
    ] = None,
) -> Grid:
    """The correlation between every two units, as the model "mogp" fits it.

    Units that were tested under different conditions are taken as independent.

    Example: =DEGRADATION_CORRELATION(readings)
    """
    units = Ageing(data.with_stresses(None)[0], Criterion.of(1e100, False)).units
    found = {
        (one.unit, other.unit): value
        for cell in by_cell(units)
        for one, row in zip(cell, fit_mogp(cell, form).correlations(), strict=True)
        for other, value in zip(cell, row, strict=True)
    }
    labels = [unit.unit for unit in units]
    return [["unit", *labels], *([a, *(found.get((a, b), 0.0) for b in labels)] for a in labels)]


@sheet_function
def DEGRADATION_PATHS(
    data: AgeingRange,
    relative: Relative = False,
    by_cells: Annotated[bool, FLAG, "TRUE gives each test cell two columns of its own."] = False,
) -> Grid:
    """Points that draw every unit's change since its first reading as one line of an XY chart.

    The columns are time and change, without a header. The line runs out along each unit's path
    and back to the origin, so one series shows any number of units. With `by_cells` there are seven
    pairs of columns, thinned if they are long. Each starts with its cell's levels, and with the
    point at which to label it.

    Example: =DEGRADATION_PATHS({"time","a","b";0,5,6;500,4.5,5.7})
    """
    if by_cells:
        paths, _, _ = data.with_stresses(None, timed=False)
        return lines_by_cell(plots.paths_by_cell(losses(paths, relative)))
    points: Grid = [[0.0, 0.0]]
    for unit in losses(data.paths, relative):
        out: Grid = [list(point) for point in zip(unit.elapsed, unit.change, strict=True)]
        points += out[1:] + out[-2::-1]
    return points


@sheet_function
def DEGRADATION_PLOT(
    data: AgeingRange,
    threshold: Threshold,
    relative: Relative = False,
    stresses: Stresses = None,
    curve: Curve = None,
    distribution: Annotated[str, one_of(*FAMILIES), "Distribution of the lives."] = "lognormal",
    with_fit: Annotated[bool, FLAG, "FALSE draws no fit."] = True,
) -> Grid:
    """Points for a chart of the paths by test cell, with the limit and the fit of "drift".

    Seven pairs of columns are as `by_cells` of DEGRADATION_PATHS, for up to 15 units that span each
    cell. Seven more have each cell's fitted median path, and the last column has the limit.

    Example: =DEGRADATION_PLOT(readings,10)
    """
    failure = _failure(data, threshold, relative, curve)
    paths, bound, _, _ = remembered(failure.table, _bound, tuple(stresses or ()), True)
    test, fitted = Ageing(paths, failure.criterion, bound), []
    if with_fit:
        with suppress(xlrel.NoEstimateError):
            fitted = drift_fit(test, failure.curve, distribution).median_paths()
    lines = plots.paths_by_cell(test.losses_of(test.paths), PLOTTED_PATHS)
    return paths_plot(lines, plots.fits_by_cell(fitted), test.threshold)


@sheet_function
def DEGRADATION_READINGS(
    data: AgeingRange,
    unit: Annotated[
        str | None, TEXT, "The unit's label; blank takes the one that has changed most."
    ] = None,
) -> Grid:
    """One unit's readings, whatever the form of the table: a row each of unit, time and reading.

    Example: =DEGRADATION_READINGS(readings)
    """
    units = losses(data.paths, relative=False)
    named = [own for own in units if unit is None or own.unit.casefold() == unit.casefold()]
    if not named:
        raise wrong_value(f'there is no unit "{unit}" in data')
    path = max(named, key=lambda own: own.change.max()).path
    return [[path.unit, *point] for point in zip(path.times, path.readings, strict=True)]


@sheet_function
def DEGRADATION_TEMPERATURE(
    data: AgeingRange,
    otherwise: Annotated[float | None, TEMPERATURE, "Temperature if the table names none."] = None,
) -> float:
    """The test temperature in C that a table of readings names; an error if it names several.

    Example: =DEGRADATION_TEMPERATURE(readings,"353.15 K")
    """
    temperature = data.temperature()
    if temperature is None:
        temperature = otherwise
    if temperature is None:
        raise wrong_value("data has no temperature column, and otherwise is blank")
    kelvin("the test temperature", temperature)
    return temperature
