"""Checks of everything between a cell and Python, each with its remedy."""

import importlib
import platform
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from os.path import expandvars, normcase
from pathlib import Path

import xlwings

import xlrel
from xlrel_udfs._for_workbooks import FUNCTIONS
from xlrel_workbooks._addin import calls, install, policies, wrappers
from xlrel_workbooks._addin.project import read_modules
from xlrel_workbooks._addin.settings import (
    ADDIN_SETTINGS,
    INTERPRETER,
    WORKBOOK_SETTINGS,
    dll_folders,
    read_setting,
)
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._xlsx.book import Book

_VBA_VERSION = re.compile(r'Lib "xlwings64-([^"]*)\.dll"')


@dataclass(frozen=True)
class Finding:
    """A fact. One with a `remedy` is a problem."""

    text: str
    remedy: str = ""

    def __str__(self) -> str:
        return (
            f"PROBLEM  {self.text}\n         Remedy: {self.remedy}"
            if self.remedy
            else f"ok       {self.text}"
        )


def diagnose(book: Path | None, folder: Path | None) -> Iterator[Finding]:
    opened = Book.open(book) if book else None
    yield from _python()
    if install.is_windows():
        yield _pywin32()
        yield _dll(xlwings.__version__)
        yield from (Finding(*block) for block in policies.blocks())
    else:
        yield Finding(
            f"pywin32, the xlwings DLL and the add-in are not needed. {install.WITHOUT_DESKTOP}"
        )
    if folder or install.is_windows():
        yield from _addin(folder)
    if book and opened:
        yield from _workbook(book, opened, folder)


def _python() -> Iterator[Finding]:
    yield Finding(
        f"Python {platform.python_version()} at {sys.executable}, "
        f"with xlrel {xlrel.__version__} and xlwings {xlwings.__version__}"
    )
    if "windowsapps" in sys.executable.lower():
        yield Finding(
            "This is the Microsoft Store's Python, whose folder Excel cannot load a DLL from",
            "install xlrel in a virtual environment, or in a Python from python.org",
        )
    if sys.platform == "win32" and b"?" in sys.executable.encode("mbcs", "replace"):
        yield Finding(
            "This Python's path has letters outside Windows' code page, which xlwings cannot load "
            "from",
            "make a virtual environment in a folder such as C:\\xlrel, and install xlrel there",
        )
    if "$(" in sys.executable:
        yield Finding(
            "This Python's path has $( in it, which xlwings' DLL takes for a variable",
            "move Python, or rename that folder",
        )
    # Excel starts Python from another folder and without this shell's variables.
    command = [sys.executable, "-E", "-P", "-c", f"import {wrappers.PYTHON_MODULE}"]
    started = subprocess.run(command, input="", capture_output=True, text=True, errors="replace")
    if started.returncode:
        last_line = started.stderr.strip().rpartition("\n")[2]
        yield Finding(
            f"A fresh Python cannot load the functions: {last_line}",
            _reinstall(".", "in xlrel's folder, run "),
        )
    else:
        yield Finding("A fresh Python loads the functions")


def _pywin32() -> Finding:
    try:
        for module in ("pythoncom", "pywintypes", "win32com.client"):
            importlib.import_module(module)
    except ImportError as error:
        return Finding(
            f'pywin32 does not load ({error}); Excel says "could not activate Python COM server"',
            _reinstall("--force-reinstall pywin32"),
        )
    return Finding("pywin32 loads")


def _dll(version: str) -> Finding:
    found = [dll for folder in dll_folders() for dll in sorted(folder.glob("xlwings*-*.dll"))]
    if matching := [str(dll) for dll in found if dll.name.endswith(f"-{version}.dll")]:
        return Finding(f"The DLL of xlwings {version} is in place: {', '.join(matching)}")
    others = f"only {', '.join(dll.name for dll in found)}" if found else "none"
    return Finding(
        f"The DLL of xlwings {version} is needed for {sys.executable}; there is {others}",
        _reinstall(f"--force-reinstall --no-deps xlwings=={version}") + ", then xlrel install",
    )


