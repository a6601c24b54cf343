import pytest

import xlrel_udfs as f

WIDE = [["time_h", "a", "b", "c"], [0, 5, 6, 7], [100, 6, 8, 10], [200, 7, 10, 13]]
LONG = [["unit", "time_h", "power"]] + [
    [unit, row[0], row[column]] for column, unit in enumerate("abc", 1) for row in WIDE[1:]
]
# Mean losses 2 and 4, variances 1 and 4, at times that add up to 300.
DRIFT, DIFFUSION = 6 / 300, (5 / 300) ** 0.5


def fitted(table, threshold=10, relative=None):
    rows = f.ESTIMATE_DEGRADATION(table, threshold, "normal-poisson", relative)
    assert rows[0] == ["quantity", "estimate", "lower", "upper"]
    return {row[0]: row[1] for row in rows}


def with_column(table, header, value):
    return [[*table[0], header], *([*row, value(row)] for row in table[1:])]


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        LONG,
        [LONG[0], *LONG[:0:-1]],
        [["thing", "time", "power"], *LONG[1:]],
        [row[::-1] for row in LONG],
        [row[::-1] for row in WIDE],
        [["Ageing run 7"], [], *LONG[:4], [None] * 3, *LONG[4:]],
        [["Operator", "night shift"], *LONG],
        [[None, *row, None] for row in LONG],
        [["Serial No.", "Elapsed (hours)", "Popt [mW]"], *LONG[1:]],
        [["编号", "时间", "功率"], *LONG[1:]],
        [["t", 101, 102, 103], *WIDE[1:]],
        [["hours", "unit 1", "unit 2", "unit 3"], *WIDE[1:]],
        [LONG[0], [None, "h", "mW"], *LONG[1:]],
        [LONG[0], *([u, f"{t} h", f"{r},0"] for u, t, r in LONG[1:])],
        [LONG[0], *([u, t, -r] for u, t, r in LONG[1:])],
        [*LONG, ["a", 300, "N/A"], ["b", 300, None], ["c", 300, "-"]],
        with_column(LONG, "temperature_C", lambda row: 80 + row[1] / 1000),
        with_column(LONG, "current_mA", lambda row: 7),
        with_column(WIDE, "Temp (C)", lambda row: 80),
        [["Laser S/N", *LONG[0][1:]], *([u if t == 0 else None, t, r] for u, t, r in LONG[1:])],
        [["unit", "time", "Power after stress"], *LONG[1:]],
        [["Readpoint (h)", "H1", "Lot2-c", "T1C"], *WIDE[1:]],
        [[None, *WIDE[0][1:]], *WIDE[1:]],
        [["Module", 0, "100 h", 200], *([*column] for column in list(zip(*WIDE, strict=True))[1:])],
        [[index - 1 if index else None, *row] for index, row in enumerate(LONG)],
    ],
)
def test_forms_of_one_table(table):
    found = fitted(table)
    assert (found["drift"], found["diffusion"]) == pytest.approx((DRIFT, DIFFUSION))
    assert (found["units"], found["note"]) == (3, "")


@pytest.mark.parametrize(
    "stamps",
    [
        (45292.0, 45292 + 100 / 24, 45292 + 200 / 24),
        ("2024-01-30 00:00", "2024-02-03T04:00:00", "2024-02-07 08:00"),
        ("30.01.2024", "03.02.2024 04:00", "07.02.2024 08:00"),
        ("1/30/24 12:00 PM", "2/3/24 4:00 PM", "2/7/24 8:00 PM"),
    ],
)
def test_timestamps_become_hours(stamps):
    rows = ([stamp, *row[1:]] for stamp, row in zip(stamps, WIDE[1:], strict=True))
    assert fitted([["Date", "a", "b", "c"], *rows])["drift"] == pytest.approx(DRIFT)


def test_relative_change():
    drift = (1 / 5 + 2 / 6 + 3 / 7) * (1 + 2) / 3 / 300
    found = fitted(WIDE, 0.5, True)
    assert (found["drift"], found["failures"]) == (pytest.approx(drift), 2)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([*LONG, ["a", 100, 6.5]], "row 11.*unit a already has a reading"),
        ([*LONG, ["a", 300, "broken?"]], 'row 11, column "power" of data is "broken'),
        ([*LONG, ["a", None, 9]], 'row 11, column "time_h" of data is blank'),
        ([*LONG, [None, 300, 9]], "every row needs its unit"),
        ([*LONG, ["a", 300, "#DIV/0!"]], "row 11, column 3 of data is #DIV/0!"),
        ([*LONG, ["a", "1,000", 9]], "decimals or thousands"),
        ([*LONG, ["a", -5, 9]], "negative"),
        ([*LONG, ["a", 300, 9, 1]], "no header"),
        (with_column(WIDE, "Current (mA)", lambda row: 7), "unlike the units"),
        ([["t1", "a", "t2", "b"], *WIDE[1:]], "no time column"),
        ([["date", "a", "b"], ["1/2/2024", 1, 1], ["1/3/2024", 2, 3]], "could be swapped"),
        (WIDE[1:], "needs a header row"),
        (LONG[:1], "no rows"),
        ([row[1:] for row in LONG], 'no column is called "unit"'),
        (with_column(LONG, "voltage", lambda row: row[2] + 1), "could each be the reading"),
    ],
)
def test_no_row_is_dropped_or_guessed_at(table, cause):
    with pytest.raises(ValueError, match=cause):
        fitted(table)


@pytest.mark.parametrize(
    ("table", "note"),
    [
        (with_column(WIDE, "Average", lambda row: row[2]), 'Not taken as units: "Average"'),
        (with_column(WIDE, "Days", lambda row: row[0] / 24), 'Not taken as units: "Days"'),
        ([*LONG, ["d", 0, 5]], "only one reading: unit d"),
        ([*LONG, ["d", 0, None]], "no readings: unit d"),
        ([*LONG, ["a", 300, 9]], "count for the drift only"),
        (with_column(LONG, "temp", lambda row: 60 + 20 * (row[0] == "a")), "2 levels"),
        ([WIDE[0], *WIDE[2:]], "first reading, taken as late as time 100"),
    ],
)
def test_notes(table, note):
    assert note in fitted(table)["note"]


def test_temperature_from_the_header_or_otherwise():
    assert f.DEGRADATION_TEMPERATURE(
        with_column(LONG, "T (K)", lambda row: 353.15), 20
    ) == pytest.approx(80)
    assert f.DEGRADATION_TEMPERATURE(LONG, 20) == 20
    with pytest.raises(ValueError, match="give the unit"):
        f.DEGRADATION_TEMPERATURE(with_column(LONG, "temp", lambda row: 353.15))


def test_paths_run_out_and_back():
    assert f.DEGRADATION_PATHS([row[:2] for row in WIDE]) == [
        [0, 0],
        [100, 1],
        [200, 2],
        [100, 1],
        [0, 0],
    ]
