"""All that a copy of a review stores."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlrel import _tuning as tuning
from xlrel._evidence.evidence import Evidence
from xlrel._grids.rows import Rows, column_of, takes_any_n
from xlrel._grids.surfaces import Axis, Mission, Surface, nodes_of, steady_trials, trial_missions
from xlrel._lives.idling import lives_in_turn
from xlrel._model.modes import FittedMode
from xlrel._numerics.arrays import Floats
from xlrel._redundancy import MOST_CHANNELS, SCHEMES
from xlrel._review.assessment import Assessment
from xlrel._review.design import Design, mission_shift
from xlrel._review.reach import Reach, levels_in_reach
from xlrel._stress import Stress

Assess = Callable[[Mission], Assessment]
# Nodes along each axis, by the number of axes.
_FINE, _MEDIUM, _COARSE = (
    {0: (), 1: (21,), 2: (11, 9), 3: (7, 4, 4)},
    {0: (), 1: (9,), 2: (6, 4), 3: (4, 3, 3)},
    {0: (), 1: (5,), 2: (3, 2), 3: (3, 2, 2)},
)
_MOST_M, _TRIALS, _STEADY_TRIALS = 8, 24, 4
# In ln(life) and ln(rate), for the straight lines between the few nodes of ratios.
_RATIO_MARGIN = 0.004
# For the rounding of what is stored.
_PLANE_MARGIN = 2e-4


@dataclass(frozen=True, eq=False)
class ModeReach:
    """A mode that may limit the life, with its `log_life` in use, and how the levels shift that."""

    limits: Reach
    shifts: Surface
    log_life: float


@dataclass(frozen=True, eq=False)
class FrozenReview:
    """The first of `designs` is the author's. `positions_in_reach` has two ends for each axis.

    The least of several surfaces counts. With `doubts_other_use`, a check that passes would fail
    for some other use condition.
    """

    axes: Sequence[Axis]
    designs: Sequence[Design]
    estimates: Sequence[Surface]
    bounds: Sequence[Surface]
    hopes: Sequence[Surface]
    mean_ratios: Surface
    reaches: Sequence[ModeReach]
    positions_in_reach: Sequence[tuple[float, float]]
    doubts_other_use: bool

    @property
    def log_lives_in_turn(self) -> list[float]:
        return [math.log(lives_in_turn(own.m, own.idle)) for own in self.designs]


def frozen_review(
    assess: Assess, axes: Sequence[Axis], own: Mission, most_m: int | None
) -> FrozenReview:
    """Without `most_m`, the design stays the author's, and every mission is one condition."""
    found, count = assess(own), len(axes)
    column = column_of(found.design)
    is_slow = len(found.modes) > 1 or found.modes[0].population.has_plateau
    designs = _designs(found.design, most_m, is_slow or count > 1) if most_m else [found.design]
    trials = steady_trials(count, _STEADY_TRIALS if count else 1)
    trials += trial_missions(own, _TRIALS) if most_m and count else []
    sizes = (_MEDIUM if is_slow and most_m else _FINE)[count]
    fitter = _Fitter(assess, own, designs, trials, sizes, is_slow)
    estimates, bounds = fitter.surfaces()
    coarse, rows = _COARSE[count] if not is_slow else (3, 2, 2)[:count], fitter.rows
    ratios = Surface.at_nodes(lambda m: rows.mean_ratios(assess(m)), coarse, None)
    ratios.layers[..., ratios.layers.shape[-1] // 2 :] -= _RATIO_MARGIN
    p_value = next((c.p_value for c in found.evidence.checks if c.name == "interaction"), None)
    return FrozenReview(
        axes,
        designs,
        estimates,
        bounds,
        [Surface.at_nodes(lambda m: rows.hopes(assess(m)), coarse, column)],
        ratios,
        _reaches(assess, count),
        [_positions_in_reach(found, axis) for axis in axes],
        p_value is not None and p_value < tuning.MAIN_CHECK_LEVEL,
    )


class _Fitter:
    """The worst over a range of coefficients has a kink, so each end gets its own surface."""

    def __init__(
        self,
        assess: Assess,
        own: Mission,
        designs: Sequence[Design],
        trials: Sequence[Mission],
        sizes: Sequence[int],
        is_slow: bool,
    ) -> None:
        self._assess, self._trials, self._sizes = assess, trials, sizes
        self._found = found = assess(own)
        by_lasers = np.argsort([design.m for design in designs], kind="stable").tolist()
        self._some = [0] if is_slow else sorted({0, by_lasers[0], by_lasers[-1]})
        self.rows, self._tried = Rows(designs, found), Rows([designs[i] for i in self._some], found)

    def surfaces(self) -> tuple[list[Surface], list[Surface]]:
        """Return those of the estimates, and of the bounds. The least of each list counts."""
        evidence = self._found.evidence
        if not evidence.modes:
            laws = dict.fromkeys(model.stresses for model in evidence.possible)
            planes = [self._surface(Rows.estimates, partial(_under, law), True) for law in laws]
            return planes, [replace(own, layers=own.layers - _PLANE_MARGIN) for own in planes]
        is_single = len(evidence.modes) == 1
        estimates = self._surface(Rows.estimates, _whole, is_single, lowered=False)
        groups: dict[bytes, list[int]] = {}
        for place, (draws, *_) in enumerate(evidence.scenarios):
            is_fixed = is_single and not np.ptp(draws.coefficients, axis=1).any()
            groups.setdefault(draws.coefficients[:, 0].tobytes() * is_fixed, []).append(place)
        if len(groups) == 1:
            return [estimates], [self._surface(Rows.bounds, _whole, False)]
        return [estimates], [
            estimates,
            *(
                self._surface(Rows.drawn_bounds, partial(_of_scenarios, places), bool(fixed))
                for fixed, places in groups.items()
            ),
        ]

    def _surface(
        self,
        read: Callable[[Rows, Assessment], Floats],
        part: Callable[[Evidence], Evidence],
        is_plane: bool,
        lowered: bool = True,
    ) -> Surface:
        """With fixed coefficients a life is a plane, and sums its damage exactly."""

        def measure(rows: Rows, mission: Mission) -> Floats:
            found = self._assess(mission)
            if (evidence := part(found.evidence)) is not found.evidence:
                found = Assessment(evidence, found.design, found.confidence)
            return read(rows, found)

        sizes = (2,) * len(self._sizes) if is_plane else self._sizes
        surface = Surface.at_nodes(
            partial(measure, self.rows), sizes, column_of(self._found.design)
        )
        if is_plane:
            return surface
        if len(self._found.modes) == 1:
            surface = surface.with_a_plane_guide()
        return surface.made_safe(partial(measure, self._tried), self._some, self._trials, lowered)


def _whole(evidence: Evidence) -> Evidence:
    return evidence


def _under(law: tuple[Stress, ...], evidence: Evidence) -> Evidence:
    return replace(evidence, possible=[own for own in evidence.possible if own.stresses == law])


def _of_scenarios(places: Sequence[int], evidence: Evidence) -> Evidence:
    return replace(evidence, scenarios=[evidence.scenarios[place] for place in places])


def frozen_rates(assess: Assess, own: Mission) -> tuple[Surface, Surface]:
    """Return the bounds of one laser, and the ratios that give its failure rates."""
    found, count = assess(own), own.positions.shape[1]
    rows = Rows([found.design], found)
    bounds = Surface.at_nodes(lambda m: rows.bounds(assess(m)), _FINE[count], 0)
    sizes = (7,) if count == 1 else _COARSE[count]
    ratios = Surface.at_nodes(lambda m: rows.rate_ratios(assess(m)), sizes, None)
    trials = steady_trials(count, _STEADY_TRIALS)
    return (
        bounds.made_safe(lambda m: rows.bounds(assess(m)), [0], trials, True),
        replace(ratios, layers=ratios.layers + _RATIO_MARGIN),
    )


def _designs(own: Design, most_m: float, is_dear: bool) -> list[Design]:
    """Where rows are dear in time or room, keep to the neighbours of the author's design."""
    m, most = round(own.m), min(round(most_m), _MOST_M)
    lasers = range(max(m - 1, 1), m + 2) if is_dear else range(1, most + 1)
    counts = [own.n] if is_dear else [own.n, own.n // 2, 2 * own.n]
    if own.spares or own.switching < 1:
        lasers, counts = range(1, 2), [own.n]
    found = [own]
    for count in (m, *lasers):
        for scheme in SCHEMES:
            design = replace(own, m=count, scheme=scheme)
            each = [own.n] if takes_any_n(design) else counts
            found += [replace(design, n=n) for n in each if 1 <= n <= MOST_CHANNELS]
    return list(dict.fromkeys(found))


def _reaches(assess: Assess, count: int) -> list[ModeReach]:
    corners, found = [assess(Mission.at(own)) for own in nodes_of((2,) * count)], {}
    for corner in corners:
        for mode in corner.modes:
            shifts = np.array([_shift(own.design, mode) for own in corners])
            found[mode.name, mode.coefficients.tobytes()] = ModeReach(
                Reach.of(corner.evidence, mode),
                Surface((2,) * count, shifts, shifts[:, None, None]),
                math.log(corner.time_alone(mode)) - _shift(corner.design, mode),
            )
    return list(found.values())


def _shift(design: Design, mode: FittedMode) -> float:
    return float(mission_shift(design, mode.stresses, mode.coefficients[:, None])[0])


def _positions_in_reach(found: Assessment, axis: Axis) -> tuple[float, float]:
    if (terms := levels_in_reach(found.evidence).get(axis.stress)) is None:
        return -1.0, 2.0
    low, high = np.sort(np.clip((np.array(terms) - axis.terms[0]) / np.diff(axis.terms), -1, 2))
    return float(low), float(high)
