"""Control units, which are read with the others but not aged, and so measure the tester."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlrel import DegradationPath
from xlrel._for_cells import listed
from xlrel_udfs._cells import as_text, wrong_value
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.ageing.fates import is_status

CONTROL = "control"
_CODES = {CONTROL, "controls", "ctrl", "reference", "ref", "control unit", "reference unit"}


def take_controls(account: Account, rows: Mapping[str, Sequence[int]]) -> set[str]:
    """Return the units that a code in some column marks, or that were chosen by name."""
    chosen = {value.casefold() for value in account.settings(CONTROL)}
    found = {label for label in rows if label.casefold() in chosen}
    unmatched = chosen - {label.casefold() for label in found}
    for column in list(account.columns):
        # A number is a code only if it was chosen, and then only in a column that says so.
        codes = _CODES | {
            c
            for c in chosen
            if not column.has_numbers() or column.mentions({"role", "group", "type", CONTROL})
        }
        if not (
            marks := {cell for cell in column.values if as_text(cell).strip().casefold() in codes}
        ):
            continue
        unmatched -= {as_text(cell).strip().casefold() for cell in marks}
        found |= {unit for unit, own in rows.items() if any(column.cells[i] in marks for i in own)}
        if len(column.values) <= len(marks) + 1 and not is_status(column):
            account.use("role", column)
    if unmatched:
        raise wrong_value(f"control={min(unmatched)} names no unit and no code of {account.name}")
    if found == set(rows):
        raise wrong_value(f"every unit of {account.name} is a control, so none shows a life")
    if found and not account.is_plain:
        account.remarks.append(
            f"Controls, which measure the tester: unit {listed(u for u in rows if u in found)}."
        )
    return found


def lend_conditions(
    account: Account, rows: Mapping[str, Sequence[int]], controls: set[str]
) -> None:
    """Give the controls an aged unit's conditions, so that their own, or none, make no cell."""
    lender = next(own[0] for unit, own in rows.items() if unit not in controls)
    theirs = {index for unit in controls for index in rows[unit]}
    account.columns = [
        replace(
            column,
            cells=tuple(
                column.cells[lender if i in theirs else i] for i in range(len(column.cells))
            ),
        )
        if theirs
        else column
        for column in account.columns
    ]


def on_a_steady_tester(paths: list[DegradationPath], are_logs: bool) -> list[DegradationPath]:
    """Take the controls' mean change out of every path: as a gain, if readings have a true zero."""
    if not (controls := [path for path in paths if path.control]):
        return paths
    is_gain = not are_logs and all(min(path.readings) > 0 for path in controls)
    undo = np.divide if is_gain else np.subtract

    def corrected(path: DegradationPath) -> DegradationPath:
        moves = [np.interp(path.times, c.times, undo(c.readings, c.readings[0])) for c in controls]
        return replace(path, readings=tuple(undo(path.readings, np.mean(moves, axis=0))))

    return list(map(corrected, paths))
