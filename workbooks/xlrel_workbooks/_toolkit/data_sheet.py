"""The sheet that takes a user's table, of any size."""

from collections.abc import Sequence

from xlrel_workbooks._recalculation.names import DATA_NAME
from xlrel_workbooks._toolkit.layout import EMPTY_CELL, Page
from xlrel_workbooks._toolkit.template import Template

_WHOLE = "Data!$1:$1048576"
_EXAMPLE_TITLE = "Simulated example: clear this sheet, then paste your own"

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
    template.define(DATA_NAME, _WHOLE)
    # Earlier releases had these names, for a block that Excel calculated again at every opening.
    template.define("data_as_typed", _WHOLE)
    template.define("data_rows", f"ROWS({DATA_NAME})")
    template.define("data_columns", f"COLUMNS({DATA_NAME})")
