"""The unit, hours and oven of each sweep in a folder, from preambles and from names."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from xlrel_udfs._cells import Cell, as_text
from xlrel_udfs._tables.choices import Choice
from xlrel_udfs._tables.sweeps.labels import (
    DATE,
    DRIVE,
    JUNCTION,
    LOT,
    NUMBER,
    OVEN,
    READ_AT,
    ROLE,
    TEMPERATURE,
    TIME,
    UNIT,
    Facts,
    clues_in_a_name,
)
from xlrel_udfs._tables.sweeps.reader import RawSweep
from xlrel_udfs._tables.time_units import hours_in, unit_in

Name = tuple[str, ...]
"""The folders of a file from the top, and its name without the ending."""

FOLDER = "folder"
"""The column of folders that group the units by something unknown."""

# The levels of a source. The folders count on from the name, and those that hold all come last.
_COLUMN, _PREAMBLE, _NAME, _TOP = 0, 1, 2, 1000
# A read point named 168 h may have been after 171.
_SLACK = 0.1
# K. Temperatures that are closer than this are those of one place, as set and as measured.
_SAME_PLACE = 5.0


class _Source(NamedTuple):
    """What one line of the preambles, or one part of the paths, says of each sweep."""

    level: int
    cells: list[Cell]

    @property
    def values(self) -> set[Cell]:
        return set(self.cells) - {None, ""}

    @property
    def numbers(self) -> list[float]:
        return [cell for cell in self.cells if isinstance(cell, float)]


_Sources = Mapping[str, list[_Source]]
"""By their fact, the nearest first."""


def place(
    files: Mapping[Name, Sequence[RawSweep]], choices: Sequence[Choice] = ()
) -> tuple[list[RawSweep], dict[Name, str]]:
    """Return the sweeps with their facts, and for each file that has no place the reason."""
    names = [name for name, own in files.items() for _ in own]
    sweeps = [sweep for own in files.values() for sweep in own]
    sources, rows = _sources(names, sweeps), [dict(sweep.facts) for sweep in sweeps]
    reasons = _add_hours(rows, sources, choices) | _add_ovens(rows, sources)
    drives = [own for own in sources[DRIVE] if own.level < _NAME or len(own.values) > 1]
    # The current in a file's name is most often the end of the sweep.
    _fill(rows, DRIVE, [*drives, *(own for own in sources[DRIVE] if own.level > _NAME)])
    for fact in (LOT, ROLE):
        _fill(rows, fact, sources[fact])
    _add_units(rows, sources)
    _lend_conditions(rows)
    _add_folders(rows, sources)
    has_ovens = any(row.get(OVEN) is not None for row in rows)
    taken: dict[tuple[Cell, Cell], int] = {}
    for index, row in enumerate(rows):
        if index in reasons:
            continue
        if has_ovens and row.get(OVEN) is None and not row.get(ROLE):
            reasons[index] = "no temperature stands in it, or in its name or folder, as in 85C"
            continue
        if (earlier := taken.get(key := (row[UNIT], row[TIME]))) is not None:
            reasons[earlier] = f"{'/'.join(names[index])} has the same unit and hours, and is used"
        taken[key] = index
    reasons |= _strays(taken)
    placed = [
        replace(sweeps[index], facts=rows[index], preamble={})
        for index in sorted(set(taken.values()) - reasons.keys())
    ]
    return placed, {names[index]: reason for index, reason in sorted(reasons.items())}


def _sources(names: list[Name], sweeps: list[RawSweep]) -> _Sources:
    folders = zip(*(name[:-1] for name in names), strict=False)
    shared = len(list(takewhile(lambda parts: len(set(parts)) == 1, folders)))
    found: dict[tuple[str, int, str], list[Cell]] = defaultdict(lambda: [None] * len(names))
    read = cache(clues_in_a_name)
    for index, (name, sweep) in enumerate(zip(names, sweeps, strict=True)):
        levels = {_COLUMN: {(fact, ""): cell for fact, cell in sweep.facts.items()}}
        levels[_PREAMBLE] = sweep.preamble
        for depth, part in enumerate(name):
            levels[_TOP + shared - depth if depth < shared else _NAME + len(name) - 1 - depth] = (
                read(part)
            )
        for level, clues in levels.items():
            for (fact, where), cell in clues.items():
                found[fact, level, where][index] = cell
    sources = defaultdict(list)
    for key in sorted(found, key=lambda key: key[1]):
        sources[key[0]].append(_Source(key[1], found[key]))
    return sources


def _fill(rows: list[Facts], fact: str, sources: Sequence[_Source]) -> None:
    """Give each row that lacks a fact that of the first source which has it."""
    for source in sources:
        for row, cell in zip(rows, source.cells, strict=True):
            if row.get(fact) in (None, "") and cell not in (None, ""):
                row[fact] = cell


def _add_hours(rows: list[Facts], sources: _Sources, choices: Sequence[Choice]) -> dict[int, str]:
    """Hours come from where they vary: a folder `HTOL 5000h` tells no file's."""
    bare = [own for own in sources[NUMBER] if 0 in own.values]
    bare = [own for own in bare if max(own.numbers) > 3 * len(own.values)]
    telling = [own for own in sources[TIME] if len(own.values) > 1]
    unit = next((own.value for own in choices if own.role == "time unit"), None)
    if unit and not telling and len(bare) == 1:
        scale = hours_in(unit_in(unit) or unit)[0]
        cells: list[Cell] = [c * scale if isinstance(c, float) else c for c in bare[0].cells]
        telling = [bare[0]._replace(cells=cells)]
    # The first sweeps may lie apart from the others, under a name of their own.
    apart = [own for own in sources[TIME] if len(own.numbers) <= len(rows) / 2]
    _fill(rows, TIME, [*telling, *apart] if telling or bare else sources[TIME])
    remedy = "; if a bare number is its time, choose time unit=h in columns" * bool(bare)
    reasons = {}
    for index, row in enumerate(rows):
        said = [hours for own in telling if isinstance(hours := own.cells[index], float)]
        if row.setdefault(TIME, None) is None:
            reasons[index] = f"no hours stand in it, or in its name or folder, as in 168h{remedy}"
        elif said and max(said) - min(said) > _SLACK * max(said):
            reasons[index] = f"its contents and names give both {min(said):g} and {max(said):g} h"
    return reasons


