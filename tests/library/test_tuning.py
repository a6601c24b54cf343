"""Each tuning constant does what docs/review.md says, and not if it is halved or doubled."""

import numpy as np
import pytest
from scipy import optimize, stats

import xlrel
from tests.support.sampling import arrhenius
from xlrel import Design, LifeData, Stress, _tuning
from xlrel._concave.prior import matched_fit
from xlrel._degradation.models import drift
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._evidence.ageing import _weighed
from xlrel._evidence.weighing import weigh_evidence

LASER, HEAT = Design(1, 1, "A", 1000), Stress("T", "arrhenius", 50)
SCORES = stats.norm.ppf((np.arange(12) + 0.5) / 12)


def forget_fits():
    weigh_evidence.cache_clear()
    _weighed.cache_clear()
    drift.drift_fit.cache_clear()


def review(data, stresses=(), design=LASER, **options):
    forget_fits()
    return xlrel.review_module(data, design, stresses, **options)


def failed(found, name):
    return next(check for check in found.checks if check.name == name).failed


def bent_ovens(p_value, flattering, sigma=0.2):
    """Complete lognormal lives whose lack of fit has this p-value by the F test of a regression."""
    celsius = np.repeat([85.0, 105, 125], len(SCORES))
    line = np.log(arrhenius(0.7, celsius, 125))
    design = np.column_stack([np.ones(len(line)), line - np.log(arrhenius(0.7, 50, 125))])
    bend = (celsius == 105) - design @ np.linalg.lstsq(design, celsius == 105, rcond=None)[0]
    scatter = sigma * np.tile(SCORES, 3)
    size = np.sqrt(stats.f.isf(p_value, 1, 33) * (scatter @ scatter) / 33 / (bend @ bend))
    logs = 7 + line + scatter + size * bend * (1 if flattering else -1)
    return LifeData(np.exp(logs), np.exp(logs), levels={"T": celsius}), design, logs


def law_fails(p_value, flattering):
    return failed(review(bent_ovens(p_value, flattering)[0], [HEAT]), "stress law")


def leaning(p_value, sigma=0.2):
    """Return how far the log bound is below the noncentral t's, and the harshest cell's effect."""
    data, design, logs = bent_ovens(p_value, True, sigma)
    weights = np.where(data.levels["T"] == 125, 0.1, 1)
    whole, squares = np.linalg.lstsq(design, logs, rcond=None)[:2]
    part = np.linalg.lstsq(design * weights[:, None], logs * weights, rcond=None)[0]
    error = np.sqrt(np.linalg.inv(design.T @ design)[0, 0])
    factor = stats.nct.ppf(0.9, 34, stats.norm.isf(0.01) / error) * error
    exact = whole[0] - factor * np.sqrt(squares[0] / 34)
    return exact - np.log(review(data, [HEAT]).ttf_x.lower), whole[0] - part[0]


def leans_by(p_value, times):
    lean, effect = leaning(p_value)
    return lean == pytest.approx(times * effect, abs=0.015)


def out_of_reach(celsius, hours=1000, ea=0.7):
    levels = np.resize(celsius, len(SCORES))
    lives = 1e3 * np.exp(0.01 * SCORES) * arrhenius(0.7, levels, levels[0])
    stress = Stress("T", "arrhenius", 50, ea)
    data = LifeData(lives, lives, levels={"T": levels})
    return failed(review(data, [stress], Design(1, 1, "A", hours)), "reach")


def oven_of(factor):
    return optimize.brentq(lambda celsius: arrhenius(0.7, 50, celsius) - factor, 0, 400)


def clean_test_reaches(lengths):
    clean = LifeData([100], [np.inf], 100_000)
    return not failed(review(clean, (), Design(1, 1, "A", 100 * lengths), shape=1), "reach")


def one_late_failure_is_bounded_as_at_a_constant_rate():
    data = LifeData.right_censored([995, 1000], [True, False], [1, 29])
    free, fixed = (review(data, distribution="weibull", shape=own) for own in (None, 1))
    return free.ttf_x.lower <= fixed.ttf_x.lower and scenario_scale(data) == pytest.approx(1)


