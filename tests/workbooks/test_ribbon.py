"""The ribbon's buttons, from its VBA to the files that they write."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import openpyxl
import pytest
from lxml import etree

from tests.support import vba_host, windows
from tests.support.books import parts, values, write_book, xlrel
from tests.support.calls import project
from tests.support.lasers import write_folder
from tests.support.shared import ROOT
from xlrel_udfs._registry import FUNCTIONS
from xlrel_workbooks._templates import TEMPLATES


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ribbon")
    xlrel("install", "--dir", folder)
    return folder / "xlrel.xlam"


@pytest.fixture(scope="module")
def press(addin):
    settings = {"xlrel.conf": [["Interpreter_Win", r"C:\Python\python.exe"]]}
    file = project(addin)._replace(sheets=settings)
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, windows.pretend_windows) as pool:
        yield lambda button, machine=windows.StandIn, **more: pool.submit(
            vba_host.press, machine(), file, button, **more
        ).result()


def test_the_tab_runs_no_code_until_a_button_is_pressed(addin):
    assert b"customUI/customUI.xml" in parts(addin)["_rels/.rels"]
    root = etree.fromstring(parts(addin)["customUI/customUI.xml"])
    names = {name for element in root.iter() for name in element.attrib}
    assert {name for name in names if name.startswith(("get", "on"))} == {"onAction"}
    assert root.xpath("//@tag") == list(TEMPLATES)
    assert len(set(root.xpath("//@id"))) == len(root.xpath("//@id"))


def test_new_opens_a_workbook_and_replaces_none(press, tmp_path):
    target = str(tmp_path / "my book.xlsx")
    assert press("new_1", tag="redundancy", chosen=[target]) == ([target], [])
    assert press("new_1", tag="review", chosen=[target]) == (
        [],
        [f"{target} exists: choose another name"],
    )
    assert press("new_1", tag="review", chosen=[False]) == ([], [])


def test_load_data_fills_a_copy(press, tmp_path):
    book, data, target = tmp_path / "b.xlsx", tmp_path / "lives.csv", str(tmp_path / "new.xlsx")
    xlrel("new", "life-data", book)
    data.write_text("hours,status\n111,failed\n222,failed\n333,failed\n444,running\n")
    assert press("bookLoad", book=book, chosen=[str(data), target])[0] == [target]
    assert {111, 444} <= set(values(target, "Data").values())
    opened, (said,) = press("bookLoad", book=book, chosen=["gone.csv", str(tmp_path / "2.xlsx")])
    assert (opened, "gone.csv cannot be read" in said) == ([], True)


def test_new_links_its_calls_to_this_add_in(press, tmp_path):
    target = tmp_path / "book.xlsx"
    press("new_1", tag="redundancy", chosen=[str(target)])
    assert b"xlrel.xlam" in parts(target)["xl/externalLinks/_rels/externalLink1.xml.rels"]
    assert b">[1]!MTTF(" in parts(target)["xl/worksheets/sheet1.xml"]


def test_load_folder_imports_sweeps_and_shows_its_progress(press, tmp_path):
    folder, target = write_folder(tmp_path / "sweeps", 4, points=60), str(tmp_path / "new.xlsx")
    book = ROOT / "workbooks/liv.xlsx"
    opened, _, status = press(
        "bookFolder", book=book, chosen=[str(folder), target], with_status=True
    )
    assert (opened, status[-1]) == ([target], False)
    assert any("Reading sweeps [" in str(text) for text in status)
    assert "V7003" in values(target, "Data").values()
    assert press("bookFolder", book=book, chosen=[""]) == ([], [])


def test_excel_prints_a_pdf_from_a_copy_of_values(press, tmp_path):
    target = tmp_path / "report.pdf"
    assert press("bookExport", book=ROOT / "workbooks/burn-in.xlsx", chosen=[str(target)]) == (
        [],
        [],
    )
    # The stand-in for Excel's export copies the workbook that it was to print.
    assert not any(b"<f>" in content for content in parts(target).values())


def test_a_what_if_copy_is_written_and_opened(press, tmp_path):
    target, book = str(tmp_path / "copy.xlsx"), ROOT / "workbooks/acceleration.xlsx"
    assert press("bookWhatIf", book=book, chosen=[target]) == ([target], [])
    assert b"<f>EXP((ea)/" in b"".join(parts(target).values()).replace(b"IF(within_this_copy,", b"")


def test_explain_gives_the_cause(press, tmp_path):
    book = write_book(tmp_path / "b.xlsx", {"A1": '=MTTF(0,1,"A")', "A2": "=A1+1", "A3": 1})
    xlrel("recalc", book, status=1)
    assert "m must be a whole number" in press("bookExplain", book=book, cell="S!A2")[1][0]
    assert press("bookExplain", book=book, cell="S!A3")[1] == ["A3 shows no error."]
    assert press("bookExplain")[1] == ["Open a workbook first."]


def test_help_lists_every_function_as_text(press):
    (path,), _ = press("help")
    rows = list(openpyxl.load_workbook(path).active.iter_rows(min_row=2))
    assert sorted(row[0].value.partition("(")[0] for row in rows) == sorted(FUNCTIONS)
    assert {cell.data_type for row in rows for cell in row} == {"s"}


def test_a_failure_is_only_a_message(press):
    opened, (said,) = press("check", windows.WithoutPython)
    assert (opened, "Could not activate" in said) == ([], True)
