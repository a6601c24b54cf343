"""Estimates from degradation data."""

from typing import Annotated

from xlrel import Estimate, fit_degradation
from xlrel._acceleration import kelvin
from xlrel._degradation.fit import FITTED_MODELS
from xlrel._degradation.paths import losses
from xlrel_udfs._arguments import FLAG, NUMBER, RANGE, TEMPERATURE, Whole, one_of
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._estimates import estimate_table
from xlrel_udfs._functions._shared import Confidence, Fraction
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables.degradation import DegradationTable, read_degradation_table

Data = Annotated[
    DegradationTable,
    Whole(read_degradation_table),
    "Readings with a header: long (unit, time, reading) or wide (time, then a column per unit).",
]
Threshold = Annotated[
    float, NUMBER, "Size of the change from a unit's first reading at which it has failed."
]
Relative = Annotated[bool, FLAG, "TRUE if changes are fractions of each unit's first reading."]


@sheet_function
def ESTIMATE_DEGRADATION(
    data: Data,
    threshold: Threshold,
    model: Annotated[str, one_of(*FITTED_MODELS), 'Give "normal-poisson".'] = "random-drift",
    relative: Relative = False,
    stresses: Annotated[
        Grid | None, RANGE, "Leave blank: fit one test condition at a time."
    ] = None,
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
) -> Grid:
    """Table of a degradation model's parameters and lives, with bounds, from readings on test.

    Only the model "normal-poisson" is available, without stresses.

    Example: =ESTIMATE_DEGRADATION({"time","a","b","c";0,0,0,0;500,1.1,0.8,1.3;
        1000,2.3,1.7,2.2;1500,3.1,2.6,3.6},10,"normal-poisson")
    """
    if stresses is not None:
        raise wrong_value("stresses must be blank: fit one test condition at a time")
    fit = fit_degradation(
        data.paths, threshold, model, relative=relative, confidence=confidence, x=x
    )
    rows: dict[str, Estimate | float] = {
        **fit.parameters,
        "ttf_x": fit.ttf_x,
        "mttf": fit.mttf,
        "units": fit.units,
        "failures": fit.failures,
    }
    return estimate_table(rows, fit.bounds, data.roles, [*data.notes([]), *fit.notes])


@sheet_function
def DEGRADATION_PATHS(data: Data, relative: Relative = False) -> Grid:
    """Points that draw every unit's change since its first reading as one line of an XY chart.

    The columns are time and change, without a header. The line runs out along each unit's path
    and back to the origin, so one series shows any number of units.

    Example: =DEGRADATION_PATHS({"time","a","b";0,5,6;500,4.5,5.7})
    """
    points: Grid = [[0.0, 0.0]]
    for unit in losses(data.paths, relative):
        out: Grid = [list(point) for point in zip(unit.elapsed, unit.change, strict=True)]
        points += out[1:] + out[-2::-1]
    return points


@sheet_function
def DEGRADATION_TEMPERATURE(
    data: Data,
    otherwise: Annotated[float | None, TEMPERATURE, "Temperature if the table names none."] = None,
) -> float:
    """The test temperature in C that a table of readings names; an error if it names several.

    Example: =DEGRADATION_TEMPERATURE({"unit","temp_K","time","loss";"a",353.15,0,0;
        "a",353.15,500,1.1})
    """
    temperature = data.temperature()
    if temperature is None:
        temperature = otherwise
    if temperature is None:
        raise wrong_value("data has no temperature column, and otherwise is blank")
    kelvin("the test temperature", temperature)
    return temperature
