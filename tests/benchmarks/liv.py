"""The threshold of simulated sweeps by each method, a folder's review, and self-heating."""

import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import xlrel
from tests.benchmarks._timing import print_table
from tests.benchmarks.verdicts import percent
from tests.support.heating import heated_bound
from tests.support.lasers import EDGE, VCSEL, write_folder

METHODS = "two-lines", "line", "first-derivative", "second-derivative"


def errors(laser, method, trials=200):
    """Return the error of the threshold in percent, and of a rise by a tenth in points."""
    random, aged, found = np.random.default_rng(0), laser.aged(0.1), []
    truth, rise = laser.threshold, aged.threshold / laser.threshold
    for _ in range(trials):
        new = xlrel.LivParameters(*laser.sweep(random), method=method)
        old = xlrel.LivParameters(*aged.sweep(random), method=method, like=new)
        found.append([new.threshold / truth - 1, old.threshold / new.threshold - rise])
    return 100 * np.array(found).T


def run():
    rows = [
        [name, method, *(f"{own.mean():+.2f} ± {own.std():.2f}" for own in errors(laser, method))]
        for name, laser in (("Edge emitter", EDGE), ("VCSEL", VCSEL))
        for method in METHODS
    ]
    print_table(["Laser", "Method", "Threshold, %", "Rise of 10%, points"], rows)
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_folder(Path(scratch, "sweeps"))
        command = "new", "review", Path(scratch, "review.xlsx"), "--data", folder
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "xlrel_workbooks", *command], check=True, capture_output=True
        )
        memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"\n600 sweeps to a review: {time.perf_counter() - start:.1f} s, {memory:.0f} MB\n")
    with ProcessPoolExecutor() as pool:
        ratios = np.array(list(pool.map(heated_bound, range(600), chunksize=20))).T
    labels = "With rth and rth_sd", "With rth alone", "Ambient temperatures"
    print_table(
        ["Review", "Unsafe, %", "Median bound / truth"],
        [
            [label, percent(own > 1), f"{np.median(own):.2f}"]
            for label, own in zip(labels, ratios, strict=True)
        ],
    )
