"""How the parameters of sweeps drift in each test cell, and which units stand out."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrel import DegradationPath
from xlrel._for_cells import Floats, listed
from xlrel_udfs._cells import Cell, Grid, as_text, wrong_value
from xlrel_udfs._estimates import note_rows
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.choices import Choice
from xlrel_udfs._tables.sweeps.parameters import (
    HEAT,
    METHOD,
    OUTLINE,
    THRESHOLD,
    Sweeps,
    readings_in,
)
from xlrel_udfs._tables.sweeps.signals import holds_sweeps

PLOTTED_SWEEPS, PLOTTED_CELLS, PLOTTED_PARAMETERS, POINTS = 6, 7, 4, 24
LISTED_CELLS, LISTED_OUTLIERS = 10, 12
# Under one in a hundred ordinary cells of 20 has a unit so far out in any of its parameters.
_FAR = 4.0
# A share. Changes that are closer than this to their cell's matter to nobody.
_NEGLIGIBLE = 0.02


class Outlier(NamedTuple):
    distance: float
    unit: str
    cell: str
    finding: str
    change: Cell
    usual: Cell


class LivReport:
    def __init__(self, grid: Grid, choices: tuple[Choice, ...], readings: str) -> None:
        if readings and not readings_in([readings]):
            raise wrong_value(f'readings must be like "power at 8 mA", not "{readings}"')
        if holds_sweeps(grid):
            sweeps = Sweeps.read("data", grid, choices)
            grid = sweeps.table(readings_in([readings]), with_outlines=True)
            choices = *sweeps.choices, *sweeps.warnings()
        self.table = read_degradation_table("data", grid, [c for c in choices if c.role != METHOD])
        self._columns = {as_text(title): cells for title, *cells in zip(*grid, strict=True)}
        if THRESHOLD not in self.table.parameters:
            raise wrong_value("data must be sweeps, or the table that READ_LIV makes of them")
        self.parameters = {
            re.sub(r"_.*| \(.*", "", header)
            .capitalize()
            .replace(" ma", " mA")
            .replace(" mw", " mW"): {path.unit: path for path in paths}
            for header, paths in self.table.parameters.items()
            if header != HEAT and not header.startswith("heat at")
        }
        self.units = self.parameters["Threshold"]

    @cached_property
    def cells(self) -> dict[str, list[str]]:
        conditions = [c for c in self.table.reading.others if leftovers.is_physical(c) and c.values]
        firsts = [self.table.rows[unit][0] for unit in self.units]
        levels = [leftovers.cell_keys(column.picked(firsts)) for column in conditions]
        found = defaultdict(list)
        for path, *own in sorted(
            zip(self.units.values(), *levels, strict=True),
            key=lambda row: [row[0].control, *(as_text(cell).zfill(9) for cell in row[1:])],
        ):
            words = (
                f"{as_text(level)} C"
                if headers.is_temperature(c)
                else f"{as_text(level)} {c.header.rpartition('_')[2]}"
                for c, level in zip(conditions, own, strict=True)
            )
            found["Controls" if path.control else ", ".join(words) or "All"].append(path.unit)
        return found

    def changes(self, parameter: str, units: list[str]) -> tuple[Floats, Floats]:
        """Return a cell's read points, and each unit's change at them, or NaN."""
        paths = [self.parameters[parameter].get(unit) for unit in units]
        times = np.array(
            max(
                (path.times for path in paths if path),
                key=lambda t: (t[-1], len(t)),
                default=(0.0,),
            )
        )
        return times, np.array([_change(path, times) for path in paths])

    @cached_property
    def outliers(self) -> list[Outlier]:
        found: dict[str, Outlier] = {}
        for cell, units in self.cells.items():
            for parameter in self.parameters:
                last = self.changes(parameter, units)[1][:, -1]
                if np.isfinite(last).sum() < 5:
                    continue
                usual = float(np.nanmedian(last))
                # Rates differ by factors, so the scatter is at least a share of the drift itself.
                sd = max(
                    1.4826 * np.nanmedian(abs(last - usual)), abs(usual) / 2, _NEGLIGIBLE / _FAR
                )
                for unit, change in zip(units, last.tolist(), strict=True):
                    own = Outlier(abs(change - usual) / sd, unit, cell, parameter, change, usual)
                    if own.distance > _FAR and own > found.get(unit, own._replace(distance=0)):
                        found[unit] = own
            for unit in units:
                if (died_by := self.units[unit].died_by) is not None:
                    found[unit] = Outlier(np.inf, unit, cell, f"Dead by {died_by:,g} h", "", "")
        return sorted(found.values(), key=lambda own: -own.distance)

    def chosen(self, unit: str | None) -> str:
        if unit is None:
            most = max(self.units.values(), key=lambda path: path.readings[-1] / path.readings[0])
            return self.outliers[0].unit if self.outliers else most.unit
        for own in self.units:
            if own.casefold() == unit.casefold():
                return own
        raise wrong_value(f'unit must be one of {listed(self.units)}, not "{unit}"')

    def drift(self, _: str | None) -> Grid:
        table: Grid = [
            ["Test cell", "Lasers", "Hours", *list(self.parameters)[:PLOTTED_PARAMETERS]]
        ]
        for cell, units in list(self.cells.items())[:LISTED_CELLS]:
            each = [self.changes(as_text(parameter), units) for parameter in table[0][3:]]
            medians = (_medians(own)[-1] for _, own in each)
            table.append(
                [cell, len(units), each[0][0][-1], *("" if np.isnan(m) else m for m in medians)]
            )
        return table

    def standing_out(self, _: str | None) -> Grid:
        rows: Grid = [list(own[1:]) for own in self.outliers[:LISTED_OUTLIERS]]
        return [["Laser", "Test cell", "Finding", "Its change", "Its cell's"], *rows]

    def summary(self, unit: str | None) -> Grid:
        ends = {
            cell: _medians(self.changes("Threshold", own)[1])[-1]
            for cell, own in self.cells.items()
        }
        worst = max(ends, key=lambda cell: np.nan_to_num(ends[cell], nan=-1))
        return [
            ["units", len(self.units)],
            ["cells", len(self.cells)],
            ["dead", sum(path.died_by is not None for path in self.units.values())],
            ["outliers", len(self.outliers)],
            ["worst cell", worst],
            ["worst drift", ends[worst]],
            ["unit", self.chosen(unit)],
            [
                METHOD,
                listed(dict.fromkeys(filter(None, map(as_text, self._columns.get(METHOD, ()))))),
            ],
            *note_rows(self.table.reading.remarks),
        ]

    def sweep_plot(self, unit: str | None) -> Grid:
        if OUTLINE not in self._columns:
            raise wrong_value("data has no sweeps to draw: import them into the template liv")
        name, columns = (
            self.chosen(unit),
            (self._columns[own] for own in ("unit", "hours", OUTLINE)),
        )
        lines = [
            (f"{as_text(hours)} h", np.array(re.split("[; ]", as_text(text)), float).reshape(-1, 2))
            for own, hours, text in zip(*columns, strict=True)
            if as_text(own) == name and text
        ]
        picked = np.unique(np.linspace(0, len(lines) - 1, PLOTTED_SWEEPS).round().astype(int))
        return _side_by_side([lines[at] for at in picked], PLOTTED_SWEEPS)

    def drift_plot(self, _: str | None) -> Grid:
        """Return the lines of each parameter in turn, each parameter under its name."""
        table: Grid = []
        for parameter in [*self.parameters, *[""] * PLOTTED_PARAMETERS][:PLOTTED_PARAMETERS]:
            lines = []
            for cell, units in self.cells.items() if parameter else ():
                times, changes = self.changes(parameter, units)
                points = np.column_stack([times, _medians(changes)])
                lines += [(cell, points[~np.isnan(points[:, 1])])] * bool(
                    np.isfinite(changes).any()
                )
            table += [[parameter or "Not asked for", *[""] * (2 * PLOTTED_CELLS - 1)]]
            table += _side_by_side(lines, PLOTTED_CELLS)
        return table


TABLES: dict[str, Callable[[LivReport, str | None], Grid]] = {
    "drift": LivReport.drift,
    "outliers": LivReport.standing_out,
    "summary": LivReport.summary,
    "sweep plot": LivReport.sweep_plot,
    "drift plot": LivReport.drift_plot,
}


def _change(path: DegradationPath | None, times: Floats) -> Floats:
    if path is None or not path.readings[0]:
        return np.full(len(times), np.nan)
    # Units of one cell are read within hours of each other.
    seen = np.where(times <= 1.05 * path.times[-1], times, np.nan)
    return np.interp(seen, path.times, path.readings) / path.readings[0] - 1 + 0 * seen


def _medians(changes: Floats) -> Floats:
    known = (own[~np.isnan(own)] for own in changes.T)
    return np.array([np.median(own) if own.size else np.nan for own in known])


def _side_by_side(lines: list[tuple[str, Floats]], count: int) -> Grid:
    """Return x and y of each line under its name. A chart needs every range full of numbers."""
    columns: list[list[Cell]] = []
    for name, points in [*lines, *[(" ", np.zeros((1, 2)))] * count][:count]:
        x, y = points[np.linspace(0, len(points) - 1, POINTS).round().astype(int)].T.tolist()
        columns += [[name, *x], ["", *y]]
    return [list(row) for row in zip(*columns, strict=True)]
