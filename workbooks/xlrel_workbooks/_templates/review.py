"""The template `review`: from test data to a verdict on a module in its mission."""

from xlrel_udfs._for_workbooks import MOST_LASERS, SCHEMES, STANDBY
from xlrel_workbooks._toolkit import examples, review_evidence, review_plots
from xlrel_workbooks._toolkit.appendix import appendix
from xlrel_workbooks._toolkit.charts import place
from xlrel_workbooks._toolkit.estimates import (
    USE_LEVEL,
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
    layout_inputs,
    with_constant_rate,
)
from xlrel_workbooks._toolkit.reading_page import data_pages
from xlrel_workbooks._toolkit.rules import POSITIVE, SERVICE, SHAPE, between, choice, whole
from xlrel_workbooks._toolkit.styles import FIGURE, RATE, SHARE
from xlrel_workbooks._toolkit.template import Input, Result, Template
from xlrel_workbooks._toolkit.words import spoken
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
    "min_m": "Fewest lasers per channel that pass",
    "notes": "Notes",
}

_CALL = "REVIEW(test_data,{},stresses,profile,{})"
TITLE = "Reliability review"
_HAS_SPARES = "m+spares>1"
_DESIGN_INPUTS = {
    "target_ttf": "required life",
    "target_fit": "required failure rate",
    "target_mttf": "required mean life",
    "service_hours": "service life",
    "x": "share that may fail",
    "confidence": "confidence",
    "m": "lasers per channel",
    "n": "channels",
    "scheme": "scheme",
    "sigma_v": "spread between lots",
    "other_fit": "other failure rate",
}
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
_SPARE_CONDITIONS, _EFFECTS = 8, 5


def build() -> bytes:
    return write(Template(TITLE))


def write(template: Template) -> bytes:
    page = Page(template, "Review", TITLE, [38, 15, 15, 15, 12, 16])
    evidence = Page(template, "Evidence", "Evidence", [50, 20, 20, 22])
    module = Page(template, "Module", "The module in its mission", [44, 22, 22, 22])
    _inputs(Page(template, "Inputs", "Inputs", [34, 17, 17, 17, 31, 12]))
    appendix(template, "test_data", rows=36, unit='"h"')
    figures = _CALL.format("review_settings", '"figures"')
    estimate_page(template, f"={figures}", rows=86, text_rows=range(15, 32))
    workings = workings_page(template, [30, 20, 20, 20])
    _workings(workings)
    plots = review_plots.evidence_page(evidence, workings, _CALL)
    data_pages(
        template, examples.accelerated_test(seed=11), "test_data", "is_ageing", is_heated=True
    )
    _opening(page)
    bounds = _requirements(page)
    place(page, plots.unreliability(), height=340)
    review_evidence.basis(page, "{service_hours:h}, {mission_words$}.")
    review_evidence.check_table(page)
    review_evidence.sign_off(page)
    place(module, plots.failure_rate(), height=360)
    with module.only_if(_HAS_SPARES):
        _schemes(module, bounds)
    if not template.is_copy:
        _lives(workings)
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
    fewest = f'IF({_HAS_SPARES}," Fewest lasers per channel that pass: "&min_m&".","")'
    page.opening(
        "Does the module meet its requirements in its mission, judged on the confidence bounds?",
        "{verdict$}: {module_words$}, at {confidence%} confidence. The time to {x%} failed is at "
        f"least {{bound_ttf:h}}.{{{fewest}$}}" + review_evidence.CAVEATS,
        lines=4,
    )
    notes_paragraphs(page, rows=8, lines=6)


def _verdict(margin: str) -> str:
    return f'=IF(inputs_given*{margin}>=0,IF(open_checks="","PASS","INCONCLUSIVE"),"FAIL")'


