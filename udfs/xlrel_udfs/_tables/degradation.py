"""Tables of degradation readings, long or wide."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from xlrel import DegradationPath
from xlrel_udfs._cells import Grid, as_text, wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.table import Column, read_columns

_OVEN_SWING = 2.0
_FORMS = "give unit, time and reading columns, or a time column and then a column for each unit"


@dataclass(frozen=True)
class DegradationTable:
    """The units' paths, and the columns that say how they were tested."""

    paths: list[DegradationPath]
    conditions: list[Column]
    unread: list[str]

    def notes(self) -> list[str]:
        notes = [
            f'WARNING: {count} levels of "{column.header}" are pooled as one; fit one at a time.'
            for column in self.conditions
            if (count := len(_levels(column))) > 1 and not _is_one_oven(column)
        ]
        if self.unread:
            notes.append(f"Left out, with no readings: unit {', '.join(self.unread)}.")
        return notes

    def temperature(self) -> float | None:
        """Return the one test temperature in C, if the table has a column for it."""
        columns = list(filter(headers.is_temperature, self.conditions))
        if not columns:
            return None
        column = headers.called(columns, "temperature") or headers.the_only(columns, "temperature")
        levels = sorted({level for level in column.temperatures() if level is not None})
        if _are_several(levels):
            raise wrong_value(
                f'column "{column.header}" of {column.table} holds {len(levels)} temperatures, '
                f"from {levels[0]:g} to {levels[-1]:g} C: take one test condition at a time"
            )
        return (levels[0] + levels[-1]) / 2 if levels else None


def read_degradation_table(name: str, grid: Grid) -> DegradationTable:
    columns = [
        column
        for column in read_columns(name, grid)
        if not (headers.is_remark(column) or headers.is_lot(column))
    ]
    if len(columns) < 2:
        raise wrong_value(f"{name} has too few columns: {_FORMS}")
    named_units = list(filter(headers.names_units, columns))
    unit = headers.called(columns, "unit") or (
        headers.the_only(named_units, "unit") if named_units else None
    )
    time = headers.called(columns, "time") or headers.time_column(columns)
    if time is None:
        if unit is not None:
            raise wrong_value(f'{name} has no time column: put "time" or "hours" in its header')
        time = columns[0]
    others = [column for column in columns if column not in (unit, time)]
    return _read_wide(time, others) if unit is None else _read_long(unit, time, others)


def _read_long(unit: Column, time: Column, others: list[Column]) -> DegradationTable:
    rows_of: dict[str, list[int]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for index, cell in enumerate(unit.cells):
        if cell is None:
            raise unit.fault(index, "every row needs its unit")
        label = as_text(cell).strip()
        rows_of[spellings.setdefault(label.casefold(), label)].append(index)
    reading = headers.called(others, "reading") or _reading_column(
        others, list(rows_of.values()), time
    )
    conditions = [
        column
        for column in others
        if column is not reading
        and (headers.is_condition(column) or _groups_units(column, list(rows_of.values())))
    ]
    return _table([(label, reading, rows) for label, rows in rows_of.items()], time, conditions)


def _reading_column(others: list[Column], units: list[list[int]], time: Column) -> Column:
    candidates = [
        column
        for column in others
        if not headers.is_condition(column) and any(isinstance(c, float) for c in column.cells)
    ] or [column for column in others if not headers.is_condition(column)]
    if not candidates:
        raise wrong_value(f'{time.table} has no column of readings: call it "reading"')
    moving = [column for column in candidates if not _is_steady(column, units)]
    return headers.the_only(moving or candidates, "reading")


def _read_wide(time: Column, others: list[Column]) -> DegradationTable:
    rows = list(range(len(time.cells)))
    times = [cell for cell in time.cells if cell is not None]
    if len(set(times)) <= len(times) / 2:
        raise wrong_value(
            f'the times in column "{time.header}" of {time.table} repeat, but no column is '
            f'called "unit": {_FORMS}'
        )
    conditions = list(filter(headers.is_condition, others))
    units = [column for column in others if column not in conditions]
    for column in units:
        if [other.header for other in units].count(column.header) > 1:
            raise wrong_value(f'two columns of {time.table} are called "{column.header}"')
    return _table([(column.header, column, rows) for column in units], time, conditions)


def _table(
    units: list[tuple[str, Column, list[int]]], time: Column, conditions: list[Column]
) -> DegradationTable:
    paths, unread = [], []
    for label, reading, rows in units:
        points: dict[float, float] = {}
        for index in rows:
            if reading.is_missing(index):
                if not time.is_missing(index):
                    time.number(index)
                continue
            if (when := time.number(index)) in points:
                raise time.fault(index, f"unit {label} already has a reading at that time")
            if when < 0:
                raise time.fault(index, "a time cannot be negative")
            points[when] = reading.number(index)
        if points:
            paths.append(DegradationPath(label, tuple(points), tuple(points.values())))
        else:
            unread.append(label)
    if not paths:
        raise wrong_value(f"{time.table} holds no readings: {_FORMS}")
    return DegradationTable(paths, conditions, unread)


def _levels(column: Column, rows: list[int] | None = None) -> set[object]:
    indices = range(len(column.cells)) if rows is None else rows
    return {column.cells[index] for index in indices if not column.is_missing(index)}


def _is_steady(column: Column, units: list[list[int]]) -> bool:
    return all(len(_levels(column, rows)) <= 1 for rows in units)


def _groups_units(column: Column, units: list[list[int]]) -> bool:
    """Tell whether a column holds one value for each group of units, as a stress does."""
    return _is_steady(column, units) and len(_levels(column)) < len(units)


def _are_several(temperatures: Collection[float]) -> bool:
    return bool(temperatures) and max(temperatures) - min(temperatures) > _OVEN_SWING


def _is_one_oven(column: Column) -> bool:
    levels = _levels(column)
    numbers = [level for level in levels if isinstance(level, float)]
    return (
        headers.is_temperature(column) and len(numbers) == len(levels) and not _are_several(numbers)
    )
