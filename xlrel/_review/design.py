"""What is reviewed: a module, its mission, and what it must reach."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlrel import _checks
from xlrel._acceleration import FIT_HOURS
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life
from xlrel._lives.series import Series
from xlrel._numerics.arrays import Floats
from xlrel._planning.mission import Condition, check_shares
from xlrel._redundancy import MOST_LASERS, Module, check_layout
from xlrel._stress import Stress, log_life_shifts


@dataclass(frozen=True)
class Design:
    """A module of n channels with m lasers each, and its mission.

    `x` is the share that may fail. `sigma_v` is a spread of ln(life) between lots, beyond any that
    the data show, and `other_fit` the constant failure rate of the rest of the module; both count
    as exact. `conditions` take turns in their `shares` of the time. Without them, every stress is
    at its level in use.
    """

    m: int
    n: int
    scheme: str
    service_hours: float
    x: float = 0.01
    sigma_v: float = 0.0
    other_fit: float = 0.0
    conditions: Sequence[Condition] = field(default=(), hash=False)
    shares: Sequence[float] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        check_layout(self.m, self.n, self.scheme)
        _checks.positive("service_hours", self.service_hours)
        _checks.fraction("x", self.x)
        _checks.non_negative("sigma_v", self.sigma_v)
        _checks.non_negative("other_fit", self.other_fit)
        object.__setattr__(self, "conditions", tuple(map(dict, self.conditions)))
        object.__setattr__(self, "shares", tuple(self.shares))
        if self.conditions or self.shares:
            check_shares(self.shares, len(self.conditions))


@dataclass(frozen=True)
class Requirements:
    """The least `ttf_x` and `mttf` in hours, and the most `fit_average`; None asks nothing.

    `most_m` ends the search for the fewest lasers per channel that meet them.
    """

    ttf_x: float | None = None
    fit_average: float | None = None
    mttf: float | None = None
    most_m: int = 8

    def __post_init__(self) -> None:
        for target in (self.ttf_x, self.fit_average, self.mttf):
            if target is not None:
                _checks.positive("each target", target)
        _checks.whole("most_m", self.most_m, 1, MOST_LASERS)


@dataclass(frozen=True)
class Figures:
    ttf_x: float
    fit_average: float
    mttf: float

    def worse(self, other: "Figures") -> "Figures":
        return Figures(
            min(self.ttf_x, other.ttf_x),
            max(self.fit_average, other.fit_average),
            min(self.mttf, other.mttf),
        )

    def meet(self, wanted: Requirements) -> bool:
        return (
            self.ttf_x >= (wanted.ttf_x or 0)
            and self.fit_average <= (wanted.fit_average or np.inf)
            and self.mttf >= (wanted.mttf or 0)
        )


def module_life(design: Design, laser: Life) -> Life:
    module = Module(laser, design.m, design.n, design.scheme)
    if not design.other_fit:
        return module
    return Series((module, Weibull(FIT_HOURS / design.other_fit, 1.0)))


def exact_figures(design: Design, laser: Life) -> Figures:
    module = module_life(design, laser)
    rate = average_fit(module, design.service_hours)
    return Figures(float(module.quantile(design.x)), rate, module.mean())


def average_fit(life: Life, hours: float) -> float:
    """Return the failure rate averaged from time 0, in FIT."""
    return FIT_HOURS * (0.0 - float(life.log_sf(hours)) / hours if hours else float(life.hazard(0)))


def mission_shift(design: Design, stresses: Sequence[Stress], coefficients: Floats) -> Floats:
    """Return ln(life in the mission / life in use) for each column of coefficients."""
    if not design.conditions:
        return np.zeros(coefficients.shape[1])
    shared = set.intersection(*map(set, design.conditions))
    levels = {name: [own[name] for own in design.conditions] for name in shared}
    shifts = log_life_shifts(stresses, levels, len(design.conditions)).T @ coefficients
    with np.errstate(divide="ignore"):
        return -np.logaddexp.reduce(np.log(design.shares)[:, None] - shifts)
