"""The loglogistic, gamma, three-parameter Weibull and mixtures, against SciPy's."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import xlrel
from tests.support.distributions import BY_SCIPY, TYPICAL, fitted, log_likelihood, simulated
from tests.support.shared import ROOT
from xlrel import Design, LifeData, NoEstimateError, Stress
from xlrel._fits import fitted as fits
from xlrel._fits.draws import draws_of
from xlrel._model.modes import mode_of
from xlrel._numerics.sampling import weighted_quantile
from xlrel._review.bounds import ModuleBounds
from xlrel._review.design import exact_figures

TEXTS = {
    "loglogistic": "loglogistic(t50=1000, beta=3)",
    "gamma": "gamma(scale=400, shape=3)",
    "weibull3": "weibull3(eta=1000, beta=2.2, threshold=800)",
    "weibull-mixture": "mixture(weak=weibull(eta=60, beta=1.5), main=weibull(eta=1200, beta=4), "
    "weak_share=0.2)",
    "lognormal-mixture": "mixture(weak=lognormal(t50=50, sigma=0.7), "
    "main=lognormal(t50=1000, sigma=0.3), weak_share=0.2)",
}
each_distribution = pytest.mark.parametrize("name", TEXTS)


def climbed(height, start):
    """Return SciPy's maximum near a start of positive parameters."""
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 5000}
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda logs: -height(np.exp(logs)), np.log(start), method="Nelder-Mead", options=options
        )
    return np.exp(found.x), -found.fun


@each_distribution
def test_a_life_and_its_text(name):
    life, theirs = xlrel.parse_life(TEXTS[name]), BY_SCIPY[name](*TYPICAL[name])
    times = np.array([801.0, 1000, 2500])
    assert life.log_sf(times) == pytest.approx(theirs.logsf(times), rel=1e-9)
    assert life.log_pdf(times) == pytest.approx(theirs.logpdf(times), rel=1e-9)
    assert life.quantile(-np.expm1(theirs.logsf(times))) == pytest.approx(times, rel=1e-7)
    assert xlrel.life_text(life) == TEXTS[name]


@each_distribution
@pytest.mark.parametrize("burn_in", [0, 300, 900])
def test_a_module_of_burnt_in_lasers_by_quadrature(name, burn_in):
    life, theirs = xlrel.parse_life(TEXTS[name]), BY_SCIPY[name](*TYPICAL[name])
    module = xlrel.Module(xlrel.BurnIn(life, burn_in) if burn_in else life, 2, 5, "A")
    t, kept = module.quantile(0.1), theirs.logsf(np.array([burn_in])) if burn_in else 0

    def both_failed(u):
        first = theirs.logpdf(np.array([burn_in + u])) - kept
        return (np.exp(first) * -np.expm1(theirs.logsf(np.array([burn_in + t - u])) - kept))[0]

    edges = [u for u in (800 - burn_in, t - 800 + burn_in, 50, t - 50) if 0 < u < t]
    channel = integrate.quad(both_failed, 0, t, points=edges)[0]
    assert 1 - (1 - channel) ** 5 == pytest.approx(0.1, rel=1e-6)


