"""Which existing files a command may replace.

A data file never. Any other only with `force`, or if it is the same command's earlier output. That
is told from the file's own content, so that it holds for the outputs of earlier releases too.
"""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from xlrel_workbooks._addin.settings import WORKBOOK_SETTINGS
from xlrel_workbooks._commands.compare import TITLE as COMPARISON_TITLE
from xlrel_workbooks._errors import FINE, HAS_ERRORS, NOTHING_DONE, Refusal
from xlrel_workbooks._exports.pdf import printed_text
from xlrel_workbooks._exports.values_only import STAMP_IN_PRINT, is_export, is_stamped
from xlrel_workbooks._files import read_file
from xlrel_workbooks._xlsx.book import Book

SUMMARY_HEADER = ("workbook", "status")
STATES = {FINE: "fine", HAS_ERRORS: "has errors", NOTHING_DONE: "refused"}


def check_spares_data(out: Path, sources: Iterable[Path], loss: str = "data") -> None:
    """Refuse a file that the command reads, under any spelling of its path and through any link."""
    for source in sources:
        with suppress(OSError):
            if out.samefile(source):
                raise Refusal(f"{out} is read here, and would lose its {loss}: choose another name")


def check_replaceable(out: Path, is_earlier: Callable[[Path], bool], role: str) -> None:
    if not out.is_file() or not out.stat().st_size:
        return
    with suppress(Refusal, csv.Error):
        if is_earlier(out):
            return
    loss = "formulas and data" if out.suffix.lower() in (".xlsx", ".xlsm") else "contents"
    raise Refusal(
        f"{out} exists, is no {role}, and would lose its {loss}: choose another name, or replace "
        "it with --force"
    )


def is_earlier_export(path: Path) -> bool:
    if path.suffix.lower() == ".pdf":
        return any(map(STAMP_IN_PRINT.search, printed_text(read_file(path))))
    book = Book.open(path)
    # A what-if copy that somebody has saved holds their inputs.
    is_as_made = book.described("modified") == book.described("created")
    return is_export(book) or (is_stamped(book) and is_as_made)


def is_earlier_summary(path: Path) -> bool:
    if path.suffix.lower() == ".csv":
        header, *rows = csv.reader(
            io.StringIO(read_file(path).decode("utf-8-sig", "replace") + "\n")
        )
        return tuple(header[:2]) == SUMMARY_HEADER and all(
            "".join(row[1:2]) in STATES.values() for row in rows if row
        )
    sheets = list(Book.open(path).sheets.values())
    values, formulas = sheets[0].values, sheets[0].formulas.values()
    return (
        [sheet.name for sheet in sheets] == ["Summary"]
        and (values.get((1, 1)), values.get((1, 2))) == SUMMARY_HEADER
        and all(formula.text.startswith("#") for formula in formulas)
    )


def is_earlier_comparison(path: Path) -> bool:
    if path.suffix.lower() == ".pdf":
        return any(re.match(r"What\s*changed", text) for text in printed_text(read_file(path)))
    book = Book.open(path)
    return (book.described("creator"), book.described("title")) == ("xlrel", COMPARISON_TITLE)


def is_earlier_bundle(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as bundle:
        return any(name.endswith("Install.cmd") for name in bundle.namelist())


def is_copy_of(book: Book, path: Path) -> bool:
    """Tell whether a file is this workbook with other inputs, and nobody has saved it since.

    A program that saves a workbook dates it, and xlrel never does.
    """
    other = Book.open(path)
    if is_export(other) != is_export(book) or other.described("modified") > book.described(
        "modified"
    ):
        return False
    if other.described("creator") == book.described("creator") == "xlrel":
        # A template keeps its title from release to release, and not its formulas.
        return other.described("title") == book.described("title")
    (sheets, formulas), (other_sheets, other_formulas) = map(_outline, (book, other))
    if not other_formulas:
        return other.described("created") == book.described("created") and _values(
            other
        ) == _values(book)
    return other_sheets <= sheets and len(other_formulas & formulas) > len(other_formulas) / 2


def _outline(book: Book) -> tuple[set[str], set[str]]:
    formulas = (own for sheet in book.sheets.values() for own in sheet.formulas.values())
    texts = {re.sub(r"\[\d+\]!", "", formula.text) for formula in formulas}
    return book.sheets.keys() - {WORKBOOK_SETTINGS}, texts


def _values(book: Book) -> list[object]:
    return [sheet.values for key, sheet in book.sheets.items() if key != WORKBOOK_SETTINGS]
