"""A cause of failure: a population of lives, on a clock that stresses drive."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, compress, product
from typing import Any, Generic, TypeVar

import numpy as np

from xlrel import _checks
from xlrel._distributions import Distribution, Failures, Family, Population, distribution_named
from xlrel._lives.life import Life
from xlrel._lives.lots import Lots, LotSpread
from xlrel._lives.series import Defective, Series
from xlrel._model.clocks import HISTORY, Clock, SteadyClock, SteppedClock, Steps
from xlrel._model.data import LifeData, rescaled, set_points, with_columns
from xlrel._model.populations import Defectives
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import Stress, completed, free_names, log_life_shifts

_ALL = slice(None)
_Population_co = TypeVar("_Population_co", bound=Population, covariant=True)


@dataclass(frozen=True)
class Mechanism:
    """A cause of failure, with its own distribution and laws.

    A `shape` that is given is fixed. With `defective`, only a fraction of the units can fail by it.
    """

    name: str
    distribution: str = "lognormal"
    stresses: tuple[Stress, ...] = ()
    shape: float | None = None
    defective: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        mode = mode_of(self.distribution, self.stresses, self.shape, name=self.name)
        object.__setattr__(self, "stresses", mode.stresses)


@dataclass(frozen=True, eq=False)
class Mode(Generic[_Population_co]):
    """Its natural parameters are the location in use, every coefficient, and every shape.

    With `histories`, each row's level `HISTORY` is the place of its own steps among them.
    """

    population: _Population_co
    stresses: tuple[Stress, ...] = ()
    shape: float | None = None
    histories: tuple[Steps, ...] = ()
    name: str = ""

    @property
    def size(self) -> int:
        return 1 + len(self.stresses) + len(self.population.ranges)

    @property
    def known(self) -> Mapping[int, float]:
        return self.population.fixed(self.shape)

    @property
    def has_free_shape(self) -> bool:
        return len(self.known) < len(self.population.ranges)

    @property
    def owner(self) -> str:
        """Return what stands before the labels of its rows."""
        return f"{self.name}: " if self.name else ""

    @property
    def failures_needed(self) -> int:
        """Return the fewest that settle its locations, and leave some scatter for a shape."""
        return max(3, len(free_names(self.stresses)) + 2)

    def split(self, natural: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the location and each shape as a column, and rows of coefficients."""
        end = 1 + len(self.stresses)
        return natural[:, :1], natural[:, 1:end], natural.T[end:, :, None]

    def clock(self, data: LifeData, times: Floats, rows: Indices | slice = _ALL) -> Clock:
        """Return the clock at some times, each of which belongs to a row of the data."""
        levels = {name: own[rows] for name, own in data.levels.items()}
        if self.histories:
            which = levels.pop(HISTORY).astype(np.intp)
            return SteppedClock(times, self.histories, which, self.stresses, levels)
        return SteadyClock(times, log_life_shifts(self.stresses, levels, len(times)))

    def in_use(self, data: LifeData, coefficients: Floats) -> tuple[LifeData, float]:
        """Return the data in ages in use, and what that takes from their log likelihood."""
        clocks = [self.clock(data, times) for times in (data.lower, data.last_seen, data.entry)]
        lower, last, entry = (np.exp(clock.log_ages(coefficients)) for clock in clocks)
        levels = {stress.name: stress.use for stress in self.stresses}
        upper = np.where(data.failed, last, np.inf)
        aged = with_columns(data, lower=lower, upper=upper, entry=entry, levels=levels)
        exact = data.count * (data.lower == data.upper)
        return aged, float(-coefficients @ clocks[1].last_shifts @ exact)


