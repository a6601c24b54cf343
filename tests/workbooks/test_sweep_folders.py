"""From a tester's folder of sweeps to a workbook."""

import hashlib

import numpy as np
import openpyxl
import pytest

from tests.support.books import made, named_values, values, xlrel
from tests.support.lasers import VCSEL, write_folder

CURRENT = np.arange(0, 10.1, 0.5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("sweeps"), 6, range(0, 5000, 1000), 150)


def write(path, threshold, preamble=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = (f"{i},{0.5 * max(i - threshold, 0):.5f}\n" for i in CURRENT)
    path.write_text(f"{preamble}I (mA),L (mW)\n{''.join(lines)}")


def read(folder, status=0):
    result = xlrel("eval", "READ_LIV(data)", "--data", folder, status=status)
    header, *rows = (line.split("\t") for line in result.stdout.splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows], result.stderr


def stored(path):
    header, *rows = openpyxl.load_workbook(path, data_only=True)["Data"].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("name", "preamble"),
    [
        ("{unit}_{oven}C_{hours}h.csv", ""),
        ("HTOL 5000h/{oven} C/{hours} hrs/{unit}-LIV.txt", ""),
        ("{oven}degC/{unit}/T{hours}h.csv", ""),
        ("{oven}C/RP{index} {hours}h/{unit}_500mA_25.0C_2026-0{index}-11.csv", "Temperature: 25\n"),
        ("{serial}.csv", "DUT ID:,{unit}\nOven temperature:,{oven},°C\nStress time (h):,{hours}\n"),
        ("{serial}.csv", "# Device = {unit}\n# Temperature = {oven} C\n# Hours = {hours}\n"),
        ("HTOL{oven}C/{hours}_h/{unit}_{serial:04}.liv", ""),
        ("{oven}\u2103/{unit}_{hours}h_run{index}.csv", "Device:,VCSEL-850\n"),
        ("{oven}C/{hours}h/{unit}/AR-07-HR-0{index}.csv", "SN:,{unit}\n"),
        ("{unit}.{oven}C.25C.{hours}h.5000h.csv", ""),
        ("{serial}.csv", "Device: V850; SN: {unit}; Hours: {hours}; Temp: {oven} C\n"),
        ("{serial}.csv", "Serial,Read point,Hours,Oven temp\n{unit},{index},{hours},{oven}\n\n"),
        ("{unit}_{hours}h.csv", "Max temp:,125\nAmbient temp:,2{index}\nCase temp:,{oven}\n"),
    ],
)
def test_unit_hours_and_oven_from_names_or_preambles(tmp_path, name, preamble):
    expected = []
    for unit, oven in (("L1", 70), ("L2", 70), ("L3", 85)):
        for index, hours in enumerate((0, 168), 1):
            facts = {"unit": unit, "oven": oven, "hours": hours, "index": index}
            facts["serial"], threshold = len(expected), 2 + len(expected) / 2
            write(tmp_path / name.format(**facts), threshold, preamble.format(**facts))
            expected.append((unit, hours, oven, pytest.approx(threshold)))
    rows, said = read(tmp_path)
    titles = "hours", "temp_C", "threshold_mA"
    assert [(row["unit"], *(float(row[own]) for own in titles)) for row in rows] == expected
    assert not said


def write_test(folder, name, hours=(0, 1000)):
    for unit in ("L1", "L2", "L3", "L4"):
        for time in hours:
            cell = "A" if unit < "L3" else "B"
            write(
                folder / name.format(unit=unit, hours=time, cell=cell),
                2 + time * int(unit[1]) / 5000,
            )


def test_hours_with_a_comma_and_bare_ones(tmp_path):
    write_test(tmp_path / "a", "{hours:,}h/{unit}.csv")
    assert [row["hours"] for row in read(tmp_path / "a")[0]] == ["0", "1000"] * 4
    write_test(tmp_path / "b", "{hours}/{unit}.csv")
    command = "eval", "READ_LIV(data)", "--data", tmp_path / "b"
    assert "choose time unit=h" in xlrel(*command, status=2).stderr
    assert "L4\t24000\t" in xlrel(*command, "--column", "time unit=days").stdout


def test_lasers_numbered_anew_in_ovens_with_their_own_read_points(tmp_path):
    write_test(tmp_path, "70C/{hours}h/{unit}.csv", (0, 1000, 2000))
    write_test(tmp_path, "85C/{hours}h/{unit}.csv", (0, 500))
    rows, said = read(tmp_path)
    assert (len(rows), len({row["unit"] for row in rows}), said) == (20, 8, "")


