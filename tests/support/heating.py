"""A life test whose cells heat their junctions differently, simulated from a known truth."""

import numpy as np
from scipy import stats

import xlrel_udfs as udfs
from tests.support.sampling import arrhenius

RTH, RTH_SD, USE, USE_HEAT, MEDIAN, SIGMA = 2000, 300, 50, 0.015, 3e5, 0.4
HEAT_BY_OVEN = {70: 0.03, 85: 0.012, 100: 0.03}
STRESSES = [["temp_C", "arrhenius", USE]]
TRUTH = MEDIAN * np.exp(SIGMA * stats.norm.ppf(0.01))


def heated_lives(random, rth=RTH):
    table = [["hours", "temp_C", "heat_mW"]]
    for oven, heat in HEAT_BY_OVEN.items():
        factor = arrhenius(0.7, USE + rth * USE_HEAT, oven + rth * heat)
        table += [
            [life, oven, 1000 * heat]
            for life in random.lognormal(np.log(MEDIAN / factor), SIGMA, 20)
        ]
    return table


def heated_bound(seed):
    """Return bound over truth with Rth and its doubt, with Rth alone, and without it."""
    random = np.random.default_rng(seed)
    table = heated_lives(random, random.normal(RTH, RTH_SD))
    settings = [["service_hours", 87_600], ["rth", RTH], ["use_heat", USE_HEAT], ["rth_sd", RTH_SD]]
    return [udfs.REVIEW(table, settings[:count], STRESSES)[1][2] / TRUTH for count in (4, 3, 1)]
