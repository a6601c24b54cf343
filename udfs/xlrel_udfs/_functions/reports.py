"""Reports."""

from typing import Annotated

from xlrel._for_cells import checks
from xlrel_udfs._appendix.labels import in_words
from xlrel_udfs._appendix.listing import in_cells, listing
from xlrel_udfs._arguments import NUMBER, RANGE, TEXT
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Grid, as_text, wrong_value
from xlrel_udfs._estimates import HEADER
from xlrel_udfs._functions._shared import Fraction
from xlrel_udfs._registry import sheet_function

_MOST_ROWS = 10_000


@sheet_function
def REPORT_ESTIMATE(
    estimate: Annotated[Grid, RANGE, "The table that an ESTIMATE_ function gave."],
    x: Fraction = 0.01,
    time_unit: Annotated[str, TEXT, 'The unit of its times, such as "h".'] = "",
    rows: Annotated[int, NUMBER, "The most rows to give, with the header."] = 100,
) -> Grid:
    """The figures of an estimate, labelled in words for the reader of a report.

    Give the `x` that the estimate had. Texts, checks and effects are left out. The wording may
    change between versions, so look figures up in the estimate itself.

    Example: =REPORT_ESTIMATE(ESTIMATE_LIFE(lives,,{"temp_C","arrhenius",55}),1%,"h")
    """
    checks.fraction("x", x)
    room = checks.whole("rows", rows, 3, _MOST_ROWS) - 1
    if tuple(estimate[0]) != HEADER:
        raise wrong_value("estimate must be a whole table quantity | estimate | lower | upper")
    labels = [row[0] for row in estimate]
    # A review's page 1 has the spares and the hours, and ageing units are not counted as failed.
    left_out = (
        {"min_m", "cells", "device_hours", "longest_hours"} if "evidence" in labels else set()
    )
    left_out |= {"criterion", "failures"} if "criterion" in labels else set()
    found: Grid = [
        [
            in_words(as_text(label), x, time_unit)[:LONGEST_ARRAY_TEXT],
            *("" if cell is None else cell for cell in cells),
        ]
        for label, *cells in estimate[1:]
        if any(isinstance(cell, float | int) for cell in cells)
        and not as_text(label).startswith(("check: ", "effect: "))
        and label not in left_out
    ]
    if len(found) > room:
        found[room - 1 :] = [[f"and {len(found) - room + 1} more rows", "", "", ""]]
    return [["Quantity", "Estimate", "Lower bound", "Upper bound"], *found]


@sheet_function
def REPORT_DATA(
    data: Annotated[Grid, RANGE, "A table with a header, as from READ_LIVES or READ_AGEING."],
    width: Annotated[int, NUMBER, "The most characters in a line, up to 255."] = 120,
    lines: Annotated[int, NUMBER, "The most lines to give."] = 50,
    columns: Annotated[int | None, NUMBER, "Gives cells in so many columns, not text."] = None,
) -> Grid:
    """A table as a few lines of text for a fixed-width font, to print in a report's appendix.

    Its rows stand in blocks side by side, and ageing readings in a line for each unit if they share
    their times. The last line says so if anything is left out; with `columns`, the first does.

    Example: =REPORT_DATA(READ_LIVES(lives),80)
    """
    room = checks.whole("width", width, 60, LONGEST_ARRAY_TEXT)
    lines = checks.whole("lines", lines, 3, _MOST_ROWS)
    if columns is not None:
        return in_cells(data, checks.whole("columns", columns, 4, 256), lines)
    return [[line] for line in listing(data, room, lines)]
