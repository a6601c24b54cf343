"""Tables of known mechanisms, and of conditions: a mission profile, or the cells of a test."""

from dataclasses import dataclass

import numpy as np

from xlrel import KnownMechanism, Life, Lognormal, Stress, Weibull, XlrelError
from xlrel._estimation.families import DISTRIBUTIONS, family_and_scale
from xlrel._numerics.arrays import Floats
from xlrel._planning.mission import Condition
from xlrel_udfs._arguments import one_of, read_number
from xlrel_udfs._cells import Cell, CellError, Grid, as_text, wrong_value
from xlrel_udfs._life_arguments import read_life
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.stresses import StressRow, bind, stress_row
from xlrel_udfs._tables.table import Column, read_columns

_MECHANISM_COLUMNS = {
    "mechanism": "mechanism name mode",
    "distribution": "distribution",
    "life": "life t50 eta mttf",
    "shape": "shape sigma beta",
    "stress": "stress column",
    "law": "law",
    "level": "level reference",
    "coefficient": "coefficient ea exponent",
}


@dataclass(frozen=True)
class MechanismRows:
    name: str
    life: Life
    stresses: list[StressRow]


@dataclass(frozen=True)
class Conditions:
    """A row for each condition, with a column for each stress."""

    name: str
    columns: list[Column]

    @property
    def size(self) -> int:
        return len(self.columns[0].cells)

    def column(self, words: str) -> Column | None:
        """Return the column whose header starts with one of the words."""
        found = [
            column
            for column in self.columns
            if column.words[:1] and column.words[0] in words.split()
        ]
        return headers.the_only(found, words.split()[0]) if found else None

    def amounts(self, words: str, default: float | None = None) -> Floats:
        if (column := self.column(words)) is None:
            if default is None:
                raise wrong_value(f'{self.name} needs a column "{words.split()[0]}"')
            return np.full(self.size, default)
        if (amounts := column.numbers(default)).min() < 0:
            raise column.fault(int(amounts.argmin()), "it cannot be negative")
        return amounts

    def shares(self) -> list[float]:
        """Return the shares of time, which may be given as fractions, percentages or hours."""
        column = self.column("share shares fraction percent duty")
        if column is None and self.column("hours"):
            hours = self.amounts("hours")
            return (hours / (hours.sum() or 1)).tolist()
        shares = self.amounts("share shares fraction percent duty")
        if column and column.mentions({"%", "pct", "percent"}) and shares.sum() > 2:
            shares = shares / 100
        if abs(shares.sum() - 1) > 1e-6:
            rows = self.columns[0].rows
            raise CellError(
                "#NUM!",
                f"the shares in rows {rows[0]} to {rows[-1]} of {self.name} add up to "
                f"{shares.sum() * 100:.8g}%, not 100%",
            )
        return shares.tolist()

    def labels(self) -> list[str]:
        column = self.column("condition cell name label phase")
        cells = column.cells if column else [None] * self.size
        return [as_text(cell) or str(number) for number, cell in enumerate(cells, 1)]

    def levels(self, rows: list[StressRow]) -> tuple[tuple[Stress, ...], list[Condition]]:
        stresses, levels, _ = bind(rows, self.columns, self.name)
        return stresses, [
            {name: float(v[i]) for name, v in levels.items()} for i in range(self.size)
        ]

    def under(
        self, mechanisms: list[MechanismRows]
    ) -> tuple[list[KnownMechanism], list[Condition]]:
        """Return the mechanisms with their stresses tied to these columns, and the conditions."""
        stresses, conditions = self.levels(
            [row for mechanism in mechanisms for row in mechanism.stresses]
        )
        remaining = iter(stresses)
        return [
            KnownMechanism(m.name, m.life, tuple(next(remaining) for _ in m.stresses))
            for m in mechanisms
        ], conditions


def read_conditions(name: str, grid: Grid) -> Conditions:
    return Conditions(name, read_columns(name, grid))


def read_mechanisms(name: str, grid: Grid) -> list[MechanismRows]:
    """Read a row per mechanism, and a further row without a name for each further stress."""
    table = read_conditions(name, grid)
    found = {role: table.column(words) for role, words in _MECHANISM_COLUMNS.items()}
    if strangers := [
        c for c in table.columns if c not in found.values() and not headers.is_remark(c)
    ]:
        raise wrong_value(
            f'{name} has a column "{strangers[0].header}", which is none of: {", ".join(found)}'
        )
    mechanisms: dict[str, MechanismRows] = {}
    label = ""
    for index, number in enumerate(table.columns[0].rows):
        row = {
            role: None if column is None else column.cells[index] for role, column in found.items()
        }
        place = f"row {number} of {name}"
        label = as_text(row["mechanism"]).strip() or label
        if not label or (
            label in mechanisms and row["life"] is not None and row["mechanism"] is None
        ):
            raise wrong_value(f"{place} needs the name of its mechanism")
        if label not in mechanisms:
            mechanisms[label] = MechanismRows(label, _life(place, row), [])
        elif row["life"] is not None and _life(place, row) != mechanisms[label].life:
            raise wrong_value(f"{place} gives {label} a second life")
        stress = [row[role] for role in ("stress", "law", "level", "coefficient")]
        if stress != [None] * 4:
            mechanisms[label].stresses.append(stress_row(place, stress))
            if row["coefficient"] is None:
                raise wrong_value(f"{place} needs the coefficient of its law")
    return list(mechanisms.values())


def _life(place: str, row: dict[str, Cell]) -> Life:
    if isinstance(row["life"], str) and row["distribution"] is None:
        return read_life(f"the life in {place}", row["life"])
    distribution = str(
        one_of(*DISTRIBUTIONS).read(f"the distribution in {place}", row["distribution"])
    )
    time = read_number(f"the life in {place}", row["life"])
    no_shape = distribution == "exponential" and row["shape"] is None
    shape = 1.0 if no_shape else read_number(f"the shape in {place}", row["shape"])
    try:
        family_and_scale(distribution, shape)
        return (Lognormal if distribution == "lognormal" else Weibull)(time, shape)
    except XlrelError as error:
        raise CellError("#NUM!", f"in {place}, {error}") from None
