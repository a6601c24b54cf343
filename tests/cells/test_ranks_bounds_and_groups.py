"""Rank regression, Wald and calibrated bounds, groups, destructive tests and cycling factors."""

import math

import numpy as np
import pytest
from scipy import stats

import xlrel_udfs as udfs
from tests.support.tables import note_of, rows_of
from xlrel_udfs import CellError

LIVES = np.random.default_rng(0).lognormal(7, 0.5, 12)
COMPLETE = [["hours"], *([life] for life in LIVES)]
SUSPENDED = [
    ["hours", "status"],
    [5100, "F"],
    [9500, "S"],
    [15000, "F"],
    [22000, "S"],
    [40000, "F"],
]


@pytest.mark.parametrize("ranks", ["exact", "benard"])
@pytest.mark.parametrize("direction", "xy")
def test_suspensions_adjust_the_ranks(ranks, direction):
    """Johnson's increments, by hand: 6/6, (6 - 1)/4 and (6 - 2.25)/2."""
    orders = np.array([1, 2.25, 4.125])
    shares = stats.beta.median(orders, 6 - orders) if ranks == "exact" else (orders - 0.3) / 5.4
    x, y = np.log([5100, 15000, 40000]), np.log(-np.log1p(-shares))
    line = stats.linregress(*((y, x) if direction == "x" else (x, y)))
    found = rows_of(udfs.ESTIMATE_RANKS(SUSPENDED, "weibull", direction, ranks))
    assert found["beta"][0] == pytest.approx(line.slope ** (-1 if direction == "x" else 1))
    assert found["r2"][0] == pytest.approx(line.rvalue**2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([["lower", "upper"], [1, 2], [2, 3], [3, 5]], "each failure's own time"),
        ([["hours", "status"], [10, "F"], [20, "S"]], "two different times"),
    ],
)
def test_ranks_refuse_what_they_cannot_rank(table, cause):
    with pytest.raises(CellError, match=cause):
        udfs.ESTIMATE_RANKS(table)


def test_wald_bounds_of_a_complete_lognormal_sample():
    """The information is diagonal: n / sigma^2 for the mean, and twice that for sigma."""
    mean, sigma, z = np.log(LIVES).mean(), np.log(LIVES).std(), stats.norm.ppf(0.01)
    found = rows_of(udfs.ESTIMATE_LIFE(COMPLETE, bounds="wald"))
    assert found["se(t50)"][0] == pytest.approx(math.exp(mean) * sigma / math.sqrt(12))
    assert found["se(sigma)"][0] == pytest.approx(sigma / math.sqrt(24))
    error = sigma * math.sqrt((1 + z * z / 2) / 12)
    expected = np.exp(stats.norm.interval(0.95, mean + z * sigma, error))
    assert found["ttf_x"][1:] == pytest.approx(expected)


def test_calibrated_bounds_are_the_exact_tolerance_limits():
    logs, shift = np.log(LIVES), stats.norm.ppf(0.99) * math.sqrt(12)
    factors = stats.nct.ppf([0.975, 0.025], 11, shift) / math.sqrt(12)
    found = rows_of(udfs.ESTIMATE_LIFE(COMPLETE, bounds="calibrated"))
    expected = np.exp(logs.mean() - factors * logs.std(ddof=1))
    assert found["ttf_x"][1:] == pytest.approx(expected, rel=0.02)


def test_the_note_on_few_failures_points_to_calibrated_bounds():
    assert '"calibrated"' in note_of(udfs.ESTIMATE_LIFE(SUSPENDED))
    assert "too narrow" not in note_of(udfs.ESTIMATE_LIFE(SUSPENDED, bounds="calibrated"))


def test_all_distributions_are_compared_only_on_request():
    assert np.shape(udfs.COMPARE_DISTRIBUTIONS(SUSPENDED)) == (4, 5)
    every = {row[0]: row for row in udfs.COMPARE_DISTRIBUTIONS(SUSPENDED, None, "all")[1:]}
    assert len(every) == 8
    assert len(udfs.COMPARE_DISTRIBUTIONS(SUSPENDED, None, "every")) == 12
    assert "two populations" in every["weibull-mixture"][-1]


def test_a_groups_points_and_line():
    table = [["hours", "vendor"], *([life, "AB"[n % 2]] for n, life in enumerate(LIVES))]
    own, shares = np.sort(LIVES[1::2]), (np.arange(6) + 0.5) / 6
    line = stats.lognorm(np.log(own).std(), scale=stats.gmean(own)).ppf(shares)
    labels, *columns = zip(*udfs.GROUP_POINTS(table, "vendor", 2), strict=True)
    assert set(labels) == {"B"}
    assert np.array(columns) == pytest.approx(np.array([own, shares, line]))


def bonds(values):
    times = np.repeat([0.0, 100, 400, 900], 10)
    readings = values(times, np.random.default_rng(3).normal(0, 1, 40))
    return times, readings, [["hours", "strength"], *np.column_stack([times, readings]).tolist()]


def test_a_destructive_test_is_a_regression_on_the_root_of_time():
    times, readings, table = bonds(lambda t, z: 90 * np.exp(0.08 * z - 0.03 * np.sqrt(t)))
    slope, start = np.polyfit(np.sqrt(times), np.log(readings), 1)
    sigma = np.std(np.log(readings) - slope * np.sqrt(times))
    found = rows_of(udfs.ESTIMATE_DEGRADATION(table, "<=40", "destructive"))
    early = ((start + sigma * stats.norm.ppf(0.01) - math.log(40)) / slope) ** 2
    assert [found[row][0] for row in ("rate", "sigma", "ttf_x")] == pytest.approx(
        [-slope, sigma, early], rel=1e-5
    )
    assert udfs.LIFE_TTF(found["life"][0], 0.01) == pytest.approx(early, rel=1e-5)


def test_a_destructive_test_that_leaves_its_curve_is_warned_of():
    *_, table = bonds(lambda t, z: 90 + z - np.interp(t, [0, 100, 400, 900], [0, 20, 15, 50]))
    assert "off the curve" in note_of(udfs.ESTIMATE_DEGRADATION(table, "<=30", "destructive"))


def test_a_limit_on_the_wrong_side_of_a_destructive_test_is_refused():
    *_, table = bonds(lambda t, z: 90 + z - t / 20)
    with pytest.raises(CellError, match="move away"):
        udfs.ESTIMATE_DEGRADATION(table, ">=120", "destructive")


def test_factors_and_the_density_by_their_formulas():
    assert udfs.AF_COFFIN_MANSON(2, 40, 120) == pytest.approx(9)
    solder = (125 / 40) ** 1.9 * (1 / 24) ** (1 / 3) * math.exp(1414 * (1 / 338.15 - 1 / 358.15))
    assert udfs.AF_NORRIS_LANDZBERG(40, 125, 1, 24, 65, 85) == pytest.approx(solder)
    assert udfs.AF_EYRING(0, 25, 125) == pytest.approx(398.15 / 298.15)
    assert udfs.LIFE_DENSITY("weibull(100,2)", 50) == pytest.approx(math.exp(-0.25) / 100)
