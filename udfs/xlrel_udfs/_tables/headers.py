"""What a column holds, judged by its header."""

from collections.abc import Callable

from xlrel_udfs._arguments import temperature_unit
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_per, is_known, unit_of


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_UNIT = word_set(
    "unit device dut serial sn sample specimen laser vcsel led diode part chip die item id name "
    "module channel socket 编号 样品 器件"
)
_NUMBERING = word_set("no nr num number # label test")
_TIME = word_set("time times age elapsed duration zeit 时间")
_TIME_UNITS = word_set(
    "h hr hrs hour hours kh day days weeks months years minutes seconds cycle cycles kilocycles "
    "stunden heures horas 小时"
)
_OF_A_SIGNAL = word_set("rise fall pulse delay settling integration sweep dwell ps ns")
_READ_POINTS = word_set(
    "readpoint readout timepoint checkpoint inspection downpoint soak burnin aging ageing aged "
    "exposure bake htol"
)
_TIMESTAMP = word_set("date timestamp datetime datum epoch unix unixtime 日期")
_TEMPERATURE = word_set(
    "temp temperature temperatur tj tc ta tcase tamb ths oven celsius kelvin 温度"
)
_CONDITION = word_set("humidity rh stress stresses ambient")
_PLACES = word_set(
    "oven case test junction chamber heatsink sink stress ambient relative aging ageing"
)
_OF_A_TEMPERATURE = word_set("t j deg max min delta mean avg peak high low hot cold δ")
_LOT = word_set("lot wafer batch")
_REMARK = word_set(
    "note notes comment comments remark remarks operator technician engineer inspector "
    "description observation observations bemerkung 备注"
)
_SUMMARY = word_set(
    "mean average avg median stdev std sd sigma min max minimum maximum sum total count limit spec "
    "threshold criterion target index step readpoint row"
)


def is_numbered(column: Column) -> bool:
    """`H1`, `Lot2-c` and `laser 3` are names of units, whatever their letters may suggest."""
    return any(map(str.isdigit, column.words))


def names_units(column: Column) -> bool:
    """`Unit`, `device id` and `Laser S/N` do; `unit 1` and `laser power` do not."""
    words = set(" ".join(column.words).replace("s n", "sn").split()) - _NUMBERING
    return bool(words) and words <= _UNIT


def _is_about(column: Column, subjects: frozenset[str]) -> bool:
    """`Oven temp` is about temperature, and `power at room temp` is not."""
    for word in column.words:
        if word in subjects or word not in _PLACES:
            return word in subjects
    return False


def is_temperature(column: Column) -> bool:
    words = column.words
    with_unit = len(words) > 1 and temperature_unit(words[-1]) is not None
    short = with_unit and set(words[:-1]) <= _PLACES | _OF_A_TEMPERATURE
    return short or (_is_about(column, _TEMPERATURE) and not _is_time_in_a_place(column))


def _is_time_in_a_place(column: Column) -> bool:
    """`Oven hours` and `Stress time (h)` are times, and no conditions."""
    rest = set(column.words) - _PLACES - {"in", "on", "under", "total", "cum"}
    return bool(rest) and rest <= _TIME | _TIME_UNITS


def is_under_stress(column: Column) -> bool:
    """Tell whether a column counts only the time for which units were aged."""
    named = column.mentions(_READ_POINTS | {"stress", "oven", "chamber", "bias", "burn"})
    return is_read_point(column) or (named and is_time(column) and not is_timestamp(column))


def is_condition(column: Column) -> bool:
    """Tell whether a column says how units were tested, and is surely not a reading."""
    other = _is_about(column, _CONDITION) and not is_numbered(column)
    return is_temperature(column) or (other and not _is_time_in_a_place(column))


def is_lot(column: Column) -> bool:
    return column.mentions(_LOT) and set(column.words) <= _LOT | _NUMBERING | {"id", "name", "code"}


def is_remark(column: Column) -> bool:
    return _is_about(column, _REMARK)


def is_summary(column: Column) -> bool:
    """Tell whether a column counts rows, or holds a statistic or a limit."""
    return not is_numbered(column) and (
        column.mentions(_SUMMARY) or set(column.words) <= _NUMBERING
    )


def is_numbering(column: Column) -> bool:
    """`No.` and `Disk Number` number things, and `Number of units` counts them."""
    return bool(column.words) and column.words[-1] in _NUMBERING | {"id", "index", "idx"}


def is_timestamp(column: Column) -> bool:
    return column.mentions(_TIMESTAMP)


def is_time(column: Column) -> bool:
    unit = unit_of(column)
    is_scaled = " " in unit and is_known(unit) and not column.header[0].isdigit()
    if is_temperature(column) or (is_numbered(column) and not is_scaled) or len(column.header) == 1:
        return column.header == "t"
    if column.mentions(_OF_A_SIGNAL):
        return column.mentions(_TIME_UNITS) and not column.mentions({"dwell"})
    return is_scaled or column.mentions(_TIME | _TIME_UNITS) or is_timestamp(column)


def is_read_point(column: Column) -> bool:
    """`Read point` is the time where no other column is, unless it merely counts them."""
    counts = column.is_whole and max(map(float, map(str, column.values))) <= len(column.values)
    words = "".join(word for word in column.words if word not in ("cum", "cumulative", "total"))
    return words in _READ_POINTS and not counts and (column.has_numbers() or words[:4] == "read")


def time_column(columns: list[Column], is_date: Callable[[Column], bool]) -> Column | None:
    """Return the column that the headers name as the time; dates only if there is no other."""
    candidates = [
        c
        for c in columns
        if is_time(c) or is_read_point(c) or (c.header in ("h", "T") and c is columns[0])
    ]
    # Beside hours on test, seconds are how long a measurement took.
    in_hours = any(hours_per(unit_of(c) or "?") == 1 for c in candidates)
    found = likeliest(
        candidates,
        lambda c: not is_date(c),
        lambda c: c.header.lower() == "time",
        lambda c: c.header in ("h", "T"),
        is_time,
        lambda c: not in_hours or hours_per(unit_of(c)) != 1 / 3600,
        lambda c: len(c.values) > 1,
        lambda c: c.mentions(_TIME),
        lambda c: c.mentions(_TIME_UNITS),
    )
    return the_only(found, "time") if found else None


def likeliest(candidates: list[Column], *merits: Callable[[Column], bool]) -> list[Column]:
    """Weigh columns for a role: each merit outweighs all after it. Return those that tie."""
    for has_merit in merits:
        candidates = list(filter(has_merit, candidates)) or candidates
    return candidates


def the_only(columns: list[Column], role: str) -> Column:
    """Return the one candidate for a role, or refuse to choose."""
    if len(columns) > 1:
        listed = " and ".join(f'"{column.header}"' for column in columns[:3])
        raise wrong_value(
            f"in {columns[0].table}, {listed} could each be the {role}: "
            f"in columns, choose one, as in {role}={columns[0].header}"
        )
    return columns[0]


def called(columns: list[Column], *names: str) -> Column | None:
    """Return the column whose whole header is one of the names; this overrules any guess."""
    found = [column for column in columns if column.header.lower() in names]
    return the_only(found, names[0]) if found else None


def starting_with(columns: list[Column], words: str) -> Column | None:
    """Return the column whose header starts with one of the words; the first names the role."""
    wanted = words.split()
    found = [c for c in columns if {"".join(c.words[:1]), "".join(c.words[:2])} & set(wanted)]
    return the_only(found, wanted[0]) if found else None
