"""What changed between two workbooks, such as a review at two read points."""

import io
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import xlsxwriter

from xlrel_udfs._for_workbooks import Cell, Grid, as_text
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._exports.inputs import tinted_cells
from xlrel_workbooks._formulas.agreement import agree
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._recalculation.names import DATA_NAME, input_values, named_range, named_values
from xlrel_workbooks._toolkit.styles import BASE, STYLES
from xlrel_workbooks._xlsx.book import Book

TITLE = "What changed"
_SECTIONS = VERDICT, DATA, INPUTS, MODEL, RESULTS, CHECKS = (
    "Verdict",
    "Data",
    "Inputs",
    "Fitted model",
    "Results and bounds",
    "Checks",
)
_OF_THE_VERDICT = re.compile("verdict|outcome$|evidence$|(monitor_)?answer$|advice$|min_m$")
_OF_THE_DATA = re.compile(r"(units|failures|cells|time_unit)_read$")
_RESULTS = re.compile(
    r"(bound|expected|margin|ttf|mttf|mean_life|fit|p|ratio|surviving|availability|chance|spares|"
    r"returns|worst|wear_out|random_fit|burn_in|demo|units_needed|factor|failed|notes|criterion)(_|$)"
)
_NO_PARAMETER = re.compile(
    "quantity|note|life|laser|columns|bounds|check: |effect: "
    "|ttf_x|mttf|fit_average|min_|more_|advice|verdict|outcome|evidence|criterion|units|failures"
    "|reliability$|availability$"
)
_OF_A_PART = ": share", ": importance"
_MOST_ROWS = 5
_ABSENT = "absent"


class Change(NamedTuple):
    label: str
    old: str
    new: str
    by: str = ""

    def line(self) -> str:
        change = " -> ".join(filter(None, [self.old, self.new]))
        return f"  {self.label}: {change}" + f" ({self.by})" * bool(self.by)


@dataclass(frozen=True)
class Comparison:
    """Of the values that the two files store, which are those that their readers saw."""

    old: Book
    new: Book

    def __post_init__(self) -> None:
        """Each of these would else read as a change of everything, or of nothing."""
        for book in self._books:
            values, name = named_values(book), book.package.name
            if not values:
                raise Refusal(f"{name} has no named cells, and only those are compared")
            results = values.keys() - input_values(book).keys()
            if sum(values[own] is None for own in results) > len(results) / 2:
                raise Refusal(f"{name} stores no results: run xlrel recalc on it first")
        if all(own.described("creator") == "xlrel" for own in self._books):
            old, new = (own.described("title") for own in self._books)
            if old != new:
                raise Refusal(f'"{old}" and "{new}" are different templates')

    def sections(self) -> dict[str, list[Change]]:
        found: dict[str, list[Change]] = {section: [] for section in _SECTIONS}
        found[DATA] += _rows_changed("the data", *(_rows(own, DATA_NAME) for own in self._books))
        inputs = {
            name for book in self._books if _has_formulas(book) for name in input_values(book)
        }
        old, new = map(named_values, self._books)
        for name in dict.fromkeys([*new, *old]):
            section = INPUTS if name in inputs else self._section_of(name, bool(inputs))
            if section and (
                change := _changed(name, old.get(name, _ABSENT), new.get(name, _ABSENT))
            ):
                found[section].append(change)
        for name, columns in self._input_tables():
            typed = ([row[:columns] for row in _rows(own, name)] for own in self._books)
            found[INPUTS] += _rows_changed(name, *typed)
        fits = ({as_text(r[0]): r[1:] for r in _rows(own, "estimate")} for own in self._books)
        for change in _model_changed(*fits):
            found[RESULTS if change.label.endswith(_OF_A_PART) else MODEL].append(change)
        return found

    def text(self) -> str:
        lines = [f"{TITLE} from {self.old.package.name} to {self.new.package.name}"]
        for section, changes in self.sections().items():
            lines += ["", section] if changes else ["", f"{section}: no change"]
            lines += [own.line() for own in changes]
        return "\n".join(lines)

    def page(self) -> bytes:
        content = io.BytesIO()
        with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
            book.set_properties({"title": TITLE, "author": "xlrel"})
            sheet = book.add_worksheet("Changes")
            looks = {
                name: book.add_format({**BASE, **STYLES[name]})
                for name in ("title", "header", "section", "text")
            }
            sheet.hide_gridlines(2)
            sheet.set_paper(9)
            sheet.fit_to_pages(1, 0)
            for column, width in enumerate((26, 42, 42, 9)):
                sheet.set_column(column, column, width)
            sheet.write_string(0, 0, TITLE, looks["title"])
            rows = [("header", ["", *(own.package.name for own in self._books), "By"])]
            for section, changes in self.sections().items():
                rows.append(("section", [section, "" if changes else "No change", "", ""]))
                rows += [("text", list(change)) for change in changes]
            for row, (look, texts) in enumerate(rows, 1):
                sheet.set_row(
                    row,
                    14 * math.ceil(max(map(len, texts)) / 44) + (12 if look == "section" else 2),
                )
                for column, text in enumerate(texts):
                    sheet.write_string(row, column, text, looks[look])
        return content.getvalue()

    @property
    def _books(self) -> tuple[Book, Book]:
        return self.old, self.new

    def _section_of(self, name: str, knows_inputs: bool) -> str | None:
        """A template's other names are its workings."""
        for pattern, section in (
            (_OF_THE_VERDICT, VERDICT),
            (_OF_THE_DATA, DATA),
            (_RESULTS, RESULTS),
        ):
            if pattern.match(name):
                return section
        if name.startswith("checked_"):
            return CHECKS
        cell = named_range(self.new, name) or named_range(self.old, name)
        is_working = cell and cell.sheet.name in ("Workings", "Texts")
        if is_working or name.startswith("coefficient_"):
            return None
        return INPUTS if not knows_inputs and cell and cell.sheet.name == "Inputs" else RESULTS

    def _input_tables(self) -> Iterator[tuple[str, int]]:
        """Those whose cells have no names of their own, each with its columns before any result."""
        tinted = set(tinted_cells(self.new))
        cells = {name: named_range(self.new, name) for name in self.new.names()}
        named = {
            (own.sheet, own.area.corner) for own in cells.values() if own and own.area.size == 1
        }
        for name, own in cells.items():
            if own and name != DATA_NAME:
                typed = [at for on, at in tinted - named if on is own.sheet and own.area.holds(at)]
                if typed:
                    yield name, max(column for _, column in typed) - own.area.left + 1


