"""Cell values: what they can be, and how the forms that callers send become one form."""

import datetime
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import reduce
from operator import iadd
from typing import Any, SupportsFloat, cast

from xlrel import XlrelError

ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}
"""Excel's errors, with their numbers in VBA."""

LONGEST_ARRAY_TEXT = 255
"""Excel's limit on a text inside an array result."""

FAILURE_MARK = "xlrel error "
"""Starts a text that carries an error and its cause between Python and our VBA."""

_ERROR_CODES = {number: code for code, number in ERROR_NUMBERS.items()}
_COM_ERROR_BASE = -2146828288
_DAY_ZERO = datetime.datetime(1899, 12, 30)


class CellError(XlrelError):
    """An Excel error, such as `#NUM!` in `code`, with its `cause` in words.

    One that was passed on from cell to cell keeps the first cause as its `root`.
    """

    def __init__(self, code: str, cause: str = "", argument: str = "") -> None:
        super().__init__(code, argument)
        self.args, self.code = (code, cause, argument), code
        self.cause = self.root = " ".join(cause.splitlines())
        if argument and not cause.startswith(f"{argument} "):
            # Only text gets through Excel, so the input to change goes with it as a mark.
            self.cause = self.root = f"{self.cause} {change_mark(argument)}"

    def __str__(self) -> str:
        return f"{self.code} {self.cause}".rstrip()


Cell = float | str | bool | CellError | None
Grid = list[list[Cell]]
Flattened = tuple[list[int], list[Any]]
"""The length of each row, and all cells in turn."""
_PLAIN_KINDS = {float, str, type(None)}


def change_mark(argument: str) -> str:
    return f"[change: {argument}]"


def wrong_value(cause: str, argument: str = "") -> CellError:
    return CellError("#VALUE!", cause, argument)


class SettledGrid(list[list[Cell]]):
    """A range that nobody will change, so that what a reader makes of it can be kept."""

    def __init__(self, rows: Sequence[Sequence[Any]], source: Flattened) -> None:
        super().__init__(map(list, rows))
        self._source, self.key = source, object()
        widths, self.cells = source
        self.kinds = set(map(type, self.cells))
        self._has_flags = bool in self.kinds
        is_regular = widths.count(widths[0]) == len(widths) and self.kinds <= _PLAIN_KINDS
        if not is_regular or (texts := _texts_if_finite(self.cells)) is None:
            self[:] = as_grid(list(self))
        elif changed := [text for text in texts if _from_text(text) is not text]:
            cleaned: dict[Cell, Cell] = {text: _from_text(text) for text in changed}
            self[:] = [list(map(cleaned.get, row, row)) for row in self]
        else:
            self.texts = texts
            return
        self.cells = _in_turn(self)
        self.kinds, self.texts = set(map(type, self.cells)), texts_among(set(self.cells))

    def is_made_from(self, source: Flattened) -> bool:
        # TRUE equals 1 in Python.
        if source != self._source:
            return False
        has_flags = self._has_flags or bool in set(map(type, source[1]))
        return not has_flags or repr(source) == repr(self._source)


def flattened(rows: Sequence[Sequence[Any]]) -> Flattened:
    return list(map(len, rows)), _in_turn(rows)


def _in_turn(rows: Iterable[Iterable[Any]]) -> list[Any]:
    """On short rows this is three times as quick as chain, which makes an iterator for each."""
    return reduce(iadd, rows, [])


def kinds_in(rows: Iterable[Iterable[Cell]]) -> set[type]:
    if isinstance(rows, SettledGrid):
        return rows.kinds
    return set(map(type, _in_turn(rows)))


def texts_in(grid: Grid) -> set[str]:
    if isinstance(grid, SettledGrid):
        return grid.texts
    return texts_among(set(_in_turn(grid)))


def is_gap(cell: Cell) -> bool:
    """People mark a missing reading with #N/A, which a chart passes over."""
    return isinstance(cell, CellError) and cell.code == "#N/A"


def with_gaps_as_texts(grid: Grid) -> Grid:
    if not any(issubclass(kind, CellError) for kind in kinds_in(grid)):
        return grid
    return [["N/A" if is_gap(cell) else cell for cell in row] for row in grid]


