"""The template `review`: from test data to a verdict on a module in its mission."""

from typing import Any

from xlrel_udfs._for_workbooks import HOURS_PER_YEAR, MOST_LASERS, SCHEMES, STANDBY
from xlrel_workbooks._toolkit import examples, review_evidence, review_plots
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import BLACK, Axis, Series, place, xy_chart
from xlrel_workbooks._toolkit.data_sheet import IS_EXAMPLE
from xlrel_workbooks._toolkit.estimates import (
    USE_LEVEL,
    criterion_line,
    estimate_page,
    looked_up,
    notes_paragraphs,
    share_and_confidence,
    stress_headers,
    stress_inputs,
)
from xlrel_workbooks._toolkit.layout import Page, workings_page
from xlrel_workbooks._toolkit.modules import (
    LASERS,
    SCHEME_TITLES,
    SHARE_AXIS,
    layout_inputs,
    life_curves,
    with_constant_rate,
)
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import POSITIVE, SERVICE, SHAPE, between, choice, whole
from xlrel_workbooks._toolkit.styles import FIGURE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template
from xlrel_workbooks._xlsx.address import Area

KEY_RESULTS = {
    "answer": "Answer",
    "verdict_ttf": "Time to x failed",
    "bound_ttf": "   lower bound, h",
    "verdict_fit": "Average failure rate",
    "bound_fit": "   upper bound, FIT",
    "verdict_mttf": "Mean life",
    "bound_mttf": "   lower bound, h",
    "outcome": "The requirements are",
    "advice": "What would settle it",
    "evidence": "Evidence",
    "min_m": "Smallest m whose bounds pass",
    "notes": "Notes",
}

_CALL = "REVIEW(test_data,{},stresses,profile,{})"
_DESIGN_INPUTS = (
    "target_ttf target_fit target_mttf service_hours x confidence m n scheme sigma_v other_fit"
)
# Label, name, row of the estimate, and the column of its unsafe bound.
_REQUIREMENTS = (
    ("Time to {x%} failed, h, at least", "ttf", "ttf_x", 3),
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
    page = Page(template, "Review", "Reliability review", [36, 15, 15, 15, 12, 16])
    evidence = Page(template, "Evidence", "Evidence", [50, 20, 20, 20])
    module = Page(template, "Module", "The module in its mission", [44, 22, 22, 22])
    _inputs(Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31, 12]))
    appendix(Page(template, "Appendix", "", [50, 20, 20, 20]), "test_data", rows=36, unit='"h"')
    figures = _CALL.format("review_settings", '"figures"')
    estimate_page(template, f"={figures}", rows=82, text_rows=range(15, 32))
    workings = workings_page(template, [30, 20, 20, 20])
    unreliability = _workings(workings)
    plots = review_plots.evidence_page(evidence, workings, _CALL.format("model_settings", "{}"))
    failure_rate = plots.failure_rate()
    data_pages(
        template, examples.accelerated_test(seed=11), "test_data", "is_ageing", is_heated=True
    )
    _opening(page)
    bounds = _requirements(page)
    review_evidence.check_table(page)
    review_evidence.sign_off(page)
    place(module, unreliability, height=400)
    place(module, failure_rate, height=320)
    _schemes(module, bounds)
    _effects(module)
    module.assumptions(
        "The mechanisms seen on test are those that act in the mission. "
        "The confidence bounds include the uncertainty of the fit and of which lots were tested. "
        "They take the profile, the spread between lots, the other failure rate and coefficients "
        "without a standard deviation as exact."
    )
    return template.close()


def _opening(page: Page) -> None:
    review_evidence.title_block(page)
    page.opening(
        "Does the module meet its requirements in its mission, judged on the confidence bounds?",
        "{verdict$}: a module of {n$} channels with {m$} lasers each{shared_spares$}, under scheme "
        "{scheme$}, at {confidence%} confidence. The time to {x%} failed is at least "
        "{bound_ttf:h}. Smallest m whose bounds pass: {min_m$}." + review_evidence.CAVEATS,
        lines=5,
    )
    criterion_line(page)
    notes_paragraphs(page, rows=8, lines=7)


