"""A workbook's named cells and ranges."""

from collections.abc import Iterator

from xlrel_udfs._for_workbooks import Cell
from xlrel_workbooks._formulas.references import plain_range
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._xlsx.book import Book

DATA_NAME, CHOICES_NAME = "data", "column_choices"


def named_range(book: Book, name: str) -> Reference | None:
    """Find a name or a `Sheet!A1`. A name that would be a cell address ends in `_`, as `t50_`."""
    sheet_name, _, local = name.rpartition("!")
    sheet = book.sheets.get(
        sheet_name.removeprefix("'").removesuffix("'").replace("''", "'").casefold()
    )
    if sheet_name and sheet is None:
        return None
    definition = book.definition(local, sheet) or book.definition(f"{local}_", sheet)
    return plain_range(book, definition or name)


def named_values(book: Book) -> dict[str, Cell]:
    """Return the value of each named single cell."""
    return {name: cell.sheet.values.get(cell.area.corner) for name, cell in _single_cells(book)}


def input_values(book: Book) -> dict[str, Cell]:
    """Return the value of each named single cell that no formula fills."""
    calculated = {sheet: sheet.calculated() for sheet in book.sheets.values()}
    return {
        name: cell.sheet.values.get(cell.area.corner)
        for name, cell in _single_cells(book)
        if cell.area.corner not in calculated[cell.sheet]
    }


def _single_cells(book: Book) -> Iterator[tuple[str, Reference]]:
    for name in book.names():
        if (cell := named_range(book, name)) and cell.area.size == 1:
            yield name.removesuffix("_"), cell


def is_template(book: Book) -> bool:
    return book.described("creator") == "xlrel" or book.definition("inputs_given") is not None


def limit_cells(book: Book) -> list[Reference]:
    """Return a template's cells for failure limits, in which 20% is not 0.2."""
    found = (book.definition(name) and named_range(book, name) for name in ("threshold", "limits"))
    return [own for own in found if own] if is_template(book) else []
