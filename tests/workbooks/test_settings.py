"""No setting is misread or passed over in silence."""

import openpyxl
import pytest

import xlrel_workbooks
from tests.support.books import made, named_values, xlrel
from tests.support.shared import ROOT
from xlrel_udfs import CellError
from xlrel_workbooks._formulas.calculation import value_of
from xlrel_workbooks._recalculation.inputs import set_values
from xlrel_workbooks._recalculation.names import input_values, named_range
from xlrel_workbooks._templates import TEMPLATES
from xlrel_workbooks._xlsx.book import Book

# What physics and the definitions allow, whatever the templates' own rules say.
WORDS = "product author review_date time_unit forecast_unit group"
SIGNED = (
    "ea random_ea current_exponent aperture_exponent voltage_exponent humidity_a fixed_1 threshold "
    "qualified_ea laser_ea"
)
CELSIUS = "temp_use temp_test ambient_test use_1 qualified_temp laser_temp"
SHARES = (
    "x confidence confidence_low significance idle switching ltpd_confidence weak_share "
    "most_failed precision share_failed x_measured x_cell line_start line_end"
)
MOST = dict.fromkeys(SHARES.split(), 1) | dict.fromkeys(CELSIUS.split(), 2000)
MOST |= {
    "ea": 10,
    "random_ea": 10,
    "qualified_ea": 10,
    "laser_ea": 10,
    "fixed_1": 10,
    "ea_low": 10,
    "ea_high": 10,
    "service_years": 1000,
    "rh_use": 100,
    "rh_test": 100,
}
MOST |= dict.fromkeys(["sigma", "sigma_e", "sigma_s", "sigma_v"], 10) | {"service_hours": 1e7}
WHEN_BLANK = {
    "fixed_1": 0.7,
    "shape": 0.5,
    "sd_1": 0.05,
    "ea_sd": 0.05,
    "ea_low": 0.5,
    "ea_high": 0.9,
    "shape_low": 0.3,
    "shape_high": 1.0,
    "random_ea_sd": 0.05,
}


def impossible(name, example):
    """Yield a text, a wrong sign, and a hundredfold value, which is also a percent for a share."""
    if name in WORDS.split() or name.startswith(("waive_", "stress_", "random_stress", "level_")):
        return
    yield "five"
    if isinstance(value := WHEN_BLANK.get(name) if example is None else example, float):
        if name not in SIGNED.split():
            yield -300.0 if name in CELSIUS.split() else -(value or 1)
        if 100 * value >= MOST.get(name, float("inf")):
            yield 100 * value


@pytest.mark.parametrize("template", TEMPLATES)
def test_an_impossible_input_is_refused_or_named(template):
    book, silent = Book.open(ROOT / f"workbooks/{template}.xlsx"), []
    answer, notes = (named_range(book, name) for name in ("answer", "notes"))
    for name, example in input_values(book).items():
        for value in impossible(name, example):
            set_values(book, {name: value})
            said = value_of(book, answer.sheet, answer.area.corner)
            if not isinstance(said, CellError) and f"{name} has no effect" not in said:
                warned = notes and "WARNING" in str(value_of(book, notes.sheet, notes.area.corner))
                silent += [(name, value)] * (not warned)
        set_values(book, {name: example})
    assert not silent


@pytest.mark.parametrize(
    ("template", "inputs", "verdict"),
    [
        ("redundancy", {"target_life": 0}, "verdict_a"),
        ("qualification", {"service_years": 175_200}, "verdict"),
        ("qualification", {"Tests!F7": -1}, "verdict_tests"),
        ("groups", {"significance": 5}, "answer"),
        ("acceleration", {"temp_test": 398.15}, "factor_total"),
        (
            "step-stress",
            {"level_1": 363, "level_2": 383, "level_3": 403, "level_4": 423},
            "ttf_use",
        ),
    ],
)
def test_no_verdict_stands_on_an_impossible_input(tmp_path, template, inputs, verdict):
    assert named_values(made(tmp_path, template, status=1, **inputs))[verdict].startswith("#")


@pytest.mark.parametrize("hot", [300, "398 C", "398.15 K"])
def test_a_true_hot_cell_is_taken(tmp_path, hot):
    assert named_values(made(tmp_path, "acceleration", temp_test=hot))["factor_total"] > 100


