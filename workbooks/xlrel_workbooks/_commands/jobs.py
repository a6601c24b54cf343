"""Making, recalculating and exporting one workbook, for the commands and for Python alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from xlrel_udfs._for_workbooks import Cell, Grid
from xlrel_workbooks._addin import install
from xlrel_workbooks._addin.calls import with_calls_to
from xlrel_workbooks._addin.register import register
from xlrel_workbooks._commands.overwriting import (
    check_replaceable,
    check_spares_data,
    is_copy_of,
    is_earlier_export,
)
from xlrel_workbooks._data.files import read_data_file
from xlrel_workbooks._data.sets import data_files
from xlrel_workbooks._data.sweeps import Import
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._exports.pdf import as_pdf
from xlrel_workbooks._exports.values_only import is_export, values_only
from xlrel_workbooks._files import read_file, replace_file
from xlrel_workbooks._recalculation.imports import store_sweeps
from xlrel_workbooks._recalculation.inputs import apply_inputs, set_values
from xlrel_workbooks._recalculation.names import named_values
from xlrel_workbooks._recalculation.recalc import Report, recalculate
from xlrel_workbooks._recalculation.tables import fill_table, table_named
from xlrel_workbooks._templates import TEMPLATES, build_template
from xlrel_workbooks._what_if.copies import what_if_copy
from xlrel_workbooks._xlsx.book import Book


@dataclass(frozen=True)
class Changes:
    """A data table, typed settings NAME=VALUE, choices ROLE=HEADER, and values by their names.

    `tables` are rows or files by the names of tables, and `sources` the files of `data`.
    `addin` is the path to which the calls are to be linked.
    """

    data: Grid | Import | None = None
    settings: Sequence[str] = ()
    columns: Sequence[str] = ()
    values: Mapping[str, Cell] = field(default_factory=dict)
    tables: Mapping[str, Grid | Path] = field(default_factory=dict)
    sources: Sequence[Path] = ()
    addin: str | None = None

    @property
    def files(self) -> list[Path]:
        """Return every file that these changes read."""
        tables = [*self.tables.values(), *self._named_files().values()]
        return data_files([*self.sources, *(own for own in tables if isinstance(own, Path))])

    def _named_files(self) -> dict[str, Path]:
        pairs = (setting.partition("=")[::2] for setting in self.settings)
        return {
            name.strip(): Path(text[1:]).expanduser()
            for name, text in pairs
            if text[:1] == "@" and text[1:]
        }

    def apply(self, book: Book) -> None:
        if any(vars(self).values()) and is_export(book):
            raise Refusal(
                f"{book.package.name} is an export, with no formulas to follow a change of inputs"
            )
        # In a single cell, a text that starts with @ is only a text.
        files = {
            name: path for name, path in self._named_files().items() if table_named(book, name)
        }
        settings = [own for own in self.settings if own.partition("=")[0].strip() not in files]
        if isinstance(self.data, Import):
            apply_inputs(book, None, settings, self.data.choices_left())
        else:
            apply_inputs(book, self.data, settings, self.columns)
        set_values(book, self.values)
        for name, rows in {**self.tables, **files}.items():
            grid = (
                read_data_file(rows, None, name.lower() == "limits")
                if isinstance(rows, Path)
                else rows
            )
            fill_table(book, name, grid)
        if isinstance(self.data, Import):
            store_sweeps(book, self.data)


def make(
    template: str, out: Path, changes: Changes, force: bool
) -> tuple[Book, Report, dict[str, str]]:
    """Write a template; the last result is the labels of its key results."""
    if template.lower() not in TEMPLATES:
        raise Refusal(f"there is no template {template}, only {', '.join(TEMPLATES)}")
    check_suffix(out, ".xlsx", ".xlsm")
    check_spares_data(out, changes.files)
    book, key_results = build_template(template.lower())
    changes.apply(book)
    report = recalculate(book)
    if out.suffix.lower() == ".xlsm":
        content = register(book)[0]
    else:
        addin = changes.addin or install.installed()
        content = (with_calls_to(book, addin) if addin else book).to_bytes()
    if not force:
        check_nothing_is_lost(
            out, content, "replace it with --force, or update it with xlrel recalc"
        )
    replace_file(out, content)
    return book, report, key_results


def update(
    path: Path, out: Path | None, changes: Changes, check: bool, force: bool = False
) -> tuple[Book, Report, Path | None]:
    """Recalculate a workbook; the last result is the file that was written, if any."""
    if not check:
        check_spares_data(out or path, changes.files)
    book = Book.open(path)
    if out and not force:
        check_replaceable(out, partial(is_copy_of, book), f"earlier copy of {path}")
    changes.apply(book)
    report = recalculate(book)
    has_changed = any(sheet.changed for sheet in book.sheets.values())
    if written := out or (path if (has_changed or changes.addin) and not check else None):
        linked = with_calls_to(book, changes.addin) if changes.addin else book
        replace_file(written, linked.to_bytes())
    return book, report, written


def write_export(
    path: Path, out: Path, force: bool = False, what_if: bool = False
) -> tuple[dict[str, Cell], Report]:
    """Export a workbook; the first result is the values of its named cells."""
    check_suffix(out, ".xlsx", *[".pdf"] * (not what_if))
    check_spares_data(out, [path], "formulas")
    if not force:
        check_replaceable(out, is_earlier_export, "earlier export")
    book = Book.open(path)
    report = recalculate(book)
    values = named_values(book)
    if what_if:
        content, hints = what_if_copy(book)
        report.hints.extend(hints)
    else:
        content = values_only(book, len(report.faults))
    replace_file(out, as_pdf(content, path.stem) if out.suffix.lower() == ".pdf" else content)
    return values, report


def check_suffix(path: Path, *suffixes: str) -> None:
    if path.suffix.lower() not in suffixes:
        raise Refusal(f"{path} must end in {' or '.join(suffixes)}")


def check_nothing_is_lost(path: Path, content: bytes, remedy: str) -> None:
    if path.is_file() and read_file(path) != content:
        raise Refusal(f"{path} exists: {remedy}")
