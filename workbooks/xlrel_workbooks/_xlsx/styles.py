"""Which cell styles show a number as a date, a length of time or a percentage."""

import re
from typing import Literal

from xlrel_workbooks._xlsx.book import Book

StyleKind = Literal["date", "duration", "percent"]

_BUILT_IN: dict[int, StyleKind] = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "date"),
    **dict.fromkeys([*range(18, 22), 32, 33, 45, 46, 47], "duration"),
    **dict.fromkeys([9, 10], "percent"),
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]')


def style_kinds(book: Book) -> dict[int, StyleKind]:
    """Return the kind of each such style, by its number."""
    links = [link for link in book.package.relationships(book.part) if link.kind == "styles"]
    if not links or links[0].part not in book.package.parts:
        return {}
    root = book.package.xml(links[0].part)
    kinds: dict[str, StyleKind | None] = {str(number): kind for number, kind in _BUILT_IN.items()}
    for entry in root.iterfind("{*}numFmts/{*}numFmt"):
        kinds[entry.get("numFmtId")] = _kind(entry.get("formatCode", ""))
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {number: kind for number, style in styles if (kind := kinds.get(style.get("numFmtId")))}


def _kind(code: str) -> StyleKind | None:
    letters = set(_LITERALS.sub("", code.lower()))
    if letters & set("yd"):
        return "date"
    return "duration" if letters & set("hms") else "percent" if "%" in letters else None


def in_hours(days: float) -> str:
    return f"{round(days * 24, 9):.15g} h"


def in_percent(share: float) -> str:
    return f"{100 * share:.12g}%"
