"""The templates as the reader of a report sees them."""

import re
import shutil
import subprocess

import openpyxl
import pytest

from tests.support.books import made, named_values, values, write_book, xlrel
from tests.support.shared import ROOT
from xlrel_workbooks._templates import TEMPLATES
from xlrel_workbooks._toolkit.words import spoken

PLUMBING = re.compile(
    r"Size of the data|must not be blank|delta_aic|own_median|ttf_x|loglik|to x failed|"
    r"first stress|not in this model|\.xlsx|###|#N|#VALUE"
)
ONE_OVEN = "hours,status,temperature\n100,F,85\n200,F,85\n300,F,85\n350,F,85\n400,S,85\n"
NO_TABLE = "a,b\nx,y\n"

needs_libreoffice = pytest.mark.skipif(
    not (shutil.which("soffice") and shutil.which("pdftotext")),
    reason="LibreOffice or poppler is not installed",
)


def data_file(tmp_path, text):
    (tmp_path / "data.csv").write_text(text)
    return "--data", tmp_path / "data.csv"


def headline(path):
    """Return the text in the box at the top of page 1."""
    column = openpyxl.load_workbook(path, data_only=True).worksheets[0]["A"]
    return next(cell.value for cell in column if cell.fill.fgColor.rgb == "FFDEEAF6")


