"""What was made of a range or a table, kept for the next cell that is given the same one."""

from collections import OrderedDict, deque
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar

from xlrel_udfs._cells import Grid, SettledGrid, as_grid, flattened

_Made = TypeVar("_Made")

_MOST_KEPT, _FEWEST_CELLS = 16, 12
_long: deque[SettledGrid] = deque(maxlen=4)
_short: deque[SettledGrid] = deque(maxlen=32)


def settled(value: Any) -> Grid:
    """Return a range's cells: for equal tables one object, by which they are known again."""
    is_table = type(value) in (list, tuple) and value and set(map(type, value)) <= {list, tuple}
    if not is_table or (size := len(value) * len(value[0])) < _FEWEST_CELLS:
        return as_grid(value)
    kept, source = _long if size > 5000 else _short, flattened(value)
    for index, known in enumerate(kept):
        # An array in a cell cannot be compared.
        with suppress(ValueError):
            if known.is_made_from(source):
                del kept[index]
                break
    else:
        known = SettledGrid(value, source)
    kept.appendleft(known)
    return known


def forget() -> None:
    """Drop every table, and so all that was made of them."""
    _long.clear()
    _short.clear()


def remembered(source: Any, make: Callable[..., _Made], *arguments: Hashable) -> _Made:
    """Return `make(source, *arguments)`. The source keeps it, so both are freed together."""
    if type(source) is list:
        return make(source, *arguments)
    made = vars(source).setdefault("_made", OrderedDict())
    if (key := (make, arguments)) not in made:
        made[key] = make(source, *arguments)
        if len(made) > _MOST_KEPT:
            made.popitem(last=False)
    made.move_to_end(key)
    return made[key]
