"""The template `acceleration`: from a test condition to life and FIT in use."""

from xlrel_udfs._for_workbooks import WIDEST_SHAPE
from xlrel_workbooks._toolkit.charts import POWERS, Axis, Series, column_chart, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.rules import (
    CELSIUS,
    ENERGY,
    FRACTION,
    POSITIVE,
    SERVICE,
    SPREAD,
    between,
    whole,
)
from xlrel_workbooks._toolkit.styles import FIGURE, RATE, SHARE
from xlrel_workbooks._toolkit.template import Input, Remark, Result, Template, hours_remark

KEY_RESULTS = {
    "answer": "Answer",
    "factor_total": "Acceleration factor",
    "t50_use": "Median life in use, h",
    "ttf_use": "Time to x failed in use, h",
    "fit_hazard": "Wear-out rate at the end of service, FIT",
    "fit_average": "Wear-out rate averaged over service, FIT",
    "fit_upper": "Upper bound on the random failure rate, FIT",
}

TITLE = "Accelerated test"
_EXPONENT = between(-50, 50)
_HUMIDITY = between(0, 100, "a relative humidity in percent, such as 85")
# Unit, name, function, the levels' name and rule, use, test, and the coefficient with its meaning.
_STRESSES = (
    (
        "C",
        "temperature",
        "AF_ARRHENIUS",
        "temp",
        CELSIUS,
        55,
        125,
        Input("ea", 0.7, ENERGY),
        "Ea in eV: exp(Ea / kT)",
    ),
    (
        "mA",
        "current",
        "AF_CURRENT",
        "current",
        POSITIVE,
        7,
        10,
        Input("current_exponent", 2, _EXPONENT),
        "n: I^-n",
    ),
    (
        "um",
        "aperture",
        "AF_APERTURE",
        "diameter",
        POSITIVE,
        7,
        6,
        Input("aperture_exponent", 2, _EXPONENT),
        "n: D^(2n)",
    ),
    (
        "%",
        "humidity",
        "AF_HUMIDITY",
        "rh",
        _HUMIDITY,
        40,
        50,
        Input("humidity_a", 0.059, between(-1, 1)),
        "a per %: exp(-a RH)",
    ),
    (
        "V",
        "voltage",
        "AF_VOLTAGE",
        "voltage",
        POSITIVE,
        3.3,
        3.3,
        Input("voltage_exponent", 3, _EXPONENT),
        "n: V^-n",
    ),
)


def build() -> bytes:
    return write(Template(TITLE))


def write(template: Template) -> bytes:
    summary = Page(template, "Summary", "From test to use", [34, 13, 10, 10, 12, 12, 22])
    workings = workings_page(template, [30, 18, 18, 18, 12])
    summary.opening(
        "A test runs harsher than use. How much faster does it age the device, "
        "and what life and failure rate follow for use?",
        "One test hour stands for {factor_total} h of use. There, {x%} have worn out after "
        "{ttf_use:h}, and the wear-out rate averages {fit_average:FIT} over the service life.",
    )
    factors = _conditions(summary)
    _test_results(summary)
    _results(summary)
    place(
        summary,
        column_chart(
            summary, "Acceleration by stress", Axis(""), Axis("Factor", POWERS, log=True), [factors]
        ),
        xy_chart(
            summary,
            "Life in use",
            Axis("Use temperature, C"),
            Axis("Life, h", POWERS, log=True),
            _sweep(workings),
        ),
    )
    summary.assumptions(
        "One mechanism acts on test and in use, and the stresses act independently. Set test equal "
        "to use for a stress that does not apply; a laser's voltage follows its current, so count "
        "one.",
        "Temperatures are those of the junction (see JUNCTION_TEMP). The inputs as delivered are "
        "examples, not the values of any product or standard.",
        "Wear-out is lognormal. The bound on random failures assumes a constant rate, and the same "
        "acceleration as wear-out.",
    )
    return template.close()


def _conditions(page: Page) -> Series:
    page.section("Conditions")
    page.header("Stress", "Unit", "Use", "Test", "Coefficient", "Factor", "")
    first = page.row
    for unit, name, function, level, rule, use, test, coefficient, meaning in _STRESSES:
        page.line(
            name.capitalize(),
            unit,
            Input(f"{level}_use", use, rule, label=f"{name.capitalize()} in use"),
            Input(f"{level}_test", test, rule, label=f"{name.capitalize()} on test"),
            coefficient,
            Result(
                f"={function}({coefficient.name},{level}_use,{level}_test)",
                FIGURE,
                f"factor_{name}",
            ),
            Remark(meaning),
        )
    last = page.row - 1
    page.line(
        "All together",
        "",
        "",
        "",
        "",
        Result(f"=PRODUCT(F{first}:F{last})", FIGURE, "factor_total"),
    )
    page.setting("Standard deviation of Ea", Input("ea_sd", None, SPREAD), "eV; blank is exact")
    page.help(
        "Names: temp_, current_, diameter_, rh_ and voltage_ with use or test; ea, "
        "current_exponent, aperture_exponent, humidity_a, voltage_exponent."
    )
    return Series("Factor", page.cells(first, 1, last), page.cells(first, 6, last))


