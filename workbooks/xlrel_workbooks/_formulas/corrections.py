"""The cases in which formualizer's functions differ from Excel's: mended, or else refused."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain, pairwise

import numpy as np

from xlrel_udfs._cells import Cell, CellError, Grid, as_grid, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_workbooks._formulas.cells import Cells
from xlrel_workbooks._formulas.coercions import coerced
from xlrel_workbooks._formulas.criteria import WITH_CRITERIA, by_criteria
from xlrel_workbooks._formulas.distributions import DISTRIBUTIONS, distribution
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.number_formats import format_number, is_date_format
from xlrel_workbooks._formulas.operators import BINARY
from xlrel_workbooks._formulas.rounding import TO_A_STEP, to_a_step
from xlrel_workbooks._formulas.values import (
    Data,
    Omitted,
    Reference,
    Unsupported,
    as_rows,
    check_size,
    to_number,
    to_text,
)

_DAY_OR_MONTH_FIRST = re.compile(r"\s*(0?[1-9]|1[012])([-/.])(?!0?\1\b)(0?[1-9]|1[012])\2\d")


def corrected_call(
    library: Library, cells: Cells, name: str, arguments: Sequence[Argument]
) -> Data:
    try:
        arguments = coerced(name, arguments)
        result = mend(library, cells, name, arguments) if (mend := _MENDS.get(name)) else None
    except CellError as error:
        return error.with_traceback(None)
    return library.call(name, arguments) if result is None else result


def _single(argument: Argument) -> Cell:
    return None if isinstance(argument, list | Reference | Omitted) else argument


def _singles(arguments: Sequence[Argument]) -> list[Cell | Omitted]:
    return [a if isinstance(a, Omitted) else _single(a) for a in arguments]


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


def _to_a_step(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    return to_a_step(name, _singles(arguments))


def _whole_part(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """4.35 * 100 is 435."""
    return to_a_step("FLOOR.PRECISE", [_single(arguments[0])]) if len(arguments) == 1 else None


def _power(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    return BINARY["^"](*map(_single, arguments)) if len(arguments) == 2 else None


def _numbers(cells: Cells, arguments: Sequence[Argument]) -> list[float]:
    given = [cell for argument in arguments for row in _rows(cells, argument) for cell in row]
    if error := next((cell for cell in given if isinstance(cell, CellError)), None):
        raise error
    return [cell for cell in given if isinstance(cell, float)]


def _frequency(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """The counts come in the order of the bins, sorted or not."""
    if len(arguments) != 2 or not (bins := _numbers(cells, arguments[1:])):
        return None
    places = [*sorted(range(len(bins)), key=bins.__getitem__), len(bins)]
    counts = Counter(np.take(places, np.searchsorted(sorted(bins), _numbers(cells, arguments[:1]))))
    return [[float(counts[place])] for place in range(len(places))]


def _modes(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """They come in the order in which they first appear."""
    counts = Counter(_numbers(cells, arguments))
    if (most := max(counts.values(), default=0)) < 2:
        return None
    return [[number] for number, count in counts.items() if count == most]


def _sum_product(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """The engine takes texts and TRUE for numbers, and stretches arrays of unequal size."""
    grids = [_rows(cells, argument) for argument in arguments]
    if len({(len(grid), len(grid[0])) for grid in grids}) != 1:
        return wrong_value("the arrays of SUMPRODUCT differ in size")
    total = 0.0
    for factors in zip(*map(chain.from_iterable, grids), strict=True):
        if error := next((cell for cell in factors if isinstance(cell, CellError)), None):
            return error
        total += math.prod(cell if isinstance(cell, float) else 0.0 for cell in factors)
    return total if math.isfinite(total) else None


def _in_pairs(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """The engine closes the gaps in each range by itself, which breaks the pairs."""
    if len(arguments) < 2 or (name.endswith("TEST") and _rows(cells, arguments[-1]) != [[1.0]]):
        return None
    first, second = (list(chain.from_iterable(_rows(cells, a))) for a in arguments[:2])
    if len(first) != len(second):
        return CellError("#N/A", f"the ranges of {name} differ in size")
    if error := next((cell for cell in first + second if isinstance(cell, CellError)), None):
        return error
    pairs = [pair for pair in zip(first, second, strict=True) if set(map(type, pair)) == {float}]
    if not pairs:
        return CellError("#DIV/0!", f"{name} has no pair of numbers")
    return library.call(
        name, [*([list(side)] for side in zip(*pairs, strict=True)), *arguments[2:]]
    )


def _not_tiny(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> None:
    """Here the engine takes numbers within 1e-12 of each other as equal."""
    given = (cell for a in arguments[:2] for row in _rows(cells, a) for cell in row)
    numbers = sorted({0.0} | {cell for cell in given if isinstance(cell, float)})
    if any(high - low < 1e-11 for low, high in pairwise(numbers)):
        raise Unsupported(f"xlrel cannot tell numbers so close together apart in {name}")


def _partly_known(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """Excel knows more units, and more ways to write a number, than the engine."""
    if name != "CONVERT" and arguments and _DAY_OR_MONTH_FIRST.match(str(_single(arguments[0]))):
        raise Unsupported(f"Excel reads the date in {name} by its regional settings")
    result = library.call(name, arguments)
    if isinstance(result, CellError) and not any(isinstance(a, CellError) for a in arguments):
        if name == "CONVERT":
            raise Unsupported("xlrel does not know these units in CONVERT")
        if arguments and name == "VALUE":
            return to_number(_single(arguments[0]))
        if arguments and any(map(str.isdigit, to_text(_single(arguments[0])))):
            raise Unsupported(f"xlrel cannot read this text in {name}")
    return result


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


def _from_scipy(library: Library, cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    return distribution(name, _singles(arguments))


def _not_too_large(
    library: Library, cells: Cells, name: str, arguments: Sequence[Argument]
) -> None:
    """The engine would build the array before its size could be checked."""
    sizes = [
        _rows(cells, argument)[0][0]
        for argument in (arguments[1:3] if name == "EXPAND" else arguments[:2])
    ]
    check_size(math.prod(int(abs(size)) for size in sizes if isinstance(size, float)), 1)


_MATRIX_FUNCTIONS: dict[str, Callable[..., object]] = {
    "MMULT": lambda left, right: left @ right,
    "MINVERSE": np.linalg.inv,
    "MDETERM": np.linalg.det,
}
_MENDS: dict[str, Callable[[Library, Cells, str, Sequence[Argument]], Data]] = {
    "TEXT": _text,
    **dict.fromkeys(DISTRIBUTIONS, _from_scipy),
    **dict.fromkeys(("SEQUENCE", "EXPAND"), _not_too_large),
    **dict.fromkeys(("SUBTOTAL", "AGGREGATE"), _subtotal),
    **dict.fromkeys(WITH_CRITERIA, by_criteria),
    **dict.fromkeys(("SUMX2MY2", "SUMX2PY2", "SUMXMY2", "TTEST", "T.TEST"), _in_pairs),
    **dict.fromkeys(("PERCENTRANK", "PERCENTRANK.INC", "PERCENTRANK.EXC", "DELTA"), _not_tiny),
    **dict.fromkeys(("CONVERT", "VALUE", "NUMBERVALUE", "DATEVALUE", "TIMEVALUE"), _partly_known),
    "SUMPRODUCT": _sum_product,
    "INT": _whole_part,
    "POWER": _power,
    "FREQUENCY": _frequency,
    "MODE.MULT": _modes,
    **dict.fromkeys(TO_A_STEP, _to_a_step),
    **dict.fromkeys(_MATRIX_FUNCTIONS, _matrix),
}
"""Each gives the result, or None to let the engine answer."""
