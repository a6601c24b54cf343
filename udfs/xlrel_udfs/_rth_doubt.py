"""The doubt that an uncertain thermal resistance adds to an estimate's bounds."""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

from scipy import special

from xlrel_udfs._cells import Grid
from xlrel_udfs._tables.stresses import heating_of, with_heating

_Estimating = TypeVar("_Estimating", bound=Callable[..., Grid])


def with_doubt_of_rth(estimate: _Estimating) -> _Estimating:
    """Widen each row's two-sided bounds by how far a standard deviation of Rth moves it."""

    @functools.wraps(estimate)
    def widened(**arguments: Any) -> Grid:
        table, rows = estimate(**arguments), arguments["stresses"]
        if not (heating := heating_of(rows)) or not heating.sd:
            return table
        moved = estimate(**arguments | {"stresses": with_heating(rows, heating.moved(1))})
        score = special.ndtri((1 + arguments["confidence"]) / 2)
        by_label = {row[0]: row for row in moved}
        for index, row in enumerate(table):
            other = by_label.get(row[0], row) if len(row) > 3 else moved[index]
            if isinstance(value := row[-3], float) and isinstance(shifted := other[-3], float):
                row[-2:] = (
                    _widened(value, end, shifted, side * score) if isinstance(end, float) else end
                    for side, end in zip((-1, 1), row[-2:], strict=True)
                )
            if row[0] == "reliability" and isinstance(row[-1], float):
                row[-1] = min(row[-1], 1.0)
        return table

    return cast(_Estimating, widened)


def _widened(value: float, end: float, shifted: float, score: float) -> float:
    if min(value, end, shifted) > 0:
        reach = math.hypot(math.log(end / value), score * math.log(shifted / value))
        return value * math.exp(math.copysign(reach, score))
    return value + math.copysign(math.hypot(end - value, score * (shifted - value)), score)
