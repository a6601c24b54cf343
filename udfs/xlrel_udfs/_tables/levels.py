"""The levels of a condition in test data: which count as one, and what to beware of."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlrel import Stress
from xlrel._for_cells import FAR_SPANS, Floats, measured, warning
from xlrel_udfs._cells import CellError
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.table import Column

_OVEN_SWING = 2.0
_OTHER_SWING = 0.02


def swing(column: Column, values: Floats) -> float:
    """Return how far a logged level may stray from its set point."""
    if headers.is_temperature(column):
        return _OVEN_SWING
    return _OTHER_SWING * float(np.abs(values).max())


def set_points(column: Column, values: Floats) -> Floats:
    """Take logged levels that lie close together as one, for the width of a swing each way."""
    allowed, last = swing(column, values), -np.inf
    starts: list[float] = []
    for level in np.unique(values).tolist():
        if level - last > allowed or level - starts[-1] > 2 * allowed:
            starts.append(level)
        last = level
    return np.array(starts)[np.searchsorted(starts, values, "right") - 1]


def levels_in(column: Column) -> Floats | None:
    """Return a level for each row, with NaN for a missing one; None for a column of other text."""
    try:
        if headers.is_temperature(column):
            return np.array(column.temperatures(), float)
    except CellError:
        pass  # a temperature without its unit still tells the ovens apart
    try:
        return column.numbers(np.nan)
    except CellError:
        return None


def reach_warnings(stresses: Sequence[Stress], levels: Mapping[str, Floats]) -> list[str]:
    """Refuse to fit Ea to the scatter of one oven, and warn of a use far beyond the test."""
    warnings = []
    for stress in measured(stresses):
        lowest, highest = levels[stress.name].min(), levels[stress.name].max()
        if stress.coefficient is not None or lowest == highest:
            continue
        tested = f'"{stress.name}" runs only from {lowest:g} to {highest:g}'
        if stress.is_temperature and highest - lowest <= 2 * _OVEN_SWING:
            raise CellError(
                "#NUM!",
                f"{tested} C, which is one oven, so its effect cannot be estimated; fix the "
                "coefficient in the fourth column of stresses",
                "coefficient",
            )
        near, far = np.sort(stress.log_life_shift([lowest, highest]))
        if (spans := max(near, -far) / (far - near)) > FAR_SPANS:
            warnings.append(warning(f"{tested}, and its level in use is {spans:.0f} times as far."))
    return warnings
