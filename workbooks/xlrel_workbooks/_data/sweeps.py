"""A tester's files of sweeps, and the table of their parameters that a workbook keeps."""

import csv
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from xlrel_udfs._for_workbooks import (
    NOT_READ,
    SOURCE,
    CellError,
    Choice,
    Grid,
    RawSweep,
    Sweeps,
    as_grid,
    holds_sweeps,
    place,
    read_choices,
    read_sweeps,
    readings_in,
    with_choices,
)
from xlrel_workbooks._data.files import read_data_file
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._files import read_file
from xlrel_workbooks._progress import tracked

_NUMBERS = re.compile(r"^(?:-?\d[-+.\deE]*([,\t]))+-?\d[-+.\deE]*\r?$", re.MULTILINE)
# Such columns may hold labels such as 007, which are no numbers.
_LABELS = re.compile(r"unit|dut|device|serial|laser|lot|wafer|\bid\b|\bsn\b|\bdie\b", re.IGNORECASE)
_MOST_WARNINGS = 20


@dataclass(frozen=True)
class Import:
    """Sweeps from files. The `whole` table is there if they came as one."""

    sweeps: Sweeps
    whole: Grid | None = None

    def points(self) -> Grid:
        return self.whole or self._with_choices(self.sweeps.long_table(), self.sweeps.choices)

    def parameters(self, wanted: Sequence[str], with_outlines: bool) -> Grid:
        table = self.sweeps.table(readings_in(wanted), with_outlines)
        unread = [own for own in self.sweeps.choices if own.role == NOT_READ]
        return self._with_choices(as_grid(table), [*unread, *self.sweeps.warnings()])

    def choices_left(self) -> list[str]:
        return [f"{own.role}={own.value}" for own in self.sweeps.choices if own.role != NOT_READ]

    @staticmethod
    def _with_choices(table: Grid, choices: Sequence[Choice]) -> Grid:
        texts = [f"{own.role}={own.value}" for own in choices]
        if (more := len(texts) - _MOST_WARNINGS) > 0:
            texts[_MOST_WARNINGS:] = [f"{NOT_READ}={more} more"]
        return with_choices(table, texts)


def of_one_table(path: Path, grid: Grid, columns: Sequence[str]) -> Grid | Import:
    """A sweep without its hours is no test, and stays as it is."""
    try:
        sweeps = Sweeps.read(str(path), grid, _choices(columns))
    except CellError:
        return grid
    source = _source(path, path.name)
    raw = [replace(sweep, facts=sweep.facts | source) for sweep in sweeps.raw]
    return Import(replace(sweeps, raw=raw), grid)


def are_sweeps(files: Sequence[Path], sheet_name: str | None) -> bool:
    """Try some of the files, since a folder may also hold logs and summaries."""
    for file in files[:: max(len(files) // 7, 1)]:
        try:
            if holds_sweeps(_rows(file, sheet_name)):
                return True
        except Refusal:
            continue
    return False


def of_files(
    files: dict[Path, Path], sheet_name: str | None, columns: Sequence[str]
) -> tuple[Import, list[str]]:
    """`files` give each one's path from the top of its folder. Also return what was left out."""
    choices, found = _choices(columns), dict[tuple[str, ...], list[RawSweep]]()
    unread, named = dict[Path, str](), dict[tuple[str, ...], Path]()
    for file, inner in tracked(list(files.items()), "Reading sweeps"):
        try:
            rows = _rows(file, sheet_name)
            if not holds_sweeps(rows) and not re.search("liv|sweep", file.stem, re.IGNORECASE):
                unread[inner] = "no current is swept in it"
                continue
            raw = read_sweeps("the file", rows, choices)
        except (Refusal, CellError) as error:
            unread[inner] = (error.cause if isinstance(error, CellError) else str(error)).replace(
                str(file), "it"
            )
            continue
        name, source = (*inner.parent.parts, inner.stem), _source(file, inner.as_posix())
        if name in found:
            unread[inner] = f"{named[name].name} has the same name, and is used"
            continue
        found[name], named[name] = [replace(own, facts=own.facts | source) for own in raw], inner
    placed, reasons = _placed(found, choices)
    unread |= {named[name]: reason for name, reason in reasons.items()}
    lines = [f"{inner.as_posix()}: {reason}" for inner, reason in sorted(unread.items())]
    if not placed:
        raise Refusal(f"none of the {len(files)} files could be placed; {lines[0]}")
    try:
        sweeps = Sweeps.of(placed, [*choices, *(Choice(NOT_READ, line) for line in lines)])
    except CellError as error:
        raise Refusal(error.cause) from None
    return Import(sweeps), [f"not read: {line}" for line in lines]


def _placed(
    found: dict[tuple[str, ...], list[RawSweep]], choices: Sequence[Choice]
) -> tuple[list[RawSweep], dict[tuple[str, ...], str]]:
    try:
        return place(found, choices) if found else ([], {})
    except CellError as error:
        raise Refusal(error.cause) from None


def _choices(columns: Sequence[str]) -> list[Choice]:
    return read_choices("--column", [[own] for own in columns if "=" in own])


def _source(file: Path, name: str) -> dict[str, str]:
    return dict(zip(SOURCE, (name, hashlib.sha256(read_file(file)).hexdigest()), strict=True))


def _rows(file: Path, sheet_name: str | None) -> Grid:
    """Most files are a few lines of text over plain numbers, which NumPy reads far faster."""
    try:
        text = read_file(file).decode("utf-8-sig")
        if sheet_name or not (first := _NUMBERS.search(text)):
            raise ValueError
        head = list(csv.reader(text[: first.start()].splitlines(), delimiter=first[1]))
        body = np.loadtxt(
            text[first.start() :].splitlines(), delimiter=first[1], ndmin=2, comments=None
        )
        last = head[-1] if head else []
        if (
            len(last) != body.shape[1]
            or _LABELS.search(" ".join(last))
            or not np.isfinite(body).all()
        ):
            raise ValueError
    except (ValueError, csv.Error):
        return read_data_file(file, sheet_name)
    width = max(map(len, head))
    top = as_grid([[field.strip() for field in row] + [""] * (width - len(row)) for row in head])
    return top + [row + [None] * (width - len(row)) for row in body.tolist()]
