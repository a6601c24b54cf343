"""A light-current-voltage sweep, as one rising leg without what the instruments clipped."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats

FEWEST_POINTS = 8
# A value is read off a parabola through the points within this share of the sweep.
_NEARBY = 0.04


@dataclass(frozen=True, eq=False)
class Sweep:
    """Currents in mA, which rise; powers in mW, above the dark offset; voltages in V, if any."""

    current: Floats
    power: Floats
    voltage: Floats | None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, current: ArrayLike, power: ArrayLike, voltage: ArrayLike | None = None) -> "Sweep":
        given = [np.asarray(own, float) for own in (current, power, voltage) if own is not None]
        if any(own.ndim != 1 or own.shape != given[0].shape for own in given):
            raise InputError("a sweep needs a power, and any voltage, for each current")
        if voltage is not None and not np.isfinite(given[2]).any():
            given.pop()
        points = np.array(given)[:, np.isfinite(given).all(axis=0)]
        if len(np.unique(points[0])) < FEWEST_POINTS:
            raise InputError(f"a sweep needs at least {FEWEST_POINTS} different currents", "sweep")
        # A grounded anode, or a photodiode's current, turns the sign.
        points *= np.where(points.max(axis=1) < -points.min(axis=1), -1, 1)[:, None]
        points, notes = _one_leg(points)
        points, clipped = _unclipped(_averaged(points[:, points[0] >= 0]))
        return cls(points[0], points[1], points[2] if len(points) > 2 else None, (*notes, *clipped))

    @cached_property
    def noise(self) -> float:
        return noise_of(self.power)

    def at(self, values: Floats, current: float, knee: float | None) -> float | None:
        """Return a curve's value at a current without its noise, or None outside the sweep."""
        step = float(np.median(np.diff(self.current)))
        if not self.current[0] - step / 2 <= current <= self.current[-1] + step / 2:
            return None
        reach = min(
            _NEARBY * np.ptp(self.current), abs(current - (knee or -np.inf)) / 2, current / 5
        )
        near = np.abs(self.current - current) <= reach
        if near.sum() < 5:
            return float(np.interp(current, self.current, values))
        return float(np.polyfit(self.current[near] - current, values[near], 2)[-1])


def noise_of(values: Floats) -> float:
    """Return the standard deviation of a smooth curve's noise, from its second differences."""
    return (
        float(1.4826 * np.median(np.abs(np.diff(values, 2))) / 6**0.5) if len(values) > 2 else 0.0
    )


def _one_leg(points: Floats) -> tuple[Floats, list[str]]:
    """The way down is hotter than the way up, so the two are not mixed."""
    current = points[0]
    top, bottom = int(current.argmax()), int(current.argmin())
    for turn, way_up in ((top, points[:, : top + 1]), (bottom, points[:, bottom:])):
        legs = current[: turn + 1], current[turn:]
        if all(len(leg) >= FEWEST_POINTS and np.ptp(leg) > np.ptp(current) / 2 for leg in legs):
            return way_up, ["Of a sweep both ways, the way up is used."]
    return points, []


def _averaged(points: Floats) -> Floats:
    places, counts = np.unique(points[0], return_inverse=True, return_counts=True)[1:]
    return np.array([np.bincount(places, own) for own in points]) / counts


def _unclipped(points: Floats) -> tuple[Floats, list[str]]:
    """A compliance limit holds the voltage or the current still, and a full meter the light."""
    notes = []
    for row, what in ((0, "compliance limit"), (2, "compliance limit"), (1, "power meter's range")):
        if row >= len(points):
            continue
        values, half = points[row], len(points[row]) // 2
        step = np.median(np.diff(values[len(values) // 8 : half + 1]))
        # A roll-over is flat too, but not to the last digit.
        slack = (step / 2, 1e-9 * values[-1], step / 2 + 3 * noise_of(values[-half // 2 :]))[row]
        flat = int(np.append(np.abs(values - values[-1])[::-1] > slack, True).argmax())
        is_stuck = flat >= 4 and step > 0 and flat * step > 4 * slack
        if is_stuck and values[-1] > 0.99 * values.max() and len(values) - flat >= FEWEST_POINTS:
            points = points[:, : len(values) - flat]
            notes.append(f"Points above {points[0, -1]:.4g} mA are left out, at the {what}.")
    return points, notes
