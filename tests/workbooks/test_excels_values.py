"""Recalculation beside the values that Excel gives."""

import pytest
import xlsxwriter

from tests.support.books import parts, values, write_book, xlrel
from tests.support.excel_answers import compare
from tests.support.shared import shared
from xlrel_workbooks._xlsx.package import Package


def as_excel_saves(path, formulas):
    """Write 4 into A1, and under it formulas with their stored values, which a chart shows."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        sheet.write("A1", 4)
        for row, (formula, stored) in enumerate(formulas.items(), 1):
            sheet.write_formula(row, 0, formula, None, stored)
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=S!$A$1:$A$1"})
        sheet.insert_chart("C1", chart)
    package = Package(path.read_bytes(), path.name)
    main = "xl/workbook.xml"
    package.parts[main] = package.parts[main].replace(b' fullCalcOnLoad="1"', b"")
    package.add_part(main, "xl/calcChain.xml", "calcChain", "application/xml", b"<calcChain/>")
    path.write_bytes(package.to_bytes())
    return path


def test_excels_value_stands_until_its_inputs_change(tmp_path):
    book = as_excel_saves(tmp_path / "b.xlsx", {"=SQRT(A1)": 3, "=A2+1": 4})
    assert "S!A2: keeps its stored value" in xlrel("recalc", book, status=1).stderr
    assert (values(book)["A2"], values(book)["A3"]) == (3, 4)
    xlrel("recalc", book, "--set", "S!A1=25")
    assert (values(book)["A2"], values(book)["A3"]) == (5, 6)


def test_our_functions_and_all_that_follows_are_refreshed(tmp_path):
    book = as_excel_saves(tmp_path / "b.xlsx", {'=MTTF(A1,1,"A",1,0,0)': 9, "=SQRT(A2)": 3})
    xlrel("recalc", book)
    assert abs(values(book)["A3"] - 2) < 1e-8  # Four unit exponential lives, one after another.


def test_check_passes_on_rounding_residue(tmp_path):
    xlrel("recalc", as_excel_saves(tmp_path / "b.xlsx", {"=SIN(A1*PI())": 1e-17}), "--check")


def test_a_sentence_of_a_german_excel_is_no_fault(tmp_path):
    book = as_excel_saves(tmp_path / "b.xlsx", {'=FIXED(1000*A1,1)&" h"': "4.000,0 h"})
    xlrel("recalc", book, "--check")


def test_a_chart_of_unchanged_values_keeps_its_bytes(tmp_path):
    book = as_excel_saves(tmp_path / "b.xlsx", {})
    before = parts(book)["xl/charts/chart1.xml"]
    xlrel("recalc", book, "--set", "S!A1=4")
    assert parts(book)["xl/charts/chart1.xml"] == before
    xlrel("recalc", book, "--set", "S!A1=5")
    assert b"<c:v>5</c:v>" in parts(book)["xl/charts/chart1.xml"]


@pytest.mark.parametrize(
    "name",
    [
        *(f"STATISTICAL/{n}" for n in ("AVERAGE", "COUNTIF", "COUNTIFS", "FREQUENCY", "MODE")),
        *(f"MATH_AND_TRIGONOMETRY/{n}" for n in ("FLOOR_CEILING", "SUMIF_AVERAGE_IF", "SUMIFS")),
    ],
)
def test_no_value_differs_from_excels(name):
    right, left_alone, wrong = compare(shared(f"excel-answers/calc_tests/{name}.xlsx"))
    assert (right > left_alone, wrong) == (True, [])


# Worked by the rules that those workbooks, which Excel calculated, show.
@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('COUNTIF(A1:A5,"<>7")', 4),
        ('COUNTIF(A1:A5,">"&A5)', 0),
        ('COUNTIF(A:A,"<>7")', 2**20 - 1),
        ('SUMIF(A:A,"<>7")', 2),
        ('MAXIFS(A:A,A:A,"<7")', 2),
        ("FLOOR(-10,-3)", -9),
        ("CEILING.MATH(-10,3,1)", -12),
        ("FLOOR.MATH(7,0)", 0),
        ("INDEX(FREQUENCY({1,2,3,9},{8,1}),1)", 2),
        ("INDEX(MODE.MULT({9,9,4,4}),1)", 9),
        ('ISERROR(AVERAGE(1,"many"))', True),
        ("ISERROR(POWER(0,0))", True),
    ],
)
def test_forms_in_which_formualizer_errs(tmp_path, formula, expected):
    cells = {"A1": 7, "A2": "7", "A3": 2, "A4": "oven", "C1": f"={formula}"}
    book = write_book(tmp_path / "b.xlsx", cells)
    xlrel("recalc", book)
    assert values(book)["C1"] == expected
