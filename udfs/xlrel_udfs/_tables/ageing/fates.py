"""What became of each unit on an ageing test, by its status or by a word in place of a reading."""

from collections.abc import Sequence
from dataclasses import replace

from xlrel import DegradationPath
from xlrel._notes import listed, warning
from xlrel_udfs._cells import Cell, as_text
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import Column

DEAD, OFF, WORKING = "dead", "taken off", "working"

_DEAD = word_set(
    "dead died death f fail failed failure cod comd catastrophic open short shorted dark 失效"
)
_OFF = word_set(
    "removed off pulled withdrawn suspended suspension censored s c survived survivor retired "
    "sacrificed dpa 截尾"
)
_WORKING = word_set("ok okay good pass passed p alive running working on active normal fine")
_FILLERS = word_set("taken from test for unit laser sudden early circuit")
_HEADERS = word_set("status state result outcome fate event")


def fate_in(cell: Cell) -> str | None:
    """Return what a word says of a unit, if it is known."""
    if not isinstance(cell, str):
        return None
    words = set(Column("", cell.lower(), (), ()).words) - _FILLERS
    kinds = (DEAD, _DEAD), (OFF, _OFF), (WORKING, _WORKING)
    return next((fate for fate, known in kinds if words and words <= known), None)


def has_left(cell: Cell) -> bool:
    return fate_in(cell) in (DEAD, OFF)


def is_status(column: Column) -> bool:
    words = set(column.words) - _FILLERS
    named = words <= _HEADERS | _DEAD | _OFF | {"alive", "pass", "or"}
    return bool(words) and named and len(column.header) > 1


def fates_by_row(status: Column) -> tuple[list[str | None], list[str]]:
    """Return what each row's status says, and a warning of those that are not understood."""
    meanings = {cell: fate_in(cell) or _coded(status, cell) for cell in set(status.cells)}
    unknown = [
        f'"{as_text(cell)}"'
        for cell in dict.fromkeys(status.cells)
        if not meanings[cell] and not status.is_missing(status.cells.index(cell))
    ]
    problem = f'the status {listed(unknown)} in "{status.header}" is not understood'
    varies = unknown and len(meanings) > 1
    warnings = [warning(f"{problem}: write ok, dead or removed.")] if varies else []
    return [meanings[cell] for cell in status.cells], warnings


def with_fate(
    path: DegradationPath, marks: Sequence[tuple[float, str | None]], read_points: Sequence[float]
) -> DegradationPath:
    """`marks` are times and what was said of the unit then; a mark from the start is a label."""
    if deaths := sorted(time for time, fate in marks if fate == DEAD):
        died_by = deaths[0]
        if died_by <= path.times[0]:
            died_by = min((t for t in read_points if t > path.times[-1]), default=path.times[-1])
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
