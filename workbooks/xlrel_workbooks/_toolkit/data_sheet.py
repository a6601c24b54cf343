"""The sheet that takes a user's table, of any size."""

from collections.abc import Sequence

from xlrel_workbooks._recalculation.names import DATA_NAME
from xlrel_workbooks._toolkit.layout import EMPTY_CELL, Page
from xlrel_workbooks._toolkit.template import Result, Template

AS_TYPED = "data_as_typed"

_EXAMPLE_TITLE = "Simulated example: clear this sheet, then paste your own"
_HEIGHTS = (100, 400, 2000, 10_000, 50_000, 250_000, 1_048_576)
_WIDTHS = (6, 12, 25, 60, 250, 1000, 16_384)

IS_EXAMPLE = f'COUNTIF(INDEX({DATA_NAME},1,1),"{_EXAMPLE_TITLE}")'
DATA_ORIGIN = (
    f'=IF({IS_EXAMPLE},"The data are a simulated example. Put your own on the sheet Data.","")'
)


def data_sheet(template: Template, example: Sequence[Sequence[str | float]]) -> None:
    page = Page(template, "Data", "", [])
    page.sheet.hide_gridlines(1)
    page.sheet.print_area(EMPTY_CELL)
    look = template.workbook.add_format({"align": "left"})
    page.sheet.set_column(0, 25, 20, look)
    page.sheet.write_string(0, 0, _EXAMPLE_TITLE)
    for number, row in enumerate(example, 1):
        page.sheet.write_row(number, 0, row, look)
    template.define(DATA_NAME, "Data!$1:$1048576")


def used_block(page: Page) -> None:
    """Name the corner of the data sheet that holds all its cells, so that no row can be missed."""
    page.section("Size of the data")
    page.paragraph(
        f"The name {AS_TYPED} is the smallest of these blocks that holds every filled cell of the "
        "sheet Data. Passing whole columns to Python would be slow."
    )
    page.header("Rows", "Cells left out", "Columns", "Cells left out")
    first, corner = page.row, f"INDEX({DATA_NAME},1,1)"
    for height, width in zip(_HEIGHTS, _WIDTHS, strict=True):
        outside = f"=COUNTA({DATA_NAME})-COUNTA({corner}:INDEX({DATA_NAME},{{}},{{}}))"
        page.line(
            height,
            Result(outside.format(f"A{page.row}", f"COLUMNS({DATA_NAME})")),
            width,
            Result(outside.format(f"ROWS({DATA_NAME})", f"C{page.row}")),
        )
    rows, columns = (
        f"=INDEX({size}{first}:{size}{page.row - 1},MATCH(0,{left}{first}:{left}{page.row - 1},0))"
        for size, left in ("AB", "CD")
    )
    page.line(
        Result(rows, name="data_rows"), "in use", Result(columns, name="data_columns"), "in use"
    )
    page.template.define(AS_TYPED, f"{corner}:INDEX({DATA_NAME},data_rows,data_columns)")
