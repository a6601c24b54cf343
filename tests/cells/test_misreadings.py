"""Tables that invite a silent misreading. Each gives the plain table's result, or is refused."""

import math

import numpy as np
import pytest
from scipy import stats

import xlrel_udfs as f
from tests.support.tables import note_of, rows_of

HEAT = [["temp", "arrhenius", 55]]
TIMES = [100, 200, 900, 1000, 1000]
GEOMETRIC_MEAN = stats.gmean(TIMES)
HOURS = [
    "time at 358 K (h)",
    "Hours at 100 mA",
    "Hours to 10% loss",
    "B10 life (h)",
    "Time to F or S",
    "hours @ 100 C",
    "time in hours",
    "Time_100mA_h",
]
THOUSANDS = [
    "time (kHrs)",
    "Thousands of Hours",
    "time (1000 h)",
    "time (x1000 hours)",
    "Hours (x1000)",
    "hours/1000",
    "Time [10^3 h]",
    "time (\u00d710³ h)",
    "t (1e3 h)",
    "kilohours",
    "Hours in thousands",
    "hrs (000s)",
    "k hours",
    "time_kh",
    "1000s of hours",
    "Hours x 1,000",
    "life_thousand_hours",
    "Hours ('000)",
]


def lives(header, **columns):
    return [[header, *columns], *map(list, zip(TIMES, *columns.values(), strict=True))]


def ageing(*temperatures, time="hours"):
    table = [["unit", "temp", time, "loss"]]
    for unit, level in enumerate(temperatures):
        rate = 1 + unit / 10
        table += [[f"u{unit}", level, 500 * k, k * rate + 0.03 * (k % 2)] for k in range(4)]
    return table


@pytest.mark.parametrize(
    "key", ["1=working", "1 = not failed", "pass=1", "OK=1, fail=0", "1: right censored", "fail=0"]
)
def test_a_key_in_the_header_says_which_units_failed(key):
    table = lives("hours", **{f"status ({key})": [0, 0, 1, 1, 1]})
    assert rows_of(f.ESTIMATE_LIFE(table))["failures"][0] == 2


@pytest.mark.parametrize("header", ["Pass/Fail", "Survived/Failed", "status (1=green)"])
def test_a_status_that_could_go_either_way_is_refused(header):
    with pytest.raises(f.CellError, match="not clear whether 1 is a failure"):
        f.ESTIMATE_LIFE(lives("hours", **{header: [0, 0, 1, 1, 1]}))


def test_the_scatter_of_one_oven_gives_no_activation_energy():
    with pytest.raises(f.CellError, match="one oven"):
        f.ESTIMATE_LIFE(lives("hours", temp=[85, 85.3, 84.8, 86, 85]), None, HEAT)
    with pytest.raises(f.CellError, match="one oven"):
        f.ESTIMATE_DEGRADATION(ageing(85, 85.3, 84.8), 5, None, None, HEAT)


def test_a_use_far_beyond_the_range_tested_gets_a_warning():
    table = lives("hours", mA=[10.2, 10.2, 10, 10, 10])
    assert 'WARNING: "mA" runs only' in note_of(f.ESTIMATE_LIFE(table, None, [["mA", "power", 5]]))


@pytest.mark.parametrize("ovens", [("85 C", "85 C", "125 C", "125 C"), (85, None, 125, 125)])
def test_pooled_ovens_get_a_warning_however_they_are_written(ovens):
    assert "2 levels" in note_of(f.ESTIMATE_DEGRADATION(ageing(*ovens), 5))
    assert "2 levels" in note_of(f.ESTIMATE_LIFE(lives("hours", temp=[*ovens, ovens[0]])))


def test_warnings_come_first_and_long_lists_are_cut():
    empty = [f"socket {number}" for number in range(80)]
    table = [["time", "u1", "u2", "u3", "u4", *empty]]
    table += [[k, k, 1.2 * k + k % 2 / 9, 0.9 * k, -3 * k] for k in range(4)]
    note = note_of(f.ESTIMATE_DEGRADATION(table, 5, "paths"))
    assert note.startswith("WARNING: unit u4 moved past")
    assert "and 72 more" in note