def _verdict(margin: str) -> str:
    return f'=IF(inputs_given*{margin}>=0,IF(open_checks="","PASS","INCONCLUSIVE"),"FAIL")'


def _requirements(page: Page) -> str:
    """Return the address of the three bounds."""
    page.section("Requirements")
    units, failures = (looked_up(f'"{row}"') for row in ("units", "failures"))
    page.paragraph(
        Result(
            '="The service life is "&FIXED(service_hours,0)&" h. '
            f'The fit is "&distribution&", to "&{units}&" lasers, of which '
            f'"&{failures}&IF(is_ageing," died or are forecast to fail."," failed.")'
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
    review_evidence.junction_line(page)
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
            Result(_verdict(f"margin_{name}"), name=f"verdict_{name}"),
        )
        page.colour_verdicts(line, 6, 6)
        page.conditions.by_size(Area.at((line, 5)), [("{0}<-9.99", ';"below -999%"')])
    overall = _verdict("MIN(margin_ttf+0,margin_fit+0,margin_mttf+0)")
    page.colour_verdicts(
        page.line("All three", "", "", "", "", Result(overall, name="verdict")), 6, 6
    )
    review_evidence.outcome_line(page, "verdict", "The requirements are")
    page.line("Smallest m whose bounds pass", Result("=" + looked_up('"min_m"'), "0", "min_m"))
    for label, name in (("Time to {x%} failed", "ttf"), ("Mean life", "mttf")):
        columns = ("required", "expected", "bound")
        years = (Result(f"={own}_{name}/{HOURS_PER_YEAR}", FIGURE) for own in columns)
        page.line(f"{label}, in years", *years)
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
        own = f'IF({{1,0}},"scheme","{scheme}")'
        settings = f'IF(INDEX(model_settings,0,1)="scheme",{own},model_settings)'
        call = _CALL.format(settings, '"figures"')
        formula = f'=IF(scheme="{scheme}",{bounds},INDEX({call},{{2;3;4}},{{3;4;3}}))'
        page.spill_at(first, column, len(_REQUIREMENTS), 1, formula, FIGURE)


def _effects(page: Page) -> None:
    page.section("What matters most")
    page.header("Change", "Time to {x%} failed")
    for rank in range(_EFFECTS):
        row = f'MATCH("effect:*",INDEX(estimate,0,1),0)+{rank}'
        page.line(
            Result(f'=SUBSTITUTE(INDEX(estimate,{row},1),"effect: ","")'),
            Result(f"=INDEX(estimate,{row},2)", "+0%;-0%;0%"),
        )


def _inputs(page: Page) -> None:
    page.section("Requirements")
    first = page.setting(
        "Time to {x%} failed, at least", Input("target_ttf", 131_400, POSITIVE, "#,##0"), "hours"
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
    page.setting("Service life", Input("service_hours", 131_400, SERVICE, "#,##0"), "hours")
    share_and_confidence(page, 0.9, "one-sided")
    page.section("Module")
    layout_inputs(page, 4, 12)
    page.setting(
        "Scheme", Input("scheme", "A", choice(*SCHEMES)), "a chip per laser, per channel, or in all"
    )
    share = between(0, 1)
    for label, entry, meaning in (
        ("Pace at which a spare ages", Input("idle", 0, share), "0 not at all, 1 as if at work"),
        ("Or spares that all share", Input("spares", 0, whole(0, MOST_LASERS)), "m must then be 1"),
        ("Their standby", Input("standby", "cold", choice(*STANDBY)), "hot ones age like the rest"),
        ("Changeovers that work", Input("switching", 1, share, SHARE), "to a shared spare"),
    ):
        page.setting(label, entry, meaning)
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
    review_evidence.data_inputs(page, "Data")
    stress_inputs(page, 50)
    review_evidence.junction_input(page)
    page.section("Mission profile")
    page.paragraph(
        "It needs a column for each stress above; those headers follow the stresses. Type over "
        "the example, or clear it to stay at the use levels. A blank heat is that in use."
    )
    top = page.row
    page.input_table(
        "profile_cells",
        ("condition", "share", "", "", "", "heat_mW"),
        [(*row, None, None, None) for row in _PROFILE],
        8,
        ["General", "0.0%"],
    )
    stress_headers(page, top, 3)
    page.template.define("profile", 'IF(COUNT(profile_cells),profile_cells,"")')
    review_evidence.waiver_inputs(page)
    by_profile = "since the profile gives the mission's levels"
    follows = ",".join(
        f"INDEX(profile_cells,{row},3){own[2]}" for row, own in enumerate(_PROFILE, 2)
    )
    page.template.idle("use_1", f"COUNT(profile_cells)>0,NOT(AND({follows}))", by_profile)
    page.template.idle("use_2 use_3", "COUNT(profile_cells)>0", by_profile)
    page.template.idle("standby switching", "spares=0", "since there are no shared spares")
    page.template.idle("idle", "m=1", "since a channel has no spare of its own")


def _example_tests(template: Template) -> dict[str, str]:
    """Return for each requirement and design input the test of whether it is as delivered."""
    tests = {}
    for name in _DESIGN_INPUTS.split():
        value = template.settings[name].example
        tests[name] = f'{name}="{value}"' if isinstance(value, str) else f"{name}={value}"
    in_use = "OR(COUNT(profile_cells)=0,INDEX(profile_cells,3,3)=use_level)"
    tests["use_1"] = f'AND(stress_1<>"",{in_use},use_1={template.settings["use_1"].example})'
    rows = (
        f"INDEX(profile_cells,{row},2)={share},INDEX(profile_cells,{row},3){level}"
        for row, (_, share, level) in enumerate(_PROFILE, 2)
    )
    return tests | {"the profile": f"AND({','.join(rows)})", "the data": IS_EXAMPLE}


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
    checked = {name: f"{name}_checked" for name in ("confidence", "x", "sigma_v", "other_fit")}
    layout = "service_hours m n scheme most_m idle spares standby switching"
    review_evidence.settings_block(
        page,
        {f"target_{name}": f"target_{name}_checked" for _, name, _, _ in _REQUIREMENTS},
        checked | {name: name for name in layout.split()},
    )
    page.section("The mission")
    page.line("First stress in use", Result(f'=IF(use_1="",0,{USE_LEVEL})', name="use_level"))
    fewest = looked_up('"min_spares"')
    shared = (
        f'=IF(spares>0," and "&spares&" shared "&standby&" spares (fewest that pass: "&{fewest}'
        '&")",IF(idle>0,", whose spares age at a pace of "&idle,""))'
    )
    page.line("Spares", Result(shared, name="shared_spares"))
    page.section("The laser in its mission, and the modules")
    page.paragraph(Result("=" + looked_up('"laser"'), name="life_laser"), "footnote", lines=2)
    lives = {}
    for title, scheme in zip(SCHEME_TITLES, SCHEMES, strict=True):
        pool = f'LIFE_POOL(life_laser,n,spares,standby,switching,"{scheme.replace("B", "A")}")'
        module = f'IF(spares>0,{pool},LIFE_MODULE(life_laser,m,n,"{scheme}",idle))'
        with_others = "=" + with_constant_rate(module, "other_fit_checked")
        lives[title] = f"life_{scheme.lower()}"
        page.paragraph(Result(with_others, name=lives[title]), "footnote", lines=3)
    curves = life_curves(page, lives)
    page.header("Point", "Hours", "Share")
    required = page.line("Requirement", Result("=required_ttf", FIGURE), Result("=x_checked"))
    for name in ("bound_ttf", "expected_ttf"):
        last = page.line(name, Result(f"={name}", FIGURE), Result("=x_checked"))
    marks = [
        Series("Requirement", *page.xy(required, required), "points", BLACK),
        Series("From the lower bound to the estimate", *page.xy(last - 1, last), "interval", 3),
    ]
    review_evidence.name_doubts(page.template)
    review_evidence.name_examples(page.template, _example_tests(page.template))
    return xy_chart(
        page,
        "Estimated unreliability of the module",
        Axis("Time in service, h", "#,##0"),
        SHARE_AXIS,
        [*curves, *marks],
    )
