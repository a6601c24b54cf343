"""Sentences that say what to beware of in a result."""

from collections.abc import Iterable

_MARK = "WARNING: "
_MOST_LISTED = 8


class Doubt(str):
    """A note that may overturn the result. As text it has a mark that formulas may search for."""

    reason: str
    settled_by: str
    """The choice that would settle it, if there is one."""


def warning(reason: str, settled_by: str = "") -> str:
    note = Doubt(_MARK + reason)
    note.reason, note.settled_by = reason, settled_by
    return note


def stored_note(text: str, settled_by: str = "") -> str:
    """Return a note that a user's sheet has kept in a cell."""
    return warning(text.removeprefix(_MARK), settled_by) if text.startswith(_MARK) else text


def doubts(notes: Iterable[str]) -> list[Doubt]:
    return [note for note in notes if isinstance(note, Doubt)]


def listed(labels: Iterable[str]) -> str:
    """Name the first few, so that a long list cannot crowd out other notes."""
    every = list(labels)
    named = ", ".join(every[:_MOST_LISTED])
    return f"{named} and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else named
