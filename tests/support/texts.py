"""Comparing generated texts, whose numbers may round either way on another machine."""

import re
from decimal import Decimal

_NUMBER = re.compile(r"(\d+(?:,\d{3})*(?:\.\d+)?(?:[eE][-+]?\d+)?)")


def same_but_for_rounding(first, second, relative):
    """Tell whether only numbers differ, by `relative` or by one in their last printed digit."""
    ours, theirs = _NUMBER.split(first), _NUMBER.split(second)
    return ours[::2] == theirs[::2] and all(
        _neighbours(*pair, relative) for pair in zip(ours[1::2], theirs[1::2], strict=True)
    )


def _neighbours(first, second, relative):
    a, b = (Decimal(text.replace(",", "")) for text in (first, second))
    finer = min((a, b), key=lambda number: number.as_tuple().exponent).as_tuple()
    # A number of one digit is a count, not a rounded figure.
    last_digit = Decimal(1).scaleb(finer.exponent) if len(finer.digits) > 1 else 0
    return abs(a - b) <= max(last_digit, Decimal(relative) * max(a, b))
