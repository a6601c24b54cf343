"""Progress of long work: a bar on a terminal, or lines for the program that started us."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

import click

_Item = TypeVar("_Item")

ASKED_FOR, MARK = "XLREL_PROGRESS", "xlrel progress: "
_WIDTH, _SECONDS_APART = 20, 0.2


def tracked(items: Sequence[_Item], label: str) -> Iterator[_Item]:
    if not os.environ.get(ASKED_FOR):
        is_shown = sys.stderr is not None and sys.stderr.isatty() and len(items) > 1
        with click.progressbar(items, label=label, file=sys.stderr, hidden=not is_shown) as bar:
            yield from bar
        return
    last = 0.0
    for done, item in enumerate(items):
        if time.monotonic() > last + _SECONDS_APART:
            last, filled = time.monotonic(), "#" * (_WIDTH * done // len(items))
            click.echo(f"{MARK}{label} [{filled:-<{_WIDTH}}] {done} of {len(items)}", err=True)
        yield item
