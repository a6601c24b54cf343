"""Life tables that run across the page, turned before any column gets its role."""

import re
from collections import defaultdict
from dataclasses import replace

from xlrel_udfs._cells import Cell, Grid, as_text
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.lives.count_columns import FAILURES
from xlrel_udfs._tables.table import Column, read_columns, words_of
from xlrel_udfs._tables.time_headers import time_in, with_labels_as_times

_STRESSES = {
    "C": "temperature",
    "K": "temperature",
    "A": "current",
    "V": "voltage",
    "W": "power",
    "H": "humidity",
}
_LEVEL = re.compile(
    r"(?<![A-Za-z\d.])(-?\d+(?:\.\d+)?) ?(?:°|deg ?)?(C|[kmu\u00b5]?[AVW]|K|% ?RH)(?![a-zA-Z])",
    re.IGNORECASE,
)
_NAMED_CELL = re.compile(
    r"\b(lot|wafer|batch|cell|group|oven|leg)[ _]?([A-Z]|[A-Z]?\d\w{0,5})\b", re.IGNORECASE
)


def upright_columns(name: str, grid: Grid) -> list[Column]:
    columns = read_columns(name, grid)
    return _from_rows_of_counts(columns) or _from_cells_side_by_side(columns) or columns


def _from_rows_of_counts(columns: list[Column]) -> list[Column]:
    """The header holds the read points, and rows such as `On test` and `Failed` their counts."""
    if len(columns) < 3 or not all(time_in(column.header) for column in columns[1:]):
        return []
    first, *points = columns
    titles = [as_text(cell).strip() for cell in first.cells]
    if not all(titles) or not any(FAILURES.intersection(words_of(title)) for title in titles):
        return []
    header = first.header if rows.is_life(first) else "time"
    time = Column(
        first.table, header, tuple(c.header for c in points), first.rows[:1] * len(points)
    )
    return [with_labels_as_times(time)] + [
        Column(first.table, title, tuple(c.cells[index] for c in points), (row,) * len(points))
        for index, (title, row) in enumerate(zip(titles, first.rows, strict=True))
    ]


def _from_cells_side_by_side(columns: list[Column]) -> list[Column]:
    """Each cell has its own columns, under headers such as `Hours at 12 mA` or `85C failed`.

    They are put one under another, with their levels and with the columns that all cells share.
    """
    cells: dict[tuple[tuple[str, Cell], ...], dict[str, Column]] = defaultdict(dict)
    shared = []
    for column in columns:
        title, levels = _split_off_levels(column.header)
        if not levels:
            shared.append(column)
        elif cells[levels].setdefault(title, column) is not column:
            return []
    forms = {(tuple(own), tuple(name for name, _ in levels)) for levels, own in cells.items()}
    if len(cells) < 2 or len(forms) > 1:
        return []
    untitled = "failures" if any(map(_is_a_time, shared)) else "time"
    stacked: dict[str, list[Cell]] = defaultdict(list)
    indices = []
    for levels, own in cells.items():
        filled = [
            i
            for i, row in enumerate(zip(*(c.cells for c in own.values()), strict=True))
            if set(row) != {None}
        ]
        indices += filled
        for title, column in own.items():
            stacked[title or untitled] += column.picked(filled).cells
        for name, level in levels:
            stacked[name] += [level] * len(filled)
    first = columns[0].picked(indices)
    found = [replace(first, header=title, cells=tuple(own)) for title, own in stacked.items()]
    found = [column.picked(indices) for column in shared] + found
    return found if indices and any(map(_is_a_time, found)) else []


def _is_a_time(column: Column) -> bool:
    return rows.is_life(column) or headers.is_read_point(column)


def _split_off_levels(header: str) -> tuple[str, tuple[tuple[str, Cell], ...]]:
    header = header.replace("_", " ")
    levels: list[tuple[str, Cell]] = [
        (f"{_STRESSES[unit[-1].upper()]} ({unit[:-1].lower()}{unit[-1].upper()})", float(size))
        for size, unit in _LEVEL.findall(header)
    ]
    title = _LEVEL.sub("", header)
    if not levels and (named := _NAMED_CELL.search(header)) and not named[2].islower():
        levels, title = [(named[1].lower(), named[2])], _NAMED_CELL.sub("", header, 1)
    title = re.sub(r"(?i)\(\s*\)|\bat\s*$", "", title.strip(" @_,/:-"))
    return title.strip(" @_,/:-"), tuple(levels)
