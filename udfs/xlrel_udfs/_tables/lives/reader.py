"""The one way from a range of cells to a life table."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from xlrel._for_cells import Floats, listed
from xlrel_udfs._cells import CellError, Grid, as_text, with_gaps_as_texts, wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.choices import Choice
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.lives import ages, lists, read_points, rows
from xlrel_udfs._tables.lives.marks import range_ends
from xlrel_udfs._tables.lives.rows import Rows
from xlrel_udfs._tables.lives.serials import one_row_for_each_unit
from xlrel_udfs._tables.lives.status import is_outcome
from xlrel_udfs._tables.lives.table import PLAIN_ROLES, LifeTable
from xlrel_udfs._tables.lives.turning import upright_columns
from xlrel_udfs._tables.named_levels import add_named_temperatures
from xlrel_udfs._tables.summaries import summaries_among, surely_sums_up
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import common_unit

ROLES = (
    *("time", "lower", "upper", "last inspection", "status", "survivor", "count", "entry"),
    *("mode", "lot", "time unit", "ignore"),
    *ages.ROLES,
    *lists.ROLES,
    *read_points.ROLES,
)

_MODE = word_set("mode cause mechanism")
_UNKNOWN_MODES = word_set("unknown ? unk")
_ENTRY = word_set("entry entered entrance truncation truncated trunc trun tl")
_AT_FIRST = word_set("initial starting prior previous")


def read_life_table(name: str, grid: Grid, choices: Sequence[Choice] = ()) -> LifeTable:
    if with_gaps_as_texts(grid) is not grid:
        raise CellError("#N/A", f"{name} holds #N/A, which only ageing readings may")
    account = Account(name, grid, choices, ROLES, upright_columns)
    if account.is_plain:
        return _from_plain_form(account)
    _drop_summary_rows(account)
    ages.ages_from_dates(account)
    _split_ranges(account)
    add_named_temperatures(account)
    _refuse_right_truncation(account)
    entry = account.take("entry", _is_entry)
    mode = account.take("mode", lambda column: column.mentions(_MODE))
    account.choose("mode", [mode] if mode else [])
    found = None if entry else lists.read_lists(account) or read_points.read_points(account)
    if found is None:
        found = rows.read_rows(account, mode)
        found = found if entry else one_row_for_each_unit(account, found)
    mode = mode and account.chosen("mode")[0]
    return _table(account, found, entry, mode, account.take("lot", headers.is_lot))


def _from_plain_form(account: Account) -> LifeTable:
    by_role = {column.header.partition(" (")[0]: column for column in reversed(account.columns)}
    found = {role: next(iter(account.chosen(role)), by_role.get(role)) for role in PLAIN_ROLES}
    account.columns = [column for column in account.columns if column not in found.values()]
    lower, upper, count = found["lower"], found["upper"], found["count"]
    if not (lower and upper and count):
        raise wrong_value(f"{account.name} is not a whole table of READ_LIVES")
    own = Rows(rows.times_in(lower), rows.times_in(upper, np.inf), rows.counts(count), "")
    return _table(account, own, found["entry"], found["mode"], found["lot"])


def _table(
    account: Account, found: Rows, entry: Column | None, mode: Column | None, lot: Column | None
) -> LifeTable:
    entries = _entries(entry, found)
    if entry and isinstance(found.times, list):
        common_unit([*found.times, entry])
    modes = None
    if mode:
        labels = np.array(mode.labels(_UNKNOWN_MODES))[found.origins or slice(None)]
        modes = np.where(found.upper < np.inf, labels, "").tolist()
    if lot and found.origins:
        lot = lot.filled_down().picked(found.origins)
    if lot:
        rows.check(lot, np.array(lot.labels()) != "", "every row needs its lot")
    reading = account.close(account.time_unit(found.times), found.origins)
    lots = lot.labels() if lot else None
    return LifeTable(found.lower, found.upper, found.count, entries, modes, lots, reading)


def _entries(entry: Column | None, found: Rows) -> Floats:
    if entry is None:
        return np.zeros(len(found.lower))
    entries = rows.times_in(entry, 0.0)
    reached = np.where(found.upper < np.inf, found.upper > entries, found.lower >= entries)
    in_order = reached & ((found.lower >= entries) | (found.lower == 0))
    rows.check(entry, in_order, "a unit must enter before its time")
    return entries


def _is_entry(column: Column) -> bool:
    words = set(column.words)
    at_first = "age" in words and bool(words & (_AT_FIRST | {"start"})) and "end" not in words
    named = bool(words & _ENTRY) or (at_first and column.words[0] != "start")
    dated = headers.is_timestamp(column) or headers.is_numbering(column)
    return named and not dated and column.has_numbers() and not column.counts_rows


def _refuse_right_truncation(account: Account) -> None:
    for column in account.columns:
        words = chain(column.words, (as_text(cell).lower() for cell in column.values))
        if column.values and (
            column.header == "tr" or (column.mentions(_ENTRY) and "right" in words)
        ):
            raise wrong_value(
                f'"{column.header}" of {account.name} holds a right truncation, which xlrel does '
                f"not fit; if it does not, choose ignore={column.header} in columns"
            )
    for column in [c for c in account.columns if c.mentions(_ENTRY) and not c.has_numbers()]:
        account.set_aside(column)


def _split_ranges(account: Account) -> None:
    named = [c for c in account.columns if rows.is_life(c) or c.mentions({"interval", "period"})]
    if len(times := account.chosen("time") or named) == 1 and (ends := range_ends(times[0])):
        account.use("intervals", times[0])
        account.choose("time", [])
        account.columns += ends


def _drop_summary_rows(account: Account) -> None:
    """A mean or a total, at the foot of a table or of a cell, is no unit."""
    every = account.every_column()
    found: dict[int, str] = {}
    for column in every:
        if column is every[0] or headers.names_units(column) or rows.is_life(column):
            found |= _summary_rows(column)
    found = {i: own for i, own in found.items() if not any(is_outcome(c.cells[i]) for c in every)}
    if found and len(found) < (size := len(every[0].cells)):
        labels = listed(f'"{label}"' for label in dict.fromkeys(found.values()))
        account.remarks.append(f"Left out as summaries: the rows {labels}.")
        account.keep_rows([index for index in range(size) if index not in found])


def _summary_rows(column: Column) -> dict[int, str]:
    """A label on several rows in turn, as `Max` may be, names a level of the test."""
    texts = column.values if column.has_texts() else ()
    if not (labels := summaries_among(set(map(as_text, texts)))):
        return {}
    levels = {cell for cell, following in pairwise(column.cells) if cell == following}
    found = {i: str(c) for i, c in enumerate(column.cells) if c in labels and c not in levels}
    foot = len(column.cells)
    while foot - 1 in found:
        foot -= 1
    return {i: label for i, label in found.items() if i >= foot or surely_sums_up(label)}
