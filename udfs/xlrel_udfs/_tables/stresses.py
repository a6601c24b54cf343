"""The small table that names the stresses: column, law, level in use, coefficient and its sd."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlrel import Stress, XlrelError
from xlrel._for_cells import LAW_TABLE, LAWS, ZERO_CELSIUS, Floats
from xlrel_udfs._arguments import (
    BareTemperature,
    humidities_in_percent,
    one_of,
    read_number,
    read_temperature,
    refuse_likely_kelvin,
)
from xlrel_udfs._cells import Cell, CellError, Grid, as_text, wrong_value
from xlrel_udfs._tables import headers, heating
from xlrel_udfs._tables.heating import Heating
from xlrel_udfs._tables.levels import set_points
from xlrel_udfs._tables.table import Column, words_of
from xlrel_udfs._tables.units import is_unit

_LAW = one_of(*LAWS)
# No bond is as strong.
_MOST_EV = 10


@dataclass(frozen=True)
class StressRow:
    """`place` says where the row stands, for messages."""

    place: str
    column: str
    law: str
    use: Cell
    coefficient: float | None
    sd: float = 0.0
    heating: Heating | None = None

    @property
    def has_levels(self) -> bool:
        return not LAW_TABLE[self.law].parents

    def stress(self, name: str, use: float = 0.0) -> Stress:
        try:
            return Stress(name, self.law, use, self.coefficient, self.sd)
        except XlrelError as error:
            raise CellError("#NUM!", f"in {self.place}, {error}") from None


def filled_rows(name: str, grid: Grid, header_word: str) -> list[tuple[str, list[Cell]]]:
    """Return the place and the cells of each row, without blank rows and a header."""
    rows = [
        (f"row {number} of {name}", row)
        for number, row in enumerate(grid, 1)
        if row.count(None) < len(row)
    ]
    return rows[any(as_text(cell).strip().lower() == header_word for cell in rows[0][1]) :]


def read_stresses(name: str, grid: Grid) -> list[StressRow]:
    # A row without a column's name is switched off, so that a template can leave it prepared.
    filled = [(place, row) for place, row in filled_rows(name, grid, "law") if row[0] is not None]
    heats = [row for _, row in filled if as_text([*row, None][1]).strip().lower() == heating.LAW]
    rows = [stress_row(place, row) for place, row in filled if row not in heats]
    for heat, _, use, rth, sd, *_ in ([*row, None, None, None] for row in heats):
        if rth is not None:
            rows = heated(rows, Heating.read(rth, sd, heat, use))
    companions = [(row, law) for row in rows if (law := LAW_TABLE[row.law].companion)]
    return rows + [replace(row, law=law, coefficient=1.0, sd=0.0) for row, law in companions]


def heated(rows: Sequence[StressRow], heat: Heating) -> list[StressRow]:
    """Return the stresses with their temperature at the junction."""
    temperatures = {row.column for row in rows if LAW_TABLE[row.law].is_temperature}
    if len(temperatures) != 1 or heating_of(rows):
        raise wrong_value("rth must be given once, and the stresses must hold one temperature")
    return [
        replace(row, heating=heat) if LAW_TABLE[row.law].is_temperature else row for row in rows
    ]


def heating_of(rows: Sequence[StressRow] | None) -> Heating | None:
    return next((row.heating for row in rows or () if row.heating), None)


def with_heating(rows: Sequence[StressRow], heat: Heating | None) -> list[StressRow]:
    return [replace(row, heating=heat) if row.heating else row for row in rows]


def stress_row(place: str, cells: Sequence[Cell]) -> StressRow:
    column, law, use, coefficient, sd, *rest = (*cells, None, None, None, None)
    word = "" if law is None else str(_LAW.read(f"the law in {place}", law))
    if (is_combined := bool(word and LAW_TABLE[word].parents)) and use not in (None, 0):
        raise wrong_value(f"the {word} in {place} has no level: leave that cell blank")
    if None in (column, law, is_combined or use) or any(cell is not None for cell in rest):
        raise wrong_value(
            f'{place} needs a column, a law and a level, like "temperature_C","arrhenius",55'
        )
    fixed = None if coefficient is None else read_number(f"the coefficient in {place}", coefficient)
    if LAW_TABLE[word].is_temperature and abs(fixed or 0) > _MOST_EV:
        raise wrong_value(f"the coefficient in {place} must be in eV, not {fixed:g}")
    spread = 0.0 if sd is None else read_number(f"the standard deviation in {place}", sd)
    return StressRow(place, as_text(column).strip(), word, use, fixed, spread)


def bind(
    rows: Sequence[StressRow],
    columns: list[Column],
    table: str = "data",
    units: Sequence[list[int]] = (),
) -> tuple[tuple[Stress, ...], dict[str, Floats], list[Column]]:
    """Return the stresses, each one's levels in the data, and the columns that those came from.

    `units` are the rows of each unit, where it has several.
    """
    stresses, used = {}, []
    levels: dict[str, Floats] = {}
    for row in (row for row in rows if row.has_levels):
        column = find_column(row, columns, table)
        use, values = _use_and_levels(row, column)
        if row.heating:
            others = [
                find_column(own, columns, table)
                for own in rows
                if own.has_levels and not own.heating
            ]
            drives = [set_points(own, own.numbers()) for own in others]
            heats, source = row.heating.on_test(column, columns, drives, units)
            values = values + row.heating.rth * heats
            use += row.heating.rth * row.heating.in_use(columns)
            used += [source] if source else []
        stresses[row] = row.stress(column.header, use)
        if values.min() <= (least := LAW_TABLE[row.law].least):
            raise column.fault(
                int(values.argmin()), f"the {row.law} law needs a level above {least:g}"
            )
        if not np.array_equal(levels.setdefault(column.header, values), values):
            raise wrong_value(
                f'in {row.place}, "{column.header}" is used both as a temperature and as a plain '
                "number"
            )
        used.append(column)
    return in_order(rows, stresses), levels, used


def in_order(rows: Sequence[StressRow], bound: Mapping[StressRow, Stress]) -> tuple[Stress, ...]:
    """Return a stress for each row. One without levels names others as their rows do."""
    names = {tuple(words_of(row.column)): stress.name for row, stress in bound.items()}
    names |= {tuple(words_of(name)): name for name in names.values()}

    def combined(row: StressRow) -> Stress:
        parts = [names.get(tuple(words_of(part)), "") for part in row.column.split("*")]
        if len(parts) != 2 or not all(parts) or parts[0] == parts[1]:
            raise wrong_value(
                f'{row.place} must name the columns of two other rows, like "temp_C*current_mA"'
            )
        return row.stress("*".join(parts))

    return tuple(bound.get(row) or combined(row) for row in rows)


def columns_called(row: StressRow, columns: list[Column]) -> list[Column]:
    """Find a column by its whole header, with or without its unit, or else by its first words."""
    if not row.has_levels:
        return []
    wanted = words_of(row.column)
    found = [column for column in columns if column.words[: len(wanted)] == wanted]
    whole = [column for column in found if column.words == wanted]
    with_unit = [
        column
        for column in found
        if all(word == "in" or is_unit(word) for word in column.words[len(wanted) :])
    ]
    but_for_case = [column for column in columns if column.header.lower() == row.column.lower()]
    found = whole or with_unit or found or but_for_case
    if not found and wanted in (["temperature"], ["temp"]):
        found = list(filter(headers.is_temperature, columns))
    return found


def find_column(row: StressRow, columns: list[Column], table: str) -> Column:
    if len(found := columns_called(row, columns)) != 1:
        listed = ", ".join(f'"{column.header}"' for column in columns) or "none"
        raise wrong_value(
            f'{row.place} names the stress "{row.column}", but the columns of {table} that could '
            f"hold it are: {listed}"
        )
    return found[0]


def _use_and_levels(row: StressRow, column: Column) -> tuple[float, Floats]:
    name = f"the level in {row.place}"
    if LAW_TABLE[row.law].is_temperature:
        return _temperatures(name, row.use, column)
    if not column.mentions({"humidity", "rh"}):
        return read_number(name, row.use), column.numbers()
    percents = humidities_in_percent(column.numbers().tolist())
    return read_number(name, humidities_in_percent([row.use])[0]), np.array(percents)


def _temperatures(name: str, use: Cell, column: Column) -> tuple[float, Floats]:
    """A bare level beside a column in another unit could be in either, unless its size tells."""
    degrees = read_temperature(name, use)
    if isinstance(degrees, BareTemperature) and column.temperature_unit in ("k", "f"):
        if column.temperature_unit == "f" or 200 <= degrees < ZERO_CELSIUS:
            raise wrong_value(
                f'{name} needs its unit, as "{degrees:g} C" or "{degrees:g} '
                f'{column.temperature_unit.upper()}"'
            )
        degrees = read_temperature(name, use, "k" if degrees >= ZERO_CELSIUS else "c")
    refuse_likely_kelvin({name: degrees})
    found = column.temperatures()
    if None in found:
        raise column.fault(found.index(None), "every row needs its temperature")
    return float(degrees), np.array(found)
