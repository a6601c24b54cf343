"""Putting imported sweeps into a workbook."""

from xlrel_udfs._for_workbooks import as_text
from xlrel_workbooks._data.sweeps import Import
from xlrel_workbooks._recalculation.inputs import apply_inputs, set_values
from xlrel_workbooks._recalculation.names import is_template, named_range
from xlrel_workbooks._xlsx.book import Book

USUAL_LIMIT = "threshold +20%"


def store_sweeps(book: Book, imported: Import) -> None:
    """A template gets the parameters that its inputs ask for; any other workbook, the points."""
    if not is_template(book):
        apply_inputs(book, imported.points(), ())
        return
    limits = [*_texts(book, "threshold"), *_texts(book, "limits")]
    heats = [f"heat at {cell}" for cell in _texts(book, "use_heat")]
    wanted = [*limits, *heats, *_texts(book, "further_readings")]
    draws_sweeps = book.definition("shown_unit") is not None
    apply_inputs(book, imported.parameters(wanted, draws_sweeps), ())
    if named_range(book, "limits") and set(limits) <= {"column", "limit"}:
        set_values(book, {"threshold": USUAL_LIMIT})


def _texts(book: Book, name: str) -> list[str]:
    if not (book.definition(name) and (cells := named_range(book, name))):
        return []
    return [as_text(cells.sheet.values[at]) for at in cells.area.among(cells.sheet.values)]
