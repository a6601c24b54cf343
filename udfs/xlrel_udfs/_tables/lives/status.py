"""Which rows of a life table are failures."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from xlrel_udfs._cells import as_text, wrong_value
from xlrel_udfs._tables.headers import word_set
from xlrel_udfs._tables.table import Column

STATUS = word_set(
    "status state failed fail failure failures fails rejects event result outcome 状态"
)
CENSORED = word_set("censored censor censoring cens suspended suspension survived")

_FAILED = word_set("f fail failed failure failing dead died event exact 失效")
_SURVIVED = word_set(
    "s c censored suspended suspension survived survivor surviving running right alive pass passed "
    "ok good working operating functional survive suspend censor 截尾"
)
_YES, _NO = word_set("1 true yes y"), word_set("0 false no n")
_PHRASE = r"(?P<phrase>[^\W\d]+(?:[ -][^\W\d]+)*)"
_KEYS = [
    re.compile(rf"(?P<digit>\b[01])\s*[=:]\s*{_PHRASE}"),
    re.compile(rf"{_PHRASE}\s*[=:]\s*(?P<digit>[01]\b)"),
]
_NEGATIONS = word_set("not no non never")
_READ_POINTS = (
    "give a row for each group of units that failed or survived, with the columns lower, upper "
    "(blank for survivors) and count"
)


def failures(status: Column, has_intervals: bool) -> NDArray[np.bool_]:
    failing = _FAILED | {"left", "interval"} if has_intervals else _FAILED
    meanings = {}
    for cell in dict.fromkeys(status.cells):
        word = unicodedata.normalize("NFKC", as_text(cell)).strip().lower().rstrip(".")
        word = word.removesuffix("-censored").removesuffix(" censored")
        if word in failing | _SURVIVED:
            meanings[cell] = word in failing
        elif word in _YES | _NO:
            meanings[cell] = (word in _YES) == _one_is_a_failure(status)
        else:
            rule = "write failed or censored, F or S, or 1 or 0; an interval needs lower and upper"
            counts = isinstance(cell, float) and status.mentions({"failed", "failures", "fails"})
            raise status.fault(status.cells.index(cell), _READ_POINTS if counts else rule)
    return np.fromiter(map(meanings.get, status.cells), bool, len(status.cells))


def check_not_read_points(status: Column, count: Column) -> None:
    """Refuse a row for each inspection, with the units still on test and how many failed."""
    if status.has_numbers() and status.mentions({"failed", "failures", "fails", "rejects"}):
        units, failed = count.numbers(), status.numbers()
        if len(units) > 1 and units.min() > 1 and np.ptp(units) <= failed.sum():
            raise wrong_value(
                f'column "{status.header}" of {status.table} seems to count the failures among '
                f'"{count.header}": {_READ_POINTS}; or, if 1 marks a failed row, call it "status"'
            )


def check_no_hidden_status(columns: list[Column], mode: Column | None) -> None:
    """Taking survivors for failures would be far wrong, so a likely status must be named."""
    for column in columns:
        words = _words_in(column)
        if words & (_FAILED | _SURVIVED) - {"c", "f"} or (
            words <= _YES | _NO | _FAILED | _SURVIVED | {"", "x"}
        ):
            raise wrong_value(
                f'if column "{column.header}" of {column.table} says which units failed, call it '
                '"status"; else leave it out'
            )
    if mode and (
        any(map(mode.is_missing, range(len(mode.cells)))) or _words_in(mode) & _SURVIVED - {"c"}
    ):
        raise wrong_value(
            f'{mode.table} needs a column "status": a row without a mode may be a survivor, or an '
            "unknown cause"
        )


def _words_in(column: Column) -> set[str]:
    return {as_text(cell).strip().lower() for cell in set(column.cells)}


def _one_is_a_failure(status: Column) -> bool:
    """A key in the header, such as `(0=failed)`, overrules its other words."""
    usual = not status.mentions(CENSORED)
    for pattern in _KEYS:
        keys = list(pattern.finditer(status.header.lower()))
        said = {_says_one_fails(key["digit"], key["phrase"], usual) for key in keys} - {None}
        if len(said) == 1:
            return bool(said.pop())
    names_failure = status.mentions(_FAILED - {"event", "exact"} | {"failures", "fails"})
    names_survival = status.mentions(_SURVIVED | CENSORED)
    if status.mentions(_NEGATIONS | {"0", "1"}) or (names_survival and (names_failure or usual)):
        raise wrong_value(
            f'it is not clear whether 1 is a failure in column "{status.header}" of '
            f'{status.table}: call it "failed" if so, and else "censored"'
        )
    return usual


def _says_one_fails(digit: str, phrase: str, yes_fails: bool) -> bool | None:
    """Return what one key says, or None if it is not understood."""
    words = set(re.split("[ -]", phrase))
    if phrase in _YES | _NO:
        fails = (phrase in _YES) == yes_fails
    elif bool(words & _FAILED) != bool(words & _SURVIVED):
        fails = bool(words & _FAILED) != bool(words & _NEGATIONS)
    else:
        return None
    return fails == (digit == "1")
