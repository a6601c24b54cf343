"""When a unit has failed: at a change, at a level, in dB, or at the first of several limits."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from xlrel import DegradationPath
from xlrel._for_cells import CURVES, Ageing, Criterion, Curve, Floats, forecast_lives, losses
from xlrel_udfs._cells import Cell, CellError, Grid, as_text, shown, wrong_value
from xlrel_udfs._numerals import number_in, reads_two_ways
from xlrel_udfs._tables.ageing import statement
from xlrel_udfs._tables.ageing.controls import on_a_steady_tester
from xlrel_udfs._tables.ageing.dropouts import start_notes, without_dropouts
from xlrel_udfs._tables.ageing.quantities import measure_of
from xlrel_udfs._tables.ageing.table import DegradationTable
from xlrel_udfs._tables.table import words_of

CHANGE, LEVEL, DECIBELS = "change", "level", "dB"

_LARGEST_SHARE = 1.5
_LIMIT = re.compile(
    r"(?:(?P<side>[<>\u2264\u2265])=?|\u00b1|\+/-)?\s*(?P<number>[-+\u2212]?[\d.,]+(?:e[-+]?\d+)?)\s*"
    r"(?P<unit>%|dBm?|[kmnu\u00b5\u03bc]?(?:[WAV]|ohms?)|nm|m?W/m?A)?",
    re.IGNORECASE,
)
_NAMED = re.compile(
    rf"(?P<column>[^\W\d].*?(?<! at)(?<!@))(?::? +|:|(?=[<>]))(?P<limit>{_LIMIT.pattern})",
    re.IGNORECASE,
)
_PREFIXES = {"k": 1e3, "m": 1e-3, "u": 1e-6, "\u00b5": 1e-6, "\u03bc": 1e-6, "n": 1e-9}


@dataclass(frozen=True)
class Limit:
    """`side` is 1 for a rise, -1 for a fall, and 0 for the way that the readings go."""

    column: str
    kind: str
    size: float
    side: int = 0
    in_percent: bool = False
    measure: str = ""
    as_typed: str = ""


@dataclass(frozen=True)
class Reduced:
    """One parameter's paths, with the change from the first reading at which a unit has failed."""

    table: DegradationTable
    threshold: float
    relative: bool
    curve: Curve = None
    side: int = 0
    statement: tuple[Cell, ...] = ()
    """The row that says when a unit has failed."""

    @property
    def criterion(self) -> Criterion:
        return Criterion.of(self.threshold, self.relative, self.side)


def read_limits(name: str, grid: Grid) -> list[Limit]:
    rows: Grid = [[cell for cell in row if cell is not None] for row in grid]
    rows = [row for row in rows if row]
    if all(len(row) == 1 for row in rows):
        rows = [_in_words(part) for (cell,) in rows for part in _parts(cell)]
    if len(rows) == 1 and len(rows[0]) == 1:
        return [_limit(name, "", rows[0][0])]
    if len(rows) > 1 and not any(letter.isdigit() for letter in as_text(rows[0][-1])):
        rows = rows[1:]
    if any(len(row) != 2 or not isinstance(row[0], str) for row in rows):
        raise wrong_value(
            f'{name} must be a single value, or rows of a column and its limit, like "Ith","20%"'
        )
    return [_limit(f"{name} of {column}", as_text(column).strip(), cell) for column, cell in rows]


def _parts(cell: Cell) -> list[Cell]:
    parts = re.split(r";| and | or |, (?=[^\W\d])", cell) if isinstance(cell, str) else ()
    return [part.strip() for part in parts if part.strip()] or [cell]


def _in_words(cell: Cell) -> list[Cell]:
    """Split "power at 8 mA -1 dB" into a column and its limit."""
    found = _NAMED.fullmatch(cell) if isinstance(cell, str) else None
    return [found["column"], found["limit"]] if found else [cell]


