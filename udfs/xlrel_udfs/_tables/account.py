"""The account of one reading of a table: which column was taken as what, and what is left."""

import re
import textwrap
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from xlrel._for_cells import listed, stored_note, warning
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Cell, Grid, as_text, wrong_value
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.choices import NOT_READ, Choice, split_off_choices
from xlrel_udfs._tables.leftovers import is_harmless
from xlrel_udfs._tables.table import Column, read_columns, words_of
from xlrel_udfs._tables.time_units import common_unit, hours_per, is_known, may_be_days, unit_in

RECORD = "as read"
"""The last column of a table in plain form. It keeps what its reading assumed and doubted."""

_CODES = ("survivor", "dead", "working", "control", "temperature coefficient")
_SETTINGS = ("time unit", "current unit", "power unit", "voltage unit", "reference temperature")
_REPEATABLE = ("ignore", "reading", "unit", "end date")
# SCPI instruments send 9.9E+37 for an overload, and 9.91E+37 for no number.
_OVERLOAD = 9.8e37
_ON_A_PLAIN_FORM = ("count", "entry", "mode", "lot", "reading", "time unit", "ignore")
_FIRST = ("unit: ", "time: ", "lower: ", "upper: ")
_USED, _UNUSED, _UNIT = "Used: ", "Not used: ", "Time unit: "


@dataclass(frozen=True)
class Reading:
    """`others` may be stresses or groups. `harmless` names the columns that cannot matter."""

    used: tuple[str, ...]
    others: Sequence[Column]
    harmless: tuple[str, ...]
    remarks: tuple[str, ...]
    time_unit: str

    def columns_row(self, stresses: Collection[str]) -> str:
        named = [f"stress: {', '.join(dict.fromkeys(stresses))}"] if stresses else []
        left = dict.fromkeys([*(column.header for column in self.others), *self.harmless])
        unused = listed(header for header in left if header not in stresses)
        return "; ".join(filter(None, [*self.used, *named, unused and f"not used: {unused}"]))

    def with_groups(self, column: Column) -> "Reading":
        others = [other for other in self.others if other is not column]
        harmless = tuple(own for own in self.harmless if own != column.header)
        used = *self.used, f"group: {column.header}"
        return replace(self, others=others, used=used, harmless=harmless)

    def plain_form(self, columns: Sequence[Sequence[Cell]]) -> Grid:
        """Return the columns, each under its title, and beside them the record of this reading."""
        record = [
            _USED + "; ".join(self.used),
            *[_UNIT + self.time_unit] * bool(self.time_unit),
            *[_UNUSED + "; ".join(self.harmless)] * bool(self.harmless),
            *self.remarks,
        ]
        short = (textwrap.shorten(line, LONGEST_ARRAY_TEXT, placeholder=" ...") for line in record)
        rows = zip_longest(*columns, [RECORD, *short])
        return [["" if cell is None else cell for cell in row] for row in rows]


