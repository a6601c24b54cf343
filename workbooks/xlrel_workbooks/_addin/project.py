"""Changes to the VBA project of a workbook."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import RELATIONSHIPS, Package, child


@contextmanager
def _opened(content: bytes, name: str) -> Iterator[tuple[Any, Path]]:
    # pyopenvba takes longer to load than most workbooks take to calculate, so it waits until here.
    from pyopenvba import ExcelFile
    from pyopenvba.exceptions import PyOpenVBAError

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsm")
        path.write_bytes(content)
        try:
            with ExcelFile(path) as file:
                yield file, Path(folder, "changed.xlsm")
        except PyOpenVBAError as error:
            raise Refusal(f"the VBA project of {name} cannot be used: {error}") from None


def read_modules(book: Book) -> dict[str, str]:
    """Return the source of each module by its name in lower case, with plain line ends."""
    if all(link.kind != "vbaProject" for link in book.package.relationships(book.part)):
        return {}
    with _opened(book.to_bytes(), book.package.name) as (file, _):
        modules = file.vba_modules()
    return {module.lower(): source.replace("\r\n", "\n") for module, source in modules.items()}


def with_free_code_names(book: Book) -> Book:
    """Name in VBA each sheet whose place, as in Sheet2, is already the name of another."""
    package = Package(book.to_bytes(), book.package.name)
    links = {link.id: link.part for link in package.relationships(book.part)}
    entries = book.root.iterfind("{*}sheets/{*}sheet")
    parts = [links.get(entry.get(f"{{{RELATIONSHIPS}}}id"), "") for entry in entries]
    roots = {part: package.xml(part) for part in parts if part in package.parts}
    named = {part: root.find("{*}sheetPr[@codeName]") for part, root in roots.items()}
    taken = {tag.get("codeName").lower() for tag in named.values() if tag is not None}
    free = (f"Sheet{number}" for number in count(len(parts) + 1) if f"sheet{number}" not in taken)
    for place, (part, root) in enumerate(roots.items(), 1):
        if named[part] is None and {f"sheet{place}", f"chart{place}"} & taken:
            tag = root.find("{*}sheetPr")
            (child(root, "sheetPr", 0) if tag is None else tag).set("codeName", next(free))
            package.put_xml(part, root)
    return Book(package)


def write_modules(content: bytes, name: str, modules: dict[str, str | None]) -> bytes:
    """Add, replace or (with None) delete modules. Other modules and parts are left as they are."""
    from pyopenvba import VBAModuleKind

    with _opened(content, name) as (file, changed):
        project = file.vba_project() if file.has_vba_project() else file.add_vba_project()
        if file.vba_signature().present:
            raise Refusal(f"the macros of {name} are signed, and a change would void the signature")
        if project.protection and project.protection.has_password:
            raise Refusal(f"the macros of {name} are locked with a password: remove it first")
        # Our module stands in for xlwings' own add-in, and VBA allows the name only once.
        file.remove_reference("xlwings")
        present = {module.lower() for module in file.module_names()}
        for module, source in modules.items():
            if source is None:
                project.delete_module(module)
            elif module.lower() in present:
                file.set_module(module, source.replace("\n", "\r\n"))
            else:
                kind = (
                    VBAModuleKind.other if source.startswith("VERSION") else VBAModuleKind.standard
                )
                project.add_module(module, source.replace("\n", "\r\n"), kind=kind)
        file.save(changed)
        # Packed again by us, so that registering a second time changes no byte.
        return Package(changed.read_bytes(), name).to_bytes()
