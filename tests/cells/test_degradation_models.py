"""The degradation models, on the data of Meeker and Escobar and on planted paths."""

import numpy as np
import pytest
from scipy import stats

import xlrel_udfs as udfs
from tests.support.sampling import arrhenius
from tests.support.shared import shared_rows
from tests.support.tables import note_of, reference, rows_of
from xlrel_udfs import ESTIMATE_DEGRADATION, CellError

MODELS = ["normal-poisson", "wiener", "random-drift", "gamma", "paths", "mogp"]
TIMES = np.array([0, 90, 250, 400, 640, 800, 1000.0])


def planted(power=1.0, celsius=(85,) * 12, seed=0):
    """Return units that lose about 0.004 t**power each at 85 C, with Ea = 0.6 eV."""
    random, table = np.random.default_rng(seed), [["unit", "hours", "loss", "temp_C"]]
    for unit, level in enumerate(celsius):
        steps = np.diff((TIMES / 1000 / arrhenius(0.6, level, 85)) ** power, prepend=0)
        losses = 4 * random.lognormal(0, 0.08) * random.gamma(2000 * steps, 1 / 2000).cumsum()
        table += [[f"u{unit}", t, loss, level] for t, loss in zip(TIMES, losses, strict=True)]
    return table


def changed(table, column, change):
    return [table[0], *([*r[:column], change(r[column]), *r[column + 1 :]] for r in table[1:])]


@pytest.mark.parametrize("model", MODELS)
def test_planted_life_whichever_way_the_readings_are_written(model):
    table = planted()
    plain = rows_of(ESTIMATE_DEGRADATION(table, 6, model, x=0.5))["ttf_x"]
    assert plain[1] < plain[0] < plain[2]
    assert plain[0] == pytest.approx(1500, rel=0.07)
    falling = changed(changed(table, 2, lambda loss: 20 - loss), 1, lambda t: 60 * t)
    same = rows_of(ESTIMATE_DEGRADATION(falling, 0.3, model, True, x=0.5))["ttf_x"]
    assert same == pytest.approx(60 * np.array(plain), rel=1e-3)
    gappy = [row for index, row in enumerate(table) if index % 5 != 3 and row[1] != 0]
    late = rows_of(ESTIMATE_DEGRADATION(gappy, 6, model, x=0.5))["ttf_x"]
    assert late[0] == pytest.approx(1600, rel=0.1)


@pytest.mark.parametrize("model", MODELS[1:])
def test_stresses_give_the_planted_energy(model):
    table = planted(celsius=[70, 85, 100] * 8)
    found = rows_of(
        ESTIMATE_DEGRADATION(table, 4, model, False, [["temp_C", "arrhenius", 40]], x=0.5)
    )
    assert found["ea(temp_C)"][0] == pytest.approx(0.6, abs=0.04)
    assert found["ttf_x"][0] == pytest.approx(1000 * arrhenius(0.6, 40, 85), rel=0.25)


@pytest.mark.parametrize("model", ["wiener", "random-drift", "gamma", "paths"])
def test_a_power_of_time_is_recovered(model):
    found = rows_of(ESTIMATE_DEGRADATION(planted(0.5), 6, model, x=0.5, curve="power"))
    assert found["ttf_x"][0] == pytest.approx(2250, rel=0.12)


def test_the_comparison_reveals_that_wiener_contradicts_the_gaas_test():
    gaas = shared_rows("gaas_laser")
    header, *rows = udfs.COMPARE_DEGRADATION(gaas, 10)
    found = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    expected = reference()["gaas_laser"]["wiener"]["life"]["F_4000h"], 3 / 15
    assert [found["wiener"][f"{key}_failed"] for key in ("predicted", "observed")] == pytest.approx(
        expected
    )
    assert "contradicts" in note_of(ESTIMATE_DEGRADATION(gaas, 10, "wiener"))
    assert "contradicts" not in note_of(ESTIMATE_DEGRADATION(gaas, 10))


@pytest.mark.parametrize("model", ["paths", "mogp"])
def test_device_b_against_the_nonlinear_mixed_model(model):
    stresses, entry = [["temperature_C", "arrhenius", 80]], reference()["device_b"]
    mixed = entry["nonlinear_mixed_all_rows"]
    found = rows_of(
        ESTIMATE_DEGRADATION(shared_rows("device_b"), 0.5, model, False, stresses, x=0.1)
    )
    assert found["ea(temperature_C)"][1] < mixed["params"]["Ea_eV"] < found["ea(temperature_C)"][2]
    assert found["ttf_x"][0] == pytest.approx(mixed["life_80C"]["t10"], rel=0.15)


def test_led_lives_against_independent_least_squares():
    lives = udfs.DEGRADATION_LIVES(shared_rows("led_a_from_138h"), 0.4, "paths", False, "root")
    expected = reference()["led_a_from_138h"]["pseudo_times_sqrt"]["time_h"]
    found = {unit: time for unit, time, status, *_ in lives[1:] if status == "failed"}
    assert len(found) > 150
    assert found == pytest.approx({unit: expected[unit] for unit in found})


