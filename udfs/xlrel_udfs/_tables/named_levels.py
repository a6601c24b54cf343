"""Temperatures in the names of units or of files, as in `L3 85C`."""

from dataclasses import replace

from xlrel_udfs._tables import headers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.leftovers import FILE
from xlrel_udfs._tables.table import Column
from xlrel_udfs._tables.units import CELSIUS


def add_named_temperatures(account: Account, *units: Column) -> None:
    """Make a column of the temperature that every name holds, unless the table has its own."""
    if any(map(headers.is_temperature, account.columns)):
        return
    for column in (*units, *(own for own in account.columns if own.header == FILE)):
        found = {name: CELSIUS.findall(str(name)) for name in set(column.cells)}
        if all(len(own) == 1 for own in found.values()):
            levels = tuple(float(found[name][0]) for name in column.cells)
            account.columns.append(
                replace(column, header="temperature in the names (C)", cells=levels)
            )
            return
