"""Hours on test from an ageing table's dates, unless another column counts them better."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlrel_udfs._cells import CellError, wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_per, unit_of
from xlrel_udfs._tables.timestamps import may_be_dates, timestamps_as_hours

# Under the header of a date, more than this counts from some epoch, or is the digits of a date.
_NO_AGE = 1e5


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
    elif headers.is_timestamp(time) and time.is_numeric and min(time.numbers(np.inf)) > _NO_AGE:
        raise wrong_value(
            f'column "{time.header}" of {account.name} holds dates in an unknown form: write them '
            "as 2024-01-31, or give the hours on test"
        )
    return hours


def check_no_time_under_stress(account: Account, time: Column) -> None:
    """Beside `Elapsed (h)`, a `Soak` that falls behind it is the age."""
    hours = hours_per(unit_of(time))
    if headers.is_under_stress(time) or not (time.is_numeric and hours):
        return
    for column in [c for c in account.columns if c.is_numeric and headers.is_under_stress(c)]:
        both = np.array([time.numbers(np.nan), column.numbers(np.nan)])
        own, other = both[:, np.isfinite(both).all(axis=0)]
        # The hours of a burn-in before the test do not run with the time.
        if min(len(set(own)), len(set(other))) < 2 or np.corrcoef(own, other)[0, 1] < 0.9:
            continue
        # A read point is some hours off its name, and without a unit it may be in days.
        scales = [hours_per(unit) or np.inf] if (unit := unit_of(column)) else [1, 24]
        if np.abs(np.ptp(other) * np.array(scales) / (np.ptp(own) * hours) - 1).min() > 0.1:
            raise _either(time, column)
        account.set_aside(column)


def check_no_other_clock(
    time: Column, columns: Sequence[Column], rows: Mapping[str, Sequence[int]]
) -> None:
    """An oven stands still between read points, so hours under stress fall behind the calendar."""
    hours = time.numbers(np.nan)
    in_order = [
        np.array(own)[hours[own].argsort()] for own in map(list, rows.values()) if len(own) > 1
    ]
    for column in columns if in_order else ():
        if not column.is_numeric or (leftovers.is_physical(column) and len(column.words) > 1):
            continue
        counts = column.numbers(np.nan)
        paces = np.concatenate(
            [np.diff(counts[own]) / (np.diff(hours[own]) + 1e-9) for own in in_order]
        )
        if not (paces.min() > 0 and counts.max() > 3 * max(map(len, in_order))):
            continue
        is_shared = len(in_order) == 1 or len(column.values) <= len(column.cells) * 0.6
        is_from_0 = not any(counts[own[0]] for own in in_order)
        # Slower than that, it may count days.
        slowest = 0.004 if is_shared and is_from_0 and len(in_order) > 1 else 0.1
        if (is_shared or is_from_0) and slowest < np.median(paces) < 1.05:
            raise _either(time, column)


def _either(time: Column, other: Column) -> CellError:
    return wrong_value(
        f'in {time.table}, "{time.header}" and "{other.header}" could each be the time: '
        f"in columns, choose one, as in time={other.header}"
    )
