"""The search for the maximum where the likelihood is not concave, and the bounds around it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from xlrel._distributions import Family
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._inference import space
from xlrel._inference.bounds import Bounds, RegionBounds, Row
from xlrel._inference.maximum import LogLikelihood, Maximum, maxima
from xlrel._inference.profile import Region
from xlrel._lives.life import Life
from xlrel._model.causes import shared_out
from xlrel._model.condensing import MOST_ROWS, fewer, glimpsed
from xlrel._model.data import LifeData
from xlrel._model.layout import Layout
from xlrel._model.likelihood import possible_causes
from xlrel._model.modes import FittedMode, at_natural, life_of, natural_of, values_of
from xlrel._model.populations import Defectives
from xlrel._numerics.arrays import Floats, exp_or_inf
from xlrel._stress import count_assumed, uncertain

# Late entry leaves ridges that a search would follow to the end of the floats. A bound that is
# this far from its estimate, a factor of 1e43, says nothing, and counts as 0 or as infinite.
_WIDEST_LOG_TIME = 100.0


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model at its maximum. It `pools_lots` if the data have lots, but do not settle a spread.

    `simpler` is the fit of its simpler family, where that was made on the way.
    """

    modes: Sequence[FittedMode]
    loglik: float
    free_parameters: int
    bounds: Bounds
    pools_lots: bool = False
    simpler: "Fitted | None" = None


def searched(
    data: LifeData, starts: Sequence[Sequence[FittedMode]], few: LifeData | None = None
) -> Fitted:
    """Return the highest proper maximum that the starts lead to. Each start has every mode.

    They first climb on `few`, which are the data, condensed if they have many rows.
    """
    first, few = starts[0], few or fewer(data)
    layout = Layout(data, first, [mode.scale for mode in first])
    likelihood, flaws = layout.likelihood(), []
    points = layout.theta(np.array(list(map(natural_of, starts))))
    # A part of a mixture may be far narrower than the whole, and steps break the hazard.
    finest = min(mode.scale / (1 if isinstance(mode.population, Family) else 10) for mode in first)
    rough = few if any(mode.histories for mode in first) else glimpsed(few, finest)
    for peak in _peaks(layout, likelihood, points, rough):
        modes = at_natural(first, layout.natural(peak.theta), data=data)
        if modes[1:]:
            modes = [
                replace(m, data=own) for m, own in zip(modes, shared_out(data, modes), strict=True)
            ]
        if flaw := _flaw(modes if modes[1:] else [replace(modes[0], data=few)]):
            flaws.append(flaw)
            continue
        if ordered := _in_order(modes):
            modes, (peak,) = (
                ordered,
                maxima(likelihood, layout.theta(natural_of(ordered)), layout.space),
            )
        _check_each_is_needed(layout, peak, modes)
        free = len(peak.theta) - sum(count_assumed(mode.stresses) for mode in modes)
        return Fitted(modes, peak.loglik, free, _GeneralBounds(layout, likelihood, peak, modes))
    raise NoEstimateError(flaws[0] if flaws else _no_maximum(first), "distribution")


def _peaks(
    layout: Layout, likelihood: LogLikelihood, starts: Floats, few: LifeData
) -> list[Maximum]:
    # With so many rows, a peak is all but a parabola.
    last_gain = max(1e-7, 2e-8 * (rows := len(layout.data.lower)) * (rows > MOST_ROWS))
    climbed = partial(maxima, space=layout.space, last_gain=last_gain)
    if few is not layout.data:
        rough = [own for own in climbed(layout.likelihood(few), starts) if own.is_proper]
        falls = np.diff([own.loglik for own in rough], prepend=np.inf)
        near = [own for own, fall in zip(rough, falls, strict=True) if fall < -1e-4][:3]
        if near := [own for own in near if own.loglik > near[0].loglik - 10]:
            starts = np.array([own.theta for own in near])
            climbed = partial(climbed, axes=np.array([own.axes for own in near]))
    return [peak for peak in climbed(likelihood, starts) if peak.is_proper]


def _flaw(modes: Sequence[FittedMode]) -> str:
    for mode in modes:
        if mode.data.count @ mode.data.failed < 0.99:
            return _no_maximum(modes)
        if flaw := mode.population.flaw(mode.failures(), mode.shapes, bool(mode.known)):
            return f"for {mode.name}, {flaw}" if mode.name else flaw
    return ""


def _in_order(modes: Sequence[FittedMode]) -> list[FittedMode]:
    """Return the modes in the usual way to write them, or none if they already are."""
    usual = [mode.population.in_order(mode.shapes) for mode in modes]
    return [
        mode.at(np.array([mode.location + move, *mode.coefficients, *shapes]))
        for mode, (move, shapes) in zip(modes, usual, strict=True)
    ] * any(move for move, _ in usual)


def _no_maximum(modes: Sequence[FittedMode]) -> str:
    if len(modes) > 1:
        return (
            f"the data do not support {len(modes)} mechanisms: the likelihood has no proper "
            "maximum. Fit fewer, fix shapes or coefficients, or name the causes of some failures"
        )
    if modes[0].histories and uncertain(modes[0].stresses) and len(modes[0].shapes) == 1:
        return (
            "the failures do not fix the effect of the steps, as when they all lie in one step: "
            "fix the coefficient in the fourth column of stresses, or the shape"
        )
    return modes[0].population.no_maximum


