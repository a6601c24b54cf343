"""The template `step-stress`: lives or ageing under a stress that rose in steps."""

from typing import Any

from xlrel_udfs._for_workbooks import FAMILIES, MODELS
from xlrel_workbooks._toolkit import examples, probability
from xlrel_workbooks._toolkit.ageing import CHANGE
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.estimates import (
    BOUNDED,
    EARLY,
    MEAN,
    coefficient_lines,
    criterion_line,
    distribution_input,
    estimate_page,
    looked_up,
    notes_paragraphs,
    shape_line,
    share_and_confidence,
    stress_headers,
    stress_inputs,
    threshold_inputs,
    time_line,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import POSITIVE, choice
from xlrel_workbooks._toolkit.styles import FIGURE
from xlrel_workbooks._toolkit.template import Input, Result, Template
from xlrel_workbooks._toolkit.words import spoken

KEY_RESULTS = {
    "answer": "Answer",
    "coefficient_1": "Coefficient of the first stress",
    "ttf_use": "Time to x failed in use",
    "ttf_use_lower": "   lower bound",
    "mttf_use": "Mean life in use",
    "notes": "Notes",
}

_ROWS = 10
_SHARES = (0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95)
_MOST_POINTS = 6000
_ON_TEST = Axis("Time on test, {time_unit$}", "#,##0", least=0)
_OF_LIVES = "test_data,steps,stresses,distribution"
_FIT = (
    "=IF(is_ageing,ESTIMATE_DEGRADATION(test_data,threshold,model,relative,stresses,confidence,x,,,"
    f"steps),ESTIMATE_STEP_STRESS({_OF_LIVES},confidence,x,,shape))"
)


def build() -> bytes:
    template = Template("Step-stress test")
    page = Page(template, "Summary", "Life from a step-stress test", [34, 17, 17, 17, 31])
    inputs = Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31])
    first_step = _inputs(inputs)
    appendix(template, "test_data")
    estimate_page(template, _FIT)
    workings = workings_page(template, [30, 20, 20, 20])
    same = (f"end_{n}={end},level_{n}={own}" for n, (end, own) in enumerate(examples.STEPS, 1))
    caveat = f'=IF(AND({",".join(same)})," The steps are still those of the example.","")'
    template.text(caveat, "example_steps")
    in_use, on_test = _in_use(workings), _on_test(workings)
    profile = _profile(workings, inputs, first_step)
    data_pages(template, examples.step_stress_test(), "test_data", is_ageing="is_ageing")
    page.opening(
        "The stress rose in steps during the test. What life follows for use?",
        "In use, {x%} have failed after {ttf_use:time}; at {confidence%} confidence, "
        "between {ttf_use_lower} and {ttf_use_upper} {time_unit$}.{example_steps$}",
    )
    criterion_line(page)
    notes_paragraphs(page, rows=4, lines=4)
    page.section("Results in use")
    page.header("", *BOUNDED)
    coefficient_lines(page)
    shape_line(page, optional=True)
    time_line(page, EARLY, "ttf_x", "ttf_use")
    time_line(page, MEAN, "mttf", "mttf_use")
    place(page, profile, on_test, height=280)
    place(page, in_use, height=360)
    page.assumptions(
        "Only the age that a unit has gathered matters, not how it got there (cumulative "
        "exposure), and one mechanism acts in every step. Ageing readings are all taken at one "
        "condition. Bounds on lives are by likelihood ratio, and somewhat narrow for small tests."
    )
    return template.close()


