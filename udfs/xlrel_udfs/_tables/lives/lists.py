"""Life tables with a list of failure times beside a list of the survivors' times."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain

import numpy as np

from xlrel._for_cells import ZERO_TIME_RULE, warning
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.lives.rows import Rows
from xlrel_udfs._tables.lives.status import has_status_words
from xlrel_udfs._tables.sweeps.signals import signal_in
from xlrel_udfs._tables.table import Column

ROLES = ("failure times", "survivor times", "failure counts", "survivor counts")

_FAILURES = word_set("f fail fails failed failure failures ttf dead deaths events exact 失效")
_SURVIVORS = word_set(
    "s censored censor censoring suspended suspension suspensions susp survived survivor survivors "
    "surviving running unfailed removed alive working passed runout runouts 截尾"
)
_CONDITIONS = word_set("stress stresses temp temperature current voltage humidity")
_GLUE = word_set("right of at for")
_COUNTS = word_set("n count counts qty quantity frequency freq number num no # units weight")


def read_lists(account: Account) -> Rows | None:
    """Return None for any other layout."""
    order = [*account.columns]
    failures, survivors = (
        account.chosen(role) or [c for c in order if _lists(c, words, others)]
        for role, words, others in (
            (ROLES[0], _FAILURES, _SURVIVORS),
            (ROLES[1], _SURVIVORS, _FAILURES),
        )
    )
    if account.chosen(ROLES[2]) and not failures:
        return _counts_at_exact_times(account)
    durations = [c for c in order if c not in failures and _ends_the_test(c, failures)]
    has_status = account.chosen("status") or any(map(has_status_words, order))
    if not (survivors or has_status or account.chosen("time")) and len(durations) == 1:
        survivors, is_by_unit = durations, True
    elif any(map(account.chosen, ROLES)) or _are_two_lists(account, failures, survivors):
        named = any(map(_names_each_row, order))
        is_by_unit = named and any(_ends_the_test(column, failures) for column in survivors)
    else:
        return None
    if not failures and len(lives := list(filter(rows.is_life, account.columns))) == 1:
        failures = lives
    if not (failures and survivors):
        raise wrong_value(f"in columns, choose both {ROLES[0]} and {ROLES[1]}")
    lists = [
        account.use(role, headers.the_only(found, role))
        for role, found in zip(ROLES, (failures, survivors), strict=False)
    ]
    origins, lower, count = [], [], []
    for times, role, words in zip(lists, ROLES[2:], (_FAILURES, _SURVIVORS), strict=True):
        counted = _take_counts(account, role, times, words, order)
        own = [index for index in range(len(times.cells)) if not times.is_missing(index)]
        if is_by_unit and times is lists[1]:
            own = [index for index in own if lists[0].is_missing(index)]
            account.explain("for rows without a failure")
        origins.append(own)
        lower.append(rows.times_in(times.picked(own)))
        count.append(rows.counts(counted.picked(own)) if counted else np.ones(len(own)))
        if counted and not is_by_unit:
            stray = np.nan_to_num(counted.numbers(np.nan)) > 0
            stray[own] = False
            rows.check(counted, ~stray, "a count needs its time")
    rows.check(lists[0].picked(origins[0]), lower[0] > 0, ZERO_TIME_RULE)
    upper = np.append(lower[0], np.full(len(lower[1]), np.inf))
    found = Rows(
        np.concatenate(lower), upper, np.concatenate(count), lists, origins[0] + origins[1]
    )
    if is_by_unit:
        return found
    pairs = _conditions_of_each(account, order, *lists)
    _doubt_conditions_of_one(account, order, lists, [*chain(*pairs)])
    if not pairs:
        return found
    shared = [column for column in account.columns if column not in chain(*pairs)]
    account.columns = shared
    account.keep_rows(origins[0] + origins[1])
    for pair in pairs:
        first, second = (column.picked(own) for column, own in zip(pair, origins, strict=True))
        if first.temperature_unit != second.temperature_unit:
            raise wrong_value(f'"{first.header}" and "{second.header}" need the same unit')
        account.say(f"{second.header} goes on {first.header}")
        account.columns.append(
            replace(first, cells=first.cells + second.cells, rows=first.rows + second.rows)
        )
    return replace(found, origins=None)


def _conditions_of_each(
    account: Account, order: list[Column], failures: Column, survivors: Column
) -> list[tuple[Column, Column]]:
    """Return the columns that say the same of the failures and of the survivors, in that order."""
    alike = defaultdict(list)
    for column in account.columns:
        words = [
            w for w in column.words if w not in _FAILURES | _SURVIVORS | _GLUE and not w.isdigit()
        ]
        signal = signal_in(column.header)
        # `I (mA)` beside one list and `Current (mA)` beside the other are one stress.
        if signal and signal.measure and not signal.label:
            words = [signal.kind, signal.measure]
        alike["temperature" if headers.is_temperature(column) else " ".join(words)].append(column)
    pairs = []
    for first, second in (own for own in alike.values() if len(own) == 2):
        if first.mentions(_SURVIVORS | _FAILURES) or second.mentions(_SURVIVORS | _FAILURES):
            is_turned = first.mentions(_SURVIVORS) or second.mentions(_FAILURES)
        else:
            is_turned = {failures, survivors} <= {*order} and order.index(survivors) < order.index(
                failures
            )
        pairs.append((second, first) if is_turned else (first, second))
    return pairs


def _doubt_conditions_of_one(
    account: Account, order: list[Column], lists: list[Column], paired: list[Column]
) -> None:
    """A stress between the lists may be that of one, and is given to both."""
    places = [order.index(column) for column in lists if column in order]
    for column in order[min(places, default=0) + 1 : max(places, default=0)]:
        is_shared = column in account.columns and column not in paired
        if is_shared and leftovers.is_physical(column) and len(column.values) > 1:
            account.remarks.append(
                warning(
                    f'"{column.header}" is taken to hold for both lists, row by row; if so, put it '
                    "before them, and else give each list its own."
                )
            )


def _counts_at_exact_times(account: Account) -> Rows:
    failed = account.use(ROLES[2], account.chosen(ROLES[2])[0])
    left = account.take(ROLES[3], lambda column: column.mentions(_SURVIVORS) and column.is_whole)
    account.set_aside(*(column for column in account.columns if column.mentions({"risk"})))
    time = rows.take_time(account)
    times = rows.times_in(time)
    count = np.append(rows.counts(failed, 0.0), rows.counts(left, 0.0) if left else 0 * times)
    rows.check(time, (times > 0) | (count[: len(times)] == 0), ZERO_TIME_RULE)
    kept = np.flatnonzero(count)
    if not kept.size:
        raise wrong_value(f"{account.name} counts no units")
    lower, upper = np.tile(times, 2), np.append(times, np.full(len(times), np.inf))
    return Rows(lower[kept], upper[kept], count[kept], [time], (kept % len(times)).tolist())


def _ends_the_test(column: Column, failures: list[Column]) -> bool:
    """Tell whether every row has a time here, and only some have an earlier one of failure."""
    if len(failures) != 1 or not (rows.is_life(failures[0]) and rows.is_life(column)):
        return False
    if not (column.is_numeric and failures[0].is_numeric) or rows.is_last_look(column):
        return False
    ends, lives = column.numbers(np.nan), failures[0].numbers(np.nan)
    return bool(np.isnan(lives).any() and (ends >= np.nan_to_num(lives)).all())


def _names_each_row(column: Column) -> bool:
    return headers.names_units(column) and len(column.values) == len(column.cells)


def _lists(column: Column, words: frozenset[str], others: frozenset[str]) -> bool:
    named = column.mentions(words - {"f", "s"}) or column.words[:1] in (["f"], ["s"])
    named = named and column.mentions(words) and not column.mentions(others - {"s"})
    if not named:
        return False
    # Ones and zeros are a status.
    holds_times = not column.values or (
        _is_mostly_numeric(column) and not column.values <= {0.0, 1.0}
    )
    is_condition = column.mentions(_CONDITIONS) or headers.is_temperature(column)
    return holds_times and not column.mentions(_COUNTS) and not is_condition


def _is_mostly_numeric(column: Column) -> bool:
    """A stray text in a list is then named as such."""
    return sum(isinstance(cell, float) for cell in column.values) > 0.8 * len(column.values)


def _are_two_lists(account: Account, failures: list[Column], survivors: list[Column]) -> bool:
    if len(survivors) != 1 or account.chosen("time") or account.chosen("lower"):
        return False
    other_times = [c for c in account.columns if rows.is_life(c) and c not in failures + survivors]
    (listed,), firsts = survivors, failures or other_times
    if len(firsts) != 1 or (failures and other_times):
        return False
    ragged = any(map(listed.is_missing, range(len(listed.cells)))) or None in firsts[0].cells
    if not listed.is_whole or rows.is_life(listed):
        return bool(failures or ragged or rows.is_life(listed))
    # Whole numbers that are small beside the times may count the units that left at each.
    if not firsts[0].values:
        return bool(failures)
    times = firsts[0].numbers(np.nan)
    if 0 not in listed.values and np.nanmax(listed.numbers(np.nan)) > np.nanmedian(times) / 5:
        return bool(failures or ragged)
    if not failures or listed.values <= {1.0, 2.0}:
        return False
    raise wrong_value(
        f'"{listed.header}" of {account.name} may hold times or counts: if they are times, choose '
        f"{ROLES[1]}={listed.header} in columns; else give the survivors rows of their own"
    )


def _take_counts(
    account: Account, role: str, times: Column, words: frozenset[str], order: list[Column]
) -> Column | None:
    """Counts name their list, or else stand next to it with cells in the same rows."""
    candidates = [c for c in account.columns if c.mentions(_COUNTS) and c.is_whole]
    found = [column for column in candidates if column.mentions(words)]
    if not found and times in order:
        gaps = [cell is None for cell in times.cells]
        unnamed = [c for c in candidates if not c.mentions(_FAILURES | _SURVIVORS)]
        beside = [c for c in unnamed if abs(order.index(c) - order.index(times)) == 1]
        alike = [c for c in beside if [cell in (None, 0) for cell in c.cells] == gaps]
        # Of two columns of counts, the first goes with the first list.
        found = (alike or beside * (len(unnamed) > 1))[:1]
    return account.take(role, found.__contains__)
