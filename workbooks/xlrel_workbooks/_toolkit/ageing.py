"""Parts of the two templates for degradation data."""

from typing import Any

from xlrel_udfs._for_workbooks import CURVES, HISTORY_COLOURS, MODELS, MOST_HISTORY, review_tables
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
IS_DRIFT = 'TRIM(model)="drift"'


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


def paths_chart(page: Page, left: int, model: str) -> Any:
    """Return the chart of the paths. `model` is the stresses, the curve and the distribution."""
    call = f"DEGRADATION_PLOT(readings,threshold,relative,{model},{IS_DRIFT})"
    page.array(2, left, f"={call}")
    title = f'Ageing paths{{IF({IS_DRIFT},", fit","")$}} and limit'
    return xy_chart(page, title, _SINCE, Axis(CHANGE), paths_series(page, 2, left))


def paths_series(page: Page, top: int, left: int, has_limit: str = "TRUE") -> list[Series]:
    """Return the lines of a table like DEGRADATION_PLOT's."""
    series, times = [], []
    for colour in range(HISTORY_COLOURS):
        x, of_fit = left + 2 * colour, left + 2 * (colour + HISTORY_COLOURS)
        name, label = "=" + page.cells(top, x, top), {"series_name": True, "position": "right"}
        paths = page.xy(top + 2, top + 1 + MOST_HISTORY, x, x + 1)
        fit = page.xy(top + 1, top + review_tables.PLOT_ROWS, of_fit, of_fit + 1)
        series += [
            Series(name, *paths, "faint", colour),
            Series(name, *fit, "bold", colour),
            Series(name, *page.xy(top + 1, top + 1, x, x + 1), "label", colour, label),
        ]
        times.append(paths[0])
    limit = Result("=" + page.cells(top + 1, left + 4 * HISTORY_COLOURS, top + 1))
    first = page.line(0, limit, "Threshold, from")
    page.line(Result(f"=IF({has_limit},MAX({','.join(times)}),0)"), limit, "and to")
    return [*series, Series("Threshold", *page.xy(first, first + 1, 1, 2), "dashed", BLACK)]
