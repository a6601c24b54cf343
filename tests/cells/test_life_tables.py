"""Life tables as labs write them, and the rows of ESTIMATE_LIFE."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.support.tables import note_of, rows_of
from xlrel_udfs import (
    ESTIMATE_DEGRADATION,
    ESTIMATE_LIFE,
    ESTIMATE_MECHANISMS,
    ESTIMATE_MODULE,
    CellError,
)

TIMES, FAILED = [12, 30, 30, 47, 60, 60], [1, 1, 1, 1, 0, 0]
SAMPLE = stats.CensoredData(TIMES[:4], right=TIMES[4:])


def with_status(header, yes, no):
    return [
        ["Time (h)", header],
        *([t, yes if f else no] for t, f in zip(TIMES, FAILED, strict=True)),
    ]


FORMS = [
    with_status("status", "Failed", "censored"),
    with_status("STATUS", "F", "S"),
    with_status("event", 1, 0),
    with_status("censored", 0, 1),
    with_status("failed", True, False),
    with_status("status (0=failed)", 0, 1),
    with_status("censored (0=yes)", 1, 0),
    *(
        [["hours", "status", header], [12, "F", 1], [30, "F", 2], [47, "F", 1], [60, "S", 2]]
        for header in ("Number of devices", "# units", "Qty (pcs)", "DUTs", "数量")
    ),
    [["Run 7", None], [None, None], *(row[::-1] for row in with_status("state", "f", "s"))],
    [["hours", "status", "qty"], [12, "F", 1], [30, "F", "2"], [47, "F", 1], [60, "S", 2]],
    [["lower", "upper"], *([t, t if f else None] for t, f in zip(TIMES, FAILED, strict=True))],
]


@pytest.mark.parametrize("table", FORMS)
def test_every_form_gives_scipys_fit(table):
    beta, _, eta = stats.weibull_min.fit(SAMPLE, floc=0)
    found = rows_of(ESTIMATE_LIFE(table, "weibull"))
    assert (found["eta"][0], found["beta"][0]) == pytest.approx((eta, beta), rel=1e-4)
    assert (found["units"][0], found["failures"][0]) == (6, 4)
    assert "likelihood ratio" in found["bounds"][0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ([-5, "F"], 'row 8.*"Time'),
        (["soon", "F"], 'row 8.*"Time'),
        ([None, "F"], 'row 8.*"Time'),
        ([5, "maybe"], 'row 8.*"status"'),
        ([5, None], 'row 8.*"status"'),
    ],
)
def test_no_row_is_dropped_in_silence(row, cause):
    with pytest.raises(CellError, match=cause):
        ESTIMATE_LIFE([*with_status("status", "F", "S"), row])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (with_status("not failed", 0, 1), "not clear whether 1"),
        (with_status("failure mode", "COD", None), 'needs a column "status"'),
        ([["hours", "units", "failed"], [168, 77, 1], [500, 77, 1]], "new or cumulative"),
        ([["start_h", "end_days"], [0, 2], [48, 70]], "use one unit"),
    ],
)
def test_what_could_be_misread_is_refused(table, cause):
    with pytest.raises(CellError, match=cause):
        ESTIMATE_LIFE(table)


def test_notes_name_what_is_taken_for_granted():
    assert "single lot" in note_of(ESTIMATE_MODULE(FORMS[0], 2, 4, "B"))
    assert 'call it "count"' in note_of(ESTIMATE_LIFE([["hours", "Stück"], [10, 1], [14, 30]]))
    table = [["hours", "temp_C"], [10, 85], [14, 85], [3, 125], [4, 125]]
    note = note_of(ESTIMATE_LIFE(table))
    assert ("temp_C" in note, "every row is taken as a failure" in note) == (True, True)


def test_a_side_that_the_data_do_not_limit_says_so():
    table = [["hours", "status", "count"], [1000, "S", 77]]
    estimate, lower, upper = rows_of(ESTIMATE_LIFE(table, "exponential", confidence=0.9))["mttf"]
    assert (estimate.code, upper) == ("#N/A", "unbounded")
    assert lower == pytest.approx(2 * 77_000 / stats.chi2.ppf(0.9, 2))


def test_known_causes_give_each_mechanism_its_total_time_over_failures():
    table = [["hours", "mode"], [10, "a"], [20, "b"], [30, "a"], [60, "a"]]
    found = rows_of(ESTIMATE_MECHANISMS(table, [["a", "exponential"], ["b", "exponential"]]))
    assert [found[f"{name}: eta"][0] for name in "ab"] == pytest.approx([40, 120])


HEADERS = ["time", "status", "count", "unit", "lower", "upper", "lot", "mode", "temp", "loss", None]
CELLS = st.sampled_from([0, 1, 2, 3, 50, 1e300, -1, 0.5, "F", "S", "a", "-", "1,5", True, None])


@settings(max_examples=400)
@given(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=4), st.data())
def test_any_table_is_read_or_cleanly_refused(header, data):
    rows = data.draw(st.lists(st.lists(CELLS, min_size=len(header), max_size=len(header))))
    for estimate in (ESTIMATE_LIFE, lambda table: ESTIMATE_DEGRADATION(table, 5)):
        try:
            outcome = estimate([header, *rows])[0][0]
        except CellError as error:
            outcome = str(error)
        assert "internal" not in outcome
