"""From a fit of single lasers to a module in its mission, with bounds that can be signed off."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._acceleration import FIT_HOURS
from xlrel._errors import InputError
from xlrel._estimation.results import LifeFit
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life
from xlrel._lives.lots import LotSpread
from xlrel._lives.series import Series
from xlrel._numerics.arrays import Floats
from xlrel._planning.mission import Condition, KnownMechanism, Mission
from xlrel._redundancy import MOST_LASERS, Module
from xlrel._stress import Stress, with_coefficients

FIGURES = ("ttf_x", "fit_average", "mttf")


def average_fit(life: Life, hours: float) -> float:
    """Return the failure rate averaged from time 0, in FIT."""
    return FIT_HOURS * (0.0 - float(life.log_sf(hours)) / hours if hours else float(life.hazard(0)))


@dataclass(frozen=True)
class Design:
    """A module and its mission. `sigma_v` and `other_fit` are taken as exact."""

    m: int
    n: int
    scheme: str
    service_hours: float
    x: float
    sigma_v: float
    other_fit: float
    conditions: Sequence[Condition]
    shares: Sequence[float]

    def __post_init__(self) -> None:
        _checks.positive("service_hours", self.service_hours)
        _checks.fraction("x", self.x)
        _checks.non_negative("sigma_v", self.sigma_v)
        _checks.non_negative("other_fit", self.other_fit)

    def laser(self, in_use: Life, stresses: Sequence[Stress]) -> Life:
        """Return one laser's life in the mission."""
        life = LotSpread(in_use, self.sigma_v) if self.sigma_v else in_use
        if not self.conditions:
            return life
        return Mission(
            [KnownMechanism("the laser", life, tuple(stresses))], self.conditions, self.shares
        ).life

    def module(self, laser: Life) -> Life:
        module = Module(laser, self.m, self.n, self.scheme)
        return (
            Series((module, Weibull(FIT_HOURS / self.other_fit, 1.0))) if self.other_fit else module
        )

    def figure(self, name: str, module: Life) -> float:
        if name == "fit_average":
            return average_fit(module, self.service_hours)
        return module.mean() if name == "mttf" else float(module.quantile(self.x))


class Review:
    """The figures of a design, each bounded on its unsafe side by likelihood ratio.

    `confidence` is one-sided. `widening` stretches the bounds, for lives that are forecasts.
    """

    def __init__(
        self,
        fit: LifeFit,
        stresses: Sequence[Stress],
        design: Design,
        confidence: float,
        widening: float = 1.0,
    ) -> None:
        if not 0.5 < _checks.fraction("confidence", confidence) < 0.9999:
            raise InputError(
                f"a one-sided confidence must be above 50% and below 99.99%, not {confidence:.4%}"
            )
        self._stresses, self.design = stresses, design
        self._two_sided = min(
            float(special.erf(widening * special.ndtri(confidence) / math.sqrt(2))), 1 - 1e-12
        )
        self._region, self._trial = fit._bounds.trials(confidence)
        self._theta = self._region.theta if self._region else np.empty(0)
        self._worst: dict[tuple[str, int], tuple[float, Floats]] = {}

    @cached_property
    def laser(self) -> Life:
        return self._laser(self.design, self._theta)

    def estimate(self, name: str) -> float:
        return self._figure(name, self.design, self._theta)

    def bound(self, name: str, m: int | None = None) -> float:
        """Return the lower bound of a life, or the upper bound of the failure rate."""
        design = replace(self.design, m=m or self.design.m)
        if self._region is None:
            return self._figure(name, design, self._theta)
        if (name, design.m) not in self._worst:

            def quantity(theta: Floats) -> float:
                return math.log(min(max(self._figure(name, design, theta), 1e-300), 1e300))

            # The worst case of another figure is near that of this one.
            start = next((theta for _, theta in reversed(self._worst.values())), None)
            value, theta = self._region.extreme(
                quantity, self._two_sided, 1 if name == "fit_average" else -1, start, 1e-5
            )
            self._worst[name, design.m] = math.exp(value), theta
        return self._worst[name, design.m][0]

    def smallest_m(self, targets: Mapping[str, float], most: int) -> int | None:
        """Return the fewest lasers per channel whose bounds meet every target."""
        for m in range(1, _checks.whole("most_m", most, 1, MOST_LASERS) + 1):
            design = replace(self.design, m=m)
            # Any plausible model that fails rules an m out, which spares most searches.
            known = {
                name: self._worst.get((name, self.design.m), (0, self._theta))[1]
                for name in targets
            }
            if all(
                _meets(name, self._figure(name, design, known[name]), goal)
                for name, goal in targets.items()
            ) and all(_meets(name, self.bound(name, m), goal) for name, goal in targets.items()):
                return m
        return None

    def effects(self) -> dict[str, float]:
        """Return how some changes would move ttf_x, as fractions, from the largest."""
        design, theta = self.design, self._theta
        changes = {
            "sigma_v larger by 0.1": replace(design, sigma_v=design.sigma_v + 0.1),
            "twice the channels": replace(design, n=2 * design.n),
            "one laser fewer" if design.m > 1 else "one laser more": replace(
                design, m=design.m - 1 or 2
            ),
            "twice the other failure rate": replace(design, other_fit=2 * design.other_fit),
        }
        for stress in self._stresses:
            hot = stress.law == "arrhenius"
            conditions = design.conditions or [{s.name: s.use for s in self._stresses}]
            raised = [
                {**c, stress.name: c[stress.name] + 5 if hot else c[stress.name] * 1.1}
                for c in conditions
            ]
            label = f"{stress.name} higher by {'5 K' if hot else '10%'}"
            changes[label] = replace(design, conditions=raised, shares=design.shares or [1.0])
        moved = {label: self._figure("ttf_x", changed, theta) for label, changed in changes.items()}
        moved["the fit at its bound"] = self.bound("ttf_x")
        base = self.estimate("ttf_x")
        return {
            label: moved[label] / base - 1
            for label in sorted(moved, key=lambda k: -abs(math.log(moved[k] / base)))
        }

    def _laser(self, design: Design, theta: Floats) -> Life:
        life, estimated = self._trial(theta)
        return design.laser(life, with_coefficients(self._stresses, estimated.tolist()))

    def _figure(self, name: str, design: Design, theta: Floats) -> float:
        return design.figure(name, design.module(self._laser(design, theta)))


def _meets(name: str, value: float, target: float) -> bool:
    return value <= target if name == "fit_average" else value >= target
