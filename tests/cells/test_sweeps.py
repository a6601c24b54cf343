"""Sweeps: their parameters, their layouts, and their way into limits and reviews."""

from dataclasses import replace

import numpy as np
import pytest

import xlrel
import xlrel_udfs as udfs
from tests.support.lasers import EDGE, VCSEL
from tests.support.shared import shared
from tests.support.tables import note_of, rows_of
from xlrel_workbooks._data.files import read_data_file

CURRENTS = np.arange(0, 10.1, 0.25)


def ideal(threshold=2.0, slope=0.5, current=CURRENTS):
    """Two straight lines, and a diode of 80 ohm."""
    return current, slope * np.maximum(current - threshold, 0), 1.4 + 0.08 * current


def table(*columns, header=("I (mA)", "L (mW)", "V (V)")):
    return [list(header), *np.transpose(columns).tolist()]


def parameters(sweep, *arguments):
    return {label: own[0] for label, own in rows_of(udfs.LIV_PARAMETERS(sweep, *arguments)).items()}


def records(grid):
    return [dict(zip(grid[0], row, strict=True)) for row in grid[1:]]


def long_table(rises=(0, 0.1, 0.25)):
    rows = [["unit", "hours", "oven (C)", "stress current (mA)", "I (mA)", "L (mW)", "V (V)"]]
    for unit, pace in (("a", 1), ("b", 0.5)):
        for hours, rise in zip((0, 500, 1000), rises, strict=True):
            points = np.transpose(ideal(2 * (1 + rise * pace))).tolist()
            rows += [[unit, hours, 85, 8, *point] for point in points]
    return rows


@pytest.mark.parametrize("method", ["line", "two-lines", "first-derivative", "second-derivative"])
def test_an_ideal_laser_by_each_method(method):
    found = parameters(table(*ideal()), method, 6, 3)
    names = "threshold", "slope", "resistance", "peak_power", "power", "voltage", "current"
    assert [found[name] for name in names] == pytest.approx([2, 0.5, 80, 4, 2, 1.88, 8], rel=0.005)
    assert (found["method"], found["rollover"], found["kink"]) == (method, "none", 0)


@pytest.mark.parametrize("laser", [EDGE, VCSEL], ids=["edge", "vcsel"])
def test_the_rate_equations_threshold_and_its_rise(laser):
    random, aged = np.random.default_rng(1), laser.aged(0.1)
    for _ in range(20):
        new = xlrel.LivParameters(*laser.sweep(random))
        old = xlrel.LivParameters(*aged.sweep(random), like=new)
        assert new.threshold == pytest.approx(laser.threshold, rel=0.03)
        rise = aged.threshold / laser.threshold
        assert old.threshold / new.threshold == pytest.approx(rise, abs=0.015)


def test_roll_over_and_a_kink():
    current = np.linspace(0, 25, 400)
    laser = replace(VCSEL, top=25)
    found = parameters(table(*laser.sweep(np.random.default_rng(0), 0.001)))
    assert found["rollover"] == pytest.approx(current[laser.light(current).argmax()], rel=0.02)
    assert found["peak_power"] == pytest.approx(laser.light(current).max(), rel=0.005)
    light = 0.5 * np.maximum(current - 2, 0) - 0.2 * np.maximum(current - 12, 0)
    found = parameters(table(current, light, header=["I (mA)", "P (mW)"]))
    figures = [found[name] for name in ("threshold", "kink", "kink_current")]
    assert figures == pytest.approx([2, 0.4, 12], rel=0.03)


@pytest.mark.parametrize(
    ("header", "change"),
    [
        (["Current [A]", "Power [W]", "Voltage [V]"], lambda i, p, v: (i / 1e3, p / 1e3, v)),
        (["If_mA", "Pout_dBm", "Vf_mV"], lambda i, p, v: (i, 10 * np.log10(p + 1e-6), v * 1e3)),
        (["I/mA", "L/uW", "U/V"], lambda i, p, v: (i[::-1], 1e3 * p[::-1], v[::-1])),
        (["current", "power", "voltage"], lambda i, p, v: (i / 1e3, p / 1e3, v)),
        (["DriveCurrent (mA)", "Light (mW)", "V"], lambda i, p, v: (-i, p + 0.3, -v)),
        (["I (mA)", "L (mW)", "V (V)"], lambda *own: [np.r_[one, one[-2::-1]] for one in own]),
        (
            ["I (mA)", "L (mW)", "V (V)"],
            lambda i, p, v: (i, np.minimum(p, 3), np.minimum(v, 1.4 + 0.08 * 8)),
        ),
    ],
)
def test_units_directions_offsets_and_compliance(header, change):
    found = parameters(table(*change(*ideal()), header=header), None, 6)
    figures = [found[name] for name in ("threshold", "slope", "resistance", "power")]
    assert figures == pytest.approx([2, 0.5, 80, 2], rel=0.005)
    assert ("WARNING" in found["note"]) == (header[0] == "current")


