"""A coefficient that changes with a second stress, such as an Ea that depends on the current.

With u and s the two stresses' own terms, counted from the use condition,

    ln life = ln life_use - Ea u - n s - d u s

So Ea at a stress is Ea + d s, and the rows of Ea and n hold in use. d may have either sign.
"""

from collections.abc import Sequence
from itertools import permutations

from xlrel._errors import InputError
from xlrel._laws._law import Law


def _parents(name: str, stresses: Sequence[str]) -> list[int]:
    for first, second in permutations(dict.fromkeys(stresses), 2):
        if name == f"{first}*{second}":
            return [stresses.index(first), stresses.index(second)]
    raise InputError(
        f'the interaction "{name}" must name two other stresses, as in "temp_C*current_mA"',
        "stresses",
    )


LAWS = (Law("interaction", "interaction", lambda u, s: -u * s, parents=_parents),)
