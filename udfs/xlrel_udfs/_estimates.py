"""The table that every estimate is shown as."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from xlrel import Estimate, Life, LifeFit, NoEstimateError, life_text
from xlrel._for_cells import Doubt, doubts, prepare_table
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Cell, CellError, Grid

HEADER = "quantity", "estimate", "lower", "upper"
_LONG_NUMBER = re.compile(r"\d+\.\d{6,}(?:e[+-]\d+)?")


def estimate_table(
    quantities: Mapping[str, Estimate | float],
    bounds: str,
    notes: Sequence[str],
    life: Life | None,
    roles: str,
) -> Grid:
    """Return the rows `quantity | estimate | lower | upper`."""
    table: Grid = [list(HEADER)]
    for label, quantity in quantities.items():
        cells = with_bounds(quantity) if isinstance(quantity, Estimate) else [quantity, "", ""]
        table.append([label, *cells])
    texts: Grid = [["bounds", bounds], *note_rows(notes)]
    if life is not None:
        texts.append(["life", life_in_array(life)])
    texts.append(["columns", textwrap.shorten(roles, LONGEST_ARRAY_TEXT, placeholder=" ...")])
    return table + [[*row, "", ""] for row in texts]


def lives_of(fit: LifeFit, confidence: float, x: float, t: float | None) -> dict[str, Estimate]:
    prepare_table(fit, x, confidence)
    lives = {"ttf_x": fit.ttf(x, confidence), "mttf": fit.mttf(confidence)}
    if t is not None:
        lives["reliability"] = fit.reliability(t, confidence)
    return {label: estimate for label, estimate in lives.items() if estimate}


def fit_table(
    fit: LifeFit,
    lives: Mapping[str, Estimate],
    confidence: float,
    notes: Sequence[str],
    roles: str,
    with_errors: bool = False,
) -> Grid:
    rows: dict[str, Estimate | float] = {**fit.parameters(confidence), **lives}
    if fit.failures and with_errors:
        rows |= {f"se({name})": error for name, error in fit.standard_errors().items()}
    if fit.failures:
        rows |= {"loglik": fit.loglik, "aic": fit.aic}
    rows |= {"units": fit.units, "failures": fit.failures}
    return estimate_table(rows, fit.method(confidence), [*notes, *fit.notes], fit.life, roles)


@contextmanager
def doubts_beside_a_refusal(notes: Sequence[str]) -> Iterator[None]:
    """A table that was misread often has no fit, and its warning is then the true cause."""
    try:
        yield
    except NoEstimateError as error:
        cause = " ".join([f"{error}.", *doubts(notes)]) if doubts(notes) else str(error)
        raise NoEstimateError(cause, error.argument) from None


def note_rows(notes: Sequence[str]) -> Grid:
    """Return the row `note`; warnings come first, and a long note goes on in further rows."""
    ordered = sorted(dict.fromkeys(notes), key=lambda note: not isinstance(note, Doubt))
    lines = textwrap.wrap(" ".join(ordered), LONGEST_ARRAY_TEXT)
    return [["note", line] for line in lines or [""]]


def with_bounds(estimate: Estimate) -> list[Cell]:
    missing = CellError("#N/A", "no unit failed, so there is a lower bound but no estimate")
    return [
        missing if math.isnan(number) else "unbounded" if math.isinf(number) else number
        for number in (estimate.value, estimate.lower, estimate.upper)
    ]


def life_in_array(life: Life) -> Cell:
    """Return a life's text, with fewer digits where Excel would refuse it inside an array."""
    full = life_text(life)
    for text in (
        full,
        *(_LONG_NUMBER.sub(partial(_rounded, digits), full) for digits in (12, 9, 7)),
    ):
        if len(text) <= LONGEST_ARRAY_TEXT:
            return text
    return CellError("#VALUE!", "this life is too long for an array: build it with LIFE_SERIES")


def _rounded(digits: int, number: re.Match[str]) -> str:
    return f"{float(number[0]):.{digits}g}"
