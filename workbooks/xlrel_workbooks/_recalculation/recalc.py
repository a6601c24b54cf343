"""Recalculation: evaluate a workbook's formulas, and store the results beside them."""

from dataclasses import dataclass
from itertools import chain

from xlrel_udfs._for_workbooks import Cell, CellError, shown
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._formulas.agreement import agree
from xlrel_workbooks._formulas.calculation import Calculation, calculate
from xlrel_workbooks._formulas.cells import Place, PlacedError
from xlrel_workbooks._recalculation.as_shown import spell_out
from xlrel_workbooks._recalculation.causes import by_cause
from xlrel_workbooks._recalculation.charts import refresh_charts
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Kind

# A value that differs from Excel's in the last digit alone is not worth a change to the file.
_SAME = 1e-14


@dataclass(frozen=True)
class Report:
    """Lines of the form `Sheet!A1: cause`.

    `faults` are error cells and cells without a fresh value, `outdated` has the old and the new
    value of each cell that was out of date, and `hints` need no action. `brief` has the faults
    with one line for each cause.
    """

    faults: list[str]
    outdated: dict[Place, tuple[Cell, Cell]]
    hints: list[str]
    brief: list[str]

    def stale(self) -> list[str]:
        return [
            f"{sheet.address(position)}: stored {_show(old)}, now {_show(new)}"
            for (sheet, position), (old, new) in self.outdated.items()
        ]


def recalculate(book: Book) -> Report:
    """Store fresh results in the book, which is then ready to be saved."""
    if book.rounds_to_display:
        raise Refusal(
            f'{book.package.name} has "Set precision as displayed" on, which only Excel can follow'
        )
    hints = spell_out(book)
    calculation = calculate(book)
    outdated = _store_results(calculation)
    refresh_charts(calculation)
    hints += [
        f"{sheet.address(position)}: shows only the first value of an array, "
        "since it is not stored as an array formula"
        for sheet, position in calculation.cut
    ]
    return Report(_faults(calculation), outdated, hints, by_cause(calculation))


def _store_results(calculation: Calculation) -> dict[Place, tuple[Cell, Cell]]:
    outdated = {}
    for (sheet, anchor), area in calculation.filled.items():
        formula, fresh = sheet.formulas[anchor], calculation.cells.values[sheet]
        if formula.kind is Kind.SPILLING and area != formula.area:
            sheet.resize_array(anchor, area)
        vacated = (at for at in formula.area.positions() if not area.holds(at))
        for position in chain(area.positions(), vacated):
            old, new = sheet.values.get(position), fresh.get(position)
            if not agree(old, new, _SAME):
                sheet.store(position, new, calculated=True)
                if old is None or not agree(old, new):
                    outdated[sheet, position] = old, new
    return outdated


def _show(cell: Cell) -> str:
    return "nothing" if cell is None else shown(cell)


def _faults(calculation: Calculation) -> list[str]:
    """List the cells where errors arise first, and then those that only pass one on."""
    own, passed_on = [], []
    for sheet, values in calculation.cells.values.items():
        for position in sorted(at for at, cell in values.items() if isinstance(cell, CellError)):
            error, address = values[position], sheet.address(position)
            assert isinstance(error, PlacedError)
            cause = error.cause or "the cell holds this error as its value"
            if error.origin == address:
                own.append(f"{address}: {cause} ({error.code})")
            else:
                passed_on.append(f"{address}: {error.code} from {error.origin}: {cause}")
    kept = [
        f"{sheet.address(position)}: {reason}"
        for (sheet, position), reason in calculation.kept.items()
        if not isinstance(calculation.cells.values[sheet].get(position), CellError)
    ]
    return own + kept + passed_on
