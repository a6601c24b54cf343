"""The appendix of a report: the fitted model, and the data."""

from xlrel_workbooks._toolkit.estimates import looked_up
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.styles import FIGURE, NAVY
from xlrel_workbooks._toolkit.template import Result, Template
from xlrel_workbooks._xlsx.address import Area

_LINES, _LINE_HEIGHT, _COLUMNS = 78, 11, 15
# The columns that the label of a quantity takes, and then each of its figures.
_SPANS = (6, 3, 3, 3)


def appendix(
    template: Template,
    data: str,
    rows: int = 20,
    share: str = "x",
    unit: str = "time_unit",
    where: str = "",
) -> None:
    """`data` is the table as read, and `unit` that of the estimate's times."""
    page = Page(template, "Appendix", "", [7] * _COLUMNS)
    page.section(f"Appendix: the fitted model{where}")
    page.say_if_frozen()
    _model(page, rows, f"{share},{unit}")
    page.paragraph(_quoting("Confidence bounds", "bounds"), "footnote", lines=1)
    page.section("Appendix: the data")
    page.paragraph(_quoting("Columns", "columns"), "footnote", lines=2)
    _listing(page, data)
    page.end_print_area()


def _model(page: Page, rows: int, terms: str) -> None:
    """The table spills to the right of the print, since an array cannot fill merged cells."""
    figures = 'IF(ISERROR(estimate),"",IF(estimate="","",estimate))'
    first, left = page.row, _COLUMNS + 3
    page.spill(f'=IFERROR(REPORT_ESTIMATE({figures},{terms},{rows + 1}),"No fit")', left, "text")
    page.template.define("appendix_model", page.cells(first, left, first + rows, left + 3))
    page.sheet.set_column(left - 1, left + 2, None, None, {"hidden": True})
    for row in range(1, rows + 2):
        cells = (f"INDEX(appendix_model,{row},{column})" for column in range(1, 5))
        shown = [Result(f'=IF({cell}="","",{cell})', FIGURE) for cell in cells]
        page.spanning(shown, _SPANS, "text" if row > 1 else "header")


def _listing(page: Page, data: str) -> None:
    """Its first row is a caption, and its second the header."""
    top, template = page.row, page.template
    header = template.format("listing", bold=True, text_wrap=True, shrink=False)
    for row in range(top + 1, top + _LINES):
        page.sheet.set_row(row - 1, _LINE_HEIGHT * (1 + (row == top + 1)) + 1)
        look = header if row == top + 1 else template.format("listing")
        page.sheet.write_row(row - 1, 0, [None] * _COLUMNS, look)
    page.conditions.fill_headers(Area.at((top + 1, 1), 1, _COLUMNS), NAVY)
    page.spill(f'=IFERROR(REPORT_DATA({data},,{_LINES},{_COLUMNS}),"")', style="caption")
    page.row += _LINES


def _quoting(title: str, row: str) -> Result:
    found = looked_up(f'"{row}"')
    return Result(f'=IFERROR("{title}: "&{found}&".","")')
