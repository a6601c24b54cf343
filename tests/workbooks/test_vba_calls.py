"""From a cell to Python and back, through the VBA that we write and xlwings' own call path."""

import multiprocessing
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

import pytest

import xlrel_udfs
from tests.support import vba_host, windows
from tests.support.books import values, write_book, xlrel
from tests.support.calls import NUM, VALUE, from_a_colleague, headless, project, variations
from xlrel_udfs import CellError, _excel
from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._addin.vba_text import procedures

MACHINE = windows.StandIn()
PLAIN_CALL = [("MTTF", (2.0, 1.0, "A", 1.0, 0.0, 0.0))]


@pytest.fixture(scope="module")
def on_windows():
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), windows.pretend_windows
    ) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def on_drive_c(file):
    (name,) = (name for name in file.sheets if name.endswith(".conf"))
    return file._replace(sheets={name: [["Interpreter_Win", r"C:\Python\python.exe"]]})


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vba")
    xlrel("install", "--dir", folder)
    xlrel("register", write_book(folder / "book.xlsx", {}))
    names = {"add-in": "xlrel.xlam", "workbook": "book.xlsm"}
    return {kind: on_drive_c(project(folder / name)) for kind, name in names.items()}


@pytest.fixture(scope="module", params=["add-in", "workbook"])
def file(request, files):
    return files[request.param]


def test_no_statement_is_longer_than_vba_allows(file):
    # Microsoft's VBA reference, "Too many line continuations" and "Line too long".
    for source in file.modules.values():
        assert not re.search(r"(?:.* _\r?\n){25}", source)
        assert max(map(len, source.splitlines())) <= 1023


def test_no_procedure_is_near_the_size_that_vba_allows(file):
    # Microsoft's VBA reference, "Procedure too large": 64K when compiled.
    sizes = [len(text) for source in file.modules.values() for _, text in procedures(source)]
    assert len(sizes) > 2 * len(FUNCTIONS)
    assert max(sizes) < 16_000


def test_a_whole_sheet_is_sent_as_the_values_of_its_filled_part(on_windows, file):
    rows = [["hours", None], [100.0, None], [None, None], [300.0, None], [None, None]]
    call = vba_host.sent_for, MACHINE, file, "DATA_SUMMARY", [rows], vba_host.WHOLE_SHEET
    cells, sent, _, status = on_windows(*call)
    assert (cells[0], sent[0][0]) == (["units", 2], (("hours",), (100.0,), (None,), (300.0,)))
    assert status[:2] == ["xlrel is calculating DATA_SUMMARY ...", False]


def test_a_failed_start_is_tried_once_and_the_wizard_starts_nothing(on_windows, file):
    call = "MTTF", ([[2.0]], 1.0, "A")
    cells, _, starts, _ = on_windows(vba_host.sent_for, windows.WithoutPython(), file, *call)
    assert (cells, len(starts)) == ([[VALUE]], 1)
    cells, sent, starts, _ = on_windows(vba_host.sent_for, MACHINE, file, *call, None, True)
    assert (cells, sent, starts) == ([[vba_host.COM_ERROR_BASE + 2042]], [], [])


def test_a_link_to_another_users_add_in_is_repaired(on_windows, files):
    own, theirs = r"C:\Users\Me\XLSTART\xlrel.xlam", r"C:\Users\You\XLSTART\XLREL.XLAM"
    repair = vba_host.links_after_opening, MACHINE, files["add-in"]._replace(name=own)
    assert on_windows(*repair, [r"C:\not xlrel.xlam", theirs, own]) == [(theirs, own, 1)]
    assert on_windows(*repair, []) == []


@pytest.mark.slow
def test_every_function_gives_the_headless_result(on_windows, file, request):
    # Both hold the same wrappers, so one of them is spared the odd forms.
    most = 2 if "workbook" in request.node.callspec.id else None
    calls = [
        (name, arguments)
        for name, f in FUNCTIONS.items()
        if name != "XLREL_WHY"
        for arguments in islice(variations(f), most)
    ]
    for call, cells in zip(
        calls, on_windows(vba_host.run_plainly, MACHINE, file, calls), strict=True
    ):
        expected = headless(*call)
        assert cells == expected, call


