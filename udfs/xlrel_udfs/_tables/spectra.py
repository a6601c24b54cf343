"""The wavelengths of lasers at several temperatures and drives."""

from typing import NamedTuple

import numpy as np

from xlrel._for_cells import Floats, warning
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.quantities import kind_of
from xlrel_udfs._tables.heating import Heating, heat_column, is_junction
from xlrel_udfs._tables.sweeps.signals import (
    CURRENT,
    POWER,
    SIGNALS,
    VOLTAGE,
    in_usual_units,
    signal_in,
)
from xlrel_udfs._tables.table import Column

_ROLES = ("temperature", "wavelength", "heat", *SIGNALS, "unit", "ignore")


class Spectra(NamedTuple):
    """In C, W and the wavelength's own unit."""

    ambient: Floats
    heat: Floats
    wavelength: Floats
    units: list[str] | None
    roles: str
    notes: list[str]


def read_spectra(name: str, grid: Grid) -> Spectra:
    account = Account(name, grid, (), _ROLES)
    oven = account.take(
        "temperature", lambda c: headers.is_temperature(c) and not is_junction(c.header)
    )
    light = account.take("wavelength", _is_wavelength)
    if not oven or not light:
        raise wrong_value(f'{name} needs the columns "temperature" (the ambient) and "wavelength"')
    if None in (ambient := oven.temperatures()):
        raise oven.fault(ambient.index(None), "every row needs its temperature")
    unit, given = account.take("unit", headers.names_units), heat_column(account.columns)
    if column := account.take("heat", lambda c: c is given):
        column.numbers()
        if "w" not in [*column.words, column.unit_in_cells.lower()[-1:]]:
            raise wrong_value(f'"{column.header}" of {name} needs its unit, as in "heat_mW"')
        heat = Heating(0.0, 0.0, None, None).of_rows(column)
    else:
        heat = _from_the_drive(account)
    reading = account.close("")
    notes = [
        warning(f'"{column.header}" is not used; if it names the lasers, call it "unit".')
        for column in reading.others
        if not unit
        and not leftovers.is_physical(column)
        and 1 < len(column.values) <= len(heat) / 2
    ]
    units = unit.labels() if unit else None
    return Spectra(np.array(ambient), heat, light.numbers(), units, reading.columns_row(()), notes)


def _is_wavelength(column: Column) -> bool:
    named = kind_of(column) == "wavelength" or column.mentions({"nm", "λ"})
    return named and not column.mentions({"smsr", "fwhm", "width", "linewidth"})


def _from_the_drive(account: Account) -> Floats:
    """Heat is I V - L."""
    values, measures = {}, {}
    signals = {column: signal_in(column.header) for column in account.every_column()}
    for kind in SIGNALS:
        fitting = [column for column, own in signals.items() if own and own.kind == kind]
        column = account.take(kind, fitting.__contains__)
        signal = column and signals[column]
        if not column or not signal or not (signal.measure or kind == VOLTAGE):
            raise wrong_value(
                f'{account.name} needs a column "heat_mW", or else "current_mA", "voltage_V" and '
                '"power_mW"'
            )
        values[kind], measures[kind] = column.numbers(), signal.measure
    found, _ = in_usual_units(values, measures)
    return (found[CURRENT] * found[VOLTAGE] - found[POWER]) / 1000
