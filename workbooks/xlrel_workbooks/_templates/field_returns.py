"""The template `field-returns`: the returns still to come, and the field against the test."""

from typing import Any

from xlrel_udfs._for_workbooks import AGES, DISTRIBUTIONS
from xlrel_workbooks._recalculation.names import CHOICES_NAME, DATA_NAME
from xlrel_workbooks._toolkit import examples, probability
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.data_sheet import IS_EXAMPLE
from xlrel_workbooks._toolkit.estimates import BOUNDED, estimate_page, notes_paragraphs, shape_line
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import FRACTION, POSITIVE, between, choice
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "returns": "Further returns expected",
    "returns_lower": "   lower bound",
    "returns_upper": "   upper bound",
    "field_ratio": "Field over prediction",
    "notes": "Notes",
}

_HORIZONS = 6
_SHARES = (1e-4, 1e-3, 0.01, 0.05, 0.2)
_EXAMPLE_PREDICTION = "weibull(eta=600000, beta=1.5)"
_FORMS = ("auto", "returns", "lives")
_LIFE_WORDS = '{"status*","lower*","upper*","censor*"}'
_READER = f"IF(is_life_table,READ_LIVES({DATA_NAME},{CHOICES_NAME}),READ_RETURNS({DATA_NAME},ages))"


def build() -> bytes:
    template = Template("Field returns")
    page = Page(template, "Summary", "Returns from the field", [38, 16, 16, 16, 28])
    inputs = Page(template, "Inputs", "Inputs", [34, 34, 17, 17, 17])
    _inputs(inputs)
    appendix(template, "lives", share="1%")
    estimate_page(template, "=ESTIMATE_LIFE(lives,distribution,,confidence)")
    workings = workings_page(template, [30, 20, 20, 20])
    against = _against_the_prediction(workings)
    data_pages(template, examples.field_returns(), "lives", is_ageing=False, reader=_READER)
    page.opening(
        "How many more units will come back, and is the field as the test predicted?",
        "In the next {horizon$} {time_unit$}, {returns} further returns are expected; at "
        "{confidence%} confidence, between {returns_lower$} and {returns_upper$}. {field_verdict$}",
    )
    notes_paragraphs(page)
    forecast = _forecast(page)
    page.section("The field so far")
    page.header("", *BOUNDED)
    page.line("Units shipped", Result("=units_read", "#,##0"))
    page.line("Returned", Result("=failures_read", "#,##0"))
    shape_line(page)
    _comparison(page)
    place(page, forecast, against, height=340)
    page.assumptions(
        "Every unit works from its shipment on, every failure comes back at once, and returned "
        "units are not replaced. All shipments are alike. The bounds include the uncertainty of "
        "the fit as well as chance, but not that of the distribution: a wear-out that has not "
        "begun cannot show."
    )
    return template.close()


def _inputs(page: Page) -> None:
    page.section("Data")
    page.setting(
        "Form of the data",
        Input("data_form", "auto", choice(*_FORMS)),
        "shipments and returns, or a life table",
    )
    page.template.define(
        "is_life_table",
        f'IF(data_form="auto",SUMPRODUCT(COUNTIF({DATA_NAME},{_LIFE_WORDS}))>0,data_form="lives")',
    )
    page.setting(
        "Age of a return",
        Input("ages", "interval", choice(*AGES)),
        "within its period, or at its end",
    )
    page.section("Forecast")
    page.setting(
        "Distribution", Input("distribution", "weibull", choice(*DISTRIBUTIONS)), "of the lives"
    )
    page.setting("Horizon", Input("horizon", 12, POSITIVE), "periods from now")
    page.setting(
        "Further shipments",
        Input("shipments", 0, between(0, 1e12), "#,##0"),
        "units in each period",
    )
    page.setting("Confidence", Input("confidence", 0.95, FRACTION, SHARE), "two-sided")
    page.section("The test's prediction")
    page.setting(
        "Life in use, in hours",
        Input("predicted_life", _EXAMPLE_PREDICTION, None, may_be_blank=True),
        "the row life of an estimate, or blank",
    )
    page.setting("Operating hours in a period", Input("period_hours", 730, POSITIVE), "")


