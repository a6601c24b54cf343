"""Life tables in which a unit has several rows: a log of inspections, or of repairs."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from xlrel._for_cells import Floats
from xlrel_udfs._cells import as_text, wrong_value
from xlrel_udfs._tables import headers, leftovers
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.lives.rows import Rows
from xlrel_udfs._tables.table import Column

_SERIALS = headers.word_set("serial sn id unit device dut laser specimen 编号")
_SOCKETS = headers.word_set("socket slot position pos")


def one_row_for_each_unit(account: Account, found: Rows) -> Rows:
    """Of a log of inspections keep each unit's last. Refuse other rows that share a serial."""
    named = [c for c in account.columns if headers.names_units(c) and c.values]
    if found.origins is not None or not named:
        return found
    serial = max(named, key=lambda c: (c.mentions({"serial", "sn"}), len(c.values)))
    if serial.counts_rows:
        return found
    failed = found.upper < np.inf
    ages = np.where(failed, found.upper, found.lower)
    units = _rows_by_unit(account, serial, named, found.count)
    if len(units) == len(found.lower):
        _doubt_merged_cells(account, serial, failed, ages)
        return found
    logs = [sorted(own, key=ages.__getitem__) for own in units]
    odd = [own for own in logs if failed[own[:-1]].any() or (np.diff(ages[own]) == 0).any()]
    is_serial = serial.mentions(_SERIALS) or serial.words[:2] == ["s", "n"]
    if is_serial and not odd and _is_log(logs, ages):
        account.use("unit", serial)
        account.remarks.append(f'Rows with the same "{serial.header}" are inspections of one unit.')
        last = [own[-1] for own in logs]
        before = np.array([ages[own[-2]] if len(own) > 1 else 0.0 for own in logs])
        # Failures that are all found at read points lie between them.
        at_read_points = np.isin(ages[failed], ages[~failed]).all()
        is_between = failed[last] & (found.lower[last] == found.upper[last]) & at_read_points
        lower = np.where(is_between, before, found.lower[last])
        return replace(
            found, lower=lower, upper=found.upper[last], count=found.count[last], origins=last
        )
    repeated = next(own for own in [*odd, *logs] if len(own) > 1)
    finding = f'"{serial.header}" {as_text(serial.cells[repeated[0]])} has several rows'
    if serial.mentions({"serial", "sn"}) or (is_serial and leftovers.is_harmless(serial)):
        raise wrong_value(
            f"{finding} in {account.name}, as after a repair: keep each unit's first failure, or "
            f"if each row is a life of its own, choose ignore={serial.header} in columns"
        )
    if leftovers.is_harmless(serial) and not serial.mentions({"socket", "channel"}):
        account.doubt(f"{finding}; if each row is a unit of its own", f"ignore={serial.header}")
    return found


def _rows_by_unit(
    account: Account, serial: Column, named: list[Column], counts: Floats
) -> list[list[int]]:
    """Units may be numbered anew in each lot, cell or board, but a unit may change its socket."""
    within = [
        column
        for column in [*account.columns, *account.chosen("lot")]
        if column in named
        or headers.is_lot(column)
        or leftovers.is_holder(column)
        or (not leftovers.is_harmless(column) and len(column.values) <= len(column.cells) / 2)
    ]
    moves = serial.mentions({"serial", "sn"})
    within = [c for c in within if c is not serial and not (moves and c.mentions(_SOCKETS))]
    units: dict[object, list[int]] = defaultdict(list)
    for index, key in enumerate(
        zip(serial.labels(), *map(leftovers.cell_keys, within), strict=True)
    ):
        # A row without a serial, or of several units, is no other row's unit.
        units[key if key[0] and counts[index] == 1 else index].append(index)
    return list(units.values())


def _doubt_merged_cells(
    account: Account, serial: Column, failed: NDArray[np.bool_], ages: Floats
) -> None:
    """Blanks under a serial may be its later inspections, if each follows a younger survivor."""
    blanks = np.flatnonzero([cell is None for cell in serial.cells])
    if len(blanks) < max(len(serial.values), 2) or not blanks[0]:
        return
    if (ages[blanks] > ages[blanks - 1]).all() and not failed[blanks - 1].any():
        finding = f'each row with a blank "{serial.header}" counts as a unit; unless it is an '
        account.doubt(f"{finding}inspection that needs its serial", f"ignore={serial.header}")


def _is_log(logs: list[list[int]], ages: Floats) -> bool:
    """Units are inspected together, so the times at which they still worked recur."""
    earlier = [index for own in logs for index in own[:-1]]
    return len(earlier) >= len(logs) / 2 or len(set(ages[earlier])) < len(earlier)
