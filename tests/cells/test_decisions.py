"""Plans, budgets, changes and monitoring."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

import xlrel
import xlrel_udfs as udfs
from tests.support.decisions import FITTED_LASERS, lot_lives, weibull_test
from tests.support.tables import note_of, rows_of

SERVICE, WEAR = 87_600, "lognormal(t50=4e5, sigma=0.6)"
HEADER = ["name", "parent", "kind", "count", "needed", "fit", "life", "switching", "idle", "mttr_h"]


def values(table):
    return {label: own[0] for label, own in rows_of(table).items()}


def parts(*rows):
    return [HEADER, *([row.get(title) for title in HEADER] for row in rows)]


@pytest.mark.parametrize(
    ("plan", "levels", "units", "error"),
    [
        ("optimum", [94.652, 120], [211.85, 88.15], 0.379167),
        ("compromise", [91.386, 105.153, 120], [159.35, 60, 80.65], 0.395133),
    ],
)
def test_the_allocation_of_meeker_and_escobars_adhesive_bond(plan, levels, units, error):
    stress = ["temp_C", "arrhenius", 50, 0.7264]
    found = values(udfs.PLAN_ALLOCATION("weibull(11533,1.667)", stress, 120, 300, 183, 0.1, plan))
    names = ["low", "middle", "high"][:: 4 - len(levels)]
    assert [found[f"{name}: level"] for name in names] == pytest.approx(levels, abs=0.005)
    assert [found[f"{name}: units"] for name in names] == pytest.approx(units, abs=0.02)
    assert found["se"] == pytest.approx(error, rel=1e-5)


def test_the_chance_of_a_complete_lognormal_test_is_that_of_a_noncentral_t():
    """The bound on the 1% life is then a tolerance bound. The checks take a few of the passes."""
    count, sigma, target = 20, 0.4, 850
    settings = [["service_hours", target], ["target_ttf", target]]
    found = rows_of(
        udfs.PLAN_CHANCE(
            [["units", "hours"], [count, 1e6]], "lognormal(3000,0.4)", None, settings, 100
        )
    )
    needed = stats.nct.ppf(0.9, count - 1, stats.norm.ppf(0.99) * count**0.5)
    fails = stats.nct.cdf(needed, count - 1, np.log(3000 / target) / sigma * count**0.5)
    assert found["fail"][1] < fails < found["fail"][2]
    assert sum(found[name][0] for name in ("pass", "inconclusive", "fail")) == pytest.approx(1)


@pytest.mark.parametrize(("median", "verdict"), [(3e6, "pass"), (1e5, "fail")])
def test_a_planned_drift_test_tells_good_lasers_from_bad(median, verdict):
    cells = [["units", "hours", "temp_C"], *([10, 5000, oven] for oven in (85, 100, 115))]
    settings = [["service_hours", 1e5], ["target_ttf", 1e5], ["threshold", "20%"]]
    settings += [["read_every", 1000], ["noise", "0.2%"]]
    stresses = [["temp_C", "arrhenius", 50, 0.7]]
    assert (
        values(udfs.PLAN_CHANCE(cells, f"lognormal({median},0.4)", stresses, settings, 4))[verdict]
        > 0.7
    )


def test_the_units_of_a_planned_test_share_their_lot():
    """Nearly every test of the good lot passes, and none of the bad one."""
    life = "lots([lognormal(3e4,0.4), lognormal(300,0.4)], [1, 1])"
    settings = [["service_hours", 850], ["target_ttf", 850]]
    cells = [["units", "hours", "lot"], [20, 1e6, "one"]]
    _, lower, upper = rows_of(udfs.PLAN_CHANCE(cells, life, None, settings, 20))["pass"]
    assert lower < 0.5 < upper
    with pytest.raises(udfs.CellError, match="differs between lots"):
        udfs.PLAN_CHANCE([row[:2] for row in cells], life, None, settings, 1)


@pytest.mark.parametrize(
    ("column", "more", "cause"),
    [
        ("temp_C", [], "no effect"),
        ("cell", [["threshold", "20%"], ["read_every", 500], ["noise", 0.2]], "in its unit"),
    ],
)
def test_a_plan_refuses_what_it_would_misread(column, more, cause):
    settings = [["service_hours", 1e5], ["target_ttf", 1e5], *more]
    with pytest.raises(udfs.CellError, match=cause):
        udfs.PLAN_CHANCE([["units", "hours", column], [20, 3000, 85]], WEAR, None, settings, 1)


def test_an_allocation_with_hardly_a_failure_is_warned_of():
    stress = ["temp_C", "arrhenius", 50, 0.8]
    assert "WARNING" in note_of(udfs.PLAN_ALLOCATION(WEAR, stress, 110, 50, 3000))
    assert not note_of(udfs.PLAN_ALLOCATION(WEAR, stress, 140, 50, 5000))


LASERS = {"name": "lasers", "count": 5, "needed": 4, "fit": 40, "life": WEAR}
WITHIN = {"name": "one", "parent": "lasers", "fit": 40, "life": WEAR}


@pytest.mark.parametrize(
    "lasers",
    [
        [LASERS],
        [LASERS | {"kind": "k-of-n"}],
        [{"name": "lasers", "kind": "k-of-n", "needed": 4}, WITHIN | {"count": 5}],
        [{"name": "lasers", "kind": "k-of-n", "count": 5, "needed": 4}, WITHIN],
    ],
)
def test_the_worked_budget(lasers):
    """The expected values are those of an independent quadrature."""
    rows = {"name": "driver", "fit": 120}, {"name": "diodes", "count": 4, "fit": 15}, *lasers
    found = values(udfs.SYSTEM_BUDGET(parts(*rows), SERVICE))
    names = "reliability", "fit_average", "ttf_x", "mttf", "driver: importance"
    expected = 0.9835443, 189.4132, 55_430.08, 300_246.7, 0.993938
    assert [found[name] for name in names] == pytest.approx(expected, rel=1e-6)
    shares = [found[f"{name}: share"] for name in ("driver", "diodes", "lasers")]
    assert shares == pytest.approx([0.633718, 0.316859, 0.049424], abs=1e-6)
    assert udfs.LIFE_TTF(found["life"], 0.01) == pytest.approx(55_430.08)


def test_unlike_parts_against_every_state_and_their_availability():
    fits, mttr = np.array([2000, 5000, 9000, 300]), np.array([24, 48, 12, 100])
    rows = [
        {"name": f"p{i}", "parent": "bank", "fit": fits[i], "mttr_h": mttr[i]} for i in range(4)
    ]
    found = values(
        udfs.SYSTEM_BUDGET(parts({"name": "bank", "kind": "k-of-n", "needed": 3}, *rows), SERVICE)
    )

    def works(chances):
        states = [own for own in itertools.product((0, 1), repeat=4) if sum(own) >= 3]
        return np.where(states, chances, 1 - chances).prod(axis=1).sum()

    alive = np.exp(-fits * 1e-9 * SERVICE)
    assert found["reliability"] == pytest.approx(works(alive))
    assert found["p0: importance"] == pytest.approx(
        works(np.r_[1, alive[1:]]) - works(np.r_[0, alive[1:]])
    )
    assert 1 - found["availability"] == pytest.approx(1 - works(1 / (1 + mttr * fits * 1e-9)))
    assert sum(found[f"p{i}: share"] for i in range(4)) == pytest.approx(1)


@pytest.mark.parametrize(("switching", "idle"), [(1, 0), (0.9, 0), (0.9, 0.3), (1, 1)])
def test_a_standby_of_unlike_parts_against_quadrature(switching, idle):
    first, spare = stats.weibull_min(2, scale=9e4), stats.lognorm(0.7, scale=5e4)
    rows = (
        {"name": "pair", "kind": "standby", "switching": switching, "idle": idle},
        {"name": "main", "parent": "pair", "life": "weibull(9e4,2)"},
        {"name": "spare", "parent": "pair", "life": "lognormal(5e4,0.7)"},
    )
    found = values(udfs.SYSTEM_BUDGET(parts(*rows), SERVICE))
    saved = integrate.quad(lambda u: first.pdf(u) * spare.sf(SERVICE - (1 - idle) * u), 0, SERVICE)[
        0
    ]
    assert found["reliability"] == pytest.approx(first.sf(SERVICE) + switching * saved)
    by_switch = (1 - switching) * first.cdf(SERVICE) / (1 - found["reliability"])
    assert found["main: share"] == pytest.approx(by_switch, abs=1e-7)
    assert found["spare: importance"] == pytest.approx(switching * first.cdf(SERVICE))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"name": "a", "fit": 1}, {"name": "A", "fit": 1}], "a name of its own"),
        ([{"name": "a", "parent": "b", "fit": 1}], "which is no row"),
        (
            [{"name": "a", "parent": "b", "kind": "series"}, {"name": "b", "parent": "a"}],
            "each other",
        ),
        ([{"name": "a"}], "either a fit or a life"),
        ([{"name": "a", "fit": -1}], "row 2"),
        ([{"name": "a", "fit": 1, "count": 2, "needed": 3}], "needed"),
        ([{"name": "a", "fit": 1, "switching": 0.9}], "standby"),
        ([{"name": "a", "fit": 1}, {"name": "Total", "fit": 1}], "one more part"),
        (
            [{"name": "lasers", "kind": "k-of-n", "count": 2, "needed": 1}, WITHIN | {"count": 2}],
            "2 such blocks",
        ),
    ],
)
def test_a_budget_refuses_what_it_cannot_place(rows, cause):
    with pytest.raises(udfs.CellError, match=cause):
        udfs.SYSTEM_BUDGET(parts(*rows), SERVICE)


def test_the_availability_of_shared_spares_against_every_state():
    row = {"name": "a", "kind": "standby", "count": 4, "needed": 2, "switching": 0.8}
    found = values(udfs.SYSTEM_BUDGET(parts(row | {"fit": 1e6, "mttr_h": 250}), 100))
    expected = sum(
        np.where(state, 0.8, 0.2).prod() * 0.8 ** (np.flatnonzero(state)[1] - 1)
        for state in itertools.product((0, 1), repeat=4)
        if sum(state) >= 2
    )
    assert found["availability"] == pytest.approx(expected)


@pytest.mark.parametrize(("needed", "is_warned"), [(4, True), (5, False)])
def test_spares_that_could_share_a_lot_are_warned_of(needed, is_warned):
    row = LASERS | {"life": f"lot_spread({WEAR}, 0.3)", "needed": needed}
    assert ("each of lasers" in note_of(udfs.SYSTEM_BUDGET(parts(row), SERVICE))) == is_warned


def test_the_stored_text_of_a_fitted_life_keeps_its_meaning():
    """A doubt of shift alone moves the whole life, and one of stretch alone keeps its median."""
    z, shifted = stats.norm.ppf([0.9, 0.01]), "doubt=[0, 0, 0, -0.1, 0, 0.3, 0, 0, 0]"
    text = f"fitted(lognormal(t50=400000, sigma=0.6), {shifted}, doubtful=1)"
    assert xlrel.life_text(xlrel.parse_life(text)) == text
    assert udfs.LIFE_TTF(text, 0.5) == pytest.approx(4e5)
    assert udfs.LIFE_TTF_BOUND(text, 0.5) == pytest.approx(4e5 * np.exp(-0.1 - 0.3 * z[0]), 2e-3)
    assert "WARNING" in note_of(udfs.SYSTEM_BUDGET(parts({"name": "a", "life": text}), SERVICE))
    # The equation of docs/rules.md, on random scores.
    d = [0.02, 0.25, 0.15, -0.06, 0.9, 0.3, 0.8, -0.2, 0]
    first, second = np.random.default_rng(0).normal(size=(2, 10**6))
    k = np.exp(d[0] + d[1] * np.expm1(d[2] * first) / d[2])
    shift = d[3] + d[4] * (k - 1) + d[5] * k ** d[6] * np.expm1(d[7] * second) / d[7]
    expected = 4e5 * np.exp(np.quantile(shift + k * 0.6 * z[1], 0.1))
    assert udfs.LIFE_TTF_BOUND(f"fitted({WEAR}, {d})", 0.01) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: udfs.LIFE_TTF_BOUND(WEAR, 0.01), "carries no doubt"),
        (lambda: udfs.LIFE_TTF(f"fitted({WEAR}, [0, 1])", 0.01), "not the doubt of a fit"),
        (lambda: udfs.LIFE_FITTED([["hours", "status"], *[[1000, "S"]] * 9]), "nothing failed"),
        (lambda: udfs.LIFE_FITTED(weibull_test(0), "normal"), "lopsided"),
        (lambda: udfs.LIFE_SPARES(udfs.LIFE_FITTED(weibull_test(0)), 900, 99, 0.9999), "99.5%"),
    ],
)
def test_no_bound_is_given_that_the_life_cannot_back(call, cause):
    with pytest.raises(udfs.CellError, match=cause):
        call()


def test_a_fitted_lognormal_has_the_tolerance_bounds_of_the_noncentral_t():
    logs = np.random.default_rng(1).normal(9, 0.5, 12)
    life = udfs.LIFE_FITTED([["hours"], *np.exp(logs)[:, None].tolist()])
    assert udfs.LIFE_TTF(life, 0.5) == pytest.approx(np.exp(logs.mean()))
    for share, confidence in itertools.product((0.001, 0.01, 0.1), (0.8, 0.9, 0.95)):
        factor = stats.nct.ppf(confidence, 11, stats.norm.isf(share) * 12**0.5) / 12**0.5
        bound = udfs.LIFE_TTF_BOUND(life, share, confidence)
        assert bound == pytest.approx(np.exp(logs.mean() - factor * logs.std(ddof=1)), rel=0.02)
        assert udfs.LIFE_RELIABILITY_BOUND(life, bound, confidence) == pytest.approx(
            1 - share, abs=share / 100
        )


@pytest.mark.parametrize(("data", "model"), FITTED_LASERS.values(), ids=FITTED_LASERS)
def test_a_module_of_a_fitted_life_has_the_reviews_bound(data, model):
    life = udfs.LIFE_MODULE(udfs.LIFE_FITTED(data, *model), 2, 8, "C")
    settings = [
        ["service_hours", 1000],
        ["m", 2],
        ["n", 8],
        ["scheme", "C"],
        ["distribution", model[0]],
    ]
    _, estimate, bound, _ = udfs.REVIEW(data, settings, *model[1:])[1]
    assert udfs.LIFE_TTF(life, 0.01) == pytest.approx(estimate, rel=1e-6)
    assert udfs.LIFE_TTF_BOUND(life, 0.01) == pytest.approx(bound, rel=0.08)


def test_what_is_built_keeps_the_doubt_and_one_fit_shares_its_draw():
    life = udfs.LIFE_FITTED(weibull_test(0), "weibull")
    bound = udfs.LIFE_FIT_BOUND(life, 300)
    assert bound > 1.5 * udfs.LIFE_FIT_AVERAGE(life, 300)
    assert udfs.LIFE_FIT_BOUND(udfs.LIFE_SCALE(life, 10), 3000) == pytest.approx(bound / 10)
    assert udfs.LIFE_FIT_BOUND(udfs.LIFE_SERIES([life, life]), 300) == pytest.approx(2 * bound)
    mechanism = [
        ["mechanism", "life", "stress", "law", "level", "coefficient"],
        ["m", life, "v", "power", 1, 2],
    ]
    assert udfs.LIFE_FIT_BOUND(
        udfs.LIFE_MISSION([["share", "v"], [1, 2]], mechanism), 75
    ) == pytest.approx(4 * bound)
    # This one is built anew for each draw.
    mixed = udfs.LIFE_MIXTURE(life, life, 0.5)
    assert udfs.LIFE_FIT_BOUND(mixed, 300) == pytest.approx(bound, rel=0.03)
    budget = udfs.SYSTEM_BUDGET(parts({"name": "a", "life": life, "count": 3, "fit": 1e5}), 300)
    assert rows_of(budget)["fit_average"][2] == pytest.approx(3 * (bound + 1e5), rel=1e-3)


def test_spares_of_a_constant_rate_are_negative_binomial():
    """A complete test gives a gamma distribution of the rate."""
    lives = np.random.default_rng(0).exponential(1e5, 10)
    life = udfs.LIFE_FITTED([["hours"], *lives[:, None].tolist()], "exponential")
    expected = stats.nbinom.ppf(0.95, 10, lives.sum() / (lives.sum() + 1000 * 1e4))
    assert udfs.LIFE_SPARES(life, 1e4, 1000) == pytest.approx(expected, rel=0.02)


def test_the_ratio_of_two_lognormal_groups_has_students_bounds():
    random = np.random.default_rng(0)
    old, new = random.normal(9, 0.3, (2, 15))
    data = [
        ["hours", "vendor"],
        *([np.exp(y), name] for name, own in (("A", old), ("B", new)) for y in own),
    ]
    found = rows_of(udfs.CHECK_EQUIVALENCE(data, "vendor", "a", 1.5, None, None, 0.9, 0))
    ends = stats.ttest_ind(new, old).confidence_interval(0.8)
    assert found["ratio"] == pytest.approx(np.exp([new.mean() - old.mean(), *ends]), rel=0.005)
    assert found["verdict"][0] == "EQUIVALENT"
    unknown = udfs.CHECK_EQUIVALENCE(data, "vendor", "A")
    assert (values(unknown)["verdict"], "one lot a side" in note_of(unknown)) == (
        "INCONCLUSIVE",
        True,
    )
    wide = rows_of(udfs.CHECK_EQUIVALENCE(data, "vendor", "A", sigma_v=0.3))["ratio"]
    assert np.log(wide[2] / wide[1]) / 2 == pytest.approx(
        np.hypot(np.ptp(ends) / 2, 1.2816 * 0.3 * 2**0.5), rel=0.03
    )


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"ratio": 1}, "EQUIVALENT"),
        ({"ratio": 2}, "NOT WORSE"),
        ({"ratio": 0.3}, "WORSE"),
        ({"ratio": 1, "wider": 2.5}, "INCONCLUSIVE"),
        ({"ratio": 50, "end": 1e4}, "NOT WORSE"),
        ({"ratio": 1, "ageing": True}, "EQUIVALENT"),
        ({"ratio": 0.3, "ageing": True}, "WORSE"),
        # By the end of the test B has drifted as far as A, and then it speeds up.
        ({"ratio": 0.5, "ageing": True, "power": 1.7}, "INCONCLUSIVE"),
    ],
)
def test_verdicts_on_a_change_with_lots(changes, verdict):
    data, limit = lot_lives(0, sigma_v=0.08, lots=4, **changes), "20%" * ("ageing" in changes)
    assert (
        values(udfs.CHECK_EQUIVALENCE(data, "vendor", "A", threshold=limit))["verdict"] == verdict
    )


def test_a_group_that_drifts_along_another_curve_is_named():
    data = lot_lives(0, 3, 0.08, ageing=True, power=0.6)
    found = udfs.CHECK_EQUIVALENCE(data, "vendor", "B", threshold="20%")
    assert (values(found)["verdict"], "different curves" in note_of(found)) == (
        "INCONCLUSIVE",
        True,
    )


def test_two_late_failures_of_the_reference_prove_nothing():
    rows = [[998, "F", "A"], [999, "F", "A"], *([1000, "S", own] for own in "AB" * 40)]
    found = udfs.CHECK_EQUIVALENCE([["hours", "status", "vendor"], *rows], "vendor", "A", sigma_v=0)
    assert values(found)["verdict"] == "INCONCLUSIVE"


def test_a_group_in_a_hotter_oven_is_not_called_worse():
    header, *rows = lot_lives(0, 0.3, 0.08)
    data = [[*header, "temp_C"], *([*row, 100 if row[2] == "A" else 120] for row in rows)]
    assert values(udfs.CHECK_EQUIVALENCE(data, "vendor", "A"))["verdict"] == "INCONCLUSIVE"


@pytest.mark.parametrize("ageing", [False, True])
def test_groups_differ_only_beyond_their_lots(ageing):
    alike, unlike = (
        values(
            udfs.ESTIMATE_GROUPS(
                lot_lives(1, ratio, 0.3, 4, ageing=ageing), "vendor", threshold="20%" * ageing
            )
        )
        for ratio in (1, 0.2)
    )
    assert unlike["p_same"] < 0.05 < alike["p_same"]
    assert unlike["B: ttf_x"] == pytest.approx(0.2 * alike["B: ttf_x"], rel=0.1)


def periods(failures, hours=1e6):
    return [
        ["quarter", "device_hours", "failures"],
        *([f"Q{n}", hours, own] for n, own in enumerate(failures, 1)),
    ]


def test_the_monitors_sum_by_hand():
    header, *rows = udfs.MONITOR_RELIABILITY(periods([0, 3, 1, 6]), 1000)
    assert header[:6] == ["period", "expected", "failures", "cusum", "limit", "signal"]
    log2 = np.log(2)
    assert [row[3] for row in rows] == pytest.approx([0, 3 * log2 - 1, 4 * log2 - 2, 10 * log2 - 3])
    assert [row[5] for row in rows] == [False, False, False, True]
    heated = [["units", "hours", "failures", "temp_C"], [100, 1000, 0, 85]]
    expected = udfs.MONITOR_RELIABILITY(heated, 100, ["temp_C", "arrhenius", 40, 0.7])[1][1]
    assert expected == pytest.approx(0.01 * xlrel.af_arrhenius(0.7, 40, 85))


def test_a_small_sample_after_a_large_one_keeps_a_limit_of_its_own():
    """Two failures where one is expected come every fourth time."""
    table = [["device_hours", "failures"], [6e7, 60], [1e6, 2]]
    assert not udfs.MONITOR_RELIABILITY(table, 1000)[2][5]


@pytest.mark.parametrize("expected", [0.05, 0.7, 6])
def test_the_monitors_false_alarms_against_simulation(expected):
    *_, limit, _, stated = udfs.MONITOR_RELIABILITY(periods([0], expected * 1e6), 1000)[1]
    random, sums, alarms = np.random.default_rng(0), np.zeros(2000), 0
    for _ in range(3000):
        sums = np.maximum(sums + random.poisson(expected, 2000) * np.log(2) - expected, 0)
        alarms += (sums > limit).sum()
        sums[sums > limit] = 0
    assert 100 <= stated < 135
    assert 6e6 / alarms == pytest.approx(stated, rel=0.03)


@pytest.mark.parametrize(
    ("row", "needed", "result"),
    [
        (["20%", 0, 11, 0, "10%", 0.03], 11, "PASS"),
        ([0.1, 0, "3 x 7", 0, None, None], 22, "INCONCLUSIVE"),
        (["3 x 26", 0, "3 lots of 26", "0/78", "0.5 dB", "-0.3 dB"], 78, "PASS"),
        (["3 x 26", 0, "40+40", 0, None, None], 78, "INCONCLUSIVE"),
        (["3 \u00d7 26", 1, "26, 26, 27", "0, 2, 0", None, None], 78, "FAIL"),
        (["6 units", 0, 6, 0, "\u00b10,5 dB", 0.6], 6, "FAIL"),
        (["3 x 26", 0, None, "0/26, 0/26, 0/26", "5 \u00b5A", "4 uA"], 78, "PASS"),
        (["LTPD 20%", 0, 11, 0, None, None], 11, "PASS"),
        ([None, 0, 5, 0, None, None], "as tested", "PASS"),
        ([None, 0, 5, None, None, None], "as tested", "INCONCLUSIVE"),
    ],
)
def test_a_matrix_as_people_write_it(row, needed, result):
    assert udfs.CHECK_TESTS([row]) == [[needed, result]]


@pytest.mark.parametrize(
    "row",
    [
        [20, 0, 11, 0, None, None],
        [0.2, 0, 11, 0, "0.5 dB", "3%"],
        [0.2, 0, "many", 0, None, None],
        [0.2, 0, 11, 0, 10, "30%"],
        [0.2, 0, 11, 0, "900 mV", "1,000 mV"],
        [0.2, "3 x 1", "3 x 26", "3+0+0", None, None],
    ],
)
def test_a_row_of_the_matrix_that_could_be_misread_is_an_error(row):
    assert isinstance(udfs.CHECK_TESTS([row])[0][1], udfs.CellError)