def _forecast(page: Page) -> Any:
    page.section("Further returns")
    page.header(Result('="Time from now, "&time_unit'), "Expected", *BOUNDED[1:])
    first = page.row
    for step in range(1, _HORIZONS + 1):
        last = page.line(Result(f"=horizon*{step}/{_HORIZONS}", "0.0"))
    horizons = page.cells(first, 1, last)
    formula = f"=RETURNS_FORECAST(lives,{horizons},distribution,shipments,confidence)"
    page.spill_at(first, 2, _HORIZONS, 3, formula, "#,##0")
    page.template.sources.append(page.cells(first, 2, first))
    page.template.define("forecast", page.cells(first, 1, last, 4))
    for column, name in enumerate(("returns", "returns_lower", "returns_upper"), 2):
        page.template.define(name, page.cells(last, column, last))
    series = [
        Series(name, horizons, page.cells(first, column, last), look, 0)
        for name, column, look in (
            ("Expected", 2, "solid"),
            ("Lower bound", 3, "dashed"),
            ("Upper bound", 4, "dashed"),
        )
    ]
    time = Axis("=" + page.cells(first - 1, 1, first - 1), least=0)
    return xy_chart(page, "Further returns", time, Axis("Units", "#,##0", least=0), series)


def _comparison(page: Page) -> None:
    def quoted(row: str, column: int, number_format: str, name: str) -> Result:
        found = f'IF(INDEX(comparison,1,1)="quantity",VLOOKUP("{row}",comparison,{column},FALSE))'
        return Result(f'=IF(has_prediction,{found},"")', number_format, name)

    page.line("Returns that the test predicted", quoted("expected", 2, FIGURE, "predicted"))
    names = "field_ratio", "field_ratio_lower", "field_ratio_upper"
    ratios = (quoted("ratio", column, "0.00", name) for column, name in enumerate(names, 2))
    page.line("Field over prediction", *ratios)


def _against_the_prediction(page: Page) -> Any:
    page.section("The prediction, in periods")
    # The example's prediction says nothing of a user's own field.
    stale = f'AND(predicted_life="{_EXAMPLE_PREDICTION}",{IS_EXAMPLE}=0)'
    page.line("Is given", Result(f'=NOT(OR(predicted_life="",{stale}))', name="has_prediction"))
    scaled = '=IF(has_prediction,LIFE_SCALE(predicted_life,1/period_hours),"")'
    page.paragraph(Result(scaled, name="prediction"), "footnote", lines=1)
    verdict = (
        '=IF(has_prediction,"The field is "&IF(field_ratio_lower>1,"worse than",'
        'IF(field_ratio_upper<1,"better than","in line with"))&" the prediction.",'
        '"No prediction is given.")'
    )
    page.paragraph(Result(verdict, name="field_verdict"), "footnote", lines=1)
    check = '=IF(has_prediction,CHECK_PREDICTION(lives,prediction,confidence),"")'
    page.result_table(check, "comparison", 11, ["General"] * 4)
    page.header("Share failed", "Time", "Height")
    first = page.row
    for share in _SHARES:
        time = f"=IF(has_prediction,LIFE_TTF(prediction,A{page.row}),1)"
        height = f"=IF(has_prediction,{probability.height_of(f'A{page.row}')},{probability.HIDDEN})"
        page.line(share, Result(time, FIGURE), Result(height, "0.000"))
    label = {
        "series_name": True,
        "position": "right",
        "custom": [{"delete": True}] * (len(_SHARES) - 1),
    }
    predicted = Series("Test", *page.xy(first, page.row - 1), "solid", BLACK, label)
    times = "Age, {time_unit$}"
    band = probability.band(
        page, "ESTIMATE_TTF(lives,{},distribution,,confidence)", "Field", 0, _SHARES
    )
    series = [predicted, *band, probability.points(page, 8, "lives", 1)]
    return probability.probability_chart(page, "Share returned", series, times)
