"""Changing a workbook's inputs: named cells and tables, and the range called `data`."""

from collections.abc import Mapping, Sequence

from xlrel_udfs._for_workbooks import Cell, Grid, number_in, shown, with_choices
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._formulas.operators import LONGEST_CELL_TEXT
from xlrel_workbooks._formulas.references import plain_range
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._recalculation.names import (
    CHOICES_NAME,
    DATA_NAME,
    input_values,
    limit_cells,
    named_range,
)
from xlrel_workbooks._xlsx.address import Area, Position, full_address
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Sheet
from xlrel_workbooks._xlsx.styles import style_kinds


def apply_inputs(
    book: Book, data: Grid | None, settings: Sequence[str], columns: Sequence[str] = ()
) -> None:
    """Put in a data table, choices ROLE=HEADER for it, and then settings NAME=VALUE."""
    if columns and (table := named_range(book, CHOICES_NAME)):
        _set_choices(table, columns)
    elif columns and data:
        data = with_choices(data, checked_choices(columns))
    elif columns:
        raise Refusal(f"{book.package.name} has no range {CHOICES_NAME}, so --column needs --data")
    if data:
        _set_data(book, data)
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise Refusal(f"--set takes NAME=VALUE, not {setting}")
        _set_cell(book, name.strip(), value, is_typed=True)


def checked_choices(columns: Sequence[str]) -> Sequence[str]:
    for choice in columns:
        if not all(part.strip() for part in choice.partition("=")):
            raise Refusal(f"--column takes ROLE=HEADER, not {choice}")
    return columns


def _set_choices(table: Reference, columns: Sequence[str]) -> None:
    """Replace the rows under the table's header."""
    (top, left), room = table.area.corner, table.area.height - 1
    if len(checked_choices(columns)) > room:
        raise Refusal(f"{CHOICES_NAME} has room for {room} choices, not {len(columns)}")
    for row, choice in enumerate([*columns, *[""] * (room - len(columns))], top + 1):
        for column, text in enumerate(choice.partition("=")[::2], left):
            store(table.sheet, (row, column), text.strip() or None)


def set_values(book: Book, values: Mapping[str, Cell]) -> None:
    """Text stays text, unless it spells a number for a cell that holds one."""
    for name, value in values.items():
        _set_cell(book, name, value, is_typed=False)


def _set_cell(book: Book, name: str, value: Cell, is_typed: bool) -> None:
    sheet, position = _input_cell(book, name)
    is_limit = any(own.sheet is sheet and own.area.holds(position) for own in limit_cells(book))
    if is_limit:
        drop_formats(book, Reference(sheet, Area.at(position)), "percent")
    is_for_number = is_typed or isinstance(sheet.values.get(position), float)
    if isinstance(value, str) and is_for_number and not (is_limit and "%" in value):
        value = _typed(value)
    store(sheet, position, value)


def drop_formats(book: Book, cells: Reference, kind: str) -> None:
    """A format left by an earlier value would change the meaning of a new one."""
    if styles := {number for number, own in style_kinds(book).items() if own == kind}:
        cells.sheet.drop_styles(cells.area, styles)


def _input_cell(book: Book, name: str) -> tuple[Sheet, Position]:
    target = named_range(book, name)
    if target is None:
        inputs = ", ".join(input_values(book))
        raise Refusal(
            f"{name} is not a named cell or a Sheet!A1 address of {book.package.name}"
            + (inputs and f"; its inputs are {inputs}")
        )
    if target.area.size > 1 and target.area not in target.sheet.merged:
        raise Refusal(f"{name} is a range of {target.area.size} cells: fill it with {name}=@FILE")
    if formula := _formula_in(target):
        raise Refusal(
            f"{name} is calculated by the formula in {formula}; --set changes inputs only"
        )
    for table in book.tables.values():
        if (
            table.sheet is target.sheet
            and table.header_rows
            and Area.at(table.area.corner, 1, table.area.width).overlap(target.area)
        ):
            raise Refusal(f"{name} is the header of an Excel table, which only Excel can rename")
    return target.sheet, target.area.corner


def _set_data(book: Book, grid: Grid) -> None:
    """Replace the contents of the range called `data`, which grows if it has to."""
    old = plain_range(book, book.definition(DATA_NAME) or "")
    if old is None:
        raise Refusal(
            f"{book.package.name} needs a plain range (not an Excel table) with the name "
            f"{DATA_NAME}"
        )
    sheet, needed = old.sheet, Area.at(old.area.corner, len(grid), len(grid[0]))
    if not needed.fits_sheet:
        raise Refusal(
            f"the data, {needed.height} rows by {needed.width} columns, do not fit a sheet"
        )
    new = old.area.joined(needed)
    if formula := _formula_in(Reference(sheet, new)):
        raise Refusal(f"the data would overwrite the formula in {formula}")
    if any(table.sheet is sheet and table.area.overlap(new) for table in book.tables.values()):
        raise Refusal(f"{DATA_NAME} overlaps an Excel table; convert the table to a range first")
    occupied = list(new.among(sheet.values))
    if outside := [position for position in occupied if not old.area.holds(position)]:
        raise Refusal(
            f"the data need {full_address(sheet.name, new)}, "
            f"but {sheet.address(min(outside))} is in the way"
        )
    drop_formats(book, Reference(sheet, new), "duration")
    for position in occupied:
        sheet.store(position, None)
    for position, cell in zip(needed.positions(), (c for row in grid for c in row), strict=True):
        store(sheet, position, cell)
    if new != old.area:
        book.redefine(DATA_NAME, full_address(sheet.name, new, "$"))


def store(sheet: Sheet, position: Position, cell: Cell) -> None:
    if isinstance(cell, str) and len(cell) > LONGEST_CELL_TEXT:
        raise Refusal(f"the text {shown(cell)} is too long for a cell")
    sheet.store(position, cell)


def _typed(text: str) -> Cell:
    """Return a number, a percentage, TRUE or FALSE, or else the text."""
    if (number := number_in(text)) is not None:
        return number
    return {"": None, "TRUE": True, "FALSE": False}.get(text.strip().upper(), text)


def _formula_in(target: Reference) -> str | None:
    sheet = target.sheet
    inside = (at for at, formula in sheet.formulas.items() if formula.area.overlap(target.area))
    return next(map(sheet.address, inside), None)
