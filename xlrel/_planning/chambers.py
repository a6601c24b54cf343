"""The chambers that a test's cells fill."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

from xlrel import _checks


def chambers_needed(
    settings: Sequence[Hashable], units: Sequence[int], capacity: int | None
) -> list[int]:
    """Return a count for each cell. Cells of one setting share, and are counted at the first."""
    waiting: Counter[Hashable] = Counter()
    for setting, count in zip(settings, units, strict=True):
        waiting[setting] += count
    held = sum(units) + 1 if capacity is None else _checks.whole("chamber_units", capacity, 1)
    return [math.ceil(waiting.pop(setting, 0) / held) for setting in settings]
