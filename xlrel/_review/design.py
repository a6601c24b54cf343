"""What is reviewed: a module, its mission, and what it must reach."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial

import numpy as np

from xlrel import _checks
from xlrel._acceleration import FIT_HOURS
from xlrel._errors import InputError
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life
from xlrel._lives.pool import Sharing
from xlrel._lives.series import Series
from xlrel._model.draws import Draws
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import normal_points
from xlrel._planning.mission import Condition, check_shares
from xlrel._redundancy import MOST_LASERS, Module, Pool, check_layout, checked_sharing
from xlrel._stress import Stress, log_life_shifts


@dataclass(frozen=True)
class Design:
    """A module of n channels with m lasers each, and its mission.

    `x` is the share that may fail. `sigma_v` is a spread of ln(life) between lots, beyond any that
    the data show, and `other_fit` the constant failure rate of the rest of the module; both count
    as exact. `conditions` take turns in their `shares` of the time. Without them, every stress is
    at its level in use.

    `idle` is the pace at which a channel's spares age. With `spares`, the channels have one laser
    each and share a `Pool`, with its `standby` and `switching`.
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
    _: KW_ONLY
    idle: float = 0.0
    spares: int = 0
    standby: str = "cold"
    switching: float = 1.0

    def __post_init__(self) -> None:
        check_layout(self.m, self.n, self.scheme)
        _checks.positive("service_hours", self.service_hours)
        _checks.fraction("x", self.x)
        _checks.non_negative("sigma_v", self.sigma_v)
        _checks.non_negative("other_fit", self.other_fit)
        _checks.share("idle", self.idle)
        checked_sharing(self.n, self.spares, self.standby, self.switching)
        if self.spares and (self.m != 1 or self.idle):
            raise InputError(
                "spares are shared or belong to a channel, not both: with spares, set m to 1 and "
                "idle to 0"
            )
        if self.switching < 1 and self.m > 1:
            raise InputError("switching is that of shared spares: give spares, and set m to 1")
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

    def margins(self, wanted: Requirements) -> Floats:
        """Return ln(figure / requirement) of each, with the sign that makes it positive if met."""
        with np.errstate(all="ignore"):
            found = np.log(
                np.divide(
                    [self.ttf_x, wanted.fit_average or np.inf, self.mttf],
                    [wanted.ttf_x or 0, self.fit_average, wanted.mttf or 0],
                )
            )
        # A test that was planned to show a figure must not miss it by rounding.
        return np.clip(np.nan_to_num(found, nan=np.inf), -700, 700) + 1e-9

    def meet(self, wanted: Requirements) -> bool:
        return bool(self.margins(wanted).min() >= 0)


def with_lasers(design: Design, m: int) -> Design:
    """Return the design with m lasers in each channel, and none shared."""
    return replace(design, m=m, spares=0, switching=1.0)


def sharing_of(design: Design) -> Sharing:
    return checked_sharing(design.n, design.spares, design.standby, design.switching)


def module_life(design: Design, laser: Life) -> Life:
    module: Life = Module(laser, design.m, design.n, design.scheme, design.idle)
    if design.spares:
        # With one laser in a channel, schemes A and B are the same.
        scheme = design.scheme.replace("B", "A")
        module = Pool(laser, design.n, design.spares, design.standby, design.switching, scheme)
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


def located(draws: Draws, design: Design, stresses: Sequence[Stress]) -> Floats:
    """Return each draw's location in the mission."""
    own = draws.leaning(in_service := partial(mission_shift, design, stresses))
    # The lots on test share one draw of the spread that the data cannot show.
    tested_lot = design.sigma_v * normal_points(len(own.weight), 0)
    return own.location + tested_lot + in_service(own.coefficients)
