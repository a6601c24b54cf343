"""The layouts of ageing tables, each brought into the long one: a row for each unit and time."""

import re
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from xlrel._for_cells import listed
from xlrel_udfs._cells import Cell, wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing import fates
from xlrel_udfs._tables.ageing.quantities import differ_in_kind, kind_of, may_be_a_reading
from xlrel_udfs._tables.ageing.split_headers import READING, headers_as_times, units_and_parameters
from xlrel_udfs._tables.summaries import is_summary_label, summaries_among
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_headers import in_one_unit
from xlrel_udfs._tables.timestamps import holds_dates

FORMS = "give unit, time and reading columns, or a time column and then a column for each unit"


@dataclass(frozen=True)
class Long:
    """The account's columns have the same rows as these."""

    labels: list[str]
    time: Column
    parameters: list[Column]
    time_unit: str


def from_long(account: Account, labels: list[str], time: Column, time_unit: str) -> Long:
    rows_of: dict[str, list[int]] = defaultdict(list)
    for index, label in enumerate(labels):
        rows_of[label].append(index)
    found = account.chosen(READING) or list(
        filter(None, [headers.called(account.columns, READING)])
    )
    if not found:
        found = headers.likeliest(
            list(filter(may_be_a_reading, account.columns)),
            Column.has_numbers,
            lambda column: not column.is_steady(list(rows_of.values())),
            lambda column: not column.counts_rows,
        )
    if not found:
        raise wrong_value(
            f"{account.name} has no column of readings: in columns, choose reading=HEADER"
        )
    _completed(found)
    account.drop(found)
    return Long(labels, time, found, time_unit)


def from_pairs(account: Account) -> Long | None:
    """Read a table in which each unit's readings follow a column of its own times."""
    times, units = account.columns[::2], account.columns[1::2]
    bare = (replace(c, header=re.sub(r"(?<=[a-z])[ _.]?\d+\b", "", c.header)) for c in times)
    if not 1 < len(times) == len(units) or not all(map(headers.is_time, bare)):
        return None
    if not all(may_be_a_reading(c) and c.has_numbers() for c in units) or not all(
        column.is_numeric and not holds_dates(column) for column in times
    ):
        return None
    if len({column.cells[0] for column in times}) > 1:
        return None
    _completed(units)
    account.columns = []
    account.say(f"time: before each unit; units: {listed(column.header for column in units)}")
    numbers = times[0].rows * len(times)
    time, readings = (
        Column(account.name, header, tuple(cell for c in own for cell in c.cells), numbers)
        for header, own in (("time", times), (READING, units))
    )
    labels = [column.header for column in units for _ in column.cells]
    return Long(labels, time, [readings], account.time_unit(times))


def unit_labels(unit: Column) -> list[str]:
    labels = unit.labels()
    given = [label for label in labels if label]
    # Merged cells leave a label on the first row of its block only.
    if labels[0] and len(set(given)) == len(given):
        labels = unit.filled_down().labels()
    if "" in labels:
        raise unit.fault(labels.index(""), "every row needs its unit")
    return labels


def is_one_laser(account: Account) -> bool:
    """Tell whether the columns beside the time are several parameters, and not several units."""
    columns = [c for c in account.columns if may_be_a_reading(c) and c.has_numbers()]
    if account.chosen(READING):
        return True
    kinds = set(map(kind_of, columns)) - {""}
    measured = all(kind_of(c) or leftovers.is_physical(c) for c in columns)
    several = (len(kinds) > 1 and measured) or differ_in_kind(columns)
    return several and not units_and_parameters(columns)


def from_wide(account: Account, time: Column, time_unit: str) -> Long:
    time, properties = _take_rows_of_properties(account, time)
    columns = [c for c in account.columns if may_be_a_reading(c) and not headers.is_summary(c)]
    summaries = summaries_among([column.header for column in columns])
    columns = [column for column in columns if column.header not in summaries]
    account.drop(columns)
    # TA and TC may be temperatures, or units.
    unused = [
        c
        for c in account.columns
        if len(c.header) < 3 or not (headers.is_condition(c) or _is_file(c))
    ]
    if unused:
        account.remarks.append(f"Not taken as units: {_quoted(unused)}.")
    kinds = headers.is_condition, headers.is_lot, fates.is_status
    account.set_aside(*(c for c in unused if not any(is_kind(c) for is_kind in kinds)))
    names = units_and_parameters(columns)
    if not names:
        _check_alike(columns, time)
        in_db = all("db" in column.header.lower() for column in columns)
        names = {
            column: (column.header, f"{READING} (dB)" if in_db else READING) for column in columns
        }
    account.say(f"units: {listed(dict.fromkeys(label for label, _ in names.values()))}")
    size, files = len(time.cells), next(filter(_is_file, account.columns), None)
    places = [(index, column) for column in columns for index in range(size)]
    labels = [names[column][0] for _, column in places]
    if files and any(_repeats(time, column) for column in columns):
        labels = [
            f"{files.cells[index]} {label}" if len(columns) > 1 else str(files.cells[index])
            for (index, _), label in zip(places, labels, strict=True)
        ]
    elif not files and len(time.values) <= (size - time.cells.count(None)) / 2:
        raise wrong_value(
            f'the times in column "{time.header}" of {time.table} repeat, but no column is called '
            '"unit": in columns, choose unit=HEADER, or the model "destructive" if each was read '
            "once"
        )
    parameters = _gathered(account, places, {column: own[1] for column, own in names.items()})
    account.columns += [
        replace(parameters[0], header=title, cells=tuple(own[c.header] for _, c in places))
        for title, own in properties.items()
    ]
    return Long(labels, time.picked([index for index, _ in places]), parameters, time_unit)


