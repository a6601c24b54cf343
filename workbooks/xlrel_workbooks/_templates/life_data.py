"""The template `life-data`: one distribution from censored test results."""

from xlrel_workbooks._templates import examples, probability
from xlrel_workbooks._templates.charts import place
from xlrel_workbooks._templates.data_sheet import used_block
from xlrel_workbooks._templates.estimates import (
    bounded_line,
    distribution_input,
    estimate_page,
    notes_paragraphs,
    share_and_confidence,
)
from xlrel_workbooks._templates.layout import SHARE, Input, Page, Template
from xlrel_workbooks._templates.reading_page import data_pages
from xlrel_workbooks._templates.rules import POSITIVE, YES_OR_NO

KEY_RESULTS = {
    "answer": "Answer",
    "characteristic_life": "t50 or eta",
    "fitted_shape": "sigma or beta",
    "ttf": "Time to x failed",
    "ttf_lower": "   lower bound",
    "mean_life": "Mean life",
    "notes": "Notes",
}


def build() -> bytes:
    template = Template("Life data")
    page = Page(template, "Summary", "Life from a test", [36, 17, 17, 17, 25])
    estimate_page(template, "=ESTIMATE_LIFE(lives,distribution,,confidence,x,t,shape,defective)")
    workings = Page(template, "Workings", "Workings", [28, 20, 20, 20])
    used_block(workings)
    series = probability.band(
        workings, "ESTIMATE_TTF(lives,{},distribution,,confidence,shape,defective)", "Fit", 0
    )
    chart = probability.probability_chart(
        workings,
        "Probability plot, with bounds",
        [*series, probability.points(workings, 8, "lives", 1)],
    )
    data_pages(template, examples.life_test(), "lives", is_ageing=False)
    page.opening(
        "Some units failed on test, and others still worked at its end. What life follows, and how "
        "surely?",
        "As a {distribution$} life, {x%} have failed after {ttf}; at {confidence%} confidence, "
        "between {ttf_lower} and {ttf_upper}.",
    )
    notes_paragraphs(page)
    _inputs(page)
    _results(page)
    place(page, chart, height=360)
    page.assumptions(
        "Units fail independently, and leaving the test says nothing of a unit's life. Times are "
        "in the unit of the data. The bounds are by likelihood ratio."
    )
    return template.close()


def _inputs(page: Page) -> None:
    page.section("Inputs")
    distribution_input(page, "see the ranking below")
    share_and_confidence(page)
    page.setting(
        "Time for the reliability",
        Input("t", 1000, POSITIVE, "#,##0", may_be_blank=True),
        "in the unit of the data",
    )
    page.setting(
        "Known shape", Input("shape", None, POSITIVE), "sigma or beta; blank to estimate it"
    )
    page.setting(
        "Only a fraction can fail",
        Input("defective", "no", YES_OR_NO, may_be_blank=True),
        "yes for a defective subpopulation",
    )


def _results(page: Page) -> None:
    page.section("Results")
    page.header("", "Estimate", "Lower", "Upper")
    bounded_line(
        page, "t50 or eta", '=IF(TRIM(distribution)="lognormal","t50","eta")', "characteristic_life"
    )
    bounded_line(
        page, "sigma or beta", '=IF(TRIM(distribution)="lognormal","sigma","beta")', "fitted_shape"
    )
    bounded_line(page, "Time to x failed", "ttf_x", "ttf")
    bounded_line(page, "Mean life", "mttf", "mean_life", optional=True)
    bounded_line(page, "Reliability at that time", "reliability", "surviving", SHARE, optional=True)
    page.section("Distributions, best first")
    page.result_table(
        "=COMPARE_DISTRIBUTIONS(lives)", "ranking", 3, ["General", "0.00", "0.00", "0.00", "0.000"]
    )
