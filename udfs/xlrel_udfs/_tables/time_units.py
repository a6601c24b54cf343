"""The unit of time that a column names, for the results that need hours."""

from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.table import Column

HOURS = {
    word: hours
    for words, hours in (
        ("s sec secs second seconds 秒", 1 / 3600),
        ("min mins minute minutes minuten 分钟", 1 / 60),
        ("h hr hrs hour hours stunden heures horas 小时", 1.0),
        ("d day days tage 天", 24.0),
        ("wk wks week weeks", 168.0),
        ("month months", 730.0),
        ("kh khr khrs khours", 1000.0),
        ("y yr yrs year years", 8760.0),
    )
    for word in words.split()
}
_NOT_TIMES = {"cycle", "cycles", "kilocycles", "km", "miles", "distance", "revolutions", "pulses"}


def unit_of(column: Column) -> str:
    """Return the unit that a column of times names in its header or its cells, if any."""
    words = [*column.words, column.unit_in_cells.lower()]
    return next((word for word in reversed(words) if word in HOURS or word in _NOT_TIMES), "")


def hours_in(unit: str) -> tuple[float, list[str]]:
    """Return the hours in a unit, and a note if they are not 1. No unit means hours."""
    if unit in _NOT_TIMES:
        raise wrong_value(f'the data count in "{unit}", but hours are needed: convert them')
    hours = HOURS.get(unit, 1.0)
    return hours, [f'Times in "{unit}" were converted to hours.'] * (hours != 1)
