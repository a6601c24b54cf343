"""Reading each main layout at 10,000 and 100,000 rows, or as many readings in a wide table."""

from functools import partial

import xlrel_udfs as udfs
from tests.benchmarks._timing import print_table, timed

SIZES = (10_000, 100_000)
TIMES = [100.0 * k for k in range(10)]


def power(unit, time):
    return 5 + unit % 7 / 10 - time / 5000


def with_status(n):
    return [["SN", "hours", "status"], *([f"L{i}", i + 1.5, "FS"[i % 2]] for i in range(n))]


def marks(n):
    return [["hours"], *([f"{i}+" if i % 2 else i + 1.5] for i in range(n))]


def two_lists(n):
    return [["failures", "suspensions"], *([i + 1.5, i + 2.5] for i in range(n))]


def read_points(n):
    rows = ([f"c{i // 10}", 100 + TIMES[i % 10], 50 - 2 * (i % 10), 2] for i in range(n))
    return [["cell", "hours", "on test", "failures"], *rows]


def read_points_across(n):
    counts = [1, 0] * 5
    header = ["lot", "units", *(f"{100 + time:g} h" for time in TIMES)]
    return [header, *([f"w{i}", 77, *counts] for i in range(n // 10))]


def long(n):
    rows = ([f"L{i // 10}", TIMES[i % 10], power(i // 10, TIMES[i % 10]), 85] for i in range(n))
    return [["SN", "hours", "power", "temp (C)"], *rows]


def wide(n):
    units = range(n // 10)
    return [
        ["hours", *(f"L{u}" for u in units)],
        *([t, *(power(u, t) for u in units)] for t in TIMES),
    ]


def row_for_each_unit(n):
    rows = ([f"L{u}", *(power(u, time) for time in TIMES)] for u in range(n // 10))
    return [["SN", *(f"{time:g} h" for time in TIMES)], *rows]


def times_across(n):
    times = range(n // 10)
    rows = ([f"L{u}", *(power(u, time) for time in times)] for u in range(10))
    return [["SN", *(f"{time} h" for time in times)], *rows]


def one_laser(n):
    return [["seconds", "power (mW)", "Vf (V)"], *([i, 5 - i / n, 2 + i / n] for i in range(n))]


def run():
    lives = with_status, marks, two_lists, read_points, read_points_across
    rows = []
    for layout in (*lives, long, wide, row_for_each_unit, times_across, one_laser):
        read = udfs.READ_LIVES if layout in lives else udfs.READ_AGEING
        small, large = (timed(partial(read, layout(size)), 1)[0] for size in SIZES)
        rows.append([layout.__name__.replace("_", " "), small, large, large / small])
    print_table(["layout", *(f"{size:,} (ms)" for size in SIZES), "ratio"], rows)
