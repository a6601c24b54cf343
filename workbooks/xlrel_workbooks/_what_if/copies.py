"""From a live workbook to its what-if copy."""

import importlib

from xlrel_udfs._for_workbooks import FUNCTIONS, Cell, CellError, shown
from xlrel_workbooks._addin.settings import WORKBOOK_SETTINGS
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._exports.inputs import drop_validations, freeze_inputs, tinted_cells
from xlrel_workbooks._exports.tightening import tighten
from xlrel_workbooks._exports.values_only import is_stamped, stamp_of, standing_alone
from xlrel_workbooks._formulas.agreement import agree
from xlrel_workbooks._formulas.cells import Place
from xlrel_workbooks._formulas.precedents import Precedents
from xlrel_workbooks._recalculation.inputs import store
from xlrel_workbooks._recalculation.names import DATA_NAME, input_values, named_range, named_values
from xlrel_workbooks._recalculation.recalc import recalculate
from xlrel_workbooks._templates import build_template
from xlrel_workbooks._what_if.template import CALCULATION, INSIDE, CopyTemplate
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package
from xlrel_workbooks._xlsx.sheet import Kind

# Each template that has a copy, and a name that only it has.
_KNOWN_BY = {
    "review": "profile_cells",
    "qualification": "random_cells",
    "acceleration": "factor_total",
    "redundancy": "best_scheme",
}
_UNNAMED_INPUTS = ("Grids", "Workings")
_OF_THE_DATA = ("data", "reading")


def what_if_copy(book: Book) -> tuple[bytes, list[str]]:
    """Return the copy of a calculated workbook, and hints on what it leaves out."""
    name = _template_of(book)
    today = _as_of_today(book, name)
    template = importlib.import_module(f"xlrel_workbooks._templates.{name}")
    copy = CopyTemplate(template.TITLE, today)
    importlib.import_module(f"{__package__}.{name}").prepare(copy)
    made = Book(Package(template.write(copy), f"the copy of {book.package.name}"))
    _take_inputs(today, made, with_headers=False)
    for (sheet, at), value in copy.inputs.items():
        _put(made, (made.sheets[sheet.casefold()], at), value)
    faults, results = recalculate(made).faults, named_values(made)
    if faults or not results[INSIDE]:
        why = results["answer"] if not results[INSIDE] else faults[0]
        raise Refusal(f"{book.package.name} has no what-if copy. {why}")
    left_out = [
        sheet.name
        for key, sheet in book.sheets.items()
        if key not in (*made.sheets, WORKBOOK_SETTINGS) and sheet.values
    ]
    hints = [f"The copy leaves out these sheets: {', '.join(left_out)}."] * bool(left_out)
    return standing_alone(_frozen(made, copy), stamp_of(book)).to_bytes(), hints


def _template_of(book: Book) -> str:
    if is_stamped(book):
        raise Refusal(f"{book.package.name} is a copy itself: export the workbook that it is from")
    found = [name for name, own in _KNOWN_BY.items() if book.definition(own)]
    if not found or not book.definition("answer"):
        raise Refusal(
            f"only the templates {', '.join(_KNOWN_BY)} have a what-if copy: export "
            f"{book.package.name} without --what-if"
        )
    if isinstance(answer := named_values(book)["answer"], CellError):
        raise Refusal(f"{book.package.name} has no answer to copy: {answer.cause}")
    return found[0]


def _as_of_today(book: Book, name: str) -> Book:
    """Return today's template with a workbook's inputs, if that gives the same results."""
    today = build_template(name)[0]
    _take_inputs(book, today, with_headers=True)
    recalculate(today)
    old, new = named_values(book), named_values(today)
    for result in sorted(old.keys() & new.keys() - input_values(today).keys()):
        is_figure = isinstance(old[result], float) or result.startswith("verdict")
        if (
            is_figure
            and not result.startswith(("data_", "life_"))
            and not agree(old[result], new[result])
        ):
            raise Refusal(
                f"{result} is {shown(old[result])} in {book.package.name}, but "
                f"{shown(new[result])} in the template {name} with the same inputs. A copy has "
                "the template's formulas: make the workbook anew with xlrel new"
            )
    return today


def _take_inputs(old: Book, new: Book, with_headers: bool) -> None:
    """An input is found by its place in a named range, or else on its sheet."""
    tinted = set(tinted_cells(new))
    sources: dict[Place, Place] = {
        (new.sheets[other.name.casefold()], at): (other, at)
        for other, at in tinted_cells(old)
        if other.name in _UNNAMED_INPUTS and (new.sheets.get(other.name.casefold()), at) in tinted
    }
    for name in new.names():
        mine, theirs = named_range(new, name), old.definition(name) and named_range(old, name)
        if not (mine and theirs) or mine.area.size > 1000:
            continue
        inputs = [at for at in mine.area.positions() if (mine.sheet, at) in tinted]
        is_table = with_headers and inputs and inputs[0][0] == mine.area.top + 1
        for row, column in mine.area.positions() if is_table else inputs:
            at = row - mine.area.top + theirs.area.top, column - mine.area.left + theirs.area.left
            if theirs.area.holds(at):
                sources[mine.sheet, (row, column)] = theirs.sheet, at
    for (sheet, at), (other, there) in sources.items():
        own, given = sheet.formulas.get(at), other.formulas.get(there)
        if not (own and given and (own.text == given.text or (sheet, at) not in tinted)):
            _put(new, (sheet, at), other.values.get(there))
    if (mine := named_range(new, DATA_NAME)) and (theirs := named_range(old, DATA_NAME)):
        for at in list(mine.sheet.values):
            mine.sheet.store(at, None)
        for at, value in theirs.sheet.values.items():
            store(mine.sheet, at, value)


def _put(book: Book, place: Place, value: Cell) -> None:
    sheet, at = place
    if at in sheet.formulas:
        book.remove_formula(sheet, at)
    store(sheet, at, value)


def _frozen(book: Book, copy: CopyTemplate) -> Book:
    """Keep only the plain formulas that follow a live input, and none of the data."""
    named = {
        (own.sheet, own.area.corner) for n in input_values(book) if (own := named_range(book, n))
    }
    live = {
        (sheet, at)
        for sheet, at in tinted_cells(book)
        if any(own.sheet.name == sheet.name and own.area.holds(at) for own in copy.live)
        or (sheet.name in _UNNAMED_INPUTS and (sheet, at) not in named)
    }
    for (sheet, at), uses in Precedents(book).of.items():
        if uses.functions & FUNCTIONS.keys() or sheet.formulas[at].kind is not Kind.PLAIN:
            sheet.drop_formulas(sheet.formulas[at].area.positions())
    workings = book.sheets[CALCULATION.casefold()]
    roots = {*live, *((workings, at) for at in workings.formulas)}
    kept = Precedents(book).downstream(roots) | roots
    # Rows that follow the reader's inputs keep the room that the template gives them.
    tighten(book, {(sheet, row) for sheet, (row, _) in kept})
    for sheet in book.sheets.values():
        sheet.drop_formulas([at for at in sheet.calculated() if (sheet, at) not in kept])
    freeze_inputs(book, live)
    drop_validations(book, live)
    of_data = [book.sheets[key] for key in book.sheets.keys() & _OF_THE_DATA]
    marks = [f"({DATA_NAME})", *(f"{sheet.name}!" for sheet in of_data)]
    book.remove_names(lambda text: any(mark in text for mark in marks))
    for sheet in of_data:
        book.remove_sheet(sheet)
    return book