FINE = np.arange(0, 10.01, 0.1)


@pytest.mark.parametrize("wrong", [50, -9999, 0])
@pytest.mark.parametrize("at", [0, 10, 27, 60, 100])
def test_a_stray_point_changes_nothing(at, wrong):
    current, light, voltage = ideal(current=FINE)
    light[at] = wrong
    found = parameters(table(current, light, voltage), None, 6)
    assert [found[name] for name in ("threshold", "slope", "power")] == pytest.approx([2, 0.5, 2])


def test_gaps_in_the_voltage_cost_no_light():
    rows = table(*ideal())
    for row in rows[4:]:
        row[2] = None
    found = parameters(rows)
    assert (found["threshold"], found["resistance"]) == (pytest.approx(2), "none")


def test_a_reverse_bias_and_an_offset_below_zero_turn_no_sign():
    current, light, voltage = ideal()
    rows = table(np.r_[-1e-6, current], np.r_[0, light] - 3, np.r_[-5, voltage])
    found = parameters(rows, None, 6)
    figures = [found[name] for name in ("threshold", "resistance", "power")]
    assert figures == pytest.approx([2, 80, 2])


@pytest.mark.parametrize(
    ("header", "change"),
    [
        (["Current (M A)", "Power (M W)", "V"], lambda i, p, v: (i, p, v)),
        (["I\uff08mA\uff09", "L (kW)", "volts"], lambda i, p, v: (i, p / 1e6, v)),
        (
            ["current_milliamps", "P (dBW)", "V"],
            lambda i, p, v: (i, 10 * np.log10(p / 1e3 + 1e-9), v),
        ),
        (["I", "L", "V"], lambda i, p, v: (f"{i} mA", f"{p} mW", f"{v} V")),
    ],
)
def test_spellings_of_units(header, change):
    found = parameters([header, *(change(*row) for row in table(*ideal())[1:])])
    figures = [found[name] for name in ("threshold", "slope", "resistance")]
    assert figures == pytest.approx([2, 0.5, 80], rel=1e-4)
    assert "WARNING" not in found["note"]


def test_a_dead_lasers_noise_is_no_knee():
    random = np.random.default_rng(0)
    for _ in range(30):
        light = 0.015 * FINE + random.normal(0, 0.01, len(FINE))
        assert xlrel.LivParameters(FINE, light).threshold is None


@pytest.mark.parametrize("light", [0, 0.004])
def test_a_dead_laser_is_a_result(light):
    noise = np.random.default_rng(0).normal(0, 1e-4, len(CURRENTS))
    found = parameters(table(CURRENTS, light * CURRENTS + noise, 1.4 + 0.08 * CURRENTS))
    assert (found["threshold"], found["slope"]) == ("none", "none")
    assert "does not lase" in found["note"]


@pytest.mark.parametrize(
    ("pattern", "thresholds", "slopes", "at_100"),
    [
        ("71638*", (21, 22), (0.30, 0.34), (28.387, 1.0286)),
        ("25FC*", (12.6, 13.1), (0.42, 0.4305), (33.787, 1.1182)),
    ],
)
def test_real_files_agree_with_their_readme(pattern, thresholds, slopes, at_100):
    (path,) = shared("liv").glob(pattern)
    found = parameters(read_data_file(path), None, 100)
    assert thresholds[0] <= found["threshold"] <= thresholds[1]
    assert slopes[0] <= found["slope"] <= slopes[1]
    assert (found["power"], found["voltage"]) == pytest.approx(at_100, rel=0.002)


def test_a_long_table_gives_a_row_for_each_sweep():
    rows = records(udfs.READ_LIV(long_table(), None, 6, 2))
    assert [(row["unit"], row["hours"]) for row in rows[2:4]] == [("a", 1000), ("b", 0)]
    names = "oven (C)", "threshold_mA", "slope_W_A", "resistance_ohm", "power_mW", "current_mA"
    assert [rows[2][name] for name in names] == pytest.approx([85, 2.5, 0.5, 80, 1.75, 6.5])
    assert rows[2]["heat_mW"] == pytest.approx(8 * 2.04 - 2.75)


