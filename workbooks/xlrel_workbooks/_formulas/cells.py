"""The values of a workbook's cells while it is being calculated."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from operator import itemgetter
from typing import Any, TypeVar

from xlrel_udfs._for_workbooks import Cell, CellError, Grid
from xlrel_workbooks._formulas.values import Data, Reference, check_size
from xlrel_workbooks._xlsx.address import LAST_COLUMN, LAST_ROW, Area, Position
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Sheet

Place = tuple[Sheet, Position]

_Made = TypeVar("_Made")
_MOST_REMEMBERED = 16


class NotYet(Exception):
    """A formula reads cells whose own formulas, at `places`, have to be evaluated first."""

    def __init__(self, places: list[Place]) -> None:
        self.places = places


class PlacedError(CellError):
    """An error that knows the address where it arose."""

    def __init__(self, error: CellError, origin: str) -> None:
        super().__init__(error.code, error.cause)
        self.origin = origin

    def __reduce__(self) -> tuple[type, tuple[CellError, str]]:
        """A batch sends results between processes."""
        return PlacedError, (CellError(self.code, self.cause), self.origin)


class PlaceSet:
    """A set of cells that finds its members within a range without walking the range."""

    def __init__(self) -> None:
        self._rows: dict[Sheet, dict[int, list[int]]] = defaultdict(dict)

    def add(self, sheet: Sheet, position: Position) -> None:
        insort(self._rows[sheet].setdefault(position[1], []), position[0])

    def remove(self, sheet: Sheet, position: Position) -> None:
        rows = self._rows[sheet][position[1]]
        del rows[bisect_left(rows, position[0])]

    def within(self, reference: Reference) -> Iterator[Position]:
        top, left, bottom, right = reference.area
        by_column = self._rows[reference.sheet]
        few = right - left < len(by_column)
        for column in range(left, right + 1) if few else sorted(by_column):
            if left <= column <= right and (rows := by_column.get(column)):
                for index in range(bisect_left(rows, top), bisect_right(rows, bottom)):
                    yield rows[index], column


class Cells:
    """`areas` gives each formula the cells that are expected to wait for it."""

    def __init__(self, book: Book, areas: Mapping[Place, Area]) -> None:
        self.book = book
        self.values: dict[Sheet, dict[Position, Cell]] = {}
        self.spills: dict[Place, Area] = {}
        self.errors, self.doubtful = PlaceSet(), PlaceSet()
        self.doubt: Place | None = None
        """A cell without a fresh value that has been read since this was last cleared."""
        self.troubled = PlaceSet()
        self.failed_tables: dict[Sheet, list[Position]] = defaultdict(list)
        self.trouble: Place | None = None
        """Likewise a cell that has an error, or was computed from one."""
        self.changed, self.saw_change = PlaceSet(), False
        """The cells that differ from Excel's calculation, and whether one of them has been read."""
        self.called: set[str] = set()
        self._areas = areas
        self._made: dict[tuple[Reference, str], Any] = {}
        self._waiting = PlaceSet()
        self._owners: dict[Place, Place] = {}
        for sheet in book.sheets.values():
            generated = sheet.calculated()
            for position in sheet.changed if book.calculated_by_excel else ():
                self.changed.add(sheet, position)
            self.values[sheet] = {}
            for position, value in sheet.values.items():
                if position not in generated:
                    self._put(sheet, position, value)
        for owner, area in areas.items():
            for position in area.positions():
                if self._owners.setdefault((owner[0], position), owner) == owner:
                    self._waiting.add(owner[0], position)
        used = [(1, 1), *chain(*self.values.values()), *(area[2:] for area in areas.values())]
        self._last_row, self._last_column = (max(map(itemgetter(n), used)) for n in (0, 1))

    def begin_formula(self) -> None:
        self.doubt = self.trouble = None
        self.saw_change = False
        self.called.clear()

    def require(self, reference: Reference) -> None:
        """Raise NotYet unless every cell of the range has its value."""
        sheet = reference.sheet
        if waiting := [self._owners[sheet, at] for at in self._waiting.within(reference)]:
            raise NotYet(waiting)
        if self.doubt is None and (position := next(self.doubtful.within(reference), None)):
            self.doubt = sheet, position
        self.saw_change = self.saw_change or any(self.changed.within(reference))
        self.trouble = self.trouble or self._trouble_in(reference)

    def _trouble_in(self, reference: Reference) -> Place | None:
        sheet, area = reference.sheet, reference.area
        if position := next(self.troubled.within(reference), None):
            return sheet, position
        if area.corner not in self.values[sheet]:
            # A table that gives one error leaves blank the cells to its right and below.
            for row, column in self.failed_tables[sheet][-_MOST_REMEMBERED:]:
                if row <= area.top and column <= area.left:
                    return sheet, (row, column)
        return None

    def read(self, reference: Reference) -> Data:
        self.require(reference)
        values = self.values[reference.sheet]
        if reference.area.size == 1:
            return values.get(reference.area.corner)
        area = self.used_part(reference.area)
        check_size(area.height, area.width)
        top, left, width = area.top, area.left, area.width
        if area.size > 2 * len(values):
            rows: Grid = [[None] * width for _ in range(area.height)]
            for at in area.among(values):
                rows[at[0] - top][at[1] - left] = values[at]
            return rows
        cells = list(map(values.get, area.positions()))
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def count(self, reference: Reference, any_kind: bool) -> int:
        """Count the numbers in a range, or all its filled cells."""
        values = self.values[reference.sheet]

        def counted() -> int:
            filled = self.used_part(reference.area).among(values)
            return sum(1 for at in filled if any_kind or isinstance(values[at], float))

        return self.remembered(reference, f"count {any_kind}", counted)

    def remembered(self, reference: Reference, kind: str, make: Callable[[], _Made]) -> _Made:
        """Return what was last made from a finished range, such as an index, or make it."""
        self.require(reference)
        if reference.area.size == 1:
            return make()
        if (key := (reference, kind)) not in self._made:
            if len(self._made) >= _MOST_REMEMBERED:
                del self._made[next(iter(self._made))]
            self._made[key] = make()
        return self._made[key]

    def used_part(self, area: Area) -> Area:
        """Cut whole rows and columns short, alike on all sheets so that their sizes match."""
        top, left, bottom, right = area
        return Area(
            top,
            left,
            max(top, self._last_row) if bottom == LAST_ROW else bottom,
            max(left, self._last_column) if right == LAST_COLUMN else right,
        )

    def filled_part(self, reference: Reference) -> Reference:
        """Cut whole rows and columns short after their last value, as our VBA does."""
        top, left, bottom, right = area = reference.area
        if area.height < LAST_ROW and area.width < LAST_COLUMN:
            return reference
        rows, columns = zip(area.corner, *area.among(self.values[reference.sheet]), strict=True)
        bottom = max(rows) if area.height == LAST_ROW else bottom
        right = max(columns) if area.width == LAST_COLUMN else right
        return Reference(reference.sheet, Area(top, left, bottom, right))

    def finish(self, owner: Place, results: Mapping[Position, Cell], doubtful: bool) -> None:
        """Take a formula's results, and release the cells that waited for it."""
        sheet = owner[0]
        # From the end, where the lists are quick to shorten.
        for position in reversed(list(self._areas[owner].positions())):
            if self._owners[sheet, position] == owner:
                self._waiting.remove(sheet, position)
        for position, value in results.items():
            self._put(sheet, position, value)
            if doubtful:
                self.doubtful.add(sheet, position)

    def _put(self, sheet: Sheet, position: Position, value: Cell) -> None:
        if isinstance(value, CellError):
            self.errors.add(sheet, position)
            if not isinstance(value, PlacedError):
                value = PlacedError(value, sheet.address(position))
        if value is not None:
            self.values[sheet][position] = value
