"""The template `groups`: whether vendors, wafers or designs differ in life."""

from xlsxwriter.utility import xl_rowcol_to_cell

from xlrel_workbooks._toolkit import examples, probability
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, Series, place
from xlrel_workbooks._toolkit.estimates import (
    EARLY,
    SIDES,
    distribution_input,
    estimate_page,
    looked_up,
    notes_of,
    notes_paragraphs,
    share_and_confidence,
    stress_inputs,
    threshold_inputs,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import FRACTION, SHAPE, SIGNIFICANCE, between
from xlrel_workbooks._toolkit.styles import AS_TEXT, FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "ratio": "Ratio of lives",
    "ratio_lower": "   lower bound",
    "verdict": "Verdict",
    "p_same": "One life for all, p-value",
    "notes": "Notes",
}

_MOST_GROUPS, _MOST_POINTS = 12, 2000
_FIRST_COLUMN = 8
_LIVES_COLUMN = _FIRST_COLUMN + 8 * _MOST_GROUPS


def build() -> bytes:
    template = Template("Comparison of groups")
    page = Page(template, "Summary", "Lives of several groups", [22, 9, 9, 13, 13, 13, 9, 9, 9, 16])
    inputs = Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31])
    inputs.section("Model")
    inputs.setting("Column of the groups", Input("group", "vendor", None), "its header in the data")
    inputs.setting("Reference group", Input("reference", None, None, AS_TEXT), "blank: the first")
    inputs.setting(
        "Margin", Input("margin", 1.5, between(1.001, 100)), "a factor on life that would matter"
    )
    inputs.setting(
        "Confidence of the ratio", Input("ratio_confidence", 0.9, FRACTION, SHARE), "one-sided"
    )
    spread = Input("sigma_v", None, SHAPE)
    inputs.setting("Spread between lots", spread, "of ln(life), beyond a lot column's")
    threshold_inputs(inputs, None, "for ageing readings")
    template.idle("relative", 'threshold=""', "since there is no threshold")
    template.define("is_ageing", 'NOT(threshold="")')
    distribution_input(inputs)
    share_and_confidence(inputs)
    inputs.setting(
        "Significance level", Input("significance", 0.05, SIGNIFICANCE, SHARE), "for a difference"
    )
    stress_inputs(inputs, None)
    appendix(template, "lives", rows=6 * _MOST_GROUPS + 3)
    fit = "=ESTIMATE_GROUPS(lives,group,distribution,stresses,confidence,x,threshold,relative)"
    estimate_page(template, fit, rows=700, text_rows=range(0))
    workings = workings_page(template, [30, 20, 20, 20])
    _ratios(workings)
    series = [one for number in range(_MOST_GROUPS) for one in _plotted(workings, number)]
    times = 'Time{IF(stress_1="",""," in use")$}, {time_unit$}'
    chart = probability.probability_chart(workings, "Probability plot", series, times)
    data_pages(template, examples.vendor_test(), "lives", "is_ageing")
    page.opening(
        "Units of several vendors, wafers or designs were tested. May one stand in for another?",
        "{verdict$}: {worst_group$} has {ratio} times the life of {reference_group$}; at least "
        "{ratio_lower} and at most {ratio_upper}, each at {ratio_confidence%} confidence, against "
        "a margin of {margin$}. "
        '{IF(p_same<significance,"The groups differ in life","That the groups differ is not '
        'shown")$} (p = {p_same}).',
    )
    notes_paragraphs(page)
    page.notes(notes_of("equivalence", "INDEX(equivalence,1,1)", 3), 3, "ratio_notes")
    _results(page)
    place(page, chart, height=420)
    page.assumptions(
        "Each group has its own fit, and the p-value is that of the likelihood ratio against one "
        f"fit for all. This page shows the first {_MOST_GROUPS} groups, and the sheet Fit all."
    )
    return template.close()


def _of(label: str, row: str, column: int) -> str:
    """A single other group has no rows of its own."""
    own = f'{label}&": {row}"'
    return (
        f'VLOOKUP(IF(ISNA(MATCH({own},INDEX(equivalence,0,1),0)),"{row}",{own}),equivalence,'
        f"{column},FALSE)"
    )


def _ratios(page: Page) -> None:
    anchor = page.cells(2, _LIVES_COLUMN, 2)
    forecast = '=IF(is_ageing,DEGRADATION_LIVES(lives,threshold,"paths",relative),"")'
    page.sheet.write_dynamic_array_formula(1, _LIVES_COLUMN - 1, 1, _LIVES_COLUMN - 1, forecast)
    page.template.define("unit_lives", f"IF(is_ageing,_xlfn.ANCHORARRAY({anchor}),lives)")
    page.line("Reference", Result('=IF(reference="",group_1,reference)&""', name="reference_group"))
    call = (
        "=CHECK_EQUIVALENCE(lives,group,reference_group,margin,distribution,stresses,"
        "ratio_confidence,sigma_v,threshold,relative)"
    )
    first = page.result_table(call, "equivalence", 130, ["General"] * 4)
    corner = page.cells(first - 1, 1, first - 1)
    page.template.sources.append(corner)
    for name, row, column in (
        *((f"ratio{side}", "ratio", at) for at, side in enumerate(SIDES, 2)),
        ("verdict", "verdict", 2),
        ("worst_group", "group", 2),
    ):
        found = (
            f'=IF(inputs_given*ISTEXT({corner}),VLOOKUP("{row}",equivalence,{column},FALSE),'
            f"{corner})"
        )
        page.line(name, Result(found, name=name))


def _corner(number: int) -> tuple[int, int]:
    return 2, _FIRST_COLUMN + 8 * number


def _plotted(page: Page, number: int) -> list[Series]:
    """Spill a group's points, and beside them their times and heights as they are drawn."""
    top, left = _corner(number)
    table = f"_xlfn.ANCHORARRAY({xl_rowcol_to_cell(top - 1, left - 1)})"
    share = f"INDEX({table},0,3)"
    times = f'IF({share}="",ttf_first,INDEX({table},0,{{}}))'
    for offset, formula in (
        (0, f"GROUP_POINTS(unit_lives,group,{number + 1},distribution,stresses)"),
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
    page.header(
        "Group",
        "Units",
        '{IF(is_ageing,"Lives forecast","Failures")$}',
        EARLY,
        "Lower bound",
        "Upper bound",
        "Ratio",
        "At least",
        "At most",
        "Verdict",
        lines=2,
    )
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
        ratios = (
            Result(
                f'=IF({label}="","",IF({label}&""=reference_group,{same},'
                f"{_of(plain, row, column)}))",
                FIGURE,
            )
            for row, column, same in (
                ("ratio", 2, 1),
                ("ratio", 3, '""'),
                ("ratio", 4, '""'),
                ("verdict", 2, '"reference"'),
            )
        )
        page.colour_verdicts(page.line(Result(f'={label}&""'), *cells, *ratios), 10, 10)
    page.template.define("by_group", page.cells(first, 1, page.row - 1, 6))
