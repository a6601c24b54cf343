"""Life tables that run across the page, turned before any column gets its role."""

from dataclasses import replace

from xlrel_udfs._cells import Grid, as_text
from xlrel_udfs._tables.lives import rows
from xlrel_udfs._tables.lives.count_columns import FAILURES
from xlrel_udfs._tables.table import Column, read_columns, words_of
from xlrel_udfs._tables.time_headers import time_in, with_labels_as_times
from xlrel_udfs._tables.units import CELSIUS


def upright_columns(name: str, grid: Grid) -> list[Column]:
    columns = read_columns(name, grid)
    return _from_rows_of_counts(columns) or _from_lists_by_temperature(columns) or columns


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


def _from_lists_by_temperature(columns: list[Column]) -> list[Column]:
    """Each oven has a list of lives, under a header such as `85C` or `Hours at 85C`."""
    levels = [CELSIUS.findall(column.header) for column in columns]
    titles = {CELSIUS.sub("", column.header).strip(" @_").removesuffix(" at") for column in columns}
    if len(columns) < 2 or len(titles) > 1 or any(len(own) != 1 for own in levels):
        return []
    time = replace(columns[0], header=titles.pop() or "time")
    lives = [
        (cell, float(level), row)
        for column, (level,) in zip(columns, levels, strict=True)
        for cell, row in zip(column.cells, column.rows, strict=True)
        if cell is not None
    ]
    if not lives or not rows.is_life(time):
        return []
    times, temperatures, numbers = zip(*lives, strict=True)
    return [
        replace(time, cells=times, rows=numbers),
        Column(time.table, "temperature (C)", temperatures, numbers),
    ]
