"""The cells of an accelerated test: their fits, their lines in the plots, and their checks."""

from typing import Any

from xlrel_workbooks._toolkit.charts import BLACK, POWERS, Axis, Series, xy_chart
from xlrel_workbooks._toolkit.estimates import USE_LEVEL, is_temperature
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.probability import HIDDEN, height_of, points
from xlrel_workbooks._toolkit.rules import FRACTION
from xlrel_workbooks._toolkit.styles import FIGURE, P_VALUE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result

WIDTHS = (36, 12, 12, 12, 12, 9, 11, 9, 9)
_MOST_CELLS, _TICKS = 12, 8
_CELL_LABELS = (
    "Cell",
    "{stress_1$}",
    "Units",
    "Failed",
    "Own median, {time_unit$}",
    "Own shape",
    "Model's median, {time_unit$}",
    "Factor to use",
    "By other stresses",
)


def cells_table(page: Page, lives: str) -> None:
    """Write ESTIMATE_CELLS as `cell_fits`; its last column, the life, lies right of the print."""
    page.section("Test cells")
    formats = ["General", "General", "0", "0", FIGURE, FIGURE, FIGURE, FIGURE, FIGURE]
    first = page.result_table(
        f"=ESTIMATE_CELLS({lives},stresses,distribution)",
        "cell_figures",
        2 * _MOST_CELLS,
        formats,
        labels=_CELL_LABELS,
    )
    page.template.define("cell_fits", page.cells(first, 1, page.row - 1, len(formats) + 1))


def cell_series(page: Page, lives: str) -> list[Series]:
    """Return points and a fitted line for each cell, up to _MOST_CELLS."""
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
    for number in range(1, _MOST_CELLS + 1):
        cell, shown, row = f"MIN({number},cell_count)", f"{number}<=cell_count", page.row
        page.line(
            Result(f'=IF({shown},INDEX(cell_fits,{cell},2)&"","")'),
            *(
                Result(f"=LIFE_TTF(INDEX(cell_fits,{cell},10),{end})", FIGURE)
                for end in ("line_start", "line_end")
            ),
            *(
                Result(f"=IF({shown},{height_of(end)},{HIDDEN})", "0.000")
                for end in ("line_start", "line_end")
            ),
        )
        colour = (number - 1) % BLACK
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
            points(page, 4 + 4 * number, lives, colour, shown, f"stresses,{cell}"),
        ]
    return series


def stress_chart(page: Page) -> Any:
    """Return life against the first stress, with the others brought to their use levels."""
    page.section("Life against the first stress")
    page.line("Level in use", Result(f"={USE_LEVEL}", name="use_level"))
    levels = "use_level,INDEX(cell_fits,0,2)"
    page.line(
        "Lowest and highest level",
        Result(f"=MIN({levels})", name="lowest_level"),
        Result(f"=MAX({levels})", name="highest_level"),
    )
    series = [*_medians(page), *_early_life(page)]
    spans = ",".join(one.y for one in series)
    page.line(
        "Shortest and longest time",
        Result(f"=10^INT(LOG10(MIN({spans})))", FIGURE, "bottom_edge"),
        Result(f"=10^(INT(LOG10(MAX({spans})))+1)", FIGURE, "top_edge"),
    )
    return life_against_stress(page, "Life, {time_unit$}", [*series, *_grid_lines(page)])


def life_against_stress(page: Page, lives: str, series: list[Series]) -> Any:
    """The series run from 0 to 1 on the scale that makes the law straight, and label it."""
    is_arrhenius = is_temperature(1)
    title = (
        f'{{IF(stress_1="","No stress is fitted",IF({is_arrhenius},"Arrhenius plot",'
        '"Life against "&stress_1))$}'
    )
    levels = f'{{stress_1&IF((stress_1<>"")*({is_arrhenius})," in C, on a scale of 1/T","")$}}'
    x_axis = Axis(levels, least=-0.08, most=1.08, numbered=False)
    chart = xy_chart(page, title, x_axis, Axis(lives, POWERS, log=True), series)
    # The ticks' labels need room under the axis.
    chart.set_plotarea({"layout": {"x": 0.25, "y": 0.14, "width": 0.71, "height": 0.67}})
    return chart


