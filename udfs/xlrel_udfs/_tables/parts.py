"""The table of a system's parts and blocks."""

from collections import defaultdict
from dataclasses import dataclass, replace

from xlrel import Life, Weibull, XlrelError
from xlrel._for_cells import FIT_HOURS, budget, checks, listed
from xlrel_udfs._arguments import one_of, read_number
from xlrel_udfs._cells import Cell, Grid, as_text, wrong_value
from xlrel_udfs._life_arguments import read_life
from xlrel_udfs._tables import headers
from xlrel_udfs._tables.summaries import is_summary_label
from xlrel_udfs._tables.table import read_columns

COLUMNS = "name", "parent", "kind", "count", "needed", "fit", "life", "switching", "idle", "mttr_h"

_OTHER_TITLES = {"mttr": "mttr_h", "part": "name", "qty": "count", "quantity": "count"}
_KIND = one_of(*budget.KINDS)
_DEEPEST = 8


@dataclass(frozen=True)
class Parts:
    """`count` is the number of rows that have a life of their own."""

    system: budget.Block
    count: int
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Row:
    place: str
    cells: dict[str, Cell]

    def text(self, column: str) -> str:
        return as_text(self.cells.get(column)).strip()

    def number(self, column: str) -> float | None:
        cell = self.cells.get(column)
        return None if cell is None else checks.non_negative(column, read_number(column, cell))


def read_parts(name: str, grid: Grid) -> Parts:
    columns = {}
    for column in (own for own in read_columns(name, grid) if not headers.is_remark(own)):
        title = "_".join(column.words)
        if (title := _OTHER_TITLES.get(title, title)) not in COLUMNS or title in columns:
            raise wrong_value(
                f'{name} has a column "{column.header}", and takes one each of: '
                f"{', '.join(COLUMNS)}"
            )
        columns[title] = column
    if "name" not in columns:
        raise wrong_value(f'{name} needs a column "name"')
    rows: dict[str, _Row] = {}
    children = defaultdict(list)
    for index, number in enumerate(columns["name"].rows):
        row = _Row(
            f"row {number} of {name}", {title: own.cells[index] for title, own in columns.items()}
        )
        if not (key := row.text("name").casefold()) or key in rows:
            raise wrong_value(f"{row.place} needs a name of its own")
        rows[key] = row
        children[row.text("parent").casefold()].append(row)
    for parent in children.keys() - rows.keys() - {""}:
        first = children[parent][0]
        raise wrong_value(f'{first.place} has the parent "{first.text("parent")}", which is no row')
    reached, notes = set[str](), list[str]()

    def block(row: _Row, depth: int) -> budget.Block:
        reached.add(key := row.text("name").casefold())
        if depth > _DEEPEST:
            raise wrong_value(f"{row.place} lies within more than {_DEEPEST} blocks")
        members = tuple(block(own, depth + 1) for own in children[key])
        try:
            found = _block(row, members, notes)
            _ = found.life
        except XlrelError as error:
            raise wrong_value(f"in {row.place}, {getattr(error, 'cause', error)}") from None
        return found

    system = budget.Block("", budget.SERIES, members=tuple(block(own, 1) for own in children[""]))
    if circle := listed(row.text("name") for key, row in rows.items() if key not in reached):
        raise wrong_value(f"in {name}, {circle} lie within each other")
    return Parts(system, sum(not children[key] for key in rows), tuple(notes))


def _block(row: _Row, members: tuple[budget.Block, ...], notes: list[str]) -> budget.Block:
    name, life, needed = row.text("name"), _life(row), row.number("needed")
    kind = str(
        _KIND.read("kind", row.text("kind").replace(" ", "-").replace("_", "-") or budget.PART)
    )
    given, switching, idle = row.number("count"), row.number("switching"), row.number("idle")
    count = 1 if given is None else checks.whole("count", given, 1, 10**7)
    if bool(life) == bool(members):
        raise wrong_value("give either a fit or a life, or other rows that have it as their parent")
    if life and is_summary_label(name):
        raise wrong_value(f'"{name}" would count as one more part: leave it out, or rename it')
    if members and kind == budget.PART:
        raise wrong_value(
            'other rows lie within it, so its kind must be "series", "k-of-n" or "standby"'
        )
    if kind != budget.STANDBY and (switching is not None or idle is not None):
        raise wrong_value('switching and idle are those of the kind "standby"')
    if kind == budget.K_OF_N and needed is None:
        raise wrong_value("needed must say how many have to work")
    mttr = row.number("mttr_h")
    one = budget.Block(
        name, budget.PART if life else budget.SERIES, count, life, members, mttr=mttr
    )
    if kind in (budget.PART, budget.SERIES) and needed in (None, count):
        return one
    total = sum(member.count for member in members)
    if life or kind == budget.SERIES:
        members, count, mttr = (replace(one, name=""),), 1, None
    elif total == 1:
        members, count = (replace(members[0], count=count),), 1
    elif count == total:
        raise wrong_value(
            f"count could mean its {total} parts or {count} such blocks: leave it blank, and give "
            'a count of blocks to a parent of the kind "series"'
        )
    elif count > 1:
        notes.append(f"{name} is {count} blocks, each with {total} parts of its own.")
    return budget.Block(
        name,
        budget.STANDBY if kind == budget.STANDBY else budget.K_OF_N,
        count,
        members=members,
        needed=checks.whole(
            "needed", 1 if needed is None else needed, 1, sum(m.count for m in members)
        ),
        switching=1.0 if switching is None else switching,
        idle=idle or 0.0,
        mttr=mttr,
    )


def _life(row: _Row) -> Life | None:
    fit = row.number("fit")
    lives: list[Life] = [Weibull(FIT_HOURS / fit, 1.0)] if fit else []
    lives += [read_life("life", row.cells["life"])] if row.text("life") else []
    if fit == 0 and not lives:
        raise wrong_value("a fit of 0 adds nothing: leave the part out")
    return budget.in_series(lives) if lives else None
