"""Tables of degradation readings: long, wide, or with a row for each unit."""

import re
import statistics
from collections import defaultdict
from dataclasses import replace

from xlrel import DegradationPath
from xlrel._notes import listed
from xlrel_udfs._cells import Grid, as_text, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import fates, headers
from xlrel_udfs._tables.degradation_table import DegradationTable, retimed
from xlrel_udfs._tables.table import Column, read_columns
from xlrel_udfs._tables.time_units import unit_of
from xlrel_udfs._tables.timestamps import may_be_dates, timestamps_as_hours
from xlrel_udfs._tables.units import HOURS

_FORMS = "give unit, time and reading columns, or a time column and then a column for each unit"
_TIME_IN_HEADER = re.compile(rf"(?:t ?=? ?)?(\d+\.?\d*|\.\d+) ?({'|'.join(HOURS)})?")
_UNTITLED = "(untitled)"
_START = headers.word_set("initial start pre before baseline")

_Unit = tuple[str, Column, Column, list[int]]
"""A unit's label, its columns of times and of readings, and its rows in them."""


def read_degradation_table(name: str, grid: Grid) -> DegradationTable:
    columns = _columns(name, grid)
    if len(columns) < 2:
        raise wrong_value(f"{name} has too few columns: {_FORMS}")
    named = list(filter(headers.names_units, columns))
    unit = headers.called(columns, "unit") or (headers.the_only(named, "unit") if named else None)
    time = headers.time_column(columns)
    others = [column for column in columns if column not in (unit, time)]
    if unit and not time:
        return _read_rows(unit, others)
    if not time:
        time, others = _first_as_time(columns), columns[1:]
    hours = timestamps_as_hours(time)
    if not hours and may_be_dates(time):
        raise wrong_value(
            f'column "{time.header}" of {name} may hold dates: call it "date" if so, and else '
            'name its unit, as in "hours"'
        )
    table = _read_long(unit, hours or time, others) if unit else _read_wide(hours or time, others)
    if not hours:
        return replace(table, time_unit=unit_of(time))
    paths = list(map(_from_its_start, table.paths))
    return replace(
        table,
        paths=paths,
        remarks=[*table.remarks, "Times are hours from each unit's first timestamp."],
    )


def _from_its_start(path: DegradationPath) -> DegradationPath:
    return retimed(path, lambda time: round(time - path.times[0], 6))


def _columns(name: str, grid: Grid) -> list[Column]:
    """A first column without a header is the time, unless another is."""
    columns = read_columns(name, grid, first_header=_UNTITLED)
    first, *rest = columns
    if first.header != _UNTITLED:
        return columns
    if not any(map(headers.is_time, rest)):
        return [replace(first, header="time"), *rest]
    numbers = {cell for cell in first.cells if isinstance(cell, float) and cell.is_integer()}
    is_row_index = len(numbers) == len(first.cells)
    return rest if is_row_index else read_columns(name, grid)


def _first_as_time(columns: list[Column]) -> Column:
    first = columns[0]
    times = [cell for cell in first.cells if isinstance(cell, float)]
    starts_with_zero = number_in(columns[1].header) == 0
    if (
        first.counts_rows
        or times != sorted(times)
        or starts_with_zero
        or headers.is_numbered(first)
    ):
        raise wrong_value(
            f'{first.table} has no time column: call it "time", '
            'or call the first column "unit" if each row is a unit'
        )
    return first


def _read_long(unit: Column, time: Column, others: list[Column]) -> DegradationTable:
    labels = unit.labels()
    given = [label for label in labels if label]
    # Merged cells leave a label on the first row of its block only.
    in_blocks = bool(labels[0]) and len(set(given)) == len(given)
    rows_of: dict[str, list[int]] = defaultdict(list)
    label = ""
    for index, own in enumerate(labels):
        if not (own or in_blocks):
            raise unit.fault(index, "every row needs its unit")
        label = own or label
        rows_of[label].append(index)
    reading = headers.called(others, "reading") or _reading_column(
        others, list(rows_of.values()), time
    )
    units = [(label, time, reading, rows) for label, rows in rows_of.items()]
    roles = headers.roles(unit=unit, time=time, reading=reading)
    return _table(units, [column for column in others if column is not reading], roles, [])


def _reading_column(others: list[Column], units: list[list[int]], time: Column) -> Column:
    candidates = [column for column in others if not _is_no_reading(column)]
    if not candidates:
        raise wrong_value(f'{time.table} has no column of readings: call it "reading"')
    for is_better in (
        Column.has_numbers,
        lambda c: not c.is_steady(units),
        lambda c: not c.counts_rows,
    ):
        candidates = list(filter(is_better, candidates)) or candidates
    return headers.the_only(candidates, "reading")


def _is_no_reading(column: Column) -> bool:
    kinds = (
        headers.is_condition,
        headers.is_time,
        headers.is_lot,
        headers.is_remark,
        fates.is_status,
    )
    return any(is_kind(column) for is_kind in kinds)


def _read_wide(time: Column, others: list[Column]) -> DegradationTable:
    times = [cell for cell in time.cells if cell is not None]
    if len(set(times)) <= len(times) / 2:
        raise wrong_value(
            f'the times in column "{time.header}" of {time.table} repeat, but no column is '
            f'called "unit": {_FORMS}'
        )
    units = [
        column for column in others if not (_is_no_reading(column) or headers.is_summary(column))
    ]
    _check_alike(units, time)
    rest = [column for column in others if column not in units]
    # TA and TC may be temperatures, or units.
    unused = [f'"{c.header}"' for c in rest if len(c.header) < 3 or not headers.is_condition(c)]
    remarks = [f"Not taken as units: {listed(unused)}."] if unused else []
    rows = list(range(len(time.cells)))
    roles = f"{headers.roles(time=time)}; units: {', '.join(column.header for column in units)}"
    return _table([(column.header, time, column, rows) for column in units], rest, roles, remarks)