@pytest.mark.parametrize("header", ["Temperature of oven", "TEMP OF OVEN", "temp OK"])
def test_plain_words_are_no_units_of_temperature(header):
    table = [["hours", header, "a", "b"], [0, 85, 0, 0], [500, 85, 1, 2]]
    assert f.DEGRADATION_TEMPERATURE(table) == 85


def test_dates_are_not_lives():
    dates = {"start": [45000 + k for k in range(5)], "end": [45100 + k for k in range(5)]}
    found = rows_of(f.ESTIMATE_LIFE(lives("time", **dates)))
    assert found["t50"][0] == pytest.approx(GEOMETRIC_MEAN)
    with pytest.raises(f.CellError, match="may hold dates"):
        f.ESTIMATE_LIFE(lives("hours", **dates))
    with pytest.raises(f.CellError, match="no time column"):
        f.ESTIMATE_LIFE([["date", "status"], [45010, "F"], [45090, "F"]])
    with pytest.raises(f.CellError, match="may hold dates"):
        f.ESTIMATE_DEGRADATION([["time", "a", "b"], [45000, 0, 0], [45020, 1, 2]], 5)


def test_a_row_index_with_gaps_is_not_the_time():
    plain = ageing(85, 85, 85)
    indexed = [[3 * number if number else None, *row] for number, row in enumerate(plain)]
    assert f.ESTIMATE_DEGRADATION(indexed, 5) == f.ESTIMATE_DEGRADATION(plain, 5)


@pytest.mark.parametrize("units", [["h", None, "-"], ["-", None, "-"], ["[-]", "[-]", "C"]])
def test_a_row_of_units_that_adds_nothing_changes_nothing(units):
    header = ["time_h", "status", "temp_C"]
    rows = [[900, "F", 85], [700, "F", 85], [100, "F", 125], [200, "F", 125]]
    stress = [["temp_C", "arrhenius", 55]]
    plain = f.ESTIMATE_LIFE([header, *rows], None, stress)
    assert f.ESTIMATE_LIFE([header, units, *rows], None, stress) == plain


@pytest.mark.parametrize("first", ["DOA", None])
def test_a_first_row_is_not_dropped_as_units(first):
    with pytest.raises(f.CellError, match="row 2"):
        f.ESTIMATE_LIFE([["hours", "status"], [first, "F"], [100, "F"], [200, "F"], [300, "S"]])


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        ("time (ms)", 1 / 3.6e6),
        ("age (mo)", 730),
        ("Hundreds of days", 2400),
        ("Time (10 h)", 10),
        ("life (Mh)", 1e6),
        *((header, 1) for header in HOURS),
        *((header, 1000) for header in THOUSANDS),
    ],
)
def test_units_of_time_are_converted(header, hours):
    found = rows_of(f.ESTIMATE_REVIEW(lives(header), 1, 1, "A", 100))
    assert found["t50"][0] == pytest.approx(hours * GEOMETRIC_MEAN)


@pytest.mark.parametrize("unit", ["log h", "10^-3 h", "x1000", "Mcycles", "shots", "fortnights"])
def test_unknown_units_are_not_hours(unit):
    with pytest.raises(f.CellError, match="hours are needed"):
        f.ESTIMATE_REVIEW(lives(f"time ({unit})"), 1, 1, "A", 100)
    with pytest.raises(f.CellError, match="hours are needed"):
        f.CHECK_SAME_MODEL(lives("days"), lives(f"time ({unit})"))


def test_forecast_lives_keep_their_unit_of_time():
    medians = [
        rows_of(f.ESTIMATE_REVIEW(f.DEGRADATION_LIVES(table, 5), 1, 1, "A", 100))["t50"][0]
        for table in (ageing(85, 85, 85), ageing(85, 85, 85, time="time (min)"))
    ]
    assert medians[0] == pytest.approx(60 * medians[1])


