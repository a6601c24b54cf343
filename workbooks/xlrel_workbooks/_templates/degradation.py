"""The template `degradation`: from readings on test to life in use."""

import math
import random

from xlrel._degradation.forecasts import MODELS
from xlrel_workbooks._templates.charts import Axis, Series, place, xy_chart
from xlrel_workbooks._templates.data_sheet import DATA_ORIGIN, data_sheet, used_block
from xlrel_workbooks._templates.estimates import bounded_line, estimate_page, notes_paragraph
from xlrel_workbooks._templates.layout import (
    CELSIUS,
    ENERGY,
    FIGURE,
    FRACTION,
    POSITIVE,
    SCIENTIFIC,
    SHARE,
    Input,
    Page,
    Result,
    Template,
    as_percent,
    choice,
    in_words,
)

KEY_RESULTS = {
    "answer": "Answer",
    "drift": "Drift",
    "diffusion": "Diffusion",
    "temp_fitted": "Test temperature, C",
    "mttf_test": "MTTF on test",
    "ttf_test": "Time to x failed on test",
    "mttf_use": "MTTF in use",
    "ttf_use": "Time to x failed in use",
    "notes": "Notes",
}

_CHART_POINTS = 20_000
_SHARES = (
    1e-4,
    0.001,
    0.01,
    0.03,
    0.07,
    0.12,
    0.2,
    0.3,
    0.4,
    0.5,
    0.6,
    0.7,
    0.8,
    0.88,
    0.93,
    0.97,
    0.99,
    0.999,
)


def build() -> bytes:
    template = Template("Degradation")
    summary = Page(template, "Summary", "Life from degradation", [38, 16, 16, 16, 26])
    estimate_page(
        template, "=ESTIMATE_DEGRADATION(readings,threshold,model,relative,,confidence,x)"
    )
    workings = Page(template, "Workings", "Curves", [22, 22, 22, 22])
    reliability = _reliability(workings)
    used_block(workings, "readings")
    paths = _paths(workings)
    data_sheet(template, _simulated_readings())
    summary.paragraph(
        "Units drift on test before they fail. When do they reach the threshold, on test and in "
        "use?"
    )
    answer = (
        f'="From a test at "&temp_fitted&" C and Ea = "&ea&" eV: at "&temp_use&" C, "'
        f'&{as_percent("x")}&" of units reach the threshold after "'
        f'&{in_words("ttf_use")}&" (lower bound "&{in_words("ttf_use_lower")}&"), and the mean '
        'life is "'
        f'&{in_words("mttf_use")}&", in the time unit of the data."'
    )
    summary.paragraph(Result(answer, name="answer"), "answer", lines=2)
    summary.paragraph(DATA_ORIGIN, lines=1)
    notes_paragraph(summary)
    _inputs(summary)
    _results(summary)
    time = "Time on test"
    place(
        summary,
        xy_chart(summary, "Paths", Axis(time), Axis("Change since the first reading"), paths),
        xy_chart(
            summary,
            "Reliability at the test temperature",
            Axis(time),
            Axis("Share below the threshold", "0%", least=0, most=1),
            [reliability],
        ),
        height=340,
    )
    summary.assumptions(
        "The loss at time t is normal, with mean drift x t and variance diffusion^2 x t. "
        "Look at the paths: the model does not suit curved ones.",
        "Temperature scales time by the Arrhenius law. The bounds take the activation energy as "
        "exact.",
    )
    return template.close()


def _simulated_readings() -> list[list[str | float]]:
    """Return ten Wiener paths with drift 0.0016 per hour and diffusion 0.02."""
    generator, step = random.Random(2010), 500
    rows: list[list[str | float]] = [["unit", "time_h", "current_increase_pct"]]
    for unit in range(1, 11):
        reading = 0.0
        for time in range(0, 5001, step):
            rows.append([f"L{unit:02}", time, round(reading, 3)])
            reading += generator.gauss(0.0016 * step, 0.02 * math.sqrt(step))
    return rows


