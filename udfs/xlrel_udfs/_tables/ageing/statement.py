"""A failure criterion in words, as a reader of the report must know it."""

import re

import numpy as np

from xlrel import DegradationPath
from xlrel._for_cells import Criterion, Curve, losses, warning
from xlrel_udfs._cells import Cell
from xlrel_udfs._tables.ageing.dropouts import keep_their_level
from xlrel_udfs._tables.ageing.quantities import is_light, measure_of

LABEL = "criterion"
# Light that rises by less than this share of the limit may do so by noise alone.
_CLEAR_RISE = 0.05


def way_of(paths: list[DegradationPath], failure: Criterion) -> int:
    return 1 if losses(paths, False, failure.side)[0].per_change > 0 else -1


def of_a_change(header: str, paths: list[DegradationPath], failure: Criterion) -> list[Cell]:
    """Return the words, and the limit as a change and as a share of the usual first reading."""
    first = float(np.median([abs(path.readings[0]) for path in paths]))
    size = failure.size * (first if failure.relative else 1)
    share = failure.size if failure.relative else size / first if first else 0.0
    way = "loss" if way_of(paths, failure) < 0 else "rise"
    words = f"A unit has failed at a {way} of {_amount(size, header)}"
    if failure.relative:
        words = f"{words} (typically), {100 * share:.3g}% of its first reading"
    elif keep_their_level([np.array(p.readings) for p in paths]) and "dB" not in measure_of(header):
        words = f"{words}, {100 * share:.3g}% of the typical first reading"
    return [f"{words}{_of(header)}.", size, share or ""]


def of_a_level(header: str, side: int, level: float) -> str:
    way = "risen" if side > 0 else "fallen"
    return f"A unit has failed when its reading{_of(header)} has {way} to {_amount(level, header)}."


def on_brightening(header: str, paths: list[DegradationPath], failure: Criterion) -> list[str]:
    """A limit on light is meant for its loss, unless a sign says otherwise."""
    if failure.side or not is_light(header) or way_of(paths, failure) < 0:
        return []
    rises = [unit.change[-1] for unit in losses(paths, failure.relative) if not unit.path.control]
    first = float(np.median([path.readings[0] for path in paths]))
    may_be_a_loss = first != 0 and (failure.relative or failure.size < first or "dB" in header)
    if np.median(rises) < _CLEAR_RISE * failure.size or not may_be_a_loss:
        return []
    size = f"{100 * failure.size:g}%" if failure.relative else f"{failure.size:g}"
    return [
        warning(
            f'the units brighten, so a rise of "{header}" is taken as their failure: give the '
            f'threshold as "-{size}" for a loss, or as "+{size}" if a rise is meant.'
        )
    ]


def on_exponentials(curve: Curve, in_logs: bool) -> list[str]:
    if curve != "exponential":
        return []
    if in_logs:
        return [
            'Beside a level, "exponential" is a reading that goes as exp(-kt) or exp(kt): '
            "paths are lines in the logarithm of the readings."
        ]
    return [
        'Beside a change, "exponential" is a change that speeds up, as exp(kt) - 1. For a reading '
        'that decays as exp(-kt), give a level, or the curve "saturating".'
    ]


def _amount(size: float, header: str) -> str:
    return f"{size:.3g} {measure_of(header).replace('dBm', 'dB')}".strip()


def _of(header: str) -> str:
    return "" if re.fullmatch(r"reading( \(.*\))?", header) else f' in "{header}"'
