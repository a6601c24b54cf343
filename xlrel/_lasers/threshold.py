"""The knee of a sweep, and the threshold current by each of the usual methods."""

from typing import NamedTuple

import numpy as np

from xlrel._lasers.sweep import Sweep, noise_of
from xlrel._numerics.arrays import Floats

METHODS = ("two-lines", "line", "first-derivative", "second-derivative")


class Window(NamedTuple):
    """The light is fitted from 1.12 to `top` times the threshold, with a polynomial's `degree`."""

    top: float
    degree: int


# A sweep bends as it heats, and may have a kink, so the nearest window that is precise is taken.
WINDOWS = Window(1.4, 1), Window(1.7, 1), Window(2.2, 1), Window(4, 2), Window(7, 2), Window(14, 3)
_PRECISE, _DISAGREES = 0.0012, 3.5
# In thresholds: the rounded knee, which neither fit may touch.
_KNEE = 0.8, 1.12
# A laser's slope leaps at least so many times. An LED's bend gives 3.
_LEAST_LEAP = 4.0
# Where noise hides the spontaneous light, its slope is drawn towards this share of the laser's.
_STRAY, _STRAY_SD = 0.02, 0.03
# The derivatives are smoothed over this share of the threshold.
_SMOOTHING = 0.04


class Knee(NamedTuple):
    """Where the fits below and above meet, and where that above meets the `dark` offset."""

    current: float
    error: float
    at_dark: float
    slope: float
    dark: float
    window: Window


def knee_of(sweep: Sweep, window: Window | None = None) -> Knee | None:
    """Return None if the sweep shows no lasing."""
    if (guess := _first_bend(sweep)) is None:
        return None
    noise, best = noise_of(sweep.power[: max(sweep.current.searchsorted(2 * guess), 12)]), None
    for wider in WINDOWS[WINDOWS.index(window) if window in WINDOWS else 0 :]:
        found = _fitted(sweep, best.current if best else guess, wider, noise)
        if best and found and abs(found.current - best.current) > _DISAGREES * best.error:
            break
        if found and (not best or found.error < best.error):
            best = found
        if best and (window or best.error < _PRECISE * best.current):
            break
    return best


def threshold_by(method: str, sweep: Sweep, knee: Knee) -> float:
    if method in METHODS[:2]:
        return knee.current if method == METHODS[0] else knee.at_dark
    width = max(_SMOOTHING * knee.current, 0.6 * float(np.median(np.diff(sweep.current))))
    grid = knee.current + width * np.linspace(-6, 6, 241)
    # The slopes of the segments, each smoothed by a normal kernel at its middle.
    near = np.abs(sweep.current - knee.current) < 12 * width
    current, power = sweep.current[near], sweep.power[near]
    if len(current) < 4:
        return knee.current
    kernel = np.exp(-(((grid[:, None] - (current[1:] + current[:-1]) / 2) / width) ** 2) / 2)
    slopes = kernel @ np.diff(power) / (kernel @ np.diff(current) + 1e-300)
    if method == METHODS[3]:
        return float(grid[np.gradient(slopes).argmax()])
    return float(np.interp(knee.slope / 2, np.maximum.accumulate(slopes), grid))


def _first_bend(sweep: Sweep) -> float | None:
    """Return the point farthest below a chord; then look before it, in case that was a kink."""
    current, power = sweep.current, sweep.power
    span = power.max() - np.median(power[:3])
    if not span > 10 * sweep.noise:
        return None
    end = int((power >= power.max() - 0.6 * span).argmax())
    for _ in range(4):
        if end < 2:
            return None
        chord = np.interp(current[: end + 1], current[[0, end]], power[[0, end]])
        at = int((chord - power[: end + 1]).argmax())
        before = np.interp(current[at] * np.array([0.7, 0.95]), current, power)
        beyond = (power[end] - power[at]) / (current[end] - current[at] + 1e-300)
        if np.ptp(before) <= max(beyond * current[at] / 4 / _LEAST_LEAP, 6 * sweep.noise):
            return float(current[at]) or None
        end = at
    return None


def _fitted(sweep: Sweep, knee: float, window: Window, noise: float) -> Knee | None:
    current, power = sweep.current, sweep.power
    for _ in range(6):
        if current[1] > 0.95 * knee:
            return None
        # Soft edges keep the result from jumping as a point enters the window.
        first = int(current.searchsorted(_KNEE[1] * knee))
        if len(current) - first < window.degree + 2:
            return None
        top = max(window.top * knee, current[min(first + window.degree + 2, len(current) - 1)])
        weights = np.clip(
            np.minimum(current / knee - _KNEE[1] + 0.02, (top - current) / knee + 0.02) / 0.04, 0, 1
        )
        used = weights > 0
        design = np.vander(current[used] / knee - 1, window.degree + 1) * weights[used, None]
        inverse = np.linalg.pinv(design)
        above = inverse @ (power[used] * weights[used])
        slope = above[-2] / knee
        below = _below(current[current <= _KNEE[0] * knee], power, slope, noise)
        if slope <= _LEAST_LEAP * max(below[0], 0):
            return None
        moved = _crossing(above, np.array([below[0] * knee, np.polyval(below, knee)]))
        start, knee = knee, knee * (1 + float(np.clip(moved, -0.4, 0.4)))
        if abs(moved) < 1e-3:
            break
    if abs(moved) > 0.1:
        return None
    misses = design @ above - power[used] * weights[used]
    scatter = max(float(misses @ misses / max(int(used.sum()) - len(above), 1)) ** 0.5, noise)
    return Knee(
        current=knee,
        error=float(scatter * np.linalg.norm(inverse[-1]) / slope),
        at_dark=start * (1 + _crossing(above, np.array([0, below[1]]))),
        slope=float(np.polyval(np.polyder(above), 0.25) / start),
        dark=float(below[1]),
        window=window,
    )


def _below(current: Floats, power: Floats, slope: float, noise: float) -> Floats:
    """Return the line through the first points. `slope` is that above the knee."""
    if len(current) < 3:
        return np.array([0, power[0]])
    light, apart = power[: len(current)], current - current.mean()
    prior = (noise / (_STRAY_SD * slope + 1e-300)) ** 2 if slope > 0 else 0
    own = (apart @ light + prior * _STRAY * slope) / (apart @ apart + prior)
    return np.array([own, light.mean() - own * current.mean()])


def _crossing(curve: Floats, line: Floats) -> float:
    gap, at = np.polysub(curve, line), 0.0
    for _ in range(3):
        at -= np.polyval(gap, at) / np.polyval(np.polyder(gap), at)
    return float(at)
