"""The one way from a range of cells to the paths of an ageing test."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from xlrel import DegradationPath
from xlrel._for_cells import Floats, doubts, listed, stored_note, warning
from xlrel_udfs._cells import CellError, Grid, with_gaps_as_texts, wrong_value
from xlrel_udfs._memory import remembered
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing import correction, fates, layouts, unit_column
from xlrel_udfs._tables.ageing.clock import (
    as_hours,
    check_no_other_clock,
    check_no_time_under_stress,
)
from xlrel_udfs._tables.ageing.controls import lend_conditions, take_controls
from xlrel_udfs._tables.ageing.layouts import FORMS, Long
from xlrel_udfs._tables.ageing.misfits import in_one_measure, refuse_sweeps
from xlrel_udfs._tables.ageing.names import times_in_names
from xlrel_udfs._tables.ageing.quantities import names_parameters
from xlrel_udfs._tables.ageing.split_headers import headers_as_times
from xlrel_udfs._tables.ageing.table import DegradationTable, retimed
from xlrel_udfs._tables.choices import Choice
from xlrel_udfs._tables.named_levels import add_named_temperatures
from xlrel_udfs._tables.summaries import is_summary_label, statistics_among, summaries_among
from xlrel_udfs._tables.sweeps.parameters import (
    METHOD,
    OUTLINE,
    SOURCE,
    THRESHOLD,
    Sweeps,
    readings_in,
)
from xlrel_udfs._tables.sweeps.signals import holds_sweeps
from xlrel_udfs._tables.table import Column, read_columns, words_of
from xlrel_udfs._tables.time_headers import with_labels_as_times
from xlrel_udfs._tables.time_units import hours_per, titled
from xlrel_udfs._tables.timestamps import holds_dates, may_be_dates
from xlrel_udfs._tables.units import is_unit

ROLES = (
    "unit",
    "time",
    "reading",
    "parameter",
    "status",
    "dead",
    "removed",
    "working",
    "control",
    "lot",
    "time unit",
    "ignore",
    *correction.ROLES,
)

_UNTITLED = "(untitled)"
_ONE_LASER = "laser"
_CONTROLS = headers.word_set("ref reference control ctrl golden monitor cal calibration")

_Points = dict[float, float]


def read_degradation_table(
    name: str, grid: Grid, choices: Sequence[Choice] = (), read_once: bool = False
) -> DegradationTable:
    """With `read_once`, each row is a unit of a destructive test."""
    return remembered(grid, _read, name, tuple(choices), read_once)


def _read(grid: Grid, name: str, choices: Sequence[Choice], read_once: bool) -> DegradationTable:
    if not read_once and holds_sweeps(grid):
        return _of_sweeps(name, Sweeps.read(name, grid, choices), ())
    return _of_readings(name, grid, choices, read_once)


def _of_sweeps(name: str, sweeps: Sweeps, limits: Iterable[str]) -> DegradationTable:
    grid = sweeps.table(readings_in(limits))
    table = _of_readings(name, grid, [*sweeps.choices, *sweeps.warnings()], False)
    return replace(table, read_again=partial(_of_sweeps, name, sweeps))


def _of_readings(
    name: str, grid: Grid, choices: Sequence[Choice], read_once: bool
) -> DegradationTable:
    account = Account(name, with_gaps_as_texts(grid), choices, ROLES, _columns)
    if len(account.columns) + len(choices) < 2 and not account.chosen("time"):
        raise wrong_value(f"{name} has too few columns: {FORMS}")
    _note_the_sweeps(account)
    in_long_form = _row_by_row if read_once else _in_long_form
    long, from_dates = _plain_form(account) if account.is_plain else in_long_form(account)
    if not account.is_plain:
        add_named_temperatures(account, replace(long.time, cells=tuple(long.labels)))
    rows: dict[str, list[int]] = defaultdict(list)
    for index, label in enumerate(long.labels):
        rows[label].append(index)
    refuse_sweeps([long.time, *long.parameters, *account.columns], rows)
    if from_dates and not account.chosen("time"):
        check_no_other_clock(long.time, [*long.parameters, *account.columns], rows)
    controls = take_controls(account, rows)
    marks = fates.marks_by_row(account, long.parameters)
    long = replace(long, parameters=correction.at_one_temperature(account, long, rows, controls))
    lend_conditions(account, rows, controls)
    points = {c.header: _points(long.time, c, rows) for c in long.parameters}
    if not (read_once or account.is_plain):
        points = {header: in_one_measure(account, header, own) for header, own in points.items()}
    kept = _units(account, list(rows), points, controls)
    read_points = sorted(cell for cell in long.time.values if isinstance(cell, float))
    parameters = {}
    for header, own in points.items():
        paths = [
            fates.with_fate(
                DegradationPath(
                    label, tuple(own[label]), tuple(own[label].values()), control=label in controls
                ),
                [
                    (min(own[label]) if long.time.is_missing(i) else long.time.number(i), marks[i])
                    for i in rows[label]
                    if marks[i]
                ],
                read_points,
            )
            for label in kept
            if own[label]
        ]
        parameters[header] = list(map(_from_its_start, paths)) if from_dates else paths
    lot = account.take("lot", headers.is_lot)
    return DegradationTable(
        {header: paths for header, paths in parameters.items() if paths},
        {label: rows[label] for label in kept},
        tuple(long.parameters),
        lot,
        account.close(account.time_unit(long.time_unit), used=long.parameters),
        _row_times(long.time, list(rows.values()), from_dates),
    )


def _note_the_sweeps(account: Account) -> None:
    """A table that was made of sweeps says how, and what was odd in them."""
    by_header = {column.header: column for column in account.columns}
    if account.is_plain or not {THRESHOLD, METHOD} <= by_header.keys():
        return
    methods = listed(sorted(map(str, by_header[METHOD].values)))
    account.remarks.append(f"Thresholds are from sweeps, by the method {methods}.")
    notes = Counter(by_header["note"].labels() if "note" in by_header else ())
    said = [(stored_note(note), count) for note, count in notes.most_common() if note]
    for note, count in sorted(said, key=lambda pair: not doubts(pair[:1]))[:4]:
        account.remarks += [
            warning(f"in {count} of the sweeps, {own.reason}") for own in doubts([note])
        ] or [f"In {count} of the sweeps: {note}"]
    account.set_aside(*(by_header[h] for h in (METHOD, OUTLINE, *SOURCE) if h in by_header))


def _row_times(time: Column, units: list[list[int]], from_dates: bool) -> Floats:
    times = np.array([cell if isinstance(cell, float) else np.nan for cell in time.cells])
    for index, cell in enumerate(time.cells):
        if isinstance(cell, str):
            with suppress(CellError):
                times[index] = time.number(index)
    for rows in units if from_dates else ():
        times[rows] = np.round(times[rows] - np.fmin.reduce(times[rows]), 6)
    return times


def _in_long_form(account: Account) -> tuple[Long, bool]:
    """Also tell whether the times are hours from some date."""
    names = _take_parameter(account)
    account.choose("parameter", [names] if names else [])
    unit = unit_column.by_header(account)
    if not (unit or names or account.chosen("time")) and (long := layouts.from_pairs(account)):
        return long, False
    by_header = headers_as_times(account.columns)
    time = next(iter(account.chosen("time")), None) or headers.time_column(
        [column for column in account.columns if column not in by_header], _is_calendar
    )
    files = headers.called(account.columns, leftovers.FILE)
    if by_header and time and not account.chosen("time") and _describes_the_units(time):
        time = None
    if time is None and by_header and (unit := unit or unit_column.numbering(account)):
        unit = unit_column.qualified(account, unit, names)
        return _by_parameter(account, layouts.from_rows(account, unit, repeats=bool(names))), False
    if time is None and files and (unit := unit or unit_column.numbering(account)):
        time = times_in_names(files)
    if time is None and (unit or not account.columns):
        raise wrong_value(f"{account.name} has no time column: in columns, choose time=HEADER")
    time = time or _first_as_time(account.columns)
    account.use("time", time)
    time = _without_summary_rows(account, time) if unit is None else time
    time, names = with_labels_as_times(time), names and account.chosen("parameter")[0]
    unit = unit or unit_column.by_values(account, time, names)
    unit = unit and unit_column.qualified(account, unit, time, names)
    hours = as_hours(account, time)
    time_unit = "h" if hours else account.time_unit([time])
    if not (hours or account.chosen("time")):
        check_no_time_under_stress(account, time)
    time = hours or time
    if unit:
        long = layouts.from_long(account, layouts.unit_labels(unit), time, time_unit)
    elif names or layouts.is_one_laser(account):
        labels = account.use("unit", files).labels() if files else [_ONE_LASER] * len(time.cells)
        long = _in_hours_if_logged(account, layouts.from_long(account, labels, time, time_unit))
    else:
        long = layouts.from_wide(account, time, time_unit)
    return _by_parameter(account, long), bool(hours)


def _row_by_row(account: Account) -> tuple[Long, bool]:
    """Specimens are often numbered anew in each cell or at each time, so the rows are the units."""
    names = _take_parameter(account)
    account.choose("parameter", [names] if names else [])
    unit = unit_column.by_header(account)
    time = next(iter(account.chosen("time")), None) or headers.time_column(
        account.columns, _is_calendar
    )
    if time is None or headers.is_timestamp(time):
        raise wrong_value(
            f"{account.name} needs a row for each unit, with its time on test: in columns, choose "
            "time=HEADER"
        )
    time = with_labels_as_times(account.use("time", time))
    if unit and len(set(unit.labels()) - {""}) < len(
        set(zip(unit.labels(), time.cells, strict=True))
    ):
        account.doubt(
            f'labels in "{unit.header}" come at several times, as if units were read again, and '
            "then need a model of paths; if they are only numbered anew",
            f"ignore={unit.header}",
        )
    long = layouts.from_long(account, [""] * len(time.cells), time, account.time_unit([time]))
    labels = [f"in row {number}" for number in time.rows]
    return _by_parameter(account, replace(long, labels=labels)), False


def _by_parameter(account: Account, long: Long) -> Long:
    names = account.chosen("parameter")
    return layouts.by_parameter(long, names[0]) if names else long


def _take_parameter(account: Account) -> Column | None:
    """Beside the names of parameters, a column `Unit` may hold mW and dBm."""
    if (names := account.take("parameter", names_parameters)) is None:
        return None
    for column in account.columns:
        if not column.mentions({"unit", "units", "uom"}) or column.has_numbers():
            continue
        pairs = list(zip(names.filled_down().labels(), column.labels(), strict=True))
        one_each = len(set(pairs)) == len(dict(pairs))
        if one_each and any(is_unit(unit) for _, unit in set(pairs)):
            account.use("unit of measure", column)
            return replace(names, cells=tuple(titled(name, unit) for name, unit in pairs))
    return names


def _plain_form(account: Account) -> tuple[Long, bool]:
    """The readings stand between the time and the status."""
    titles = [column.header for column in account.columns]
    if titles[:1] != ["unit"] or "status" not in titles[2:]:
        raise wrong_value(f"{account.name} is not a whole table of READ_AGEING")
    end = titles.index("status")
    unit, time, *parameters = account.columns[:end]
    del account.columns[:end]
    return Long(unit.labels(), time, account.chosen("reading") or parameters, ""), False


def _columns(name: str, grid: Grid) -> list[Column]:
    """A first column without a header is the time, unless another is."""
    columns = read_columns(name, grid, first_header=_UNTITLED)
    first, *rest = columns
    if first.header != _UNTITLED:
        return columns
    if not first.has_numbers() and headers_as_times(rest):
        return [replace(first, header="unit"), *rest]
    if not any(map(headers.is_time, rest)):
        return [replace(first, header="time"), *rest]
    numbers = {cell for cell in first.cells if isinstance(cell, float) and cell.is_integer()}
    is_row_index = len(numbers) == len(first.cells)
    return rest if is_row_index else read_columns(name, grid)


def _is_calendar(column: Column) -> bool:
    """Numbers that only may be dates are asked about later."""
    is_sure = headers.is_timestamp(column) or not may_be_dates(column)
    return bool(column.values) and holds_dates(column) and is_sure


def _describes_the_units(time: Column) -> bool:
    return headers.is_timestamp(time) or len(time.values) == 1


def _first_as_time(columns: list[Column]) -> Column:
    first = columns[0]
    times = [cell for cell in first.cells if isinstance(cell, float)]
    if (
        len(columns) < 2
        or first.counts_rows
        or times != sorted(times)
        or number_in(columns[1].header) == 0
        or headers.is_numbered(first)
    ):
        raise wrong_value(
            f"{first.table} has no time column: in columns, choose time=HEADER, or "
            f"unit={first.header} if each row is a unit"
        )
    return first


def _without_summary_rows(account: Account, time: Column) -> Column:
    if summaries := [cell for cell in time.values if is_summary_label(cell)]:
        kept = [index for index, cell in enumerate(time.cells) if cell not in summaries]
        labels = listed(f'"{label}"' for label in sorted(map(str, summaries)))
        account.remarks.append(f"Left out as summaries: the rows {labels}.")
        account.keep_rows(kept)
        return time.picked(kept)
    return time


def _in_hours_if_logged(account: Account, long: Long) -> Long:
    """A logger counts seconds, and nobody quotes a life in those."""
    hours = hours_per(long.time_unit)
    if hours is None or hours > 1 / 3600 or account.settings("time unit"):
        return long
    account.remarks.append(f'Times in "{long.time_unit}" were converted to hours.')
    times = long.time.numbers() * hours
    return replace(long, time=replace(long.time, cells=tuple(times.tolist())), time_unit="h")


def _points(time: Column, reading: Column, rows: dict[str, list[int]]) -> dict[str, _Points]:
    found: dict[str, _Points] = {label: {} for label in rows}
    summaries = summaries_among(rows)
    for label, own in rows.items():
        if label in summaries:
            continue
        for index in own:
            if not fates.is_read(reading, index):
                if not time.is_missing(index):
                    time.number(index)
                continue
            if (when := time.number(index)) in found[label]:
                raise time.fault(index, f"unit {label} already has a reading at that time")
            if when < 0:
                raise time.fault(index, "a time cannot be negative")
            found[label][when] = reading.number(index)
    return found


def _units(
    account: Account, labels: list[str], points: dict[str, dict[str, _Points]], controls: set[str]
) -> list[str]:
    """Return the labels that are units with readings, and put the others into the account."""
    by_key = {label.casefold(): label for label in labels}
    if unknown := [own for own in account.ignored_units if own.casefold() not in by_key]:
        raise wrong_value(f"ignore={unknown[0]} names no column and no unit of {account.name}")
    ignored = [by_key[own.casefold()] for own in account.ignored_units]
    summaries = statistics_among(next(iter(points.values())))
    left_out = {*ignored, *summaries}
    unread = [u for u in labels if u not in left_out and not any(p[u] for p in points.values())]
    for reason, own in (
        (" by choice", ignored),
        (" as summaries", summaries),
        (", with no readings", unread),
    ):
        if own:
            account.remarks.append(f"Left out{reason}: unit {listed(own)}.")
    left_out.update(unread)
    if not (kept := [label for label in labels if label not in left_out]):
        raise wrong_value(f"the table holds no readings: {FORMS}")
    suspects = [u for u in kept if u not in controls and _CONTROLS.intersection(words_of(u))]
    if len(suspects) < len(kept) / 2 and not account.is_plain:
        for label in suspects:
            finding = f'"{label}" is taken as a unit on test; if it is neither that nor a control'
            account.doubt(f"{finding} (control={label})", f"ignore={label}")
    return kept


def _from_its_start(path: DegradationPath) -> DegradationPath:
    return retimed(path, lambda time: round(time - path.times[0], 6))
