"""The sweeps in a range: one alone, many in a long table, or many side by side."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlrel._for_cells import Floats, listed
from xlrel_udfs._cells import Cell, Grid, as_text, with_gaps_as_texts, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing import unit_column
from xlrel_udfs._tables.ageing.clock import as_hours
from xlrel_udfs._tables.choices import Choice, split_off_choices
from xlrel_udfs._tables.summaries import surely_sums_up
from xlrel_udfs._tables.sweeps import labels
from xlrel_udfs._tables.sweeps.labels import TIME, UNIT, Clues, Facts
from xlrel_udfs._tables.sweeps.signals import (
    CURRENT,
    POWER,
    SIGNALS,
    VOLTAGE,
    Signal,
    header_row,
    in_usual_units,
    is_number,
    is_set_point,
    is_swept,
    kind_measured_in,
    signal_in,
    starts_again,
)
from xlrel_udfs._tables.table import Column, words_of
from xlrel_udfs._tables.time_headers import with_labels_as_times
from xlrel_udfs._tables.time_units import hours_in
from xlrel_udfs._tables.timestamps import holds_dates

ROLES = ("unit", "time", "time unit", *SIGNALS, *(f"{kind} unit" for kind in SIGNALS), "ignore")


@dataclass(frozen=True, eq=False)
class RawSweep:
    """`signals` are in mA, mW and V. `facts` are cells of its row in an ageing table."""

    signals: dict[str, Floats]
    facts: Facts
    notes: tuple[str, ...] = ()
    preamble: Clues = field(default_factory=dict)


def read_sweeps(name: str, grid: Grid, choices: Sequence[Choice] = ()) -> list[RawSweep]:
    grid, carried = split_off_choices(with_gaps_as_texts(grid))
    own = [choice for choice in (*carried, *choices) if choice.role in ROLES]
    top, notes = header_row(grid) or 0, []
    if 1 < len(grid[0]) < 4 and all(isinstance(cell, float) for cell in grid[0]):
        grid = [list(SIGNALS[: len(grid[0])]), *grid]
        notes.append(f"Without a header, the columns are taken as {', '.join(map(str, grid[0]))}.")
    # The rows keep their numbers, for messages.
    table: Grid = [[None for _ in row] for row in grid[:top]]
    table += _without_a_footer(grid[top:])
    if top and _has_groups(grid[top - 1], grid[top]):
        table[top - 1] = grid[top - 1]
    account, preamble = Account(name, table, own, ROLES), labels.clues_in_a_preamble(grid[:top])
    sets = _signal_columns(account)
    keys = _keys(account, sets[0][1][CURRENT])
    numbers = {column: column.numbers(np.nan) for _, own in sets for column in own.values()}
    groups: dict[tuple[Cell, ...], list[int]] = defaultdict(list)
    for index, key in enumerate(zip(*keys.values(), strict=True)):
        groups[key].append(index)
    found = []
    for key, rows in (groups or {(): list(range(len(next(iter(numbers.values())))))}).items():
        facts = dict(zip(keys, key, strict=True)) | _conditions(account, rows)
        for label, columns in sets:
            values = {kind: numbers[column][rows] for kind, column in columns.items()}
            if np.isnan(values[POWER]).all() or np.isnan(values[CURRENT]).all():
                continue
            measures = {kind: _measure(account, kind, column) for kind, column in columns.items()}
            signals, guesses = in_usual_units(values, measures)
            said = *notes, *guesses, *account.remarks
            found.append(RawSweep(signals, facts | _in_a_header(account, label), said, preamble))
    if not found:
        raise wrong_value(f"{name} holds no sweep: no row has both a current and a power")
    return found


def _has_groups(above: list[Cell], header: list[Cell]) -> bool:
    return len(set(header) - {None}) < len(header) - header.count(None) and above[0] is not None


def _without_a_footer(rows: Grid) -> Grid:
    """Testers end a file with words, such as their own results."""
    end, width = len(rows), sum(cell is not None for cell in rows[0])
    while end > 2 and isinstance(rows[end - 1][0], str | None):
        numbers = list(filter(is_number, rows[end - 1]))
        words = as_text(rows[end - 1][0])
        # Under a column of numbers, a word starts a row of results.
        is_a_point = not isinstance(rows[min(2, end - 2)][0], float) or re.search(r"^$|\d", words)
        if len(numbers) >= min(width, 2) and is_a_point and not surely_sums_up(words):
            break
        end -= 1
    return rows[:end]


def _signal(column: Column) -> Signal:
    return signal_in(column.header) or Signal("", "", "")


def _measure(account: Account, kind: str, column: Column) -> str:
    """The uA of a photodiode that was chosen as the power are no unit of power."""
    chosen = account.settings(f"{kind} unit")[:1]
    if chosen and kind_measured_in(chosen[0]) != kind:
        raise wrong_value(f'"{chosen[0]}" is no unit of {kind}')
    named = [_signal(column).measure, column.unit_in_cells, *chosen]
    return next((own for own in named if kind_measured_in(own) == kind), "")


def _signal_columns(account: Account) -> list[tuple[str, dict[str, Column]]]:
    """Return the label and the columns of each sweep that stands beside the others."""
    numeric = [
        c for c in account.columns if (c.has_numbers() or c.unit_in_cells) and signal_in(c.header)
    ]
    of_kind = {
        kind: account.chosen(kind) or [c for c in numeric if _signal(c).kind == kind]
        for kind in SIGNALS
    }
    if len(of_kind[CURRENT]) > 1:
        swept = [column for column in of_kind[CURRENT] if is_swept(column.numbers(np.nan))]
        of_kind[CURRENT] = swept or of_kind[CURRENT]
    unnamed = [c for c in numeric if not _signal(c).kind and _may_name_a_sweep(c)]
    if not of_kind[POWER]:
        of_kind[POWER] = unnamed
    elif any(map(_names_a_time, of_kind[POWER])) and not account.chosen(POWER):
        of_kind[POWER] += filter(_names_a_time, unnamed)
    for kind in (CURRENT, POWER):
        if not of_kind[kind]:
            titles = listed(f'"{column.header}"' for column in account.every_column())
            raise wrong_value(
                f"{account.name} has no column of {kind} among {titles}: in columns, choose "
                f"{kind}=HEADER"
            )
    in_order = list(account.columns)
    account.drop([column for own in of_kind.values() for column in own])
    if not _are_side_by_side(of_kind[POWER]):
        return [("", {kind: _the_one(own, kind) for kind, own in of_kind.items() if own})]
    _refuse_unread_sweeps(in_order, of_kind)
    found = []
    for light in of_kind[POWER]:
        label = _signal(light).label
        before = [c for c in in_order[: in_order.index(light)] if c in of_kind[CURRENT]]
        drives, voltages = (
            [c for c in of_kind[kind] if _signal(c).label == label] for kind in (CURRENT, VOLTAGE)
        )
        columns = {CURRENT: (drives or before or of_kind[CURRENT])[-1], POWER: light}
        found.append((label, columns | ({VOLTAGE: voltages[0]} if voltages else {})))
    return found


def _names_a_time(column: Column) -> bool:
    return TIME in labels.in_a_name(column.header)


def _refuse_unread_sweeps(columns: list[Column], of_kind: dict[str, list[Column]]) -> None:
    """A laser may be called SE-1 or U, as a slope or a voltage is."""
    units = [
        set(words_of(as_text(labels.in_a_name(_signal(c).label)[UNIT]))) for c in of_kind[POWER]
    ]
    for column in columns:
        if column in of_kind[POWER] or column in of_kind[CURRENT] or not _names_a_time(column):
            continue
        if column.has_numbers() and not any(own <= {*column.words} for own in units):
            raise wrong_value(
                f'"{column.header}" of {column.table} goes with no column of light: if it is one, '
                f"give its laser another name; else choose ignore={column.header} in columns"
            )


def _may_name_a_sweep(column: Column) -> bool:
    if _names_a_time(column) or number_in(column.header) is not None:
        return True
    kinds = headers.is_time, headers.is_condition, headers.names_units, headers.is_summary
    return not (any(is_kind(column) for is_kind in kinds) or headers.is_lot(column))


def _are_side_by_side(lights: list[Column]) -> bool:
    names = {_signal(column).label for column in lights}
    return len(names) > 1 and "" not in names


def _the_one(columns: list[Column], kind: str) -> Column:
    """The same signal may stand in two units, or as set and as measured."""
    columns = headers.likeliest(
        columns, lambda c: not is_set_point(c.header), lambda c: bool(_signal(c).measure)
    )
    if len({_signal(column).label for column in columns}) == 1 and _agree(columns, kind):
        return max(
            columns, key=lambda column: (_signal(column).measure != "dBm", len(column.values))
        )
    return headers.the_only(columns, kind)


def _agree(columns: list[Column], kind: str) -> bool:
    """`L (mW)` is the light, and `P (mW)` beside it may be the electrical power."""
    if len(columns) < 2 or not all(_signal(column).measure for column in columns):
        return True
    each = [in_usual_units({kind: c.numbers(np.nan)}, {kind: _signal(c).measure}) for c in columns]
    tops = [np.nanmax(np.abs(own[kind])) for own, _ in each]
    return kind == CURRENT or bool(np.ptp(tops) <= 0.02 * max(tops))


def _keys(account: Account, drive: Column) -> dict[str, Sequence[Cell]]:
    """Return each row's unit and hours, where columns give them."""
    unit, keys = unit_column.by_header(account), dict[str, Sequence[Cell]]()
    # A column that changes with every point is the clock of the sweep itself.
    steady = [c for c in account.columns if len(c.values) <= max(len(c.cells) / 4, 1)]
    time = next(iter(account.chosen("time")), None) or headers.time_column(
        [column for column in steady if not holds_dates(column)], lambda _: False
    )
    units = unit.filled_down().labels() if unit else [""] * len(drive.cells)
    hours, dates = np.zeros(len(units)), None
    if time:
        time = with_labels_as_times(account.use("time", time).filled_down())
        dates = as_hours(account, time)
        hours = (dates or time).numbers() * (1 if dates else hours_in(account.time_unit([time]))[0])
    others = [column for column in steady if column in account.columns and len(column.values) > 1]
    others = [column for column in others if time or not holds_dates(column)]
    if others and (unit or time):
        units = _told_apart(units, hours.tolist(), drive, others, unit)
    if dates:
        for rows in _rows_by_key(units):
            hours[rows] = np.round(hours[rows] - hours[rows].min(), 6)
    if any(units):
        keys[UNIT] = units
    return keys | ({TIME: hours.tolist()} if time else {})


