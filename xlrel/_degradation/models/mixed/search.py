"""The parameters of the model "mixed", and the search for their likeliest values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from xlrel._degradation.models.mixed.likelihood import NoisyPaths, Population, path_terms
from xlrel._degradation.paths import Loss, unit_shifts
from xlrel._errors import NoEstimateError
from xlrel._inference.maximum import maxima
from xlrel._inference.profile import Region
from xlrel._inference.space import Range, Space
from xlrel._model.clocks import check_effects_show
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, assumed, inverse_sds, log_prior

LEVEL, RATE_SIGMA, LOG_NOISE, BEND, BEND_WITH_RATE, BEND_VARIANCE, COEFFICIENTS = range(7)
"""Places among all parameters. The bend is the second effect: the log of a power or a size."""

LEAST_SIGMA = 1e-4
_LEAST_NOISE = 1e-5
"""As a share of the largest change."""
_FEWEST_UNITS_FOR_OWN_BENDS = 4
_AIC_GAIN = 2.0
"""What the two parameters of own bends must add to the log likelihood."""
# Holds the correlation of drift and size within 0.995, where their life has a smooth density.
_LEAST_OWN_SHARE = 0.1
_BOUND_TOLERANCE = 1e-4
"""In standard errors. Laplace's method is no more accurate."""
_MOST_EVALUATIONS = 200
"""For one bound; an ordinary one takes about ten."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Which parameters theta holds, and the values of the others."""

    curve: str
    shifts: Floats
    """Of log life, by stress and unit, from the middle of the stresses."""
    values: Floats
    is_free: np.typing.NDArray[np.bool_]
    stresses: Sequence[Stress]

    def parameters(self, theta: Floats) -> Floats:
        """Return all parameters, with a row for each row of theta."""
        rows = np.atleast_2d(theta)
        every = self.values[None].repeat(len(rows), axis=0)
        every[:, self.is_free] = rows
        return every

    def population(self, theta: Floats, shifts: Floats | None = None) -> Population:
        """Return the population of the units on test, or of units with other `shifts`."""
        every = self.parameters(theta)
        shifts = self.shifts if shifts is None else shifts
        # For a power, the level is the log loss at the test's end, which the readings pin down.
        log_rate = every[:, LEVEL] / (np.exp(every[:, BEND]) if self.curve == "power" else 1)
        means = np.empty((len(every), shifts.shape[1], 2))
        means[..., 0] = log_rate[:, None] - every[:, COEFFICIENTS:] @ shifts
        means[..., 1] = every[:, BEND, None]
        own = 0 if self.curve == "power" else _LEAST_OWN_SHARE * every[:, BEND_WITH_RATE]
        factor = np.zeros((len(every), 2, 2))
        factor[:, :, 0] = every[:, [RATE_SIGMA, BEND_WITH_RATE]]
        factor[:, 1, 1] = np.sqrt(np.maximum(every[:, BEND_VARIANCE] + own**2, 0))
        return Population(means, factor, np.exp(every[:, LOG_NOISE]))


class Peak(NamedTuple):
    paths: NoisyPaths
    layout: Layout
    region: Region


class _Start(NamedTuple):
    """For every parameter, free or not."""

    values: Floats
    units: Floats
    least: Floats
    most: Floats


def find_peak(
    paths: NoisyPaths, units: Sequence[Loss], stresses: Sequence[Stress], power: float | None
) -> Peak:
    """Fit a bend that all units share, and then a bend for each unit where AIC prefers that."""
    shifts = unit_shifts(units, stresses)
    check_effects_show(stresses, shifts)
    shifts = shifts - shifts.mean(axis=1, keepdims=True)
    is_free = np.array(
        [True, True, True, power is None, False, False, *(not s.is_exact for s in stresses)]
    )
    with np.errstate(all="ignore"):
        paths = _roughly_anchored(paths, power)
        start = _start(paths, shifts, stresses)
        shared = _climbed(
            paths, Layout(paths.curve, shifts, start.values, is_free, stresses), start
        )
        enough = len(units) >= _FEWEST_UNITS_FOR_OWN_BENDS and any(len(u.times) > 3 for u in units)
        if power is None and enough:
            own = _with_own_bends(shared, start)
            if (
                own.region.peak.is_proper
                and own.region.peak.loglik > shared.region.peak.loglik + _AIC_GAIN
            ):
                return own
        if shared.region.peak.is_proper:
            return shared
    raise NoEstimateError(
        'the readings do not settle the model "mixed": they need more units or times, a clearer '
        "drift, or another curve",
        "curve",
    )


