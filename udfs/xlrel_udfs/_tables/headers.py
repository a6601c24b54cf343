"""What a column holds, judged by its header."""

from xlrel_udfs._arguments import temperature_unit
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.table import Column

_UNIT = {
    *("unit", "device", "dut", "serial", "sn", "sample", "specimen", "laser", "led", "diode"),
    *("part", "chip", "item", "id", "name", "编号", "样品", "器件"),
}
_UNIT_FILLERS = {"no", "nr", "num", "number", "#", "label", "test"}
_TIME = {"time", "times", "age", "elapsed", "duration", "zeit", "时间"}
_TIME_UNITS = {
    *("h", "hr", "hrs", "hour", "hours", "kh", "day", "days", "weeks", "months", "years"),
    *("minutes", "seconds", "cycle", "cycles", "kilocycles", "小时"),
}
_TEMPERATURE = {"temp", "temperature", "temperatur", "tj", "celsius", "kelvin", "温度"}
_CONDITION = {"humidity", "rh", "stress", "ambient"}
_LOT = {"lot", "wafer", "batch"}
_REMARK = {
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "operator",
    "date",
    "status",
}


def names_units(column: Column) -> bool:
    """`Unit`, `device id` and `S/N` do; `unit 1` and `laser power` do not."""
    words = set(column.words) - _UNIT_FILLERS
    return bool(words) and (words <= _UNIT or words == {"s", "n"})


def is_temperature(column: Column) -> bool:
    words = column.words
    abbreviated = words[:1] == ["t"] and len(words) > 1 and temperature_unit(words[-1]) is not None
    return abbreviated or column.mentions(_TEMPERATURE)


def is_condition(column: Column) -> bool:
    """Tell whether a column says how units were tested, and is surely not a reading."""
    return is_temperature(column) or column.mentions(_CONDITION)


def is_lot(column: Column) -> bool:
    return column.mentions(_LOT)


def is_remark(column: Column) -> bool:
    return column.mentions(_REMARK)


def time_column(columns: list[Column]) -> Column | None:
    """Return the column that the headers name as the time, if any."""
    candidates = [column for column in columns if not is_temperature(column)]
    named = [c for c in candidates if c.mentions(_TIME) or c.words == ["t"]]
    with_unit = [c for c in named or candidates if c.mentions(_TIME_UNITS)]
    # In a wide table a lone "H" may as well be a unit's name.
    found = [c for c in with_unit if c.words != ["h"] or c is columns[0]] or named
    if len(found) > 1:
        found = [column for column in found if column.words != ["t"]] or found
    return the_only(found, "time") if found else None


def the_only(columns: list[Column], role: str) -> Column:
    """Return the one candidate for a role, or refuse to choose."""
    if len(columns) > 1:
        listed = " and ".join(f'"{column.header}"' for column in columns[:3])
        raise wrong_value(
            f"in {columns[0].table}, {listed} could each be the {role}: "
            f'call the right one just "{role}", or leave the others out'
        )
    return columns[0]


def called(columns: list[Column], *names: str) -> Column | None:
    """Return the column whose whole header is one of the names; this overrules any guess."""
    found = [column for column in columns if column.header.lower() in names]
    return the_only(found, names[0]) if found else None
