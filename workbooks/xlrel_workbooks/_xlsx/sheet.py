"""One worksheet: its values and formulas, and changes to single cells of its XML."""

import datetime
import math
import re
from bisect import bisect
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from itertools import groupby

from lxml import etree

from xlrel_udfs._for_workbooks import Cell, CellError, as_cell
from xlrel_workbooks._xlsx.address import Area, Position, column_number, full_address, parse_area
from xlrel_workbooks._xlsx.new_rows import NewRows
from xlrel_workbooks._xlsx.package import Element, Package, child
from xlrel_workbooks._xlsx.text import escape, rich_text, spelled, unescape

NEWER_ERROR = "Excel has stored #VALUE! in the place of a newer error or of rich data"
_CELL_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]+)")
_UP_TO_HEADER = """sheetData sheetCalcPr sheetProtection protectedRanges scenarios autoFilter
    sortState dataConsolidate customSheetViews mergeCells phoneticPr conditionalFormatting
    dataValidations hyperlinks printOptions pageMargins pageSetup"""
_BEFORE_HEADER = frozenset(_UP_TO_HEADER.split())
_HEADERS = ("oddHeader", "oddFooter", "evenHeader", "evenFooter", "firstHeader", "firstFooter")
_LONGEST_HEADER = 255
_MARK, _MARK_AS_WRITTEN = ("xlrel", "new rows"), b"<?xlrel new rows?>"
_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}


class Kind(Enum):
    PLAIN = auto()
    FIXED_ARRAY = auto()
    SPILLING = auto()
    DATA_TABLE = auto()


@dataclass(frozen=True, slots=True)
class Formula:
    """`area` is what the formula fills; `shift` is its distance from the cell that it copies."""

    text: str
    kind: Kind
    area: Area
    shift: Position = (0, 0)


