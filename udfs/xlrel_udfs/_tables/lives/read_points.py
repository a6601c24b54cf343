"""Life tables that count the units and the failures at each inspection."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from xlrel._estimation.data import ZERO_TIME_RULE
from xlrel._numerics.arrays import Floats
from xlrel_udfs._cells import Cell, wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.lives.inspections import Counts, Inspections
from xlrel_udfs._tables.lives.rows import Rows
from xlrel_udfs._tables.lives.status import has_status_words
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_headers import times_in_headers

ROLES = ("new failures", "cumulative failures", "on test", "still working", "removed", "sample")

_FAILURES = word_set(
    "fail fails failed failing failure failures rejects rejected dead deaths defective defects "
    "cracked ausfälle 失效"
)
_CUMULATIVE = word_set("cumulative cum cumul cumulated accumulated total far")
_NEW = word_set("new newly fresh additional interval incremental since")
_REMOVED = word_set(
    "removed removals withdrawn withdrawals pulled censored suspended suspensions lost"
)
_WORKING = word_set("survivors surviving survived remaining working alive pass passed passing good")
_ON_TEST = word_set("risk tested inspected entering ss population")
_ONLY_COUNTS = word_set("count counts frequency freq weight weights")
_OUT_OF = re.compile(r"\s*(\d+)\s*(?:/|of)\s*(\d+)\s*")
_LARGE_GROUP = 10
_ROW = "row of the table"


@dataclass(frozen=True)
class _Columns:
    failed: Column
    on_test: Column | None
    working: Column | None
    removed: Column | None


def read_points(account: Account) -> Rows | None:
    """Return None for any other layout."""
    if account.chosen("status") or account.chosen("count") or account.settings("survivor"):
        return None
    time_unit = _turn_times_in_headers(account)
    _split_fractions(account)
    if (found := _columns(account, is_certain=time_unit is not None)) is None:
        return None
    counted = {
        "on test": found.on_test,
        "failures": found.failed,
        "still working": found.working,
        "removed": found.removed,
    }
    for role, column in counted.items():
        if column:
            account.use(role, column)
    starts, time = rows.interval_ends(account)
    time = time or rows.take_time(account)
    times = rows.times_in(time, np.inf if starts else None)
    failed = rows.counts(found.failed, 0.0)
    rows.check(time, (times > 0) | (failed == 0), ZERO_TIME_RULE)
    on_test, working, removed = (
        np.full(len(times), np.nan) if column is None else _counts_or_nan(column)
        for column in (found.on_test, found.working, found.removed)
    )
    account.columns = [c.filled_down() if _names_cells(c) else c for c in account.columns]
    cells = [
        Counts(own, times[own], failed[own], on_test[own], working[own], removed[own])
        for own in _cells(account, times)
    ]
    account.columns = [column for column in account.columns if column.header != _ROW]
    for cell in cells:
        rows.check(
            time.picked(cell.rows),
            np.append(True, np.diff(cell.times) > 0),
            "this read point repeats; add a column that tells the cells or groups apart",
        )
    inspections = Inspections(account, found.failed, found.on_test, _is_cumulative(account, found))
    lower, upper, count, origins = map(np.concatenate, zip(*inspections.lives(cells), strict=True))
    if starts:
        lower = np.where(upper < np.inf, rows.times_in(starts, 0.0)[origins], lower)
    kept = count > 0
    if not kept.any():
        raise wrong_value(f"{account.name} counts no units")
    units = [time] if time_unit is None else time_unit
    return Rows(lower[kept], upper[kept], count[kept], units, origins[kept].tolist())


def _columns(account: Account, is_certain: bool) -> _Columns | None:
    def counting(role: str, words: frozenset[str]) -> list[Column]:
        free = [c for c in account.columns if c.is_whole and not rows.is_life(c)]
        return account.chosen(role) or [c for c in free if c.mentions(words)]

    chosen = account.chosen(ROLES[0]) + account.chosen(ROLES[1])
    failures = chosen or [
        column
        for column in counting(ROLES[0], _FAILURES)
        if not column.mentions(
            _WORKING | _REMOVED | {"mode", "code", "cause", "%", "percent", "0", "1"}
        )
    ]
    is_certain = is_certain or any(map(account.chosen, ROLES))
    if not failures or (not is_certain and any(map(has_status_words, account.columns))):
        if is_certain:
            raise wrong_value(f"in columns, choose the {ROLES[0]} or the {ROLES[1]}")
        return None
    # Where both are given, the new ones say all.
    failed = min(failures, key=lambda column: column.mentions(_CUMULATIVE))
    for other in [c for c in failures if c is not failed and c.mentions(_CUMULATIVE)]:
        if not chosen:
            account.set_aside(other)
            failures.remove(other)
    headers.the_only(failures, ROLES[0])
    working, removed = counting(ROLES[3], _WORKING), counting(ROLES[4], _REMOVED)
    on_test = account.chosen(ROLES[2]) + account.chosen(ROLES[5]) or [
        column
        for column in account.columns
        if column not in [failed, *working, *removed] and _may_be_on_test(column)
    ]
    found = _Columns(
        failed,
        *(
            headers.the_only(own, role) if own else None
            for own, role in zip((on_test, working, removed), ROLES[2:], strict=False)
        ),
    )
    return found if is_certain or _counts_failures(account, found) else None


def _may_be_on_test(column: Column) -> bool:
    words = set(column.words) - {"on", "under", "at", "test", "start", "initial", "total", "left"}
    plain = replace(column, header=" ".join(word for word in column.words if word in words) or "n")
    counts = rows.is_count(plain) and (bool(words) or column.mentions({"on", "under", "total"}))
    named = column.mentions(_ON_TEST) or counts
    return named and column.is_whole and not rows.is_life(column)


def _counts_failures(account: Account, found: _Columns) -> bool:
    """Tell a count of failures from a status of ones and zeros, or from a lone list of lives."""
    if not any(map(rows.is_life, account.columns)) and not (found.on_test or found.working):
        return False
    others = [own for own in (found.working, found.removed) if own and own.values - {0.0, 1.0}]
    if others or found.failed.mentions(_CUMULATIVE | _NEW):
        return True
    if found.failed.values - {0.0, 1.0}:
        return True
    if found.on_test is None or found.on_test.mentions(_ONLY_COUNTS):
        return False
    units, failed = found.on_test.numbers(np.nan), found.failed.numbers(0.0)
    if len(units) < 2 and not failed.any():
        return False
    times = [column.numbers(np.nan) for column in account.columns if rows.is_life(column)]
    cells = _cells(account, times[-1], (found.failed, found.on_test)) if times else []
    given = [units[own][~np.isnan(units[own])] for own in cells]
    steady = (
        own.size and np.ptp(own) <= failed[cell].sum()
        for own, cell in zip(given, cells, strict=True)
    )
    if np.nanmin(units) > 1 and any(len(own) > 1 for own in cells) and all(steady):
        return True
    if found.on_test.mentions(_ON_TEST | {"test"}):
        return True
    if failed.any() and (units[failed > 0] >= _LARGE_GROUP).all():
        raise wrong_value(
            f'a 1 under "{found.failed.header}" of {account.name} may be one failure, or the '
            f"status of a whole group: in columns, choose {ROLES[0]}={found.failed.header}, or "
            f"else status={found.failed.header}"
        )
    return False


def _is_cumulative(account: Account, found: _Columns) -> bool | None:
    if account.chosen(ROLES[0]) or account.chosen(ROLES[1]):
        return bool(account.chosen(ROLES[1]))
    if found.failed.mentions(_CUMULATIVE | _NEW):
        return found.failed.mentions(_CUMULATIVE)
    return None


def _names_cells(column: Column) -> bool:
    if headers.is_remark(column) or headers.is_timestamp(column) or rows.is_life(column):
        return False
    few = len(column.values) <= len(column.cells) / 2
    named = leftovers.is_physical(column) or headers.is_lot(column) or column.header == _ROW
    return (named or few) and not column.mentions(_FAILURES | {"percent", "yield"})


def _cells(account: Account, times: Floats, counts: tuple[Column, ...] = ()) -> list[list[int]]:
    """Return the rows of each cell, in order of time."""
    naming = [c for c in [*account.columns, *account.chosen("lot")] if _names_cells(c)]
    keys = [leftovers.cell_keys(c.filled_down()) for c in naming if c not in counts]
    cells: dict[tuple[Cell, ...], list[int]] = defaultdict(list)
    for index in np.argsort(times, kind="stable").tolist():
        cells[tuple(key[index] for key in keys)].append(index)
    return list(cells.values())


def _counts_or_nan(column: Column) -> Floats:
    return np.where(np.isnan(column.numbers(np.nan)), np.nan, rows.counts(column, 0.0))


def _turn_times_in_headers(account: Account) -> str | None:
    """Give each read point of a cell a row, if the headers are times. Return their unit."""
    times, unit = times_in_headers(account.columns)
    if len(times) < 2 or any(rows.is_life(c) for c in account.columns if c not in times):
        return None
    size, first = len(account.columns[0].cells), next(iter(times))
    places = [(i, c) for i in range(size) for c in times if not c.is_missing(i)]
    if not places:
        return None
    account.columns = [column for column in account.columns if column not in times]
    account.keep_rows([index for index, _ in places])
    numbers = tuple(first.rows[index] for index, _ in places)
    for header, cells in (
        ("times in the header", [times[column] for _, column in places]),
        ("failures", [column.cells[index] for index, column in places]),
        (_ROW, [f"row {number}" for number in numbers]),
    ):
        account.columns.append(Column(account.name, header, tuple(cells), numbers))
    return unit


def _split_fractions(account: Account) -> None:
    """`2/77` is two failures among 77 units."""
    for column in list(account.columns):
        texts = [_OUT_OF.fullmatch(c) if isinstance(c, str) else None for c in column.cells]
        if not all(texts) or headers.is_timestamp(column):
            continue
        pairs = [(float(text[1]), float(text[2])) for text in texts if text]
        if column.mentions(_FAILURES | {"result", "results"}) and not column.mentions(_WORKING):
            failed, units = zip(*pairs, strict=True)
            account.columns.remove(column)
            account.columns += [
                replace(column, header=f"failures in {column.header}", cells=failed),
                *[replace(column, header="tested", cells=units)]
                * (not any(map(_may_be_on_test, account.columns))),
            ]
