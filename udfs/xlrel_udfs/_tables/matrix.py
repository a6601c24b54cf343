"""A row of a qualification matrix, as people write it."""

import re

import xlrel
from xlrel_udfs._cells import Cell, as_text, shown, wrong_value
from xlrel_udfs._numerals import number_in

_NOUN = r"(?: ?(?:units?|pcs|pieces|devices|parts|lasers|samples))?"
_BY_LOTS = re.compile(
    rf"(\d+) ?(?:lots? ?)?(?:[x\u00d7*]|of) ?(\d+)(?: ?(lots?))?{_NOUN}(?: each)?"
)
_LISTED = re.compile(rf"(\d+(?: ?(?:[+;]|, ) ?\d+)*){_NOUN}")
_OUT_OF = re.compile(r"(\d+) ?/ ?(\d+)")
_DRIFT = re.compile(r"(?:[<\u2264]=?|max|\u00b1|\+/-)? ?([-+\u2212]?[\d.,]+(?:e[-+]?\d+)?) ?(\D*)")
# It could be 1.25 or 1250.
_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")
_UNITS = ("", "%", "db", "ma", "mw", "v", "mv", "nm", "pm", "ghz", "ohm", "na", "ua", "k", "c")
_NONE = ("", "-", "n/a", "na", "none", "fixed")


def judged_test(number: int, row: list[Cell], confidence: float, rule: str) -> list[Cell]:
    """Return the units needed and the result. A cell that cannot be read spoils only its row."""
    if len(row) != 6:
        raise wrong_value("tests needs six columns, from the LTPD to the worst drift")
    texts = [re.sub("[\u00b5\u03bc]", "u", as_text(cell).strip().lower()) for cell in row]
    if not any(texts):
        return ["", ""]
    try:
        return _judged(["" if text in _NONE else text for text in texts], confidence, rule)
    except xlrel.XlrelError as error:
        return [wrong_value(f"in row {number} of tests, {getattr(error, 'cause', error)}")] * 2


def _judged(texts: list[str], confidence: float, rule: str) -> list[Cell]:
    sample, allowed_text, tested_text, failed_text, limit, worst = texts
    if len(pairs := _OUT_OF.findall(failed_text)) > 1 and not _OUT_OF.sub("", failed_text).strip(
        "+;, "
    ):
        failed_text = "/".join(map("+".join, zip(*pairs, strict=True)))
    failed_text, _, out_of = failed_text.partition("/")
    if len(_lots(allowed_text)) > 1:
        raise wrong_value(
            "the failures allowed are one number: give each lot a row to judge it alone"
        )
    allowed, failed = (sum(_lots(own.strip())) for own in (allowed_text, failed_text))
    tested = _lots(tested_text or out_of.strip())
    if failed > sum(tested) > 0 or (out_of and sum(_lots(out_of.strip())) != sum(tested)):
        raise wrong_value("the units failed do not go with the units tested")
    sample = sample.replace("ltpd", "").strip(" =:")
    ltpd = number_in(sample)
    if ltpd is not None and (ltpd < 1 or "%" in sample):
        needed = [xlrel.ltpd_units(ltpd, allowed, confidence, rule)]
    elif ltpd is not None:
        raise wrong_value(
            f'write {sample} as an LTPD, "{sample}%", or as a sample, "{sample} units"'
        )
    else:
        needed = _lots(sample)
    is_enough = sum(tested) >= max(sum(needed), 1)
    if len(needed) > 1:
        is_enough &= sum(own >= min(needed) for own in tested) >= len(needed)
    if failed > allowed or (limit and worst and _exceeds(worst, limit)):
        result = "FAIL"
    else:
        result = (
            "PASS" if is_enough and failed_text and bool(limit) == bool(worst) else "INCONCLUSIVE"
        )
    return [sum(needed) or "as tested", result]


def _lots(text: str) -> list[int]:
    """Return the units of each lot."""
    if (number := number_in(text)) is not None and number >= 0 and number.is_integer():
        return [int(number)]
    if found := _BY_LOTS.fullmatch(text):
        lots, each = (int(found[2]), int(found[1])) if found[3] else (int(found[1]), int(found[2]))
        return [each] * min(lots, 10_000)
    if found := _LISTED.fullmatch(text):
        return list(map(int, re.findall(r"\d+", found[1])))
    if text:
        raise wrong_value(f'{shown(text)} is no number of units, like 11, "3 x 26" or "26+26+25"')
    return []


def _exceeds(worst: str, limit: str) -> bool:
    """A bare number is in the other's unit, or beside a percentage a share."""
    (change, own), (most, unit) = _drift(worst), _drift(limit)
    if own and unit and own != unit:
        raise wrong_value(f"the limit is in {unit}, and the worst drift in {own}")
    if {own, unit} == {"", "%"} and (most if own else change) >= 1:
        raise wrong_value("only one of the limit and the worst drift has its %: give it to both")
    return change > most


def _drift(text: str) -> tuple[float, str]:
    found = _DRIFT.fullmatch(text)
    if (
        not found
        or _THOUSANDS.fullmatch(found[1])
        or (number := number_in(found[1].replace(",", "."))) is None
        or found[2] not in _UNITS
    ):
        raise wrong_value(f'{shown(text)} is no drift, like "10%" or "0.5 dB"')
    return abs(number) / (100 if found[2] == "%" else 1), found[2]
