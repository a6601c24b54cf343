"""The table that every estimate is shown as."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from xlrel import Estimate
from xlrel_udfs._cells import Cell, Grid
from xlrel_udfs._naming import LONGEST_TEXT


def estimate_table(
    quantities: Mapping[str, Estimate | float], bounds: str, roles: str, notes: Sequence[str]
) -> Grid:
    """Return the rows `quantity | estimate | lower | upper`. Long notes go on in further rows."""
    table: Grid = [["quantity", "estimate", "lower", "upper"]]
    for label, quantity in quantities.items():
        if isinstance(quantity, Estimate):
            table.append([label, quantity.value, _side(quantity.lower), _side(quantity.upper)])
        else:
            table.append([label, quantity, "", ""])
    table.append(["bounds", bounds, "", ""])
    lines = textwrap.wrap(" ".join(notes), LONGEST_TEXT, max_lines=4, placeholder=" ...")
    table += [["note", line, "", ""] for line in lines or [""]]
    return [*table, ["columns", textwrap.shorten(roles, LONGEST_TEXT, placeholder=" ..."), "", ""]]


def _side(bound: float) -> Cell:
    return "unbounded" if math.isinf(bound) else bound
