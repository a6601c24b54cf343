"""Late entry, against likelihoods written with scipy.stats, closed forms and hand calculations."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import xlrel
from xlrel import Design, InputError, LifeData, Mechanism, NoEstimateError, Stress
from xlrel._model.condensing import condensed, glimpsed
from xlrel._model.data import with_columns
from xlrel._review.plots import probability_plot
from xlrel._review.review import assess, weigh_evidence

INF = np.inf
HEAT = Stress("T", "arrhenius", 50)
LASER = Design(1, 1, "A", 1e4)
DROP = stats.chi2.ppf(0.95, 1) / 2
BOTH = pytest.mark.parametrize("distribution", ["weibull", "lognormal"])


def scipy_life(distribution, location, log_scale):
    if distribution == "weibull":
        return stats.weibull_min(np.exp(-log_scale), scale=np.exp(location))
    return stats.lognorm(np.exp(log_scale), scale=np.exp(location))


def row_logliks(data, sf, pdf):
    seen = np.where(data.lower == data.upper, pdf(data.lower), sf(data.lower) - sf(data.upper))
    return data.count * np.log(seen / sf(data.entry))


def scipy_loglik(data, distribution, location, log_scale):
    life = scipy_life(distribution, location, log_scale)
    return row_logliks(data, life.sf, life.pdf).sum(axis=-1)


def maximum(loglik, start):
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda theta: -np.nan_to_num(loglik(theta), nan=-1e100),
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-6, "fatol": 1e-9, "maxfev": 5000},
        )
    return found.x, -found.fun


def watched(lives, entry, end, inspected=False, **columns):
    """Return what is seen of these lives: nothing of those that ended before their entry."""
    lower, upper = np.minimum(lives, end), np.where(lives < end, lives, INF)
    if inspected:
        found = (lives < end) & (np.arange(len(lives)) % 2 == 0)
        last_look = entry + (lives - entry) // 200 * 200
        lower, upper = np.where(found, last_look, lower), np.where(found, last_look + 200, upper)
    seen = lives > entry
    kept = {name: np.asarray(values)[seen].tolist() for name, values in columns.items()}
    levels = {"T": kept.pop("T")} if "T" in kept else {}
    return LifeData(lower[seen], upper[seen], entry=entry[seen], levels=levels, **kept)


def field_data(distribution, size, inspected=False):
    random = np.random.default_rng(1)
    lives = scipy_life(distribution, 7, -0.6).rvs(size, random_state=random)
    entry = random.uniform(200, 900, size)
    return watched(lives, entry, entry + 1000, inspected)


def oven_data():
    random = np.random.default_rng(2)
    celsius, entry = np.repeat([85.0, 105, 125], 40), random.choice([0.0, 300, 600], 120)
    lives = np.exp(11 + 0.6 * arrhenius(celsius) + random.normal(0, 0.6, 120))
    return watched(lives, entry, 6000, T=celsius)


def arrhenius(celsius):
    return (1 / (celsius + 273.15) - 1 / 323.15) / 8.617333262e-5


def test_the_entry_is_part_of_the_data():
    data = LifeData([0, 7], [5, INF], entry=[2, 3], modes=["a", ""])
    assert data == LifeData([2, 7], [5, INF], entry=[2, 3], modes=["a", ""])
    assert data != with_columns(data, entry=[2, 4])
    for derived in (data.rows(np.arange(2)), data.of_mode("b"), with_columns(data, count=2)):
        assert derived.entry.tolist() == [2, 3]


@pytest.mark.parametrize(
    ("lower", "upper", "entry"),
    [(4, 4, 5), (4, INF, 5), (0, INF, 5), (4, 9, 5), (0, 5, 5), (4, 4, -1), (4, 4, np.nan)],
)
def test_an_impossible_entry_names_its_row(lower, upper, entry):
    with pytest.raises(InputError, match=r"row 2 .*entry age"):
        LifeData([1, lower], [1, upper], entry=[0, entry])


def test_a_survivor_that_leaves_at_its_entry_adds_nothing():
    lower, upper, entry = [3, 5, 8, 9, 12], [3, 5, 8, 9, INF], [0, 1, 2, 0, 4]
    data = LifeData(lower, upper, entry=entry)
    more = LifeData([*lower, 5000], [*upper, INF], entry=[*entry, 5000])
    assert xlrel.fit_life(more).values == xlrel.fit_life(data).values
    assert np.allclose(xlrel.plotting_positions(more), xlrel.plotting_positions(data))
    first, second = (xlrel.review_module(own, LASER) for own in (data, more))
    assert (first.ttf_x, first.checks) == (second.ttf_x, second.checks)


@BOTH
@pytest.mark.parametrize(("size", "inspected"), [(40, False), (40, True), (600, True)])
def test_the_fit_and_its_bounds_are_those_of_a_scipy_likelihood(distribution, size, inspected):
    data = field_data(distribution, size, inspected)
    fit = xlrel.fit_life(data, distribution)
    theta, top = maximum(lambda theta: scipy_loglik(data, distribution, *theta), [7, -0.5])
    assert fit.loglik == pytest.approx(top, abs=1e-7)
    assert fit.ttf(0.1).value == pytest.approx(scipy_life(distribution, *theta).ppf(0.1), rel=1e-4)

    def profile(time, share):
        def loglik(log_scale):
            location = np.log(time / scipy_life(distribution, 0, log_scale[0]).ppf(share))
            return scipy_loglik(data, distribution, location, log_scale[0])

        return maximum(loglik, [-0.3])[1]

    time, left = fit.ttf(0.1), fit.reliability(900)
    ends = (time.lower, 0.1), (time.upper, 0.1), (900, 1 - left.lower), (900, 1 - left.upper)
    assert [top - profile(*end) for end in ends] == pytest.approx([DROP] * 4, abs=1e-4)
    assert any("No unit was watched before" in note for note in fit.notes)


def test_a_stress_law_and_its_check_are_those_of_a_scipy_likelihood():
    data = oven_data()
    x, cell = arrhenius(data.levels["T"]), np.unique(data.levels["T"], return_inverse=True)[1]
    theta, law = maximum(
        lambda t: scipy_loglik(data, "lognormal", t[0] + t[1] * x, t[2]), [11, 0.6, -0.5]
    )
    _, own = maximum(lambda t: scipy_loglik(data, "lognormal", t[cell], t[3]), [9, 8, 7, -0.5])
    _, apart = maximum(
        lambda t: scipy_loglik(data, "lognormal", t[cell], t[3 + cell]), [9, 8, 7, -0.5, -0.5, -0.5]
    )
    assert xlrel.fit_life(data, stresses=[HEAT]).values["ea(T)"] == pytest.approx(theta[1], 1e-4)
    fixed = xlrel.fit_life(data, stresses=[Stress("T", "arrhenius", 50, theta[1])])
    assert fixed.loglik == pytest.approx(law, abs=1e-6)
    for check, gain in (xlrel.check_stress_law, own - law), (xlrel.check_equal_shape, apart - own):
        assert check(data, "lognormal", [HEAT]).statistic == pytest.approx(2 * gain, abs=1e-5)


def test_an_exponential_life_has_no_memory_of_the_entry():
    random = np.random.default_rng(3)
    entry, spans = random.uniform(0, 5000, 30), random.exponential(1000, 30)
    late = watched(entry + spans, entry, entry + 900, inspected=True)
    new = LifeData(np.maximum(late.lower - entry, 0), late.upper - entry)
    first, second = (xlrel.fit_life(data, "exponential").mttf() for data in (late, new))
    assert (first.value, first.lower, first.upper) == pytest.approx(
        (second.value, second.lower, second.upper), rel=1e-6
    )
    first, second = (xlrel.review_module(d, LASER, distribution="exponential") for d in (late, new))
    assert first.cells[0].hours == pytest.approx(second.cells[0].hours)
    assert first.ttf_x.lower == pytest.approx(second.ttf_x.lower, rel=0.02)


@BOTH
def test_without_failures_the_bound_makes_so_clean_a_test_unlikely_under_scipy(distribution):
    data = LifeData([900, 2000], [INF, INF], [10, 5], entry=[400, 1500])
    bound = next(iter(xlrel.fit_life(data, distribution, shape=1).parameters(0.9).values())).lower
    assert scipy_loglik(data, distribution, np.log(bound), 0) == pytest.approx(np.log(0.1))


@BOTH
def test_lots_match_a_scipy_likelihood_conditioned_within_each_lot(distribution):
    random, lot = np.random.default_rng(4), np.repeat(np.arange(6), 15)
    lives = scipy_life(distribution, 7 + random.normal(0, 0.5, 6)[lot], -1).rvs(random_state=random)
    data = watched(lives, random.uniform(0, 700, 90), 2000, lots=lot.astype(str))
    scores, member = np.linspace(-5, 5, 101), np.unique(data.lots)[:, None] == data.lots

    def loglik(theta):
        life = scipy_life(distribution, theta[0] + theta[2] * scores[:, None], theta[1])
        rows = np.nan_to_num(row_logliks(data, life.sf, life.pdf), nan=-1e9, neginf=-1e9)
        return special.logsumexp(member @ rows.T, b=0.1 * stats.norm.pdf(scores), axis=1).sum()

    theta, top = maximum(loglik, [7, -1, 0.5])
    fit = xlrel.fit_life(data, distribution)
    assert (fit.loglik, fit.values["sigma_v"]) == pytest.approx((top, theta[2]), abs=1e-3)


def test_a_defective_fraction_is_that_of_a_scipy_likelihood():
    random = np.random.default_rng(5)
    lives = np.where(random.random(400) < 0.3, 500 * random.weibull(2, 400), 1e9)
    data = watched(lives, random.choice([100.0, 400], 400), 3000)

    def loglik(theta):
        life, fraction = scipy_life("weibull", *theta[:2]), theta[2]
        return row_logliks(
            data,
            lambda t: (t < INF) * (1 - fraction * life.cdf(t)),
            lambda t: fraction * life.pdf(t),
        ).sum()

    theta, top = maximum(loglik, [6, -0.5, 0.3])
    fit = xlrel.fit_life(data, "weibull", defective=True)
    assert (fit.loglik, fit.values["defective"]) == pytest.approx((top, theta[2]), abs=1e-5)


@pytest.mark.parametrize("labelled", [True, False])
def test_mechanisms_are_those_of_a_scipy_likelihood(labelled):
    random = np.random.default_rng(6)
    wear, chance = 1500 * random.weibull(5, 200), random.exponential(2500, 200)
    modes = np.where(wear < chance, "wear", "chance") if labelled else [""] * 200
    lives, entry = np.minimum(wear, chance), random.uniform(0, 900, 200)
    data = watched(lives, entry, 1800, inspected=not labelled, modes=modes)

    def loglik(theta):
        one, other = scipy_life("weibull", *theta[:2]), stats.expon(scale=np.exp(theta[2]))
        by_wear, by_chance = (np.array(data.modes) != mode for mode in ("chance", "wear"))
        return row_logliks(
            data,
            lambda t: one.sf(t) * other.sf(t),
            lambda t: by_wear * one.pdf(t) * other.sf(t) + by_chance * other.pdf(t) * one.sf(t),
        ).sum()

    mechanisms = [Mechanism("wear", "weibull"), Mechanism("chance", "exponential")]
    top = maximum(loglik, [7.3, -1.6, 7.8])[1]
    assert xlrel.fit_mechanisms(data, mechanisms).loglik == pytest.approx(top, abs=1e-5)


@BOTH
def test_checks_pass_planted_lives_that_fail_them_if_the_entry_is_ignored(distribution):
    lives = scipy_life(distribution, 7, -0.6).rvs(1200, random_state=np.random.default_rng(7))
    new, late = (
        watched(lives[:400], np.zeros(400), 3000),
        watched(lives[400:], np.full(800, 900.0), 3000),
    )
    ignored = with_columns(late, entry=0)
    assert xlrel.check_same_model(new, late, distribution).p_value > 0.01
    assert xlrel.check_same_model(new, ignored, distribution).p_value < 1e-6
    assert xlrel.check_distribution(late, distribution).p_value > 0.01
    assert xlrel.check_distribution(ignored, distribution).p_value < 1e-6
    assert xlrel.review_module(late, LASER, distribution=distribution).evidence == "sound"


@BOTH
def test_a_rate_that_falls_too_fast_has_no_shape(distribution):
    # Log lives beyond the entry scatter more than an exponential's, the limit of both families.
    times = 100 * np.exp([0.01, 0.02, 0.05, 0.1, 0.3, 4])
    with pytest.raises(NoEstimateError, match=r"falls faster.*fix the shape"):
        xlrel.fit_life(LifeData(times, times, entry=100), distribution)


@pytest.mark.parametrize("shape", [None, 1])
def test_failures_all_before_the_first_look_have_no_estimate(shape):
    with pytest.raises(NoEstimateError):
        xlrel.fit_life(LifeData([0, 0], [200, 500], entry=[100, 400]), "weibull", shape=shape)


@BOTH
def test_a_bound_is_zero_where_nearly_all_may_have_failed_unseen(distribution):
    # The limit of both families is Pareto's, which scipy finds within the allowed drop.
    times = np.array([120.0, 150, 190, 260, 400])
    fit = xlrel.fit_life(LifeData(times, times, entry=100), distribution)
    limit = stats.pareto(1 / np.log(times / 100).mean(), scale=100).logpdf(times).sum()
    assert 0 < fit.loglik - limit < DROP
    assert fit.ttf(0.1).lower == 0
    assert fit.reliability(50).lower == pytest.approx(0, abs=1e-9)


def test_positions_are_kaplan_meier_by_hand():
    # At risk: 3 at time 2, 4 at time 5 (not the unit that enters then), and 3 at time 7.
    data = LifeData.right_censored([2, 5, 6, 7, 9, 9], [1, 1, 0, 1, 0, 0], entry=[0, 0, 1, 3, 4, 5])
    times, shares = xlrel.plotting_positions(data)
    assert times.tolist() == [2, 5, 7]
    assert shares == pytest.approx([1 / 6, 5 / 12, 7 / 12])


def test_positions_at_inspections_are_a_life_table_by_hand():
    # 2 of 10 fail by time 1. Then 12 join the 8, and 5 of those 20 fail by time 2.
    data = LifeData([0, 1, 2, 0, 2], [1, 2, INF, 2, INF], [2, 1, 7, 4, 8], entry=[0, 0, 0, 1, 1])
    assert xlrel.plotting_positions(data)[1] == pytest.approx([0.2, 1 - 0.8 * 0.75])


def test_overlapping_inspections_give_the_maximum_of_a_free_likelihood():
    data = LifeData([0, 0, 1, 2, 2], [1, 2, 2, INF, INF], [2, 5, 3, 4, 6], entry=[0, 0, 1, 0, 1])

    def loglik(left):
        return row_logliks(
            data, lambda t: np.interp(t, range(4), [1, *left, 0]), np.ones_like
        ).sum()

    left = maximum(loglik, [0.8, 0.4])[0]
    assert xlrel.plotting_positions(data)[1] == pytest.approx(1 - left, abs=1e-5)


def test_the_review_plots_late_units_on_the_planted_line():
    evidence = weigh_evidence(field_data("weibull", 3000), (), "weibull", None, None, False, None)
    seen = probability_plot(assess(evidence, LASER, 0.9))[1][0].seen
    assert seen.y == pytest.approx(scipy_life("weibull", 7, -0.6).cdf(seen.x), abs=0.04)


def test_condensed_data_keep_their_scipy_likelihood():
    data = field_data("weibull", 20_000, inspected=False)
    few = condensed(data)
    assert len(few.lower) < 1000
    whole, part = (scipy_loglik(d, "weibull", np.array([[7], [7.05]]), -0.6) for d in (data, few))
    assert np.diff(part) == pytest.approx(np.diff(whole), rel=0.02)


def briefly_watched(distribution, size, **columns):
    random = np.random.default_rng(8)
    lives = scipy_life(distribution, 7, -0.6).rvs(size, random_state=random)
    entry = random.uniform(200, 1500, size)
    return watched(lives, entry, entry + 8, **columns)


@BOTH
@pytest.mark.parametrize("log_scale", [-1.6, -0.6, 1])
def test_glimpses_keep_the_scipy_likelihood_of_each_lot(distribution, log_scale):
    data = briefly_watched(distribution, 3000, lots=np.tile(["a", "b"], 1500))
    few = glimpsed(data, np.exp(-0.6))
    assert len(few.lower) < len(data.lower) / 20
    for lot in range(2):
        whole, part = (
            scipy_loglik(own.rows(own.lot_numbers == lot), distribution, 7, log_scale)
            for own in (data, few)
        )
        assert part == pytest.approx(whole, rel=2e-6)


@pytest.mark.parametrize("distribution", ["weibull", "gamma"])
def test_bounds_from_glimpses_lie_on_the_scipy_profile(distribution):
    data = briefly_watched("weibull", 20_000)
    fit = xlrel.fit_life(data, distribution)
    unit = stats.weibull_min if distribution == "weibull" else stats.gamma

    def profile(time):
        def loglik(log_shape):
            shape = np.exp(log_shape[0])
            life = unit(shape, scale=time / unit(shape).ppf(0.5))
            return row_logliks(data, life.sf, life.pdf).sum()

        return maximum(loglik, [0.5])[1]

    median = fit.ttf(0.5)
    falls = [fit.loglik - profile(end) for end in (median.lower, median.upper)]
    assert falls == pytest.approx([DROP] * 2, abs=1e-4)


def test_a_mission_that_ends_before_any_entry_is_beyond_reach():
    review = xlrel.review_module(field_data("weibull", 200), Design(1, 1, "A", 100))
    assert "first watched" in next(check.reason for check in review.checks if check.name == "reach")
