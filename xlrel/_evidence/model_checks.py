"""Whether the lives contradict the fitted model."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import special

from xlrel import _tuning as tuning
from xlrel._distributions import Distribution, Family
from xlrel._distributions.lognormal import NORMAL
from xlrel._errors import XlrelError
from xlrel._evidence.checks import NOT_TESTABLE, Check, judged
from xlrel._fits import checks
from xlrel._fits.normal_scores import as_lognormal, width_of
from xlrel._model.data import LifeData, cell_label, joined, pooled
from xlrel._model.modes import FittedMode, Mode
from xlrel._model.populations import Defectives
from xlrel._stress import Stress, free_names, measured


@dataclass(frozen=True)
class _Finding:
    """It `flatters` if the fault that it suspects would lengthen the life in use."""

    p_value: float | None
    reason: str = ""
    remedy: str = ""
    flatters: bool = False

    @property
    def level(self) -> float:
        return tuning.MAIN_CHECK_LEVEL if self.flatters else tuning.CHECK_LEVEL

    @property
    def margin(self) -> float:
        return math.inf if self.p_value is None else self.p_value / self.level


class _Tested:
    """One mode on its lives. A distribution that is no family is tested on its normal scores."""

    def __init__(self, mode: FittedMode, lives: LifeData) -> None:
        self._own, self._lives = mode, mode.at_set_points(pooled(lives))
        self._fit, self._data = mode, self._lives
        if not isinstance(mode.population, Family):
            natural = np.array([0, *mode.coefficients, math.log(width_of(mode.life))])
            self._fit = replace(mode, population=NORMAL, shape=None).at(natural)
            self._data = as_lognormal(self._lives, mode)
        self._mode = _unfitted(self._fit)
        self._spare = lives.failures - len(free_names(mode.stresses)) - lives.lot_count
        """The failures that are left once the locations are fitted."""

    def distribution(self) -> _Finding | None:
        own = self._own
        if (spare := self._spare - 2 - bool(own.known)) < 1:
            return None
        return _Finding(
            self._small_sample_p(checks.against_bends(self._lives, _unfitted(own)), spare),
            f"the lives are not {own.population.name}"
            + " with the shape that was given" * bool(own.shape),
            "Choose another distribution or shape, or label the failure modes.",
        )

    def weak_units(self) -> _Finding | None:
        if self._spare < 3:
            return None
        return _Finding(
            self._small_sample_p(
                checks.against_weak_units(self._data, self._mode), self._spare - 2
            ),
            "some lasers fail far earlier than the rest",
            'Fit them with "lognormal-mixture" or "weibull-mixture", label their cause as a mode, '
            "or screen them out and test again.",
        )

    def equal_shape(self) -> _Finding | None:
        stresses = self._mode.stresses
        cells = [cell for _, cell in self._data.cells(stresses) if cell.failures >= 3]
        if len(cells) < 2 or self._mode.known:
            return None
        test = checks.against_own_shapes(joined(cells, stresses), self._mode)
        # Bartlett's correction, by the statistic's mean in normal samples of as many failures.
        sizes = np.array([cell.failures for cell in cells])
        together = special.digamma((sizes.sum() - len(sizes)) / 2) - math.log(sizes.sum())
        mean = sizes @ (together - special.digamma((sizes - 1) / 2) + np.log(sizes))
        return _Finding(
            float(special.chdtrc(test.df, test.statistic * (len(sizes) - 1) / mean)),
            "the cells differ in shape, so they may fail by different mechanisms",
            "Label the failure modes, or leave out a cell that fails in another way.",
        )

    def stress_law(self) -> _Finding | None:
        test = checks.against_own_locations(self._data, self._mode)
        cells = [pair for pair in self._data.cells(self._mode.stresses) if pair[1].failures]
        if (p_value := self._p_value(test, self._data.failures - len(cells))) is None:
            return None
        levels, mildest = max(cells, key=lambda pair: self._fit.shifts(pair[1])[0])
        pace, life = np.exp(-self._fit.shifts(mildest)), self._fit.life
        spent = np.subtract(life.log_sf(mildest.entry * pace), life.log_sf(mildest.middles * pace))
        if mildest.failures > mildest.count @ spent:
            return _Finding(
                p_value,
                f"lives at {cell_label(levels)} are shorter than the stress law says, and those in "
                "use may be too",
                "Label the failure modes, leave out the harshest cell, or assume a lower "
                "coefficient.",
                flatters=True,
            )
        return _Finding(
            p_value,
            "the cells do not follow the stress law",
            "Label the failure modes, or check the levels, the law and any fixed coefficient.",
        )

    def interaction(self) -> _Finding | None:
        """Test each pair of stresses that the cells cross, unless the model has their term."""
        stresses, found, has_one = self._mode.stresses, [], False
        varied = dict.fromkeys(
            s.name for s in measured(stresses) if np.ptp(self._data.levels[s.name])
        )
        for first, second in combinations(varied, 2):
            term = Stress(f"{first}*{second}", "interaction")
            if any(stress.name in (term.name, f"{second}*{first}") for stress in stresses):
                has_one = True
                continue
            with suppress(XlrelError):
                test, shift = checks.against_one_more_term(self._data, self._mode, term)
                reason = f"the effect of {first} changes with {second}"
                remedy = f'Add the stress "{term.name}" with the law "interaction".'
                found.append(
                    _Finding(self._p_value(test, self._spare - 1), reason, remedy, shift < 0)
                )
        return _worst([own for own in found if own.p_value is not None]) or (
            _Finding(None) if has_one else None
        )

    def _p_value(self, test: checks.LikelihoodRatio, spare: int) -> float | None:
        if self._mode.known:
            return test.p_value
        return self._small_sample_p(test, spare) if spare > 0 else None

    def _small_sample_p(self, test: checks.LikelihoodRatio, spare: int) -> float:
        """Take the ratio as that of a normal regression, where it has an F distribution."""
        ratio = math.expm1(min(test.statistic / self._data.failures, 700)) * spare / test.df
        return float(special.fdtrc(test.df, spare, ratio))


_TESTS: dict[str, Callable[[_Tested], _Finding | None]] = {
    "distribution": _Tested.distribution,
    "equal shape": _Tested.equal_shape,
    "stress law": _Tested.stress_law,
    "interaction": _Tested.interaction,
    "weak units": _Tested.weak_units,
}


def model_checks(
    modes: Sequence[FittedMode], lives: Sequence[LifeData]
) -> tuple[list[Check], list[float]]:
    """Test each mode on its `lives`, from which the lots' shifts have been taken out.

    Also return each one's p-value against its stress law on the flattering side, or else 1. Steps
    leave no cells to compare, and a defective share has no normal scores.
    """
    found: dict[str, list[_Finding | None]] = {name: [None] * len(modes) for name in _TESTS}
    for place, (mode, data) in enumerate(zip(modes, lives, strict=True)):
        if not (mode.histories or isinstance(mode.population, Defectives)):
            tested = _Tested(mode, data)
            for name, test in _TESTS.items():
                with suppress(XlrelError):
                    found[name][place] = test(tested)
    if not any(found["stress law"]):
        found["weak units"] = [own and replace(own, flatters=True) for own in found["weak units"]]
    flattering = [
        (own.p_value or 0.0) if own and own.flatters else 1.0 for own in found["stress law"]
    ]
    return [_of_all(name, modes, own) for name, own in found.items()], flattering


def _unfitted(mode: FittedMode) -> Mode[Distribution]:
    return Mode(mode.population, mode.stresses, mode.shape)


def _worst(findings: Sequence[_Finding]) -> _Finding | None:
    """Return the finding nearest to failing, with Bonferroni's allowance for the others."""
    worst = min(findings, key=lambda own: own.margin, default=None)
    if worst is None or worst.p_value is None:
        return worst
    return replace(worst, p_value=min(worst.p_value * len(findings), 1.0))


def _of_all(name: str, modes: Sequence[FittedMode], findings: Sequence[_Finding | None]) -> Check:
    named = [
        replace(own, reason=f"for {mode.name}, {own.reason}") if len(modes) > 1 else own
        for mode, own in zip(modes, findings, strict=True)
        if own
    ]
    if not (worst := _worst(named)):
        return Check(name, NOT_TESTABLE)
    return judged(name, worst.reason * (worst.margin < 1), worst.remedy, worst.p_value)
