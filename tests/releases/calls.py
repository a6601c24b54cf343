"""A wide, seeded set of calls of every sheet function, and their results.

`python -m tests.releases.calls` prints those of the xlrel which Python finds. A call is a name and
arguments, where a text that starts with @ stands for one of the tables.
"""

import json
from itertools import product
from types import SimpleNamespace

import numpy as np

import xlrel_udfs
from tests.releases import tables
from tests.support.calls import example_arguments
from xlrel_udfs._for_workbooks import DISTRIBUTIONS, FAMILIES, FUNCTIONS, MODELS

HEAT, KNOWN_HEAT = [["temp_C", "arrhenius", 55]], [["temp_C", "arrhenius", 55, 0.7]]
ASSUMED_HEAT, EYRING = [["temp_C", "arrhenius", 55, 0.7, 0.1]], [["temp_C", "eyring", 55]]
BOTH, CURRENT = [*HEAT, ["current_mA", "power", 6]], [["current_mA", "power", 6]]
LIFE_TESTS = {
    "@complete": None,
    "@censored": None,
    "@few": None,
    "@read_points": None,
    "@late": None,
    "@lots": None,
    "@weak": None,
    "@ovens": HEAT,
    "@ovens_read_points": HEAT,
    "@ovens_lots": HEAT,
    "@grid": BOTH,
}
MODE_TESTS = {
    "@modes": None,
    "@modes_read_points": None,
    "@modes_unlabelled": None,
    "@modes_lots": None,
    "@modes_ovens": HEAT,
}
AGEING_TESTS = {
    "@drift": None,
    "@root_drift": None,
    "@drift_ovens": HEAT,
    "@drift_lots": HEAT,
    "@drift_deaths": HEAT,
    "@drift_steps": KNOWN_HEAT,
}
TARGETS = [[20_000, 500, 50_000]]


def call(name, **given):
    arguments = [given.pop(argument.name, None) for argument in FUNCTIONS[name].arguments]
    assert not given
    while arguments[-1] is None:
        arguments.pop()
    return [name, *arguments]


def named(call):
    name, *arguments = call
    names = [argument.name for argument in FUNCTIONS[name].arguments]
    return dict.fromkeys(names) | dict(zip(names, arguments, strict=False)) | {"function": name}


def varied_examples(random):
    """Yield each function's example, and copies with its single numbers moved."""
    for name, function in FUNCTIONS.items():
        text = function.full_example
        if not text.startswith(f"={name}("):
            text = f"={text[text.index(name) : text.rindex('),') + 1]}"
        example = example_arguments(SimpleNamespace(name=name, full_example=text))
        if name == "XLREL_WHY":
            example = [[[1.0]]]
        example = [rows[0][0] if len(rows) == len(rows[0]) == 1 else rows for rows in example]
        yield [name, *example]
        for _ in range(3 * any(isinstance(own, float) for own in example)):
            yield [name, *(_moved(own, random) for own in example)]


def _moved(argument, random):
    if not isinstance(argument, float):
        return argument
    moved = argument * random.uniform(0.6, 1.5)
    return float(round(moved) if argument.is_integer() else f"{moved:.3g}")


def life_calls():
    for (data, stresses), distribution in product(LIFE_TESTS.items(), DISTRIBUTIONS):
        fit = {"data": data, "distribution": distribution, "stresses": stresses}
        if "mixture" not in distribution or data in ("@weak", "@ovens", "@lots"):
            yield call("ESTIMATE_LIFE", **fit, t=800)
        if distribution in ("lognormal", "weibull", "gamma"):
            yield from (
                call("ESTIMATE_LIFE", **fit, t=800, bounds=b) for b in ("wald", "calibrated")
            )
        if distribution in ("lognormal", "weibull"):
            yield call("ESTIMATE_LIFE", **fit, shape=1.5)
            yield call("ESTIMATE_TTF", **fit, fractions=[[0.001, 0.5]], confidence=0.8)
    for data, stresses in LIFE_TESTS.items():
        yield call("COMPARE_DISTRIBUTIONS", data=data, stresses=stresses, which="all")
        yield call("PROBABILITY_POINTS", data=data, stresses=stresses, most_points=6)
        checks = ("CHECK_STRESS_LAW", "CHECK_EQUAL_SHAPE", "ESTIMATE_CELLS") * bool(stresses)
        for name, distribution in product(checks, FAMILIES):
            yield call(name, data=data, stresses=stresses, distribution=distribution)
    for distribution in FAMILIES:
        fit = {"distribution": distribution}
        for stresses in (KNOWN_HEAT, ASSUMED_HEAT, EYRING):
            yield call("ESTIMATE_LIFE", data="@ovens", stresses=stresses, **fit)
        for data in ("@defective", "@defective_lots", "@censored"):
            yield call("ESTIMATE_LIFE", data=data, defective=True, t=800, **fit)
        yield call("ESTIMATE_LIFE", data="@none", stresses=ASSUMED_HEAT, shape=1, **fit)
        yield call("ESTIMATE_RANKS", data="@censored", **fit)
        yield call("CHECK_SAME_MODEL", data="@complete", other_data="@censored", **fit)
        for stresses, bounds in product((CURRENT, [[*CURRENT[0], 4]]), ("likelihood", "wald")):
            steps = {"steps": "@steps", "stresses": stresses, "bounds": bounds}
            yield call("ESTIMATE_STEP_STRESS", data="@stepped", **steps, **fit)
    for (data, stresses), distribution in product(MODE_TESTS.items(), ("lognormal", "weibull")):
        fit = {"data": data, "distribution": distribution, "stresses": stresses}
        yield call("ESTIMATE_MODES", **fit, t=800)
        yield call("ESTIMATE_LIFE", **fit, mode="wear")
    mechanisms = [["early", "weibull"], ["wear", "lognormal"]]
    yield call("ESTIMATE_MECHANISMS", data="@weak", mechanisms=mechanisms)
    for distribution in ("lognormal", "weibull", "gamma"):
        yield call("ESTIMATE_GROUPS", data="@lots", group="lot", distribution=distribution)
        yield call("ESTIMATE_MODULE", data="@lots", m=2, n=4, scheme="B", distribution=distribution)
        yield call("RETURNS_FORECAST", data="@censored", periods=100, distribution=distribution)