def _inputs(page: Page) -> int:
    """Return the row of the first step."""
    page.section("Model")
    distribution_input(page, among=FAMILIES)
    page.setting("Known shape", Input("shape", None, POSITIVE), "of the lives; blank estimates it")
    share_and_confidence(page)
    threshold_inputs(page, None, "only for ageing readings")
    page.setting("Model of ageing", Input("model", "drift", choice(*MODELS)), "only for those too")
    page.template.define("is_ageing", 'NOT(threshold="")')
    page.template.idle("relative model", "NOT(is_ageing)", "since there is no threshold")
    page.template.idle("shape distribution", "is_ageing", "since it is only for lives")
    stress_inputs(page, 55)
    page.section("Steps")
    page.paragraph(
        "A row for each step, with the time on test at which it ends [end_1, level_1, ...]. With "
        "several profiles, the data need a column of that name. Clear the steps if the ageing "
        "readings log their own stress."
    )
    top = page.row
    rows = [(end, level, None, None, None) for end, level in examples.STEPS]
    page.input_table("step_cells", ("end", "", "", "", "profile"), rows, _ROWS - len(rows))
    stress_headers(page, top, 2)
    for number in range(1, _ROWS + 1):
        for name, column in (("end", 1), ("level", 2)):
            page.template.define(f"{name}_{number}", page.cells(top + number, column, top + number))
    page.template.define("steps", 'IF(COUNT(step_cells),step_cells,"")')
    return top + 1


def _profile(page: Page, inputs: Page, first_step: int) -> Any:
    """Draw the first profile's first stress. A row that is not one of its steps repeats a point."""
    page.section("The steps as drawn")
    page.header("Is a step", "Time", "Level")
    label = inputs.cells(first_step, 5, first_step)
    top = page.line("", 0, Result("=N(level_1)"))
    for number in range(1, _ROWS + 1):
        own = inputs.cells(first_step + number - 1, 5, first_step + number - 1)
        before = f"B{page.row - 1}"
        is_step = f'=AND(N(end_{number})>{before},OR({own}="",{own}={label}))'
        row = page.line(
            Result(is_step),
            Result(f"={before}"),
            Result(f"=IF(A{page.row},N(level_{number}),C{page.row - 1})"),
        )
        page.line("", Result(f"=IF(A{row},end_{number},B{row})"), Result(f"=C{row}"))
    times, levels = (page.cells(top, column, page.row - 1) for column in (2, 3))
    title = '{IF(COUNT(step_cells),"The steps","The steps are in the data")$}'
    series = [Series("Stress", times, levels, "solid")]
    return xy_chart(page, title, _ON_TEST, Axis("{INDEX(step_cells,1,2)$}"), series)


def _on_test(page: Page) -> Any:
    points = "=IF(is_ageing,DEGRADATION_PATHS(test_data,relative),PROBABILITY_POINTS(test_data))"
    page.sheet.write_dynamic_array_formula(1, 11, 1, 11, points)
    times, heights = (page.cells(2, column, 1 + _MOST_POINTS) for column in (12, 13))
    shown = f'IF(is_ageing,{spoken(CHANGE)},"Fraction failed")'
    series = [Series("On test", times, heights, "solid")]
    return xy_chart(page, "On test", _ON_TEST, Axis(f"{{{shown}$}}"), series)


def _in_use(page: Page) -> Any:
    page.section("The life in use")
    page.paragraph(Result("=" + looked_up('"life"'), name="life"), "footnote", lines=2)
    page.header("Share failed", "Time", "Height")
    first = page.row
    for share in _SHARES:
        height = Result("=" + probability.height_of(f"A{page.row}"), "0.000")
        page.line(share, Result(f"=LIFE_TTF(life,A{page.row})", FIGURE), height)
    line = Series("Fit", *page.xy(first, page.row - 1), "solid", BLACK)
    for side in ("lower", "upper"):
        bound = Result(f"=IF(N(ttf_use_{side})>0,ttf_use_{side},ttf_use)", FIGURE)
        last = page.line(f"Bound, {side}", bound, Result("=" + probability.height_of("x"), "0.000"))
    span = Series("Bounds", *page.xy(last - 1, last), "interval", 1)
    no_lives = 'IF({1;0;0},"time",ttf_use*{1;1;2})'
    lives = f"IF(is_ageing,{no_lives},STEP_LIVES({_OF_LIVES},shape))"
    failures = probability.points(page, 8, lives, 0, "1-is_ageing")
    times = "Age in use, {time_unit$}"
    title = "Probability plot in use, with the confidence bounds at {x%}"
    return probability.probability_chart(page, title, [line, span, failures], times)
