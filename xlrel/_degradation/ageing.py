"""The one way from an ageing test's paths to the drifts and the deaths that models take."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlrel import _checks
from xlrel._degradation import deaths
from xlrel._degradation.criterion import Criterion
from xlrel._degradation.paths import DegradationPath, Loss, losses
from xlrel._errors import InputError
from xlrel._notes import listed
from xlrel._stress import Stress


@dataclass(frozen=True)
class Ageing:
    """A test, which compares by value. It needs `fewest` units that show their drift."""

    as_read: Sequence[DegradationPath]
    criterion: Criterion
    stresses: tuple[Stress, ...] = ()
    fewest: int = 2

    @property
    def threshold(self) -> float:
        return self.criterion.size

    @cached_property
    def paths(self) -> list[DegradationPath]:
        """Return every aged unit's path, which ends before its death."""
        if self.criterion.relative:
            _checks.fraction("a relative threshold", self.threshold)
        if not (aged := [path for path in self.as_read if not path.control]):
            raise InputError("every unit is a control, so none shows a life", "data")
        return deaths.with_deaths_settled(aged, self.criterion)

    @property
    def controls(self) -> list[DegradationPath]:
        if dead := [path.unit for path in self.as_read if path.control and path.died_by]:
            raise InputError(f"the control unit {dead[0]} died: leave it out", "data")
        return [path for path in self.as_read if path.control and len(path.times) > 1]

    def losses_of(self, paths: Sequence[DegradationPath]) -> list[Loss]:
        return losses(paths, self.criterion.relative, self.criterion.side)

    @cached_property
    def _drifting(self) -> list[Loss]:
        return self.losses_of(deaths.drifting(self.paths))

    @cached_property
    def units(self) -> list[Loss]:
        """Return the losses of the units that were read often enough to show a drift."""
        units = [unit for unit in self._drifting if len(unit.times) > 1]
        if len(units) < self.fewest:
            found = f"; unit {self._read_once} has one" if self._read_once else ""
            if units and not found:
                found = (
                    f"; they have only unit {units[0].unit}, whose own life DEGRADATION_LIVES gives"
                )
            raise InputError(
                f"the data need {self.fewest} units with 2 readings each{found}", "data"
            )
        return units

    @property
    def notes(self) -> list[str]:
        return [f"Left out, with only one reading: unit {self._read_once}."] * bool(self._read_once)

    @property
    def dead(self) -> list[str]:
        return [path.unit for path in self.paths if path.died_by is not None]

    @cached_property
    def unexplained_stops(self) -> str:
        """Describe the units whose readings stop early, short of the threshold."""
        every = self.losses_of(self.paths)
        short = {unit.unit for unit in every if unit.change.max() < self.threshold}
        if not (stopped := [unit for unit in deaths.stopped_early(self.paths) if unit in short]):
            return ""
        count = f"{len(stopped)} of {len(every)} units"
        return f"the readings of {count} stop early, so they may have died ({listed(stopped)})"

    @property
    def _read_once(self) -> str:
        return listed(unit.unit for unit in self._drifting if len(unit.times) == 1)