def mode_of(
    distribution: str,
    stresses: Sequence[Stress] = (),
    shape: float | None = None,
    defective: bool = False,
    name: str = "",
) -> Mode[Distribution]:
    """Return a mode from the arguments that users give."""
    population = distribution_named(distribution)
    if shape is not None:
        population.fixed(_checks.positive("shape", shape))
    whole = completed(stresses, f"the stresses of {name}" if name else "the stresses")
    return Mode(Defectives(population) if defective else population, whole, shape, name=name)


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedMode(Mode[Distribution]):
    """A mode at some `natural` parameters, which are those of a middling lot.

    In its `data`, the failures of other modes are survivors. `scale` is that of its simpler family.
    `lot_spread` is None if lots were not fitted. `assumed` says what it has too few failures for.
    """

    data: LifeData
    natural: Floats
    scale: float
    lot_spread: float | None = None
    assumed: str = ""

    @classmethod
    def of(cls, mode: Mode[Distribution], **values: Any) -> "FittedMode":
        return cls(mode.population, mode.stresses, mode.shape, mode.histories, mode.name, **values)

    def at(self, natural: Floats, **values: Any) -> "FittedMode":
        scale = math.exp(natural[-1]) if isinstance(self.population, Family) else self.scale
        return replace(self, natural=natural, scale=scale, **values)

    def moved(self, stresses: tuple[Stress, ...], shifts: Floats) -> "FittedMode":
        """Return it for another use condition, whose terms lie `shifts` from this one's."""
        natural = np.append(self.location + shifts @ self.coefficients, self.natural[1:])
        pairs = zip(self.stresses, stresses, strict=True)
        own = tuple(replace(old, use=new.use) for old, new in pairs)
        return replace(self, natural=natural, stresses=own)

    @property
    def location(self) -> float:
        return float(self.natural[0])

    @property
    def coefficients(self) -> Floats:
        return self.natural[1 : 1 + len(self.stresses)]

    @property
    def shapes(self) -> list[float]:
        return self.natural[1 + len(self.stresses) :].tolist()

    @property
    def life(self) -> Life:
        return self.life_after(0.0)

    def life_after(self, shift: float) -> Life:
        return self.population.life(self.location + shift, self.shapes)

    @cached_property
    def values(self) -> dict[str, float]:
        """Return the parameters that users know, in the order of their rows."""
        rows = self.population.rows(self.location, self.shapes)
        if self.shape:
            rows |= dict.fromkeys(self.population.shape_rows, self.shape)
        last = {name: rows.pop(name) for name in ("defective",) if name in rows}
        if self.lot_spread is not None and self.population.name == "lognormal":
            whole = math.hypot(rows["sigma"], self.lot_spread)
            rows |= {"sigma": whole, "sigma_s": rows["sigma"], "sigma_v": self.lot_spread}
        elif self.lot_spread is not None:
            last["sigma_v"] = self.lot_spread
        labels = (stress.label for stress in self.stresses)
        return rows | dict(zip(labels, self.coefficients.tolist(), strict=True)) | last

    @property
    def fixed_rows(self) -> list[str]:
        of_shapes = self.population.shape_rows if self.known else ()
        if of_shapes and "sigma_s" in self.values:
            of_shapes = ("sigma_s",)
        return [*of_shapes, *(stress.label for stress in self.stresses if stress.is_exact)]

    def shifts(self, data: LifeData) -> Floats:
        """Return ln(life under each row's steady stresses / life in use)."""
        return self.coefficients @ data.shifts(self.stresses)

    def at_set_points(self, data: LifeData) -> LifeData:
        """Return the data with each unit at its cell's level, where a logger scattered."""
        heat = {stress.name for stress in self.stresses if stress.is_temperature}
        points = {name: set_points(own, name in heat) for name, own in data.levels.items()}
        if all(np.array_equal(own, data.levels[name]) for name, own in points.items()):
            return data
        moved = with_columns(data, levels=points)
        return rescaled(moved, np.exp(self.shifts(moved) - self.shifts(data)))

    def failures(self) -> Failures:
        data, (rows,) = self.data, self.data.failed.nonzero()
        lower, upper = data.lower[rows], data.upper[rows]
        clock = self.clock(data, np.where(lower > 0, np.sqrt(lower) * np.sqrt(upper), upper), rows)
        u = clock.log_ages(self.coefficients) - self.location
        order = u.argsort()
        return Failures(u[order], data.count[rows[order]], float(data.count.sum()))


def natural_of(modes: Sequence[FittedMode]) -> Floats:
    """Return the parameters that the likelihood takes."""
    spread = modes[0].lot_spread
    return np.concatenate(
        [*(mode.natural for mode in modes), [] if spread is None else [spread**2]]
    )


def at_natural(modes: Sequence[FittedMode], natural: Floats, **values: Any) -> list[FittedMode]:
    ends = list(accumulate(mode.size for mode in modes))
    spread = math.sqrt(natural[-1]) if len(natural) > ends[-1] else None
    return [
        mode.at(natural[end - mode.size : end], lot_spread=spread, **values)
        for mode, end in zip(modes, ends, strict=True)
    ]


def values_of(modes: Sequence[FittedMode]) -> dict[str, float]:
    """Return the rows of all modes, of which several share one `sigma_v`."""
    rows = {mode.owner + name: value for mode in modes for name, value in mode.values.items()}
    if len(modes) == 1 or modes[0].lot_spread is None:
        return rows
    shared = {f"{mode.owner}sigma_v" for mode in modes}
    return {k: v for k, v in rows.items() if k not in shared} | {"sigma_v": modes[0].lot_spread}


def life_of(modes: Sequence[FittedMode], shift: float = 0.0) -> Life:
    """Return the life in use of a unit from any lot, with its log time moved by a shift."""
    # A mode that lies beyond the range of numbers behind another plays no part.
    latest = 690 + min(mode.location + shift for mode in modes) if shift else math.inf
    lives = [mode.life_after(min(shift, latest - mode.location)) for mode in modes]
    whole, spread = Series(tuple(lives)) if lives[1:] else lives[0], modes[0].lot_spread
    defective = [life for life in lives if isinstance(life, Defective)]
    if spread is None or len(defective) < len(lives):
        return whole if spread is None else LotSpread(whole, spread)
    if len(lives) == 1:
        return Defective(LotSpread(defective[0].life, spread), defective[0].fraction)
    # A lot's shift acts on the units that can fail, which have some of the defects.
    kinds = list(product((True, False), repeat=len(lives)))[:-1]
    chances = np.array([own.fraction for own in defective])
    shares = np.where(kinds, chances, 1 - chances).prod(axis=1)
    mortal = (Series(tuple(own.life for own in compress(defective, kind))) for kind in kinds)
    return Defective(LotSpread(Lots(tuple(mortal), tuple(shares)), spread), shares.sum())
