"""The cases in which formualizer's functions differ from Excel's: mended, or else refused."""

from collections.abc import Sequence

from xlrel_udfs._cells import Cell, CellError
from xlrel_udfs._numerals import number_in
from xlrel_workbooks._formulas.cells import Cells
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.number_formats import format_number, is_date_format
from xlrel_workbooks._formulas.operators import sort_key
from xlrel_workbooks._formulas.values import (
    Data,
    Omitted,
    Reference,
    Unsupported,
    as_rows,
    to_integer,
    to_text,
)


def corrected_call(
    library: Library, cells: Cells, name: str, arguments: Sequence[Argument]
) -> Data:
    if name == "TEXT" and len(arguments) == 2:
        value, pattern = map(_single, arguments)
        if not is_date_format(to_text(pattern)):
            return _text(value, to_text(pattern))
    if name in ("SUBTOTAL", "AGGREGATE"):
        _check_plain_rows(name, arguments)
    result = library.call(name, arguments)
    if (
        isinstance(result, CellError)
        and result.code == "#N/A"
        and _is_sorted_lookup(name, arguments)
    ):
        return _sorted_lookup(cells, name, arguments) or result
    return result


def _single(argument: Argument) -> Cell:
    return None if isinstance(argument, list | Reference | Omitted) else argument


def _text(value: Cell, pattern: str) -> str:
    number = number_in(value) if isinstance(value, str) else 0.0 if value is None else value
    if pattern == "@" or not isinstance(number, float):
        return to_text(value)
    if (text := format_number(number, pattern)) is None:
        raise Unsupported(f'xlrel does not know the format "{pattern}" in TEXT')
    return text


def _check_plain_rows(name: str, arguments: Sequence[Argument]) -> None:
    """These functions skip hidden rows and each other, of which the engine knows nothing."""
    for argument in arguments[1:]:
        if isinstance(argument, Reference):
            sheet, area = argument.sheet, argument.area
            texts = (f.text.upper() for at, f in sheet.formulas.items() if area.holds(at))
            if any(area.top <= row <= area.bottom for row in sheet.hidden_rows) or any(
                "SUBTOTAL(" in text or "AGGREGATE(" in text for text in texts
            ):
                raise Unsupported(f"{name} covers hidden rows or other subtotals")


def _is_sorted_lookup(name: str, arguments: Sequence[Argument]) -> bool:
    if name == "MATCH":
        return len(arguments) == 2 or (len(arguments) == 3 and arguments[2] == 1)
    by_table = name in ("VLOOKUP", "HLOOKUP")
    return by_table and (len(arguments) == 3 or (len(arguments) == 4 and arguments[3] == 1))


def _sorted_lookup(cells: Cells, name: str, arguments: Sequence[Argument]) -> Data:
    """Find the last key not above the wanted one. The engine gives up on keys of mixed kinds."""
    wanted, source = _single(arguments[0]), arguments[1]
    if wanted is None or isinstance(wanted, CellError) or isinstance(source, Omitted):
        return None
    rows = as_rows(cells.read(source) if isinstance(source, Reference) else source)
    if name == "HLOOKUP" or (name == "MATCH" and len(rows) == 1):
        rows = [list(column) for column in zip(*rows, strict=True)]
    alike = {
        index: sort_key(key)
        for index, (key, *_) in enumerate(rows)
        if isinstance(key, float | str | bool) and type(key) is type(wanted)
    }
    keys = list(alike.values())
    below = [index for index, key in alike.items() if key <= sort_key(wanted)]
    if not below or (name == "MATCH" and len(rows[0]) > 1):
        return None
    if len(below) < len(keys) and keys != sorted(keys):
        raise Unsupported(f"{name} searches unsorted values as if they were sorted")
    if name == "MATCH":
        return below[-1] + 1.0
    column = to_integer(_single(arguments[2]))
    return [[rows[below[-1]][column - 1]]] if 1 <= column <= len(rows[0]) else None
