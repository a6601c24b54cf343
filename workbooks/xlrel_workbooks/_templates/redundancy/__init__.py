"""The template `redundancy`: schemes A, B and C side by side."""

from xlrel_udfs._for_workbooks import SCHEMES, WIDEST_SHAPE
from xlrel_workbooks._templates.redundancy import shared_spares
from xlrel_workbooks._toolkit.charts import PERCENT_POWERS, POWERS, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.modules import (
    CHANNELS,
    LASERS,
    SCHEME_TITLES,
    layout_inputs,
    per_scheme,
)
from xlrel_workbooks._toolkit.rules import POSITIVE, between
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Remark, Result, Template

KEY_RESULTS = {
    "answer": "Answer",
    **{f"mttf_{scheme.lower()}": f"MTTF, scheme {scheme}" for scheme in SCHEMES},
    **{f"ttf_{scheme.lower()}": f"Time to x failed, scheme {scheme}" for scheme in SCHEMES},
    **{
        f"min_m_{scheme.lower()}": f"Smallest m for the target, scheme {scheme}"
        for scheme in SCHEMES
    },
}

TITLE = "Redundant laser array"
_LASER = "t50_,sigma_e,sigma_s"
_SHARES = (
    1e-9,
    1e-8,
    1e-7,
    1e-6,
    1e-5,
    1e-4,
    1e-3,
    3e-3,
    0.01,
    0.03,
    0.1,
    0.2,
    0.35,
    0.5,
    0.7,
)
_EARLY = "Time to {x%} failed"
_TIME_UNIT = "in the unit of t50"


def build() -> bytes:
    return write(Template(TITLE))


def write(template: Template) -> bytes:
    summary = Page(template, "Summary", TITLE, [36, 19, 19, 19, 12])
    grids = Page(template, "Grids", "Life against m and n", [16, *[15] * 6])
    if not template.is_copy:
        _spread(Page(template, "Spread", "Life against the spread within a chip", [12] * 8))
        shared_spares.sheet(Page(template, "Spares", "Own and shared spares", [32, *[17] * 4]))
    workings = workings_page(template, [36, 19, 19, 19])
    curves, rates = _curves(workings), _rates(workings)
    _constants(workings)
    if not template.is_copy:
        _approximation(workings)
    _summary(summary, curves, rates)
    _grids(grids)
    return template.close()


def _summary(page: Page, curves: list[Series], rates: list[Series]) -> None:
    page.opening(
        "A module has n channels with m lasers each. How long does it last under each way of "
        "placing the lasers on chips, and how many lasers does a channel need?",
        "Longest time to {x%} failed: {best_ttf} in the unit of t50, under scheme {best_scheme$}. "
        "Against the target of {target_life$}: A {verdict_a$}, B {verdict_b$}, C {verdict_c$}.",
    )
    _inputs(page)
    _results(page)
    time, share = (
        Axis(f"Time, {_TIME_UNIT}"),
        Axis("Share of modules failed", PERCENT_POWERS, True, 1e-9, 1),
    )
    rate = Axis("Failures per module and unit of time", POWERS, log=True)
    place(
        page,
        xy_chart(page, "Unreliability", time, share, curves),
        xy_chart(page, "Failure rate (hazard)", time, rate, rates),
        height=400,
    )
    page.assumptions(
        "The module fails with its first channel. A channel uses its lasers one after another; "
        "idle lasers do not age, and switching never fails. The sheet Spares drops both.",
        "Laser lives are lognormal. Lasers on one chip share a part of their spread, sigma_v, "
        "with sigma_e^2 = sigma_s^2 + sigma_v^2. The inputs as delivered are examples.",
    )


