"""Every result that differs from a released one, with the reason."""

from collections.abc import Callable
from typing import NamedTuple


class Correction(NamedTuple):
    """`applies` takes a call's arguments by name, with its `function`, and the old result.

    Numbers may move by `tolerance`. Without one they may move freely, but an answer stays one.
    """

    reason: str
    applies: Callable
    tolerance: float = float("inf")

    def allows(self, old, new, differences):
        if is_refusal(old) or self.tolerance == float("inf"):
            return is_refusal(old) or not is_refusal(new)
        return not differences


def is_refusal(result):
    return len(result) == 1 and str(result[0][0]).startswith("#")


CORRECTIONS = []


def correction_of(call, old):
    return next((own for own in CORRECTIONS if own.applies(call, old)), None)
