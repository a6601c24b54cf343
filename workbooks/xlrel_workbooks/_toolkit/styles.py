"""The colours, fonts and number formats that all templates share."""

from typing import Any

from xlrel_workbooks._exports.inputs import TINT

NAVY, GREY, PALE, RED = "#1F3864", "#595959", "#BFBFBF", "#9C0006"

FIGURE = "[>=100]#,##0;[>=10]0.0;0.00"
"""About three significant digits, with the help of `FIGURE_BY_SIZE`."""
SHARE = "[<0.001]0.00E+00;0.00%"
SCIENTIFIC = "0.00E+00"
# No format can round to zeros before the point, so large figures are in thousands and millions.
FIGURE_BY_SIZE = (
    ("ABS({0})>=999500000", SCIENTIFIC),
    ("{0}=INT({0})", "#,##0"),
    ("{0}>=99950000", '0,,"M"'),
    ("{0}>=9995000", '0.0,,"M"'),
    ("{0}>=999500", '0.00,,"M"'),
    ("{0}>=99950", '0,"k"'),
    ("{0}>=10000", '0.0,"k"'),
    ("ABS({0})<0.01", SCIENTIFIC),
    ("ABS({0})<0.1", "0.0000"),
    ("ABS({0})<1", "0.000"),
    # LibreOffice would drop the sign under FIGURE.
    ("{0}<0", "#,##0.00"),
)

BASE = {"font_name": "Calibri", "font_size": 10, "valign": "vcenter"}
_RULE = {"bottom": 1, "bottom_color": "#D9D9D9"}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 16, "bold": True, "font_color": NAVY},
    "section": {
        "font_size": 12,
        "bold": True,
        "font_color": NAVY,
        "bottom": 2,
        "bottom_color": NAVY,
    },
    "header": {"bold": True, "bg_color": NAVY, "font_color": "white", "text_wrap": True},
    "answer": {"font_size": 11, "bold": True, "bg_color": "#DEEAF6", "text_wrap": True},
    "text": {"text_wrap": True},
    "listing": {"font_name": "Courier New", "font_size": 7},
    "footnote": {"text_wrap": True, "font_color": GREY},
    "remark": {"font_color": GREY, "indent": 1},
    "value": {**_RULE, "align": "right", "shrink": True},
    "input": {
        "bg_color": f"#{TINT}",
        "font_color": "#0000FF",
        "align": "right",
        "border": 1,
        "border_color": "#D9D9D9",
    },
}
VERDICT_COLOURS = {
    **dict.fromkeys(["PASS", "EQUIVALENT", "NOT WORSE"], ("#006100", "#C6EFCE")),
    **dict.fromkeys(["FAIL", "WORSE", "SIGNAL"], (RED, "#FFC7CE")),
    **dict.fromkeys(["INCONCLUSIVE", "failed"], ("#7F6000", "#FFEB9C")),
}
AS_TEXT = "@"
