"""The template `burn-in`: escapes and yield against the length of a burn-in."""

from xlrel_workbooks._templates.burn_in import monitoring
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.modules import with_constant_rate
from xlrel_workbooks._toolkit.rules import FRACTION, POSITIVE, SERVICE, between
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "burn_in_hours": "Shortest burn-in, h",
    "burn_in_yield": "Yield",
    "escapes_without": "Failed in service without a burn-in",
    "monitor_answer": "Ongoing testing",
}

_STEPS = 12


def build() -> bytes:
    template = Template("Burn-in")
    page = Page(template, "Summary", "Length of a burn-in", [38, 18, 18, 18, 22])
    page.opening(
        "Some lasers are weak, and fail early. How long must a burn-in be, and what does it cost?",
        "After {burn_in_hours} h of burn-in, at most {most_failed%} fail in {service_hours#} h of "
        "service. The burn-in loses {100*(1-burn_in_yield)}% of the lasers.",
    )
    why = '=IF(ISERROR(burn_in_hours),XLREL_WHY(burn_in_hours),"")'
    page.notes(why, lines=1)
    _inputs(page)
    page.section("Results")
    weak = "LIFE_DEFECTIVE(LIFE_WEIBULL(weak_hours,weak_shape),weak_share)"
    both = f'"series(["&{weak}&", "&LIFE_LOGNORMAL(wear_out_hours,wear_out_shape)&"])"'
    life = f'=IF(own_life="",{with_constant_rate(both, "random_fit+0")},own_life)'
    page.help(Result(life, name="life"), lines=2)
    shortest = "=PLAN_BURN_IN(life,service_hours,most_failed,factor)"
    page.line("Shortest burn-in, h", Result(shortest, FIGURE, "burn_in_hours"))
    page.line(
        "Yield", Result("=LIFE_RELIABILITY(life,factor*burn_in_hours)", SHARE, "burn_in_yield")
    )
    without = Result("=LIFE_UNRELIABILITY(life,service_hours)", SHARE, "escapes_without")
    page.line("Failed in service without a burn-in", without)
    _against_length(page)
    page.assumptions(
        "The burn-in finds every laser that fails in it, and ages all mechanisms by the one "
        "factor. The life counts as exact. The inputs as delivered are examples."
    )
    monitoring.page(template)
    return template.close()


def _inputs(page: Page) -> None:
    page.section("Life in use")
    for label, name, value, rule, shown, meaning in (
        ("Share of weak lasers", "weak_share", 0.02, FRACTION, SHARE, "of all"),
        ("Their Weibull eta", "weak_hours", 2000, POSITIVE, "#,##0", "hours"),
        ("Their Weibull beta", "weak_shape", 0.7, POSITIVE, "General", "shape"),
        ("Wear-out, lognormal t50", "wear_out_hours", 2e6, POSITIVE, "#,##0", "hours"),
        ("Its sigma", "wear_out_shape", 0.8, POSITIVE, "General", "shape"),
        ("Random failures", "random_fit", 10, between(0, 1e9), "General", "FIT"),
    ):
        page.setting(label, Input(name, value, rule, shown, may_be_blank=True), meaning)
    page.setting("Or any life, as its text", Input("own_life", None, None), "overrules those above")
    above = "weak_share weak_hours weak_shape wear_out_hours wear_out_shape random_fit"
    page.template.idle(above, 'own_life<>""', "since own_life overrules it")
    page.section("Burn-in and service")
    page.setting(
        "Acceleration factor", Input("factor", 50, POSITIVE), "life in use over life in the burn-in"
    )
    page.setting("Service life", Input("service_hours", 87_600, SERVICE, "#,##0"), "hours")
    page.setting(
        "Share that may fail in service",
        Input("most_failed", 0.002, FRACTION, SHARE),
        "the escapes",
    )
    page.setting(
        "Longest burn-in to show", Input("longest_hours", 1200, POSITIVE, "#,##0"), "hours"
    )


def _against_length(page: Page) -> None:
    page.section("Against the length of the burn-in")
    page.header("Burn-in, h", "Escapes", "Yield", "Escapes allowed")
    first = page.row
    for step in range(_STEPS + 1):
        age = f"factor*A{page.row}"
        last = page.line(
            Result(f"=longest_hours*({step}/{_STEPS})^2", "#,##0"),
            Result(f"=LIFE_UNRELIABILITY(LIFE_BURN_IN(life,{age}),service_hours)", SHARE),
            Result(f"=LIFE_RELIABILITY(life,{age})", SHARE),
            Result("=most_failed", SHARE),
        )
    page.template.define("by_length", page.cells(first, 1, last, 3))
    hours, escapes, kept, allowed = (page.cells(first, column, last) for column in (1, 2, 3, 4))
    length = Axis("Burn-in, h", "#,##0", least=0)
    series = [Series("Escapes", hours, escapes), Series("Allowed", hours, allowed, "dashed", BLACK)]
    place(
        page,
        xy_chart(page, "Escapes", length, Axis("Failed in service", "0.0%", least=0), series),
        xy_chart(
            page, "Yield", length, Axis("Shipped", "0.0%", most=1), [Series("Yield", hours, kept)]
        ),
    )
