"""Self-heating: the junction is at ambient + Rth x heat, on test and in use."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrel._for_cells import Floats
from xlrel_udfs._arguments import read_number
from xlrel_udfs._cells import Cell, as_text, shown, wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables.account import named
from xlrel_udfs._tables.levels import set_points
from xlrel_udfs._tables.table import Column, words_of

LAW, USUAL_COLUMN = "self-heating", "heat"

_WATTS = re.compile(r"\s*([\d.]+(?:e[-+]?\d+)?)\s*(mW|W|mA)?\s*", re.IGNORECASE)
_BY_OVEN = re.compile(r"\s*([\d.]+)\s*°?C?\s*[:=](.*)")
_OF_HEAT = {"heat", "dissipation", "dissipated", "pdiss"}
# K. More is heat in mW that was taken for W.
_MOST_RISE = 300
# The lasers of one cell differ in heat by a few percent, and cells at other currents by more.
_OTHER_CELL = 0.08


def is_junction(header: str) -> bool:
    words = words_of(header)
    return bool({"junction", "tj", "tjunction", "junc"} & {*words, "".join(words[:2])})


def heat_column(columns: Sequence[Column], name: str = USUAL_COLUMN) -> Column | None:
    """A reading such as "heat at 8 mA" is that of another drive."""
    own = [column for column in columns if "at" not in column.words]
    found = named(own, name) if name != USUAL_COLUMN else [c for c in own if c.mentions(_OF_HEAT)]
    if len(found) > 1:
        raise wrong_value(
            f'"{found[0].header}" and "{found[1].header}" could each be the heat', "heat"
        )
    return found[0] if found else None


@dataclass(frozen=True)
class Heating:
    """`heat` is a header, one heat, or heats by oven. `use` is a heat, or a current of sweeps.

    A mission that is `at_the_junction` is not heated again.
    """

    rth: float
    sd: float
    heat: Cell
    use: Cell
    at_the_junction: bool = False

    @classmethod
    def read(cls, rth: Cell, sd: Cell, heat: Cell, use: Cell) -> "Heating":
        numbers = read_number("rth", rth), read_number("rth_sd", sd or 0.0)
        for name, number in zip(("rth", "rth_sd"), numbers, strict=True):
            if number < 0:
                raise wrong_value(f"{name} cannot be negative")
        return cls(*numbers, USUAL_COLUMN if heat is None else heat, use)

    def moved(self, sds: float) -> "Heating":
        return replace(self, rth=max(self.rth + sds * self.sd, 0.0), sd=0.0)

    def in_use(self, columns: Sequence[Column]) -> float:
        """Return the heat in use, in W."""
        if self.at_the_junction:
            return 0.0
        if self.use is None:
            raise wrong_value("use_heat is needed beside rth: the heat of a laser in use, in W")
        if not (match := _WATTS.fullmatch(as_text(self.use))) or (match[2] or "").lower() != "ma":
            return self._watts("use_heat", self.use)
        if not (found := named(columns, f"heat at {float(match[1]):g} mA")) or not found[0].values:
            raise wrong_value(
                f"use_heat is {shown(self.use)}, but data has no sweeps with voltages that reach "
                "it: import them again with this input, or type the heat in W"
            )
        return float(np.nanmedian(self.of_rows(found[0])))

    def on_test(
        self,
        oven: Column,
        columns: Sequence[Column],
        others: Sequence[Floats],
        units: Sequence[list[int]],
    ) -> tuple[Floats, Column | None]:
        """Return each row's heat in W, and its column. `others` are other stresses' levels."""
        ambient = np.array(oven.temperatures(), float)
        if is_junction(oven.header):
            return np.zeros(len(ambient)), heat_column(columns)
        if not isinstance(self.heat, str) or self.heat.strip()[:1].isdigit():
            return self._typed(ambient), None
        if (column := heat_column(columns, self.heat)) is None:
            raise wrong_value(
                f'with rth, {oven.table} needs a column of heat such as "heat_mW", or sweeps with '
                'their stress current; or type the heat, as "20 mW" or "70 C: 20 mW; 85 C: 25 mW"',
                "heat",
            )
        cells = zip(set_points(oven, ambient), *others, strict=True)
        return _by_cell(column, self.of_rows(column), list(cells), units), column

    def of_rows(self, column: Column) -> Floats:
        said = unicodedata.normalize("NFKC", f"{column.header} {column.unit_in_cells}").lower()
        prefix = re.search(r"(?<![a-z])([mu\u03bc]|milli) ?w", said)
        heats = column.numbers(np.nan) / (1 if not prefix else 1e3 if "m" in prefix[1] else 1e6)
        for index in np.flatnonzero((heats < 0) | (heats * self.rth > _MOST_RISE))[:1]:
            raise column.fault(int(index), self._implausible(heats[index]))
        return heats

    def _typed(self, ambient: Floats) -> Floats:
        parts = [_BY_OVEN.fullmatch(part) for part in as_text(self.heat).strip("; ").split(";")]
        if not all(parts):
            return np.full(len(ambient), self._watts("heat", self.heat))
        ovens, heats = np.array([(float(p[1]), self._watts("heat", p[2])) for p in parts if p]).T
        apart = np.abs(ambient[:, None] - ovens)
        if apart.min(axis=1).max() > 3:
            raise wrong_value(f"heat has no entry for {ambient[apart.min(axis=1).argmax()]:g} C")
        return heats[apart.argmin(axis=1)]

    def _watts(self, name: str, cell: Cell) -> float:
        match = _WATTS.fullmatch(as_text(cell))
        if not match or (number := number_in(match[1])) is None or match[2] == "mA":
            raise wrong_value(f'{name} must be in W, or a text like "15 mW", not {shown(cell)}')
        watts = number / (1000 if (match[2] or "").lower() == "mw" else 1)
        if watts * self.rth > _MOST_RISE:
            raise wrong_value(f"{name} is {shown(cell)}: {self._implausible(watts)}")
        return watts

    def _implausible(self, watts: float) -> str:
        return f"that would heat the junction by {watts * self.rth:,.0f} K; if it is in mW, say so"


def _by_cell(
    column: Column, heats: Floats, cells: list[tuple[float, ...]], units: Sequence[list[int]]
) -> Floats:
    """Give all lasers of a cell their mean heat: they will differ as much in use."""
    members: dict[tuple[float, ...], list[list[int]]] = defaultdict(list)
    for unit in units or [[row] for row in range(len(heats))]:
        for cell in dict.fromkeys(cells[row] for row in unit):
            members[cell].append([row for row in unit if cells[row] == cell])
    found = np.zeros(len(heats))
    for rows in members.values():
        known = [heats[own][~np.isnan(heats[own])] for own in rows]
        each = np.array([np.median(own) if own.size else np.nan for own in known])
        levels = np.sort(each[~np.isnan(each)])
        groups = np.split(levels, 1 + np.flatnonzero(np.diff(levels) > _OTHER_CELL * levels[1:]))
        if np.isnan(each).any() and (len(groups) > 1 or not levels.size):
            raise column.fault(rows[int(np.isnan(each).argmax())][0], "every laser needs its heat")
        for own, heat in zip(rows, each, strict=True):
            found[own] = next(group for group in groups if not heat > group[-1]).mean()
    return found