@pytest.mark.parametrize(
    "top",
    [
        [["I (mA)", "L1 0 h", "L1 168 h", "L2 0 h", "L2 168 h"]],
        [["Current_mA", "L1_0h_mW", "L1_168h_mW", "L2_0h_mW", "L2_168h_mW"]],
        [["I", "P L1 initial", "P L1 7 days", "P L2 initial", "P L2 7 days"], ["mA", *["mW"] * 4]],
    ],
)
def test_sweeps_side_by_side(top):
    lights = [ideal(threshold)[1] for threshold in (2, 2.25, 1.5, 1.75)]
    rows = records(udfs.READ_LIV([*top, *np.transpose([CURRENTS, *lights]).tolist()]))
    assert [(row["unit"], row["hours"]) for row in rows] == [
        (unit, hours) for unit in ("L1", "L2") for hours in (0, 168)
    ]
    assert [row["threshold_mA"] for row in rows] == pytest.approx([2, 2.25, 1.5, 1.75])


def test_blocks_of_columns_under_their_titles():
    top = [["L1 0 h", None, None, "L1 500 h", None, None], ["I (mA)", "L (mW)", "V (V)"] * 2]
    body = np.transpose([*ideal(2), *ideal(2.5, current=1.2 * CURRENTS)]).tolist()
    rows = records(udfs.READ_LIV(top + body))
    found = [row[name] for row in rows for name in ("hours", "threshold_mA", "resistance_ohm")]
    assert found == pytest.approx([0, 2, 80, 500, 2.5, 80])


@pytest.mark.parametrize(
    ("limits", "results"),
    [
        ("20%", ["FAIL", "PASS"]),
        ("threshold +20%", ["FAIL", "PASS"]),
        ([["Ith", "+30%"]], ["PASS", "PASS"]),
        # At 4 mA, a falls from 1 to 0.75 mW (-1.25 dB) and b to 0.875 (-0.58 dB).
        ("power at 4 mA -1 dB", ["FAIL", "PASS"]),
        ("threshold +30%; power at 4 mA -0.5 dB", ["FAIL", "FAIL"]),
        ([["threshold", "+30%"], ["current at 1 mW", ">=4.4"]], ["FAIL", "PASS"]),
    ],
)
def test_raw_sweeps_against_limits(limits, results):
    assert [row[-1] for row in udfs.CHECK_DRIFT(long_table(), limits)[1:]] == results


def test_a_death_and_a_bad_contact():
    rows = long_table()
    for row in rows[1:]:
        if (row[0], row[1]) in (("a", 500), ("b", 1000)):
            row[5] = 0.0
    found = records(udfs.READ_LIV(rows))
    assert [row["status"] for row in found] == ["ok"] * 5 + ["dead"]
    assert (found[1]["threshold_mA"], "bad contact" in found[1]["note"]) == ("", True)
    assert [row[-1] for row in udfs.CHECK_DRIFT(rows, "50%")[1:]] == ["PASS", "FAIL"]


def test_light_that_collapses_within_the_last_sweep_is_a_death():
    rows = long_table()
    for row in rows[1:]:
        if (row[0], row[1]) == ("b", 1000) and row[4] > 7:
            row[5] = 0.0
    assert [row["status"] for row in records(udfs.READ_LIV(rows))] == ["ok"] * 5 + ["dead"]


def renamed(titles, cells):
    """Return the long table with other columns for its unit and hours."""
    header, *rows = long_table()
    return [[*titles, *header[2:]], *([*cells(*row[:2]), *row[2:]] for row in rows)]


@pytest.mark.parametrize(
    ("data", "columns"),
    [
        (renamed(["Barcode", "hours"], lambda unit, hours: (unit, hours)), None),
        (renamed(["Tray", "Pos", "hours"], lambda unit, hours: (1, ord(unit), hours)), None),
        (renamed(["SN", "Days"], lambda u, hours: (u, hours / 24)), [["time unit", "days"]]),
        (renamed(["SN", "Date"], lambda u, hours: (u, 45_000 + hours / 24)), [["time", "Date"]]),
        ([*long_table(), ["Total", 9e4, 85, 8, 1230, 400, 440]], None),
    ],
)
def test_long_tables_under_other_headers(data, columns):
    rows = records(udfs.READ_LIV(data, None, None, None, columns))
    assert [row["hours"] for row in rows] == pytest.approx([0, 500, 1000] * 2)
    assert [row["threshold_mA"] for row in rows] == pytest.approx([2, 2.2, 2.5, 2, 2.1, 2.25])


