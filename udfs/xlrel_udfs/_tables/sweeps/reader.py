"""The sweeps in a range: one alone, many in a long table, or many side by side."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrel._for_cells import Floats, listed
from xlrel_udfs._cells import Cell, Grid, with_gaps_as_texts, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing import unit_column
from xlrel_udfs._tables.choices import Choice, split_off_choices
from xlrel_udfs._tables.sweeps import labels
from xlrel_udfs._tables.sweeps.labels import TIME, UNIT, Facts
from xlrel_udfs._tables.sweeps.signals import (
    CURRENT,
    POWER,
    SIGNALS,
    VOLTAGE,
    Signal,
    header_row,
    in_usual_units,
    is_set_point,
    is_swept,
    signal_in,
)
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_headers import with_labels_as_times
from xlrel_udfs._tables.time_units import hours_in
from xlrel_udfs._tables.timestamps import holds_dates

ROLES = ("unit", "time", *SIGNALS, "ignore")


@dataclass(frozen=True, eq=False)
class RawSweep:
    """`signals` are in mA, mW and V. `facts` are cells of its row in an ageing table."""

    signals: dict[str, Floats]
    facts: Facts
    notes: tuple[str, ...] = ()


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
    account, preamble = Account(name, table, own, ROLES), labels.in_a_preamble(grid[:top])
    sets = _signal_columns(account)
    keys = _keys(account, sets[0][1][CURRENT])
    numbers = {column: column.numbers(np.nan) for _, own in sets for column in own.values()}
    groups: dict[tuple[Cell, ...], list[int]] = defaultdict(list)
    for index, key in enumerate(zip(*keys.values(), strict=True)):
        groups[key].append(index)
    found = []
    for key, rows in (groups or {(): list(range(len(next(iter(numbers.values())))))}).items():
        facts = preamble | dict(zip(keys, key, strict=True)) | _conditions(account, rows)
        for label, columns in sets:
            values = {kind: numbers[column][rows] for kind, column in columns.items()}
            if np.isnan(values[POWER]).all() or np.isnan(values[CURRENT]).all():
                continue
            measures = {kind: _signal(column).measure for kind, column in columns.items()}
            signals, guesses = in_usual_units(values, measures)
            found.append(
                RawSweep(signals, facts | _in_a_header(label), (*notes, *guesses, *account.remarks))
            )
    if not found:
        raise wrong_value(f"{name} holds no sweep: no row has both a current and a power")
    return found


def _has_groups(above: list[Cell], header: list[Cell]) -> bool:
    return len(set(header) - {None}) < len(header) - header.count(None) and above[0] is not None


def _without_a_footer(rows: Grid) -> Grid:
    """Testers end a file with words, such as their own results."""
    end, width = len(rows), sum(cell is not None for cell in rows[0])
    while end > 2 and isinstance(rows[end - 1][0], str | None):
        numbers = [c for c in rows[end - 1] if number_in(str(c).replace(",", ".")) is not None]
        if len(numbers) >= min(width, 2):
            break
        end -= 1
    return rows[:end]


def _signal(column: Column) -> Signal:
    return signal_in(column.header) or Signal("", "", "")


def _signal_columns(account: Account) -> list[tuple[str, dict[str, Column]]]:
    """Return the label and the columns of each sweep that stands beside the others."""
    numeric = [c for c in account.columns if c.has_numbers() and signal_in(c.header)]
    of_kind = {
        kind: account.chosen(kind) or [c for c in numeric if _signal(c).kind == kind]
        for kind in SIGNALS
    }
    if len(of_kind[CURRENT]) > 1:
        swept = [column for column in of_kind[CURRENT] if is_swept(column.numbers(np.nan))]
        of_kind[CURRENT] = swept or of_kind[CURRENT]
    if not of_kind[POWER]:
        of_kind[POWER] = [c for c in numeric if not _signal(c).kind and _may_name_a_sweep(c)]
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


def _may_name_a_sweep(column: Column) -> bool:
    if TIME in labels.in_a_name(column.header) or number_in(column.header) is not None:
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
    if len({_signal(column).label for column in columns}) == 1:
        return max(
            columns, key=lambda column: (_signal(column).measure != "dBm", len(column.values))
        )
    return headers.the_only(columns, kind)


def _keys(account: Account, drive: Column) -> dict[str, Sequence[Cell]]:
    """Return each row's unit and hours, where columns give them, and any oven that they need."""
    unit, keys = unit_column.by_header(account), dict[str, Sequence[Cell]]()
    # A column that changes with every point is the clock of the sweep itself.
    steady = [c for c in account.columns if len(c.values) <= max(len(c.cells) / 4, 1)]
    time = next(iter(account.chosen("time")), None) or headers.time_column(
        [column for column in steady if not holds_dates(column)], lambda _: False
    )
    if unit:
        keys[UNIT] = unit.filled_down().labels()
    if time:
        time = with_labels_as_times(account.use("time", time).filled_down())
        keys[TIME] = (time.numbers() * hours_in(account.time_unit([time]))[0]).tolist()
    if unit and time:
        moments = list(zip(keys[UNIT], keys[TIME], strict=True))
        for column in filter(_may_number_anew, steady):
            cells = leftovers.cell_keys(column.filled_down())
            apart = len(set(zip(moments, cells, strict=True)))
            if apart > 1.2 * len(set(moments)) and apart < len(drive.cells) / 4:
                pairs = zip(cells, keys[UNIT], strict=True)
                keys[UNIT] = [f"{str(cell).removesuffix('.0')}/{own}" for cell, own in pairs]
                break
    return keys


def _may_number_anew(column: Column) -> bool:
    return headers.is_lot(column) or leftovers.is_holder(column) or headers.is_condition(column)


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


def _in_a_header(label: str) -> Facts:
    if (hours := number_in(label)) is not None:
        return {TIME: hours}
    return {fact: cell for fact, cell in labels.in_a_name(label).items() if cell != ""}
