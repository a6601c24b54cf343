"""Tables as labs keep them. Each is read as the same data in plain form, or says what to choose."""

import re
from collections import Counter

import pytest

import xlrel_udfs as udfs
from tests.support.tables import note_of

EXACT = "hours,status|410,F|620,F|1000,S|1000,S"
INSPECTED = "lower,upper,count|0,168,1|168,500,3|500,1000,2|1000,,44"
LONG = "unit,hours,power|a,0,5|a,500,4.9|a,1000,4.7|b,0,5.1|b,500,4.8|b,1000,4.6"
BOTH = "unit,hours,Po,Ith|L1,0,5,1|L1,500,4.9,1.1|L2,0,5.1,1.2|L2,500,4.8,1.3"


def table(text):
    rows = [row.split(",") for row in text.split("|")]
    return [[float(c) if re.fullmatch(r"-?\d[\d.]*", c) else c or None for c in r] for r in rows]


def lives(text, columns=None):
    found = Counter()
    for lower, upper, _, count, *_ in udfs.READ_LIVES(table(text), columns)[1:]:
        found[lower, upper] += count or 0
    return +found


def readings(text):
    header, *rows = udfs.READ_AGEING(table(text))
    return [row[1 : header.index("status") + 1] for row in rows if row[0]]


def message(text):
    try:
        return note_of(udfs.ESTIMATE_LIFE(table(text), "exponential"))
    except udfs.CellError as error:
        return error.cause


@pytest.mark.parametrize(
    "text",
    [
        "hours,Failure mode|410,COD|620,COD|1000,No failure|1000,Still running",
        "hours,Failure mode|410,COD|620,COD|1000,Did not fail|1000,End of test",
        "hours,Pass/Fail|410,Fail|620,F|1000,P|1000,Not failed",
        "hours,Status,Censor|410,Failed,0|620,Failed,0|1000,Censored,1|1000,Censored,1",
        "hours|410F|620|1000 S|1000 (S)",
        "Time Left,Time Right|410,410|620,620|1000,.|1000,\u2022",
        "SN,hours|a,410|b,620|Mean,515|c,1000+|d,1000+|MTTF,1515|N,4",
        "hours,status,SN|410,F,a|620,F,b|1000,S,c|1000,S,d|757,,Average life",
        "Operator,hours,status|Bo,410,F|Max,620,F|Bo,1000,S|Max,1000,S",
        "SN,Failure time,Censoring time|a,410,1000|b,620,1000|c,,1000|d,,1000",
        "Hours to failure,Test duration (h)|410,1000|,1000|620,2000|,1000",
    ],
)
def test_exact_lives(text):
    assert lives(text) == lives(EXACT)
    assert " in columns" not in message(text)


@pytest.mark.parametrize(
    "text",
    [
        "Readout,Qty In,Qty Out,Fails|168,50,49,1|500,49,46,3|1000,46,44,2",
        "Read point,SS,Failures|T0,50,0|168h,50,1|500h,49,3|1000h,46,2",
        "hours,Tested,Passed|168,50,49|500,49,46|1000,46,44",
        "hours,Survivors|0,50|168,49|500,46|1000,44",
        "hours,Failures,Survivors|168,1,0|500,3,0|1000,2,44",
        "hours,units,failed,% failed,Device hours"
        "|168,50,1,2,8400|500,49,3,8,24668|1000,46,2,12,47668",
        "hours,units,failed|168,50,1|500,49,3|Subtotal,,4|1000,46,2|Total,,6",
        "Interval (h),At risk,Failures|0-168,50,1|168-500,49,3|500-1000,46,2",
        "Interval (h),Count|<168,1|168 to 500,3|500-1000,2|>1000,44",
        "Hours,168,500,1000|On test,50,49,46|Failed,1,3,2",
        "Qty,168 h,500 h,1k h,Total|50,1,3,2,6",
        "Qty,168 h,500 h,1000 h,Total|50,1,4,6,6",
        "SS,Fails @168h,Fails @500h,Fails @1000h|50,1,3,2",
        "168 h,500 h,1000 h|50/1,49/3,46/2",
    ],
)
def test_read_points(text):
    assert lives(text) == lives(INSPECTED)
    assert " in columns" not in message(text)


