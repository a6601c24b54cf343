"""What recalculation leaves alone in a file that Excel calculated."""

import xlsxwriter

from tests.support.books import parts, values, xlrel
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


def test_a_chart_of_unchanged_values_keeps_its_bytes(tmp_path):
    book = as_excel_saves(tmp_path / "b.xlsx", {})
    before = parts(book)["xl/charts/chart1.xml"]
    xlrel("recalc", book, "--set", "S!A1=4")
    assert parts(book)["xl/charts/chart1.xml"] == before
    xlrel("recalc", book, "--set", "S!A1=5")
    assert b"<c:v>5</c:v>" in parts(book)["xl/charts/chart1.xml"]
