"""Reading of tables."""

from typing import Annotated

import numpy as np

from xlrel import DegradationPath
from xlrel._for_cells import deaths
from xlrel_udfs._arguments import FLAG, RANGE, READINGS, TEXT
from xlrel_udfs._cells import Cell, Grid
from xlrel_udfs._functions._shared import LIMITS, AgeingRange, Choices, Relative
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Reading
from xlrel_udfs._tables.ageing import limits as failure
from xlrel_udfs._tables.ageing.dropouts import without_a_start
from xlrel_udfs._tables.ageing.limits import Limit
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.lives.reader import read_life_table

Table = Annotated[Grid, RANGE, "A table with a header, in any of the usual layouts."]
Readings = Annotated[Grid, READINGS, "A table with a header, in any of the usual layouts."]


@sheet_function
def READ_LIVES(data: Table, columns: Choices = None) -> Grid:
    """A life table as xlrel understands it, in a plain form that every function takes as data.

    Each row's life lies between `lower` and `upper`, in the table's own unit of time. The last
    column says how the table was read, with any warning. [Tables](tables.md) has the roles.

    Example: =READ_LIVES({"Life","Censor";410,1;620,1;900,0},{"survivor",0})
    """
    return read_life_table("data", data, columns or ()).plain_form()


@sheet_function
def READ_AGEING(
    data: Readings,
    columns: Choices = None,
    readings: Annotated[
        str | None, TEXT, 'For sweeps: further readings, such as "power at 8 mA; current at 2 mW".'
    ] = None,
) -> Grid:
    """An ageing table as xlrel understands it, in a plain form that every function takes as data.

    It has a row for each unit and time. The last column says how the table was read, and passes
    on any warning. [Tables](tables.md) has the roles.

    Example: =READ_AGEING({"SN","0 h","500 h";"a",5,4.9;"b",5.1,"dead";"Mean",5.05,4.9})
    """
    table = read_degradation_table("data", data, columns or ())
    return (table.with_readings([readings]) if readings else table).plain_form()


@sheet_function
def DATA_SUMMARY(
    data: Readings, ageing: Annotated[bool, FLAG, "TRUE for ageing readings."] = False
) -> Grid:
    """The units, failures, cells and unit of time that a table is understood to hold.

    Cells are told apart by every column that looks like a stress. The failures of an ageing table
    are the units that it marks as dead.

    Example: =DATA_SUMMARY(lives)
    """
    if ageing:
        readings = read_degradation_table("data", data)
        controls = {p.unit for own in readings.parameters.values() for p in own if p.control}
        reading, units = readings.reading, len(readings.rows) - len(controls)
        failed = len({p.unit for own in readings.parameters.values() for p in own if p.died_by})
        cells = _count_cells(reading, list(readings.rows.values()))
    else:
        lives = read_life_table("data", data)
        reading, units = lives.reading, round(lives.count.sum())
        failed = round(lives.count[lives.upper < np.inf].sum())
        cells = _count_cells(reading, None)
    unit = reading.time_unit or "not named"
    return [["units", units], ["failures", failed], ["cells", cells], ["time unit", unit]]


@sheet_function
def CHECK_DRIFT(
    data: AgeingRange,
    limits: Annotated[
        list[Limit],
        LIMITS,
        'A limit, or rows of a column and its limit: a change, "20%", "0.5 dB", or a level such as '
        '">=30".',
    ],
    relative: Relative = False,
) -> Grid:
    """A row for each unit: its worst change in each parameter, when it first passed a limit, and
    PASS or FAIL.

    A change holds both ways, unless its text has a sign, as "-20%" has. Each worst change is in
    the measure of its limit. A dead unit fails, and one whose readings stop early without a
    status, or whose first is missing, is INCONCLUSIVE. Control units are not judged.

    Example: =CHECK_DRIFT(readings,5)
    """
    data = data.with_readings(limit.column for limit in limits)
    limited = [failure.tied_to(data, limit) for limit in limits]
    paths = {name: {path.unit: path for path in own} for name, own in data.parameters.items()}
    measures = dict.fromkeys(paths) | dict(reversed(limited))
    unfinished = {
        unit
        for name in dict(limited)
        for unit in deaths.stopped_early(
            data.with_paths(name, data.parameters[name]).with_stresses(None, timed=False)[0]
        )
    }
    unfinished |= {p.unit for name, _ in limited for p in without_a_start(data.parameters[name])}
    titles = [_measure(name, limit, relative) for name, limit in measures.items()]
    table: Grid = [["unit", *titles, "first past a limit", "result"]]
    controls = {path.unit for own in data.parameters.values() for path in own if path.control}
    for unit in (unit for unit in data.rows if unit not in controls):
        own = {name: found[unit] for name, found in paths.items() if unit in found}
        worst = [_worst(own.get(name), name, limit, relative) for name, limit in measures.items()]
        times = [path.died_by for path in own.values() if path.died_by is not None]
        for name, limit in limited:
            if name in own:
                past = failure.is_past(own[name], name, limit, relative)
                times += [time for time, out in zip(own[name].times, past, strict=True) if out]
        unread = any(name not in own or len(own[name].times) < 2 for name, _ in limited)
        result = "INCONCLUSIVE" if unread or unit in unfinished else "PASS"
        table.append([unit, *worst, min(times, default=""), "FAIL" if times else result])
    return table


def _measure(name: str, limit: Limit | None, relative: bool) -> str:
    if limit and limit.kind == failure.DECIBELS:
        return f"{name}: change in dB"
    is_share = limit and failure.is_relative(limit, name, relative)
    return f"{name}: relative change" if is_share else f"{name}: change"


def _worst(path: DegradationPath | None, name: str, limit: Limit | None, relative: bool) -> Cell:
    if path is None:
        return ""
    changes = failure.changes(path, name, limit, relative)
    towards = changes * limit.side if limit and limit.side else np.abs(changes)
    return float(changes[towards.argmax()])


def _count_cells(reading: Reading, units: list[list[int]] | None) -> int:
    stresses = [c for c in reading.others if leftovers.is_physical(c) and c.values]
    if units:
        stresses = [c for c in stresses if c.is_steady(units) or headers.is_condition(c)]
        stresses = [column.picked([rows[0] for rows in units]) for column in stresses]
    return len(set(zip(*map(leftovers.cell_keys, stresses), strict=True))) or 1
