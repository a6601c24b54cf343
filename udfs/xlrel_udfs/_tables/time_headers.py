"""Tables whose headers are the times, such as `168 h`."""

import re
from typing import TypeVar

from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.units import HOURS, NOT_TIMES

_Key = TypeVar("_Key")

START = word_set("initial start pre before baseline")
_UNITS = "|".join(sorted([*HOURS, *NOT_TIMES], key=len, reverse=True))
_TIME = rf"(?:t ?=? ?)?(\d+\.?\d*|\.\d+) ?({_UNITS})?"
_ALONE = re.compile(rf"{_TIME}\.?")
_BESIDE_A_NAME = re.compile(rf"(?<![a-z\d.])(?:(?:at|@|after) ?)?{_TIME}(?![a-z\d])")


def times_in_headers(columns: list[Column]) -> tuple[dict[Column, float], str]:
    """Return the times and their unit, which is hours if the headers name several."""
    found = {column: time_in(column.header) for column in columns}
    return in_one_unit({column: time for column, time in found.items() if time})


def time_in(text: str) -> tuple[float, str] | None:
    if text.lower() in START:
        return 0.0, ""
    match = _ALONE.fullmatch(re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.lower()))
    return (float(match[1]), match[2] or "") if match else None


def name_and_time(text: str) -> tuple[str, tuple[float, str]] | None:
    """Split a header such as `Ith 168 h`, if just one number in it has a unit of time."""
    spaced = text.replace("_", " ")
    found = [m for m in _BESIDE_A_NAME.finditer(spaced.lower()) if m[2] or float(m[1]) == 0]
    if len(found) != 1:
        return None
    (match,) = found
    name = re.sub(r"\(\s*\)|\[\s*]", "", spaced[: match.start()] + spaced[match.end() :])
    return " ".join(name.split()).strip(" ,-@"), (float(match[1]), match[2] or "")


def in_one_unit(found: dict[_Key, tuple[float, str]]) -> tuple[dict[_Key, float], str]:
    units = sorted({unit for _, unit in found.values() if unit})
    if len({HOURS.get(unit, unit) for unit in units}) < 2:
        return {column: time for column, (time, _) in found.items()}, "".join(units[:1])
    hours = {
        c: time * HOURS[unit or "h"] for c, (time, unit) in found.items() if unit not in NOT_TIMES
    }
    return hours, "h"
