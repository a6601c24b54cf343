"""xlwings' "Import Functions", without Excel."""

import re

from xlrel_udfs._for_workbooks import FUNCTIONS
from xlrel_workbooks._addin import wrappers
from xlrel_workbooks._addin.calls import with_own_calls
from xlrel_workbooks._addin.project import read_modules, with_free_code_names, write_modules
from xlrel_workbooks._addin.settings import (
    WORKBOOK_SETTINGS,
    connection_source,
    point_at_this_python,
)
from xlrel_workbooks._addin.vba_text import declared, procedures, public_names
from xlrel_workbooks._addin.wrappers import XLWINGS_MODULE
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._xlsx.book import Book

_MACRO_WORKBOOK_TYPE = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_KEPT_MODULE = "xlwings_kept"


def register(book: Book) -> tuple[bytes, list[str]]:
    """Return the book as an .xlsm with the functions in it, and any hints for its user."""
    name = book.package.name
    if book.root.tag.startswith("{http://purl.oclc.org/"):
        raise Refusal(f"{name} is Strict Open XML, which holds no macros: save it as a plain .xlsx")
    book = with_own_calls(book)
    present = read_modules(book)
    previous = present.get(wrappers.WRAPPER_MODULE, "")
    foreign = "".join(wrappers.foreign_procedures(previous))
    _check_helper_name_is_free(name, present)
    stock = wrappers.xlwings_source("xlwings.bas")
    theirs = {
        m: source
        for m, source in present.items()
        if m not in (XLWINGS_MODULE, wrappers.HELPER_MODULE, wrappers.CONNECTION_MODULE)
    }
    theirs[wrappers.WRAPPER_MODULE] = foreign
    values, macros = _added_to_xlwings(present.get(XLWINGS_MODULE, ""), stock, theirs)
    if added := values + macros:
        kept = theirs.get(_KEPT_MODULE, "")
        start = next((kept.index(text.rstrip()) for _, text in procedures(kept)), len(kept))
        theirs[_KEPT_MODULE] = kept[:start] + values + kept[start:] + macros
    _check_names(name, theirs, public_names(stock))
    opening = [
        text for source in theirs.values() for own, text in procedures(source) if own == "AUTO_OPEN"
    ]
    on_open = not opening

    book.package.set_type(book.part, _MACRO_WORKBOOK_TYPE)
    if not present:
        book = with_free_code_names(book)
    book = point_at_this_python(
        book, WORKBOOK_SETTINGS, wrappers.called_modules(foreign), needs_own_folder=bool(present)
    )
    wanted = {
        XLWINGS_MODULE: stock,
        wrappers.HELPER_MODULE: wrappers.helper_source(),
        wrappers.CONNECTION_MODULE: connection_source(WORKBOOK_SETTINGS),
        wrappers.WRAPPER_MODULE: wrappers.wrapper_source(on_open, previous),
    }
    changes: dict[str, str | None] = {
        module: source for module, source in wanted.items() if present.get(module) != source
    }
    if not present:
        # xlwings' VBA needs this class to compile on a Mac. It could hide a user's own.
        changes["Dictionary"] = wrappers.xlwings_source("addin/Dictionary.cls")
    hints = []
    if added:
        changes[_KEPT_MODULE] = theirs[_KEPT_MODULE]
        hints.append(f"Macros that were added to the module xlwings are now in {_KEPT_MODULE}")
    if opening and wrappers.DESCRIBE_MACRO not in "".join(opening):
        hints.append(
            f"{name} has its own Auto_Open: call {wrappers.DESCRIBE_MACRO} there for the help texts"
        )
    content = write_modules(book.to_bytes(), name, changes) if changes else book.to_bytes()
    return content, hints


def _added_to_xlwings(present: str, stock: str, theirs: dict[str, str]) -> tuple[str, str]:
    """Return the declarations that the user's code needs from that module, and its macros there."""
    known = dict(procedures(stock))
    macros = "\n".join(text for name, text in procedures(present) if name not in known)
    used = _words(" ".join([macros, *theirs.values()]))
    stock_names = {name for names, _ in declared(stock) for name in names}
    own = [(names, text) for names, text in declared(present) if not names & stock_names]
    # One constant may be defined by another.
    for _ in own:
        used |= _words(" ".join(text for names, text in own if names & used))
    return "".join(text for names, text in own if names & used), macros


def _words(source: str) -> set[str]:
    return set(re.findall(r"\w+", source.upper()))


def _check_helper_name_is_free(name: str, present: dict[str, str]) -> None:
    for module in (wrappers.HELPER_MODULE, wrappers.CONNECTION_MODULE):
        if module in present and not wrappers.is_our_helper(present[module]):
            raise Refusal(f"{name} has its own VBA module called {module}: rename it")


def _check_names(name: str, modules: dict[str, str], xlwings_names: set[str]) -> None:
    """Refuse where our VBA would make one of the user's names ambiguous."""
    for module, source in modules.items():
        elsewhere = " ".join(text for other, text in modules.items() if other != module)
        offered = public_names(source)
        shared = offered & xlwings_names & _words(elsewhere)
        if clashes := sorted(({module.upper()} | offered) & FUNCTIONS.keys() | shared):
            raise Refusal(
                f"{name} has its own {clashes[0]} in the VBA module {module}, "
                "a name that xlrel or xlwings needs: rename it"
            )
