"""What the top of a report says when it has no answer: why, and which input to change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from xlrel_udfs._for_workbooks import change_mark
from xlrel_workbooks._toolkit.rules import Rule, is_broken, message_of
from xlrel_workbooks._toolkit.words import literal, spoken

CAUSE = "no_answer_cause"
# The arguments that an error may name, and the inputs behind them. A template's first is named.
_INPUTS = {
    "shape": ("shape",),
    "distribution": ("distribution", "model"),
    "model": ("model",),
    "threshold": ("threshold",),
    "group": ("group",),
    "curve": ("curve",),
    "stresses": ("stress_1",),
    "life": ("own_life", "predicted_life"),
}
# A function checks these words itself, and knows more of them than a list offers.
_KNOWN_BETTER = ("distribution", "model", "curve", "relative", "defective")
# What a cause calls some tables.
_ARGUMENTS = {"profile_cells": "profile", "step_cells": "steps", "test_cells": "of cells"}


@dataclass(frozen=True)
class Setting:
    """A named input, as the reader of a page finds it."""

    name: str
    label: str
    place: str
    rule: Rule | None
    example: float | str | None
    may_be_blank: bool

    @property
    def is_needed(self) -> bool:
        return self.example is not None and not self.may_be_blank

    @property
    def typed_name(self) -> str:
        return self.name.removesuffix("_")

    @property
    def pointer(self) -> str:
        where = spoken(f' "{self.label}" [{self.typed_name}] in {self.place}.')
        return f'IF({self.name}="","Fill in","Change")&{where}'


def causes(sources: Sequence[str]) -> Iterator[str]:
    """Yield formulas, of which the first that is not empty is the cause.

    Excel knows the cause only in the cell where a function failed.
    """
    yield '=IF(blank_inputs="","","an input is blank")'
    for source in sources:
        if source == "answer":
            yield '=wrong_input&""'
        yield f'=IF(ISERROR(answer)*ISERROR({source}),XLREL_WHY({source}),"")'


def broken_rules(rules: Mapping[str, Rule]) -> Iterator[str]:
    """Yield formulas, of which the first that is not empty names an input out of its range."""
    for name, rule in rules.items():
        if name not in _KNOWN_BETTER:
            words = f"{name.removesuffix('_').replace('$', '')} is out of its range"
            words += f". {message_of(rule)}" * ("!" in name)
            yield f'=IFERROR(IF({is_broken(rule, name)},{literal(words)},""),"")'


def remedies(settings: Mapping[str, Setting], tables: Mapping[str, str]) -> Iterator[str]:
    """Yield formulas, of which the first that is not empty says what to change.

    `tables` are the sheets on which the named tables stand.
    """
    for test, words in _tests(settings, tables):
        yield f'=IFERROR(IF({test},{words},""),"")'


def _tests(settings: Mapping[str, Setting], tables: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    for own in settings.values():
        if own.is_needed:
            yield f'{own.name}=""', own.pointer
    for own in settings.values():
        if own.rule:
            rule = literal(f" {message_of(own.rule)}")
            demand = f'IF({_says(literal(" must "))},"",{rule})'
            yield is_broken(own.rule, own.name), f"{own.pointer}&{demand}"
    yield from _of_stresses(settings)
    for own in settings.values():
        is_no_word = "_" in own.typed_name
        yield _says(literal(own.name)) if is_no_word else _starts_with(own.typed_name), own.pointer
    if "limits" in tables:
        yield _says('"no readings"'), settings["threshold"].pointer
    if "data" in tables:
        remedy = "Correct the sheet Data, or say on the sheet Reading what its columns hold."
        yield "ISERROR(units_read)", literal(remedy)
    for name, sheet in tables.items():
        if name == "data":
            continue
        remedy = f"Change the table [{name}] on the sheet {sheet}."
        yield _says(literal(_ARGUMENTS.get(name, name))), literal(remedy)
    for own in settings.values():
        if own.example is not None and own.may_be_blank:
            yield f'{_says(literal("is blank"))}*({own.name}="")', own.pointer
    for argument, names in _INPUTS.items():
        if found := [settings[name] for name in names if name in settings]:
            yield _says(literal(change_mark(argument))), found[0].pointer
    where = "the sheet Data, and the tinted inputs" if "data" in tables else "the tinted inputs"
    yield "TRUE", literal(f"Check {where}.")


def _of_stresses(settings: Mapping[str, Setting]) -> Iterator[tuple[str, str]]:
    numbers = [number for number in "123" if f"stress_{number}" in settings]
    unsettled = _says(literal(change_mark("coefficient")))
    if "random_ea" in settings:
        yield f'{unsettled}*ISTEXT(Fit!$A$3)*(random_ea="")', settings["random_ea"].pointer
        yield _says('"row 1 of random_stresses"'), settings["random_ea"].pointer
        yield _says('"row 2 of random_stresses"'), settings["random_stress_2"].pointer
    for number in numbers:
        stress, use, fixed = f"stress_{number}", f"use_{number}", f"fixed_{number}"
        yield f'({stress}<>"")*({use}="")*(law_{number}<>"interaction")', settings[use].pointer
        yield f'({stress}<>"")*(law_{number}="")', settings[f"law_{number}"].pointer
        for subject, name in (("", stress), ("the level in ", use), ("the coefficient in ", fixed)):
            yield _starts_with(f"{subject}row {number} of stresses"), settings[name].pointer
    for is_named in (True, False):
        for number in numbers:
            stress, fixed = f"stress_{number}", f"fixed_{number}"
            test = f'{unsettled}*({stress}<>"")*({fixed}="")' + f"*{_says(stress)}" * is_named
            yield test, settings[fixed].pointer


def _starts_with(name: str) -> str:
    return f'LEFT({CAUSE},{len(name) + 1})="{name} "'


def _says(words: str) -> str:
    return f"ISNUMBER(SEARCH({words},{CAUSE}))"
