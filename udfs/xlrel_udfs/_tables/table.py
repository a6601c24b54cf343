"""A range with a header row, as named columns."""

import re
import statistics
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from xlrel_udfs._arguments import read_temperature, refuse_likely_kelvin, temperature_unit
from xlrel_udfs._cells import Cell, CellError, Grid, as_text, shown, wrong_value
from xlrel_udfs._numerals import decimal_marks_shown, number_in, reads_two_ways

_MISSING = {"n/a", "na", "n.a.", "nan", "null", "none", "-", "--", "---", "\u2013", "\u2014"}
_WORD = re.compile(r"[A-Z]{2,}(?![a-z])|[A-Za-z][a-z]*|\d+|[^\W\d_a-zA-Z]+|[#%]")
_UNIT_OF_MEASURE = re.compile(r"[(\[]?[^\d]{1,12}[)\]]?")
_MEASURED = re.compile(r"\s*[-+\d.,]+\s*([^\W\d_]{1,6})\s*")
_LABEL_OF_DIGITS = re.compile(r"\s*(0\d+|\d{16,})\s*")


@dataclass(frozen=True, eq=False)
class Column:
    """A column's header and cells; `rows` are the numbers of the cells' rows in the range."""

    table: str
    header: str
    cells: tuple[Cell, ...]
    rows: tuple[int, ...]

    @cached_property
    def words(self) -> list[str]:
        """Return the words of the header: `TestTime (h)` has test, time and h."""
        return [word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", self.header))]

    @cached_property
    def _unit_in_cells(self) -> str:
        """Return the unit that cells like `250 h` repeat, if all agree and it is no multiplier."""
        found = (_MEASURED.fullmatch(cell) for cell in self.cells if isinstance(cell, str))
        units = {measured[1] for measured in found if measured}
        unit = units.pop() if len(units) == 1 else ""
        bare = any(isinstance(cell, float) and cell for cell in self.cells)
        return unit if unit.lower() in self.words or not (bare or unit in "kKM") else ""

    @property
    def counts_rows(self) -> bool:
        """Tell whether this is a row index, such as pandas and R write."""
        return any(self.cells == tuple(range(n, n + len(self.cells))) for n in (0, 1))

    def has_numbers(self) -> bool:
        return any(isinstance(cell, float) for cell in self.cells)

    def mentions(self, words: Collection[str]) -> bool:
        return any(word in words for word in self.words)

    def place(self, index: int) -> str:
        return f'row {self.rows[index]}, column "{self.header}" of {self.table}'

    def fault(self, index: int, rule: str) -> CellError:
        return wrong_value(f"{self.place(index)} is {shown(self.cells[index])}: {rule}")

    def is_missing(self, index: int) -> bool:
        cell = self.cells[index]
        return cell is None or (isinstance(cell, str) and cell.strip().lower() in _MISSING)

    def number(self, index: int) -> float:
        cell = self.cells[index]
        if isinstance(cell, str):
            cell = cell.strip().removesuffix(self._unit_in_cells)
        if isinstance(cell, str) and reads_two_ways(cell) and "," in cell:
            raise self.fault(
                index, "the comma may mark decimals or thousands; write a plain number"
            )
        number = number_in(cell) if isinstance(cell, str) else cell
        if not isinstance(number, float):
            raise self.fault(index, "it must be a number")
        return number

    def temperatures(self) -> list[float | None]:
        """Return degrees Celsius, from the unit that each cell or else the header names."""
        unit = next(filter(None, map(temperature_unit, reversed(self.words))), None)
        degrees = {
            self.place(index): None
            if self.is_missing(index)
            else read_temperature(self.place(index), cell, unit)
            for index, cell in enumerate(self.cells)
        }
        refuse_likely_kelvin(degrees)
        return list(degrees.values())


def read_columns(name: str, grid: Grid, first_header: str = "") -> list[Column]:
    """Return the columns under the header. Titles, blank rows and blank columns are passed.

    `first_header` stands in for a blank one at the top left.
    """
    rows = [(number, row) for number, row in enumerate(with_numbers(grid), 1) if _filled(row)]
    start = _header_index([row for _, row in rows])
    (header_number, header), body = rows[start], rows[start + 1 :]
    if not any(isinstance(cell, str) for cell in header):
        raise wrong_value(f"{name} needs a header row, but row {header_number} holds only numbers")
    titles = [as_text(cell).strip() for cell in header]
    if body and all(cell is None or _is_unit_of_measure(cell) for cell in body[0][1]):
        titles = [
            f"{title} {as_text(unit)}".strip()
            for title, unit in zip(titles, body.pop(0)[1], strict=True)
        ]
    if not body:
        raise wrong_value(f"{name} has no rows under its header, row {header_number}")
    numbers = tuple(number for number, _ in body)
    columns = []
    for index, cells in enumerate(zip(*(row for _, row in body), strict=True)):
        filled = [number for number, cell in zip(numbers, cells, strict=True) if cell is not None]
        column = Column(name, titles[index], cells, numbers)
        if titles[index]:
            columns.append(column)
        elif filled and not column.counts_rows and first_header and not columns:
            columns.append(replace(column, header=first_header))
        elif filled and not column.counts_rows:
            raise wrong_value(
                f"row {filled[0]}, column {index + 1} of {name} has a value, "
                f"but the column has no header in row {header_number}"
            )
    return columns


def with_numbers(grid: Grid) -> Grid:
    """Turn texts into numbers wherever their column, or else the table, proves the decimal mark."""
    columns = [list(column) for column in zip(*grid, strict=True)]
    marks = [decimal_marks_shown(c for c in column if isinstance(c, str)) for column in columns]
    table_marks = set().union(*marks)
    for column, own in zip(columns, marks, strict=True):
        proved = own or table_marks
        mark = next(iter(proved)) if len(proved) == 1 else None
        for index, cell in enumerate(column):
            if isinstance(cell, str) and not _LABEL_OF_DIGITS.fullmatch(cell):
                number = (
                    None if mark is None and reads_two_ways(cell) else number_in(cell, mark or ".")
                )
                column[index] = cell if number is None else number
    return [list(row) for row in zip(*columns, strict=True)]


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count(None)


def _header_index(rows: list[list[Cell]]) -> int:
    """Pass over titles: rows that start with text and are narrower than the table's own."""
    usual = statistics.median_high(map(_filled, rows))
    for index, row in enumerate(rows):
        first = next(cell for cell in row if cell is not None)
        if _filled(row) >= usual or not isinstance(first, str):
            # A header may be a cell short, as over a column of row numbers.
            above = rows[index - 1] if index else []
            short = _filled(above) >= 2 and all(not isinstance(cell, float) for cell in above)
            return index - 1 if short and not isinstance(first, str) else index
    return 0


def _is_unit_of_measure(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_UNIT_OF_MEASURE.fullmatch(cell.strip()))