def _inputs(page: Page) -> None:
    page.section("Inputs")
    layout_inputs(page, 4, 100)
    page.setting(
        "Median life of one laser, t50",
        Input("t50_", 1, POSITIVE),
        "any unit of time; all lives follow it",
    )
    page.setting(
        "Shape of the whole population",
        Input("sigma_e", 0.5, between(0, WIDEST_SHAPE)),
        "standard deviation of ln(life)",
    )
    page.setting(
        "Shape within one chip",
        Input("sigma_s", 0.2, between(0, "=sigma_e", "a number from 0 to sigma_e")),
        "from 0 to sigma_e",
    )
    page.share_that_may_fail("modules")
    page.setting(
        "Target life", Input("target_life", 1, POSITIVE), "time to {x%} failed, " + _TIME_UNIT
    )
    page.setting("Largest m worth building", Input("most_m", 16, LASERS), "limits the search below")


def _results(page: Page) -> None:
    page.section("Results")
    page.header(f"Times {_TIME_UNIT}", *SCHEME_TITLES)
    rank = "=1+SUMPRODUCT(--($B{0}:$D{0}>{{c}}{0}*(1+tie)))"
    mean = per_scheme(page, "Mean time to failure", f"=MTTF(m,n,{{S}},{_LASER})", FIGURE, "mttf")
    per_scheme(page, "   rank (1 is longest)", rank.format(mean), "0", "rank_mttf")
    early = per_scheme(page, _EARLY, f"=TTF_X(x,m,n,{{S}},{_LASER})", FIGURE, "ttf")
    per_scheme(page, "   rank (1 is longest)", rank.format(early), "0", "rank_ttf")
    per_scheme(
        page,
        "Share failed at the target life",
        f"=UNRELIABILITY(target_life,m,n,{{S}},{_LASER})",
        SHARE,
        "failed",
    )
    row = per_scheme(
        page,
        "Target met",
        '=IF(inputs_given*ttf_{s}>=target_life_checked,"PASS","FAIL")',
        "General",
        "verdict",
    )
    page.colour_verdicts(row, 2, 4)
    smallest = (
        f"=IF(TTF_X(x,most_m,n,{{S}},{_LASER})>=target_life_checked,"
        f'MIN_REDUNDANCY(target_life,x,n,{{S}},{_LASER}),"none up to "&most_m)'
    )
    per_scheme(page, "Smallest m that meets the target", smallest, "0", "min_m")
    best = "&".join(f'IF(rank_ttf_{s.lower()}=1,"{s} ","")' for s in SCHEMES)
    page.line(
        "Longest time to {x%} failed, and its scheme",
        Result(f"=MAX(B{early}:D{early})", FIGURE, "best_ttf"),
        Result(f'=SUBSTITUTE(TRIM({best})," "," = ")', name="best_scheme"),
    )


def _grids(page: Page) -> None:
    page.paragraph(f"Rows are m and columns are n; change the tinted ones. Times are {_TIME_UNIT}.")
    lasers, channels = (1, 2, 3, 4, 6, 8), (1, 4, 12, 100, 1000, 10_000)
    page.section("Values in the grids")
    m_row = page.line("m", *(Input(None, m, LASERS) for m in lasers))
    n_row = page.line("n", *(Input(None, n, CHANNELS) for n in channels))
    for title, call in (("Mean time to failure", "MTTF("), (_EARLY, "TTF_X(x,")):
        page.section(title)
        for scheme in SCHEMES:
            top = page.row
            page.header(
                f"{scheme}:  m \\ n", *(Result(f"={column}${n_row}") for column in "BCDEFG")
            )
            for source in "BCDEFG":
                cells = (
                    f'={call}$A{page.row},{column}${top},"{scheme}",{_LASER})'
                    for column in "BCDEFG"
                )
                page.line(Result(f"={source}${m_row}"), *(Result(cell, FIGURE) for cell in cells))


