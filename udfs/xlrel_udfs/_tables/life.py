"""Tables of life-test results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from xlrel import LifeData, Stress
from xlrel._estimation.data import ZERO_TIME_RULE
from xlrel._numerics.arrays import Floats
from xlrel_udfs._cells import Grid, as_text, wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.stresses import StressRow, bind, pooled_warning
from xlrel_udfs._tables.table import Column, read_columns

_LOWER, _UPPER = (
    headers.word_set("lower left start from begin"),
    headers.word_set("upper right end to stop"),
)
_LIFE = headers.word_set("life lifetime ttf distance km miles revolutions t")
_STATUS = headers.word_set("status state failed fail failure event result outcome 状态")
_CENSORED = headers.word_set("censored censor censoring cens suspended suspension survived")
_COUNT = headers.word_set("count counts qty quantity frequency freq weight weights n units")
_MODE = headers.word_set("mode cause mechanism")
_FAILED = headers.word_set("f fail failed failure failing dead died event exact 失效")
_SURVIVED = headers.word_set(
    "s c censored suspended suspension survived survivor surviving running right alive pass passed "
    "ok 截尾"
)
_YES, _NO = headers.word_set("1 true yes y"), headers.word_set("0 false no n")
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

    def with_stresses(
        self, rows: list[StressRow] | None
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
        return data, stresses, [*filter(None, map(_pooled, unused)), *self.remarks]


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
    if bool(lower) != bool(upper):
        columns += filter(None, (lower, upper))
        lower = upper = None
    time = None if lower else _take(columns, "time", _is_time) or _lone_time(name, columns)
    failed = _failures(status, bool(lower)) if status else None
    remarks = []
    if lower and upper:
        starts, ends = _intervals(lower, upper, status, failed)
    else:
        assert time is not None
        starts = _times(time)
        if failed is None:
            _check_no_hidden_status(columns, mode)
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
        _labels(mode, _UNKNOWN_MODES) if mode else None,
        _labels(lot) if lot else None,
        columns,
        roles,
        remarks,
    )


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
        and not words & (_STATUS | {"life"})
        and not headers.is_timestamp(column)
        and (len(words) == 1 or _is_time(column))
    )


def _is_count(column: Column) -> bool:
    words = set(column.words) - {"number", "num", "no", "of", "in", "state"}
    return (
        bool(column.words)
        and words <= _COUNT
        and (bool(words) or column.words[0] == "number")
        and not (len(column.cells) > 2 and column.counts_rows)
    )


def _is_status(column: Column) -> bool:
    named = column.mentions(_STATUS | _CENSORED) or set(column.words) - {"or"} == {"f", "s"}
    return named and not _is_time(column)


def _lone_time(name: str, columns: list[Column]) -> Column:
    candidates = [
        c
        for c in columns
        if c.has_numbers() and not (headers.is_condition(c) or headers.names_units(c))
    ]
    if len(candidates) != 1:
        raise wrong_value(f'{name} has no time column: call it "time", or give "lower" and "upper"')
    columns.remove(candidates[0])
    return candidates[0]


def _failures(status: Column, has_intervals: bool) -> NDArray[np.bool_]:
    failing = _FAILED | {"left", "interval"} if has_intervals else _FAILED
    one_survives = status.mentions(_CENSORED) and not status.mentions({"failed", "fail", "failure"})
    meanings = {}
    for cell in set(status.cells):
        word = as_text(cell).strip().lower().removesuffix("-censored").removesuffix(" censored")
        if word not in failing | _SURVIVED | _YES | _NO:
            rule = "write failed or censored, F or S, or 1 or 0; an interval needs lower and upper"
            raise status.fault(status.cells.index(cell), rule)
        meanings[cell] = word in failing or (word in (_NO if one_survives else _YES))
    return np.fromiter(map(meanings.get, status.cells), bool, len(status.cells))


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


def _check_no_hidden_status(columns: list[Column], mode: Column | None) -> None:
    """Taking survivors for failures would be far wrong, so a likely status must be named."""
    for column in columns:
        words = {as_text(cell).strip().lower() for cell in set(column.cells)}
        if words & (_FAILED | _SURVIVED) - {"c", "f"} or (
            words <= _YES | _NO | _FAILED | _SURVIVED | {"", "x"}
        ):
            raise wrong_value(
                f'if column "{column.header}" of {column.table} says which units failed, call it '
                '"status"; else leave it out'
            )
    if mode and None in mode.cells:
        raise wrong_value(
            f'{mode.table} needs a column "status": a blank mode may be a survivor, or an unknown '
            "cause"
        )


def _labels(column: Column, unknown: frozenset[str] = frozenset()) -> list[str]:
    spellings: dict[str, str] = {}
    texts = ("" if column.is_missing(i) else as_text(c).strip() for i, c in enumerate(column.cells))
    return [
        "" if text.lower() in unknown else spellings.setdefault(text.casefold(), text)
        for text in texts
    ]


def _pooled(column: Column) -> str | None:
    levels = set(column.cells)
    looks_like_stress = headers.is_condition(column) or (
        column.has_numbers() and len(levels) <= len(column.cells) / 2
    )
    return pooled_warning(column, len(levels)) if len(levels) > 1 and looks_like_stress else None
