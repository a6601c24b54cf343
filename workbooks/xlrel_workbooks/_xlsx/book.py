"""A workbook: its sheets, names and tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._files import read_file
from xlrel_workbooks._xlsx.address import Area, Position, parse_area
from xlrel_workbooks._xlsx.package import Element, Package
from xlrel_workbooks._xlsx.sheet import Sheet
from xlrel_workbooks._xlsx.text import rich_text, unescape


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    part: str
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    total_rows: int


class Book:
    """Sheets, names and tables are looked up by their case-folded names."""

    def __init__(self, package: Package) -> None:
        self.package = package
        mains = [link.part for link in package.relationships("") if link.kind == "officeDocument"]
        if not mains or not mains[0].endswith(".xml"):
            raise Refusal(f"{package.name} is not an .xlsx or .xlsm workbook: save it as one")
        self.part = mains[0]
        self.root = package.xml(self.part)
        if self.root.find("{*}sheets") is None:
            raise Refusal(f"{package.name} is not a workbook")
        self.sheets: dict[str, Sheet] = {}
        self.tables: dict[str, Table] = {}
        self._names: dict[tuple[str, str], Element] = {}
        self._read_sheets()
        self._read_names()

    @classmethod
    def open(cls, path: Path) -> "Book":
        return cls(Package(read_file(path), str(path)))

    @property
    def counts_from_1904(self) -> bool:
        settings = self.root.find("{*}workbookPr")
        return settings is not None and settings.get("date1904") in ("1", "true")

    @property
    def rounds_to_display(self) -> bool:
        settings = self.root.find("{*}calcPr")
        return settings is not None and settings.get("fullPrecision") in ("0", "false")

    @cached_property
    def calculated_by_excel(self) -> bool:
        """Libraries also call themselves Excel, but write no chain of calculation."""
        links = [
            link for link in self.package.relationships("") if link.kind == "extended-properties"
        ]
        settings = self.root.find("{*}calcPr")
        if not links or links[0].part not in self.package.parts or settings is None:
            return False
        program = self.package.xml(links[0].part).findtext("{*}Application") or ""
        return (
            program.startswith(("Microsoft Excel", "Microsoft Macintosh Excel"))
            and any(link.kind == "calcChain" for link in self.package.relationships(self.part))
            and settings.get("fullCalcOnLoad") not in ("1", "true")
            and settings.get("calcCompleted") not in ("0", "false")
            and settings.get("calcMode") != "manual"
        )

    def described(self, quality: str) -> str:
        """Return a property of the file, such as its `title`, or when it was last `modified`."""
        links = [own for own in self.package.relationships("") if own.kind == "core-properties"]
        if not links or links[0].part not in self.package.parts:
            return ""
        return self.package.xml(links[0].part).findtext("{*}" + quality) or ""

    def remove_formula(self, sheet: Sheet, position: Position) -> None:
        """A chain of calculation that lists the cell counts as damage; Excel makes a new one."""
        sheet.remove_formula(position)
        for link in self.package.relationships(self.part):
            if link.kind == "calcChain":
                self.package.remove_part(self.part, link)

    def definition(self, name: str, sheet: Sheet | None = None) -> str | None:
        """Return what a name stands for, as seen from a sheet."""
        for scope in (sheet.name.casefold() if sheet else "", ""):
            if (element := self._names.get((scope, name.casefold()))) is not None:
                return unescape(element.text)
        return None

    def names(self) -> list[str]:
        """Return the workbook-wide names that a user sees."""
        return [
            element.get("name")
            for (scope, name), element in self._names.items()
            if not (scope or name.startswith("_xl") or element.get("hidden"))
        ]

    def definitions(self) -> list[tuple[str, str, str]]:
        """Return the sheet (or ""), the name and the meaning of all names but Excel's own."""
        return sorted(
            (scope, name, unescape(element.text))
            for (scope, name), element in self._names.items()
            if not name.startswith("_xl")
        )

    def redefine(self, name: str, definition: str) -> None:
        self._names["", name.casefold()].text = definition
        self.package.put_xml(self.part, self.root)

    def remove_names(self, is_unwanted: Callable[[str], bool]) -> None:
        """Remove the names whose definitions are unwanted."""
        for key, element in list(self._names.items()):
            if is_unwanted(element.text or ""):
                element.getparent().remove(self._names.pop(key))
        self._save_root()

    def remove_sheet(self, sheet: Sheet) -> None:
        entries = self.root.find("{*}sheets")
        index = [unescape(entry.get("name")) for entry in entries].index(sheet.name)
        entries.remove(entries[index])
        for key in [key for key in self._names if key[0] == sheet.name.casefold()]:
            self._names[key].getparent().remove(self._names.pop(key))
        # These count the sheets by their place.
        for element in self.root.iter("{*}definedName", "{*}workbookView"):
            for attribute in ("localSheetId", "activeTab", "firstSheet"):
                if (place := int(element.get(attribute, 0))) >= max(index, 1):
                    element.set(attribute, str(place - 1))
        (link,) = (
            link for link in self.package.relationships(self.part) if link.part == sheet.part
        )
        self.package.remove_part(self.part, link)
        del self.sheets[sheet.name.casefold()]
        self._save_root()

    def _save_root(self) -> None:
        if (names := self.root.find("{*}definedNames")) is not None and not len(names):
            self.root.remove(names)
        self.package.put_xml(self.part, self.root)

    def to_bytes(self) -> bytes:
        for sheet in self.sheets.values():
            sheet.save()
        return self.package.to_bytes()

    def _read_sheets(self) -> None:
        links = self.package.relationships(self.part)
        strings = [
            rich_text(item)
            for link in links
            if link.kind == "sharedStrings" and link.part in self.package.parts
            for item in self.package.xml(link.part).iterfind("{*}si")
        ]
        worksheets = {link.id: link.part for link in links if link.kind == "worksheet"}
        for entry in self.root.iterfind("{*}sheets/{*}sheet"):
            link_id = next((value for key, value in entry.items() if key.endswith("}id")), None)
            if link_id in worksheets:
                name = unescape(entry.get("name"))
                sheet = Sheet(name, worksheets[link_id], self.package, strings)
                self.sheets[name.casefold()] = sheet
                self._read_tables(sheet)

    def _read_tables(self, sheet: Sheet) -> None:
        for link in self.package.relationships(sheet.part):
            if link.kind != "table":
                continue
            table = self.package.xml(link.part)
            if (area := parse_area(table.get("ref", ""))) is None:
                raise self.package.damaged(f"{link.part} has no range")
            columns = table.iterfind("{*}tableColumns/{*}tableColumn")
            self.tables[table.get("displayName", "").casefold()] = Table(
                sheet,
                link.part,
                area,
                tuple(unescape(column.get("name")).casefold() for column in columns),
                header_rows=int(table.get("headerRowCount") != "0"),
                total_rows=int(table.get("totalsRowCount", "0") != "0"),
            )

    def _read_names(self) -> None:
        scopes = {
            str(index): unescape(entry.get("name")).casefold()
            for index, entry in enumerate(self.root.iterfind("{*}sheets/{*}sheet"))
        }
        for element in self.root.iterfind("{*}definedNames/{*}definedName"):
            scope = scopes.get(element.get("localSheetId"), "")
            self._names[scope, element.get("name", "").casefold()] = element
