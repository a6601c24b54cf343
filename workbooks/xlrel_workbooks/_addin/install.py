"""The add-in file, built from the installed xlwings, and its place among Excel's start-up files."""

import os
import sys
from importlib import resources
from pathlib import Path

from xlrel_workbooks._addin import ribbon, wrappers
from xlrel_workbooks._addin.project import read_modules, write_modules
from xlrel_workbooks._addin.settings import (
    ADDIN_NAME,
    ADDIN_SETTINGS,
    connection_source,
    point_at_this_python,
)
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._files import read_file, replace_file
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package

WITHOUT_DESKTOP = (
    "Desktop Excel calls Python functions only on Windows. Here xlrel new, recalc and eval work "
    "without Excel, and Excel for Mac and the web take the functions through xlwings Lite "
    "(docs/excel.md)."
)


def is_windows() -> bool:
    return sys.platform == "win32"


def addin_path(folder: Path | None) -> Path:
    if folder is not None:
        return folder / ADDIN_NAME
    if not is_windows():
        raise Refusal(f"{WITHOUT_DESKTOP} To name a folder for the add-in all the same, use --dir.")
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", ADDIN_NAME)


def installed() -> str | None:
    """Return the path of the add-in that Excel loads at its start."""
    return str(addin_path(None)) if is_windows() and addin_path(None).exists() else None


def build_addin() -> bytes:
    """Return xlwings' own Excel-saved add-in, with our VBA, ribbon and settings.

    Its own VBA goes, since that lets the active workbook choose the program to start.
    """
    package = Package(
        resources.files("xlwings").joinpath("quickstart_addin.xlam").read_bytes(), ADDIN_NAME
    )
    blank = Book(package)
    blank.root.find("{*}sheets/{*}sheet").set("name", ADDIN_SETTINGS)
    package.put_xml(blank.part, blank.root)
    ribbon.add_tab(package)
    book = point_at_this_python(Book(package), ADDIN_SETTINGS, [], needs_own_folder=False)
    modules = {
        **dict.fromkeys(("Module1", "Dictionary", wrappers.XLWINGS_MODULE)),
        wrappers.HELPER_MODULE: wrappers.helper_source(),
        wrappers.CONNECTION_MODULE: connection_source(ADDIN_SETTINGS),
        wrappers.WRAPPER_MODULE: wrappers.wrapper_source(is_addin=True),
        "xlrel_links": wrappers.own_source("links.bas", addin=ADDIN_NAME),
        "LinkWatcher": wrappers.own_source("events.cls"),
        ribbon.VBA_MODULE: ribbon.vba_source(),
    }
    return write_modules(book.to_bytes(), ADDIN_NAME, modules)


def install(folder: Path | None) -> Path:
    path = addin_path(folder)
    if path.exists():
        _check_is_ours(path)
    content = build_addin()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"the folder {path.parent} cannot be made: {error.strerror}") from None
    replace_file(path, content)
    return path


def uninstall(folder: Path | None) -> str:
    """Remove the add-in, and return what was done."""
    path = addin_path(folder)
    if not path.exists():
        return f"There is no add-in at {path}"
    _check_is_ours(path)
    try:
        path.unlink()
    except OSError as error:
        raise Refusal(f"{path} cannot be removed ({error.strerror}): close Excel first") from None
    return f"Removed {path}"


def _check_is_ours(path: Path) -> None:
    try:
        modules = read_modules(Book(Package(read_file(path), str(path))))
    except Refusal:
        modules = {}
    if not wrappers.is_our_helper(modules.get(wrappers.HELPER_MODULE, "")):
        raise Refusal(f"{path} is not an add-in that xlrel installed, and is left alone")
