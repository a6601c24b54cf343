"""What-if copies. LibreOffice calculates them, and the live workbook is the reference."""

import re
import shutil

import numpy as np
import openpyxl
import pytest

import xlrel_workbooks
from tests.support import what_if
from tests.support.books import made, named_values, parts, values, xlrel
from tests.support.libreoffice import OURS
from tests.support.shared import ROOT
from tests.support.what_if import OUTSIDE, by_libreoffice, by_xlrel, copy_of
from tests.workbooks.test_stored_forms import formulas

# Excel 2007 has these, and none of them makes an array spill.
PLAIN = """ABS AND CHIINV COUNT COUNTA COUNTIF EXP FIXED IF IFERROR INDEX INT ISERROR ISNA ISNUMBER
    ISTEXT LEFT LN LOG10 MATCH MAX MID MIN MOD N NA NORMDIST NORMSDIST NORMSINV NOT OR PRODUCT RIGHT
    ROUND SEARCH SUBSTITUTE SUM SUMPRODUCT TRIM VLOOKUP"""


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    found = {}

    def live_and_copy(template):
        if template not in found:
            live = tmp_path_factory.mktemp(template) / f"{template}.xlsx"
            shutil.copy(ROOT / f"workbooks/{template}.xlsx", live)
            found[template] = live, copy_of(live)
        return found[template]

    return live_and_copy


def assert_stands_alone(live, copy):
    texts = [re.sub(r'"[^"]*"', "", text) for text in formulas(copy)]
    assert {name for text in texts for name in re.findall(r"([A-Z][\w.]*)\(", text)} <= {
        *PLAIN.split()
    }
    assert not any(OURS.search(text) or "Data!" in text for text in texts)
    assert max(map(len, formulas(copy))) < 8192
    assert not [name for name in parts(copy) if re.search("vba|external", name)]
    assert not any(b't="array"' in content for content in parts(copy).values())
    assert copy.stat().st_size < 1e6
    signed, copied = named_values(live), named_values(copy)
    for name in signed.keys() & copied.keys() - {"tie"}:
        is_figure = isinstance(signed[name], float)
        expected = pytest.approx(signed[name], rel=1e-9) if is_figure else signed[name] or None
        assert (copied[name] if is_figure else copied[name] or None) == expected, name
    assert "is frozen" in str(values(copy, openpyxl.load_workbook(copy).sheetnames[0]))


@pytest.mark.slow
@pytest.mark.parametrize("template", ["review", "qualification"])
def test_a_report_follows_its_live_workbook_on_the_safe_side(books, template):
    live, copy = books(template)
    assert_stands_alone(live, copy)
    settings = list(getattr(what_if, f"{template}_settings")(live, 4))
    copied, theirs = by_libreoffice(copy, settings), [by_xlrel(live, own) for own in settings]
    gaps = what_if.gaps(template, copied, theirs)
    assert np.abs(gaps).max() < 0.03
    assert gaps.max() < 0.003
    for name in ("verdict", "outcome", "evidence"):
        assert [own[name] for own in copied] == [own[name] for own in theirs]


@pytest.mark.slow
def test_a_review_gives_no_number_outside_its_range_and_no_pass_that_it_cannot_tell(books):
    live, copy = books("review")
    beyond = [
        {"use_1": 140},
        {"m": 9},
        {"scheme": "C", "n": 13},
        {"confidence": 0.99},
        what_if.shares_of(live, [0.9]),
    ]
    narrow = {"use_1": 52.0, "service_hours": 1e5}
    narrow["target_ttf"] = by_xlrel(live, narrow)["bound_ttf"] * 0.993
    far = {"use_1": 20.0, "target_ttf": 4e6, "service_hours": 1e5, "x": 0.2}
    *outside, close, reaching, spent = by_libreoffice(copy, [*beyond, narrow, far, {"use_1": 88}])
    assert (spent["bound_fit"], spent["verdict"], spent["bound_ttf"] > 0) == (OUTSIDE, "FAIL", True)
    for found in outside:
        names = (*what_if.FIGURES["review"], "verdict", "verdict_ttf", "min_m", "bound_ttf_b")
        assert {found[name] for name in names} == {OUTSIDE}
        assert found["answer"].startswith(f"These inputs are {OUTSIDE}: ")
    assert (close["verdict"], "too narrow" in close["answer"]) == ("INCONCLUSIVE", True)
    assert reaching["checked_reach"] == by_xlrel(live, far)["checked_reach"]


