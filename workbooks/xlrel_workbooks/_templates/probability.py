"""Probability plots, and the plot of life against stress.

A chart cannot leave out a series, so one that has nothing to show is drawn below the axis.
"""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from xlrel_workbooks._templates.charts import Axis, Series, xy_chart
from xlrel_workbooks._templates.layout import FIGURE, FRACTION, SHARE, Input, Page, Result

MOST_CELLS = 12

_MOST_POINTS = 2000
_HIDDEN = -1
_GRID = (0.0001, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999)
_BAND = (0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95)
_BLACK = 6


def _score(share: str) -> str:
    return f'IF(distribution="lognormal",NORMSINV({share}),LN(-LN(1-{share})))'


def _height(share: str) -> str:
    return f"({_score(share)}-lowest_score)/(highest_score-lowest_score)"


def probability_chart(page: Page, title: str, series: Sequence[Series]) -> Any:
    """Return the chart, and write its scale of shares on `page`."""
    page.section("Scale of the probability plot")
    page.line(
        "Bottom and top",
        *(
            Result(f"={_score(str(share))}", "0.000", name)
            for share, name in ((_GRID[0], "lowest_score"), (_GRID[-1], "highest_score"))
        ),
    )
    spans = ",".join(one.x for one in series)
    page.line(
        "Shortest and longest time",
        Result(f"=10^INT(LOG10(MIN({spans})))", FIGURE, "left_edge"),
        Result(f"=10^(INT(LOG10(MAX({spans})))+1)", FIGURE, "right_edge"),
    )
    page.header("Share", "Time", "Height")
    first = page.row
    # One line runs along each grid line and back.
    for share in _GRID:
        for edge in ("left_edge", "right_edge", "left_edge"):
            page.line(
                share, Result(f"={edge}", FIGURE), Result(f"={_height(f'A{page.row}')}", "0.000")
            )
    labels = [
        label
        for share in _GRID
        for label in ({"value": f"{share * 100:g}% "}, {"delete": True}, {"delete": True})
    ]
    labelled = {"value": True, "position": "left", "custom": labels}
    grid = Series(
        "Share failed",
        page.cells(first, 2, page.row - 1),
        page.cells(first, 3, page.row - 1),
        "grid",
        _BLACK,
        labelled,
    )
    share_axis = Axis("", least=-0.01, most=1.03, numbered=False)
    chart = xy_chart(
        page, title, Axis("Time", "[>=100000]0E+00;General", log=True), share_axis, [grid, *series]
    )
    chart.set_plotarea({"layout": {"x": 0.15, "y": 0.11, "width": 0.79, "height": 0.73}})
    return chart


def points(page: Page, column: int, arguments: str, colour: int, shown: str = "TRUE") -> Series:
    """Spill PROBABILITY_POINTS(arguments) from row 2 of a column, right of the print."""
    anchor = xl_rowcol_to_cell(1, column - 1)
    share = f"INDEX(_xlfn.ANCHORARRAY({anchor}),0,2)"
    page.sheet.write_row(0, column - 1, ["time", "share", "height"])
    for offset, formula in (
        (0, f"=PROBABILITY_POINTS({arguments})"),
        (2, f"=IF(({shown})*({share}>0),{_height(share)},{_HIDDEN})"),
    ):
        page.sheet.write_dynamic_array_formula(
            1, column - 1 + offset, 1, column - 1 + offset, formula
        )
    last = 1 + _MOST_POINTS
    return Series(
        "Failures", page.cells(2, column, last), page.cells(2, column + 2, last), "points", colour
    )


def band(page: Page, call: str, name: str, colour: int) -> list[Series]:
    """Write the fitted line and its bounds. `call` is ESTIMATE_TTF with {} for the fractions."""
    page.section("Fitted line and bounds")
    page.header("Share failed", "Time", "Lower", "Upper")
    first, last = page.row, page.row + len(_BAND) - 1
    for share in _BAND:
        page.line(share)
    page.spill_at(first, 2, len(_BAND), 3, "=" + call.format(page.cells(first, 1, last)), FIGURE)
    page.end_print_area()
    page.header("As drawn", "Time", "Height")
    series = []
    for side, label in zip("BCD", (name, "Lower bound", "Upper bound"), strict=True):
        top = page.row
        for row in range(first, last + 1):
            # Only a run of real times is drawn: it ends at the last of them.
            usable = f'COUNTIF({side}${first}:{side}{row},">0")'
            whole = f"COUNTIF({side}${first}:{side}{row},0)+({usable}=0)"
            time = f"=IF({whole},1,INDEX({side}${first}:{side}${last},{usable}))"
            height = f"=IF({whole},{_HIDDEN},{_height(f'INDEX($A${first}:$A${last},{usable})')})"
            page.line(label, Result(time, FIGURE), Result(height, "0.000"))
        labels = (
            {
                "series_name": True,
                "position": "above",
                "custom": [{"delete": True}] * (len(_BAND) - 1),
            }
            if side == "B"
            else None
        )
        series.append(
            Series(
                label,
                page.cells(top, 2, page.row - 1),
                page.cells(top, 3, page.row - 1),
                "solid" if side == "B" else "dashed",
                colour,
                labels,
            )
        )
    return series