def test_folders_of_unknown_cells_are_not_pooled_in_silence(tmp_path):
    write_test(tmp_path, "Oven {cell}/{hours}h/{unit}.csv", (0, 500, 1000))
    printed = xlrel("eval", 'ESTIMATE_DEGRADATION(data,"20%","paths")', "--data", tmp_path)
    assert '2 groups of "folder" are pooled' in printed.stdout


def test_first_sweeps_filed_apart_a_retest_and_a_file_that_cannot_be_read(tmp_path):
    write_test(tmp_path, "85C/{hours}h/{unit}.csv", (500, 1000))
    write_test(tmp_path, "initial/{unit}.csv", [0])
    write(tmp_path / "85C/500h/L1 (2).csv", 3)
    (tmp_path / "85C/500h/L5.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    rows, said = read(tmp_path)
    found = [(row["hours"], row["temp_C"]) for row in rows if row["unit"] == "L1"]
    assert found == [("0", "85"), ("500", "85"), ("1000", "85")]
    assert 'only sweep of "L1 (2)"' in said
    assert "L5.xls" in rows[-1]["unit"] + rows[-2]["unit"]


@pytest.mark.parametrize("gap", [" ", "   "])
def test_titles_with_spaces_between_spaces(tmp_path, gap):
    write(path := tmp_path / "sweep.txt", 2)
    path.write_text(path.read_text().replace(",", gap))
    printed = xlrel("eval", "INDEX(LIV_PARAMETERS(data),3,2)", "--data", path).stdout
    assert float(printed) == pytest.approx(0.5)


def test_each_file_without_a_place_is_named_and_leaves_the_evidence_in_doubt(tmp_path, folder):
    write(tmp_path / "more/spare.csv", 2)
    write(tmp_path / "more/70C/0h/V7000.csv", 2, "Hours: 500\n")
    (tmp_path / "more/log.txt").write_text("oven,humidity\n85,20\n")
    (tmp_path / "more/photo.png").write_bytes(b"")
    out = tmp_path / "review.xlsx"
    said = xlrel("new", "review", out, "--data", folder, "--data", tmp_path / "more").stderr
    for words in ("spare.csv: no hours", "log.txt: no current", "photo.png: passed over"):
        assert words in said
    found = named_values(out)
    assert (found["checked_columns"], "spare.csv" in found["notes"]) == ("failed", True)


def test_a_review_keeps_parameters_names_and_hashes(tmp_path, folder):
    path = made(tmp_path, "review", "--data", folder, m=1, n=1, sigma_v=0, other_fit=0)
    rows, found = stored(path), named_values(path)
    assert len(rows) == 90
    file = folder.parent / rows[0]["file"]
    assert rows[0]["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()
    assert (found["threshold"], found["evidence"]) == ("threshold +20%", "sound")
    new = [row["threshold_mA"] for row in rows if row["hours"] == 0]
    assert np.median(new) == pytest.approx(VCSEL.threshold, rel=0.04)
    assert (
        "would lose its data"
        in xlrel("recalc", path, "--data", folder, "--summary", file, status=2).stderr
    )


@pytest.mark.parametrize("template", ["review", "qualification", "accelerated-degradation"])
def test_limits_at_a_current_and_heat_from_the_sweeps(tmp_path, folder, template):
    inputs = {"threshold": "power at 8 mA -1 dB", "rth": 2500, "use_heat": "8 mA", "use_1": 50}
    path = made(tmp_path, template, "--data", folder, **inputs)
    light, voltage = VCSEL.light(np.array([8.0, 10.0])), VCSEL.voltage(np.array([8.0, 10.0]))
    heats = [8, 10] * voltage - light
    first = stored(path)[0]
    assert (first["power at 8 mA (mW)"], first["heat_mW"]) == pytest.approx(
        (light[0], heats[1]), rel=0.02
    )
    found = named_values(path)
    assert "power at 8 mA" in found["criterion"]
    said = found.get("junction_temperatures", found["notes"]).split("50 (")[1]
    assert float(said.partition(")")[0]) == pytest.approx(50 + 2.5 * heats[0], abs=0.5)


def test_the_template_liv_shows_drift_by_cell_and_the_odd_lasers(tmp_path):
    for unit in range(6):
        for hours in (0, 500, 1000):
            rise = hours / 1000 * (0.5 if unit == 4 else 0.05)
            write(
                tmp_path / f"in/85C/L{unit}_{hours}h.csv",
                99 if (unit, hours) == (5, 1000) else 2 + 2 * rise,
            )
    path = made(tmp_path, "liv", "--data", tmp_path / "in", "--column", "method=line")
    found, shown = named_values(path), set(values(path, "Summary").values())
    assert (found["worst_drift"], found["threshold_method"]) == (pytest.approx(0.05), "line")
    assert (found["outlier_count"], found["dead_units"]) == (2, 1)
    assert {"L4", "L5", "Dead by 1,000 h", "85 C"} <= shown
