"""The template `module-budget`: a transceiver or a laser bank as a table of parts."""

from xlrel_udfs._for_workbooks import HOURS_PER_YEAR, PART_COLUMNS
from xlrel_workbooks._toolkit import examples
from xlrel_workbooks._toolkit.charts import Axis, Series, column_chart, place
from xlrel_workbooks._toolkit.estimates import (
    distribution_input,
    estimate_page,
    looked_up,
    notes_paragraphs,
    share_and_confidence,
    stress_inputs,
    threshold_inputs,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import SERVICE
from xlrel_workbooks._toolkit.styles import FIGURE, RATE
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "surviving": "Reliability",
    "fit_average": "Average failure rate, FIT",
    "fit_average_upper": "   upper bound",
    "ttf": "Time to x failed, h",
    "ttf_lower": "   lower bound",
    "availability": "Availability",
    "notes": "Notes",
}

_PARTS = (
    {"name": "Driver", "fit": 120, "mttr_h": 24},
    {"name": "Photodiodes", "count": 4, "fit": 15, "mttr_h": 24},
    {"name": "Laser bank", "kind": "k-of-n", "needed": 4},
    {
        "name": "Lasers",
        "parent": "Laser bank",
        "count": 5,
        "fit": 40,
        "life": "=fitted_life",
        "mttr_h": 24,
    },
    {"name": "Supply", "kind": "standby", "count": 2, "fit": 400, "switching": 0.99, "mttr_h": 8},
)
_ROWS, _CHARTED = 30, 12


def build() -> bytes:
    template = Template("Module budget")
    page = Page(template, "Summary", "Reliability budget of a module", [38, 19, 19, 19, 19])
    parts = Page(template, "Parts", "Parts", [20, 16, 10, 7, 8, 8, 36, 10, 7, 8])
    test = Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31])
    estimate_page(
        template, "=SYSTEM_BUDGET(parts,service_hours,x,confidence)", 2 * _ROWS + 14, range(0)
    )
    workings = workings_page(template, [30, 20, 20, 20])
    _parts(parts)
    _inputs(test)
    data_pages(
        template, examples.accelerated_test(seed=11), "test_data", "is_ageing", is_heated=True
    )
    page.opening(
        "How reliable is the whole module, and which parts cause its failures?",
        "Over {service_hours:h} the module averages {fit_average:FIT}, and at {confidence%} "
        "confidence at most {fit_average_upper}. The time to {x%} failed is at least "
        "{ttf_lower:h}.",
    )
    notes_paragraphs(page)
    _results(page)
    _shares(page, workings)
    page.assumptions(
        "Parts fail independently. The bounds carry the doubt of fitted lives only; typed rates "
        "and lives count as exact. A share is the chance that a failure of the module is caused "
        "there. The importance is the module's reliability if one such part works, less that if it "
        "does not. Availability is that in the long run, with each part repaired by itself."
    )
    return template.close()


def _parts(page: Page) -> None:
    page.paragraph(
        "Rows without a parent are in series. A kind is part, series, k-of-n or standby. A "
        "part has "
        "a fit (in FIT), a life in hours, or both. The life =fitted_life is that of the sheet Data."
    )
    rows = [[part.get(column) for column in PART_COLUMNS] for part in _PARTS]
    page.input_table("parts", PART_COLUMNS, rows, _ROWS - len(rows))  # type: ignore[arg-type]


def _inputs(page: Page) -> None:
    page.section("Service")
    page.setting("Service life", Input("service_hours", 87_600, SERVICE, "#,##0"), "hours")
    share_and_confidence(page, 0.9, "one-sided")
    page.section("A life fitted to the sheet Data")
    distribution_input(page)
    threshold_inputs(page, None, "for ageing readings")
    page.template.idle("relative", 'threshold=""', "since there is no threshold")
    page.template.define("is_ageing", 'NOT(threshold="")')
    stress_inputs(page, 50)
    life = "LIFE_FITTED(test_data,distribution,stresses,,threshold,relative)"
    in_hours = f'IF(time_unit_read="not named",1,IFERROR(years_in_unit*{HOURS_PER_YEAR},0))'
    checked = f'=IF(ABS({in_hours}-1)<1E-6,{life},"the times of the sheet Data must be in hours"+0)'
    page.help(Result(checked, name="fitted_life"), lines=3)


def _results(page: Page) -> None:
    page.section("Results")
    page.header("", "Estimate", "Bound")
    for label, row, name, side, shown in (
        ("Reliability at the end of service", "reliability", "surviving", "lower", "0.00000"),
        ("Average failure rate, FIT", "fit_average", "fit_average", "upper", RATE),
        ("Time to {x%} failed, h", "ttf_x", "ttf", "lower", FIGURE),
        ("Mean life, h", "mttf", "mean_life", "lower", FIGURE),
    ):
        bound = looked_up(f'"{row}"', 3 if side == "lower" else 4)
        page.line(
            label,
            Result("=" + looked_up(f'"{row}"'), shown, name),
            Result(f"={bound}", shown, f"{name}_{side}"),
        )
    page.line(
        "Availability", Result("=" + looked_up('"availability"'), "0.0000000", "availability")
    )


def _shares(page: Page, workings: Page) -> None:
    page.section("Parts and blocks")
    page.header("", "Share of failures", "Its FIT", "Importance")
    first = page.row
    for number in range(_ROWS):
        row = 8 + 2 * number
        label = f"INDEX(estimate,{row},1)"
        shown = f'=IF(RIGHT({label},7)=": share",{{}},"")'
        page.line(
            Result(shown.format(f"LEFT({label},LEN({label})-7)")),
            Result(shown.format(f"INDEX(estimate,{row},2)"), "0.0%"),
            Result(shown.format(f"B{page.row}*fit_average"), RATE),
            Result(shown.format(f"INDEX(estimate,{row + 1},2)"), "0.0000"),
        )
    page.template.define("by_part", page.cells(first, 1, page.row - 1, 4))
    top = workings.row
    for row in range(1, _CHARTED + 1):
        workings.line(Result(f'=INDEX(by_part,{row},1)&" "'), Result(f"=N(INDEX(by_part,{row},2))"))
    series = [Series("Share", *workings.xy(top, workings.row - 1, 1, 2))]
    place(
        page,
        column_chart(
            page, "Shares of the failures", Axis("Part or block"), Axis("Share", "0%"), series, True
        ),
    )
