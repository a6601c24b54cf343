"""A what-if copy as LibreOffice calculates it, beside its live workbook, at seeded settings."""

import subprocess

import numpy as np
import openpyxl

import xlrel_workbooks
from tests.support.books import named_values
from tests.support.libreoffice import need_libreoffice
from xlrel_workbooks._recalculation.inputs import set_values
from xlrel_workbooks._recalculation.names import named_range
from xlrel_workbooks._recalculation.names import named_values as values_in
from xlrel_workbooks._recalculation.recalc import recalculate
from xlrel_workbooks._xlsx.book import Book

OUTSIDE = "outside this copy's range"
FIGURES = {
    "review": [f"{a}_{b}" for a in ("bound", "expected") for b in ("ttf", "fit", "mttf")],
    "qualification": [
        *(f"fit_{kind}_{level}" for kind in ("average", "hazard") for level in (60, 90)),
        *(f"{kind}_use{side}" for kind in ("ttf", "mttf") for side in ("", "_lower")),
    ],
}


def copy_of(live):
    copy = live.with_name(f"{live.stem} copy.xlsx")
    xlrel_workbooks.export(live, copy, what_if=True)
    return copy


def shares_of(live, shares):
    cells = named_range(Book.open(live), "profile_cells")
    top, left = cells.area.corner
    return {cells.sheet.address((top + row, left + 1)): own for row, own in enumerate(shares, 1)}


def review_settings(live, count, lasers=(1, 2, 3, 4, 5, 6), uses=(30, 70)):
    """Requirements lie near the author's figures, so that verdicts go both ways."""
    random, signed = np.random.default_rng(0), named_values(live)
    for _ in range(count):
        scheme = str(random.choice(list("ABC")))
        life = signed["bound_ttf"] * random.lognormal(-0.5, 0.5)
        yield shares_of(live, random.dirichlet([3, 5, 2, 0.5]).tolist()) | {
            "use_1": random.uniform(*uses),
            "x": 10 ** random.uniform(-3, -1),
            "m": float(random.choice(lasers)),
            "n": float(
                signed["n"] if scheme == "C" or signed["spares"] else random.integers(1, 65)
            ),
            "scheme": scheme,
            "service_hours": life * random.uniform(0.5, 1.2),
            "target_ttf": life,
            "target_fit": signed["bound_fit"] * random.lognormal(2, 1),
            "target_mttf": signed["bound_mttf"] * random.lognormal(-1, 0.5),
        }


def qualification_settings(live, count):
    random, signed = np.random.default_rng(0), named_values(live)
    for _ in range(count):
        yield {
            "use_1": random.uniform(20, 60),
            "x": 10 ** random.uniform(-4, -0.5),
            "service_years": random.uniform(2, 25),
            "target_fit": signed["fit_average_90"] * random.lognormal(0, 1),
        }


def by_xlrel(path, settings):
    book = Book.open(path)
    set_values(book, settings)
    recalculate(book)
    return values_in(book)


def by_libreoffice(copy, each_settings):
    """openpyxl types the settings in, and drops the stored results."""
    need_libreoffice()
    folder, book = copy.with_suffix(""), openpyxl.load_workbook(copy)
    folder.mkdir(exist_ok=True)
    for number, settings in enumerate(each_settings):
        before = {}
        for name, value in settings.items():
            place = book.defined_names[name].value if name in book.defined_names else name
            sheet, address = place.replace("$", "").split("!")
            cell = book[sheet][address]
            before[cell], cell.value = cell.value, value
        book.save(folder / f"{number}.xlsx")
        for cell, value in before.items():
            cell.value = value
    names = [f"{number}.xlsx" for number in range(len(each_settings))]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *names]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [named_values(folder / "out" / name) for name in names]


def _number(cell):
    return np.nan if cell == OUTSIDE else cell


def gaps(template, copied, live):
    """Return copy / live - 1 by setting and figure, with the sign that makes the unsafe side +.

    Rates that a report shows as "below 0.001" count as that.
    """
    signs = np.array([-1 if "fit" in name else 1 for name in FIGURES[template]])
    ours, theirs = (
        np.maximum([[_number(own[name]) for name in FIGURES[template]] for own in each], 1e-3)
        for each in (copied, live)
    )
    return signs * (ours / theirs - 1)