def _reinstall(arguments: str, where: str = "") -> str:
    is_bundle = any(Path(sys.executable).parent.glob("python*._pth"))
    pip = f'{where}"{sys.executable}" -m pip install {arguments}'
    return "unzip the bundle again" if is_bundle else pip


def _addin(folder: Path | None) -> Iterator[Finding]:
    path = install.addin_path(folder)
    remedy = "close Excel and run xlrel install" + (f' --dir "{folder}"' if folder else "")
    if not path.exists():
        yield Finding(f"There is no add-in at {path}, so only registered workbooks work", remedy)
        return
    try:
        yield from _registration(path, Book.open(path), ADDIN_SETTINGS, remedy)
    except Refusal as refusal:
        yield Finding(str(refusal), f"delete it, then {remedy}")


def _workbook(path: Path, book: Book, folder: Path | None) -> Iterator[Finding]:
    has_addin = (folder or install.is_windows()) and install.addin_path(folder).exists()
    registered = wrappers.PYTHON_MODULE in wrappers.called_modules(
        "".join(read_modules(book).values())
    )
    linked, own_remedy = calls.addin_links(book), f'xlrel register "{path}"'
    if has_addin and not registered:
        addin = install.addin_path(folder).absolute()
        remedy = f'xlrel recalc "{path}" --addin "{addin}"'
        if calls.bare_calls(book):
            yield Finding(f"{path} calls functions of its own, and has none", remedy)
        for link in (own for own in linked if normcase(addin) not in map(normcase, own.paths)):
            where = f"{path} calls the add-in at {max(link.paths, key=len)}, which is not yours"
            yield Finding(where, f"open it with the add-in loaded and save it, or {remedy}")
        yield Finding(f"{path} has no functions of its own, and uses the add-in's")
    else:
        yield from _registration(path, book, WORKBOOK_SETTINGS, own_remedy)
        if registered and linked:
            yield Finding(f"{path} has its own functions, but calls the add-in's", own_remedy)
    if install.is_windows() and Path(f"{path}:Zone.Identifier").exists():
        yield Finding(
            f"{path} is marked as downloaded, so Excel blocks its macros",
            "tick Unblock in the file's Properties",
        )


def _registration(path: Path, book: Book, settings_name: str, remedy: str) -> Iterator[Finding]:
    modules = read_modules(book)
    source = modules.get(wrappers.WRAPPER_MODULE, "")
    version = _VBA_VERSION.search(
        modules.get(wrappers.CONNECTION_MODULE) or modules.get(wrappers.XLWINGS_MODULE, "")
    )
    if not version or wrappers.PYTHON_MODULE not in wrappers.called_modules(source):
        yield Finding(f"{path} does not have the functions registered", remedy)
        return
    if version[1] == xlwings.__version__:
        yield Finding(f"The VBA of {path} is that of the installed xlwings")
    else:
        yield Finding(
            f"The VBA of {path} asks for the DLL of xlwings {version[1]}, "
            f"but {xlwings.__version__} is installed",
            remedy,
        )
    if stale := wrappers.outdated_functions(source):
        which = "any function" if len(stale) == len(FUNCTIONS) else ", ".join(stale)
        yield Finding(f"{path} has no current wrapper for {which}", remedy)
    else:
        yield Finding(f"{path} has a current wrapper for every function")
    sheet = book.sheets.get(settings_name)
    interpreter = expandvars(read_setting(sheet, INTERPRETER)) if sheet else ""
    if normcase(interpreter) == normcase(sys.executable):
        yield Finding(f"{path} points at this Python")
    elif not interpreter:
        yield Finding(f"{path} names no interpreter in a sheet {settings_name}", remedy)
    else:
        # A workbook's interpreter is never started from here: the workbook may be anybody's.
        state = (
            "another Python than this one" if Path(interpreter).is_file() else "which is not here"
        )
        yield Finding(f"{path} points at the interpreter {interpreter}, {state}", remedy)
