"""The template `review`: from test data to PASS or FAIL for a module in its mission."""

from typing import Any

from xlrel._redundancy import SCHEMES
from xlrel_workbooks._templates import examples
from xlrel_workbooks._templates.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._templates.data_sheet import data_sheet, used_block
from xlrel_workbooks._templates.estimates import (
    USE_LEVEL,
    distribution_input,
    estimate_page,
    looked_up,
    notes_paragraphs,
    share_and_confidence,
    stress_inputs,
    threshold_inputs,
)
from xlrel_workbooks._templates.layout import FIGURE, Input, Page, Result, Template
from xlrel_workbooks._templates.modules import (
    LASERS,
    SCHEME_TITLES,
    SHARE_AXIS,
    layout_inputs,
    life_curves,
    with_constant_rate,
)
from xlrel_workbooks._templates.rules import POSITIVE, SHAPE, between, choice

KEY_RESULTS = {
    "answer": "Answer",
    "verdict_ttf": "Time to x failed",
    "bound_ttf": "   lower bound, h",
    "verdict_fit": "Average failure rate",
    "bound_fit": "   upper bound, FIT",
    "verdict_mttf": "Mean life",
    "bound_mttf": "   lower bound, h",
    "min_m": "Smallest m that passes",
    "notes": "Notes",
}

_CALL = (
    "ESTIMATE_REVIEW(test_data,m,n,{},service_hours,stresses,profile,confidence_checked,x_checked,"
    "sigma_v_checked,other_fit_checked,distribution,threshold,relative,{},most_m,shape)"
)
# Label, name, row of the estimate, and the column of its unsafe bound.
_REQUIREMENTS = (
    ("Time to x failed, h, at least", "ttf", "ttf_x", 3),
    ("Average failure rate, FIT, at most", "fit", "fit_average", 4),
    ("Mean life, h, at least", "mttf", "mttf", 3),
)
_PROFILE = (
    ("Cool", 0.3, "=use_level-15"),
    ("Usual", 0.55, "=use_level"),
    ("Warm", 0.13, "=use_level+15"),
    ("Hot", 0.02, "=use_level+35"),
)
_EFFECTS = 5


def build() -> bytes:
    template = Template("Reliability review")
    page = Page(template, "Review", "Reliability review", [36, 17, 17, 17, 12, 11])
    _inputs(Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31]))
    estimate_page(template, "=" + _CALL.format("scheme", "targets"), rows=32, number_rows=17)
    workings = Page(template, "Workings", "Workings", [30, 20, 20, 20])
    chart = _workings(workings)
    data_sheet(template, examples.accelerated_test())
    page.opening(
        "Does the module meet its requirements in its mission, judged on the confidence bounds?",
        "{verdict$}: a module of {n$} channels with {m$} lasers each, under scheme {scheme$}, at "
        "{confidence%} confidence. Smallest m that passes: {min_m$}.",
    )
    notes_paragraphs(page)
    bounds = _requirements(page)
    place(page, chart, height=290)
    _schemes(page, bounds)
    _effects(page)
    page.assumptions(
        "One wear-out mechanism acts on test and in the mission; check it with the template "
        "accelerated-test. Spare lasers do not age. The bounds hold the doubt of the fit, and take "
        "the profile, sigma_v and the other failure rate as exact. The inputs as delivered are "
        "examples."
    )
    return template.close()


def _requirements(page: Page) -> str:
    """Return the address of the three bounds."""
    page.section("Requirements")
    units, failures = (looked_up(f'"{row}"') for row in ("units", "failures"))
    page.paragraph(
        Result(
            '="x is "&100*x_checked&"%, and the service life "&TEXT(service_hours,"#,##0")&" h. '
            f'The fit is "&distribution&", to "&{units}&" lasers, of which '
            f'"&{failures}&IF(threshold=""," failed."," are forecast to fail.")'
        ),
        lines=1,
    )
    levels = "INDEX(profile_cells,0,3)"
    mission = f'IF(COUNT({levels}),"from "&MIN({levels})&" to "&MAX({levels}),use_level)'
    page.paragraph(
        Result(
            '=IF(stress_1="","The mission is at the test condition.","In the mission, '
            f'"&INDEX(profile_cells,1,3)&" is "&{mission}&". The sheet Inputs has the rest.")'
        ),
        lines=1,
    )
    page.header("", "Required", "Estimate", "Bound", "Margin", "Verdict")
    for label, name, row, column in _REQUIREMENTS:
        ratio = f"bound_{name}/required_{name}"
        margin = f"=1-{ratio}" if name == "fit" else f"={ratio}-1"
        line = page.line(
            label,
            Result(
                f"=target_{name}_checked",
                "General" if name == "fit" else FIGURE,
                f"required_{name}",
            ),
            Result("=" + looked_up(f'"{row}"'), FIGURE, f"expected_{name}"),
            Result("=" + looked_up(f'"{row}"', column), FIGURE, f"bound_{name}"),
            Result(margin, "+0%;-0%;0%", f"margin_{name}"),
            Result(f'=IF(inputs_given*margin_{name}>=0,"PASS","FAIL")', name=f"verdict_{name}"),
        )
        page.colour_verdicts(line, 6, 6)
    overall = '=IF(inputs_given*MIN(margin_ttf+0,margin_fit+0,margin_mttf+0)>=0,"PASS","FAIL")'
    page.colour_verdicts(
        page.line("All three", "", "", "", "", Result(overall, name="verdict")), 6, 6
    )
    page.line("Smallest m that passes all three", Result("=" + looked_up('"min_m"'), "0", "min_m"))
    return page.cells(line - 2, 4, line)


