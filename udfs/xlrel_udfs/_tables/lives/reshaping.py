"""Read-point tables without a plain column of failures, brought into the form that has one."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlrel_udfs._cells import Cell
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.lives.count_columns import (
    CUMULATIVE,
    FAILURES,
    ROW,
    WORKING,
    cells_of,
    may_be_on_test,
)
from xlrel_udfs._tables.lives.status import STATUS
from xlrel_udfs._tables.table import Column, words_of
from xlrel_udfs._tables.time_headers import in_one_unit, name_and_time, time_in

KINDS = ("new failures", "cumulative failures")

_OUT_OF = re.compile(r"\s*(\d+)\s*(?:/|of)\s*(\d+)\s*")


@dataclass(frozen=True)
class Reshaped:
    """`header` is the one by which the user can say what kind the failures are."""

    failed: Column
    header: str
    time_unit: str | None = None


def reshaped(account: Account) -> Reshaped | None:
    """Put a column of failures into the account, if it takes work to get one."""
    kind = next(filter(account.chosen, KINDS), None)
    chosen = account.chosen(kind) if kind else []
    account.columns += chosen
    across = _from_times_in_headers(account)
    found = _from_fractions(account, across) or across
    found = found or _from_survivors(account)
    if not found:
        account.drop(chosen)
    elif kind:
        account.choose(kind, [found.failed])
        account.drop([found.failed])
    return found


def _time_of_failures(header: str) -> tuple[float, str] | None:
    """`168 h` and `Fails at 168 h` count the failures of a read point."""
    name, time = name_and_time(header) or ("", None)
    return time_in(header) or (time if FAILURES.intersection(words_of(name)) else None)


def _from_times_in_headers(account: Account) -> Reshaped | None:
    """Give each read point of a cell a row."""
    found = {column: _time_of_failures(column.header) for column in account.columns}
    times, unit = in_one_unit({column: time for column, time in found.items() if time})
    if len(times) < 2 or any(rows.is_life(c) for c in account.columns if c not in times):
        return None
    in_order = sorted(times, key=times.__getitem__)
    first = in_order[0]
    places = [(i, c) for i in range(len(first.cells)) for c in times if not c.is_missing(i)]
    if not places:
        return None
    account.drop(times)
    title = _kind_by_totals(account, in_order)
    account.keep_rows([index for index, _ in places])
    numbers = tuple(first.rows[index] for index, _ in places)
    made: dict[str, list[Cell]] = {
        "times in the header": [times[column] for _, column in places],
        ROW: [f"row {number}" for number in numbers],
        title: [column.cells[index] for index, column in places],
    }
    account.columns += [Column(account.name, h, tuple(own), numbers) for h, own in made.items()]
    return Reshaped(account.columns[-1], first.header, unit)


def _kind_by_totals(account: Account, points: list[Column]) -> str:
    """A total of each row is the sum of new failures, or the last of cumulative ones."""
    if points[0].mentions(CUMULATIVE):
        return KINDS[1]
    if all(column.is_whole for column in points):
        counts = np.array([column.numbers(0.0) for column in points])
        for total in account.columns:
            for kind, own in zip(KINDS, (counts.sum(axis=0), counts.max(axis=0)), strict=True):
                named = total.mentions(CUMULATIVE | FAILURES | {"sum"}) and total.is_whole
                if named and (total.numbers(0.0) == own).all():
                    account.set_aside(total)
                    return kind
    return "failures"


def _from_fractions(account: Account, across: Reshaped | None) -> Reshaped | None:
    """`2/77` is two failures among 77 units, and so is `77/2`."""
    for column in account.columns:
        named = column.mentions(FAILURES | {"result", "results"}) and not column.mentions(WORKING)
        if not named or column.has_numbers() or headers.is_timestamp(column):
            continue
        texts = [_OUT_OF.fullmatch(c) if isinstance(c, str) else None for c in column.cells]
        if not all(texts):
            continue
        pairs = [(float(text[1]), float(text[2])) for text in texts if text]
        failed, units = zip(*pairs, strict=True)
        if any(a > b for a, b in pairs) and all(a >= b for a, b in pairs):
            failed, units = units, failed
        account.drop([column])
        if not any(map(may_be_on_test, account.columns)):
            account.columns.append(replace(column, header="tested", cells=units))
        title = column.header if column.mentions(FAILURES) else f"failures in {column.header}"
        account.columns.append(made := replace(column, header=title, cells=failed))
        return replace(across, failed=made) if across else Reshaped(made, column.header)
    return None


def _from_survivors(account: Account) -> Reshaped | None:
    """Where only the units that still work are counted, the others have failed."""
    times = account.chosen("time") or list(filter(rows.is_life, account.columns))
    counts = [c for c in account.columns if c not in times and c.is_whole and not c.has_blanks]
    working = account.chosen("still working") or [c for c in counts if c.mentions(WORKING)]
    if len(times) != 1 or len(working) != 1 or working[0].values <= {0.0, 1.0}:
        return None
    if any(column.mentions(FAILURES | STATUS) for column in account.columns):
        return None
    left = working[0].numbers()
    tested = account.chosen("on test") or [c for c in counts if may_be_on_test(c)]
    if tested := [column for column in tested if column not in working]:
        failed, title = tested[0].numbers() - left, "failures"
    elif times[0].is_numeric:
        failed, title, when = np.zeros(len(left)), KINDS[0], times[0].numbers()
        for own in cells_of(account, when, working):
            # Without a count at the start, those that failed first are unknown.
            failed[own] = -np.diff(left[own], prepend=left[own[0]]) if not when[own[0]] else -1
    else:
        return None
    if failed.min() < 0:
        return None
    header = f"{title} by difference"
    account.columns.append(made := replace(working[0], header=header, cells=tuple(failed.tolist())))
    return Reshaped(made, working[0].header)
