import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import xlrel
from tests.support import laplace
from xlrel import LotSpread, Module, Weibull, lognormal_module

lasers, channels = st.integers(1, 16), st.integers(1, 10_000)
shapes, schemes = st.floats(0.01, 2), st.sampled_from("ABC")
portions = st.floats(0, 1)
shares = st.floats(-9, -0.01).map(lambda power: 10**power)


def figures(life, x):
    return pytest.approx((life.mean(), life.quantile(x)), rel=1e-9, abs=0)


def assert_same(one, other, x):
    assert (one.mean(), one.quantile(x)) == figures(other, x)


@given(channels, shapes, portions, shares)
def test_a_equals_b_without_spares(n, sigma, portion, x):
    assert_same(*(lognormal_module(1, n, s, 1, sigma, sigma * portion) for s in "AB"), x)


@given(lasers, shapes, portions, shares)
def test_b_equals_c_for_one_channel(m, sigma, portion, x):
    assert_same(*(lognormal_module(m, 1, s, 1, sigma, sigma * portion) for s in "BC"), x)


@given(lasers, channels, st.sampled_from("BC"), shapes, shares, st.sampled_from([1, 1 - 1e-13]))
def test_schemes_agree_without_lots(m, n, scheme, sigma, x, portion):
    assert_same(
        lognormal_module(m, n, scheme, 1, sigma, sigma * portion),
        lognormal_module(m, n, "A", 1, sigma, 0),
        x,
    )


@given(lasers, channels, st.sampled_from("BC"), shapes, shares, st.sampled_from([0, 1e-300, 1e-11]))
def test_identical_lasers_on_a_chip_leave_one_lognormal(m, n, scheme, sigma, x, portion):
    share = -math.expm1(math.log1p(-x) / n) if scheme == "B" else x
    expected = stats.lognorm.ppf(share, sigma, scale=m)
    life = lognormal_module(m, n, scheme, 1, sigma, sigma * portion)
    assert life.quantile(x) == pytest.approx(expected, rel=1e-9)


@given(lasers, schemes, shapes, portions)
def test_survival_of_one_channel_integrates_to_the_sum_of_the_means(m, scheme, sigma, portion):
    life = lognormal_module(m, 1, scheme, 3, sigma, sigma * portion)
    y = np.linspace(*np.log(life.quantile([1e-14, 1 - 1e-16])) + np.array([0, sigma]), 2001)
    area = integrate.trapezoid(life.pdf(np.exp(y)) * np.exp(2 * y), y)
    assert (life.mean(), area) == pytest.approx([m * 3 * math.exp(sigma**2 / 2)] * 2, rel=1e-9)


@given(lasers, channels, schemes, shapes, portions, shares)
def test_quantile_inverts_the_cdf(m, n, scheme, sigma, portion, x):
    life = lognormal_module(m, n, scheme, 5e5, sigma, sigma * portion)
    t = life.quantile(x)
    assert (life.cdf(t), life.sf(t)) == pytest.approx((x, 1 - x), rel=1e-9, abs=0)
    assert life.hazard(t) * life.sf(t) == pytest.approx(life.pdf(t), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("x", "m", "n", "scheme", "sigma_e", "sigma_s"),
    [
        (1e-9, 16, 10_000, "A", 2, 0),
        (1e-9, 3, 1, "A", 2, 0),
        (0.5, 7, 100, "A", 1.5, 0),
        (1e-9, 13, 10_000, "A", 0.05, 0),
        (1e-100, 5, 10, "A", 0.5, 0),
        (1e-9, 64, 1_000_000, "A", 1, 0),
        (1e-9, 128, 10_000_000, "A", 4, 0),
        (1e-9, 16, 10_000, "B", 2, 1.9),
        (1e-9, 16, 10_000, "C", 2, 1.9),
        (1e-9, 5, 10_000, "B", 2, 0.1),
        (1e-6, 11, 10_000, "C", 2, 0.1),
        (1e-9, 64, 1_000_000, "C", 0.5, 0.4),
    ],
)
def test_against_laplace_inversion(x, m, n, scheme, sigma_e, sigma_s):
    t = lognormal_module(m, n, scheme, 1, sigma_e, sigma_s).quantile(x)
    assert laplace.module_cdf(t, m, n, scheme, sigma_e, sigma_s) == pytest.approx(
        x, rel=1e-8, abs=0
    )


@pytest.mark.parametrize("t", [1e-4, 1.0, 50.0, 1e4])
def test_far_tails_against_mpmath(t):
    sigma = 0.5

    def integrand(y):
        return (
            mpmath.npdf(y, 0, sigma)
            * mpmath.npdf(mpmath.log(t - mpmath.exp(y)), 0, sigma)
            / (t - mpmath.exp(y))
        )

    top = math.log(t / 2)
    density = 2 * mpmath.quad(
        integrand, np.linspace(min(top, 0) - 5, top, 120), method="gauss-legendre"
    )
    assert lognormal_module(2, 1, "A", 1, sigma).pdf(t) == pytest.approx(
        float(density), rel=1e-7, abs=0
    )


