"""The figures of one design, given the evidence."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, replace
from functools import cached_property, partial, reduce

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._evidence.evidence import Evidence
from xlrel._lives.life import Life
from xlrel._lives.lots import LotSpread
from xlrel._lives.series import Series
from xlrel._model.modes import FittedMode
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import weighted_quantile
from xlrel._redundancy import MOST_LASERS
from xlrel._review.bounds import ModuleBounds
from xlrel._review.design import (
    Design,
    Figures,
    Requirements,
    average_fit,
    exact_figures,
    mission_shift,
    module_life,
    with_lasers,
)
from xlrel._stress import measured


class Assessment:
    """Estimates, and bounds on the unsafe side at a one-sided `confidence`."""

    def __init__(self, evidence: Evidence, design: Design, confidence: float) -> None:
        if not 0.5 < _checks.fraction("confidence", confidence) < 0.9999:
            raise InputError(
                f"a one-sided confidence must be above 50% and below 99.99%, not {confidence:.4%}",
                "confidence",
            )
        self.evidence, self.design, self.confidence = evidence, design, confidence
        # Without failures, the worst life that the test leaves stands for the estimate too.
        in_service = partial(mission_shift, design, evidence.stresses)
        least = evidence.least_lives(confidence, design.sigma_v, in_service)
        least.sort(
            key=lambda own: float(module_life(design, _laser([own], design)).quantile(design.x))
        )
        self.modes: Sequence[FittedMode] = evidence.modes or least[:1]
        self.possible_modes = [self.modes, *([own] for own in least[1:])]
        self.laser, *self.other_lasers = (_laser(modes, design) for modes in self.possible_modes)
        self.module, *self._other_modules = (
            module_life(design, own) for own in (self.laser, *self.other_lasers)
        )

    @cached_property
    def _scenarios(self) -> list[ModuleBounds]:
        return [
            ModuleBounds(draws, self.evidence.stresses, self.design, self.confidence)
            for draws in self.evidence.scenarios
        ]

    @cached_property
    def estimates(self) -> Figures:
        return self._exact(self.design)

    @cached_property
    def bounds(self) -> Figures:
        return self._bounded(self.design, self.estimates)

    @cached_property
    def hopes(self) -> Figures:
        """The bounds on the hopeful side, which a test that shows no life does not have."""
        if not self.evidence.shows_life:
            return Figures(math.inf, 0.0, math.inf)
        design, best = self.design, self.estimates
        curve = ModuleBounds(
            self.evidence.scenarios[0], self.evidence.stresses, design, 1 - self.confidence
        ).curve()
        return Figures(
            max(best.ttf_x, curve.time_to(design.x)),
            min(best.fit_average, curve.fit_average(design.service_hours)),
            max(best.mttf, self._scenarios[0].most_mean()),
        )

    @cached_property
    def limiting(self) -> FittedMode:
        """The mode that alone would give the shortest time to x failed."""
        return self.modes[0] if len(self.modes) == 1 else min(self.modes, key=self.time_alone)

    def time_alone(self, mode: FittedMode) -> float:
        alone = replace(self.design, other_fit=0.0)
        return float(module_life(alone, _in_mission(mode, alone)).quantile(alone.x))

    def meets(self, wanted: Requirements) -> bool:
        return self.estimates.meet(wanted) and self.bounds.meet(wanted)

    @cached_property
    def coefficients(self) -> dict[str, Estimate]:
        """The limiting mode's, with two-sided bounds. Where the test cannot tell one, its range."""
        evidence, found = self.evidence, {}
        place = evidence.modes.index(self.limiting) if evidence.modes else 0
        for row, stress in enumerate(evidence.stresses):
            value, tail = float(self.limiting.coefficients[row]), (1 - self.confidence) / 2
            ends = [own.stresses[row].coefficient or 0.0 for own in evidence.possible]
            for draws in evidence.scenarios[: 1 if evidence.shows_life else None]:
                drawn, weight = (
                    draws[place].coefficients[row],
                    np.prod([d.weight for d in draws], 0),
                )
                ends += [
                    float(weighted_quantile(drawn, weight, share)) for share in (tail, 1 - tail)
                ]
            ends = [value] if np.ptp([*ends, value]) < 1e-12 else ends
            if stress.sd and not evidence.scenarios:
                ends = [value + side * stress.sd * special.ndtri(tail) for side in (1, -1)]
            found[stress.label] = Estimate(value, min(*ends, value), max(*ends, value))
        return found

    def fit_over(self, hours: float) -> tuple[float, float]:
        """Return the failure rate averaged over so many hours, and its upper bound."""
        estimate = max(average_fit(own, hours) for own in (self.module, *self._other_modules))
        return estimate, max([estimate, *(s.curve().fit_average(hours) for s in self._scenarios)])

    def times_to(self, shares: Floats) -> Floats:
        modules = self.module, *self._other_modules
        return np.array([own.quantile(shares) for own in modules]).min(axis=0)

    def least_times_to(self, shares: Floats) -> Floats:
        bounds = [list(map(own.curve().time_to, shares)) for own in self._scenarios]
        return np.array([self.times_to(shares), *bounds]).min(axis=0)

    def smallest_m(self, wanted: Requirements) -> int | None:
        """Return the fewest lasers per channel whose bounds meet the requirements."""
        own = None if self.design.spares else round(self.design.m)
        return self._fewest(partial(with_lasers, self.design), 1, round(wanted.most_m), own, wanted)

    def fewest_spares(self, wanted: Requirements) -> int | None:
        """Return the same of shared spares, up to twice the design's."""
        own = round(self.design.spares)
        most = min(2 * own, MOST_LASERS)
        return self._fewest(lambda count: replace(self.design, spares=count), 0, most, own, wanted)

    def _fewest(
        self,
        design_with: Callable[[int], Design],
        least: int,
        most: int,
        own: int | None,
        wanted: Requirements,
    ) -> int | None:
        failing, enough = least - 1, most + 1
        if own is not None and self.bounds.meet(wanted):
            enough = min(own, enough)
        elif own is not None:
            failing = own
        while enough - failing > 1:
            count = (failing + enough) // 2
            estimates = self._exact(design := design_with(count))
            meets = estimates.meet(wanted) and self._bounded(design, estimates).meet(wanted)
            failing, enough = (failing, count) if meets else (count, enough)
        return enough if enough <= most else None

    def effects(self) -> dict[str, float]:
        """Return how some changes would move ttf_x, as fractions, from the largest."""
        design, stresses = self.design, measured(self.evidence.stresses)
        changes = {
            "sigma_v larger by 0.1": replace(design, sigma_v=design.sigma_v + 0.1),
            "twice the channels": replace(design, n=2 * design.n),
            "twice the other failure rate": replace(design, other_fit=2 * design.other_fit),
        }
        if design.spares:
            changes["one spare fewer"] = replace(design, spares=design.spares - 1)
        elif design.m > 1:
            changes["one laser fewer"] = replace(design, m=design.m - 1)
        else:
            changes["one laser more"] = with_lasers(design, 2)
        conditions = design.conditions or [{stress.name: stress.use for stress in stresses}]
        for stress in stresses:
            step, factor, label = (5, 1, "5 K") if stress.is_temperature else (0, 1.1, "10%")
            raised = [{**own, stress.name: own[stress.name] * factor + step} for own in conditions]
            changes[f"{stress.name} higher by {label}"] = replace(
                design, conditions=raised, shares=design.shares or [1.0]
            )
        times = {
            label: float(module_life(changed, _laser(self.modes, changed)).quantile(design.x))
            for label, changed in changes.items()
        }
        times["the fit at its bound"] = self.bounds.ttf_x
        base = self.estimates.ttf_x
        ranked = sorted(times, key=lambda label: -abs(math.log(times[label] / base + 1e-300)))
        return {label: times[label] / base - 1 for label in ranked}

    def _bounded(self, design: Design, estimates: Figures) -> Figures:
        worst = estimates
        for scenario in self._scenarios:
            worst = worst.worse(scenario.figures(design))
        return worst

    def _exact(self, design: Design) -> Figures:
        worst = reduce(
            Figures.worse, (exact_figures(design, own) for own in (self.laser, *self.other_lasers))
        )
        if self.evidence.modes:
            return worst
        # Sheets compare these with their requirements, to the last digit.
        return Figures(*(float(f"{figure:.11g}") for figure in astuple(worst)))


def _laser(modes: Sequence[FittedMode], design: Design) -> Life:
    lives = [_in_mission(one, design) for one in modes]
    life = Series(tuple(lives)) if len(lives) > 1 else lives[0]
    spread = math.hypot(modes[0].lot_spread or 0.0, design.sigma_v)
    return LotSpread(life, spread) if spread else life


def _in_mission(mode: FittedMode, design: Design) -> Life:
    shift = mission_shift(design, mode.stresses, mode.coefficients[:, None])[0]
    return mode.life_after(float(shift))
