"""Errors."""

from typing import Annotated

from xlrel_udfs._arguments import ANYTHING
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Cell, CellError
from xlrel_udfs._registry import sheet_function


@sheet_function
def XLREL_WHY(cell: Annotated[Cell, ANYTHING, "The cell that shows an error."]) -> str:
    """The cause of the error in a cell, in words; empty if the cell shows none.

    Example: =XLREL_WHY(MTTF(0,100,"A"))
    """
    if not isinstance(cell, CellError):
        return ""
    cause = cell.cause or (
        f"{cell.code} comes from one of Excel's own formulas, from a cell that this one uses, "
        "or from before the workbook was opened (Ctrl+Alt+F9 recalculates)"
    )
    # The end of a cause says what to do.
    start, end = cause[: LONGEST_ARRAY_TEXT - 65], cause[-60:]
    return cause if len(cause) <= LONGEST_ARRAY_TEXT else f"{start} ... {end}"