def _check_alike(units: list[Column], time: Column) -> None:
    """Refuse a column that is plainly something else than the units beside it."""
    names = [column.header for column in units]
    numbers = {column: [c for c in column.cells if isinstance(c, float)] for column in units}
    firsts = [own[0] for own in numbers.values() if own]
    spans = [max(own) - min(own) for own in numbers.values() if own]
    for column, own in numbers.items():
        if names.count(column.header) > 1:
            raise wrong_value(f'two columns of {time.table} are called "{column.header}"')
        if len(firsts) < 3 or not own:
            continue
        usual = statistics.median(firsts)
        scatter = statistics.median(abs(first - usual) for first in firsts)
        far = abs(own[0] - usual) > max(abs(usual) * 0.75, 10 * scatter, statistics.median(spans))
        unnamed = not headers.is_numbered(column) and len(column.header) > 2
        still = len(own) > 2 and max(own) == min(own) and statistics.median(spans) > 0
        if (far and (unnamed or abs(own[0] - usual) > 5 * abs(usual))) or (still and unnamed):
            raise wrong_value(
                f'column "{column.header}" of {time.table} is unlike the units beside it: '
                "leave it out, or give the readings as unit, time and reading columns"
            )


def _read_rows(unit: Column, others: list[Column]) -> DegradationTable:
    """Read a table with a row for each unit, and the times as its headers."""
    times, time_unit = _times_in_headers(others)
    if len(times) < 2:
        raise wrong_value(f'{unit.table} has no time column: put "time" or "hours" in its header')
    labels = [as_text(cell).strip() for cell in unit.cells]
    paths, rows, unread = [], [], []
    statuses, doubts = _statuses(others)
    for index, label in enumerate(labels):
        if not label or label in labels[:index]:
            raise unit.fault(index, "every row needs a unit of its own")
        read = [(when, c.number(index)) for c, when in times.items() if _is_read(c, index)]
        if read:
            whens, readings = zip(*read, strict=True)
            marks = [(when, fates.fate_in(c.cells[index])) for c, when in times.items()]
            marks += [(0.0, said[index]) for said in statuses]
            path = DegradationPath(label, whens, readings)
            paths.append(fates.with_fate(path, marks, list(times.values())))
            rows.append([index])
        else:
            unread.append(label)
    rest = [column for column in others if column not in times]
    unused = [
        f'"{c.header}"'
        for c in rest
        if c.has_numbers() and not (headers.is_condition(c) or fates.is_status(c))
    ]
    remarks = [f"Not taken as times: {listed(unused)}."] if unused else []
    roles = f"{headers.roles(unit=unit)}; time: the header" + (time_unit and f", in {time_unit}")
    return DegradationTable(paths, rows, rest, roles, remarks + doubts + _unread(unread), time_unit)


def _times_in_headers(columns: list[Column]) -> tuple[dict[Column, float], str]:
    """Return the times and their unit, which is hours if the headers name several."""
    matches = {c: _TIME_IN_HEADER.fullmatch(c.header.lower()) for c in columns}
    found = {c: (float(match[1]), match[2]) for c, match in matches.items() if match}
    units = sorted({unit for _, unit in found.values() if unit})
    mixed = len({HOURS[unit] for unit in units}) > 1
    times = {c: time * (HOURS[unit or "h"] if mixed else 1) for c, (time, unit) in found.items()}
    times |= {c: 0.0 for c in columns if c.header.lower() in _START}
    return times, "h" if mixed else "".join(units[:1])


def _table(
    units: list[_Unit], others: list[Column], roles: str, remarks: list[str]
) -> DegradationTable:
    paths, kept_rows, unread = [], [], []
    statuses, doubts = _statuses(others)
    read_points = sorted(
        {cell for _, time, _, _ in units[:1] for cell in time.cells if isinstance(cell, float)}
    )
    for label, time, reading, rows in units:
        points: dict[float, float] = {}
        for index in rows:
            if not _is_read(reading, index):
                if not time.is_missing(index):
                    time.number(index)
                continue
            if (when := time.number(index)) in points:
                raise time.fault(index, f"unit {label} already has a reading at that time")
            if when < 0:
                raise time.fault(index, "a time cannot be negative")
            points[when] = reading.number(index)
        if points:
            path = DegradationPath(label, tuple(points), tuple(points.values()))
            marks = [
                (path.times[0] if time.is_missing(index) else time.number(index), fate)
                for index in rows
                for fate in (fates.fate_in(reading.cells[index]), *(s[index] for s in statuses))
                if fate in (fates.DEAD, fates.OFF)
            ]
            paths.append(fates.with_fate(path, marks, read_points))
            kept_rows.append(rows)
        else:
            unread.append(label)
    if not paths:
        raise wrong_value(f"the table holds no readings: {_FORMS}")
    return DegradationTable(paths, kept_rows, others, roles, remarks + doubts + _unread(unread))


def _is_read(column: Column, index: int) -> bool:
    return not (column.is_missing(index) or fates.has_left(column.cells[index]))


def _statuses(columns: list[Column]) -> tuple[list[list[str | None]], list[str]]:
    """Return what each column of statuses says of each row, and warnings."""
    read = [fates.fates_by_row(column) for column in columns if fates.is_status(column)]
    return [said for said, _ in read], [doubt for _, doubts in read for doubt in doubts]


def _unread(labels: list[str]) -> list[str]:
    return [f"Left out, with no readings: unit {listed(labels)}."] if labels else []
