"""The sheet Evidence of a review: the test cells, and the plots."""

from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_range

from xlrel_udfs._for_workbooks import HISTORY_COLOURS, HOURS_PER_YEAR
from xlrel_udfs._for_workbooks import review_tables as tables
from xlrel_workbooks._toolkit import ageing, heating
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.probability import HIDDEN, height_of, probability_chart
from xlrel_workbooks._toolkit.stress_cells import life_against_stress
from xlrel_workbooks._toolkit.template import Result
from xlrel_workbooks._toolkit.words import spoken

_FIRST_ROW = 2


def evidence_page(page: Page, workings: Page, call: str) -> "_Plots":
    """`call` is REVIEW with {} for its table."""
    page.section("The test")
    formats = ["General", "#,##0", "#,##0", "#,##0"]
    page.result_table("=" + call.format('"cells"'), "test_cells", tables.LISTED_CELLS + 1, formats)
    plots = _Plots(workings, call)
    place(page, plots.probability(), height=440)
    place(page, plots.stress(), plots.history(), height=360)
    heating.temperature_table(page, call.format('"temperatures"'))
    return plots


@dataclass
class _Plots:
    """Spills each plot's points to the right of what the workings print."""

    page: Page
    call: str
    column: int = 8

    def probability(self) -> Any:
        count = 2 + 2 * tables.PLOTTED_CELLS
        left, series = self._spilled("probability plot", 2 * count), []
        for index in range(count):
            shares = xl_range(
                _FIRST_ROW, left + 2 * index, _FIRST_ROW + tables.PLOT_ROWS - 1, left + 2 * index
            )
            heights = self._taken(1)
            self._spill(_FIRST_ROW + 1, heights, f"=IF({shares}>0,{height_of(shares)},{HIDDEN})")
            labels: dict[str, Any] | None
            cell, is_points = divmod(index - 2, 2)
            if cell < 0:
                look, colour = ("solid", "dashed")[index], BLACK
                labels = _label_at(-1, "above") if index == 0 else _label_at(12, "left")
            elif is_points:
                look, colour, labels = "points", cell % BLACK, None
            else:
                # Labels at alternate ends keep those of close lines apart, and off the points.
                look, colour = "solid", cell % BLACK
                labels = _label_at(0, "below") if cell % 2 else _label_at(-1, "above")
            series.append(self._series(left + 2 * index, heights, look, colour, labels))
        return probability_chart(self.page, "Probability plot of single lasers", series, "Time, h")

    def stress(self) -> Any:
        count = tables.PLOTTED_LEVELS + 2 * tables.PLOTTED_MECHANISMS
        left, series = self._spilled("stress plot", 2 * count), []
        for index in range(count):
            x, own = left + 2 * index, index - tables.PLOTTED_LEVELS
            if own < 0:
                series.append(self._series(x, x + 1, "grid", BLACK, _label_at(0, "above")))
            elif own % 2:
                series.append(self._series(x, x + 1, "points", own // 2, None))
            else:
                series.append(self._series(x, x + 1, "solid", own // 2, _label_at(0, "right")))
        return life_against_stress(self.page, "Median life, h", series)

    def history(self) -> Any:
        left = self._spilled("test plot", 2 * HISTORY_COLOURS + 1)
        series, last_time = ageing.lines_by_cell(self.page, _FIRST_ROW, left)
        threshold = self.page.cells(_FIRST_ROW + 1, left + 2 * HISTORY_COLOURS, _FIRST_ROW + 1)
        series.append(ageing.threshold_line(self.page, last_time, threshold))
        title = '{IF(is_ageing,"Ageing paths, and the threshold","Failures in each cell")$}'
        # For a level, dB or several limits, the paths are drawn in the terms of the limit.
        is_bare = 'ISNUMBER(threshold+0)*(threshold<>"")*(RIGHT(threshold)<>"%")'
        change = f'IF({is_bare},{spoken(ageing.CHANGE)},"Change towards the limit")'
        shown = f'IF(is_ageing,{change},"Lasers failed")'
        time = Axis("Time on test, h", "#,##0", least=0)
        return xy_chart(self.page, title, time, Axis(f"{{{shown}$}}"), series)

    def failure_rate(self) -> Any:
        left = self._spilled("fit plot", 4)
        years = Result(f"=service_hours/{HOURS_PER_YEAR}", "0.0")
        row = self.page.line("Required, years and FIT", years, Result("=required_fit"))
        series = [
            self._series(left, left + 1, "solid", 0, None),
            self._series(left + 2, left + 3, "dashed", 0, None),
            Series(
                "Requirement",
                self.page.cells(row, 2, row),
                self.page.cells(row, 3, row),
                "points",
                BLACK,
            ),
        ]
        return xy_chart(
            self.page,
            "Average failure rate of the module",
            Axis("Years of service"),
            Axis("FIT, averaged from the start", least=0),
            series,
        )

    def _taken(self, columns: int) -> int:
        self.column += columns
        return self.column - columns

    def _spilled(self, table: str, columns: int) -> int:
        left = self._taken(columns)
        self._spill(_FIRST_ROW, left, "=" + self.call.format(f'"{table}"'))
        return left

    def _spill(self, row: int, column: int, formula: str) -> None:
        at = row - 1, column - 1
        self.page.sheet.write_dynamic_array_formula(*at, *at, formula)

    def _series(
        self, x: int, y: int, look: str, colour: int, labels: dict[str, Any] | None
    ) -> Series:
        top, bottom = _FIRST_ROW + 1, _FIRST_ROW + tables.PLOT_ROWS
        name = "=" + self.page.cells(_FIRST_ROW, x, _FIRST_ROW)
        xs, ys = (self.page.cells(top, column, bottom) for column in (x, y))
        if labels:
            labels["custom"] = [own or {"value": name} for own in labels["custom"]]
        return Series(name, xs, ys, look, colour, labels)


def _label_at(point: int, position: str) -> dict[str, Any]:
    """Show a series' name at one of its points."""
    custom: list[dict[str, Any]] = [{"delete": True}] * tables.PLOT_ROWS
    custom[point] = {}
    return {"series_name": True, "position": position, "custom": custom}
