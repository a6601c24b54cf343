"""A template in which plain formulas take the place of xlrel's."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

from xlrel_udfs._for_workbooks import Cell, Grid
from xlrel_workbooks._formulas.calculation import Calculation, calculate
from xlrel_workbooks._formulas.values import Data, Reference
from xlrel_workbooks._recalculation.names import CHOICES_NAME, DATA_NAME, named_range
from xlrel_workbooks._toolkit.layout import EMPTY_CELL
from xlrel_workbooks._toolkit.styles import PALE
from xlrel_workbooks._toolkit.template import Template
from xlrel_workbooks._toolkit.words import literal
from xlrel_workbooks._what_if.scratch import Plain, Scratch
from xlrel_workbooks._xlsx.address import Position
from xlrel_workbooks._xlsx.book import Book

OUTSIDE_WORDS = "outside this copy's range"
OUTSIDE, INSIDE = literal(OUTSIDE_WORDS), "within_this_copy"
CALCULATION, GRID = "Calculation", "Grid"
_OF_THE_TITLE = ("product", "author", "review_date")
_OF_THE_DATA = (DATA_NAME, CHOICES_NAME)
_TEXT_OR_BRACKET = re.compile(r'"[^"]*"|[({]|[)}]|,')
_OWN_CELL = re.compile(r'"[^"]*"|(?<![\w!$:])(\$?[A-Z]{1,2}\$?\d+)(?![\w(])')


class CopyTemplate(Template):
    """`source` is the calculated live workbook, whose values are the `signed` ones.

    `live` are the inputs that a reader may change, and `inputs` those in another form.
    `results` respell the expression of a named cell, `calls` a function given its arguments, and
    `plain_tables` stand for arrays.
    """

    is_copy = True

    def __init__(self, title: str, source: Book) -> None:
        super().__init__(f"{title}, what-if copy")
        self.source = source
        self.scratch, self.grid = Scratch(CALCULATION), Scratch(GRID)
        self.live: list[Reference] = []
        self.inputs: dict[tuple[str, Position], Cell] = {}
        self.results: dict[str, Callable[[str], str]] = {}
        self.plain_tables: dict[str, Sequence[Sequence[str]]] = {}
        self.calls: dict[str, Callable[..., str]] = {
            "XLREL_WHY": lambda cell: '""',
            "JUNCTION_TEMP": lambda ambient, *no_heat: f"({ambient}+0)",
        }
        self._limits: list[tuple[str, str]] = []
        self.results["answer"] = lambda own: (
            f'IF({INSIDE},{own},IF(inputs_given,"These inputs are {OUTSIDE_WORDS}: "'
            '&beyond_this_copy&"."))'
        )

    @cached_property
    def _calculation(self) -> Calculation:
        return calculate(self.source)

    def evaluated(self, expression: str) -> Data:
        return self._calculation.evaluate(expression, {})

    def cells_of(self, name: str) -> Reference:
        cells = named_range(self.source, name)
        assert cells, name
        return cells

    def values_of(self, name: str) -> Grid:
        cells = self.cells_of(name)
        rows, columns = (range(cells.area[at], cells.area[at + 2] + 1) for at in (0, 1))
        return [[cells.sheet.values.get((row, column)) for column in columns] for row in rows]

    def value_of(self, name: str) -> Cell:
        return self.values_of(name)[0][0]

    def number_of(self, name: str) -> float:
        return float(self.value_of(name) or 0)  # type: ignore[arg-type]

    def keep_live(self, *names: str) -> None:
        self.live += map(self.cells_of, names)

    def rewrite(self, name: str, value: Cell, down: int = 0, across: int = 0) -> None:
        """Give an input as a bare number, unless it is that already."""
        cells = self.cells_of(name)
        at = cells.area.top + down, cells.area.left + across
        old = cells.sheet.values.get(at)
        if not (isinstance(old, float) and isinstance(value, float) and abs(old - value) < 1e-9):
            self.inputs[cells.sheet.name, at] = value

    def as_signed(self, *names: str) -> str:
        """Return the cell that tells whether some inputs are still the author's."""
        tests = []
        for name in names:
            cells, values = self.cells_of(name), self.values_of(name)
            top, left = cells.area.corner
            stored = [
                [
                    Plain(self.inputs.get((cells.sheet.name, (row, column)), value))
                    for column, value in enumerate(own, left)
                ]
                for row, own in enumerate(values, top)
            ]
            signed = self.scratch.block(f"As signed: {name}", stored).whole
            tests.append(f'SUMPRODUCT(--({name}&""<>{signed}&""))=0')
        return self.scratch.cell("Are these as signed?", f"AND({','.join(tests) or 'TRUE'})")

    def signed_if(self, test: str, value: Cell, otherwise: str) -> str:
        signed = self.scratch.cell("Signed result", Plain("" if value is None else value))
        # A reference to a blank would show as 0.
        as_text = '&""' * (value in ("", None))
        return f"IF({test},{signed}{as_text},{otherwise})"

    def result(self, name: str, expression: str, is_signed: str = "FALSE") -> None:
        """Let a named cell be an expression, in which {} is the template's own."""

        def spelled(own: str) -> str:
            found = f"IF({INSIDE},{expression.replace('{}', own)},{OUTSIDE})"
            if is_signed == "FALSE":
                return found
            return self.signed_if(f"AND({INSIDE},{is_signed})", self.value_of(name), found)

        self.results[name] = spelled

    def guard(self, *names: str) -> None:
        for name in names:
            self.result(name, "{}")

    def limit(self, test: str, reason: str) -> None:
        """Outside this limit there are no results. `reason` says where it lies."""
        self._limits.append((test, reason))

    def spelled(self, formula: str, sheet: str, name: str | None = None) -> str:
        expression = formula.removeprefix("=")
        for function, respell in self.calls.items():
            expression = _respelled(expression, function, respell, sheet)
        return "=" + self.results.get(name or "", str)(expression)

    def cell_by_cell(self, table: str) -> Sequence[Sequence[str | float]] | None:
        rows = self.plain_tables.get(table)
        return rows and [[f"={cell}" for cell in row] for row in rows]

    def close(self) -> bytes:
        frozen = [
            name
            for name in (*self.settings, *self.tables)
            if name not in (*_OF_THE_TITLE, *_OF_THE_DATA) and not self._is_live(name)
        ]
        self.limit(self.as_signed(*frozen), "only the tinted cells may change")
        reasons = [f'IF(IFERROR({test},FALSE),"",{literal(why)})' for test, why in self._limits]
        every = self.scratch.row("Beyond the limits", reasons).whole
        first = self.scratch.cell("The first", f'IFERROR(INDEX({every},MATCH("?*",{every},0)),"")')
        self.define("beyond_this_copy", first)
        self.define(INSIDE, self.scratch.cell("Within this copy", f'{first}=""'))
        self.at_close.append(self._write_workings)
        return super().close()

    def _is_live(self, name: str) -> bool:
        cells = self.cells_of(name)
        return any(own.sheet is cells.sheet and own.area.overlap(cells.area) for own in self.live)

    def _write_workings(self) -> None:
        for scratch in (self.scratch, self.grid):
            sheet = scratch.write(self.workbook)
            sheet.print_area(EMPTY_CELL)
            sheet.set_tab_color(PALE)


def _respelled(formula: str, function: str, respell: Callable[..., str], sheet: str) -> str:
    """Arguments may go to another sheet, so their cells get the name of their own."""
    while (start := formula.rfind(f"{function}(")) >= 0 and formula[start - 1 : start] != "_":
        first = start + len(function) + 1
        cuts, depth = [first - 1], 0
        for mark in _TEXT_OR_BRACKET.finditer(formula, first):
            depth += (mark[0] in "({") - (mark[0] in ")}")
            cuts += [mark.start()] * (depth < 0 or (mark[0] == "," and not depth))
            if depth < 0:
                break
        arguments = [
            _OWN_CELL.sub(lambda m: f"{sheet}!{m[1]}" if m[1] else m[0], formula[a + 1 : b])
            for a, b in pairwise(cuts)
        ]
        formula = formula[:start] + respell(*arguments) + formula[cuts[-1] + 1 :]
    return formula
