"""Tables of life-test results."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from xlrel import LifeData, Stress
from xlrel._estimation.data import ZERO_TIME_RULE
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.levels import levels_in, pooled_warning, reach_warnings, set_points
from xlrel_udfs._tables.status import (
    CENSORED,
    STATUS,
    check_no_hidden_status,
    check_not_read_points,
    failures,
)
from xlrel_udfs._tables.stresses import StressRow, bind
from xlrel_udfs._tables.table import Column, read_columns
from xlrel_udfs._tables.time_units import hours_in, unit_of
from xlrel_udfs._tables.timestamps import may_be_dates
from xlrel_udfs._tables.units import HOURS, NOT_TIMES

_LOWER, _UPPER = (
    headers.word_set("lower left start from begin"),
    headers.word_set("upper right end to stop"),
)
_LIFE = headers.word_set("life lifetime ttf distance km miles revolutions t")
_COUNT = headers.word_set("count counts qty quantity frequency freq weight weights pcs anzahl 数量")
# "DUTs" falls into the words du and ts.
_COUNTED = headers.word_set("n units devices du ts duts lasers parts samples pieces size")
_NUMBER_OF = headers.word_set("number num no # of in state sample")
_MODE = headers.word_set("mode cause mechanism")
_FOUR_YEARS = 1461
_UNKNOWN_MODES = headers.word_set("unknown ? unk")


@dataclass(frozen=True)
class LifeTable:
    lower: Floats
    upper: Floats
    count: Floats
    modes: list[str] | None
    lots: list[str] | None
    others: list[Column]
    roles: str
    remarks: list[str]
    time_unit: str

    def in_hours(self) -> "LifeTable":
        hours, notes = hours_in(self.time_unit)
        lower, upper = hours * self.lower, hours * self.upper
        return replace(
            self, lower=lower, upper=upper, remarks=[*self.remarks, *notes], time_unit="h"
        )

    def with_stresses(
        self, rows: list[StressRow] | None, judge_reach: bool = True
    ) -> tuple[LifeData, tuple[Stress, ...], list[str]]:
        """Return the data, the stresses, and what to beware of."""
        stresses, levels, used = bind(rows or [], self.others)
        kept = self.count > 0
        data = LifeData(
            self.lower[kept],
            self.upper[kept],
            self.count[kept],
            levels={name: values[kept] for name, values in levels.items()},
            modes=self.modes and np.array(self.modes)[kept].tolist(),
            lots=self.lots and np.array(self.lots)[kept].tolist(),
        )
        unused = [column for column in self.others if column not in used]
        warnings = [note for column in unused for note in _unused(column)]
        far = reach_warnings(stresses, data.levels)
        return data, stresses, [*warnings, *far * judge_reach, *self.remarks]


def read_life_table(name: str, grid: Grid) -> LifeTable:
    columns = read_columns(name, grid)
    mode = _take(columns, "mode", lambda c: c.mentions(_MODE))
    lot = _take(columns, "lot", headers.is_lot)
    lower, upper = (
        _take(columns, role, partial(_is_end, ends))
        for role, ends in (("lower", _LOWER), ("upper", _UPPER))
    )
    count = _take(columns, "count", _is_count)
    status = _take(columns, "status", _is_status)
    if bool(lower) != bool(upper) or (lower and upper and _has_own_time(columns, lower, upper)):
        columns += filter(None, (lower, upper))
        lower = upper = None
    time = None if lower else _take(columns, "time", _is_time) or _lone_time(name, columns)
    failed = failures(status, bool(lower)) if status else None
    if status and count:
        check_not_read_points(status, count)
    remarks = []
    if lower and upper:
        starts, ends = _intervals(lower, upper, status, failed)
    else:
        assert time is not None
        starts = _times(time)
        if may_be_dates(time) and np.ptp(starts) < _FOUR_YEARS:
            remarks.append(warning(f'"{time.header}" is taken as lives, but may hold dates.'))
        if failed is None:
            check_no_hidden_status(columns, mode)
            remarks.append("There is no status column, so every row is taken as a failure.")
        ends = starts if failed is None else np.where(failed, starts, np.inf)
    _check(upper or time, ends > 0, ZERO_TIME_RULE)
    counts = count.numbers() if count else np.ones(len(starts))
    _check(
        count,
        (counts >= 0) & (counts == counts.round()),
        "a count must be a whole number of 0 or more",
    )
    if lot:
        _check(
            lot,
            np.array([not lot.is_missing(i) for i in range(len(starts))]),
            "every row needs its lot",
        )
    roles = headers.roles(
        time=time, lower=lower, upper=upper, status=status, count=count, mode=mode, lot=lot
    )
    return LifeTable(
        starts,
        ends,
        counts,
        mode.labels(_UNKNOWN_MODES) if mode else None,
        lot.labels() if lot else None,
        columns,
        roles,
        remarks,
        _time_unit(name, [column for column in (time, lower, upper) if column]),
    )


def _has_own_time(columns: list[Column], lower: Column, upper: Column) -> bool:
    """Tell whether a column called "time" overrules what look like the ends of intervals."""
    name, ends = lower.table, f'"{lower.header}" and "{upper.header}"'
    if not headers.called(columns, "time"):
        if may_be_dates(lower) and may_be_dates(upper) and lower.header.lower() != "lower":
            raise wrong_value(
                f'{ends} of {name} may hold dates: give the time between them as "time", or call '
                'them "lower" and "upper" if the life lies between them'
            )
        return False
    if headers.called([lower], "lower"):
        raise wrong_value(f'{name} has both "time" and {ends}: keep one or the other')
    return True


def _time_unit(name: str, columns: list[Column]) -> str:
    named = set(map(unit_of, columns)) - {""}
    units = sorted(named & {*HOURS, *NOT_TIMES} or named)
    if len({HOURS.get(unit) for unit in units}) > 1:
        raise wrong_value(f"the times of {name} are in {' and '.join(units)}: use one unit")
    return units[0] if units else ""


def _take(columns: list[Column], role: str, fits: Callable[[Column], bool]) -> Column | None:
    """Remove the column that has a role from the list, and return it."""
    candidates = list(filter(fits, columns))
    found = headers.called(columns, role) or (
        headers.the_only(candidates, role) if candidates else None
    )
    if found:
        columns.remove(found)
    return found


def _is_time(column: Column) -> bool:
    return (
        not headers.is_condition(column)
        and not headers.is_timestamp(column)
        and (headers.is_time(column) or column.mentions(_LIFE))
    )


def _is_end(ends: frozenset[str], column: Column) -> bool:
    words = set(column.words)
    # "Time to failure" and "end of life" name no end of an interval.
    return (
        bool(words & ends)
        and not words & (STATUS | {"life"})
        and not headers.is_timestamp(column)
        and (len(words) == 1 or _is_time(column))
    )


def _is_count(column: Column) -> bool:
    words = set(column.words) - _NUMBER_OF
    if not (words <= _COUNT | _COUNTED and (words or column.words[:1] == ["number"])):
        return False
    size = len(column.cells)
    numbers_units = column.counts_rows or set(column.cells) == set(range(1, size + 1))
    return column.mentions(_COUNT) or not (size > 2 and numbers_units)


def _is_status(column: Column) -> bool:
    named = column.mentions(STATUS | CENSORED) or set(column.words) - {"or"} == {"f", "s"}
    return named and not _is_time(column)


def _lone_time(name: str, columns: list[Column]) -> Column:
    candidates = [
        c
        for c in columns
        if c.has_numbers()
        and not (headers.is_condition(c) or headers.names_units(c) or headers.is_timestamp(c))
    ]
    if len(candidates) != 1:
        raise wrong_value(f'{name} has no time column: call it "time", or give "lower" and "upper"')
    columns.remove(candidates[0])
    return candidates[0]


def _times(column: Column, blank: float | None = None) -> Floats:
    times = column.numbers(blank)
    _check(column, times >= 0, "a time cannot be negative")
    return times


def _intervals(
    lower: Column, upper: Column, status: Column | None, failed: NDArray[np.bool_] | None
) -> tuple[Floats, Floats]:
    starts, ends = _times(lower, 0.0), _times(upper, np.inf)
    _check(
        upper,
        (starts > 0) | (ends < np.inf) | np.array([c is not None for c in lower.cells]),
        "the row needs a time",
    )
    _check(upper, ends >= starts, "it must not be below the lower time")
    if failed is not None:
        _check(status, ~failed | (ends < np.inf), "a failure needs an upper time")
        _check(status, failed | (ends == np.inf) | (ends == starts), "a survivor has no upper time")
        ends = np.where(failed, ends, np.inf)
    return starts, ends


def _check(column: Column | None, legal: NDArray[np.bool_], rule: str) -> None:
    if column and not legal.all():
        raise column.fault(int(legal.argmin()), rule)


def _unused(column: Column) -> list[str]:
    """Warn of a column that may be a stress or a count."""
    cells, warnings = set(column.cells) - {None}, []
    is_condition = headers.is_condition(column)
    if len(cells) > 1 and (is_condition or len(cells) <= len(column.cells) / 2):
        if (levels := levels_in(column)) is not None and not np.isnan(levels).all():
            count = len(set(set_points(column, levels[~np.isnan(levels)])))
        else:
            count = len(cells) if is_condition or column.has_numbers() else 0
        if count > 1:
            warnings.append(pooled_warning(column, count))
    whole = all(isinstance(cell, float) and cell >= 0 and cell % 1 == 0 for cell in cells)
    if whole and 1 in cells and not (is_condition or headers.names_units(column)):
        warnings.append(warning(f'if "{column.header}" holds numbers of units, call it "count".'))
    return warnings
