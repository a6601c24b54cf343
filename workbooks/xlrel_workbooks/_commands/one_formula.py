"""One formula, evaluated outside any workbook."""

import io

import xlsxwriter

from xlrel_udfs._for_workbooks import Cell, CellError, Grid, as_text
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._formulas.calculation import calculate
from xlrel_workbooks._formulas.values import UnknownFunction, Unsupported, as_rows
from xlrel_workbooks._recalculation.names import DATA_NAME
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package
from xlrel_workbooks._xlsx.text import every_digit


def evaluate(formula: str, data: Grid | None) -> Grid:
    """Return a formula's result as rows. The name `data` stands for the rows given."""
    blank = io.BytesIO()
    xlsxwriter.Workbook(blank, {"in_memory": True}).close()
    calculation = calculate(Book(Package(blank.getvalue(), "a blank workbook")))
    text = formula.strip().removeprefix("=")
    if not text.strip():
        raise Refusal("the formula is empty")
    try:
        return as_rows(calculation.evaluate(text, {DATA_NAME: data} if data else {}))
    except UnknownFunction as reason:
        return [[CellError("#NAME?", str(reason))]]
    except Unsupported as reason:
        raise Refusal(str(reason)) from None


def printed(cell: Cell) -> str:
    """Return a cell for a tab-separated line, with every digit of a number."""
    if isinstance(cell, float):
        return every_digit(cell)
    return " ".join(as_text(cell).replace("\t", " ").splitlines())
