"""The sheet of `life-data` that shows what other methods and distributions make of the data."""

from xlrel_udfs._for_workbooks import DISTRIBUTIONS, RANKS
from xlrel_workbooks._toolkit.estimates import EARLY, RANKING, RANKING_FORMATS, parameter_row
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import choice
from xlrel_workbooks._toolkit.styles import FIGURE
from xlrel_workbooks._toolkit.template import Input, Result

FIT = "ESTIMATE_LIFE(lives,distribution,,confidence,x,t,shape,defective,,{})"
_RANKS = 'IF(OR(shape<>"",defective="yes"),"it takes no known shape or fraction"+0,{})'
_METHODS = {
    "likelihood": ("Likelihood, with likelihood-ratio bounds", FIT.format('"likelihood"')),
    "wald": ("Likelihood, with Wald (Fisher) bounds", FIT.format('"wald"')),
    "calibrated": ("Likelihood, with calibrated bounds", FIT.format('"calibrated"')),
    **{
        f"rr{axis}": (
            f"Rank regression on {axis} (RR{axis.upper()})",
            _RANKS.format(f'ESTIMATE_RANKS(lives,distribution,"{axis}",ranks,x)'),
        )
        for axis in "xy"
    },
}
_FIRST_COLUMN, _ROWS = 13, 40


def sheet(page: Page, workings: Page) -> None:
    page.paragraph(
        "Use these to reproduce a report from another tool. With few failures, Wald bounds on an "
        "early life are optimistic, and the calibrated ones are the safest to sign."
    )
    page.setting("Median ranks", Input("ranks", "exact", choice(*RANKS)), "for rank regression")
    page.section("One distribution, five methods")
    scale = "Scale, {time_unit$}"
    page.header("Method", scale, "Shape", EARLY, "Lower bound", "Upper bound", "", lines=2)
    for index, (name, (label, call)) in enumerate(_METHODS.items()):
        left = _FIRST_COLUMN + 5 * index
        # A method that does not suit the data is no fault of the workbook.
        formula = f"=IFERROR({call},XLREL_WHY({call}))"
        workings.sheet.write_dynamic_array_formula(1, left - 1, 1, left - 1, formula)
        page.template.define(f"by_{name}", workings.cells(2, left, 1 + _ROWS, left + 3))
        _method_line(page, label, name)
    page.section("Every distribution, best first")
    page.result_table(
        '=IFERROR(COMPARE_DISTRIBUTIONS(lives,,"every"),"")',
        "full_ranking",
        len(DISTRIBUTIONS),
        [*RANKING_FORMATS, "General"],
        labels=[*RANKING, ""],
    )


def _method_line(page: Page, label: str, name: str) -> None:
    table = f"by_{name}"
    has_table = f'INDEX({table},1,1)="quantity"'

    def quoted(row: str, column: int, figure: str) -> Result:
        found = f"VLOOKUP({row},{table},{column},FALSE)"
        return Result(f'=IF(ISNUMBER({found}),{found},"")', FIGURE, figure)

    page.sheet.set_row(page.row - 1, 28)
    page.wide_line(
        label,
        quoted(parameter_row(table, 1), 2, f"scale_{name}"),
        quoted(parameter_row(table, 2), 2, f"shape_{name}"),
        quoted('"ttf_x"', 2, f"ttf_{name}"),
        quoted('"ttf_x"', 3, f"ttf_{name}_lower"),
        quoted('"ttf_x"', 4, f"ttf_{name}_upper"),
        Result(f'=IF({has_table},"",INDEX({table},1,1))'),
        span=1,
    )
