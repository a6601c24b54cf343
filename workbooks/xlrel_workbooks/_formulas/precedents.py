"""What each formula depends on, as Excel sees it: by its text, whichever branch is taken."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from xlrel_workbooks._formulas.cells import Place
from xlrel_workbooks._formulas.references import plain_range, split_sheet
from xlrel_workbooks._formulas.syntax import Address, Call, Node, Operation, parse
from xlrel_workbooks._formulas.values import Reference, Unsupported
from xlrel_workbooks._xlsx.address import Area, parse_area
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.sheet import Sheet


class Uses(NamedTuple):
    """The ranges that a formula reads and the functions that it calls, also through names."""

    ranges: frozenset[Reference]
    functions: frozenset[str]


class Precedents:
    def __init__(self, book: Book) -> None:
        self._book, self._of_text = book, cache(self._uses)
        self.of = {
            (sheet, at): self._of_text(sheet, formula.text, formula.shift)
            for sheet in book.sheets.values()
            for at, formula in sheet.formulas.items()
        }

    def downstream(self, changed: Iterable[Place]) -> set[Place]:
        """Return the formulas that Excel calculates again after some cells have changed."""
        readers: dict[Reference, list[Place]] = defaultdict(list)
        for place, uses in self.of.items():
            for cells in uses.ranges:
                readers[cells].append(place)
        # Most ranges lie in one row, and are looked up by it.
        by_row: dict[tuple[Sheet, int], list[Reference]] = defaultdict(list)
        for cells in readers:
            by_row[cells.sheet, cells.area.top * (cells.area.height == 1)].append(cells)
        found, waiting = set[Place](), list(changed)
        while waiting:
            sheet, at = waiting.pop()
            filled = sheet.formulas[at].area if at in sheet.formulas else Area.at(at)
            for row in (0, *range(filled.top, filled.bottom + 1)):
                for cells in by_row.get((sheet, row), ()):
                    if cells in readers and cells.area.overlap(filled):
                        waiting += (new := set(readers.pop(cells)) - found)
                        found |= new
        return found

    def _uses(self, sheet: Sheet, text: str, shift: tuple[int, int] = (0, 0)) -> Uses:
        ranges, functions = set[Reference](), set[str]()
        try:
            nodes = list(nodes_in(parse(text.removeprefix("="))))
        except Unsupported:
            return Uses(frozenset(), frozenset({"(unreadable)"}))
        for node in nodes:
            if isinstance(node, Call):
                functions.add(node.name)
            elif not isinstance(node, Address):
                continue
            elif (definition := self._book.definition(node.text, sheet)) is not None:
                inner = self._of_text(sheet, definition)
                ranges |= inner.ranges
                functions |= inner.functions
            elif split_sheet(node.text)[0] is None and (area := parse_area(node.text, shift)):
                ranges.add(Reference(sheet, area))
            elif cells := plain_range(self._book, node.text):
                ranges.add(cells)
            else:
                functions.add("(unreadable)")
        return Uses(frozenset(ranges), frozenset(functions))


def nodes_in(node: Node) -> Iterator[Node]:
    yield node
    inner = (
        node.arguments
        if isinstance(node, Call)
        else node.operands
        if isinstance(node, Operation)
        else ()
    )
    for own in inner:
        yield from nodes_in(own)