def test_acceleration_is_exact(books):
    live, copy = books("acceleration")
    assert_stands_alone(live, copy)
    changed = {"temp_use": 40.0, "ea": 0.5, "current_test": 12.0, "diameter_use": 8.0}
    changed |= {"rh_test": 85.0, "voltage_test": 3.6, "sigma": 1.1, "failures": 2.0, "x": 0.001}
    found, uncertain = by_libreoffice(copy, [changed, {"ea_sd": 0.1}])
    theirs = {name: own for name, own in by_xlrel(live, changed).items() if isinstance(own, float)}
    assert {name: found[name] for name in theirs} == pytest.approx(theirs, rel=1e-8)
    assert uncertain["ttf_use_lower"] == pytest.approx(
        by_xlrel(live, {"ea_sd": 0.1})["ttf_use_lower"]
    )
    assert uncertain["fit_upper"] == OUTSIDE


@pytest.mark.slow
def test_redundancy_follows_the_module_and_the_target(books):
    live, copy = books("redundancy")
    assert_stands_alone(live, copy)
    changed = {"m": 3.0, "n": 12.0, "t50_": 2e5, "x": 0.001, "target_life": 2.6e5}
    found, other_n = by_libreoffice(copy, [changed, {**changed, "n": 13.0}])
    theirs = by_xlrel(live, changed)
    for scheme in "abc":
        for name in ("mttf", "ttf"):
            assert found[f"{name}_{scheme}"] == pytest.approx(theirs[f"{name}_{scheme}"], rel=3e-3)
        for name in ("verdict", "min_m", "rank_ttf"):
            assert found[f"{name}_{scheme}"] == theirs[f"{name}_{scheme}"]
    assert (other_n["ttf_c"], other_n["ttf_a"] < found["ttf_a"]) == (OUTSIDE, True)


def test_a_released_workbook_with_a_unit_and_a_sheet_of_its_own(tmp_path):
    book = openpyxl.load_workbook(ROOT / "tests/releases/1/acceleration.xlsx")
    book.create_sheet("Mine")["A1"] = 1
    book.save(live := tmp_path / "old.xlsx")
    xlrel("recalc", live, "--set", "temp_test=400 K")
    for _ in range(2):
        said = xlrel("export", live, copy := tmp_path / "copy.xlsx", "--what-if").stderr
    assert "leaves out these sheets: Mine" in said
    assert named_values(copy)["temp_test"] == pytest.approx(126.85)
    assert named_values(copy)["ttf_use"] == pytest.approx(named_values(live)["ttf_use"])


def test_refusals_name_their_cause(books, tmp_path):
    live, copy = books("acceleration")
    book = openpyxl.load_workbook(live)
    ((sheet, address),) = book.defined_names["t50_use"].destinations
    book[sheet][address] = "=t50_test*factor_total/2"
    book.save(derated := tmp_path / "derated.xlsx")
    for source, cause in (
        (derated, "make the workbook anew"),
        (copy, "is a copy itself"),
        (ROOT / "workbooks/life-data.xlsx", "only the templates"),
        (made(tmp_path, "acceleration", sigma=-1, status=1), "has no answer"),
    ):
        with pytest.raises(xlrel_workbooks.Refusal, match=cause):
            xlrel_workbooks.export(source, tmp_path / "out.xlsx", what_if=True)
    assert not (tmp_path / "out.xlsx").exists()
