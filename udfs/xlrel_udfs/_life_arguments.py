"""Arguments that hold lives, as their texts."""

from xlrel import Life, XlrelError, parse_life
from xlrel_udfs._arguments import Single, Whole
from xlrel_udfs._cells import Cell, Grid, shown, wrong_value


def read_life(name: str, cell: Cell) -> Life:
    if not isinstance(cell, str):
        raise wrong_value(
            f'{name} must be a life, such as "weibull(eta=1000, beta=2)", not {shown(cell)}'
        )
    try:
        return parse_life(cell)
    except XlrelError as error:
        raise wrong_value(f"in {name}, {error}") from None


def numbered(name: str, grid: Grid) -> list[tuple[str, Cell]]:
    """Return the cells of a range in reading order, each with its place."""
    cells = (cell for row in grid for cell in row)
    return [(f"item {number} of {name}", cell) for number, cell in enumerate(cells, 1)]


def paired(
    first_name: str, first: Grid, second_name: str, second: Grid
) -> list[tuple[tuple[str, Cell], tuple[str, Cell]]]:
    """Return the cells of two ranges side by side, without the pairs that are blank in both."""
    left, right = numbered(first_name, first), numbered(second_name, second)
    if len(left) != len(right):
        raise wrong_value(f"{first_name} has {len(left)} cells, but {second_name} has {len(right)}")
    return [(a, b) for a, b in zip(left, right, strict=True) if (a[1], b[1]) != (None, None)]


LIFE = Single(read_life)
LIVES = Whole(
    lambda name, grid: [
        read_life(place, cell) for place, cell in numbered(name, grid) if cell is not None
    ]
)
