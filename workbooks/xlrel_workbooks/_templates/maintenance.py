"""The template `maintenance`: replacements and spares for a fleet."""

from xlrel_workbooks._toolkit.charts import Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.modules import with_constant_rate
from xlrel_workbooks._toolkit.rules import FRACTION, POSITIVE, SERVICE, between, choice, whole
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Remark, Result, Template, hours_remark

KEY_RESULTS = {
    "answer": "Answer",
    "replacements": "Expected replacements in the fleet",
    "spares": "Spares to stock",
    "mean_life": "Mean life of a part, h",
}

_STEPS = 15


def build() -> bytes:
    template = Template("Maintenance")
    page = Page(template, "Summary", "Replacements and spares", [38, 17, 17, 17, 22])
    page.opening(
        "Each part in a fleet is replaced by a new one when it fails. How many spares does the "
        "fleet need?",
        "Over {service_hours#} h, a fleet of {fleet$} needs {replacements} replacements on "
        "average; {spares$} spares suffice with {confidence%} confidence.",
    )
    _inputs(page)
    page.section("Results")
    wear_out = (
        'IF(TRIM(distribution)="lognormal",LIFE_LOGNORMAL(wear_out_hours,shape),'
        'IF(TRIM(distribution)="weibull",LIFE_WEIBULL(wear_out_hours,shape),'
        'IF(TRIM(distribution)="exponential",LIFE_EXPONENTIAL(wear_out_hours),'
        '"distribution must be weibull, lognormal or exponential"+0)))'
    )
    with_random = with_constant_rate(wear_out, "random_fit+0")
    page.help(Result(f'=IF(own_life="",{with_random},own_life)', name="life"), lines=1)
    page.line(
        "Mean life of a part",
        Result("=LIFE_MTTF(life)", FIGURE, "mean_life"),
        hours_remark("mean_life"),
    )
    page.line(
        "Expected replacements in the fleet",
        Result("=fleet*LIFE_RENEWALS(life,service_hours)", FIGURE, "replacements"),
    )
    page.line(
        "The same by service life / MTTF",
        Result("=fleet*service_hours/mean_life", FIGURE),
        Remark("right only for a constant failure rate"),
    )
    page.line(
        "Spares to stock",
        Result("=LIFE_SPARES(life,service_hours,fleet,confidence)", "#,##0", "spares"),
    )
    series = _through_service(page)
    place(
        page,
        xy_chart(
            page,
            "Replacements in the fleet",
            Axis("Time in service, h", "#,##0"),
            Axis("Parts"),
            series,
        ),
        height=320,
    )
    page.assumptions(
        "All parts start new, fail independently, and are replaced at once. Spares do not age in "
        "store. The inputs as delivered are examples."
    )
    return template.close()


def _inputs(page: Page) -> None:
    page.section("Inputs")
    page.setting(
        "Wear-out distribution",
        Input(
            "distribution",
            "weibull",
            choice("weibull", "lognormal", "exponential"),
            may_be_blank=True,
        ),
        "of one part",
    )
    page.setting(
        "Its eta, t50 or mean",
        Input("wear_out_hours", 120_000, POSITIVE, "#,##0", may_be_blank=True),
        "hours",
    )
    page.setting("Its beta or sigma", Input("shape", 3, POSITIVE, may_be_blank=True), "shape")
    page.setting(
        "Random failures", Input("random_fit", 200, between(0, 1e9), may_be_blank=True), "FIT"
    )
    page.setting(
        "Or any life, as its text", Input("own_life", None, None), "overrules the four above"
    )
    page.template.idle(
        "distribution wear_out_hours shape random_fit",
        'own_life<>""',
        "since own_life overrules it",
    )
    page.template.idle(
        "shape", 'own_life="",TRIM(distribution)="exponential"', "on an exponential life"
    )
    page.setting(
        "Parts in the fleet",
        Input("fleet", 500, whole(1, 10**9), "#,##0"),
        "in service at any time",
    )
    page.setting("Service life", Input("service_hours", 131_400, SERVICE, "#,##0"), "hours")
    page.setting(
        "Confidence", Input("confidence", 0.95, FRACTION, SHARE), "that the spares suffice"
    )


def _through_service(page: Page) -> list[Series]:
    page.section("Through the service life")
    page.header("Hours", "Replacements", "In this period", "Spares")
    first = page.line(0, 0, "", 0)
    for step in range(1, _STEPS + 1):
        row = page.row
        page.line(
            Result(f"=service_hours*{step}/{_STEPS}", "#,##0"),
            Result(f"=fleet*LIFE_RENEWALS(life,A{row})", FIGURE),
            Result(f"=B{row}-B{row - 1}", FIGURE),
            Result(f"=LIFE_SPARES(life,A{row},fleet,confidence)", "#,##0"),
        )
    hours = page.cells(first, 1, page.row - 1)
    return [
        Series(name, hours, page.cells(first, column, page.row - 1))
        for name, column in (("Expected", 2), ("Spares to stock", 4))
    ]
