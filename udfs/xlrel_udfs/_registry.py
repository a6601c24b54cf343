"""One declaration per sheet function, and the rules that hold for every call."""

import inspect
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_args, get_origin

from xlrel import XlrelError
from xlrel_udfs._arguments import Kind, Single, Whole, refuse_likely_kelvin
from xlrel_udfs._cells import (
    LONGEST_ARRAY_TEXT,
    Cell,
    CellError,
    Grid,
    as_grid,
    broadcast,
    is_gap,
    kinds_in,
    needs_no_change,
    shown,
    wrong_value,
)
from xlrel_udfs._examples import EXAMPLE_TABLES
from xlrel_udfs._memory import remembered, settled
from xlrel_udfs._naming import check_declaration

_REQUIRED = inspect.Parameter.empty
_Function = TypeVar("_Function", bound=Callable[..., Any])


_LONG_RESULT = 100


@dataclass(frozen=True)
class Argument:
    name: str
    kind: Kind
    help: str
    default: Any

    @property
    def required(self) -> bool:
        return self.default is _REQUIRED

    @property
    def usage(self) -> str:
        if self.required:
            return self.name
        return f"[{self.name}]" if self.default is None else f"[{self.name}={shown(self.default)}]"

    def read_cell(self, kind: Single, cell: Cell) -> object:
        if not kind.takes_anything:
            if cell is None:
                default = self._when_blank()
                return kind.read(self.name, default) if isinstance(default, str) else default
            if isinstance(cell, CellError):
                raise passed_on(self.name, cell)
        return kind.read(self.name, cell)

    def read_range(self, kind: Whole, grid: Grid) -> object:
        kinds = kinds_in(grid)
        for number, row in enumerate(
            grid if any(issubclass(k, CellError) for k in kinds) else (), 1
        ):
            for column, cell in enumerate(row, 1):
                if isinstance(cell, CellError) and not (
                    kind.as_gaps and number > 1 and is_gap(cell)
                ):
                    raise passed_on(f"row {number}, column {column} of {self.name}", cell)
        if kinds == {type(None)}:
            return self._when_blank()
        return remembered(grid, _read, kind, self.name)

    def _when_blank(self) -> object:
        if self.required:
            raise wrong_value(f"{self.name} is required, but it is blank")
        return self.default


def _read(grid: Grid, kind: Whole, name: str) -> object:
    return kind.read(name, grid)


def passed_on(name: str, error: CellError) -> CellError:
    """Return the error that a result takes over from an input."""
    passed = CellError(error.code, f"{name} is {error.code}" + (error.root and f": {error.root}"))
    passed.root = error.root or passed.cause
    return passed


@dataclass(frozen=True)
class SheetFunction:
    """A function as Excel, the recalculation, the help and the reference all see it."""

    name: str
    family: str
    summary: str
    details: str
    example: str
    arguments: tuple[Argument, ...]
    gives_table: bool
    compute: Callable[..., Any]

    @property
    def usage(self) -> str:
        return f"{self.name}({', '.join(argument.usage for argument in self.arguments)})"

    @property
    def full_example(self) -> str:
        """Return the example with its tables written out, so that it runs by itself."""
        names = "|".join(EXAMPLE_TABLES)
        return re.sub(
            rf"(?<=[(,])({names})(?=[,)])", lambda found: EXAMPLE_TABLES[found[0]], self.example
        )

    def __call__(self, *values: object) -> Cell | Grid:
        """Return one value or a list of rows; raise CellError if the one value is an error."""
        if len(values) > len(self.arguments):
            raise wrong_value(f"{len(values)} arguments are too many for {self.usage}")
        padded = values + (None,) * (len(self.arguments) - len(values))
        ranges: dict[str, object] = {}
        singles: list[tuple[Argument, Single]] = []
        grids: list[Grid] = []
        for argument, value in zip(self.arguments, padded, strict=True):
            if isinstance(argument.kind, Whole):
                ranges[argument.name] = _guarded(argument.read_range, argument.kind, settled(value))
            else:
                singles.append((argument, argument.kind))
                grids.append(argument.kind.prepare(as_grid(value)))

        def compute(cells: list[Cell]) -> Any:
            named = {
                arg.name: arg.read_cell(kind, c)
                for (arg, kind), c in zip(singles, cells, strict=True)
            }
            refuse_likely_kelvin(named)
            return _checked(self.compute(**ranges, **named))

        arrays = [
            arg.name for (arg, _), grid in zip(singles, grids, strict=True) if grid != [grid[0][:1]]
        ]
        if not arrays:
            result: Cell | Grid = _guarded(compute, [grid[0][0] for grid in grids])
            return result
        if self.gives_table:
            raise wrong_value(
                f"{arrays[0]} must be a single value, since {self.name} gives a table"
            )
        return [
            [_for_array(_or_error(compute, cells)) for cells in row] for row in broadcast(grids)
        ]


