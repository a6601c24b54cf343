"""What every population of lives has: ln(life) = location + u, where u has shapes of its own."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from xlrel._errors import InputError
from xlrel._inference.space import Range, Scale
from xlrel._lives.life import Life
from xlrel._numerics.arrays import Floats
from xlrel._numerics.roots import rising_roots

if TYPE_CHECKING:
    from xlrel._distributions._family import Family

Shapes = Sequence[Any] | Floats
"""A number for each shape, or a column of numbers with one for each of many models."""
STRIDE = 1.5
"""Shapes are on scales such as logarithms, on which a step of this length is large."""
FARTHEST = 300.0
"""A u of this size stands for a life that never ends."""


class Failures(NamedTuple):
    """The failures' u about some location, in rising order, and the units in all."""

    u: Floats
    counts: Floats
    units: float


class Population(ABC):
    """All that a likelihood needs. A stress multiplies every time by one factor."""

    ranges: Sequence[Range]

    @abstractmethod
    def log_density(self, u: Floats, shapes: Shapes) -> Floats: ...

    @abstractmethod
    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        """Return the log survival, with its relative accuracy near 0 too."""

    @abstractmethod
    def fixed(self, shape: float | None) -> Mapping[int, float]:
        """Return, by their places, the shapes that are known, given the one that users name."""


class Distribution(Population):
    """A population that users can fit.

    The fit of the family `simpler` gives its starts. A given shape fixes the `shape_rows` among
    its named parameters, which are positive unless they have `scales`. It `has_plateau` if its
    failures may all but stop for a long time.
    """

    name: str
    simpler: "Family"
    shape_rows: tuple[str, ...] = ()
    scales: Mapping[str, Scale] = MappingProxyType({})
    has_plateau = False
    no_maximum = "the data do not settle the shape: fix it, or choose a simpler distribution"

    @abstractmethod
    def life(self, location: float, shapes: Shapes) -> Life: ...

    @abstractmethod
    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        """Return the parameters that users know."""

    @abstractmethod
    def starts(self, failures: Failures, scale: float) -> Sequence[Sequence[float]]:
        """Return rows of a move of the location, and shapes, given the fit of `simpler`."""

    def quantiles(self, log_sf: Floats, shapes: Shapes) -> Floats:
        """Return a row of u for each model, at these log survivals."""

        def miss_and_slope(u: Floats) -> tuple[Floats, Floats]:
            reached = np.maximum(self.log_sf(u, shapes), -1e100)
            log_hazard = np.minimum(self.log_density(u, shapes) - reached, 200)
            return np.log(reached / log_sf), np.exp(log_hazard) / -reached

        reach = np.full((len(shapes[0]), log_sf.shape[-1]), FARTHEST)
        return rising_roots(miss_and_slope, -reach, reach, 1e-4)

    def rival(self, failures: Failures, scale: float) -> Sequence[float] | None:
        """Return a row as `starts` does, for a ridge at a far limit."""
        return None

    def in_order(self, shapes: Shapes) -> tuple[float, Shapes]:
        """Return the move and the shapes of the usual way to write the same distribution."""
        return 0.0, shapes

    def flaw(self, failures: Failures, shapes: Shapes, is_fixed: bool) -> str:
        """Say why a peak of the likelihood is no estimate, or return "" if it is one."""
        return ""

    def notes(self, shapes: Shapes) -> list[str]:
        """Say what to beware of in a fit."""
        return []

    def log_prior(self, shapes: Shapes) -> Floats | float:
        """Return the log density that weighs the shapes for calibrated bounds."""
        return 0.0


def time_of(log_time: float) -> float:
    if abs(log_time) > 700:
        raise InputError(
            f"the life, exp({log_time:.4g}), is beyond the range of numbers: check the use levels",
            "stresses",
        )
    return math.exp(log_time)
