"""SUMIF and its kin: where formualizer's differ from Excel's."""

import re
from collections.abc import Sequence
from itertools import chain, compress

from xlrel_udfs._cells import Cell, CellError, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_workbooks._formulas.cells import Cells
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.selection import meets, split_criterion
from xlrel_workbooks._formulas.values import Data, Omitted, Reference, Unsupported, as_rows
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
    if (result := _walked(cells, name, given)) is not None:
        return result
    error = None
    if not name.startswith("COUNT") and len(given) > 1:
        if name.endswith("S"):
            error = _selected_error(library, cells, given[0], given[1:])
        else:
            error = _selected_error(library, cells, given[2 if len(given) > 2 else 0], given[:2])
    return error or library.call(name, given)


def _walked(cells: Cells, name: str, arguments: Sequence[Argument]) -> Cell:
    """Answer where the engine errs, or would walk a million blanks; otherwise return None."""
    if name.startswith("COUNT"):
        values, tests = None, arguments
    elif name.endswith("S"):
        values, tests = arguments[0] if arguments else None, arguments[1:]
    else:
        values, tests = (arguments[2:] or arguments or [None])[0], arguments[:2]
    ranges = [each for each in tests[::2] if isinstance(each, Reference)]
    criteria = [c for c in tests[1::2] if not isinstance(c, list | Reference | Omitted)]
    if not (ranges and 2 * len(ranges) == 2 * len(criteria) == len(tests)):
        return None
    whole, used = ranges[0].area, [cells.used_part(each.area) for each in ranges]
    try:
        checks = list(map(meets, criteria))
    except Unsupported:
        # A criterion may be a date, which the engine reads.
        return None
    if used[0] == whole and all(map(_is_plain, criteria)):
        return None
    height, width = max(area.height for area in used), max(area.width for area in used)

    def read(source: Reference) -> list[Cell]:
        rows = as_rows(
            cells.read(Reference(source.sheet, Area.at(source.area.corner, height, width)))
        )
        return list(chain.from_iterable(rows))

    met = [map(check, read(each)) for check, each in zip(checks, ranges, strict=True)]
    selected = list(map(all, zip(*met, strict=False)))
    if name.startswith("COUNT"):
        unused = (whole.size - len(selected)) * all(check(None) for check in checks)
        return float(sum(selected) + unused)
    return (
        _total(name, list(compress(read(values), selected)))
        if isinstance(values, Reference)
        else None
    )


def _is_plain(criterion: Cell) -> bool:
    """The engine is far faster, and right for these."""
    if isinstance(criterion, str) and criterion.strip("<>=")[:1].isdigit():
        return not criterion.startswith("<>")
    symbol, wanted = split_criterion(criterion)
    return isinstance(criterion, float) or (
        not symbol and isinstance(wanted, str) and wanted.isalnum()
    )


def _total(name: str, selected: list[Cell]) -> Cell:
    if error := next((cell for cell in selected if isinstance(cell, CellError)), None):
        return error
    numbers = [cell for cell in selected if isinstance(cell, float)]
    if name.startswith("AVERAGE"):
        return (
            sum(numbers) / len(numbers)
            if numbers
            else CellError("#DIV/0!", f"{name} selects no number")
        )
    extremes = {"MAXIFS": max(numbers, default=0.0), "MINIFS": min(numbers, default=0.0)}
    return extremes.get(name, sum(numbers, 0.0))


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
