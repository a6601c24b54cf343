"""A template as a whole: its names, its inputs, and the sheet that puts its texts together."""

import datetime
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import xlsxwriter

from xlrel_udfs._for_workbooks import FUNCTIONS, HOURS_PER_YEAR
from xlrel_workbooks._exports.tightening import TIGHTEN_NAME
from xlrel_workbooks._toolkit import no_answer
from xlrel_workbooks._toolkit.no_answer import CAUSE, Setting
from xlrel_workbooks._toolkit.rules import Rule
from xlrel_workbooks._toolkit.styles import BASE, STYLES
from xlrel_workbooks._toolkit.words import in_years, literal, quotes_cells, spoken

_TEXTS = "Texts"
_MOST_SOURCES = 16
# The version of calculation in current Excel. With an older one, Excel recalculates on opening,
# and a reader without xlrel sees #NAME? in place of the stored results.
_CURRENT_CALCULATION = 191029


@dataclass(frozen=True)
class Input:
    """A tinted cell that the user may change. `rule` is an XlsxWriter data validation.

    A named one that is delivered with a value must keep one, unless it `may_be_blank`.
    """

    name: str | None
    value: float | str | None
    rule: Rule | None
    number_format: str = "General"
    may_be_blank: bool = False
    label: str = ""
    """What a message calls it, if not by the first text of its row."""


@dataclass(frozen=True)
class Result:
    formula: str
    number_format: str = "General"
    name: str | None = None


@dataclass(frozen=True)
class Remark:
    text: str


def hours_remark(name: str) -> Remark:
    """Return the unit of a named time, and its years if it is long."""
    return Remark(f"hours{{{in_years(name, f'1/{HOURS_PER_YEAR}', '; ')}$}}")


Entry = str | float | Input | Result | Remark | None


class Template:
    """A what-if copy is written by the same code, into a kind of this that respells formulas."""

    is_copy, about = False, ""

    def __init__(self, title: str) -> None:
        self._content = io.BytesIO()
        options = {"in_memory": True, "default_format_properties": BASE}
        self.workbook = xlsxwriter.Workbook(self._content, options)
        # A fixed date makes equal builds equal files.
        created = datetime.datetime(2000, 1, 1)
        self.workbook.set_properties({"title": title, "author": "xlrel", "created": created})
        self.workbook.set_calc_mode("auto", _CURRENT_CALCULATION)
        self.workbook.calc_on_load = False
        self.title = title
        self._formats: dict[object, Any] = {}
        self._texts: list[str] = []
        self._idle: list[tuple[str, str]] = []
        self.at_close: list[Callable[[], None]] = []
        self.settings: dict[str, Setting] = {}
        self.rules: dict[str, Rule] = {}
        """By the name of each input, or in a table its address."""
        self.tables: dict[str, str] = {}
        """The sheet of each named table of inputs."""
        self.sources: list[str] = []
        """The cells in which an error may arise, the earliest first."""

    def spelled(self, formula: str, sheet: str, name: str | None = None) -> str:
        """Return the formula to write for a cell."""
        return formula

    def cell_by_cell(self, table: str) -> Sequence[Sequence[str | float]] | None:
        """Return what is to stand in the place of a table that would spill."""
        return None

    def format(self, style: str, **changes: Any) -> Any:
        key = style, tuple(sorted(changes.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({**BASE, **STYLES[style], **changes})
        return self._formats[key]

    def conditional_look(self, **look: Any) -> Any:
        if (key := tuple(look.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format(look)
        return self._formats[key]

    def define(self, name: str, formula: str) -> None:
        if name.upper() in FUNCTIONS:
            raise ValueError(f"in Excel the name {name} would hide the function")
        self.workbook.define_name(name, f"={formula}")

    def text(self, formula: str, name: str = "") -> str:
        """Put a formula on the hidden sheet of texts, and return its address."""
        self._texts.append(self.spelled(formula, _TEXTS, name))
        address = f"{_TEXTS}!$A${len(self._texts)}"
        if name:
            self.define(name, address)
        return address

    def idle(self, names: str, test: str, reason: str) -> None:
        """Have the answer say of each of some inputs that was changed that it has no effect."""
        for name in names.split():
            example = self.settings[name].example
            as_delivered = literal(example or "") if isinstance(example, str | None) else example
            changed = f'{name}<>"",{name}<>{as_delivered}'
            self._idle.append((f"AND({test},{changed})", f" {name} has no effect, {reason}."))

    def chart_text(self, text: str) -> str:
        """Return a title or a name as a chart takes it. It may quote cells, as in `words`."""
        if not quotes_cells(text):
            return text
        return "=" + self.text(f'=IFERROR({spoken(text)}," ")')

    def _first_of(self, formulas: Iterable[str], name: str) -> None:
        first, *_, last = map(self.text, [*formulas] or ['=""'] * 2)
        cells = f"{first}:{last.partition('!')[2]}"
        self.text(f'=IFERROR(INDEX({cells},MATCH("?*",{cells},0)),"")', name)

    def close(self) -> bytes:
        # A function takes its default for a blank, which the page would not show. The sum makes
        # an error whose cause names the inputs.
        needed = [own for own in self.settings.values() if own.is_needed]
        blanks = "&".join(f'IF({own.name}=""," {own.typed_name}","")' for own in needed)
        self.define("blank_inputs", blanks or '""')
        # Excel's validation guards only typing, and not a pasted value or one set by command.
        self._first_of(no_answer.broken_rules(self.rules), "wrong_input")
        self.define(
            "inputs_given",
            'IF(blank_inputs="",IF(wrong_input="",TRUE,wrong_input+0),("fill in"&blank_inputs)+0)',
        )
        idle = (
            self.text(f'=IFERROR(IF({test},{literal(words)},""),"")') for test, words in self._idle
        )
        self.text("=" + ("&".join(idle) or '""'), "idle_inputs")
        self.define(TIGHTEN_NAME, "TRUE")
        self._first_of(no_answer.causes([*self.sources[:_MOST_SOURCES], "answer"]), CAUSE)
        self._first_of(no_answer.remedies(self.settings, self.tables), "no_answer_remedy")
        sheet = self.workbook.add_worksheet(_TEXTS)
        sheet.hide()
        for row, formula in enumerate(self._texts):
            sheet.write_formula(row, 0, formula)
        for finish in self.at_close:
            finish()
        self.workbook.close()
        return self._content.getvalue()
