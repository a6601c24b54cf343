"""The model "mixed", its life, and the lognormal reading beside the default model."""

import csv
import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import xlrel
import xlrel_udfs as udfs
from tests.support.sampling import arrhenius
from tests.support.shared import shared, shared_rows
from tests.support.tables import note_of, rows_of
from xlrel import DegradationPath, MixedPath, Stress, fit_degradation

TIMES = np.linspace(0, 1000, 9)
SHAPES = {
    "line": lambda t, drift, _: drift * t,
    "root": lambda t, drift, _: np.sqrt(drift * t),
    "power": lambda t, drift, size: (drift * t) ** (0.5 * size),
    "saturating": lambda t, drift, size: -size * np.expm1(-drift * t / size),
    "exponential": lambda t, drift, size: size * np.expm1(drift * t / size),
}


def as_paths(readings, times=TIMES):
    return [DegradationPath(f"u{i}", times, own) for i, own in enumerate(readings)]


def planted(curve="line", units=12, noise=0.02, sigma=0.3, times=TIMES, seed=0):
    """Return readings, drifts of median 0.0015, and sizes of median 1.2."""
    random = np.random.default_rng(seed)
    drifts = random.lognormal(math.log(1.5e-3), sigma, (units, 1))
    sizes = random.lognormal(math.log(1.2), 0.15, (units, 1))
    noises = random.normal(0, noise, (units, len(times)))
    return 5 + SHAPES[curve](times, drifts, sizes) + noises, drifts[:, 0], sizes[:, 0]


def crossings(curve, drifts, sizes, threshold):
    if curve == "exponential":
        return sizes / drifts * np.log1p(threshold / sizes)
    with np.errstate(invalid="ignore"):
        return np.where(sizes > threshold, -sizes / drifts * np.log1p(-threshold / sizes), np.inf)


def quadrature_loglik(readings, covariance, log_t50, sigma, noise):
    """Integrate each straight path's life out on a fine grid, for a threshold of 3."""
    scores, step = np.linspace(-7, 7, 1500, retstep=True)
    lines = 3 * TIMES[1:] / np.exp(log_t50 + sigma * scores)[:, None]
    misses = (readings[:, 1:] - readings[:, :1])[:, None] - lines
    logs = stats.multivariate_normal(cov=noise**2 * covariance).logpdf(misses)
    return special.logsumexp(logs + stats.norm.logpdf(scores), axis=1, b=step).sum()


@pytest.mark.parametrize(("curve", "shared_noise"), [("line", 1), ("proportional", 0)])
def test_straight_paths_against_quadrature_and_scipys_profile_likelihood(curve, shared_noise):
    readings = planted(noise=0.05)[0]
    fit = fit_degradation(as_paths(readings), 3, "mixed", curve=curve)

    def peak(log_t50_of, start):
        def downhill(p):
            spreads = np.exp(p[:2])
            covariance = np.eye(8) + shared_noise
            return -quadrature_loglik(readings, covariance, log_t50_of(p), *spreads)

        return optimize.minimize(downhill, start, method="Nelder-Mead")

    top = peak(lambda p: p[2], [-1.2, -3, 7.6])
    found = [fit.parameters[name].value for name in ("sigma", "noise", "t50")]
    assert found == pytest.approx(np.exp(top.x), rel=3e-3)
    assert fit.loglik == pytest.approx(-top.fun, abs=0.02)
    for bound in (fit.ttf_x.lower, fit.ttf_x.upper):
        there = peak(lambda p, t=bound: math.log(t) + 2.326348 * math.exp(p[0]), top.x[:2])
        assert there.fun - top.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.02)


@pytest.mark.parametrize("start", [0, 300])
@pytest.mark.parametrize(("curve", "power"), [("line", 1), ("root", 0.5), (0.5, 0.5)])
def test_paths_without_noise_give_the_moments_of_the_planted_lives(curve, power, start):
    times = TIMES + start
    readings, drifts, _ = planted("line" if power == 1 else "root", noise=0, times=times)
    fit = fit_degradation(as_paths(readings, times), 3, "mixed", curve=curve)
    logs = np.log(3 ** (1 / power) / drifts)
    assert [fit.life.t50, fit.life.sigma] == pytest.approx([np.exp(logs.mean()), logs.std()], 1e-4)


@pytest.mark.parametrize("curve", ["saturating", "exponential"])
def test_a_blank_curve_finds_the_planted_curve_and_its_units(curve):
    readings, drifts, sizes = planted(curve, units=20, noise=0.003)
    fit = fit_degradation(as_paths(readings), 0.5, "mixed")
    logs = np.log([drifts, sizes])
    found = [fit.parameters[n].value for n in ("drift", "size", "drift_sigma", "size_sigma")]
    assert fit.life.model == curve
    assert found[:2] == pytest.approx(np.exp(logs.mean(axis=1)), rel=0.02)
    assert found[2:] == pytest.approx(logs.std(axis=1), rel=0.1)
    assert fit.parameters["noise"].lower < 0.003 < fit.parameters["noise"].upper


