"""LibreOffice as a second opinion on ordinary formulas."""

import re
import shutil
import subprocess

import openpyxl
import pytest

from xlrel_udfs._registry import FUNCTIONS

OURS = re.compile(rf"\b({'|'.join(FUNCTIONS)})\(")


def need_libreoffice():
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")


def recalculated_by_libreoffice(paths, folder):
    """Yield the place, the stored value and LibreOffice's for each formula without our functions.

    Cells that call ours, and spills, are replaced by their stored values.
    """
    need_libreoffice()
    wanted = {}
    for path in paths:
        book, stored = openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)
        wanted[path.name] = {}
        for cell in (cell for sheet in book for row in sheet for cell in row):
            if cell.data_type == "f":
                value = stored[cell.parent.title][cell.coordinate].value
                if isinstance(cell.value, str) and not OURS.search(cell.value):
                    wanted[path.name][cell.parent.title, cell.coordinate] = value
                else:
                    cell.value = value
        book.save(folder / path.name)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *wanted]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    for name, cells in wanted.items():
        theirs = openpyxl.load_workbook(folder / "out" / name, data_only=True)
        for (sheet, address), value in cells.items():
            yield f"{name}, {sheet}!{address}", value, theirs[sheet][address].value
