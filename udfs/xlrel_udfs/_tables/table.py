"""A range with a header row, as named columns."""

import re
import statistics
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, repeat
from typing import Any

import numpy as np

from xlrel._for_cells import Floats
from xlrel_udfs._arguments import (
    BareTemperature,
    read_temperature,
    refuse_likely_kelvin,
    temperature_unit,
)
from xlrel_udfs._cells import (
    Cell,
    CellError,
    Grid,
    as_text,
    columns_of,
    kinds_in,
    shown,
    texts_among,
    texts_in,
    wrong_value,
)
from xlrel_udfs._numerals import decimal_marks_shown, number_in, reads_two_ways
from xlrel_udfs._tables import header_rows

_MISSING = {
    "n/a",
    "na",
    "n.a.",
    "n.m.",
    "nan",
    "null",
    "none",
    "ovld",
    "overload",
    "overflow",
    "--",
    "---",
    *"*.-\u2013\u2014\u2022",
}
_INFINITY = {"inf", "infinity", "\u221e"}
_HEADER_SEARCH = 200
_COLDEST = -73
_WORD = re.compile(r"[A-Z]{2,}(?![a-z])|[A-Za-z][a-z]*|\d+|[^\W\d_a-zA-Z]+|[#%]")
_MEASURED = re.compile(r"\s*[-+\d.,]+\s*([^\W\d_]{1,6})\s*")
_LABELS = re.compile(r"^\s*(lot|wafer|batch|unit|serial)\W*(id|no|number)?\W*$", re.IGNORECASE)
_STARTS_AS_A_NUMBER = re.compile(r"[^A-Za-z]")
_LABEL_OF_DIGITS = re.compile(r"\s*(0\d+|\d{16,})\s*")


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in _MISSING)