def test_beyond_the_range_of_floats():
    life = lognormal_module(4, 100, "B")
    assert (life.cdf(0), life.cdf(1e-300), life.sf(1e300), life.hazard(0)) == (0, 0, 0, 0)
    with pytest.raises(xlrel.AccuracyError, match="failure rate"):
        life.hazard(1e300)


@pytest.mark.parametrize(
    ("m", "n", "mean"), [(5, 1, 5), (1, 7, 1 / 7), (2, 3, 26 / 27), (3, 9, 1.0163000545)]
)
def test_exponential_lasers_give_the_gamma_closed_form(m, n, mean):
    rate, t = 0.25, np.array([1e-3, 1.0, 10.0, 40.0])
    life = Module(Weibull(1 / rate, 1), m, n, "A")
    assert rate * life.mean() == pytest.approx(mean, rel=1e-9)
    assert life.sf(t) == pytest.approx(special.gammaincc(m, rate * t) ** n, rel=1e-8, abs=0)


@pytest.mark.parametrize(("scheme", "lots"), [("A", (5, 3)), ("B", (5, 1)), ("C", (1, 1))])
@pytest.mark.parametrize("beta", [0.7, 6])
def test_any_life_goes_into_a_module_as_a_simulation_says(scheme, lots, beta):
    random, count = np.random.default_rng(1), 100_000
    lives = 2 * random.weibull(beta, (count, 5, 3)) * random.lognormal(0, 0.4, (count, *lots))
    modules = lives.sum(axis=2).min(axis=1)
    life = Module(LotSpread(Weibull(2, beta), 0.4), 3, 5, scheme)
    assert stats.kstest(modules, life.cdf).pvalue > 0.001
    assert life.mean() == pytest.approx(modules.mean(), abs=4 * stats.sem(modules))


def test_no_scatter_at_all():
    life = lognormal_module(4, 100, "C", 2, 0, 0)
    assert (life.mean(), life.sf(7.9), life.sf(8.1)) == (8, 1, 0)
    assert life.quantile(0.01) == pytest.approx(8)


@given(st.floats(0.1, 8), channels, schemes, st.sampled_from(["exact", "approx"]))
def test_min_redundancy_is_the_first_m_that_reaches_the_target(target, n, scheme, method):
    def module(m):
        return lognormal_module(m, n, scheme, method=method)

    m = xlrel.min_redundancy(module, target, 0.01)
    assert module(m).quantile(0.01) >= target
    assert m == 1 or module(m - 1).quantile(0.01) < target


@pytest.mark.parametrize("arguments", [(129, 1, "A"), (1, 10**7 + 1, "A"), (2, 2, "A", 1, 4.1)])
def test_limits_are_refused(arguments):
    with pytest.raises(xlrel.InputError, match=r"128|10,000,000|at most 4"):
        lognormal_module(*arguments)


@pytest.mark.parametrize(
    ("m", "n", "sigma"),
    [(2, 2, 1.5), (2, 1000, 1.5), (3, 100, 0.6), (7, 10, 1), (8, 2, 0.35), (50, 10_000, 1.6)],
)
def test_a_mean_of_wide_lives_is_the_area_under_the_survival(m, n, sigma):
    # The mean comes from a transform, and the survival from convolutions in log time.
    life = lognormal_module(m, n, "A", 1, sigma)
    ends = np.log(life.quantile([1e-12, 1 - 1e-15]))
    area, _ = integrate.fixed_quad(lambda y: np.exp(y) * life.sf(np.exp(y)), *ends, n=200)
    assert life.mean() == pytest.approx(area + np.exp(ends[0]), rel=1e-9)


@pytest.mark.parametrize(("beta", "t"), [(0.3, 1e-9), (2, 0.7), (12, 0.01), (12, 30)])
def test_one_time_of_a_weibull_life_in_lots_is_an_integral_by_scipy(beta, t):
    def share(tail):
        scores = np.linspace(-30, 30, 60_001)
        with np.errstate(over="ignore"):
            own = tail(t * np.exp(-0.5 * scores), beta)
        return integrate.simpson(own * stats.norm.pdf(scores), x=scores)

    life = LotSpread(Weibull(1, beta), 0.5)
    expected = share(stats.weibull_min.cdf), share(stats.weibull_min.sf)
    assert (life.cdf(t), life.sf(t)) == pytest.approx(expected, rel=1e-9, abs=0)
