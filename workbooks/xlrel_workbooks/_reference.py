"""The function list and the function reference, both from the registry."""

import re
from collections.abc import Iterator
from itertools import groupby

from xlrel_udfs._cells import Cell, Grid, as_text
from xlrel_udfs._examples import EXAMPLE_TABLES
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
    blocks.append("## Tables in the examples\n\nThey are made up. Each stands for a range.")
    for name, table in EXAMPLE_TABLES.items():
        blocks += [f"`{name}`:", _as_block(evaluate(table, None))]
    return "\n\n".join(blocks)


def _families() -> list[tuple[str, list[SheetFunction]]]:
    ordered = sorted(FUNCTIONS.values(), key=lambda function: function.family)
    return [(family, list(members)) for family, members in groupby(ordered, lambda f: f.family)]


def _entry(function: SheetFunction) -> Iterator[str]:
    yield from (f"### {function.name}", f"`{function.usage}`", function.summary)
    if function.details:
        yield function.details
    yield _table([["Argument", "Meaning"], *([f"`{a.name}`", a.help] for a in function.arguments)])
    rows = evaluate(function.full_example, None)
    if len(rows) == len(rows[0]) == 1:
        yield f"`{function.example}` gives `{_rounded(rows[0][0])}`."
    else:
        yield from (f"`{function.example}` gives:", _as_block(rows))


def _as_block(rows: Grid) -> str:
    lines = (" | ".join(map(_rounded, row)).rstrip(" |") for row in rows)
    return "\n".join(["```text", *lines, "```"])


def _table(rows: list[list[str]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _rounded(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{float(f'{cell:.4g}'):.10g}"
    return re.sub(r"\d+\.\d{6,}", lambda number: f"{float(number[0]):.4g}...", as_text(cell))