def scenario_scale(data):
    return weigh_evidence(data, (), "weibull", None, None, False, None).scenarios[1][0].scale[0]


def two_lives_leave_sigma_below_eight():
    """Their sum of squares over sigma^2 is chi-square, and the range ends at 8 + 3 sigma."""
    fit = xlrel.fit_life(LifeData(*[np.exp([6.5, 7.5])] * 2), bounds="calibrated")
    beyond = stats.chi2.cdf(0.5 / 9.5**2, 1)
    expected = np.sqrt(0.5 / stats.chi2.ppf(beyond + 0.025 * (1 - beyond), 1))
    return fit.parameters()["sigma"].upper == pytest.approx(expected, rel=0.05)


def two_lots_leave_their_spread_below_four():
    lives = np.exp(np.append(7 + 0.2 * SCORES, 9 + 0.2 * SCORES))
    fit = xlrel.fit_life(LifeData(lives, lives, lots="a" * 12 + "b" * 12), bounds="calibrated")
    return 3 < fit.parameters(0.9)["sigma_v"].upper < 4.5


def power_of_the_prior(ran_on, cells=1):
    """In each cell half of 400 units fail, at a rate of 1, and the test then runs on."""
    times = -np.log1p(-(np.arange(200) + 1) / 400)
    data = LifeData.right_censored(
        np.tile([*times, times[-1] + ran_on / 200], cells),
        np.tile(np.arange(201) < 200, cells),
        np.tile([*np.ones(200), 200], cells),
        levels={"T": np.repeat([85, 125][:cells], 201)},
    )
    return matched_fit(data, SMALLEST_EXTREME, None, [HEAT][: cells - 1]).scale_power


def about(value, expected):
    return value == pytest.approx(expected, abs=0.02)


def clean_bound(units, stresses=(), celsius=50, **options):
    """Return the bound on the 1% life in lengths of the test, and Nelson's ratio for it."""
    clean = LifeData([1], [np.inf], units, levels={"T": [celsius]})
    found = review(clean, stresses, distribution="weibull", **options)
    return pytest.approx(found.ttf_x.lower, rel=1e-6), units * np.log(0.99) / np.log(0.1)


def worst_scale_is(scale, units):
    bound, ratio = clean_bound(units)
    return bound == ratio**scale


def worst_ea_is(ea, celsius):
    bound, ratio = clean_bound(100, [HEAT], celsius, shape=1)
    return bound == ratio * arrhenius(ea, 50, celsius)


def drifts(times, loss, noise, own_settling=0.0):
    random, times = np.random.default_rng(1), np.array(times, float)
    settled = own_settling * random.permutation(SCORES)[:, None] * np.expm1(-times / 0.06)
    readings = np.exp(0.3 * SCORES)[:, None] * loss(times) + settled
    readings += random.normal(0, noise, readings.shape)
    return [xlrel.DegradationPath(str(unit), times, own) for unit, own in enumerate(readings)]


def drift_fit(paths, curve):
    forget_fits()
    return xlrel.fit_degradation(paths, 1, "drift", curve=curve, confidence=0.8).parameters


def prior_of(name, curve):
    """Readings that cannot tell a curve leave its prior; return the width of its 80% range."""
    found = drift_fit(drifts([0, 0.98, 1], lambda t: 1e-2 * t, 1e-3), curve)[name]
    ends = np.array([found.lower, found.upper])
    width = np.ptp(np.log(ends) if name == "power" else ends)
    return pytest.approx(width / 2 / np.sinh(stats.norm.ppf(0.9)), rel=0.3)


def stands_out(size):
    found = review(drifts(np.linspace(0, 1, 11), lambda t: size * t, 0.01), threshold=1)
    return not any("No drift stands out" in note for note in found.notes)


