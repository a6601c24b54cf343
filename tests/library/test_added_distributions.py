"""The normal, the smallest extreme value and the generalised gamma, against SciPy and mpmath."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import xlrel
from tests.support.plain_likelihood import parts_of
from tests.support.shared import shared_rows
from xlrel_udfs import ESTIMATE_LIFE

LIVES = [
    (xlrel.Normal(1000, 300), stats.norm(1000, 300)),
    (xlrel.Normal(1000, 20), stats.norm(1000, 20)),
    (xlrel.SmallestExtreme(1000, 200), stats.gumbel_l(1000, 200)),
    *(
        (
            xlrel.GeneralizedGamma(7, 0.5, q),
            parts_of("generalized-gamma", {"mu": 7, "sigma": 0.5, "q": q})[0][1],
        )
        for q in (-0.8, 0.3, 1, 3)
    ),
    (xlrel.GeneralizedGamma(7, 0.5, 0), stats.lognorm(0.5, scale=np.exp(7))),
]


@pytest.mark.parametrize(("life", "theirs"), LIVES)
def test_a_life_is_scipys(life, theirs):
    shares = np.array([0.02, 0.3, 0.9, 0.9999])
    times = theirs.ppf(shares)
    assert life.quantile(shares) == pytest.approx(times, rel=1e-7)
    assert life.cdf(times) == pytest.approx(shares, rel=1e-8)
    assert life.hazard(times) == pytest.approx(theirs.pdf(times) / theirs.sf(times), rel=1e-7)
    mean = integrate.quad(
        lambda y: np.exp(y) * theirs.sf(np.exp(y)),
        -20,
        np.log(theirs.isf(1e-14)),
        points=np.log(times),
    )
    assert life.mean() == pytest.approx(mean[0], rel=1e-6)
    assert xlrel.parse_life(xlrel.life_text(life)) == life


@pytest.mark.parametrize("q", [0.0049, 0.0051, -0.003])
def test_the_generalised_gamma_is_smooth_near_the_lognormal(q):
    with mpmath.workdps(40):
        a = 1 / mpmath.mpf(q) ** 2
        above = mpmath.gammainc(a, a * mpmath.exp(q * -3), mpmath.inf, regularized=True)
    expected = float(1 - above if q > 0 else above)
    assert xlrel.GeneralizedGamma(0, 1, q).cdf(np.exp(-3)) == pytest.approx(expected, rel=1e-7)


def test_what_lies_before_time_zero_is_dead_on_arrival_in_a_module():
    dead = stats.norm.cdf(-2.5)
    assert xlrel.Module(xlrel.Normal(1000, 400), 1, 12, "A").cdf(1e-3) == pytest.approx(
        1 - (1 - dead) ** 12, rel=1e-4
    )
    lives = stats.norm(1000, 400).rvs((2, 400_000), random_state=0).clip(0).sum(axis=0)
    two = xlrel.Module(xlrel.Normal(1000, 400), 2, 1, "A")
    assert two.quantile([0.01, 0.5]) == pytest.approx(np.quantile(lives, [0.01, 0.5]), rel=0.01)


@pytest.mark.parametrize(
    ("name", "distribution", "expected"),
    [
        (
            "shock_absorber",
            "normal",
            {"mu": 24570.87, "sigma": 8356.317, "loglik": -124.2301, "ttf_x": 13861.82},
        ),
        (
            "shock_absorber",
            "sev",
            {"mu": 26896.44, "sigma": 5668.580, "loglik": -124.6229, "ttf_x": 14140.06},
        ),
        (
            "ball_bearing",
            "generalized-gamma",
            {"mu": 4.230065, "sigma": 0.509982, "q": 0.307643, "loglik": -112.9692},
        ),
    ],
)
def test_fits_of_meeker_and_escobars_data(name, distribution, expected):
    """The values are those of an independent likelihood, in ../shared/models.md."""
    rows = {row[0]: row[1] for row in ESTIMATE_LIFE(shared_rows(name), distribution, x=0.1)}
    assert {label: rows[label] for label in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("distribution", ["normal", "sev", "generalized-gamma"])
def test_a_review_takes_them(distribution):
    lives = stats.norm(1000, 100).ppf((np.arange(40) + 0.5) / 40)
    found = xlrel.review_module(
        xlrel.LifeData(lives, lives), xlrel.Design(2, 1, "A", 1500, 0.1), distribution=distribution
    )
    assert 0.93 * found.ttf_x.value < found.ttf_x.lower < found.ttf_x.value
    assert found.ttf_x.value == pytest.approx(stats.norm(2000, 100 * 2**0.5).ppf(0.1), rel=0.05)
