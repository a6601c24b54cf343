"""The points of a review's charts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlrel._degradation.paths import Loss, by_cell
from xlrel._evidence.evidence import Evidence, own_median
from xlrel._lives.life import Life
from xlrel._lives.lots import LotSpread
from xlrel._model.data import LifeData
from xlrel._model.modes import FittedMode
from xlrel._model.positions import positions_beside
from xlrel._numerics.arrays import Floats
from xlrel._review.assessment import Assessment
from xlrel._review.design import Design
from xlrel._stress import measured

HOURS_PER_YEAR = 8760
_SHARES = np.array([0.001, 0.003, 0.01, 0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99])
_TICKS, MOST_TICKS = 6, 8
MOST_HISTORY, HISTORY_COLOURS = 1500, 7


@dataclass(frozen=True, eq=False)
class Curve:
    name: str
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Fitted:
    """What was seen, and what the model says of it."""

    seen: Curve
    model: Curve


def probability_plot(found: Assessment) -> tuple[list[Curve], list[Fitted]]:
    """Return times and shares failed: in use with its bound, and of each mode in each cell."""
    design = found.design
    one_laser = Design(1, 1, "A", design.service_hours, sigma_v=design.sigma_v)
    in_use = Assessment(found.evidence, one_laser, found.confidence)
    lines = [
        Curve("use", np.asarray(in_use.laser.quantile(_SHARES)), _SHARES),
        Curve("bound", in_use.least_times_to(_SHARES), _SHARES),
    ]
    cells = []
    for mode in found.modes:
        for levels, cell in mode.data.cells(mode.stresses):
            if len(found.modes) > 1 and not cell.failures:
                continue
            name = f"{_levels_text(levels)} {_own(found, mode)}".strip() or "test"
            life = _over_lots(mode, float(mode.shifts(cell)[0]))
            model = Curve(name, np.asarray(life.quantile(_SHARES)), _SHARES)
            times, shares = positions_beside(cell, life)
            # A mode among others also has times between the inspections, which nobody saw.
            seen = np.isin(times, found.evidence.exposure.upper) | bool(found.evidence.paths)
            cells.append(Fitted(Curve(name, times[seen], shares[seen]), model))
    return lines, cells


def stress_plot(found: Assessment) -> tuple[list[Curve], list[Fitted]]:
    """Return grid lines, and each mode's median against the first stress, with others in use.

    x runs from 0 to 1 on the scale that makes the law a straight line: 1 / T for Arrhenius.
    """
    if not found.evidence.stresses:
        return [], []
    stress = measured(found.evidence.stresses)[0]
    place = found.evidence.stresses.index(stress)
    levels = np.append(found.evidence.exposure.levels[stress.name], stress.use)
    ends = np.array([levels.min(), levels.max()])
    shifts = stress.log_life_shift(ends)

    def placed(at: Floats) -> Floats:
        moved = stress.log_life_shift(at) if at.size else at
        return (moved - shifts[0]) / ((shifts[1] - shifts[0]) or 1)

    fits = []
    for mode in found.modes:
        median = float(_over_lots(mode, 0.0).quantile(0.5))
        medians = median * np.exp(mode.coefficients[place] * shifts)
        name, (at, own) = _own(found, mode) or "median", _own_medians(mode, place)
        fits.append(Fitted(Curve(name, placed(at), own), Curve(name, placed(ends), medians)))
    times = np.log10(np.concatenate([own.y for fit in fits for own in (fit.seen, fit.model)]))
    span = 10.0 ** np.array([math.floor(times.min()), math.floor(times.max()) + 1])
    tested = np.unique(levels[:-1])
    picked = tested[np.unique(np.linspace(0, len(tested) - 1, _TICKS - 1).round().astype(int))]
    grid = [Curve(f"{stress.use:g} use", placed(np.full(2, stress.use)), span)]
    grid += [Curve(f"{at:g}", placed(np.full(2, at)), span) for at in picked if at != stress.use]
    return grid, fits


def round_levels(evidence: Evidence) -> list[Curve]:
    """Return the ticks of the stress plot, from the bottom of the chart to its top."""
    if not evidence.stresses:
        return []
    stress = measured(evidence.stresses)[0]
    levels = np.append(evidence.exposure.levels[stress.name], stress.use)
    low, high = levels.min(), levels.max()
    rough = (high - low) / (MOST_TICKS - 1) or 1.0
    steps = 10.0 ** math.floor(math.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[steps >= rough * (1 - 1e-9)][0]
    ticks = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    first, last, *own = stress.log_life_shift([low, high, *ticks])
    return [
        Curve(f"{at:g}", np.full(2, (shift - first) / ((last - first) or 1)), np.array([0.0, 1.0]))
        for at, shift in zip(ticks, own, strict=True)
    ]


def history(evidence: Evidence, most: int | None = None) -> list[Curve]:
    """Return for each cell its units' changes in time, or else its count of failures."""
    if evidence.paths:
        return paths_by_cell(evidence.paths, most)
    cells = evidence.exposure.cells(evidence.stresses)
    return _by_colour([(_levels_text(levels), [_failure_counts(cell)]) for levels, cell in cells])