def settling_leaves_only_noise():
    paths = drifts(np.linspace(0, 1, 21), lambda t: 0.1 * t, 0.001, 0.05)
    return drift_fit(paths, "line")["noise"].value == pytest.approx(0.001, rel=0.2)


def has_a_knee(power):
    paths = drifts(np.linspace(0, 1, 11), lambda t: 0.3 * t**power, 0.0005)
    return failed(review(paths, threshold=1), "knee")


def lasers_advised():
    lives = 3700 * np.exp(0.5 * SCORES)
    found = review(LifeData(lives, lives), requirements=xlrel.Requirements(1000))
    gap, room = np.log(found.ttf_x.value / np.array([found.ttf_x.lower, 1000]))
    return 12 + (found.more_units or 0) == pytest.approx(12 * (1.4 * gap / room) ** 2, rel=0.1)


HOLDS = {
    "NARROWEST_SCALE": lambda: worst_scale_is(0.2, 1000),
    "USUAL_SCALE": lambda: worst_scale_is(1.5, 30),
    "LEAST_EA": lambda: worst_ea_is(0.35, 100),
    "USUAL_EA": lambda: worst_ea_is(1.2, 45),
    "CLEAR_DRIFT": lambda: stands_out(0.011) and not stands_out(0.006),
    "USUAL_POWER_CHANGE": lambda: prior_of("power", "power") == 0.13,
    "USUAL_BEND": lambda: prior_of("bend", "exponential") == 0.3,
    "SETTLING_TIME": settling_leaves_only_noise,
    "MATERIAL_BEND": lambda: has_a_knee(1.24) and not has_a_knee(1.12),
    "ROOM_FOR_CHANCE": lasers_advised,
    "CHECK_LEVEL": lambda: law_fails(0.005, False) and not law_fails(0.01, False),
    "MAIN_CHECK_LEVEL": lambda: law_fails(0.02, True) and not law_fails(0.04, True),
    "MOST_TEST_LENGTHS": lambda: clean_test_reaches(8) and not clean_test_reaches(12),
    "MOST_ACCELERATION": lambda: out_of_reach(oven_of(12_000)) and not out_of_reach(oven_of(8000)),
    "MOST_HARSHER_MISSION": lambda: out_of_reach(oven_of(0.4)) and not out_of_reach(oven_of(0.6)),
    "FAR_SPANS": lambda: (
        out_of_reach([100, 105], ea=None) and not out_of_reach([100, 110], ea=None)
    ),
    "HINT_OF_A_BEND": lambda: leans_by(0.25, 1.75 / 2) and leans_by(0.5, 0),
    "STRONG_HINT_OF_A_BEND": lambda: leans_by(0.25, 1.75 / 2),
    "LEAN": lambda: leans_by(0.1, 1.75),
    "MOST_LEAN_FACTOR": lambda: leaning(0.1, 1.5)[0] == pytest.approx(np.log(3), abs=0.1),
    "CAUTIOUS_SCALE": one_late_failure_is_bounded_as_at_a_constant_rate,
    "WIDEST_SCALE": two_lives_leave_sigma_below_eight,
    "WIDEST_LOT_SPREAD": two_lots_leave_their_spread_below_four,
    "FAILURES_TO_RUN_ON": lambda: about(2 * power_of_the_prior(0.1), power_of_the_prior(1)),
    "PRIOR_FADING": lambda: about(power_of_the_prior(1), 0.5**0.35),
    "PRIOR_FADING_OF_SLOPES": lambda: about(power_of_the_prior(1, 2), 0.5**0.35 + 0.5**2),
}


@pytest.mark.parametrize("name", [name for name in vars(_tuning) if name.isupper()])
def test_a_constant_is_held_within_a_factor_of_two(name, monkeypatch):
    value = getattr(_tuning, name)
    assert HOLDS[name]()
    for factor in (0.5, 2):
        monkeypatch.setattr(_tuning, name, factor * value)
        assert not HOLDS[name]()
    forget_fits()
