"""Recalculating many workbooks, on all cores, and a summary of their results."""

import csv
import io
import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path

import xlsxwriter

from xlrel_udfs._cells import Cell, CellError, Grid
from xlrel_workbooks._errors import FINE, HAS_ERRORS, NOTHING_DONE, describe
from xlrel_workbooks._eval import printed
from xlrel_workbooks._files import replace_file
from xlrel_workbooks._inputs import apply_inputs, named_values
from xlrel_workbooks._recalc import recalculate
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import spelled

_STATES = {FINE: "fine", HAS_ERRORS: "has errors", NOTHING_DONE: "refused"}


@dataclass(frozen=True)
class Outcome:
    path: Path
    status: int
    headline: str
    details: list[str] = field(default_factory=list)
    results: dict[str, Cell] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """What to do to each workbook."""

    data: Grid | None
    settings: Sequence[str]
    check: bool
    out: Path | None

    def __call__(self, path: Path) -> Outcome:
        try:
            book = Book.open(path)
            apply_inputs(book, self.data, self.settings)
            report = recalculate(book)
            headline = f"{path} is {'out of date' if report.stale else 'up to date'}"
            if self.out or (
                not self.check and any(sheet.changed for sheet in book.sheets.values())
            ):
                replace_file(self.out or path, book.to_bytes())
                headline = f"Wrote {self.out or path}"
        except Exception as error:
            cause = describe(error)
            return Outcome(
                path, NOTHING_DONE, f"xlrel: {cause if str(path) in cause else f'{path}: {cause}'}"
            )
        problems = [*report.faults, *report.stale] if self.check else report.faults
        return Outcome(
            path,
            HAS_ERRORS if problems else FINE,
            headline,
            [*problems, *report.hints],
            named_values(book),
        )


def run_all(job: Job, paths: Sequence[Path]) -> Iterator[Outcome]:
    """Yield the outcomes in the order of the paths."""
    workers, done = min(len(paths), os.cpu_count() or 1, 60), 0
    while workers > 1 and done < len(paths):
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
        try:
            for outcome in pool.map(job, paths[done:]):
                done += 1
                yield outcome
        except BrokenProcessPool:
            # It is not known which workbook did it, so the next one gets a process to itself.
            yield _alone(job, paths[done])
            done += 1
        finally:
            pool.shutdown(cancel_futures=True)
    yield from map(job, paths[done:])


def _alone(job: Job, path: Path) -> Outcome:
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(job, path).result()
    except BrokenProcessPool:
        return Outcome(
            path, NOTHING_DONE, f"xlrel: the process for {path} died, perhaps for lack of memory"
        )


def summary(outcomes: Sequence[Outcome], names: Sequence[str], suffix: str) -> bytes:
    """Return a row per workbook and a column per name; without `names`, every named cell."""
    columns = list(names or dict.fromkeys(name for outcome in outcomes for name in outcome.results))
    rows: Grid = [["workbook", "status", *columns]]
    for outcome in outcomes:
        found = {name.casefold(): value for name, value in outcome.results.items()}
        absent = CellError("#N/A")
        cells = (found.get(name.casefold().removesuffix("_"), absent) for name in columns)
        rows.append([str(outcome.path), _STATES[outcome.status], *cells])
    return _as_workbook(rows) if suffix == ".xlsx" else _as_csv(rows)


def _as_workbook(rows: Grid) -> bytes:
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as workbook:
        sheet = workbook.add_worksheet("Summary")
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, len(rows[0]), 18)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, CellError):
                    code = spelled(cell)[1]
                    sheet.write_formula(number, column, f"={code}", None, code)
                elif cell is not None:
                    (sheet.write_string if isinstance(cell, str) else sheet.write)(
                        number, column, cell
                    )
    return content.getvalue()


def _as_csv(rows: Grid) -> bytes:
    def field(cell: Cell) -> str:
        # Excel would run a text that starts like a formula.
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return "'" * risky + printed(cell)

    text = io.StringIO()
    csv.writer(text).writerows([list(map(field, row)) for row in rows])
    return text.getvalue().encode("utf-8-sig")
