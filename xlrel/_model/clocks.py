"""Clocks, which turn time on test into age in use: under steady stress, or under steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from xlrel._errors import InputError, NoEstimateError
from xlrel._numerics.arrays import Floats, Indices
from xlrel._stress import Stress, are_free, free_names, log_life_shifts

HISTORY = "(history)"
"""The name of the level that says which steps a row of life data went through."""


@dataclass(frozen=True)
class Steps:
    """The history of a unit: when each step ends, and each stress's level during it.

    The first step starts at time 0, and the last may end at infinity.
    """

    ends: Sequence[float]
    levels: Mapping[str, Sequence[float]] = field(hash=False)

    def __post_init__(self) -> None:
        ends = tuple(map(float, self.ends))
        if not ends or not all(a < b for a, b in zip((0, *ends), ends, strict=False)):
            raise InputError("each step must end after the one before it, and the first after 0")
        levels = {name: tuple(map(float, own)) for name, own in self.levels.items()}
        if uneven := [name for name, own in levels.items() if len(own) != len(ends)]:
            raise InputError(f"{uneven[0]} needs a level for each of the {len(ends)} steps")
        object.__setattr__(self, "ends", ends)
        object.__setattr__(self, "levels", levels)


def numbered(histories: Sequence[Steps]) -> tuple[tuple[Steps, ...], Indices]:
    """Return the different histories, and the place of each given one among them."""
    places: dict[Steps, int] = {}
    which = np.array([places.setdefault(history, len(places)) for history in histories])
    return tuple(places), which


class SteadyClock:
    """age = time x exp(-coefficients . shifts), with a row of `log_life_shifts` for each stress."""

    def __init__(self, times: Floats, shifts: Floats) -> None:
        self.last_shifts = self.seen_shifts = shifts
        with np.errstate(divide="ignore"):
            self._log_times = np.log(times)

    def log_ages(self, coefficients: Floats) -> Floats:
        """Return ln(age in use) at each time, for each row of coefficients."""
        shifts = self.last_shifts
        return self._log_times - coefficients @ shifts if len(shifts) else self._log_times

    def log_rates(self, coefficients: Floats, log_ages: Floats, columns: slice) -> Floats:
        """Return ln(d ln(age) / d time) at some of the times."""
        return -self._log_times[columns]


class SteppedClock:
    """age = the sum of each step's time x its factor: Nelson's cumulative exposure.

    `which` gives each time's place among the `histories`, and `steady` the stresses that these
    lack. `last_shifts` are those just before each time, and `seen_shifts` all that any unit saw.
    """

    def __init__(
        self,
        times: Floats,
        histories: Sequence[Steps],
        which: Indices,
        stresses: Sequence[Stress],
        steady: Mapping[str, Floats],
    ) -> None:
        spent = np.zeros((len(times), max(len(history.ends) for history in histories)))
        self._shifts = np.zeros((len(stresses), *spent.shape))
        for place in np.unique(which):
            history, (rows,) = histories[place], (which == place).nonzero()
            ends, shape = np.array(history.ends), (len(rows), len(history.ends))
            if (latest := times[rows].max()) > ends[-1] * (1 + 1e-12):
                raise InputError(
                    f"a unit is on test until {latest:.15g}, but its steps end at {ends[-1]:.15g}",
                    "steps",
                )
            within = np.minimum(times[rows, None], ends) - np.append(0, ends[:-1])
            spent[rows, : len(ends)] = np.maximum(within, 0)
            levels = {name: own[rows, None] for name, own in steady.items()}
            levels |= {name: np.array(own) for name, own in history.levels.items()}
            filled = {name: np.broadcast_to(own, shape).ravel() for name, own in levels.items()}
            shifts = log_life_shifts(stresses, filled, shape[0] * shape[1])
            self._shifts[:, rows, : len(ends)] = shifts.reshape(-1, *shape)
        last_step = np.maximum((spent > 0).sum(axis=1) - 1, 0)
        self.last_shifts = self._shifts[:, np.arange(len(times)), last_step]
        self.seen_shifts = self._shifts[:, spent > 0]
        with np.errstate(divide="ignore"):
            self._log_spent = np.log(spent)

    def log_ages(self, coefficients: Floats) -> Floats:
        logs = self._log_spent - np.tensordot(coefficients, self._shifts, 1)
        top = logs.max(axis=-1, initial=-1e300)
        with np.errstate(divide="ignore"):
            return top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))

    def log_rates(self, coefficients: Floats, log_ages: Floats, columns: slice) -> Floats:
        return -coefficients @ self.last_shifts[:, columns] - log_ages[:, columns]


Clock = SteadyClock | SteppedClock


def check_effects_show(stresses: Sequence[Stress], shifts: Floats) -> None:
    """Refuse a coefficient to fit whose stress never changes, or only along with another."""
    seen, names = shifts[are_free(stresses)], free_names(stresses)
    centred = (seen - seen.mean(axis=1, keepdims=True)) / (
        np.abs(seen).max(1, keepdims=True) + 1e-300
    )
    if names and np.linalg.matrix_rank(centred, 1e-9) < len(names):
        cause = "change together, or not at all," if len(names) > 1 else "has one level only"
        raise NoEstimateError(
            f"{' and '.join(names)} {cause} while units are on test, so the effect cannot be "
            "estimated; fix a coefficient in the fourth column of stresses",
            "coefficient",
        )
