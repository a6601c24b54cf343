"""The conditional formats of a sheet."""

from collections.abc import Iterator, Sequence
from typing import Any

from xlrel_workbooks._toolkit.styles import BY_SIZE, NAVY, PALE, RED, VERDICT_COLOURS
from xlrel_workbooks._toolkit.template import Template
from xlrel_workbooks._xlsx.address import Area, Position


class Conditions:
    def __init__(self, template: Template, sheet: Any) -> None:
        self._template, self._sheet = template, sheet
        self._rules: list[tuple[Area, str, dict[str, Any]]] = []
        self._figures: dict[str, set[Position]] = {own: set() for own in BY_SIZE}

    def note_format(self, cell: Position, number_format: str) -> None:
        if number_format in BY_SIZE:
            self._figures[number_format].add(cell)

    def blank(self, area: Area, test: str) -> None:
        look = {"num_format": ";;;", "bg_color": "white", "border": 1, "border_color": "white"}
        self._rules.insert(0, (area, test, look))

    def colour_verdicts(self, area: Area) -> None:
        for word, (ink, paper) in VERDICT_COLOURS.items():
            self._add(area, f'{{0}}="{word}"', font_color=ink, bg_color=paper)

    def colour_warnings(self, area: Area) -> None:
        self._add(area, 'ISNUMBER(FIND("WARNING",{0}))', font_color=RED)

    def hide_unused_headers(self, area: Area) -> None:
        self._add(area, 'LEFT({0},6)="unused"', font_color=NAVY)

    def fill_headers(self, area: Area, colour: str) -> None:
        self._add(area, '{0}<>""', font_color="white", bg_color=colour)

    def by_size(self, area: Area, formats: Sequence[tuple[str, str]]) -> None:
        for test, number_format in formats:
            self._add(area, test, num_format=number_format)

    def write(self, rows: int, columns: int) -> None:
        for number_format, cells in self._figures.items():
            for area in _rectangles(cells):
                self.by_size(area, BY_SIZE[number_format])
        if columns:
            # The headline says why, so errors need not catch the eye.
            self._add(Area(1, 1, rows, columns), "ISERROR({0})", font_color=PALE)
        for area, test, look in self._rules:
            rule = {
                "type": "formula",
                "criteria": "=" + test.format(Area.at(area.corner).text()),
                "format": self._template.conditional_look(**look),
                "stop_if_true": True,
            }
            self._sheet.conditional_format(area.text(), rule)

    def _add(self, area: Area, test: str, **look: str) -> None:
        self._rules.append((area, test, look))


def _rectangles(cells: set[Position]) -> Iterator[Area]:
    left_over = set(cells)
    while left_over:
        top, left = bottom, right = min(left_over)
        while (top, right + 1) in left_over:
            right += 1
        while all((bottom + 1, column) in left_over for column in range(left, right + 1)):
            bottom += 1
        yield (area := Area(top, left, bottom, right))
        left_over -= set(area.positions())
