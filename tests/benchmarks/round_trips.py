"""The calls of one edit of the review, and the round trips between Excel and Python for them.

`tests/wine` makes the same calls through the real DLL. Excel's Range is not to be had there, so
what xlwings reads of one is counted on a stand-in.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from tests.benchmarks._timing import print_table
from tests.support import windows
from tests.support.replay import calls_of
from tests.support.shared import ROOT
from xlrel_workbooks._xlsx.book import Book

BOOKS = {"tests/releases/2/review.xlsx": True, "workbooks/review.xlsx": False}
EDITS = {"target_ttf": 150_000.0, "m": 3.0, "use_1": 55.0}


def run():
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, windows.pretend_windows) as pool:
        reads = pool.submit(windows.reads_of_a_range).result()
    rows = []
    for path, passes_ranges in BOOKS.items():
        for name, value in EDITS.items():
            made = calls_of(Book.open(ROOT / path), name, value)
            ranges = passes_ranges * sum(call.ranges for call in made)
            rows.append([path, name, len(made), ranges, len(made) + reads * ranges])
    print(f"Reading a Range takes {reads} round trips.\n")
    print_table(["Workbook", "Edit", "Calls", "Ranges passed", "Round trips"], rows)
