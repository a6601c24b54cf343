"""What every report with a verdict has: its data, checks, waivers and signatures."""

from collections.abc import Mapping, Sequence

from xlrel_udfs._for_workbooks import CHECKS, CURVES, HOURS_PER_YEAR
from xlrel_workbooks._toolkit import heating
from xlrel_workbooks._toolkit.data_sheet import IS_EXAMPLE
from xlrel_workbooks._toolkit.estimates import (
    BOUNDED,
    coefficient_lines,
    criterion_line,
    distribution_input,
    is_temperature,
    looked_up,
    threshold_inputs,
)
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import POSITIVE, YES_OR_NO, between, choice
from xlrel_workbooks._toolkit.styles import AS_TEXT, FIGURE, P_VALUE
from xlrel_workbooks._toolkit.template import Input, Result, Template

_QUESTIONS = {
    "distribution": "Do the lives follow the distribution?",
    "equal shape": "Do all cells share one shape?",
    "stress law": "Do the cells follow the stress laws?",
    "weak units": "Are the lasers one population?",
    "path curve": "Do the ageing paths follow their curve?",
    "stopped readings": "Is each unit's end accounted for?",
    "columns": "Is each column accounted for?",
    "failures": "Are the data enough for what is fitted?",
    "reach": "Is the mission within reach of the test?",
    "interaction": "Does each stress act by itself?",
    "knee": "Are the paths free of a late speeding-up?",
    "junction": "Are test and mission at like temperatures?",
}
# Where one of these cannot be tested, the test is not of its kind.
_OF_SOME_TESTS = ("path curve", "stopped readings", "interaction", "knee", "junction")
_LIMITS, _AT_JUNCTION = 4, "mission_is_junction"
_OF_LASERS = ("confidence", "sigma_v")
CAVEATS = "".join(
    f'{{IF({name}="",""," {opening}: "&{name}&".")$}}'
    for name, opening in (
        ("open_checks", "Failed checks"),
        ("waived_checks", "Waived"),
        ("example_inputs", "Still at their example values"),
    )
)
"""What follows every verdict, quoting cells as in `words`."""

MoreChecks = Mapping[str, tuple[str, str]]
"""A template's own checks by their names, each with its question and its formula."""


def _key(check: str) -> str:
    return check.replace(" ", "_")


def _in_a_list(names_if: dict[str, str]) -> str:
    return (
        "=MID("
        + "&".join(f'IF({test},", "&{name},"")' for name, test in names_if.items())
        + ",3,9999)"
    )


def waiver_inputs(page: Page, more: MoreChecks | None = None) -> None:
    names = {check: f"waive_{_key(check)}" for check in (*CHECKS, *(more or ()))}
    with page.printed_if(f"COUNTA({','.join(names.values())})"):
        page.section("Waivers")
    page.help("To overlook a failed check, type the reason. It is printed with the verdict.")
    for check, name in names.items():
        with page.printed_if(f'{name}<>""'):
            page.wide_line(check.capitalize(), Input(name, None, None), span=3)
        page.name_beside(name)


def check_table(page: Page, more: MoreChecks | None = None) -> None:
    page.section("Checks of the evidence")
    page.header("", "Result", "p-value", '{IF(waived_checks="","","Waiver")$}', "", "")
    first = page.row
    for check in CHECKS:
        result, p_value = (looked_up(f'"check: {check}"', column) for column in (2, 3))
        shown = f'=IF(ISNUMBER({p_value}),{p_value},"")'
        applies = f'checked_{_key(check)}<>"not testable"' if check in _OF_SOME_TESTS else "TRUE"
        with page.printed_if(applies):
            _check_line(page, check, _QUESTIONS[check], f"={result}", shown)
    for check, (question, formula) in (more or {}).items():
        _check_line(page, check, question, formula, '=""')
    failed = f'SUMPRODUCT(--({page.cells(first, 2, page.row - 1)}="failed"))'
    page.line("The evidence is", Result(f'=IF({failed},"doubtful","sound")', name="evidence"))


