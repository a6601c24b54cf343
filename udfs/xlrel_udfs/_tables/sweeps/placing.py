"""The unit, hours and oven of each sweep in a folder, from preambles and from names."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from xlrel_udfs._cells import Cell, as_text
from xlrel_udfs._tables.sweeps.labels import (
    DRIVE,
    OVEN,
    READ_AT,
    ROLE,
    TEMPERATURE,
    TIME,
    UNIT,
    Facts,
    in_a_name,
)
from xlrel_udfs._tables.sweeps.reader import RawSweep

Name = tuple[str, ...]
"""The folders of a file from the top, and its name without the ending."""

# A read point named 168 h may have been after 171.
_SLACK = 0.1


def place(files: Mapping[Name, Sequence[RawSweep]]) -> tuple[list[RawSweep], dict[Name, str]]:
    """Return the sweeps with their facts, and for each file that has no place the reason."""
    names = [name for name, own in files.items() for _ in own]
    sweeps = [sweep for own in files.values() for sweep in own]
    depth = max(map(len, names))
    # The sources of a sweep's facts, the nearest first: the file itself, its name, its folders.
    sources = [
        [sweep.facts, *map(in_a_name, reversed(name)), *[{}] * (depth - len(name))]
        for name, sweep in zip(names, sweeps, strict=True)
    ]
    hours, reasons = _hours(sources)
    rows = [dict(sweep.facts) | {TIME: own} for sweep, own in zip(sweeps, hours, strict=True)]
    _add_conditions(rows, sources)
    _add_units(rows, sources)
    has_ovens = any(row.get(OVEN) is not None for row in rows)
    taken: dict[tuple[Cell, Cell], int] = {}
    for index, row in enumerate(rows):
        if row[TIME] is None:
            reasons.setdefault(index, "no hours stand in it, or in its name or folder, as in 168h")
        elif has_ovens and row.get(OVEN) is None and not row.get(ROLE):
            reasons[index] = "no temperature stands in it, or in its name or folder, as in 85C"
        elif (earlier := taken.get(key := (row[UNIT], row[TIME]))) is not None:
            reasons[earlier] = f"{'/'.join(names[index])} has the same unit and hours, and is used"
        if index not in reasons:
            taken[key] = index
    placed = [replace(sweeps[index], facts=rows[index]) for index in sorted(taken.values())]
    return placed, {names[index]: reason for index, reason in sorted(reasons.items())}


def _telling(sources: list[list[Facts]], fact: str) -> list[int]:
    """Return the sources in which a fact varies; a folder `HTOL 5000h` tells no file's hours."""
    seen = [{own.get(fact) for own in level} - {None, ""} for level in zip(*sources, strict=True)]
    return [level for level, values in enumerate(seen) if len(values) > 1]


def _nearest(own: list[Facts], fact: str, levels: Sequence[int]) -> Cell:
    return next((own[at][fact] for at in levels if own[at].get(fact) not in (None, "")), None)


def _hours(sources: list[list[Facts]]) -> tuple[list[Cell], dict[int, str]]:
    levels, reasons = _telling(sources, TIME), {}
    for index, own in enumerate(sources):
        said = [hours for at in levels if isinstance(hours := own[at].get(TIME), float)]
        if said and max(said) - min(said) > _SLACK * max(said):
            reasons[index] = f"its contents and names give both {min(said):g} and {max(said):g} h"
    return [_nearest(own, TIME, levels or range(len(own))) for own in sources], reasons


def _add_conditions(rows: list[Facts], sources: list[list[Facts]]) -> None:
    """Beside an oven in a folder's name, another temperature in the file is that of the reading."""
    outermost = range(len(sources[0]) - 1, -1, -1)
    ovens = _telling(sources, TEMPERATURE)[::-1] or outermost
    # The current in a file's name is most often the end of the sweep.
    drives = [0, *(_telling(sources, DRIVE) or outermost[:-2])]
    for row, own in zip(rows, sources, strict=True):
        inside = row.pop(TEMPERATURE, None)
        oven = row.get(OVEN, _nearest(own, TEMPERATURE, ovens))
        found = {OVEN: oven, DRIVE: _nearest(own, DRIVE, drives)}
        found[ROLE] = _nearest(own, ROLE, outermost)
        if isinstance(inside, float) and isinstance(oven, float) and abs(inside - oven) > 5:
            found[READ_AT] = row.get(READ_AT, inside)
        row |= {fact: cell for fact, cell in found.items() if cell is not None}


def _add_units(rows: list[Facts], sources: list[list[Facts]]) -> None:
    """A unit is named by the parts of the path that vary, and not just with the read point."""
    levels: list[int] = []
    for level in (at for at in _telling(sources, UNIT) if at):
        times = defaultdict(set)
        for row, own in zip(rows, sources, strict=True):
            times[own[level].get(UNIT)].add(row[TIME])
        if level == 1 or any(len(own) > 1 for own in times.values()):
            levels.insert(0, level)
    for count in range(1, len(levels) + 2):
        parts = [[as_text(own[at].get(UNIT)) for at in levels[-count:]] for own in sources]
        units = [
            as_text(row.get(UNIT))
            or "/".join(filter(None, own))
            or as_text(near[1][UNIT])
            or "laser"
            for row, own, near in zip(rows, parts, sources, strict=True)
        ]
        if not _repeat(units, rows):
            break
    for fact in ("lot", OVEN, DRIVE):
        within = [
            f"{as_text(r.get(fact))}/{u}".lstrip("/") for r, u in zip(rows, units, strict=True)
        ]
        if _repeat(within, rows) < _repeat(units, rows):
            units = within
    for row, unit in zip(rows, units, strict=True):
        row[UNIT] = unit


def _repeat(units: list[str], rows: list[Facts]) -> int:
    counts = Counter(zip(units, (row[TIME] for row in rows), strict=True))
    return counts.total() - len(counts)
