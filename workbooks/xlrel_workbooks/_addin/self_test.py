"""A workbook with every function in it, calculated by Excel and compared with our own values."""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlsxwriter
import xlwings

from xlrel_udfs._for_workbooks import FUNCTIONS, Cell, as_cell, shown
from xlrel_workbooks._addin import install
from xlrel_workbooks._addin.calls import with_calls_to
from xlrel_workbooks._addin.doctor import Finding
from xlrel_workbooks._addin.register import register
from xlrel_workbooks._commands.one_formula import evaluate
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._formulas.agreement import agree_in_any_locale
from xlrel_workbooks._recalculation.recalc import recalculate
from xlrel_workbooks._templates import build_template
from xlrel_workbooks._xlsx.address import Area, Position
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package

_Results = dict[str, dict[Position, Cell]]

_SHEET = "Test"
_AS_THE_TRUST_CENTER_SAYS, _AUTO_OPEN = 2, 1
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


def self_test_book() -> tuple[Book, _Results]:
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
    return _emptied(Book(Package(content.getvalue(), "the self-test")))


def _emptied(book: Book) -> tuple[Book, _Results]:
    recalculate(book)
    book = Book(Package(book.to_bytes(), "the self-test"))
    expected = {}
    for sheet in book.sheets.values():
        if positions := sheet.calculated():
            expected[sheet.name] = {at: sheet.values.get(at) for at in sorted(positions)}
        # Results left in the file would pass even if Excel calculated nothing.
        for position in positions:
            sheet.store(position, _UNCALCULATED, calculated=True)
    return book, expected


def check_in_excel(folder: Path | None) -> list[Finding]:
    """Test a registered workbook, and plain ones with the add-in if that is installed."""
    if not install.is_windows():
        raise Refusal(f"--excel needs Excel for Windows. {install.WITHOUT_DESKTOP}")
    book, expected = self_test_book()
    addin = install.addin_path(folder)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        plain, registered = Path(scratch, "self-test.xlsx"), Path(scratch, "self-test.xlsm")
        content = book.to_bytes()
        registered.write_bytes(register(book)[0])
        plain.write_bytes(_linked(content, addin))
        findings = [*_trial("a registered workbook", None, registered, expected)]
        if addin.exists():
            review, figures = _emptied(build_template("review")[0])
            template = Path(scratch, "review.xlsx")
            template.write_bytes(_linked(review.to_bytes(), addin))
            findings += _trial("the add-in", addin, plain, expected)
            findings += _trial("a template with the add-in", addin, template, figures)
        return findings


def _linked(content: bytes, addin: Path) -> bytes:
    return with_calls_to(Book(Package(content, "the self-test")), str(addin.absolute())).to_bytes()


def _calculated(addin: Path | None, book: Path, expected: _Results) -> dict[str, Any]:
    # Excel that is started by a program loads no add-ins, allows all macros and runs no Auto_Open.
    with xlwings.App(visible=False, add_book=False) as app:
        if addin:
            app.api.AutomationSecurity = _AS_THE_TRUST_CENTER_SAYS
            app.books.open(str(addin)).api.RunAutoMacros(_AUTO_OPEN)
        opened: Any = app.books.open(str(book))
        if not addin:
            opened.api.RunAutoMacros(_AUTO_OPEN)
        app.api.CalculateFull()
        return {
            name: opened.sheets[name]
            .range((1, 1), tuple(map(max, zip(*cells, strict=True))))
            .options(ndim=2, err_to_str=True)
            .value
            for name, cells in expected.items()
        }


def _trial(what: str, addin: Path | None, book: Path, expected: _Results) -> Iterator[Finding]:
    try:
        sheets = _calculated(addin, book, expected)
    except Exception as error:
        yield Finding(
            f"Excel could not run the self-test of {what}: {error}",
            "check that desktop Excel starts, and that no dialog of it is waiting",
        )
        return
    wrong, total = [], sum(map(len, expected.values()))
    for name, cells in expected.items():
        for (row, column), value in cells.items():
            given = as_cell(sheets[name][row - 1][column - 1])
            if not agree_in_any_locale(given, as_cell(value)):
                at = f"{name}!{Area.at((row, column)).text()}"
                wrong.append(f"{at} is {shown(given)}, not {shown(value)}")
    if wrong:
        yield Finding(
            f"In Excel, {len(wrong)} of {total} cells of {what} differ: {'; '.join(wrong[:5])}",
            "mend the problems above. #NAME? means that macros are blocked (File > Options > "
            "Trust Center). If nothing helps, report this output, and use xlrel recalc meanwhile",
        )
    else:
        yield Finding(f"In Excel, all {total} cells of {what} equal the headless values")
