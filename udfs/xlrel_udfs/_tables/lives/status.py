"""Which rows of a life table are failures."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from xlrel._for_cells import listed
from xlrel_udfs._cells import Cell, as_text, wrong_value
from xlrel_udfs._tables.account import Account
from xlrel_udfs._tables.headers import is_remark, is_time, word_set
from xlrel_udfs._tables.table import Column, is_missing

EXACT, SURVIVED, BEFORE, BETWEEN = "failed", "survived", "failed before", "failed between"
Outcomes = NDArray[np.str_]

STATUS = word_set(
    "status state failed fail failure failures fails rejects event result outcome 状态"
)
CENSORED = word_set("censored censor censoring cens suspended suspension survived")

_FAILED = word_set(
    "f fail failed failure failing dead died event exact complete uncensored ng 失效"
)
_SURVIVED = word_set(
    "s c censored suspended suspension survived survivor surviving running right alive pass passed "
    "ok good working operating functional survive suspend censor 截尾 r removed withdrawn "
    "unfailed p"
)
_NO_FAILURE = re.compile(
    r"(no|not|non|did ?n[o']t|has ?n[o']t|never|without)[- ]?(yet )?"
    r"(fail(ed|ure|ures)?|dead)( yet)?"
    r"|(still )?((on|in|under) test|running|working|alive|ok|good|operating)|ongoing|run[- ]?out"
    r"|end of test|test (end|ended|stopped|terminated)|eot|(removed|taken|pulled) (from|off|for) .*"
)
_YES, _NO = word_set("1 true yes y"), word_set("0 false no n")
_PHRASE = r"(?P<phrase>[^\W\d]+(?:[ -][^\W\d]+)*)"
_KEYS = [
    re.compile(rf"(?P<digit>\b[01])\s*[=:]\s*{_PHRASE}"),
    re.compile(rf"{_PHRASE}\s*[=:]\s*(?P<digit>[01]\b)"),
]
_NEGATIONS = word_set("not no non never")
_BEFORE = word_set("left l before")
_BETWEEN = word_set("interval i between")
_EITHER_WAY = word_set("censor censoring cens")
_OF_A_CODE = word_set("code column indicator flag status type")
_BLANK = "blank"
_CHOOSE = "in columns, choose the code that marks a survivor, as in survivor=0"
# The codes of a column `c` beside `x`, as SurPyval has them.
_SURPYVAL = {0.0: EXACT, 1.0: SURVIVED, -1.0: BEFORE, 2.0: BETWEEN}


def is_status(column: Column) -> bool:
    named = column.mentions(STATUS | CENSORED) or set(column.words) - {"or"} == {"f", "s"}
    return named and not (is_time(column) and not _has_only_codes(column))


def has_status_words(column: Column) -> bool:
    """Tell whether cells such as F and S make a column the status, whatever its header."""
    known = _FAILED | _SURVIVED | {"left", "interval"}
    if column.has_blanks or not all(_word(cell) in known for cell in column.values):
        return False
    return not _FAILED.isdisjoint(map(_word, column.values))


def is_outcome(cell: Cell) -> bool:
    return _word(cell) in _FAILED | _SURVIVED


def repeats(column: Column, status: Column) -> bool:
    """Tell whether a second status only spells the first in other codes."""
    if not column.mentions(STATUS | CENSORED) or is_time(column):
        return False
    pairs = set(zip(column.cells, status.cells, strict=True))
    return len(pairs) == len(set(column.cells)) == len(set(status.cells)) > 1


def outcomes(account: Account, status: Column, is_surpyval: bool = False) -> Outcomes:
    """Return what each row's status says, and put into the account how the codes were read."""
    survivors = set(map(str.casefold, account.settings("survivor")))
    codes = list(dict.fromkeys(status.cells))
    if survivors:
        meanings = _by_choice(status, codes, survivors)
    elif is_surpyval and status.values <= _SURPYVAL.keys() and None not in codes:
        meanings = {code: _SURPYVAL[status.number(status.cells.index(code))] for code in codes}
    else:
        meanings = {code: _meaning(status, code) for code in codes}
        bare = {word for word in status.words if word.isalpha()} - _OF_A_CODE
        has_key = any(key.search(status.header) for key in _KEYS)
        if bare and bare <= _EITHER_WAY and status.values & {0.0, 1.0} and not has_key:
            account.doubt(
                f'under "{status.header}" 1 is taken as a survivor, as in JMP; if 0 marks one, as '
                "in Minitab",
                "survivor=0",
            )
    said = (f"{as_text(code) or _BLANK} = {meanings[code]}" for code in codes)
    account.explain(listed(said))
    places = map(dict(zip(meanings, range(len(meanings)), strict=True)).get, status.cells)
    return np.array(list(meanings.values()))[np.fromiter(places, np.intp, len(status.cells))]


