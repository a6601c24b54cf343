"""FLOOR, CEILING and their kin."""

import math
from collections.abc import Sequence

from xlrel_udfs._cells import Cell, CellError
from xlrel_workbooks._formulas.values import Omitted, Unsupported, to_number

_KINDS = "", ".MATH", ".PRECISE"
TO_A_STEP = ("ISO.CEILING", *(way + kind for way in ("FLOOR", "CEILING") for kind in _KINDS))


def to_a_step(name: str, arguments: Sequence[Cell | Omitted]) -> float:
    way, _, kind = name.replace("ISO.CEILING", "CEILING.PRECISE").partition(".")
    if not (1 if kind else 2) <= len(arguments) <= (3 if kind == "MATH" else 2):
        raise Unsupported(f"xlrel does not know {name} with {len(arguments)} arguments")
    padded = [*arguments, Omitted.ARGUMENT, Omitted.ARGUMENT]
    number, step, mirrored = (
        default if isinstance(given, Omitted) else to_number(given)
        for given, default in zip(padded, (0.0, float(bool(kind)), 0.0), strict=False)
    )
    if step == 0 and name == "FLOOR" and number:
        raise CellError("#DIV/0!", "FLOOR has a step of 0")
    if step == 0 or number == 0:
        return 0.0
    if kind:
        step = -abs(step) if mirrored and number < 0 else abs(step)
    elif step < 0 < number:
        raise CellError("#NUM!", f"{name} has a negative step for a positive number")
    # 0.3 is a multiple of 0.1 in Excel, though not in binary.
    steps = float(f"{number / step:.15g}")
    if not math.isfinite(steps):
        raise Unsupported(f"xlrel cannot evaluate {name} with these arguments")
    if steps.is_integer():
        return float(f"{number:.15g}")
    return (math.floor(steps) if way == "FLOOR" else math.ceil(steps)) * step + 0.0