def test_each_unit_has_its_own_power():
    readings, drifts, sizes = planted("power", units=20, noise=0.003)
    fit = fit_degradation(as_paths(readings), 1, "mixed", curve="power")
    logs = np.log([1 / drifts, 0.5 * sizes])
    found = [fit.parameters[n].value for n in ("t50", "power", "sigma", "power_sigma")]
    assert found == pytest.approx([*np.exp(logs.mean(axis=1)), *logs.std(axis=1)], rel=0.03)
    assert fit.correlation == pytest.approx(np.corrcoef(logs)[0, 1], abs=0.03)


@pytest.mark.parametrize("energy", [None, 0.6])
def test_stresses_against_numpys_regression_of_the_planted_lives(energy):
    celsius = np.repeat([70, 85, 100], 4)
    readings, drifts, _ = planted(noise=0)
    factors = arrhenius(0.6, celsius, 85)
    paths = [
        DegradationPath(str(i), TIMES, (readings[i] - 5) / factors[i], {"T": celsius[i]})
        for i in range(12)
    ]
    fit = fit_degradation(paths, 3, "mixed", stresses=[Stress("T", "arrhenius", 40, energy)])
    x, y = np.log(arrhenius(1, celsius, 40)), np.log(3 * factors / drifts)
    slope = energy or np.polyfit(x, y, 1)[0]
    assert fit.parameters["ea(T)"].value == pytest.approx(slope, rel=1e-4)
    assert fit.life.t50 == pytest.approx(np.exp(np.mean(y - slope * x)), rel=1e-3)


@pytest.mark.parametrize("curve", ["saturating", "exponential"])
@pytest.mark.parametrize(("size", "correlation"), [(3, -0.3), (1.1, 0.9), (0.8, -0.99)])
def test_the_life_against_scipys_quadrature(curve, size, correlation):
    life = MixedPath(1e-3, 0.4, size, 0.25, correlation, 1, curve)
    least = math.log(1 / size) / 0.25 if curve == "saturating" else -12

    def share_failed(t):
        def given_size(z):
            drift = 1e-3 * math.exp(0.4 * correlation * z)
            median = crossings(curve, drift, np.array(size * math.exp(0.25 * z)), 1)
            own_sigma = 0.4 * math.sqrt(1 - correlation**2)
            return stats.norm.pdf(z) * special.ndtr(np.log(t / median) / own_sigma)

        return integrate.quad(given_size, least, 12, epsabs=0, limit=200)[0] / special.ndtr(-least)

    shares = [1e-6, 0.01, 0.5, 0.99]
    assert [share_failed(t) for t in life.quantile(shares)] == pytest.approx(shares, rel=1e-6)
    assert life.mean() == pytest.approx(integrate.quad(life.sf, 0, 1e5, limit=200)[0], rel=1e-6)
    assert xlrel.parse_life(xlrel.life_text(life)) == life


@pytest.mark.parametrize("curve", ["saturating", "exponential"])
def test_the_life_in_a_module_and_in_series_against_sampling(curve):
    random = np.random.default_rng(0)
    first, second = random.normal(size=(2, 40_000, 5, 2))
    sizes, drifts = 2 * np.exp(0.1 * first), 1e-3 * np.exp(0.4 * (0.6 * first + 0.8 * second))
    lives = crossings(curve, drifts, sizes, 1)
    life = xlrel.parse_life(f"mixed_path(0.001, 0.4, 2, 0.1, 0.6, 1, {curve})")
    modules = lives.sum(axis=2).min(axis=1)
    assert xlrel.Module(life, 2, 5, "A").mean() == pytest.approx(modules.mean(), rel=5e-3)
    either = np.minimum(lives, 2000 * random.weibull(2, lives.shape))
    series = xlrel.Series((life, xlrel.Weibull(2000, 2)))
    assert series.quantile(0.1) == pytest.approx(np.quantile(either, 0.1), rel=5e-3)


def test_paths_that_level_off_below_the_threshold_never_fail():
    readings, _, sizes = planted("saturating", units=20, noise=0.003)
    fit = fit_degradation(as_paths(readings), 1.1, "mixed")
    reaching = stats.norm(np.log(sizes).mean(), np.log(sizes).std()).sf(math.log(1.1))
    assert fit.life.fraction == pytest.approx(reaching, abs=0.04)
    assert fit.mttf.value == fit.mttf.upper == math.inf
    assert fit.ttf_x.lower < fit.life.quantile(0.01) < fit.ttf_x.upper < math.inf
    for threshold in (2, 50):
        with pytest.raises(xlrel.NoEstimateError, match="level off"):
            fit_degradation(as_paths(readings), threshold, "mixed")


