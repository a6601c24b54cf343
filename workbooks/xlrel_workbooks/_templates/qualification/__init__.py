"""The template `qualification`: the report that a laser vendor sends to a customer."""

from collections.abc import Sequence
from typing import Any

from xlrel_udfs._for_workbooks import HOURS_PER_YEAR, SELF_HEATING
from xlrel_workbooks._templates.qualification import qualification_tests
from xlrel_workbooks._toolkit import examples, review_evidence, review_plots
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, POWERS, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.estimates import (
    STRESS_COLUMNS,
    USE_LEVEL,
    estimate_page,
    looked_up,
    notes_of,
    notes_paragraphs,
    stress_inputs,
    stress_line,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import CELSIUS, ENERGY, FRACTION, POSITIVE, SHAPE, SPREAD, YEARS
from xlrel_workbooks._toolkit.styles import FIGURE, RATE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template
from xlrel_workbooks._xlsx.address import Area

KEY_RESULTS = {
    "answer": "Answer",
    "fit_average_60": "Average failure rate, FIT, at the lower confidence",
    "fit_average_90": "Average failure rate, FIT, at the higher",
    "fit_hazard_90": "Rate at the end of service, FIT, at the higher",
    "verdict_tests": "Qualification tests",
    "evidence": "Evidence",
    "notes": "Notes on wear-out",
    "random_notes": "Notes on random failures",
}

TITLE = "Qualification report"
_REVIEW = "REVIEW(test_data,{},stresses,,{})"
_RATES = (
    "QUALIFICATION_FIT(test_data,random_cells,{},{},stresses,random_stresses,{},sigma_v_checked,"
    "distribution,failure_limits,relative,shape,curve,range_settings)"
)
# The endings of the names, and the inputs that hold the confidences.
_LEVELS = {"60": "confidence_low_checked", "90": "confidence_checked"}
_TEMPERATURES = (25, 40, 55, 70, 85)
_YEARS = (0.1, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 25)
_CELLS = (
    ("Burn-in of production", 4000, 48, 0, 100),
    ("Long-term ageing", 300, 10_000, 0, 70),
    ("Accelerated ageing", 150, 5000, 0, 85),
)
_SPARE_CELLS = 6
_RANDOM_CHECK = {
    "random failures": (
        "Do the random failures follow their law?",
        '=IF(random_fit_90>0,IF(ISNUMBER(SEARCH("WARNING",random_notes)),"failed","ok"))',
    )
}
_DESIGN_INPUTS = {
    "target_fit": "required failure rate",
    "service_years": "service life",
    "use_1": "temperature in use",
    "sigma_v": "spread between lots",
    "random_ea": "Ea of random failures",
}


def build() -> bytes:
    return write(Template(TITLE))


def write(template: Template) -> bytes:
    page = Page(template, "Report", "Laser qualification report", [38, 15, 15, 15, 12, 16])
    rates = Page(template, "Rates", "Failure rates", [24, *[14] * 6])
    evidence = Page(template, "Evidence", "Evidence of wear-out", [50, 20, 20, 22])
    _inputs(Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31]))
    tests = Page(template, "Tests", "The tests", [34, 22, 11, 11, 8, 8, 12, 8, 8, 13])
    figures = _REVIEW.format("review_settings", '"figures"')
    estimate_page(template, f"={figures}", rows=80, text_rows=range(8, 28))
    workings = workings_page(template, [30, 20, 20, 20])
    test_tests = qualification_tests.table(tests, workings)
    _random_cells(tests)
    appendix(template, "test_data", rows=36, unit='"h"', where=" of wear-out")
    _workings(workings, test_tests)
    review_plots.evidence_page(evidence, workings, _REVIEW)
    data_pages(template, examples.laser_wear_out(), "test_data", "is_ageing", is_heated=True)
    _by_temperature(rates)
    bathtub, averages = _by_year(rates, workings)
    place(rates, bathtub, height=400)
    _report(page, averages)
    rates.assumptions(
        "The hazard is the failure rate of the lasers that still work at that age. The average is "
        "-ln(reliability) over the time from new. Each figure is a one-sided upper bound, and adds "
        "the bounds of wear-out and of random failures, which is cautious.",
        "The mechanisms seen on test are those that act in use, at every temperature here. Assumed "
        "coefficients without a standard deviation count as exact. The report is in the manner of "
        "Telcordia GR-468, and claims no conformance to it.",
    )
    return template.close()


