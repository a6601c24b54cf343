"""The sheet functions of xlrel, as Excel calls them.

Each takes and returns plain cell values; a range is a list of rows. Where the cell would show an
error, the function raises `CellError`; in an array, the error stands in place of its element.

>>> round(MTTF(4, 100, "C"), 6)
3.507027
"""

import gc as _gc
import importlib as _importlib
import pkgutil as _pkgutil
import typing as _typing

# Importing makes many objects and no garbage: collecting meanwhile would slow the first cell.
_collecting = _gc.isenabled()
_gc.disable()
try:
    import xlwings as _xlwings

    from xlrel_udfs import _excel, _functions, _registry
    from xlrel_udfs._cells import CellError

    for _family in _pkgutil.iter_modules(_functions.__path__):
        _importlib.import_module(f"{_functions.__name__}.{_family.name}")

    globals().update(_excel.declare(_xlwings.func, _xlwings.arg, _xlwings.ret))
finally:
    if _collecting:
        _gc.enable()

__all__ = ["CellError"]
__all__ += _registry.FUNCTIONS

if _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> _typing.Callable[..., _typing.Any]: ...
