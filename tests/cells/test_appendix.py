"""The fitted model in words, the listing of data, and the lines of an ageing chart."""

import numpy as np
import pytest
from scipy import stats

from xlrel_udfs import (
    DEGRADATION_PATHS,
    DEGRADATION_PLOT,
    READ_AGEING,
    READ_LIVES,
    REPORT_DATA,
    REPORT_ESTIMATE,
    CellError,
)

HEADER = ["quantity", "estimate", "lower", "upper"]


def words(lines):
    return [line.split() for (line,) in lines]


@pytest.mark.parametrize(
    ("row", "label"),
    [
        ("ttf_x", "Time to 0.1% failed, days"),
        ("ea(T (junction): C)", "Activation energy (T (junction): C), eV"),
        ("weak: eta", "Weak units: Characteristic life eta, days"),
        ("Lot (new): 7: mttf", "Lot (new): 7: Mean life, days"),
        ("a {b}: sigma", "a {b}: Shape sigma"),
        ("from a later version", "from a later version"),
    ],
)
def test_labels(row, label):
    table = [HEADER, [row, 2.0, 1.0, "unbounded"], ["note", "text", "", ""]]
    assert REPORT_ESTIMATE(table, 0.001, "days")[1:] == [[label, 2, 1, "unbounded"]]


def test_an_estimate_says_how_many_rows_are_left_out():
    table = REPORT_ESTIMATE([HEADER, *[["units", 3, "", ""]] * 10], 0.01, "h", 5)
    assert [row[0] for row in table[1:]] == ["Units"] * 3 + ["and 7 more rows"]


def test_only_an_estimate_is_labelled():
    with pytest.raises(CellError, match="must be a whole table"):
        REPORT_ESTIMATE([["t50", 1, 2, 3]])


@pytest.mark.parametrize(("count", "width"), [(1, 60), (7, 60), (40, 200), (5000, 120)])
def test_a_listing_has_every_row_or_says_how_many_it_has(count, width):
    lines = REPORT_DATA([["hours"], *([1000 + n] for n in range(count))], width, 12)
    assert len(lines) <= 12
    assert max(len(line) for (line,) in lines) <= width
    listed = sorted(
        int(word)
        for line in words(lines)
        for word in line
        if word[0] in "123456" and len(word) == 4
    )
    assert listed == list(range(1000, 1000 + len(listed)))
    remark = f"The first {len(listed)} of {count:,} rows."
    assert (lines[-1] == [remark]) == (len(listed) < count)


def test_lives_are_listed_with_one_time():
    lives = READ_LIVES([["lower", "upper"], [100, 100], [200, 300], [400, None]])
    assert [" ".join(line) for line in words(REPORT_DATA(lives, 60))] == [
        "time status count | time status count",
        "100 failed 1 | 400 survived 1",
        "200 to 300 failed 1",
    ]


def test_ageing_is_listed_with_a_line_for_each_unit():
    readings = READ_AGEING([["h", "a", "b"], [0, 5, 6], [500, 4.5, "dead"]])
    assert words(REPORT_DATA(readings))[1:3] == [["a", "5", "4.5"], ["b", "6", "dead", "at", "500"]]


def test_long_ageing_keeps_its_first_and_last_time_and_says_what_is_left_out():
    table = [["h", *"abcdef"], *([100 * n, *[5 + n / 8] * 6] for n in range(50))]
    header, *units, caption = words(REPORT_DATA(READ_AGEING(table), 60, 6))
    assert (header[1], header[-1], units[0][-1]) == ("0", "4900", "11.125")
    assert " ".join(caption).endswith(f"{len(header) - 1} of 50 times. 4 of 6 units.")


def test_each_cell_has_its_own_line_of_paths():
    rows = [
        [unit, time, time * rate, heat]
        for unit, rate, heat in (("a", 3, 105), ("b", 1, 85), ("c", 2, 85))
        for time in (0, 10)
    ]
    names, label, *points = DEGRADATION_PATHS(
        [["unit", "h", "drift", "temp_C"], *rows], False, True
    )
    assert (names[0], names[2], label[:4]) == ("85", "105", [10, 20, 10, 30])
    assert [{row[column] for row in points} for column in (1, 3, 5)] == [{0, 10, 20}, {0, 30}, {0}]


def test_a_listing_in_cells_keeps_numbers_and_says_what_it_leaves_out():
    caption, header, *rows = REPORT_DATA(
        [["hours", "lot"], *([n, "=A"] for n in range(9))], None, 4, 5
    )
    assert (caption[0], header) == ("The first 4 of 9 rows.", ["hours", "lot", "", "hours", "lot"])
    assert rows == [[0, "=A", "", 2, "=A"], [1, "=A", "", 3, "=A"]]


def test_the_plot_of_a_large_cell_spans_it_and_has_its_median_path():
    """Straight paths whose slopes are the quantiles of a lognormal with the median 1e-3."""
    slopes = 1e-3 * np.exp(0.3 * stats.norm.ppf((np.arange(200) + 0.5) / 200))
    noise = np.random.default_rng(0).normal(0, 0.002, (200, 5))
    table = [["unit", "hours", "Ith"]] + [
        [f"L{unit}", 250.0 * step, 10 + slope * 250 * step + noise[unit, step]]
        for unit, slope in enumerate(slopes)
        for step in range(5)
    ]
    points = np.array(DEGRADATION_PLOT(table, 2)[1:], float)
    ends = np.unique(points[points[:, 0] == 1000, 1])
    assert len(ends) == 15
    assert ends[[0, -1]] == pytest.approx(1000 * slopes[[0, -1]], abs=0.01)
    assert (points[:, 15].max(), points[0, -1]) == (pytest.approx(1, rel=0.01), 2)