def _check_line(page: Page, check: str, question: str, result: str, p_value: str) -> None:
    key = _key(check)
    page.wide_line(
        question,
        Result(result, name=f"checked_{key}"),
        Result(p_value, P_VALUE),
        Result(f'=IF(checked_{key}="failed",TRIM(waive_{key}),"")'),
        span=3,
    )
    page.colour_verdicts(page.row - 1, 2, 2)


def name_doubts(template: Template, more: MoreChecks | None = None) -> None:
    """Name the failed checks that stand, as `open_checks`, and the others, as `waived_checks`."""
    every = *CHECKS, *(more or ())
    failed = {check: f'(checked_{_key(check)}="failed")' for check in every}
    reasons = {check: f"TRIM(waive_{_key(check)})" for check in every}
    standing = {f'"{c}"': f'{failed[c]}*({reasons[c]}="")' for c in every}
    waived = {f'"{c} ("&{reasons[c]}&")"': f'{failed[c]}*({reasons[c]}<>"")' for c in every}
    for name, names_if in (("open_checks", standing), ("waived_checks", waived)):
        template.text(_in_a_list(names_if), name)


def name_examples(template: Template, examples: dict[str, str]) -> None:
    """Name as `example_inputs` those whose test, of still being an example, holds."""
    formula = _in_a_list({f'"{name}"': test for name, test in examples.items()})
    every = f"AND({','.join(examples.values())})"
    template.text(f'=IF({every},"all inputs and the data",{formula[1:]})', "example_inputs")


def title_block(page: Page) -> None:
    for label, name in (("Product", "product"), ("Author", "author")):
        page.wide_line(label, Input(name, None, None), span=5)
    page.line("Date", Input("review_date", None, None, "yyyy-mm-dd"))


def sign_off(page: Page) -> None:
    page.section("Sign-off")
    page.header("", "Name", "", "Date", "", "Signature")
    for role in ("Prepared by", "Reviewed by", "Approved by"):
        page.sheet.set_row(page.row - 1, 26)
        page.line(role, *[""] * 5)


def data_inputs(page: Page, title: str) -> None:
    page.section(title)
    distribution_input(page)
    page.setting("Known shape", Input("shape", None, POSITIVE), "sigma or beta; blank estimates it")
    with page.printed_if("is_ageing"):
        threshold_inputs(page, None, "for ageing: a change, a level (>=30), or 1 dB")
        page.setting(
            "Curve of the paths",
            Input("curve", "auto", choice("auto", *CURVES), may_be_blank=True),
            "for ageing readings; auto leaves it to them",
        )
    page.help("Or, in place of the threshold, several limits: a laser fails with the first.")
    page.input_table("limits", ("column", "limit"), [], _LIMITS, ["General", AS_TEXT])
    named = [f"INDEX(limits,{row},1)" for row in range(2, 2 + _LIMITS)]
    page.template.define("limit_columns", '&";"&'.join(named))
    page.template.define("is_ageing", 'OR(threshold<>"",COUNTA(limits)>2)')
    page.help("If nothing failed or moved, the bounds are the worst over these ranges.")
    energy = between(0, 5, "an activation energy in eV")
    for label, name, rule, usual in (
        ("Least shape", "shape_low", POSITIVE, "blank: sigma 0.2, beta 0.67"),
        ("Greatest shape", "shape_high", POSITIVE, "blank: sigma 1.5, beta 5"),
        ("Least activation energy", "ea_low", energy, "eV; blank: 0.35"),
        ("Greatest activation energy", "ea_high", energy, "eV; blank: 1.2"),
    ):
        with page.printed_if(f'{name}<>""'):
            page.setting(label, Input(name, None, rule), usual)
    page.template.idle("relative curve", "NOT(is_ageing)", "since there is no threshold")
    both = '"give a threshold or limits, not both"+0'
    page.template.define(
        "failure_limits",
        f'IF(threshold="",IF(is_ageing,limits,""),IF(COUNTA(limits)>2,{both},threshold))',
    )


def junction_input(page: Page) -> None:
    entry = Input(_AT_JUNCTION, "no", YES_OR_NO)
    with page.printed_if(f'OR(rth<>"",{_AT_JUNCTION}<>"no")'):
        page.setting("Use is at the junction", entry, "yes: not ambient")