def as_grid(value: object) -> Grid:
    """Return a value, a row or a list of rows as a full rectangle of cells."""
    if isinstance(value, SettledGrid):
        return value
    if value is None or (type(value) is float and math.isfinite(value)):
        return [[value]]
    value = _plain(value)
    if not isinstance(value, list | tuple):
        return [[as_cell(value)]]
    if _is_clean(value):
        return cast(Grid, value)
    rows = [_plain(row) for row in value]
    if not any(isinstance(row, list | tuple) for row in rows):
        rows = [rows]
    grid = [
        [as_cell(item) for item in row] if isinstance(row, list | tuple) else [as_cell(row)]
        for row in rows
    ]
    width = max(1, *map(len, grid))
    return [row + [None] * (width - len(row)) for row in grid]


def as_cell(value: object) -> Cell:
    """Return one cell. Blank text is a blank; an error, however it is spelled, is an error."""
    if value is None or isinstance(value, bool | CellError):
        return value
    if isinstance(value, str):
        return _from_text(value)
    if isinstance(value, int) and 2000 <= value - _COM_ERROR_BASE < 2100:
        return CellError(_ERROR_CODES.get(value - _COM_ERROR_BASE, "#VALUE!"))
    if isinstance(value, float | numbers.Real | Decimal):
        return _from_number(value)
    if isinstance(value, datetime.datetime):
        return (value.replace(tzinfo=None) - _DAY_ZERO) / datetime.timedelta(days=1)
    if isinstance(value, datetime.date):
        return float((value - _DAY_ZERO.date()).days)
    if isinstance(plain := _plain(value), bool):
        return plain
    return wrong_value(f"a cell cannot hold a {type(value).__name__}")


def shown(cell: Cell) -> str:
    """Return a cell as a message quotes it."""
    if isinstance(cell, str):
        return f'"{cell}"' if len(cell) <= 40 else f'"{cell[:37]}..."'
    return as_text(cell) or "blank"


def as_text(cell: Cell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float | int):
        return f"{cell + 0:.15g}"
    return cell.code if isinstance(cell, CellError) else cell or ""


def broadcast(grids: Sequence[Grid]) -> list[list[list[Cell]]]:
    """Pair up the cells of several grids as Excel does: one row or column is repeated."""
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)

    def pick(grid: Grid, row: int, column: int) -> Cell:
        row, column = row if len(grid) > 1 else 0, column if len(grid[0]) > 1 else 0
        if row < len(grid) and column < len(grid[0]):
            return grid[row][column]
        return CellError("#N/A", "the arrays differ in size")

    return [[[pick(grid, r, c) for grid in grids] for c in range(width)] for r in range(height)]


def _is_clean(rows: Any) -> bool:
    """Tell quickly whether a long range is a rectangle of cells that need no change."""
    if (
        type(rows) is not list
        or len(rows) < 20
        or set(map(type, rows)) != {list}
        or len(set(map(len, rows))) > 1
    ):
        return False
    return bool(rows[0]) and needs_no_change(rows, _from_text)


def needs_no_change(rows: Grid, change: Callable[[str], Cell]) -> bool:
    """Tell whether there are only blanks, finite numbers, and texts that `change` keeps."""
    cells = _in_turn(rows)
    if not set(map(type, cells)) <= _PLAIN_KINDS or (texts := _texts_if_finite(cells)) is None:
        return False
    return all(change(text) is text for text in texts)


def _texts_if_finite(cells: Sequence[Any]) -> set[str] | None:
    """Return the texts among blanks, texts and floats, unless a float may not be finite."""
    texts = texts_among(distinct := set(cells))
    distinct -= {None, *texts}
    return texts if math.isfinite(sum(distinct)) else None


def columns_of(grid: Grid) -> list[Sequence[Cell]]:
    """On a long table this is far quicker than zip, which makes an iterator for each row."""
    cells = grid.cells if isinstance(grid, SettledGrid) else _in_turn(grid)
    width = len(grid[0]) if grid else 0
    return [cells[column::width] for column in range(width)]


def texts_among(cells: Iterable[object]) -> set[str]:
    return {cell for cell in cells if type(cell) is str}


def _plain(value: object) -> object:
    return value.tolist() if hasattr(value, "tolist") else value


def _from_number(value: SupportsFloat) -> Cell:
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    return number if math.isfinite(number) else CellError("#NUM!", f"{number} is not a cell value")


def _from_text(text: str) -> Cell:
    if text in ERROR_NUMBERS:
        return CellError(text)
    if text.startswith(FAILURE_MARK):
        code, _, cause = text.removeprefix(FAILURE_MARK).partition(" ")
        if code in ERROR_NUMBERS:
            return CellError(code, cause)
    return text if text.strip() else None
