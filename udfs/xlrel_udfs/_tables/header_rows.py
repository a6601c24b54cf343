"""The rows at the top of a table: titles, groups of columns, the header, and units of measure."""

import re
from collections import Counter

from xlrel_udfs._cells import Cell, as_text
from xlrel_udfs._tables.units import is_unit

_UNIT_OF_MEASURE = re.compile(r"[(\[]?[^\d]{1,12}[)\]]?")
_NO_UNIT = re.compile(r"[(\[]?[-\u2013\u2014]*[)\]]?")


def titles(top: list[list[Cell]], header: int) -> tuple[list[str], int]:
    """Return the title of each column, and the index of the first row of data."""
    found, start = [as_text(cell).strip() for cell in top[header]], header + 1
    if header:
        found = _with_groups(found, top[header - 1])
    if start < len(top) and _is_row_of_units(top[start], top[start + 1 :]):
        return list(map(_with_unit, found, top[start])), start + 1
    return found, start


def _with_groups(titles: list[str], above: list[Cell]) -> list[str]:
    """Merged cells above the header tell titles apart that repeat."""
    counts = Counter(filter(None, titles))
    groups: list[str] = []
    for cell in above:
        groups.append(as_text(cell).strip() or "".join(groups[-1:]))
    pairs = [(group, own) for group, own in zip(groups, titles, strict=True) if counts[own] > 1]
    if len(set(pairs)) < len(pairs) or not all(group for group, _ in pairs):
        return titles
    joined = map(" ".join, pairs)
    return [next(joined) if counts[own] > 1 else own for own in titles]


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count(None)


def header_index(rows: list[list[Cell]], usual: int) -> int:
    """Pass over titles: rows that start with text and are narrower than the table's own."""
    for index, row in enumerate(rows):
        first = next(cell for cell in row if cell is not None)
        if _filled(row) >= usual or not isinstance(first, str):
            # A header may be a cell short, as over a column of row numbers.
            above = rows[index - 1] if index else []
            short = _filled(above) >= 2 and all(not isinstance(cell, float) for cell in above)
            return index - 1 if short and not isinstance(first, str) else index
    return 0


def _unit_text(cell: Cell) -> str:
    text = as_text(cell).strip()
    return "" if _NO_UNIT.fullmatch(text) else text


def _with_unit(title: str, cell: Cell) -> str:
    unit = _unit_text(cell)
    if title.endswith((f"_{unit}", f" {unit}", f"({unit})")):
        return title
    return f"{title} {unit}".strip()


def _is_row_of_units(row: list[Cell], below: list[list[Cell]]) -> bool:
    """It holds only dashes; or all could be units, and one that stands over numbers surely is."""
    texts = {index: text for index, cell in enumerate(row) if (text := _unit_text(cell))}
    if not texts:
        return True
    # The A of lot A is no ampere.
    if texts.get(0, "").lower() in ("lot", "wafer", "batch"):
        return False
    return all(map(_UNIT_OF_MEASURE.fullmatch, texts.values())) and any(
        is_unit(text) and any(isinstance(other[index], float) for other in below)
        for index, text in texts.items()
    )
