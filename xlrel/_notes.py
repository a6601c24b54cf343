"""Sentences that say what to beware of in a result."""

from collections.abc import Iterable

_WARNING = "WARNING: "
_MOST_LISTED = 8


def warning(text: str) -> str:
    """Mark a note that may overturn the result. Users' formulas may search for the mark."""
    return _WARNING + text


def is_warning(note: str) -> bool:
    return note.startswith(_WARNING)


def without_mark(note: str) -> str:
    return note.removeprefix(_WARNING)


def listed(labels: Iterable[str]) -> str:
    """Name the first few, so that a long list cannot crowd out other notes."""
    every = list(labels)
    named = ", ".join(every[:_MOST_LISTED])
    return f"{named} and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else named