@pytest.mark.parametrize("title", ["Compliance current (mA)", "Threshold current (mA)"])
def test_no_other_current_is_taken_for_the_stress(title):
    rows = long_table()
    rows[0][3] = title
    assert "heat_mW" not in udfs.READ_LIV(rows)[0]


def test_a_guessed_unit_is_a_doubt_until_it_is_chosen():
    rows = long_table()
    rows[0][5] = "Light"
    for columns, is_doubted in ((None, True), ([["power unit", "mW"]], False)):
        record = " ".join(row[-1] for row in udfs.READ_AGEING(rows, columns))
        assert ("WARNING: in 6 of the sweeps" in record) == is_doubted


def test_a_review_of_raw_sweeps_is_that_of_their_thresholds():
    random = np.random.default_rng(0)
    sweeps, plain = [["unit", "hours", "I (mA)", "L (mW)"]], [["unit", "hours", "Ith"]]
    for unit, life in enumerate(random.lognormal(np.log(2e4), 0.3, 8)):
        for hours in range(0, 3000, 500):
            threshold = 2 * (1 + 0.2 * hours / life + random.normal(0, 0.001))
            plain.append([f"L{unit}", hours, threshold])
            sweeps += [
                [f"L{unit}", hours, *point] for point in zip(*ideal(threshold)[:2], strict=True)
            ]
    raw, known = (
        udfs.REVIEW(data, [["service_hours", 5000], ["threshold", limit]])
        for data, limit in ((sweeps, "threshold +20%"), (plain, "+20%"))
    )
    assert raw[1][1:3] == pytest.approx(known[1][1:3], rel=1e-4)
    assert rows_of(raw)["evidence"][0] == "sound"
    assert "two-lines" in note_of(raw)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: udfs.LIV_PARAMETERS(long_table()), "holds 6 sweeps"),
        (lambda: udfs.READ_LIV(table(*ideal())), "has its hours"),
        (lambda: udfs.LIV_PARAMETERS(table(*ideal())[:6]), "at least 8"),
        (lambda: udfs.LIV_PARAMETERS(table(*ideal()[::2], header=["I (mA)", "V (V)"])), "power="),
        (lambda: udfs.CHECK_DRIFT(long_table(), "-1 dB"), "needs its column"),
        (lambda: udfs.LIV_PARAMETERS(table(*ideal()) + table(*ideal(3))[1:]), "more than once"),
        (lambda: udfs.LIV_PARAMETERS(table(*ideal(0.1))), "shows no knee"),
        (
            lambda: udfs.LIV_PARAMETERS(table(*ideal(), header=["I (mA)", "L (mW)", "P (W)"])),
            "could each be the power",
        ),
        (
            lambda: udfs.READ_LIV(renamed(["SN", "Lane", "hours"], lambda u, t: ("m", u, t))),
            'differ in "Lane"',
        ),
        (
            lambda: udfs.READ_LIV(
                table(
                    *[*ideal()[:2], *[ideal()[1]] * 2], header=["I", "A 0 h", "A 9 h", "SE-1 0 h"]
                )
            ),
            "goes with no column of light",
        ),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(udfs.CellError, match=cause):
        call()


def wandering(with_controls):
    """Thresholds that rise by 1% in 1,000 h, and by 1.5% for each K of the tester's stage."""
    rows = [["unit", "hours", "role", "oven_C", "reading temperature (C)", "Ith"]]
    for unit in "abcXY"[: 5 if with_controls else 3]:
        for hours, degrees in zip(range(0, 5000, 1000), (25, 28, 23, 24, 27), strict=True):
            aged = 1 + 1e-5 * hours * unit.islower()
            role = "aged" if unit.islower() else "control"
            rows.append([unit, hours, role, 85, degrees, 2 * aged * np.exp(0.015 * (degrees - 25))])
    return rows


@pytest.mark.parametrize(
    ("with_controls", "columns"),
    [(True, None), (False, [["temperature coefficient", "1.5%/K"], ["reference temperature", 25]])],
)
def test_readings_are_corrected_to_one_temperature(with_controls, columns):
    rows = records(udfs.READ_AGEING(wandering(with_controls), columns))
    assert [row["Ith"] for row in rows[:5]] == pytest.approx([2, 2.02, 2.04, 2.06, 2.08])
    assert any("+1.5% per K" in row["as read"] for row in rows)


def test_a_wander_that_nothing_corrects_is_a_warning():
    record = " ".join(row[-1] for row in udfs.READ_AGEING(wandering(False)))
    assert 'WARNING: "reading temperature (C)" wanders by 5 K' in record
