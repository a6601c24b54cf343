"""Whether one group of lasers may stand in for another: the ratio of their lives, bounded.

The group is one more stress, so lots, laws, modes and drift come with the review's own model.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlrel import _checks
from xlrel._analyses.groups import GROUP, Tested, equal_shapes, labelled, lots_by_group, of_groups
from xlrel._concave.draws import concave_draws
from xlrel._degradation.criterion import Criterion
from xlrel._distributions import Family
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._evidence.scenarios import DIMENSIONS_FOR_LOTS, DRAWS_OF_ONE
from xlrel._evidence.weighing import weigh_evidence
from xlrel._model.data import LifeData, with_columns
from xlrel._model.draws import Draws
from xlrel._model.modes import mode_of
from xlrel._notes import warning
from xlrel._numerics.sampling import normal_points, weighted_quantile
from xlrel._stress import Stress

VERDICTS = WORSE, INCONCLUSIVE, NOT_WORSE, EQUIVALENT = (
    "WORSE",
    "INCONCLUSIVE",
    "NOT WORSE",
    "EQUIVALENT",
)
# A wider shape ruins the early life at an equal median, so it is asked about more readily than
# most.
_SHAPE_LEVEL = 0.05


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
        estimate, draws, p_shape, doubts = self._fitted(tested)
        unseen = (self.sigma_v or 0.0) * math.sqrt(sum(1 / count for count in lots))
        weight = np.prod([own.weight for own in draws], axis=0)
        # Of several modes, the one that fares worst counts.
        logs = np.min([-own.coefficients[0] for own in draws], axis=0) + unseen * normal_points(
            len(weight), 0
        )
        lower, upper = (
            math.exp(min(float(weighted_quantile(logs, weight, share)), 700))
            for share in (1 - self.confidence, self.confidence)
        )
        ratio = Estimate(
            estimate, lower if estimate else 0.0, upper if estimate < math.inf else math.inf
        )
        verdict, notes = self._verdict(ratio), []
        if p_shape is not None and p_shape < _SHAPE_LEVEL:
            doubts.insert(
                0,
                f"{other} and {reference} differ in shape, so no one ratio holds: compare "
                "their early lives in ESTIMATE_GROUPS.",
            )
        if doubts and verdict != WORSE:
            verdict = INCONCLUSIVE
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

    def _verdict(self, ratio: Estimate) -> str:
        if ratio.lower >= 1 / self.margin:
            return EQUIVALENT if ratio.upper <= self.margin else NOT_WORSE
        return WORSE if ratio.upper < 1 / self.margin else INCONCLUSIVE

    def _fitted(self, tested: Tested) -> tuple[float, Sequence[Draws], float | None, list[str]]:
        stresses, limit = (GROUP, *self.stresses), self.criterion
        if (
            isinstance(tested, LifeData)
            and len(failed := set(tested.levels[GROUP.name][tested.failed])) == 1
        ):
            return (
                math.inf if failed == {0.0} else 0.0,
                [self._one_sided(tested, stresses)],
                None,
                [],
            )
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
        doubts = [
            f"{c.reason}. {c.remedy}"
            for c in evidence.checks
            if c.failed and c.name != "equal shape"
        ]
        estimate = math.exp(min(-mode.coefficients[0] for mode in evidence.modes))
        mode, draws = evidence.modes[0], evidence.scenarios[0]
        return estimate, draws, equal_shapes(mode, draws[0], mode.data.levels[GROUP.name]), doubts

    def _one_sided(self, data: LifeData, stresses: tuple[Stress, ...]) -> Draws:
        """Where one group has no failure the likelihood has no peak, but the posterior has."""
        mode = mode_of(self.distribution, stresses)
        if not isinstance(mode.population, Family):
            raise NoEstimateError(
                "one group has no failure: choose a simpler distribution", "distribution"
            )
        scale, lives = mode.population.scale_of(None), with_columns(data, modes=None)
        return concave_draws(
            lives, mode.population, scale, mode.stresses, DRAWS_OF_ONE, DIMENSIONS_FOR_LOTS
        )
