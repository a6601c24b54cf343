"""The commands `new`, `recalc` and `export`, for scripts and notebooks."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from xlrel_udfs._for_workbooks import Cell, CellError, Grid, as_cell, as_grid
from xlrel_workbooks._commands import jobs as _jobs
from xlrel_workbooks._data.sets import read_data
from xlrel_workbooks._data.sweeps import Import
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._recalculation.names import named_values
from xlrel_workbooks._recalculation.recalc import Report

_Path = str | os.PathLike[str]
_Data = _Path | Sequence[Sequence[object]] | None


class Problem(NamedTuple):
    """A cell, as `Sheet!A1`, that has an error or no fresh value."""

    cell: str
    cause: str


@dataclass(frozen=True)
class Result:
    """The `values` of a workbook's named cells, and its `problems`, with their sources first."""

    values: dict[str, Cell]
    problems: list[Problem]


def new(
    template: str,
    out: _Path,
    *,
    inputs: Mapping[str, object] | None = None,
    data: _Data = None,
    force: bool = False,
) -> Result:
    """Make a calculated workbook from a template. Only `force` replaces another file."""
    book, report, _ = _jobs.make(template, Path(out), _changes(inputs, data), force)
    return _result(named_values(book), report)


def recalculate(
    book: _Path,
    out: _Path | None = None,
    *,
    inputs: Mapping[str, object] | None = None,
    data: _Data = None,
    force: bool = False,
) -> Result:
    """Recalculate without Excel, in place or to `out`. Only `force` replaces another workbook."""
    path, target = Path(book), None if out is None else Path(out)
    if target:
        _jobs.check_suffix(target, path.suffix.lower())
    opened, report, _ = _jobs.update(path, target, _changes(inputs, data), False, force)
    return _result(named_values(opened), report)


def export(book: _Path, out: _Path, *, force: bool = False, what_if: bool = False) -> Result:
    """Recalculate, and write a values-only .xlsx, a .pdf, or a `what_if` copy that calculates.

    Only `force` replaces other files.
    """
    return _result(*_jobs.write_export(Path(book), Path(out), force, what_if))


def _changes(inputs: Mapping[str, object] | None, data: _Data) -> _jobs.Changes:
    values, tables = {}, dict[str, Grid | Path]()
    for name, value in (inputs or {}).items():
        if isinstance(value, os.PathLike):
            tables[name] = Path(value)
        elif isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple):
            tables[name] = as_grid(value)
        else:
            values[name] = _input(name, value)
    sources = [Path(data)] if isinstance(data, str | os.PathLike) else []
    return _jobs.Changes(_table(data), values=values, tables=tables, sources=sources)


def _input(name: str, value: object) -> Cell:
    if isinstance(cell := as_cell(value), CellError):
        raise Refusal(f"{name} must be a finite number, a text, True, False or None, not {value!r}")
    return cell


def _table(data: _Data) -> Grid | Import | None:
    if data is None:
        return None
    if isinstance(data, str | os.PathLike):
        rows, passed_over = read_data([Path(data)], None)
        for line in passed_over:
            warnings.warn(line, stacklevel=4)
        return rows
    if not (
        isinstance(data, list | tuple)
        and data
        and all(isinstance(row, list | tuple) for row in data)
    ):
        raise Refusal("data must be a path, or a list of rows with the header first")
    return as_grid(data)


def _result(values: dict[str, Cell], report: Report) -> Result:
    # No sheet's name holds a colon.
    return Result(values, [Problem(*line.split(": ", 1)) for line in report.faults])
