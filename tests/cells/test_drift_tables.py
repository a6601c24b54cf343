"""Drift tests from their tables: control units, ranges, and the field's cases."""

import numpy as np
import pytest

import xlrel_udfs as udfs
from tests.support.books import made, named_values
from tests.support.lab import LIMIT, REQUIRED, USE, Lab
from tests.support.shared import shared
from tests.support.tables import note_of, rows_of
from xlrel_udfs import CellError

HEAT = [["temp_C", "arrhenius", USE]]
CREEPING = Lab(3, creep=0.015, controls=5, each=8)


def review(table, threshold=(("threshold", "20%"),), stresses=HEAT, **more):
    settings = [["service_hours", REQUIRED], ["target_ttf", REQUIRED], *threshold, *more.items()]
    return udfs.REVIEW(table, [list(row) for row in settings], stresses)


def table_of(paths, title="role", codes=("aged", "control"), room=None):
    return [["unit", title, "temp_C", "hours", "power_mW"]] + [
        [path.unit, codes[path.control], path.levels.get("T", room), time, reading]
        for path in paths
        for time, reading in zip(path.times, path.readings, strict=True)
    ]


def by_name(paths):
    table = [[unit, *rest] for unit, _, *rest in table_of(paths, room=25)]
    return udfs.READ_AGEING(table, [["control", path.unit] for path in paths if path.control])


@pytest.mark.parametrize(
    "layout",
    [
        table_of,
        lambda paths: table_of(paths, "Group", ("test", "Reference"), 25),
        lambda paths: table_of(paths, "status", ("ok", "control")),
        lambda paths: udfs.READ_AGEING(table_of(paths)),
        lambda paths: udfs.READ_AGEING(table_of(paths, "kind", ("A", "G")), [["control", "G"]]),
        by_name,
    ],
    ids=["role", "group", "status", "plain form", "code", "names"],
)
def test_controls_are_read_however_they_are_marked(layout):
    paths = CREEPING.paths(0)
    found, expected = rows_of(review(layout(paths))), CREEPING.review(paths)
    assert found["ttf_x"][1] == pytest.approx(expected.ttf_x.lower, rel=1e-6)
    assert (found["check: columns"][0], found["units"][0]) == ("ok", 24)
    assert "tester_drift" not in found
    assert len(udfs.CHECK_DRIFT(layout(paths), "20%")) == 1 + 24


def test_controls_correct_each_of_several_limits():
    table = table_of(Lab(1, creep=0.03, controls=8).paths(0))
    steady = np.random.default_rng(0).normal(1, 0.002, len(table))
    both = [
        [*row, "Ith_mA" if not at else steady[at] + row[3] / 5e5] for at, row in enumerate(table)
    ]
    limits = ("threshold: power_mW", "20%"), ("threshold: Ith_mA", "50%")
    assert rows_of(review(both, limits))["ttf_x"][0] == pytest.approx(
        rows_of(review(table))["ttf_x"][0], rel=0.15
    )


def test_other_models_say_that_they_leave_controls_out():
    found = udfs.ESTIMATE_DEGRADATION(table_of(CREEPING.paths(0)), "20%", "paths", None, HEAT)
    assert rows_of(found)["units"][0] == 24
    assert "control" in note_of(found)


def test_a_control_that_names_nothing_is_refused():
    with pytest.raises(CellError, match="names no unit"):
        udfs.READ_AGEING(table_of(CREEPING.paths(0)), [["control", "golden"]])


def test_a_knee_also_fails_the_check_that_earlier_templates_read():
    table = table_of(Lab(0.5, knee=0.6).paths(0))
    found = rows_of(
        udfs.ESTIMATE_REVIEW(table, 1, 1, "A", 100, HEAT, threshold=LIMIT, relative=True)
    )
    assert found["check: knee"][0] == found["check: path curve"][0] == "failed"


@pytest.mark.parametrize(
    ("distribution", "shape"), [("weibull", 2), ("weibull", 0.7), ("lognormal", 0.5)]
)
@pytest.mark.parametrize("units", [11, 77, 230])
def test_a_planned_demonstration_passes_when_it_is_met_exactly(distribution, shape, units):
    hours = udfs.PLAN_DEMO_TIME(REQUIRED, 0.01, units, shape, distribution)
    for share, verdict in ((1, "PASS"), (0.999, "FAIL")):
        table = [["hours", "status", "count"], [share * hours, "S", units]]
        found = review(table, (), None, distribution=distribution, shape=shape)
        assert rows_of(found)["verdict"][0] == verdict


def field(name):
    return [line.split(",") for line in shared(f"field/{name}.csv").read_text().splitlines()]


# The truths are those of the field's README.
@pytest.mark.parametrize(
    ("name", "truth", "verdict"),
    [
        ("settling", 43_800, "FAIL"),
        ("good_lasers", 1_752_000, "PASS"),
    ],
)
def test_the_fields_drift_tests(name, truth, verdict):
    found = rows_of(review(field(name)))
    assert found["ttf_x"][1] < 1.1 * truth
    assert found["verdict"][0] == verdict


def test_page_one_says_how_little_creep_would_turn_the_verdict(tmp_path):
    data = shared("field/creeping_tester.csv")
    inputs = {
        "threshold": 0.2,
        "relative": "yes",
        "m": 1,
        "n": 1,
        "sigma_v": 0,
        "target_ttf": 30_000,
    }
    found = named_values(
        made(tmp_path, "review", "--data", data, **inputs, service_hours=30_000, target_fit=500)
    )
    assert "No control units measure the tester: a rise of its readings by" in found["notes"]


def test_a_template_takes_its_ranges_and_gives_advice(tmp_path):
    (data := tmp_path / "clean.csv").write_text("temp_C,hours,status,count\n100,2000,S,77")
    wide, narrow = (
        named_values(made(tmp_path, "review", "--data", data, **more))
        for more in ({}, {"ea_low": 0.7})
    )
    assert (wide["verdict"], wide["outcome"]) == ("FAIL", "not shown")
    assert "more hours" in wide["advice"]
    assert narrow["bound_ttf"] > 3 * wide["bound_ttf"]
    assert "Ea from 0.7 to 1.2" in narrow["notes"]