def criterion(
    table: DegradationTable,
    limits: list[Limit],
    relative: bool,
    curve: Curve,
    may_recede: bool = False,
) -> Reduced:
    """Reduce any limits to one change of one parameter, which every model takes.

    Readings that move away from their limit give no life, but `may_recede` where a bound will do.
    """
    table = table.with_readings(limit.column for limit in limits)
    headers, limits = map(list, zip(*(tied_to(table, limit) for limit in limits), strict=True))
    notes, parameters = [], dict(table.parameters)
    for header in dict.fromkeys(headers):
        parameters[header], dark = without_dropouts(parameters[header], _is_in_decibels(header))
        notes += [*dark, *start_notes(parameters[header])]
    table = replace(table, parameters=parameters)
    found = _reduced(table, limits, relative, curve, may_recede)
    (header, *others), paths, failure = headers, found.table.paths, found.criterion
    row = statement.of_a_change(header, paths, failure)
    if others:
        each = ", or ".join(f"{own.column} {own.as_typed}" for own in limits)
        row[0] = f"A unit has failed at the first of: {each}."
    elif limits[0].kind == LEVEL:
        row[0] = statement.of_a_level(header, limits[0].side, limits[0].size)
    elif not limits[0].side:
        notes += statement.on_brightening(header, paths, replace(failure, side=0))
    notes += statement.on_exponentials(curve, found.curve != curve)
    table = found.table.with_paths(found.table.parameter(""), paths, *notes)
    return replace(found, table=table, statement=(statement.LABEL, *row))


def tied_to(table: DegradationTable, limit: Limit) -> tuple[str, Limit]:
    """Return the parameter that a limit is for, and the limit in its unit of measure."""
    header = table.parameter(limit.column)
    if limit.kind == DECIBELS and not limit.column and len(table.parameters) > 1:
        raise wrong_value(
            'a limit in dB needs its column, as in "power at 8 mA -1 dB"', "threshold"
        )
    if not limit.column and len(table.parameters) > 1:
        limit = replace(limit, column=header)
    given, own = limit.measure, measure_of(header)
    if not (given and own) or given.lower() == own.lower():
        return header, limit
    (size, base), (own_size, own_base) = (
        (_PREFIXES[text[0]], text[1:].lower()) if text[0] in _PREFIXES else (1.0, text.lower())
        for text in (given, own)
    )
    if base != own_base:
        raise wrong_value(f'the limit is in {given}, but "{header}" is in {own}', "threshold")
    return header, replace(limit, size=limit.size * size / own_size, measure=own)


def _reduced(
    table: DegradationTable, limits: list[Limit], relative: bool, curve: Curve, may_recede: bool
) -> Reduced:
    first = limits[0]
    is_bare = (
        len(limits) == 1
        and first.kind == CHANGE
        and not (first.column or first.side or first.measure)
    )
    if is_bare and (relative or not first.in_percent or _holds_fractions(table)):
        return Reduced(table, first.size, relative, curve)
    headers = [table.parameter(limit.column) for limit in limits]
    if len(limits) > 1:
        steady = {h: on_a_steady_tester(table.parameters[h], _is_in_decibels(h)) for h in headers}
        table = replace(table, parameters=table.parameters | steady)
    each = [
        _as_change(table, header, limit, relative, may_recede and len(limits) == 1)
        for header, limit in zip(headers, limits, strict=True)
    ]
    approached = [(header, own) for header, own in zip(headers, each, strict=True) if own]
    if not approached:
        raise CellError(
            "#NUM!", f'the readings of "{headers[0]}" move away from their limit', "threshold"
        )
    if len(limits) == 1:
        return _alone(table, headers[0], limits[0], approached[0][1], curve)
    return replace(_first_reached(table, approached, curve), curve=curve)


def destructive_limit(
    table: DegradationTable, limits: list[Limit], relative: bool
) -> tuple[DegradationTable, Criterion]:
    """Return one parameter's table, and when its units have failed."""
    if len(limits) > 1:
        raise wrong_value('the model "destructive" takes one limit: fit each parameter by itself')
    header, limit = tied_to(table, limits[0])
    own, has_logs = table.with_paths(header, table.parameters[header]), not _is_in_decibels(header)
    if limit.kind == LEVEL:
        return own, Criterion("level", limit.size, limit.side, not has_logs)
    if limit.kind == DECIBELS and has_logs:
        side = limit.side or -1
        return own, Criterion("share", abs(10 ** (side * limit.size / 10) - 1), side)
    kind = "share" if is_relative(limit, header, relative) else "change"
    return own, Criterion(kind, _size(limit, header), limit.side, not has_logs)


