"""From a cell to Python and back, through the VBA that we write and xlwings' own call path."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from itertools import islice

import pytest

import xlrel_udfs
from tests.support import windows
from tests.support.books import vba_modules, write_book, xlrel
from tests.support.windows import COM_ERROR_BASE, MISSING
from xlrel_udfs import CellError, _excel
from xlrel_udfs._cells import ERROR_NUMBERS
from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._eval import evaluate
from xlrel_workbooks._formulas.syntax import parse

NUM, VALUE = COM_ERROR_BASE + 2036, COM_ERROR_BASE + 2015


@pytest.fixture(scope="module")
def on_windows():
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), windows.pretend_windows
    ) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


@pytest.fixture(scope="module", params=["add-in", "workbook"])
def modules(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("vba")
    if request.param == "add-in":
        xlrel("install", "--dir", folder)
    else:
        xlrel("register", write_book(folder / "book.xlsx", {}))
    found = vba_modules(next(folder.glob("*.xl?m")))
    return {name: found[name] for name in ("xlrel", "xlwings_udfs")}


def example_arguments(function):
    """Return the arguments of a function's example, as ranges."""
    text = function.full_example[len(function.name) + 2 : -1]
    pieces, start = [], 0
    for comma in [*re.finditer(",", text), None]:
        piece = text[start : comma and comma.start()]
        if (
            piece.count("(") == piece.count(")")
            and piece.count("{") == piece.count("}")
            and piece.count('"') % 2 == 0
        ):
            pieces.append(evaluate(piece, None) if piece else [[None]])
            start = comma and comma.end()
    assert len(pieces) == len(parse(function.full_example[1:]).arguments)
    return pieces


def as_com(rows):
    return [
        [COM_ERROR_BASE + ERROR_NUMBERS[c.code] if isinstance(c, CellError) else c for c in row]
        for row in rows
    ]


def headless(name, arguments):
    try:
        result = getattr(xlrel_udfs, name)(*(None if a == MISSING else a for a in arguments))
    except CellError as error:
        result = error
    return as_com(result if isinstance(result, list) else [[result]])


def variations(function):
    """Yield the example with each argument in turn in every form that a cell can give it."""
    example = list(map(as_com, example_arguments(function)))
    yield example
    yield [
        rows[0][0] if len(rows) == len(rows[0]) == 1 else tuple(map(tuple, rows))
        for rows in example
    ]
    for index, rows in enumerate(example):
        cell = rows[0][0]
        forms = [
            None if function.arguments[index].required else MISSING,
            [[None]],
            [[cell, cell]],
            [[cell], ["?"]],
            [[cell, None], [NUM, cell]],
            (cell, cell),
        ]
        for form in forms:
            yield [*example[:index], form, *example[index + 1 :]]
    for number in ERROR_NUMBERS.values():
        yield [[[COM_ERROR_BASE + number]], *example[1:]]


def test_every_function_gives_the_headless_result(on_windows, modules, request):
    # Both hold the same wrappers, so one of them is spared the odd forms.
    most = 2 if "workbook" in request.node.callspec.id else None
    calls = [
        (name, arguments)
        for name, f in FUNCTIONS.items()
        if name != "XLREL_WHY"
        for arguments in islice(variations(f), most)
    ]
    for call, cells in zip(calls, on_windows(windows.run_plainly, modules, calls), strict=True):
        expected = headless(*call)
        assert cells == expected, call


def test_why_remembers_the_cause_of_each_cell(on_windows, modules):
    calls = [
        ("MTTF", (0.0, 1.0, "A")),
        ("MTTF", ([[1.0], [2.5]], 1.0, [["A", "D"]], 1.0, 0.0, 0.0)),
    ]
    single, grid = on_windows(windows.run_formulas, modules, calls)
    assert single == ([[NUM]], [["m must be a whole number from 1 to 128, not 0"]])
    assert grid[0] == [[1, VALUE], [NUM, VALUE]]
    assert [[cause[-7:] for cause in row] for row in grid[1]] == [
        ["", 'not "D"'],
        ["not 2.5", 'not "D"'],
    ]


def test_a_broken_set_up_is_an_error_and_never_text(on_windows, modules):
    ((cells, why),) = on_windows(windows.run_formulas, modules, [("MTTF", (1.0, 1.0, "A"))], False)
    assert cells == [[VALUE]]
    assert "run xlrel doctor. Could not activate" in why[0][0]


def test_one_wrapper_and_one_wizard_entry_for_each_function(on_windows, modules):
    assert sorted(re.findall(r"^Function (\w+)", modules["xlwings_udfs"], re.M)) == sorted(
        FUNCTIONS
    )
    assert max(len(line) for source in modules.values() for line in source.splitlines()) < 1024
    assert on_windows(windows.wizard_entries, modules) == [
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
