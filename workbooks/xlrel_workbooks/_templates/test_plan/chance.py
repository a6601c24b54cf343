"""The first page of a test plan: a laser test, and the chance that it passes its review."""

from xlrel_workbooks._toolkit.charts import Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.rules import (
    CELSIUS,
    ENERGY,
    FRACTION,
    POSITIVE,
    SERVICE,
    YES_OR_NO,
    choice,
    whole,
)
from xlrel_workbooks._toolkit.styles import AS_TEXT, FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template

_CELLS = ((25, 6000, 110), (10, 6000, 125), (15, 6000, 140))
_FACTORS = (0.5, 1, 2)
_LIFE = (
    'IF(laser_distribution="weibull",LIFE_WEIBULL(laser_life,laser_shape),'
    "LIFE_LOGNORMAL(laser_life,laser_shape))"
)
_SETTINGS = {
    "service_hours": "required_life",
    "target_ttf": "required_life",
    "x": "required_x",
    "distribution": "laser_distribution",
    "assume": "assume_ea",
    "threshold": "drift_limit",
    "read_every": "read_every",
    "noise": 'IF(drift_limit="","",reading_noise)',
}


def first_page(template: Template) -> None:
    page = Page(template, "Plan", "Planning a laser test", [40, 16, 16, 16, 24])
    page.opening(
        "If the lasers are as assumed, how likely is this test to pass its review?",
        "The planned test passes in {ROUND(100*chance_pass,0)$}% of {trials#} simulated reviews "
        "({ROUND(100*chance_pass_lower,0)$}% to {ROUND(100*chance_pass_upper,0)$}%). On the next "
        "page, a precision of {precision%} needs {units_needed$} units, and with {units$} units, "
        "{demo_time} h of test demonstrate {target_life#} h at {confidence%} confidence.",
    )
    _inputs(page)
    workings = workings_page(template, [30, 20, 20, 20])
    _simulations(workings)
    _allocation(page)
    page.section("The chance of PASS")
    page.notes('=IFERROR(VLOOKUP("note",chance_table,2,FALSE),"")', 2)
    page.header("Times the plan", "Hours", "Chance", "Lasers", "Chance")
    first = page.row
    for index, factor in enumerate(_FACTORS):
        hours, units = (
            f"=chance_{own}_{index}" if factor != 1 else "=chance_pass"
            for own in ("hours", "units")
        )
        cells = f"cells_units_{index}" if factor != 1 else "planned_cells"
        page.line(
            factor,
            Result(f"=A{page.row}*MAX(INDEX(planned_cells,0,2))", "#,##0"),
            Result(hours, "0%"),
            Result(f"=SUM(INDEX({cells},0,1))", "#,##0"),
            Result(units, "0%"),
        )
    template.define("chances", page.cells(first, 1, page.row - 1, 5))
    chance = Axis("Chance of PASS", "0%", least=0, most=1)
    charts = (
        xy_chart(
            page,
            title,
            Axis(axis, "#,##0", least=0),
            chance,
            [Series(title, *page.xy(first, page.row - 1, x, x + 1), "marked")],
        )
        for title, axis, x in (
            ("Against the hours", "Hours on test", 2),
            ("Against the lasers", "Lasers on test", 4),
        )
    )
    place(page, *charts, height=240)