def _position(level: str) -> Result:
    def straightened(at: str) -> str:
        other = f'IF(TRIM(law_1)="power",LN({at}),{at})'
        return f"IF({is_temperature(1)},-1/({at}+273.15),{other})"

    own, low, high = map(straightened, (level, "lowest_level", "highest_level"))
    return Result(f"=IF(highest_level>lowest_level,({own}-{low})/({high}-{low}),0)", "0.000")


def _medians(page: Page) -> list[Series]:
    page.header("Position", "Model's median", "Position", "Cell's own median", "")
    first = page.row
    page.line(
        _position("use_level"),
        Result("=INDEX(cell_fits,1,7)*INDEX(cell_fits,1,8)", FIGURE, "median_use"),
        Result(f"=C{first + 1}"),
        Result(f"=D{first + 1}", FIGURE),
    )
    for number in range(1, 2 * _MOST_CELLS + 1):
        cell = f"MIN({number},cell_count)"
        # A cell without a median of its own repeats the longest that there is.
        longest = "MATCH(MAX(INDEX(cell_fits,0,5)),INDEX(cell_fits,0,5),0)"
        own = f"IF(ISNUMBER(INDEX(cell_fits,{cell},5)),{cell},{longest})"
        entries = []
        for row, median in ((cell, 7), (own, 5)):
            in_use = f"=INDEX(cell_fits,{row},{median})*INDEX(cell_fits,{row},9)"
            entries += [_position(f"INDEX(cell_fits,{row},2)"), Result(in_use, FIGURE)]
        page.line(*entries)
    label = {"series_name": True, "position": "right"}
    return [
        Series("Model", *page.xy(first, page.row - 1, 1, 2), "solid", 0),
        Series("Cells", *page.xy(first, page.row - 1, 3, 4), "points", 0),
        Series("   median in use", *page.xy(first, first, 1, 2), "label", 0, label),
    ]


def _early_life(page: Page) -> list[Series]:
    page.header("Position", "Time to x failed in use")
    first = page.row
    for side in ("_lower", "_upper", ""):
        time = f"=IF(N(ttf_use{side})>0,ttf_use{side},ttf_use)"
        last = page.line(_position("use_level"), Result(time, FIGURE))
    label = {"series_name": True, "position": "right"}
    return [
        Series("Bounds", *page.xy(first, last - 1, 1, 2), "interval", 1),
        Series("Estimate", *page.xy(last, last, 1, 2), "points", 1),
        Series("{x%} failed", *page.xy(first, first, 1, 2), "label", 1, label),
    ]


def _grid_lines(page: Page) -> list[Series]:
    """Return a labelled line at each of some round levels. Those not needed lie off the chart."""
    rough = f"(highest_level-lowest_level)/{_TICKS - 1}"
    power = f"10^INT(LOG10({rough}))"
    step = f"{power}*IF({rough}>5*{power},10,IF({rough}>2*{power},5,2))"
    page.line("Step of the grid", Result(f"=IFERROR({step},1)", name="level_step"))
    page.header("Level", "From", "To", "Bottom", "Top")
    series = []
    for number in range(_TICKS):
        row = page.row
        level = f"=ROUND((-INT(-lowest_level/level_step)+{number})*level_step,12)"
        position = f"=IF(A{row}>highest_level,-1,{_position(f'A{row}').formula[1:]})"
        page.line(Result(level), Result(position, "0.000"), Result(f"=B{row}", "0.000"), 0, 1)
        label = {"series_name": True, "position": "below", "custom": [None, {"delete": True}]}
        cells = page.cells(row, 2, row, 3), page.cells(row, 4, row, 5)
        series.append(Series(f'{{{page.cells(row, 1, row)}&""$}}', *cells, "tick", BLACK, label))
    return series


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
            Result(f'=IFERROR(VLOOKUP("p_value",{call},2,FALSE),"none")', P_VALUE, name),
        )
        page.paragraph(Result(verdict), "footnote", lines=1)
