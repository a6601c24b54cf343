"""The inputs of self-heating, and the temperatures that follow."""

from xlrel_udfs._for_workbooks import SELF_HEATING, junctions
from xlrel_workbooks._toolkit.layout import Page
from xlrel_workbooks._toolkit.rules import SPREAD, between
from xlrel_workbooks._toolkit.template import Input, Result

_RTH = between(0, 1e5, "a thermal resistance in K/W")


def heating_line(page: Page) -> None:
    """Write the row of the stresses that heats the junction."""
    page.line(
        Input("heat", "heat", None, label="Heat on test"),
        SELF_HEATING,
        Input("use_heat", None, None, label="Heat in use"),
        Input("rth", None, _RTH, label="Thermal resistance"),
        Input("rth_sd", None, SPREAD, label="Its standard deviation"),
    )
    page.template.idle("heat use_heat rth_sd", 'rth=""', "since there is no rth")


HELP = (
    "Self-heating takes the heat on test (its column, or as in 70 C: 20 mW; 85 C: 25 mW), that in "
    "use (W, or 15 mW, or with sweeps 8 mA) and the thermal resistance in K/W. Temperatures are "
    "then ambient.  [heat, use_heat, rth, rth_sd]"
)


def temperature_lines(page: Page, found: str) -> None:
    """Quote the temperatures of a review. In `found`, {} is the label of a row of its figures."""
    test, mission = (found.format(f"temperatures: {own}") for own in ("test", "mission"))
    doubt = 'IF(rth_sd>0," \u00b1 "&rth_sd,"")'
    words = f'"Self-heating of "&rth&{doubt}&" K/W. On test: "&{test}&". In use: "&{mission}&"."'
    formula = f'=IF(rth="","",IFERROR({words},""))'
    page.paragraph(Result(formula, name="junction_temperatures"), lines=2)


def temperature_table(page: Page, call: str) -> None:
    """`call` gives the table of REVIEW."""
    formats = ["General", "0.0", "0.0", "0.0"]
    with page.only_if('rth<>""'):
        page.result_table(f'=IF(rth="","",{call})', "temperatures", junctions.MOST_PLACES, formats)