class Account:
    """`columns` are those that have no role yet. One that the user chose is never guessed at."""

    def __init__(
        self,
        name: str,
        grid: Grid,
        choices: Sequence[Choice],
        roles: Sequence[str],
        read: Callable[[str, Grid], list[Column]] = read_columns,
    ) -> None:
        grid, carried = split_off_choices(grid)
        if all(cell is None for row in grid for cell in row):
            raise wrong_value(f"{name} holds no table")
        self.name, self.columns = name, read(name, grid)
        self.used: list[str] = []
        self.remarks: list[str] = []
        self.ignored_units: list[str] = []
        self._harmless: list[str] = []
        self._chosen: dict[str, list[Column]] = {}
        self._settings: dict[str, list[str]] = {}
        self._time_unit = ""
        self.is_plain = len(self.columns) > 1 and self.columns[-1].header == RECORD
        if self.is_plain:
            self._take_over_record()
        self.columns = list(map(self._without_overloads, self.columns))
        every = list(self.columns)
        for choice in dict.fromkeys([*carried, *choices]):
            self._follow(choice, every, roles)

    def chosen(self, role: str) -> list[Column]:
        return self._chosen.get(role, [])

    def choose(self, role: str, columns: list[Column]) -> None:
        """Hold columns in a role, where they keep the same rows as the others."""
        self._chosen[role] = columns

    def every_column(self) -> list[Column]:
        return [*self.columns, *(column for own in self._chosen.values() for column in own)]

    def settings(self, role: str) -> list[str]:
        return self._settings.get(role, [])

    def take(
        self, role: str, fits: Callable[[Column], bool] = lambda _: False, meaning: str = ""
    ) -> Column | None:
        """Return the column that was chosen for a role, is called by it, or else alone fits it."""
        found = self.chosen(role) or list(filter(None, [headers.called(self.columns, role)]))
        if not (found := found or list(filter(fits, self.columns))):
            return None
        return self.use(meaning or role, headers.the_only(found, role))

    def use(self, role: str, column: Column) -> Column:
        if column in self.columns:
            self.columns.remove(column)
        self.say(f"{role}: {column.header}")
        return column

    def say(self, entry: str) -> None:
        if not self.is_plain:
            self.used.append(entry)

    def explain(self, codes: str) -> None:
        """Say how the codes of the column that was used last were read."""
        if not self.is_plain:
            self.used[-1] += f" ({codes})"

    def doubt(self, finding: str, remedy: str) -> None:
        self.remarks.append(doubt(finding, remedy))

    def drop(self, columns: Collection[Column]) -> None:
        gone = set(columns)
        self.columns = [column for column in self.columns if column not in gone]

    def set_aside(self, *columns: Column) -> None:
        self.drop(columns)
        self._harmless += [column.header for column in columns]

    def keep_rows(self, indices: Sequence[int]) -> None:
        if not indices:
            raise wrong_value(f"{self.name} has no rows of data under its header")
        self.columns = [column.picked(indices) for column in self.columns]
        for own in self._chosen.values():
            own[:] = [column.picked(indices) for column in own]

    def time_unit(self, times: list[Column] | str) -> str:
        if chosen := self.settings("time unit"):
            if not is_known(unit := unit_in(chosen[0])):
                raise wrong_value(f'time unit must be like "h" or "1000 h", not "{chosen[0]}"')
            return unit
        if self.is_plain:
            return self._time_unit
        if isinstance(times, str):
            return times
        unit = common_unit(times)
        if hours_per(unit) == 1 and any(map(may_be_days, times)):
            finding = f'"{times[-1].header}" may be shown as [h]:mm, which holds days; if so'
            self.doubt(f"{finding} (and else time unit=h)", "time unit=days")
        return unit

    def close(
        self, time_unit: str, origins: Sequence[int] | None = None, used: Sequence[Column] = ()
    ) -> Reading:
        """`origins` give the row of the table that each row of the result came from."""
        for role, columns in self._chosen.items():
            entries = " ".join([*self.used, *(column.header for column in used)])
            if not self.is_plain and (left := [c for c in columns if c.header not in entries]):
                raise wrong_value(
                    f"columns has {role}={left[0].header}, which does not go with the other roles"
                )
        harmless = [column.header for column in self.columns if is_harmless(column)]
        others = [c if origins is None else c.picked(origins) for c in self.columns]
        names = tuple(dict.fromkeys([*self._harmless, *harmless]))
        used_first = sorted(self.used, key=lambda entry: not entry.startswith(_FIRST))
        return Reading(tuple(used_first), others, names, tuple(self.remarks), time_unit)

    def _without_overloads(self, column: Column) -> Column:
        if not any(abs(end) >= _OVERLOAD for end in column.span):
            return column
        codes = {cell for cell in column.values if type(cell) is float and abs(cell) >= _OVERLOAD}
        rows = listed(
            str(n) for n, cell in zip(column.rows, column.cells, strict=True) if cell in codes
        )
        self.remarks.append(f'Taken as missing: an overload code in "{column.header}", row {rows}.')
        return replace(column, cells=tuple("overload" if c in codes else c for c in column.cells))

    def _take_over_record(self) -> None:
        for line in map(as_text, filter(None, self.columns.pop().cells)):
            if line.startswith(_USED):
                self.used = [line.removeprefix(_USED)]
            elif line.startswith(_UNUSED):
                self._harmless = line.removeprefix(_UNUSED).split("; ")
            elif line.startswith(_UNIT):
                self._time_unit = line.removeprefix(_UNIT)
            else:
                choice = re.search(r", choose (.*) in columns\.$", line)
                self.remarks.append(stored_note(line, choice[1] if choice else ""))
        rows = zip(*(column.cells for column in self.columns), strict=True)
        self.keep_rows([i for i, row in enumerate(rows) if row.count(None) < len(row)])

    def _follow(self, choice: Choice, every: list[Column], roles: Sequence[str]) -> None:
        role, value = choice.role, choice.value
        if role == NOT_READ:
            self.remarks.append(
                warning(f"not read: {value}. Mend it and import again, or delete this row of data.")
            )
            return
        if role not in roles:
            raise wrong_value(f'"{role}" is no role for this table; they are: {", ".join(roles)}')
        if self.is_plain and role not in _ON_A_PLAIN_FORM:
            raise wrong_value(
                f"{self.name} has been read already: choose {role}={value} in the READ_LIVES or "
                "READ_AGEING that reads the original table"
            )
        self.remarks = [
            own for own in self.remarks if getattr(own, "settled_by", "") != f"{role}={value}"
        ]
        is_code = role in _CODES or (role == "removed" and "dead" in roles)
        repeats = role in self._chosen or role in self._settings
        if repeats and not (is_code or role in _REPEATABLE):
            raise wrong_value(f"columns has the role {role} twice")
        if is_code or role in _SETTINGS:
            self._settings.setdefault(role, []).append(value)
            return
        found = named(every, value)
        if not found and role == "ignore" and "unit" in roles:
            self.ignored_units.append(value)
            return
        if not found or (len(found) > 1 and role != "ignore"):
            titles = listed(f'"{column.header}"' for column in every)
            raise wrong_value(f"{role}={value} must name one column of {self.name}: {titles}")
        for column in found:
            if column not in self.columns:
                raise wrong_value(f'columns gives "{column.header}" two roles')
            if role == "ignore":
                self.set_aside(column)
            else:
                self.columns.remove(column)
                self._chosen.setdefault(role, []).append(column)


def named(columns: Sequence[Column], header: str) -> list[Column]:
    """Return the columns with that header; its case, its signs and its unit may be left out."""
    words = words_of(header)
    return (
        [column for column in columns if column.header == header]
        or [column for column in columns if words and column.words == words]
        or [column for column in columns if words and column.words[: len(words)] == words]
    )


def doubt(finding: str, remedy: str) -> str:
    """Return a warning whose one remedy is a choice."""
    return warning(f"{finding}, choose {remedy} in columns.", remedy)