def changes(path: DegradationPath, header: str, limit: Limit | None, relative: bool) -> Floats:
    """Return a unit's changes since its first reading, in the measure of the limit."""
    readings = np.array(path.readings)
    if limit and limit.kind == DECIBELS and not _is_in_decibels(header):
        if readings[0] <= 0:
            raise wrong_value(
                f'a limit in dB needs powers, but "{header}" of unit {path.unit} is not'
            )
        return 10 * np.log10(np.maximum(readings / readings[0], 1e-10))
    if limit and is_relative(limit, header, relative):
        if not readings[0]:
            raise wrong_value(f"unit {path.unit} starts at 0, so it has no relative change")
        return (readings - readings[0]) / abs(readings[0])
    return readings - readings[0]


def is_past(path: DegradationPath, header: str, limit: Limit, relative: bool) -> list[bool]:
    """Tell of each reading whether it has reached the limit; one without a side holds both ways."""
    if limit.kind == LEVEL:
        return [limit.side * (reading - limit.size) >= 0 for reading in path.readings]
    moved = changes(path, header, limit, relative)
    reached = limit.side * moved if limit.side else np.abs(moved)
    return (reached >= _size(limit, header) * (1 - 1e-12)).tolist()


def is_relative(limit: Limit, header: str, relative: bool) -> bool:
    return (
        limit.kind == CHANGE
        and not limit.measure
        and (relative or (limit.in_percent and not _is_in_percent(header)))
    )


def _limit(name: str, column: str, cell: Cell) -> Limit:
    if isinstance(cell, float):
        return Limit(column, CHANGE, cell, as_typed=as_text(cell))
    match = _LIMIT.fullmatch(as_text(cell).strip())
    # In a cell that is formatted as text, a number keeps its user's decimal comma.
    digits = match["number"] if match else ""
    if not reads_two_ways(digits):
        digits = digits.replace(",", ".")
    if not match or (number := number_in(digits)) is None:
        raise wrong_value(
            f'{name} must be a number, a level such as ">=30", or "1 dB", not {shown(cell)}'
        )
    in_percent, sign = match["unit"] == "%", match["number"][0]
    unit, typed = match["unit"] or "", as_text(cell).strip()
    measure = "" if unit.lower() in ("%", "db") else unit
    if match["side"]:
        if unit and not measure:
            raise wrong_value(
                f"{name} is {shown(cell)}: give a bare level, or a change without < or >"
            )
        return Limit(
            column, LEVEL, number, 1 if match["side"] in ">\u2265" else -1, False, measure, typed
        )
    side = 0 if sign not in "+-\u2212" else int(math.copysign(1, number))
    kind = DECIBELS if unit.lower() == "db" else CHANGE
    return Limit(
        column, kind, abs(number) / (100 if in_percent else 1), side, in_percent, measure, typed
    )


def _size(limit: Limit, header: str) -> float:
    """Against readings that are in percent themselves, 10% is 10 of them."""
    return limit.size * (100 if limit.in_percent and _is_in_percent(header) else 1)


def _holds_fractions(table: DegradationTable) -> bool:
    """Tell whether the readings are shares already, so that 10% is 0.1 of them."""
    if _is_in_percent(table.parameter("")):
        return all(abs(reading) <= _LARGEST_SHARE for p in table.paths for reading in p.readings)
    return any(path.readings[0] == 0 for path in table.paths)


def _is_in_decibels(header: str) -> bool:
    return bool(re.search(r"(?<![a-z])dbm?(?![a-z])", header.lower()))


def _is_in_percent(header: str) -> bool:
    return bool({"%", "pct", "percent"} & set(words_of(header)))