def _requirements(page: Page) -> str:
    """Return the address of the three bounds."""
    page.section("Requirements")
    page.header("", "Required", "Estimate", "Bound", "Margin", "Verdict")
    for label, name, row, column in _REQUIREMENTS:
        ratio = f"bound_{name}/required_{name}"
        margin, shown = (f"=1-{ratio}", RATE) if name == "fit" else (f"={ratio}-1", FIGURE)
        line = page.line(
            label,
            Result(f"=target_{name}_checked", FIGURE, f"required_{name}"),
            Result("=" + looked_up(f'"{row}"'), shown, f"expected_{name}"),
            Result("=" + looked_up(f'"{row}"', column), shown, f"bound_{name}"),
            Result(margin, "+#,##0%;-0%;0%", f"margin_{name}"),
            Result(_verdict(f"margin_{name}"), name=f"verdict_{name}"),
        )
        page.colour_verdicts(line, 6, 6)
        page.conditions.by_size(Area.at((line, 5)), [("{0}<-9.99", ';"below -999%"')])
    overall = _verdict("MIN(margin_ttf+0,margin_fit+0,margin_mttf+0)")
    page.colour_verdicts(
        page.line("All three", "", "", "", "", Result(overall, name="verdict")), 6, 6
    )
    for label, name in (("Time to {x%} failed", "ttf"), ("Mean life", "mttf")):
        hours = (f"{own}_{name}" for own in ("required", "expected", "bound"))
        page.line(f"{label}, in years", *map(review_evidence.years, hours))
    review_evidence.outcome_line(page, "verdict", "The requirements are")
    with page.only_if(_HAS_SPARES):
        fewest = Result("=" + looked_up('"min_m"'), "0", "min_m")
        page.line("Fewest lasers per channel that pass", fewest)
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
        page.spill_at(first, column, len(_REQUIREMENTS), 1, formula, RATE, f"scheme {scheme}")


