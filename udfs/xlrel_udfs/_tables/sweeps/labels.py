"""What a name or a preamble says of a sweep: its laser, its hours and its oven."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from xlrel_udfs._arguments import read_temperature
from xlrel_udfs._cells import Cell, CellError, Grid, as_text
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.heating import is_junction
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_headers import time_in
from xlrel_udfs._tables.time_units import hours_per, unit_of
from xlrel_udfs._tables.units import HOURS

UNIT, TIME, OVEN, DRIVE = "unit", "hours", "temp_C", "stress_current_mA"
LOT, ROLE, READ_AT, JUNCTION = "lot", "role", "reading_temp_C", "junction_temp_C"
TEMPERATURE = "temperature"
"""One that is not said to be that of the oven, or of the reading."""
DATE, NUMBER = "date", "number"
"""A bare number may be the time, but may as well count the read points."""

Facts = dict[str, Cell]
Clues = dict[tuple[str, str], Cell]
"""By a fact and where it stands, since a name or a preamble may give one fact several times."""

_NUMBER = r"\d{1,3}(?:,\d{3})+|\d+(?:[.,p]\d+)?"
# A number may follow a unit or a word at once, as in HTOL85C168h, but not the L of L1.
_START = r"(?:(?<![a-z\d])(?<!\d[.,])(?:htol|oven|temp)?|(?<=\d[ch])|(?<=\dma))"
_END = r"(?![a-z]|\d+(?![\d.]|[ch]|ma))"
_PERIODS = "|".join(word for word in HOURS if len(word) > 1 and HOURS[word] >= 1)
_IN_NAMES = {
    fact: re.compile(f"{_START}(?:{pattern}){_END}", re.IGNORECASE)
    for fact, pattern in {
        DATE: r"20\d\d[-_.]?[01]\d[-_.]?[0-3]\d"
        r"(?:[-_ t]?[0-2]\d[-_.:]?[0-5]\d(?:[-_.:]?[0-5]\d)?)?(?!\d)",
        # In 07-HR-00, HR is a facet's coating.
        TIME: rf"(?:t ?=? ?)?(?P<size>{_NUMBER})(?: ?|[_-](?!(?-i:H)))(?P<unit>h|{_PERIODS})"
        rf"|(?:(?:{_PERIODS}) ?\d+|t0|initial|baseline)(?!\d)",
        # A die may be called 12C, and no oven is so cold.
        TEMPERATURE: r"t?(?P<size>(?:[2-9]\d|[12]\d\d)(?:[.,p]\d+)?)[ _]?(?:(?:°|o|deg ?)?c|deg|°)"
        r"|(?P<kelvin>[34]\d\d(?:\.\d+)?) ?k",
        DRIVE: r"(?P<size>\d+(?:[.,p]\d+)?) ?ma",
        "filler": r"(?:liv|li|sweeps?)(?!\d)",
    }.items()
}
# The point in L1.85C is no decimal point.
_POINT_AFTER_A_UNIT = re.compile(
    r"(?<![a-z\d])(?!t\d|htol|oven|temp)([a-z]+\d+)\.(?=\d+[ch])", re.IGNORECASE
)
_CONTROL = re.compile(r"(?<![a-z\d])(controls?|references?|ctrl|ref)(?![a-z\d])", re.IGNORECASE)
_OF_THE_STRESS = headers.word_set("stress oven chamber aging ageing burn burnin htol bake soak")
_OF_THE_READING = headers.word_set("read reading readout measurement tester stage chuck tec")
_OF_A_SETTING = headers.word_set(
    "max maximum limit compliance range step start stop planned next tolerance"
)
_OF_A_DRIVE = _OF_THE_STRESS | headers.word_set(
    "current i if iop bias drive operating laser ld forward set test in m u a"
)
_PAIR = re.compile(r"[#;%\s]*([^:=\d][^:=]*?)\s*(?:[:=]\s*(.*))?")
_NEXT_PAIR = re.compile(r"(?<=[^:=\s])(?:\s*[;|]\s*|\s{2,})(?=[^\W\d][^:=;|]*[:=])")


def clues_in_a_name(name: str) -> Clues:
    """Return the facts of `L07_85C_168h`. The unit is what is left of the name."""
    found: Clues = {}
    name = rest = _POINT_AFTER_A_UNIT.sub(r"\1_", unicodedata.normalize("NFKC", name))
    for fact, pattern in _IN_NAMES.items():
        for index, match in enumerate(pattern.finditer(name)):
            if rest[match.start() : match.end()] == match[0]:
                found[fact, str(index)] = _value(fact, match)
                rest = rest[: match.start()] + "\0" * len(match[0]) + rest[match.end() :]
    if _CONTROL.search(name):
        found[ROLE, ""] = "control"
    if bare := re.fullmatch(r"(?:[th] ?=? ?)?(\d+(?:\.\d+)?)", name, re.IGNORECASE):
        found[NUMBER, ""] = float(bare[1])
    parts = (re.sub(r"^[ _@,.)-]+|[ _@,.(-]+$", "", own) for own in rest.split("\0"))
    return found | {(UNIT, ""): "_".join(filter(None, parts))}


def in_a_name(name: str) -> Facts:
    return first_of(clues_in_a_name(name))


def clues_in_a_preamble(rows: Grid) -> Clues:
    found: Clues = {}
    for key, value in _pairs(rows):
        with suppress(CellError):
            for fact, cell in _fact(Column("the preamble", key, (value,), (1,))).items():
                found.setdefault((fact, key), cell)
    return found


def first_of(clues: Clues) -> Facts:
    """Of several clues to one fact, such as a set and a measured one, the first counts."""
    found: Facts = {}
    for (fact, _), cell in clues.items():
        if fact not in (DATE, NUMBER, "filler"):
            found.setdefault(fact, cell)
    return found


def is_of_the_stress(column: Column) -> bool:
    return column.mentions(_OF_THE_STRESS)


def is_of_the_reading(column: Column) -> bool:
    """Tell whether a column has the temperature at which a unit was read, and not aged."""
    is_temperature = column.mentions({"temp", "temperature", "t"}) and len(column.words) > 1
    return is_temperature and column.mentions(_OF_THE_READING) and not is_of_the_stress(column)


def stress_current(header: str, cell: Cell) -> float | None:
    """Return the mA at which a unit is aged. A threshold or a compliance is a current too."""
    text = unicodedata.normalize("NFKC", f"{header} {as_text(cell)}").replace("\u03bc", "u")
    words = Column("", re.sub(r"[\d.,]+", " ", text), (), ()).words
    size = re.fullmatch(r"([\d.]+) ?\S?A?", _pointed(as_text(cell)))
    unit = re.search(r"(?<![a-z])([mu]?)a(?![a-z])", text.lower())
    is_drive = {"current", "i", "if", "iop", "bias", "drive"}.intersection(words)
    if not (size and unit and is_drive) or set(words) - _OF_A_DRIVE - {"ma", "ua"}:
        return None
    return (number_in(size[1]) or 0) * {"": 1e3, "m": 1, "u": 1e-3}[unit[1]] or None


def _value(fact: str, match: re.Match[str]) -> Cell:
    said = match.groupdict()
    if kelvin := said.get("kelvin"):
        return round(float(kelvin) - 273.15, 9)
    if size := said.get("size"):
        size = re.sub(r"[,pP]", ".", re.sub(r",(?=\d{3}\b)", "", size))
        return float(size) * HOURS[said.get("unit", "h").lower()]
    if fact == TIME and (time := time_in(re.sub(r"(?i)^(htol|oven|temp)", "", match[0]))):
        return time[0] * HOURS[time[1] or "h"]
    return match[0]


def _pairs(rows: Grid) -> Iterator[tuple[str, str]]:
    lines = [[as_text(cell).strip() for cell in row if cell is not None] for row in rows]
    for keys, values in zip(lines, [*lines[1:], []], strict=False):
        # Some testers write a row of keys over a row of their values.
        are_keys = len(keys) > 2 and not any(re.search(r"[\d:=]", text) for text in keys)
        if are_keys and len(values) == len(keys):
            yield from zip(keys, values, strict=True)
            continue
        texts = [part for text in keys for part in _NEXT_PAIR.split(text)]
        starts = [at for at, text in enumerate(texts) if not at or re.match(r"\D+[:=]", text)]
        for start, end in zip(starts, [*starts[1:], len(texts)], strict=False):
            if pair := _PAIR.fullmatch(texts[start]):
                yield (
                    pair[1],
                    " ".join(filter(None, [pair[2], *texts[start + 1 : end]])).strip(":= "),
                )


def _fact(line: Column) -> Facts:
    value, of_the_stress = as_text(line.cells[0]), is_of_the_stress(line)
    if not value or line.mentions(_OF_A_SETTING):
        return {}
    if headers.names_units(line) and set(line.words) - {"name", "id", "part", "channel", "socket"}:
        return {UNIT: value}
    if headers.is_lot(line):
        return {LOT: value}
    if line.mentions({ROLE, "group", "type"}) and _CONTROL.search(value):
        return {ROLE: "control"}
    if line.mentions({"temp", "temperature"}) or headers.is_temperature(line):
        fact = OVEN if of_the_stress else READ_AT if is_of_the_reading(line) else TEMPERATURE
        degrees = read_temperature(line.header, _pointed(value), line.temperature_unit)
        return {JUNCTION if is_junction(line.header) else fact: round(float(degrees), 9)}
    if (of_the_stress or line.mentions({"bias", "drive"})) and (
        drive := stress_current(line.header, value)
    ):
        return {DRIVE: drive}
    if of_the_stress and (clock := re.fullmatch(r"(\d+):(\d\d):\d\d", value)):
        return {TIME: int(clock[1]) + int(clock[2]) / 60}
    is_age = of_the_stress or line.mentions({"hours", "hrs", "h", "age", "elapsed", "point"})
    if (is_age or line.words == ["time"]) and (time := time_in(_pointed(value))):
        unit = time[1] or unit_of(line)
        if not (unit or headers.is_time(line)):
            return {NUMBER: time[0]} if line.mentions({"point"}) else {}
        # Seconds are how long the sweep took, and a soak of minutes lets the stage settle.
        least = 1 / 60 if of_the_stress and not line.mentions({"soak"}) else 1
        hours = hours_per(unit)
        return {TIME: time[0] * hours} if hours and hours >= least else {}
    return {}


def _pointed(text: str) -> str:
    return re.sub(r"(?<=\d),(?=\d{1,2}\b)", ".", text)
