"""What we write, held against the forms that Excel is known to store."""

import re

import openpyxl
import pytest
from lxml import etree

from tests.support.books import made, named_values, parts, values, write_book, xlrel
from tests.support.shared import ROOT, shared
from xlrel_workbooks._formulas.precedents import nodes_in
from xlrel_workbooks._formulas.syntax import Address, Call, Operation, parse
from xlrel_workbooks._templates import TEMPLATES
from xlrel_workbooks._xlsx.book import Book

ADDIN = r"C:\Users\Ann Lee\AppData\Roaming\Microsoft\Excel\XLSTART\xlrel.xlam"
LINK, ITS_PATH = (
    "xl/externalLinks/externalLink1.xml",
    "xl/externalLinks/_rels/externalLink1.xml.rels",
)
# Microsoft, "Excel recalculation"; SUMIF is volatile where its ranges differ in size.
VOLATILE = {
    "NOW",
    "TODAY",
    "RAND",
    "RANDBETWEEN",
    "RANDARRAY",
    "OFFSET",
    "INDIRECT",
    "INFO",
    "CELL",
    "SUMIF",
}


def formulas(path):
    book = Book.open(path)
    texts = [own.text for sheet in book.sheets.values() for own in sheet.formulas.values()]
    return texts + [definition for _, _, definition in book.definitions()]


def outline(path):
    """Return the elements, attributes and types that make up a workbook's link."""
    found = parts(path)

    def tags(part):
        return [
            (etree.QName(own).text, sorted(own.attrib))
            for own in etree.fromstring(found[part]).iter()
        ]

    def types(part, attribute):
        kinds = (own.get(attribute) for own in etree.fromstring(found[part]))
        return [kind for kind in kinds if "externalLink" in kind]

    around = tags("xl/workbook.xml")
    at = next(i for i, (tag, _) in enumerate(around) if tag.endswith("externalReferences"))
    return [
        [own for own in tags(LINK)[1:] if "definedName" not in own[0]],
        tags(ITS_PATH),
        [around[at - 1][0], *around[at : at + 2]],
        types(ITS_PATH, "Type"),
        types("xl/_rels/workbook.xml.rels", "Type"),
        types("[Content_Types].xml", "ContentType"),
    ]


@pytest.fixture
def linked(tmp_path):
    return made(tmp_path, "redundancy", "--addin", ADDIN)


def test_the_link_has_the_parts_of_one_that_excel_saved(linked):
    assert outline(linked) == outline(
        shared("excel-answers/calc_tests/INFORMATION/SHEET_SHEETS.xlsx")
    )


def test_every_call_goes_through_the_link_which_lists_it(linked):
    (link,) = openpyxl.load_workbook(linked)._external_links
    assert link.file_link.Target == "file:///" + ADDIN.replace(" ", "%20")
    offered = {name.name for name in link.externalBook.definedNames}
    assert offered == set(re.findall(r"\[1\]!(\w+)\(", " ".join(formulas(linked)))) > {"MTTF"}
    assert not re.search(rf"(?<![\w!])({'|'.join(offered)})\(", " ".join(formulas(linked)))
    xlrel("recalc", linked, "--set", "m=2", "--set", "n=1", "--set", "sigma_s=0.5")
    # Two lognormal lives in turn.
    assert named_values(linked)["mttf_a"] == pytest.approx(2 * 2.718281828**0.125)


def test_registering_leaves_no_call_to_the_add_in(linked):
    xlrel("register", linked)
    registered = linked.with_suffix(".xlsm")
    assert formulas(registered) == formulas(ROOT / "workbooks/redundancy.xlsx")
    assert not any(
        "externalLink" in name or b"externalLink" in part
        for name, part in parts(registered).items()
    )


def test_other_links_and_texts_stay_as_the_add_ins_link_comes_and_goes(tmp_path):
    book = tmp_path / "book.xlsx"
    other = openpyxl.load_workbook(shared("excel-answers/link_test.xlsx"))
    other.active["Z1"] = '=IF(MTTF(1,1,"A"),"MTTF([2]",0)'
    other.save(book)
    before = formulas(book)
    xlrel("recalc", book, "--addin", ADDIN, status=1)
    assert 'IF([2]!MTTF(1,1,"A"),"MTTF([2]",0)' in formulas(book)
    xlrel("register", book)
    assert formulas(book.with_suffix(".xlsm")) == before


def test_doctor_tells_the_forms_apart(linked, tmp_path):
    xlrel("install", "--dir", tmp_path)

    def problems(path):
        report = xlrel("doctor", path, "--dir", tmp_path, status=1).stdout
        return " ".join(line for line in report.splitlines() if line.startswith("PROBLEM"))

    assert "Ann Lee" in problems(linked)
    assert "has none" in problems(write_book(tmp_path / "bare.xlsx", {"A1": '=MTTF(1,1,"A")'}))
    xlrel("register", linked)
    xlrel("recalc", linked.with_suffix(".xlsm"), "--addin", ADDIN)
    assert "calls the add-in's" in problems(linked.with_suffix(".xlsm"))
    xlrel("recalc", linked, "--addin", tmp_path / "xlrel.xlam")
    xlrel("doctor", linked, "--dir", tmp_path)


def test_an_export_has_no_link_no_path_and_no_live_look(linked, tmp_path):
    xlrel("export", linked, out := tmp_path / "values.xlsx")
    assert not any(
        re.search(b"Ann|externalLink|<dataValidation", part) for part in parts(out).values()
    )
    cells = [cell for sheet in openpyxl.load_workbook(out) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.fill.fgColor.rgb == "FFFFF2CC"]
    assert named_values(out)["m"] == 4


@pytest.mark.parametrize("template", TEMPLATES)
def test_no_template_is_volatile(template):
    for text in formulas(ROOT / f"workbooks/{template}.xlsx"):
        for node in nodes_in(parse(text)):
            assert not (isinstance(node, Call) and node.name in VOLATILE), text
            assert not (isinstance(node, Operation) and node.symbol == ":"), text
            assert not (isinstance(node, Address) and node.text.count(":") > 1), text


def test_page_1_says_when_xlrel_is_missing(tmp_path):
    """In Excel without xlrel, every call is #NAME?."""
    book = openpyxl.load_workbook(ROOT / "workbooks/acceleration.xlsx")
    headline = book.worksheets[0]["A3"].value.replace("XLREL_WHY(0)", "#NAME?")
    names = dict.fromkeys(("answer", "no_answer_cause", "no_answer_remedy"), "=#NAME?")
    path = write_book(tmp_path / "b.xlsx", {"A1": headline}, names)
    xlrel("recalc", path)
    assert "needs xlrel" in values(path)["A1"]