@each_distribution
def test_a_fit_with_inspections_late_entry_and_a_stress(name):
    random = np.random.default_rng(1)
    volts = random.choice([1.0, 2.0], 300)
    lives = BY_SCIPY[name](*TYPICAL[name]).rvs(300, random_state=random) / volts**1.5
    entry = random.choice([0, 0, 25, 330], 300)
    volts, lives, entry = (own[lives > entry] for own in (volts, lives, entry))
    inspected = (np.arange(len(lives)) % 3 == 0) & (lives > entry + 50)
    lower = np.minimum(np.where(inspected, lives // 50 * 50, lives), 2000)
    upper = np.where(lives > 2000, np.inf, np.where(inspected, lower + 50, lives))

    def height(parameters):
        life, pace, exact = (
            BY_SCIPY[name](*parameters[:-1]),
            volts ** parameters[-1],
            lower == upper,
        )
        with np.errstate(divide="ignore"):
            ends = [
                np.exp(life.logsf((own * pace)[~exact])) for own in (lower, np.minimum(upper, 1e30))
            ]
        densities = life.logpdf((lower * pace)[exact]) + np.log(pace[exact])
        watched = life.logsf((entry * pace)[entry > 0])
        return densities.sum() + np.log(ends[0] - ends[1]).sum() - watched.sum()

    data = LifeData(lower, upper, levels={"V": volts}, entry=entry)
    fit = xlrel.fit_life(data, name, [Stress("V", "power", 1)])
    ours = list(fit.values.values())
    assert fit.loglik == pytest.approx(height(ours), abs=1e-7)
    best, highest = climbed(height, np.array(ours) * 0.99)
    assert fit.loglik > highest - 1e-7
    assert ours == pytest.approx(best, rel=1e-3)


@each_distribution
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_a_fit_of_thousands_at_any_scale(name, scale):
    times, failed = simulated(name, TYPICAL[name], 2000, 0.8, np.random.default_rng(2))
    fit = fitted(name, times * scale, failed)
    _, highest = climbed(lambda own: log_likelihood(name, own, times, failed), TYPICAL[name])
    assert fit.loglik + failed.sum() * np.log(scale) == pytest.approx(highest, abs=1e-5)


def test_a_gamma_bound_lies_on_scipys_profile():
    times, failed = simulated("gamma", (400, 3), 25, 0.7, np.random.default_rng(3))
    fit = fitted("gamma", times, failed)
    bound = fit.ttf(0.01).lower

    def height(shape):
        return log_likelihood(
            "gamma", (bound / stats.gamma.ppf(0.01, *shape), *shape), times, failed
        )

    assert 2 * (fit.loglik - climbed(height, [2])[1]) == pytest.approx(
        stats.chi2.ppf(0.95, 1), 1e-4
    )


@pytest.mark.parametrize(
    ("name", "times", "reason"),
    [
        ("weibull3", 100 + stats.weibull_min(0.6).ppf(np.linspace(0.02, 0.98, 30)), "no maximum"),
        ("weibull3", 10 + stats.gumbel_l.ppf(np.linspace(0.005, 0.995, 60)), "below 0"),
        ("lognormal-mixture", np.exp(special.ndtri(np.linspace(0.1, 0.9, 4))), "spikes"),
        ("weibull-mixture", [1, 1, 1, 2, 2, 2], "spikes"),
    ],
)
def test_a_likelihood_without_a_maximum_is_refused(name, times, reason):
    with pytest.raises(NoEstimateError, match=reason):
        xlrel.fit_life(LifeData(times, times), name)


def test_a_mixture_is_the_remedy_for_weak_units():
    truth = 0.12, 40, 0.6, 1000, 0.3
    times, failed = simulated("lognormal-mixture", truth, 120, 0.8, np.random.default_rng(4))
    data, design = LifeData.right_censored(times, failed), Design(2, 4, "A", 300)
    assert "lognormal-mixture" in " ".join(xlrel.review_module(data, design).notes)
    review = xlrel.review_module(data, design, distribution="lognormal-mixture")
    assert review.evidence == "sound"
    assert review.fit_average.value < review.fit_average.upper < 3 * review.fit_average.value


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [Design(1, 1, "A", 300), Design(2, 12, "A", 300), Design(1, 8, "A", 300, spares=2)],
    ids=str,
)
def test_bounds_between_two_populations_are_those_of_the_exact_modules(design):
    truth = 0.06, 5, 1.2, 2000, 5
    times, failed = simulated("weibull-mixture", truth, 150, 0.7, np.random.default_rng(5))
    data = LifeData.right_censored(times, failed)
    (draws,) = draws_of(data, fits.fitted(data, [mode_of("weibull-mixture")]).modes, 100)
    lasers = map(draws.shapes.distribution.life, draws.location, np.hstack(draws.shapes.shapes))
    exact = [exact_figures(design, laser).fit_average for laser in lasers]
    quick = ModuleBounds([draws], (), design, 0.9).figures(design).fit_average
    # The figure in docs/review.md.
    assert quick == pytest.approx(weighted_quantile(np.array(exact), draws.weight, 0.9), rel=0.1)


FRECHET = """
import math
import numpy as np
from xlrel._distributions import Distribution
from xlrel._inference.space import Range
from xlrel._distributions.lognormal import NORMAL
from xlrel._lives.life import Life
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import log1mexp
from dataclasses import dataclass

@dataclass(frozen=True)
class Frechet(Life):
    scale: float
    shape: float
    def _z(self, y): return self.shape * (y - math.log(self.scale))
    def _log_cumulative_hazard(self, y): return np.log(-log1mexp(-np.exp(-self._z(y))))
    def _log_density(self, y): return math.log(self.shape) - self._z(y) - np.exp(-self._z(y))
    def _log_hazard(self, y): return self._log_density(y) + np.exp(self._log_cumulative_hazard(y))
    def _log_rate_at_zero(self): return -math.inf
    def _log_time(self, h): return math.log(self.scale) - np.log(-log1mexp(-np.exp(h))) / self.shape
    _log_time_near = _log_time
    def mean(self): return self.scale * math.gamma(1 - 1 / self.shape)

class Fitted(Distribution):
    name, simpler, shape_rows, ranges = "frechet", NORMAL, ("shape",), [Range(-5, 9)]
    def log_density(self, u, s): return s[0] - u * np.exp(s[0]) - np.exp(-u * np.exp(s[0]))
    def log_sf(self, u, s): return log1mexp(-np.exp(-u * np.exp(s[0])))
    def life(self, at, s): return Frechet(math.exp(at), math.exp(s[0]))
    def rows(self, at, s): return {"scale": math.exp(at), "shape": math.exp(s[0])}
    def fixed(self, shape): return {0: math.log(shape)} if shape else {}
    def starts(self, failures, scale): return [[0, -math.log(scale)]]

FITTED, FORMS = (Fitted(),), {"frechet": form_of(Frechet, "scale shape")}
"""


@pytest.mark.parametrize("name", ["weibull3", "weibull-mixture"])
def test_a_threshold_or_a_mixture_points_to_calibrated_bounds(name):
    test = simulated(name, TYPICAL[name], 100, 0.8, np.random.default_rng(0))
    assert any('"calibrated" bounds' in note for note in fitted(name, *test).notes)
    assert not any("too narrow" in note for note in fitted(name, *test, bounds="calibrated").notes)


def test_survivors_that_may_be_a_population_of_their_own_leave_the_mean_unbounded():
    test = simulated("loglogistic", (1000, 3), 40, 0.7, np.random.default_rng(2))
    mean = fitted("lognormal-mixture", *test).mttf(0.95)
    assert 0 < mean.lower < mean.value < mean.upper == np.inf


def test_a_new_distribution_takes_one_module(tmp_path):
    shutil.copytree(ROOT / "xlrel", tmp_path / "xlrel")
    (tmp_path / "xlrel/_distributions/frechet.py").write_text(FRECHET)
    times = stats.invweibull(6, scale=500).rvs(40, random_state=6)
    script = (
        f"import sys; sys.path[:0] = {[str(tmp_path), str(ROOT / 'udfs')]}\n"
        "import xlrel_udfs as x\n"
        f"data = [['hours'], *([t] for t in {times.tolist()})]\n"
        "rows = {row[0]: row[1] for row in x.ESTIMATE_LIFE(data, 'frechet')}\n"
        "assert 'frechet' in str(x.COMPARE_DISTRIBUTIONS(data, None, 'every'))\n"
        "print(x.LIFE_TTF(rows['life'], 0.01))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    theirs = stats.invweibull(*stats.invweibull.fit(times, 6, floc=0, scale=500))
    assert float(printed) == pytest.approx(theirs.ppf(0.01), rel=1e-4)
