"""Native charts in the templates' look."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.styles import GREY, NAVY

# Okabe and Ito's colours, with a dash each so that they survive a black-and-white print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLACK = len(_COLOURS) - 1
_DASHES = ("solid", "dash", "dash_dot", "round_dot")
_ROW_PIXELS = 20
POWERS = "[>=1]#,##0;0.0###########"
"""The numbers of an axis of powers of ten."""
PERCENT_POWERS = "[>=0.01]0%;0.0##########%"


@dataclass(frozen=True)
class Axis:
    title: str
    number_format: str = "General"
    log: bool = False
    least: float | None = None
    most: float | None = None
    numbered: bool = True


@dataclass(frozen=True)
class Series:
    """`look` is a key of the looks below; series of one `colour` belong together.

    `labels` are XlsxWriter's data labels.
    """

    name: str
    x: str
    y: str
    look: str = "line"
    colour: int | None = None
    labels: dict[str, Any] | None = None


def xy_chart(page: Page, title: str, x: Axis, y: Axis, series: Sequence[Series]) -> Any:
    chart = page.template.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    for index, one in enumerate(series):
        colour = _COLOURS[(index if one.colour is None else one.colour) % len(_COLOURS)]
        marker = {
            "type": "circle",
            "size": 5,
            "fill": {"color": colour},
            "border": {"color": colour},
        }
        looks: dict[str, dict[str, Any]] = {
            "line": {"line": {"color": colour, "width": 1.75, "dash_type": _DASHES[index % 4]}},
            "solid": {"line": {"color": colour, "width": 1.5}},
            "dashed": {"line": {"color": colour, "width": 1, "dash_type": "dash"}},
            "grid": {"line": {"color": "#D9D9D9", "width": 0.5}},
            "path": {"line": {"color": colour, "width": 0.75}},
            "interval": {
                "line": {"color": colour, "width": 2.5},
                "marker": {"type": "plus", "size": 8, "border": {"color": colour}},
            },
            "marked": {"line": {"color": colour, "width": 1.5}, "marker": marker},
            "faint": {"line": {"color": colour, "width": 0.75, "transparency": 40}},
            "bold": {"line": {"color": colour, "width": 2.25}},
            # These run from 0 to 1 on an axis of their own, and so always end on the x axis.
            "tick": {"line": {"color": "#E7E7E7", "width": 0.5}, "y2_axis": True},
            "label": {"line": {"none": True}},
            "points": {"line": {"none": True}, "marker": marker},
        }
        font = {"size": 8, "color": GREY if one.look == "tick" else colour}
        labels = {"data_labels": {**one.labels, "font": font}} if one.labels else {}
        name = page.template.chart_text(one.name)
        chart.add_series(
            {"name": name, "categories": one.x, "values": one.y, **looks[one.look], **labels}
        )
    if any(one.look == "tick" for one in series):
        unseen = {"label_position": "none", "major_tick_mark": "none", "line": {"none": True}}
        chart.set_y2_axis({"min": 0, "max": 1, **unseen})
        chart.set_x2_axis({"min": x.least, "max": x.most, "visible": False})
    has_legend = len(series) > 1 and not any(one.labels for one in series)
    return _finished(page, chart, title, x, y, has_legend)


def column_chart(
    page: Page, title: str, x: Axis, y: Axis, series: Sequence[Series], of_formulas: bool = False
) -> Any:
    """XlsxWriter would take categories that are `of_formulas` for numbers."""
    chart = page.template.workbook.add_chart({"type": "column"})
    for one, colour in zip(series, _COLOURS, strict=False):
        chart.add_series(
            {
                "name": one.name,
                "categories": one.x,
                "categories_data": ["-"] if of_formulas else None,
                "values": one.y,
                "fill": {"color": colour},
                "gap": 70,
            }
        )
    return _finished(page, chart, title, x, y, legend=len(series) > 1)


def place(page: Page, *charts: Any, height: int = 280) -> None:
    """Put charts side by side across the page."""
    width = int(sum(7 * column + 5 for column in page.widths) - 6) // len(charts)
    for index, chart in enumerate(charts):
        chart.set_size({"width": width - 4, "height": height})
        offsets = {"x_offset": index * width + 2, "y_offset": 6}
        page.sheet.insert_chart(page.row - 1, 0, chart, offsets)
    page.row += math.ceil((height + 8) / _ROW_PIXELS)


def _finished(page: Page, chart: Any, title: str, x: Axis, y: Axis, legend: bool) -> Any:
    title = page.template.chart_text(title)
    chart.set_title({"name": title, "name_font": {"size": 11, "color": NAVY}, "overlay": False})
    chart.set_x_axis(_axis(page, x))
    chart.set_y_axis(_axis(page, y))
    chart.set_legend({"position": "bottom", "font": {"size": 9}} if legend else {"none": True})
    chart.set_chartarea({"border": {"color": "#D9D9D9"}})
    return chart


def _axis(page: Page, axis: Axis) -> dict[str, Any]:
    return {
        "name": page.template.chart_text(axis.title),
        "name_font": {"size": 9, "bold": False, "color": GREY},
        "num_font": {"size": 8, "color": GREY},
        "num_format": axis.number_format,
        "log_base": 10 if axis.log else None,
        "min": axis.least,
        "max": axis.most,
        "label_position": "low" if axis.numbered else "none",
        "major_tick_mark": "outside" if axis.numbered else "none",
        "crossing": "min",
        "line": {"color": "#A6A6A6"},
        "major_gridlines": {"visible": axis.numbered, "line": {"color": "#E7E7E7"}},
    }
