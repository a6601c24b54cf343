"""Sentences and labels that quote cells.

In a text, {name} is a figure, {name%} a share, {name$} a word and {name#} a whole number.
{name:h} is a time in hours and {name:time} one in the unit of the data; long ones add their years.
{name:FIT} is a failure rate, and {name#laser} a count of such things.
"""

import re

from xlrel_udfs._for_workbooks import HOURS, HOURS_PER_YEAR
from xlrel_workbooks._toolkit.styles import LARGEST_POWER, LEAST_RATE, SMALLEST_POWER

_FEWEST_YEARS = 2


def quotes_cells(text: str) -> bool:
    return "{" in text


def spoken(text: str) -> str:
    """Return the expression that gives the text."""
    pieces = (
        _quoted(piece) if index % 2 else literal(piece)
        for index, piece in enumerate(re.split(r"[{}]", text))
        if piece
    )
    return "&".join(pieces)


def literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _quoted(piece: str) -> str:
    if piece.endswith("%"):
        return f'100*{piece[:-1]}&"%"'
    if piece.endswith("$"):
        return piece[:-1]
    if "#" in piece:
        number, _, thing = piece.partition("#")
        return counted(number, thing) if thing else f"FIXED({number},0)"
    if piece.endswith(":FIT"):
        rate = piece.removesuffix(":FIT")
        return f'IF({rate}<{LEAST_RATE},"below "&FIXED({LEAST_RATE},3),{figure(rate)})&" FIT"'
    if piece.endswith(":h"):
        return _time(piece.removesuffix(":h"), '"h"', f"1/{HOURS_PER_YEAR}")
    if piece.endswith(":time"):
        return _time(piece.removesuffix(":time"), "time_unit", "years_in_unit")
    return figure(piece)


def _time(time: str, unit: str, years_in_unit: str) -> str:
    years = in_years(time, years_in_unit, " (", ")")
    return f'{figure(time)}&IF(ISTEXT({time}),""," "&{unit})&{years}'


def in_years(time: str, years_in_unit: str, before: str = "", after: str = "") -> str:
    """Return the expression for a long time in years, which is empty for a short one."""
    years = f"(N({time})*{years_in_unit})"
    return f'IF({years}<{_FEWEST_YEARS},"","{before}"&{figure(years)}&" years{after}")'


def years_in(unit: str) -> str:
    """Return the formula for the years in a unit, which is 0 unless that is a shorter time."""
    shorter = {word: hours for word, hours in HOURS.items() if hours < HOURS_PER_YEAR}
    pairs = ";".join(f'"{word}",{hours:.9f}' for word, hours in shorter.items() if word.isascii())
    return f"=IFERROR(VLOOKUP({unit},{{{pairs}}},2,FALSE)/{HOURS_PER_YEAR},0)"


def figure(number: str) -> str:
    """Three significant digits, or whole units below 100,000, thousands, and from 1e8 millions.

    A whole number keeps its digits. TEXT would read its format by the user's locale.
    """
    power = f"INT(LOG10(ABS({number})/0.9995))"
    scientific = f'FIXED({number}/10^{power},2)&"E"&{power}'
    places = f"IF({number}=INT({number}),0,MAX(2-{power},-3*(({number}>=1E5)+({number}>=1E8))))"
    is_extreme = f"OR({power}<{SMALLEST_POWER},{power}>{LARGEST_POWER})"
    sized = f"IF({is_extreme},{scientific},FIXED({number},{places}))"
    return f'IF(ISTEXT({number}),{number},IF({number}=0,"0",{sized}))'


def counted(number: str, thing: str) -> str:
    """Return the expression for "1 laser" or "12 lasers"."""
    return f'FIXED({number},0)&" {thing}"&IF({number}=1,"","s")'
