"""Populations that are made from a distribution: a defective share, and the rivals of checks."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from xlrel._distributions import Distribution, Failures, Family, Population, Shapes
from xlrel._distributions._distribution import FARTHEST, STRIDE
from xlrel._inference.space import CLOSED, CLOSED_ABOVE, Range, up_to_one
from xlrel._lives.life import Life
from xlrel._lives.series import Defective
from xlrel._numerics.arrays import Floats, log1mexp, log_mixed


class Defectives(Distribution):
    """Only a fraction p of new units can fail: survival is 1 - p + p S(t).

    This is Meeker's limited failure population. The last shape is ln(p).
    """

    has_plateau = True
    no_maximum = "the data do not settle a defective fraction; fit without it, or fix the shape"

    def __init__(self, among: Distribution) -> None:
        self.among, self.name, self.simpler = among, among.name, among.simpler
        self.shape_rows, self.scales = among.shape_rows, {**among.scales, "defective": up_to_one}
        self.ranges = (*among.ranges, Range(-50.0, 0.0, CLOSED_ABOVE, STRIDE))

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        return self.among.log_density(u, shapes[:-1]) + shapes[-1]

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        return log_mixed(shapes[-1], self.among.log_sf(u, shapes[:-1]), 0.0)

    def quantiles(self, log_sf: Floats, shapes: Shapes) -> Floats:
        among = log1mexp(log_sf) - shapes[-1]
        own = self.among.quantiles(log1mexp(np.minimum(among, -1e-15)), shapes[:-1])
        return np.where(among < 0, own, FARTHEST)

    def fixed(self, shape: float | None) -> Mapping[int, float]:
        return self.among.fixed(shape)

    def life(self, location: float, shapes: Shapes) -> Life:
        life = self.among.life(location, shapes[:-1])
        return Defective(life, math.exp(shapes[-1])) if shapes[-1] < -1e-12 else life

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        return {**self.among.rows(location, shapes[:-1]), "defective": math.exp(shapes[-1])}

    def starts(self, failures: Failures, scale: float) -> Sequence[Sequence[float]]:
        return [[*row, 0.0] for row in self.among.starts(failures, scale)]

    def in_order(self, shapes: Shapes) -> tuple[float, Shapes]:
        move, own = self.among.in_order(shapes[:-1])
        return move, [*own, shapes[-1]]

    def flaw(self, failures: Failures, shapes: Shapes, is_fixed: bool) -> str:
        return self.among.flaw(failures, shapes[:-1], is_fixed)

    def notes(self, shapes: Shapes) -> list[str]:
        return ["The distribution is that of the defective units.", *self.among.notes(shapes[:-1])]

    def log_prior(self, shapes: Shapes) -> Floats:
        """As Jeffreys's prior does, this adds half a defective unit."""
        return self.among.log_prior(shapes[:-1]) + shapes[-1] / 2


class Bent(Population):
    """A family whose z is bent to sinh(exp(tails) asinh(z) - skew), its last two shapes.

    See Jones and Pewsey, "Sinh-arcsinh distributions".
    """

    def __init__(self, family: Family) -> None:
        self._family = family
        self.ranges = (*family.ranges, Range(-1.5, 1.5, CLOSED), Range(-1.0, 1.0, CLOSED))

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        z, bent = self._bent(u, shapes)
        stretch = np.log(np.cosh(bent) / np.hypot(1, z)) + (shapes[2] - shapes[0])
        return self._family.exact(np.sinh(bent))[0] + stretch

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        return self._family.survived(np.sinh(self._bent(u, shapes)[1]))[0]

    def fixed(self, shape: float | None) -> Mapping[int, float]:
        return {}

    def _bent(self, u: Floats, shapes: Shapes) -> tuple[Floats, Floats]:
        z = u * np.exp(-shapes[0])
        return z, np.exp(shapes[2]) * np.arcsinh(z) - shapes[1]


class WithWeakUnits(Population):
    """A family, of which up to half is earlier. The last shapes are that gap, and ln(share)."""

    def __init__(self, family: Family, widest_gap: float) -> None:
        self._family = family
        weak = Range(0.0, widest_gap, CLOSED), Range(-20.0, math.log(0.5), CLOSED_ABOVE, STRIDE)
        self.ranges = (*family.ranges, *weak)

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        weak, main = (self._family.log_density(own, shapes) for own in (u + shapes[1], u))
        return np.logaddexp(weak + shapes[2], main + log1mexp(shapes[2]))

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        weak, main = (self._family.log_sf(own, shapes) for own in (u + shapes[1], u))
        return log_mixed(shapes[2], weak, main)

    def fixed(self, shape: float | None) -> Mapping[int, float]:
        return self._family.fixed(shape)
