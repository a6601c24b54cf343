"""The template `test-plan`: cells, sample sizes and demonstration tests."""

from typing import Any

from xlrel_workbooks._templates.test_plan import chance
from xlrel_workbooks._toolkit.charts import Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.modules import MECHANISM_HEADER
from xlrel_workbooks._toolkit.rules import FRACTION, POSITIVE, between, choice, whole
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Remark, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "chance_pass": "Chance that the planned test passes",
    "units_needed": "Units for the precision",
    "demo_time": "Test hours to demonstrate the life",
    "demo_device_hours": "Device-hours to demonstrate the FIT",
    "longest_cell": "Longest cell of the grid, h",
}

_MECHANISMS = (
    ("Electromigration", "lognormal", 3e7, 0.4, "temp_C", "arrhenius", 20, 0.7),
    (None, None, None, None, "volts", "power", 1.2, 2),
    ("Oxide breakdown", "weibull", 6e7, 2, "temp_C", "arrhenius", 20, 0.25),
    (None, None, None, None, "volts", "exponential", 1.2, 9),
    ("Hot carriers", "weibull", 2e7, 3, "temp_C", "arrhenius", 20, -0.2),
    (None, None, None, None, "volts", "power", 1.2, 14),
)
_CELLS = (
    (30, 180, 1.2),
    (30, 200, 1.2),
    (30, 220, 1.2),
    (30, 100, 2.2),
    (30, 100, 2.3),
    (30, 100, 2.4),
    (30, -40, 2.1),
    (30, -40, 2.2),
    (30, -55, 2.1),
)
_SPARE_CELLS = 5


def build() -> bytes:
    template = Template("Test plan")
    chance.first_page(template)
    page = Page(template, "Summary", "Precision and demonstration", [40, 16, 16, 16, 24])
    grid = Page(
        template, "Grid", "A grid of voltages and temperatures", [32, 17, 11, 10, 11, 12, 10, 11]
    )
    page.paragraph(
        "How many units, for how long, will measure a life well enough, or demonstrate it?"
    )
    page.section("What is expected")
    page.setting(
        "Distribution",
        Input("distribution", "weibull", choice("weibull", "lognormal")),
        "of the lives",
    )
    page.setting("Its beta or sigma", Input("shape", 2, POSITIVE), "from earlier tests")
    chart = _precision(page)
    _demonstration(page)
    place(page, chart, height=280)
    page.assumptions(
        "Errors come from the expected Fisher information, and run somewhat low below 20 failures. "
        "A demonstration takes the shape and the factor as exact. The inputs as delivered are "
        "examples."
    )
    _grid(grid)
    return template.close()


def _precision(page: Page) -> Any:
    page.section("Measuring a life")
    page.setting(
        "Life to measure, as a share failed",
        Input("x_measured", 0.5, FRACTION, SHARE),
        "50% is the median",
    )
    page.setting(
        "Share failed when the test stops",
        Input("share_failed", 1, between(1e-9, 1), SHARE),
        "100% runs all to failure",
    )
    page.setting(
        "Precision to reach", Input("precision", 0.1, FRACTION, SHARE), "relative standard error"
    )
    plan = "shape,distribution,x_measured,share_failed"
    page.line("Units needed", Result(f"=PLAN_UNITS(precision,{plan})", "#,##0", "units_needed"))
    page.header("Units", "Precision")
    first = page.row
    for units in (5, 10, 20, 30, 50, 100, 200):
        page.line(
            Input(None, units, whole(1, 10**9)),
            Result(f"=PLAN_PRECISION(A{page.row},{plan})", "0.0%"),
        )
    series = Series(
        "Precision", page.cells(first, 1, page.row - 1), page.cells(first, 2, page.row - 1)
    )
    return xy_chart(
        page,
        "Precision against sample size",
        Axis("Units"),
        Axis("Relative standard error", "0%"),
        [series],
    )


