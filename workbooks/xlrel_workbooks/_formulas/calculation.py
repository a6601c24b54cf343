"""The calculation of a whole workbook: the order of formulas, their spills, and their failures."""

from collections.abc import Iterable, Mapping

from xlrel_udfs._for_workbooks import Cell, CellError, Grid, broadcast
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._formulas.calls import Calls, Results
from xlrel_workbooks._formulas.cells import Cells, NotYet, Place
from xlrel_workbooks._formulas.library import Library
from xlrel_workbooks._formulas.net import held_against_excel
from xlrel_workbooks._formulas.operators import LAST
from xlrel_workbooks._formulas.scope import Scope
from xlrel_workbooks._formulas.serial_dates import COUNTS_FROM_1904
from xlrel_workbooks._formulas.syntax import Operation, parse
from xlrel_workbooks._formulas.values import (
    LARGEST_ARRAY,
    Data,
    Reference,
    Unsupported,
    Value,
    as_rows,
    each,
)
from xlrel_workbooks._xlsx.address import Area, Position
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Formula, Kind, Sheet

_MOST_PASSES = 50


def calculate(book: Book) -> "Calculation":
    """Evaluate every formula. The book itself is not changed."""
    return _settled(book, ())


def value_of(book: Book, sheet: Sheet, position: Position) -> Cell:
    """Return one cell's fresh value, from only the formulas that it needs."""
    if position not in sheet.formulas:
        return sheet.values.get(position)
    return _settled(book, [(sheet, position)]).cells.values[sheet].get(position)


def _settled(book: Book, wanted: Iterable[Place]) -> "Calculation":
    COUNTS_FROM_1904.set(book.counts_from_1904)
    areas = {
        (sheet, position): formula.area
        for sheet in book.sheets.values()
        for position, formula in sheet.formulas.items()
    }
    if sum(area.size for area in areas.values()) > LARGEST_ARRAY:
        raise Refusal(f"{book.package.name} has over the limit of {LARGEST_ARRAY:,} formula cells")
    results = Results()
    # A spill that grows may cover cells that were already read as blank: then start again.
    for _ in range(_MOST_PASSES):
        calculation = Calculation(book, areas, results, wanted)
        grown = {
            place: area.joined(areas[place])
            for place, area in calculation.cells.spills.items()
            if area.joined(areas[place]) != areas[place]
        }
        if not grown:
            return calculation
        del calculation  # or two passes' cells would be in memory at once
        areas |= grown
    raise Refusal(f"{book.package.name} has spilling formulas whose sizes do not settle")


