import itertools
import math

import openpyxl
import pytest
from scipy import stats

from tests.support.books import made, named_values, parts, values, xlrel
from tests.support.libreoffice import recalculated_by_libreoffice
from tests.support.shared import ROOT, shared
from tests.support.texts import same_but_for_rounding
from xlrel_workbooks._templates import TEMPLATES


def contents(path):
    """Return a workbook's names, formulas and formats, and apart from them its values."""
    book, stored = (openpyxl.load_workbook(path, data_only=only) for only in (False, True))
    fixed, found = {name: own.value for name, own in book.defined_names.items()}, {}
    for cell in (cell for sheet in book for row in sheet for cell in row if cell.value is not None):
        place = cell.parent.title, cell.coordinate
        formula = getattr(cell.value, "text", cell.value) if cell.data_type == "f" else None
        fixed[place], found[place] = (formula, cell.number_format), stored[place[0]][place[1]].value
    return fixed, found


@pytest.mark.parametrize("template", TEMPLATES)
def test_committed_template_is_what_its_builder_gives(tmp_path, template):
    path = made(tmp_path, template)
    (fixed, found), committed = contents(path), contents(ROOT / f"workbooks/{template}.xlsx")
    assert fixed == committed[0], "see docs/development.md"
    for place, old in committed[1].items():
        if isinstance(old, str):
            assert same_but_for_rounding(found[place], old, 1e-7), place
        else:
            expected = None if old is None else pytest.approx(old, rel=1e-7, abs=1e-12)
            assert found[place] == expected, place
    assert named_values(path)["answer"]
    fresh = parts(path)
    charts = [content for name, content in fresh.items() if "charts/chart" in name]
    assert charts
    assert all(
        b"<c:pt idx" in cache for chart in charts for cache in chart.split(b"<c:numRef>")[1:]
    )


def test_redundancy_has_live_formulas_with_stored_results(tmp_path):
    path = tmp_path / "review.xlsm"
    assert "3.507027031" in xlrel("new", "redundancy", path).stdout
    formulas = {
        cell.value: cell.coordinate
        for row in openpyxl.load_workbook(path)["Workings"]
        for cell in row
    }
    stored = values(path, "Workings")
    # From the independent log-space convolution in redundancy.csv.
    assert stored[formulas['=MTTF(4,100,"C")']] == pytest.approx(3.5070270311)
    assert stored[formulas['=TTF_X(1%,4,100,"A")']] == pytest.approx(1.68524170436)


def test_redundancy_computes_its_ranking(tmp_path):
    found = named_values(
        made(tmp_path, "redundancy", m=2, n=1000, sigma_e=0.9, t50=1000, target_life=150)
    )
    assert [found[f"ttf_{s}"] for s in "abc"] == pytest.approx(
        [145.733039029, 45.6336942453, 164.994513688]
    )
    assert [found[f"rank_ttf_{s}"] for s in "abc"] == [2, 3, 1]
    assert [found[f"verdict_{s}"] for s in "abc"] == ["FAIL", "FAIL", "PASS"]
    assert (found["min_m_a"], found["min_m_c"], found["best_scheme"]) == (3, 2, "C")


def test_a_new_median_scales_every_time_in_every_sheet(tmp_path):
    path = made(tmp_path, "redundancy")
    before = {sheet: values(path, sheet) for sheet in ("Grids", "Spread")}
    xlrel("recalc", path, "--set", "t50=7")
    formulas = openpyxl.load_workbook(path)
    for sheet, old in before.items():
        times = [at for at in old if "t50_" in str(formulas[sheet][at].value)]
        new = values(path, sheet)
        assert len(times) > 60
        assert [new[at] for at in times] == pytest.approx([7 * old[at] for at in times])


@pytest.mark.parametrize("inputs", [{"sigma_s": 0.9}, {"target_life": ""}, {"target_life": "abc"}])
def test_an_error_upstream_never_shows_as_a_verdict(tmp_path, inputs):
    found = named_values(made(tmp_path, "redundancy", status=1, **inputs))
    assert (found["verdict_a"][0], found["answer"][0]) == ("#", "#")


