"""Headers that say two things: a parameter, and a time or a unit."""

import re
from collections import defaultdict
from dataclasses import replace

from xlrel_udfs._tables.ageing.quantities import kind_of
from xlrel_udfs._tables.summaries import is_summary_label
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_headers import name_and_time, time_in

READING = "reading"

_NAME_AND_NUMBER = re.compile(r"(\D+?)[ _@]*(\d+)")
_GAPS = re.compile(r"[ _:/]+|(?<=\d)[-.](?=\D)")


def headers_as_times(columns: list[Column]) -> dict[Column, tuple[str, tuple[float, str]]]:
    """Return the parameter and the time that each header names, if there are several times."""
    alone = {c: (READING, time) for c in columns if (time := time_in(c.header))}
    named = {c: split for c in columns if c not in alone and (split := name_and_time(c.header))}
    named = {
        c: own for c, own in named.items() if own[0] and not is_summary_label(own[0].split()[0])
    }
    parameters = {name for name, _ in named.values()}
    for column in columns:
        words = _GAPS.split(column.header)
        start = [word for word in words if time_in(word) == (0, "") and not word.isdigit()]
        name = " ".join(word for word in words if word not in start)
        if start and name in parameters:
            named[column] = name, (0.0, "")
    found = alone if len(alone) > 1 else named
    if len({time for _, time in found.values()}) < 2:
        found = _with_bare_times(columns)
    return found if len({time for _, time in found.values()}) > 1 else {}


def _with_bare_times(columns: list[Column]) -> dict[Column, tuple[str, tuple[float, str]]]:
    """In `P0`, `P168` and `P500` the numbers start at 0, and are too far apart to count."""
    series: dict[str, dict[Column, float]] = defaultdict(dict)
    for column in columns:
        if match := _NAME_AND_NUMBER.fullmatch(column.header):
            series[match[1]][column] = float(match[2])
    return {
        column: (name, (time, ""))
        for name, own in series.items()
        if min(own.values()) == 0 and max(own.values()) > 10 * len(own)
        for column, time in own.items()
    }


def units_and_parameters(columns: list[Column]) -> dict[Column, tuple[str, str]]:
    """Split headers such as `L1 power` and `L1 Ith`, if all are so and several parameters occur."""
    found = {}
    for column in columns:
        words = _GAPS.split(column.header)
        numbered = [i for i, word in enumerate(words) if any(map(str.isdigit, word))]
        if not numbered:
            return _by_first_words(columns)
        last = numbered[0] + 1
        first = numbered[0] - (numbered[0] > 0 and words[numbered[0]].isdigit())
        first += bool(kind_of(replace(column, header=words[first]))) and first < numbered[0]
        found[column] = " ".join(words[first:last]), " ".join(words[:first] + words[last:])
    kinds = {kind_of(replace(column, header=name)) for column, (_, name) in found.items()}
    return found if len(kinds) > 1 and "" not in kinds else {}


def _by_first_words(columns: list[Column]) -> dict[Column, tuple[str, str]]:
    """`A power`, `A Ith`, `B power` and `B Ith` give each unit each parameter."""
    found = {}
    for column in columns:
        unit, *rest = _GAPS.split(column.header)
        found[column] = unit, " ".join(rest)
    units, names = map(set, zip(*found.values(), strict=True))
    named = all(kind_of(Column("", name, (), ())) for name in names)
    is_full = len(units) * len(names) == len(set(found.values())) == len(columns)
    return found if named and is_full and min(len(units), len(names)) > 1 else {}
