"""The lives of the units on a planned test."""

import numpy as np

from xlrel._errors import InputError
from xlrel._lives.life import Life
from xlrel._numerics.arrays import Floats, Indices

# Of log time, between the lots that stand for a continuous spread.
_STEP = 0.05


def drawn_lives(
    life: Life, lots: Indices, has_lots: bool, sigma_v: float, random: np.random.Generator
) -> Floats:
    """Units with one number in `lots` share a lot, and all share a draw of `sigma_v`."""
    weights, kinds, _ = zip(*life._lots(_STEP), strict=True)
    if len(kinds) > 1 and not has_lots:
        raise InputError(
            'life differs between lots: give cells a column "lot", or else give the life of one '
            "lot and the setting sigma_v",
            "life",
        )
    lives = random.uniform(1e-12, 1, len(lots))
    for lot, kind in enumerate(random.choice(len(kinds), lots.max() + 1, p=weights)):
        lives[lots == lot] = kinds[kind].quantile(lives[lots == lot])
    return lives * random.lognormal(0, sigma_v)
