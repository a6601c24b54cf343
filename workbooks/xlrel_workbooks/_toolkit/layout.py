"""A way to write a template's sheet from the top down."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from xlrel_udfs._for_workbooks import FUNCTIONS
from xlrel_workbooks._exports.tightening import ABSENT
from xlrel_workbooks._toolkit.conditional import Conditions
from xlrel_workbooks._toolkit.no_answer import CAUSE, Setting
from xlrel_workbooks._toolkit.rules import FRACTION
from xlrel_workbooks._toolkit.styles import PALE, SHARE
from xlrel_workbooks._toolkit.template import Entry, Input, Remark, Result, Template
from xlrel_workbooks._toolkit.words import quotes_cells, spoken
from xlrel_workbooks._xlsx.address import Area, full_address

_LINE_HEIGHT = 14
EMPTY_CELL = "AMJ1:AMJ1"
"""As a print area, it gives no page."""
_CALLED = re.compile(r"([A-Z_]+)\(")
MISSING = (
    "No answer: this workbook needs xlrel, which is not installed or whose macros are blocked. "
    "Close it without saving to keep its results, or ask its author for a what-if copy."
)
_OF_A_COPY = (
    "This what-if copy calculates without xlrel. Change the tinted cells; all else, and any fit to "
    "a test, is frozen."
)
_HEADLINE = (
    f'=IF(ISERROR(answer),IF(ISERROR(XLREL_WHY(0)),"{MISSING}",'
    f'"No answer: "&{CAUSE}&IF(RIGHT({CAUSE})="."," ",". ")&no_answer_remedy),answer)'
)


class Page:
    """A sheet, one page wide in print. `row` is the next free row, counted from 1.

    Any text may quote cells, as in `words`.
    """

    def __init__(self, template: Template, name: str, title: str, widths: Sequence[float]) -> None:
        self.template, self.name, self.widths = template, name, widths
        self.sheet = template.workbook.add_worksheet(name)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)
        self.sheet.set_margins(0.6, 0.6, 0.6, 0.7)
        self.sheet.fit_to_pages(1, 1)
        self.sheet.set_footer(f"&L&8{template.title}&R&8Page &P of &N")
        self.conditions = Conditions(template, self.sheet)
        self._is_printed = bool(widths)
        template.at_close.append(self._finish)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.row, self._shown_if = 1, ""
        self._marked: set[int] = set()
        if title:
            self.sheet.set_row(0, 26)
            self.sheet.write_string(0, 0, title, template.format("title"))
            self.row = 2

    def keep_out_of_print(self) -> None:
        self._is_printed = False
        self.sheet.print_area(EMPTY_CELL)
        self.sheet.set_tab_color(PALE)

    @contextmanager
    def printed_if(self, test: str) -> Iterator[None]:
        """An export hides the rows that are written here, unless the test holds."""
        first, column = self.row, len(self.widths)
        yield
        self.sheet.set_column(column, column, None, None, {"hidden": True})
        for row in sorted({*range(first, self.row)} - self._marked):
            self.sheet.write_formula(row - 1, column, f'=IFERROR(IF({test},"","{ABSENT}"),"")')
            self._marked.add(row)

    @contextmanager
    def only_if(self, test: str) -> Iterator[None]:
        """As `printed_if`, and the rows look blank in the workbook too. They take no inputs."""
        first, marks = self.row, Area.at((self.row, len(self.widths) + 1)).text("$")
        self._shown_if = f'{marks}=""'
        with self.printed_if(test):
            yield
        self._shown_if = ""
        self.conditions.blank(Area(first, 1, self.row - 1, len(self.widths)), f'{marks}<>""')

    def say_if_frozen(self) -> None:
        if self.template.is_copy:
            self.paragraph("This page is frozen, at the settings of the author.", "footnote")

    def help(self, content: str | Result, lines: int = 0) -> None:
        """Write what only the author needs."""
        with self.printed_if("FALSE"):
            self.paragraph(content, "footnote", lines)

    def opening(self, question: str, answer: str, lines: int = 3) -> None:
        """Write the question, and under it `answer` or else why there is none."""
        about = self.template.about.replace("{", "(").replace("}", ")")
        # A copy's inputs must lie where the template's do, so this takes no row of its own.
        self.paragraph(question + f" {_OF_A_COPY} {about}" * self.template.is_copy)
        self.template.text(f"=IF(inputs_given,{spoken(answer)}&idle_inputs)", "answer")
        self.template.define("headline", self.cells(self.row, 1, self.row))
        self.paragraph(Result(_HEADLINE), "answer", lines)

    def notes(self, formula: str, lines: int, name: str = "notes") -> None:
        """Name a formula's text, and show it unless the headline does."""
        self.template.text(formula, name)
        self.conditions.colour_warnings(Area.at((self.row, 1)))
        self.paragraph(Result(f'=IF({name}={CAUSE},"",{name})'), lines=lines)

    def section(self, title: str) -> None:
        self.sheet.set_row(self.row - 1, 8)
        self.sheet.set_row(self.row, 18)
        self.row += 1
        for column, text in enumerate([title, *[""] * (len(self.widths) - 1)], 1):
            self._write(column, text, self.template.format("section"))
        self.row += 1

    def paragraph(self, content: str | Result, style: str = "text", lines: int = 0) -> None:
        """Write across the page. A formula needs its number of `lines`."""
        lines = lines or math.ceil(len(str(content)) / sum(self.widths) / 1.15)
        look = self.template.format(style)
        self.sheet.merge_range(self.row - 1, 0, self.row - 1, len(self.widths) - 1, "", look)
        self.sheet.set_row(self.row - 1, _LINE_HEIGHT * lines + (10 if style == "answer" else 3))
        self._write(1, content, look)
        self.row += 1

    def assumptions(self, *sentences: str) -> None:
        self.section("Assumptions")
        for sentence in sentences:
            self.paragraph(sentence)

    def header(self, *labels: str | Result, lines: int = 1) -> None:
        self.sheet.set_row(self.row - 1, _LINE_HEIGHT * lines + 2)
        for column, label in enumerate(labels, 1):
            align = "left" if column == 1 else "right"
            self._write(column, label, self.template.format("header", align=align))
        self.row += 1

    def line(self, *entries: Entry) -> int:
        """Write a row, and return its number."""
        label = entries[0] if isinstance(entries[0], str) else ""
        for column, entry in enumerate(entries, 1):
            align = "left" if column == 1 else "right"
            if isinstance(entry, Input | Result):
                style = "input" if isinstance(entry, Input) else "value"
                look = self.template.format(style, num_format=entry.number_format, align=align)
            elif isinstance(entry, Remark):
                look, entry = self.template.format("remark"), entry.text
            else:
                look = self.template.format("value", align=align)
            if entry is not None:
                self._write(column, entry, look, label)
        self.row += 1
        return self.row - 1

    def spanning(self, entries: Sequence[str | Result], spans: Sequence[int], style: str) -> None:
        """Write a row whose entries take several columns each."""
        left = 0
        for entry, span in zip(entries, spans, strict=True):
            shown = entry.number_format if isinstance(entry, Result) else "General"
            look = self.template.format(style, align="right" if left else "left", num_format=shown)
            self.sheet.merge_range(self.row - 1, left, self.row - 1, left + span - 1, "", look)
            self._write(left + 1, entry, look)
            left += span
        self.row += 1

    def remark_beside(self, formula: str) -> None:
        """End the last line, which has an estimate and its bounds."""
        self.sheet.write(self.row - 2, 4, formula, self.template.format("remark"))

    def wide_line(self, *entries: Entry, span: int) -> None:
        """Write a row whose last entry, a text, takes several columns."""
        *first, last = entries
        row = self.line(*first)
        style = "input" if isinstance(last, Input) else "value"
        look = self.template.format(style, align="left", text_wrap=True, shrink=False, indent=1)
        if span > 1:
            self.sheet.merge_range(row - 1, len(first), row - 1, len(first) + span - 1, "", look)
        self.row = row
        if isinstance(last, Input | Result):
            self._write(len(entries), last, look)
        self.row += 1

    def setting(self, label: str, entry: Input, meaning: str) -> int:
        """Write an input with its meaning, and the name by which formulas and --set know it."""
        row = self.line(label, entry, Remark(meaning))
        self.name_beside(entry.name or "")
        return row

    def name_beside(self, name: str) -> None:
        """Put an input's name to the right of the last line, where it is not printed."""
        at, look = (self.row - 2, len(self.widths) + 1), self.template.format("caption")
        self.sheet.write_string(*at, f"[{name.removesuffix('_')}]", look)

    def share_that_may_fail(self, of: str) -> None:
        self.setting("Share that may fail, x", Input("x", 0.01, FRACTION, SHARE), f"of all {of}")

    def required(self, label: str, name: str) -> None:
        """Name an input `name_checked` as a number, and as an error where it is blank or a word."""
        checked = f"{name.removesuffix('_')}_checked"
        self.line(f"{label}, checked", Result(f'=IF({name}="",NA(),{name}+0)', name=checked))

    def input_table(
        self,
        name: str,
        header: Sequence[str],
        rows: Sequence[Sequence[float | str | None]],
        spare: int,
        formats: Sequence[str] = (),
    ) -> int:
        """Write a tinted, named table with room to grow, and return its first row."""
        with self.printed_if(f"COUNTA({name})>COUNTA(INDEX({name},1,0))"):
            self.header(*header)
        self.template.tables[name] = self.name
        first, padded = self.row, [*formats, *["General"] * len(header)]
        for row in [*rows, *[[None] * len(header)] * spare]:
            self.line(
                *(Input(None, cell, None, own) for cell, own in zip(row, padded, strict=False))
            )
        self.template.define(name, self.cells(first - 1, 1, self.row - 1, len(header)))
        return first

    def result_table(
        self,
        formula: str,
        name: str,
        rows: int,
        formats: Sequence[str],
        height: int = 0,
        labels: Sequence[str] = (),
    ) -> int:
        """Let a table with a header spill into formatted rows, and return the first of them.

        `labels` are shown in place of its own header, which is then hidden.
        """
        if labels:
            self.header(*labels, lines=2)
            self.sheet.set_row(self.row - 1, None, None, {"hidden": True})
        top = self.row
        for offset in range(rows + 1):
            if height and offset:
                self.sheet.set_row(top - 1 + offset, height)
            for column, own in enumerate(formats):
                style = "text" if offset else "header"
                look = self.template.format(
                    style, align="right" if column else "left", num_format=own
                )
                self.sheet.write_blank(top - 1 + offset, column, None, look)
                if offset:
                    self.conditions.note_format((top + offset, column + 1), own)
        self.spill(formula, style="header")
        self.template.define(name, self.cells(top, 1, top + rows, len(formats)))
        self.row += rows + 1
        return top + 1

    def spill_at(
        self,
        row: int,
        column: int,
        height: int,
        width: int,
        formula: str,
        number_format: str,
        table: str = "",
    ) -> None:
        """Let a formula without a header spill into formatted cells, in rows already written.

        An error fills them all: a cell left blank would count as 0.
        """
        ones = ";".join([",".join("1" * width)] * height)
        formula = f"=IF({{{ones}}},{formula.removeprefix('=')})"
        look = self.template.format("value", num_format=number_format)
        for down, across in Area.at((row - 1, column - 1), height, width).positions():
            self.sheet.write_blank(down, across, None, look)
            self.conditions.note_format((down + 1, across + 1), number_format)
        self.array(row, column, formula, table, look)

    def array(self, row: int, column: int, formula: str, table: str = "", look: Any = None) -> None:
        """Let a formula spill. A what-if copy knows its `table` by that name."""
        for down, cells in enumerate(plain := self.template.cell_by_cell(table) or (), row - 1):
            self.sheet.write_row(down, column - 1, cells, look)
        if not plain:
            at = row - 1, column - 1
            self.sheet.write_dynamic_array_formula(*at, *at, formula, look)

    def spill(self, formula: str, column: int = 1, style: str = "value") -> None:
        self.array(self.row, column, formula, look=self.template.format(style))

    def colour_verdicts(self, row: int, left: int, right: int) -> None:
        self.conditions.colour_verdicts(Area(row, left, row, right))

    def cells(self, top: int, left: int, bottom: int, right: int = 0) -> str:
        return full_address(self.name, Area(top, left, bottom, right or left), "$")

    def xy(self, top: int, bottom: int, x: int = 2, y: int = 3) -> tuple[str, str]:
        """Return the two columns of a series."""
        return self.cells(top, x, bottom), self.cells(top, y, bottom)

    def _finish(self) -> None:
        self.conditions.write(self.row, len(self.widths))
        if self._is_printed:
            self.sheet.print_area(0, 0, self.row - 2, len(self.widths) - 1)

    def _write(
        self, column: int, entry: str | float | Input | Result, look: Any, label: str = ""
    ) -> None:
        at, address = (self.row - 1, column - 1), self.cells(self.row, column, self.row)
        if isinstance(entry, str) and entry and self._shown_if:
            entry = Result(f'=IF({self._shown_if},{spoken(entry)},"")')
        elif isinstance(entry, str) and quotes_cells(entry):
            entry = Result(f"={spoken(entry)}")
        if isinstance(entry, Input | Result) and entry.name:
            self.template.define(entry.name, address)
        if isinstance(entry, Result):
            formula = self.template.spelled(entry.formula, self.name, entry.name)
            self.sheet.write_formula(*at, formula, look)
            self.conditions.note_format((self.row, column), entry.number_format)
            if entry.name and FUNCTIONS.keys() & _CALLED.findall(entry.formula):
                self.template.sources.append(address)
        elif isinstance(entry, Input):
            self.sheet.write(*at, entry.value, look)
            if entry.name:
                self.template.settings[entry.name] = Setting(
                    entry.name,
                    entry.label or label or entry.name,
                    address.replace("$", ""),
                    entry.rule,
                    entry.value,
                    entry.may_be_blank,
                )
            if entry.rule:
                self.template.rules[entry.name or address] = entry.rule
                self.sheet.data_validation(*at, *at, entry.rule)
        elif entry == "":
            self.sheet.write_blank(*at, None, look)
        elif isinstance(entry, str):
            self.sheet.write_string(*at, entry, look)
        else:
            self.sheet.write_number(*at, entry, look)


def workings_page(template: Template, widths: Sequence[float]) -> Page:
    page = Page(template, "Workings", "Workings", widths)
    page.keep_out_of_print()
    return page
