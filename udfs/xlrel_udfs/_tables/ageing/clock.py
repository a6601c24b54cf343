"""Hours on test from an ageing table's dates, unless another column counts them better."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.timestamps import may_be_dates, timestamps_as_hours


def as_hours(account: Account, time: Column) -> Column | None:
    """Return timestamps as hours, and None for any other times."""
    if account.settings("time unit") and time.is_numeric and not headers.is_timestamp(time):
        return None
    if hours := timestamps_as_hours(time):
        account.remarks.append("Times are hours from each unit's first timestamp.")
    elif may_be_dates(time):
        raise wrong_value(
            f'column "{time.header}" of {account.name} may hold dates: call it "date" if so, and '
            "else choose time unit=h in columns"
        )
    return hours


def check_no_other_clock(
    time: Column, columns: Sequence[Column], rows: Mapping[str, Sequence[int]]
) -> None:
    """An oven stands still between read points, so hours under stress fall behind the calendar."""
    hours = time.numbers(np.nan)
    in_order = [
        np.array(own)[hours[own].argsort()] for own in map(list, rows.values()) if len(own) > 2
    ]
    for column in columns if in_order else ():
        if not column.is_numeric or leftovers.is_physical(column) or headers.is_condition(column):
            continue
        counts = column.numbers(np.nan)
        paces = np.concatenate(
            [np.diff(counts[own]) / (np.diff(hours[own]) + 1e-9) for own in in_order]
        )
        is_shared = len(in_order) == 1 or len(column.values) <= len(column.cells) * 0.6
        if (
            is_shared
            and paces.min() > 0
            and 0.1 < np.median(paces) < 1.05
            and counts.max() > 3 * len(column.values)
        ):
            raise wrong_value(
                f'in {time.table}, "{time.header}" and "{column.header}" could each be the time: '
                f"in columns, choose one, as in time={column.header}"
            )