def outcomes_by_mode(account: Account, mode: Column) -> Outcomes | None:
    """Without a status, the column of modes may name the survivors."""
    survivors = set(map(str.casefold, account.settings("survivor")))
    codes = list(dict.fromkeys(mode.cells))
    if survivors:
        meanings = _by_choice(mode, codes, survivors)
    elif unclear := [code for code in codes if is_missing(code) or _word(code) in ("s", "0")]:
        code = _BLANK if any(map(is_missing, codes)) else as_text(unclear[0])
        raise wrong_value(
            f'{mode.table} needs a column "status": a row without a mode may be a survivor, or an '
            f"unknown cause. If it is a survivor, choose survivor={code} in columns"
        )
    else:
        words = _SURVIVED - {"c", "p", "r", "right"}
        meanings = {code: SURVIVED if _word(code) in words else EXACT for code in codes}
    if not (marks := [as_text(code) or _BLANK for code in codes if meanings[code] == SURVIVED]):
        return None
    account.say(f"status: {mode.header} ({listed(marks)} = survived)")
    return np.array([meanings[cell] for cell in mode.cells])


def check_no_hidden_status(columns: list[Column]) -> None:
    """Taking survivors for failures would be far wrong, so a likely status must be named."""
    for column in columns:
        words = _words_in(column)
        spelled = {word for text in words for word in text.split()} if is_remark(column) else words
        if (
            spelled & (_FAILED | _SURVIVED) - {"c", "f", "p", "r", "s"}
            or "s" in words
            or any(map(_NO_FAILURE.fullmatch, words))
            or (words - {""} and words <= _YES | _NO | _FAILED | _SURVIVED | {"", "x"})
        ):
            raise wrong_value(
                f'if column "{column.header}" of {column.table} says which units failed, choose '
                f"status={column.header} in columns; else choose ignore={column.header}"
            )


def _has_only_codes(column: Column) -> bool:
    return all(map(is_outcome, column.values))


def _word(cell: Cell) -> str:
    word = unicodedata.normalize("NFKC", as_text(cell)).strip().lower().rstrip(".")
    if _NO_FAILURE.fullmatch(word):
        return "survived"
    return re.sub("(?<=.)(?<!un)[- _]?censor(ed|ing)?$", "", word)


def _by_choice(column: Column, codes: list[Cell], survivors: set[str]) -> dict[Cell, str]:
    texts = {c: _BLANK if is_missing(c) else as_text(c).strip().casefold() for c in codes}
    named = {*texts.values(), *(as_text(code).casefold() for code in codes)}
    if len(codes) > 1 and not survivors & named:
        raise wrong_value(
            f'column "{column.header}" of {column.table} has no code {min(survivors)}, which is '
            f"chosen for a survivor; its codes are {listed(texts.values())}"
        )
    chosen = [code for code in codes if {texts[code], as_text(code).casefold()} & survivors]
    if None in codes and None not in chosen and not column.mentions({"mode", "cause"}):
        raise column.fault(column.cells.index(None), "every row needs its status")
    return {code: SURVIVED if code in chosen else _by_word(_word(code)) or EXACT for code in codes}


def _by_word(word: str) -> str | None:
    kinds = (_FAILED, EXACT), (_SURVIVED, SURVIVED), (_BEFORE, BEFORE), (_BETWEEN, BETWEEN)
    return next((meaning for words, meaning in kinds if word in words), None)


def _meaning(status: Column, code: Cell) -> str:
    if meaning := _by_word(word := _word(code)):
        return meaning
    if word not in _YES | _NO:
        raise status.fault(status.cells.index(code), f"it is no known status; {_CHOOSE}")
    return EXACT if (word in _YES) == _one_is_a_failure(status) else SURVIVED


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
            f"{status.table}; {_CHOOSE}"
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
