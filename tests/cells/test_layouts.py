"""One data set in every layout gives one fit; a stray column changes nothing, or is named."""

import csv
import json
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import xlrel_udfs as udfs
from tests.support.books import xlrel
from tests.support.shared import ROOT, shared
from tests.support.tables import note_of, rows_of

READ_POINTS = [168, 500, 1000, 2000]
HEAT = [["temp", "arrhenius", 55]]
SEEDS = st.integers(0, 10_000)


def shuffled(table, random, rows=True):
    order = random.permutation(len(table[0]))
    body = [table[i] for i in 1 + random.permutation(len(table) - 1)] if rows else table[1:]
    return [[row[i] for i in order] for row in [table[0], *body]]


def same_fit(table, stresses=None):
    """Return the fit, which the plain form must give too, both without a warning."""
    found = udfs.ESTIMATE_LIFE(table, "weibull", stresses)
    # Counts that are drawn at random may well say that heat lengthens life.
    is_backward = stresses and rows_of(found)["ea(temp)"][0] < 0
    assert note_of(found).count("WARNING") == bool(is_backward), table[0]
    plain = udfs.READ_LIVES(table)
    assert udfs.ESTIMATE_LIFE(plain, "weibull", stresses) == found
    assert udfs.READ_LIVES(plain) == plain
    return [rows_of(found)[label][0] for label in ("eta", "beta", "units", "failures")]


def timed_layouts(failed, survived):
    units = [(t, True) for t in failed] + [(t, False) for t in survived]
    groups = [(t, f, n) for (t, f), n in Counter(units).items()]

    def coded(headers, yes, no):
        return [headers, *([t, yes if f else no, n] for t, f, n in groups)]

    def side_by_side(*columns):
        size = max(map(len, columns))
        return [[c[i] if i < len(c) else None for c in columns] for i in range(size)]

    yield coded(["Time to F or S", "State F or S", "Number in State"], "F", "S")
    yield coded(["event times", "Kind", "No. of units"], "Failure", "Right censored")
    yield coded(["x", "c", "n"], 0, 1)
    yield coded(["Life (h)", "Censored", "Freq"], 0, 1)
    yield coded(["hours", "Cause of failure", "qty"], "facet", "Suspended")
    for mark in ("{}+", ">{}", "{}*", "> {}"):
        yield [["Hours"], *([t if f else mark.format(t)] for t, f in units)]
    yield [["Start", "End", "Frequency"], *([t, t if f else "*", n] for t, f, n in groups)]
    yield side_by_side(["Failures", *failed], ["Suspensions", *survived])
    yield side_by_side(["Time to failure", *failed], ["Survivors", *survived])
    first, second = Counter(failed), Counter(survived)
    yield side_by_side(
        ["Failure times", *first],
        ["Number failed", *first.values()],
        ["Censoring times", *second],
        ["Number censored", *second.values()],
    )


@given(SEEDS)
def test_exact_times_in_every_layout_give_scipys_fit(seed):
    random = np.random.default_rng(seed)
    lives, ends = np.ceil(random.weibull(2, 30) * 100) * 10, random.choice([800, 1200], 30)
    failed, survived = lives[lives < ends].tolist(), ends[lives >= ends].astype(float).tolist()
    beta, _, eta = stats.weibull_min.fit(stats.CensoredData(failed, right=survived), 2, floc=0)
    for table in timed_layouts(failed, survived) if survived else ():
        expected = eta, beta, 30, len(failed)
        assert same_fit(shuffled(table, random)) == pytest.approx(expected, rel=1e-3), table[0]


