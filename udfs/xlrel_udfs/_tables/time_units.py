"""The unit of time that a column names, for the results that need hours.

A unit is kept as a text: a known word, a multiplier and such a word (`1000 h`), or else whatever
the header said.
"""

import math
import re
import unicodedata
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.table import Column, words_of
from xlrel_udfs._tables.units import HOURS, NOT_TIMES

_SCALES = {
    word: scale
    for words, scale in (
        ("ten tens", 10),
        ("dozen dozens", 12),
        ("hundred hundreds", 100),
        ("k kilo thousand thousands thous tausend tsd mille milliers 千", 1000),
        ("mega million millions mio", 10**6),
        ("giga billion billions", 10**9),
    )
    for word in words.split()
}
_UNKNOWN_SCALES = {"log", "ln", "lg", "sqrt", "scaled", "normalised", "normalized", "x", "milli"}
_SUPERSCRIPTS = re.compile("[\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+")
_NO_UNITS = re.compile(
    r"(?:\bat|@)\s*[-\d.]+\s*°?[a-z%]*|\b[2-9]\d\d[\d.]* ?k\b|\bf ?(or|/) ?s\b", re.I
)
_NUMBER = re.compile(
    r"(?P<before>(?<![a-z])x|[\u00d7*/(\[]|\bin|\bof|\bper|(?<![a-z\d.]))\s*"
    r"(?:10 ?(?:\^|\*\*) ?(?P<power>[-+]?\d+)|(?P<plain>'?\d+(?:[,']000)*(?:\.\d+)?(?:e[-+]?\d+)?))"
    r"(?:'?s\b(?= of|[)\]]|$))?\s*(?P<after>%|[^\W\d_]+)?"
)
_BRACKETED = re.compile(r"[(\[]([^)\]]+)[)\]]|\bin (\w+s)$")


def unit_of(column: Column) -> str:
    """Return the unit that a column of times names in its header or its cells, known or not."""
    return unit_in(f"{column.header} {column.unit_in_cells}".strip()) or column.unit_in_cells


@lru_cache(maxsize=256)
def unit_in(header: str) -> str:
    text = _SUPERSCRIPTS.sub(lambda found: "^" + found[0], header).replace("_", " ")
    text = _NO_UNITS.sub(" ", unicodedata.normalize("NFKC", text).replace("\u2212", "-"))
    numbers = _multipliers(text.lower())
    text = re.sub(r"(?<=00)'?s\b", "", re.sub(r"\bM ?(?=[hH]|[cC]ycle)", "mega ", text))
    words = _split_prefixes(words_of(text))
    scale = math.prod([*numbers, *(_SCALES.get(word, 1) for word in words)])
    known = [word for word in words if word in HOURS or word in NOT_TIMES]
    odd = set(words) & _UNKNOWN_SCALES - ({"x"} if numbers or words == ["x"] else set())
    if odd or not 0 < scale < math.inf or "^-" in text or (scale != 1 and not known):
        return header
    if known:
        return known[-1] if scale == 1 else f"{scale:.15g} {known[-1]}"
    bracketed = _BRACKETED.search(text)
    return (bracketed[1] or bracketed[2]).strip() if bracketed else ""


def hours_per(unit: str) -> float | None:
    """Return the hours in a unit, or None if it is no known unit of time. No unit means hours."""
    scale, _, word = (unit or "h").rpartition(" ")
    if word not in HOURS or not re.fullmatch(r"[\d.]*(e\+\d+)?", scale):
        return None
    return float(scale or 1) * HOURS[word]


def hours_in(unit: str) -> tuple[float, list[str]]:
    """Return the hours in a unit, and a note if they are not 1."""
    if (hours := hours_per(unit)) is None:
        raise wrong_value(
            f'the data count in "{unit}", but hours are needed: in columns, say how many hours '
            "that is, as in time unit=24 h"
        )
    return hours, [f'Times in "{unit}" were converted to hours.'] if hours != 1 else []


def is_known(unit: str) -> bool:
    return bool(unit) and (hours_per(unit) is not None or unit.rpartition(" ")[2] in NOT_TIMES)


def common_unit(columns: list[Column]) -> str:
    """Return the one unit of several columns of times."""
    named = sorted(set(map(unit_of, columns)) - {""})
    units = list(filter(is_known, named)) or named
    if len(set(map(hours_per, units))) > 1:
        raise wrong_value(
            f"the times of {columns[0].table} are in {' and '.join(units)}: use one unit"
        )
    return units[0] if units else ""


def may_be_days(column: Column) -> bool:
    """Tell whether times are odd fractions that whole hours or minutes would be of a day."""
    if not column.is_numeric:
        return False
    times = np.fromiter(column.values, float)

    def are_whole(scale: float) -> NDArray[np.bool_]:
        return np.abs(times * scale - np.round(times * scale)) < 1e-8 * scale

    is_of_a_day = are_whole(24).all() or (are_whole(1440).all() and not are_whole(60).all())
    return bool(is_of_a_day and (~are_whole(1000)).sum() >= 2)


def titled(role: str, unit: str) -> str:
    return f"{role} ({unit})" if unit else role


def _split_prefixes(words: list[str]) -> list[str]:
    """`kilohours` is two words."""
    split = []
    for word in words:
        prefixes = [p for p in ("kilo", "mega", "giga", "k", "千") if word.startswith(p)]
        rest = word.removeprefix(prefixes[0]) if prefixes and word not in HOURS else ""
        is_compound = word not in NOT_TIMES and (rest in HOURS or rest in NOT_TIMES)
        split += [prefixes[0], rest] if is_compound else [word]
    return split


def _multipliers(text: str) -> list[float]:
    """Return the numbers that scale the unit; `B10`, `10%` and `100 mA` do not."""
    found = []
    for match in _NUMBER.finditer(text):
        digits = re.sub("[,']", "", match["plain"] or f"1e{match['power']}")
        number = 1000.0 if digits == "000" else float(digits)
        after = match["after"] or ""
        of_a_unit = after in HOURS or after in NOT_TIMES
        if after and not (of_a_unit or after in ("x", "of")):
            continue
        is_power = number > 0 and math.log10(number) % 1 == 0
        marked = match["before"] in tuple("x\u00d7*/") or after == "x"
        alone = match["before"] in tuple("([") or match[0] == text
        placed = match["before"] or after or "e" in digits
        if marked or (of_a_unit and alone) or (is_power and placed):
            found.append(number)
    return found
