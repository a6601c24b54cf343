"""Tables that look like ageing readings, and are something else or change their meaning midway."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlrel._for_cells import Floats, warning
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.quantities import is_change, kind_of
from xlrel_udfs._tables.sweeps.signals import signal_in
from xlrel_udfs._tables.table import Column

Points = dict[float, float]
_FEWEST_IN_A_SWEEP = 5
_WHOLES = (100.0, "percentages"), (1.0, "shares")


def refuse_sweeps(columns: Sequence[Column], rows: Mapping[str, Sequence[int]]) -> None:
    """A drive that runs up from near 0, in even steps or with the light, ages nothing."""
    kinds = {c: _kind(c) for c in columns if c.is_numeric and not is_change(c)}
    lights = [column.numbers(np.nan) for column, kind in kinds.items() if kind == "power"]
    for column, kind in kinds.items():
        if kind not in ("current", "voltage") or not any(
            kind_of(c) for c in columns if c is not column
        ):
            continue
        drive = column.numbers(np.nan)
        swept = (
            _is_swept(drive[own]) or any(_rise_together(drive[own], light[own]) for light in lights)
            for own in map(list, rows.values())
        )
        if np.mean(list(swept)) > 0.5:
            raise wrong_value(
                f'"{column.header}" of {column.table} is swept, so these are sweeps and no ageing '
                "readings: give a row for each unit and read point"
            )


def _kind(column: Column) -> str:
    signal = signal_in(column.header)
    return kind_of(column) or (signal.kind if signal else "")


def _rise_together(drive: Floats, light: Floats) -> bool:
    """An ageing laser that needs more current gives no more light for it."""
    if len(set(drive)) < _FEWEST_IN_A_SWEEP:
        return False
    rises = (np.diff(drive) > 0).all() and drive[-1] > 2 * drive[0]
    return bool(rises and light[-1] > 3 * abs(light[0]))


def _is_swept(drive: Floats) -> bool:
    drive = np.abs(drive[~np.isnan(drive)])
    if len(drive) < _FEWEST_IN_A_SWEEP or drive.min() > drive.max() / 2:
        return False
    steps = np.abs(np.diff(drive))
    return bool(np.mean(np.abs(steps - np.median(steps)) < 0.05 * np.median(steps)) > 0.7)


def in_one_measure(account: Account, header: str, units: dict[str, Points]) -> dict[str, Points]:
    """Turn readings that follow an absolute first one as percentages or shares into its unit."""
    series = [[own[time] for time in sorted(own)] for own in units.values() if len(own) > 1]
    if not series or any(own[0] <= 0 for own in series):
        return units
    first, second, last = np.array([[own[0], own[1], own[-1]] for own in series]).T
    for whole, words in _WHOLES:
        # Units that began apart cannot all read 100 at the next read point.
        gathers = np.std(second / whole) < 0.2 * np.std(first) / np.mean(first)
        if len(series) > 3 and gathers and np.abs(second / whole - 1).max() < 0.05:
            return _in_the_first_unit(account, header, units, whole, words)
    if (
        np.mean(np.abs(second - first) > 5 * np.abs(last - second)) < 0.8
        and np.mean(np.abs(np.log(first / 100)) > 1) < 1
    ):
        return units
    if np.mean(np.abs(second / first - 1) > 0.15) < 0.8:
        return units
    for whole, words in _WHOLES:
        if (
            np.mean(np.abs(second / whole - 1) < 0.1) >= 0.8
            and np.median(np.abs(first / whole - 1)) > 0.15
            and (np.ptp(first) > 0 or whole > 10 * first[0])
        ):
            return _in_the_first_unit(account, header, units, whole, words)
    if (
        np.ptp(first) > 0
        and np.median(np.abs(second / first - 1)) > 0.5
        and np.median(np.abs(last - second) / np.abs(second - first)) < 0.2
        and len(series[0]) > 2
    ):
        finding = f'the first readings of "{header}" are unlike the later ones'
        account.remarks.append(warning(f"{finding}: if those are changes, write 0 for the first."))
    return units


def _in_the_first_unit(
    account: Account, header: str, units: dict[str, Points], whole: float, words: str
) -> dict[str, Points]:
    account.remarks.append(
        f'After the first, the readings of "{header}" are taken as {words} of it.'
    )
    return {unit: _scaled(own, whole) for unit, own in units.items()}


def _scaled(points: Points, whole: float) -> Points:
    start = min(points, default=0.0)
    return {
        t: value if t == start else points[start] * value / whole for t, value in points.items()
    }
