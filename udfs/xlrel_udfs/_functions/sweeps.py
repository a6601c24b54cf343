"""Sweeps and heat."""

from typing import Annotated

import numpy as np

import xlrel
from xlrel._for_cells import THRESHOLD_METHODS
from xlrel_udfs import _liv_report
from xlrel_udfs._arguments import NUMBER, RANGE, READINGS, TEXT, one_of
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._estimates import estimate_table, note_rows
from xlrel_udfs._functions._shared import Choices, Confidence
from xlrel_udfs._memory import remembered
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables.choices import Choice, with_choices
from xlrel_udfs._tables.spectra import read_spectra
from xlrel_udfs._tables.sweeps.parameters import METHOD, METHODS, Sweeps, parameters_of
from xlrel_udfs._tables.sweeps.reader import read_sweeps

Method = Annotated[
    str | None,
    METHODS,
    'Of the threshold: "two-lines" (blank), "line", "first-derivative" or "second-derivative".',
]
Current = Annotated[float | None, NUMBER, "A current in mA, at which to give the power."]
Power = Annotated[float | None, NUMBER, "A power in mW, for which to give the current."]
_NONE = "none"


@sheet_function
def LIV_PARAMETERS(
    sweep: Annotated[
        Grid, READINGS, "Columns of current, power and any voltage, with their units."
    ],
    method: Method = None,
    current: Current = None,
    power: Power = None,
) -> Grid:
    """Table of a laser's threshold, slope, resistance, roll-over and kink, from one sweep.

    The rows are in mA, W/A, ohm, mW and V. `kink` is the largest sudden change of slope, as a share
    of `slope`. What the sweep does not show is "none", such as the threshold of a dead laser.
    [Sweeps](sweeps.md) has the methods.

    Example: =LIV_PARAMETERS(sweep,,6)
    """
    raw, *more = read_sweeps("sweep", sweep)
    if more:
        raise wrong_value(f"sweep holds {1 + len(more)} sweeps: READ_LIV gives a row for each")
    found = parameters_of(raw, method or THRESHOLD_METHODS[0])
    size, place = found.kink
    rows: dict[str, Cell] = {
        "threshold": found.threshold,
        "slope": found.slope,
        "resistance": found.resistance,
        "peak_power": found.peak_power,
        "rollover": found.rollover,
        "kink": size,
        "kink_current": place,
    }
    if current is not None:
        rows |= {"power": found.power_at(current), "voltage": found.voltage_at(current)}
    if power is not None:
        rows["current"] = found.current_at(power)
    notes = [*raw.notes, *found.notes]
    if found.window:
        notes.append("The slope is fitted from {:.4g} to {:.4g} mA.".format(*found.window))
    figures: Grid = [[label, _NONE if cell is None else cell] for label, cell in rows.items()]
    return [["quantity", "value"], *figures, [METHOD, found.method], *note_rows(notes)]


@sheet_function
def READ_LIV(
    sweeps: Annotated[
        Grid,
        READINGS,
        "A long table with units and hours, or sweeps side by side, named like L1 168 h.",
    ],
    method: Method = None,
    current: Current = None,
    power: Power = None,
    columns: Choices = None,
) -> Grid:
    """An ageing table of many sweeps: a row of parameters for each unit and read point.

    A unit keeps one window for all its sweeps. One that has stopped lasing has the status "dead".

    Example: =READ_LIV(sweeps,,6)
    """
    chosen = [Choice(METHOD, method)] if method else []
    found = remembered(sweeps, _sweeps_in, (*chosen, *(columns or ())))
    asked = {"power_mW": ("power_at", current), "current_mA": ("current_at", power)}
    table = found.table({title: (of, at) for title, (of, at) in asked.items() if at is not None})
    left = [f"{own.role}={own.value}" for own in (*found.choices, *found.warnings())]
    return [["" if cell is None else cell for cell in row] for row in with_choices(table, left)]


def _sweeps_in(grid: Grid, choices: tuple[Choice, ...]) -> Sweeps:
    return Sweeps.read("sweeps", grid, choices)


@sheet_function
def LIV_REPORT(
    data: Annotated[
        Grid, READINGS, "Sweeps, or the table of their parameters that an import made."
    ],
    table: Annotated[
        str,
        one_of(*_liv_report.TABLES),
        '"drift" by cell, "outliers", "summary", or the points of a "sweep plot" or "drift plot".',
    ] = "drift",
    unit: Annotated[
        str | None, TEXT, "Whose sweeps to draw; blank is the one that stands out most."
    ] = None,
    readings: Annotated[str | None, TEXT, 'Further readings, such as "power at 8 mA".'] = None,
    columns: Choices = None,
) -> Grid:
    """The drift of each parameter by test cell, the units that stand out, or a chart's points.

    A drift is the cell's median change from the first read point to its last. A unit stands out if
    it died, or if it changed by over 4 robust standard deviations more or less than its cell.

    Example: =LIV_REPORT(sweeps)
    """
    report = remembered(data, _liv_report.LivReport, tuple(columns or ()), readings or "")
    return _liv_report.TABLES[table](report, unit)


@sheet_function
def THERMAL_RESISTANCE(
    data: Annotated[
        Grid, RANGE, "Columns of temperature, wavelength, and heat (or current, voltage and power)."
    ],
    confidence: Confidence = 0.95,
) -> Grid:
    """Table of a laser's thermal resistance in K/W, from how its wavelength moves.

    It is the shift for a watt of heat over that for a kelvin of ambient. With a column `unit`, each
    laser has its own wavelength to start from. `rth_sd` is the standard deviation of the estimate.

    Example: =THERMAL_RESISTANCE(spectra)
    """
    ambient, heat, wavelength, units, roles, notes = read_spectra("data", data)
    found = xlrel.thermal_resistance(ambient, heat, wavelength, units, confidence)
    narrow = xlrel.thermal_resistance(ambient, heat, wavelength, units, 0.6827)["rth"]
    rows: dict[str, xlrel.Estimate | float] = dict(found)
    rows["rth_sd"] = float(np.ptp([narrow.lower, narrow.upper]) / 2)
    return estimate_table(rows, f"{confidence * 100:g}% two-sided, Fieller's", notes, None, roles)
