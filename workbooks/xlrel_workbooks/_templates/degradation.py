"""The template `degradation`: from readings at one test condition to life in use."""

from typing import Any

from xlrel_udfs._for_workbooks import MODELS
from xlrel_workbooks._exports.tightening import ABSENT
from xlrel_workbooks._toolkit import examples
from xlrel_workbooks._toolkit.ageing import (
    IS_DRIFT,
    lognormal_line,
    lognormal_remark,
    model_inputs,
    paths_chart,
)
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.estimates import (
    BOUNDED,
    SIDES,
    criterion_line,
    estimate_page,
    looked_up,
    notes_paragraphs,
    share_and_confidence,
    time_line,
    years_beside,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import CELSIUS, ENERGY, POSITIVE, SPREAD
from xlrel_workbooks._toolkit.styles import FIGURE, SCIENTIFIC, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "drift": "Drift",
    "diffusion": "Diffusion",
    "temp_fitted": "Test temperature, C",
    "mttf_test": "MTTF on test",
    "ttf_test": "Time to x failed on test",
    "mttf_use": "MTTF in use",
    "ttf_use": "Time to x failed in use",
    "notes": "Notes",
}

_SHARES = (1e-4, 0.001, 0.01, 0.03, 0.07, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.93, 0.97)
_IF_LOGNORMAL = "   if drifts are lognormal"
_COMPARED = (
    "Model",
    "AIC",
    "Forecast error (RMS)",
    "Failed, predicted",
    "Failed, observed",
    "Time to {x%} failed on test, {time_unit$}",
    "Remark",
)
_FORECAST_STEPS, _MOST_COMPARED = 12, 50
_MOST_READINGS = 2000


def build() -> bytes:
    template = Template("Degradation")
    page = Page(template, "Summary", "Life from degradation", [38, 17, 17, 17, 26])
    models = Page(template, "Models", "Models and forecast", [34, 15, 15, 15, 15, 20])
    estimate_page(
        template, "=ESTIMATE_DEGRADATION(readings,threshold,model,relative,,confidence,x,curve)"
    )
    workings = workings_page(template, [22, 22, 22, 22])
    process = 'ESTIMATE_DEGRADATION(readings,threshold,"random-drift",relative,,confidence)'
    workings.sheet.write_dynamic_array_formula("L1:L1", f'=IF({IS_DRIFT},IFERROR({process},""),"")')
    template.define("straight_process", workings.cells(1, 12, 4, 15))
    reliability = _reliability(workings)
    _comparison(models, _forecast(workings))
    appendix(template, "readings", where=", on test")
    lognormal_remark(template)
    paths = paths_chart(workings, 20, ",curve,")
    data_pages(template, examples.ageing_test(), "readings", is_ageing=True)
    page.opening(
        "Units drift on test before they fail. When do they reach the threshold, on test and in "
        "use?",
        "From a test at {temp_fitted$} C and Ea = {ea$} eV: at {temp_use$} C, {x%} of units reach "
        "the threshold after {ttf_use:time}, with a lower bound of {ttf_use_lower} {time_unit$}. "
        "The mean life is {mttf_use:time}.{lognormal_remark$}",
        lines=4,
    )
    criterion_line(page)
    notes_paragraphs(page, rows=4, lines=4)
    _inputs(page)
    _results(page)
    place(page, paths, reliability, height=320)
    page.assumptions(
        "The models can differ widely: see the sheet Models.",
        "Temperature scales time by the Arrhenius law. The bounds in use include the standard "
        "deviation of the activation energy, if it has one.",
    )
    return template.close()


def _inputs(page: Page) -> None:
    page.section("Inputs")
    model_inputs(page, 10, "drift")
    share_and_confidence(page)
    page.setting(
        "Test temperature",
        Input("temp_test", 80, CELSIUS, may_be_blank=True),
        "C; only if the data have no such column",
    )
    page.template.idle(
        "temp_test",
        "ISNUMBER(temp_test),temp_test<>temp_fitted",
        "since the data give the temperature",
    )
    page.setting("Use temperature", Input("temp_use", 25, CELSIUS), "C")
    page.setting("Activation energy", Input("ea", 0.7, ENERGY), "eV; an example: give your own")
    page.setting("Its standard deviation", Input("ea_sd", None, SPREAD), "eV; blank is exact")


def _results(page: Page) -> None:
    page.section("Results")
    page.header("", *BOUNDED)
    for label, name in (
        ("Drift", "drift"),
        ("Diffusion", "diffusion"),
        ("Spread of the drift between units", "drift_sd"),
    ):
        cells = (
            Result(_of_process(name, column, side), FIGURE, name + side)
            for column, side in enumerate(SIDES, 2)
        )
        page.line(f'{label}{{IF({IS_DRIFT},", if straight","")$}}', *cells)
    time_line(page, "Time to {x%} failed on test, {time_unit$}", "ttf_x", "ttf_test")
    lognormal_line(page, _IF_LOGNORMAL, "lognormal_ttf_test")
    time_line(page, "Mean life on test, {time_unit$}", "mttf", "mttf_test")
    page.line(
        "Test temperature that is used, C",
        Result("=DEGRADATION_TEMPERATURE(readings,temp_test)", "0.0", "temp_fitted"),
    )
    page.line(
        "Acceleration factor", Result("=AF_ARRHENIUS(ea,temp_use,temp_fitted)", FIGURE, "factor")
    )
    doubt = "ABS(LN(AF_ARRHENIUS(ea_sd,temp_use,temp_fitted)))*NORMSINV((1+confidence)/2)"
    page.line(
        "   uncertain by a factor of",
        Result(f'=IF(ea_sd="",1,EXP({doubt}))', FIGURE, "factor_doubt"),
    )
    for label, name in (
        ("Time to {x%} failed in use, {time_unit$}", "ttf"),
        (_IF_LOGNORMAL, "lognormal_ttf"),
        ("Mean life in use, {time_unit$}", "mttf"),
    ):
        page.line(
            label,
            *(Result(_in_use(f"{name}_test", side), FIGURE, f"{name}_use{side}") for side in SIDES),
        )
        years_beside(page, f"{name}_use")


