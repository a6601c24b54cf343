"""REVIEW, the law "interaction", and the faults that one model under every fit has mended."""

import numpy as np
import pytest
from scipy import stats

import xlrel_udfs as udfs
from tests.support.reviews import crossed_stresses
from tests.support.shared import shared, shared_rows
from xlrel_udfs import CellError

LAWS = [["temp_C", "arrhenius", 55], ["current_mA", "power", 6]]
WITH_TERM = [*LAWS, ["temp_C*current_mA", "interaction", None]]
SERVICE = [["service_hours", 1000]]


def rows(table):
    return {row[0]: row[1:] for row in table}


def field(name):
    return [line.split(",") for line in shared(f"field/{name}.csv").read_text().splitlines()]


def grid(interaction=0.0, seed=1):
    return crossed_stresses(np.random.default_rng(seed), interaction)[0]


def test_settings_by_name_give_the_rows_of_the_long_form():
    settings = [["name", "value"], ["M", 2], ["n", 12], ["scheme", "b"], ["service hours", 5e4]]
    settings += [["target_ttf", 5e4], ["target_fit", 90], ["target_mttf", 1e5]]
    settings += [["shape", None], [None, None], ["x", "2%"]]
    long_form = udfs.ESTIMATE_REVIEW(
        grid(), 2, 12, "B", 5e4, LAWS, x=0.02, targets=[[5e4, 90, 1e5]]
    )
    *by_name, cells, _, _, model = udfs.REVIEW(grid(), settings, LAWS)
    # Only REVIEW describes the test, and bounds the coefficients.
    assert (cells[:2], model[:2]) == (["cells", 9], ["model", "fitted"])
    assert [[*row[:2], "", ""] if row[0].endswith(")") else row for row in by_name] == long_form


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ([*SERVICE, ["treshold", 0.2]], 'row 2 of settings .* did you mean "threshold"'),
        ([["n", 12]], 'needs a row "service_hours"'),
        ([*SERVICE, ["n", 2], ["N", 3]], '"n" twice'),
        ([["service_hours", 1000, 2000]], "a name and one value"),
        ([*SERVICE, ["distribution", "nonsense"]], "distribution must be one of"),
        ([*SERVICE, ["curve", "shared"]], "curve must be one of"),
    ],
)
def test_a_wrong_setting_is_named(settings, words):
    with pytest.raises(CellError, match=words):
        udfs.REVIEW(grid(), settings, LAWS)


def test_an_interaction_is_a_term_of_least_squares():
    table = grid(0.3)
    hours, celsius, current = np.array([(row[0], *row[2:]) for row in table[1:]]).T
    table = [table[0], *([row[0], "F", *row[2:]] for row in table[1:])]
    u, s = (1 / 328.15 - 1 / (celsius + 273.15)) / 8.617333262e-5, np.log(current / 6)
    expected = np.linalg.lstsq(np.column_stack([u**0, -u, -s, -u * s]), np.log(hours), rcond=None)[
        0
    ]
    found = rows(udfs.ESTIMATE_LIFE(table, "lognormal", WITH_TERM))
    labels = "ea(temp_C)", "exponent(current_mA)", "interaction(temp_C*current_mA)"
    assert [np.log(found["t50"][0]), *(found[k][0] for k in labels)] == pytest.approx(expected)


def test_the_interaction_of_the_tantalum_capacitors():
    """The values are those of an independent likelihood, in ../shared/models.md."""
    laws = [["temperature", "arrhenius", 25], ["voltage", "power", 35]]
    laws.append(["temperature*voltage", "interaction", None])
    found = udfs.ESTIMATE_LIFE(shared_rows("tantalum_capacitor"), "weibull", laws)
    expected = [0.428888, 0.94445, 25.8686, -1.17629]
    assert [row[1] for row in found[2:6]] == pytest.approx(expected, rel=1e-5)


def test_the_review_finds_an_interaction_and_takes_it_through_a_mission():
    without = rows(udfs.REVIEW(grid(0.8), SERVICE, LAWS))
    assert without["check: interaction"][0] == "failed"
    assert rows(udfs.REVIEW(grid(), SERVICE, LAWS[:1]))["check: interaction"][0] == "not testable"
    profile = [["share", "temp_C", "current_mA"], [1, 70, 8]]
    there = [["temp_C", "arrhenius", 70], ["current_mA", "power", 8], WITH_TERM[2]]
    by_profile, by_levels = (
        rows(udfs.REVIEW(grid(0.8), SERVICE, *own)) for own in ([WITH_TERM, profile], [there])
    )
    assert by_profile["check: interaction"][0] == "ok"
    assert by_profile["ttf_x"][:2] == pytest.approx(by_levels["ttf_x"][:2], rel=0.02)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["temp_C*volts", "interaction", None], "two other rows"),
        (["temp_C*current_mA", "interaction", 5], "has no level"),
    ],
)
def test_a_wrong_interaction_is_refused(row, words):
    with pytest.raises(CellError, match=words):
        udfs.ESTIMATE_LIFE(grid(), "lognormal", [*LAWS, row])


def test_labelled_modes_at_read_points_are_fitted_together():
    data = field("modes_at_read_points")
    found = rows(udfs.REVIEW(data, [["service_hours", 200]]))
    assert found["ttf_x"][0] == pytest.approx(rows(udfs.ESTIMATE_MODES(data))["ttf_x"][0], rel=1e-5)
    # The truth, from ../shared/field/README.md.
    assert found["ttf_x"][1] < 293 < found["ttf_x"][0]
    assert found["evidence"][0] == "sound"


@pytest.mark.parametrize(("shape", "status"), [(4, "ok"), (20, "failed")])
def test_a_gamma_shape_that_was_given_is_checked(shape, status):
    lives = stats.gamma(4, scale=2500).ppf((np.arange(40) + 0.5) / 40)
    settings = [*SERVICE, ["distribution", "gamma"], ["shape", shape]]
    found = rows(udfs.REVIEW([["hours"], *lives[:, None].tolist()], settings))
    assert found["check: distribution"][0] == status


def test_forecast_lives_without_a_mean_have_none():
    lives, times = stats.fisk(0.8, scale=300).ppf((np.arange(20) + 0.5) / 20), [0, 250, 500, 1000]
    table = [["hours", *(f"u{n}" for n in range(20))], *([t, *(t / lives).tolist()] for t in times)]
    found = rows(udfs.ESTIMATE_DEGRADATION(table, 1, "paths", distribution="loglogistic"))
    assert found["beta"][0] < 1
    assert found["mttf"][0] == "unbounded"


@pytest.mark.parametrize("distribution", ["gamma", "generalized-gamma", "normal"])
def test_the_law_is_checked_under_any_distribution(distribution):
    p_values = [
        rows(udfs.CHECK_STRESS_LAW(grid(own), LAWS, distribution))["p_value"][0] for own in (0, 1.2)
    ]
    assert p_values[1] < 0.01 < p_values[0]
