"""Every combination of the model's parts, against the plain likelihood in tests/support."""

from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, stats

import xlrel
from tests.support.plain_likelihood import TRUTHS, Case

FEATURES = 7
# The rows of a Hadamard matrix cross every two features in all four ways.
CROSSED = [[(row & column).bit_count() % 2 == 1 for column in range(1, 8)] for row in range(8)]


def walk():
    """Each distribution takes a row or two quickly, and all of them when slow."""
    for place, name in enumerate(TRUTHS):
        for row, flags in enumerate(CROSSED):
            is_quick = row in (0, 1 + (place + 2) % 7)
            case = Case(name, *flags)
            yield pytest.param(case, id=str(case), marks=[] if is_quick else [pytest.mark.slow])


def check_is_the_plain_maximum(case, data, fit):
    values = dict(fit.values)
    assert set(case.truth) <= set(values)
    height = case.loglik(data, values)
    assert fit.loglik == pytest.approx(height, abs=2e-3)
    assert height >= case.loglik(data, case.truth) - 1e-6
    random = np.random.default_rng(0)
    free = [name for name in values if not (case.distribution == "exponential" and "beta" in name)]
    for move in 1e-3 * random.normal(size=(2, len(free))):
        for sign in (1, -1):
            near = values | {k: values[k] * (1 + sign * d) for k, d in zip(free, move, strict=True)}
            near |= {k: min(v, 1) for k, v in near.items() if k.endswith("defective")}
            assert case.loglik(data, near) < height + 1e-4
    assert case.share_failed(values, fit.life.quantile(0.1)) == pytest.approx(0.1, rel=1e-4)


@pytest.mark.parametrize("case", list(walk()))
def test_a_fit_is_the_maximum_of_the_plain_likelihood(case):
    data = case.simulate()
    fit = case.fit(data)
    check_is_the_plain_maximum(case, data, fit)
    assert not any("pooled" in note for note in fit.notes)


def test_the_walk_crosses_every_two_features():
    for one, other in combinations(range(FEATURES), 2):
        assert len({(row[one], row[other]) for row in CROSSED}) == 4


@pytest.mark.parametrize(
    "case",
    [
        Case("lognormal", modes=True, read_points=True),
        Case("weibull", steps=True, late_entry=True),
        Case("exponential", defective=True, stresses=True),
        Case("gamma", read_points=True, steps=True),
        Case("normal", stresses=True, late_entry=True),
        pytest.param(Case("loglogistic", lots=True, defective=True), marks=pytest.mark.slow),
        pytest.param(Case("sev", lots=True, read_points=True), marks=pytest.mark.slow),
        pytest.param(Case("generalized-gamma", defective=True), marks=pytest.mark.slow),
        pytest.param(Case("weibull", lots=True, modes=True), marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_the_three_kinds_of_bounds_agree_on_a_large_test(case):
    """With 240 units each is near its large-sample limit, which is the same for all."""
    data = case.simulate()
    found = [case.fit(data, kind).ttf(0.2, 0.8) for kind in ("likelihood", "wald", "calibrated")]
    reaches = np.log([(own.value / own.lower, own.upper / own.value) for own in found])
    assert (reaches > 0).all()
    # Five lots say little of their spread, and calibrated bounds allow for that.
    assert reaches.sum(axis=1) == pytest.approx(reaches[0].sum(), rel=0.6 if case.lots else 0.2)


@pytest.mark.parametrize(
    ("case", "row"),
    [
        (Case("gamma", lots=True, read_points=True), "sigma_v"),
        (Case("weibull", defective=True, steps=True, read_points=True), "ea(T)"),
        (Case("sev", modes=True, late_entry=True), "a: mu"),
    ],
    ids=str,
)
def test_a_bound_lies_where_the_plain_profile_has_fallen_by_half_of_chi_square(case, row):
    data = case.simulate(120)
    fit = case.fit(data)
    others = [name for name in fit.values if name != row]
    bound = fit.parameters(0.9)[row].upper

    def fall(logs):
        values = {k: fit.values[k] * np.exp(d / 10) for k, d in zip(others, logs, strict=True)}
        return fit.loglik - case.loglik(data, values | {row: bound})

    least = optimize.minimize(fall, np.zeros(len(others)), options={"gtol": 1e-3}).fun
    assert least == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=2e-3)


def test_what_cannot_be_fitted_is_refused_or_said():
    lone = xlrel.LifeData([100, 150, 230, 300], [100, 150, 230, 300], lots=list("abcd"))
    with pytest.raises(xlrel.NoEstimateError, match="within lots from that between"):
        xlrel.fit_life(lone)
    case = Case("weibull", lots=True, modes=True)
    test = xlrel.check_distribution(case.simulate(), "gamma")
    assert test.notes == ("The failure modes a, b are pooled as one.", "The lots are pooled.")
    clean = xlrel.LifeData([500], [np.inf], 20)
    assert "WARNING: without failures" in xlrel.fit_life(clean, shape=1, defective=True).notes[1]
    with pytest.raises(xlrel.InputError, match="no module"):
        Case("weibull", defective=True).fit(case.simulate()).module_mttf(2, 2, "A")


def test_a_clean_test_bounds_a_gamma_life_as_scipy_does():
    fit = xlrel.fit_life(xlrel.LifeData([500], [np.inf], 20), "gamma", shape=3)
    scale = fit.parameters(0.9)["scale"].lower
    assert stats.gamma(3, scale=scale).sf(500) ** 20 == pytest.approx(0.1, rel=1e-8)