FUNCTIONS: dict[str, SheetFunction] = {}


def sheet_function(compute: _Function) -> _Function:
    """Declare a sheet function.

    Each parameter is `Annotated[type, kind, "help"]`. The docstring is a summary, any further
    paragraphs, and last a line `Example: =FORMULA`. A function that gives a table returns `Grid`.
    """
    signature = inspect.signature(compute)
    arguments = tuple(
        Argument(name, *get_args(parameter.annotation)[1:], default=parameter.default)  # type: ignore[misc]
        for name, parameter in signature.parameters.items()
    )
    text, found, example = (inspect.getdoc(compute) or "").partition("\n\nExample: ")
    summary, _, details = text.partition("\n\n")
    name, summary = compute.__name__, " ".join(summary.split())
    check_declaration(name, list(signature.parameters), [summary, *(a.help for a in arguments)])
    if not found or name in FUNCTIONS or name != name.upper():
        raise TypeError(f"{name} needs an example, and a name in capitals that is not taken")
    FUNCTIONS[name] = SheetFunction(
        name=name,
        family=(inspect.unwrap(compute).__globals__["__doc__"] or "Other")
        .splitlines()[0]
        .rstrip("."),
        summary=summary,
        details=details,
        example="".join(line.strip() for line in example.splitlines()),
        arguments=arguments,
        gives_table=get_origin(signature.return_annotation) is list,
        compute=compute,
    )
    return compute


def _guarded(action: Callable[..., Any], *arguments: object) -> Any:
    try:
        return action(*arguments)
    except CellError:
        raise
    except XlrelError as error:
        raise CellError(
            "#NUM!", str(error), error.argument * error.argument.isidentifier()
        ) from None
    except (OverflowError, ZeroDivisionError):
        raise CellError("#NUM!", "the result is beyond the range of numbers") from None


def _or_error(action: Callable[..., Any], *arguments: object) -> Any:
    try:
        return _guarded(action, *arguments)
    except CellError as error:
        return error.with_traceback(None)


def _for_array(cell: Any) -> Any:
    """One long text would spoil the whole array in Excel, which counts UTF-16 units."""
    if isinstance(cell, str) and len(cell.encode("utf-16-le", "replace")) > 2 * LONGEST_ARRAY_TEXT:
        return wrong_value(
            f"Excel takes no text of over {LONGEST_ARRAY_TEXT} characters in an array: "
            "give this result a formula of its own"
        )
    return cell


def _checked(result: Any) -> Any:
    if isinstance(result, list):
        is_long_table = len(result) > _LONG_RESULT and set(map(type, result)) == {list}
        if is_long_table and needs_no_change(result, _for_array):
            return result
        return [_for_array(_checked(item)) for item in result]
    if isinstance(result, float):
        if not math.isfinite(result):
            raise OverflowError
        return float(result)
    return result