class Calculation:
    """One pass over a workbook.

    `kept` holds the formulas that could not be evaluated, and those that depend on one, each
    with the reason. `cut` holds plain formulas that show only the first value of an array.
    `first_errors` gives each cell that has an error, or was computed from one, the first of those;
    `first_kept` does the same for values that are not fresh.
    """

    def __init__(
        self,
        book: Book,
        areas: Mapping[Place, Area],
        results: Results,
        wanted: Iterable[Place] = (),
    ) -> None:
        self.cells = Cells(book, areas)
        self.filled: dict[Place, Area] = {}
        self.kept: dict[Place, str] = {}
        self.cut: list[Place] = []
        self.first_kept: dict[Place, Place] = {}
        self.first_errors: dict[Place, Place] = {}
        self._library = Library(self.cells)
        self._calls = Calls(self._library, results)
        for place in wanted or areas:
            self._evaluate_with_precedents(place)

    def evaluate(self, formula: str, variables: Mapping[str, Value]) -> Data:
        """Return the value of a formula that stands in no cell."""
        return _value_of(self._outside(variables), formula)

    def range_named(self, text: str) -> Reference | None:
        """Return the range that a defined name now stands for, if it does."""
        sheet, _, name = text.rpartition("!")
        own = sheet.strip("'").replace("''", "'").casefold() in self.cells.book.sheets
        try:
            value = self._outside({}).resolve(text if own else name)
        except (CellError, Unsupported, RecursionError):
            return None
        return value if isinstance(value, Reference) else None

    def _outside(self, variables: Mapping[str, Value]) -> Scope:
        sheet = next(iter(self.cells.book.sheets.values()))
        return Scope(self.cells, self._calls, sheet, (1, 1), variables=variables)

    def _evaluate_with_precedents(self, first: Place) -> None:
        """Use a stack of our own, since chains of cells can be far deeper than Python's."""
        stack: list[Place] = [first]
        chain: dict[Place, None] = {}
        while stack:
            place = stack[-1]
            if place in self.filled:
                chain.pop(stack.pop(), None)
                continue
            chain[place] = None
            try:
                self._evaluate(place)
            except NotYet as wait:
                if start := next((other for other in wait.places if other in chain), None):
                    links = list(chain)
                    self._keep_circle(links[links.index(start) :])
                else:
                    stack += reversed(wait.places)
            except Unsupported as reason:
                self._keep(place, str(reason), "#NAME?")

    def _evaluate(self, place: Place) -> None:
        sheet, position = place
        formula = sheet.formulas[position]
        if formula.kind is Kind.DATA_TABLE:
            raise Unsupported("only Excel can evaluate a what-if data table")
        self.cells.begin_formula()
        plain = formula.kind is Kind.PLAIN
        scope = Scope(self.cells, self._calls, sheet, position, formula.shift, intersects=plain)
        rows = as_rows(_value_of(scope, formula.text))
        if plain and len(rows) * len(rows[0]) > 1:
            self.cut.append(place)
        area, rows = self._fitted(sheet, formula, rows)
        values = (0.0 if cell is None else cell for row in rows for cell in row)
        root = None
        if self.cells.doubt:
            root = self.first_kept[self.cells.doubt]
            address = root[0].address(root[1])
            self.kept[place] = f"uses the stored value of {address}, which was not recalculated"
        results: dict[Position, Cell] = dict(zip(area.positions(), values, strict=True))
        if self.cells.book.calculated_by_excel:
            results = held_against_excel(self.cells, place, results)
        self._trace_errors(place, results)
        self._finish(place, area, results, root)

    def _trace_errors(self, place: Place, results: dict[Position, Cell]) -> None:
        sheet, anchor = place
        failed = [at for at, value in results.items() if isinstance(value, CellError)]
        earlier = self.cells.trouble and self.first_errors[self.cells.trouble]
        for position in results if earlier else failed:
            self.cells.troubled.add(sheet, position)
            self.first_errors[sheet, position] = earlier or (sheet, position)
        if failed == [anchor] and sheet.formulas[anchor].kind is Kind.SPILLING:
            self.cells.failed_tables[sheet].append(anchor)

    def _fitted(self, sheet: Sheet, formula: Formula, rows: Grid) -> tuple[Area, Grid]:
        """Return the cells that a result fills, and the result in their shape."""
        anchor, area = formula.area.corner, formula.area
        if formula.kind is Kind.PLAIN:
            return area, [rows[0][:1]]
        if formula.kind is Kind.FIXED_ARRAY:
            self.cells.spills[sheet, anchor] = area
            paired = broadcast([rows, [[None] * area.width] * area.height])
            return area, [
                [cells[0] for cells in row[: area.width]] for row in paired[: area.height]
            ]
        area = Area.at(anchor, len(rows), len(rows[0]))
        if area.size > 1 and (obstacle := self._obstacle(sheet, area)):
            cause = f"the result needs {area.text()}, but {obstacle}"
            return Area.at(anchor), [[CellError("#SPILL!", cause)]]
        self.cells.spills[sheet, anchor] = area
        return area, rows

    def _obstacle(self, sheet: Sheet, area: Area) -> str | None:
        if not area.fits_sheet:
            return "that passes the edge of the sheet"
        tables = [table.area for table in self.cells.book.tables.values() if table.sheet is sheet]
        if blocker := next(filter(area.overlap, sheet.merged + tables), None):
            return f"{blocker.text()} is merged or a table"
        values = self.cells.values[sheet]
        for position in area.positions():
            if position in values or (position in sheet.formulas and position != area.corner):
                return f"{Area.at(position).text()} is not empty"
        return None

    def _keep_circle(self, circle: list[Place]) -> None:
        addresses = [sheet.address(position) for sheet, position in circle]
        shown = [*addresses[:8], "..."] if len(addresses) > 8 else addresses
        for place in circle:
            self._keep(place, f"circular reference: {' > '.join([*shown, addresses[0]])}", "#REF!")

    def _keep(self, place: Place, reason: str, code: str) -> None:
        """Let a formula keep what the file has stored for it, or give it an error if nothing."""
        sheet, position = place
        formula = sheet.formulas[position]
        stored = {at: sheet.values.get(at) for at in formula.area.positions()}
        first = stored[position]
        if first is None or isinstance(first, CellError):
            stored[position] = CellError(first.code if first else code, reason)
        self.kept[place] = reason if first is None else f"keeps its stored value: {reason}"
        if formula.kind is Kind.SPILLING:
            self.cells.spills[place] = formula.area
        self._finish(place, formula.area, stored, place)

    def _finish(
        self, place: Place, area: Area, values: dict[Position, Cell], root: Place | None
    ) -> None:
        sheet = place[0]
        self.filled[place] = area
        self.cells.finish(place, values, doubtful=root is not None)
        for position, value in values.items():
            self._library.note(sheet, position, value)
            if root:
                self.first_kept[sheet, position] = root


def _value_of(scope: Scope, formula: str) -> Data:
    try:
        tree = parse(formula)
        if isinstance(tree, Operation) and len(tree.operands) == 2 and tree.symbol in LAST:
            return each(LAST[tree.symbol], *map(scope.operand, tree.operands))
        return scope.operand(tree)
    except RecursionError:
        raise Unsupported("it is nested too deeply, or a name is defined by itself") from None
