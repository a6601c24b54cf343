"""The table of qualification tests: sample sizes by LTPD, drift limits and results."""

from xlrel_udfs._for_workbooks import LTPD_RULES
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import FRACTION, choice
from xlrel_workbooks._toolkit.styles import AS_TEXT
from xlrel_workbooks._toolkit.template import Input, Result

# Name, condition, LTPD or sample, failures allowed, units tested and failed, limit, worst drift.
_EXAMPLES: tuple[tuple[str | float | None, ...], ...] = (
    ("High-temperature operation", "85 C, 2000 h", "10%", 0, 25, 0, "20%", "4.3%"),
    ("Damp heat", "85 C, 85% RH, 1000 h", "20%", 0, 11, 0, "10%", "3.1%"),
    (
        "Temperature cycling",
        "-40 to 85 C, 500 cycles",
        "3 x 26",
        0,
        "3 x 26",
        0,
        "0.5 dB",
        "0.1 dB",
    ),
    ("Mechanical shock", "500 g, 5 each way", "20%", 0, 11, 0, "10%", "0.9%"),
    ("Wire bond strength", "pull", "20%", 1, 18, 1, None, None),
)
_SPARE_ROWS = 9
# As text, a typed 20% stays apart from 0.2 dB, and 1/11 is no date.
_FORMATS = ("General", "General", AS_TEXT, "0", AS_TEXT, AS_TEXT, AS_TEXT, AS_TEXT)


def table(page: Page, workings: Page) -> dict[str, str]:
    """Name the result of all tests `verdict_tests`. Return the test of their being examples."""
    page.section("Qualification tests")
    page.paragraph(
        "A test passes if its sample is as large as needed, no more failed than allowed, and the "
        'worst drift among the other units is within its limit. Write an LTPD, a fixed sample ("6 '
        'units", or by lots "3 x 26"), or neither.'
    )
    page.header(
        *(
            "Test",
            "Condition",
            "LTPD or sample",
            "Failures allowed",
            "Units tested",
            "Units failed",
        ),
        *("Drift limit", "Worst drift", "Units needed", "Result"),
        lines=2,
    )
    first, rows = page.row, [*_EXAMPLES, *[[None] * len(_FORMATS)] * _SPARE_ROWS]
    judged = (
        f"=CHECK_TESTS({page.cells(first, 3, first + len(rows) - 1, 8)},ltpd_confidence,ltpd_rule)"
    )
    is_blank = f"COUNTA({page.cells(first, 3, first + len(rows) - 1, 8)})=0"
    workings.section("Qualification tests")
    top = workings.row
    workings.spill_at(top, 1, len(rows), 2, f'=IF({is_blank},"",{judged[1:]})', "General")
    workings.row += len(rows)
    for number, example in enumerate(rows):
        row, (needed, result) = (
            page.row,
            (workings.cells(top + number, at, top + number) for at in (1, 2)),
        )
        given = (
            Input(None, cell, None, shown) for cell, shown in zip(example, _FORMATS, strict=True)
        )
        named = f'=IF({result}="",IF(COUNTA(A{row}:B{row}),"INCONCLUSIVE",""),{result})'
        page.line(*given, Result(f'=IF({needed}="","",{needed})', "0"), Result(named))
        page.colour_verdicts(row, 10, 10)
    page.template.sources.append(workings.cells(top, 1, top))
    page.template.define("qualification_tests", page.cells(first, 1, page.row - 1, 10))
    results = page.cells(first, 10, page.row - 1)
    verdict = (
        f'=IF(inputs_given*SUMPRODUCT(--({results}="FAIL")),"FAIL",IF(COUNTIF({results},"INCONCLUSIVE"),'
        f'"INCONCLUSIVE",IF(COUNTIF({results},"PASS"),"PASS","none listed")))'
    )
    page.colour_verdicts(
        page.line("All tests", *[""] * 8, Result(verdict, name="verdict_tests")), 10, 10
    )
    page.setting("Confidence of the LTPD", Input("ltpd_confidence", 0.9, FRACTION, "0%"), "")
    page.setting("Rule", Input("ltpd_rule", "binomial", choice(*LTPD_RULES)), "")
    drifts = (
        f'{page.cells(first + at, 8, first + at)}="{own[-1]}"'
        for at, own in enumerate(_EXAMPLES[:4])
    )
    return {"qualification tests": f"AND({','.join(drifts)})"}