@pytest.mark.parametrize("curve", ["line", "saturating"])
def test_the_forecast_band_holds_most_planted_later_readings(curve):
    times = np.append(TIMES, 1500)
    readings = planted(curve, units=60, times=times)[0]
    paths = as_paths(readings[:, :-1])
    _, lower, upper = np.vstack(
        [xlrel.forecast_readings(paths, p.unit, [1500], "mixed", curve=curve) for p in paths]
    ).T
    assert np.mean((lower < readings[:, -1]) & (readings[:, -1] < upper)) > 0.85
    assert np.median(upper - lower) < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("curve", [None, "proportional", "power", "saturating", "exponential"])
@pytest.mark.parametrize(
    "paths",
    [
        as_paths([[0, 1], [0, 2]], [0, 9]),
        as_paths([[0, 1, 2.1], [0, 2, 3.9]], [0, 5, 9]),
        as_paths([TIMES / 500] * 4),
        as_paths(np.ones((3, 9))),
        as_paths(planted(noise=0)[0] * np.resize([1, 1, -1], (12, 1))),
        as_paths(planted("root", 4, times=TIMES + 5000)[0], TIMES + 5000),
        [*as_paths(planted(units=3)[0]), DegradationPath("short", (40, 70), (5, 5.1))],
    ],
    ids=["two readings", "tiny", "identical", "flat", "backward", "late", "uneven"],
)
def test_awkward_data_give_a_result_or_a_refusal(paths, curve):
    try:
        ttf = fit_degradation(paths, 1, "mixed", curve=curve).ttf_x
    except xlrel.XlrelError:
        return
    assert 0 <= ttf.lower <= ttf.value <= ttf.upper


def test_a_unit_that_moves_backward_is_named():
    readings = planted()[0]
    readings[3] = 5 - TIMES / 400
    assert "unit u3 moved away" in " ".join(fit_degradation(as_paths(readings), 3, "mixed").notes)


def wide(readings):
    header = ["hours", *(f"u{i}" for i in range(len(readings)))]
    return [header, *np.column_stack([TIMES, readings.T]).tolist()]


def test_the_default_model_shows_a_clearly_shorter_lognormal_life():
    readings, drifts, _ = planted(units=20, sigma=0.6, noise=0.005)
    table = udfs.ESTIMATE_DEGRADATION(wide(readings), 10)
    labels, (value, lower, _) = [row[0] for row in table], rows_of(table)["lognormal: ttf_x"]
    logs = np.log(10 / drifts)
    assert value == pytest.approx(np.exp(logs.mean() - 2.326348 * logs.std()), rel=0.01)
    assert labels[labels.index("bounds") - 1] == "lognormal: ttf_x"
    assert f"only {value:,.0f}, with a lower bound of {lower:,.0f}" in note_of(table)
    assert "WARNING: if drifts are lognormal" in note_of(table)


def test_the_default_model_says_nothing_where_the_two_agree():
    table = udfs.ESTIMATE_DEGRADATION(wide(planted(units=20, sigma=0.08)[0]), 3)
    assert "lognormal: ttf_x" not in rows_of(table)
    assert "lognormal" not in note_of(table)


def test_the_default_model_answers_where_mixed_is_refused(monkeypatch):
    def refuse(*_):
        raise xlrel.NoEstimateError("not settled")

    paths = as_paths(planted(sigma=0.6)[0])
    expected = fit_degradation(paths, 10).ttf_x
    monkeypatch.setattr("xlrel._degradation.models.mixed.model.find_peak", refuse)
    fit = fit_degradation(paths, 10)
    assert (fit.ttf_x, fit.lognormal_ttf_x) == (expected, None)
    assert "could not check" in " ".join(fit.notes)


def test_the_comparison_adds_mixed_only_when_asked():
    data = wide(planted()[0])
    usual, every = udfs.COMPARE_DEGRADATION(data, 3), udfs.COMPARE_DEGRADATION(data, 3, which="all")
    assert (len(usual), every[:7], every[7][0]) == (7, usual, "mixed")


def test_the_lognormal_bound_holds_the_planted_life_that_the_normal_one_misses():
    with shared("field/lognormal_drift.csv").open(newline="") as file:
        found = rows_of(udfs.ESTIMATE_DEGRADATION(list(csv.reader(file)), 20))
    assert found["lognormal: ttf_x"][1] < 6250 < found["ttf_x"][1]


def test_gaas_against_the_lognormal_fit_of_its_slopes():
    """An independent fit of the lives of lines through the origin gives mu and sigma."""
    found = rows_of(udfs.ESTIMATE_DEGRADATION(shared_rows("gaas_laser"), 10, "mixed"))
    assert found["ttf_x"][0] == pytest.approx(math.exp(8.5159 - 2.326348 * 0.20408), rel=2e-3)
