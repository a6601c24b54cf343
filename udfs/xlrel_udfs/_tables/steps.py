"""The table of a step-stress test: when each step ends, and its levels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrel import Steps, Stress
from xlrel._for_cells import Floats, listed, warning
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Reading
from xlrel_udfs._tables.stresses import StressRow, bind, columns_called, in_order
from xlrel_udfs._tables.table import Column, read_columns
from xlrel_udfs._tables.time_units import common_unit, hours_per, is_known

_PROFILE = "profile"


@dataclass(frozen=True)
class Stepping:
    """The steps tied to a table of data, whose `reading` has lost the columns that they explain."""

    stresses: dict[StressRow, Stress]
    by_profile: dict[str, Steps]
    labels: Column | None
    reading: Reading

    def history(self, row: int) -> Steps:
        if self.labels is None:
            return next(iter(self.by_profile.values()))
        label = self.labels.picked([row]).labels()[0].casefold()
        if label not in self.by_profile:
            raise self.labels.fault(row, f"steps has only the profiles {listed(self.by_profile)}")
        return self.by_profile[label]

    def steady(self, rows: Sequence[StressRow]) -> list[StressRow]:
        return [row for row in rows if row.has_levels and row not in self.stresses]

    def in_order(self, rows: Sequence[StressRow], steady: Sequence[Stress]) -> tuple[Stress, ...]:
        return in_order(rows, self.stresses | dict(zip(self.steady(rows), steady, strict=True)))


@dataclass(frozen=True)
class StepTable:
    name: str
    ends: Floats
    time_unit: str
    profiles: list[str] | None
    others: list[Column]

    def tied_to(self, reading: Reading, rows: Sequence[StressRow]) -> Stepping:
        own = [row for row in rows if columns_called(row, self.others)]
        if not own:
            bind(rows, self.others, self.name)
            raise wrong_value(f"stresses must name a column of {self.name}")
        stresses, levels, used = bind(own, self.others, self.name)
        ends, profiles = self.ends * self._factor(reading), np.array(self.profiles or "")
        by_profile = {}
        for label in dict.fromkeys(self.profiles or [""]):
            chosen = np.broadcast_to(profiles == label, ends.shape)
            own_levels = {name: values[chosen].tolist() for name, values in levels.items()}
            by_profile[label.casefold()] = Steps(ends[chosen].tolist(), own_levels)
        labels = self.profiles and headers.starting_with(list(reading.others), _PROFILE)
        if len(by_profile) > 1 and not labels:
            raise wrong_value(f'{self.name} has several profiles, so data needs a column "profile"')
        twins = [column for row in own for column in columns_called(row, list(reading.others))]
        unnamed = [
            warning(f'"{c.header}" changes in {self.name}, but is not used; name it in stresses.')
            for c in self.others
            if c not in used and not leftovers.is_harmless(c) and not c.mentions({"step"})
        ]
        rest = replace(
            reading,
            used=(*reading.used, *([f"profile: {labels.header}"] if labels else [])),
            others=[c for c in reading.others if c is not labels and c not in twins],
            remarks=(*reading.remarks, *unnamed),
        )
        return Stepping(dict(zip(own, stresses, strict=True)), by_profile, labels or None, rest)

    def _factor(self, reading: Reading) -> float:
        """Steps without a unit of time are in that of the data."""
        if not is_known(self.time_unit) or self.time_unit == reading.time_unit:
            return 1.0
        own, wanted = hours_per(self.time_unit), hours_per(reading.time_unit)
        if own is None or wanted is None or (not reading.time_unit and own != 1):
            raise wrong_value(
                f'{self.name} counts in "{self.time_unit}", and data in '
                f'"{reading.time_unit or "no unit"}": name one unit in both headers'
            )
        return own / wanted


def read_steps(name: str, grid: Grid) -> StepTable:
    columns = [column for column in read_columns(name, grid) if column.values]
    end, start, length, profile = (
        headers.starting_with(columns, words)
        for words in ("end until to stop", "start from begin", "duration length dwell", _PROFILE)
    )
    if not (times := end or length):
        raise wrong_value(f'{name} needs a column "end": the time on test at which each step ends')
    labels = profile.filled_down().labels() if profile else None
    if profile and labels and "" in labels:
        raise profile.fault(labels.index(""), "every step needs its profile")
    given, ends = times.numbers(np.inf), np.zeros(len(times.cells))
    reached: dict[str, float] = {}
    for row, label in enumerate(labels or [""] * len(ends)):
        before = reached.get(label, 0.0)
        if start and not np.isclose(start.number(row), before, rtol=1e-9, atol=0):
            raise start.fault(row, f"with no gap and no overlap, this step starts at {before:g}")
        ends[row] = reached[label] = given[row] if end else before + given[row]
        if not ends[row] > before:
            raise times.fault(row, "each step must end after the one before it")
    taken = [column for column in (end, start, length) if column]
    others = [column for column in columns if column not in (*taken, profile)]
    return StepTable(name, ends, common_unit(taken), labels, others)