def _told_apart(
    units: list[str], hours: list[float], drive: Column, others: list[Column], unit: Column | None
) -> list[str]:
    """Several sweeps at one time are of several units, if a column of labels or places says so."""
    currents = drive.numbers(np.nan)

    def sweeps_by(*keys: Sequence[Cell]) -> int:
        groups = _rows_by_key(list(zip(*keys, strict=True)))
        return sum(is_swept(currents[rows]) for rows in groups)

    groups = _rows_by_key(list(zip(units, hours, strict=True)))
    if not any(starts_again(currents[rows]) for rows in groups):
        return units
    for column in sorted(others, key=lambda column: not _may_number_anew(column)):
        cells = leftovers.cell_keys(column.filled_down())
        if sweeps_by(units, hours, cells) <= sweeps_by(units, hours):
            continue
        names_them = not unit and not leftovers.is_physical(column) and not holds_dates(column)
        if not (_may_number_anew(column) or names_them):
            raise wrong_value(
                f"{drive.table} has several sweeps of a unit at one time, which differ in "
                f'"{column.header}": keep one, or if they are of other units, choose '
                + " and ".join(f"unit={own.header}" for own in (unit, column) if own)
                + " in columns"
            )
        units = [
            f"{as_text(cell)}/{own}".strip("/") for cell, own in zip(cells, units, strict=True)
        ]
    return units


