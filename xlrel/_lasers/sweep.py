"""A light-current-voltage sweep, as one rising leg without what the instruments clipped."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from xlrel._errors import InputError
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats

FEWEST_POINTS = 8
# A value is read off a parabola through the points within this share of the sweep.
_NEARBY = 0.04
# A stray point is off its neighbours by so many times the noise, and so many of their steps.
_STRAY_NOISES, _STRAY_STEPS = 8.0, 2.2


@dataclass(frozen=True, eq=False)
class Sweep:
    """Currents in mA, which rise; powers in mW, above the dark offset; voltages in V, if any.

    `collapse` is the current at which the light went out for good.
    """

    current: Floats
    power: Floats
    voltage: Floats | None
    notes: tuple[str, ...] = ()
    collapse: float | None = None

    @classmethod
    def of(cls, current: ArrayLike, power: ArrayLike, voltage: ArrayLike | None = None) -> "Sweep":
        given = [np.asarray(own, float) for own in (current, power, voltage) if own is not None]
        if any(own.ndim != 1 or own.shape != given[0].shape for own in given):
            raise InputError("a sweep needs a power, and any voltage, for each current")
        notes = []
        if voltage is not None and np.isfinite(given[2]).sum() < 0.8 * np.isfinite(given[1]).sum():
            notes += ["The voltage has too many gaps to be used."] * bool(
                np.isfinite(given.pop()).any()
            )
        points = np.array(given)[:, np.isfinite(given).all(axis=0)]
        # A grounded anode turns the sign.
        points[0] *= -1 if points[0].max(initial=0) < -points[0].min(initial=0) else 1
        if len(np.unique(points[0, points[0] >= 0])) < FEWEST_POINTS:
            raise InputError(f"a sweep needs at least {FEWEST_POINTS} different currents", "sweep")
        points = _one_leg(points, notes)
        points = _upright(_without_strays(_averaged(points[:, points[0] >= 0]), notes))
        points, collapse = _before_a_collapse(points, notes)
        points = _unclipped(points, notes)
        volts = points[2] if len(points) > 2 else None
        return cls(points[0], points[1], volts, tuple(notes), collapse)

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


def running_median(values: Floats, reach: int) -> Floats:
    return np.median(sliding_window_view(np.pad(values, reach, "symmetric"), 2 * reach + 1), axis=1)


def _one_leg(points: Floats, notes: list[str]) -> Floats:
    """The way down is hotter than the way up, so the two are not mixed."""
    current, span = points[0], np.ptp(points[0])
    thirds = np.minimum(3 * (current - current.min()) // span, 2)
    crossings = np.count_nonzero(np.diff(thirds[thirds != 1]))
    if crossings > len(current) / FEWEST_POINTS + 1:
        return points  # in no order at all
    top, bottom = int(current.argmax()), int(current.argmin())
    leaps = np.flatnonzero(np.abs(np.diff(current)) > span / 2) + 1
    runs = [own for own in np.split(current, leaps) if np.ptp(own) > span / 2]
    if len(runs) > 1 or crossings > 3:
        raise InputError("the current is swept more than once: keep one sweep", "sweep")
    for turn, way_up in ((top, points[:, : top + 1]), (bottom, points[:, bottom:])):
        legs = current[: turn + 1], current[turn:]
        if all(len(leg) >= FEWEST_POINTS and np.ptp(leg) > span / 2 for leg in legs):
            notes.append("Of a sweep both ways, the way up is used.")
            return way_up
    return points


def _without_strays(points: Floats, notes: list[str]) -> Floats:
    """A meter that changes its range sends a wrong point or two, which would pass for a knee."""
    stray = _are_stray(points[1])
    if len(points) > 2:
        # A diode's voltage leaps as it turns on.
        stray[3:] |= _are_stray(points[2])[3:]
    # Few points do not show which of them is wrong.
    if not stray.any() or (~stray).sum() < 2 * FEWEST_POINTS:
        return points
    notes.append("Stray points, far off their neighbours, are left out.")
    return points[:, ~stray]


def _are_stray(values: Floats) -> NDArray[np.bool_]:
    """Hampel's filter. A curve that only rises, however sharply, is its own running median."""
    inner = running_median(values, 2)[2:-2]
    # At its ends, a curve may level off or go straight on.
    ends = np.pad(inner, 2, "edge"), np.pad(inner, 2, "reflect", reflect_type="odd")
    smooth = np.clip(values, np.minimum(*ends), np.maximum(*ends))
    off, usual = np.abs(values - smooth), noise_of(values)
    least = max(0.005 * float(np.ptp(smooth)), _STRAY_NOISES * usual)
    if off.max() <= least:
        return off > least
    steps = running_median(np.pad(np.abs(np.diff(inner)), (2, 3), "symmetric"), 3)
    wiggles = np.pad(np.abs(np.diff(values, 2)), 1, "symmetric")
    noise = np.maximum(0.605 * running_median(wiggles, 15), usual)
    return off > np.maximum(_STRAY_NOISES * noise + _STRAY_STEPS * steps, least)


def _upright(points: Floats) -> Floats:
    """A photodiode's current is negative, and so is the voltage of a grounded anode."""
    if points[1].min() < 0 and points[1].mean() < np.median(points[1, :3]):
        points[1] *= -1
    points[2:] *= np.where(points[2:, -1:] < 0, -1, 1)
    return points


def _before_a_collapse(points: Floats, notes: list[str]) -> tuple[Floats, float | None]:
    """Light that rolls over fades, and that of a broken facet goes out within a step or two."""
    light = points[1] - np.median(points[1, :3])
    last = int(np.flatnonzero(light >= 0.8 * light.max())[-1])
    after = light[last + 2 :]
    is_lit = light.max() > 20 * noise_of(light) and last >= FEWEST_POINTS
    if not (is_lit and after.size and after.max() < 0.25 * light.max()):
        return points, None
    notes.append(warning("the light collapses within the sweep, as when a facet breaks."))
    return points[:, : last + 1], float(points[0, last + 1])


def _averaged(points: Floats) -> Floats:
    places, counts = np.unique(points[0], return_inverse=True, return_counts=True)[1:]
    return np.array([np.bincount(places, own) for own in points]) / counts


def _unclipped(points: Floats, notes: list[str]) -> Floats:
    """A compliance limit holds the voltage or the current still, and a full meter the light."""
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
    return points
