"""How long work tells of its progress. In a cell nobody can see it; a command sets its own."""

from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from typing import Any

TRACKER: ContextVar[Callable[[Sequence[Any], str], Iterable[Any]]] = ContextVar(
    "tracker", default=lambda items, _: items
)
