"""A first, uncached MTTF(4,100,scheme), beside the script that an engineer would write."""

from functools import partial

import numpy as np

from tests.benchmarks._timing import print_table, timed
from xlrel_udfs import MTTF

# From the independent log-space convolution in redundancy.csv.
TRUTH = {"A": 2.30809398504, "B": 1.27650286511, "C": 3.5070270311}
LOTS = {"A": (100, 4), "B": (100, 1), "C": (1, 1)}
MODULES = 20_000


def sampled(scheme):
    random = np.random.default_rng(0)
    lots = random.lognormal(0, np.sqrt(0.21), (MODULES, *LOTS[scheme]))
    return (lots * random.lognormal(0, 0.2, (MODULES, 100, 4))).sum(2).min(1).mean()


def run():
    rows = []
    for scheme, truth in TRUTH.items():
        ours, value = timed(partial(MTTF, 4, 100, scheme), 41)
        theirs, estimate = timed(partial(sampled, scheme), 3)
        errors = abs(value / truth - 1), abs(estimate / truth - 1)
        rows.append([scheme, ours, errors[0], theirs, errors[1], theirs / ours])
    print_table(["Scheme", "xlrel, ms", "Error", "NumPy sampling, ms", "Error", "Ratio"], rows)
