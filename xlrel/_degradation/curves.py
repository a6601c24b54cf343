"""A curve for each unit: loss = offset + size x g(t), where g may have one parameter of its own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from xlrel._degradation.paths import Loss
from xlrel._errors import InputError
from xlrel._numerics.arrays import Floats

Curve = str | float | None
"""The name of a curve, a power of time, or None for the data to choose."""


@dataclass(frozen=True, eq=False)
class _Form:
    """g and its inverse, for t in lengths of the unit's record, and the bends to choose among."""

    g: Callable[[Floats, Floats], Floats]
    inverse: Callable[[Floats, Floats], Floats]
    bends: Floats
    has_offset: bool = True

    @property
    def parameters(self) -> int:
        return 1 + self.has_offset + (len(self.bends) > 1)


def _power(*bends: float, has_offset: bool = True) -> _Form:
    return _Form(np.power, lambda g, bend: g ** (1 / bend), np.array(bends), has_offset)


def _exponential(sign: int, most: float) -> _Form:
    bends = sign * np.sinh(np.linspace(1e-3, np.arcsinh(most), 300))
    return _Form(lambda t, b: np.expm1(b * t) / b, lambda g, b: np.log1p(b * g) / b, bends)


_FORMS = {
    "line": _power(1),
    "proportional": _power(1, has_offset=False),
    "root": _power(0.5),
    "power": _power(*np.geomspace(0.1, 6, 300)),
    "exponential": _exponential(1, 15),
    "saturating": _exponential(-1, 60),
}
CURVES = tuple(_FORMS)
# So many at once stay in the processor's cache.
_MOST_READINGS = 500


def in_words(curve: str | float) -> str:
    return f'the curve "{curve}"' if isinstance(curve, str) else f"time to the power {curve:g}"


def form_of(curve: str | float | None) -> _Form | None:
    """Return the form of a name or of a fixed power of time; None for anything else."""
    return _FORMS.get(curve or "") if isinstance(curve, str | None) else _power(curve)


class _Lines(NamedTuple):
    offset: Floats
    size: Floats
    pivot: Floats
    spread: Floats
    squares: Floats