@pytest.mark.parametrize("header", ["Tester", "Mean power (mW)"])
def test_a_logged_column_does_not_split_units_that_are_counted_through(header):
    text = f"hours,units,failed,{header}|168,50,1,5|500,49,3,4|800,46,0,5|1000,46,0,4|2000,46,2,5"
    assert lives(text) == lives("lower,upper,count|0,168,1|168,500,3|1000,2000,2|2000,,44")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (
            "hours,units,failed,Cum. removed|100,30,1,3|200,26,0,3|300,26,2,5",
            "lower,upper,count|0,100,1|100,,3|200,300,2|300,,24",
        ),
        (
            "Design,hours,units,failures|old,2000,25,4|new,2000,25,2",
            "lower,upper,count|0,2000,6|2000,,44",
        ),
    ],
)
def test_withdrawals_and_cells(text, plain):
    assert lives(text) == lives(plain)


def test_a_list_for_each_oven():
    heat = [["temperature", "arrhenius", 55]]
    lists = "Hours at 85C,Hours at 125C|900,100|1200,150|2000+,"
    plain = "hours,temperature|900,85|1200,85|2000+,85|100,125|150,125"
    got, expected = (udfs.ESTIMATE_LIFE(table(own), "weibull", heat)[1] for own in (lists, plain))
    assert got[1:] == pytest.approx(expected[1:])


@pytest.mark.parametrize(
    ("text", "remedy", "plain"),
    [
        ("hours,mode|410,1|620,2|1000,0|1000,0", "survivor=0", EXACT),
        ("hours,Cens80|410,1|620,1|1000,0|1000,0", "survivor=0", EXACT),
        ("Qty,168 h,500 h,1000 h|50,1,4,6", "cumulative failures=168 h", INSPECTED),
        (
            "hours,Result|168,0/77|500,1/77|1000,2/76",
            "cumulative failures=Result",
            "lower,upper,count|168,500,1|500,1000,1|1000,,75",
        ),
        (
            "hours,Failures,Suspensions|410,1,0|620,1,0|733,1,1|1000,0,9",
            "failure counts=Failures",
            "hours,count|410,1|620,1|733,1|733+,1|1000+,9",
        ),
    ],
)
def test_the_remedy_gives_the_plain_table(text, remedy, plain):
    assert remedy in message(text)
    assert lives(text, [[remedy]]) == lives(plain)


def test_a_choice_on_a_table_that_was_read_is_followed_or_refused():
    read = udfs.READ_LIVES(table("hours,Censor|410,1|620,1|1000,0"))
    with pytest.raises(ValueError, match="reads the original table"):
        udfs.READ_LIVES(read, [["survivor", 0]])
    read = udfs.READ_AGEING(table("hours,L1,L2,Ref|0,5,5.1,5|500,4.9,4.8,4.99"))
    assert "WARNING" in str(read)
    assert "WARNING" not in str(udfs.READ_AGEING(read, [["ignore", "Ref"]]))


@pytest.mark.parametrize(
    "text",
    [
        "SN,Read point,Po|a,T0,5|a,T500,4.9|a,T1000,4.7|b,Initial,5.1|b,500 h,4.8|b,1000 h,4.6",
        "SN,Pre,500 hrs*,1k hrs|a,5,4.9,4.7|b,5.1,4.8,4.6",
        "SN,Day 0,Day 500,Day 1000|a,5,4.9,4.7|b,5.1,4.8,4.6",
        "SN,P0,P500,P1000|a,5,4.9,4.7|b,5.1,4.8,4.6",
        "SN,0 h,500 h,1000 h|1,5,4.9,4.7|Lot A mean,5,4.9,4.7|2,5.1,4.8,4.6|N,2,2,2|3 sigma,1,1,1",
        "Board,Socket,0 h,500 h,1000 h|1,1,5,4.9,4.7|2,1,5.1,4.8,4.6",
        "hours,a,b,Avg 85C,+3s|0,5,5.1,5.05,6|500,4.9,4.8,4.85,6|1000,4.7,4.6,4.65,6",
        "hours,a,b|Lot,A,B|Temp (C),85,105|0,5,5.1|500,4.9,4.8|1000,4.7,4.6",
        "Time1,a,Time2,b|0,5,0,5.1|500,4.9,500,4.8|1000,4.7,1000,4.6",
    ],
)
def test_one_parameter(text):
    assert readings(text) == readings(LONG)


