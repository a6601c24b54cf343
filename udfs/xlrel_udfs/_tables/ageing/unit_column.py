"""The column of an ageing table that names the units."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.quantities import may_be_a_reading
from xlrel_udfs._tables.table import Column

_MOST_PLACES = 8
_COORDINATES = headers.word_set("x y row col column emitter lane stripe die no")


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
        if (may_be_a_reading(column) or headers.is_lot(column))
        and (column.is_whole or not column.has_numbers())
        and not leftovers.is_physical(column)
        and len(column.values) <= size / 2
    ]

    def tell_apart(*columns: Column) -> bool:
        return (
            len(set(zip(*(c.filled_down().cells for c in columns), moments, strict=True))) == size
        )

    if found := [c for c in labels if not headers.is_lot(c) and tell_apart(c)]:
        return account.use("unit", headers.the_only(found, "unit"))
    places = [c for c in labels if leftovers.is_holder(c) or c.has_texts() or _is_a_place(c)]
    for count in (2, 3):
        if sets := [own for own in combinations(places[:_MOST_PLACES], count) if tell_apart(*own)]:
            return _joined(account, sets[0]) if len(sets) == 1 else None
    return None


def _is_a_place(column: Column) -> bool:
    return headers.is_lot(column) or set(column.words) <= _COORDINATES


def _joined(account: Account, columns: Sequence[Column]) -> Column:
    """Several columns name a unit together, as a board and a socket do."""
    parts = [account.use("unit", column).filled_down().labels() for column in columns]
    if not account.chosen("unit"):
        account.columns += filter(headers.is_lot, columns)
    return replace(columns[0], cells=tuple(map("/".join, zip(*parts, strict=True))))


def qualified(account: Account, unit: Column, *moments: Column | None) -> Column:
    """Die 1 of two wafers, or socket 1 of two boards, are two units."""
    size, when = len(unit.cells), [column.cells for column in moments if column]
    if None in unit.cells or len(set(zip(unit.cells, *when, strict=True))) == size:
        return unit
    holders = [
        column
        for column in [*account.chosen("lot"), *account.columns]
        if headers.is_lot(column) or leftovers.is_holder(column)
    ]
    for count in (1, 2):
        for within in combinations(holders[:_MOST_PLACES], count):
            parts = [*(column.filled_down().labels() for column in within), unit.labels()]
            labels = tuple(map("/".join, zip(*parts, strict=True)))
            if len(set(zip(labels, *when, strict=True))) == size:
                account.say(f"units are numbered within: {', '.join(c.header for c in within)}")
                return replace(unit, cells=labels)
    return unit
