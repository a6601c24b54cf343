"""A failure as it leaves xlwings' COM server on Windows."""

import functools
import sys

from xlrel_udfs._cells import CellError

_E_FAIL = -2147467259


def as_raised(error: CellError) -> CellError:
    """Return the error to raise: in the server, one that COM passes to VBA in its own words.

    Any other exception reaches VBA as a traceback, which xlwings' DLL rearranges.
    """
    is_served = getattr(sys.modules.get("xlwings.udfs"), "udf_modules", None)
    return _com_error_class()(error.code, error.cause) if is_served else error


@functools.cache
def _com_error_class() -> type[CellError]:
    class ComCellError(CellError, sys.modules["pywintypes"].com_error):  # type: ignore[misc]
        # pywin32 fills Err from these attributes.
        scode, source, helpfile, helpcontext = _E_FAIL, "xlrel", None, None

        def __init__(self, code: str, cause: str) -> None:
            Exception.__init__(self, code, cause)
            self.code, self.cause = code, cause
            self.description = str(self)

    return ComCellError
