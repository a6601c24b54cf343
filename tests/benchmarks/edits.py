"""One edit of each template, as the calls that Excel would make; and templates with much data."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import xlrel
from tests.benchmarks._timing import caches, empty, print_table
from tests.support.replay import calls_of, replayed
from xlrel_workbooks._commands.jobs import Changes
from xlrel_workbooks._templates import build_template

OF_A_REVIEW = {"target_ttf": 150_000.0, "m": 3.0, "use_1": 55.0}
EDITS = {
    "review": OF_A_REVIEW,
    "qualification": {"target_fit": 600.0, "service_years": 15.0, "use_1": 45.0},
    "redundancy": {"m": 3.0, "sigma_s": 0.3},
    "acceleration": {"ea": 0.6},
    **{name: {"x": 0.02} for name in ("life-data", "groups", "accelerated-test", "step-stress")},
    **{name: {"x": 0.02} for name in ("degradation", "accelerated-degradation", "mission-profile")},
    "production-spread": {"m": 3.0},
    "burn-in": {"factor": 40.0},
    "field-returns": {"horizon": 9.0},
    "maintenance": {"fleet": 900.0},
    "test-plan": {"units": 60.0, "required_life": 90_000.0},
    "liv": {"shown_unit": "V03"},
    "module-budget": {"service_hours": 90_000.0},
}
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
)


def readings(units, reads=10, ovens=(85, 100, 115)):
    random, rows = np.random.default_rng(0), [["unit", "hours", "temperature", "vendor", "Ith"]]
    for unit in range(units):
        oven = float(ovens[unit % len(ovens)])
        life = random.lognormal(np.log(1e6 / xlrel.af_arrhenius(0.7, 50, oven)), 0.4)
        for hours in np.linspace(0, 4500, reads).tolist():
            reading = 10 + 2 * hours / life + random.normal(0, 0.02)
            rows.append([f"L{unit}", hours, oven, "AB"[unit % 2], round(reading, 4)])
    return rows


def lives(units, ovens=(105, 125, 140)):
    random, rows = np.random.default_rng(0), [["hours", "status", "temperature", "vendor"]]
    for unit in range(units):
        oven = float(ovens[unit % len(ovens)])
        life = random.lognormal(np.log(700 * xlrel.af_arrhenius(0.8, oven, 140)), 0.5)
        rows.append([min(round(life, 1), 3790.0), "FS"[life > 3790], oven, "AB"[unit % 2]])
    return rows


def without(rows, *titles):
    return [
        [cell for cell, title in zip(row, rows[0], strict=True) if title not in titles]
        for row in rows
    ]


def one_edit(template, name, value, changes=None):
    """Return the calls, and their seconds after the workbook has been calculated once."""
    book = build_template(template)[0]
    (changes or Changes()).apply(book)
    before, after = calls_of(book), calls_of(book, name, value)
    empty(caches())
    replayed(before)
    return len(after), replayed(after)


def large_tests(units):
    ageing, limit = without(readings(units), "vendor"), ["--set", "threshold=20%"]
    return {
        "review": (ageing, limit),
        "qualification": (ageing, limit),
        "degradation": (without(readings(units, ovens=[100]), "vendor"), limit),
        "accelerated-degradation": (ageing, limit),
        "groups": (without(readings(units, ovens=[100]), "temperature"), limit),
        "module-budget": (ageing, limit),
        "life-data": (without(lives(units, [125]), "vendor"), []),
        "accelerated-test": (without(lives(units), "vendor"), []),
        "step-stress": (without(lives(units, [110]), "vendor", "temperature"), []),
    }


def whole_process(template, rows, options):
    with tempfile.TemporaryDirectory() as scratch:
        data, out = Path(scratch, "data.csv"), Path(scratch, "book.xlsx")
        data.write_text("\n".join(",".join(map(str, row)) for row in rows))
        command = sys.executable, "-m", "xlrel_workbooks", "new", template, out, "--data", data
        start = time.perf_counter()
        peak = subprocess.check_output([sys.executable, "-c", _PEAK, *command, *options])
        assert out.exists()
        return f"{time.perf_counter() - start:.1f} s, {float(peak):.0f} MB"


def run():
    rows = [
        [template, name, *one_edit(template, name, value)]
        for template, edits in EDITS.items()
        for name, value in edits.items()
    ]
    large = Changes(without(readings(6000), "vendor"), ["threshold=20%"])
    rows += [
        ["review, 60,000 readings", name, *one_edit("review", name, value, large)]
        for name, value in OF_A_REVIEW.items()
    ]
    print_table(["Template", "Edit", "Calls", "Seconds"], rows)
    sizes = large_tests(200), large_tests(2000)
    rows = [[name, *(whole_process(name, *own[name]) for own in sizes)] for name in sizes[0]]
    print_table(["Template", "200 units", "2,000 units"], rows)
