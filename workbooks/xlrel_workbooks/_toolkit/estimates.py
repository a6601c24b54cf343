"""An estimate's table on a sheet of its own, the cells that quote from it, and its inputs."""

from collections.abc import Sequence

from xlrel_udfs._for_workbooks import (
    COEFFICIENT_LABELS,
    DISTRIBUTIONS,
    LAW_TABLE,
    LAWS,
)
from xlrel_workbooks._exports.tightening import ABSENT
from xlrel_workbooks._toolkit import heating
from xlrel_workbooks._toolkit.data_sheet import DATA_ORIGIN
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import FRACTION, SPREAD, YES_OR_NO, choice
from xlrel_workbooks._toolkit.styles import AS_TEXT, FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template
from xlrel_workbooks._toolkit.words import in_years
from xlrel_workbooks._xlsx.address import Area

SIDES = ("", "_lower", "_upper")


def is_temperature(number: int) -> str:
    """Return the test of whether a stress is a temperature."""
    tests = (f'TRIM(law_{number})="{law}"' for law in LAWS if LAW_TABLE[law].is_temperature)
    return f"OR({','.join(tests)})"


USE_LEVEL = f"IF({is_temperature(1)},JUNCTION_TEMP(use_1,0,0,0),use_1+0)"
"""The first stress's level in use as a number; a temperature is in C."""
EARLY, MEAN = "Time to {x%} failed, {time_unit$}", "Mean life, {time_unit$}"
BOUNDED = "Estimate", "Lower bound", "Upper bound"
RANKING = "Distribution", "AIC", "Above the best", "Log likelihood", "Goodness of fit, p"
RANKING_FORMATS = "General", "0.0", "0.0", "0.0", "0.000"
STRESS_COLUMNS = "Law", "Level in use", "Assumed coefficient", "Its standard deviation"

_FORMATS_BY_SIZE = (
    ("{0}=INT({0})", "#,##0"),
    ("ABS({0})>=1000", "#,##0.0"),
    ("ABS({0})<0.01", "0.00000E+00"),
)


def estimate_page(
    template: Template, formula: str, rows: int = 30, text_rows: range = range(8, 26)
) -> None:
    """Write the sheet Fit, whose table has the name `estimate`."""
    page = Page(template, "Fit", "Fitted model", [34, 76, 15, 15])
    page.keep_out_of_print()
    template.sources.insert(0, "Fit!$A$3")
    page.paragraph("One formula, in A3, gives this whole table.")
    first = page.result_table(formula, "estimate", rows, ["0.00000"] * 4)
    # Where a row may hold a note, it is tall enough for one.
    for offset in text_rows:
        page.sheet.set_row(first + offset - 1, 40)
    page.conditions.by_size(Area(first, 2, page.row - 1, 4), _FORMATS_BY_SIZE)


def looked_up(quantity: str, column: int = 2, otherwise: str = "") -> str:
    """Return the expression for a cell of the estimate, which passes on an error of the whole."""
    found = f"VLOOKUP({quantity},estimate,{column},FALSE)"
    if otherwise:
        found = f"IF(ISNA(MATCH({quantity},INDEX(estimate,0,1),0)),{otherwise},{found})"
    return f'IF(Fit!$A$3="quantity",{found},NA())'


def bounded_line(
    page: Page,
    label: str | Result,
    quantity: str,
    name: str,
    number_format: str = FIGURE,
    optional: bool = False,
) -> int:
    """Quote a quantity as `name`, with its bounds as `name_lower` and `name_upper`.

    `quantity` is a label, or a formula for one if it starts with `=`.
    """
    key = quantity[1:] if quantity.startswith("=") else f'"{quantity}"'
    stand_ins = [f'"{ABSENT}"', '""', '""'] if optional else [""] * 3
    cells = (
        Result("=" + looked_up(key, column, otherwise), number_format, name + side)
        for column, (side, otherwise) in enumerate(zip(SIDES, stand_ins, strict=True), 2)
    )
    return page.line(label, *cells)


def time_line(page: Page, label: str, quantity: str, name: str, optional: bool = False) -> None:
    bounded_line(page, label, quantity, name, optional=optional)
    years_beside(page, name)


def years_beside(page: Page, name: str) -> None:
    """End the last line with a long time in years, and its lower bound."""
    lower = in_years(f"{name}_lower", "years_in_unit", "; at least ")
    page.remark_beside(f'=IFERROR({in_years(name, "years_in_unit")}&{lower},"")')


def notes_paragraphs(page: Page, rows: int = 3, lines: int = 3) -> None:
    """Say if the data are the example, and name `notes`: those of the fit, or why it failed."""
    page.paragraph(Result(DATA_ORIGIN), "footnote", lines=1)
    page.notes(notes_of("estimate", "Fit!$A$3", rows), lines)


def criterion_line(page: Page, of_lives: str = "") -> None:
    """Say when a unit of an ageing test has failed."""
    found = looked_up('"criterion"', otherwise=f'"{of_lives}"')
    page.paragraph(Result(f'=IFERROR({found},"")', name="criterion"), lines=2)


def notes_of(table: str, corner: str, rows: int) -> str:
    """Return the formula for a table's notes, or for the cause of its error."""
    first = f'MATCH("note",INDEX({table},0,1),0)'
    notes = '&" "&'.join(
        f'IF(INDEX({table},{first}+{line},1)="note",INDEX({table},{first}+{line},2),"")'
        for line in range(rows)
    )
    return f"=IF(ISERROR({corner}),XLREL_WHY({corner}),TRIM({notes}))"


