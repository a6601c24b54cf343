"""The user's own word on what a column of a table holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlrel_udfs._cells import Cell, Grid, as_text, texts_in, wrong_value

NOT_READ = "not read"
"""The role of a file or a sweep that an import had to leave out."""

_MARK = "xlrel column: "


@dataclass(frozen=True)
class Choice:
    """`value` is a header, or for some roles a code or a unit."""

    role: str
    value: str


def read_choices(name: str, grid: Grid) -> list[Choice]:
    """Read rows of a role and a header, or of one text `ROLE=HEADER`."""
    choices = []
    for number, row in enumerate(grid, 1):
        texts = [as_text(cell).strip() for cell in row if cell is not None]
        if len(texts) == 1 and "=" in texts[0]:
            texts = texts[0].split("=", 1)
        if texts and len(texts) != 2:
            raise wrong_value(
                f'row {number} of {name} needs a role and a header, like "time","Survival"'
            )
        if texts and texts[0].lower() != "role":
            choices.append(_choice(*texts))
    return choices


def with_choices(grid: Grid, settings: Sequence[str]) -> Grid:
    """Return a table that carries choices `ROLE=HEADER` in rows at its end."""
    blanks: list[Cell] = [None] * (len(grid[0]) - 1)
    return grid + [[_MARK + setting, *blanks] for setting in settings]


def split_off_choices(grid: Grid) -> tuple[Grid, list[Choice]]:
    if not any(text.startswith(_MARK) for text in texts_in(grid)):
        return grid, []
    texts = {
        index: row[0].removeprefix(_MARK)
        for index, row in enumerate(grid)
        if isinstance(row[0], str) and row[0].startswith(_MARK)
    }
    if not texts:
        return grid, []
    rest = [row for index, row in enumerate(grid) if index not in texts]
    return rest, [_choice(*text.partition("=")[::2]) for text in texts.values()]


def _choice(role: str, value: str) -> Choice:
    return Choice(" ".join(role.lower().replace("_", " ").replace("-", " ").split()), value.strip())
