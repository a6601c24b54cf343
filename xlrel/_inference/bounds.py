"""A fitted model's way to bound its quantities."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from xlrel._estimate import Estimate, fixed, mapped
from xlrel._inference import wald
from xlrel._inference.profile import Region
from xlrel._inference.space import Map, Scale, positive
from xlrel._inference.wald import Quantity, Wald
from xlrel._lives.life import Life, NoMeanError
from xlrel._numerics.arrays import Floats, exp_or_inf
from xlrel._stress import Stress

Row = tuple[Quantity, Map] | float
"""A function of the parameters with the way back from its scale, or else a fixed value."""
_TINY_SCORE = 1e-4


class Bounds(ABC):
    """Lives are at the use condition."""

    method = "two-sided, likelihood ratio"

    @abstractmethod
    def parameters(self, confidence: float) -> dict[str, Estimate]: ...

    @abstractmethod
    def quantiles(self, shares: Sequence[float], confidence: float) -> list[Estimate]: ...

    @abstractmethod
    def mean(self, confidence: float) -> Estimate | None: ...

    @abstractmethod
    def reliability(self, t: float, confidence: float) -> Estimate: ...

    @abstractmethod
    def derived(self, measure: Callable[[Life], float], confidence: float) -> Estimate:
        """Bound any time that is in proportion to the life's own time scale."""

    def prepare(self, share: float, confidence: float) -> None:
        """Get ready for a table's parameters, quantile and mean, if that saves time."""
        return

    def wald(self) -> "Bounds":
        """Return Wald's bounds of the same model, if it has an estimate."""
        return self

    def standard_errors(self) -> dict[str, float]:
        """Wald's bounds at a tiny confidence lie on the tangent that the delta method takes."""
        found = self.wald().parameters(math.erf(_TINY_SCORE / math.sqrt(2)))
        errors = {name: (own.upper - own.lower) / (2 * _TINY_SCORE) for name, own in found.items()}
        return {name: error for name, error in errors.items() if 0 < error < math.inf}


class RegionBounds(Bounds):
    """Those of any model that gives a `region`, its named rows and its life."""

    region: Region
    widest_log_time = math.inf

    @abstractmethod
    def rows(self) -> Mapping[str, Row]: ...

    @abstractmethod
    def unit_life(self, theta: Floats) -> tuple[Life, float]:
        """Return the life in use with its log time reduced by a shift, and that shift."""

    @property
    def theta(self) -> Floats:
        return self.region.peak.theta

    @cached_property
    def ends(self) -> Region | Wald:
        return self.region

    def wald(self) -> Bounds:
        other = copy.copy(self)
        other.ends, other.method = self.region.wald(), wald.METHOD
        return other

    def values(self) -> dict[str, float]:
        return {
            name: row[1](row[0](self.theta)) if isinstance(row, tuple) else row
            for name, row in self.rows().items()
        }

    def parameters(self, confidence: float) -> dict[str, Estimate]:
        return {
            name: self.bound(confidence, *row) if isinstance(row, tuple) else fixed(row)
            for name, row in self.rows().items()
        }

    def scaled(self, quantity: Quantity, scale: Scale = positive) -> tuple[Quantity, Map]:
        """Return the row of a quantity that is to be bounded on that scale."""
        there, back = scale(quantity(self.theta))
        return lambda theta: there(quantity(theta)), back

    def bound(
        self, confidence: float, quantity: Quantity, back: Map, widest: float = math.inf
    ) -> Estimate:
        region = replace(self.ends, widest=widest) if isinstance(self.ends, Region) else self.ends
        ends = (region.extreme(quantity, confidence, sign)[0] for sign in (-1, 1))
        return mapped(back, quantity(self.theta), ends)

    def quantiles(self, shares: Sequence[float], confidence: float) -> list[Estimate]:
        return [self.derived(partial(time_to, share), confidence) for share in shares]

    def mean(self, confidence: float) -> Estimate | None:
        try:
            return self.derived(lambda life: life.mean(), confidence)
        except NoMeanError:
            return None

    def derived(self, measure: Callable[[Life], float], confidence: float) -> Estimate:
        # Many trial points differ only in their time scale, and share one computation.
        remembered = cache(measure)

        def log_time(theta: Floats) -> float:
            life, shift = self.unit_life(theta)
            return math.log(min(max(remembered(life), 1e-300), 1e300)) + shift

        return self.bound(confidence, log_time, exp_or_inf, self.widest_log_time)

    def reliability(self, t: float, confidence: float) -> Estimate:
        def log_hazard(theta: Floats) -> float:
            life, shift = self.unit_life(theta)
            with np.errstate(all="ignore"):
                found = life._log_cumulative_hazard(np.array([math.log(t) - shift]))[0]
            return float(np.clip(found, -700, 50))

        return self.bound(confidence, log_hazard, lambda value: math.exp(-exp_or_inf(value)))


def coefficients_from(
    stresses: Sequence[Stress], every: Callable[[Floats], Floats]
) -> dict[str, Row]:
    """Return the rows of the stresses, given a function from the parameters to all coefficients."""

    def one(place: int, theta: Floats) -> float:
        return float(every(theta)[place])

    return {
        stress.label: (stress.coefficient or 0.0)
        if stress.is_exact
        else (partial(one, place), float)
        for place, stress in enumerate(stresses)
    }


def time_to(share: float, life: Life) -> float:
    return float(life.quantile(share))