@pytest.fixture
def powers(tmp_path):
    rows = [
        f"L{unit},{t},{4 * (1 - t * (1 + unit / 9) / 20_000):.4f}"
        for unit in range(6)
        for t in (0, 168, 500, 1000, 2000)
    ]
    (path := tmp_path / "powers.csv").write_text("\n".join(["unit,hours,power_mW", *rows]))
    return path


@pytest.mark.parametrize("folder", ["workbooks", "tests/releases/2"])
def test_a_limit_in_percent_is_a_share(tmp_path, powers, folder):
    def life(book, *settings):
        xlrel("recalc", book, "-o", tmp_path / "out.xlsx", "--force", "--data", powers, *settings)
        return named_values(tmp_path / "out.xlsx")["ttf_test"]

    template = ROOT / folder / "degradation.xlsx"
    expected = life(template, "--set", "threshold=0.8")
    assert life(template, "--set", "threshold=20%") == pytest.approx(expected, rel=1e-3)
    # Excel stores a typed 20% as 0.2, in a format that shows it so.
    book = openpyxl.load_workbook(template)
    ((sheet, address),) = book.defined_names["threshold"].destinations
    book[sheet][address.replace("$", "")].value = 0.2
    book[sheet][address.replace("$", "")].number_format = "0%"
    book.save(typed := tmp_path / "typed.xlsx")
    xlrel_workbooks.recalculate(typed)
    assert named_values(typed)["threshold"] == "20%"


def test_page_one_states_the_criterion_both_ways(tmp_path, powers):
    found = named_values(made(tmp_path, "degradation", "--data", powers, threshold="20%"))
    assert "a loss of 0.8 mW" in found["criterion"]
    assert "20% of its first reading" in found["criterion"]


def test_lengths_of_time_that_were_pasted_are_hours(tmp_path):
    book = openpyxl.load_workbook(ROOT / "workbooks/life-data.xlsx")
    book["Data"].delete_rows(1, 999)
    book["Data"]["A1"] = "time"
    for row, hours in enumerate((168, 336, 504, 1008), 2):
        book["Data"].cell(row, 1, hours / 24).number_format = "[h]:mm"
    book.save(path := tmp_path / "pasted.xlsx")
    xlrel_workbooks.recalculate(path)
    assert [cell.value for cell in openpyxl.load_workbook(path)["Data"]["A"][1:3]] == [
        "168 h",
        "336 h",
    ]
    for _ in range(2):
        xlrel_workbooks.recalculate(path, data=[["time"], [10], [20], [30]] if not _ else None)
    assert openpyxl.load_workbook(path)["Data"]["A2"].value == 10


def test_a_profile_from_a_file_leaves_the_use_level_without_effect(tmp_path):
    (profile := tmp_path / "profile.csv").write_text("temp_K,share\n333.15,100%\n")
    steady = xlrel_workbooks.new(
        "review", tmp_path / "a.xlsx", inputs={"use_1": 60, "profile": [[None]]}
    )
    found = named_values(made(tmp_path, "review", profile=f"@{profile}", use_1=30))
    assert found["bound_ttf"] == pytest.approx(steady.values["bound_ttf"], rel=0.01)
    assert "use_1 has no effect" in found["answer"]
    assert "no effect" not in steady.values["answer"]


def test_other_tables_from_files(tmp_path, powers):
    (limits := tmp_path / "limits.csv").write_text("power_mW,20%\n")
    (tests := tmp_path / "tests.csv").write_text(
        "Test,LTPD,Units tested,Units failed,Failures allowed\nDamp heat,20%,11,1,0\n"
    )
    inputs = {
        "limits": f"@{limits}",
        "qualification_tests": f"@{tests}",
        "stress_1": "",
        "product": "@home",
    }
    found = named_values(
        made(
            tmp_path,
            "review",
            "--data",
            powers,
            limits=inputs["limits"],
            stress_1="",
            product="@home",
        )
    )
    assert (found["product"], "20% of its first" in found["criterion"]) == ("@home", True)
    assert (
        named_values(made(tmp_path, "qualification", qualification_tests=f"@{tests}"))[
            "verdict_tests"
        ]
        == "FAIL"
    )
    limits.write_text("a,1\n" * 9)
    assert (
        "has room for 4 rows"
        in xlrel(
            "new", "review", tmp_path / "b.xlsx", "--set", f"limits=@{limits}", status=2
        ).stderr
    )


def test_maintenance_takes_an_exponential_life(tmp_path):
    found = named_values(made(tmp_path, "maintenance", distribution="exponential", random_fit=0))
    assert found["replacements"] == pytest.approx(500 * 131_400 / 120_000)