def _inputs(page: Page) -> None:
    page.section("The lasers, as assumed")
    families = choice("lognormal", "weibull")
    for label, entry, meaning in (
        ("Distribution", Input("laser_distribution", "lognormal", families), "of their lives"),
        ("Its t50 or eta", Input("laser_life", 900_000, POSITIVE, "#,##0"), "hours in use"),
        ("Its sigma or beta", Input("laser_shape", 0.5, POSITIVE), "from earlier tests"),
        ("Temperature in use", Input("laser_temp", 50, CELSIUS), "C"),
        ("Activation energy", Input("laser_ea", 0.8, ENERGY), "eV"),
        ("The review may assume it", Input("assume_ea", "no", YES_OR_NO), "no: it is fitted"),
        ("Life to show", Input("required_life", 87_600, SERVICE, "#,##0"), "hours, at 90%"),
        ("Share that may fail by then", Input("required_x", 0.01, FRACTION, SHARE), "of all"),
    ):
        page.setting(label, entry, meaning)
    page.section("The test")
    page.input_table("planned_cells", ("units", "hours", "temp_C"), _CELLS, 2, ["0", "#,##0"])
    for label, entry, meaning in (
        (
            "Hours between readings",
            Input("read_every", None, POSITIVE),
            "blank: watched all the time",
        ),
        (
            "Drift limit",
            Input("drift_limit", None, None, AS_TEXT),
            "such as 20%; blank: a life test",
        ),
        ("Noise of a reading", Input("reading_noise", 0.002, POSITIVE, "0.0%"), "of a drift test"),
        ("Tests to simulate", Input("trials", 40, whole(1, 10_000)), "for each of five plans"),
    ):
        page.setting(label, entry, meaning)
    page.template.idle("reading_noise", 'drift_limit=""', "since there is no drift_limit")


def _simulations(page: Page) -> None:
    first = page.line("temp_C", "arrhenius", Result("=laser_temp"), Result("=laser_ea"))
    page.template.define("planned_stress", page.cells(first, 1, first, 4))
    for name, expression in _SETTINGS.items():
        last = page.line(name, Result(f'=IF({expression}="","",{expression})'))
    page.template.define("planned_settings", page.cells(first + 1, 1, last, 2))
    page.line("Life", Result(f"={_LIFE}", name="planned_life"))
    call = "PLAN_CHANCE({},planned_life,planned_stress,planned_settings,trials)"
    top = page.result_table("=" + call.format("planned_cells"), "chance_table", 9, ["General"] * 4)
    corner = page.cells(top - 1, 1, top - 1)
    page.template.sources.append(corner)
    for column, side in enumerate(("", "_lower", "_upper"), 2):
        found = f"=IF(ISERROR({corner}),{corner},INDEX(chance_table,2,{column}))"
        page.line("Pass", Result(found, name=f"chance_pass{side}"))
    for index, factor in enumerate(_FACTORS):
        for scaled in ("units", "hours") if factor != 1 else ():
            name, top = f"cells_{scaled}_{index}", page.line("units", "hours", "temp_C")
            for row in range(2, len(_CELLS) + 4):
                given = [f"INDEX(planned_cells,{row},{column})" for column in (1, 2, 3)]
                new = [
                    f"ROUNDUP({factor}*{own},0)" if title == scaled else own
                    for own, title in zip(given, ("units", "hours", ""), strict=True)
                ]
                last = page.line(*(Result(f'=IF({given[0]}="","",{own})') for own in new))
            page.template.define(name, page.cells(top, 1, last, 3))
            page.line(
                "Pass", Result(f"=INDEX({call.format(name)},2,2)", name=f"chance_{scaled}_{index}")
            )


def _allocation(page: Page) -> None:
    page.section("The best three levels for a life test of this size")
    size = (
        "MAX(INDEX(planned_cells,0,3)),SUM(INDEX(planned_cells,0,1)),MAX(INDEX(planned_cells,0,2))"
    )
    call = f"PLAN_ALLOCATION(planned_life,planned_stress,{size},required_x)"
    page.header("Level", "Temperature, C", "Lasers", "Failures")
    first = page.row
    for label in ("Low", "Middle", "High"):
        page.line(label)
    page.spill_at(
        first,
        2,
        3,
        3,
        f'=IFERROR(INDEX({call},{{2,3,4;5,6,7;8,9,10}},2),"too few failures")',
        FIGURE,
    )
    page.template.define("allocation", page.cells(first, 1, first + 2, 4))
