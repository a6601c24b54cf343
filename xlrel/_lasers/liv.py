"""The parameters of a laser from one light-current-voltage sweep."""

from bisect import insort
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lasers.sweep import Sweep, noise_of, running_median
from xlrel._lasers.threshold import METHODS, Knee, Window, knee_of, threshold_by
from xlrel._notes import warning
from xlrel._numerics.arrays import Floats

# A kink or a roll-over must stand out from the noise by so many standard errors.
_CLEAR = 5.0
# W/A. Less is spontaneous light.
_LEAST_SLOPE = 0.02
# So is less than this share of the slope that the laser had when new.
_LEAST_SHARE = 0.03
# Light that rises by this many W/A, or this share of the slope when new, is surely not spontaneous.
_SURE_SLOPE, _SURE_SHARE = 0.1, 0.25
# W/A. A stack of ten junctions has about half of this.
_MOST_SLOPE = 20.0
# A threshold is called rough if its standard error is over this share of it.
_ROUGH = 0.02
# Noise bends the faint line of a dead laser into a knee that is less sure than this.
_CHANCE = 0.06


class LivParameters:
    """What a sweep shows, in mA, mW, V, W/A and ohm. What it does not show is None.

    The threshold is by one of four methods:

    - "two-lines": where a fit above the knee meets a line below it
    - "line": where that fit meets the dark offset
    - "first-derivative": where dL/dI reaches half of the slope just above the knee
    - "second-derivative": the peak of d2L/dI2 at the first knee

    To follow a drift, give each later sweep the first one's parameters as `like`: its fit then
    has the same window. A sweep that lases but shows no knee is refused, and never taken for dead.
    """

    def __init__(
        self,
        current: ArrayLike,
        power: ArrayLike,
        voltage: ArrayLike | None = None,
        *,
        method: str = METHODS[0],
        like: "LivParameters | None" = None,
    ) -> None:
        _checks.one_of("method", method, METHODS, "method")
        self.method, self._sweep = method, Sweep.of(current, power, voltage)
        self.notes = list(self._sweep.notes)
        self._knee: Knee | None = knee_of(
            self._sweep, like._knee.window if like and like._knee else None
        )
        if self._knee and like and like.slope and self._knee.slope < _LEAST_SHARE * like.slope:
            self._knee = None
        sure = _SURE_SHARE * like.slope if like and like.slope else _SURE_SLOPE
        if (own := self._knee) and own.slope < sure and own.error > _CHANCE * own.current:
            self._knee = None
        self.threshold: float | None = None
        if self._knee:
            self.threshold = threshold_by(method, self._sweep, self._knee)
            is_coarse = self._sweep.current.searchsorted(self.threshold) < 3
            if is_coarse or self._knee.error > _ROUGH * self.threshold:
                self.notes.append(
                    "Noise or coarse steps leave the threshold some percent in doubt."
                )
        elif knee := self._from_above():
            self._knee, self.threshold, self.method = knee, knee.current, "line"
            self.notes.append(
                warning("the sweep starts far above the threshold, so that may be far off.")
                if self._sweep.current[0] > 2 * knee.current
                else "The sweep starts above the threshold, so that is extrapolated."
            )
        elif self._steepest() > sure:
            raise InputError(
                "the power rises as a laser's does, but shows no knee: it must be the light, in "
                "its right unit, with several points below the threshold and above it",
                "sweep",
            )
        else:
            self.notes.append("The laser does not lase within this sweep.")
        self.slope: float | None = self._knee.slope if self._knee else None
        if self.slope and self.slope > _MOST_SLOPE:
            self.notes.append(warning("no laser has such a slope: check the units of the sweep."))
        self._light = self._sweep.power - (self._knee.dark if self._knee else 0)

    @property
    def collapse(self) -> float | None:
        """Return the current at which the light went out at once. The figures are from before."""
        return self._sweep.collapse if self._knee else None

    @property
    def window(self) -> tuple[float, float] | None:
        """Return the currents from the threshold up to which the slope was fitted."""
        return self._knee and (self._knee.current, self._knee.current * self._knee.window.top)

    @property
    def resistance(self) -> float | None:
        """Return dV/dI over the upper half of the lasing range, where the junction is clamped."""
        current, voltage = self._sweep.current, self._sweep.voltage
        upper = current >= ((self.threshold or 0) + (self.rollover or current[-1])) / 2
        upper &= current <= (self.rollover or np.inf)
        if voltage is None or upper.sum() < 3:
            return None
        return float(1000 * np.polyfit(current[upper], voltage[upper], 1)[0])

    @cached_property
    def rollover(self) -> float | None:
        """Return the current of the most light, if the light falls again within the sweep."""
        current, light = self._sweep.current, self._light
        top = np.flatnonzero(light > 0.9 * light.max())
        if not self._knee or len(top) < 4:
            return None
        near, noise = slice(top[0], top[-1] + 1), noise_of(light[top])
        middle = current[top].mean()
        bent = np.polyfit(current[near] - middle, light[near], 3 if len(top) > 12 else 2)
        heights = np.polyval(
            bent, (grid := np.linspace(current[top[0]], current[top[-1]], 400)) - middle
        )
        fall = heights.max() - (heights[-1] if top[-1] == len(light) - 1 else light[-1])
        return float(grid[heights.argmax()]) if fall > max(noise, 0.002 * light.max()) else None

    @property
    def peak_power(self) -> float:
        current = self.rollover or self._sweep.current[self._light.argmax()]
        return self._sweep.at(self._light, current, self.threshold) or 0.0

    @cached_property
    def kink(self) -> tuple[float, float | None]:
        """Return the largest sudden change of slope as a share of `slope`, and its current."""
        if not self._knee:
            return 0.0, None
        sweep, start = self._sweep, 1.15 * self._knee.current
        lasing = (sweep.current >= start) & (sweep.current <= (self.rollover or np.inf))
        found: tuple[float, float | None] = 0.0, None
        if (count := int(lasing.sum())) < 16:
            return found
        current = np.linspace(sweep.current[lasing][0], sweep.current[lasing][-1], count)
        light = np.interp(current, sweep.current[lasing], self._light[lasing])
        wiggles = np.abs(np.diff(sweep.power[lasing], 2))
        noise = 0.605 * running_median(np.pad(wiggles, 1, "edge"), max(count // 8, 12))
        for width in sorted({4, max(count // 40, 4), max(count // 16, 4)}):
            steps = (np.arange(width) - (width - 1) / 2) * (current[1] - current[0])
            slopes = np.correlate(light, steps / (steps @ steps))
            changes = slopes[width:] - slopes[:-width]
            # Heating changes the slope too, but evenly.
            changes = np.abs(changes - running_median(changes, 3 * width))
            changes *= (
                changes
                > _CLEAR * noise[width : width + len(changes)] * (2 / (steps @ steps)) ** 0.5
            )
            if (size := float(changes.max()) / self._knee.slope) > max(found[0], 0.01):
                found = size, float(current[width + changes.argmax()])
        return found

    def power_at(self, current: float) -> float | None:
        return self._sweep.at(self._light, _checks.positive("current", current), self.threshold)

    def voltage_at(self, current: float) -> float | None:
        voltage = self._sweep.voltage
        return None if voltage is None else self._sweep.at(voltage, current, self.threshold)

    def heat_at(self, current: float) -> float | None:
        """Return I V - L."""
        light, voltage = self.power_at(current), self.voltage_at(current)
        return None if light is None or voltage is None else current * voltage - light

    def current_at(self, power: float) -> float | None:
        """Return the least current that gives so much light."""
        reached = np.maximum.accumulate(self._light)
        if not reached[0] <= _checks.positive("power", power) <= reached[-1]:
            return None
        guess = float(np.interp(power, reached, self._sweep.current))
        low, high = (self.power_at(guess * share) for share in (0.99, 1.01))
        if low is None or high is None or not high - low > 0.002 * power:
            return guess
        return guess * (0.99 + 0.02 * (power - low) / (high - low))

    def outline(self, count: int) -> Floats:
        """Return rows of current and power: the few points through which lines draw the sweep."""
        current, light = self._sweep.current, self._light
        kept = [0, len(current) - 1]
        while len(kept) < min(count, len(current)):
            misses = np.abs(light - np.interp(current, current[kept], light[kept]))
            misses[kept] = -1
            # Measured against the light itself, the knee gets its points too.
            insort(kept, int((misses / (np.abs(light) + np.ptp(light) / 5 + 1e-300)).argmax()))
        return np.column_stack([current[kept], light[kept]])

    def _from_above(self) -> Knee | None:
        current, power, start = self._sweep.current, self._sweep.power, 0
        # The second fit keeps clear of the rounded knee that the first has found.
        for _ in range(2):
            first = slice(start, max(int(current.searchsorted(1.4 * current[start])), start + 5))
            slope, offset = np.polyfit(current[first], power[first], 1)
            if slope < _LEAST_SLOPE or not 0.05 < -offset / slope / (current[0] + 1e-300) < 1.2:
                return None
            knee = float(-offset / slope)
            start = min(int(current.searchsorted(1.2 * knee)), len(current) - 5)
        return Knee(knee, 0.0, knee, float(slope), 0.0, Window(current[first][-1] / knee, 1))

    def _steepest(self) -> float:
        """Return the most by which the light surely rises over a stretch of the sweep, in W/A."""
        sweep = self._sweep
        reach = max(len(sweep.current) // 20, 2)
        rises = sweep.power[reach:] - sweep.power[:-reach] - 8 * sweep.noise
        widths = sweep.current[reach:] - sweep.current[:-reach]
        return float(np.max(rises / np.maximum(widths, np.ptp(sweep.current) / 50), initial=0))
