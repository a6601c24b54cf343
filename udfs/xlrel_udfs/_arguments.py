"""The kinds of argument that a sheet function can take, and how each is read from cells."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from xlrel._for_cells import ZERO_CELSIUS
from xlrel_udfs._cells import Cell, Grid, as_text, shown, wrong_value
from xlrel_udfs._numerals import number_in


@dataclass(frozen=True)
class Single:
    """A single-value argument. Given a range, the function runs once for each cell.

    `read` takes the argument's name and a cell that is neither blank nor an error, unless the
    kind `takes_anything`. `prepare` sees the whole range first.
    """

    read: Callable[[str, Cell], object]
    prepare: Callable[[Grid], Grid] = lambda grid: grid
    takes_anything: bool = False


@dataclass(frozen=True)
class Whole:
    """An argument that is a range as a whole, such as a table. It may take #N/A `as_gaps`."""

    read: Callable[[str, Grid], object]
    as_gaps: bool = False


Kind = Single | Whole


class BareTemperature(float):
    """A temperature that came without a unit, and is taken as Celsius."""


_TO_CELSIUS: dict[str, Callable[[float], float]] = {
    "c": lambda degrees: degrees,
    "k": lambda degrees: degrees - ZERO_CELSIUS,
    "f": lambda degrees: (degrees - 32) / 1.8,
}
_TEMPERATURE_UNIT = re.compile(
    r"(?:°|o|deg(?:rees?)?\.?)? ?(c(?:elsius)?|k(?:elvin)?|f(?:ahrenheit)?)$", re.IGNORECASE
)
_WARM, _LOOKS_LIKE_KELVIN, _HOTTEST_OVEN = 240, 273, 350
_AT_REST = re.compile("_use$|_ref$|^ambient$")


def read_number(name: str, cell: Cell) -> float:
    number = number_in(cell) if isinstance(cell, str) else cell
    if not isinstance(number, float):
        raise wrong_value(f"{name} must be a number, not {shown(cell)}")
    return number


def read_temperature(name: str, cell: Cell, unit: str | None = None) -> float:
    """Return degrees Celsius. `unit`, from a column's header, serves where the cell names none."""
    degrees = cell
    if isinstance(cell, str):
        text = unicodedata.normalize("NFKC", cell).strip()
        if named := _TEMPERATURE_UNIT.search(text):
            text, unit = text[: named.start()], named[1]
        degrees = None if "%" in text else number_in(text)
    if not isinstance(degrees, float):
        raise wrong_value(
            f'{name} must be a temperature in C, or a text like "358.15 K" or "185 F", '
            f"not {shown(cell)}"
        )
    return _TO_CELSIUS[unit[0].lower()](degrees) if unit else BareTemperature(degrees)


def temperature_unit(word: str) -> str | None:
    """Return "c", "k" or "f" if the word names a unit of temperature."""
    named = _TEMPERATURE_UNIT.fullmatch(word)
    return named[1][0].lower() if named else None


def refuse_likely_kelvin(
    values: Mapping[str, object], are_said_to_be_celsius: bool = False
) -> None:
    """Ask for the unit of temperatures without one that could well be in kelvin.

    Beside cooler ones, a round number up to 350 is a hot cell, unless it is the level in use.
    """
    bare = {name: value for name, value in values.items() if isinstance(value, BareTemperature)}
    hot = {name: value for name, value in bare.items() if value >= _LOOKS_LIKE_KELVIN}
    if are_said_to_be_celsius or len(hot) < len(bare):
        leads_up = any(_WARM < value < _LOOKS_LIKE_KELVIN for value in bare.values())
        suspect = {
            name: value
            for name, value in hot.items()
            if _is_round_in_celsius(value)
            or not (
                are_said_to_be_celsius or (value <= _HOTTEST_OVEN and not _AT_REST.search(name))
            )
        }
        hot = {} if leads_up or (are_said_to_be_celsius and suspect != hot) else suspect
    for name, degrees in hot.items():
        raise wrong_value(
            f"{name} is {degrees:g}, which may be kelvin or Celsius: "
            f'give the unit, as "{degrees:g} K" or "{degrees:g} C"'
        )


def _is_round_in_celsius(kelvin: float) -> bool:
    return round(kelvin % 1, 6) == 0.15 or round((kelvin - 273) % 5, 6) in (0, 0.2)


def humidities_in_percent(cells: list[Cell]) -> list[Cell]:
    """Judge once whether a column holds 85 or 85%, and return it in percent."""
    numbers = [number_in(cell) if isinstance(cell, str) else cell for cell in cells]
    marked = [isinstance(cell, str) and "%" in cell for cell in cells]
    in_percent = any(
        isinstance(number, float) and 1 < number <= 100 and not has_sign
        for number, has_sign in zip(numbers, marked, strict=True)
    )
    return [
        number * (100 if has_sign or (not in_percent and number <= 1) else 1)
        if isinstance(number, float)
        else cell
        for cell, number, has_sign in zip(cells, numbers, marked, strict=True)
    ]


def _prepare_humidities(grid: Grid) -> Grid:
    if len(grid) == 1:
        return [humidities_in_percent(grid[0])]
    columns = [humidities_in_percent(list(column)) for column in zip(*grid, strict=True)]
    return [list(row) for row in zip(*columns, strict=True)]


def _read_flag(name: str, cell: Cell) -> bool:
    flags = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
    if (flag := flags.get(as_text(cell).strip().lower())) is None:
        raise wrong_value(f"{name} must be TRUE or FALSE, not {shown(cell)}")
    return flag


def one_of(*words: str) -> Single:
    """Return the kind of an argument that is one of these words, in any letter case."""
    by_key = {word.lower(): word for word in words}

    def read(name: str, cell: Cell) -> str:
        if (word := by_key.get(as_text(cell).strip().lower())) is None:
            listed = ", ".join(f'"{word}"' for word in words)
            raise wrong_value(f"{name} must be one of {listed}, not {shown(cell)}")
        return word

    return Single(read)


NUMBER = Single(read_number)
TEMPERATURE = Single(read_temperature)
HUMIDITY = Single(read_number, _prepare_humidities)
FLAG = Single(_read_flag)
TEXT = Single(lambda _, cell: as_text(cell).strip())
ANYTHING = Single(lambda _, cell: cell, takes_anything=True)
RANGE = Whole(lambda _, grid: grid)
READINGS = Whole(lambda _, grid: grid, as_gaps=True)
