"""One table of the named results of many workbooks."""

import csv
import io
from collections.abc import Sequence

import xlsxwriter

from xlrel_udfs._for_workbooks import Cell, CellError, Grid
from xlrel_workbooks._commands.batch import Outcome
from xlrel_workbooks._commands.one_formula import printed
from xlrel_workbooks._commands.overwriting import STATES, SUMMARY_HEADER
from xlrel_workbooks._xlsx.text import spelled


def unknown_names(outcomes: Sequence[Outcome], names: Sequence[str]) -> list[str]:
    known = {_key(name) for outcome in outcomes for name in outcome.results}
    return [name for name in names if _key(name) not in known]


def summary(outcomes: Sequence[Outcome], names: Sequence[str], suffix: str) -> bytes:
    """Return a row per workbook and a column per name; without `names`, every named cell."""
    columns = list(names or dict.fromkeys(name for outcome in outcomes for name in outcome.results))
    rows: Grid = [[*SUMMARY_HEADER, *columns]]
    for outcome in outcomes:
        found = {_key(name): value for name, value in outcome.results.items()}
        absent = CellError("#N/A")
        cells = (found.get(_key(name), absent) for name in columns)
        rows.append([str(outcome.path), STATES[outcome.status], *cells])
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
        return f"'{printed(cell)}" if risky else printed(cell)

    text = io.StringIO()
    csv.writer(text).writerows([list(map(field, row)) for row in rows])
    return text.getvalue().encode("utf-8-sig")


def _key(name: str) -> str:
    return name.casefold().removesuffix("_")