def basis(page: Page, mission: str) -> None:
    """Say what the verdict rests on. `mission` may quote cells."""
    page.section("What it rests on")
    criterion_line(page, "A laser has failed where the data say so.")
    units, cells, hours, longest, failures, model = (
        page.template.text("=" + looked_up(f'"{row}"'))
        for row in ("units", "cells", "device_hours", "longest_hours", "failures", "model")
    )
    ended = f'IF(is_ageing,""," "&IF({failures}=0,"None",FIXED({failures},0))&" failed.")'
    page.paragraph(
        f"The test: {{{units}#laser}} in {{{cells}#cell}}, for up to {{{longest}}} h and "
        f"{{{hours}}} device-hours in all.{{{ended}$}} Lives are taken as {{distribution$}}.",
        lines=1,
    )
    page.paragraph(f"The mission: {mission}", lines=2)
    heating.temperature_lines(page, looked_up('"{}"'))
    with page.only_if('stress_1&stress_2&stress_3<>""'):
        page.header("With two-sided {confidence%} bounds", *BOUNDED, "", "")
    coefficient_lines(page, f'IF({model}="fitted","fitted","the worst of this range")')


def example_data(template: Template) -> str:
    """A what-if copy keeps this cell's value, and no data."""
    return template.text(f"={IS_EXAMPLE}")


def settings_block(page: Page, targets: Mapping[str, str], design: Mapping[str, str]) -> None:
    """Write the settings of REVIEW as `review_settings`, and without targets as `model_settings`.

    The mappings give each setting's expression. `laser_settings` leave out the module too, so that
    its edits draw no evidence again; `range_settings` are the ranges alone.
    """
    page.section("Settings of the review")
    first, ranges = page.row, ("shape_low", "shape_high", "ea_low", "ea_high", _AT_JUNCTION)
    typed = {name: name for name in ("distribution", "relative", "shape", "curve", *ranges)}
    threshold = {"threshold": 'IF(threshold="","",failure_limits)'}
    of_lasers = {"service_hours": "service_hours"} | {n: f"{n}_checked" for n in _OF_LASERS}
    for name, expression in {**targets, **design, **of_lasers, **threshold, **typed}.items():
        page.line(name, Result(f'=IF({expression}="","",{expression})'))
    page.template.define("range_settings", page.cells(page.row - len(ranges), 1, page.row - 1, 2))
    for row in range(2, 2 + _LIMITS):
        column, limit = (f"INDEX(limits,{row},{at})" for at in (1, 2))
        label = f'=IF({column}&{limit}="","","threshold: "&{column})'
        page.line(Result(label), Result(f'=IF({limit}="","",{limit})'))
    for name, skipped in (("review", ()), ("model", targets), ("laser", {**targets, **design})):
        page.template.define(
            f"{name}_settings", page.cells(first + len(skipped), 1, page.row - 1, 2)
        )


def outcome_line(page: Page, verdict: str, label: str) -> None:
    """Say if a failure is shown or only not ruled out, and what would settle that."""
    of_fit = looked_up('"outcome"', otherwise='""')
    found = f'IF({of_fit}="shown to miss","shown to miss","not shown")'
    outcome = f'=IF({verdict}="PASS","shown",IF({verdict}="FAIL",{found},"in doubt"))'
    advice = Result("=" + looked_up('"advice"', otherwise='""'), name="advice")
    page.sheet.set_row(page.row - 1, 27)
    page.wide_line(label, Result(outcome, name="outcome"), advice, span=4)


def years(hours: str) -> Result:
    return Result(f"=IF(ISTEXT({hours}),{hours},{hours}/{HOURS_PER_YEAR})", FIGURE)


def levels_in_words(levels: Sequence[str]) -> str:
    """Return the expression for a level of each of the three stresses."""
    each = (
        f'IF(OR(stress_{at}="",{own}=""),""," and "&IF({is_temperature(at)},'
        f'{own}&IF(ISNUMBER({own})," C",""),stress_{at}&" "&{own}))'
        for at, own in enumerate(levels, 1)
    )
    return f"MID({'&'.join(each)},6,999)"
