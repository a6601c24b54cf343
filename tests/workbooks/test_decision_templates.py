"""The templates for plans, budgets, changes and monitoring, and `xlrel compare`."""

import math

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.support.books import made, named_values, values, write_book, xlrel
from tests.support.shared import ROOT

RELEASED = ROOT / "tests/releases/2/review.xlsx"


def table(path, *rows):
    path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return path


def test_a_module_budget_against_the_binomial(tmp_path):
    rows = ["name", "count", "needed", "fit"], ["driver", 1, "", 120], ["lasers", 5, 4, 400]
    found = named_values(
        made(tmp_path, "module-budget", parts=f"@{table(tmp_path / 'p.csv', *rows)}")
    )
    works = math.exp(-120e-9 * 87_600) * stats.binom.cdf(1, 5, -math.expm1(-400e-9 * 87_600))
    assert found["surviving"] == pytest.approx(works)
    assert found["fit_average"] == pytest.approx(-1e9 * math.log(works) / 87_600)


def test_the_example_budget_carries_the_doubt_of_its_lasers():
    found = named_values(ROOT / "workbooks/module-budget.xlsx")
    assert found["surviving_lower"] < found["surviving"]
    assert found["fit_average_upper"] > found["fit_average"]


def test_groups_lead_with_students_bounds_on_the_ratio(tmp_path):
    old, new = np.random.default_rng(0).normal(9, 0.3, (2, 15))
    rows = ([np.exp(y), name] for name, own in (("A", old), ("B", new)) for y in own)
    data = table(tmp_path / "d.csv", ["hours", "vendor"], *rows)
    found = named_values(made(tmp_path, "groups", "--data", data, sigma_v=0))
    ends = np.exp(stats.ttest_ind(new, old).confidence_interval(0.8))
    assert [found["ratio_lower"], found["ratio_upper"]] == pytest.approx(ends, rel=0.005)
    assert found["answer"].startswith("EQUIVALENT")


@pytest.mark.parametrize(("median", "chance"), [(3e6, 1), (1e5, 0)])
def test_a_plan_passes_good_lasers_and_no_bad_ones(tmp_path, median, chance):
    """Their 1% lives are 940,000 h and 31,000 h, against 87,600 h."""
    rows = ["units", "hours", "temp_C"], [20, 1e5, 100], [20, 1e5, 130]
    cells = f"@{table(tmp_path / 'c.csv', *rows)}"
    inputs = {"laser_life": median, "laser_shape": 0.5, "required_life": 87_600, "trials": 3}
    found = named_values(made(tmp_path, "test-plan", planned_cells=cells, **inputs))
    assert found["chance_pass"] == chance


def test_monitoring_names_the_first_period_that_signals(tmp_path):
    """One failure is expected in each: the sum is 0, 1.08, 0.77 and then 3.93."""
    rows = ([f"Q{n}", 1000, 1000, own, 40] for n, own in enumerate((0, 3, 1, 6), 1))
    periods = table(tmp_path / "p.csv", ["period", "units", "hours", "failures", "temp_C"], *rows)
    found = named_values(
        made(tmp_path, "burn-in", periods=f"@{periods}", qualified_fit=1000, qualified_temp=40)
    )
    assert found["monitor_signal"] == "Q4"


def sections(*arguments):
    _, *found = xlrel("compare", *arguments).stdout.strip().split("\n\n")
    return {own.split("\n")[0].removesuffix(": no change"): own.partition("\n")[2] for own in found}


def test_a_released_review_against_a_new_one_with_fewer_lasers(tmp_path):
    new, page = made(tmp_path, "review", m=2, fixed_1=0.6), tmp_path / "page.xlsx"
    found, was, now = sections(RELEASED, new, "-o", page), *map(named_values, (RELEASED, new))
    assert "verdict: PASS -> FAIL" in found["Verdict"]
    assert "m: 4 -> 2 (-50.0%)" in found["Inputs"]
    assert "ea(temperature_C): 0.7985 -> 0.6" in found["Fitted model"]
    assert (
        f"bound_ttf: {was['bound_ttf']:,.0f} -> {now['bound_ttf']:,.0f}"
        in found["Results and bounds"]
    )
    assert "checked_stress_law: ok -> failed" in found["Checks"]
    assert "checked_knee: absent" in found["Checks"]
    assert {"verdict", "PASS", "FAIL"} < set(values(page, "Changes").values())
    xlrel("compare", RELEASED, new, "-o", page)
    xlrel("compare", RELEASED, new, "-o", new, "--force", status=2)


def test_a_workbook_against_itself_has_no_change():
    assert not any(sections(RELEASED, RELEASED).values())


def test_the_next_read_point_shows_in_the_data(tmp_path):
    rows = [["hours", "status"], [700, "F"], [850, "F"], [900, "F"], [1000, "S"], [1000, "S"]]
    old = made(tmp_path, "life-data", "--data", table(tmp_path / "d.csv", *rows))
    later, new = table(tmp_path / "e.csv", *rows[:5], [1400, "F"]), tmp_path / "new.xlsx"
    xlrel("recalc", old, "--data", later, "-o", new)
    found = sections(old, new)
    for line in ("gone: 1000, S", "new: 1400, F", "failures_read: 3 -> 4"):
        assert line in found["Data"]
    assert not found["Inputs"]


def test_what_cannot_be_compared_is_refused(tmp_path):
    openpyxl.load_workbook(RELEASED).save(emptied := tmp_path / "emptied.xlsx")
    for other, cause in (
        (write_book(tmp_path / "plain.xlsx", {"A1": 1}), "no named cells"),
        (emptied, "stores no results"),
        (RELEASED.with_stem("groups"), "different templates"),
    ):
        assert cause in xlrel("compare", RELEASED, other, status=2).stderr