def inspected_layouts(cells):
    """`cells` has for each temperature the units, and the failed and removed at each read point."""
    points = []
    for temp, (units, failed, removed) in cells.items():
        before = units - np.cumsum([0, *(failed + removed)[:-1]])
        columns = [0, *READ_POINTS[:-1]], READ_POINTS, before, failed, failed.cumsum(), removed
        points += [(temp, units, *map(float, row)) for row in zip(*columns, strict=True)]
    lives = []
    for temp, _, start, end, before, new, _, gone in points:
        left = before - new if end == READ_POINTS[-1] else gone
        lives += [(temp, start, end, new), (temp, end, None, left)]
    yield [["temp", "lower", "upper", "count"], *map(list, lives)]
    yield [
        ["temp", "Last Inspected", "State End Time", "State F or S", "Number in State"],
        *([temp, start, end or start, "F" if end else "S", n] for temp, start, end, n in lives),
    ]
    for headers, row in (
        ("hours|At risk|New failures", lambda n, before, new, total, gone: [before, new]),
        ("Read point (h)|units|rejects|pulled", lambda n, b, new, total, gone: [b, new, gone]),
        ("time|Sample size|Cum. fails|Removed", lambda n, b, new, total, gone: [n, total, gone]),
        ("hours|Survivors|Newly failed", lambda n, before, new, total, gone: [before - new, new]),
    ):
        yield [["temp", *headers.split("|")], *([p[0], p[3], *row(p[1], *p[4:])] for p in points)]
    across = [[temp, *(f"{p[5]:g}/{p[4]:g}" for p in points if p[0] == temp)] for temp in cells]
    yield [["temp", *(f"{time} h" for time in READ_POINTS)], *across]


@given(SEEDS)
def test_inspections_in_every_layout_give_one_fit(seed):
    random, cells = np.random.default_rng(seed), {}
    for temp in (105, 125):
        failed = random.integers(1, 6, 4)
        failed[1] = failed[0] + failed[2]
        cells[temp] = random.integers(50, 80), failed, np.append(random.integers(0, 3, 3), 0)
    plain, *others = inspected_layouts(cells)
    expected = same_fit(plain, HEAT)
    assert expected[2:] == [
        sum(c[0] for c in cells.values()),
        sum(c[1].sum() for c in cells.values()),
    ]
    for table in others:
        assert same_fit(shuffled(table, random), HEAT) == pytest.approx(expected), table[0]


def ageing_layouts(power, ith):
    times, names = [0, 250, 500, 1000], [f"L{unit + 1}" for unit in range(len(power))]
    long = [
        [name, t, p, i]
        for name, own, other in zip(names, power, ith, strict=True)
        for t, p, i in zip(times, own, other, strict=True)
    ]
    hours, mean = [f"{time}hrs" for time in times], np.mean(power, axis=0).round(4).tolist()
    by_unit = [[name, *own] for name, own in zip(names, power, strict=True)]
    yield [["Device Number", "Hours", "Pout"], *(row[:3] for row in long)], False
    yield [["hours", *names, "Max"], *zip(times, *power, np.max(power, 0), strict=True)], False
    yield [["No.", *hours], *by_unit, ["Moyenne", *mean], ["Std. Dev.", *[0.1] * 4]], False
    yield [["SN", "Hours", "Pout (mW)", "Ith (mA)"], *long], True
    tidy = [[*row[:2], name, row[at]] for row in long for at, name in ((2, "Pout"), (3, "Ith"))]
    yield [["unit", "time", "Parameter", "Value"], *tidy], True
    both = [f"{name} {what}" for what in ("Pout", "Ith") for name in names]
    yield [["hours", *both], *zip(times, *power, *ith, strict=True)], True
    both = [f"{what} {time}" for what in ("Pout", "Ith") for time in hours]
    yield [["unit", *both], *([*row, *own] for row, own in zip(by_unit, ith, strict=True))], True
    stacked = [[name, "Ith", *own] for name, own in zip(names, ith, strict=True)]
    yield [["unit", "param", *hours], *([r[0], "Pout", *r[1:]] for r in by_unit), *stacked], True


@given(SEEDS)
def test_readings_in_every_layout_give_the_lives_of_their_lines(seed):
    random, times = np.random.default_rng(seed), np.array([0, 250, 500, 1000])
    falls, rises = random.lognormal(-8.5, 0.3, (2, 6, 1))
    starts = random.uniform(4.5, 5.5, (6, 1))
    power, ith = (starts * (1 - falls * times)).tolist(), (1 + rises * times).tolist()
    expected = {
        "1 dB": (1 - 10**-0.1) / falls,
        "<=4": (1 - 4 / starts) / falls,
        0.7: 0.7 / starts / falls,
    }
    for layout, has_both in ageing_layouts(power, ith):
        table = list(map(list, layout))
        for data in (table, udfs.READ_AGEING(table)):
            for limit, lives in expected.items():
                found = udfs.DEGRADATION_LIVES(data, [["Pout", limit]] if has_both else limit)
                assert [row[1] for row in found[1:]] == pytest.approx(lives.ravel()), table[0]
            if has_both:
                found = udfs.DEGRADATION_LIVES(data, [["Pout", "1 dB"], ["Ith", "20%"]])
                first = np.minimum(expected["1 dB"], 0.2 / rises).ravel()
                assert [row[1] for row in found[1:]] == pytest.approx(first), table[0]


