"""The cases in which formualizer's functions differ from Excel's: mended, or else refused."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from xlrel_udfs._cells import Cell, CellError, Grid, as_grid, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_workbooks._formulas.cells import Cells
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.number_formats import format_number, is_date_format
from xlrel_workbooks._formulas.values import (
    Data,
    Omitted,
    Reference,
    Unsupported,
    as_rows,
    check_size,
    to_text,
)
from xlrel_workbooks._xlsx.address import Area


def corrected_call(
    library: Library, cells: Cells, name: str, arguments: Sequence[Argument]
) -> Data:
    if (mend := _MENDS.get(name)) and (result := mend(library, cells, name, arguments)) is not None:
        return result
    return library.call(name, arguments)


def _single(argument: Argument) -> Cell:
    return None if isinstance(argument, list | Reference | Omitted) else argument


def _rows(cells: Cells, argument: Argument) -> Grid:
    if isinstance(argument, Reference):
        return as_rows(cells.read(argument))
    return as_rows(None if isinstance(argument, Omitted) else argument)


def _text(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    if len(arguments) != 2 or is_date_format(pattern := to_text(_single(arguments[1]))):
        return None
    value = _single(arguments[0])
    number = number_in(value) if isinstance(value, str) else 0.0 if value is None else value
    if pattern == "@" or not isinstance(number, float):
        return to_text(value)
    if (text := format_number(number, pattern)) is None:
        raise Unsupported(f'xlrel does not know the format "{pattern}" in TEXT')
    return text


def _subtotal(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> None:
    """These functions skip hidden rows and each other, of which the engine knows nothing."""
    for argument in arguments[1:]:
        if isinstance(argument, Reference):
            sheet, area = argument.sheet, argument.area
            texts = (f.text.upper() for at, f in sheet.formulas.items() if area.holds(at))
            if any(area.top <= row <= area.bottom for row in sheet.hidden_rows) or any(
                "SUBTOTAL(" in text or "AGGREGATE(" in text for text in texts
            ):
                raise Unsupported(f"{name} covers hidden rows or other subtotals")


def _selected_error(
    library: Library, cells: Cells, name: str, arguments: Sequence[Argument]
) -> Data:
    """The engine skips an error among the cells that SUMIF and its kin select."""
    if len(arguments) < 3:
        return None
    values, tests = (
        (arguments[0], arguments[1:]) if name.endswith("S") else (arguments[2], arguments[:2])
    )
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
        if library.call("COUNTIFS", alongside):
            return cells.values[values.sheet][row, column]
    return None


def _on_a_step(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """0.3 is a multiple of 0.1 in Excel, though not in binary."""
    number, step = (*map(_single, arguments), None, None)[:2]
    if not (isinstance(number, float) and isinstance(step, float) and step > 0):
        return None
    return number if float(f"{number / step:.15g}").is_integer() else None


def _matrix(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    grids = [_rows(cells, argument) for argument in arguments]
    for cell in (cell for grid in grids for row in grid for cell in row):
        if not isinstance(cell, float):
            return cell if isinstance(cell, CellError) else wrong_value(f"{name} needs numbers")
    try:
        with np.errstate(all="ignore"):
            return as_grid(_MATRIX_FUNCTIONS[name](*map(np.array, grids)))
    except (TypeError, ValueError) as error:
        singular = "Singular" in str(error)
        return CellError("#NUM!" if singular else "#VALUE!", f"{name} does not fit its matrix")


def _not_too_large(
    library: Library, cells: Cells, name: str, arguments: Sequence[Argument]
) -> None:
    """The engine would build the array before its size could be checked."""
    sizes = [_rows(cells, argument)[0][0] for argument in arguments[name == "EXPAND" :][:2]]
    check_size(math.prod(int(abs(size)) for size in sizes if isinstance(size, float)), 1)


_MATRIX_FUNCTIONS: dict[str, Callable[..., object]] = {
    "MMULT": lambda left, right: left @ right,
    "MINVERSE": np.linalg.inv,
    "MDETERM": np.linalg.det,
}
_MENDS: dict[str, Callable[[Library, Cells, str, Sequence[Argument]], Data]] = {
    "TEXT": _text,
    **dict.fromkeys(("SEQUENCE", "EXPAND"), _not_too_large),
    **dict.fromkeys(("SUBTOTAL", "AGGREGATE"), _subtotal),
    **dict.fromkeys(
        ("SUMIF", "SUMIFS", "AVERAGEIF", "AVERAGEIFS", "MAXIFS", "MINIFS"), _selected_error
    ),
    **dict.fromkeys(
        ("FLOOR", "FLOOR.MATH", "FLOOR.PRECISE", "CEILING", "CEILING.MATH", "CEILING.PRECISE"),
        _on_a_step,
    ),
    **dict.fromkeys(_MATRIX_FUNCTIONS, _matrix),
}
"""Each gives the result, or None to let the engine answer."""