def test_acceleration_against_scipy(tmp_path):
    found = named_values(made(tmp_path, "acceleration", voltage_test=6.6, rh_test=85))
    factor = 77.645382 * (10 / 7) ** 2 * (7 / 6) ** 4 * math.exp(0.059 * 45) * 2**3
    life, t = stats.lognorm(0.8, scale=2000 * factor), 175200
    names = ("factor_total", "ttf_use", "fit_hazard", "fit_average", "fit_upper")
    bound = 1e9 * stats.chi2.ppf(0.6, 2) / (2 * 231000 * factor)
    expected = (
        factor,
        life.ppf(0.01),
        1e9 * life.pdf(t) / life.sf(t),
        -1e9 * life.logsf(t) / t,
        bound,
    )
    assert [found[name] for name in names] == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("units", "times"), [(2, 4), (30, 40)])
def test_degradation_takes_fewer_or_more_rows_than_its_example(tmp_path, units, times):
    data = tmp_path / "wide.csv"
    lines = [",".join(["hours", *(f"u{unit}" for unit in range(units))])]
    lines += [
        ",".join(map(str, [t, *(t * (0.1 + 0.2 * (unit % 2)) for unit in range(units))]))
        for t in range(times)
    ]
    data.write_text("\n".join(lines))
    inputs = {"model": "normal-poisson", "temp_use": 25, "temp_test": 60, "ea": 0.82}
    path = made(tmp_path, "degradation", "--data", data, **inputs)
    found = named_values(path)
    assert found["drift"] == pytest.approx(0.2)
    assert found["mttf_use"] / found["mttf_test"] == pytest.approx(28.58855)
    assert len(values(path, "Data")) == (units + 1) * (times + 1)
    assert not any("simulated" in str(cell) for cell in values(path, "Summary").values())


def test_new_replaces_a_different_file_only_by_force(tmp_path):
    path = made(tmp_path, "acceleration", ea=0.5)
    assert "--force" in xlrel("new", "acceleration", path, status=2).stderr
    assert named_values(path)["ea"] == 0.5


def test_life_data_of_the_bearing_cages(tmp_path):
    data = shared("data/bearing_cage.csv")
    found = named_values(
        made(tmp_path, "life-data", "--data", data, distribution="weibull", x="10%")
    )
    # From the independent fit in reference.json.
    bounded = [found[f"ttf{side}"] for side in ("", "_lower", "_upper")]
    assert bounded == pytest.approx([3903.12667, 2094.280783, 22144.42676])


def test_accelerated_test_of_device_a(tmp_path):
    data = shared("data/device_a.csv")
    found = named_values(made(tmp_path, "accelerated-test", "--data", data, use_1=10, x="10%"))
    # From the independent fit in reference.json.
    figures = [found[name] for name in ("coefficient_1", "coefficient_1_upper", "ttf_use_lower")]
    assert figures == pytest.approx([0.6278790292, 0.819841633, 27854.47999])


def test_accelerated_degradation_of_device_b(tmp_path):
    data, inputs = shared("data/device_b.csv"), {"threshold": 0.5, "use_1": 80, "x": "10%"}
    found = named_values(made(tmp_path, "accelerated-degradation", "--data", data, **inputs))
    # From the nonlinear mixed model in reference.json.
    assert found["ttf_use"] == pytest.approx(121_091, rel=0.15)


def test_maintenance_of_a_constant_rate_is_poisson(tmp_path):
    found = named_values(made(tmp_path, "maintenance", own_life="exponential(657000)"))
    assert found["spares"] == stats.poisson.ppf(0.95, 100)


def test_review_judges_the_bound_and_not_the_estimate(tmp_path):
    committed = named_values(ROOT / "workbooks/review.xlsx")
    between = (committed["bound_ttf"] + committed["expected_ttf"]) / 2
    found = named_values(made(tmp_path, "review", target_ttf=between))
    verdicts = [found[f"verdict{name}"] for name in ("", "_ttf", "_fit", "_mttf")]
    assert (committed["verdict"], verdicts) == ("PASS", ["FAIL", "FAIL", "PASS", "PASS"])
    assert found["min_m"] == committed["m"] + 1


@pytest.mark.parametrize(
    "inputs",
    [{"target_fit": ""}, {"target_ttf": "soon"}, {"m": 0}, {"sigma_v": ""}, {"use_1": ""}],
    ids=str,
)
def test_review_shows_an_error_upstream_as_an_error(tmp_path, inputs):
    path = made(tmp_path, "review", status=1, **{"m": 1, **inputs})
    found = named_values(path)
    assert (found["verdict"][0], found["answer"][0]) == ("#", "#")
    assert not any("PASS" in str(cell) for cell in values(path, "Review").values())


