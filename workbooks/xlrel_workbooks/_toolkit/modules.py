"""Parts of the templates that deal with modules and their lives."""

from collections.abc import Mapping

from xlrel_udfs._for_workbooks import MOST_CHANNELS, MOST_LASERS, SCHEMES
from xlrel_workbooks._toolkit.charts import PERCENT_POWERS, Axis, Series
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import whole
from xlrel_workbooks._toolkit.styles import FIGURE
from xlrel_workbooks._toolkit.template import Input, Result

SCHEME_TITLES = ("A: chip per laser", "B: chip per channel", "C: one chip")
LASERS, CHANNELS = whole(1, MOST_LASERS), whole(1, MOST_CHANNELS)
MECHANISM_HEADER = (
    "mechanism",
    "distribution",
    "life",
    "shape",
    "stress",
    "law",
    "level",
    "coefficient",
)
SHARE_AXIS = Axis("Share failed", PERCENT_POWERS, True, 1e-5, 1)

_SHARES = (1e-5, 1e-4, 3e-4, 1e-3, 2e-3, 3e-3, 5e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.8)


def per_scheme(
    page: Page, label: str | float | Result, formula: str, number_format: str, name: str = ""
) -> int:
    """Write a row with a cell per scheme: {S} is its letter, {s} that in names, {c} its column."""
    cells = [
        Result(
            formula.format(S=f'"{scheme}"', s=scheme.lower(), c=column),
            number_format,
            name and f"{name}_{scheme.lower()}",
        )
        for scheme, column in zip(SCHEMES, "BCD", strict=True)
    ]
    return page.line(label, *cells)


def layout_inputs(page: Page, m: int, n: int) -> None:
    page.setting("Lasers per channel, m", Input("m", m, LASERS), "in all: 1 means no spare")
    page.setting("Channels, n", Input("n", n, CHANNELS), "all must work")


def life_curves(page: Page, lives: Mapping[str, str]) -> list[Series]:
    """Write the time to each share failed for some lives, and return their curves."""
    page.section("Time to each share failed")
    page.header("Share failed", *lives)
    first = page.row
    for share in _SHARES:
        page.line(
            share, *(Result(f"=LIFE_TTF({life},$A{page.row})", FIGURE) for life in lives.values())
        )
    last = page.row - 1
    return [
        Series(name, page.cells(first, column, last), page.cells(first, 1, last))
        for column, name in enumerate(lives, 2)
    ]


def with_constant_rate(life: str, fit: str) -> str:
    """Return a formula for a life in series with random failures at `fit`, which may be 0."""
    return f'IF({fit}=0,{life},"series(["&{life}&", "&LIFE_EXPONENTIAL(1E9/({fit}))&"])")'