def _report(page: Page, chart: Any) -> None:
    review_evidence.title_block(page)
    page.opening(
        "How often do these lasers fail in service, and did they pass their tests?",
        "{verdict$}: at {use_level$} C, over {service_years$} years, the failure rate averages at "
        "most {fit_average_60:FIT} at {confidence_low%} confidence, and {fit_average_90:FIT} at "
        "{confidence%}. Qualification tests: {verdict_tests$}." + review_evidence.CAVEATS,
        lines=4,
    )
    notes_paragraphs(page, rows=8, lines=6)
    page.section("Failure rate in use, FIT")
    page.header(
        "Upper bounds", *(_percent(own, " confidence") for own in _LEVELS.values()), lines=2
    )
    for label, name, column in (
        ("Average over the service life", "fit_average", 2),
        ("   of which wear-out", "wear_out_average", 4),
        ("   of which random failures", "random_fit", 5),
        ("Hazard at the end of service", "fit_hazard", 1),
    ):
        cells = (Result(f"=INDEX(in_use_{e},2,{column})", RATE, f"{name}_{e}") for e in _LEVELS)
        page.line(label, *cells)
    page.section("Verdict")
    page.header("", "Required", "Bound", "", "", "Verdict")
    evident = 'IF(open_checks="","PASS","INCONCLUSIVE")'
    of_rate = f'=IF(inputs_given*fit_average_90<=target_fit_checked,{evident},"FAIL")'
    both = (
        '=IF(OR(verdict_fit="FAIL",verdict_tests="FAIL"),"FAIL",'
        'IF(AND(verdict_fit="PASS",verdict_tests<>"INCONCLUSIVE"),"PASS","INCONCLUSIVE"))'
    )
    rate = Result("=target_fit_checked", FIGURE), Result("=fit_average_90", RATE)
    for entries in (
        ("Average failure rate, FIT, at most", *rate, "", "", Result(of_rate, name="verdict_fit")),
        ("Qualification tests", "", "", "", "", Result("=verdict_tests")),
        ("Both", "", "", "", "", Result(both, name="verdict")),
    ):
        page.colour_verdicts(page.line(*entries), 6, 6)
    review_evidence.outcome_line(page, "verdict_fit", "The failure rate is")
    place(page, chart, height=280)
    page.section("Wear-out of one laser in use")
    page.header("", "Estimate", "Lower bound", "In years", "Lower bound")
    early = "Time to {x%} failed, h"
    for title, row, name in ((early, '"ttf_x"', "ttf_use"), ("Mean life, h", '"mttf"', "mttf_use")):
        sides = ((2, name), (3, f"{name}_lower"))
        hours = (Result("=" + looked_up(row, at), FIGURE, own) for at, own in sides)
        page.line(title, *hours, *(review_evidence.years(own) for _, own in sides))
    levels = review_evidence.levels_in_words(["use_level", "use_2", "use_3"])
    review_evidence.basis(page, f"{{service_hours:h}} at {{{levels}$}}.")
    page.paragraph(
        "Random failures: {random_failures#} in {equivalent_hours} device-hours at the use "
        "condition, with an Ea of {INDEX(random_rate,3,2)} eV, "
        '{IF(random_ea="","fitted","assumed")$}.',
        lines=1,
    )
    review_evidence.check_table(page, _RANDOM_CHECK)
    review_evidence.sign_off(page)


def _percent(name: str, after: str = "", before: str = "") -> Result:
    return Result(f'="{before}"&100*{name}&"%{after}"')