def test_doubtful_evidence_is_inconclusive_until_each_check_is_waived(tmp_path):
    data = tmp_path / "lives.csv"
    data.write_text("hours,status,count,temperature\n4000,F,1,125\n5000,S,60,125\n")
    path = made(tmp_path, "review", "--data", data, fixed_1=0.7, m=3, waive_failures=" ")
    found = named_values(path)
    assert (found["verdict"], found["verdict_ttf"]) == ("INCONCLUSIVE", "INCONCLUSIVE")
    assert "cannot settle a shape" in found["notes"]
    assert "Give the known shape" in found["notes"]
    examples = found["answer"].partition("example values: ")[2].rstrip(".").split(", ")
    assert {"channels", "spread between lots", "mission profile"} <= set(examples)
    assert not {"lasers per channel", "data"} & set(examples)
    xlrel("recalc", path, "--set", "waive_failures==The shape is that of the last product")
    found = named_values(path)
    assert (found["verdict"], found["evidence"]) == ("PASS", "doubtful")
    assert "Waived: failures (=The shape is that of the last product)" in found["answer"]


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("two_modes", {}),
        ("weak", {"m": 2}),
        ("dead_units", {"threshold": 0.2, "relative": "yes"}),
        ("no_failure", {"fixed_1": 0.7, "m": 1, "sigma_v": 0, "shape": 0.5}),
        ("third_failure", {"stress_1": "", "use_1": ""}),
    ],
)
def test_lasers_that_should_fail_do_not_pass(tmp_path, name, inputs):
    """The truths are in the README beside these files."""
    path = made(tmp_path, "review", "--data", shared(f"field/{name}.csv"), **inputs)
    assert named_values(path)["verdict"] in ("FAIL", "INCONCLUSIVE")


@pytest.mark.slow
def test_ordinary_formulas_give_the_same_in_libreoffice(tmp_path):
    paths = [ROOT / f"workbooks/{template}.xlsx" for template in TEMPLATES]
    compared = list(recalculated_by_libreoffice(paths, tmp_path))
    assert len(compared) > 500
    for place, ours, theirs in compared:
        same = pytest.approx(ours, rel=1e-9) if isinstance(ours, float) else ours
        assert theirs == same, place


@pytest.mark.parametrize(
    ("header", "convert", "use"),
    [("temp_K", lambda c: c + 273.15, 70), ("temp_F", lambda c: 1.8 * c + 32, "158 F")],
)
def test_the_review_is_the_same_in_any_unit_of_temperature(tmp_path, header, convert, use):
    def bound(header, convert, use):
        rows = [(85, 9000), (85, 14_000), (85, 11_000), (125, 900), (125, 1500), (125, 1200)]
        data = tmp_path / "lives.csv"
        data.write_text(f"{header},hours\n" + "".join(f"{convert(c)},{t}\n" for c, t in rows))
        inputs = {"stress_1": header, "use_1": use, "m": 1, "most_m": 1}
        return named_values(made(tmp_path, "review", "--data", data, **inputs))["bound_ttf"]

    assert bound(header, convert, use) == pytest.approx(bound("temp_C", float, 70), rel=1e-6)


def test_each_coefficient_stands_under_its_own_stress(tmp_path):
    data, rows = tmp_path / "lives.csv", itertools.product((1, 2), (1, 2), (0.9, 1 / 0.9))
    lines = (f"{j},{i},{1000 * scatter / j**3 / i}\n" for j, i, scatter in rows)
    data.write_text("current_density,current,hours\n" + "".join(lines))
    inputs = {"stress_1": "current_density", "law_1": "power", "use_1": 1}
    path = made(tmp_path, "accelerated-test", "--data", data, **inputs, stress_3="current", use_3=1)
    found = named_values(path)
    assert (found["coefficient_1"], found["coefficient_3"]) == pytest.approx((3, 1))


@pytest.mark.parametrize(
    ("template", "inputs", "result"),
    [
        ("maintenance", {"distribution": "log-normal"}, "spares"),
        ("maintenance", {"confidence": ""}, "answer"),
        ("life-data", {"x": ""}, "answer"),
        ("redundancy", {"sigma_e": ""}, "verdict_a"),
    ],
)
def test_a_blank_or_unknown_input_gives_no_answer(tmp_path, template, inputs, result):
    assert named_values(made(tmp_path, template, status=1, **inputs))[result].startswith("#")
