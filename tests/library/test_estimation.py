"""Fits of life data, against planted values and likelihoods written with SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import xlrel
from tests.support import sampling
from tests.support.sampling import arrhenius, lot_data, stopped_at
from tests.support.tables import reference
from xlrel import LifeData, NoEstimateError, Stress

HEAT = [Stress("T", "arrhenius", 55)]
CELSIUS = np.repeat([85.0, 105, 125, 145], 40)


def accelerated(seed, sigma=0.5, factor=1):
    times = 1e5 * arrhenius(0.7, CELSIUS, 55) * np.random.default_rng(seed).lognormal(0, sigma, 160)
    return stopped_at(15_000, factor * times, levels={"T": CELSIUS})


def hard_fit(case, unit, order):
    rows = np.array(case["rows"][::order], float)
    lower, upper = unit * rows[:, 0], unit * np.nan_to_num(rows[:, 1], nan=np.inf)
    data = LifeData(lower, upper, rows[:, 2], levels={"T": rows[:, -1] - 273.15})
    return xlrel.fit_life(data, case["model"], HEAT * (rows.shape[1] > 3)).values


@pytest.mark.parametrize(("unit", "order"), [(1, 1), (1e-9, -1), (3600, 1)])
def test_hard_fits_checked_in_40_digits(unit, order):
    for case in reference("hard_fits")["cases"]:
        expected = case["expected"]
        if expected["status"] == "finite maximum":
            wanted = {"eta": unit * expected["eta"], "beta": expected["beta"]}
            assert hard_fit(case, unit, order) == pytest.approx(wanted, rel=1e-6, abs=0)
        else:
            with pytest.raises(xlrel.XlrelError, match=r"[Ff]ix|first inspection|[Gg]ive"):
                hard_fit(case, unit, order)


def test_weibayes_bound_of_abernethy():
    fit = xlrel.fit_life(LifeData([1000], [np.inf], [77]), "weibull", shape=2)
    eta = fit.parameters(0.9)["eta"]
    assert (eta.lower, eta.upper) == pytest.approx((1000 * np.sqrt(77 / np.log(10)), np.inf))


def test_exponential_life_with_a_fixed_ea_is_total_time_over_failures():
    data = accelerated(0)
    fit = xlrel.fit_life(data, "exponential", [Stress("T", "arrhenius", 55, 0.6)])
    total = np.sum(data.lower / arrhenius(0.6, CELSIUS, 55))
    assert fit.mttf().value == pytest.approx(total / data.failures)


def test_bounds_on_reliability_and_mean_lie_on_scipys_profile():
    times = np.random.default_rng(1).weibull(2, 20)
    fit = xlrel.fit_life(stopped_at(np.inf, times), "weibull")

    def drop(eta_of):
        found = optimize.minimize_scalar(
            lambda beta: -stats.weibull_min.logpdf(times, beta, scale=eta_of(beta)).sum(),
            bounds=(0.5, 6),
        )
        return 2 * (fit.loglik + found.fun)

    surviving, mean = fit.reliability(0.5), fit.mttf()
    drops = [
        *(
            drop(lambda b, r=r: 0.5 / (-np.log(r)) ** (1 / b))
            for r in (surviving.lower, surviving.upper)
        ),
        *(drop(lambda b, m=m: m / stats.weibull_min.mean(b)) for m in (mean.lower, mean.upper)),
    ]
    assert drops == pytest.approx([stats.chi2.ppf(0.95, 1)] * 4, rel=1e-5)


def test_lot_fit_is_the_closed_form_of_a_balanced_one_way_layout():
    data = lot_data(np.random.default_rng(2), 12, 8, end=np.inf)
    logs = np.log(data.lower).reshape(12, 8)
    within = logs.var(axis=1, ddof=1).mean()
    between = logs.mean(axis=1).var() - within / 8
    expected = np.exp(logs.mean()), np.sqrt(within), np.sqrt(between)
    values = xlrel.fit_life(data).values
    assert [values[name] for name in ("t50", "sigma_s", "sigma_v")] == pytest.approx(expected)


def test_censored_lots_give_the_planted_shapes_and_module():
    fit = xlrel.fit_life(lot_data(np.random.default_rng(3), 40, 10))
    found = fit.parameters()
    # The module's value is from the independent convolution in redundancy.csv.
    planted = [(found["sigma_s"], 0.2), (found["sigma_v"], 0.45)]
    for estimate, truth in [*planted, (fit.module_mttf(4, 100, "B"), 1276.5)]:
        assert 0.6 * truth < estimate.lower < truth < estimate.upper < 1.4 * truth


def test_global_fit_recovers_three_planted_mechanisms():
    found = sampling.fit_three_mechanisms(np.random.default_rng(0)).parameters(0.999)
    for label, truth in sampling.THREE_MECHANISMS.items():
        assert found[label].lower < truth < found[label].upper
        if not label.endswith((" t50", " eta")):
            assert found[label].value == pytest.approx(truth, rel=0.3)


def test_checks_pass_a_true_model_and_find_planted_faults():
    true = accelerated(4)
    wide, bent = (
        accelerated(4, 0.5 + 0.6 * (CELSIUS > 110)),
        accelerated(4, 0.5, 1 - 0.7 * (CELSIUS > 140)),
    )
    for check, faulty in ((xlrel.check_equal_shape, wide), (xlrel.check_stress_law, bent)):
        assert check(true, "lognormal", HEAT).p_value > 0.05
        assert check(faulty, "lognormal", HEAT).p_value < 1e-3
    assert xlrel.check_distribution(true, "lognormal", HEAT).p_value > 0.05
    assert xlrel.check_distribution(true, "weibull", HEAT).p_value < 0.01
    assert xlrel.check_same_model(true, accelerated(5), "lognormal", HEAT).p_value > 0.05
    assert (
        xlrel.check_same_model(true, accelerated(5, factor=1.5), "lognormal", HEAT).p_value < 1e-3
    )


def test_equal_shape_is_the_closed_form_for_complete_samples():
    logs = np.random.default_rng(6).normal(5, 1, (4, 40))
    data = stopped_at(np.inf, np.exp(logs.ravel()), levels={"T": CELSIUS})
    expected = 40 * np.log(logs.var(axis=1).mean() / logs.var(axis=1)).sum()
    test = xlrel.check_equal_shape(data, "lognormal", HEAT)
    assert (test.statistic, test.df) == pytest.approx((expected, 3))


def test_two_cells_cannot_test_a_law():
    with pytest.raises(NoEstimateError, match="one more level"):
        xlrel.check_stress_law(accelerated(0).rows(np.arange(80, 160)), "lognormal", HEAT)


def test_points_lie_at_the_middle_of_scipys_kaplan_meier_steps():
    times, failed = np.array([1.0, 2, 3, 4, 5, 6]), np.array([1, 0, 1, 1, 0, 1], bool)
    steps = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf
    at, shares = xlrel.plotting_positions(LifeData.right_censored(times, failed))
    assert list(at) == list(times[failed])
    assert shares == pytest.approx((steps.evaluate(at) + steps.evaluate(np.array(at) - 0.1)) / 2)
