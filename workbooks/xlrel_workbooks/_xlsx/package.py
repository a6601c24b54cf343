"""The zip file of a workbook. Parts that are not replaced are copied byte for byte."""

import io
import posixpath
import zipfile
import zlib
from itertools import count
from typing import Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from xlrel_workbooks._errors import Refusal

Element = Any

LARGEST_UNPACKED = 64 * 2**20
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CONTENT_TYPES = "[Content_Types].xml"

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
    OSError,
)


class Relationship(NamedTuple):
    id: str
    kind: str
    part: str


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        if content.startswith(_COMPOUND_FILE):
            raise Refusal(
                f"{name} is encrypted, or an old .xls workbook: "
                "save it from Excel as .xlsx or .xlsm, without a password"
            )
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                self._entries = {entry.filename: entry for entry in archive.infolist()}
                if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
                    raise Refusal(
                        f"{name} unpacks to over the limit of {LARGEST_UNPACKED >> 20} MB"
                    )
                # Asking for no more than the stated size keeps a false one from filling memory.
                self.parts = {
                    part: archive.open(entry).read(entry.file_size + 1)
                    for part, entry in self._entries.items()
                }
        except _DAMAGE:
            raise Refusal(f"{name} is damaged, or is not an .xlsx or .xlsm workbook") from None
        self._spellings = {part.lower(): part for part in self.parts}

    def xml(self, part: str) -> Element:
        if part not in self.parts:
            raise self.damaged(f"it lacks the part {part}")
        parser = etree.XMLParser(resolve_entities=False, no_network=True)
        try:
            root = etree.fromstring(self.parts[part], parser)
        except etree.XMLSyntaxError as error:
            raise self.damaged(f"{part} is not well-formed: {error.msg}") from None
        if root.getroottree().docinfo.doctype:
            raise self.damaged(f"{part} declares a document type, which no workbook does")
        return root

    def put_xml(self, part: str, root: Element) -> None:
        self.parts[part] = _DECLARATION + etree.tostring(root, encoding="UTF-8")

    def relationships(self, part: str) -> list[Relationship]:
        """Return the parts of this package that a part refers to; "" is the package itself."""
        if relationships_part(part) not in self.parts:
            return []
        found = []
        for link in self.xml(relationships_part(part)).iterfind("{*}Relationship"):
            if link.get("TargetMode") != "External":
                path = posixpath.join("/", posixpath.dirname(part), unquote(link.get("Target", "")))
                target = posixpath.normpath(path).lstrip("/")
                target = self._spellings.get(target.lower(), target)
                found.append(
                    Relationship(link.get("Id"), link.get("Type", "").split("/")[-1], target)
                )
        return found

    def add_part(self, owner: str, part: str, kind: str, content_type: str, content: bytes) -> str:
        """Add a part that `owner` refers to, and return the id of that reference.

        `kind` is the last word of a standard relationship's type, or a whole type.
        """
        self.parts[part] = content
        self.set_type(part, content_type)
        links = self.xml(relationships_part(owner))
        taken = {link.get("Id") for link in links}
        link_id = next(f"rId{number}" for number in count(1) if f"rId{number}" not in taken)
        target = posixpath.relpath(f"/{part}", posixpath.dirname(f"/{owner}"))
        whole_type = kind if "/" in kind else f"{RELATIONSHIPS}/{kind}"
        child(links, "Relationship", Id=link_id, Type=whole_type, Target=target)
        self.put_xml(relationships_part(owner), links)
        return link_id

    def remove_part(self, owner: str, link: Relationship) -> None:
        """Remove a part that `owner` refers to; a VBA project goes with its signatures."""
        for inner in self.relationships(link.part) if link.kind == "vbaProject" else ():
            self.remove_part(link.part, inner)
        for part in (link.part, relationships_part(link.part)):
            self.parts.pop(part, None)
        for listing, attribute, value in (
            (relationships_part(owner), "Id", link.id),
            (CONTENT_TYPES, "PartName", f"/{link.part}"),
        ):
            root = self.xml(listing)
            root[:] = [entry for entry in root if entry.get(attribute) != value]
            if link.kind == "vbaProject":
                root[:] = [
                    entry
                    for entry in root
                    if not entry.get("ContentType", "").endswith("vbaProject")
                ]
            self.put_xml(listing, root)

    def set_type(self, part: str, content_type: str) -> None:
        types = self.xml(CONTENT_TYPES)
        own = [entry for entry in types if entry.get("PartName") == f"/{part}"]
        entry = own[0] if own else child(types, "Override", PartName=f"/{part}")
        if entry.get("ContentType") != content_type:
            entry.set("ContentType", content_type)
            self.put_xml(CONTENT_TYPES, types)

    def damaged(self, detail: str) -> Refusal:
        return Refusal(f"{self.name} is damaged: {detail}")

    def to_bytes(self) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for part, data in self.parts.items():
                old = self._entries.get(part)
                entry = zipfile.ZipInfo(part, old.date_time) if old else zipfile.ZipInfo(part)
                archive.writestr(entry, data, old.compress_type if old else zipfile.ZIP_DEFLATED)
        return content.getvalue()


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def child(parent: Element, tag: str, /, index: int | None = None, **attributes: str) -> Element:
    """Add an element in its parent's namespace: last, or at `index`."""
    namespace, brace, _ = parent.tag.rpartition("}")
    element = etree.SubElement(parent, namespace + brace + tag, attributes)
    if index is not None:
        parent.insert(index, element)
    return element
