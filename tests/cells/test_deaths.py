"""Units that leave an ageing test, in every form of table. Expected values are from SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import xlrel_udfs as udfs
from tests.support.tables import note_of, rows_of

TIMES = range(0, 3001, 500)
RATES = np.random.default_rng(0).lognormal(0, 0.2, 14) / 5000
NOISE = np.random.default_rng(1).normal(0, 0.003, (14, 7))
LEFT_BY = {0: 1000, 1: 2000, 2: 2500, 3: 2500, 4: 3000}


def gone(unit, time):
    return time >= LEFT_BY.get(unit, np.inf)


def reading(unit, time, afterwards):
    return afterwards if gone(unit, time) else 5 - RATES[unit] * time + NOISE[unit, time // 500]


def long(header, status, afterwards=None):
    rows = [[f"u{u}", t, reading(u, t, afterwards), status(u, t)] for u in range(14) for t in TIMES]
    return [["unit", "hours", "power", header], *rows]


def wide(afterwards):
    rows = [[t, *(reading(u, t, afterwards) for u in range(14))] for t in TIMES]
    return [["hours", *(f"u{unit}" for unit in range(14))], *rows]


def by_unit(word):
    rows = [
        [f"u{u}", *(reading(u, t, None) for t in TIMES), word if u in LEFT_BY else "pass"]
        for u in range(14)
    ]
    return [["unit", *(f"{time} h" for time in TIMES), "result"], *rows]


@pytest.mark.parametrize(
    "table",
    [
        long("status", lambda u, t: "Failed" if gone(u, t) else "ok"),
        long("status", lambda u, t: "dead" if gone(u, t) else None, afterwards=50),
        long("state", lambda u, t: "COD" if u in LEFT_BY else "survived"),
        long("dead", gone),
        long("alive", lambda u, t: int(not gone(u, t))),
        wide("dead"),
        wide(0),
        by_unit("fail"),
    ],
)
def test_deaths_are_a_second_mechanism(table):
    ends = [[time - 500, time] for time in LEFT_BY.values()]
    data = stats.CensoredData(interval=ends, right=[3000] * 9)
    beta, _, eta = stats.weibull_min.fit(data, 2, floc=0, scale=4000)
    found = rows_of(udfs.ESTIMATE_DEGRADATION(table, 1, "paths"))
    assert (found["deaths"][0], found["units"][0]) == (5, 14)
    assert (found["death: eta"][0], found["death: beta"][0]) == pytest.approx((eta, beta), 1e-3)
    estimate, lower, upper = found["ttf_x"]
    assert lower < estimate == pytest.approx(stats.weibull_min.ppf(0.01, beta, scale=eta), 1e-3)
    assert upper > estimate
    review = rows_of(udfs.ESTIMATE_REVIEW(table, 1, 1, "A", 1000, threshold=1))
    assert review["ttf_x"][0] == pytest.approx(estimate, rel=1e-3)
    assert review["check: stopped readings"][0] == "ok"


def test_the_mean_holds_both_mechanisms():
    found = rows_of(udfs.ESTIMATE_DEGRADATION(wide("dead"), 1, "paths", distribution="lognormal"))
    drift = stats.lognorm(found["sigma"][0], scale=found["t50"][0])
    death = stats.weibull_min(found["death: beta"][0], scale=found["death: eta"][0])
    times = np.arange(0.5, 20_000)
    estimate, lower, upper = found["mttf"]
    assert estimate == pytest.approx(drift.sf(times) @ death.sf(times), rel=1e-5)
    assert estimate / 2 < lower < estimate < upper < drift.mean() * 1.1
    median = optimize.brentq(lambda t: drift.sf(t) * death.sf(t) - 0.5, 1, 1e4)
    assert udfs.LIFE_TTF(found["life"][0], 0.5) == pytest.approx(median)


@pytest.mark.parametrize(
    "table",
    [
        wide("removed"),
        long("status", lambda u, t: "Taken off test" if gone(u, t) else "ok"),
        by_unit("suspended"),
    ],
)
def test_a_unit_taken_off_is_no_death(table):
    found = udfs.ESTIMATE_DEGRADATION(table, 1, "paths")
    assert rows_of(found)["ttf_x"][0] > 2500
    assert "WARNING" not in note_of(found)
    review = rows_of(udfs.ESTIMATE_REVIEW(table, 1, 1, "A", 1000, threshold=1))
    assert review["evidence"][0] == "sound"


@pytest.mark.parametrize(
    "table", [wide(None), long("status", lambda u, t: "code 7" if gone(u, t) else "ok")]
)
def test_readings_that_stop_without_a_known_word_are_doubted(table):
    assert "5 of 14 units stop early" in note_of(udfs.ESTIMATE_DEGRADATION(table, 1, "paths"))
    review = rows_of(udfs.ESTIMATE_REVIEW(table, 1, 1, "A", 1000, threshold=1))
    assert (review["evidence"][0], review["check: stopped readings"][0]) == ("doubtful", "failed")


def test_a_unit_that_drifted_past_the_threshold_did_not_die():
    table = [["unit", "hours", "loss", "status"]]
    for unit, rate in enumerate(RATES):
        rows = [[f"u{unit}", t, rate * t, "fail" if rate * t > 0.5 else "pass"] for t in TIMES]
        table += [row for row in rows if row[2] < 0.5 + rate * 500]
    found = udfs.ESTIMATE_DEGRADATION(table, 0.5, "paths", distribution="lognormal")
    assert rows_of(found)["t50"][0] == pytest.approx(stats.gmean(0.5 / RATES))
    assert "deaths" not in rows_of(found)
    assert "stop early" not in note_of(found)


def test_forecast_lives_keep_the_deaths():
    header, first, *_, last = udfs.DEGRADATION_LIVES(wide("dead"), 1)
    assert (header[-1], first, last[-1]) == ("mode", ["u0", 750, "failed", "death"], "drift")
