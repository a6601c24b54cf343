"""Timing with xlrel's caches defeated, and tables of results."""

import statistics
import sys
import time

from xlrel_udfs import _memory


def caches():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("xlrel")]
    return [m for module in modules for m in vars(module).values() if hasattr(m, "cache_clear")]


def empty(ours):
    _memory.forget()
    for cache in ours:
        cache.cache_clear()


def timed(job, repeats=15):
    """Return the median processor time in milliseconds, and the result."""
    times, ours = [], caches()
    for _ in range(repeats):
        empty(ours)
        start = time.process_time()
        result = job()
        times.append(time.process_time() - start)
    return 1000 * statistics.median(times), result


def in_turns(ours, theirs, rounds=9):
    """Time two jobs alternately, so that a machine whose speed drifts treats them alike."""
    turns = [(timed(ours, 5), timed(theirs, 1)) for _ in range(rounds)]
    return [
        (statistics.median(ms for ms, _ in side), side[0][1]) for side in zip(*turns, strict=True)
    ]


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print(
            "| "
            + " | ".join(f"{float(f'{c:.3g}'):g}" if isinstance(c, float) else str(c) for c in row)
            + " |"
        )
