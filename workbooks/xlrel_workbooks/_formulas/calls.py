"""Calls of functions: ours, Excel's, and a workbook's own LAMBDAs."""

import inspect
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from xlrel_udfs._cells import Cell, CellError
from xlrel_udfs._registry import FUNCTIONS, SheetFunction
from xlrel_workbooks._formulas import signatures
from xlrel_workbooks._formulas.addressing import ADDRESSING
from xlrel_workbooks._formulas.control import CONTROL
from xlrel_workbooks._formulas.corrections import corrected_call
from xlrel_workbooks._formulas.library import Argument, Library
from xlrel_workbooks._formulas.lookups import LOOKUPS
from xlrel_workbooks._formulas.regression import REGRESSION
from xlrel_workbooks._formulas.scope import Scope
from xlrel_workbooks._formulas.syntax import OMITTED, Call, Node
from xlrel_workbooks._formulas.values import (
    Data,
    Lambda,
    Omitted,
    Reference,
    Several,
    UnknownFunction,
    Unsupported,
    Value,
    each,
    first_cell,
    to_text,
)

_OWN_FORMS = CONTROL | ADDRESSING | LOOKUPS | REGRESSION
_FUNCTION_NAME = re.compile(r"[A-Z][A-Z0-9.]*")

Results = dict[object, Data]
"""Results of our functions by their arguments, since a formula may be evaluated more than once."""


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
            return self._call_ours(FUNCTIONS[name], list(map(scope.for_arrays().operand, nodes)))
        if call.source or not _FUNCTION_NAME.fullmatch(name):
            raise UnknownFunction(name)
        if name in signatures.NEED_EXCEL:
            raise Unsupported(f"only Excel can evaluate {name}")
        if form := _OWN_FORMS.get(name):
            if not _accepts(form, len(nodes)):
                raise Unsupported(f"xlrel does not know {name} with {len(nodes)} arguments")
            return form(scope, *nodes)
        return self._call_excel(scope, name, nodes)

    def _call_ours(self, function: SheetFunction, arguments: Sequence[Data]) -> Data:
        key = function.name, tuple(map(_as_key, arguments))
        if key not in self._results:
            try:
                self._results[key] = _as_floats(function(*arguments))
            except CellError as error:
                self._results[key] = error.with_traceback(None)
        return self._results[key]

    def _call_excel(self, scope: Scope, name: str, nodes: Sequence[Node]) -> Data:
        singles, texts = (
            signatures.SINGLE_VALUES.get(name, ()),
            signatures.TEXT_VALUES.get(name, ()),
        )
        arguments: list[Argument] = []
        arrays: dict[int, Data] = {}
        for index, node in enumerate(nodes):
            if node == OMITTED:
                arguments.append(Omitted.ARGUMENT)
            elif index in singles or index in texts:
                data = (scope if index in singles else scope.for_arrays()).operand(node)
                arguments.append(data := each(to_text, data) if index in texts else data)
                if index in singles and isinstance(data, list):
                    arrays[len(arguments) - 1] = data
            else:
                arguments += _ranges(scope, name, node)
        if not arrays:
            return corrected_call(self._library, scope.cells, name, arguments)

        def for_one(*cells: Cell) -> Cell:
            for index, cell in zip(arrays, cells, strict=True):
                arguments[index] = cell
            return first_cell(corrected_call(self._library, scope.cells, name, arguments))

        return each(for_one, *arrays.values())


def _ranges(scope: Scope, name: str, node: Node) -> list[Argument]:
    value = (scope if name in signatures.TOTALS else scope.for_arrays()).evaluate(node)
    if isinstance(value, Several) and name not in signatures.TOTALS:
        raise Unsupported(f"xlrel cannot give several ranges as one to {name}")
    if not isinstance(value, Reference | Several):
        return [scope.read(value)]
    parts = value.parts if isinstance(value, Several) else (value,)
    if name in signatures.COUNT_BLANKS:
        return list(parts)
    return [Reference(part.sheet, scope.cells.used_part(part.area)) for part in parts]


@cache
def _accepts(form: Callable[..., Value], count: int) -> bool:
    try:
        inspect.signature(form).bind(*[None] * (count + 1))
    except TypeError:
        return False
    return True


def _as_key(data: Any) -> object:
    if isinstance(data, list):
        return tuple(map(_as_key, data))
    # TRUE equals 1 in Python, and errors compare by identity.
    return (repr(data),) if isinstance(data, bool | CellError) else data


def _as_floats(result: Any) -> Any:
    if isinstance(result, list):
        return list(map(_as_floats, result))
    return float(result) if type(result) is int else result
