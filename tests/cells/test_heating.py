"""Self-heating: each result must be that of junction temperatures which were worked out by hand."""

import itertools

import numpy as np
import pytest
from scipy import stats

import xlrel_udfs as udfs
from tests.support.heating import RTH, STRESSES, USE, USE_HEAT, heated_lives
from tests.support.tables import note_of, rows_of

LIVES = heated_lives(np.random.default_rng(3))
JUNCTIONS = [["hours", "Tj_C"], *([h, oven + RTH * heat / 1000] for h, oven, heat in LIVES[1:])]
AT_THE_JUNCTION = [["Tj_C", "arrhenius", USE + RTH * USE_HEAT]]
SERVICE, HEATED = [["service_hours", 87_600]], [["rth", RTH], ["use_heat", USE_HEAT]]
ANY_TEMPERATURE = [["temperature", "arrhenius", USE]]


def early_life(*arguments):
    return udfs.REVIEW(*arguments)[1][1:3]


@pytest.mark.parametrize(
    ("data", "more"),
    [
        (LIVES, []),
        ([row[:2] for row in LIVES], [["heat", "70 C: 30 mW; 85 C: 12 mW; 100 C: 0.03"]]),
        (JUNCTIONS, []),
    ],
)
def test_heat_from_a_column_typed_or_already_in_the_data(data, more):
    expected = early_life(JUNCTIONS, SERVICE, AT_THE_JUNCTION)
    assert early_life(data, SERVICE + HEATED + more, ANY_TEMPERATURE) == pytest.approx(expected)


def test_a_profile_has_its_own_heat_and_page_1_its_temperatures():
    profile = [["share", "temp_C", "heat_mW"], [0.8, 40, 10], [0.2, 60, 20]]
    table = udfs.REVIEW(LIVES, [*SERVICE, ["rth", RTH]], STRESSES, profile)
    by_hand = [["share", "Tj_C"], [0.8, 60], [0.2, 100]]
    assert table[1][1:3] == pytest.approx(early_life(JUNCTIONS, SERVICE, AT_THE_JUNCTION, by_hand))
    rows = rows_of(table)
    assert rows["temperatures: test"][0] == "ambient (junction) 70 (130), 85 (109), 100 (160) C"
    assert rows["temperatures: mission"][0] == "ambient (junction) 40 (60), 60 (100) C"
    assert (rows["check: junction"][0], rows["check: columns"][0]) == ("ok", "ok")


@pytest.mark.parametrize(
    ("header", "more", "status"),
    [
        ("ambient temp", [], "failed"),
        ("ambient temp", [["mission_is_junction", "yes"]], "ok"),
        ("junction temp", [], "ok"),
    ],
)
def test_junction_data_beside_a_mission_that_is_not(header, more, status):
    profile = [["share", header], [1, 50]]
    found = rows_of(udfs.REVIEW(JUNCTIONS, SERVICE + more, ANY_TEMPERATURE, profile))
    assert found["check: junction"][0] == status


def test_the_doubt_of_rth_widens_every_bound_by_its_own_effect():
    def lives(rth, sd=None):
        stresses = [[*STRESSES[0], None, None], ["heat", "self-heating", USE_HEAT, rth, sd]]
        return np.log(rows_of(udfs.ESTIMATE_LIFE(LIVES, None, stresses))["ttf_x"])

    exact, moved, doubted = lives(RTH), lives(RTH + 400), lives(RTH, 400)
    reach = np.hypot(exact[0] - exact[1], stats.norm.ppf(0.975) * (moved[0] - exact[0]))
    assert (doubted[0], doubted[0] - doubted[1]) == pytest.approx((exact[0], reach))
    sure, unsure = (
        early_life(LIVES, SERVICE + HEATED + sd, STRESSES) for sd in ([], [["rth_sd", 400]])
    )
    assert (unsure[0], unsure[1] < 0.98 * sure[1]) == (sure[0], True)


def test_qualification_rates_take_ambient_temperatures():
    cells = [["units", "hours", "failures", "temp_C"], [100, 5000, 0, 85]]
    random = [["temp_C", "arrhenius", USE, 0.35]]
    heated = [[*STRESSES[0], None], ["heat", "self-heating", USE_HEAT, RTH]]
    ours = udfs.QUALIFICATION_FIT(LIVES, cells, 60, 87_600, heated, random)
    by_hand = udfs.QUALIFICATION_FIT(JUNCTIONS, cells, 90, 87_600, AT_THE_JUNCTION, random)
    assert ours[1][2:4] == pytest.approx(by_hand[1][2:4])


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        (LIVES, [["rth", RTH]], "use_heat is needed"),
        (LIVES, [["rth", RTH], ["use_heat", 15]], "30,000 K"),
        (LIVES, [["use_heat", 0.01]], 'needs a row "rth"'),
        ([row[:2] for row in LIVES], HEATED, "needs a column of heat"),
        ([row[:2] for row in LIVES], [*HEATED, ["heat", "70: 0.01"]], "no entry for 100 C"),
    ],
)
def test_refusals_name_their_cause(data, settings, cause):
    with pytest.raises(udfs.CellError, match=cause):
        udfs.REVIEW(data, SERVICE + settings, STRESSES)


def spectra(seed):
    """0.06 nm for each K, at 2,200 K/W: by the drive, and by the heat."""
    by_drive = [["T (C)", "I (mA)", "V (V)", "P (mW)", "Wavelength (nm)"]]
    by_heat, random = [["temperature", "heat_mW", "lambda"]], np.random.default_rng(seed)
    for ambient, current in itertools.product((25, 45, 65), (3, 5, 7, 9)):
        voltage, power = 1.5 + 0.07 * current, 0.4 * (current - 1)
        heat = current * voltage - power
        wavelength = 848 + 0.06 * (ambient + 2.2 * heat) + random.normal(0, 0.02)
        by_drive.append([ambient, current, voltage, power, wavelength])
        by_heat.append([ambient, heat, wavelength])
    return by_drive, by_heat


def test_thermal_resistance_covers_the_truth():
    by_drive, by_heat = spectra(0)
    assert udfs.THERMAL_RESISTANCE(by_heat)[1][1] == pytest.approx(
        udfs.THERMAL_RESISTANCE(by_drive)[1][1]
    )
    rth, lower, upper = np.transpose(
        [udfs.THERMAL_RESISTANCE(spectra(s)[0])[1][1:] for s in range(400)]
    )
    assert rth.mean() == pytest.approx(2200, rel=0.003)
    assert np.mean((lower < 2200) & (upper > 2200)) == pytest.approx(0.95, abs=0.03)
    with pytest.raises(udfs.CellError, match="each vary"):
        udfs.THERMAL_RESISTANCE(by_heat[:5])


def test_thermal_resistance_misreads_no_heat_and_no_laser():
    """The wavelength is made with 2,000 K/W."""
    rows = [
        [oven, 1000 * heat, 850 + 0.06 * (oven + 2 * heat), oven % 2]
        for oven in (25, 40, 55)
        for heat in (5, 10, 20)
    ]
    found = udfs.THERMAL_RESISTANCE([["temp_C", "heat (uW)", "wavelength", "Pos"], *rows])
    assert found[1][1] == pytest.approx(2000)
    assert 'WARNING: "Pos" is not used' in note_of(found)
    falling = [[oven, heat, light - heat / 1000] for oven, heat, light, _ in rows]
    with pytest.raises(udfs.CellError, match="the other way"):
        udfs.THERMAL_RESISTANCE([["temp_C", "heat (uW)", "wavelength"], *falling])