def _effects(page: Page) -> None:
    page.section("What matters most")
    page.header("Change", "Time to {x%} failed")
    for rank in range(_EFFECTS):
        row = f'MATCH("effect:*",INDEX(estimate,0,1),0)+{rank}'
        change = f'SUBSTITUTE(INDEX(estimate,{row},1),"effect: ","")'
        page.line(
            Result(f'=SUBSTITUTE({change},"sigma_v","spread between lots")'),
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
    with page.printed_if(_HAS_SPARES):
        chips = "a chip per laser, per channel, or in all"
        page.setting("Scheme", Input("scheme", "A", choice(*SCHEMES)), chips)
    share = between(0, 1)
    for label, entry, meaning in (
        ("Pace at which a spare ages", Input("idle", 0, share), "0 not at all, 1 as if at work"),
        ("Or spares that all share", Input("spares", 0, whole(0, MOST_LASERS)), "m must then be 1"),
        ("Their standby", Input("standby", "cold", choice(*STANDBY)), "hot ones age like the rest"),
        ("Changeovers that work", Input("switching", 1, share, SHARE), "to a shared spare"),
    ):
        with page.printed_if("m*idle>idle" if entry.name == "idle" else "spares>0"):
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
    with page.printed_if(_HAS_SPARES):
        page.setting("Largest m worth building", Input("most_m", 8, LASERS), "limits the search")
    review_evidence.data_inputs(page, "Data")
    stress_inputs(page, 50)
    review_evidence.junction_input(page)
    with page.printed_if("COUNT(profile_cells)"):
        page.section("Mission profile")
    page.help(
        "It needs a column for each stress above; those headers follow the stresses. Type over "
        "the example, or clear it to stay at the use levels. A blank heat is that in use."
    )
    top = page.row
    page.input_table(
        "profile_cells",
        ("condition", "share", "", "", "", "heat_mW"),
        [(*row, None, None, None) for row in _PROFILE],
        _SPARE_CONDITIONS,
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
    for name, words in _DESIGN_INPUTS.items():
        value = template.settings[name].example
        tests[words] = f'{name}="{value}"' if isinstance(value, str) else f"{name}={value}"
    tests["scheme"] = f"AND({_HAS_SPARES},{tests['scheme']})"
    in_use = "OR(COUNT(profile_cells)=0,INDEX(profile_cells,3,3)=use_level)"
    delivered = template.settings["use_1"].example
    rows = (
        f"INDEX(profile_cells,{row},2)={share},INDEX(profile_cells,{row},3){level}"
        for row, (_, share, level) in enumerate(_PROFILE, 2)
    )
    return tests | {
        "level in use": f'AND(stress_1<>"",{in_use},use_1={delivered})',
        "mission profile": f"AND({','.join(rows)})",
        "data": review_evidence.example_data(template),
    }


def _workings(page: Page) -> None:
    page.section("Inputs that must not be blank")
    targets = {f"target_{name}": f"target_{name}_checked" for _, name, _, _ in _REQUIREMENTS}
    for name in (*targets, "confidence", "x", "sigma_v", "other_fit"):
        page.required(name, name)
    layout = {
        name: name
        for name in ["m", "n", "scheme", "most_m", "idle", "spares", "standby", "switching"]
    }
    checked = {name: f"{name}_checked" for name in ("x", "other_fit")}
    review_evidence.settings_block(page, targets, checked | layout)
    page.section("The module and its mission")
    page.line("First stress in use", Result(f'=IF(use_1="",0,{USE_LEVEL})', name="use_level"))
    page.line("Fewest spares", Result("=" + looked_up('"min_spares"', 2, '""'), name="min_spares"))
    shared = (
        '=IF(spares>0," and "&spares&" shared "&standby&IF(spares=1," spare"," spares")'
        '&" (fewest that pass: "&min_spares&")",IF(m*idle>idle,", whose spares age at a pace of "'
        '&idle,""))'
    )
    page.line("Spares", Result(shared, name="shared_spares"))
    spared = spoken('{n#channel} with {m#laser}{IF(n>1," each","")$}{shared_spares$}')
    bare = spoken('{n#laser} without spares{IF((n>1)*(scheme="C"),", on one chip","")$}')
    words = f'="a module of "&IF({_HAS_SPARES},{spared}&", under scheme "&scheme,{bare})'
    page.template.text(words, "module_words")
    page.template.text(_mission_words(page.template), "mission_words")
    review_evidence.name_doubts(page.template)
    review_evidence.name_examples(page.template, _example_tests(page.template))


def _mission_words(template: Template) -> str:
    conditions = []
    for row in range(2, 2 + len(_PROFILE) + _SPARE_CONDITIONS):
        share, *levels = (f"INDEX(profile_cells,{row},{column})" for column in range(2, 6))
        time = f'IF(SUM(INDEX(profile_cells,0,2))>2,{share},ROUND(100*{share},4)&"%")'
        own = f'"; "&{time}&" at "&{review_evidence.levels_in_words(levels)}'
        conditions.append(template.text(f'=IFERROR(IF({share}="","",{own}),"")'))
    steady = review_evidence.levels_in_words(["use_1", "use_2", "use_3"])
    in_turn = f'"of which "&MID({"&".join(conditions)},3,999)'
    return (
        '=IF(stress_1&stress_2&stress_3="","at the test condition",'
        f'IF(COUNT(profile_cells),{in_turn},"at "&{steady}))'
    )


def _lives(page: Page) -> None:
    page.section("The laser in its mission, and the modules")
    page.paragraph(Result("=" + looked_up('"laser"'), name="life_laser"), "footnote", lines=2)
    for scheme in SCHEMES:
        pool = f'LIFE_POOL(life_laser,n,spares,standby,switching,"{scheme.replace("B", "A")}")'
        module = f'IF(spares>0,{pool},LIFE_MODULE(life_laser,m,n,"{scheme}",idle))'
        with_others = "=" + with_constant_rate(module, "other_fit_checked")
        page.paragraph(Result(with_others, name=f"life_{scheme.lower()}"), "footnote", lines=3)