class UnitCurve:
    """One unit's least-squares curve. `curve` is a name, or a fixed power of time."""

    def __init__(self, unit: Loss, curve: str | float, bend: float | None = None) -> None:
        self._form = form = _FORMS[curve] if isinstance(curve, str) else _power(curve)
        self._length, self._t, self._y = unit.times[-1], unit.times / unit.times[-1], unit.change
        if len(unit.times) < max(form.parameters, 2):
            raise InputError(
                f'unit {unit.unit} has {len(unit.times)} readings, too few for the curve "{curve}"'
            )
        self._bend = _best_bends(form, self._t, self._y[None]) if bend is None else np.array([bend])
        offset, size, _, _, squares = self._lines(self._bend)
        self._offset, self._size, self.squares = offset, size, float(squares[0])
        self._freedom = len(self._t) - form.parameters - (not form.has_offset)

    @property
    def bend(self) -> float:
        return float(self._bend[0])

    @property
    def parameters(self) -> int:
        return self._form.parameters

    @property
    def residuals(self) -> Floats:
        return self._y - self._offset - self._size * self._form.g(self._t, self._bend)

    def crossings(self, threshold: float, draws: int, random: np.random.Generator) -> Floats:
        """Return when the curve reaches the threshold, and then when other plausible ones do."""
        offset, size, bend = (
            np.append(*pair)
            for pair in zip(
                (self._offset, self._size, self._bend), self._plausible(draws, random), strict=True
            )
        )
        with np.errstate(all="ignore"):
            times = self._form.inverse(np.maximum((threshold - offset) / size, 0), bend)
        # A curve that starts beyond the threshold crossed before the second reading.
        earliest = (self._t[0] + self._t[1]) / 2 if (offset >= threshold).any() else 0
        times = np.where((size > 0) & ~np.isnan(times), times, np.inf)
        return self._length * np.where(offset >= threshold, earliest, times)

    def forecast(self, times: Floats, tails: Floats) -> Floats:
        """Return rows of the curve and of two quantiles of a further reading."""
        random = np.random.default_rng(0)
        offset, size, bend = (part[:, None] for part in self._plausible(4000, random))
        with np.errstate(all="ignore"):
            paths = offset + size * self._form.g(times / self._length, bend)
            curve = self._offset + self._size * self._form.g(times / self._length, self._bend)
        noise = random.standard_t(max(self._freedom, 1), (len(paths), 1)) * math.sqrt(
            self._variance()
        )
        return np.vstack([curve, np.quantile(paths + noise, tails, axis=0, method="nearest")])

    def _lines(self, bends: Floats) -> _Lines:
        """Return for each bend the offset, the size, g's pivot and spread, and the squares."""
        g = self._form.g(self._t, bends[:, None])
        pivot, level = (g.mean(axis=1), self._y.mean()) if self._form.has_offset else (g[:, 0], 0.0)
        # A curve that levels off before a late first reading has no spread at all.
        spread = ((g - pivot[:, None]) ** 2).sum(axis=1) + 1e-300
        size = ((g - pivot[:, None]) * (self._y - level)).sum(axis=1) / spread
        offset = level - size * pivot
        return _Lines(
            offset,
            size,
            pivot,
            spread,
            ((self._y - offset[:, None] - size[:, None] * g) ** 2).sum(axis=1),
        )

    def _variance(self) -> float:
        return self.squares / max(self._freedom, 1)

    def _plausible(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Draw curves as the readings allow. Residuals that run in streaks count as fewer."""
        residual = self.residuals
        size = len(residual)
        # Fitting a curve hides about this much of the correlation between neighbours.
        hidden = (self._form.parameters + 2) / size
        streak = (residual[1:] * residual[:-1]).sum() / (self.squares + 1e-300) + hidden
        streak = min(max(streak, 0), (size - 1) / (size + 1))
        variance = self._variance() * (1 + streak) / (1 - streak) + 1e-300
        bends = np.append(self._bend, self._form.bends)
        offset, slope, pivot, spread, squares = self._lines(bends)
        with np.errstate(over="ignore"):
            odds = np.exp(-np.maximum(squares - self.squares, 0) / (2 * variance))
        pick = random.choice(len(bends), count, p=odds / odds.sum())
        up, tilt = random.standard_t(max(self._freedom, 3), (2, count)) * math.sqrt(variance)
        tilt /= np.sqrt(spread[pick])
        lift = up / math.sqrt(size) * self._form.has_offset
        return offset[pick] + lift - tilt * pivot[pick], slope[pick] + tilt, bends[pick]


def unit_curves(units: Sequence[Loss], curve: str | float) -> list[UnitCurve]:
    bends = _bends_of(units, _FORMS[curve] if isinstance(curve, str) else _power(curve))
    return [UnitCurve(unit, curve, bend) for unit, bend in zip(units, bends, strict=True)]


def _bends_of(units: Sequence[Loss], form: _Form) -> list[float]:
    """Units that were read at the same times find theirs together."""
    by_times: dict[bytes, list[Loss]] = {}
    bends: dict[Loss, float] = {}
    for unit in units:
        by_times.setdefault(unit.times.tobytes(), []).append(unit)
    for alike in by_times.values():
        t, size = alike[0].times / alike[0].times[-1], max(_MOST_READINGS // len(alike[0].times), 1)
        for part in (alike[first : first + size] for first in range(0, len(alike), size)):
            found = _best_bends(form, t, np.array([unit.change for unit in part]))
            bends.update(zip(part, found.tolist(), strict=True))
    return [bends[unit] for unit in units]


def _best_bends(form: _Form, t: Floats, changes: Floats) -> Floats:
    """Narrow a grid of bends in on the least squares, for each row of `changes`."""
    bends, y = form.bends[None], changes[:, None]
    y = y - y.mean(axis=-1, keepdims=True) * form.has_offset
    for _ in range(5 if len(form.bends) > 1 else 0):
        g = form.g(t, bends[..., None])
        g = g - (g.mean(axis=-1, keepdims=True) if form.has_offset else g[..., :1])
        size = (g * y).sum(axis=-1) / ((g * g).sum(axis=-1) + 1e-300)
        best = ((y - size[..., None] * g) ** 2).sum(axis=-1).argmin(axis=1)
        beside = np.clip(best[:, None] + [-1, 1], 0, bends.shape[1] - 1)
        low, high = np.take_along_axis(bends, beside, 1).T
        bends = np.linspace(low, high, 41, axis=1)
    return np.broadcast_to(bends[:, bends.shape[1] // 2], len(changes))


def are_curved(units: Sequence[Loss]) -> bool:
    """Tell whether the units bend clearly, and the same way."""
    bends = np.log(_bends_of([unit for unit in units if len(unit.times) > 3], _FORMS["power"]))
    if len(bends) < 2 or abs(np.median(bends)) < 0.1:
        return False
    t = abs(bends.mean()) / (bends.std(ddof=1) / math.sqrt(len(bends)) + 1e-12)
    return bool(special.stdtr(len(bends) - 1, -t) < 0.005)


def best_curve(units: Sequence[Loss]) -> str:
    """Return "line" unless the paths are clearly curved, and then the best curve by BIC."""
    if min(len(unit.times) for unit in units) < 3 or not are_curved(units):
        return "line"
    readings = sum(len(unit.times) for unit in units)

    def criterion(curve: str) -> float:
        squares = sum(own.squares for own in unit_curves(units, curve)) + 1e-300
        return readings * math.log(squares) + len(units) * _FORMS[curve].parameters * math.log(
            readings
        )

    return min(("line", "root", "power", "exponential", "saturating"), key=criterion)