def cells_table(page: Page, lives: str) -> None:
    """Write ESTIMATE_CELLS as `cell_fits`; its last column, the life, lies right of the print."""
    page.section("Test cells")
    formats = ["General", "General", "0", "0", FIGURE, "0.000", FIGURE, FIGURE, FIGURE]
    first = page.result_table(
        f"=ESTIMATE_CELLS({lives},stresses,distribution)", "cell_figures", 2 * MOST_CELLS, formats
    )
    page.template.define("cell_fits", page.cells(first, 1, page.row - 1, len(formats) + 1))
    page.end_print_area()


def cell_series(page: Page, lives: str) -> list[Series]:
    """Return points and a fitted line for each cell, up to MOST_CELLS."""
    page.section("Fitted lines of the cells")
    page.line(
        "Cells",
        Result("=COUNT(INDEX(cell_fits,0,3))", name="cell_count"),
        "From, to",
        *(
            Input(name, share, FRACTION, SHARE)
            for name, share in (("line_start", 0.001), ("line_end", 0.99))
        ),
    )
    page.header("Cell", "Start time", "End time", "Start height", "End height")
    series = []
    for number in range(1, MOST_CELLS + 1):
        cell, shown, row = f"MIN({number},cell_count)", f"{number}<=cell_count", page.row
        page.line(
            Result(f'=IF({shown},INDEX(cell_fits,{cell},2)&"","")'),
            *(
                Result(f"=LIFE_TTF(INDEX(cell_fits,{cell},10),{end})", FIGURE)
                for end in ("line_start", "line_end")
            ),
            *(
                Result(f"=IF({shown},{_height(end)},{_HIDDEN})", "0.000")
                for end in ("line_start", "line_end")
            ),
        )
        colour = (number - 1) % _BLACK
        labels = {"series_name": True, "position": "above", "custom": [{"delete": True}]}
        series += [
            Series(
                "=" + page.cells(row, 1, row),
                page.cells(row, 2, row, 3),
                page.cells(row, 4, row, 5),
                "solid",
                colour,
                labels,
            ),
            points(page, 4 + 4 * number, f"{lives},stresses,{cell}", colour, shown),
        ]
    return series


def stress_chart(page: Page) -> Any:
    """Return life against the first stress, with the others brought to their use levels."""
    page.section("Life against the first stress")
    page.header("Level", "Model's median", "Level", "Cell's own median", "")
    first = page.row
    page.line(
        Result("=use_level"),
        Result("=INDEX(cell_fits,1,7)*INDEX(cell_fits,1,8)", FIGURE, "median_use"),
        Result(f"=C{first + 1}"),
        Result(f"=D{first + 1}", FIGURE),
    )
    for number in range(1, 2 * MOST_CELLS + 1):
        cell = f"MIN({number},cell_count)"
        # A cell without a median of its own repeats the first that has one.
        longest = "MATCH(MAX(INDEX(cell_fits,0,5)),INDEX(cell_fits,0,5),0)"
        own = f"IF(ISNUMBER(INDEX(cell_fits,{cell},5)),{cell},{longest})"
        page.line(
            *(
                Result(formula, FIGURE if column else "General")
                for row, median in ((cell, 7), (own, 5))
                for column, formula in enumerate(
                    (
                        f"=INDEX(cell_fits,{row},2)",
                        f"=INDEX(cell_fits,{row},{median})*INDEX(cell_fits,{row},9)",
                    )
                )
            )
        )
    last, use = page.row - 1, page.row
    page.line(
        Result('=IF(law_1="arrhenius",JUNCTION_TEMP(use_1,0,0,0),use_1+0)', name="use_level"),
        Result("=IF(ISNUMBER(ttf_use_lower)*(ttf_use_lower>0),ttf_use_lower,ttf_use)", FIGURE),
        "Time to x failed in use",
    )
    page.line(Result("=use_level"), Result("=ttf_use", FIGURE))
    page.line(
        Result("=use_level"), Result("=IF(ISNUMBER(ttf_use_upper),ttf_use_upper,ttf_use)", FIGURE)
    )
    series = [
        Series(
            "Model's median", page.cells(first, 1, last), page.cells(first, 2, last), "solid", 0
        ),
        Series(
            "Cells' own medians",
            page.cells(first, 3, last),
            page.cells(first, 4, last),
            "points",
            0,
        ),
        Series(
            "Time to x failed, with bounds",
            page.cells(use, 1, use + 2),
            page.cells(use, 2, use + 2),
            "points",
            1,
        ),
    ]
    return xy_chart(
        page,
        "Life against stress",
        Axis("Level of the first stress"),
        Axis("Time", "0E+00", log=True),
        series,
    )


def check_lines(page: Page, lives: str) -> None:
    """Write the tests of equal shape and of the stress laws."""
    page.section("Checks")
    for label, function, name in (
        ("Equal shape", "CHECK_EQUAL_SHAPE", "p_shape"),
        ("Stress laws", "CHECK_STRESS_LAW", "p_law"),
    ):
        call = f"{function}({lives},stresses,distribution)"
        verdict = f'=IFERROR(VLOOKUP("conclusion",{call},2,FALSE),"Not tested: "&XLREL_WHY({call}))'
        page.line(
            f"{label}, p-value",
            Result(f'=IFERROR(VLOOKUP("p_value",{call},2,FALSE),"none")', "0.000", name),
        )
        page.paragraph(Result(verdict), "footnote", lines=1)
