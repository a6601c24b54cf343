"""Recalculation against the answers that Excel stored, with those answers taken out first."""

import math
import re

from xlrel_udfs._cells import CellError
from xlrel_workbooks._formulas.calculation import calculate
from xlrel_workbooks._xlsx.book import Book

_OF_THE_MOMENT = re.compile(r"\b(NOW|TODAY)\(", re.IGNORECASE)


def same(ours, excels, relative):
    if isinstance(ours, float) and isinstance(excels, float):
        return math.isclose(ours, excels, rel_tol=relative)
    if isinstance(ours, CellError) and isinstance(excels, CellError):
        return ours.code == excels.code
    return type(ours) is type(excels) and ours == excels


def compare(path, relative=1e-6):
    """Return the numbers of right and of unanswered cells, and the wrong ones."""
    book, answers = Book.open(path), {}
    for sheet in book.sheets.values():
        for position in sheet.calculated():
            answers[sheet, position] = sheet.values.pop(position, None)
    calculation = calculate(book)
    right, left_alone, wrong = 0, 0, []
    for sheet in book.sheets.values():
        for anchor, formula in sheet.formulas.items():
            for position in formula.area.positions():
                excels, ours = (
                    answers[sheet, position],
                    calculation.cells.values[sheet].get(position),
                )
                if (sheet, anchor) in calculation.kept or _OF_THE_MOMENT.search(formula.text):
                    left_alone += 1
                elif same(ours, excels, relative) or (excels is None and ours in ("", None)):
                    right += 1
                else:
                    wrong.append((sheet, position, formula, ours, excels))
    return right, left_alone, wrong