def share_and_confidence(page: Page, confidence: float = 0.95, sides: str = "two-sided") -> None:
    page.share_that_may_fail("units")
    page.setting("Confidence", Input("confidence", confidence, FRACTION, SHARE), sides)


def distribution_input(
    page: Page, meaning: str = "of the lives", among: Sequence[str] = DISTRIBUTIONS
) -> None:
    page.setting("Distribution", Input("distribution", "lognormal", choice(*among)), meaning)


def parameter_row(table: str, number: int) -> str:
    """Return the formula for the label of a distribution's scale (1) or shape (2) in an estimate.

    For a mixture, it is that of the main population.
    """
    first = f'IFERROR(MATCH("main: *",INDEX({table},0,1),0),2)'
    return f"INDEX({table},{first}+{number - 1},1)"


def shape_line(page: Page, optional: bool = False) -> None:
    """Quote the shape of the lives as `fitted_shape`."""
    other = 'IF(TRIM(distribution)="gamma","shape","beta")'
    usual = f'IF(LEFT(TRIM(distribution),9)="lognormal","sigma",{other})'
    key = f'=IF(ISNA(MATCH("main: *",INDEX(estimate,0,1),0)),"","main: ")&{usual}'
    label = Result(f'=SUBSTITUTE("Shape "&{usual}," shape","")')
    bounded_line(page, label, key, "fitted_shape", optional=optional)


def threshold_inputs(page: Page, threshold: float | None, meaning: str) -> None:
    # Formatted as text, the cell keeps a typed 20% apart from 0.2.
    page.setting("Failure threshold", Input("threshold", threshold, None, AS_TEXT), meaning)
    relative = Input("relative", "no", YES_OR_NO, may_be_blank=True)
    page.setting("Threshold is relative", relative, "yes: a fraction of the first reading")


def stress_inputs(page: Page, use: float | None) -> None:
    """Write the table `stresses`. With a level in `use`, temperature is in its first row."""
    page.section("Stresses")
    page.header("Column in the data", *STRESS_COLUMNS, lines=2)
    first = page.row
    stress_line(page, "{}_1", "temperature" if use else None, "arrhenius", use)
    for number in (2, 3):
        with page.printed_if(f'stress_{number}<>""'):
            stress_line(page, f"{{}}_{number}")
    if use:
        with page.printed_if('rth<>""'):
            heating.heating_line(page)
    page.template.define("stresses", page.cells(first, 1, page.row - 1, 5))
    for number in (1, 2, 3):
        own = " ".join(f"{name}_{number}" for name in ("use", "fixed", "sd"))
        page.template.idle(own, f'stress_{number}=""', f"since stress_{number} names no column")
    page.help(
        "A blank coefficient is fitted. One without a standard deviation counts as exact. An "
        'interaction names two stresses, as in "temperature*current", and has no level.  '
        "[stress_1, law_1, use_1, fixed_1, sd_1; then _2 and _3]"
    )
    if use:
        page.help(heating.HELP)


def stress_line(
    page: Page, names: str, column: str | None = None, law: str = "power", use: float | None = None
) -> None:
    """Write a row of stresses, whose inputs are named by the pattern `names`."""
    cells = (
        ("stress", column, None),
        ("law", law, choice(*LAWS)),
        ("use", use, None),
        ("fixed", None, None),
        ("sd", None, SPREAD),
    )
    page.line(
        *(
            Input(names.format(name), own, rule, may_be_blank=True, label=label)
            for (name, own, rule), label in zip(cells, ("Column", *STRESS_COLUMNS), strict=True)
        )
    )


def stress_headers(page: Page, row: int, left: int) -> None:
    """Let three headers of a table follow the names of the stresses."""
    for number in (1, 2, 3):
        # The data's own header may name kelvin.
        unit = f'IF({is_temperature(number)}," in C","")'
        header = f'=IF(stress_{number}="","unused {number}",stress_{number}&{unit})'
        look = page.template.format("header", align="right")
        page.sheet.write_formula(row - 1, left + number - 2, header, look)
    page.conditions.hide_unused_headers(Area(row, left, row, left + 2))


def coefficient_lines(page: Page, when_blank: str = '"fitted"') -> None:
    """Quote the coefficient of each stress as `coefficient_1` and so on, and say whence it is."""
    firsts = (f'IFERROR(MATCH("{own}(*",INDEX(estimate,0,1),0),999)' for own in COEFFICIENT_LABELS)
    first = page.template.text(f"=MIN({','.join(firsts)})")
    for number in (1, 2, 3):
        pairs = ";".join(
            f'"{law}","{COEFFICIENT_LABELS[LAW_TABLE[law].coefficient]}"' for law in LAWS
        )
        pattern = f"VLOOKUP(TRIM(law_{number}),{{{pairs}}},2,FALSE)"
        named = f'SUBSTITUTE({pattern},"{{}}",stress_{number})'
        label = f'=IF(stress_{number}="","Stress {number}",{named})'
        # The coefficients stand together, in the order of the stresses.
        earlier = "".join(f'+(stress_{other}<>"")' for other in range(1, number))
        row = first + earlier
        key = f'=IF(stress_{number}="","-",INDEX(estimate,{row},1))'
        bounded_line(page, Result(label), key, f"coefficient_{number}", "0.000", optional=True)
        assumed = f'"assumed, "&IF(N(sd_{number})>0,"uncertain","as exact")'
        page.remark_beside(
            f'=IF(stress_{number}="","",IF(fixed_{number}="",{when_blank},{assumed}))'
        )
