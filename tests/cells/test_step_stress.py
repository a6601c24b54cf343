"""Step stress, against likelihoods that are written out here and maximised by SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import xlrel_udfs as udfs
from tests.support import other_tests as simulated
from tests.support.tables import note_of, rows_of
from xlrel_udfs import CellError

STEPS = [["end", "mA"], [300, 8], [600, 10], [900, 12], [1200, 14]]
CURRENT = [["mA", "power", 6]]
HEAT = [["temperature", "arrhenius", 40]]


def lives(units=30, seed=1):
    data, _ = simulated.stepped_lives(np.random.default_rng(seed), [simulated.RISING], units)
    return data.lower.round(), data.failed


def table_of(times, failed):
    return [
        ["hours", "status"],
        *([t, "F" if f else "S"] for t, f in zip(times, failed, strict=True)),
    ]


def paths_table(seed=1, **truth):
    paths = simulated.stepped_paths(np.random.default_rng(seed), 12, **truth)
    rows = [
        [path.unit, time, 70 + 15 * (time > 1000) + 15 * (time > 2000), reading]
        for path in paths
        for time, reading in zip(path.times, path.readings, strict=True)
    ]
    return [["unit", "time_h", "temperature_C", "loss_pct"], *rows]


def age(times, exponent, steps=simulated.RISING):
    return simulated.age_in_use(steps, (np.array(steps.levels["mA"]) / 6) ** exponent, times)


def likeliest(loglik, start):
    options = {"xatol": 1e-9, "fatol": 1e-12, "maxiter": 5000}
    found = optimize.minimize(lambda p: -loglik(*p), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def test_censored_lives():
    times, failed = lives()
    level = np.array([8, 10, 12, 14])[np.searchsorted([300, 600, 900, 1200], times)]

    def loglik(log_t50, sigma, exponent):
        life, ages = stats.lognorm(sigma, scale=np.exp(log_t50)), age(times, exponent)
        return np.where(
            failed, life.logpdf(ages) + exponent * np.log(level / 6), life.logsf(ages)
        ).sum()

    (log_t50, *rest), top = likeliest(loglik, [9, 0.5, 4])
    found = rows_of(udfs.ESTIMATE_STEP_STRESS(table_of(times, failed), STEPS, CURRENT))
    labels = "t50", "sigma", "exponent(mA)", "loglik"
    assert [found[label][0] for label in labels] == pytest.approx(
        [np.exp(log_t50), *rest, top], rel=1e-5
    )
    assumed = udfs.ESTIMATE_STEP_STRESS(table_of(times, failed), STEPS, [[*CURRENT[0], rest[1]]])
    assert rows_of(assumed)["loglik"][0] == pytest.approx(top)
    in_use = udfs.STEP_LIVES(table_of(times, failed), STEPS, [[*CURRENT[0], 3]])
    assert [row[0] for row in in_use[1:]] == pytest.approx(age(times, 3))


def test_inspections_and_late_entry_under_two_profiles():
    profiles = {"fast": simulated.RISING, "slow": simulated.SLOW}
    data, _ = simulated.stepped_lives(np.random.default_rng(2), list(profiles.values()), 80)
    lower = np.floor(data.lower / 100) * 100
    rows = [
        [low, low + 100 if failed else None, 100.0 * (low >= 100), label]
        for low, failed, label in zip(
            lower, data.failed, np.repeat(list(profiles), 40), strict=True
        )
    ]

    def loglik(log_eta, beta, exponent):
        left = stats.weibull_min(beta, scale=np.exp(log_eta)).sf
        total = 0
        for label, steps in profiles.items():
            low, high, entry = np.array([r[:3] for r in rows if r[3] == label], float).T
            at_low, at_high, at_entry = (left(age(t, exponent, steps)) for t in (low, high, entry))
            total += np.log((at_low - np.nan_to_num(at_high)) / at_entry).sum()
        return total

    (log_eta, *rest), top = likeliest(loglik, [9, 2.5, 4])
    steps = [["profile", "duration (min)", "mA"], ["Fast", 18_000, 8]]
    steps += [[None, 18_000, level] for level in (10, 12, 14)] + [
        ["slow", 48_000, 8],
        [None, 24_000, 11],
    ]
    table = [["lower (h)", "upper (h)", "entry", "profile"], *rows]
    found = rows_of(udfs.ESTIMATE_STEP_STRESS(udfs.READ_LIVES(table), steps, CURRENT, "weibull"))
    labels = "eta", "beta", "exponent(mA)", "loglik"
    assert [found[label][0] for label in labels] == pytest.approx(
        [np.exp(log_eta), *rest, top], rel=1e-5
    )


def test_one_step_is_a_constant_stress_beside_one_in_the_data():
    table = [["hours", "temp_C"], *([t, 85 + 20 * (t < 800)] for t in lives()[0])]
    stresses = [["temp_C", "arrhenius", 40], [*CURRENT[0], 2]]
    stepped = rows_of(udfs.ESTIMATE_STEP_STRESS(table, [["end", "mA"], [5000, 9]], stresses))
    steady = [[*row, 9 if index else "mA"] for index, row in enumerate(table)]
    plain = rows_of(udfs.ESTIMATE_LIFE(steady, "lognormal", stresses))
    for label in ("t50", "ea(temp_C)", "ttf_x"):
        assert stepped[label] == pytest.approx(plain[label], rel=1e-4)


def test_the_stress_at_failure_is_warned_of_wherever_it_is_fitted():
    times = np.sort(lives()[0])
    levels = np.array([8, 10, 12, 14])[np.searchsorted([300, 600, 900, 1200], times)]
    table = [
        ["hours", "mA", "lot"],
        *([t, mA, "ab"[i % 2]] for i, (t, mA) in enumerate(zip(times, levels, strict=True))),
    ]
    for found in (
        udfs.ESTIMATE_LIFE([row[:2] for row in table], "weibull", CURRENT),
        udfs.ESTIMATE_GROUPS(table, "lot", "weibull", CURRENT),
        udfs.ESTIMATE_REVIEW([row[:2] for row in table], 1, 1, "A", 100, CURRENT),
    ):
        assert "so more mA would lengthen life" in note_of(found)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([["end", "mA"], [300, 8], [600, 10]], "steps end at 600"),
        ([["end", "mA"], [600, 8], [300, 10]], "must end after"),
        ([["start", "end", "mA"], [0, 300, 8], [400, 1200, 10]], "this step starts at 300"),
        ([["end", "mA"], [300, 8], [1200, 8]], "one level only"),
        ([["end", "volts"], [300, 8], [1200, 9]], 'names the stress "mA"'),
        ([["hour", "mA"], [300, 8], [1200, 9]], 'needs a column "end"'),
        ([["end", "mA", "profile"], [1200, 8, "a"], [1200, 9, "b"]], 'needs a column "profile"'),
    ],
)
def test_refusals(steps, cause):
    with pytest.raises(CellError, match=cause):
        udfs.ESTIMATE_STEP_STRESS(table_of(*lives()), steps, CURRENT)


def test_failures_in_the_last_step_alone_fix_no_coefficient():
    with pytest.raises(CellError, match="do not fix the effect"):
        udfs.ESTIMATE_STEP_STRESS([["hours"], [950], [1100], [1150]], STEPS, CURRENT, "exponential")


@pytest.mark.parametrize("model", ["mixed", "paths", "random-drift"])
@pytest.mark.parametrize("power", [1, 0.5])
def test_stepped_paths_give_back_their_law(model, power):
    table = udfs.READ_AGEING(paths_table(power=power, noise=0.02))
    found = udfs.ESTIMATE_DEGRADATION(table, 10, model, False, HEAT)
    estimate, lower, upper = rows_of(found)["ea(temperature_C)"]
    assert lower < 0.6 < upper
    assert estimate == pytest.approx(0.6, abs=0.03)
    assert "changed in steps" in note_of(found)


def test_a_table_of_steps_is_the_same_as_a_logged_stress():
    logged = paths_table()
    steps = [["end", "temperature_C"], [1000, 70], [2000, 85], [3000, 100]]
    given = [[unit, time, loss] for unit, time, _, loss in logged]
    one, other = (
        rows_of(
            udfs.ESTIMATE_DEGRADATION(table, 10, "mixed", False, HEAT, None, None, None, None, own)
        )
        for table, own in ((logged, None), (given, steps))
    )
    assert one["ttf_x"] == pytest.approx(other["ttf_x"], rel=1e-5)


def test_an_assumed_law_puts_the_readings_at_their_ages_in_use():
    logged, factors = paths_table(), [udfs.AF_ARRHENIUS(0.6, 40, t) for t in (70, 85, 100)]
    by_hand = [["unit", "time_h", "loss_pct"]] + [
        [unit, simulated.age_in_use(simulated.HEATING, factors, time), loss]
        for unit, time, _, loss in logged[1:]
    ]
    assumed = [[*HEAT[0], 0.6]]
    for call, tolerance in (
        (lambda table, laws: udfs.ESTIMATE_DEGRADATION(table, 10, "wiener", False, laws), 1e-4),
        # The review allows for a settling that runs on the clock, and not on the age.
        (lambda table, laws: udfs.ESTIMATE_REVIEW(table, 1, 1, "A", 1e4, laws, threshold=10), 5e-3),
    ):
        expected = rows_of(call(by_hand, None))["ttf_x"][:2]
        assert rows_of(call(logged, assumed))["ttf_x"][:2] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("header", ["temperature_C", "current_mA"])
def test_steps_are_never_fitted_as_if_constant(header):
    table = paths_table()
    table[0][2] = header
    read = udfs.READ_AGEING(table, [["reading", "loss_pct"]])
    for function in (udfs.ESTIMATE_DEGRADATION, udfs.DEGRADATION_LIVES, udfs.COMPARE_DEGRADATION):
        with pytest.raises(CellError, match="changes in steps"):
            function(read, 10)
    assert len(udfs.CHECK_DRIFT(read, 10)) == 13
