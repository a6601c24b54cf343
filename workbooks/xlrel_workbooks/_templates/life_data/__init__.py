"""The template `life-data`: one distribution from censored test results."""

from xlrel_udfs._for_workbooks import BOUNDS
from xlrel_workbooks._templates.life_data import methods
from xlrel_workbooks._toolkit import examples, probability
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import place
from xlrel_workbooks._toolkit.estimates import (
    BOUNDED,
    EARLY,
    MEAN,
    RANKING,
    RANKING_FORMATS,
    bounded_line,
    distribution_input,
    estimate_page,
    notes_paragraphs,
    parameter_row,
    shape_line,
    share_and_confidence,
    time_line,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import POSITIVE, YES_OR_NO, choice
from xlrel_workbooks._toolkit.styles import SHARE
from xlrel_workbooks._toolkit.template import Input, Template

KEY_RESULTS = {
    "answer": "Answer",
    "characteristic_life": "t50 or eta",
    "fitted_shape": "sigma or beta",
    "ttf": "Time to x failed",
    "ttf_lower": "   lower bound",
    "mean_life": "Mean life",
    "notes": "Notes",
}

_SCALE = (
    '{IF(LEFT(TRIM(distribution),3)="log","Median life t50",IF(TRIM(distribution)="gamma","Scale",'
    '"Characteristic life eta"))$}, {time_unit$}'
)


def build() -> bytes:
    template = Template("Life data")
    page = Page(template, "Summary", "Life from a test", [36, 17, 17, 17, 25])
    side_by_side = Page(template, "Methods", "The methods side by side", [36, *[11] * 5, 28])
    estimate_page(template, f"={methods.FIT.format('bounds')}")
    workings = workings_page(template, [28, 20, 20, 20])
    series = probability.band(
        workings,
        "ESTIMATE_TTF(lives,{},distribution,,confidence,shape,defective,,bounds)",
        "Fit",
        0,
    )
    chart = probability.probability_chart(
        workings,
        "Probability plot, with bounds",
        [*series, probability.points(workings, 8, "lives", 1)],
    )
    methods.sheet(side_by_side, workings)
    appendix(template, "lives")
    data_pages(template, examples.life_test(), "lives", is_ageing=False)
    page.opening(
        "Some units failed on test, and others still worked at its end. What life follows, and how "
        "surely?",
        "As a {distribution$} life, {x%} have failed after {ttf:time}; at {confidence%} "
        "confidence, between {ttf_lower} and {ttf_upper} {time_unit$}.",
    )
    notes_paragraphs(page)
    _inputs(page)
    _results(page)
    place(page, chart, height=360)
    page.assumptions(
        "Units fail independently, and leaving the test says nothing of a unit's life. The sheet "
        "Methods has the results of other methods."
    )
    return template.close()


def _inputs(page: Page) -> None:
    page.section("Inputs")
    distribution_input(page, "see the ranking below")
    share_and_confidence(page)
    page.setting(
        "Method of the bounds",
        Input("bounds", "likelihood", choice(*BOUNDS)),
        "calibrated suits few failures",
    )
    page.setting(
        "Time for the reliability",
        Input("t", 1000, POSITIVE, "#,##0", may_be_blank=True),
        "{time_unit$}",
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
    page.header("", *BOUNDED)
    time_line(page, _SCALE, "=" + parameter_row("estimate", 1), "characteristic_life")
    shape_line(page)
    time_line(page, EARLY, "ttf_x", "ttf")
    time_line(page, MEAN, "mttf", "mean_life", optional=True)
    at_t = "Reliability at {t$} {time_unit$}"
    bounded_line(page, at_t, "reliability", "surviving", SHARE, optional=True)
    bounded_line(page, "Share of weak units", "weak_share", "weak_share", SHARE, optional=True)
    free = "Time free of failures, {time_unit$}"
    time_line(page, free, "threshold", "threshold_time", optional=True)
    page.section("Distributions, best first")
    ranked = "=COMPARE_DISTRIBUTIONS(lives)"
    page.result_table(ranked, "ranking", 3, RANKING_FORMATS, labels=RANKING)
