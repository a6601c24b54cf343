"""A workbook with every function in it, calculated by Excel and compared with our own values."""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter
import xlwings

from xlrel_udfs._cells import Cell, as_cell, shown
from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._addin import install
from xlrel_workbooks._addin.doctor import Finding
from xlrel_workbooks._addin.register import register
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._eval import evaluate
from xlrel_workbooks._recalc import agree, recalculate
from xlrel_workbooks._xlsx.address import Area, Position
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package

_SHEET = "Test"
_UNCALCULATED = "not calculated"
# Row 1 holds 4, a blank and 100, and row 2 an error, for these to refer to.
_RULES = (
    '=MTTF(0,100,"A")',
    "=XLREL_WHY(A3)",
    '=MTTF(4,100,"D")',
    '=MTTF(A1,C1,"a",,0.7)',
    '=MTTF(A1,C1,"A",B1)',
    '=MTTF(A2,C1,"A")',
    '=MTTF(A1:C1,10,"B")',
    '=MTTF({1;2;0},{1,10},"C")',
    '=AF_ARRHENIUS(0.7,"328.15 K","257 °F")',
)


def self_test_book() -> tuple[Book, dict[Position, Cell]]:
    """Return the workbook with no results in it, and the results that it should give."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        page = workbook.add_worksheet(_SHEET)
        page.write_row("A1", [4, None, 100])
        page.write_formula("A2", "=1/0")
        row = 2
        for formula in (*_RULES, *(function.full_example for function in FUNCTIONS.values())):
            page.write_dynamic_array_formula(row, 0, row, 0, formula)
            row += len(evaluate(formula, None))
    book = Book(Package(content.getvalue(), "the self-test"))
    recalculate(book)
    book = Book(Package(book.to_bytes(), "the self-test"))
    sheet = book.sheets[_SHEET.lower()]
    expected = {at: sheet.values[at] for f in sheet.formulas.values() for at in f.area.positions()}
    # Results left in the file would pass even if Excel calculated nothing.
    for position in expected:
        sheet.store(position, _UNCALCULATED, calculated=True)
    return book, expected


def check_in_excel(folder: Path | None) -> list[Finding]:
    """Test a registered workbook, and a plain one with the add-in if that is installed."""
    if not install.is_windows():
        raise Refusal(f"--excel needs Excel for Windows. {install.WITHOUT_DESKTOP}")
    book, expected = self_test_book()
    addin = install.addin_path(folder)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        plain, registered = Path(scratch, "self-test.xlsx"), Path(scratch, "self-test.xlsm")
        plain.write_bytes(book.to_bytes())
        registered.write_bytes(register(book)[0])
        trials = {"a registered workbook": [registered]}
        if addin.exists():
            trials["the add-in"] = [addin, plain]
        return [found for what, files in trials.items() for found in _trial(what, files, expected)]


def _trial(what: str, files: list[Path], expected: dict[Position, Cell]) -> Iterator[Finding]:
    last = tuple(map(max, zip(*expected, strict=True)))
    try:
        # Excel that is started by a program loads no add-ins, so each trial is on its own.
        with xlwings.App(visible=False, add_book=False) as app:
            opened: Any = [app.books.open(str(file)) for file in files][-1]
            app.api.CalculateFull()
            rows = opened.sheets[_SHEET].range((1, 1), last).options(ndim=2, err_to_str=True).value
    except Exception as error:
        yield Finding(
            f"Excel could not run the self-test of {what}: {error}",
            "check that desktop Excel starts, and that no dialog of it is waiting",
        )
        return
    wrong = []
    for (row, column), value in expected.items():
        given = as_cell(rows[row - 1][column - 1])
        if not agree(given, as_cell(value)):
            wrong.append(f"{Area.at((row, column)).text()} is {shown(given)}, not {shown(value)}")
    if wrong:
        yield Finding(
            f"In Excel, {len(wrong)} of {len(expected)} cells of {what} differ: "
            f"{'; '.join(wrong[:5])}",
            "mend the problems above. #NAME? means that macros are blocked (File > Options > "
            "Trust Center). If nothing helps, report this output, and use xlrel recalc meanwhile",
        )
    else:
        yield Finding(f"In Excel, all {len(expected)} cells of {what} equal the headless values")
