"""Calls of functions: ours, Excel's, and a workbook's own LAMBDAs."""

import inspect
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from xlrel_udfs._for_workbooks import (
    FUNCTIONS,
    Cell,
    CellError,
    SettledGrid,
    SheetFunction,
    kinds_in,
    settled,
    wrong_value,
)
from xlrel_workbooks._formulas.covered import COVERED, NEED_EXCEL
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.scope import Scope
from xlrel_workbooks._formulas.syntax import Call, Node
from xlrel_workbooks._formulas.values import (
    Data,
    Lambda,
    Omitted,
    Reference,
    Several,
    UnknownFunction,
    Unsupported,
    Value,
    as_rows,
    each,
    first_cell,
)
from xlrel_workbooks._formulas.worksheet.forms import Form
from xlrel_workbooks._formulas.worksheet.parameters import Parameter

_LONG_TABLE = 2000


class Results:
    """Results of our functions by their arguments, since a formula may be evaluated twice."""

    def __init__(self) -> None:
        self._known: dict[object, Data] = {}

    def of(self, function: SheetFunction, arguments: Sequence[Data]) -> Data:
        key = function.name, tuple(map(_as_key, arguments))
        if key not in self._known:
            try:
                self._known[key] = _as_floats(function(*arguments))
            except CellError as error:
                self._known[key] = error.with_traceback(None)
        return self._known[key]


class Calls:
    def __init__(self, library: Library, results: Results) -> None:
        self._library, self._results = library, results

    def __call__(self, scope: Scope, call: Call) -> Value:
        name, nodes = call.name, call.arguments
        if (
            not call.source
            and (own := scope.named(name, scope.sheet))
            and isinstance(own[0], Lambda)
        ):
            return own[0].call(list(map(scope.for_arrays().evaluate, nodes)))
        scope.cells.called.add(name)
        if name in FUNCTIONS:
            return self._results.of(FUNCTIONS[name], [self._own_argument(scope, n) for n in nodes])
        if name in NEED_EXCEL:
            raise Unsupported(f"only Excel can evaluate {name}")
        if call.source or not (form := COVERED.get(name)):
            raise UnknownFunction(name)
        if isinstance(form, Form):
            return self._call_excel(scope, name, form, nodes)
        if not _accepts(form, len(nodes)):
            raise Unsupported(f"xlrel does not know {name} with {len(nodes)} arguments")
        return form(scope, *nodes)

    def _own_argument(self, scope: Scope, node: Node) -> Data:
        """A long table goes to many calls, so it is read once."""
        value = scope.for_arrays().evaluate(node)
        if not isinstance(value, Reference) or value.area.size < _LONG_TABLE:
            return scope.read(value)
        value = scope.cells.remembered(value, "filled", partial(scope.cells.filled_part, value))
        return scope.cells.remembered(value, "table", lambda: settled(as_rows(scope.read(value))))

    def _call_excel(self, scope: Scope, name: str, form: Form, nodes: Sequence[Node]) -> Data:
        arguments: list[Argument] = []
        arrays: dict[int, Data] = {}
        for parameter, node in zip(form.parameters_for(name, len(nodes)), nodes, strict=True):
            arguments += _arguments(scope, name, parameter, node)
            if parameter.single and isinstance(arguments[-1], list):
                arrays[len(arguments) - 1] = arguments[-1]
        if not arrays:
            return form(self._library, name, arguments)

        def for_one(*cells: Cell) -> Cell:
            for index, cell in zip(arrays, cells, strict=True):
                arguments[index] = cell
            return first_cell(form(self._library, name, arguments))

        if all(len(rows) * len(rows[0]) == 1 for rows in map(as_rows, arrays.values())):
            for index, array in arrays.items():
                arguments[index] = first_cell(array)
            return form(self._library, name, arguments)
        return each(for_one, *arrays.values())


def _arguments(scope: Scope, name: str, parameter: Parameter, node: Node) -> Sequence[Argument]:
    """Return what one argument stands for: more than one if it names several ranges."""
    value = (scope.for_arrays() if parameter.makes_arrays else scope).evaluate(node)
    if isinstance(value, Omitted):
        return [value]
    if parameter.single:
        if parameter.no_range and isinstance(value, Reference) and value.area.size > 1:
            return [wrong_value(f"{name} takes no range in the place of one value")]
        return [scope.read(scope.intersection(value) if scope.intersects else value)]
    if isinstance(value, Several):
        if not parameter.several:
            raise Unsupported(f"xlrel cannot give several ranges as one to {name}")
        return value.parts
    return [value if isinstance(value, Reference) else scope.read(value)]


@cache
def _accepts(form: Callable[..., Value], count: int) -> bool:
    try:
        inspect.signature(form).bind(*[None] * (count + 1))
    except TypeError:
        return False
    return True


def _as_key(data: Any) -> object:
    if isinstance(data, SettledGrid):
        return data.key
    if isinstance(data, list):
        return tuple(map(_as_key, data))
    # TRUE equals 1 in Python, and errors compare by identity.
    return (repr(data),) if isinstance(data, bool | CellError) else data


def _as_floats(result: Any) -> Any:
    if isinstance(result, list):
        if isinstance(result[0], list) and int not in kinds_in(result):
            return result
        return list(map(_as_floats, result))
    return float(result) if type(result) is int else result