def fits_by_cell(fitted: Sequence[Loss]) -> list[Curve]:
    """Return one fitted path for each colour of `paths_by_cell` that has a cell to itself."""
    longest = [max(cell, key=lambda unit: unit.times[-1]) for cell in _cells(fitted)]
    own = longest[: HISTORY_COLOURS - (len(longest) > HISTORY_COLOURS)]
    return [Curve(_levels_text(unit.path.levels), unit.times, unit.change) for unit in own]


def _cells(units: Sequence[Loss]) -> list[list[Loss]]:
    return sorted(by_cell(units), key=lambda cell: list(cell[0].path.levels.values()))


def _spread_over(cell: list[Loss], most: int) -> list[Loss]:
    ranked = sorted(cell, key=lambda unit: unit.change[-1])
    return [ranked[at] for at in np.unique(np.linspace(0, len(cell) - 1, most).round().astype(int))]


def paths_by_cell(units: Sequence[Loss], most: int | None = None) -> list[Curve]:
    """Of a large cell, draw the `most` units that span it from the slowest to the fastest."""
    cells = [_spread_over(cell, most) if most else cell for cell in _cells(units)]
    return _by_colour(
        [
            (
                _levels_text(cell[0].path.levels),
                [np.column_stack([unit.elapsed, unit.change]) for unit in cell],
            )
            for cell in cells
        ]
    )


def _levels_text(levels: Mapping[str, float]) -> str:
    return " ".join(f"{level:g}" for level in levels.values())


def _by_colour(cells: list[tuple[str, list[Floats]]]) -> list[Curve]:
    if len(cells) > HISTORY_COLOURS:
        others = [line for _, lines in cells[HISTORY_COLOURS - 1 :] for line in lines]
        cells = [*cells[: HISTORY_COLOURS - 1], ("others", others)]
    return [Curve(name, *_in_one_stroke(lines).T) for name, lines in cells]


def _in_one_stroke(lines: list[Floats]) -> Floats:
    """Run out along each line and back to the origin."""
    # The lines that go furthest matter most.
    lines = sorted(lines, key=lambda line: -line[:, 1].max())[: MOST_HISTORY // 10]
    room = MOST_HISTORY // (2 * len(lines))
    out = [
        line[np.unique(np.linspace(0, len(line) - 1, room).round().astype(int))] for line in lines
    ]
    return np.vstack([part for line in out for part in (line, line[::-1])])


def _failure_counts(cell: LifeData) -> Floats:
    times, which = np.unique(cell.upper[cell.failed], return_inverse=True)
    counts = np.append(0, np.bincount(which, cell.count[cell.failed]).cumsum())
    ends = [0, *times.repeat(2), max([cell.lower.max(), *times])]
    return np.column_stack([ends, counts.repeat(2)])


def fit_by_year(found: Assessment) -> list[Curve]:
    """Return the failure rate averaged from the start, and its bound, against years of service."""
    hours = found.design.service_hours * np.linspace(0.05, 1.25, 25)
    estimates, bounds = np.array([found.fit_over(own) for own in hours.tolist()]).T
    years = hours / HOURS_PER_YEAR
    return [Curve("Estimate", years, estimates), Curve("Upper bound", years, bounds)]


def module_plot(found: Assessment) -> list[Curve]:
    """Return the module's time to each share failed, and its bound."""
    shares = np.geomspace(min(found.design.x / 30, 1e-3), max(0.15, found.design.x), 24)
    shares = np.union1d(shares, found.design.x)
    return [
        Curve("Estimate", found.times_to(shares), shares),
        Curve("Bound", found.least_times_to(shares), shares),
    ]


def _own(found: Assessment, mode: FittedMode) -> str:
    return mode.name if len(found.modes) > 1 else ""


def _over_lots(mode: FittedMode, shift: float) -> Life:
    return LotSpread(mode.life_after(shift), mode.lot_spread or 0.0)


def _own_medians(mode: FittedMode, place: int) -> tuple[Floats, Floats]:
    """Return the level and the median of each cell that has one, at the mode's own shape."""
    found = []
    for levels, cell in mode.data.cells(mode.stresses):
        if median := own_median(mode, cell):
            others = np.delete(mode.coefficients * cell.shifts(mode.stresses)[:, 0], place).sum()
            found.append((levels[mode.stresses[place].name], median * math.exp(-others)))
    at, medians = np.reshape(found, (-1, 2)).T
    return at, medians
