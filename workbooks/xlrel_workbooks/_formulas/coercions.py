"""What Excel makes of a text or TRUE where a function wants a number; formualizer differs."""

from collections.abc import Sequence

from xlrel_udfs._cells import wrong_value
from xlrel_workbooks._formulas.library import Argument
from xlrel_workbooks._formulas.values import to_flag, to_number

_OF_NUMBERS = """
    ABS ACOS ACOSH ACOT ACOTH ASIN ASINH ATAN ATAN2 ATANH AVERAGE AVERAGEA COMBIN COMBINA COS COSH
    COT COTH CSC CSCH DEGREES EVEN EXP FACT FISHER INT LN LOG LOG10 MAX MAXA MIN MINA MOD ODD
    PRODUCT RADIANS ROUND ROUNDDOWN ROUNDUP SEC SECH SEQUENCE SIGN SIN SINH SQRT SUM TAN TANH TRUNC
"""
# These came with the Analysis ToolPak, which does not take TRUE for 1.
_WITHOUT_FLAGS = "DELTA ERF ERF.PRECISE ERFC ERFC.PRECISE GESTEP ISEVEN ISODD MROUND QUOTIENT"
_NO_FLAGS = frozenset(_WITHOUT_FLAGS.split())
_NUMBERS = frozenset(_OF_NUMBERS.split()) | _NO_FLAGS


def coerced(name: str, arguments: Sequence[Argument]) -> Sequence[Argument]:
    """Convert the single values. Those inside ranges and arrays are left to the function."""
    if name in _NO_FLAGS and any(isinstance(argument, bool) for argument in arguments):
        raise wrong_value(f"{name} takes no TRUE or FALSE")
    if name in _NUMBERS:
        return [to_number(a) if isinstance(a, str) else a for a in arguments]
    if name == "ADDRESS":
        return [
            to_flag(a) if at == 3 and isinstance(a, float) else a for at, a in enumerate(arguments)
        ]
    return arguments