def _add_ovens(rows: list[Facts], sources: _Sources) -> dict[int, str]:
    """Unless one is called so, the oven's temperature is that which varies, or else the hottest."""
    unsaid = [own for own in sources[TEMPERATURE] if own.numbers]
    telling = [own for own in unsaid if max(own.numbers) - min(own.numbers) > _SAME_PLACE]
    telling.sort(key=lambda own: -own.level)
    hottest = max((max(own.numbers) for own in unsaid), default=0.0)
    hot = [own for own in unsaid if max(own.numbers) >= hottest - _SAME_PLACE]
    _fill(rows, OVEN, [*sources[OVEN], *(telling or sorted(hot, key=lambda own: -own.level))])
    if not any(OVEN in row for row in rows):
        _fill(rows, JUNCTION, sources[JUNCTION])
    # Beside the oven's, another temperature in the file is that of the reading.
    inside = [own for own in unsaid if own.level < _NAME and _differ(rows, own)]
    measured = sorted([*sources[READ_AT], *inside], key=lambda own: -len(own.values))
    _fill(rows, READ_AT, measured[:1])
    for row in rows:
        row.pop(TEMPERATURE, None)
    named = [own for own in telling if own.level >= _NAME][:1]
    return {
        index: f"its contents and names give ovens at both {as_text(rows[index][OVEN])} and "
        f"{as_text(own.cells[index])} C"
        for own in named
        for index in _differ(rows, own)
    }


def _differ(rows: list[Facts], source: _Source) -> list[int]:
    """Return the rows in which a source's temperature is not the oven's."""
    pairs = enumerate(zip((row.get(OVEN) for row in rows), source.cells, strict=True))
    return [
        index
        for index, (oven, own) in pairs
        if isinstance(oven, float) and isinstance(own, float) and abs(oven - own) > _SAME_PLACE
    ]


