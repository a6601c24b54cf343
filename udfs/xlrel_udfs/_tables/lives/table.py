"""Life-test results once they are read."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from xlrel import LifeData, Stress
from xlrel._for_cells import Floats, listed, warning
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._tables import headers, junctions, leftovers
from xlrel_udfs._tables.account import Reading, doubt, named
from xlrel_udfs._tables.levels import reach_warnings
from xlrel_udfs._tables.stresses import StressRow, bind
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_in, titled

PLAIN_ROLES = ("lower", "upper", "status", "count", "entry", "mode", "lot")


@dataclass(frozen=True)
class LifeTable:
    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats
    modes: list[str] | None
    lots: list[str] | None
    reading: Reading

    @property
    def time_unit(self) -> str:
        return self.reading.time_unit

    @property
    def conditions(self) -> list[Column]:
        return list(self.reading.others)

    def in_hours(self) -> "LifeTable":
        hours, notes = hours_in(self.time_unit)
        reading = replace(self.reading, remarks=(*self.reading.remarks, *notes), time_unit="h")
        times = {name: hours * getattr(self, name) for name in ("lower", "upper", "entry")}
        return replace(self, reading=reading, **times)

    def roles(self, stresses: tuple[Stress, ...]) -> str:
        return self.reading.columns_row([stress.name for stress in stresses])

    def with_stresses(
        self, rows: list[StressRow] | None, for_a_review: bool = False
    ) -> tuple[LifeData, tuple[Stress, ...], list[str]]:
        """Return the data, the stresses, and what to beware of.

        A review judges the reach, and lists the temperatures, by itself.
        """
        stresses, levels, used = bind(rows or [], self.conditions)
        kept = self.count > 0
        data = LifeData(
            self.lower[kept],
            self.upper[kept],
            self.count[kept],
            entry=self.entry[kept],
            levels={name: values[kept] for name, values in levels.items()},
            modes=self.modes and np.array(self.modes)[kept].tolist(),
            lots=self.lots and np.array(self.lots)[kept].tolist(),
        )
        cells = [column.cells for column in used] + [own for own in (self.lots,) if own]
        warnings = [
            self._warning(column)
            for column in self.reading.others
            if column not in used
            and column.header not in self.reading.harmless
            and not leftovers.names_the_cell(column, cells)
        ]
        more = reach_warnings(stresses, data.levels) + junctions.notes(rows, self.conditions)
        return (
            data,
            stresses,
            [*filter(None, warnings), *more * (not for_a_review), *self.reading.remarks],
        )

    def groups(self, header: str) -> tuple["LifeTable", list[str]]:
        """Return the table without a column of groups, and the group of each row with units."""
        found = named(self.reading.others, header)
        if found:
            column = headers.the_only(found, "group")
            labels = column.labels()
            if "" in labels:
                raise column.fault(labels.index(""), "every row needs its group")
            table = replace(self, reading=self.reading.with_groups(column))
        elif self.lots and headers.is_lot(Column("", header, (), ())):
            table, labels = replace(self, lots=None), self.lots
        else:
            known = listed(f'"{column.header}"' for column in self.reading.others) or "none"
            raise wrong_value(f'group is "{header}", but the columns that could be are: {known}')
        return table, list(compress(labels, self.count > 0))

    def plain_form(self) -> Grid:
        failed = self.upper < np.inf
        uppers = (time if time < np.inf else None for time in self.upper.tolist())
        columns: list[list[Cell]] = [
            [titled("lower", self.time_unit), *self.lower.tolist()],
            [titled("upper", self.time_unit), *uppers],
            ["status", *("failed" if own else "survived" for own in failed)],
            ["count", *self.count.tolist()],
        ]
        if self.entry.any():
            columns.append([titled("entry", self.time_unit), *self.entry.tolist()])
        for role, labels in (("mode", self.modes), ("lot", self.lots)):
            if labels:
                columns.append([role, *labels])
        for column in self.reading.others:
            if column.header not in self.reading.harmless or leftovers.is_physical(column):
                taken = column.header.lower().partition(" (")[0] in PLAIN_ROLES
                columns.append(["other " * taken + column.header, *column.cells])
        return self.reading.plain_form(columns)

    def _warning(self, column: Column) -> str:
        """Say of a column that is left over what it most likely is."""
        header = column.header
        if leftovers.is_physical(column):
            count = leftovers.count_of_levels(column)
            return leftovers.pooled_levels(column, count) if count > 1 else ""
        if not column.is_numeric:
            return leftovers.unexplained(column)
        numbers, times = column.numbers(0.0), np.where(self.lower > 0, self.lower, self.upper)
        if headers.is_time(column):
            if self.entry.any() or not ((numbers >= 0) & (numbers < times)).all():
                return leftovers.unexplained(column)
            finding = f'if "{header}" is the age from which units were watched'
            return doubt(finding, f"entry={header}")
        if headers.is_numbering(column):
            return leftovers.unexplained(column)
        may_count = column.is_whole and (1 in column.values or len(column.values) == 1)
        if may_count and (self.count == 1).all():
            return warning(
                f'if "{header}" holds numbers of units, call it "count": choose count={header} in '
                "columns."
            )
        if 1 < len(column.values) <= len(column.cells) / 2:
            return leftovers.pooled_levels(column, len(column.values))
        return leftovers.unexplained(column)