def _check_each_is_needed(layout: Layout, peak: Maximum, modes: Sequence[FittedMode]) -> None:
    """Refuse a mode without which the fit is as good, by AIC: nothing would bound it."""
    sizes = np.diff(layout.locations, append=len(peak.theta))
    for place, mode in enumerate(modes if len(modes) > 1 else ()):
        if not np.delete(possible_causes(layout.data, modes), place, 0).any(axis=0).all():
            continue
        others = [own for own in modes if own is not mode]
        without = Layout(layout.data, others, [own.scale for own in others])
        (rest,) = maxima(without.likelihood(), without.theta(natural_of(others)), without.space)
        if peak.loglik - rest.loglik < max(sizes[place], 2):
            raise NoEstimateError(
                f"the data do not support {len(modes)} mechanisms: they are fitted as well "
                f"without {mode.name}",
                "mechanisms",
            )


class _GeneralBounds(RegionBounds):
    def __init__(
        self, layout: Layout, likelihood: LogLikelihood, peak: Maximum, modes: Sequence[FittedMode]
    ) -> None:
        self._layout, self._modes = layout, modes
        self._some_never_fail = all(isinstance(mode.population, Defectives) for mode in modes)
        self.region = Region(likelihood, peak, layout.space, cache(self._rival))
        if layout.data.has_late_entry:
            self.widest_log_time = _WIDEST_LOG_TIME

    @cached_property
    def ends(self) -> Region:
        data, region = self._layout.data, self.region
        few = glimpsed(data, min(mode.scale for mode in self._modes))
        if few is data:
            return region
        rough, top = self._layout.likelihood(few), region.peak.theta[None, None]
        with np.errstate(all="ignore"):
            offset = region.likelihood(top) - rough(top)
        return replace(region, stand_in=lambda theta: rough(theta) + offset)

    def rows(self) -> dict[str, Row]:
        def value(name: str, theta: Floats) -> float:
            return values_of(self._at(theta))[name]

        scales: dict[str, space.Scale] = {}
        for mode in self._modes:
            own = dict.fromkeys((stress.label for stress in mode.stresses), space.real)
            own |= dict.fromkeys(["sigma_v", *["sigma"] * ("sigma_s" in mode.values)], space.spread)
            scales |= {mode.owner + k: v for k, v in (own | dict(mode.population.scales)).items()}
        scales["sigma_v"] = space.spread
        known = {mode.owner + name for mode in self._modes for name in mode.fixed_rows}
        return {
            name: own
            if name in known
            else self.scaled(partial(value, name), scales.get(name, space.positive))
            for name, own in values_of(self._modes).items()
        }

    def unit_life(self, theta: Floats) -> tuple[Life, float]:
        modes = self._at(theta)
        shift = min(mode.location for mode in modes)
        return life_of(modes, -shift), shift

    def mean(self, confidence: float) -> Estimate | None:
        return None if self._some_never_fail else super().mean(confidence)

    def derived(self, measure: Callable[[Life], float], confidence: float) -> Estimate:
        if self._some_never_fail:
            raise InputError(
                "a life with a defective fraction has no module: put it in series with wear-out",
                "defective",
            )
        return super().derived(measure, confidence)

    def quantiles(self, shares: Sequence[float], confidence: float) -> list[Estimate]:
        if not self._some_never_fail:
            return super().quantiles(shares, confidence)
        return [self._time_if_ever(share, confidence) for share in shares]

    def _time_if_ever(self, share: float, confidence: float) -> Estimate:
        """Where the defective fraction may be below the share, that share may never fail."""

        def ever(theta: Floats) -> float:
            return 1 - math.prod(-math.expm1(mode.shapes[-1]) for mode in self._at(theta))

        def log_time(theta: Floats) -> float:
            # Past the fraction the time is infinite; a steep slope leads the search back.
            (life, shift), most = self.unit_life(theta), ever(theta) * (1 - 1e-7)
            beyond = 1e3 * max(share / most - 1, 0)
            return math.log(max(float(life.quantile(min(share, most))), 1e-300)) + shift + beyond

        (least, _), (most, richest) = (
            self.ends.extreme(lambda theta: math.log(ever(theta)), confidence, s) for s in (-1, 1)
        )
        edge, ends = math.log(share), self.ends
        return Estimate(
            exp_or_inf(log_time(self.theta)) if ever(self.theta) > share else math.inf,
            exp_or_inf(ends.extreme(log_time, confidence, -1, richest)[0])
            if most > edge
            else math.inf,
            exp_or_inf(ends.extreme(log_time, confidence, 1)[0]) if least > edge else math.inf,
        )

    def _at(self, theta: Floats) -> list[FittedMode]:
        return at_natural(self._modes, self._layout.natural(theta))

    def _rival(self) -> Maximum | None:
        mode, *others = self._modes
        if not (row := mode.population.rival(mode.failures(), mode.scale)):
            return None
        shapes = [mode.known.get(place, value) for place, value in enumerate(row[1:])]
        moved = mode.at(np.array([mode.location + row[0], *mode.coefficients, *shapes]))
        start, whole = self._layout.theta(natural_of([moved, *others])), self._layout.space
        # What starts at a far limit stays there.
        free = (start < whole.most).nonzero()[0].tolist()

        def filled(part: Floats) -> Floats:
            theta = np.tile(start, (*part.shape[:-1], 1))
            theta[..., free] = part
            return theta

        within = space.Space([whole.ranges[place] for place in free], whole.errors[free])
        (top,) = maxima(lambda part: self.region.likelihood(filled(part)), start[free], within)
        return replace(top, theta=filled(top.theta))