def _add_units(rows: list[Facts], sources: _Sources) -> None:
    """A unit is named by what varies, and comes back at other read points."""
    times = [row[TIME] for row in rows]
    found = sorted(sources[UNIT] + sources[DATE], key=lambda own: own in sources[DATE])
    inside = sorted((own for own in found if own.level < _NAME), key=lambda own: -len(own.values))
    labels = [[as_text(cell) for cell in own.cells] for own in inside]
    labels += [_without_run_numbers(own, times) for own in found if _NAME <= own.level < _TOP]
    parts = [own for own in labels if len(set(own) - {""}) > 1 and _come_back(own, times)]
    # Where no name comes back, each file is a unit; and where none varies, all are one.
    parts = parts or sorted(labels, key=lambda own: (len(set(own)) < 2, "" in own))[:1]
    units = [
        own or next(filter(None, every), "laser")
        for own, *every in zip(parts[0], *labels, strict=True)
    ]
    conditions = [[as_text(row.get(fact)) for row in rows] for fact in (LOT, OVEN, DRIVE)]
    for part in [*parts[1:], *conditions]:
        within = [f"{outer}/{own}".lstrip("/") for outer, own in zip(part, units, strict=True)]
        cuts_no_path = _links(within, times) >= _links(units, times)
        if cuts_no_path and _places(within, times) > _places(units, times):
            units = within
    spellings: dict[str, str] = {}
    for row, unit in zip(rows, units, strict=True):
        row[UNIT] = spellings.setdefault(unit.casefold(), unit)


def _without_run_numbers(source: _Source, times: list[Cell]) -> list[str]:
    """In `L1_0042` and `17_L1`, a tester may have counted its runs or stamped its clock."""
    whole = [as_text(cell) for cell in source.cells]
    words = [re.split(r"(?<=[ _.-])", own) for own in whole]
    cuts = [slice(None, -count) for count in range(1, 5)] + [slice(1, None), slice(2, None)]
    if _come_back(whole, times) or source.level > _NAME:
        return whole
    shorter = [["".join(own[cut]).strip(" _.-") for own in words] for cut in cuts]
    good = [own for own in shorter if all(own) and _places(own, times) > 0.9 * len(own)]
    return next((own for own in good if _come_back(own, times)), whole)


def _places(units: list[str], times: list[Cell]) -> int:
    return len(set(zip(units, times, strict=True)))


def _links(units: list[str], times: list[Cell]) -> int:
    """Return how many sweeps would follow an earlier one of their unit."""
    return _places(units, times) - len(set(units))


def _come_back(units: list[str], times: list[Cell]) -> bool:
    return len(set(times)) < 2 or _links(units, times) >= len(set(units)) / 2


def _lend_conditions(rows: list[Facts]) -> None:
    """The sweeps before the test were in no oven, and may be filed so."""
    for fact in (OVEN, DRIVE):
        known = {row[UNIT]: row[fact] for row in reversed(rows) if row.get(fact) is not None}
        for row in rows:
            if row[TIME] == 0 and row.get(fact) is None and row[UNIT] in known:
                row[fact] = known[row[UNIT]]


def _add_folders(rows: list[Facts], sources: _Sources) -> None:
    """Folders such as `Oven A` may be cells of the test, so they are not pooled in silence."""
    units = [row[UNIT] for row in rows]
    cells = [tuple(row.get(fact) for fact in (OVEN, DRIVE, LOT, ROLE)) for row in rows]
    for own in sources[UNIT]:
        is_of_the_unit = len(set(zip(units, own.cells, strict=True))) == len(set(units))
        splits_a_cell = len(set(zip(cells, own.cells, strict=True))) > len(set(cells))
        groups = own.level > _NAME and len(own.values) < len(set(units))
        if groups and is_of_the_unit and splits_a_cell:
            for row, cell in zip(rows, own.cells, strict=True):
                row[FOLDER] = f"{as_text(cell)}/{as_text(row.get(FOLDER))}".strip("/")


def _strays(taken: Mapping[tuple[Cell, Cell], int]) -> dict[int, str]:
    """`L1 retest` is no new unit, if it has one sweep from the middle of the test."""
    counts = Counter(unit for unit, _ in taken)
    lone = {key: index for key, index in taken.items() if counts[key[0]] == 1 and key[1]}
    if len(lone) > len(counts) / 2:
        return {}
    return {
        index: f'it is the only sweep of "{unit}"; if it replaces another, give it that name'
        for (unit, _), index in lone.items()
    }
