"""Degradation readings once they are read, with the conditions under which each unit was tested."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from xlrel import DegradationPath, Steps, Stress
from xlrel._for_cells import LOTS_POOLED, Floats, listed
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._memory import remembered
from xlrel_udfs._tables import headers, junctions, leftovers
from xlrel_udfs._tables.account import Reading, named
from xlrel_udfs._tables.ageing import stepping
from xlrel_udfs._tables.ageing.quantities import of_its_kind
from xlrel_udfs._tables.levels import levels_in, reach_warnings, set_points
from xlrel_udfs._tables.steps import Stepping, StepTable
from xlrel_udfs._tables.stresses import StressRow, bind, columns_called
from xlrel_udfs._tables.sweeps.parameters import THRESHOLD
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.time_units import hours_in, titled

_CLEAR_GAP = 5


def retimed(path: DegradationPath, change: Callable[[float], float]) -> DegradationPath:
    died_by = None if path.died_by is None else change(path.died_by)
    return replace(path, times=tuple(map(change, path.times)), died_by=died_by)


@dataclass(frozen=True)
class DegradationTable:
    """The paths of each parameter that was read, by its header.

    `rows` are each unit's in the other columns. `measured` are the columns of all parameters,
    also of those that are not in use, since a logged stress may be among them. `row_times` has the
    time of each of their rows, and `stepping` a table of steps that was given beside them.
    A table of sweeps can be `read_again`, with the readings that some limits name.
    """

    parameters: dict[str, list[DegradationPath]]
    rows: dict[str, list[int]]
    measured: tuple[Column, ...]
    lot: Column | None
    reading: Reading
    row_times: Floats
    stepping: Stepping | None = None
    read_again: Callable[[Iterable[str]], "DegradationTable"] | None = None

    def with_readings(self, limits: Iterable[str]) -> "DegradationTable":
        return self.read_again(limits) if self.read_again else self

    @property
    def time_unit(self) -> str:
        return self.reading.time_unit

    @property
    def paths(self) -> list[DegradationPath]:
        return self.parameters[self.parameter("")]

    @property
    def conditions(self) -> list[Column]:
        """Return the columns that may hold a stress."""
        return [*self.reading.others, *self._idle_parameters()]

    def parameter(self, header: str) -> str:
        """Return the parameter that a header names; no header means the only or usual one."""
        columns = [column for column in self.measured if column.header in self.parameters]
        header = header or next((own.header for own in columns if own.header == THRESHOLD), "")
        if header and not (found := named(columns, header) or of_its_kind(columns, header)):
            if len(columns) == 1 and columns[0].header.startswith("reading"):
                return columns[0].header
            known = ", ".join(f'"{own}"' for own in self.parameters)
            again = "; import the sweeps again with this limit" * (THRESHOLD in self.parameters)
            raise wrong_value(
                f'a limit names "{header}", but the readings of data are: {known}{again}'
            )
        return headers.the_only(found if header else columns, "reading").header

    def with_paths(
        self, header: str, paths: list[DegradationPath], *notes: str
    ) -> "DegradationTable":
        reading = replace(self.reading, remarks=(*self.reading.remarks, *notes))
        return replace(self, parameters={header: paths}, reading=reading)

    def in_hours(self) -> "DegradationTable":
        hours, notes = hours_in(self.time_unit)
        parameters = {
            header: [retimed(path, lambda time: hours * time) for path in paths]
            for header, paths in self.parameters.items()
        }
        reading = replace(self.reading, remarks=(*self.reading.remarks, *notes), time_unit="h")
        return replace(
            self, parameters=parameters, reading=reading, row_times=hours * self.row_times
        )

    def with_steps(self, steps: StepTable, rows: list[StressRow]) -> "DegradationTable":
        stepping = steps.tied_to(self.reading, rows)
        return replace(self, reading=stepping.reading, stepping=stepping)

    def roles(self, stresses: tuple[Stress, ...]) -> str:
        in_use = ", ".join(self.parameters)
        said = [] if in_use == "reading" else [f"reading: {in_use}"]
        reading = replace(self.reading, used=(*self.reading.used, *said), others=self.conditions)
        return reading.columns_row([stress.name for stress in stresses])

    def with_stresses(
        self, rows: list[StressRow] | None, for_a_review: bool = False, timed: bool = True
    ) -> tuple[tuple[DegradationPath, ...], tuple[Stress, ...], list[str]]:
        """Return the paths with their levels, the stresses, and what to beware of.

        A condition that is not among the stresses still splits the units into cells. Steps matter
        only to a result that is `timed`.
        """
        units = self.rows_of_paths()
        logged = self.stepping.steady(rows or []) if self.stepping else rows or []
        stresses, by_row, used = bind(logged, self.conditions, units=units)
        stepped = self._stepped(used, by_row) if timed else {}
        levels = {
            column.header: remembered(self, _unit_levels, _key(by_row[column.header]))
            for column in used
            if column.header in by_row.keys() - stepped.keys()
        }
        warnings = reach_warnings([s for s in stresses if s.name in levels], levels)
        warnings = (
            [] if for_a_review else warnings + junctions.notes(logged, self.conditions, units)
        )
        cells = [own.tolist() for own in levels.values()]
        for column in self.conditions:
            if column in used or column.header in (*self.reading.harmless, *stepped):
                continue
            own = column.picked([self._first_filled(column, rows) for rows in units])
            settled = self._settled(column)
            count = len(own.values) if settled is None else len(set(settled[~np.isnan(settled)]))
            if count < 2 or leftovers.names_the_cell(own, cells) or leftovers.is_harmless(own):
                continue
            describes_units = headers.is_condition(column) or column.is_steady(units)
            if not describes_units and not self._is_set_by_cell(column, settled, cells):
                continue
            if settled is None or (count == len(units) and not headers.is_condition(column)):
                warnings.append(leftovers.unexplained(own))
                continue
            # Units without a level form a cell of their own.
            levels[column.header] = np.nan_to_num(settled, nan=np.inf)
            warnings.append(leftovers.pooled_levels(column, count))
        by_unit = tuple((name, _key(own)) for name, own in levels.items())
        paths = remembered(self, _with_levels, by_unit)
        if stepped or self.stepping:
            paths = tuple(
                path if path.control else replace(path, steps=self._steps_of(rows, stepped))
                for path, rows in zip(paths, units, strict=True)
            )
        if self.stepping:
            stresses = self.stepping.in_order(rows or [], stresses)
        return paths, stresses, [*warnings, *self.reading.remarks]

    def groups(self, header: str) -> tuple["DegradationTable", list[str]]:
        """Return the table without a column of groups, and the group of each path."""
        found = named([*self.reading.others, *filter(None, [self.lot])], header)
        if not found:
            known = listed(f'"{column.header}"' for column in self.unit_columns()) or "none"
            raise wrong_value(f'group is "{header}", but the columns that could be are: {known}')
        column = headers.the_only(found, "group")
        by_row, labels = column.labels(), []
        for path, rows in zip(self.paths, self.rows_of_paths(), strict=True):
            if len(own := {by_row[row] for row in rows} - {""}) != 1 and not path.control:
                raise column.fault(rows[-1], f"unit {path.unit} needs one group")
            labels.append(min(own, default=""))
        return replace(self, reading=self.reading.with_groups(column)), labels

    def unit_columns(self) -> list[Column]:
        """Return the columns that describe a unit as a whole."""
        units = self.rows_of_paths()
        return [
            column
            for column in (*self.reading.others, *filter(None, [self.lot]))
            if (headers.is_condition(column) or column.is_steady(units))
            and not (headers.is_remark(column) or headers.is_time(column))
            and not (headers.is_summary(column) or column.header == leftovers.FILE)
        ] + [column for column in self._idle_parameters() if column.mentions({"heat"})]

    def value_of(self, column: Column, unit: str) -> Cell:
        cells = [column.cells[index] for index in self.rows[unit] if not column.is_missing(index)]
        numbers = [cell for cell in cells if isinstance(cell, float)]
        return float(np.median(numbers)) if numbers else cells[0] if cells else ""

    def temperature(self) -> float | None:
        """Return the one test temperature in C, if the table has a column for it."""
        columns = list(filter(headers.is_temperature, self.reading.others))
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
        return [LOTS_POOLED] if self.lot and len(set(self.lot.labels()) - {""}) > 1 else []

    def with_lots(self) -> "DegradationTable":
        """Give each path its lot, if a column names more than one."""
        if self.lot is None or not self.lot_notes():
            return self
        labels, paths = self.lot.labels(), []
        for path, rows in zip(self.paths, self.rows_of_paths(), strict=True):
            if len(lots := {labels[index] for index in rows} - {""}) != 1:
                raise self.lot.fault(rows[-1], f"unit {path.unit} needs one lot")
            paths.append(replace(path, lot=lots.pop()))
        return self.with_paths(self.parameter(""), paths)

    def plain_form(self) -> Grid:
        """Return a row for each unit and time. Readings stand between the time and the status."""
        by_unit = [{path.unit: path for path in own} for own in self.parameters.values()]
        carried = [
            column
            for column in self.reading.others
            if column.header not in self.reading.harmless or leftovers.is_physical(column)
        ]
        titles = ["unit", titled("time", self.time_unit), *self.parameters, "status"]
        titles += ["lot"] * bool(self.lot) + [column.header for column in carried]
        table: Grid = [list(titles)]
        units = list(self.rows.values())
        stepped = [c for c in carried if stepping.is_stepped(c, self.row_times, units)]
        # A reading that was not chosen would pass for a condition, if it had one value for a unit.
        stepped += [
            c
            for c in carried
            if c not in stepped and not headers.is_condition(c) and not c.is_steady(units)
        ]
        for unit in self.rows:
            paths = [own.get(unit) for own in by_unit]
            points = [dict(zip(p.times, p.readings, strict=True)) if p else {} for p in paths]
            died_by = min((p.died_by for p in paths if p and p.died_by is not None), default=np.inf)
            times = sorted(set().union(*points, [died_by]) - {np.inf})
            taken_off = any(path and path.taken_off for path in paths)
            steady = {c: self.value_of(c, unit) for c in (*filter(None, [self.lot]), *carried)}
            if is_control := any(path and path.control for path in paths):
                steady = dict.fromkeys(steady)
            row_at = {self.row_times[row]: row for row in self.rows[unit]}
            for time in times:
                row = row_at.get(time, self.rows[unit][-1])
                levels = (
                    steady | {column: column.cells[row] for column in stepped * (not is_control)}
                ).values()
                status = (
                    "removed"
                    if taken_off and time == times[-1]
                    else "control"
                    if is_control
                    else "ok"
                )
                readings = [own.get(time) for own in points]
                table.append(
                    [unit, time, *readings, "dead" if time >= died_by else status, *levels]
                )
        return self.reading.plain_form(list(zip(*table, strict=True)))

    def _idle_parameters(self) -> list[Column]:
        in_use = {header for joined in self.parameters for header in joined.split(" or ")}
        return [
            column for column in self.measured if column.header not in {*in_use, *self.parameters}
        ]

    def rows_of_paths(self) -> list[list[int]]:
        return [self.rows[path.unit] for path in self.paths]

    @staticmethod
    def _first_filled(column: Column, rows: list[int]) -> int:
        return next((index for index in rows if not column.is_missing(index)), rows[0])

    def _medians(self, column: Column) -> Floats | None:
        if (by_row := levels_in(column)) is None:
            return None
        logged = [by_row[rows][~np.isnan(by_row[rows])] for rows in self.rows_of_paths()]
        return np.array([np.median(own) if own.size else np.nan for own in logged])

    def _settled(self, column: Column) -> Floats | None:
        """Return each unit's set point, or NaN where it has none."""
        if (values := self._medians(column)) is not None and (known := ~np.isnan(values)).any():
            values[known] = set_points(column, values[known])
        return values

    def _is_set_by_cell(
        self, column: Column, settled: Floats | None, cells: list[list[float]]
    ) -> bool:
        """A logged stress keeps to a few levels far apart; a laser's own parameter scatters."""
        medians, by_row = self._medians(column), levels_in(column)
        if settled is None or medians is None or by_row is None or np.isnan(settled).any():
            return False
        levels, sizes = np.unique(settled, return_counts=True)
        scatter = max(np.ptp(medians[settled == level]) for level in levels)
        wander = max(
            np.nanmax(by_row[own]) - np.nanmin(by_row[own]) for own in self.rows_of_paths()
        )
        follows = len(set(zip(settled, *cells, strict=True))) == len(set(zip(*cells, strict=True)))
        apart = np.diff(levels).min() > _CLEAR_GAP * max(scatter, wander)
        return bool(sizes.min() > 1 and apart and not follows)

    def _stepped(self, used: list[Column], by_row: dict[str, Floats]) -> dict[str, Floats]:
        """Return each row's level of the stresses that change in steps; refuse any other such."""
        units, times, found = self.rows_of_paths(), self.row_times, {}
        for column in self.conditions:
            if column in used:
                levels = by_row.get(column.header)
                place = self.conditions.index(column)
                if levels is not None and remembered(self, _changes, place, _key(levels)):
                    found[column.header] = levels
            elif not self._is_in_steps(column) and stepping.is_stepped(column, times, units):
                raise wrong_value(
                    f'"{column.header}" of {column.table} changes in steps during the test: name '
                    "it in the stresses of ESTIMATE_DEGRADATION or of the review, or choose "
                    f"ignore={column.header} in columns"
                )
        return found

    def _is_in_steps(self, column: Column) -> bool:
        rows = self.stepping.stresses if self.stepping else ()
        return any(columns_called(row, [column]) for row in rows)

    def _steps_of(self, rows: list[int], logged: dict[str, Floats]) -> Steps | None:
        if self.stepping and logged:
            raise wrong_value(f'"{min(logged)}" changes in data, so it must be a column of steps')
        if self.stepping:
            return self.stepping.history(rows[0])
        return stepping.history(self.row_times, rows, logged) if logged else None


def _key(levels: Floats) -> bytes:
    return np.asarray(levels, float).tobytes()


def _changes(table: DegradationTable, place: int, by_row: bytes) -> bool:
    column, levels, times = table.conditions[place], np.frombuffer(by_row), table.row_times
    return any(stepping.changes_within(column, levels, times, own) for own in table.rows_of_paths())


def _unit_levels(table: DegradationTable, by_row: bytes) -> Floats:
    levels = np.frombuffer(by_row)
    return np.array([np.median(levels[own]) for own in table.rows_of_paths()])


def _with_levels(
    table: DegradationTable, by_unit: tuple[tuple[str, bytes], ...]
) -> tuple[DegradationPath, ...]:
    """Another use condition gets the same paths, and so finds their fit again at once."""
    levels = {name: np.frombuffer(own).tolist() for name, own in by_unit}
    return tuple(
        path if path.control else replace(path, levels={k: own[at] for k, own in levels.items()})
        for at, path in enumerate(table.paths)
    )
