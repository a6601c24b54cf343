"""The template `groups`: whether vendors, wafers or designs differ in life."""

from xlsxwriter.utility import xl_rowcol_to_cell

from xlrel_workbooks._toolkit import examples, probability
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, Series, place
from xlrel_workbooks._toolkit.estimates import (
    EARLY,
    distribution_input,
    estimate_page,
    looked_up,
    notes_paragraphs,
    share_and_confidence,
    stress_inputs,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import SIGNIFICANCE
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {"answer": "Answer", "p_same": "One life for all, p-value", "notes": "Notes"}

_MOST_GROUPS, _MOST_POINTS = 12, 2000
_FIRST_COLUMN = 8


def build() -> bytes:
    template = Template("Comparison of groups")
    page = Page(template, "Summary", "Lives of several groups", [30, 12, 12, 18, 18, 18])
    inputs = Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31])
    inputs.section("Model")
    inputs.setting("Column of the groups", Input("group", "vendor", None), "its header in the data")
    distribution_input(inputs)
    share_and_confidence(inputs)
    inputs.setting(
        "Significance level", Input("significance", 0.05, SIGNIFICANCE, SHARE), "for a difference"
    )
    stress_inputs(inputs, None)
    appendix(inputs, "lives", rows=6 * _MOST_GROUPS + 3)
    fit = "=ESTIMATE_GROUPS(lives,group,distribution,stresses,confidence,x)"
    estimate_page(template, fit, rows=700, text_rows=range(0))
    workings = workings_page(template, [30, 20, 20, 20])
    series = [one for number in range(_MOST_GROUPS) for one in _plotted(workings, number)]
    times = 'Time{IF(stress_1="",""," in use")$}, {time_unit$}'
    chart = probability.probability_chart(workings, "Probability plot", series, times)
    data_pages(template, examples.vendor_test(), "lives", is_ageing=False)
    page.opening(
        "Units of several vendors, wafers or designs were tested. Do their lives differ?",
        '{IF(p_same<significance,"The groups differ in life","The test shows no difference '
        'between the groups")$} (p = {p_same}).',
    )
    notes_paragraphs(page)
    _results(page)
    place(page, chart, height=420)
    page.assumptions(
        "Each group has its own fit, and the p-value is that of the likelihood ratio against one "
        f"fit for all. This page shows the first {_MOST_GROUPS} groups, and the sheet Fit all."
    )
    return template.close()


def _corner(number: int) -> tuple[int, int]:
    return 2, _FIRST_COLUMN + 8 * number


def _plotted(page: Page, number: int) -> list[Series]:
    """Spill a group's points, and beside them their times and heights as they are drawn."""
    top, left = _corner(number)
    table = f"_xlfn.ANCHORARRAY({xl_rowcol_to_cell(top - 1, left - 1)})"
    share = f"INDEX({table},0,3)"
    times = f'IF({share}="",ttf_first,INDEX({table},0,{{}}))'
    for offset, formula in (
        (0, f"GROUP_POINTS(lives,group,{number + 1},distribution,stresses)"),
        (4, times.format(2)),
        (5, times.format(4)),
        (6, f'IF(({share}<>"")*({share}>0),{probability.height_of(share)},{probability.HIDDEN})'),
    ):
        at = top - 1, left - 1 + offset
        page.sheet.write_dynamic_array_formula(*at, *at, f"={formula}")
    page.template.define(f"group_{number + 1}", page.cells(top, left, top))
    if not number:
        page.template.define("ttf_first", page.cells(top, left + 1, top))
    seen, fitted, heights = (page.cells(top, left + n, top + _MOST_POINTS) for n in (4, 5, 6))
    start = page.cells(top, left + 5, top), page.cells(top, left + 6, top)
    name, colour = "=" + page.cells(top, left, top), number % BLACK
    return [
        Series(name, seen, heights, "points", colour),
        Series(name, fitted, heights, "solid", colour),
        Series(name, *start, "solid", colour, {"series_name": True, "position": "below"}),
    ]


def _results(page: Page) -> None:
    page.section("Results")
    page.line("One life for all, p-value", Result("=" + looked_up('"p_same"'), FIGURE, "p_same"))
    page.header("Group", "Units", "Failures", EARLY, "Lower bound", "Upper bound", lines=2)
    first = page.row
    for number in range(1, _MOST_GROUPS + 1):
        label = f"group_{number}"
        # A label may hold a wildcard.
        plain = f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({label},"~","~~"),"*","~*"),"?","~?")'
        cells = (
            Result("=" + looked_up(f'{plain}&": {row}"', column, otherwise), shown)
            for row, column, shown, otherwise in (
                ("units", 2, "#,##0", '""'),
                ("failures", 2, "#,##0", f'IF({label}="","",0)'),
                *(("ttf_x", side, FIGURE, '""') for side in (2, 3, 4)),
            )
        )
        page.line(Result(f'={label}&""'), *cells)
    page.template.define("by_group", page.cells(first, 1, page.row - 1, 6))
