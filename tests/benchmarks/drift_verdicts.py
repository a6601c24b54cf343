"""Verdicts on drift tests as labs run them: how often bad lasers pass, and good ones do not.

Everything is seeded. Shares are in percent, with their standard errors.
"""

import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from tests.benchmarks._timing import print_table
from tests.benchmarks.verdicts import percent
from tests.support.lab import Lab

TRIALS = 200
_OTHER = {"ovens": (80, 95, 110), "each": 8, "hours": 2000.0, "reads": 7}
BAD = {
    "Plain drift": Lab(0.5),
    "Settling of 1%": Lab(0.5, settling=0.01),
    "Offsets of 0.3%": Lab(0.5, offsets=0.003),
    "A creep of 1.5%, 5 controls": Lab(0.5, creep=0.015, controls=5),
    "A knee at a quarter of each life": Lab(0.5, knee=0.25),
    "A knee at 60% of each life": Lab(0.5, knee=0.6),
    "A knee at an age that only the hottest oven reaches": Lab(0.5, knee_age=0.8),
    "Logged temperatures": Lab(0.5, logged=0.3),
    "Two modes, set points": Lab(0.5, second_ea=1.3),
    "Two modes, logged temperatures": Lab(0.5, second_ea=1.3, logged=0.3),
    "1% noise": Lab(0.5, noise=0.01),
    "Root of time, and settling": Lab(0.5, power=0.5, settling=0.01),
    "Power 1.5": Lab(0.5, power=1.5),
    "Paths that wander": Lab(0.5, wander=0.3),
    "4 lots, sigma_v 0.3": Lab(0.5, lots=4, sigma_v=0.3),
    "12 lasers through three steps": Lab(0.5, steps=True, each=4),
    "3 x 8 for 2,000 h, Ea 0.45, sigma 0.9, all faults": Lab(
        0.5, 0.004, 0.01, 0.002, 0.01, 3, 0.3, sigma=0.9, ea=0.45, **_OTHER
    ),
}
GOOD = {
    "2 times": Lab(2),
    "5 times": Lab(5),
    "20 times": Lab(20),
    "1,000 times: nothing moves": Lab(1000),
    "5 times, settling of 1%": Lab(5, settling=0.01),
    "5 times, 1% noise": Lab(5, noise=0.01),
    "5 times, 1% noise, Ea 0.7": Lab(5, noise=0.01, ea=0.7),
    "3 times, offsets of 0.3%": Lab(3, offsets=0.003),
    "3 times, a creep of 1.5%, 5 controls": Lab(3, creep=0.015, controls=5),
    "5 times, paths that wander": Lab(5, wander=0.3),
    "5 times, 3 x 8 for 2,000 h, settling": Lab(5, settling=0.01, **_OTHER),
}
HEADER = ["Lasers", "PASS", "Sound and unsafe", "Unsafe", "Doubtful", "Median bound / truth"]


def row(trials, labelled):
    label, lab = labelled
    reviews, seconds = [], []
    for seed in range(trials):
        start = time.perf_counter()
        reviews.append(lab.review(lab.paths(seed)))
        seconds.append(time.perf_counter() - start)
    ratios = np.array([own.ttf_x.lower for own in reviews]) / lab.truth
    sound = np.array([own.evidence == "sound" for own in reviews])
    shares = [own.verdict == "PASS" for own in reviews], sound & (ratios > 1), ratios > 1, ~sound
    failed = Counter(check.name for own in reviews for check in own.checks if check.failed)
    return [label, *map(percent, shares), f"{np.median(ratios):.2f}"], max(seconds), dict(failed)


def largest_jump(lab, seed):
    """Return the largest factor between neighbouring bounds as the settling grows."""
    labs = (replace(lab, settling=size) for size in np.linspace(0, 0.015, 31))
    logs = np.log([own.review(own.paths(seed)).ttf_x.lower for own in labs])
    return float(np.exp(np.abs(np.diff(logs)).max()))


def run():
    with ProcessPoolExecutor() as pool:
        for labs in (BAD, GOOD):
            rows, seconds, _ = zip(*pool.map(partial(row, TRIALS), labs.items()), strict=True)
            print_table(HEADER, rows)
            print(f"\nThe slowest review took {max(seconds):.1f} s.\n", flush=True)
        jumps = pool.map(largest_jump, [Lab(0.5), Lab(5), Lab(20)] * 2, [0, 1, 2, 3, 4, 5])
        print("Largest factors between neighbours:", *(f"{jump:.2f}" for jump in jumps))