def _schemes(page: Page, bounds: str) -> None:
    page.section("The bounds under each scheme")
    page.header("", *SCHEME_TITLES)
    first = page.row
    for label, name, _, _ in _REQUIREMENTS:
        row = page.line(label)
        for column, scheme in enumerate(SCHEMES, 2):
            page.template.define(f"bound_{name}_{scheme.lower()}", page.cells(row, column, row))
    # One call for each scheme: its first three rows hold the bounds.
    for column, scheme in enumerate(SCHEMES, 2):
        call = _CALL.format(f'"{scheme}"', "")
        formula = f'=IF(scheme="{scheme}",{bounds},INDEX({call},{{2;3;4}},{{3;4;3}}))'
        page.spill_at(first, column, len(_REQUIREMENTS), 1, formula, FIGURE)


def _effects(page: Page) -> None:
    page.section("What matters most")
    page.header("Change", "Time to x failed")
    for rank in range(_EFFECTS):
        row = f'MATCH("effect:*",INDEX(estimate,0,1),0)+{rank}'
        page.line(
            Result(f'=SUBSTITUTE(INDEX(estimate,{row},1),"effect: ","")'),
            Result(f"=INDEX(estimate,{row},2)", "+0.0%;-0.0%;0.0%"),
        )


def _inputs(page: Page) -> None:
    page.section("Requirements")
    first = page.setting(
        "Time to x failed, at least", Input("target_ttf", 131_400, POSITIVE, "#,##0"), "hours"
    )
    page.setting(
        "Average failure rate, at most",
        Input("target_fit", 50, POSITIVE),
        "FIT, over the service life",
    )
    last = page.setting(
        "Mean life, at least", Input("target_mttf", 200_000, POSITIVE, "#,##0"), "hours"
    )
    page.template.define("targets", page.cells(first, 2, last))
    page.setting("Service life", Input("service_hours", 131_400, POSITIVE, "#,##0"), "hours")
    share_and_confidence(page, 0.9, "one-sided")
    page.section("Module")
    layout_inputs(page, 4, 12)
    page.setting(
        "Scheme", Input("scheme", "A", choice(*SCHEMES)), "a chip per laser, per channel, or in all"
    )
    page.setting(
        "Spread between lots",
        Input("sigma_v", 0.3, SHAPE),
        "of ln(life), beyond that of a lot column",
    )
    page.setting(
        "Other failure rate",
        Input("other_fit", 20, between(0, 1e9)),
        "FIT: drivers, packaging, random failures",
    )
    page.setting("Largest m worth building", Input("most_m", 8, LASERS), "limits the search")
    page.section("Data")
    distribution_input(page)
    page.setting(
        "Known shape", Input("shape", None, POSITIVE), "sigma or beta; needed if none failed"
    )
    threshold_inputs(page, None, "blank for life data; give it for ageing readings")
    stress_inputs(page, 50)
    page.section("Example mission profile")
    page.paragraph(
        "It needs a column for each stress above; those headers follow the stresses. Type over "
        "it, or clear it to stay at the use levels."
    )
    top = page.row
    page.input_table(
        "profile_cells",
        ("condition", "share", "", "", ""),
        [(*row, None, None) for row in _PROFILE],
        8,
        ["General", "0.0%"],
    )
    for number in (1, 2, 3):
        # The data's own header may name kelvin.
        unit = f'IF(TRIM(law_{number})="arrhenius"," in C","")'
        header = f'=IF(stress_{number}="","unused {number}",stress_{number}&{unit})'
        page.sheet.write_formula(
            top - 1, number + 1, header, page.template.format("header", align="right")
        )
    page.template.define("profile", 'IF(COUNT(profile_cells),profile_cells,"")')


def _workings(page: Page) -> Any:
    page.section("Inputs that must not be blank")
    for name in (
        "target_ttf",
        "target_fit",
        "target_mttf",
        "confidence",
        "x",
        "sigma_v",
        "other_fit",
    ):
        page.required(name, name)
    page.line("First stress in use", Result(f'=IF(use_1="",0,{USE_LEVEL})', name="use_level"))
    page.section("The laser in its mission, and the modules")
    page.paragraph(Result("=" + looked_up('"laser"'), name="life_laser"), "footnote", lines=2)
    lives = {}
    for title, scheme in zip(SCHEME_TITLES, SCHEMES, strict=True):
        module = f'LIFE_MODULE(life_laser,m,n,"{scheme}")'
        whole = "=" + with_constant_rate(module, "other_fit_checked")
        lives[title] = f"life_{scheme.lower()}"
        page.paragraph(Result(whole, name=lives[title]), "footnote", lines=3)
    curves = life_curves(page, lives)
    page.header("Point", "Hours", "Share")
    marks = [
        Series(label, page.cells(row, 2, row), page.cells(row, 3, row), "points", colour)
        for label, name, colour in (
            ("Requirement", "required_ttf", BLACK),
            ("Bound", "bound_ttf", 3),
        )
        for row in [page.line(label, Result(f"={name}", FIGURE), Result("=x_checked"))]
    ]
    used_block(page, "test_data")
    return xy_chart(
        page,
        "Estimated unreliability of the module",
        Axis("Hours", "#,##0"),
        SHARE_AXIS,
        [*curves, *marks],
    )
