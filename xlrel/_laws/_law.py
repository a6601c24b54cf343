"""What every law has."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlrel._numerics.arrays import Floats


@dataclass(frozen=True)
class Law:
    """ln(life) = constant + coefficient x term(level), for levels above `least`.

    `coefficient` names the result's row. A `companion` is a second law that always stands beside
    this one, with a coefficient of 1. A law with `parents` has no level of its own: that function
    picks, by name, the stresses whose shifts of ln(life) its term takes.
    """

    name: str
    coefficient: str
    term: Callable[..., Floats]
    least: float = -math.inf
    is_temperature: bool = False
    companion: str | None = None
    parents: Callable[[str, Sequence[str]], list[int]] | None = None
