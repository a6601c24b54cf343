"""What a name or a preamble says of a sweep: its laser, its hours and its oven."""

import re
from collections.abc import Iterator
from contextlib import suppress

from xlrel_udfs._arguments import read_temperature
from xlrel_udfs._cells import Cell, CellError, Grid, as_text
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_headers import time_in
from xlrel_udfs._tables.time_units import hours_per, unit_of
from xlrel_udfs._tables.units import HOURS

UNIT, TIME, OVEN, DRIVE = "unit", "hours", "temp_C", "stress_current_mA"
LOT, ROLE, READ_AT = "lot", "role", "reading_temp_C"
TEMPERATURE = "temperature"
"""One that is not said to be that of the oven, or of the reading."""

Facts = dict[str, Cell]

_EDGE = r"(?<![a-z\d.]){}(?![a-z\d])"
_PERIODS = "|".join(word for word in HOURS if len(word) > 1 and HOURS[word] >= 1)
_IN_NAMES = {
    "date": r"20\d\d[-_.]?[01]\d[-_.]?[0-3]\d(?:[-_ t]?[0-2]\d[-_.:]?[0-5]\d(?:[-_.:]?[0-5]\d)?)?",
    TIME: rf"(?:t ?=? ?)?\d+(?:\.\d+)? ?(?:h|{_PERIODS})|(?:{_PERIODS}) ?\d+|t0|initial|baseline",
    TEMPERATURE: r"t?(\d{2,3}(?:\.\d+)?) ?(?:°|deg)?c",
    DRIVE: r"(\d+(?:\.\d+)?) ?ma",
    ROLE: r"controls?|references?|ctrl|ref",
    "filler": r"liv|li|sweeps?",
}
_OF_THE_STRESS = headers.word_set("stress oven chamber aging ageing burn burnin htol bake soak")
_OF_THE_READING = headers.word_set("read reading readout measurement tester stage chuck tec")
_PAIR = re.compile(r"[#;%\s]*([^:=\d][^:=]*?)\s*(?:[:=]\s*(.*))?")


def in_a_name(name: str) -> Facts:
    """Return the facts of `L07_85C_168h`. The unit is what is left of the name."""
    found: Facts = {}
    for fact, pattern in _IN_NAMES.items():
        # "Ref 1" names a unit too.
        keep = fact == ROLE
        for match in (matches := re.compile(_EDGE.format(f"(?:{pattern})"), re.I)).finditer(name):
            if fact == TIME and (time := time_in(match[0])):
                found[fact] = time[0] * HOURS[time[1] or "h"]
            elif fact in (TEMPERATURE, DRIVE):
                found[fact] = float(match[1])
            elif keep:
                found[fact] = "control"
        name = name if keep else matches.sub("\0", name)
    return found | {
        UNIT: "_".join(filter(None, (own.strip(" _-@,.()") for own in name.split("\0"))))
    }


def in_a_preamble(rows: Grid) -> Facts:
    """Of several lines that give one fact, such as a set and a measured one, the first counts."""
    found: Facts = {}
    for key, value in _pairs(rows):
        with suppress(CellError):
            for fact, cell in _fact(Column("the preamble", key, (value,), (1,))).items():
                found.setdefault(fact, cell)
    return found


def is_of_the_reading(column: Column) -> bool:
    """Tell whether a column has the temperature at which a unit was read, and not aged."""
    is_temperature = column.mentions({"temp", "temperature", "t"}) and len(column.words) > 1
    return (
        is_temperature and column.mentions(_OF_THE_READING) and not column.mentions(_OF_THE_STRESS)
    )


def _pairs(rows: Grid) -> Iterator[tuple[str, str]]:
    for row in rows:
        texts = [as_text(cell).strip() for cell in row if cell is not None]
        starts = [at for at, text in enumerate(texts) if not at or re.match(r"\D+[:=]", text)]
        for start, end in zip(starts, [*starts[1:], len(texts)], strict=False):
            if pair := _PAIR.fullmatch(texts[start]):
                yield (
                    pair[1],
                    " ".join(filter(None, [pair[2], *texts[start + 1 : end]])).strip(":= "),
                )


def _fact(line: Column) -> Facts:
    value, is_of_the_stress = as_text(line.cells[0]), line.mentions(_OF_THE_STRESS)
    if not value:
        return {}
    if headers.names_units(line) and set(line.words) - {"name", "id", "part", "channel", "socket"}:
        return {UNIT: value}
    if headers.is_lot(line):
        return {LOT: value}
    if line.mentions({ROLE, "group", "type"}) and ROLE in in_a_name(value):
        return {ROLE: "control"}
    if line.mentions({"temp", "temperature"}) or headers.is_temperature(line):
        fact = OVEN if is_of_the_stress else READ_AT if is_of_the_reading(line) else TEMPERATURE
        degrees = read_temperature(line.header, _pointed(value), line.temperature_unit)
        return {fact: round(float(degrees), 9)}
    if line.mentions({"current", "i"}) and (is_of_the_stress or line.mentions({"bias", "drive"})):
        drive = re.fullmatch(r"([\d.]+) ?(m?)A?", _pointed(value))
        in_ma = bool(drive and drive[2]) or "mA" in line.header
        is_named = in_ma or "A" in value or "a" in line.words
        number = drive and is_named and number_in(drive[1])
        return {DRIVE: number * (1 if in_ma else 1000)} if isinstance(number, float) else {}
    is_age = is_of_the_stress or line.mentions({"hours", "hrs", "h", "age", "elapsed", "point"})
    if (is_age or line.words == ["time"]) and (time := time_in(_pointed(value))):
        hours = hours_per(time[1] or unit_of(line))
        # Seconds are how long the sweep took.
        is_time = time[1] or headers.is_time(line) or line.mentions({"point"})
        return {TIME: time[0] * hours} if hours and hours >= 1 and is_time else {}
    return {}


def _pointed(text: str) -> str:
    return re.sub(r"(?<=\d),(?=\d{1,2}\b)", ".", text)
