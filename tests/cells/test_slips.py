"""Kinds of table that were once misread. Each must give what its plain form gives."""

import csv
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy.stats import norm

import xlrel_udfs as udfs
from tests.support.shared import shared
from tests.support.tables import note_of, rows_of
from xlrel_udfs import CellError

HOURS = (0, 168, 452, 1000, 2000)
PLAIN = [["unit", "hours", "power_mW"]] + [
    [f"L{unit}", time, (5 + unit / 10) * (1 - time * (1 + unit) / 1e5)]
    for unit in range(6)
    for time in HOURS
]


def table(text):
    return list(csv.reader(text.split(";")))


def ageing(data, limit="20%", curve="line"):
    return udfs.ESTIMATE_DEGRADATION(data, limit, "paths", curve=curve, distribution="lognormal")


def changed(header, change):
    return [header, *(change(*row) for row in PLAIN[1:])]


def with_reading(value, unit="L2", time=452):
    return changed(PLAIN[0], lambda u, t, p: [u, t, value if (u, t) == (unit, time) else p])


def stamp(hours, form):
    return (datetime(2025, 1, 1) + timedelta(hours=hours)).strftime(form)


def dated(title):
    return changed(["SN", "Date", title, "power_mW"], lambda u, t, p: [u, 45_000 + t / 10, t, p])


