"""The template `liv`: a tester's sweeps, the drift of their parameters, and the odd lasers."""

from typing import Any

from xlrel_udfs._for_workbooks import THRESHOLD_METHODS, liv_report
from xlrel_workbooks._recalculation.names import CHOICES_NAME, DATA_NAME
from xlrel_workbooks._toolkit import examples
from xlrel_workbooks._toolkit.charts import Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.data_sheet import DATA_ORIGIN, data_sheet
from xlrel_workbooks._toolkit.estimates import notes_of
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.styles import AS_TEXT
from xlrel_workbooks._toolkit.template import Input, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    "threshold_method": "Method of the threshold",
    "notes": "Notes",
}

_CALL = f'LIV_REPORT({DATA_NAME},"{{}}",shown_unit,further_readings,{CHOICES_NAME})'
_CHANGE = "+0.0%;-0.0%;0.0%"
_SUMMARY = {
    "units": "units_read",
    "cells": "cells_read",
    "dead": "dead_units",
    "outliers": "outlier_count",
    "worst cell": "worst_cell",
    "worst drift": "worst_drift",
    "unit": "drawn_unit",
    "method": "threshold_method",
}
_SWEEPS_COLUMN, _DRIFTS_COLUMN = 6, 20


def build() -> bytes:
    template = Template("LIV sweeps")
    page = Page(template, "Summary", "Drift in LIV sweeps", [24, 15, 18, 14, 14, 14, 16])
    drifts = Page(template, "Drift", "Each parameter's drift, by test cell", [55, 55])
    reading = Page(template, "Reading", "Your choices", [34, 34, 20, 20])
    workings = workings_page(template, [26, 40, 18, 18])
    _summary(workings)
    data_sheet(template, examples.sweeps())
    template.tables[DATA_NAME] = "Data"
    page.opening(
        "How do these lasers' sweeps change as they age, and which lasers stand out?",
        "Of {units_read#} lasers, the median threshold has risen most at {worst_cell$}: by "
        "{FIXED(100*worst_drift,1)$}%. Lasers that stand out: {outlier_count#}, of which dead: "
        "{dead_units#}. Thresholds are by the method {threshold_method$}.",
    )
    page.paragraph(Result(DATA_ORIGIN), "footnote", lines=1)
    page.notes(notes_of("liv_summary", "INDEX(liv_summary,1,1)", 3), 3)
    page.section("Inputs")
    page.setting("Laser to draw", Input("shown_unit", None, None, AS_TEXT), "blank: the oddest")
    further = Input("further_readings", "power at 8 mA", None, AS_TEXT, may_be_blank=True)
    page.setting("A further reading", further, "or: current at 2 mW")
    page.section("Median change at each cell's last read point")
    formats = ["General", "0", "#,##0", *[_CHANGE] * liv_report.PLOTTED_PARAMETERS]
    page.result_table(
        f"={_CALL.format('drift')}", "drift_by_cell", liv_report.LISTED_CELLS, formats
    )
    formats = ["General"] * 3 + [_CHANGE] * 2
    with page.only_if("outlier_count>0"):
        page.section("Lasers that stand out from their cell")
        page.result_table(
            f"={_CALL.format('outliers')}", "outliers", liv_report.LISTED_OUTLIERS, formats
        )
    place(page, _sweeps(workings), height=340)
    page.assumptions(
        "Each laser's threshold and slope are fitted over one window at all its read points. A "
        "laser stands out if it died, or changed by over 4 robust standard deviations more or less "
        "than its cell."
    )
    _spill(workings, _DRIFTS_COLUMN, "drift plot")
    for first in range(0, liv_report.PLOTTED_PARAMETERS, 2):
        place(drifts, _drift(workings, first), _drift(workings, first + 1), height=360)
    drifts.paragraph("Each line is the median of a cell's working lasers.", "footnote")
    reading.paragraph(
        "Where xlrel asks, or has read a column wrongly, give a role and its header: unit, "
        "time, current, power, voltage, control or ignore. The role method takes one of "
        f"{', '.join(THRESHOLD_METHODS)}; an import from files takes it as --column method=line."
    )
    reading.input_table(CHOICES_NAME, ("role", "header"), [], 10)
    reading.keep_out_of_print()
    return template.close()


def _summary(page: Page) -> None:
    first = page.result_table(f"={_CALL.format('summary')}", "liv_summary", 16, ["General"] * 2)
    corner = page.cells(first - 1, 1, first - 1)
    page.template.sources.append(corner)
    for label, name in _SUMMARY.items():
        found = f'=IF(ISERROR({corner}),{corner},VLOOKUP("{label}",liv_summary,2,FALSE))'
        page.line(label, Result(found, name=name))


def _spill(page: Page, column: int, table: str) -> None:
    page.sheet.write_dynamic_array_formula(1, column - 1, 1, column - 1, f"={_CALL.format(table)}")


def _lines(page: Page, top: int, left: int, count: int) -> list[Series]:
    """Return the lines of a spilled table, each labelled at its end."""
    series = []
    for index in range(count):
        x, bottom = left + 2 * index, top + liv_report.POINTS
        series.append(
            Series(
                "=" + page.cells(top, x, top), *page.xy(top + 1, bottom, x, x + 1), "solid", index
            )
        )
        label = {"series_name": True, "position": "right"}
        end = page.xy(bottom, bottom, x, x + 1)
        series.append(Series(series[-1].name, *end, "label", index, label))
    return series


def _sweeps(page: Page) -> Any:
    _spill(page, _SWEEPS_COLUMN, "sweep plot")
    # The sweeps end close together, so a legend names them.
    lines = _lines(page, 2, _SWEEPS_COLUMN, liv_report.PLOTTED_SWEEPS)[::2]
    axes = Axis("Current, mA", least=0), Axis("Light, mW", least=0)
    return xy_chart(page, "The sweeps of {drawn_unit$}", *axes, lines)


def _drift(page: Page, number: int) -> Any:
    top = 2 + number * (liv_report.POINTS + 2)
    lines = _lines(page, top + 1, _DRIFTS_COLUMN, liv_report.PLOTTED_CELLS)
    axes = Axis("Time on test, h", "#,##0", least=0), Axis("Change since the first read", "0.0%")
    return xy_chart(page, f"{{{page.cells(top, _DRIFTS_COLUMN, top)}$}}", *axes, lines)
