"""Whether one group of lasers may stand in for another: the ratio of their lives, bounded.

The group is one more stress, so lots, laws, modes and drift come with the review's own model.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _checks
from xlrel import _tuning as tuning
from xlrel._analyses.groups import GROUP, Tested, equal_shapes, labelled, lots_by_group, of_groups
from xlrel._concave.draws import concave_draws
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.models.drift.fit import DriftFit
from xlrel._degradation.models.drift.readings import Readings
from xlrel._degradation.paths import DegradationPath
from xlrel._distributions import Distribution, Family
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._evidence.checks import NOT_TESTABLE, Check, judged
from xlrel._evidence.scenarios import DIMENSIONS_FOR_LOTS, DRAWS_OF_ONE
from xlrel._evidence.weighing import weigh_evidence
from xlrel._model.data import LifeData, with_columns
from xlrel._model.draws import Draws
from xlrel._model.modes import FittedMode, Mode, mode_of
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats
from xlrel._numerics.sampling import normal_points, weighted_quantile
from xlrel._stress import Stress, are_free, with_coefficients

VERDICTS = WORSE, INCONCLUSIVE, NOT_WORSE, EQUIVALENT = (
    "WORSE",
    "INCONCLUSIVE",
    "NOT WORSE",
    "EQUIVALENT",
)
# A wider shape ruins the early life at an equal median, so it is asked about more readily than
# most.
_SHAPE_LEVEL = 0.05
# These checks leave a much shorter life shorter. After any other, WORSE is in doubt too.
_OF_THE_SHAPE = "equal shape", "distribution", "weak units"
_APART = "Compare their own lives in ESTIMATE_GROUPS."


@dataclass(frozen=True)
class Equivalence:
    """`ratio` has a one-sided bound on each side."""

    ratio: Estimate
    verdict: str
    p_shape: float | None
    notes: list[str]


@dataclass(frozen=True)
class Comparison:
    """`sigma_v` is a spread between lots beyond any that the data show; None if none is known."""

    distribution: str
    stresses: tuple[Stress, ...]
    criterion: Criterion | None
    margin: float
    confidence: float
    sigma_v: float | None

    def __post_init__(self) -> None:
        if not self.margin > 1:
            raise InputError("margin must be a factor above 1, such as 1.5", "margin")
        if not 0.5 < self.confidence < 0.999:
            raise InputError(
                "confidence must be above 50% and below 99.9%, one-sided", "confidence"
            )
        _checks.non_negative("sigma_v", self.sigma_v or 0.0)

    def of(self, tested: Tested, labels: Sequence[str], reference: str, other: str) -> Equivalence:
        tested, labels = of_groups(tested, labels, (reference, other))
        lots = list(lots_by_group(tested, labels).values())
        tested = labelled(tested, labels, [float(own == other) for own in labels])
        logs, draws, p_shape, checks = self._fitted(tested, labels)
        unseen = (self.sigma_v or 0.0) * math.sqrt(sum(1 / count for count in lots))
        weight = np.prod([own.weight for own in draws], axis=0)
        slopes = np.array([own.coefficients[0] for own in draws])
        drawn = unseen * normal_points(len(weight), 0) - slopes

        def bound(values: Floats, share: float) -> float:
            return math.exp(min(float(weighted_quantile(values, weight, share)), 700))

        # Of several modes, the one that fares worst counts, and all must be alike to be equivalent.
        worst, estimate = drawn.min(axis=0), math.exp(min(logs.values()))
        ratio = Estimate(
            estimate,
            bound(worst, 1 - self.confidence) if estimate else 0.0,
            bound(worst, self.confidence) if estimate < math.inf else math.inf,
        )
        verdict = self._verdict(ratio, max(ratio.upper, bound(drawn.max(axis=0), self.confidence)))
        notes = [
            f"The ratio of {other} is that of its worst mode, {min(logs, key=logs.__getitem__)}."
        ] * (len(logs) > 1)
        if p_shape is not None and p_shape < _SHAPE_LEVEL:
            reason = f"{other} and {reference} differ in shape, so no one ratio holds"
            checks = [own for own in checks if own.name != "equal shape"]
            checks.insert(0, judged("equal shape", reason, _APART))
        failed = [own for own in checks if own.failed]
        if any(verdict != WORSE or own.name not in _OF_THE_SHAPE for own in failed):
            verdict = INCONCLUSIVE
        doubts = [f"{c.reason}. {_APART if GROUP.name in c.remedy else c.remedy}" for c in failed]
        if max(lots) == 1 and self.sigma_v is None:
            notes.append(
                warning(
                    f"with one lot a side, a difference of {other} cannot be told from one between "
                    f"lots, and the bounds hold for these two lots only ({verdict.lower()}). Test "
                    "more lots, or give sigma_v."
                )
            )
            verdict = INCONCLUSIVE
        return Equivalence(ratio, verdict, p_shape, notes + list(map(warning, doubts)))

    def _verdict(self, ratio: Estimate, highest: float) -> str:
        if ratio.lower >= 1 / self.margin:
            return EQUIVALENT if highest <= self.margin else NOT_WORSE
        return WORSE if ratio.upper < 1 / self.margin else INCONCLUSIVE

    def _fitted(
        self, tested: Tested, labels: Sequence[str]
    ) -> tuple[dict[str, float], Sequence[Draws], float | None, list[Check]]:
        """Return each mode's ln(ratio) and draws, the p-value of one shape, and the checks."""
        stresses, limit = (GROUP, *self.stresses), self.criterion
        if (
            isinstance(tested, LifeData)
            and len(failed := set(tested.levels[GROUP.name][tested.failed])) == 1
        ):
            model = mode_of(self.distribution, stresses)
            is_few = model.has_free_shape and tested.failures < model.failures_needed
            few = judged(
                "failures", "so few failures cannot settle a shape" * is_few, "Test longer."
            )
            log = math.inf if failed == {0.0} else -math.inf
            return {"": log}, [_one_sided(tested, model)], None, [few]
        threshold = (limit.size, limit.relative) if limit else (None, False)
        evidence = weigh_evidence(
            tested,
            stresses,
            self.distribution,
            None,
            *threshold,
            None,
            side=limit.side if limit else 0,
        )
        if not evidence.modes or not evidence.shows_life:
            raise NoEstimateError("nothing failed or moved, so no ratio of lives can be bounded")
        modes, draws, checks = evidence.modes, evidence.scenarios[0], list(evidence.checks)
        tests = [
            p_value
            for mode, own in zip(modes, draws, strict=True)
            if (p_value := equal_shapes(mode, own, mode.data.levels[GROUP.name])) is not None
        ]
        if limit and not isinstance(tested, LifeData):
            checks.append(self._one_curve(tested, labels, limit, modes[0]))
        # A rare mode has only borrowed its ratio, and fails a check.
        kept = [at for at, mode in enumerate(modes) if not (at and mode.assumed)]
        logs = {modes[at].name: -float(modes[at].coefficients[0]) for at in kept}
        return (
            logs,
            [draws[at] for at in kept],
            min(1, min(tests) * len(tests)) if tests else None,
            checks,
        )

    def _one_curve(
        self,
        paths: tuple[DegradationPath, ...],
        labels: Sequence[str],
        limit: Criterion,
        together: FittedMode,
    ) -> Check:
        """Drifts that are alike on test part beyond it, if they go as different powers of time."""
        fitted = together.coefficients[1:][are_free(self.stresses)]
        model = mode_of(self.distribution, with_coefficients(self.stresses, fitted.tolist()))
        names = {own for own, path in zip(labels, paths, strict=True) if not path.control}
        tests = (Ageing(of_groups(paths, labels, [n])[0], limit, model.stresses) for n in names)
        fits = [DriftFit(Readings.of(test), model, None) for test in tests]
        if min(fit.clearness for fit in fits) < tuning.CLEAR_DRIFT:
            return Check("path curve", NOT_TESTABLE)
        reached = min(1, *(float(np.median(fit.solved.drift[:, 0, -1])) for fit in fits))
        powers, errors = zip(*(fit.late_power(reached) for fit in fits), strict=True)
        p_value = 2 * special.ndtr(-np.ptp(powers) / math.hypot(*errors))
        reason = "the groups drift along different curves, so no one ratio holds"
        return judged("path curve", reason * bool(p_value < tuning.MAIN_CHECK_LEVEL), _APART)


def _one_sided(data: LifeData, mode: Mode[Distribution]) -> Draws:
    """Where one group has no failure the likelihood has no peak, but the posterior has."""
    if not isinstance(mode.population, Family):
        raise NoEstimateError(
            "one group has no failure: choose a simpler distribution", "distribution"
        )
    scale, lives = mode.population.scale_of(None), with_columns(data, modes=None)
    return concave_draws(
        lives, mode.population, scale, mode.stresses, DRAWS_OF_ONE, DIMENSIONS_FOR_LOTS
    )
