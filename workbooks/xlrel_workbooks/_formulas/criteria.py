"""SUMIF and its kin: where formualizer's differ from Excel's."""

import re
from collections.abc import Sequence

from xlrel_udfs._cells import CellError, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_workbooks._formulas.cells import Cells
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.values import Data, Reference
from xlrel_workbooks._xlsx.address import Area

WITH_CRITERIA = (
    "COUNTIF",
    "COUNTIFS",
    "SUMIF",
    "SUMIFS",
    "AVERAGEIF",
    "AVERAGEIFS",
    "MAXIFS",
    "MINIFS",
)

_PERCENTAGE = re.compile(r"([<>=]*)(.*%\s*)")


def by_criteria(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    given = list(map(_without_percent, arguments))
    sizes = {(a.area.height, a.area.width) for a in given if isinstance(a, Reference)}
    if name.endswith("S") and len(sizes) > 1:
        return wrong_value(f"the ranges of {name} differ in size")
    error = None
    if not name.startswith("COUNT") and len(given) > 1:
        if name.endswith("S"):
            error = _selected_error(library, cells, given[0], given[1:])
        else:
            error = _selected_error(library, cells, given[2 if len(given) > 2 else 0], given[:2])
    return error or library.call(name, given)


def _without_percent(argument: Argument) -> Argument:
    found = _PERCENTAGE.fullmatch(argument) if isinstance(argument, str) else None
    number = number_in(found[2]) if found else None
    return argument if found is None or number is None else f"{found[1]}{number:.15g}"


def _selected_error(
    library: Library, cells: Cells, values: Argument, tests: Sequence[Argument]
) -> CellError | None:
    """The engine skips an error among the cells that are selected."""
    if not isinstance(values, Reference) or not isinstance(tests[0], Reference):
        return None
    values = Reference(
        values.sheet, Area.at(values.area.corner, tests[0].area.height, tests[0].area.width)
    )
    cells.require(values)
    for row, column in cells.errors.within(values):
        down, across = row - values.area.top, column - values.area.left
        alongside = [
            Reference(test.sheet, Area.at((test.area.top + down, test.area.left + across)))
            if isinstance(test, Reference)
            else test
            for test in tests
        ]
        error = cells.values[values.sheet][row, column]
        if isinstance(error, CellError) and library.call("COUNTIFS", alongside):
            return error
    return None
