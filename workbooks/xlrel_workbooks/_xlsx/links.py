"""A workbook's links to other files, which its formulas name by number, as in [1]!NAME(."""

import posixpath
import re
from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple
from urllib.parse import quote, unquote

from lxml import etree

from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import (
    RELATIONSHIPS,
    Package,
    Relationship,
    child,
    relationships_part,
)

_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
_PACKAGE_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_ID = f"{{{RELATIONSHIPS}}}id"
_TEXT = re.compile(r'("(?:[^"]|"")*")')
NUMBER = re.compile(r"(?<![\w\]\[])\[(\d+)\]")
_WITH_FORMULAS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2", "{*}definedName")


class Link(NamedTuple):
    number: int
    paths: list[str]
    relationship: Relationship


def links_of(book: Book) -> list[Link]:
    package, found = book.package, []
    by_id = {own.id: own for own in package.relationships(book.part)}
    for number, entry in enumerate(book.root.iterfind("{*}externalReferences/*"), 1):
        if link := by_id.get(entry.get(_ID)):
            listing = relationships_part(link.part)
            targets = package.xml(listing) if listing in package.parts else ()
            paths = [unquote(own.get("Target", "")).removeprefix("file:///") for own in targets]
            found.append(Link(number, paths, link))
    return found


def outside_texts(formula: str, change: Callable[[str], str]) -> str:
    pieces = _TEXT.split(formula)
    return "".join(piece if index % 2 else change(piece) for index, piece in enumerate(pieces))


def with_formulas(book: Book, change: Callable[[str], str]) -> Book:
    """Return the book with all its formulas changed, but not the texts within them."""
    package = Package(book.to_bytes(), book.package.name)
    charts = [part for part in package.parts if re.search(r"charts/chart\d*\.xml$", part)]
    for part in (book.part, *(sheet.part for sheet in book.sheets.values()), *charts):
        root, has_changed = package.xml(part), False
        for element in root.iter(*_WITH_FORMULAS):
            if element.text and (new := outside_texts(element.text, change)) != element.text:
                element.text, has_changed = new, True
        if has_changed:
            package.put_xml(part, root)
    return Book(package)


def without_link(book: Book, link: Link) -> Book:
    """No formula may name the link any more. Those that follow it move up."""
    entries = book.root.find("{*}externalReferences")
    entries.remove(entries[link.number - 1])
    if not len(entries):
        book.root.remove(entries)
    book.package.put_xml(book.part, book.root)
    book.package.remove_part(book.part, link.relationship)

    def moved_up(found: re.Match[str]) -> str:
        return f"[{int(found[1]) - (int(found[1]) > link.number)}]"

    return with_formulas(book, lambda text: NUMBER.sub(moved_up, text))


def add_link(book: Book, path: str, sheet: str, names: Sequence[str]) -> int:
    """Link to a workbook that has one sheet and offers some names; return the link's number."""
    package, folder = book.package, posixpath.dirname(book.part)
    parts = (posixpath.join(folder, f"externalLinks/externalLink{n}.xml") for n in count(1))
    part = next(own for own in parts if own not in package.parts)
    namespace = etree.QName(book.root).namespace
    root = etree.Element(
        f"{{{namespace}}}externalLink", nsmap={None: namespace, "r": RELATIONSHIPS}
    )
    (other := child(root, "externalBook")).set(_ID, "rId1")
    child(child(other, "sheetNames"), "sheetName", val=sheet)
    offered = child(other, "definedNames")
    for name in names:
        child(offered, "definedName", None, name=name)
    child(child(other, "sheetDataSet"), "sheetData", sheetId="0")
    link_id = package.add_part(book.part, part, "externalLink", _TYPE, b"")
    package.put_xml(part, root)
    listing = etree.Element(f"{{{_PACKAGE_LINKS}}}Relationships", nsmap={None: _PACKAGE_LINKS})
    target = "file:///" + re.sub(r"[ %#^`{}\[\]]", lambda found: quote(found[0]), path)
    kind = f"{RELATIONSHIPS}/externalLinkPath"
    child(listing, "Relationship", Id="rId1", Type=kind, Target=target, TargetMode="External")
    package.put_xml(relationships_part(part), listing)
    if (entries := book.root.find("{*}externalReferences")) is None:
        before = [*book.root.iterfind("{*}sheets"), *book.root.iterfind("{*}functionGroups")][-1]
        entries = child(book.root, "externalReferences", book.root.index(before) + 1)
    child(entries, "externalReference").set(_ID, link_id)
    package.put_xml(book.part, book.root)
    return len(entries)
