"""Dates and times of day in place of hours on test."""

import datetime
import re
from dataclasses import replace

from xlrel_udfs._cells import Cell, as_cell, as_text
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import unit_of
from xlrel_udfs._tables.units import NOT_TIMES

_DATE = re.compile(
    r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[ T]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? "
    r"?([AP]M)?(?:Z|([-+]\d\d):?(\d\d))?)?",
    re.IGNORECASE,
)
_DIGITS_ALONE = re.compile(
    r"(20[0-3]\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(?:([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?)?"
)
_WITH_A_MONTH = re.compile(
    r"(?:(?P<day>\d\d?)\.?[- ])?(?P<month>[A-Za-z]{3,9})\.?(?(day)| (?P<later_day>\d\d?)),?[- ]"
    r"(?P<year>\d{4}|\d\d)\b"
)
_MONTHS = {
    name: number
    for number, name in enumerate("jan feb mar apr may jun jul aug sep oct nov dec".split(), 1)  # noqa: SIM905
}
# As Excel's serial numbers: the years 1968 to 2119.
PLAUSIBLE_DAYS = (25_000, 80_000)
# The years 2000 to 2039.
_RECENT_DAYS = (36_526, 51_136)
# The same, and as LabVIEW counts them from 1904.
_UNIX_SECONDS = (9.4e8, 4.3e9)


def _date_in(text: str) -> re.Match[str] | None:
    """`3 Mar 2025`, `03-Mar-25` and `March 3, 2025` are dates too."""
    text = text.strip()
    if (named := _WITH_A_MONTH.match(text)) and (month := _MONTHS.get(named["month"][:3].lower())):
        year, day = int(named["year"]), named["day"] or named["later_day"]
        text = f"{year + 2000 * (year < 100)}-{month}-{day}{text[named.end() :]}"
    return _DATE.fullmatch(text)


def may_be_dates(column: Column) -> bool:
    """Tell whether times without a unit could all be Excel's numbers for recent dates."""
    first, last = _RECENT_DAYS
    if not all(first < end < last for end in column.span):
        return False
    return not unit_of(column) and sum(isinstance(cell, float) for cell in column.cells) > 1


def may_be_unix_time(column: Column) -> bool:
    least, most = column.span
    return bool(_unix_ticks_per_hour(column)) and most < 1.2 * least


def holds_dates(column: Column) -> bool:
    texts = (isinstance(cell, str) and _date_in(cell) for cell in column.values)
    return (
        headers.is_timestamp(column)
        or all(texts)
        or may_be_dates(column)
        or may_be_unix_time(column)
        or (headers.is_time(column) and _spelt_out(column) is not column)
    )


def timestamps_as_hours(column: Column) -> Column | None:
    """Return a column of timestamps as hours from any one moment, and None for other columns."""
    column = _spelt_out(column)
    if per_hour := _unix_ticks_per_hour(column):
        return replace(
            column, cells=tuple(c / per_hour if isinstance(c, float) else c for c in column.cells)
        )
    found = {i: _date_in(c) for i, c in enumerate(column.cells) if isinstance(c, str)}
    dates = {index: match for index, match in found.items() if match}
    numbers = [cell for cell in column.cells if isinstance(cell, float)]
    first, last = PLAUSIBLE_DAYS
    serial = all(first < number < last for number in numbers)
    if not serial or not (dates or (numbers and headers.is_timestamp(column))):
        return None
    day_first = _is_day_first(column, dates)
    cells = list(column.cells)
    for index, match in dates.items():
        try:
            cells[index] = as_cell(_moment(match, day_first))
        except ValueError:
            raise column.fault(index, "there is no such date") from None
    # Whole seconds undo the rounding of a serial number.
    hours = (round(c * 86_400) / 3600 if isinstance(c, float) else c for c in cells)
    return replace(column, cells=tuple(hours))


def _spelt_out(column: Column) -> Column:
    """20250131 and 202501311430 are dates, if all of a column's numbers are such."""
    if not column.is_numeric or unit_of(column):
        return column
    texts: dict[Cell, Cell] = {}
    for cell in column.values:
        if not (found := _DIGITS_ALONE.fullmatch(as_text(cell))):
            return column
        texts[cell] = "{}-{}-{} {}:{}:{}".format(*found.groups("00"))
    return replace(column, cells=tuple(map(texts.get, column.cells)))


def _unix_ticks_per_hour(column: Column) -> float | None:
    """Seconds or their thousandths since 1970 are far beyond any test's length."""
    if unit_of(column).rpartition(" ")[2] in NOT_TIMES:
        return None
    (first, last), (least, most) = _UNIX_SECONDS, column.span
    fitting = (k for k in (1, 1e3, 1e6, 1e9) if first * k < least and most < last * k)
    return next((3600 * ticks for ticks in fitting), None)


def _is_day_first(column: Column, dates: dict[int, re.Match[str]]) -> bool:
    unclear = {index: match for index, match in dates.items() if len(match[1]) < 4}
    if any(int(match[1]) > 12 or match[2] == "." for match in unclear.values()):
        return True
    if unclear and not any(int(match[3]) > 12 for match in unclear.values()):
        raise column.fault(min(unclear), "day and month could be swapped; write it as 2024-01-31")
    return False


def _moment(match: re.Match[str], day_first: bool) -> datetime.datetime:
    a, b, c = int(match[1]), int(match[3]), int(match[4])
    year, month, day = (a, b, c) if len(match[1]) == 4 else (c, b, a) if day_first else (c, a, b)
    hour = int(match[5] or 0)
    if match[8]:
        hour = hour % 12 + 12 * (match[8].upper() == "PM")
    start = datetime.datetime(year + 2000 * (year < 100), month, day, hour, int(match[6] or 0))
    ahead = int(match[9] or 0) * 60 + int(match[9][0] + match[10] if match[9] else 0)
    return start + datetime.timedelta(minutes=-ahead, seconds=float(match[7] or 0))
