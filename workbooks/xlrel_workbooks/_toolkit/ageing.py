"""Parts of the two templates for degradation data."""

from typing import Any

from xlrel_udfs._for_workbooks import CURVES, HISTORY_COLOURS, MODELS, MOST_HISTORY
from xlrel_workbooks._exports.tightening import ABSENT, NO_WARNING
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, xy_chart
from xlrel_workbooks._toolkit.estimates import SIDES, looked_up, threshold_inputs, years_beside
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import choice
from xlrel_workbooks._toolkit.styles import FIGURE
from xlrel_workbooks._toolkit.template import Input, Result, Template
from xlrel_workbooks._toolkit.words import spoken

CHANGE = '{IF(OR(relative="yes",relative=TRUE),"Relative change","Change")$} in {reading_name$}'
_SINCE = Axis("Time since the first reading, {time_unit$}", "#,##0", least=0)
_CHART_POINTS = 20_000
# The row has the limit as a change, and then as a share.
_COLUMN = 'IF(OR(relative="yes",relative=TRUE),4,3)'
_THRESHOLD = f'IFERROR(N(VLOOKUP("criterion",estimate,{_COLUMN},FALSE)),0)'


def model_inputs(page: Page, threshold: float, model: str) -> None:
    threshold_inputs(page, threshold, "a change, a level (>=30), or 1 dB")
    page.setting("Model", Input("model", model, choice(*MODELS)), "how the paths are extended")
    page.setting(
        "Curve of the paths",
        Input("curve", "auto", choice("auto", *CURVES), may_be_blank=True),
        "auto: from the data; for a process, a line",
    )


def lognormal_line(page: Page, label: str, name: str) -> None:
    """Quote the time to x failed of lognormal drifts, which an estimate gives if it is shorter."""
    stand_ins = f'IF(TRIM(model)="random-drift","{NO_WARNING}","{ABSENT}")', '""', '""'
    cells = (
        Result("=" + looked_up('"lognormal: ttf_x"', column, otherwise), FIGURE, name + side)
        for column, (side, otherwise) in enumerate(zip(SIDES, stand_ins, strict=True), 2)
    )
    page.line(label, *cells)
    years_beside(page, name)


def lognormal_remark(template: Template) -> None:
    """Name the sentence that follows the answer if lognormal drifts give a shorter life."""
    remark = spoken(
        " If drifts are lognormal, {x%} reach it after only {lognormal_ttf_use:time} (lower bound "
        "{lognormal_ttf_use_lower} {time_unit$})."
    )
    template.text(f'=IF(ISNUMBER(lognormal_ttf_use),{remark},"")', "lognormal_remark")


def paths_chart(page: Page) -> Any:
    """Return the chart of all paths. Its points spill down from here, so write this last."""
    page.section("Paths, each out and back")
    page.paragraph(f"The chart draws the first {_CHART_POINTS // 2:,} readings; the fit uses all.")
    first = page.row + 3
    times, changes = (page.cells(first, column, first + _CHART_POINTS) for column in (1, 2))
    threshold = threshold_line(page, f"MAX({times})", _THRESHOLD)
    page.header("Time", "Change")
    page.spill("=DEGRADATION_PATHS(readings,relative)")
    series = [Series("Units", times, changes, "path", 0), threshold]
    return xy_chart(page, "Ageing paths", _SINCE, Axis(CHANGE), series)


def cell_paths_chart(page: Page, left: int) -> Any:
    """Return the chart of all paths, in the colours of their cells."""
    formula = "=DEGRADATION_PATHS(readings,relative,TRUE)"
    page.sheet.write_dynamic_array_formula(1, left - 1, 1, left - 1, formula)
    series, last_time = lines_by_cell(page, 2, left)
    series.append(threshold_line(page, last_time, _THRESHOLD))
    return xy_chart(page, "Ageing paths, by test cell", _SINCE, Axis(CHANGE), series)


def lines_by_cell(page: Page, top: int, left: int) -> tuple[list[Series], str]:
    """Return the labelled lines of a table of cells' lines, and the expression of its last time."""
    series = []
    for colour in range(HISTORY_COLOURS):
        x = left + 2 * colour
        name, line = (
            "=" + page.cells(top, x, top),
            page.xy(top + 2, top + 1 + MOST_HISTORY, x, x + 1),
        )
        label = {"series_name": True, "position": "right"}
        series += [
            Series(name, *line, "path", colour),
            Series(name, *page.xy(top + 1, top + 1, x, x + 1), "label", colour, label),
        ]
    return series, f"MAX({','.join(line.x for line in series[::2])})"


def threshold_line(page: Page, last_time: str, threshold: str) -> Series:
    first = page.line(0, Result(f"={threshold}"), "Threshold, from")
    page.line(Result(f"={last_time}"), Result(f"={threshold}"), "and to")
    return Series("Threshold", *page.xy(first, first + 1, 1, 2), "dashed", BLACK)
