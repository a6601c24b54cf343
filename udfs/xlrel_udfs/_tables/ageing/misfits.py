"""Tables that look like ageing readings, and are something else or change their meaning midway."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlrel._for_cells import Floats, warning
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.quantities import is_change, kind_of
from xlrel_udfs._tables.table import Column

Points = dict[float, float]
_FEWEST_IN_A_SWEEP = 5


def refuse_sweeps(columns: Sequence[Column], rows: Mapping[str, Sequence[int]]) -> None:
    """A drive that runs up from near 0, in even steps from row to row, ages nothing."""
    for column in columns:
        if (
            kind_of(column) not in ("current", "voltage")
            or is_change(column)
            or not column.is_numeric
        ):
            continue
        others = (kind_of(own) for own in columns if own is not column)
        numbers = column.numbers(np.nan)
        if any(others) and np.mean([_is_swept(numbers[own]) for own in rows.values()]) > 0.5:
            raise wrong_value(
                f'"{column.header}" of {column.table} is swept, so these are sweeps and no ageing '
                "readings: give a row for each unit and read point"
            )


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
    if (
        np.mean(np.abs(second - first) > 5 * np.abs(last - second)) < 0.8
        and np.mean(np.abs(np.log(first / 100)) > 1) < 1
    ):
        return units
    if np.mean(np.abs(second / first - 1) > 0.15) < 0.8 or np.ptp(first) == 0:
        return units
    for whole, words in ((100.0, "percentages"), (1.0, "shares")):
        if (
            np.mean(np.abs(second / whole - 1) < 0.1) >= 0.8
            and np.median(np.abs(first / whole - 1)) > 0.15
        ):
            account.remarks.append(
                f'After the first, the readings of "{header}" are taken as {words} of it.'
            )
            return {unit: _scaled(own, whole) for unit, own in units.items()}
    if (
        np.median(np.abs(second / first - 1)) > 0.5
        and np.median(np.abs(last - second) / np.abs(second - first)) < 0.2
        and len(series[0]) > 2
    ):
        finding = f'the first readings of "{header}" are unlike the later ones'
        account.remarks.append(warning(f"{finding}: if those are changes, write 0 for the first."))
    return units


def _scaled(points: Points, whole: float) -> Points:
    start = min(points, default=0.0)
    return {
        t: value if t == start else points[start] * value / whole for t, value in points.items()
    }
