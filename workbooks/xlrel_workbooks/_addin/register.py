"""xlwings' "Import Functions", without Excel."""

import re

from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._addin import wrappers
from xlrel_workbooks._addin.project import read_modules, write_modules
from xlrel_workbooks._addin.settings import WORKBOOK_SETTINGS, point_at_this_python
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import CONTENT_TYPES, child

XLWINGS_MODULE = "xlwings"

_MACRO_WORKBOOK_TYPE = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_PROCEDURE_NAME = re.compile(
    r"^[ \t]*(Public |Private |Friend )?(?:Static )?(?:Function|Sub) (\w+)",
    re.MULTILINE | re.IGNORECASE,
)


def register(book: Book) -> tuple[bytes, list[str]]:
    """Return the book as an .xlsm with the functions in it, and any hints for its user."""
    name = book.package.name
    if book.root.tag.startswith("{http://purl.oclc.org/"):
        raise Refusal(f"{name} is Strict Open XML, which holds no macros: save it as a plain .xlsx")
    present = read_modules(book)
    previous = present.get(wrappers.WRAPPER_MODULE, "")
    foreign = "".join(wrappers.foreign_procedures(previous))
    _check_helper_name_is_free(name, present)
    on_open = "AUTO_OPEN" not in _own_procedures(
        name, {**present, wrappers.WRAPPER_MODULE: foreign}
    )

    _mark_as_macro_workbook(book)
    book = point_at_this_python(
        book, WORKBOOK_SETTINGS, wrappers.called_modules(foreign), needs_own_folder=bool(present)
    )
    wanted = {
        XLWINGS_MODULE: wrappers.xlwings_source("xlwings.bas"),
        wrappers.HELPER_MODULE: wrappers.helper_source(),
        wrappers.WRAPPER_MODULE: wrappers.wrapper_source("book.xlsm", on_open, previous),
    }
    changes: dict[str, str | None] = {
        module: source for module, source in wanted.items() if present.get(module) != source
    }
    if not present:
        # xlwings' VBA needs this class to compile on a Mac. It could hide a user's own.
        changes["Dictionary"] = wrappers.xlwings_source("addin/Dictionary.cls")
    content = write_modules(book.to_bytes(), name, changes) if changes else book.to_bytes()
    hint = (
        f"{name} has its own Auto_Open: call {wrappers.DESCRIBE_MACRO} there to get the help texts"
    )
    return content, [] if on_open else [hint]


def _check_helper_name_is_free(name: str, present: dict[str, str]) -> None:
    source = present.get(wrappers.HELPER_MODULE)
    if source is not None and not wrappers.is_our_helper(source):
        raise Refusal(f"{name} has its own VBA module called {wrappers.HELPER_MODULE}: rename it")


def _own_procedures(name: str, modules: dict[str, str]) -> set[str]:
    """Return the names of the user's procedures, after checking that none takes one of ours."""
    names = set()
    for module, source in modules.items():
        is_standard = "Attribute VB_PredeclaredId" not in source
        if module.upper() in FUNCTIONS:
            raise Refusal(
                f"{name} has a VBA module called {module.upper()}, like our function: rename it"
            )
        for access, procedure in _PROCEDURE_NAME.findall(source) if is_standard else ():
            names.add(procedure.upper())
            if procedure.upper() in FUNCTIONS and access.lower() != "private ":
                raise Refusal(
                    f"{name} has its own {procedure} in the VBA module {module}: rename it"
                )
    return names


def _mark_as_macro_workbook(book: Book) -> None:
    types = book.package.xml(CONTENT_TYPES)
    entry = types.find(f"{{*}}Override[@PartName='/{book.part}']")
    if entry is None:
        entry = child(types, "Override", PartName=f"/{book.part}")
    if entry.get("ContentType") != _MACRO_WORKBOOK_TYPE:
        entry.set("ContentType", _MACRO_WORKBOOK_TYPE)
        book.package.put_xml(CONTENT_TYPES, types)
