"""The template `mission-profile`: several mechanisms through a profile of conditions."""

from xlrel_workbooks._toolkit.charts import POWERS, Axis, Series, column_chart, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.modules import MECHANISM_HEADER, SHARE_AXIS, life_curves
from xlrel_workbooks._toolkit.rules import CELSIUS, POSITIVE, SERVICE, between
from xlrel_workbooks._toolkit.styles import FIGURE, RATE, SHARE
from xlrel_workbooks._toolkit.template import Input, Remark, Result, Template, hours_remark

KEY_RESULTS = {
    "answer": "Answer",
    "ttf": "Time to x failed, h",
    "mean_life": "Mean life, h",
    "fit_hazard": "Failure rate at the end of service, FIT",
    "fit_average": "Failure rate averaged over service, FIT",
}

_PROFILE = (
    ("Cold", 0.1, -10, 6),
    ("Usual", 0.55, 25, 6),
    ("Warm", 0.25, 55, 6.5),
    ("Hot", 0.09, 80, 7),
    ("Peak", 0.01, 100, 7.5),
)
_MECHANISMS = (
    ("Wear-out", "lognormal", 2e7, 0.7, "junction_C", "arrhenius", 60, 0.9),
    (None, None, None, None, "current_mA", "power", 6, 3),
    ("Random", "exponential", 1e8, None, "junction_C", "arrhenius", 60, 0.35),
    ("Driver", "weibull", 3e7, 1.5, "ambient_C", "arrhenius", 55, 0.7),
)
_CONDITIONS, _MOST_MECHANISMS = 10, 6


def build() -> bytes:
    template = Template("Mission profile")
    page = Page(template, "Summary", "Life in a mission", [34, 14, 14, 16, 14, 12, 10, 12])
    inputs = Page(template, "Inputs", "Profile and mechanisms", [30, 13, 13, 13, 13, 12, 10, 12])
    workings = workings_page(template, [30, 22, 22, 22])
    _profile(inputs)
    inputs.section("Mechanisms")
    inputs.paragraph(
        "The life (t50, eta or MTTF, in hours) holds at the levels given. A row without a name "
        "adds a stress."
    )
    inputs.input_table(
        "mechanisms", MECHANISM_HEADER, _MECHANISMS, 6, ["General", "General", "#,##0"]
    )
    _test_condition(inputs)
    workings.paragraph(
        Result("=LIFE_MISSION(profile,mechanisms)", name="life"), "footnote", lines=4
    )
    curves = life_curves(workings, {"Hours": "life"})
    page.opening(
        "The device spends its life in several conditions, and can fail in several ways. How long "
        "does it last, and what wears it?",
        "In this mission {x%} have failed after {ttf:h}, and the failure rate averages "
        "{fit_average:FIT} over {service_hours#} h.",
    )
    page.section("Inputs")
    page.setting("Service life", Input("service_hours", 131_400, SERVICE, "#,##0"), "hours")
    page.share_that_may_fail("devices")
    damage = _results(page)
    place(
        page,
        xy_chart(page, "Unreliability", Axis("Time, h", POWERS, log=True), SHARE_AXIS, curves),
        column_chart(
            page, "Where the time and the damage go", Axis("Condition"), Axis("Share", "0%"), damage
        ),
        height=420,
    )
    page.assumptions(
        "The profile and the mechanisms, on the sheet Inputs, are examples: they are not the "
        "numbers of any standard or product.",
        "The mechanisms are independent. Conditions alternate often, so that each mechanism uses "
        "up its life at the time-weighted mean of its rates.",
    )
    return template.close()


def _profile(page: Page) -> None:
    page.section("Self-heating")
    page.setting("Thermal resistance", Input("rth", 2000, between(0, 1e6)), "K/W; 0 for none")
    page.setting("Forward voltage", Input("volts", 2.1, POSITIVE), "V")
    page.setting("Optical power", Input("optical_watts", 0.002, between(0, 1e4)), "W")
    page.section("Example profile")
    page.header("condition", "share", "ambient_C", "current_mA", "junction_C")
    first = page.row
    for label, share, ambient, current in [
        *_PROFILE,
        *[(None,) * 4] * (_CONDITIONS - len(_PROFILE)),
    ]:
        page.line(
            Input(None, label, None),
            Input(None, share, between(0, 1), "0.0%"),
            Input(None, ambient, CELSIUS),
            Input(None, current, POSITIVE),
            _junction(page.row),
        )
    page.template.tables["profile"] = page.name
    page.template.define("profile", page.cells(first - 1, 1, page.row - 1, 5))


def _junction(row: int) -> Result:
    return Result(
        f'=IF(C{row}="","",JUNCTION_TEMP(C{row},rth,volts,D{row}/1000,optical_watts))', "0.0"
    )


def _test_condition(page: Page) -> None:
    page.section("Test condition")
    page.header("condition", "", "ambient_C", "current_mA", "junction_C")
    row = page.line(
        "Test",
        "",
        Input("ambient_test", 125, CELSIUS),
        Input("current_test", 9, POSITIVE),
        _junction(page.row),
    )
    page.template.define("test_condition", page.cells(row - 1, 3, row, 5))


def _results(page: Page) -> list[Series]:
    page.section("Results")
    for label, name, formula, number_format, unit in (
        ("Time to {x%} failed", "ttf", "LIFE_TTF(life,x)", FIGURE, "hours"),
        ("Mean life", "mean_life", "LIFE_MTTF(life)", FIGURE, "hours"),
        (
            "Failed at the end of service",
            "failed",
            "LIFE_UNRELIABILITY(life,service_hours)",
            SHARE,
            "of all devices",
        ),
        (
            "Failure rate at the end of service",
            "fit_hazard",
            "LIFE_FIT_RATE(life,service_hours)",
            RATE,
            "FIT: the hazard",
        ),
        (
            "Failure rate averaged over service",
            "fit_average",
            "LIFE_FIT_AVERAGE(life,service_hours)",
            RATE,
            "FIT: -ln R(t) / t",
        ),
    ):
        remark = hours_remark(name) if unit == "hours" else Remark(unit)
        page.line(label, Result(f"={formula}", number_format, name), remark)
    page.section("Mechanisms, and the test hours that equal the service life")
    page.result_table(
        "=MISSION_MECHANISMS(profile,mechanisms,service_hours,test_condition)",
        "by_mechanism",
        _MOST_MECHANISMS,
        ["General", FIGURE, SHARE, "0.0%", FIGURE],
        labels=(
            "Mechanism",
            "Relative pace",
            "Failed, if it acted alone",
            "Share of failures",
            "Test time, h",
        ),
    )
    page.section("Each condition's share of the time and of the damage")
    first = page.result_table(
        "=MISSION_DAMAGE(profile,mechanisms)",
        "by_condition",
        _CONDITIONS,
        ["General", *["0.0%"] * (1 + _MOST_MECHANISMS)],
    )
    labels = page.cells(first, 1, page.row - 1)
    return [
        Series(
            "=" + page.cells(first - 1, column, first - 1),
            labels,
            page.cells(first, column, page.row - 1),
        )
        for column in (2, 3)
    ]
