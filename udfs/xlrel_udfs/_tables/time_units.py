"""The unit of time that a column names, for the results that need hours."""

import re

from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.units import HOURS, NOT_TIMES

_BRACKETED = re.compile(r"[(\[]([^)\]]+)[)\]]")
_MULTIPLIER = re.compile(r"k|m|x|kilo|mega|thousands?|millions?|hundreds?|10+")
_POWER_OF_TEN = re.compile(
    r"1[eE][+-]?\d|10\^|(\bx|[\u00d7*/]) ?10+\b|\bthousands?\b|\bmillions?\b"
)


def unit_of(column: Column) -> str:
    """Return the unit that a column of times names in its header or its cells, known or not."""
    if _POWER_OF_TEN.search(column.header):
        return column.header
    words = [*column.words, *filter(None, [column.unit_in_cells.lower()])]
    for index in reversed(range(len(words))):
        if words[index] in HOURS or words[index] in NOT_TIMES:
            in_kelvin = index > 1 and words[index - 1] == "k" and words[index - 2].isdigit()
            if in_kelvin or not (index and _MULTIPLIER.fullmatch(words[index - 1])):
                return words[index]
            unit = "".join(words[index - 1 : index + 1])
            return unit if unit in HOURS and words[index - 1] == "k" else column.header
    bracketed = _BRACKETED.search(column.header)
    return bracketed[1].strip() if bracketed else column.unit_in_cells


def hours_in(unit: str) -> tuple[float, list[str]]:
    """Return the hours in a unit, and a note if they are not 1. No unit means hours."""
    if unit and unit not in HOURS:
        raise wrong_value(
            f'the data count in "{unit}", but hours are needed: convert them, and put "hours" in '
            "the header"
        )
    hours = HOURS.get(unit, 1.0)
    return hours, [f'Times in "{unit}" were converted to hours.'] if hours != 1 else []
