"""From the shipped VBA through the real DLL and COM server."""

import io
import multiprocessing
import os
import subprocess
import sys
import tarfile
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

import pytest
import xlwings

from tests.support import vba_host
from tests.support import windows as stand_in
from tests.support.calls import NUM, VALUE, from_a_colleague, headless, project, variations
from tests.support.replay import calls_of
from tests.support.shared import ROOT
from tests.support.texts import same_but_for_rounding
from tests.support.vba_host import COM_ERROR_BASE, MISSING, Project
from tests.wine.conftest import FOLDER
from xlrel_udfs._cells import ERROR_NUMBERS
from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._formulas.values import Omitted
from xlrel_workbooks._xlsx.book import Book

FIRST_RELEASE = "fbd7c69"
HEADLINE = ("MTTF", (4.0, 100.0, "C"))
ERRORS = [
    ("MTTF", (0.0, 100.0, "A")),
    ("MTTF", (4.0, 100.0, "Ü")),
    ("MTTF", ([[1.0], [2.5]], 1.0, [["A", "D"]], 1.0, 0.0, 0.0)),
    ("MTTF", ([[None]], 1.0, "A")),
    *(("MTTF", ([[COM_ERROR_BASE + number]], 1.0, "A")) for number in ERROR_NUMBERS.values()),
]


def assert_same(cells, expected, call):
    """Another build of NumPy differs in the last digits, and a life text spells them out."""
    for row, wanted in zip(cells, expected, strict=True):
        for cell, value in zip(row, wanted, strict=True):
            if isinstance(value, str):
                assert same_but_for_rounding(cell, value, 1e-6), call
            else:
                assert cell == (pytest.approx(value, 1e-6) if type(value) is float else value), call


def test_every_example_gives_the_headless_result(windows, addin):
    calls = [
        (name, arguments)
        for name, function in FUNCTIONS.items()
        if name != "XLREL_WHY"
        for arguments in islice(variations(function), 4)
    ]
    for call, cells in zip(calls, windows.vba(vba_host.run_plainly, addin, calls), strict=True):
        assert_same(cells, headless(*call), call)


@pytest.mark.parametrize("kind", ["addin", "workbook"])
def test_every_kind_of_error_arrives_with_its_cause_as_in_the_stand_in(windows, request, kind):
    file = request.getfixturevalue(kind)
    results = windows.vba(vba_host.run_formulas, file, ERRORS)
    assert [cells for cells, _ in results] == [headless(*call) for call in ERRORS]
    assert results[0] == ([[NUM]], [["m must be a whole number from 1 to 128, not 0"]])
    assert results[1][1][0][0].endswith('not "Ü"')
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, stand_in.pretend_windows) as pool:
        pretended = pool.submit(vba_host.run_formulas, stand_in.StandIn(), file, ERRORS)
        assert pretended.result() == results


def test_one_python_serves_every_workbook_and_none_has_a_say(windows, addin):
    names = ["cost $(2024)", "a&b", "100%", "it's", "a^b", "可靠性", "a;b", "Ü x", "(1)", "Book1"]
    settings = {f"{name}.conf": [["Interpreter_Win", "notepad"]] for name in ("xlrel", "xlwings")}
    active = [Project(rf"C:\work\{name}.xlsx", {}, settings) for name in names]
    # Excel's current folder is often the workbook's.
    decoy = windows.work / "xlrel_udfs.py"
    decoy.write_text("raise SystemExit")
    results, commands = windows.vba(vba_host.run_from, addin, [None, *active])
    decoy.unlink()
    (expected,) = headless(*HEADLINE)[0]
    assert results == [[[pytest.approx(expected)]]] * 11
    assert (len(set(commands)), windows.servers) == (1, 1)
    assert commands[0].startswith(f'"{FOLDER}')


def test_a_colleagues_workbook_falls_back_or_says_what_to_do(windows, addin, workbook):
    theirs = from_a_colleague(workbook)
    ((cells, _),) = windows.vba(vba_host.run_formulas, theirs, [HEADLINE], addin)
    assert_same(cells, headless(*HEADLINE), HEADLINE)
    ((cells, why),) = windows.vba(vba_host.run_formulas, theirs, [HEADLINE])
    assert (cells, "xlrel register" in why[0][0]) == ([[VALUE]], True)


def test_a_python_that_does_not_start_is_an_error(windows, addin):
    rows = [
        [key, value.replace("python.exe", "gone.exe") if key == "Interpreter_Win" else value]
        for key, value in addin.sheets["xlrel.conf"]
    ]
    broken = addin._replace(sheets={"xlrel.conf": rows})
    ((cells, why),) = windows.vba(vba_host.run_formulas, broken, [HEADLINE])
    assert (cells, "gone.exe did not start" in why[0][0]) == ([[VALUE]], True)


def test_a_workbook_of_the_first_release_works_and_is_refreshed(windows, tmp_path):
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tree:
        tree.extractall(tmp_path)
    old = windows.work / "old.xlsm"
    paths = os.pathsep.join(str(tmp_path / floor) for floor in ("", "udfs", "workbooks"))
    command = [sys.executable, "-m", "xlrel_workbooks", "new", "review", old]
    subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": paths}, check=True)
    assert "xlrel_python" not in project(old).modules
    python = rf"{FOLDER}\xlrel\python"
    start = (
        rf"{python}\xlwings64-{xlwings.__version__}.dll",
        rf""""{python}\python.exe" -B -c "import xlwings; xlwings.serve('$(CLSID)')" """,
    )
    calls = [("MTTF", (2.0, 1.0, "A", 1.0, 0.0, 0.0)), *ERRORS]
    before = windows.vba(vba_host.run_formulas, project(old), calls, None, start)
    assert [cells for cells, _ in before] == [headless(*call) for call in calls]
    assert "Remedy: xlrel register" in windows.xlrel("doctor", old.name, status=1)
    windows.xlrel("register", old.name)
    windows.xlrel("doctor", old.name)
    assert windows.vba(vba_host.run_formulas, project(old), calls) == before


def test_an_edit_of_the_review_crosses_once_for_each_call(windows, addin):
    made = calls_of(Book.open(ROOT / "workbooks/review.xlsx"), "m", 3.0)
    calls = [(name, tuple(map(as_typed, arguments))) for name, arguments, _ in made]
    firsts, sent = windows.vba(vba_host.sent_in, addin, calls)
    assert len(sent) == len(calls) < 15
    assert not any(isinstance(cell, list) for arguments in sent for cell in arguments)
    assert firsts.count("quantity") == 3


def as_typed(value):
    return MISSING if isinstance(value, Omitted) else [*value] if isinstance(value, list) else value
