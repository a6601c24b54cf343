"""A table made to fit a page, as cells or as lines of fixed-width text."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from xlrel_udfs._cells import Cell, Grid, as_text
from xlrel_udfs._tables.account import RECORD

_Row = TypeVar("_Row")
_MOST_ROWS, _LONGEST_CELL = 20_000, 24
_LEAST_FILLED = 0.3
_GAP, _BLOCK_GAP = "  ", "  |  "


def listing(table: Grid, width: int, most_lines: int) -> list[str]:
    """Return lines of at most `width` characters. The last one says if anything is left out."""
    rows, count, caption = _arranged(table, most_lines, lambda own: len(_aligned(own)[0]) <= width)
    header, *lines = _aligned(rows)
    if caption:
        return [header, *lines, caption[:width]]
    blocks = _blocks(
        lines, (width + len(_BLOCK_GAP)) // (len(header) + len(_BLOCK_GAP)), most_lines
    )
    remark = _left_out(sum(map(len, blocks)), count, len(header) > width)
    joined = (_BLOCK_GAP.join(own) for own in [[header] * len((blocks or [[""]])[0]), *blocks])
    return [line[:width] for line in [*joined, remark] if line]


def in_cells(table: Grid, columns: int, most_lines: int) -> Grid:
    """Return a caption, and under it the same in at most so many columns."""
    (header, *rows), count, caption = _arranged(table, most_lines, lambda t: len(t[0]) <= columns)
    blocks = _blocks(rows, 1 if caption else (columns + 1) // (len(header) + 1), most_lines)
    caption = caption or _left_out(sum(map(len, blocks)), count, len(header) > columns)
    lines: list[Sequence[list[Cell]]] = [
        [[caption]],
        [header] * len((blocks or [[header]])[0]),
        *blocks,
    ]
    return [
        [*(cell for row in line for cell in (*row, "")), *[""] * columns][:columns]
        for line in lines
    ]


def _arranged(table: Grid, most_lines: int, fits: Callable[[Grid], bool]) -> tuple[Grid, int, str]:
    """Return rows under a header, how many there are in all, and a caption if they are by unit."""
    is_as_read = table[0][-1] == RECORD
    # The record of how a table was read may be longer than the table.
    rows = [row[:-1] for row in table if row[0] not in ("", None)] if is_as_read else table
    shown = [list(map(_short, row)) for row in rows[:_MOST_ROWS]]
    if is_as_read and shown[0][0] != "unit":
        shown = _with_one_time(shown)
    elif is_as_read and len(shown) == len(rows) and (wide := _by_unit(shown, most_lines, fits)):
        return wide[0], len(rows) - 1, wide[1]
    return shown, len(rows) - 1, ""


def _short(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return cell
    text = " ".join(as_text(cell).split())
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 3] + "..."


def _text(cell: Cell) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else as_text(cell)


def _with_one_time(lives: Grid) -> Grid:
    (title, _, *others), *rows = lives
    return [
        [_text(title).replace("lower", "time", 1), *others],
        *(
            [lower if upper in ("", lower) else f"{_text(lower)} to {_text(upper)}", *rest]
            for lower, upper, *rest in rows
        ),
    ]


def _by_unit(
    readings: Grid, most_lines: int, fits: Callable[[Grid], bool]
) -> tuple[Grid, str] | None:
    """Give as many times a column as fit, if one parameter was read at common times."""
    (_, time_title, parameter, status_title, *conditions), *rows = readings
    units: dict[tuple[Cell, ...], dict[Cell, Cell]] = {}
    ends: dict[Cell, str] = {}
    for unit, time, reading, status, *levels in rows:
        units.setdefault((unit, *levels), {})[time] = reading
        if status != "ok":
            ends.setdefault(unit, f"{status} at {_text(time)}")
    times = sorted({row[1] for row in rows}, key=lambda time: float(_text(time)))
    has_steps = len(units) > len({row[0] for row in rows})
    if status_title != "status" or has_steps or len(rows) < _LEAST_FILLED * len(times) * len(units):
        return None
    listed, has_ends = list(units.items())[: most_lines - 2], bool(ends)
    for count in range(min(len(times), 255), 1, -1):
        picked = [times[round(n * (len(times) - 1) / (count - 1))] for n in range(count)]
        table: Grid = [["unit", *conditions, *picked, *["end"] * has_ends]]
        table += [
            [*unit, *(own.get(time, "") for time in picked), *[ends.get(unit[0], "")] * has_ends]
            for unit, own in listed
        ]
        if fits(table):
            caption = f"{parameter} by {time_title}."
            caption += f" {count} of {len(times):,} times." * (count < len(times))
            caption += f" {len(listed)} of {len(units):,} units." * (len(listed) < len(units))
            return table, caption
    return None


def _aligned(rows: Grid) -> list[str]:
    texts = [list(map(_text, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return [_GAP.join(map(str.rjust, row, widths)) for row in texts]


def _blocks(rows: Sequence[_Row], count: int, most_lines: int) -> list[Sequence[_Row]]:
    """Return the rows that stand side by side in each line, in up to so many blocks."""
    count = max(count, 1)
    height = max(min(math.ceil(len(rows) / count), most_lines - 2), 1)
    return [rows[: count * height][line::height] for line in range(min(height, len(rows)))]


def _left_out(listed: int, count: int, is_cut: bool) -> str:
    remarks = [f"The first {listed:,} of {count:,} rows."] * (listed < count)
    return " ".join(remarks + ["The last columns are cut off."] * is_cut)
