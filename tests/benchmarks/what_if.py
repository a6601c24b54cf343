"""What-if copies as LibreOffice calculates them, beside their live workbooks."""

import tempfile
import time
from pathlib import Path

import numpy as np

import xlrel_workbooks
from tests.benchmarks._timing import caches, empty, print_table
from tests.benchmarks.edits import lives, readings, without
from tests.support import what_if


def with_modes(rows):
    random, found = np.random.default_rng(1), [[*rows[0], "mode"]]
    for hours, status, oven in rows[1:]:
        other = random.lognormal(
            np.log(2500) + 0.45 * 11604.5 * (1 / (oven + 273.15) - 1 / 398), 0.6
        )
        mode = "contact" if other < hours else "facet" * (status == "F")
        found.append([round(min(hours, other), 1), "F" if mode else "S", oven, mode])
    return found


LIVES, READINGS = without(lives(90), "vendor"), without(readings(60), "vendor")
CLEAN = [["hours", "status", "count", "temperature"], [5000, "S", 60, 85], [5000, "S", 60, 100]]
STILL = without(readings(30, ovens=(0, 5)), "vendor")
STILL[1:] = [[unit, hours, oven + 85, reading] for unit, hours, oven, reading in STILL[1:]]
HEATED = {"rth": 1500, "rth_sd": 200, "heat": "20 mW", "use_heat": "10 mW"}
# The template, its data and inputs, the number of settings, and the lasers per channel to try.
CASES = {
    "Review, the example": ("review", None, {}, 50, range(1, 9)),
    "Qualification, the example": ("qualification", None, {}, 50, ()),
    "Review of drift": ("review", READINGS, {"threshold": "20%"}, 6, range(1, 9)),
    "Qualification of drift": ("qualification", READINGS, {"threshold": "20%"}, 6, ()),
    "Weibull, heated": ("review", LIVES, {"distribution": "weibull", **HEATED}, 6, range(1, 9)),
    "Lots": (
        "review",
        [[*row, f"W{at % 5}" if at else "lot"] for at, row in enumerate(LIVES)],
        {},
        6,
        range(1, 9),
    ),
    "Two modes": ("review", with_modes(LIVES), {"m": 2}, 6, (1, 2, 3)),
    "No failures": ("review", CLEAN, {"m": 2}, 6, (1, 2, 3)),
    "Nothing moved": ("review", STILL, {"threshold": "20%", "m": 2}, 6, (1, 2, 3)),
    "Shared spares": ("review", LIVES, {"m": 1, "spares": 2}, 6, (1,)),
}


def compared(template, data, inputs, count, lasers, folder, engine=what_if.by_libreoffice):
    live = Path(folder, "live.xlsx")
    xlrel_workbooks.new(template, live, data=data, inputs=inputs)
    empty(caches())
    start, copy = time.process_time(), what_if.copy_of(live)
    cost = f"{time.process_time() - start:.0f} s, {copy.stat().st_size / 1e6:.2f} MB"
    settings = list(
        what_if.review_settings(live, count, lasers)
        if lasers
        else what_if.qualification_settings(live, count)
    )
    pairs = list(
        zip(engine(copy, settings), (what_if.by_xlrel(live, own) for own in settings), strict=True)
    )
    inside = [pair for pair in pairs if pair[0]["verdict"] != what_if.OUTSIDE]
    gaps = 100 * what_if.gaps(template, *zip(*inside, strict=True))
    is_rate = np.array(["fit" in name for name in what_if.FIGURES[template]])
    passes = np.array([[own["verdict"] == "PASS" for own in pair] for pair in inside])
    return [
        f"{len(inside)} of {count}",
        *(
            f"{np.nanmin(own):+.1f} to {np.nanmax(own):+.1f}"
            for own in (gaps[:, ~is_rate], gaps[:, is_rate])
        ),
        f"{passes.all(axis=1).sum()} of {passes[:, 1].sum()}",
        int((passes[:, 0] > passes[:, 1]).sum()),
        cost,
    ]


def run():
    rows = []
    for name, case in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            rows.append([name, *compared(*case, folder)])
    titles = "Within range", "Lives, %", "Rates, %", "Passes kept", "False passes", "Copy"
    print_table(["Workbook", *titles], rows)
