"""Mechanisms that age a part through a profile of operating conditions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlrel import _checks
from xlrel._errors import InputError
from xlrel._lives.combined import Scaled
from xlrel._lives.life import Life
from xlrel._lives.series import Series
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, assumed, completed, log_life_shifts, measured

Condition = Mapping[str, float]
"""The level of each stress, by its name."""

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
SHARE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class KnownMechanism:
    """A mechanism whose `life` holds where each stress is at its `use` level.

    Every stress needs its coefficient.
    """

    name: str
    life: Life
    stresses: tuple[Stress, ...] = ()

    def __post_init__(self) -> None:
        if lacking := [stress.label for stress in self.stresses if stress.coefficient is None]:
            raise InputError(f"{self.name} needs a value for {lacking[0]}")
        object.__setattr__(
            self, "stresses", completed(self.stresses, f"the stresses of {self.name}")
        )

    def pace(self, condition: Condition) -> float:
        """Return how many times faster the mechanism runs in a condition than at its own levels."""
        if lacking := [
            stress.name for stress in measured(self.stresses) if stress.name not in condition
        ]:
            raise InputError(f"{self.name} needs the level of {lacking[0]}")
        return math.exp(
            -assumed(self.stresses) @ log_life_shifts(self.stresses, condition, 1)[:, 0]
        )


def check_shares(shares: Sequence[float], conditions: int) -> None:
    for number, share in enumerate(shares, 1):
        _checks.non_negative(f"share {number}", share)
    if len(shares) != conditions or abs(sum(shares) - 1) > SHARE_TOLERANCE:
        raise InputError(f"the shares of time must add up to 100%, not {sum(shares) * 100:.8g}%")


class Mission:
    """Mechanisms in series, under conditions that take turns in the given `shares` of time.

    Each mechanism uses up its life at the time-weighted mean of its paces. That holds where the
    conditions alternate many times within a life.
    """

    def __init__(
        self,
        mechanisms: Sequence[KnownMechanism],
        conditions: Sequence[Condition],
        shares: Sequence[float],
    ) -> None:
        check_shares(shares, len(conditions))
        self.mechanisms = tuple(mechanisms)
        self._damage = (
            np.array([[m.pace(c) for m in mechanisms] for c in conditions]) * np.c_[list(shares)]
        )
        self.paces = tuple(self._damage.sum(axis=0).tolist())
        self.lives = tuple(
            Scaled(m.life, 1 / pace) for m, pace in zip(mechanisms, self.paces, strict=True)
        )
        self.life: Life = Series(self.lives) if len(self.lives) != 1 else self.lives[0]

    def damage_shares(self) -> Floats:
        """Return each condition's share (a row) of the damage by each mechanism (a column)."""
        return self._damage / self._damage.sum(axis=0)

    def failure_shares(self, t: float) -> Floats:
        """Return each mechanism's share of the failures up to time t."""
        with np.errstate(all="ignore"):
            end = np.log([_checks.positive("t", t)])
            reached = self.life._log_cumulative_hazard(end)
            lowest, last = self.life._log_time_near(
                np.append(np.minimum(reached, 0) - 32, math.log(40))
            )
            highest = min(end[0], last)
            # Cells are narrow enough for the steepest mechanism, also far out in its tail.
            count = (
                int(min((highest - lowest) / min(life._width() for life in self.lives), 20_000))
                + 40
            )
            edges = np.linspace(lowest, highest, count + 1)
            y = (edges[:-1, None] + (edges[1] - edges[0]) * (_GAUSS_NODES + 1) / 2).ravel()
            weights = np.log(np.tile(_GAUSS_WEIGHTS, count)) - np.exp(
                self.life._log_cumulative_hazard(y)
            )
            logs = np.array(
                [np.logaddexp.reduce(life._log_hazard(y) + weights) for life in self.lives]
            )
        if not np.isfinite(logs.max()):
            raise InputError(f"nothing fails by t = {t:g}, so failures have no shares")
        return np.exp(logs - np.logaddexp.reduce(logs))
