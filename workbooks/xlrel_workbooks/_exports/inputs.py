"""In a copy, an input that no longer does anything must not look as if it did."""

from collections.abc import Collection
from copy import deepcopy

from xlrel_workbooks._formulas.cells import Place
from xlrel_workbooks._xlsx.address import Area
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import child

TINT = "FFF2CC"


def tinted_cells(book: Book) -> list[Place]:
    if not (part := _styles_part(book)):
        return []
    styles = book.package.xml(part)
    fills = enumerate(styles.iterfind("{*}fills/*"))
    tints = {str(n) for n, fill in fills if fill.find(f"*/*[@rgb='FF{TINT}']") is not None}
    numbers = {
        n for n, xf in enumerate(styles.iterfind("{*}cellXfs/*")) if xf.get("fillId") in tints
    }
    return [
        (sheet, at)
        for sheet in book.sheets.values()
        for at in sheet.cells()
        if sheet.style(at) in numbers
    ]


def freeze_inputs(book: Book, live: Collection[Place] = ()) -> None:
    """Take the tint from a template's inputs, but for `live` ones, which are left unlocked."""
    if not (tinted := tinted_cells(book)):
        return
    styles = book.package.xml(part := _styles_part(book))
    formats, copies = styles.find("{*}cellXfs"), dict[tuple[int, bool], int]()
    for sheet, at in tinted:
        if (key := (sheet.style(at), (sheet, at) in live)) not in copies:
            copies[key], new = len(formats), deepcopy(formats[key[0]])
            if key[1]:
                new.set("applyProtection", "1")
                child(new, "protection", locked="0")
            else:
                new.attrib.update({"fillId": "0", "fontId": "0"})
            formats.append(new)
        sheet.restyle(at, copies[key])
    formats.set("count", str(len(formats)))
    book.package.put_xml(part, styles)


def drop_validations(book: Book, live: Collection[Place] = ()) -> None:
    for sheet in book.sheets.values():
        kept = {Area.at(at).text() for own, at in live if own is sheet}
        sheet.keep_validations(kept)


def _styles_part(book: Book) -> str:
    parts = (link.part for link in book.package.relationships(book.part) if link.kind == "styles")
    return next(parts, "")
