"""The copies of cell values that charts keep, and that viewers show before any recalculation."""

from xlrel_udfs._cells import as_text
from xlrel_workbooks._formulas.references import plain_range
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import CONTENT_TYPES, Element, child
from xlrel_workbooks._xlsx.sheet import spelled
from xlrel_workbooks._xlsx.text import escape


def refresh_charts(book: Book) -> None:
    """Bring up to date the series whose cells have changed; leave other charts untouched."""
    package = book.package
    for entry in package.xml(CONTENT_TYPES).iterfind("{*}Override"):
        part = entry.get("PartName", "").lstrip("/")
        if entry.get("ContentType", "").endswith(".chart+xml") and part in package.parts:
            chart = package.xml(part)
            refreshed = [_refresh(book, source) for source in chart.iter("{*}numRef", "{*}strRef")]
            if any(refreshed):
                package.put_xml(part, chart)


def _refresh(book: Book, source: Element) -> bool:
    cells = _range_of(book, source.findtext("{*}f") or "")
    if cells is None or min(cells.area.height, cells.area.width) > 1:
        return False
    sheet, area = cells.sheet, cells.area
    if not any(map(area.holds, sheet.changed)):
        return False
    numeric = source.tag.endswith("numRef")
    tag = "numCache" if numeric else "strCache"
    if (cache := source.find("{*}" + tag)) is None:
        cache = child(source, tag, 1)
    for old in cache.findall("{*}pt") + cache.findall("{*}ptCount"):
        cache.remove(old)
    child(cache, "ptCount", val=str(area.size))
    for row, column in sorted(filter(area.holds, sheet.values)):
        value = sheet.values[row, column]
        if isinstance(value, float) or not numeric:
            point = child(cache, "pt", idx=str(row - area.top + column - area.left))
            is_number = numeric and isinstance(value, float)
            child(point, "v").text = (
                spelled(value)[1] if value and is_number else escape(as_text(value))
            )
    cache.extend(cache.findall("{*}extLst"))
    return True


def _range_of(book: Book, text: str) -> Reference | None:
    return plain_range(book, book.definition(text.rpartition("!")[2]) or text)
