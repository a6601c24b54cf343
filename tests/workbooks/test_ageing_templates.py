"""The model "mixed" and the lognormal reading, in the two templates for ageing data."""

import numpy as np
import pytest

from tests.support.books import named_values, xlrel
from tests.support.sampling import arrhenius

TIMES = np.linspace(0, 1000, 9)


def calculated(tmp_path, template, readings, celsius, **inputs):
    data, book = tmp_path / "readings.csv", tmp_path / "book.xlsx"
    rows = [
        f"u{unit},{celsius[unit]},{time},{reading:.4f}"
        for unit, own in enumerate(readings)
        for time, reading in zip(TIMES, own, strict=True)
    ]
    data.write_text("\n".join(["unit,temperature_C,time_h,loss", *rows]))
    settings = [word for name, value in inputs.items() for word in ("--set", f"{name}={value}")]
    xlrel("new", template, book, "--data", data, *settings)
    return named_values(book)


@pytest.mark.parametrize(
    ("template", "celsius", "inputs"),
    [
        ("degradation", [80] * 20, {"temp_use": 45, "model": "random-drift"}),
        ("accelerated-degradation", [80, 90] * 10, {"model": "random-drift", "fixed_1": 0.7}),
    ],
)
def test_the_answer_gives_the_life_of_planted_lognormal_drifts(tmp_path, template, celsius, inputs):
    random = np.random.default_rng(0)
    lives = random.lognormal(np.log(1e5), 0.7, 20)
    on_test = lives * arrhenius(0.7, np.array(celsius), 45)
    readings = 10 * TIMES / on_test[:, None] + random.normal(0, 0.003, (20, len(TIMES)))
    found = calculated(tmp_path, template, readings, celsius, threshold=10, **inputs)
    expected = np.exp(np.log(lives).mean() - 2.326348 * np.log(lives).std())
    assert found["lognormal_ttf_use"] == pytest.approx(expected, rel=0.01)
    assert f"only {found['lognormal_ttf_use']:,.0f} " in found["answer"]


@pytest.mark.parametrize(
    ("template", "celsius", "inputs"),
    [
        ("degradation", [80] * 20, {"temp_use": 45}),
        ("accelerated-degradation", [80, 90] * 10, {"fixed_1": 0.7}),
    ],
)
def test_the_usual_model_sees_through_settling(tmp_path, template, celsius, inputs):
    random = np.random.default_rng(0)
    lives = random.lognormal(np.log(1e5), 0.7, 20)
    on_test = lives * arrhenius(0.7, np.array(celsius), 45)
    readings = 9.5 * TIMES / on_test[:, None] - 0.5 * np.expm1(-TIMES / 60)
    readings += random.normal(0, 0.003, readings.shape)
    found = calculated(tmp_path, template, readings, celsius, threshold=10, **inputs)
    expected = np.exp(np.log(lives).mean() - 2.326348 * np.log(lives).std())
    assert found["ttf_use"] == pytest.approx(expected, rel=0.1)


def test_paths_that_level_off_leave_no_error_in_the_workbook(tmp_path):
    random = np.random.default_rng(0)
    sizes, rates = random.lognormal(0, 0.2, (2, 10, 1))
    readings = -sizes * np.expm1(-rates * TIMES / 500) + random.normal(0, 0.003, (10, len(TIMES)))
    found = calculated(tmp_path, "degradation", readings, [80] * 10, threshold=0.9, model="mixed")
    assert (found["mttf_use"], found["lognormal_ttf_use"]) == ("unbounded", "not in this model")
    assert "lognormal" not in found["answer"]
