"""Rows and columns that sum up the units, and so are none."""

from collections.abc import Callable, Mapping

import numpy as np

from xlrel._numerics.arrays import Floats
from xlrel_udfs._cells import Cell
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import words_of

_STATISTICS = word_set(
    "mean average avg ave median med stdev std sd sigma dev deviation variance var min max minimum "
    "maximum range sum total totals count limit spec usl lsl threshold criterion target delta "
    "drift change \u03c3 \u03b4 \u03bc \u00f8 mittelwert summe 平均 平均值 合计"
)
_FILLERS = word_set("standard st of all units the % upper lower grand overall value")
_MOST_STATISTICS = 12
_ROUNDING = 0.002


def is_summary_label(cell: Cell) -> bool:
    words = set(words_of(cell)) - _FILLERS if isinstance(cell, str) else set()
    words = {word for word in words if not (word.isdigit() and len(words) > 2)}
    return bool(words) and words <= _STATISTICS


def statistics_among(paths: Mapping[str, Mapping[float, float]]) -> list[str]:
    """Return the labels that stand for a statistic: by their words, or else by their numbers."""
    named = [label for label in paths if is_summary_label(label)]
    numbered = [label for label in paths if any(map(str.isdigit, label))]
    odd = sorted(paths.keys() - {*numbered, *named})
    if len(numbered) < 3 or len(odd) > min(len(numbered), _MOST_STATISTICS):
        return named
    units = [paths[label] for label in numbered]
    return named + [label for label in odd if _sums_up(paths[label], units)]


def _sums_up(path: Mapping[float, float], units: list[Mapping[float, float]]) -> bool:
    table = np.array([[unit.get(time, np.nan) for time in path] for unit in units])
    own = np.array(list(path.values()))
    if len(own) < 3 or (np.isfinite(table).sum(axis=0) < 2).any():
        return False
    allowed = _ROUNDING * np.ptp(table[np.isfinite(table)])
    found: list[Callable[..., Floats]] = [np.nanmean, np.nanmedian, np.nanmin, np.nanmax, np.nanstd]
    statistics = [*(of(table, axis=0) for of in found), np.nanstd(table, axis=0, ddof=1)]
    return any(np.abs(own - statistic).max() <= allowed for statistic in statistics)
