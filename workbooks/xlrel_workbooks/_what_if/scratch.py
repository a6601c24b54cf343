"""Sheets of intermediate results and of stored numbers, which hand out their addresses."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xlrel_udfs._for_workbooks import Cell
from xlrel_workbooks._xlsx.address import Area, full_address


class Plain(NamedTuple):
    """A value that is never read as a formula."""

    value: Cell


class Row(NamedTuple):
    """The addresses of a row: whole, without its last cell, and without its first."""

    whole: str
    starts: str
    ends: str

    def at(self, index: int | str) -> str:
        """Count from 1."""
        return f"INDEX({self.whole},{index})"


class Scratch:
    """Each row has a label, and then its cells. A text is an expression, unless it is `Plain`."""

    def __init__(self, name: str) -> None:
        self.name, self._rows = name, list[tuple[str, list[str | float | Plain]]]()

    def cell(self, label: str, content: str | float | Plain) -> str:
        return self.row(label, [content]).whole

    def row(self, label: str, contents: Iterable[str | float | Plain]) -> Row:
        return self.block(label, [list(contents)])

    def block(self, label: str, rows: Sequence[Sequence[str | float | Plain]]) -> Row:
        top, right = len(self._rows) + 1, 1 + len(rows[0])
        self._rows += [(label * (index == 0), list(row)) for index, row in enumerate(rows)]
        spans = (2, right), (2, max(right - 1, 2)), (min(3, right), right)
        return Row(*(self._address(Area(top, a, len(self._rows), b)) for a, b in spans))

    def next_row(self, index: int) -> str:
        """Return a cell of the row that comes next, for that row's own formulas."""
        return Area.at((len(self._rows) + 1, 1 + index)).text()

    def write(self, workbook: Any) -> Any:
        sheet = workbook.add_worksheet(self.name)
        sheet.set_column(0, 0, 40)
        for number, (label, contents) in enumerate(self._rows):
            if label:
                sheet.write_string(number, 0, label)
            for column, content in enumerate(contents, 1):
                if isinstance(content, str):
                    sheet.write_formula(number, column, "=" + content.replace(f"{self.name}!", ""))
                elif not isinstance(content, Plain):
                    sheet.write_number(number, column, content)
                elif isinstance(content.value, str):
                    sheet.write_string(number, column, content.value)
                elif content.value is not None:
                    sheet.write(number, column, content.value)
        return sheet

    def _address(self, area: Area) -> str:
        return full_address(self.name, area, "$")


def interpolated(scratch: Scratch, label: str, x: str, xs: Row, ys: Row) -> str:
    """Return y on the straight line between two entries, and at an end that end's. `xs` rise."""
    held = f"MAX(MIN({x},MAX({xs.whole})),MIN({xs.whole}))"
    at = scratch.cell(f"{label}: step", f"MATCH({held},{xs.starts},1)")
    share = f"({held}-{xs.at(at)})/({xs.at(f'{at}+1')}-{xs.at(at)})"
    return scratch.cell(label, f"{ys.at(at)}+{share}*({ys.at(f'{at}+1')}-{ys.at(at)})")
