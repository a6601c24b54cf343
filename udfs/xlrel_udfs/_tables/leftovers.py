"""Columns that have no role: those that cannot matter, and a warning for each of the others."""

from collections.abc import Sequence

import numpy as np

from xlrel._for_cells import warning
from xlrel_udfs._cells import Cell
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.levels import levels_in, set_points
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.timestamps import holds_dates
from xlrel_udfs._tables.units import HOURS, is_unit

FILE = "file"
"""The column that says from which of several files a row came."""

_PLACES = word_set("socket slot position pos channel board tray serial sn row index obs")
_HOLDERS = word_set(
    "board tray rack fixture bar cell group oven chamber node port slot site position pos socket "
    "channel card host switch station"
)
_CELLS = word_set(f"cell group subset oven chamber leg test condition run {FILE}")
_DRIVES = word_set("current voltage volts power bias drive load pressure frequency density duty")


def is_harmless(column: Column) -> bool:
    """Serial numbers, notes, dates, operators, and a label or a condition that never changes."""
    if not column.values or headers.is_remark(column) or holds_dates(column):
        return True
    if len(column.values) == 1 and not column.has_blanks:
        return not column.is_numeric or is_physical(column) or column.values <= {0.0, 1.0}
    if is_physical(column):
        return False
    if column.mentions(_PLACES) or (column.counts_rows and len(column.cells) > 2):
        return True
    filled = len(column.cells) - column.cells.count(None)
    labels = headers.names_units(column) or headers.is_numbering(column)
    return (labels or not column.has_numbers()) and len(column.values) > max(filled / 2, 2 - labels)


def is_holder(column: Column) -> bool:
    """Tell whether a column names a place within which units may be numbered anew."""
    return column.mentions(_HOLDERS) and not is_physical(column)


def is_cell(column: Column) -> bool:
    return column.mentions(_CELLS)


def is_physical(column: Column) -> bool:
    """Tell whether a header names a condition of the test, or a quantity by its unit."""
    last = "".join(column.words[-2:]), *column.words[-1:]
    measured = len(column.words) > 1 and any(is_unit(w) and w not in (*HOURS, "#") for w in last)
    return headers.is_condition(column) or column.mentions(_DRIVES) or measured


def names_the_cell(column: Column, used: Sequence[Sequence[object]]) -> bool:
    """Tell whether a column is only a name for the combination of others that are used."""
    if not used or not is_cell(column) or is_physical(column):
        return False
    cells = list(zip(*used, strict=True))
    return len(set(zip(cells, column.cells, strict=True))) == len(set(cells))


def cell_keys(column: Column) -> Sequence[Cell]:
    """Return what tells each row's cell: logged levels that lie close together are one."""
    levels = levels_in(column) if is_physical(column) else None
    if levels is None or np.isnan(levels).any():
        return column.cells
    return set_points(column, levels).tolist()


def count_of_levels(column: Column) -> int:
    levels = levels_in(column)
    if levels is None or np.isnan(levels).all():
        return len(column.values)
    return len(set(set_points(column, levels[~np.isnan(levels)])))


def pooled_levels(column: Column, count: int) -> str:
    if column.mentions({"heat"}):
        return warning(f'the cells differ in "{column.header}", which counts only with an rth.')
    return warning(f'{count} levels of "{column.header}" are pooled as one; name it in stresses.')


def unexplained(column: Column) -> str:
    if column.has_numbers() or len(column.values) < 2:
        finding = f'"{column.header}" is not used; if it does not matter'
    else:
        finding = f'{len(column.values)} groups of "{column.header}" are pooled; if they are alike'
    return warning(f"{finding}, choose ignore={column.header} in columns.")
