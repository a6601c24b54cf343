"""Recalculating many workbooks, on all cores."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path

from xlrel_udfs._for_workbooks import Cell
from xlrel_workbooks._commands.jobs import Changes, update
from xlrel_workbooks._errors import FINE, HAS_ERRORS, NOTHING_DONE, describe
from xlrel_workbooks._recalculation.names import named_values


@dataclass(frozen=True)
class Outcome:
    path: Path
    status: int
    headline: str
    details: list[str] = field(default_factory=list)
    results: dict[str, Cell] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """What to do to each workbook."""

    changes: Changes
    check: bool
    out: Path | None
    brief: bool
    force: bool = False

    def __call__(self, path: Path) -> Outcome:
        try:
            book, report, written = update(path, self.out, self.changes, self.check, self.force)
        except Exception as error:
            cause = describe(error)
            if str(path) not in cause:
                cause = f"{path}: {cause}"
            return Outcome(path, NOTHING_DONE, f"xlrel: {cause}")
        state = "out of date" if report.outdated else "up to date"
        headline = f"Wrote {written}" if written else f"{path} is {state}"
        faults = report.brief if self.brief else report.faults
        problems = [*faults, *report.stale()] if self.check else faults
        return Outcome(
            path,
            HAS_ERRORS if problems else FINE,
            headline,
            [*problems, *report.hints],
            named_values(book),
        )


def run_all(job: Job, paths: Sequence[Path]) -> Iterator[Outcome]:
    """Yield the outcomes in the order of the paths."""
    workers, done = min(len(paths), os.cpu_count() or 1, 60), 0
    while workers > 1 and done < len(paths):
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
        try:
            for outcome in pool.map(job, paths[done:]):
                done += 1
                yield outcome
        except BrokenProcessPool:
            # It is not known which workbook did it, so the next one gets a process to itself.
            yield _alone(job, paths[done])
            done += 1
        finally:
            pool.shutdown(cancel_futures=True)
    yield from map(job, paths[done:])


def _alone(job: Job, path: Path) -> Outcome:
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(job, path).result()
    except BrokenProcessPool:
        return Outcome(
            path, NOTHING_DONE, f"xlrel: the process for {path} died, perhaps for lack of memory"
        )
