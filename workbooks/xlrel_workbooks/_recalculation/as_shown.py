"""Inputs whose format holds a part of their meaning, which a function is never told."""

from xlrel_udfs._for_workbooks import PLAUSIBLE_DAYS
from xlrel_workbooks._recalculation.names import DATA_NAME, is_template, limit_cells, named_range
from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.styles import in_hours, in_percent, style_kinds


def spell_out(book: Book) -> list[str]:
    """In a template, write lengths of time in the data, and limits in percent, as their texts.

    Return a line for each kind that was found.
    """
    if not is_template(book):
        return []
    kinds, found = style_kinds(book), dict[str, str]()
    data = named_range(book, DATA_NAME) if "duration" in kinds.values() else None
    for kind, cells in (("duration", [data] if data else []), ("percent", limit_cells(book))):
        for own in cells:
            sheet, calculated = own.sheet, own.sheet.calculated()
            for at in list(own.area.among(sheet.values)):
                value = sheet.values[at]
                if kinds.get(sheet.style(at)) != kind or at in calculated:
                    continue
                if isinstance(value, float) and abs(value) < PLAUSIBLE_DAYS[0]:
                    text = (in_hours if kind == "duration" else in_percent)(value)
                    sheet.store(at, text)
                    found.setdefault(kind, f'{sheet.address(at)}: now holds "{text}", as it showed')
    return list(found.values())