def _rate_table(page: Page, title: str, keys: list[Input], name: str, call: str) -> int:
    """Write bounds beside some inputs. In `call`, {keys} is their range. Return the first row."""
    kinds = ("Hazard", "Average", "Wear-out hazard")
    labels = (_percent(own, before=f"{kind}, ") for own in _LEVELS.values() for kind in kinds)
    page.header(title, *labels, lines=2)
    first = page.row
    for key in keys:
        page.line(key)
    given, rows = page.cells(first, 1, page.row - 1), ";".join(str(n + 2) for n in range(len(keys)))
    for left, (ending, confidence) in zip((2, 5), _LEVELS.items(), strict=True):
        formula = f"=INDEX({call.format(keys=given, confidence=confidence)},{{{rows}}},{{1,2,3}})"
        page.spill_at(first, left, len(keys), len(kinds), formula, RATE, f"{name}_{ending}")
    page.template.define(name, page.cells(first, 1, page.row - 1, 7))
    return first


def _by_temperature(page: Page) -> None:
    page.section("By temperature, at the end of the service life, FIT")
    keys = [Input(None, degrees, CELSIUS) for degrees in _TEMPERATURES]
    call = _RATES.format("{keys}", "service_hours", "{confidence}")
    _rate_table(page, "Temperature, C", keys, "by_temperature", call)


def _by_year(page: Page, workings: Page) -> tuple[Any, Any]:
    """Return the bathtub curve, and the chart of the verdict."""
    page.section("By year of service, at the temperature in use, FIT")
    keys = [Input(None, years, YEARS) for years in _YEARS]
    call = _RATES.format("use_1", f"{{keys}}*{HOURS_PER_YEAR}", "{confidence}")
    first = _rate_table(page, "Years", keys, "by_year", call)
    years, *columns = (page.cells(first, column, page.row - 1) for column in range(1, 8))

    def chart(title: str, *lines: tuple[int, str, int], marks: Sequence[Series] = ()) -> Any:
        series = [
            Series("=" + page.cells(first - 1, at + 2, first - 1), years, columns[at], look, colour)
            for at, look, colour in lines
        ]
        axes = Axis("Years of service", least=0), Axis("FIT", POWERS, log=True)
        return xy_chart(page, title, *axes, [*series, *marks])

    row = workings.line("Requirement", Result("=service_years"), Result("=target_fit"))
    required = Series("Requirement", *workings.xy(row, row), "points", BLACK)
    return (
        chart(
            "Bathtub curve: upper bounds on the failure rate",
            (3, "solid", BLACK),
            (0, "solid", 0),
            (4, "dashed", BLACK),
        ),
        chart(
            "Failure rate from new: the requirement is met if its mark lies above the thick bound",
            (1, "solid", 0),
            (4, "bold", 1),
            marks=[required],
        ),
    )


def _random_cells(page: Page) -> None:
    page.section("Test cells for random failures")
    top = page.row
    header = ("cell", "units", "hours", "failures", "temp_C", "")
    formats = ["General", "#,##0", "#,##0"]
    page.input_table("random_cells", header, [(*c, None) for c in _CELLS], _SPARE_CELLS, formats)
    look = page.template.format("header", align="right")
    page.sheet.set_row(top - 1, 30)
    page.sheet.write_formula(top - 1, 5, '=IF(random_stress_2="","unused",random_stress_2)', look)
    page.conditions.hide_unused_headers(Area.at((top, 6)))
    page.sheet.write_string(top - 1, 6, "Device-hours", look)
    for row in range(top + 1, page.row):
        formula = f'=IF(COUNT(B{row}:C{row})=2,B{row}*C{row},"")'
        page.sheet.write_formula(
            row - 1, 6, formula, page.template.format("value", num_format="#,##0")
        )
    for label, quantity, name in (
        ("Device-hours at the use condition", "device_hours", "equivalent_hours"),
        ("Random failures", "failures", "random_failures"),
    ):
        page.line(label, Result(f'=VLOOKUP("{quantity}",random_rate,2,FALSE)', FIGURE, name))
    energy = (Result(f"=INDEX(random_rate,3,{column})", "0.00") for column in (2, 3, 4))
    page.line(
        Result('=IF(random_ea="","Ea, eV, fitted, with 95% bounds","Ea, eV, assumed")'), *energy
    )
    notes = notes_of("random_rate", "INDEX(random_rate,1,1)", 3)
    page.notes(notes, 3, "random_notes")


