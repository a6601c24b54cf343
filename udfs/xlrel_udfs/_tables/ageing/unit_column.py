"""The column of an ageing table that names the units."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.quantities import may_be_a_reading
from xlrel_udfs._tables.table import Column

_MOST_PLACES = 8


def by_header(account: Account) -> Column | None:
    """Of several columns that name units alike, such as serial and socket, any will do."""
    if len(chosen := account.chosen("unit")) > 1:
        return _joined(account, chosen)
    named = list(filter(headers.names_units, account.columns))
    if len(named) > 1 and not chosen:
        finest = max(named, key=lambda column: len(column.values))
        if len(set(zip(*(c.cells for c in named), strict=True))) == len(finest.values):
            named = [finest]
        elif all(len(column.values) < len(column.cells) for column in named):
            return _joined(account, named)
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
    labels = [
        column
        for column in account.columns
        if may_be_a_reading(column)
        and (column.is_whole or not column.has_numbers())
        and not leftovers.is_physical(column)
        and len(column.values) <= size / 2
    ]

    def tell_apart(*columns: Column) -> bool:
        return (
            len(set(zip(*(c.filled_down().cells for c in columns), moments, strict=True))) == size
        )

    if found := list(filter(tell_apart, labels)):
        return account.use("unit", headers.the_only(found, "unit"))
    places = [column for column in labels if leftovers.is_holder(column) or column.has_texts()]
    pairs = [pair for pair in combinations(places[:_MOST_PLACES], 2) if tell_apart(*pair)]
    return _joined(account, pairs[0]) if len(pairs) == 1 else None


def _joined(account: Account, columns: Sequence[Column]) -> Column:
    """Several columns name a unit together, as a board and a socket do."""
    parts = [account.use("unit", column).filled_down().labels() for column in columns]
    return replace(columns[0], cells=tuple(map("/".join, zip(*parts, strict=True))))


def qualified(account: Account, unit: Column, *moments: Column | None) -> Column:
    """Die 1 of two wafers, or socket 1 of two boards, are two units."""
    size, when = len(unit.cells), [column.cells for column in moments if column]
    if None in unit.cells or len(set(zip(unit.cells, *when, strict=True))) == size:
        return unit
    for column in [*account.chosen("lot"), *account.columns]:
        if headers.is_lot(column) or leftovers.is_holder(column):
            pairs = zip(column.filled_down().labels(), unit.labels(), strict=True)
            labels = tuple(f"{holder}/{own}" for holder, own in pairs)
            if len(set(zip(labels, *when, strict=True))) == size:
                account.say(f"units are numbered within: {column.header}")
                return replace(unit, cells=labels)
    return unit
