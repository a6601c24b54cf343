import datetime

import openpyxl
import pytest

from tests.support.books import write_book, xlrel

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
