"""The colours, fonts and number formats that all templates share."""

from typing import Any

from xlrel_workbooks._exports.inputs import TINT

NAVY, GREY, PALE, RED = "#1F3864", "#595959", "#BFBFBF", "#9C0006"

FIGURE = "[>=100]#,##0;[>=10]0.0;0.00"
"""A figure as `words.figure` writes it, with the help of `BY_SIZE`."""
RATE = "[>=100]#,##0;[>=10]#,##0.0;0.00"
"""The same for a failure rate, whose last digits say nothing below `LEAST_RATE`."""
SHARE = "[>=0.001]0.00%;[>0]0.00#######%;0%"
P_VALUE = '[<0.001]"below 0.001";0.000'
SCIENTIFIC = "0.00E+00"
LEAST_RATE, SMALLEST_POWER, LARGEST_POWER = 0.001, -7, 14
# A format cannot round to thousands, but it can show them and add zeros where commas group digits.
_HAS_COMMAS = 'MID(FIXED(1000,0),2,1)=","'
_FIGURE_BY_SIZE = (
    (f"ABS({{0}})>=1E{LARGEST_POWER + 1}", SCIENTIFIC),
    ("{0}=INT({0})", "#,##0"),
    (f"AND({{0}}>=1E8,{_HAS_COMMAS})", '#,##0,,",000,000"'),
    (f"AND({{0}}>=1E5,{_HAS_COMMAS})", '#,##0,",000"'),
    (f"ABS({{0}})<1E{SMALLEST_POWER}", SCIENTIFIC),
    *(
        (f"ABS({{0}})<1E{power + 1}", "0." + "0" * (2 - power))
        for power in range(SMALLEST_POWER, 0)
    ),
    # LibreOffice would drop the sign under FIGURE.
    ("{0}<0", "#,##0.00"),
)
BY_SIZE = {
    FIGURE: _FIGURE_BY_SIZE,
    RATE: ((f"{{0}}<{LEAST_RATE}", f'"below {LEAST_RATE}"'), *_FIGURE_BY_SIZE),
}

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
    "listing": {**_RULE, "font_size": 8, "align": "right", "shrink": True},
    "footnote": {"text_wrap": True, "font_color": GREY},
    "caption": {"font_color": GREY},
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