def _inputs(page: Page) -> None:
    page.section("Inputs")
    page.setting(
        "Failure threshold",
        Input("threshold", 10, POSITIVE),
        "size of the change from the first reading",
    )
    page.setting(
        "Threshold is relative",
        Input("relative", "no", choice("no", "yes")),
        "yes: a fraction of the first reading",
    )
    page.setting("Model", Input("model", "normal-poisson", choice(*MODELS)), "see the assumptions")
    page.setting("Share that may fail, x", Input("x", 0.01, FRACTION, SHARE), "of all units")
    page.setting("Confidence", Input("confidence", 0.95, FRACTION, SHARE), "two-sided")
    page.setting(
        "Test temperature",
        Input("temp_test", 80, CELSIUS),
        "C; only if the data have no such column",
    )
    page.setting("Use temperature", Input("temp_use", 25, CELSIUS), "C")
    page.setting("Activation energy", Input("ea", 0.7, ENERGY), "eV; an example: give your own")


def _results(page: Page) -> None:
    page.section("Results")
    page.header("In the units of the data", "Estimate", "Lower", "Upper")
    bounded_line(page, "Drift", "drift", "drift", SCIENTIFIC)
    bounded_line(page, "Diffusion", "diffusion", "diffusion", SCIENTIFIC)
    bounded_line(page, "Time to x failed, on test", "ttf_x", "ttf_test")
    bounded_line(page, "Mean life, on test", "mttf", "mttf_test")
    page.line(
        "Test temperature that is used, C",
        Result("=DEGRADATION_TEMPERATURE(readings,temp_test)", "0.0", "temp_fitted"),
    )
    page.line(
        "Acceleration factor", Result("=AF_ARRHENIUS(ea,temp_use,temp_fitted)", FIGURE, "factor")
    )
    for label, name in (("Time to x failed, in use", "ttf"), ("Mean life, in use", "mttf")):
        scaled = "=IF(ISTEXT({0}),{0},{0}*factor)"
        sides = ("", "_lower", "_upper")
        page.line(
            label,
            *(
                Result(scaled.format(f"{name}_test{side}"), FIGURE, f"{name}_use{side}")
                for side in sides
            ),
        )


def _reliability(page: Page) -> Series:
    page.section("Reliability")
    page.header("Share failed", "Reliability", "Time on test", "Time in use")
    first = page.row
    for share in _SHARES:
        row = page.row
        page.line(
            share,
            Result(f"=1-A{row}", "0.00%"),
            Result(f"=DEGRADATION_TTF(A{row},drift,diffusion,threshold,model)", FIGURE),
            Result(f"=C{row}*factor", FIGURE),
        )
    return Series(
        "Reliability", page.cells(first, 3, page.row - 1), page.cells(first, 2, page.row - 1)
    )


def _paths(page: Page) -> list[Series]:
    page.section("Lines in the chart of paths")
    page.header("Time", "Mean path", "Threshold")
    ends = page.row
    first = ends + 6
    times, changes = (page.cells(first, column, first + _CHART_POINTS) for column in (1, 2))
    for time in (0, Result(f"=MAX({times})", FIGURE)):
        page.line(time, Result(f"=drift*A{page.row}", "0.000"), Result("=threshold", FIGURE))
    page.sheet.print_area(0, 0, page.row - 2, len(page.widths) - 1)
    page.section("Paths, each out and back")
    page.paragraph(f"The chart draws the first {_CHART_POINTS // 2:,} readings; the fit uses all.")
    page.header("Time", "Change")
    assert page.row == first
    page.spill("=DEGRADATION_PATHS(readings,relative)")
    span = page.cells(ends, 1, ends + 1)
    return [
        Series("Fitted mean", span, page.cells(ends, 2, ends + 1)),
        Series("Threshold", span, page.cells(ends, 3, ends + 1)),
        Series("Units", times, changes, "faint"),
    ]
