"""Simulated tests for plans, spares, budgets and changes."""

import numpy as np

from tests.support.sampling import arrhenius

ETA, BETA = 5000, 2


def censored(lives, end, *more):
    return [[min(life, end), "F" if life < end else "S", *more] for life in lives]


def weibull_test(seed, units=40, end=3000):
    """About 12 of the 40 fail."""
    return [
        ["hours", "status"],
        *censored(ETA * np.random.default_rng(seed).weibull(BETA, units), end),
    ]


def oven_test(seed):
    random, rows = np.random.default_rng(seed), [["hours", "status", "temp_C"]]
    for oven in (85, 105, 125):
        rows += censored(
            random.lognormal(np.log(2e5 / arrhenius(0.7, 50, oven)), 0.5, 15), 8000, oven
        )
    return rows


def lot_lives(seed, ratio=1.0, sigma_v=0.3, lots=3, wider=1.0, end=np.inf, ageing=False, power=1):
    """Lots of 10 from the vendors A and B, whose lives are `ratio` times as long.

    B drifts as that `power` of time.
    """
    random = np.random.default_rng(seed)
    rows = [[*(["unit", "hours", "Ith"] if ageing else ["hours", "status"]), "vendor", "lot"]]
    for vendor, factor, sigma in (("A", 1, 0.4), ("B", ratio, 0.4 * wider)):
        for lot in range(lots):
            lives = 1e4 * factor * random.lognormal(random.normal(0, sigma_v), sigma, 10)
            if not ageing:
                rows += censored(lives, end, vendor, lot + 1)
            for unit, life in enumerate(lives if ageing else ()):
                for hours in range(0, 2001, 500):
                    spent = (hours / life) ** (power if vendor == "B" else 1)
                    reading = 1 + 0.2 * spent + random.normal(0, 0.001)
                    rows.append([f"{vendor}{lot}{unit}", hours, reading, vendor, lot + 1])
    return rows


FITTED_LASERS = {
    "weibull": (weibull_test(0), ["weibull"]),
    "ovens": (oven_test(0), ["lognormal", [["temp_C", "arrhenius", 50]]]),
    "lots": ([[*row[:2], row[3]] for row in lot_lives(0, lots=6)[:61]], ["lognormal"]),
    "gamma": (weibull_test(1), ["gamma"]),
}
