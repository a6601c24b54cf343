import datetime

import openpyxl
import pytest

from tests.support.books import named_values, values, write_book, xlrel

CLEAN = "unit,time,温度 loss\n001,1000,0.5\n=1+1,2000,1250.25\n"
PRINTED = "unit\ttime\t温度 loss\n001\t1000\t0.5\n=1+1\t2000\t1250.25\n"
GERMAN = "unit;time;温度 loss\n001;1.000;0,5\n=1+1;2.000;1.250,25\n"


def read(tmp_path, content, status=0):
    path = tmp_path / "data.csv"
    path.write_bytes(content)
    return xlrel("eval", "data", "--data", path, status=status)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "gbk"])
def test_encodings(tmp_path, encoding):
    assert read(tmp_path, CLEAN.encode(encoding)).stdout == PRINTED


def test_windows_code_page(tmp_path):
    assert read(tmp_path, "T (°C),Größe\n1,2\n".encode("cp1252")).stdout == "T (°C)\tGröße\n1\t2\n"


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("1000", '"1,000"').replace("1250.25", '"1,250.25"'),
    ],
)
def test_delimiters_and_number_styles(tmp_path, text):
    assert read(tmp_path, text.encode()).stdout == PRINTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"a;b\n1;1.250\n", "row 2, column 2"),
        (b'a,b\n1,"2\n3,4\n', "quote"),
        (b"t a b\n0 1 2\n1 2 3\n2 3\n", "line 4"),
        (b"\n\n", "empty"),
        (b"\x89PNG\0\x01\x02\x03\x04\x05", "neither"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(tmp_path, content, cause):
    assert cause in read(tmp_path, content, status=2).stderr


def test_sheets_of_a_workbook(tmp_path):
    path = write_book(tmp_path / "data.xlsx", {"A1": 1, "Run 2!A1": "x", "Run 2!A2": 2})
    assert "--sheet: S, Run 2" in xlrel("eval", "data", "--data", path, status=2).stderr
    assert xlrel("eval", "data", "--data", path, "--sheet", "run 2").stdout == "x\n2\n"


@pytest.mark.parametrize("rows", ["0      5.1 7.0\n500 4 5 6", "0 5 6 7\n500     5.0 N/A"])
def test_a_gap_between_spaces_is_refused_in_any_row(tmp_path, rows):
    path = tmp_path / "gaps.txt"
    path.write_text(f"time_h L1 L2 L3\n{rows}\n900 3 4 5\n")
    assert "missing between spaces" in xlrel("eval", "data", "--data", path, status=2).stderr


def test_a_workbooks_dates_and_durations_become_hours(tmp_path):
    start, path = datetime.datetime(2024, 1, 1), tmp_path / "lab.xlsx"
    spans = [datetime.timedelta(hours=hours) for hours in (0, 410, 1150.5)]
    for times in (spans, [start + span for span in spans]):
        book = openpyxl.Workbook()
        for row in [("time", "a", "b"), *zip(times, (0, 1, 2), (0, 2, 3), strict=True)]:
            book.active.append(row)
        book.save(path)
        read = xlrel("eval", 'INDEX(DEGRADATION_READINGS(data,"a"),0,2)', "--data", path)
        assert read.stdout.split() == ["0", "410", "1150.5"]


RATES = {"L1": 1, "L2": 2, "L3": 4}


@pytest.mark.parametrize("by_device", [False, True])
def test_a_folder_of_read_points_or_of_devices(tmp_path, by_device):
    if by_device:
        for unit, rate in RATES.items():
            lines = (f"{time};{9 - rate * time / 1000}\n" for time in (0, 168, 1000))
            (tmp_path / f"{unit}.csv").write_text("hours;power\n" + "".join(lines))
    else:
        for name, time in (("initial", 0), ("run7_168h", 168), ("run7_1000h", 1000)):
            lines = (f"{unit},{9 - rate * time / 1000}\n" for unit, rate in RATES.items())
            (tmp_path / f"{name}.csv").write_text("SN,power\n" + "".join(lines))
    each = [word for file in sorted(tmp_path.iterdir()) for word in ("--data", file)]
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    for arguments in (each, ["--data", tmp_path]):
        found = xlrel("eval", "DEGRADATION_LIVES(data,2)", *arguments)
        lives = dict(line.split("\t")[:2] for line in found.stdout.splitlines()[1:])
        assert {unit: float(life) for unit, life in lives.items()} == pytest.approx(
            {unit: 2000 / rate for unit, rate in RATES.items()}
        )
    assert "photo.png: passed over" in found.stderr


def test_files_that_are_only_numbered_give_no_times(tmp_path):
    for number in (1, 2, 3):
        (tmp_path / f"rp{number}.csv").write_text(f"SN,power\na,{9 - number}\nb,{8 - number}\n")
    found = xlrel("eval", "DEGRADATION_LIVES(data,2)", "--data", tmp_path, status=1)
    assert "name them for their read points" in found.stderr


def test_choices_from_the_command_line(tmp_path):
    data, book = tmp_path / "lives.csv", tmp_path / "fit.xlsx"
    data.write_text("days,Censor\n10,1\n20,1\n45,1\n25,0\n")
    choice = "--data", data, "--column", "survivor=0"
    assert "eta\t33.33" in xlrel("eval", 'ESTIMATE_LIFE(data,"exponential")', *choice).stdout
    xlrel("new", "life-data", book, "--data", data)
    assert "WARNING: under" in named_values(book)["notes"]
    xlrel("recalc", book, "--column", "survivor=0")
    found = named_values(book)
    read = [found[f"{name}_read"] for name in ("units", "failures", "cells", "time_unit")]
    assert (read, "Censor" in found["notes"]) == ([4, 3, 1, "days"], False)
    own = write_book(
        book, {"A1": '=INDEX(ESTIMATE_LIFE(data,"exponential"),2,2)'}, {"data": "=S!$C$1"}
    )
    xlrel("recalc", own, *choice)
    assert values(own)["A1"] == pytest.approx(100 / 3)


def test_files_named_for_weeks_beside_a_readme(tmp_path):
    for week in (0, 1, 2):
        (tmp_path / f"week{week}.csv").write_text(f"SN,power\na,{9 - week}\n")
    (tmp_path / "README.txt").write_text("Lot 7, as planned\n")
    found = xlrel("eval", "DEGRADATION_LIVES(data,5)", "--data", tmp_path)
    assert float(found.stdout.splitlines()[1].split("\t")[1]) == pytest.approx(5)
    assert "README.txt: passed over" in found.stderr


def test_files_of_lives_named_for_their_ovens(tmp_path):
    for name in ("85C", "125C"):
        (tmp_path / f"{name}.csv").write_text("hours\n400\n")
    lines = xlrel("eval", "READ_LIVES(data)", "--data", tmp_path).stdout.splitlines()
    assert [line.split("\t")[-2] for line in lines[1:3]] == ["125", "85"]