@pytest.mark.parametrize(
    "data",
    [
        *map(dated, ["soak", "Burn In", "Read point", "Aging", "Oven hrs", "Stress time (h)"]),
        changed(["unit", "time", "power_mW"], lambda u, t, p: [u, 1.74e9 + 3600 * t, p]),
        changed(["unit", "time (ms)", "power_mW"], lambda u, t, p: [u, 1.74e12 + 3.6e6 * t, p]),
        changed(
            ["unit", "timestamp", "soak", "power_mW"], lambda u, t, p: [u, 1.74e9 + 9e3 * t, t, p]
        ),
        *map(with_reading, [9.9e37, -9.9e37, 9.91e37, "OVLD", "#N/A", 0, 0.002, 0.5, -9999, 9999]),
        changed(PLAIN[0], lambda u, t, p: [u, t, p if not t else 100 * p / (5 + int(u[1]) / 10)]),
        changed(PLAIN[0], lambda u, t, p: [u, t, p if not t else p / (5 + int(u[1]) / 10)]),
        changed(PLAIN[0], lambda u, t, p: [u, t, p / 5 if not t else p / (5 + int(u[1]) / 10)]),
        changed(["unit", "Time", "power_mW"], lambda u, t, p: [u, int(stamp(t, "%Y%m%d%H")), p]),
        changed(
            ["unit", "Date", "power_mW"],
            lambda u, t, p: [u, stamp(t + (t > 500), f"%Y-%m-%dT%H:%M+0{1 + (t > 500)}:00"), p],
        ),
        changed([*PLAIN[0], "Read point"], lambda u, t, p: [u, t, p, round(t, -1)]),
        changed(
            ["Bar", "X", "Y", "hours", "power_mW"],
            lambda u, t, p: [*(int(u[1]) >> bit & 1 for bit in range(3)), t, p],
        ),
        *(
            changed(
                [*names, "hours", "power_mW"],
                lambda u, t, p: [int(u[1]) // 3 + 1, int(u[1]) % 3 + 1, t, p],
            )
            for names in (["board", "socket"], ["slot", "position"], ["module", "channel"])
        ),
        *(
            [["Laser", *map(form.format, HOURS)]]
            + [[PLAIN[at][0], *(row[2] for row in PLAIN[at : at + 5])] for at in range(1, 31, 5)]
            for form in ("Hr{}", "After {} h")
        ),
    ],
)
def test_ageing_readings(data):
    assert rows_of(ageing(data))["t50"] == pytest.approx(rows_of(ageing(PLAIN))["t50"], rel=1e-5)
    assert "WARNING" not in note_of(ageing(data))


@pytest.mark.parametrize(
    ("header", "change", "cause"),
    [
        (["Date", "TUS"], lambda u, t: [45_000 + t / 10, t], '"Date" and "TUS" could each'),
        (["Date", "BI"], lambda u, t: [45_000 + t / 10, t * (1 + u / 99)], '"BI" could each'),
        (["Elapsed (h)", "Soak"], lambda u, t: [2 * t, t], '"Soak" could each'),
        (["Time", "Stress hours"], lambda u, t: [2 * t, t], '"Stress hours" could each'),
        (["Date"], lambda u, t: [2_460_000 + t / 24], "dates in an unknown form"),
        (["time", "Drive"], lambda u, t: [t, 1 + t], "is swept"),
    ],
)
def test_a_clock_in_doubt_is_asked_about(header, change, cause):
    is_swept = "Drive" in header
    data = changed(
        ["SN", *header, "power_mW"],
        lambda u, t, p: [u, *change(int(u[1]), t), t if is_swept else p],
    )
    with pytest.raises(CellError, match=cause):
        ageing(data)


@pytest.mark.parametrize(
    ("limit", "same"), [("<=4 mW", "<=4"), ("<=0.004 W", "<=4"), ("800 uW", 0.8), ("0,8", 0.8)]
)
def test_a_limit_may_name_its_unit(limit, same):
    assert rows_of(ageing(PLAIN, limit))["t50"] == pytest.approx(
        rows_of(ageing(PLAIN, same))["t50"]
    )


def test_a_limit_in_another_quantity_is_refused():
    with pytest.raises(CellError, match="limit is in mA"):
        ageing(PLAIN, "<=4 mA")


def test_a_missing_first_reading_is_named():
    data = with_reading(None, time=0)
    assert "baseline is a later one: unit L2 from 168" in note_of(ageing(data))
    assert [row[-1] for row in udfs.CHECK_DRIFT(data, "20%")[2:4]] == ["PASS", "INCONCLUSIVE"]


def test_light_that_rises_fails_only_if_a_rise_is_meant():
    data = changed(PLAIN[0], lambda u, t, p: [u, t, 12 - p])
    assert "WARNING: the units brighten" in note_of(ageing(data))
    assert "WARNING" not in note_of(ageing(data, "+20%"))
    assert "a rise of" in rows_of(ageing(data, "+20%"))["criterion"][0]
    found = rows_of(
        udfs.REVIEW(data, [["service_hours", 2000], ["threshold", "-20%"], ["shape", 0.5]])
    )
    assert "a loss of" in found["criterion"][0]
    # Six survivors alone show this much, by the binomial bound.
    assert found["ttf_x"][1] > 2000 * np.exp(0.5 * (norm.ppf(0.01) - norm.ppf(1 - 0.1 ** (1 / 6))))


def test_each_exponential_says_which_it_is():
    assert "as exp(kt) - 1" in note_of(ageing(PLAIN, curve="exponential"))
    assert "goes as exp(-kt)" in note_of(ageing(PLAIN, "<=4", "exponential"))


def test_readings_that_were_not_chosen_change_nothing():
    data = table(shared("field/unchosen_readings.csv").read_text().strip().replace("\n", ";"))
    alone = [[*row[:3], row[5]] for row in data]
    settings = [["service_hours", 87_600], ["threshold", "20%"]]
    chosen, plain = (
        rows_of(udfs.REVIEW(own, settings, [["temp_C", "arrhenius", 50]]))
        for own in (udfs.READ_AGEING(data, [["reading", "Pout (mW)"]]), alone)
    )
    assert (chosen["ttf_x"], chosen["evidence"]) == (plain["ttf_x"], plain["evidence"])


def lives(data):
    header, *rows = udfs.READ_LIVES(table(data))
    return sorted((*row[:2], *row[3:-1]) for row in rows if row[0] != ""), header[0]


@pytest.mark.parametrize(
    ("data", "plain"),
    [
        ("SN,hours,status;a,500,S;a,900,F;b,500,S;b,1000,S", "hours,status;900,F;1000,S"),
        ("SN,hours,status;a,500,S;a,1000,F;b,500,S;b,1000,S", "lower (h),upper;500,1000;1000,"),
        ("unit,lot,hours;1,A,5;2,A,7;1,B,6;2,B,9", "lot,hours,x2;A,5,1;A,7,2;B,6,1;B,9,2"),
        ("SN,Socket,hours,status;a,1,5,OK;A,2,9,NG;b,2,5,OK;b ,1,12,OK", "hours,status;9,F;12,S"),
        ("SN,hours,status,n;a,5,S,1;a,9,F,1;,12,S,20", "hours,status,n;9,F,1;12,S,20"),
        ("time (days),time2 (days);5,9;9,", "left,right;5,9;9,"),
        ("Stress hours,status;5,F;9,S", "hours,status;5,F;9,S"),
        (
            "Failures,I (mA),Suspensions,Current (mA);410,12,1000,8;620,10,,",
            "time,status,current;410,F,12;620,F,10;1000,S,8",
        ),
        (
            "Read point,85C tested,85C failed,125C tested,125C failed;168,20,0,20,2;500,20,1,18,3",
            "hours,on test,failed,temp_C;168,20,0,85;500,20,1,85;168,20,2,125;500,18,3,125",
        ),
        ("left,right;5,9;9,0;12,-1", "left,right;5,9;9,;12,"),
        ("time1,time2;5,9;9,", "left,right;5,9;9,"),
        ("failures,temp_C;5,85;9,85;3,125", "time,temp_C;5,85;9,85;3,125"),
        ("hours,Quantities;5,2;9,7", "hours,count;5,2;9,7"),
        ("Start date,End date;3 Mar 2025,13-Mar-25;1 May 2025,2025-05-03", "days;10;2"),
        ("HOURS_AT_10_MA,HOURS_AT_12_MA;5,2", "hours,current;5,10;2,12"),
        ("26 kV,30 kV;5,2;9,", "time,voltage;5,26;9,26;2,30"),
        (
            "85C hours,85C status,125C hours,125C status;9,F,2,F;12,S,,",
            "hours,status,temp_C;9,F,85;12,S,85;2,F,125",
        ),
        (
            "hours,85C on test,85C failed,125C on test,125C failed;168,20,0,20,2;500,20,1,18,3",
            "hours,on test,failed,temp_C;168,20,0,85;500,20,1,85;168,20,2,125;500,18,3,125",
        ),
        (
            "Failure times,Temp_C,Suspensions,Temp_C;410,125,1000,85;620,105,,",
            "time,status,temp_C;410,F,125;620,F,105;1000,S,85",
        ),
        (
            "Installed,Failure date,Last seen;2025-01-01,2025-01-31,;2025-01-11,,2025-03-01",
            "days,status;30,F;49,S",
        ),
    ],
)
def test_lives(data, plain):
    assert lives(data)[0] == lives(plain)[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("Serial,hours,status;a,500,F;a,900,F;b,700,S", "as after a repair"),
        ("time,status;1741000000,F;1742000000,S", "seconds since 1970"),
        ("Ship date,Return date;2025-01-01,2025-02-01;2025-01-01,", "when it last did"),
        ("Start date,End date,Soak;2025-01-01,2025-02-01,90;2025-01-01,2025-03-01,99", "time=Soak"),
        ("hours,temperature;500,85;400,105;300,398", "kelvin or Celsius"),
    ],
)
def test_lives_in_doubt_are_asked_about(data, cause):
    with pytest.raises(CellError, match=cause):
        udfs.ESTIMATE_LIFE(table(data), None, [["temperature", "arrhenius", 50]])


@pytest.mark.parametrize(
    ("data", "finding"),
    [
        ("SN,hours,status;a,250,S;,700,F;b,250,S;,1000,S", 'a blank "SN"'),
        ("from,to,n;0,168,1;168,500,2;500,99999,7", "if they survived"),
        ("Failures,temp_C,Suspensions;410,125,1000;620,105,1200;700,105,", "for both lists"),
    ],
)
def test_lives_that_read_two_ways_are_doubted(data, finding):
    record = [row[-1] for row in udfs.READ_LIVES(table(data))]
    assert any(line.startswith("WARNING") and finding in line for line in record)


def test_hours_that_look_like_days_are_doubted():
    data = [["time"], *([hours / 24] for hours in (168, 500, 1000, 1370))]
    assert "[h]:mm" in note_of(udfs.ESTIMATE_LIFE(data))
    assert "WARNING" not in note_of(
        udfs.ESTIMATE_LIFE(udfs.READ_LIVES(data, [["time unit", "h"]]))
    ).replace("WARNING: only", "")