def test_a_review_of_ageing_readings_uses_their_lots():
    random, table = np.random.default_rng(0), [["unit", "lot", "hours", "loss"]]
    rates = np.repeat([0.6, 1, 1.7], 4) * random.lognormal(0, 0.1, 12)
    for unit, rate in enumerate(rates):
        table += [[f"u{unit}", "abc"[unit // 4], t, rate * t / 1000] for t in (0, 400, 800, 1200)]
    found = rows_of(f.ESTIMATE_REVIEW(table, 4, 8, "C", 100, *[None] * 7, 5))
    # The usual estimates of a balanced one-way layout.
    logs = np.log(5000 / rates).reshape(3, 4)
    within = logs.var(axis=1, ddof=1).mean()
    # The review's prior draws a shape that is far below 0.2 a little towards that.
    assert np.sqrt(within * 8 / 9) < found["sigma_s"][0] < 1.2 * np.sqrt(within)
    assert (
        np.sqrt(logs.mean(axis=1).var() - within / 4)
        < found["sigma_v"][0]
        < logs.mean(axis=1).std(ddof=1)
    )
    assert "lots are pooled" in note_of(f.ESTIMATE_DEGRADATION(table, 5, "paths"))


def test_labels_are_neither_counts_nor_merged():
    assert rows_of(f.ESTIMATE_LIFE(lives("hours", Number=[3, 1, 4, 2, 5])))["units"][0] == 5
    table = lives("hours", lot=["1.1", "1.1", "1.10", "1.10", "1.10"])
    assert "only 2 lots" in note_of(f.ESTIMATE_LIFE(table))


def mission(header, *rows):
    mechanisms = [["mechanism", "distribution", *header, "stress", "law", "level", "ea"], *rows]
    return f.LIFE_MISSION([["share", "temp"], [1, 55]], mechanisms)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_the_header_of_a_mechanisms_life_says_what_it_is(distribution):
    row = ["wear", distribution, 1e6, 0.5]
    assert f.LIFE_MTTF(mission(["mttf", "shape"], row)) == pytest.approx(1e6)
    assert f.LIFE_TTF(mission(["t50 (h)", "shape"], row), 0.5) == pytest.approx(1e6)
    assert f.LIFE_RELIABILITY(mission(["eta", "shape"], row), 1e6) == pytest.approx(1 / math.e)


def test_mechanisms_that_contradict_themselves_are_refused():
    law = [*HEAT[0], 0.7]
    with pytest.raises(f.CellError, match="twice"):
        mission(["life", "shape"], ["wear", "weibull", 1e6, 2, *law], [None] * 4 + law)
    with pytest.raises(f.CellError, match="leave its shape blank"):
        mission(["life", "shape"], ["wear", None, "weibull(1e6,2)", 3])
    with pytest.raises(f.CellError, match="has no sigma"):
        mission(["life", "sigma"], ["wear", "weibull", 1e6, 2])


@pytest.mark.parametrize(
    ("header", "scale"), [("% failed", 1), ("% failed", 100), ("expected fraction failed", 1)]
)
def test_a_plan_finds_its_share_failed(header, scale):
    def errors(header, scale):
        cells = [["units", "temp", header], [30, 85, 0.1 * scale], [30, 125, 0.5 * scale]]
        return f.PLAN_EXTRAPOLATION(cells, HEAT, 2)

    assert errors(header, scale) == errors("failed", 1)


def test_a_module_from_a_test_without_failures_has_a_lower_bound():
    table = [["hours", "status", "count"], [1000, "S", 77]]
    found = rows_of(f.ESTIMATE_MODULE(table, 2, 1, "A", None, None, None, "exponential"))
    assert found["mttf"][1] == pytest.approx(2 * 77_000 / -math.log(0.05))
