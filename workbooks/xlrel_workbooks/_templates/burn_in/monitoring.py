"""The page on which production's ongoing reliability tests are held against the qualified rate."""

from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.rules import CELSIUS, ENERGY, POSITIVE, between
from xlrel_workbooks._toolkit.styles import FIGURE
from xlrel_workbooks._toolkit.template import Input, Result, Template

_FAILURES = (0, 1, 0, 0, 1, 2, 1, 3)
_ROWS = 24


def page(template: Template) -> None:
    page = Page(template, "Monitoring", "Ongoing reliability testing", [30, *[11] * 8])
    page.paragraph("Samples of production are aged each quarter. Do they fail more than qualified?")
    answer = (
        '=IF(ISERROR(INDEX(monitor,1,1)),"No answer: "&XLREL_WHY(INDEX(monitor,1,1)),'
        'IF(monitor_signal="",'
        '"No sign of a worsening.","The failure rate has risen: the chart signals from '
        '"&monitor_signal&".")'
        '&" At the qualified rate, a false alarm comes every '
        '"&FIXED(INDEX(monitor,monitor_rows+1,7),0)&" periods.")'
    )
    page.paragraph(Result(answer, name="monitor_answer"), "answer", 2)
    page.section("Inputs")
    for label, entry, meaning in (
        ("Qualified failure rate", Input("qualified_fit", 100, POSITIVE), "FIT in use"),
        ("Temperature in use", Input("qualified_temp", 40, CELSIUS), "C"),
        ("Activation energy", Input("qualified_ea", 0.7, ENERGY), "eV"),
        ("Worsening to notice", Input("worsening", 2, between(1.05, 1000)), "a factor"),
        (
            "Periods between false alarms",
            Input("false_alarm_every", 100, between(2, 1e6)),
            "at least",
        ),
    ):
        page.setting(label, entry, meaning)
    page.section("Periods")
    rows = [
        (f"{2025 + at // 4} Q{at % 4 + 1}", 120, 2000, own, 85) for at, own in enumerate(_FAILURES)
    ]
    header = "period", "units", "hours", "failures", "temp_C"
    first = page.input_table("periods", header, rows, _ROWS - len(rows), ["General", "0", "#,##0"])
    workings = workings_page(template, [20] * 7)
    _workings(workings)
    end, page.row = page.row, first - 1
    page.header(*header, "Expected", "Sum", "Limit", "")
    for row in range(2, _ROWS + 2):
        shown = f'=IF({row}-1>monitor_rows,"",{{}})'
        figures = (Result(shown.format(f"INDEX(monitor,{row},{at})"), FIGURE) for at in (2, 4, 5))
        signal = Result(shown.format(f'IF(INDEX(monitor,{row},6),"SIGNAL","")'))
        page.colour_verdicts(page.line(*[None] * 5, *figures, signal), 9, 9)
    page.row = end
    top = workings.row
    for number in range(1, _ROWS + 1):
        last = f"MIN({number},monitor_rows)"
        workings.line(
            Result(f"={last}"), *(Result(f"=INDEX(monitor,{last}+1,{at})") for at in (4, 5))
        )
    series = [
        Series("Cumulative sum", *workings.xy(top, workings.row - 1, 1, 2), "marked"),
        Series("Limit", *workings.xy(top, workings.row - 1, 1, 3), "dashed", BLACK),
    ]
    place(
        page,
        xy_chart(
            page, "Failures beyond the expected", Axis("Period", "0"), Axis("Sum", least=0), series
        ),
    )


def _workings(page: Page) -> None:
    row = page.line("temp_C", "arrhenius", Result("=qualified_temp"), Result("=qualified_ea"))
    call = (
        f"=MONITOR_RELIABILITY(periods,qualified_fit,{page.cells(row, 1, row, 4)},worsening,"
        "false_alarm_every)"
    )
    page.result_table(call, "monitor", _ROWS, ["General"] * 7)
    page.line("Periods", Result("=COUNT(INDEX(monitor,0,2))", name="monitor_rows"))
    first = '=IFERROR(INDEX(monitor,MATCH(TRUE,INDEX(monitor,0,6),0),1)&"","")'
    page.line("First signal", Result(first, name="monitor_signal"))
