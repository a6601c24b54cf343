"""The sheet of `redundancy` that compares m x n with pools of as many lasers."""

from xlrel_udfs._for_workbooks import MOST_LASERS, POOL_SCHEMES
from xlrel_workbooks._toolkit.charts import PERCENT_POWERS, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import between, whole
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result

_SHARES = (1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5)
_ANY_SHARE = between(0, 1)
_SHARPEST = 0.01


def sheet(page: Page) -> None:
    page.paragraph(
        "Spares may belong to a channel, or be shared by all, as in co-packaged optics. Each "
        "design here has the same number of lasers, m x n. They are those of the sheet Summary, "
        "and times are in the unit of t50."
    )
    page.section("Inputs")
    lasers, channels = whole(1, 9), whole(1, MOST_LASERS)
    page.setting("Lasers per channel, m", Input("pool_m", 2, lasers), "n x (m - 1) are spares")
    page.setting("Channels, n", Input("pool_n", 8, channels), f"at most {MOST_LASERS} spares")
    page.setting(
        "Pace at which a spare ages", Input("idle", 0.2, _ANY_SHARE), "0 not, 1 as at work"
    )
    page.setting(
        "Changeovers that work", Input("switching", 0.999, _ANY_SHARE, SHARE), "to a shared spare"
    )
    pool = "LIFE_POOL(pool_laser,pool_n,pool_n*(pool_m-1),{},switching,{{}})"
    designs = {
        "own": ("Each channel's own, cold", "LIFE_MODULE(pool_laser,pool_m,pool_n,{})"),
        "idle": ("Each channel's own, ageing", "LIFE_MODULE(pool_laser,pool_m,pool_n,{},idle)"),
        "cold": ("Shared, cold", pool.format('"cold"')),
        "hot": ("Shared, hot", pool.format('"hot"')),
    }
    page.section("Results")
    figures = {
        "mttf": ("Mean life", "LIFE_MTTF({})"),
        "ttf": ("Time to {x%} failed", "LIFE_TTF({},x)"),
    }
    titles = (f"{title}, {scheme}" for title, _ in figures.values() for scheme in POOL_SCHEMES)
    page.header("Spares", *titles, lines=2)
    for key, (label, life) in designs.items():
        cells = (
            Result(
                _if_scattered(call.format(life.format(f'"{scheme}"')), '"no scatter"'),
                FIGURE,
                f"{name}_{key}_{scheme.lower()}",
            )
            for name, (_, call) in figures.items()
            for scheme in POOL_SCHEMES
        )
        page.line(label, *cells)
    page.section("Time to each share failed, with a chip per laser (A)")
    page.header("Share failed", *(label for label, _ in designs.values()), lines=2)
    first = page.row
    lives = [life.format('"A"') for _, life in designs.values()]
    for share in _SHARES:
        times = (f"LIFE_TTF({life},A{page.row})" for life in lives)
        last = page.line(share, *(Result(_if_scattered(time, "0"), FIGURE) for time in times))
    series = [
        Series(label, page.cells(first, column, last), page.cells(first, 1, last))
        for column, (label, _) in enumerate(designs.values(), 2)
    ]
    shares = Axis("Share of modules failed", PERCENT_POWERS, True, _SHARES[0], 1)
    chart = xy_chart(page, "Unreliability", Axis("Time, in the unit of t50"), shares, series)
    place(page, chart, height=340)
    page.assumptions(
        "A shared spare can take any channel's place, and a changeover to it that does not work "
        "ends the module. Changeovers within a channel always work. A is a chip per laser, and C "
        "one chip in all."
    )
    laser = "LIFE_LOT_SPREAD(LIFE_LOGNORMAL(t50_,sigma_s),SQRT(MAX(sigma_e^2-sigma_s^2,0)))"
    page.template.text(_if_scattered(laser, '""'), "pool_laser")


def _if_scattered(formula: str, otherwise: str) -> str:
    """Lasers that all fail at one moment make no pool that can be computed."""
    return f"=IF(sigma_s<{_SHARPEST},{otherwise},{formula})"
