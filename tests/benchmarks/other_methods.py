"""How often the 90% lower bound on the 1% life is unsafe, by method and by distribution."""

import math
from functools import partial

import numpy as np
from scipy import special

import xlrel
from tests.benchmarks.other_bounds import print_shares
from tests.support.distributions import BY_SCIPY, fitted, simulated
from xlrel import LifeData, Stress
from xlrel._notes import doubts
from xlrel_udfs import ESTIMATE_DEGRADATION


def judged(fit, truth):
    return fit.ttf(0.01, 0.8).lower > truth, bool(doubts(fit.notes))


def weibull(bounds, units, random):
    times, failed = simulated("weibull3", (1, 2, 0), units, 0.5, random)
    return judged(fitted("weibull", times, failed, bounds=bounds), math.sqrt(-math.log(0.99)))


def further(name, parameters, units, share_failed, bounds, random):
    fit = fitted(name, *simulated(name, parameters, units, share_failed, random), bounds=bounds)
    life = BY_SCIPY[name](*parameters)
    unsafe = life.logsf(np.array([fit.ttf(0.01, 0.8).lower]))[0] < math.log(0.99)
    return unsafe, bool(doubts(fit.notes))


def assumed_ea(sd, bounds, random):
    """One oven at 100 C, for use at 40 C. The true Ea is 0.7 with a standard deviation of 0.1."""
    factor = xlrel.af_arrhenius(random.normal(0.7, 0.1), 40, 100)
    lives = random.lognormal(0, 0.5, 22) / factor
    end = np.sort(lives)[9]
    data = LifeData.right_censored(np.minimum(lives, end), lives <= end, levels={"C": 100.0})
    fit = xlrel.fit_life(data, stresses=[Stress("C", "arrhenius", 40, 0.7, sd)], bounds=bounds)
    return judged(fit, xlrel.Lognormal(1, 0.5).quantile(0.01))


def destructive(power, in_logs, random):
    """80 units in three ovens. At 25 C the median would halve in 400,000 hours."""
    cells = [(50, 0), *((c, hours) for c in (50, 60, 70) for hours in (300, 1000, 2500))]
    heat, hours = np.repeat(cells, 8, axis=0).T.astype(float)
    ages = hours * [xlrel.af_arrhenius(1.0, 25, level) for level in heat] / 4e5
    span, sigma = (math.log(2), 0.12) if in_logs else (0.5, 0.06)
    change = random.normal(-span * ages**power, sigma)
    readings = 100 * (np.exp(change) if in_logs else 1 + change)
    data = [["temp_C", "hours", "strength"], *np.column_stack([heat, hours, readings]).tolist()]
    table = ESTIMATE_DEGRADATION(
        data, "<=50", "destructive", False, [["temp_C", "arrhenius", 25]], 0.8
    )
    truth = 4e5 * (1 + special.ndtri(0.01) * sigma / span) ** (1 / power)
    lower = next(row[2] for row in table if row[0] == "ttf_x")
    return lower > truth, any("WARNING" in row[1] for row in table if row[0] == "note")


FURTHER = {
    "Loglogistic, 10 of 20 failed": ("loglogistic", (1, 3), 20, 0.5),
    "Gamma, 10 of 20 failed": ("gamma", (1, 3), 20, 0.5),
    "Three-parameter Weibull, 40 of 50 failed": ("weibull3", (1, 2.2, 0.8), 50, 0.8),
    "Weibull mixture, a weak tenth of 100": ("weibull-mixture", (0.1, 0.05, 1.5, 1, 4), 100, 0.6),
    "Lognormal mixture, the same": ("lognormal-mixture", (0.1, 0.05, 0.7, 1, 0.3), 100, 0.6),
    "Weibull mixture, both equally narrow": ("weibull-mixture", (0.15, 0.2, 3, 1, 3), 100, 0.6),
}
CASES = {
    **{
        f"Weibull, {units // 2} of {units} failed: {bounds}": (
            partial(weibull, bounds, units),
            1000,
        )
        for units in (20, 100)
        for bounds in ("wald", "likelihood", "calibrated")
    },
    **{
        f"{label}: {bounds}": (partial(further, *test, bounds), 300)
        for label, test in FURTHER.items()
        for bounds in ("likelihood", "calibrated")
    },
    "Ea uncertain by 0.1, taken as exact": (partial(assumed_ea, 0.0, "calibrated"), 1000),
    "With its standard deviation: likelihood": (partial(assumed_ea, 0.1, "likelihood"), 1000),
    "With its standard deviation: calibrated": (partial(assumed_ea, 0.1, "calibrated"), 1000),
    "Destructive, logarithm falls as the root of time": (partial(destructive, 0.5, True), 300),
    "Destructive, as time to the power 0.7": (partial(destructive, 0.7, True), 300),
    "Destructive, the reading itself falls as the root": (partial(destructive, 0.5, False), 300),
}


def run():
    print_shares(CASES)
