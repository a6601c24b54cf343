"""The two forms in which a workbook stores a call to one of our functions.

A bare name calls the workbook's own VBA. A call to the add-in is [1]!NAME(, with a link to it.
"""

import re
from pathlib import PureWindowsPath

from xlrel_udfs._for_workbooks import FUNCTIONS
from xlrel_workbooks._addin.settings import ADDIN_NAME, ADDIN_SETTINGS
from xlrel_workbooks._xlsx import links
from xlrel_workbooks._xlsx.book import Book

_NAMES = "|".join(FUNCTIONS)
_BARE = re.compile(rf"(?<![\w.!\]])({_NAMES})\(", re.IGNORECASE)
_BY_PATH = rf"'(?:[^']|'')*{re.escape(ADDIN_NAME)}'!|{re.escape(ADDIN_NAME)}!"


def addin_links(book: Book) -> list[links.Link]:
    return [
        link
        for link in links.links_of(book)
        if any(PureWindowsPath(path).name.lower() == ADDIN_NAME for path in link.paths)
    ]


def bare_calls(book: Book) -> list[str]:
    texts = [own.text for sheet in book.sheets.values() for own in sheet.formulas.values()]
    texts += [definition for _, _, definition in book.definitions()]
    code = (re.sub(r'"[^"]*"', "", text) for text in set(texts))
    return sorted({name.upper() for text in code for name in _BARE.findall(text)})


def with_own_calls(book: Book) -> Book:
    """Return the book with bare names, and without its links to the add-in."""
    found = addin_links(book)
    prefixes = "|".join([*(rf"\[{link.number}\]!" for link in found), _BY_PATH])
    linked = re.compile(rf"(?:{prefixes})(?:xlwings_udfs\.)?(?=\w+\()", re.IGNORECASE)
    if found or any(
        linked.search(own.text) for s in book.sheets.values() for own in s.formulas.values()
    ):
        book = links.with_formulas(book, lambda text: linked.sub("", text))
    while found := addin_links(book):
        book = links.without_link(book, found[0])
    return book


def with_calls_to(book: Book, addin: str) -> Book:
    """Return the book with every call going to the add-in at that path."""
    book = with_own_calls(book)
    if not (names := bare_calls(book)):
        return book
    number = links.add_link(book, addin, ADDIN_SETTINGS, names)
    return links.with_formulas(book, lambda text: _BARE.sub(rf"[{number}]!\1(", text))
