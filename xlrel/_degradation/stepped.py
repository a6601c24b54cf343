"""Ageing under stress that changes in steps: the clock on which each path is a smooth curve.

Every unit sees several levels, so the coefficients come from within the units, by least squares.
Their errors come from how the units differ, which holds for noise and for wander alike.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import Curve, form_of
from xlrel._degradation.paths import DegradationPath, Loss
from xlrel._errors import InputError, NoEstimateError
from xlrel._model.clocks import SteppedClock, Steps, check_effects_show, numbered
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, are_free, assumed, law_of, measured

ON_THE_CLOCK = (
    "The stress changed in steps, so times count as ages in use. All readings must have been taken "
    "at one condition."
)

_TRIED_CURVES = ("line", "power", "exponential", "saturating")
# First guesses of each coefficient, as ln(factor) across the levels on test.
_TRIED_SPANS = (0.0, 2.0, 5.0)
_WIDEST_SPAN = 25.0
_FEWEST_UNITS = 3


def stepped_stresses(test: Ageing) -> list[Stress]:
    names = {name for path in test.as_read if path.steps for name in path.steps.levels}
    if unnamed := names - {stress.name for stress in test.stresses}:
        raise InputError(
            f"{min(unnamed)} changes in steps, so it must be among the stresses", "stresses"
        )
    return [stress for stress in test.stresses if _columns(stress, test.stresses) & names]


def _columns(stress: Stress, stresses: Sequence[Stress]) -> set[str]:
    levelled, parents = [own.name for own in measured(stresses)], law_of(stress).parents
    return {levelled[at] for at in parents(stress.name, levelled)} if parents else {stress.name}


def on_the_clock(test: Ageing, coefficients: Floats) -> Ageing:
    """Return a test with steps as if it had run in use, with every coefficient fixed."""
    if not any(path.steps for path in test.as_read):
        return test
    given = zip(test.stresses, coefficients.tolist(), strict=True)
    known = tuple(replace(stress, coefficient=value, sd=0.0) for stress, value in given)
    return replace(test, as_read=_on_the_clock(test.as_read, known), stresses=known)


def _on_the_clock(
    paths: Sequence[DegradationPath], stepped: Sequence[Stress]
) -> tuple[DegradationPath, ...]:
    """Return the paths as if they had aged at the levels in use; each coefficient is given."""
    coefficients = np.array([stress.coefficient for stress in stepped], float)
    in_use, retimed = {stress.name: stress.use for stress in measured(stepped)}, []
    for path in (path for path in paths if not path.control):
        times = np.array([*path.times, path.died_by or 0.0])
        *ages, died_by = np.exp(clock_of([path], [times], stepped).log_ages(coefficients)).tolist()
        levels = {**path.levels, **in_use}
        retimed.append(
            replace(path, times=tuple(ages), died_by=died_by or None, levels=levels, steps=None)
        )
    return tuple(retimed)


def clock_of(
    paths: Sequence[DegradationPath], times: Sequence[Floats], stepped: Sequence[Stress]
) -> SteppedClock:
    sizes = list(map(len, times))
    steady = {
        stress.name: np.repeat([path.levels.get(stress.name, math.nan) for path in paths], sizes)
        for stress in measured(stepped)
    }
    histories, which = numbered([path.steps or Steps([math.inf], {}) for path in paths])
    return SteppedClock(np.concatenate(times), histories, which.repeat(sizes), stepped, steady)


@dataclass(frozen=True, eq=False)
class StepEffects:
    """The coefficients of the stepped stresses, with independent errors as the rows of `errors`.

    Those errors are of the fitted ones. An assumed one keeps its value and its standard deviation.
    """

    test: Ageing
    stresses: Sequence[Stress]
    coefficients: Floats
    errors: Floats
    freedom: int

    def applied(self, move: Floats | float = 0) -> Ageing:
        """Return the test in ages in use, with the stepped stresses' coefficients fixed."""
        moved = zip(self.stresses, (self.coefficients + move).tolist(), strict=True)
        known = [replace(stress, coefficient=value, sd=0.0) for stress, value in moved]
        by_label = {stress.label: stress for stress in known}
        stresses = tuple(by_label.get(s.label, s) for s in self.test.stresses)
        return replace(
            self.test, as_read=_on_the_clock(self.test.as_read, known), stresses=stresses
        )

    def moves(self, confidence: float) -> Floats:
        """Return rows of independent changes of the coefficients, each out to a bound."""
        side, sds = (1 + confidence) / 2, np.diag([stress.sd for stress in self.stresses])
        fitted = special.stdtrit(self.freedom, side) * self.errors
        return np.vstack([fitted, special.ndtri(side) * sds[sds.any(axis=1)]])


