"""An export has its final values, so it needs none of the room that a template keeps spare."""

import math
from collections import defaultdict
from collections.abc import Collection

from xlrel_udfs._for_workbooks import Cell
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Sheet

TIGHTEN_NAME = "tighten_exports"
ABSENT, NO_WARNING = "not in this model", "no warning"

_LINE_HEIGHT, _MARGIN = 14, 7
_NARROWEST_PARAGRAPH = 70
_TALLEST_ROW = 409


def tighten(book: Book, changing: Collection[tuple[Sheet, int]] = ()) -> None:
    """In a book that asks for it, hide rows that show nothing, and fit paragraphs to size.

    Rows that are still `changing` keep their room.
    """
    if (book.definition(TIGHTEN_NAME) or "").upper() == "TRUE":
        for sheet in book.sheets.values():
            if sheet.formulas:
                kept = {row for own, row in changing if own is sheet}
                _hide_spare_rows(sheet, kept)
                _fit_paragraphs(sheet, kept)


def _hide_spare_rows(sheet: Sheet, kept: set[int]) -> None:
    shown: dict[int, list[Cell]] = defaultdict(list)
    for (row, _), value in sheet.values.items():
        if value != "":
            shown[row].append(value)
    # The rows behind a chart have no cells at all.
    for row in {row for row, _ in sheet.cells()} - kept:
        if not shown[row] or ABSENT in shown[row] or NO_WARNING in shown[row]:
            sheet.set_row(row, hidden="1")


def _fit_paragraphs(sheet: Sheet, kept: set[int]) -> None:
    for area in sheet.merged:
        text, width = sheet.values.get(area.corner), sheet.width_of(area)
        is_paragraph = area.left == area.height == 1 and width >= _NARROWEST_PARAGRAPH
        is_final = area.corner in sheet.formulas and area.top not in kept
        if is_paragraph and is_final and isinstance(text, str):
            lines = sum(math.ceil(len(line) / width) for line in text.splitlines())
            height = min(_LINE_HEIGHT * lines + _MARGIN, _TALLEST_ROW)
            sheet.set_row(area.top, ht=str(height), customHeight="1")
