"""Many weighted models of one mode."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from xlrel import _tuning as tuning
from xlrel._distributions import Distribution
from xlrel._numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class DrawnShapes:
    """A distribution with a column of values for each shape. Results have a row for each model."""

    distribution: Distribution
    shapes: Floats
    _known: dict[bytes, Floats] = field(default_factory=dict)

    @classmethod
    def of_scales(cls, family: Distribution, scales: Floats) -> "DrawnShapes":
        return cls(family, np.log(scales)[None, :, None])

    def log_sf(self, u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.maximum(self.distribution.log_sf(u, self.shapes), -1e100)

    def hazard(self, u: Floats) -> Floats:
        """Return the hazard per unit of log time."""
        with np.errstate(all="ignore"):
            log_density = self.distribution.log_density(u, self.shapes)
            return np.exp(np.minimum(log_density - self.log_sf(u), 200))

    def quantiles(self, log_sf: Floats) -> Floats:
        if (key := log_sf.tobytes()) not in self._known:
            with np.errstate(all="ignore"):
                self._known[key] = self.distribution.quantiles(log_sf, self.shapes)
        return self._known[key]


@dataclass(frozen=True, eq=False)
class Lean:
    """How a fit without its harshest cell differs: by a `fall` of ln(life) in use.

    `coefficients` has a column for the whole fit and one for that. Draws have moved by `size`
    times the difference, and `weight` is how much the data call for it. Where that would lengthen
    the life, it is `held` back by as much.
    """

    weight: float
    fall: float
    coefficients: Floats
    size: float = 0.0
    held: float = 0.0


@dataclass(frozen=True, eq=False)
class Draws:
    """ln(life in use) = location + u + a lot's N(0, lot_spread), where u has the `shapes`.

    `coefficients` has a row for each stress, fixed or not. `lot_shifts` are the tested lots' own,
    on average. The draws of competing modes go together in order, and their weights multiply.
    """

    shapes: DrawnShapes
    location: Floats
    coefficients: Floats
    lot_spread: Floats
    weight: Floats
    lot_shifts: Mapping[str, float]
    lean: Lean | None = None

    @property
    def scale(self) -> Floats:
        """Return a family's."""
        return np.exp(self.shapes.shapes[0, :, 0])

    def leaning(self, in_service: Callable[[Floats], Floats] | None = None) -> "Draws":
        """Return them with the lean that suits a mission, given its shift for some coefficients."""
        if (lean := self.lean) is None:
            return self
        whole, part = in_service(lean.coefficients) if in_service else (0.0, 0.0)
        fall = lean.fall + whole - part
        size = lean.weight * min(tuning.LEAN, math.log(tuning.MOST_LEAN_FACTOR) / max(fall, 1e-9))
        held = size * max(-fall, 0.0)
        return replace(
            self,
            location=self.location - (size - lean.size) * lean.fall - (held - lean.held),
            coefficients=self.coefficients + (size - lean.size) * np.diff(lean.coefficients),
            lean=replace(lean, size=size, held=held),
        )

    def moved(self, shifts: Floats) -> "Draws":
        """Return them for another use condition, whose terms lie `shifts` from this one's."""
        if lean := self.lean:
            lean = replace(lean, fall=lean.fall - float(shifts @ np.diff(lean.coefficients)[:, 0]))
        return replace(self, location=self.location + shifts @ self.coefficients, lean=lean)
