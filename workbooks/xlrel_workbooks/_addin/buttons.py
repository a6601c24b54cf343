"""What the ribbon's buttons do.

Each command runs in a process of its own, so that a failure leaves the functions' Python alone.
"""

import io
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path

import xlsxwriter
import xlwings

from xlrel_udfs._for_workbooks import FUNCTIONS, CellError
from xlrel_workbooks import _progress
from xlrel_workbooks._errors import FINE, NOTHING_DONE, Refusal, describe
from xlrel_workbooks._recalculation.recalc import recalculate
from xlrel_workbooks._xlsx.address import parse_area
from xlrel_workbooks._xlsx.book import Book

_SCRATCH = "xlrel-ribbon-"
_LONGEST_MESSAGE = 1000


@xlwings.func
def scratch_path(suffix: str) -> str:
    """Return where Excel is to save a copy of the workbook, for `press`."""
    return str(Path(tempfile.mkdtemp(prefix=_SCRATCH), f"workbook{suffix}"))


@dataclass
class _Work:
    """That of the last button. Excel asks for it every moment, and so can show its progress."""

    result: Future[tuple[str, str]] = field(default_factory=Future)
    progress: str = "xlrel is working ..."


_latest = deque([_Work()], maxlen=1)


@xlwings.func
def press(button, subject, target, copy, addin):  # type: ignore[no-untyped-def]
    """Start a button's work, for `outcome` to tell of."""
    _latest.append(work := _Work())

    def run() -> None:
        try:
            to_open, message = _pressed(button, subject or "", target or "", copy or "", addin)
        except Exception as error:
            to_open, message = "", describe(error)
        message = message.replace(copy, "this workbook") if copy else message
        is_short = len(message) <= _LONGEST_MESSAGE
        work.result.set_result((to_open, message if is_short else f"{message[:996]} ..."))

    threading.Thread(target=run, daemon=True).start()


@xlwings.func
def outcome(seconds):  # type: ignore[no-untyped-def]
    """Return the progress; or at last the workbook to open and the message, which may be empty."""
    try:
        return list(_latest[0].result.result(seconds))
    except TimeoutError:
        return _latest[0].progress


@xlwings.func
def tidy(copy):  # type: ignore[no-untyped-def]
    if copy and Path(copy).parent.name.startswith(_SCRATCH):
        shutil.rmtree(Path(copy).parent, ignore_errors=True)


def _pressed(button: str, subject: str, target: str, copy: str, addin: str) -> tuple[str, str]:
    # Excel's dialog does not ask before it names a file that is there.
    if target and Path(target).exists():
        raise Refusal(f"{target} exists: choose another name")
    match button.partition("_")[0]:
        case "new":
            return _written(target, "new", subject, target, "--addin", addin)
        case "bookLoad" | "bookFolder":
            return _written(target, "recalc", copy, "--data", subject, "-o", target)
        case "bookExport" if target.lower().endswith(".pdf"):
            # Excel prints this copy itself.
            values = str(Path(copy).with_name("values.xlsx"))
            to_print, report = _written(values, "export", copy, values)
            return to_print, report.replace(values, target)
        case "bookExport":
            return "", _xlrel("export", copy, target)[1]
        case "bookWhatIf":
            return _written(target, "export", copy, target, "--what-if")
        case "bookExplain":
            return "", _explanation(Book.open(Path(copy)), subject)
        case "check":
            status, report = _xlrel("doctor")
            problems = [line for line in report.splitlines() if not line.startswith("ok ")]
            return "", "The set-up is in order." if status == FINE else "\n".join(problems)
        case "help":
            path = Path(tempfile.mkdtemp(prefix="xlrel-help-"), "xlrel functions.xlsx")
            path.write_bytes(_help_book())
            return str(path), ""
    raise Refusal(f"this xlrel has no button {button}: run xlrel install")


def _xlrel(*arguments: str) -> tuple[int, str]:
    lines = []
    with subprocess.Popen(
        [sys.executable, "-P", "-X", "utf8", "-m", "xlrel_workbooks", *arguments],
        stdin=subprocess.DEVNULL,
        # Only the doctor's report is on the standard output; elsewhere that has the key results.
        stdout=subprocess.PIPE if arguments == ("doctor",) else subprocess.DEVNULL,
        stderr=subprocess.STDOUT if arguments == ("doctor",) else subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, _progress.ASKED_FOR: "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as process:
        for line in process.stdout or process.stderr or ():
            if line.startswith(_progress.MARK):
                _latest[0].progress = line.removeprefix(_progress.MARK).strip()
            else:
                lines.append(line)
    return process.returncode, "".join(lines).strip()


def _written(target: str, *arguments: str) -> tuple[str, str]:
    status, report = _xlrel(*arguments)
    is_there = status != NOTHING_DONE and Path(target).exists()
    has_remarks = status != FINE or "\n" in report
    return target if is_there else "", report if has_remarks else ""


def _explanation(book: Book, reference: str) -> str:
    """Excel forgets causes when it closes, so the workbook is calculated again."""
    sheet_name, _, address = reference.rpartition("!")
    sheet, area = book.sheets[sheet_name.lower()], parse_area(address)
    position = area.corner if area else (0, 0)
    shown = sheet.values.get(position)
    if not isinstance(shown, CellError):
        return f"{address} shows no error."
    own = f"{sheet.address(position)}: "
    causes = [line for line in recalculate(book).faults if line.startswith(own)]
    return "\n".join(causes) or (
        f"{address} has no error when xlrel calculates it. Press Ctrl+Alt+F9; "
        f"if {shown.code} stays, press Check set-up."
    )


def _help_book() -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        page = book.add_worksheet("Functions")
        page.set_column(0, 4, 50, book.add_format({"text_wrap": True, "valign": "top"}))
        header = ["Function", "What it gives", "Arguments", "Example", "Family"]
        page.write_row(0, 0, header, book.add_format({"bold": True}))
        page.freeze_panes(1, 1)
        page.autofilter(0, 0, len(FUNCTIONS), len(header) - 1)
        for row, (_, function) in enumerate(sorted(FUNCTIONS.items()), 1):
            about = " ".join(f"{function.summary} {function.details}".split())
            helps = "\n".join(f"{each.name}: {each.help}" for each in function.arguments)
            texts = [function.usage, about, helps, function.full_example, function.family]
            page.write_row(row, 0, texts)
    return content.getvalue()
