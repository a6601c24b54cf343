"""What the names of files say of the time."""

import re
from dataclasses import replace

from xlrel_udfs._cells import Cell, as_text, wrong_value
from xlrel_udfs._tables.table import Column, words_of
from xlrel_udfs._tables.time_headers import START, in_one_unit, name_and_time, time_in
from xlrel_udfs._tables.units import CELSIUS

_DATE = re.compile(r"(20\d\d)[-_]?([01]\d)[-_]?([0-3]\d)(?!\d)")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def times_in_names(files: Column) -> Column:
    """Return the times of files that are named for their read points."""
    names = {name: CELSIUS.sub("", as_text(name)) for name in dict.fromkeys(files.cells)}
    starts = {name for name, text in names.items() if set(words_of(text)) & START}
    with_units = {
        name: name_and_time(text) or _counted_periods(text)
        for name, text in names.items()
        if name not in starts
    }
    times: dict[Cell, Cell]
    if all(with_units.values()):
        hours, unit = in_one_unit({name: own[1] for name, own in with_units.items() if own})
        times, header = {**hours, **dict.fromkeys(starts, 0.0)}, f"names of the files ({unit})"
    elif all(dates := [_DATE.search(text) for text in names.values()]):
        times = {
            name: "-".join(own.groups()) for name, own in zip(names, dates, strict=True) if own
        }
        header = "date in the names of the files"
    else:
        numbers = _changing_numbers(
            {n: text for n, text in names.items() if n not in starts}, files
        )
        times, header = {**numbers, **dict.fromkeys(starts, 0.0)}, "names of the files"
    return replace(files, header=header, cells=tuple(times[name] for name in files.cells))


def _counted_periods(text: str) -> tuple[str, tuple[float, str]] | None:
    """Return the time of a name such as `week2`; a bare number may only count the files."""
    time = time_in(text.strip(" _-"))
    return ("", time) if time and time[1] else None


def _changing_numbers(names: dict[Cell, str], files: Column) -> dict[Cell, float]:
    numbers = [list(map(float, _NUMBER.findall(text))) for text in names.values()]
    changing = [own for own in zip(*numbers, strict=False) if len(set(own)) > 1]
    alike = len(set(map(len, numbers))) == 1
    # Numbers that merely count the files are no times.
    if not alike or len(changing) != 1 or max(changing[0]) - min(changing[0]) < 2 * len(names):
        raise wrong_value(
            f"{files.table} has no time column, and the names of its files give none: name them "
            "for their read points, like 168h.csv"
        )
    return dict(zip(names, changing[0], strict=True))
