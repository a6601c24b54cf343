"""An estimate's table on a sheet of its own, and the cells that quote from it."""

from xlrel_workbooks._templates.layout import FIGURE, Page, Result, Template

_ROWS = 24
_NUMBER_ROWS = 7
_FORMATS_BY_SIZE = (
    ("{0}=INT({0})", "#,##0"),
    ("ABS({0})>=1000", "#,##0.0"),
    ("ABS({0})<0.01", "0.00000E+00"),
)


def estimate_page(template: Template, formula: str) -> None:
    """Write the sheet Fit, whose table has the name `estimate`."""
    page = Page(template, "Fit", "Fitted model", [20, 76, 15, 15])
    page.paragraph("One formula, in A3, gives this whole table.")
    first = page.row
    last = first + _ROWS - 1
    for offset in range(_ROWS):
        # Where a row may hold a note, it is tall enough for one.
        page.sheet.set_row(first - 1 + offset, 16 if offset < _NUMBER_ROWS else 40)
        for column in range(4):
            style = "text" if offset else "header"
            look = template.format(style, align="right" if column else "left", num_format="0.00000")
            page.sheet.write_blank(first - 1 + offset, column, None, look)
    for test, number_format in _FORMATS_BY_SIZE:
        rule = {
            "type": "formula",
            "criteria": "=" + test.format(f"B{first}"),
            "format": template.workbook.add_format({"num_format": number_format}),
            "stop_if_true": True,
        }
        page.sheet.conditional_format(first - 1, 1, last - 1, 3, rule)
    page.spill(formula, style="header")
    template.define("estimate", page.cells(first, 1, last, 4))


def bounded_line(
    page: Page, label: str, quantity: str, name: str, number_format: str = FIGURE
) -> int:
    """Quote a quantity as `name`, with its bounds as `name_lower` and `name_upper`."""
    cells = (
        Result(f'=VLOOKUP("{quantity}",estimate,{column},FALSE)', number_format, name + side)
        for column, side in enumerate(("", "_lower", "_upper"), 2)
    )
    return page.line(label, *cells)


def notes_paragraph(page: Page) -> None:
    """Show why the fit failed, or else its notes."""
    first = 'MATCH("note",INDEX(estimate,0,1),0)'
    notes = '&" "&'.join(
        f'IF(INDEX(estimate,{first}+{line},1)="note",INDEX(estimate,{first}+{line},2),"")'
        for line in range(2)
    )
    formula = f"=IF(ISERROR(INDEX(estimate,1,1)),XLREL_WHY(Fit!$A$3),TRIM({notes}))"
    page.paragraph(Result(formula, name="notes"), "warning", lines=3)
