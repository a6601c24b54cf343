"""Several data files as one table: one file for each read point, device or cell."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from xlrel_udfs._for_workbooks import FILE, Cell, CellError, Grid, holds_sweeps, read_columns
from xlrel_workbooks._data import sweeps
from xlrel_workbooks._data.files import check_size, read_data_file
from xlrel_workbooks._data.sweeps import Import
from xlrel_workbooks._errors import Refusal

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
# Testers also write these. One that cannot be read is then named, and not passed over.
_OF_SWEEPS = (*_SUFFIXES, ".liv", ".lvm", ".asc", ".prn", ".xls", ".ods")
_REMARKS = ("readme", "notes", "license")


def read_data(
    paths: Sequence[Path], sheet_name: str | None, columns: Sequence[str] = ()
) -> tuple[Grid | Import, list[str]]:
    """Return one file's rows, or those of several under one header with a column of file names.

    Also return a line for each file of a folder that was passed over. Sweeps may lie in folders
    within folders.
    """
    if len(paths) == 1 and not paths[0].is_dir():
        rows = read_data_file(paths[0], sheet_name)
        return sweeps.of_one_table(paths[0], rows, columns) if holds_sweeps(rows) else rows, []
    inside = _with_inner_paths(paths)
    tables = {
        file: inner
        for file, inner in inside.items()
        if file in paths or _may_hold_data(file, _OF_SWEEPS)
    }
    if sweeps.are_sweeps(list(tables), sheet_name):
        imported, unread = sweeps.of_files(tables, sheet_name, columns)
        return imported, [*_passed_over(inside.keys() - tables), *unread]
    found = files_among(paths)
    passed = {own for own in found if not _may_hold_data(own)} - set(paths)
    files = list({own.resolve(): own for own in found if own not in passed}.values())
    if not files and tables:
        raise Refusal(
            f"the files within {paths[0]} have no header over a swept current, and other tables "
            f"must lie in the folder itself, as {', '.join(_SUFFIXES)}"
        )
    if not files:
        raise Refusal(f"there is no data file ({', '.join(_SUFFIXES)}) in {paths[0]}")
    stems = [file.stem for file in files]
    if len(set(stems)) < len(stems):
        stems = [f"{file.parent.name} {file.stem}" for file in files]
    if len(set(stems)) < len(stems):
        raise Refusal("two data files differ only in their endings: give one of them")
    headers: dict[str, str] = {FILE: FILE}
    records: list[dict[str, Cell]] = []
    for file, stem in zip(files, stems, strict=True):
        own = _columns(file, sheet_name)
        headers |= {key: header for key, (header, _) in own.items() if key not in headers}
        lines = zip(*(cells for _, cells in own.values()), strict=True)
        records += ({**dict(zip(own, row, strict=True)), FILE: stem} for row in lines)
        check_size(f"the data up to {file}", len(records), len(headers))
    keys = [*list(headers)[1:], FILE]
    table: Grid = [[headers[key] for key in keys]]
    table += [[record.get(key) for key in keys] for record in records]
    return table, _passed_over(passed)


def _passed_over(files: Iterable[Path]) -> list[str]:
    return [f"{own}: passed over, since it is no data file" for own in sorted(files)]


def _with_inner_paths(paths: Sequence[Path]) -> dict[Path, Path]:
    """Return each file at any depth, with its path from the folder that holds them all."""
    found: dict[Path, tuple[Path, Path]] = {}
    for path in paths:
        below = (
            own
            for own in sorted(path.rglob("*"))
            if own.is_file() and not _is_hidden(own.relative_to(path))
        )
        for file in below if path.is_dir() else [path]:
            found.setdefault(file.resolve(), (file, file.absolute()))
    folders = [
        Path(os.path.normpath(own.absolute() if own.is_dir() else own.absolute().parent))
        for own in paths
    ]
    top = Path(os.path.commonpath(folders)).parent
    return {file: Path(os.path.relpath(whole, top)) for file, whole in found.values()}


def _is_hidden(inner: Path) -> bool:
    return any(part.startswith((".", "~$")) for part in inner.parts)


def files_among(paths: Sequence[Path]) -> list[Path]:
    """Return the files that are named, and those in the folders that are."""
    return [own for path in paths for own in (_listed(path) if path.is_dir() else [path])]


def data_files(paths: Sequence[Path]) -> list[Path]:
    every = _with_inner_paths(paths) if paths else ()
    return [own for own in every if own in paths or _may_hold_data(own, _OF_SWEEPS)]


def _may_hold_data(file: Path, suffixes: Sequence[str] = _SUFFIXES) -> bool:
    return file.suffix.lower() in suffixes and file.stem.lower() not in _REMARKS


def _listed(folder: Path) -> list[Path]:
    return sorted(own for own in folder.iterdir() if not own.name.startswith((".", "~$")))


def _columns(file: Path, sheet_name: str | None) -> dict[str, tuple[str, tuple[Cell, ...]]]:
    try:
        columns = read_columns(str(file), read_data_file(file, sheet_name))
    except CellError as error:
        raise Refusal(error.cause) from None
    found: dict[str, tuple[str, tuple[Cell, ...]]] = {}
    for column in columns:
        header = column.header + " named inside" * (column.header.casefold() == FILE)
        if header.casefold() in found:
            raise Refusal(f'{file} has two columns called "{header}"')
        found[header.casefold()] = header, column.cells
    return found