def _has_formulas(book: Book) -> bool:
    return any(sheet.formulas for sheet in book.sheets.values())


def _rows(book: Book, name: str) -> Grid:
    cells: Reference | None = named_range(book, name) if book.definition(name) else None
    rows: dict[int, Grid] = {}
    for at in sorted(cells.area.among(cells.sheet.values)) if cells else ():
        assert cells
        row = rows.setdefault(at[0], [[]])[0]
        row += [None] * (at[1] - cells.area.left - len(row)) + [cells.sheet.values[at]]
    return [row for (row,) in rows.values() if any(cell not in (None, "") for cell in row)]


def _rows_changed(name: str, old: Grid, new: Grid) -> list[Change]:
    before, after = (
        Counter(
            ", ".join(f"{c:.7g}" if isinstance(c, float) else as_text(c) for c in row).rstrip(", ")
            for row in own
        )
        for own in (old, new)
    )
    gone, come = list((before - after).elements()), list((after - before).elements())
    if not (gone or come):
        return []
    found = [
        Change(f"rows of {name}", str(len(old)), f"{len(new)}: {len(come)} new, {len(gone)} gone")
    ]
    # Rows that only come are the next read point. One that goes was changed or taken out.
    found += [Change("   gone", row, "") for row in gone[:_MOST_ROWS]]
    return found + [Change("   new", "", row) for row in come[:_MOST_ROWS]]


def _model_changed(
    old: Mapping[str, list[Cell]], new: Mapping[str, list[Cell]]
) -> Iterator[Change]:
    for label in dict.fromkeys([*new, *old]):
        if _NO_PARAMETER.match(label):
            continue
        was, now = ([*own.get(label, ()), None, None, None][:3] for own in (old, new))
        if not all(agree(a or None, b or None) for a, b in zip(was, now, strict=True)):
            change = _changed(label, was[0], now[0])
            yield Change(label, _with_bounds(was), _with_bounds(now), change.by if change else "")


def _with_bounds(cells: list[Cell]) -> str:
    value, lower, upper = map(_shown, cells)
    has_lower, has_upper = (own not in (None, "", cells[0]) for own in cells[1:])
    if has_lower and has_upper:
        return f"{value} ({lower} to {upper})"
    return value + f" (at least {lower})" * has_lower + f" (at most {upper})" * has_upper


def _changed(label: str, old: Cell, new: Cell) -> Change | None:
    was, now = (None if own in ("", _ABSENT) else own for own in (old, new))
    if agree(was, now):
        return None
    by = ""
    if (
        isinstance(old, float)
        and isinstance(new, float)
        and old * new > 0
        and "margin" not in label
    ):
        by = f"{new / old - 1:+.1%}" if new / old < 10 else f"x {new / old:,.0f}"
    if _shown(old) == _shown(new):
        return Change(label, f"{old:.10g}", f"{new:.10g}")
    return Change(label, _shown(old), _shown(new), by)


def _shown(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if 1000 <= abs(cell) < 1e12 else f"{cell:.4g}"
    return as_text(cell) or "blank"
