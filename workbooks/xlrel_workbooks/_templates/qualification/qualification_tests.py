"""The table of qualification tests: sample sizes by LTPD, drift limits and results."""

from xlrel_udfs._for_workbooks import LTPD_RULES
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import FRACTION, choice, whole
from xlrel_workbooks._toolkit.template import Input, Result

# Name, condition, LTPD, failures allowed, units tested, units failed, drift limit, worst drift.
_EXAMPLES = (
    ("High-temperature operation", "85 C, 2000 h", 0.1, 0, 25, 0, 0.2, 0.043),
    ("Damp heat", "85 C, 85% RH, 1000 h", 0.2, 0, 11, 0, 0.1, 0.031),
    ("Temperature cycling", "-40 to 85 C, 500 cycles", 0.2, 0, 11, 0, 0.1, 0.018),
    ("Mechanical shock", "500 g, 5 each way", 0.2, 0, 11, 0, 0.1, 0.009),
    ("Wire bond strength", "pull", 0.2, 1, 18, 1, None, None),
)
_SPARE_ROWS = 9
_COUNT = whole(0, 10**9)
_RULES = (None, None, FRACTION, _COUNT, _COUNT, _COUNT, None, None)
_FORMATS = ("General", "General", "0%", "0", "0", "0", "0.0%", "0.0%")


def table(page: Page) -> dict[str, str]:
    """Name the result of all tests `verdict_tests`. Return the test of their being examples."""
    page.section("Qualification tests")
    page.paragraph(
        "A test passes if its sample is as large as the LTPD needs, no more failed than allowed, "
        "and the worst drift among the other units is within its limit."
    )
    page.header(
        *("Test", "Condition", "LTPD", "Failures allowed", "Units tested", "Units failed"),
        *("Drift limit", "Worst drift", "Units needed", "Result"),
        lines=2,
    )
    first = page.row
    for example in [*_EXAMPLES, *[[None] * len(_RULES)] * _SPARE_ROWS]:
        row = page.row
        given = (Input(None, *cell) for cell in zip(example, _RULES, _FORMATS, strict=True))
        needed = f'=IF(C{row}="","",PLAN_LTPD(C{row},D{row},ltpd_confidence,ltpd_rule))'
        page.line(*given, Result(needed, "0"), Result(_result(row)))
        page.colour_verdicts(row, 10, 10)
    page.template.define("qualification_tests", page.cells(first, 1, page.row - 1, 10))
    results = page.cells(first, 10, page.row - 1)
    verdict = (
        f'=IF(inputs_given*SUMPRODUCT(--({results}="FAIL")),"FAIL",IF(COUNTIF({results},"INCONCLUSIVE"),'
        f'"INCONCLUSIVE",IF(COUNTIF({results},"PASS"),"PASS","none listed")))'
    )
    drifts = page.cells(first, 8, page.row - 1)
    page.colour_verdicts(
        page.line("All tests", *[""] * 8, Result(verdict, name="verdict_tests")), 10, 10
    )
    page.setting("Confidence of the LTPD", Input("ltpd_confidence", 0.9, FRACTION, "0%"), "")
    page.setting("Rule", Input("ltpd_rule", "binomial", choice(*LTPD_RULES)), "")
    return {"the tests": f"ROUND(SUM({drifts})-{sum(e[-1] or 0 for e in _EXAMPLES):.9g},9)=0"}


def _result(row: int) -> str:
    """A text where a number belongs is an error, since Excel would rank it above any number."""
    failed = f'OR(F{row}+0>D{row}+0,IF(G{row}="",FALSE,ABS(H{row})>ABS(G{row})))'
    lacking = f'OR(C{row}="",F{row}="",(G{row}="")<>(H{row}=""))'
    return (
        f'=IF(COUNTA(A{row}:H{row})=0,"",IF({failed},"FAIL",IF({lacking},"INCONCLUSIVE",'
        f'IF(E{row}+0<I{row},"INCONCLUSIVE","PASS"))))'
    )
