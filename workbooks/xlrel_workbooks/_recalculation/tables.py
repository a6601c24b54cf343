"""Filling a workbook's named table of inputs with rows from elsewhere."""

import re

from xlrel_udfs._for_workbooks import Cell, Grid, as_text, places_among
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._formulas.calculation import value_of
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._recalculation.inputs import apply_inputs, store
from xlrel_workbooks._recalculation.names import DATA_NAME, is_template, named_range
from xlrel_workbooks._xlsx.address import Area, Position, full_address
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Kind, Sheet


def table_named(book: Book, name: str) -> Reference | None:
    """Return a range of several cells. A template's `profile` stands for its `profile_cells`."""
    behind = re.fullmatch(r'IF\(COUNT\((\w+)\),\1,""\)', book.definition(name) or "")
    found = named_range(book, behind[1] if behind else name)
    return found if found and found.area.size > 1 and found.area not in found.sheet.merged else None


def fill_table(book: Book, name: str, grid: Grid) -> None:
    """Replace a table's rows. Where both have a header, columns go under their like."""
    if name.casefold() == DATA_NAME:
        apply_inputs(book, grid, ())
        return
    if (table := table_named(book, name)) is None:
        raise Refusal(f"{name} is no named table of {book.package.name}")
    sheet, area = table.sheet, _without_results(table)
    filled = [column for column in zip(*grid, strict=True) if set(column) != {None}]
    rows = [list(row) for row in zip(*filled, strict=True) if set(row) != {None}]
    header = rows.pop(0) if rows and _is_header(rows[0]) else []
    # The header is the range's own first row, or else stands above it.
    top = Area.at(area.corner, 1, area.width)
    is_inside = bool(titles := _titles(book, sheet, top))
    if not is_inside and area.top > 1:
        titles = _titles(book, sheet, top := Area.at((area.top - 1, area.left), 1, area.width))
    places = list(range(len(filled)))
    if header and titles:
        given, are_free = (
            list(map(as_text, header)),
            [at in sheet.formulas for at in top.positions()],
        )
        if not (places := places_among(given, titles, are_free)):
            raise Refusal(f"the columns of {name} are {', '.join(titles)}; not {', '.join(given)}")
    elif header:
        rows.insert(0, header)
    if len(rows) > (room := area.height - is_inside) or len(places) > area.width:
        where = full_address(sheet.name, area)
        raise Refusal(f"{name} has room for {room} rows of {area.width} cells: widen {where}")
    new: dict[Position, Cell] = {
        at: None for at in area.positions() if not top.holds(at) or not is_inside
    }
    # The file's own titles go with its columns, since they may name other units.
    for number, row in enumerate([header] * is_inside + rows, area.top):
        new |= {(number, area.left + at): cell for at, cell in zip(places, row, strict=False)}
    for at, formula in list(sheet.formulas.items()):
        if any(map(new.__contains__, formula.area.positions())):
            # The examples in a template's tinted cells may be formulas.
            if formula.kind is not Kind.PLAIN or not is_template(book):
                raise Refusal(f"{name} would overwrite the formula in {sheet.address(at)}")
            book.remove_formula(sheet, at)
    for at, cell in new.items():
        store(sheet, at, cell)


def _without_results(table: Reference) -> Area:
    """Leave out the last columns, where every row has a formula."""
    (top, left), right = table.area.corner, table.area.right
    while right > left and all(
        (row, right) in table.sheet.formulas for row in range(top, table.area.bottom + 1)
    ):
        right -= 1
    return Area(top, left, table.area.bottom, right)


def _titles(book: Book, sheet: Sheet, row: Area) -> list[str]:
    """Some titles follow other inputs, which may just have been changed."""
    cells = [value_of(book, sheet, at) for at in row.positions()]
    return list(map(as_text, cells)) if _is_header(cells) else []


def _is_header(row: list[Cell]) -> bool:
    return all(isinstance(cell, str) and not re.match(r"[-+<>=\s]*\d", cell) for cell in row)
