"""A workbook's faults for a person to read: each cause once, with the input that mends it."""

import re
from collections import defaultdict

from xlrel_udfs._for_workbooks import Cell, CellError, as_text
from xlrel_workbooks._formulas.calculation import Calculation
from xlrel_workbooks._formulas.cells import Place
from xlrel_workbooks._recalculation.names import input_values

_HANDED_ON = re.compile(r".* is #[A-Z/0]+[!?]?: ")


def by_cause(calculation: Calculation) -> list[str]:
    """Return a line `Sheet!A1: cause` for each cause, with the count of the further cells."""
    values = calculation.cells.values
    errors = [
        (s, at) for s in values for at, cell in values[s].items() if isinstance(cell, CellError)
    ]
    groups: dict[str, list[Place]] = defaultdict(list)
    for place in dict.fromkeys([*errors, *calculation.kept]):
        source = _source(calculation, place)
        groups[_cause(calculation, source)].append(source)
    lines, inputs = [], input_values(calculation.cells.book) if groups else {}
    for cause, ((sheet, position), *others) in groups.items():
        count = f"{len(others):,} more cells follow" if len(others) > 1 else "1 more cell follows"
        pieces = [cause, _remedy(inputs, cause), f"{count} from this" if others else ""]
        lines.append(f"{sheet.address(position)}: {'. '.join(filter(None, pieces))}")
    return lines


def _source(calculation: Calculation, place: Place) -> Place:
    if place in calculation.kept:
        return calculation.first_kept[place]
    first = calculation.first_errors.get(place, place)
    return calculation.first_kept.get(first, first)


def _cause(calculation: Calculation, place: Place) -> str:
    cell = calculation.cells.values[place[0]].get(place[1])
    if not isinstance(cell, CellError):
        return calculation.kept.get(place, "was not recalculated")
    cause = _HANDED_ON.sub("", cell.cause) or "the cell holds this error as its value"
    return f"{cause} ({cell.code})"


def _remedy(inputs: dict[str, Cell], cause: str) -> str:
    names = [cause.partition(" ")[0]]
    if "fourth column of stresses" in cause:
        stresses = {f"fixed_{row}": as_text(inputs.get(f"stress_{row}")).lower() for row in "123"}
        given = [name for name, stress in stresses.items() if stress]
        names = [name for name in given if stresses[name] in cause.lower().split()] or given
    settings = " or ".join(f"--set {name}=VALUE" for name in names if name in inputs)
    return settings and f"Give it as {settings}"
