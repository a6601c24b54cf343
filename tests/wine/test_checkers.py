"""Independent checkers of VBA and of the file format, on all that xlrel writes."""

import subprocess

import pytest

from tests.support.books import xlrel
from tests.support.shared import ROOT
from xlrel_workbooks._addin.buttons import _help_book
from xlrel_workbooks._addin.self_test import self_test_book
from xlrel_workbooks._templates import TEMPLATES


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, review = tmp_path_factory.mktemp("written"), ROOT / "workbooks/review.xlsx"
    xlrel("install", "--dir", folder)
    xlrel("register", review, "-o", folder / "registered.xlsm")
    xlrel("recalc", review, "-o", folder / "linked.xlsx", "--addin", r"C:\My add-ins\xlrel.xlam")
    xlrel("export", review, folder / "values.xlsx")
    xlrel("export", review, folder / "what-if.xlsx", "--what-if")
    xlrel("recalc", review, "--check", "--summary", folder / "summary.xlsx")
    (folder / "help.xlsx").write_bytes(_help_book())
    (folder / "self-test.xlsx").write_bytes(self_test_book()[0].to_bytes())
    return folder


def check(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("name", ["xlrel.xlam", "registered.xlsm"])
def test_the_vba_has_no_error(folder, name):
    check("pyvbaanalysis", "--fail-level", "error", folder / name)


def test_the_files_are_valid(folder):
    for path in [*folder.iterdir(), *(ROOT / f"workbooks/{name}.xlsx" for name in TEMPLATES)]:
        check("openxml-audit", "--validator", "ooxml", path)