def _inputs(page: Page) -> None:
    page.section("Requirement")
    page.setting(
        "Average failure rate, at most",
        Input("target_fit", 500, POSITIVE),
        "FIT, over the service life",
    )
    page.setting("Service life", Input("service_years", 20, YEARS), "years")
    page.setting(
        "Confidence", Input("confidence", 0.9, FRACTION, SHARE), "one-sided; for the verdict"
    )
    page.setting(
        "Lower confidence", Input("confidence_low", 0.6, FRACTION, SHARE), "quoted beside it"
    )
    page.share_that_may_fail("lasers, for the wear-out life")
    review_evidence.data_inputs(page, "Wear-out, from the sheet Data")
    page.setting(
        "Spread between lots",
        Input("sigma_v", 0.2, SHAPE),
        "of ln(life), beyond that of a lot column",
    )
    stress_inputs(page, 40)
    review_evidence.junction_input(page)
    page.section("Stresses of random failures, from the sheet Tests")
    page.header("Column in the cells", *STRESS_COLUMNS, lines=2)
    first = page.line(
        "temperature",
        "arrhenius",
        Result("=use_1"),
        Input("random_ea", 0.35, ENERGY, may_be_blank=True, label="Assumed coefficient"),
        Input("random_ea_sd", None, SPREAD),
    )
    with page.printed_if('random_stress_2<>""'):
        stress_line(page, "random_{}_2")
    own = "random_use_2 random_fixed_2 random_sd_2"
    page.template.idle(own, 'random_stress_2=""', "since random_stress_2 names no column")
    # A test heats a laser at least as much as its use does, so this is cautious.
    heat = '=IF(rth="","",N(INDEX(temperatures,MATCH("In use",INDEX(temperatures,0,1),0),3))/1000)'
    with page.printed_if('rth<>""'):
        page.line(Result(heat), SELF_HEATING, Result(heat), Result('=IF(rth="","",rth)'), "")
    page.template.define("random_stresses", page.cells(first, 1, first + 2, 5))
    page.help(
        "With self-heating, these cells count as heated like a laser in use.  [random_ea, in eV, "
        "and random_ea_sd; random_stress_2 and so on]"
    )
    review_evidence.waiver_inputs(page, _RANDOM_CHECK)


def _workings(page: Page, test_tests: dict[str, str]) -> None:
    page.section("Inputs that must not be blank")
    for name in ("target_fit", "confidence", "confidence_low", "x", "sigma_v", "service_years"):
        page.required(name, name)
    page.line("Temperature in use", Result(f"={USE_LEVEL}", name="use_level"))
    page.line(
        "Service life, h", Result(f"=service_years_checked*{HOURS_PER_YEAR}", name="service_hours")
    )
    # Wear-out may take what the random failures leave of the requirement.
    left = "target_fit_checked-random_fit_90"
    review_evidence.settings_block(
        page,
        {"target_fit": f'IFERROR(IF({left}>0,{left},""),"")', "most_m": "1"},
        {"x": "x_checked"},
    )
    page.section("Failure rates in use")
    for ending, confidence in _LEVELS.items():
        rates, name = _RATES.format("use_1", "service_hours", confidence), f"in_use_{ending}"
        page.spill_at(page.row, 1, 2, 5, f"=INDEX({rates},{{1;2}},{{1,2,3,4,5}})", RATE, name)
        page.template.define(name, page.cells(page.row, 1, page.row + 1, 5))
        page.template.sources.append(page.cells(page.row, 1, page.row))
        page.row += 2
    page.section("Random failures")
    rate = "=ESTIMATE_RANDOM_RATE(random_cells,random_stresses,confidence_checked)"
    first = page.result_table(rate, "random_rate", 13, ["General"] * 4)
    page.template.sources.append(page.cells(first - 1, 1, first - 1))
    review_evidence.name_doubts(page.template, _RANDOM_CHECK)
    unchanged = {
        words: f"{name}={page.template.settings[name].example}"
        for name, words in _DESIGN_INPUTS.items()
    }
    cells = f"SUM(INDEX(random_cells,0,3))={sum(cell[2] for cell in _CELLS)}"
    review_evidence.name_examples(
        page.template,
        unchanged
        | test_tests
        | {"cells for random failures": cells, "data": review_evidence.example_data(page.template)},
    )
