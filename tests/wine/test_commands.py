"""The commands and the ribbon, as a Windows user runs them."""

import shutil

import pytest

from tests.support import vba_host
from tests.support.books import xlrel
from xlrel_workbooks._recalculation.names import named_values
from xlrel_workbooks._xlsx.book import Book

DEFENDER = r"HKLM\Software\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"


def test_a_review_is_made_and_recalculated_as_on_this_system(windows, tmp_path):
    name, change = "Prüfung $(1) & co.xlsx", ("--set", "service_hours=50000")
    windows.xlrel("new", "review", name)
    windows.xlrel("recalc", name, *change)
    xlrel("new", "review", tmp_path / name, *change)
    there, here = (named_values(Book.open(at / name)) for at in (windows.work, tmp_path))
    assert there["answer"] == here["answer"]
    figures = {name: value for name, value in here.items() if isinstance(value, float)}
    assert {name: there[name] for name in figures} == pytest.approx(figures, rel=1e-5)


@pytest.mark.parametrize(
    ("key", "name", "value", "finding"),
    [
        (
            r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security",
            "VBAWarnings",
            4,
            "macros",
        ),
        (DEFENDER, "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", 1, "Defender"),
    ],
)
def test_doctor_sees_what_blocks_the_add_in(windows, key, name, value, finding):
    windows.run("reg", "add", key, "/v", name, "/t", "REG_DWORD", "/d", value, "/f")
    try:
        report = windows.xlrel("doctor", status=1)
    finally:
        windows.run("reg", "delete", key, "/v", name, "/f")
    (problem,) = (line for line in report.splitlines() if line.startswith("PROBLEM"))
    assert finding in problem


def test_the_ribbon_makes_a_workbook_and_exports_it(windows, addin):
    book, report = r"C:\work\Prüfung ribbon.xlsx", r"C:\work\report.xlsx"
    made = windows.vba(vba_host.press, addin, "new_1", "redundancy", None, "", [book])
    assert made == ([book], [])
    _, (said,) = windows.vba(vba_host.press, addin, "bookExport", "", book, "", [report])
    assert report in said
    assert not any(s.formulas for s in Book.open(windows.work / "report.xlsx").sheets.values())
    assert windows.vba(vba_host.press, addin, "check") == ([], ["The set-up is in order."])


def test_uninstall_by_a_double_click(windows, addin, tmp_path):
    (path,) = windows.addins()
    shutil.copy(path, tmp_path)
    assert "Removed" in windows.double_click("Uninstall.cmd")
    assert not windows.addins()
    shutil.copy(tmp_path / path.name, path)