def _spread(page: Page) -> None:
    page.paragraph(
        "The whole population keeps its shape sigma_e, while the part within a chip goes from "
        f"nothing to all of it. Times are {_TIME_UNIT}."
    )
    page.header(
        "sigma_s / sigma_e",
        "sigma_s",
        *(f"{what} {s}" for what in ("MTTF", "TTF") for s in SCHEMES),
        lines=2,
    )
    first = page.row
    for tenths in range(11):
        laser = f"t50_,sigma_e,$B{page.row}"
        lives = (f'={call}m,n,"{s}",{laser})' for call in ("MTTF(", "TTF_X(x,") for s in SCHEMES)
        page.line(
            tenths / 10,
            Result(f"=A{page.row}*sigma_e", "0.000"),
            *(Result(life, FIGURE) for life in lives),
        )
    last = page.row - 1
    for title, left in (("Mean time to failure", 3), (_EARLY, 6)):
        series = [
            Series(name, page.cells(first, 2, last), page.cells(first, left + index, last))
            for index, name in enumerate(SCHEME_TITLES)
        ]
        place(
            page,
            xy_chart(
                page,
                title,
                Axis("Shape within a chip, sigma_s"),
                Axis(f"Time, {_TIME_UNIT}"),
                series,
            ),
            height=320,
        )


def _curves(page: Page) -> list[Series]:
    page.section("Time to each share failed")
    page.header("Share of modules failed", *SCHEME_TITLES)
    first = page.row
    for share in _SHARES:
        per_scheme(page, share, f"=TTF_X($A{page.row},m,n,{{S}},{_LASER})", FIGURE)
    shares = page.cells(first, 1, page.row - 1)
    return [
        Series(name, page.cells(first, column, page.row - 1), shares)
        for column, name in enumerate(SCHEME_TITLES, 2)
    ]


def _rates(page: Page) -> list[Series]:
    """Each scheme's rate is taken at its own times, where it is neither 0 nor beyond reach."""
    page.section("Failure rate at those times, per unit of time")
    times = page.row - 2 - len(_SHARES)
    page.header("Share of modules failed", *SCHEME_TITLES)
    first = page.row
    for offset, share in enumerate(_SHARES):
        rate = f"FIT_RATE({{c}}{times + offset},m,n,{{S}},{_LASER})/1E9"
        per_scheme(page, share, f'=IF(sigma_e>0,{rate},"none")', "0.00E+00")
    last = len(_SHARES) - 1
    return [
        Series(name, page.cells(times, at, times + last), page.cells(first, at, first + last))
        for at, name in enumerate(SCHEME_TITLES, 2)
    ]


def _approximation(page: Page) -> None:
    page.section("Exact against approximate")
    page.paragraph(
        "The approximation is the closed form of Babić, Automatika 62 (2021) 365. For scheme C it "
        "is up to 33% optimistic as sigma_s nears sigma_e, and more so with under 3 lasers in a "
        "channel, an x below 1% or a sigma_e above 0.5. Sign off on the exact figures."
    )
    page.header(f"Times {_TIME_UNIT}", *SCHEME_TITLES)
    for title, name, call in (("MTTF", "mttf", "MTTF("), ("Time to x failed", "ttf", "TTF_X(x,")):
        exact = per_scheme(page, f"{title}, exact", f"={name}_{{s}}", FIGURE)
        close = per_scheme(
            page,
            f"{title}, approximate",
            f'={call}m,n,{{S}},{_LASER},"approx")',
            FIGURE,
            f"approx_{name}",
        )
        per_scheme(
            page,
            "   error of the approximation",
            f"={{c}}{close}/{{c}}{exact}-1",
            "+0.00%;-0.00%;0.00%",
        )
    page.section("Formulas to copy")
    page.paragraph("Left out, the median is 1, sigma_e is 0.5 and sigma_s is 0.2.")
    for formula in ('MTTF(4,100,"C")', 'TTF_X(1%,4,100,"A")'):
        page.line(formula, Result(f"={formula}", "0.000000"))


def _constants(page: Page) -> None:
    page.section("Constants")
    page.required("Target life", "target_life")
    page.line(
        "Relative gap that ranks as a tie",
        Input("tie", 1e-8, POSITIVE, "0E+00"),
        Remark("the accuracy of the functions"),
    )
