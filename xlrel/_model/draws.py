"""Many weighted models of one mode."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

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

    @property
    def scale(self) -> Floats:
        """Return a family's."""
        return np.exp(self.shapes.shapes[0, :, 0])