def _rows_by_key(keys: Sequence[Hashable]) -> list[list[int]]:
    rows = defaultdict(list)
    for index, key in enumerate(keys):
        rows[key].append(index)
    return list(rows.values())


def _may_number_anew(column: Column) -> bool:
    """One laser may be read at two temperatures, but it is aged in one oven."""
    if headers.is_condition(column):
        return labels.is_of_the_stress(column)
    return headers.is_lot(column) or leftovers.is_holder(column)


def _conditions(account: Account, rows: list[int]) -> Facts:
    """Return the other columns that describe a sweep as a whole."""
    found: Facts = {}
    for column in account.columns:
        cells = [cell for cell in map(column.cells.__getitem__, rows) if cell is not None]
        if len(set(cells)) == 1:
            found[column.header] = cells[0]
        elif headers.is_condition(column) or labels.is_of_the_reading(column):
            logged = replace(column, cells=tuple(cells)).numbers(np.nan)
            found[column.header] = float(np.nanmedian(logged)) if cells else None
    return found


def _in_a_header(account: Account, label: str) -> Facts:
    if (time := number_in(label)) is not None:
        return {TIME: time * hours_in(account.time_unit("h"))[0]}
    return {fact: cell for fact, cell in labels.in_a_name(label).items() if cell != ""}
