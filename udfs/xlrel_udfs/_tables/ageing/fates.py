"""What became of each unit on an ageing test, by its status or by a word in place of a reading."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

from xlrel import DegradationPath
from xlrel._for_cells import listed
from xlrel_udfs._cells import Cell, as_text
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import Column, words_of

DEAD, OFF, WORKING = "dead", "taken off", "working"

_DEAD = word_set(
    "dead died death f fail failed failure cod comd catastrophic open short shorted dark 失效"
)
_NO_LIGHT = ("no light", "no output", "no lasing", "not lasing")
_OFF = word_set(
    "removed off pulled withdrawn suspended suspension censored s c survived survivor retired "
    "sacrificed dpa 截尾"
)
_WORKING = word_set(
    "ok okay good pass passed p alive running working on active normal fine aged control controls "
    "ctrl reference ref"
)
_FILLERS = word_set("taken from test for unit laser sudden early circuit")
_HEADERS = word_set("status state result outcome fate event")


def fate_in(cell: Cell) -> str | None:
    """Return what a word says of a unit, if it is known."""
    if not isinstance(cell, str):
        return None
    if cell.strip().lower() in _NO_LIGHT:
        return DEAD
    words = set(words_of(cell.lower())) - _FILLERS
    kinds = (DEAD, _DEAD), (OFF, _OFF), (WORKING, _WORKING)
    return next((fate for fate, known in kinds if words and words <= known), None)


def is_status(column: Column) -> bool:
    words = set(column.words) - _FILLERS
    named = words <= _HEADERS | _DEAD | _OFF | {"alive", "pass", "or"}
    return bool(words) and named and len(column.header) > 1


def is_read(column: Column, index: int) -> bool:
    cell = column.cells[index]
    return type(cell) is float or not (column.is_missing(index) or fate_in(cell) in (DEAD, OFF))


def marks_by_row(account: Account, readings: Sequence[Column]) -> list[str | None]:
    """Return DEAD or OFF for each row whose status or whose reading says so."""
    statuses = account.chosen("status") or list(filter(is_status, account.columns))
    marks: list[str | None] = [None] * len(readings[0].cells)
    for column in [*statuses, *readings]:
        meanings: dict[Cell, str | None]
        if column in statuses:
            meanings = _meanings(account, column)
        else:
            meanings = {cell: fate_in(cell) for cell in column.values if isinstance(cell, str)}
        if {DEAD, OFF} & set(meanings.values()):
            said = (meanings.get(cell) for cell in column.cells)
            marks = [
                new if new in (DEAD, OFF) and old != DEAD else old
                for old, new in zip(marks, said, strict=True)
            ]
    return marks


def _meanings(account: Account, status: Column) -> dict[Cell, str | None]:
    account.use("status", status)
    meanings = {
        cell: fate_in(cell) or _coded(status, cell)
        for cell in dict.fromkeys(status.cells)
        if cell in status.values
    }
    for fate, role in ((DEAD, "dead"), (OFF, "removed"), (WORKING, "working")):
        chosen = set(map(str.casefold, account.settings(role)))
        meanings |= {cell: fate for cell in meanings if as_text(cell).casefold() in chosen}
    account.explain(listed(f"{as_text(c)} = {fate or 'unknown'}" for c, fate in meanings.items()))
    for cell in [cell for cell, fate in meanings.items() if not fate][:3]:
        if len(set(status.cells)) > 1:
            finding = f'the status "{as_text(cell)}" is not understood; if such a unit has died'
            account.doubt(finding, f"dead={as_text(cell)}")
    return meanings


def with_fate(
    path: DegradationPath, marks: Sequence[tuple[float, str | None]], read_points: Sequence[float]
) -> DegradationPath:
    """`marks` are times and what was said of the unit then; a mark from the start is a label."""
    if deaths := sorted(time for time, fate in marks if fate == DEAD):
        died_by = deaths[0]
        if died_by <= path.times[0]:
            later = bisect_right(read_points, path.times[-1])
            died_by = read_points[later] if later < len(read_points) else path.times[-1]
        return replace(path, died_by=died_by)
    return replace(path, taken_off=True) if any(fate == OFF for _, fate in marks) else path


def _coded(status: Column, cell: Cell) -> str | None:
    """Yes and no answer the header. Under a plain "status", 1 is a failure if units start at 0."""
    answers = dict.fromkeys(["1", "true", "yes", "y", "x"], True)
    answers |= dict.fromkeys(["0", "false", "no", "n"], False)
    if (yes := answers.get(as_text(cell).strip().lower())) is None:
        return None
    asked = fate_in(status.header)
    if asked == WORKING:
        return WORKING if yes else DEAD
    if asked is None and as_text(status.cells[0]) != "0":
        return None
    return (asked or DEAD) if yes else WORKING