def _roughly_anchored(paths: NoisyPaths, power: float | None) -> NoisyPaths:
    """Give each unit the rate that fits it at a first guess of the bend."""
    power, largest = power or 1.0, np.abs(paths.changes).max()
    shape = path_terms("power", np.array([0, math.log(power)]), paths.log_t)[:, 0]
    shape, changes = paths.from_origin(np.stack([shape, paths.changes], axis=1)).swapaxes(0, 1)
    slopes = (shape * changes).sum(axis=1) / (shape * shape).sum(axis=1)
    log_rates = np.log(np.maximum(slopes, np.median(np.abs(slopes)) / 10 + largest * 1e-6)) / power
    bend = {"power": power, "saturating": 1.5 * largest, "exponential": largest}[paths.curve]
    paths = replace(paths, anchors=np.column_stack([log_rates, 0 * log_rates + np.log(bend)]))
    if paths.curve == "power":
        return paths
    loosely = Population(paths.anchors[None], np.diag([1.0, 0])[None], np.array([largest / 30]))
    return paths.anchored(loosely)


def _start(paths: NoisyPaths, shifts: Floats, stresses: Sequence[Stress]) -> _Start:
    log_rates, bend, count = paths.anchors[:, 0], paths.anchors[0, 1], len(paths.anchors)
    coefficients = assumed(stresses)
    is_free = np.array([stress.coefficient is None for stress in stresses], bool)
    design = np.vstack([np.ones(count), -shifts[is_free]]).T
    at_middle = log_rates + coefficients @ shifts
    if not np.isfinite(at_middle).all():
        raise NoEstimateError('the times or readings lie too far apart for the model "mixed"')
    line = np.linalg.lstsq(design, at_middle, rcond=None)[0]
    coefficients[is_free] = line[1:]
    sigma = max(float(np.std(at_middle - design @ line)), 0.02)
    error = sigma / math.sqrt(count)
    largest = math.log(np.abs(paths.changes).max())
    least_noise = largest + math.log(_LEAST_NOISE)
    log_noise = max(np.log(paths.squares() / (paths.count - count)) / 2, least_noise)
    power, bend_limits = 1.0, (largest - 15, largest + 7)
    if paths.curve == "power":
        power, bend_limits = math.exp(bend), (math.log(0.05), math.log(10))
    widths = np.hypot(shifts.std(axis=1), error * inverse_sds(stresses))
    columns = [
        (line[0] * power, error * power, -np.inf, np.inf),
        (min(sigma, 9), error, LEAST_SIGMA, 10),
        (log_noise, paths.count**-0.5, least_noise, np.inf),
        (bend, 0.05, *bend_limits),
        (0, 0.1 / math.sqrt(count), -5, 5),
        (0, 0.02 / math.sqrt(count), 0, 25),
        *(
            (coefficient, error / (width or 1), -np.inf, np.inf)
            for coefficient, width in zip(coefficients, widths, strict=True)
        ),
    ]
    return _Start(*np.array(columns).T)


def _with_own_bends(shared: Peak, start: _Start) -> Peak:
    values = shared.layout.parameters(shared.region.peak.theta)[0]
    values[RATE_SIGMA], values[BEND_VARIANCE] = max(values[RATE_SIGMA], 0.02), 0.01
    is_free = shared.layout.is_free.copy()
    is_free[[BEND_WITH_RATE, BEND_VARIANCE]] = True
    return _climbed(shared.paths, replace(shared.layout, values=values, is_free=is_free), start)


def _climbed(paths: NoisyPaths, layout: Layout, start: _Start) -> Peak:
    """Climb in stages, each with the anchors that the last one found."""
    theta, errors, least, most = (part[layout.is_free] for part in (layout.values, *start[1:]))
    limits = zip(least, most, strict=True)
    ranges = [Range(a, b, (a > -np.inf, b < np.inf), stride=3.0) for a, b in limits]
    count = int(layout.is_free[:COEFFICIENTS].sum())
    space = Space([*ranges[:count], *[Range()] * (len(ranges) - count)], errors)
    for stage in range(4):
        paths = paths.anchored(layout.population(theta))
        likelihood = partial(_log_likelihood, paths, layout)
        (peak,) = maxima(likelihood, theta, space, last_gain=1e-7 if stage else 1e-2)
        theta = peak.theta
        if stage and peak.is_proper:
            break
    # Where noise swamps a unit's path, its likeliest effects can jump, and a search get lost.
    region = Region(
        likelihood, peak, space, tolerance=_BOUND_TOLERANCE, most_evaluations=_MOST_EVALUATIONS
    )
    return Peak(paths, layout, region)


def _log_likelihood(paths: NoisyPaths, layout: Layout, theta: Floats) -> Floats:
    return np.array(
        [
            paths.loglik(layout.population(near))
            + log_prior(layout.stresses, layout.parameters(near)[:, COEFFICIENTS:])
            for near in theta
        ]
    )