def printed(path, tmp_path):
    """Return the text of each page of the PDF."""
    xlrel("export", path, tmp_path / "printed.pdf")
    command = ["pdftotext", "-layout", tmp_path / "printed.pdf", "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode().split("\f")[:-1]


@pytest.mark.parametrize(
    ("text", "number", "words"),
    [
        ("{A1}", 229_598.4, "230,000"),
        ("{A1}", 22_959.8, "22,960"),
        ("{A1}", 20.005, "20.0"),
        ("{A1}", 999.7, "1,000"),
        ("{A1}", -0.01234, "-0.0123"),
        ("{A1}", 0.00009999, "0.000100"),
        ("{A1}", 1.234e-9, "1.23E-9"),
        ("{A1:FIT}", 1.33e-18, "below 0.001 FIT"),
        ("{A1#laser}", 1, "1 laser"),
        ("{A1}", 0, "0"),
        ("{A1:h}", 741.2, "741 h"),
        ("{A1:h}", 131_400, "131,400 h (15 years)"),
        ("{A1:h}", "unbounded", "unbounded"),
        ('"{A1#}"', 131_400, '"131,400"'),
    ],
)
def test_figures_in_a_sentence_need_no_format_of_a_locale(tmp_path, text, number, words):
    formula = f"={spoken(text)}"
    book = write_book(tmp_path / "b.xlsx", {"A1": number, "A2": formula})
    xlrel("recalc", book)
    assert (values(book)["A2"], ",TEXT(" in formula) == (words, False)


@pytest.mark.parametrize("template", TEMPLATES)
def test_the_headline_is_the_answer(template):
    path = ROOT / f"workbooks/{template}.xlsx"
    assert headline(path) == named_values(path)["answer"]


@pytest.mark.parametrize(
    ("template", "data", "inputs", "why", "remedy"),
    [
        ("review", ONE_OVEN, {}, "one level only", "[fixed_1]"),
        ("review", NO_TABLE, {}, "no time column", "the sheet Data"),
        ("review", "", {"target_fit": ""}, "blank", "[target_fit]"),
        ("redundancy", "", {"sigma_s": 0.9}, "sigma_s is out of its range", "[sigma_s]"),
        ("burn-in", "", {"most_failed": 1e-6}, "no burn-in is enough", "[most_failed]"),
        # These two quote cells from inside an array, which an error leaves blank.
        ("qualification", "", {"random_ea": ""}, "nothing failed", "[random_ea]"),
        ("field-returns", NO_TABLE, {}, '"shipped"', "the sheet Data"),
    ],
)
def test_without_an_answer_page_1_says_why_and_what_to_change(
    tmp_path, template, data, inputs, why, remedy
):
    path = made(tmp_path, template, *(data and data_file(tmp_path, data)), status=1, **inputs)
    found, text = named_values(path), headline(path)
    assert text.startswith("No answer: ")
    assert text.index(why) < text.index(remedy)
    assert all(found[name].startswith("#") for name in ("answer", "verdict") if name in found)


@pytest.mark.parametrize(
    ("header", "words"),
    [("days", r"days \([\d.]+ years\)"), ("cycles", "cycles;"), ("life", "units of time;")],
)
def test_labels_have_the_unit_of_the_users_header(tmp_path, header, words):
    data = data_file(tmp_path, f"{header}\n9000\n10000\n11000\n12500\n")
    path = made(tmp_path, "life-data", *data, x="10%")
    assert re.search(rf"10% have failed after [\d,]+ {words}", headline(path))
    unit = header.replace("life", "units of time")
    assert f"Time to 10% failed, {unit}" in values(path, "Summary").values()


def test_the_arrhenius_plot_has_a_scale_of_one_over_t():
    sheet = openpyxl.load_workbook(ROOT / "workbooks/accelerated-test.xlsx", data_only=True)
    rows = [row[:2] for row in sheet["Workings"].values]
    grid = dict(rows[rows.index(("Level", "From")) + 1 :][:5])
    # The example's levels run from 55 to 140 C.
    expected = {
        at: (1 / 328.15 - 1 / (at + 273.15)) / (1 / 328.15 - 1 / 413.15)
        for at in (60, 80, 100, 120, 140)
    }
    assert grid == pytest.approx(expected)


def test_an_export_hides_spare_rows_only_where_the_book_asks(tmp_path):
    def hidden(names):
        cells = {"A1": '=""', "A2": "=1+1", "A3": "not in this model"}
        xlrel("export", write_book(tmp_path / "b.xlsx", cells, names), tmp_path / "out.xlsx")
        rows = openpyxl.load_workbook(tmp_path / "out.xlsx")["S"].row_dimensions
        return [row for row in (1, 2, 3) if rows[row].hidden]

    assert (hidden({}), hidden({"tighten_exports": "=TRUE"})) == ([], [1, 3])


@needs_libreoffice
@pytest.mark.parametrize(("template", "count"), [("review", 5), ("life-data", 3)])
def test_a_pdf_has_no_plumbing_and_ends_with_the_appendix(tmp_path, template, count):
    pages = printed(ROOT / f"workbooks/{template}.xlsx", tmp_path)
    assert len(pages) == count
    assert not PLUMBING.findall("".join(pages))
    assert "Appendix: the data" in pages[-1]
    assert not re.search(r"Log likelihood +\d", pages[-1])


def test_the_gallery_shows_every_template_with_its_question():
    page = (ROOT / "docs/gallery.md").read_text(encoding="utf-8")
    for name, question in TEMPLATES.items():
        assert f'## {name}\n\n{question}\n\n<img src="gallery/{name}.png"' in page
        assert (ROOT / f"docs/gallery/{name}.png").is_file()


@pytest.mark.parametrize(
    ("threshold", "title"), [(1, "Change in power_mW"), ("0.5 dB", "Change towards the limit")]
)
def test_the_reviews_paths_name_the_reading_only_where_they_show_it(tmp_path, threshold, title):
    rows = (f"{unit},{t},{10 - t * unit / 9000}\n" for unit in range(4, 10) for t in (0, 500, 1000))
    data = data_file(tmp_path, "unit,hours,power_mW\n" + "".join(rows))
    path = made(tmp_path, "review", *data, threshold=threshold, stress_1="", use_1="")
    assert {"Change in power_mW", "Change towards the limit"} & {
        *values(path, "Texts").values()
    } == {title}


@needs_libreoffice
def test_page_1_has_what_the_verdict_rests_on_and_only_what_applies(tmp_path):
    rows = (
        f"L{oven}{unit},{hours},{oven},{10 + hours * (5 + unit) * (oven / 100) ** 8 / 1e5:.3f}\n"
        for oven in (85, 100, 115)
        for unit in range(6)
        for hours in (0, 500, 1000, 2000)
    )
    data = data_file(tmp_path, "unit,hours,temp_C,Ith_mA\n" + "".join(rows))
    path = made(tmp_path, "review", *data, threshold="20%", m=1, fixed_1=0.9, sd_1=0.1)
    pages = [" ".join(page.split()) for page in printed(path, tmp_path)]
    for words in (
        "12 lasers without spares",
        "20% of its first reading",
        "18 lasers in 3 cells, for up to 2,000 h and 36,000 device-hours",
        "131,400 h (15 years), of which 30% at 35 C",
        "assumed, uncertain",
        "mark lies above the bound",
    ):
        assert words in pages[0]
    unwanted = r"(?i)scheme|fewest|smallest|Failures \d|Waiver|\dk\b|\dE[+-]\d|\[\w+\]|target_"
    assert not re.findall(unwanted, " ".join(pages))
    found = named_values(path)
    assert found["coefficient_1_lower"] < found["coefficient_1"] < found["coefficient_1_upper"]