def _demonstration(page: Page) -> None:
    page.section("Demonstrating a life or a failure rate")
    page.setting(
        "Life to demonstrate", Input("target_life", 131_400, POSITIVE, "#,##0"), "hours in use"
    )
    page.setting(
        "Share that may fail by then, x", Input("x", 0.01, FRACTION, SHARE), "of all units"
    )
    page.setting("Failure rate to demonstrate", Input("target_fit", 50, POSITIVE), "FIT, constant")
    page.setting(
        "Acceleration factor of the test",
        Input("factor", 200, POSITIVE),
        "life in use over life on test",
    )
    page.setting("Units on test", Input("units", 77, whole(1, 10**9)), "all for the whole time")
    page.setting(
        "Failures allowed", Input("failures", 0, whole(0, 10**6)), "more need a longer test"
    )
    page.setting("Confidence", Input("confidence", 0.9, FRACTION, SHARE), "one-sided")
    time = "=PLAN_DEMO_TIME(target_life,x,units,shape,distribution,factor,confidence,failures)"
    page.line("Test time for the life", Result(time, FIGURE, "demo_time"), Remark("hours"))
    page.line(
        "Device-hours for the failure rate",
        Result(
            "=PLAN_DEMO_FIT(target_fit,failures,factor,confidence)", FIGURE, "demo_device_hours"
        ),
    )
    page.line(
        "   which with these units is", Result("=demo_device_hours/units", FIGURE), Remark("hours")
    )


def _grid(page: Page) -> None:
    page.paragraph(
        "A good cell ages one mechanism a thousand times or more, purely, and is done in about "
        "1000 h."
    )
    page.section("Example mechanisms, with their lives in hours at the use condition")
    page.input_table(
        "mechanisms", MECHANISM_HEADER, _MECHANISMS, 2, ["General", "General", "#,##0"]
    )
    page.section("Cells")
    page.input_table("test_cells", ("units", "temp_C", "volts"), _CELLS, _SPARE_CELLS)
    page.setting(
        "Share of a cell that is to fail",
        Input("x_cell", 0.5, FRACTION, SHARE),
        "sets the duration",
    )
    page.setting(
        "Units in one chamber",
        Input("chamber_units", 60, whole(1, 10**6), may_be_blank=True),
        "cells at one temperature share",
    )
    page.section("What each cell gives")
    formats = ["General", "General", FIGURE, "0.0%", FIGURE, "0", "0"]
    page.result_table(
        "=PLAN_CELLS(test_cells,mechanisms,x_cell,chamber_units)",
        "cell_plan",
        len(_CELLS) + _SPARE_CELLS + 1,
        formats,
        labels=(
            "Cell",
            "Main mechanism",
            "Its factor",
            "Purity",
            "Duration, h",
            "Units",
            "Chambers",
        ),
    )
    page.line(
        "Longest cell, hours",
        Result('=VLOOKUP("total",cell_plan,5,FALSE)', FIGURE, "longest_cell"),
    )
    page.section("Each mechanism's share of a cell's failures")
    purity = "=PLAN_PURITY(test_cells,mechanisms,x_cell)"
    page.result_table(purity, "purities", len(_CELLS) + _SPARE_CELLS, ["General", *["0.0%"] * 7])
    page.sheet.set_row(page.row - len(_CELLS) - _SPARE_CELLS - 2, 30)
    page.section("Errors of extrapolating one mechanism from its own cells")
    page.input_table("own_cells", ("units", "temp_C", "volts"), _CELLS[:3], 2)
    page.input_table(
        "own_stresses", ("stress", "law", "level in use"), [("temp_C", "arrhenius", 20)], 1
    )
    page.result_table(
        "=PLAN_EXTRAPOLATION(own_cells,own_stresses,shape,distribution)",
        "extrapolation",
        8,
        ["General", "0.000"],
        labels=("Quantity", "Standard error"),
    )
    page.paragraph("ea is the activation energy, and af the acceleration factor.", "footnote")
