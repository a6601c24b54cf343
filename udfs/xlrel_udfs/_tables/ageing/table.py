"""Degradation readings once they are read, with the conditions under which each unit was tested."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xlrel import DegradationPath, Stress
from xlrel._estimation.fit import LOTS_POOLED
from xlrel._numerics.arrays import Floats
from xlrel_udfs._cells import Cell, wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.fates import is_status
from xlrel_udfs._tables.levels import levels_in, pooled_warning, reach_warnings, set_points, swing
from xlrel_udfs._tables.stresses import StressRow, bind
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_in


def retimed(path: DegradationPath, change: Callable[[float], float]) -> DegradationPath:
    died_by = None if path.died_by is None else change(path.died_by)
    return replace(path, times=tuple(map(change, path.times)), died_by=died_by)


@dataclass(frozen=True)
class DegradationTable:
    """The units' paths with their rows, and other columns that may say how they were tested."""

    paths: list[DegradationPath]
    rows: list[list[int]]
    others: list[Column]
    roles: str
    remarks: list[str]
    time_unit: str = ""

    def in_hours(self) -> "DegradationTable":
        hours, notes = hours_in(self.time_unit)
        paths = [retimed(path, lambda time: hours * time) for path in self.paths]
        return replace(self, paths=paths, remarks=[*self.remarks, *notes], time_unit="h")

    def with_stresses(
        self, rows: list[StressRow] | None, judge_reach: bool = True
    ) -> tuple[tuple[DegradationPath, ...], tuple[Stress, ...], list[str]]:
        """Return the paths with their levels, the stresses, and what to beware of.

        A condition that is not among the stresses still splits the units into cells.
        """
        stresses, by_row, used = bind(rows or [], self.others)
        levels = {column.header: self._by_unit(column, by_row[column.header]) for column in used}
        warnings = reach_warnings(stresses, levels) * judge_reach
        for column in self.unit_columns():
            if (
                column in used
                or headers.is_lot(column)
                or (settled := self._settled(column)) is None
            ):
                continue
            count = len(set(settled[~np.isnan(settled)]))
            if count > 1 and (count < len(self.rows) or headers.is_condition(column)):
                # Units without a level form a cell of their own.
                levels[column.header] = np.nan_to_num(settled, nan=np.inf)
                warnings.append(pooled_warning(column, count))
        paths = (
            replace(path, levels={name: float(values[index]) for name, values in levels.items()})
            for index, path in enumerate(self.paths)
        )
        return tuple(paths), stresses, warnings + self.remarks

    def unit_columns(self) -> list[Column]:
        """Return the columns that describe a unit as a whole."""
        return [
            column
            for column in self.others
            if (headers.is_condition(column) or column.is_steady(self.rows))
            and not (
                headers.is_remark(column)
                or is_status(column)
                or headers.is_time(column)
                or headers.is_summary(column)
            )
        ]

    def value_of(self, column: Column, rows: list[int]) -> Cell:
        cells = [column.cells[index] for index in rows if not column.is_missing(index)]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        return float(np.median(numbers)) if numbers else cells[0] if cells else ""

    def temperature(self) -> float | None:
        """Return the one test temperature in C, if the table has a column for it."""
        columns = list(filter(headers.is_temperature, self.others))
        if not columns:
            return None
        column = headers.called(columns, "temperature") or headers.the_only(columns, "temperature")
        levels = sorted({level for level in column.temperatures() if level is not None})
        if levels and np.ptp(set_points(column, np.array(levels))):
            raise wrong_value(
                f'column "{column.header}" of {column.table} holds {len(levels)} temperatures, '
                f"from {levels[0]:g} to {levels[-1]:g} C: fit them with stresses, or one at a time"
            )
        return (levels[0] + levels[-1]) / 2 if levels else None

    def lot_notes(self) -> list[str]:
        named = (set(column.labels()) - {""} for column in self.others if headers.is_lot(column))
        return [LOTS_POOLED] if any(len(lots) > 1 for lots in named) else []

    def with_lots(self) -> "DegradationTable":
        """Give each path its lot, if a column names more than one."""
        found = list(filter(headers.is_lot, self.others))
        if not found:
            return self
        column = headers.called(found, "lot") or headers.the_only(found, "lot")
        labels = column.labels()
        own = [{labels[index] for index in rows} - {""} for rows in self.rows]
        if len(set().union(*own)) < 2:
            return self
        for path, rows, lots in zip(self.paths, self.rows, own, strict=True):
            if len(lots) != 1:
                raise column.fault(rows[-1], f"unit {path.unit} needs one lot")
        paths = [replace(path, lot=lots.pop()) for path, lots in zip(self.paths, own, strict=True)]
        return replace(self, paths=paths)

    def _settled(self, column: Column) -> Floats | None:
        """Return each unit's set point, or NaN where it has none."""
        if (by_row := levels_in(column)) is None:
            return None
        logged = [by_row[rows][~np.isnan(by_row[rows])] for rows in self.rows]
        values = np.array([np.median(own) if own.size else np.nan for own in logged])
        if (known := ~np.isnan(values)).any():
            values[known] = set_points(column, values[known])
        return values

    def _by_unit(self, column: Column, by_row: Floats) -> Floats:
        for path, rows in zip(self.paths, self.rows, strict=True):
            if np.ptp(by_row[rows]) > 2 * swing(column, by_row[rows]):
                raise wrong_value(
                    f'"{column.header}" of unit {path.unit} changes from {by_row[rows].min():g} to '
                    f"{by_row[rows].max():g}: a unit must stay at one level of each stress"
                )
        return np.array([np.median(by_row[rows]) for rows in self.rows])