def words_of(text: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", text))]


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
        return words_of(self.header)

    @cached_property
    def kinds(self) -> set[type]:
        # Among the distinct cells, 1 may stand for TRUE as well.
        hides_flags = not self._distinct.isdisjoint((False, True))
        return set(map(type, self.cells if hides_flags else self._distinct))

    @cached_property
    def _distinct(self) -> set[Cell]:
        return set(self.cells)

    @cached_property
    def texts(self) -> set[str]:
        return texts_among(self._distinct) if str in self.kinds else set()

    @cached_property
    def unit_in_cells(self) -> str:
        """Return the unit that cells like `250 h` repeat, if all agree and it is no multiplier."""
        units = {found[1] for found in map(_MEASURED.fullmatch, self.texts) if found}
        if len(units) != 1:
            return ""
        unit = units.pop()
        bare = any(isinstance(cell, float) and cell for cell in self.cells)
        return unit if unit.lower() in self.words or not (bare or unit in "kKM") else ""

    @property
    def counts_rows(self) -> bool:
        """Tell whether this is a row index, such as pandas and R write."""
        first = self.cells[0]
        return first in (0, 1) and self.cells == tuple(
            range(first == 1, (first == 1) + len(self.cells))
        )

    @cached_property
    def values(self) -> set[Cell]:
        """Return the distinct cells that are not missing."""
        if self.kinds == {float}:
            return self._distinct
        return self._distinct - {None, *filter(is_missing, self.texts)}

    @cached_property
    def span(self) -> tuple[float, float]:
        """Return the least and the greatest number. Without any, both are NaN."""
        numbers: Any = self._distinct
        if self.kinds != {float}:
            numbers = [cell for cell in numbers if isinstance(cell, float)] or [np.nan]
        return min(numbers), max(numbers)

    @cached_property
    def is_numeric(self) -> bool:
        return self.kinds == {float} or set(map(type, self.values)) == {float}

    @property
    def is_whole(self) -> bool:
        """Tell whether the column could count things."""
        whole = (type(cell) is float and cell >= 0 and cell % 1 == 0 for cell in self.values)
        return bool(self.values) and all(whole)

    def picked(self, indices: Sequence[int]) -> "Column":
        cells = tuple(map(self.cells.__getitem__, indices))
        return replace(self, cells=cells, rows=tuple(map(self.rows.__getitem__, indices)))

    def filled_down(self) -> "Column":
        """Merged cells leave a value on the first row of its block only."""
        filled = list(self.cells)
        for index, cell in enumerate(self.cells[1:], 1):
            filled[index] = filled[index - 1] if cell is None else cell
        return replace(self, cells=tuple(filled))

    def is_steady(self, groups: list[list[int]]) -> bool:
        """Tell whether the column holds one value within each group of rows."""
        return all(
            len({self.cells[i] for i in rows if not self.is_missing(i)}) <= 1 for rows in groups
        )

    @property
    def has_blanks(self) -> bool:
        return None in self._distinct

    def has_numbers(self) -> bool:
        return float in self.kinds

    def has_texts(self) -> bool:
        return str in self.kinds and str in set(map(type, self.values))

    def mentions(self, words: Collection[str]) -> bool:
        return any(map(words.__contains__, self.words))

    def place(self, index: int) -> str:
        return f'row {self.rows[index]}, column "{self.header}" of {self.table}'

    def fault(self, index: int, rule: str) -> CellError:
        return wrong_value(f"{self.place(index)} is {shown(self.cells[index])}: {rule}")

    def is_missing(self, index: int) -> bool:
        return is_missing(self.cells[index])

    def labels(self, unknown: Collection[str] = ()) -> list[str]:
        """Return the cells as texts, each in its first spelling; "" for a missing one."""
        spellings: dict[str, str] = {}
        texts = ("" if self.is_missing(i) else as_text(c).strip() for i, c in enumerate(self.cells))
        return [
            "" if text.lower() in unknown else spellings.setdefault(text.casefold(), text)
            for text in texts
        ]

    def number(self, index: int) -> float:
        cell = self.cells[index]
        if isinstance(cell, str):
            cell = cell.strip().removesuffix(self.unit_in_cells)
        if isinstance(cell, str) and reads_two_ways(cell) and "," in cell:
            raise self.fault(
                index, "the comma may mark decimals or thousands; write a plain number"
            )
        number = number_in(cell) if isinstance(cell, str) else cell
        if not isinstance(number, float):
            raise self.fault(index, "it must be a number")
        return number

    def numbers(self, blank: float | None = None) -> Floats:
        """Return the whole column. A missing value is an error, unless `blank` stands for it."""
        if self.kinds == {float}:
            return np.fromiter(self.cells, float, len(self.cells))
        if blank is not None and self.kinds == {float, type(None)}:
            return np.array([blank if cell is None else cell for cell in self.cells])
        return np.array(
            [
                blank
                if blank is not None and (self.is_missing(i) or self._spells(i, blank))
                else self.number(i)
                for i in range(len(self.cells))
            ]
        )

    def _spells(self, index: int, blank: float) -> bool:
        return blank == np.inf and as_text(self.cells[index]).strip().lower() in _INFINITY

    @cached_property
    def temperature_unit(self) -> str | None:
        """The words "of" and "ok" are not degrees, as `oF` is."""
        words = [word for word in self.words[:-1] if word != "of"] + self.words[-1:]
        units = (temperature_unit(word) for word in reversed(words) if word != "ok")
        return next(filter(None, units), None)

    def temperatures(self) -> list[float | None]:
        """Return degrees Celsius, from the unit that each cell or else the header names."""
        some_index = dict(zip(self.cells, count()))
        degrees = {
            cell: read_temperature(self.place(index), cell, self.temperature_unit)
            for cell, index in some_index.items()
            if not self.is_missing(index)
        }
        for cell, celsius in degrees.items():
            if isinstance(cell, float) and self.temperature_unit == "k" and celsius < _COLDEST:
                raise self.fault(
                    some_index[cell],
                    f'that is very cold in kelvin; write "{cell:g} K" or "{cell:g} C"',
                )
        # A template writes "in C" into its headers, whatever its user then types under them.
        in_celsius = self.temperature_unit == "c"
        refuse_likely_kelvin(
            {
                self.place(some_index[cell]): BareTemperature(value)
                if in_celsius and isinstance(cell, float)
                else value
                for cell, value in degrees.items()
            },
            in_celsius and not self.header.endswith(" in C"),
        )
        return list(map(degrees.get, self.cells))


def read_columns(name: str, grid: Grid, first_header: str = "") -> list[Column]:
    """Return the columns under the header. Titles, blank rows and blank columns are passed.

    `first_header` stands in for a blank one at the top left.
    """
    width = len(grid[0])
    blank: list[Cell] = [None for _ in range(width)]
    numbers: Sequence[int] = range(1, len(grid) + 1)
    if type(None) in kinds_in(grid):
        numbers = [number for number, row in enumerate(grid, 1) if row != blank]
    typed = _typed_columns(grid if len(numbers) == len(grid) else [grid[n - 1] for n in numbers])
    top = list(map(list, zip(*(column[:_HEADER_SEARCH] for column in typed), strict=True)))
    filled = width - statistics.median_low(map(list.count, top, repeat(None)))
    start = header_rows.header_index(top, filled)
    header_number, header = numbers[start], top[start]
    if not any(isinstance(cell, str) for cell in header):
        raise wrong_value(f"{name} needs a header row, but row {header_number} holds only numbers")
    titles, start = header_rows.titles(top, start)
    # Tables that were pasted one under another repeat their header.
    first_titled = next(index for index, cell in enumerate(header) if isinstance(cell, str))
    kept: Sequence[int] = range(start, len(numbers))
    rows = tuple(numbers[start:])
    if header[first_titled] in typed[first_titled][start:]:
        kept = [row for row in kept if [column[row] for column in typed] != header]
        rows = tuple(map(numbers.__getitem__, kept))
    if not rows:
        raise wrong_value(f"{name} has no rows under its header, row {header_number}")
    columns = []
    for index, whole in enumerate(typed):
        cells = tuple(
            whole[start:] if len(kept) + start == len(whole) else (whole[row] for row in kept)
        )
        first = next((row for row, cell in zip(rows, cells, strict=True) if cell is not None), None)
        column = Column(name, titles[index], cells, rows)
        if titles[index]:
            columns.append(column)
        elif first and not column.counts_rows and first_header and not columns:
            columns.append(replace(column, header=first_header))
        elif first and not column.counts_rows:
            raise wrong_value(
                f"row {first}, column {index + 1} of {name} has a value, "
                f"but the column has no header in row {header_number}"
            )
    return columns


def with_numbers(grid: Grid) -> Grid:
    """Turn texts into numbers wherever their column, or else the table, proves the decimal mark."""
    return [list(row) for row in zip(*_typed_columns(grid), strict=True)]


def _typed_columns(grid: Grid) -> list[Sequence[Cell]]:
    columns = columns_of(grid)
    if not any(map(_STARTS_AS_A_NUMBER.match, texts_in(grid))):
        return columns
    texts = [texts_among(set(column)) for column in columns]
    marks = list(map(decimal_marks_shown, texts))
    table_marks = set().union(*marks)
    for index, (own_texts, own_marks) in enumerate(zip(texts, marks, strict=True)):
        if _has_version_labels(own_texts):
            continue
        proved = own_marks or table_marks
        mark = next(iter(proved)) if len(proved) == 1 else None
        found: dict[Cell, Cell] = {
            text: number
            for text in own_texts
            if (number := number_in(text, mark or ".")) is not None
            and not (_LABEL_OF_DIGITS.fullmatch(text) or (mark is None and reads_two_ways(text)))
        }
        if found:
            columns[index] = [found.get(cell, cell) for cell in columns[index]]
    return columns


def _has_version_labels(texts: set[str]) -> bool:
    """Lots 1.1 and 1.10 are two."""
    if not any(map(_LABELS.search, texts)):
        return False
    numbers = [number for number in map(number_in, set(map(str.strip, texts))) if number]
    return len(set(numbers)) < len(numbers)
