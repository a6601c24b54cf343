"""Rows and columns that sum up the units, and so are none."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from xlrel_udfs._cells import Cell
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import words_of

_SURELY = word_set("mean average avg median stdev stddev total totals subtotal mttf mtbf cpk")
_SIGMAS = re.compile(r"[-+\u00b1]?\d ?(sigma|sd|\u03c3)|[-+\u00b1]\d ?s", re.IGNORECASE)
_STATISTICS = _SURELY | word_set(
    "ave med std sd sigma dev deviation variance var cv min max minimum "
    "maximum range sum count limit spec usl lsl threshold criterion target delta "
    "drift change slope \u03c3 \u03b4 \u03bc \u00f8 mittelwert summe 平均 平均值 合计"
)
_SERIAL = re.compile(r"[A-Za-z]{0,2}[-+_.\d]+")
_PERCENTILE = re.compile(r"p ?(\d\d?)|q([123])", re.IGNORECASE)
_FILLERS = word_set("standard st of all units the % upper lower grand overall value")
_MOST_STATISTICS = 12
_ROUNDING = 0.002


def is_summary_label(cell: Cell) -> bool:
    words = set(words_of(cell)) - _FILLERS if isinstance(cell, str) else set()
    words = {word for word in words if not (word.isdigit() and len(words) > 2)}
    return bool(words) and words <= _STATISTICS


def summaries_among(labels: Collection[str]) -> set[str]:
    """`Lot A mean` and `N` are summaries among names of units, unless those are named alike."""
    worded = [own for own in labels if not _SERIAL.fullmatch(own)]
    sure = {own for own in worded if is_summary_label(own) or _SIGMAS.fullmatch(own)}
    likely = {own for own in worded if own not in sure and surely_sums_up(own)}
    letters = {own.lower() for own in labels if len(own) == 1 and own.isalpha()}
    is_count = "m" not in letters and (sure or likely or letters == {"n"})
    counts = {"n", "N"}.intersection(labels) if is_count else set()
    return sure | likely | counts if len(likely | counts) <= len(labels) / 2 else sure


def surely_sums_up(label: str) -> bool:
    return not _SURELY.isdisjoint(words_of(label))


def statistics_among(paths: Mapping[str, Mapping[float, float]]) -> list[str]:
    """Return the labels that stand for a statistic: by their words, or else by their numbers."""
    summaries = summaries_among(paths) | _percentiles_among(paths)
    named = [label for label in paths if label in summaries]
    numbered = [own for own in paths if own not in summaries and any(map(str.isdigit, own))]
    odd = sorted(paths.keys() - {*numbered, *named})
    if len(numbered) < 3 or len(odd) > min(len(numbered), _MOST_STATISTICS):
        return named
    units = [paths[label] for label in numbered]
    return named + [label for label in odd if _sums_up(paths[label], units)]


def _percentiles_among(paths: Mapping[str, Mapping[float, float]]) -> set[str]:
    """P10 and Q3 may well name lasers, so their numbers decide."""
    named = {label: found for label in paths if (found := _PERCENTILE.fullmatch(label))}
    others = paths.keys() - named.keys() - summaries_among(paths)
    if len(named) > _MOST_STATISTICS or len(others) < 3:
        return set()
    units = [paths[label] for label in others]
    return {
        label
        for label, found in named.items()
        if _sums_up(paths[label], units, int(found[1] or 25 * int(found[2])))
    }


def _sums_up(
    path: Mapping[float, float], units: list[Mapping[float, float]], percent: int | None = None
) -> bool:
    table = np.array([[unit.get(time, np.nan) for time in path] for unit in units])
    own = np.array(list(path.values()))
    if len(own) < 3 or (np.isfinite(table).sum(axis=0) < 2).any():
        return False
    allowed = _ROUNDING * np.ptp(table[np.isfinite(table)])
    found: list[Callable[..., Any]] = [np.nanmean, np.nanmedian, np.nanmin, np.nanmax, np.nanstd]
    if percent is None:
        found.append(partial(np.nanstd, ddof=1))
    else:
        # Excel's PERCENTILE.INC and PERCENTILE.EXC.
        found = [partial(np.nanpercentile, q=percent, method=way) for way in ("linear", "weibull")]
    return any(np.abs(own - of(table, axis=0)).max() <= allowed for of in found)
