"""Life tables with a list of failure times beside a list of the survivors' times."""

import numpy as np

from xlrel._estimation.data import ZERO_TIME_RULE
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.lives.rows import Rows
from xlrel_udfs._tables.table import Column

ROLES = ("failure times", "survivor times", "failure counts", "survivor counts")

_FAILURES = word_set("f fail fails failed failure failures ttf dead deaths events exact 失效")
_SURVIVORS = word_set(
    "s censored censor censoring suspended suspension suspensions susp survived survivor survivors "
    "surviving running unfailed removed alive working passed runout runouts 截尾"
)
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
    if not any(map(account.chosen, ROLES)) and not _are_two_lists(account, failures, survivors):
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
        origins.append(own)
        lower.append(rows.times_in(times.picked(own)))
        count.append(rows.counts(counted.picked(own)) if counted else np.ones(len(own)))
        if counted:
            stray = np.nan_to_num(counted.numbers(np.nan)) > 0
            stray[own] = False
            rows.check(counted, ~stray, "a count needs its time")
    rows.check(lists[0].picked(origins[0]), lower[0] > 0, ZERO_TIME_RULE)
    upper = np.append(lower[0], np.full(len(lower[1]), np.inf))
    return Rows(np.concatenate(lower), upper, np.concatenate(count), lists, origins[0] + origins[1])


def _lists(column: Column, words: frozenset[str], others: frozenset[str]) -> bool:
    named = column.mentions(words - {"f", "s"}) or column.words[:1] in (["f"], ["s"])
    named = named and column.mentions(words) and not column.mentions(others - {"s"})
    # Ones and zeros are a status.
    holds_times = not column.values or (column.is_numeric and not column.values <= {0.0, 1.0})
    return named and holds_times and not column.mentions(_COUNTS)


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