def _test_results(page: Page) -> None:
    page.section("Test results and requirement")
    page.setting(
        "Median wear-out life on test", Input("t50_test", 2000, POSITIVE, "#,##0"), "hours"
    )
    page.setting(
        "Lognormal shape",
        Input("sigma", 0.8, between(0, WIDEST_SHAPE)),
        "standard deviation of ln(life)",
    )
    page.setting(
        "Random failures on test", Input("failures", 0, whole(0, 1_000_000)), "apart from wear-out"
    )
    page.setting(
        "Time on test",
        Input("device_hours", 231_000, POSITIVE, "#,##0"),
        "hours, summed over devices",
    )
    page.setting("Confidence of the bound", Input("confidence", 0.6, FRACTION, SHARE), "one-sided")
    page.setting("Service life", Input("service_hours", 175_200, SERVICE, "#,##0"), "hours")
    page.share_that_may_fail("devices")


def _results(page: Page) -> None:
    device = '1,1,"A",t50_use,sigma_checked,0'
    page.section("Results in use")
    for label, name, formula, number_format, unit in (
        ("Median life", "t50_use", "t50_test*factor_total", FIGURE, "hours"),
        ("Mean life", "mttf_use", f"MTTF({device})", FIGURE, "hours"),
        ("Time to {x%} failed", "ttf_use", f"TTF_X(x,{device})", FIGURE, "hours"),
        (
            "   at least, by the uncertainty of Ea",
            "ttf_use_lower",
            "ttf_use*EXP(-ABS(LN(AF_ARRHENIUS(ea_sd+0,temp_use,temp_test)))"
            "*NORMSINV(confidence_checked))",
            FIGURE,
            "hours",
        ),
        (
            "Worn out at the end of service",
            "failed_use",
            f"UNRELIABILITY(service_hours,{device})",
            SHARE,
            "of all devices",
        ),
        (
            "Wear-out rate at the end of service",
            "fit_hazard",
            f"FIT_RATE(service_hours,{device})",
            RATE,
            "FIT: the hazard",
        ),
        (
            "Wear-out rate averaged over service",
            "fit_average",
            "LIFE_FIT_AVERAGE(LIFE_LOGNORMAL(t50_use,sigma_checked),service_hours)",
            RATE,
            "FIT: -ln R(t) / t",
        ),
        (
            "Random failure rate, at most",
            "fit_upper",
            "IF(ea_sd+0=0,FIT_BOUND(failures,device_hours,factor_total,confidence_checked),"
            'VLOOKUP("fit",ESTIMATE_RANDOM_RATE(test_cell,heat,confidence_checked),4,FALSE))',
            FIGURE,
            "FIT: chi-square bound",
        ),
    ):
        remark = hours_remark(name) if unit == "hours" else Remark(unit)
        page.line(label, Result(f"={formula}", number_format, name), remark)


def _sweep(page: Page) -> list[Series]:
    page.paragraph("The other stresses stay at their use levels.")
    page.header("Use temperature, C", "Factor", "Median life, h", "Time to x failed, h")
    first = page.row
    for temperature in range(20, 121, 10):
        factor = f"=factor_total/factor_temperature*AF_ARRHENIUS(ea,A{page.row},temp_test)"
        page.line(
            Input(None, temperature, CELSIUS),
            Result(factor, FIGURE),
            Result(f"=t50_test*B{page.row}", FIGURE),
            Result(f'=TTF_X(x,1,1,"A",C{page.row},sigma_checked,0)', FIGURE),
        )
    last = page.row - 1
    page.section("The test, for a bound with an uncertain Ea")
    page.header("device_hours", "failures", "temp_C")
    hours = "=device_hours*factor_total/factor_temperature"
    row = page.line(Result(hours, FIGURE), Result("=failures"), Result("=temp_test"))
    page.template.define("test_cell", page.cells(row - 1, 1, row, 3))
    row = page.line("temp_C", "arrhenius", *(Result(f"={n}") for n in ("temp_use", "ea", "ea_sd")))
    page.template.define("heat", page.cells(row, 1, row, 5))
    page.section("Inputs that must not be blank")
    page.required("Lognormal shape", "sigma")
    page.required("Confidence", "confidence")
    temperatures = page.cells(first, 1, last)
    return [
        Series("Median", temperatures, page.cells(first, 3, last)),
        Series("Time to {x%} failed", temperatures, page.cells(first, 4, last)),
    ]