@pytest.mark.parametrize(
    "text",
    [
        ",Po,,Ith,|SN,0 h,500 h,0 h,500 h|a,5,4.9,1,1.1|b,5.1,4.8,1.2,1.3",
        ",0 h,,500 h,|SN,Po,Ith,Po,Ith|a,5,1,4.9,1.1|b,5.1,1.2,4.8,1.3",
        ",A,,B,|hours,Po,Ith,Po,Ith|0,5,1,5.1,1.2|500,4.9,1.1,4.8,1.3",
    ],
)
def test_merged_cells_above_the_header(text):
    assert readings(text) == readings(BOTH)


@pytest.mark.parametrize("headers", ["Pout (mW),Monitor (uA)", "Iop,Im"])
def test_the_parameters_of_one_laser_are_no_units(headers):
    text = f"hours,{headers}|0,5,7|500,4.9,6.9"
    assert readings(text) == [[0, 5, 7, "ok"], [500, 4.9, 6.9, "ok"]]


@pytest.mark.parametrize("header", ["Rise time (ps)", "Measurement time (s)"])
def test_a_measured_time_is_not_the_age(header):
    text = f"SN,Hours,Power,{header}|a,0,5,20|a,500,4.9,21"
    assert [row[0] for row in readings(text)] == [0, 500]


def test_a_column_of_units_of_measure_tells_dbm():
    text = "SN,Hours,Parameter,Value,Unit|a,0,Po,3,dBm|a,0,Ith,1,mA|a,500,Po,2.5,dBm|a,500,Ith,1,mA"
    assert udfs.CHECK_DRIFT(table(text), [["Po", "1 dB"]])[1][1] == pytest.approx(-0.5)


def test_a_row_of_temperatures_belongs_to_the_units():
    read = udfs.READ_AGEING(table("hours,a,b|Temp (C),85,105|0,5,5.1|500,4.9,no light"))
    assert [row[3:5] for row in read[1:5]] == [["ok", 85], ["ok", 85], ["ok", 105], ["dead", 105]]


@pytest.mark.parametrize(
    ("header", "start", "step"),
    [("Iop (mA)", 50, 1), ("change", 0, 0.02), ("change (%)", 0, 2), ("change (%)", 0, 0.02)],
)
def test_a_limit_in_percent_is_a_share_of_the_start(header, start, step):
    rows = [["a", 100 * k, start + step * k] for k in range(4)]
    found = udfs.DEGRADATION_LIVES([["SN", "hours", header], *rows], "20%", "paths", False, "line")
    assert found[1][1] == pytest.approx(1000)


def test_read_points_across_keep_the_mode_of_their_row():
    read = udfs.READ_LIVES(table("Qty,168 h,500 h,Failure mode|20,2,1,COD|30,4,0,DLD"))
    assert [row[3:5] for row in read if row[2] == "failed"] == [[2, "COD"], [1, "COD"], [4, "DLD"]]


def test_a_summary_row_under_a_log_of_parameters():
    text = "hours,parameter,value|0,Po,5|0,Ith,1|500,Po,4.9|500,Ith,1.1|Mean,Po,4.95"
    assert readings(text) == [[0, 5, 1, "ok"], [500, 4.9, 1.1, "ok"]]


@pytest.mark.parametrize(
    ("row", "units"), [("Q3,0,3,6", 5), ("P10,0,0.4,0.8", 5), ("P10,0,2,7", 6)]
)
def test_a_percentile_is_no_unit_but_a_laser_of_that_name_is(row, units):
    lasers = "|".join(f"L{k},0,{k},{2 * k}" for k in range(5))
    read = udfs.READ_AGEING(table(f"unit,0 h,500 h,1000 h|{lasers}|{row}"))
    assert len({line[0] for line in read[1:] if line[0]}) == units