def _take_rows_of_properties(
    account: Account, time: Column
) -> tuple[Column, dict[str, dict[str, Cell]]]:
    """Rows such as `Temp (C)` and `Lot` describe the unit in each column."""
    found = {}
    for index, cell in enumerate(time.cells):
        title = replace(time, header=cell) if isinstance(cell, str) else None
        if title and (headers.is_lot(title) or leftovers.is_physical(title)):
            found[index] = title.header
    if not found:
        return time, {}
    properties = {
        title: {column.header: column.cells[index] for column in account.columns}
        for index, title in found.items()
    }
    kept = [index for index in range(len(time.cells)) if index not in found]
    account.keep_rows(kept)
    return time.picked(kept), properties


def from_rows(account: Account, unit: Column, repeats: bool) -> Long:
    """Read a table with a row for each unit, and the times as its headers."""
    named = headers_as_times(account.columns)
    times, time_unit = in_one_unit({column: time for column, (_, time) in named.items()})
    labels = unit_labels(unit) if repeats else unit.labels()
    seen: set[str] = set()
    for index, label in enumerate(labels):
        if not label or (label in seen and not repeats):
            raise unit.fault(index, "every row needs a unit of its own")
        seen.add(label)
    account.drop(times)
    for column in [c for c in account.columns if is_summary_label(c.header) and c.has_numbers()]:
        account.remarks.append(f'Not taken as times: "{column.header}".')
        account.set_aside(column)
    account.say("time: the header" + (time_unit and f", in {time_unit}"))
    places = [(index, column) for index in range(len(labels)) for column in times]
    parameters = _gathered(account, places, {column: named[column][0] for column in times})
    time = replace(parameters[0], header="time", cells=tuple(times[c] for _, c in places))
    return Long([labels[index] for index, _ in places], time, parameters, time_unit)


def by_parameter(table: Long, names: Column) -> Long:
    """Split the readings by a column that says what each is of."""
    values, labels = headers.the_only(table.parameters, READING), names.filled_down().labels()
    if "" in labels:
        raise names.fault(labels.index(""), "every row needs its parameter")
    parameters = [
        replace(
            values,
            header=name,
            cells=tuple(
                c if own == name else None for c, own in zip(values.cells, labels, strict=True)
            ),
        )
        for name in dict.fromkeys(labels)
    ]
    return replace(table, parameters=parameters)


def _gathered(
    account: Account, places: list[tuple[int, Column]], names: dict[Column, str]
) -> list[Column]:
    """Return a column for each parameter, with a row for each place; the others follow suit."""
    if not places:
        raise wrong_value(f"the table holds no readings: {FORMS}")
    cells: list[Cell] = [
        column.number(index) if fates.is_read(column, index) else column.cells[index]
        for index, column in places
    ]
    numbers = tuple(column.rows[index] for index, column in places)
    account.keep_rows([index for index, _ in places])
    return [
        Column(
            account.name,
            name,
            tuple(
                c if names[own] == name else None for c, (_, own) in zip(cells, places, strict=True)
            ),
            numbers,
        )
        for name in dict.fromkeys(names.values())
    ]


def _completed(columns: list[Column]) -> None:
    for header, times in Counter(column.header for column in columns).items():
        if times > 1:
            raise wrong_value(f'two columns of {columns[0].table} are called "{header}"')


def _check_alike(units: list[Column], time: Column) -> None:
    """Refuse a column that is plainly something else than the units beside it."""
    _completed(units)
    numbers = {c: own for c in units if (own := [x for x in c.cells if isinstance(x, float)])}
    if len(numbers) < 3:
        return
    usual = statistics.median(own[0] for own in numbers.values())
    scatter = statistics.median(abs(own[0] - usual) for own in numbers.values())
    span = statistics.median(max(own) - min(own) for own in numbers.values())
    for column, own in numbers.items():
        far = abs(own[0] - usual) > max(abs(usual) * 0.75, 10 * scatter, span)
        unnamed = not headers.is_numbered(column) and len(column.header) > 2
        still = len(own) > 2 and max(own) == min(own) and span > 0
        if (far and (unnamed or abs(own[0] - usual) > 5 * abs(usual))) or (still and unnamed):
            raise wrong_value(
                f'column "{column.header}" of {time.table} is unlike the units beside it: if it is '
                f"none, choose ignore={column.header} in columns"
            )


def _repeats(time: Column, column: Column) -> bool:
    times = [when for when, cell in zip(time.cells, column.cells, strict=True) if cell is not None]
    return len(set(times)) < len(times)


def _is_file(column: Column) -> bool:
    return column.header == leftovers.FILE


def _quoted(columns: list[Column]) -> str:
    return listed(f'"{column.header}"' for column in columns)
