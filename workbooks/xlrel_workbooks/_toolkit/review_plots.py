"""The sheet Evidence of a review: the test cells, and the plots."""

from dataclasses import dataclass, replace
from typing import Any

from xlsxwriter.utility import xl_range

from xlrel_udfs._for_workbooks import HISTORY_COLOURS, HOURS_PER_YEAR
from xlrel_udfs._for_workbooks import review_tables as tables
from xlrel_workbooks._toolkit import ageing, heating
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.modules import SHARE_AXIS
from xlrel_workbooks._toolkit.probability import HIDDEN, height_of, probability_chart
from xlrel_workbooks._toolkit.stress_cells import life_against_stress
from xlrel_workbooks._toolkit.template import Result
from xlrel_workbooks._toolkit.words import spoken

_FIRST_ROW = 2


def evidence_page(page: Page, workings: Page, call: str) -> "Plots":
    """`call` is REVIEW with {} for its settings and for its table."""
    page.say_if_frozen()
    page.section("The test")
    formats, plots = ["General", "#,##0", "#,##0", "#,##0"], Plots(workings, call)
    cells = call.format("laser_settings", '"cells"')
    page.result_table(f"={cells}", "test_cells", tables.LISTED_CELLS + 1, formats)
    place(page, plots.probability(), height=400)
    place(page, plots.stress(), plots.history(), height=360)
    with page.only_if("is_ageing"):
        page.paragraph(
            f"Thin lines are lasers: up to {tables.PLOTTED_PATHS} of each cell, from the slowest "
            "to the fastest. A thick one is the fitted median, if a steady stress shows a drift.",
            "footnote",
        )
    heating.temperature_table(page, call.format("laser_settings", '"temperatures"'))
    return plots


@dataclass
class Plots:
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
            self.page.array(
                _FIRST_ROW + 1, heights, f"=IF({shares}>0,{height_of(shares)},{HIDDEN})"
            )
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
        count = tables.PLOTTED_TICKS + 2 * tables.PLOTTED_MECHANISMS
        left, series, ticks = self._spilled("law plot", 2 * count), [], []
        for index in range(count):
            x, own = left + 2 * index, index - tables.PLOTTED_TICKS
            if own < 0:
                ticks.append(self._series(x, x + 1, "tick", BLACK, _label_at(0, "below")))
            elif own % 2:
                series.append(self._series(x, x + 1, "points", own // 2, None))
            else:
                series.append(self._series(x, x + 1, "solid", own // 2, _label_at(0, "above")))
        return life_against_stress(self.page, "Median life, h", series + ticks)

    def history(self) -> Any:
        left = self._spilled("paths plot", 4 * HISTORY_COLOURS + 1)
        series = ageing.paths_series(self.page, _FIRST_ROW, left, "is_ageing")
        title = '{IF(is_ageing,"Ageing paths, fit and limit","Failures in each cell")$}'
        # For a level, dB or several limits, the paths are drawn in the terms of the limit.
        is_bare = 'ISNUMBER(threshold+0)*(threshold<>"")*(RIGHT(threshold)<>"%")'
        change = f'IF({is_bare},{spoken(ageing.CHANGE)},"Change towards the limit")'
        shown = f'IF(is_ageing,{change},"Lasers failed")'
        time = Axis("Time on test, h", "#,##0", least=0)
        return xy_chart(self.page, title, time, Axis(f"{{{shown}$}}"), series)

    def unreliability(self) -> Any:
        """A requirement is met where its mark lies above the bound."""
        left = self._spilled("module plot", 4, "model_settings")
        allowed = "=1-EXP(-required_fit*service_hours/1E9)"
        series = [
            self._series(left, left + 1, "solid", 0, None),
            self._series(left + 2, left + 3, "bold", 1, None),
        ]
        for name, hours, share, colour in (
            ("Required life", "=required_ttf", "=x_checked", BLACK),
            ("Required failure rate", "=service_hours", allowed, 2),
        ):
            row = self.page.line(name, Result(hours), Result(share))
            series.append(Series(name, *self.page.xy(row, row), "points", colour))
        title = "Modules failed: a requirement is met if its mark lies above the bound"
        time = Axis("Time in service, h", "#,##0", least=0)
        return xy_chart(self.page, title, time, replace(SHARE_AXIS, least=None), series)

    def failure_rate(self) -> Any:
        left = self._spilled("fit plot", 4, "model_settings")
        years = Result(f"=service_hours/{HOURS_PER_YEAR}", "0.0")
        row = self.page.line("Required, years and FIT", years, Result("=required_fit"))
        series = [
            self._series(left, left + 1, "solid", 0, None),
            self._series(left + 2, left + 3, "bold", 1, None),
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

    def _spilled(self, table: str, columns: int, settings: str = "laser_settings") -> int:
        left = self._taken(columns)
        self.page.array(_FIRST_ROW, left, "=" + self.call.format(settings, f'"{table}"'), table)
        return left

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