class Sheet:
    def __init__(self, name: str, part: str, package: Package, strings: list[str]) -> None:
        self.name, self.part = name, part
        self.values: dict[Position, Cell] = {}
        self.formulas: dict[Position, Formula] = {}
        self.hidden_rows: set[int] = set()
        self.changed: set[Position] = set()
        self._package = package
        self._root = package.xml(part)
        self._rows: dict[int, Element] = {}
        self._cells: dict[Position, Element] = {}
        self._grown_rows: set[int] = set()
        self._new = NewRows(self._root.prefix, self._column_style)
        self._has_new_layout = False
        try:
            self._read_cells(strings)
            self.merged = [_area(m.get("ref")) for m in self._root.iterfind("{*}mergeCells/*")]
        except (ValueError, LookupError, TypeError) as error:
            raise package.damaged(
                f"sheet {name} has a cell that cannot be read ({error})"
            ) from None

    def address(self, position: Position) -> str:
        return full_address(self.name, Area.at(position))

    def calculated(self) -> set[Position]:
        """Return the cells that formulas fill."""
        return {at for formula in self.formulas.values() for at in formula.area.positions()}

    def style(self, position: Position) -> int:
        number = self._cells[position].get("s", "") if position in self._cells else ""
        return int(number) if number.isdecimal() else 0

    def store(self, position: Position, value: Cell, calculated: bool = False) -> None:
        """Store a value, keeping the cell's formula and format. Text is never read as a formula."""
        if value is None:
            if self.values.pop(position, None) is None and position not in self._cells:
                return
        else:
            self.values[position] = value
        self.changed.add(position)
        row, column = position
        if row in self._rows:
            self._write(self._cell(position), value, calculated)
        elif row in self._new.cells:
            self._new.cells[row][column] = calculated
        else:
            self._new.cells[row] = {column: calculated}

    @staticmethod
    def _write(cell: Element, value: Cell, calculated: bool) -> None:
        place = 0
        for part in list(cell):
            if (tag := _local_name(part)) in ("v", "is"):
                cell.remove(part)
            place += tag == "f"
        for attribute in ("t", "vm"):
            cell.attrib.pop(attribute, None)
        if isinstance(value, str) and not calculated:
            cell.set("t", "inlineStr")
            child(child(cell, "is", place), "t", None, **_KEEP_SPACES).text = escape(value)
        elif value is not None:
            kind, text = spelled(value)
            if kind:
                cell.set("t", kind)
            child(cell, "v", place, **(_KEEP_SPACES if text != text.strip() else {})).text = text

    def resize_array(self, anchor: Position, area: Area) -> None:
        self._cells[anchor].find("{*}f").set("ref", area.text())
        self.formulas[anchor] = replace(self.formulas[anchor], area=area)
        self.changed.add(anchor)

    def remove_formula(self, position: Position) -> None:
        cell = self._cells[position]
        cell.remove(cell.find("{*}f"))
        del self.formulas[position]
        self.changed.add(position)

    def restyle(self, position: Position, style: int) -> None:
        self._cells[position].set("s", str(style))
        self._has_new_layout = True

    def keep_validations(self, addresses: Collection[str]) -> None:
        """Remove the rules on what may be typed, but for those of some cells."""
        for rules in self._root.findall("{*}dataValidations"):
            rules[:] = [rule for rule in rules if rule.get("sqref") in addresses]
            rules.set("count", str(len(rules)))
            if not len(rules):
                self._root.remove(rules)
            self._has_new_layout = True

    def drop_styles(self, area: Area, styles: Collection[int]) -> None:
        """Take some styles from the cells of an area, and from the rows and columns through it."""
        owners = [(self._cells[at], "s") for at in area.among(self._cells)]
        owners += [(row, "s") for at, row in self._rows.items() if area.top <= at <= area.bottom]
        for span in self._root.iterfind("{*}cols/*"):
            if int(span.get("min", 0)) <= area.right and area.left <= int(span.get("max", 0)):
                owners.append((span, "style"))
        for element, attribute in owners:
            if element.get(attribute) in map(str, styles):
                del element.attrib[attribute]
                self._has_new_layout = True

    def drop_formulas(self, among: Iterable[Position] | None = None) -> None:
        """Turn formulas into their stored values: all, or those that fill some cells."""
        new = ((row, column) for row, columns in self._new.cells.items() for column in columns)
        for position in [*self._cells, *new] if among is None else list(among):
            self.formulas.pop(position, None)
            if (cell := self._cells.get(position)) is None:
                value = self.values.get(position)
                self.store(position, None if value == "" else value)
                continue
            if (formula := cell.find("{*}f")) is not None:
                cell.remove(formula)
                cell.attrib.pop("cm", None)
                self.changed.add(position)
            if cell.get("t") == "str":
                self.store(position, self.values.get(position) or None)

    def cells(self) -> Collection[Position]:
        """Return the cells that the file had, with a value or only with a format."""
        return self._cells.keys()

    def width_of(self, area: Area) -> float:
        """Return the characters that fit those of its columns that have a width."""
        spans = map(self._span_of, range(area.left, area.right + 1))
        return sum(float(span.get("width", 0)) for span in spans)

    def set_row(self, row: int, **attributes: str) -> None:
        self._rows[row].attrib.update(attributes)
        self._has_new_layout = True

    def add_to_page_header(self, text: str) -> None:
        if (section := self._root.find("{*}headerFooter")) is None:
            tags = list(map(_local_name, self._root))
            place = 1 + max(index for index, tag in enumerate(tags) if tag in _BEFORE_HEADER)
            section = child(self._root, "headerFooter", place)
        switches = {
            "odd": "1",
            "even": section.get("differentOddEven"),
            "first": section.get("differentFirst"),
        }
        for pages, switch in switches.items():
            # A header without room gives way to the footer.
            if switch in ("1", "true") and not _add_text(section, f"{pages}Header", text):
                _add_text(section, f"{pages}Footer", text)
        self._has_new_layout = True

    def save(self) -> None:
        """Put the sheet back into its package, if anything has changed."""
        if not (self.changed or self._has_new_layout):
            return
        if self._grown_rows or self._new.cells:
            self._put_in_order()
        runs = self._mark_new_rows()
        self._package.put_xml(self.part, self._root)
        first, *others = self._package.parts[self.part].split(_MARK_AS_WRITTEN)
        written = ("".join(self._new.xml(row, self.values) for row in run) for run in runs.values())
        pieces = (text.encode() + other for text, other in zip(written, others, strict=True))
        self._package.parts[self.part] = b"".join([first, *pieces])
        for mark in runs:
            mark.getparent().remove(mark)

    def _mark_new_rows(self) -> dict[Element, list[int]]:
        """Put a mark in the place of each run of new rows."""
        data, old, runs = self._root.find("{*}sheetData"), sorted(self._rows), {}
        for earlier, run in groupby(sorted(self._new.cells), partial(bisect, old)):
            mark = etree.ProcessingInstruction(*_MARK)
            if earlier:
                self._rows[old[earlier - 1]].addnext(mark)
            else:
                data.insert(0, mark)
            runs[mark] = list(run)
        return runs

    def _read_cells(self, strings: list[str]) -> None:
        shared: dict[str, tuple[str, Position]] = {}
        row_number = 0
        for row in self._root.iterfind("{*}sheetData/{*}row"):
            row_number, column = int(row.get("r") or row_number + 1), 0
            self._rows[row_number] = row
            if row.get("hidden") in ("1", "true"):
                self.hidden_rows.add(row_number)
            for cell in row.iterchildren("{*}c"):
                address = _CELL_ADDRESS.match(cell.get("r", ""))
                column = column_number(address[1]) if address else column + 1
                position = (row_number, column)
                self._cells[position] = cell
                for part in cell:
                    tag = _local_name(part)
                    if tag == "f":
                        self._read_formula(position, cell, part, shared)
                    elif tag == "is":
                        self.values[position] = rich_text(part)
                    elif tag == "v" and (part.text or cell.get("t") == "str"):
                        self.values[position] = _value(cell.get("t", "n"), part.text, strings)
                        if cell.get("vm") and part.text == "#VALUE!":
                            self.values[position] = CellError(part.text, NEWER_ERROR)

    def _read_formula(
        self, at: Position, cell: Element, element: Element, shared: dict[str, tuple[str, Position]]
    ) -> None:
        text, written_as = unescape(element.text), element.get("t")
        if written_as == "shared":
            if text:
                shared[element.get("si")] = text, at
            text, (row, column) = shared[element.get("si")]
            self.formulas[at] = Formula(
                text, Kind.PLAIN, Area.at(at), (at[0] - row, at[1] - column)
            )
        elif written_as == "dataTable":
            self.formulas[at] = Formula(text, Kind.DATA_TABLE, _area(element.get("ref")))
        elif written_as == "array":
            kind = Kind.SPILLING if cell.get("cm") else Kind.FIXED_ARRAY
            area = _area(element.get("ref") or Area.at(at).text())
            self.formulas[at] = Formula(text, kind, Area.at(at, area.height, area.width))
        elif text:
            self.formulas[at] = Formula(text, Kind.PLAIN, Area.at(at))

    def _cell(self, position: Position) -> Element:
        if position not in self._cells:
            row, column = position
            self._cells[position] = child(self._rows[row], "c", r=Area.at(position).text())
            self._grown_rows.add(row)
            if style := self._inherited_style(self._rows[row], column):
                self._cells[position].set("s", style)
        return self._cells[position]

    def _inherited_style(self, row: Element, column: int) -> str | None:
        if row.get("customFormat") in ("1", "true"):
            return row.get("s")
        return self._column_style(column)

    def _column_style(self, column: int) -> str | None:
        return self._span_of(column).get("style")

    def _span_of(self, column: int) -> dict[str, str]:
        """Return the attributes of the run of columns that holds this one."""
        columns = self._root.find("{*}cols")
        for span in () if columns is None else columns:
            if int(span.get("min", 0)) <= column <= int(span.get("max", 0)):
                return dict(span.attrib)
        return {}

    def _put_in_order(self) -> None:
        """Sort new cells and rows into place. Addresses that were implied are written out."""
        data = self._root.find("{*}sheetData")
        for position in sorted(at for at in self._cells if at[0] in self._grown_rows):
            self._cells[position].set("r", Area.at(position).text())
            self._rows[position[0]].append(self._cells[position])
        for number, row in sorted(self._rows.items()):
            row.set("r", str(number))
            if number in self._grown_rows:
                row.attrib.pop("spans", None)
                row.extend(row.findall("{*}extLst"))
            data.append(row)
        if (dimension := self._root.find("{*}dimension")) is not None:
            rows = {*self._new.cells, *(row for row, _ in self._cells)}
            columns = {column for _, column in self._cells}.union(*self._new.cells.values())
            dimension.set("ref", Area(min(rows), min(columns), max(rows), max(columns)).text())
        self._grown_rows.clear()


def _local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _add_text(section: Element, tag: str, text: str) -> bool:
    """Add to the right of a page's header or footer, if Excel's limit leaves room."""
    if (element := section.find("{*}" + tag)) is None:
        earlier = _HEADERS[: _HEADERS.index(tag)]
        element = child(section, tag, sum(section.find("{*}" + t) is not None for t in earlier))
    old = element.text or ""
    to_the_right = " " if "&R" in old else "&R"
    new = f"{old}{to_the_right}&8 {text}"
    if len(new) <= _LONGEST_HEADER:
        element.text = new
    return element.text == new


def _value(kind: str, text: str, strings: list[str]) -> Cell:
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text.strip() in ("1", "true")
    if kind == "e":
        return CellError(text)
    if kind == "d":
        return as_cell(datetime.datetime.fromisoformat(text))
    if kind != "n":
        return unescape(text)
    return number if math.isfinite(number := float(text)) else CellError("#NUM!")


def _area(text: str | None) -> Area:
    if (area := parse_area(text or "")) is None:
        raise ValueError(f"{text} is not a range")
    return area
