"""Modules of lasers with a sharp wear-out and rare early failures, against SciPy's quadrature."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, special

from xlrel import LotSpread, Module, Series, Weibull, parse_life


def quad(function, knees):
    pieces = pairwise(knees)
    return sum(integrate.quad(function, a, b, epsabs=0, epsrel=1e-11)[0] for a, b in pieces)


@pytest.mark.parametrize("x", [1e-12, 1e-9, 1e-6, 0.01])
@pytest.mark.parametrize(("beta", "mttf", "sigma_v"), [(12.3, 114, 0.88), (25, 2e7, 0.1)])
def test_two_lasers_of_one_lot(beta, mttf, sigma_v, x):
    laser = LotSpread(Series((Weibull(1, beta), Weibull(mttf, 1))), sigma_v)
    t = Module(laser, 2, 1, "C").quantile(x)

    def density_of_pair(total):
        def both(a):
            return math.prod(
                (beta * s ** (beta - 1) + 1 / mttf) * math.exp(-(s**beta) - s / mttf)
                for s in (a, total - a)
            )

        return 2 * quad(both, np.linspace(0, total / 2, 4))

    failed = quad(
        lambda total: density_of_pair(total) * special.ndtr(math.log(t / total) / sigma_v),
        [0, *np.geomspace(t / 1000, 0.3, 8), *np.linspace(0.5, 2.8, 8)],
    )
    assert failed == pytest.approx(x, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("wear_out", "early", "m"),
    [
        ("lognormal(1,0.0683)", "weibull(1.89e7,0.98)", 6),
        ("lognormal(1,0.804)", "exponential(1930)", 16),
        ("weibull(1,9.4)", "defective(lognormal(0.00174,0.89),0.00011)", 8),
        ("lognormal(1,0.179)", "defective(lognormal(0.00133,1.3),0.077)", 16),
    ],
)
def test_a_channel_lasts_as_long_as_its_lasers_together(wear_out, early, m):
    laser = parse_life(f"series([{wear_out},{early}])")

    def mean_of_one(life, count):
        y = np.linspace(-30, 7, 200_001)
        return integrate.trapezoid(np.exp(life.log_sf(np.exp(y)) / count + y), y)

    channel = mean_of_one(Module(laser, m, 100, "A"), 100)
    assert channel == pytest.approx(m * mean_of_one(laser, 1), rel=1e-9)