def _as_change(
    table: DegradationTable, header: str, limit: Limit, relative: bool, may_recede: bool
) -> Reduced | None:
    """Return None if the readings move away from the limit."""
    paths = table.parameters[header]
    way = 1 if losses(paths, relative=False)[0].per_change > 0 else -1
    if limit.side == -way and not may_recede:
        return None
    way = limit.side or way
    if limit.kind == LEVEL:
        return _to_a_level(table, header, limit)
    own = table.with_paths(header, paths)
    if limit.kind == DECIBELS and not _is_in_decibels(header):
        changes(min(paths, key=lambda path: path.readings[0]), header, limit, False)
        return Reduced(own, abs(10 ** (way * limit.size / 10) - 1), True, side=limit.side)
    return Reduced(own, _size(limit, header), is_relative(limit, header, relative), side=limit.side)


def _alone(
    table: DegradationTable, header: str, limit: Limit, found: Reduced, curve: Curve
) -> Reduced:
    """Beside a level, readings have a true zero, and an exponential is a line in logarithms."""
    paths = table.parameters[header]
    if limit.kind != LEVEL or curve != "exponential":
        return replace(found, curve=curve)
    if min(limit.size, *(min(path.readings) for path in paths)) <= 0:
        return replace(found, curve=curve)
    logs = [replace(path, readings=tuple(np.log(path.readings))) for path in paths]
    in_logs = table.with_paths(header, logs)
    to_level = _to_a_level(in_logs, header, replace(limit, size=math.log(limit.size)))
    return replace(to_level, curve="line")


def _to_a_level(table: DegradationTable, header: str, limit: Limit) -> Reduced:
    """Stretch each path so that all start equally far from the level."""
    paths = table.parameters[header]
    margins = np.array([limit.side * (limit.size - path.readings[0]) for path in paths])
    if margins.min() <= 0:
        unit = paths[int(margins.argmin())].unit
        raise CellError(
            "#NUM!",
            f"unit {unit} is past the level {limit.size:g} at its first reading: check the sign, "
            f"or choose ignore={unit} in columns",
        )
    usual = float(margins.mean())
    stretched = [
        replace(path, readings=tuple(limit.size + np.subtract(path.readings, limit.size) * factor))
        for path, factor in zip(paths, usual / margins, strict=True)
    ]
    return Reduced(table.with_paths(header, stretched), usual, False, side=limit.side)


def _first_reached(
    table: DegradationTable, each: list[tuple[str, Reduced]], curve: Curve
) -> Reduced:
    """Follow each unit by the parameter that reaches its limit first, as a share of that limit."""
    first: dict[str, tuple[tuple[bool, float, float], str, DegradationPath]] = {}
    for header, own in each:
        paths = Ageing(own.table.paths, own.criterion).paths
        units = losses(paths, own.relative)
        drifting = [unit for unit in units if len(unit.times) > 2]
        chosen = curve if isinstance(curve, float) or curve in CURVES else None
        forecast: dict[object, float] = {}
        if drifting:
            lives = forecast_lives(drifting, own.threshold, "paths", chosen)
            ends = np.where(lives.failed[0], lives.times[0], np.inf)
            forecast = dict(zip(drifting, ends.tolist(), strict=True))
        for unit in units:
            shares = unit.change / own.threshold
            # A death comes first. Of limits that are never reached, the nearest stands for all.
            by_line = unit.times[-1] / shares[-1] if shares[-1] > 0 else np.inf
            rank = unit.path.died_by is None, forecast.get(unit, by_line), -shares[-1]
            if unit.unit not in first or rank < first[unit.unit][0]:
                first[unit.unit] = rank, header, replace(unit.path, readings=tuple(shares))
    counts = ", ".join(f"{h} {n}" for h, n in Counter(h for _, h, _ in first.values()).items())
    note = f"Each unit fails by its first limit ({counts}), and changes are shares of that."
    header = " or ".join(dict(each))
    # The controls of the parameter that most units follow keep the tester's doubt in the bounds.
    main = dict(each)[Counter(h for _, h, _ in first.values()).most_common(1)[0][0]]
    found = {unit: path for unit, (_, _, path) in first.items()} | {
        own.unit: replace(own.path, readings=tuple(own.change / main.threshold))
        for own in losses(main.table.paths, main.relative)
        if own.path.control
    }
    paths = [found[unit] for unit in table.rows if unit in found]
    joined = replace(table, measured=(*table.measured, replace(table.measured[0], header=header)))
    return Reduced(joined.with_paths(header, paths, note), 1.0, False)
