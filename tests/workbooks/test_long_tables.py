"""The quick ways for long tables give what the plain ways give."""

import re

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from scipy import stats

import xlrel as library
from tests.support.books import parts, rewrite_part, values, write_book, xlrel
from xlrel._fits import checks
from xlrel_udfs import PROBABILITY_POINTS

TEXTS = [" a <b> & c ", "=1+1", "_x0041_", "<?xlrel new rows?>", "\u4e2d"]


@pytest.mark.parametrize("prefixed", [False, True])
def test_new_rows_lie_in_order_among_the_old_ones(tmp_path, prefixed):
    spelled = ";".join(f'"{text}"' for text in TEXTS)
    cells = {"A2": f"~={{{spelled};TRUE;1.5}}", "B4": "old", "C7": "older", "D12": 3}
    path = write_book(tmp_path / "b.xlsx", cells)
    if prefixed:
        rewrite_part(
            path,
            "xl/worksheets/sheet1.xml",
            lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        )
    xlrel("recalc", path, "--set", f"S!E1={TEXTS[0]}", "--set", "S!E20=2")
    xlrel("recalc", path, "--check")
    found = values(path)
    spilled = [unescape(found[f"A{row}"]) for row in range(2, 7)]
    assert (spilled, found["A7"], found["A8"]) == (TEXTS, True, 1.5)
    assert [found[at] for at in ("E1", "B4", "C7", "D12", "E20")] == [
        TEXTS[0],
        "old",
        "older",
        3,
        2,
    ]
    rows = re.findall(rb'row r="(\d+)"', parts(path)["xl/worksheets/sheet1.xml"])
    assert list(map(int, rows)) == [*range(1, 9), 12, 20]
    assert openpyxl.load_workbook(path, read_only=True)["S"].calculate_dimension() == "A1:E20"


def test_long_tables_that_differ_in_one_cell_are_not_taken_for_each_other(tmp_path):
    cells = {}
    for (time, status), last in (("AB", 1), ("CD", 0)):
        cells |= {f"{time}1": "hours", f"{status}1": "failed"}
        for row in range(2, 1202):
            cells |= {f"{time}{row}": row, f"{status}{row}": row % 2 if row > 2 else last}
    for at, table in (("F1", "A1:B1201"), ("F2", "C1:D1201")):
        cells[at] = f"=INDEX(DATA_SUMMARY({table}),2,2)"
    xlrel("recalc", path := write_book(tmp_path / "b.xlsx", cells))
    assert [values(path)[at] for at in ("F1", "F2")] == [601, 600]


def test_thinned_points_keep_both_ends():
    table = [["hours"], *([float(time)] for time in range(1, 1001))]
    points = PROBABILITY_POINTS(table, None, 1, 50)
    assert len(points) <= 50
    assert [points[0][0], points[1][0], points[-1][0]] == [1, 2, 1000]
    assert [share for _, share in points] == pytest.approx([(t - 0.5) / 1000 for t, _ in points])


@pytest.mark.parametrize("life", [stats.lognorm(0.5), stats.gamma(20)], ids=["true", "false"])
def test_binning_does_not_move_a_check(monkeypatch, life):
    times, end = life.rvs(12_000, random_state=0), life.ppf(0.7)
    data = library.LifeData.right_censored(np.minimum(times, end), times < end)
    quick = library.check_distribution(data, "lognormal").statistic
    assert len(checks._fewer_rows(data).lower) < 2000
    monkeypatch.setattr(checks, "_MANY_ROWS", np.inf)
    assert quick == pytest.approx(library.check_distribution(data, "lognormal").statistic, abs=0.02)
