"""Copies for readers without xlrel: values only, with a stamp."""

import hashlib
import re

import xlrel
from xlrel_udfs._for_workbooks import FUNCTIONS
from xlrel_workbooks._addin.settings import WORKBOOK_SETTINGS
from xlrel_workbooks._exports.inputs import drop_validations, freeze_inputs
from xlrel_workbooks._exports.tightening import tighten
from xlrel_workbooks._recalculation.names import is_template
from xlrel_workbooks._xlsx import links
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package, child

_WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_PROPERTIES = "http://schemas.openxmlformats.org/officeDocument/2006/custom-properties"
_PROPERTIES_TYPE = "application/vnd.openxmlformats-officedocument.custom-properties+xml"
_TEXT_VALUE = "{http://schemas.openxmlformats.org/officeDocument/2006/docPropsVTypes}lpwstr"
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"
_STAMP = "xlrel"
_NEEDS_MORE = re.compile(rf"\b(?:{'|'.join(FUNCTIONS)}|ANCHORARRAY)\(", re.IGNORECASE)
STAMP_IN_PRINT = re.compile(r"xlrel\s*\d[\w.+]*,\s*inputs\s*[0-9a-f]")


def stamp_of(book: Book, faults: int = 0) -> str:
    """Return the version of xlrel, and a hash of every typed value, formula and name."""
    digest = hashlib.sha256()
    for key, sheet in book.sheets.items():
        if key != WORKBOOK_SETTINGS:
            calculated = sheet.calculated()
            typed = [
                (at, repr(value))
                for at, value in sorted(sheet.values.items())
                if at not in calculated
            ]
            formulas = [
                (at, formula.text, formula.shift) for at, formula in sorted(sheet.formulas.items())
            ]
            digest.update(ascii((sheet.name, typed, formulas)).encode())
    digest.update(ascii(book.definitions()).encode())
    stamp = f"xlrel {xlrel.__version__}, inputs {digest.hexdigest()[:16]}"
    return f"{stamp}; cells with errors or old values: {faults}" if faults else stamp


def is_stamped(book: Book) -> bool:
    """Tell whether a book is an export of any kind."""
    links = [link for link in book.package.relationships("") if link.kind == "custom-properties"]
    return any(
        book.package.xml(link.part).find(f"{{*}}property[@name='{_STAMP}']") is not None
        for link in links
    )


def is_export(book: Book) -> bool:
    return not any(sheet.formulas for sheet in book.sheets.values()) and is_stamped(book)


def values_only(book: Book, faults: int = 0) -> bytes:
    """Return a calculated book as an .xlsx without formulas or macros, stamped on every page."""
    stamp = stamp_of(book, faults)
    tighten(book)
    for sheet in book.sheets.values():
        sheet.drop_formulas()
    if is_template(book):
        freeze_inputs(book)
    drop_validations(book)
    return standing_alone(book, stamp).to_bytes()


def standing_alone(book: Book, stamp: str) -> Book:
    """Return a stamped book without macros, links or the paths of its author's machine."""
    package = book.package
    if WORKBOOK_SETTINGS in book.sheets:
        book.remove_sheet(book.sheets[WORKBOOK_SETTINGS])
    for sheet in book.sheets.values():
        sheet.add_to_page_header(stamp)
    for folder in book.root.findall("{*}AlternateContent/*/{*}absPath"):
        book.root.remove(folder.getparent().getparent())
    for table in book.tables.values():
        root = package.xml(table.part)
        for formula in list(root.iter("{*}calculatedColumnFormula", "{*}totalsRowFormula")):
            formula.getparent().attrib.pop("totalsRowFunction", None)
            formula.getparent().remove(formula)
        package.put_xml(table.part, root)
    book.remove_names(lambda text: bool(_NEEDS_MORE.search(text) or links.NUMBER.search(text)))
    for link in package.relationships(book.part):
        if link.kind in ("vbaProject", "calcChain"):
            package.remove_part(book.part, link)
    package.set_type(book.part, _WORKBOOK_TYPE)
    _add_property(package, _STAMP, stamp)
    _keep_linked_series(package)
    while found := links.links_of(book):
        book = links.without_link(book, found[-1])
    return book


def _keep_linked_series(package: Package) -> None:
    """A chart of another file's cells keeps their last values."""
    for part in [own for own in package.parts if re.search(r"charts/chart\d*\.xml$", own)]:
        chart = package.xml(part)
        linked = [
            own
            for own in chart.iter("{*}numRef", "{*}strRef")
            if links.NUMBER.search(own.findtext("{*}f") or "")
        ]
        for source in linked:
            cached, owner = source[-1], source.getparent()
            if owner.tag.endswith("}tx"):
                owner.getparent().remove(owner)
            else:
                cached.tag = source.tag.replace("Ref", "Lit")
                owner.replace(source, cached)
        if linked:
            package.put_xml(part, chart)


def _add_property(package: Package, name: str, text: str) -> None:
    parts = [link.part for link in package.relationships("") if link.kind == "custom-properties"]
    if not parts:
        parts = ["docProps/custom.xml"]
        package.add_part(
            "",
            parts[0],
            "custom-properties",
            _PROPERTIES_TYPE,
            f'<Properties xmlns="{_PROPERTIES}"/>'.encode(),
        )
    root = package.xml(parts[0])
    for old in root.findall(f"{{*}}property[@name='{name}']"):
        root.remove(old)
    number = 1 + max((int(entry.get("pid", 1)) for entry in root), default=1)
    entry = child(root, "property", None, fmtid=_USER_DEFINED, pid=str(number), name=name)
    entry.append(entry.makeelement(_TEXT_VALUE))
    entry[0].text = text
    package.put_xml(parts[0], root)
