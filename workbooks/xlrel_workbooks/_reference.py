"""The function list and the function reference, both from the registry."""

from collections.abc import Iterator
from itertools import groupby

from xlrel_udfs._cells import Cell, as_text
from xlrel_udfs._registry import FUNCTIONS, SheetFunction
from xlrel_workbooks._eval import evaluate

_INTRODUCTION = """# Function reference

Written by `xlrel functions --markdown`. [Rules](rules.md) says what holds for every function, and
[Methods](methods.md) how the numbers are computed. Arguments in brackets are optional.
"""


def function_list() -> str:
    return "\n\n".join(
        "\n".join([family, *(f"  {f.usage}\n      {f.summary}" for f in members)])
        for family, members in _families()
    )


def function_reference() -> str:
    families = _families()
    contents = [
        f"- **{family}:** " + ", ".join(f"[{f.name}](#{f.name.lower()})" for f in members)
        for family, members in families
    ]
    blocks = [_INTRODUCTION + "\n" + "\n".join(contents)]
    for family, members in families:
        blocks += [f"## {family}", *(block for function in members for block in _entry(function))]
    return "\n\n".join(blocks)


def _families() -> list[tuple[str, list[SheetFunction]]]:
    ordered = sorted(FUNCTIONS.values(), key=lambda function: function.family)
    return [(family, list(members)) for family, members in groupby(ordered, lambda f: f.family)]


def _entry(function: SheetFunction) -> Iterator[str]:
    yield from (f"### {function.name}", f"`{function.usage}`", function.summary)
    if function.details:
        yield function.details
    yield _table([["Argument", "Meaning"], *([f"`{a.name}`", a.help] for a in function.arguments)])
    rows = [list(map(_rounded, row)) for row in evaluate(function.example, None)]
    if len(rows) == len(rows[0]) == 1:
        yield f"`{function.example}` gives `{rows[0][0]}`."
    else:
        yield f"`{function.example}` gives:"
        yield "```text\n" + "\n".join(" | ".join(row).rstrip(" |") for row in rows) + "\n```"


def _table(rows: list[list[str]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _rounded(cell: Cell) -> str:
    return f"{cell:.5g}" if isinstance(cell, float) else as_text(cell)
