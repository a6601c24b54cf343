"""Readings that were taken at a wandering temperature, brought to a reference."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlrel._for_cells import Floats
from xlrel_udfs._arguments import read_temperature
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._numerals import number_in
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.account import Account, named
from xlrel_udfs._tables.ageing.layouts import Long
from xlrel_udfs._tables.ageing.quantities import measure_of, of_its_kind
from xlrel_udfs._tables.sweeps.labels import is_of_the_reading
from xlrel_udfs._tables.sweeps.parameters import THRESHOLD
from xlrel_udfs._tables.table import Column

COLUMN, COEFFICIENT, REFERENCE = ROLES = (
    "reading temperature",
    "temperature coefficient",
    "reference temperature",
)
# K. At the 1% to 2% per K of a threshold, less than this is lost in a tester's noise.
_NEGLIGIBLE = 0.3
_TYPED = re.compile(
    r"(?:(.+?)(?::? +|:))?([-+]?[\d.]+(?:e[-+]?\d+)?) ?(%?)(?: ?(?:/|per ) ?°?[KC])?"
)


def at_one_temperature(
    account: Account, long: Long, rows: Mapping[str, Sequence[int]], controls: set[str]
) -> list[Column]:
    """Return the parameters as they would have read at the reference."""
    typed = account.settings(COEFFICIENT)
    column = _temperature_column(account, long, rows, bool(typed))
    parameters = [own for own in long.parameters if own is not column]
    if column is None:
        return parameters
    degrees = np.array(column.temperatures(), float)
    apart = np.zeros(len(degrees))
    for own in map(list, rows.values()):
        known = degrees[own][~np.isnan(degrees[own])]
        apart[own] = np.nan_to_num(degrees[own] - (np.median(known) if known.size else 0))
    reference = "each unit's usual temperature"
    if given := account.settings(REFERENCE):
        level = read_temperature(REFERENCE, given[0])
        apart, reference = np.nan_to_num(degrees - level), f"{level:g} C"
    elif not typed and np.ptp(apart) < _NEGLIGIBLE:
        return parameters
    slopes = dict(_typed(text, parameters) for text in typed)
    fitted = {
        own: found
        for own in parameters
        if own not in slopes
        and (found := _of_the_controls(own, long.time, apart, [rows[u] for u in sorted(controls)]))
    }
    if not (slopes or fitted):
        finding = (
            f'"{column.header}" wanders by {np.ptp(apart):.2g} K, and no controls show its effect'
        )
        account.doubt(finding, f"{COEFFICIENT}=1%/K or the like")
        return parameters
    said = [
        f'"{own.header}" by {slope * (100 if is_share else 1):+.3g}{"%" * is_share} per K'
        + " as the controls show" * (own in fitted)
        for own, (slope, is_share) in (slopes | fitted).items()
    ]
    account.remarks.append(f"Corrected to {reference}: {', '.join(said)}.")
    return [_corrected(own, apart, *(slopes | fitted).get(own, (0.0, False))) for own in parameters]


def _temperature_column(
    account: Account, long: Long, rows: Mapping[str, Sequence[int]], is_needed: bool
) -> Column | None:
    """A table's only temperature is the oven's too, and so stays among its conditions."""
    every = [*account.columns, *long.parameters]
    found = account.chosen(COLUMN) or list(filter(is_of_the_reading, every))
    ovens = [own for own in account.columns if headers.is_temperature(own) and own not in found]
    if not found and is_needed and len(ovens) != 1:
        raise wrong_value(f"a {COEFFICIENT} needs a column: in columns, choose {COLUMN}=HEADER")
    if not found:
        return ovens[0] if is_needed else None
    column = headers.the_only(found, COLUMN)
    if ovens or account.chosen(COLUMN) or not column.is_steady(list(map(list, rows.values()))):
        return account.use(COLUMN, column)
    return None


def _typed(text: str, parameters: list[Column]) -> tuple[Column, tuple[float, bool]]:
    match = _TYPED.fullmatch(text.strip())
    if not match or (number := number_in(match[2])) is None:
        raise wrong_value(
            f'a {COEFFICIENT} is like "1.5%/K", "0.02" or "power: -0.4%/K", not "{text}"'
        )
    name = match[1] or next((own.header for own in parameters if own.header == THRESHOLD), "")
    found = named(parameters, name) or of_its_kind(parameters, name) if name else parameters
    if len(found) != 1:
        raise wrong_value(
            f'the {COEFFICIENT} "{text}" must start with one reading, as in '
            f'"{parameters[0].header}: 1%/K"'
        )
    return found[0], (number / (100 if match[3] else 1), bool(match[3]))


def _of_the_controls(
    reading: Column, time: Column, apart: Floats, controls: list[Sequence[int]]
) -> tuple[float, bool] | None:
    """Regress on temperature and on time, so that a tester's creep is not taken for warmth."""
    values, times = _numbers(reading), _numbers(time)
    units = [
        kept for own in controls if (kept := [i for i in own if np.isfinite(values[i] + times[i])])
    ]
    if sum(map(len, units)) - len(units) < 4:
        return None
    is_share = bool(np.nanmin(values) > 0) and "dB" not in measure_of(reading.header)
    table = np.column_stack([apart, times, np.log(values) if is_share else values])
    warmth, age, change = np.vstack([table[own] - table[own].mean(axis=0) for own in units]).T
    unlike_age = warmth - age * (age @ warmth) / (age @ age)
    # Where the two go together, the controls take out both alike.
    own = unlike_age if np.ptp(unlike_age) >= _NEGLIGIBLE else warmth
    return (float(own @ change / (own @ warmth)), is_share) if np.ptp(own) >= _NEGLIGIBLE else None


def _numbers(column: Column) -> Floats:
    return np.array([cell if type(cell) is float else np.nan for cell in column.cells])


def _corrected(reading: Column, apart: Floats, slope: float, is_share: bool) -> Column:
    values = _numbers(reading)
    values = values * np.exp(-slope * apart) if is_share else values - slope * apart
    pairs = zip(reading.cells, values.tolist(), strict=True)
    return replace(reading, cells=tuple(new if type(old) is float else old for old, new in pairs))
