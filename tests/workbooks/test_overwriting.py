"""No command replaces its own data, or a file that is not its earlier output."""

import os
import shutil

import openpyxl
import pytest

import xlrel_workbooks
from tests.support.books import made, named_values, write_book, xlrel
from tests.support.shared import ROOT
from xlrel_workbooks import _files

LIVES = {"A1": "hours", "A2": 410, "A3": 620, "A4": 700, "A5": 990}


@pytest.fixture
def book(tmp_path):
    return shutil.copy(ROOT / "workbooks/life-data.xlsx", tmp_path / "book.xlsx")


@pytest.fixture
def raw(tmp_path):
    (tmp_path / "lab").mkdir()
    path = write_book(tmp_path / "lab/raw.xlsx", LIVES)
    content = path.read_bytes()
    yield path
    assert path.read_bytes() == content


@pytest.mark.parametrize("spelling", ["plain", "dots", "symbolic link", "hard link", "folder"])
def test_a_data_file_is_never_replaced(book, raw, tmp_path, spelling):
    out = {"plain": raw, "folder": raw, "dots": raw.parent / "../lab/./raw.xlsx"}.get(spelling)
    if out is None:
        (os.symlink if spelling == "symbolic link" else os.link)(raw, out := tmp_path / "link.xlsx")
    data = "--data", raw.parent if spelling == "folder" else raw, "--force"
    for command in (
        ("new", "life-data", out),
        ("recalc", book, "-o", out),
        ("recalc", book, "--summary", out),
        ("recalc", out),
    ):
        assert "would lose its data" in xlrel(*command, *data, status=2).stderr
    with pytest.raises(xlrel_workbooks.Refusal, match="lose its data"):
        xlrel_workbooks.recalculate(book, out, data=data[1], force=True)


def test_a_file_that_fills_a_table_is_data_too(raw):
    xlrel("new", "review", raw, "--force", "--set", f"profile=@{raw}", status=2)


def test_another_file_is_replaced_only_by_force(book, raw, tmp_path):
    other = made(tmp_path, "maintenance")
    (text := tmp_path / "mine.csv").write_text("workbook,status\nreview 1,signed\n")
    (pdf := tmp_path / "paper.pdf").write_bytes(b"%PDF-1.4 a paper")
    commands = [("recalc", book, flag, out) for flag in ("-o", "--summary") for out in (raw, other)]
    commands += [("export", book, out) for out in (raw, other, pdf)]
    commands += [("recalc", book, "--summary", text)]
    for command in commands:
        before = command[-1].read_bytes()
        assert "--force" in xlrel(*command, status=2).stderr
        assert command[-1].read_bytes() == before
    for command in commands[1], commands[3], commands[5], commands[-1]:
        before = command[-1].read_bytes()
        xlrel(*command, "--force")
        assert command[-1].read_bytes() != before


def test_a_script_can_be_run_again(book, tmp_path):
    has_libreoffice = bool(shutil.which("soffice"))
    for share in ("1%", "2%"):
        xlrel("recalc", book, "-o", tmp_path / "out.xlsx", "--set", f"x={share}")
        xlrel("register", tmp_path / "out.xlsx", "-o", tmp_path / "out.xlsm")
        for name in ["values.xlsx", "values.pdf"][: 1 + has_libreoffice]:
            xlrel("export", tmp_path / "out.xlsx", tmp_path / name)
        for name in ("summary.csv", "summary.xlsx"):
            xlrel("recalc", tmp_path / "out.xlsx", "--summary", tmp_path / name)
    assert named_values(tmp_path / "values.xlsx")["x"] == 0.02


def test_an_earlier_releases_copy_is_replaced_unless_somebody_saved_it(book, tmp_path):
    out = shutil.copy(ROOT / "tests/releases/1/life-data.xlsx", tmp_path / "out.xlsx")
    xlrel("recalc", book, "-o", out)
    openpyxl.load_workbook(out).save(out)
    xlrel("recalc", book, "-o", out, status=2)


def test_a_copy_of_ones_own_workbook_is_replaced(tmp_path):
    mine = write_book(tmp_path / "mine.xlsx", {"A1": 2, "A2": '=MTTF(A1,4,"A")'})
    other = write_book(tmp_path / "other.xlsx", {"A1": 2, "A2": "=A1+1"})
    for m in (3, 4):
        xlrel("recalc", mine, "-o", tmp_path / "out.xlsx", "--set", f"S!A1={m}")
    xlrel("recalc", mine, "-o", other, status=2)


def test_a_killed_runs_scratch_file_is_cleared_and_a_living_ones_is_not(tmp_path):
    dead, living = (tmp_path / f".xlrel-{digit * 12}.tmp" for digit in "0a")
    dead.write_bytes(b"half")
    with living.open("wb") as file:
        _files._hold(file)
        _files.replace_file(tmp_path / "out.txt", b"whole")
    assert (dead.exists(), living.exists()) == (False, True)
