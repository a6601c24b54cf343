"""The column of an ageing table that names the units."""

from dataclasses import replace

from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.quantities import may_be_a_reading
from xlrel_udfs._tables.table import Column

_HOLDERS = headers.word_set("board tray rack fixture bar cell group oven chamber")


def by_header(account: Account) -> Column | None:
    """Of several columns that name units alike, such as serial and socket, any will do."""
    named = list(filter(headers.names_units, account.columns))
    if len(named) > 1:
        finest = max(named, key=lambda column: len(column.values))
        if len(set(zip(*(c.cells for c in named), strict=True))) == len(finest.values):
            named = [finest]
    return account.take("unit", named.__contains__)


def numbering(account: Account) -> Column | None:
    """Where the times are elsewhere, a first column of labels or of numbering names the units."""
    if not account.columns:
        return None
    first = account.columns[0]
    labels = not first.has_numbers() or headers.is_numbering(first) or first.counts_rows
    if first.header == leftovers.FILE or not labels or not may_be_a_reading(first):
        return None
    return account.use("unit", first)


def by_values(account: Account, time: Column, names: Column | None) -> Column | None:
    """Where times repeat, the units' column is the one whose labels tell those rows apart."""
    size = len(time.cells)
    moments = list(zip(time.cells, names.cells, strict=True)) if names else time.cells
    if len(set(moments)) > size / 2:
        return None
    found = [
        column
        for column in account.columns
        if may_be_a_reading(column)
        and (column.is_whole or not column.has_numbers())
        and not leftovers.is_physical(column)
        and len(column.values) <= size / 2
        and len(set(zip(column.filled_down().cells, moments, strict=True))) == size
    ]
    return account.use("unit", headers.the_only(found, "unit")) if found else None


def qualified(account: Account, unit: Column, *moments: Column | None) -> Column:
    """Die 1 of two wafers, or socket 1 of two boards, are two units."""
    size, when = len(unit.cells), [column.cells for column in moments if column]
    if None in unit.cells or len(set(zip(unit.cells, *when, strict=True))) == size:
        return unit
    for column in [*account.chosen("lot"), *account.columns]:
        if (headers.is_lot(column) or column.mentions(_HOLDERS)) and not leftovers.is_physical(
            column
        ):
            pairs = zip(column.filled_down().labels(), unit.labels(), strict=True)
            labels = tuple(f"{holder}/{own}" for holder, own in pairs)
            if len(set(zip(labels, *when, strict=True))) == size:
                account.say(f"units are numbered within: {column.header}")
                return replace(unit, cells=labels)
    return unit