def ageing_calls():
    for (data, stresses), model in product(AGEING_TESTS.items(), MODELS):
        test = {"data": data, "threshold": 0.2, "relative": True}
        yield call("ESTIMATE_DEGRADATION", **test, model=model, stresses=stresses)
        if model == "paths":
            yield call("COMPARE_DEGRADATION", **test, stresses=stresses, which="all")
            yield call("DEGRADATION_LIVES", **test)
        if not stresses:
            yield call("DEGRADATION_FORECAST", data=data, unit="u1", times=8000, model=model)
            yield call("ESTIMATE_DEGRADATION", **test, model=model, curve="power")
    limit = {"threshold": 0.2, "relative": True}
    yield call("ESTIMATE_DEGRADATION", data="@drift_steps", **limit, stresses=HEAT, model="paths")
    yield call(
        "ESTIMATE_DEGRADATION", data="@read_once", **limit, stresses=HEAT, model="destructive"
    )


def review_calls():
    design = {"m": 2, "n": 4, "scheme": "B", "service_hours": 20_000}
    short, ageing = design | {"service_hours": 500}, {"threshold": 0.2, "relative": True}
    tests = {**LIFE_TESTS, **MODE_TESTS, **AGEING_TESTS}
    for (data, stresses), distribution in product(tests.items(), ("lognormal", "weibull")):
        test = {"data": data, "stresses": stresses, "distribution": distribution}
        test |= ageing if data in AGEING_TESTS else {}
        mission = design if stresses or data in AGEING_TESTS else short
        yield call("ESTIMATE_REVIEW", **test, **mission, targets=TARGETS)
        if stresses == HEAT:
            rates = {"cells": "@cell_hours", "random_stresses": KNOWN_HEAT}
            yield call("QUALIFICATION_FIT", **test, **rates, temperatures=55, hours=[[1e4, 1e5]])
    for data, distribution in (("@censored", "gamma"), ("@weak", "lognormal-mixture")):
        yield call("ESTIMATE_REVIEW", data=data, **short, distribution=distribution)
    ovens = {"data": "@ovens", "stresses": HEAT}
    for more in ({"sigma_v": 0.3, "other_fit": 20}, {"profile": "@profile"}, {"idle": 0.3}):
        yield call("ESTIMATE_REVIEW", **ovens, **design, **more, targets=TARGETS)
    yield call("ESTIMATE_REVIEW", **ovens, **design | {"m": 1}, spares=2, targets=TARGETS)
    yield call("ESTIMATE_REVIEW", **ovens, **design, table="cells")
    for stresses in (KNOWN_HEAT, ASSUMED_HEAT):
        yield call("ESTIMATE_REVIEW", data="@none", stresses=stresses, **design, shape=0.5)


def result(call, known):
    """Return rows of cells, with the code of an error in its place."""
    name, *arguments = (known.get(own, own) if isinstance(own, str) else own for own in call)
    try:
        found = getattr(xlrel_udfs, name)(*arguments)
    except xlrel_udfs.CellError as error:
        found = error
    return [list(map(_stored, row)) for row in (found if isinstance(found, list) else [[found]])]


def _stored(cell):
    if isinstance(cell, xlrel_udfs.CellError):
        return cell.code
    return float(f"{cell:.9g}") if isinstance(cell, float) else cell


if __name__ == "__main__":
    random = np.random.default_rng(0)
    known = tables.simulated(random)
    calls = [*varied_examples(random), *life_calls(), *ageing_calls(), *review_calls()]
    print('{"tables": {')
    print(",\n".join(f"{json.dumps(name)}: {json.dumps(own)}" for name, own in known.items()))
    print('},\n"calls": [')
    print(",\n".join(json.dumps([own, result(own, known)]) for own in calls))
    print("]}")