def _of_process(name: str, column: int, side: str) -> str:
    """The model "drift" has none of these, so those of a straight process describe the test."""
    absent = '""' if side else f'"{ABSENT}"'
    straight = f'IFERROR(VLOOKUP("{name}",straight_process,{column},FALSE),{absent})'
    own = looked_up(f'"{name}"', column, absent)
    return f"=IF({IS_DRIFT},{straight},{own})"


def _in_use(name: str, side: str) -> str:
    """A bound's distance in log time adds to that of the factor in quadrature."""
    own, sign = name + side, "-" if side == "_lower" else ""
    moved = f"{own}*factor"
    if side:
        widened = f"{name}*factor*EXP({sign}SQRT(LN({own}/{name})^2+LN(factor_doubt)^2))"
        moved = f"IF(ISNUMBER({name})*({own}>0)*(factor_doubt>1),{widened},{moved})"
    return f"=IF(ISTEXT({own}),{own},{moved})"


def _reliability(page: Page) -> Any:
    page.section("Reliability")
    page.paragraph(Result("=" + looked_up('"life"'), name="life_test"), "footnote", lines=2)
    page.line("A time beyond any life", Result("=1E+300", SCIENTIFIC, "endless_time"))
    ever = '=IF(TRIM(model)="mixed",LIFE_UNRELIABILITY(life_test,endless_time),1)'
    page.line("Share that ever fails", Result(ever, SHARE, "ever_failing"))
    page.header("Share failed", "Reliability", "Time on test", "Time in use")
    first = page.row
    for share in _SHARES:
        row = page.row
        page.line(
            Result(f"={share}*ever_failing", "0.00%"),
            Result(f"=1-A{row}", "0.00%"),
            Result(f"=LIFE_TTF(life_test,A{row})", FIGURE),
            Result(f"=C{row}*factor", FIGURE),
        )
    curve = Series(
        "Reliability", page.cells(first, 3, page.row - 1), page.cells(first, 2, page.row - 1)
    )
    share_axis = Axis("Share below the threshold", "0%", least=0, most=1)
    return xy_chart(
        page,
        "Reliability at the test temperature",
        Axis("Time on test, {time_unit$}", "#,##0"),
        share_axis,
        [curve],
    )


def _forecast(page: Page) -> list[Series]:
    page.sheet.write_row("H1", ["unit", "time", "reading"])
    page.sheet.write_dynamic_array_formula("H2:H2", "=DEGRADATION_READINGS(readings,forecast_unit)")
    times, readings = (page.cells(2, column, _MOST_READINGS) for column in (9, 10))
    page.section("Forecast")
    page.header("Time", "Reading", "Lower", "Upper")
    first = page.row
    for step in range(_FORECAST_STEPS + 1):
        page.line(Result(f"=MAX($I:$I)*(1+(forecast_reach-1)*{step}/{_FORECAST_STEPS})", FIGURE))
    wanted = page.cells(first, 1, page.row - 1)
    formula = f"=DEGRADATION_FORECAST(readings,$H$2,{wanted},model,confidence,curve)"
    page.spill_at(first, 2, _FORECAST_STEPS + 1, 3, formula, "0.000")
    lines = (("Forecast", "solid"), ("Lower bound", "dashed"), ("Upper bound", "dashed"))
    return [
        Series("Readings", times, readings, "points", 0),
        *(
            Series(name, wanted, page.cells(first, column, page.row - 1), look, 1)
            for column, (name, look) in enumerate(lines, 2)
        ),
    ]


def _comparison(page: Page, forecast: list[Series]) -> None:
    page.section("The models side by side")
    page.paragraph(
        "Lower is better for the AIC, which only the process models share, and for the error of "
        "forecasting each unit's second half. The shares failed are by the last reading."
    )
    with page.only_if(f"units_read>{_MOST_COMPARED}"):
        page.paragraph(f"They are compared on {_MOST_COMPARED} of the units, taken at even steps.")
    formula = (
        "=COMPARE_DEGRADATION(readings,threshold,relative,,x,"
        'IF(OR(curve="root",curve="power"),curve,"line"),"every",'
        f"{_MOST_COMPARED})"
    )
    page.result_table(
        formula,
        "comparison",
        len(MODELS),
        ["General", "0.0", FIGURE, "0.0%", "0.0%", FIGURE, "General"],
        height=15,
        labels=_COMPARED,
    )
    remarks = (
        f'IF({remark}="","",INDEX(comparison,{row},1)&": "&{remark}&" ")'
        for row in range(2, 2 + len(MODELS))
        for remark in [f"INDEX(comparison,{row},7)"]
    )
    page.paragraph(Result(f"=TRIM({'&'.join(remarks)})"), "footnote", lines=4)
    page.section("Forecast of one unit")
    page.setting(
        "Unit", Input("forecast_unit", None, None), "blank takes the one that has changed most"
    )
    page.setting("Reach", Input("forecast_reach", 2, POSITIVE), "in lengths of its test")
    page.line("Shown", Result("=Workings!$H$2"))
    time = Axis("Time, {time_unit$}", "#,##0")
    place(
        page,
        xy_chart(page, "Readings and forecast", time, Axis("{reading_name$}"), forecast),
        height=300,
    )
