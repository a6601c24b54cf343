"""The sheet functions as xlwings wants them, for desktop Excel and for xlwings Lite."""

import inspect
import sys
from collections.abc import Callable
from typing import Any

from xlwings.conversion import Converter

from xlrel_udfs._cells import FAILURE_MARK, CellError
from xlrel_udfs._registry import FUNCTIONS, SheetFunction
from xlrel_udfs._server import as_raised

CATEGORY = "xlrel"

# On Windows, xlwings' conversion of a long table would take longer than its fit. In Lite, without
# these options, an error arrives as a blank, and a column cannot be told from a row.
_READING: dict[str, object] = (
    {"ndim": 2, "err_to_str": True} if sys.platform == "emscripten" else {"convert": "raw"}
)

_Decorator = Callable[..., Callable[[Any], Any]]


class _ErrorsAsText(Converter):
    """Spells the errors that are returned in the way that the other side turns into real ones."""

    @classmethod
    def write_value(cls, value: Any, options: dict[str, Any]) -> Any:
        if isinstance(value, list):
            return [cls.write_value(item, options) for item in value]
        if isinstance(value, CellError):
            # Only Lite names a runtime. It converts a bare code; our VBA takes the cause too.
            return value.code if "runtime" in options else f"{FAILURE_MARK}{value}"
        return value


def declare(func: _Decorator, arg: _Decorator, ret: _Decorator) -> dict[str, Callable[..., Any]]:
    """Return every function by name, passed through xlwings' three decorators."""
    declared = {}
    for name, function in FUNCTIONS.items():
        plain = ret(_ErrorsAsText)(_as_python_function(function))
        for argument in function.arguments:
            plain = arg(argument.name, doc=argument.help, **_READING)(plain)
        declared[name] = func(category=CATEGORY)(plain)
    return declared


def _as_python_function(function: SheetFunction) -> Callable[..., Any]:
    signature = inspect.Signature(
        [
            inspect.Parameter(
                arg.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=arg.default
            )
            for arg in function.arguments
        ]
    )

    def call(*values: object, **named: object) -> Any:
        if named:
            given = signature.bind_partial(*values, **named).arguments
            values = tuple(given.get(name) for name in signature.parameters)
        try:
            return function(*values)
        except CellError as error:
            # In Lite, whatever is raised becomes #VALUE!.
            if sys.platform == "emscripten":
                return error
            raise as_raised(error) from None

    call.__name__ = call.__qualname__ = function.name
    call.__module__ = "xlrel_udfs"
    call.__doc__ = function.summary
    # xlwings would take type hints for converters.
    call.__annotations__ = {}
    call.__signature__ = signature  # type: ignore[attr-defined]
    return call
