"""Lives that compose, and their stored text."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import xlrel
from tests.support.sampling import draw
from xlrel import InputError, life_text, parse_life

THREE = "series([weibull(1,4), exponential(20), lognormal(2,0.8)])"
LASERS = [
    f"lot_spread({THREE}, 0.3)",
    f"lots([{THREE}, scale({THREE}, 0.6)], [1, 2])",
    "series([weibull(1,30), weibull(50,0.5)])",
    "lots([weibull(1,12), weibull(3,0.5)], [3, 1])",
    "aperture(weibull(1,2), 6, 1, 2)",
    "burn_in(weibull(1,0.5), 0.1)",
    "series([defective(weibull(0.01,0.7), 0.02), lognormal(1,0.4)])",
    "lot_spread(weibull(1,0.5), 0.5)",
    "lot_spread(weibull(1,30), 0.5)",
    "series([module(weibull(1,2),2,3,A), exponential(5)])",
]
# Texts of the stored format, which every later version must read.
STORED = [
    "lognormal(t50=50500, sigma=0.3)",
    "weibull(eta=1e+16, beta=0.5)",
    "exponential(mttf=5)",
    "degradation(drift=0.0007, diffusion=0.03, threshold=8.54, model=wiener)",
    "random_drift(drift=2, drift_sd=0.4, diffusion=1, threshold=10)",
    "time_power(gamma_process(drift=2, diffusion=1, threshold=10), power=0.5)",
    "series([scale(exponential(mttf=5), af=2), burn_in(exponential(mttf=1), t=3)])",
    "lots([exponential(mttf=1), defective(exponential(mttf=2), fraction=0.1)], weights=[3, 1])",
    "aperture(exponential(mttf=1), mean=6, sd=0.3, exponent=8.2)",
    "module(lot_spread(exponential(mttf=1), sigma_v=0.4), m=4, n=100, scheme=B)",
]


SHARP = [
    "lots([weibull(1,30), weibull(2,30)], [3, 1])",
    "series([lot_spread(weibull(1,30), 0.5), weibull(99,0.5)])",
]


@pytest.mark.parametrize(
    ("laser", "scheme"),
    [
        *product(LASERS, "ABC"),
        *product(SHARP, "A"),
        ("series([lot_spread(weibull(1,2), 0.1), exponential(9)])", "B"),
    ],
)
def test_modules_against_sampling_with_numpy(laser, scheme):
    module = parse_life(f"module({laser}, 3, 8, {scheme})")
    times = draw(np.random.default_rng(0), module, (20_000,), (20_000,))
    shares = np.array([0.01, 0.1, 0.5, 0.9])
    seen = np.mean(times[:, None] < module.quantile(shares), axis=0)
    assert np.all(np.abs(seen - shares) < 4 * np.sqrt(shares * (1 - shares) / len(times)))
    assert abs(module.mean() - times.mean()) < 4 * stats.sem(times)


def test_a_module_of_a_composed_life_is_the_lognormal_module():
    laser = xlrel.LotSpread(xlrel.Lognormal(1, 0.2), math.sqrt(0.21))
    # From the independent log-space convolution in redundancy.csv.
    assert xlrel.Module(laser, 4, 100, "B").mean() == pytest.approx(1.27650286511, rel=1e-10)


@pytest.mark.parametrize("beta", [0.5, 3, 30])
def test_renewals_and_spares_against_sampling_with_numpy(beta):
    life, t, fleet = xlrel.Weibull(1, beta), 2.9, 10
    counts = (np.random.default_rng(0).weibull(beta, (100_000, 40)).cumsum(axis=1) < t).sum(axis=1)
    assert abs(xlrel.renewals(life, t) - counts.mean()) < 4 * stats.sem(counts)
    needed = counts.reshape(-1, fleet).sum(axis=1)
    spares = xlrel.spares(life, t, fleet, 0.9)
    assert np.mean(needed <= spares - 1) < 0.9 + 0.01
    assert np.mean(needed <= spares) > 0.9 - 0.01


def test_renewals_reach_the_asymptote_of_the_key_renewal_theorem():
    mean, variance = stats.weibull_min(2.5).stats()
    expected = 100 + (variance / mean**2 - 1) / 2
    assert xlrel.renewals(xlrel.Weibull(1, 2.5), 100 * mean) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("text", STORED)
def test_stored_texts_stay_readable(text):
    assert life_text(parse_life(text)) == text
    assert parse_life(f" {text.upper().replace(' ', '')} ") == parse_life(text)


times, shapes = st.floats(1e-30, 1e30), st.floats(0.2, 4)
lives = st.recursive(
    st.builds(xlrel.Lognormal, times, shapes) | st.builds(xlrel.Weibull, times, shapes),
    lambda inner: st.one_of(
        st.builds(xlrel.Scaled, inner, times),
        st.builds(xlrel.LotSpread, inner, shapes),
        st.builds(xlrel.Series, st.tuples(inner, inner)),
        st.builds(xlrel.Lots, st.tuples(inner, inner), st.tuples(shapes, shapes)),
        st.builds(xlrel.Module, inner, st.integers(1, 9), st.integers(1, 99), st.just("C")),
    ),
    max_leaves=4,
)


@settings(max_examples=200)
@given(lives)
def test_text_round_trip(life):
    assert parse_life(life_text(life)) == life


@settings(max_examples=1000)
@given(st.sampled_from(STORED), st.integers(0, 90), st.integers(0, 6), st.text("()[],=-.e09 xé∞"))
def test_a_damaged_text_is_read_or_refused_with_its_place(text, start, length, insert):
    try:
        outcome = life_text(parse_life(text[:start] + insert + text[start + length :]))
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith("at character") or life_text(parse_life(outcome)) == outcome


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lognormal(t50=1, sgma=2)", 'character 18 of the life: found "sgma", expected sigma'),
        ("scale(weibul(1,2), 3)", 'character 7 of the life: found "weibul"'),
        ("scale(weibull(1,-2), 3)", "character 7 of the life: beta"),
        ("weibull(1)", "beta is missing"),
        ("scale(" * 5000, "nested at most 12 deep"),
        ("(" * 10**6, "at most 32,767 characters"),
    ],
    ids=range(6),
)
def test_mistyped_lives(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_life(text)


@pytest.mark.parametrize("scheme", "ABC")
def test_a_burnt_in_lot_keeps_its_weight_in_a_series(scheme):
    laser = "series([lots([burn_in(weibull(1000,0.5),500),weibull(1e5,2)],[1,1]),exponential(1e7)])"
    survivals = np.exp([0.5**0.5 - 1.5**0.5, -1e-4])
    module = xlrel.Module(xlrel.parse_life(laser), 1, 1, scheme)
    assert module.sf(1000) == pytest.approx(survivals.mean() * np.exp(-1e-4), rel=1e-9)


@pytest.mark.parametrize(("power", "rate"), [(0.5, 1e-6), (0.4, np.inf), (0.6, 0)])
def test_the_rate_at_time_zero_of_a_power_of_time(power, rate):
    life = xlrel.TimePower(xlrel.Weibull(1000, 2), power)
    assert life.hazard(0) == pytest.approx(rate, rel=1e-9, abs=0)
