"""Times that say more than a number: `500+`, `500 S`, `<100` and `168-500`."""

import re
from dataclasses import replace

import numpy as np

from xlrel_udfs._cells import Cell
from xlrel_udfs._numerals import number_in, reads_two_ways
from xlrel_udfs._tables.lives.status import BEFORE, EXACT, SURVIVED, Outcomes
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import titled, unit_of

_MARKED = re.compile(
    r"(?P<before>[<>\u2264\u2265]=?)?\s*(?P<time>[^<>]*?\d[^<>+*]*?)\s*(?P<after>[+*])?"
)
_LETTERED = re.compile(r"([\d.,]+) ?\(?([FS])\)?")
_RANGE = re.compile(r"(\d[\d.]*) ?(?:-|\u2013|to) ?(\d[\d.]*)")


def unmarked(column: Column) -> tuple[Column, Outcomes | None]:
    """Split times such as `500+` into numbers and what the marks say."""
    found: dict[Cell, tuple[Cell, str]] = {}
    for text in column.texts:
        marked = _MARKED.fullmatch(text.strip())
        if marked and (marked["before"] or marked["after"]):
            is_before = (marked["before"] or ">")[0] in "<\u2264"
            found[text] = _time(marked["time"]), BEFORE if is_before else SURVIVED
        # An S after every time is seconds.
        elif not column.unit_in_cells and (marked := _LETTERED.fullmatch(text.strip())):
            found[text] = _time(marked[1]), SURVIVED if marked[2] == "S" else EXACT
    if not found:
        return column, None
    cells, marks = zip(*(found.get(cell, (cell, EXACT)) for cell in column.cells), strict=True)
    return replace(column, cells=cells), np.array(marks)


def range_ends(column: Column) -> tuple[Column, Column] | None:
    """Split a column with cells such as `168-500` into the two ends of intervals."""
    if not column.has_texts():
        return None
    ranges = [_RANGE.fullmatch(c.strip()) if isinstance(c, str) else None for c in column.cells]
    if not any(ranges):
        return None
    plain, marks = unmarked(column)
    ends: list[tuple[Cell, Cell]] = []
    for index, (both, time) in enumerate(zip(ranges, plain.cells, strict=True)):
        mark = EXACT if marks is None else marks[index]
        alone = None if mark == BEFORE else time, None if mark == SURVIVED else time
        ends.append((_time(both[1]), _time(both[2])) if both else alone)
    lower, upper = (
        replace(column, header=titled(f"{end} time", unit_of(column)), cells=cells)
        for end, cells in zip(("lower", "upper"), zip(*ends, strict=True), strict=True)
    )
    return lower, upper


def _time(text: str) -> Cell:
    number = number_in(text, ",") if "," in text else number_in(text)
    return text if number is None or (reads_two_ways(text) and "," in text) else number
