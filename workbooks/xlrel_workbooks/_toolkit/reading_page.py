"""The sheet that shows how the data were understood, and takes the user's choices."""

from collections.abc import Sequence

from xlrel_udfs._for_workbooks import ageing_reader as ageing
from xlrel_udfs._for_workbooks import lives_reader as lives
from xlrel_workbooks._recalculation.names import CHOICES_NAME, DATA_NAME
from xlrel_workbooks._toolkit.data_sheet import data_sheet
from xlrel_workbooks._toolkit.estimates import looked_up
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.template import Result, Template
from xlrel_workbooks._toolkit.words import years_in

_CHOICES = 10
_PLAIN_COLUMN = 6
_SHOWN = (
    ("Units", "units_read"),
    ("Failures, or units marked as dead", "failures_read"),
    ("Test cells", "cells_read"),
    ("Unit of time", "time_unit_read"),
)


def data_pages(
    template: Template,
    example: Sequence[Sequence[str | float]],
    name: str,
    is_ageing: bool | str,
    reader: str = "",
    is_heated: bool = False,
) -> None:
    """Write the sheets Reading and Data; `name` is the table as read. `is_ageing` may be a name.

    `reader` is a formula that reads the data in another way.
    """
    page = Page(template, "Reading", "The data as understood", [34, 34, 20, 20])
    wanted = 'threshold&";"&limit_columns' if "limits" in template.tables else "threshold"
    wanted += '&";heat at "&use_heat' * is_heated
    of_lives = f"READ_LIVES({DATA_NAME},{CHOICES_NAME})"
    of_ageing = f"READ_AGEING({DATA_NAME},{CHOICES_NAME},sweep_readings)"
    if is_ageing:
        # The reading does not depend on the limits, unless they name a reading of sweeps.
        is_needed = f'COUNT(SEARCH({{" at *mA"," at * A","current at"}},{wanted}))'
        template.text(f'=IF({is_needed},{wanted},"")', "sweep_readings")
    roles: Sequence[str]
    if isinstance(is_ageing, str):
        formula, roles = f"IF({is_ageing},{of_ageing},{of_lives})", (*lives.ROLES, *ageing.ROLES)
    else:
        formula, roles = (of_ageing, ageing.ROLES) if is_ageing else (of_lives, lives.ROLES)
    page.sheet.set_column(_PLAIN_COLUMN - 1, _PLAIN_COLUMN + 10, 16)
    page.spill(f"={reader or formula}", _PLAIN_COLUMN, "text")
    header_row = page.row
    anchor = page.cells(page.row, _PLAIN_COLUMN, page.row)
    template.define(name, f"IF(ISERROR({anchor}),{anchor},_xlfn.ANCHORARRAY({anchor}))")
    template.sources.insert(0, anchor)
    template.tables[DATA_NAME] = "Data"
    page.paragraph("The sheet Data as xlrel reads it stands to the right of this page.")
    page.section("What was understood")
    first = page.row
    for label, result in _SHOWN:
        row = page.line(label)
        template.define(result, page.cells(row, 2, row))
    summary = f"=INDEX(DATA_SUMMARY({name},{str(is_ageing).upper()}),0,2)"
    page.spill_at(first, 2, len(_SHOWN), 1, summary, "#,##0")
    _units(page, header_row)
    columns = looked_up('"columns"')
    why = f'IF(ISERROR({anchor}),XLREL_WHY({anchor}),"")'
    page.paragraph(Result(f'=IFERROR("Columns: "&{columns}&".",{why})'), lines=4)
    page.section("Your choices")
    page.paragraph(
        "Where xlrel asks, or has read a column wrongly, give a role and the column's header (or "
        f"a code, or a unit of time). The roles are: {', '.join(dict.fromkeys(roles))}."
    )
    page.input_table(CHOICES_NAME, ("role", "header"), [], _CHOICES)
    page.keep_out_of_print()
    data_sheet(template, example)


def _units(page: Page, header_row: int) -> None:
    """Name the unit of time and what was read on ageing units, as labels quote them."""
    template = page.template
    scaled = 'IF(ISNUMBER(LEFT(time_unit_read)+0),"x ","")&time_unit_read'
    named = f'IF(time_unit_read="not named",NA(),{scaled})'
    template.text(f'=IFERROR({named},"units of time")', "time_unit")
    template.text(years_in("time_unit_read"), "years_in_unit")
    third, fourth = (page.cells(header_row, _PLAIN_COLUMN + n, header_row) for n in (2, 3))
    template.text(f'=IF({fourth}="status",{third},"the reading")', "reading_name")