STRAY_HEADERS = st.sampled_from(
    [
        "vendor",
        "Stück",
        "weight",
        "n",
        "burn-in h",
        "Socket",
        "Ith (mA)",
        "x",
        "Start",
        "Failures",
        "age",
        "ID",
        "Fixture",
        "Notes",
        "units",
        "Survivors",
        "Entry",
        "Grade",
        "tested",
        "500 h",
    ]
)
STRAY_CELLS = st.sampled_from(
    [[1, 2, 3], [0, 1], ["a", "b"], [0, 50], [7], [2.5, 3.75, 9.25], ["F", "S"], [None, 12]]
)


@pytest.mark.parametrize("is_ageing", [False, True])
@given(STRAY_HEADERS, STRAY_CELLS, SEEDS)
def test_a_stray_column_changes_nothing_or_is_named(is_ageing, header, cells, seed):
    random = np.random.default_rng(seed)
    if is_ageing:
        table = [["unit", "hours", "loss"]]
        table += [[f"u{u}", t, t * (1 + u / 9) / 900] for u in range(5) for t in (0, 300, 900)]
    else:
        table = [["hours", "status"], *([100 + 90 * k, "FFS"[k % 3]] for k in range(12))]

    def fit(data):
        return (
            udfs.ESTIMATE_DEGRADATION(data, 2, "paths") if is_ageing else udfs.ESTIMATE_LIFE(data)
        )

    stray = [header, *(cells[i] for i in random.integers(len(cells), size=len(table) - 1))]
    try:
        found = rows_of(fit([[*row, cell] for row, cell in zip(table, stray, strict=True)]))
        message = found["columns"][0]
        is_same = found["ttf_x"] == rows_of(fit(table))["ttf_x"]
        assert is_same or header not in message.partition("not used: ")[2]
    except udfs.CellError as error:
        message = error.cause
    assert header in message


def test_the_examples_of_the_manual():
    page = (ROOT / "docs/tables.md").read_text(encoding="utf-8")
    examples = re.findall(r"(\d+) units?, (\d+) (failed|dead):\n\n```csv\n(.*?)```", page, re.S)
    assert len(examples) == page.count("```csv")
    for units, failed, kind, text in examples:
        found = udfs.DATA_SUMMARY(list(csv.reader(text.splitlines())), kind == "dead")
        assert [row[1] for row in found[:2]] == [int(units), int(failed)], text


@pytest.mark.parametrize("cases", ["tables", "more_tables"])
def test_tables_from_the_field(cases):
    """The expected values are those of the file, from an independent likelihood."""
    for case in json.loads(shared(f"field/{cases}.json").read_text(encoding="utf-8")):
        command = "eval", case["formula"], "--data", shared(f"field/{case['file']}")
        if isinstance(case["expected"], str):
            cause, status = {"b": ("units brighten", 0), "s": ("is swept", 1)}[case["file"][0]]
            assert cause in xlrel(*command, status=status).output
            continue
        printed = xlrel(*command).stdout
        rows = [line.split("\t") for line in printed.splitlines()]
        found = {label: value for label, value, *_ in reversed(rows)}
        found = {"units": len(rows) - 1, "hours_to_20_percent_loss": rows[-1][1], **found}
        for label, expected in case["expected"].items():
            own = found.get(label) or next(
                v
                for k, v in found.items()
                if k.startswith(label.rstrip(")") + "(" * (label == "ea"))
            )
            digits = len(f"{expected:g}".replace(".", "").lstrip("-0"))
            half_a_digit = 5 * 10.0 ** -max(digits, 3)
            assert float(own) == pytest.approx(expected, rel=max(half_a_digit, 1e-5)), case["file"]
