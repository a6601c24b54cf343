"""Excel's and VBA's rules for the names and help of functions. xlwings checks none of them."""

import re
from collections.abc import Sequence

_LONGEST_HELP = 255

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,254}")
_A1 = re.compile(r"([A-Z]{1,3})(\d+)")
_R1C1 = re.compile(r"(R\d*)?(C\d*)?")

# The reserved identifiers of the VBA language specification (MS-VBAL 3.3.5.2).
_VBA_WORDS = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur
    cdate cdbl cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar
    cverr date debug decimal declare defbool defbyte defcur defdate defdbl defdec defint deflng
    deflnglng deflngptr defobj defsng defstr defvar dim do doevents double each else elseif empty
    end endif enum eqv erase event exit false fix for friend function get global gosub goto if imp
    implements in input inputb int integer is lbound len lenb let like lineinput lock long longlong
    longptr loop lset me mod new next not nothing null on open option optional or paramarray
    preserve print private pset public put raiseevent redim rem resume return rset scale seek
    select set sgn shared single spc static stop string sub tab then to true type typeof ubound
    unlock until variant wend while with withevents write xor
"""
# An argument of one of these names would hide what a wrapper itself uses.
_WRAPPER_WORDS = "activeworkbook app application caller err failed range thisworkbook xlpy"
_RESERVED = frozenset(f"{_VBA_WORDS} {_WRAPPER_WORDS}".split())
_HELPER_NAME = re.compile(r"xlrel[a-z]+", re.IGNORECASE)


def check_declaration(function: str, arguments: Sequence[str], help_texts: Sequence[str]) -> None:
    """Raise TypeError unless Excel and VBA would both accept this function."""
    if _is_cell_address(function.upper()):
        raise TypeError(f"{function} is a cell address, so Excel cannot call it")
    names = [function, *arguments]
    for name in names:
        if not _NAME.fullmatch(name):
            raise TypeError(f"{function}: {name} is not a name that VBA accepts")
        if name.lower() in _RESERVED or _HELPER_NAME.fullmatch(name):
            raise TypeError(f"{function}: {name} is reserved in VBA or in the wrappers")
        if [other.lower() for other in names].count(name.lower()) > 1:
            raise TypeError(f"{function}: {name} is used twice, since VBA ignores letter case")
    if len(",".join(arguments)) > _LONGEST_HELP:
        raise TypeError(f"{function}: the argument names pass {_LONGEST_HELP} characters together")
    for text in help_texts:
        # VBA source is stored in a code page that differs between machines.
        if not (0 < len(text) <= _LONGEST_HELP and text.isascii() and text.isprintable()):
            raise TypeError(
                f"{function}: help must be 1 to {_LONGEST_HELP} ASCII characters: {text}"
            )


def _is_cell_address(name: str) -> bool:
    if address := _A1.fullmatch(name):
        letters, row = address.groups()
        if (len(letters), letters) <= (3, "XFD") and 1 <= int(row) <= 1_048_576:
            return True
    return bool(_R1C1.fullmatch(name))