def test_why_remembers_the_cause_of_each_cell(on_windows, file):
    calls = [
        ("MTTF", (0.0, 1.0, "A")),
        ("MTTF", ([[1.0], [2.5]], 1.0, [["A", "D"]], 1.0, 0.0, 0.0)),
    ]
    single, grid = on_windows(vba_host.run_formulas, MACHINE, file, calls)
    assert single == ([[NUM]], [["m must be a whole number from 1 to 128, not 0"]])
    assert grid[0] == [[1, VALUE], [NUM, VALUE]]
    assert [[cause[-7:] for cause in row] for row in grid[1]] == [
        ["", 'not "D"'],
        ["not 2.5", 'not "D"'],
    ]


def test_a_broken_set_up_is_an_error_and_never_text(on_windows, file):
    ((cells, why),) = on_windows(vba_host.run_formulas, windows.WithoutPython(), file, PLAIN_CALL)
    assert cells == [[VALUE]]
    assert re.search("run xlrel doctor.*did not start. Could not activate", why[0][0])


def test_one_wrapper_and_one_wizard_entry_for_each_function(on_windows, file):
    assert sorted(re.findall(r"^Function (\w+)", file.modules["xlwings_udfs"], re.M)) == sorted(
        FUNCTIONS
    )
    assert max(len(line) for source in file.modules.values() for line in source.splitlines()) < 1024
    assert on_windows(vba_host.wizard_entries, MACHINE, file._replace(name="it's.xlam")) == [
        {
            "macro": f"'it''s.xlam'!{name}",
            "description": function.summary,
            "category": "xlrel",
            "argumentdescriptions": tuple(argument.help for argument in function.arguments),
        }
        for name, function in FUNCTIONS.items()
    ]


def test_lite_gets_bare_error_codes():
    rows = [[1.0, CellError("#NUM!", "cause")]]
    assert _excel._ErrorsAsText.write_value(rows, {"runtime": "1.4"}) == [[1.0, "#NUM!"]]


def test_lite_gets_a_single_error_returned(monkeypatch):
    monkeypatch.setattr(sys, "platform", "emscripten")
    result = xlrel_udfs.MTTF(0, 1, "A")
    assert _excel._ErrorsAsText.write_value(result, {"runtime": "1.4"}) == "#NUM!"


def test_calls_that_lite_stored_are_recalculated(tmp_path):
    book = write_book(tmp_path / "b.xlsx", {"A1": '=_xldudf_MTTF(2,1,"A",1,0,0)'})
    xlrel("recalc", book)
    assert values(book)["A1"] == pytest.approx(2)  # Two unit exponential lives, one after another.


def test_a_colleagues_workbook_borrows_the_add_ins_python(on_windows, files):
    theirs = from_a_colleague(files["workbook"])
    run = vba_host.run_formulas, MACHINE, theirs, PLAIN_CALL
    assert on_windows(*run, files["add-in"]) == [([[2]], [[""]])]
    ((cells, why),) = on_windows(*run)
    assert cells == [[VALUE]]
    assert re.search("xlrel install.*xlrel register.*Colleague", why[0][0])


def test_no_workbook_has_a_say_in_what_is_started(on_windows, files):
    sheets = {name: [["Interpreter_Win", "calc.exe"]] for name in ("xlrel.conf", "xlwings.conf")}
    active = [None, vba_host.Project(r"C:\cost $(2024).xlsx", {}, sheets)]
    _, commands = on_windows(vba_host.run_from, MACHINE, files["add-in"], active)
    assert commands[0] == commands[1]
    assert commands[0].startswith(r'"C:\Python\python.exe" -P ')


def test_a_long_text_spoils_only_its_own_cell():
    short = xlrel_udfs.LIFE_WEIBULL(1000, 2)
    long = short
    while len(long) <= 255:
        long = xlrel_udfs.LIFE_SERIES([long, xlrel_udfs.LIFE_WEIBULL(len(long) / 7, 4 / 3)])
    (fine,), (error,) = xlrel_udfs.LIFE_SCALE([[short], [long]], 2)
    assert fine == xlrel_udfs.LIFE_SCALE(short, 2)
    assert (error.code, "255 characters" in error.cause) == ("#VALUE!", True)
