"""Lives that are given as dates: of entry into service, and of the return or the last look."""

from dataclasses import replace

import numpy as np

from xlrel._for_cells import Floats
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.timestamps import holds_dates, timestamps_as_hours

ROLES = ("start date", "end date")

_STARTS = word_set(
    "service start started begin from in on entry install installed installation commissioned "
    "ship shipped shipment sold sale deployed"
)
_FAILURES = word_set("fail failed failure return returned rma")
_ENDS = _FAILURES | word_set("end ended stop to out off last seen removed removal censor censored")


def ages_from_dates(account: Account) -> None:
    """Put the days between dates in their place, unless the table has lives of its own."""
    dated = {c: days for c in account.every_column() if (days := _days(c)) is not None}
    has_lives = any(rows.is_life(c) and c not in dated for c in account.columns)
    is_said = any(map(account.chosen, ROLES))
    if not is_said and (len(dated) < 2 or has_lives or any(map(account.chosen, ("time", "lower")))):
        return
    soaks = [c for c in account.columns if headers.is_read_point(c) and len(c.values) > 1]
    if not is_said and (soaks := [column for column in soaks if column not in dated]):
        raise wrong_value(
            f'in {account.name}, the dates and "{soaks[0].header}" could each give the lives: in '
            f"columns, choose time={soaks[0].header} or ignore={soaks[0].header}"
        )
    free = [column for column in account.columns if column in dated]
    ends = account.chosen(ROLES[1]) or [c for c in free if c.mentions(_ENDS)]
    starts = account.chosen(ROLES[0]) or [c for c in free if c.mentions(_STARTS) and c not in ends]
    ends = ends or [c for c in free if c not in starts]
    if not (starts and ends) or not {*starts, *ends} <= dated.keys():
        raise wrong_value(
            f"{account.name} has dates and no lives: in columns, choose "
            f"{ROLES[0]}=HEADER and {ROLES[1]}=HEADER"
        )
    start = account.use(ROLES[0], headers.the_only(starts, ROLES[0]))
    rows.check(start, ~np.isnan(dated[start]), "every row needs its first date")
    failed = [column for column in ends if column.mentions(_FAILURES)]
    if len(ends) == 2 and len(failed) == 1:
        (seen,) = set(ends) - set(failed)
        titles = {failed[0]: "failure time (days)", seen: "time in service (days)"}
        dated[seen] = np.fmax(dated[seen], dated[failed[0]])
    else:
        seen = headers.the_only(ends, ROLES[1])
        titles = {seen: "time in service (days)"}
    rows.check(
        seen, ~np.isnan(dated[seen]), "a unit that still works needs the date when it last did"
    )
    for column, title in titles.items():
        days = np.round(dated[column] - dated[start], 6)
        rows.check(account.use(ROLES[1], column), ~(days < 0), f'it is before "{start.header}"')
        cells = tuple(None if np.isnan(own) else own for own in days.tolist())
        account.columns.append(replace(column, header=title, cells=cells))
    account.remarks.append("Lives are the days between the dates, as if units ran all the time.")


def _days(column: Column) -> Floats | None:
    named = headers.is_timestamp(column) or column.has_texts()
    if not (column.values and named and holds_dates(column) and column.mentions(_STARTS | _ENDS)):
        return None
    hours = timestamps_as_hours(column)
    return hours.numbers(np.nan) / 24 if hours else None
