"""The review's bounds and checks, against exact pivots, closed forms and planted truths."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

import xlrel
from tests.support.reviews import Mode, Test, small_review
from xlrel import Design, LifeData, Requirements, Stress, review_module
from xlrel._distributions.lognormal import NORMAL
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._model.draws import DrawnShapes
from xlrel._review import curves
from xlrel_udfs import ESTIMATE_REVIEW, CellError

LASER = Design(1, 1, "A", 1e4)
WEAR = Mode("wear", "lognormal", 3000, 0.5)
OVENS = {85: 25, 105: 25, 125: 25}
TWO_MODES = Mode("facet", "lognormal", 2000, 0.4, 0.45), Mode("contact", "lognormal", 500, 0.4, 1.3)
DEATHS = Mode("drift", "lognormal", 4000, 0.4), Mode("death", "weibull", 8000, 1.0, 0.5)


def complete(logs, **columns):
    return LifeData(np.exp(logs), np.exp(logs), **columns)


def failed_checks(review):
    return {check.name for check in review.checks if check.failed}


def reviewed(test, seed=0, **more):
    design = test.design(2, 12, "A")
    review = test.review(test.simulate(np.random.default_rng(seed)), design, **more)
    return review, test.true_figures(design)[0]


@pytest.mark.parametrize(("size", "channels"), [(3, 1), (8, 5), (2000, 100)])
def test_a_complete_sample_has_the_noncentral_t_bound(size, channels):
    logs = np.random.default_rng(0).normal(12, 0.5, size)
    z, error = -stats.norm.ppf(1 - 0.99 ** (1 / channels)), logs.std(ddof=1) / np.sqrt(size)
    margin = stats.nct.ppf(0.9, size - 1, z * np.sqrt(size)) * error
    bound = review_module(complete(logs), replace(LASER, n=channels)).ttf_x.lower
    assert logs.mean() - np.log(bound) == pytest.approx(margin, rel=0.01)


def test_a_fitted_law_has_the_noncentral_t_bound_of_regression():
    celsius, heat = np.repeat([85.0, 105, 125], 4), Stress("T", "arrhenius", 50)
    x = (1 / (celsius + 273.15) - 1 / 323.15) / 8.617333262e-5
    logs = 13 + 0.7 * x + np.random.default_rng(3).normal(0, 0.4, 12)
    line = stats.linregress(x, logs)
    sigma = np.sqrt(((logs - line.intercept - line.slope * x) ** 2).sum() / 10)
    noncentrality = stats.norm.ppf(0.99) * sigma / line.intercept_stderr
    margin = stats.nct.ppf(0.9, 10, noncentrality) * line.intercept_stderr
    bound = review_module(complete(logs, levels={"T": celsius}), LASER, [heat]).ttf_x.lower
    assert line.intercept - np.log(bound) == pytest.approx(margin, rel=0.015)


@pytest.mark.parametrize(("end", "freedom"), [(900, 6), (5000, 7)])
def test_a_constant_rate_has_the_chi_square_bound_of_its_stopping_rule(end, freedom):
    """Stopped at a failure it has 2r degrees of freedom, and at a time the mid-p 2r + 1."""
    data = LifeData.right_censored([100, 500, 900, end], [1, 1, 1, 0], [1, 1, 1, 500])
    found = review_module(data, LASER, distribution="exponential").fit_average.upper
    expected = 1e9 * stats.chi2.ppf(0.9, freedom) / (2 * (1500 + 500 * end))
    assert found == pytest.approx(expected, rel=0.01)


def test_a_typed_spread_also_shifts_the_tested_lot():
    logs = np.random.default_rng(0).normal(12, 0.4, 20)
    bound = review_module(complete(logs), replace(LASER, sigma_v=0.3), shape=0.4).ttf_x.lower
    doubt = stats.norm.ppf(0.9) * np.hypot(0.3, 0.4 / np.sqrt(20))
    assert np.log(bound) == pytest.approx(
        logs.mean() + stats.norm.ppf(0.01) * 0.5 - doubt, abs=0.01
    )


def test_a_clean_test_of_one_lot_rules_out_less_if_lots_differ():
    def chance_of_none(mean):
        return stats.norm.expect(lambda v: stats.norm.sf(np.log(5000), mean + 0.3 * v, 0.5) ** 22)

    mean = optimize.brentq(lambda mean: chance_of_none(mean) - 0.1, 8, 11)
    found = review_module(LifeData(5000, np.inf, 22), replace(LASER, sigma_v=0.3), shape=0.5)
    assert np.log(found.mttf.lower) == pytest.approx(mean + 0.34 / 2)


def test_balanced_lots_against_their_posterior_on_a_grid():
    random = np.random.default_rng(1)
    logs = 12 + random.normal(0, 0.5, (4, 1)) + random.normal(0, 0.3, (4, 6))
    within, between = logs.var(axis=1).sum() * 6, logs.mean(axis=1).var() * 4
    own, lot = np.meshgrid(np.geomspace(0.1, 1, 150), np.arange(0.005, 4, 0.01))
    of_mean = lot**2 + own**2 / 6
    mass = own**-20 * of_mean**-2 * np.exp(-within / own**2 / 2 - between / of_mean / 2)
    centres = logs.mean() + stats.norm.ppf(0.01) * np.hypot(own, lot)

    def below(y):
        return np.average(special.ndtr((y - centres) / np.sqrt(of_mean / 4)), weights=mass)

    found = review_module(complete(logs.ravel(), lots=np.repeat(list("abcd"), 6).tolist()), LASER)
    assert below(np.log(found.ttf_x.lower)) == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize("scheme", "ABC")
@pytest.mark.parametrize(
    ("parts", "allowed"),
    [
        ([(NORMAL, 0, 0.5)], 0.002),
        ([(SMALLEST_EXTREME, 0, 1.5)], 0.005),
        ([(NORMAL, 0, 0.3), (SMALLEST_EXTREME, 4, 1.0)], 0.03),
    ],
)
def test_quick_modules_against_the_exact_convolution(scheme, parts, allowed):
    rows = [(DrawnShapes.of_scales(f, np.array([scale])), np.array([at])) for f, at, scale in parts]
    laser, spread = curves.in_series(rows), np.array([0.4])
    quick = {
        "A": curves.first_of(curves.Channels(curves.over_lots(laser, spread)).of(3), 12),
        "B": curves.first_of(curves.over_lots(curves.Channels(laser).of(3), spread), 12),
        "C": curves.over_lots(curves.first_of(curves.Channels(laser).of(3), 12), spread),
    }[scheme]
    life = xlrel.Series([family.scaled_life(at, scale) for family, at, scale in parts])
    exact, shares = xlrel.Module(xlrel.LotSpread(life, 0.4), 3, 12, scheme), [1e-5, 0.01, 0.5]
    times = np.exp(curves.at_scores(quick, special.ndtri(shares))[0])
    assert times == pytest.approx(exact.quantile(shares), rel=allowed)
    assert curves.mean_lives(quick, 0)[0] == pytest.approx(exact.mean(), rel=allowed)


def test_bounds_close_in_on_the_truth_through_a_mission_and_other_failures():
    test = Test((WEAR,), {105: 3000, 125: 3000}, ("time", 1e5), fit_ea=True)
    conditions, shares = [{"T": 90}, {"T": 120}], [0.8, 0.2]
    design = Design(2, 12, "B", 6000, other_fit=900, conditions=conditions, shares=shares)
    found = test.review(test.simulate(np.random.default_rng(0)), design)
    t50 = 1 / (0.8 / WEAR.at(90).t50 + 0.2 / WEAR.at(120).t50)
    module = xlrel.Module(xlrel.Lognormal(t50, 0.5), 2, 12, "B")
    truth = xlrel.Series([module, xlrel.Weibull(1e9 / 900, 1)])
    assert found.ttf_x.lower == pytest.approx(truth.quantile(0.01), rel=0.04)
    assert found.mttf.lower == pytest.approx(truth.mean(), rel=0.04)
    assert found.fit_average.value < found.fit_average.upper < 1.2 * found.fit_average.value


def test_the_bound_moves_smoothly_as_a_test_runs_on_past_a_failure():
    def bound(end):
        data = LifeData.right_censored([5000, 6000, 6800, end], [1, 1, 1, 0], [1, 1, 1, 19])
        return np.log(review_module(data, LASER).ttf_x.lower)

    steps = np.diff([bound(end) for end in np.arange(6800, 6860, 2.0)])
    assert np.abs(steps).max() < steps.sum() / 10


def test_one_late_failure_earns_no_more_than_none():
    one = review_module(LifeData.right_censored([4900, 5000], [1, 0], [1, 21]), LASER)
    none = review_module(LifeData(5000, np.inf, 22), LASER, shape=0.5)
    assert one.ttf_x.lower < none.ttf_x.lower
    assert (failed_checks(one), none.evidence) == ({"failures"}, "sound")


def test_labelled_modes_compete_and_unlabelled_ones_are_doubted():
    test = Test(TWO_MODES, OVENS, ("time", 8000), fit_ea=True, labelled=True)
    review, truth = reviewed(test)
    energies = [review.mechanisms[mode.name]["ea(T)"] for mode in TWO_MODES]
    assert energies == pytest.approx([0.45, 1.3], abs=0.2)
    assert (review.evidence, review.values) == ("sound", review.mechanisms["facet"])
    assert truth / 3 < review.ttf_x.lower < truth
    assert "stress law" in failed_checks(reviewed(replace(test, labelled=False))[0])


def test_failures_of_unknown_mode_are_shared_out():
    test = Test(TWO_MODES, OVENS, ("time", 8000), fit_ea=True, labelled=True)
    data, design = test.simulate(np.random.default_rng(0)), test.design(2, 12, "A")
    modes = [mode * (row % 4 > 0) for row, mode in enumerate(data.modes)]
    partly = LifeData(data.lower, data.upper, levels=data.levels, modes=modes)
    whole, found = (test.review(own, design).ttf_x.value for own in (data, partly))
    assert found == pytest.approx(whole, rel=0.2)


def test_a_rare_mode_is_counted_and_doubted():
    logs = np.append(np.random.default_rng(0).normal(12, 0.2, 20), 8)
    review = review_module(complete(logs, modes=["wear"] * 20 + ["bond"]), LASER)
    assert review.mechanisms["bond"]["eta"] == pytest.approx(np.exp(logs).sum())
    assert failed_checks(review) == {"failures"}


def test_deaths_compete_and_silent_stops_are_doubted():
    test = Test(DEATHS, OVENS, ("time", 4000), fit_ea=True, labelled=True, noise=0.01)
    review, truth = reviewed(test)
    assert (review.evidence, review.values) == ("sound", review.mechanisms["death"])
    assert review.ttf_x.lower < truth
    assert "stopped readings" in failed_checks(reviewed(replace(test, labelled=False))[0])


def paths(curve, end=1000):
    random, times = np.random.default_rng(0), np.linspace(0, end, 11)
    rates = random.lognormal(0, 0.3, 15)
    noise = random.normal(0, 0.002, (15, 11))
    return [
        xlrel.DegradationPath(str(unit), times, rate * curve(times, unit) + noise[unit])
        for unit, rate in enumerate(rates)
    ]


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (lambda t, unit: t / 3000, set()),
        (lambda t, unit: np.sqrt(t / 4000), set()),
        (lambda t, unit: np.sqrt(t / 30_000) + (t / 1500) ** 4, {"knee"}),
        (lambda t, unit: t / 3000 + 0.35 * (t > 900) * (unit == 0), {"path curve", "knee"}),
    ],
)
def test_checks_of_ageing_paths(curve, expected):
    assert failed_checks(review_module(paths(curve), LASER, threshold=1)) == expected


@pytest.mark.parametrize(("hours", "expected"), [(990, {"reach"}), (1010, set())])
def test_a_drift_test_speaks_for_ten_times_its_length(hours, expected):
    slow = paths(lambda t, unit: t / 30_000, hours)
    assert failed_checks(review_module(slow, LASER, threshold=1)) == expected


@pytest.mark.parametrize(
    ("test", "options", "name"),
    [
        (Test((WEAR,), {125: 60}, ("time", 4000), weak_share=0.1), {}, "weak units"),
        (Test((WEAR,), {125: 60}, ("time", 1e5)), {"shape": 0.25}, "distribution"),
        (Test((WEAR,), {125: 200}, ("time", 1e5)), {"distribution": "weibull"}, "distribution"),
    ],
)
def test_a_planted_fault_fails_its_check(test, options, name):
    assert name in failed_checks(reviewed(test, **options)[0])


def test_failures_that_stop_are_weak_units():
    early = np.random.default_rng(0).lognormal(3, 1, 25)
    data = LifeData.right_censored([*early, 5000], [1] * 25 + [0], [1] * 25 + [3000])
    assert "weak units" in failed_checks(review_module(data, LASER))


def test_unequal_shapes_and_a_far_mission_fail_their_checks():
    logs = 8 + np.random.default_rng(0).normal(0, [0.2] * 20 + [0.9] * 20) - np.repeat([0, 1], 20)
    data = complete(logs, levels={"T": np.repeat([120, 125], 20)})
    found = review_module(data, LASER, [Stress("T", "arrhenius", 50)])
    assert {"equal shape", "reach"} <= failed_checks(found)


def test_a_short_clean_test_cannot_vouch_for_a_long_service():
    found = review_module(LifeData(500, np.inf, 5000), LASER, distribution="exponential")
    assert failed_checks(found) == {"reach"}


@pytest.mark.parametrize(
    ("target", "waivers", "verdict"),
    [
        (1, {}, "INCONCLUSIVE"),
        (1, {"reach": "Known"}, "INCONCLUSIVE"),
        (1, {"failures": "The shape is known from the last product"}, "PASS"),
        (1e9, {"failures": "Known"}, "FAIL"),
    ],
)
def test_the_verdict_and_its_waivers(target, waivers, verdict):
    data = LifeData.right_censored([4000, 5000], [1, 0], [1, 21])
    found = review_module(data, LASER, requirements=Requirements(target), waivers=waivers)
    assert (found.verdict, found.evidence) == (verdict, "doubtful")


def test_min_m_is_the_first_whose_bounds_pass():
    data = complete(np.random.default_rng(0).normal(12, 0.5, 20))
    bounds = [review_module(data, Design(m, 12, "A", 1e4)).ttf_x.lower for m in range(1, 7)]
    for m in (1, 6):
        wanted = Requirements(ttf_x=(bounds[2] + bounds[3]) / 2)
        assert review_module(data, Design(m, 12, "A", 1e4), requirements=wanted).min_m == 4


@pytest.mark.parametrize("seed", range(30))
def test_a_small_review_gives_a_bound_or_a_refusal_in_words(seed):
    arguments = small_review(np.random.default_rng(seed))
    try:
        _, (_, estimate, bound, _), *_ = ESTIMATE_REVIEW(**arguments)
        outcome = 0 <= bound <= estimate
        for table in ("cells", "probability plot", "stress plot", "test plot", "fit plot"):
            assert ESTIMATE_REVIEW(**arguments, table=table)
    except CellError as error:
        outcome = "fix" in error.cause
    assert outcome


@pytest.mark.parametrize("name", ["lognormal", "weibull"])
def test_a_90_percent_bound_is_unsafe_in_a_tenth_of_simulated_tests(name):
    test = Test((Mode("wear", name, 3000, 0.5),), {125: 22}, ("expected", 8))
    design, random = test.design(1, 1, "A"), np.random.default_rng(0)
    truth = test.true_figures(design)[0]
    unsafe = sum(test.review(test.simulate(random), design).ttf_x.lower > truth for _ in range(150))
    assert stats.binomtest(unsafe, 150, 0.1).pvalue > 0.01


@pytest.mark.parametrize(("current", "expected"), [(8, set()), (12, {"reach"})])
def test_a_clean_test_does_not_speak_for_more_current_than_it_had(current, expected):
    data = xlrel.LifeData.right_censored([5000], [0], [100], levels={"I": 10})
    design = replace(LASER, service_hours=1000, conditions=[{"I": current}], shares=[1.0])
    assert failed_checks(review_module(data, design, [xlrel.Stress("I", "power", 8)])) == expected