def test_the_resistors_run_as_they_are():
    stresses = [["temperature_C", "arrhenius", 50]]
    found = rows_of(
        ESTIMATE_DEGRADATION(shared_rows("carbon_film_resistor"), 5, "paths", False, stresses)
    )
    other_rule = reference()["carbon_film_resistor"]["pseudo_lognormal_arrhenius"]
    lower, upper = other_rule["profile95"]["Ea_eV"]
    assert lower < found["ea(temperature_C)"][0] < upper


def test_wiener_band_is_at_least_that_of_known_parameters():
    table = planted()
    found = rows_of(ESTIMATE_DEGRADATION(table, 6, "wiener"))
    ((middle, lower, upper),) = udfs.DEGRADATION_FORECAST(table, "u0", 1400, "wiener")
    known = stats.norm.ppf(0.975) * found["diffusion"][0] * 20
    assert middle == pytest.approx(table[7][2] + 400 * found["drift"][0])
    assert known < (upper - lower) / 2 < 1.1 * known


@pytest.mark.parametrize("form", ["shared", "free"])
def test_mogp_learns_a_bend_from_the_other_units(form):
    bend = np.minimum(TIMES, 500) / 100 + np.maximum(TIMES - 500, 0) / 1000
    noise = np.random.default_rng(0).normal(0, 0.01, (len(TIMES), 4))
    readings = bend[:, None] * [1, 1.1, 0.9, 1.05] + noise
    table = [["hours", *"abcd"], *np.column_stack([TIMES, readings]).tolist()]
    for row in table[-3:]:
        row[1] = None
    forecast = udfs.DEGRADATION_FORECAST(table, "a", 1000, curve=form)[0][0]
    assert forecast == pytest.approx(bend[-1], rel=0.05)
    assert udfs.DEGRADATION_CORRELATION(table, form)[2][3] > 0.9


def test_a_unit_that_never_gets_there_is_censored_and_named():
    table = [*planted(), *(["flat", t, 0.0, 85] for t in TIMES)]
    assert udfs.DEGRADATION_LIVES(table, 6)[-1][:3:2] == ["flat", "censored"]
    assert "flat" in note_of(ESTIMATE_DEGRADATION(table, 6, "paths"))


@pytest.mark.parametrize(
    ("rows", "model", "cause"),
    [
        ([["u3", 250, 9, 85]], "wiener", "250: unit u3"),
        ([["u3", 1100, 1, 85]], "gamma", "u3"),
    ],
)
def test_errors_name_the_unit(rows, model, cause):
    with pytest.raises(CellError, match=cause):
        ESTIMATE_DEGRADATION(planted() + rows, 6, model)


def test_too_little_and_too_far():
    with pytest.raises(CellError, match="units"):
        ESTIMATE_DEGRADATION(planted(celsius=[85]), 6)
    assert "lone" in note_of(ESTIMATE_DEGRADATION([*planted(), ["lone", 0, 0, 85]], 6))
    assert "extrapolates far" in note_of(ESTIMATE_DEGRADATION(planted(), 600))


@pytest.mark.parametrize("model", ["paths", "mogp"])
def test_a_sudden_failure_has_the_time_at_which_it_was_seen(model):
    table = [*planted(), *(["dead", t, t / 250, 85] for t in TIMES[:4]), ["dead", 420, 99, 85]]
    assert 400 < udfs.DEGRADATION_LIVES(table, 6, model)[-1][1] < 420


def test_one_unit_cannot_turn_the_direction_round():
    table = [*planted(), *(["dead", t, -999 * (t > 300), 85] for t in TIMES)]
    assert udfs.DEGRADATION_LIVES(table, 6)[1][1] == pytest.approx(1500, rel=0.2)
    assert "unit dead moved" in note_of(ESTIMATE_DEGRADATION(table, 6, "paths"))
    with pytest.raises(CellError, match="unit dead moved"):
        udfs.ESTIMATE_REVIEW(table, 1, 1, "A", 1000, threshold=6)


def test_a_late_first_reading_does_not_flatter_the_review():
    late = [row for row in planted() if row[1] not in (0, 90, 250)]
    found = rows_of(udfs.ESTIMATE_REVIEW(late, 1, 1, "A", 1000, x=0.5, threshold=6))
    assert found["ttf_x"][0] == pytest.approx(1500, rel=0.07)
    assert "WARNING: Life counts from time 0" in note_of(ESTIMATE_DEGRADATION(late, 6, "paths"))


def test_times_in_headers_keep_their_units():
    table = [["unit", "initial", "12h", "2d", "1 kh"], ["a", 0, 12, 48, 1000], ["b", 0, 6, 24, 500]]
    assert [row[1] for row in udfs.DEGRADATION_READINGS(table, "a")] == [0, 12, 48, 1000]


def test_gamma_on_the_first_half_of_the_gaas_test_against_scipy():
    header, *rows = shared_rows("gaas_laser")
    found = rows_of(
        ESTIMATE_DEGRADATION([header, *(r for r in rows if float(r[2]) <= 2000)], 10, "gamma")
    )
    shape, scale, life = (found[name][0] for name in ("shape", "scale", "ttf_x"))
    assert stats.gamma.sf(10, shape * life, scale=scale) == pytest.approx(0.01)
