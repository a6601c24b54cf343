"""Times that are written as labels, such as `168 h` and `Day 7`, in headers or in cells."""

import re
from dataclasses import replace
from typing import TypeVar

from xlrel_udfs._numerals import reads_two_ways
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_per, titled, unit_of
from xlrel_udfs._tables.units import HOURS, NOT_TIMES

_Key = TypeVar("_Key")

START = word_set("initial start pre before baseline")
_UNITS = "|".join(sorted([*HOURS, *NOT_TIMES], key=len, reverse=True))
_TIME = rf"(?:t ?=? ?)?(\d+\.?\d*|\.\d+) ?({_UNITS})?"
_ALONE = re.compile(rf"(?:(?:after|at|@) ?)?{_TIME}\.?")
# H1 and MS2 are names, so only a word that is surely a unit may come first.
_SURE_UNITS = "|".join(
    w for w in [*HOURS, "cycle", "cycles"] if len(w) > 2 or w in ("hr", "wk", "yr")
)
_UNIT_FIRST = re.compile(rf"({_SURE_UNITS})[ _.]?(\d+\.?\d*)")
_THOUSANDS = re.compile(r"(\d+\.?\d*)k(?= (?:h|cycle))")
_BESIDE_A_NAME = re.compile(rf"(?<![a-z\d.])(?:(?:at|@|after) ?)?{_TIME}(?![a-z\d])")


def time_in(text: str) -> tuple[float, str] | None:
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.lower()).strip().rstrip("*")
    if text in START:
        return 0.0, ""
    if match := _UNIT_FIRST.fullmatch(text):
        return float(match[2]), match[1]
    match = _ALONE.fullmatch(_THOUSANDS.sub(lambda k: f"{1000 * float(k[1]):f}", text))
    return (float(match[1]), match[2] or "") if match else None


def with_labels_as_times(column: Column) -> Column:
    """Turn cells such as `Initial`, `T168` and `500 h` into numbers, if all texts are such."""
    texts = [cell for cell in column.values if isinstance(cell, str)]
    labels = {text: None if reads_two_ways(text) else time_in(text) for text in texts}
    times, unit = in_one_unit({cell: time for cell, time in labels.items() if time})
    named = unit_of(replace(column, cells=()))
    has_bare = any(isinstance(cell, float) and cell for cell in column.values)
    agrees = not unit or (hours_per(named) == hours_per(unit) if named else not has_bare)
    if not labels or len(times) < len(labels) or not agrees:
        return column
    cells = tuple(times.get(cell, cell) if isinstance(cell, str) else cell for cell in column.cells)
    return replace(column, header=titled(column.header, "" if named else unit), cells=cells)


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