def step_effects(test: Ageing, curve: Curve) -> StepEffects | None:
    """Return None if no stress changes in steps."""
    if not (stepped := stepped_stresses(test)):
        return None
    if not all(_columns(own, test.stresses) <= {s.name for s in stepped} for own in stepped):
        raise InputError(
            "this model finds the effect of steps within each unit, where a steady stress shows no "
            'interaction: choose "drift"',
            "model",
        )
    if not are_free(stepped).any():
        return StepEffects(test, stepped, assumed(stepped), np.empty((0, len(stepped))), 1)
    aged = [path for path in test.as_read if not path.control]
    alive = replace(test, as_read=[replace(path, steps=None) for path in aged]).paths
    units = [
        replace(unit, path=path)
        for unit, path in zip(test.losses_of(alive), aged, strict=True)
        if len(unit.times) > 2
    ]
    if len(units) < _FEWEST_UNITS:
        raise NoEstimateError(
            f"the effect of steps needs {_FEWEST_UNITS} units with 3 readings each: fix the "
            "coefficient in the fourth column of stresses"
        )
    curves = [curve] if form_of(curve) else _TRIED_CURVES
    fits = [_Fit(units, stepped, own) for own in curves]
    # A bend has to gain on the line in most units, since their readings are not independent.
    bent = [fit for fit in fits[1:] if _gains_clearly(fits[0].squares, fit.squares)]
    return min(bent or fits[:1], key=lambda fit: fit.squares.sum()).effects(test)


def _gains_clearly(before: Floats, after: Floats) -> bool:
    gains = np.log((before + 1e-300) / (after + 1e-300))
    return bool(gains.mean() > 2 * gains.std(ddof=1) / math.sqrt(len(gains)))


class _Fit:
    """Theta is each free coefficient times its span, then the curve's bend if it has one."""

    def __init__(self, units: Sequence[Loss], stepped: Sequence[Stress], curve: Curve) -> None:
        from scipy.optimize import least_squares  # slow to import

        form = form_of(curve)
        assert form is not None
        self._stepped, self._form = stepped, form
        self._clock = clock_of([u.path for u in units], [u.times for u in units], stepped)
        check_effects_show(stepped, self._clock.seen_shifts)
        self._free = are_free(stepped)
        self._spans = np.ptp(self._clock.seen_shifts[self._free], axis=1)
        self._owner = np.repeat(np.arange(len(units)), [len(unit.times) for unit in units])
        self._change = self._centred(np.concatenate([unit.change for unit in units]))
        bends = np.sort(form.bends)
        limits = [(-_WIDEST_SPAN, _WIDEST_SPAN)] * len(self._spans)
        tried = [_TRIED_SPANS] * len(self._spans)
        if len(bends) > 1:
            limits.append((bends[0], bends[-1]))
            tried.append(tuple(np.quantile(bends, [0.2, 0.5, 0.8])))
        start = min(product(*tried), key=lambda theta: (self._misses(np.array(theta)) ** 2).sum())
        self._found = least_squares(self._misses, start, bounds=np.transpose(limits), gtol=1e-12)
        self.squares = np.bincount(self._owner, self._found.fun**2).astype(float)

    def effects(self, test: Ageing) -> StepEffects:
        """Leave out each unit in turn, by one step of Gauss and Newton."""
        found, count = self._found, len(self._spans)
        slopes = found.jac[:, found.active_mask == 0]
        whole, units = slopes.T @ slopes, len(self.squares)
        if found.active_mask[:count].any() or np.linalg.cond(whole) > 1e10:
            raise NoEstimateError(
                "the readings do not fix the effect of the steps: read each unit in several "
                "steps, give the curve, or fix the coefficient in the fourth column of stresses"
            )
        moves = []
        for unit in range(units):
            own, misses = slopes[self._owner == unit], found.fun[self._owner == unit]
            moves.append(np.linalg.lstsq(whole - own.T @ own, own.T @ misses, rcond=None)[0])
        scaled = np.array(moves)[:, :count] / self._spans * math.sqrt((units - 1) / units)
        _, sizes, axes = np.linalg.svd(scaled, full_matrices=False)
        coefficients, errors = assumed(self._stepped), np.zeros((len(sizes), len(self._free)))
        coefficients[self._free] = found.x[:count] / self._spans
        errors[:, self._free] = sizes[:, None] * axes
        return StepEffects(test, self._stepped, coefficients, errors, units - 1)

    def _centred(self, values: Floats) -> Floats:
        return values - (np.bincount(self._owner, values) / np.bincount(self._owner))[self._owner]

    def _misses(self, theta: Floats) -> Floats:
        """Each unit has its own offset and size."""
        coefficients = assumed(self._stepped)
        coefficients[self._free] = theta[: len(self._spans)] / self._spans
        log_ages = self._clock.log_ages(coefficients)
        bend = theta[-1:] if len(theta) > len(self._spans) else self._form.bends
        shape = self._centred(self._form.g(np.exp(log_ages - log_ages.max()), bend))
        spread = np.bincount(self._owner, shape * shape) + 1e-300
        sizes = np.bincount(self._owner, shape * self._change) / spread
        return (self._change - sizes[self._owner] * shape) / np.abs(self._change).max()
