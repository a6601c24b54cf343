"""Fits of public data sets, from their files as they are."""

import json
import math
import re

import xlrel
import xlrel_udfs as udfs
from tests.support.shared import shared, shared_rows
from tests.support.tables import reference, rows_of
from tests.validation.comparison import Comparison, to_printed_digits

ESTIMATE, BOUND = 1e-6, 1e-4
STRESSES = {
    "device_a": [["temperature_C", "arrhenius", 10]],
    "new_technology_ic": [["temperature_C", "arrhenius", 100]],
    "jep118": [["temperature_C", "arrhenius", 150]],
    "tantalum_capacitor": [["temperature_C", "arrhenius", 85], ["voltage_V", "power", 35]],
    "circuit_board_humidity": [["relative_humidity_pct", "power", 50]],
    "led_a_pseudo_life": [["temperature_C", "arrhenius", 40], ["current_mA", "power", 20]],
}
PLAIN = ("shock_absorber", "bearing_cage", "ball_bearing", "lfp1370", "device_g")
# Our label and sign for each parameter of the reference.
LABELS = {
    "Ea_eV": ("ea(temperature_C)", 1),
    "b_ln_current_mA": ("exponent(current_mA)", -1),
    "b_ln_voltage_V": ("exponent(voltage_V)", -1),
    "b_ln_RH_pct": ("exponent(relative_humidity_pct)", -1),
    "p": ("defective", 1),
    **{name: (name, 1) for name in ("eta", "beta", "sigma")},
}


def life_data():
    """Data sets in Meeker and Escobar, Statistical Methods for Reliability Data, beside an
    independent maximum-likelihood fit. `ttf_x` is the 10% life. Bounds are at 95%."""
    for name in [*STRESSES, *PLAIN]:
        for model, entry in reference()[name].items():
            yield from _compared(f"{name}, {model}", _fitted(name, model), entry)


def published_fits():
    """The same data, beside the printed results of Meeker's SMRD package for R. Its Boltzmann
    constant differs from ours by 2.7e-5. In `doa_truncated` units enter late; its parameters are
    those of an independent fit."""
    for name in [*STRESSES, *PLAIN]:
        for model, entry in reference()[name].items():
            published = entry.get("published", {})
            if "SMRD" in published.get("source", "") and "t10/estimate" in published["values"]:
                printed = published["values"]["t10/estimate"]
                digits = len(f"{printed:.10g}".partition(".")[2])
                tolerance = max(BOUND, 0.5 * 10**-digits / printed)
                ours = _fitted(name, model)["ttf_x"][0]
                yield Comparison(f"{name}, {model}", "10% life", ours, printed, tolerance)
    yield from _late_entry()


def degradation_data():
    """The GaAs lasers of Meeker and Escobar, with failure at a 10% rise in current, beside
    independent fits."""
    data, entries = shared_rows("gaas_laser"), reference()["gaas_laser"]
    processes = {
        "wiener": ("wiener", {"drift": "drift", "diffusion": "sigma"}),
        "gamma": ("gamma_process", {"shape": "shape_per_h", "scale": "scale"}),
        "random-drift": (
            "wiener_random_drift",
            {"drift": "drift_mean", "drift_sd": "drift_sd", "diffusion": "sigma"},
        ),
    }
    for model, (key, names) in processes.items():
        found, entry = rows_of(udfs.ESTIMATE_DEGRADATION(data, 10, model)), entries[key]
        pairs = {
            "ttf_x": (found["ttf_x"][0], entry["life"]["t01"]),
            "loglik": (found["loglik"][0], entry["loglik"]),
            "failed by 4000 h": (
                udfs.LIFE_UNRELIABILITY(found["life"][0], 4000),
                entry["life"]["F_4000h"],
            ),
            **{ours: (found[ours][0], entry["params"][theirs]) for ours, theirs in names.items()},
        }
        for quantity, pair in pairs.items():
            yield Comparison(model, quantity, *pair, ESTIMATE)
    for curve, key in (("line", "intercept"), ("proportional", "origin")):
        lives = udfs.DEGRADATION_LIVES(data, 10, "paths", False, curve)
        for unit, time, *_ in lives[1:]:
            expected = entries[f"pseudo_times_{key}"]["time_h"][unit]
            yield Comparison(f"paths, {curve}", f"life of {unit}", time, expected, ESTIMATE)
        for distribution in ("lognormal", "weibull"):
            found = rows_of(udfs.ESTIMATE_LIFE(lives, distribution, x=0.1))
            entry = entries[f"pseudo_{key}_{distribution}"]
            yield from _compared(f"paths, {curve}, {distribution}", found, entry)


def general_path_model():
    """Device B of Meeker, Escobar and Lu under `mixed`, with failure at -0.5 dB and use at 80 C,
    beside an independent fit by adaptive Gauss-Hermite quadrature. The differences are those of
    Laplace's method."""
    entry = reference()["device_b"]["nonlinear_mixed_all_rows"]
    theirs, stresses = entry["params"], [["temperature_C", "arrhenius", 80]]
    for curve in ("saturating", None):
        table = udfs.ESTIMATE_DEGRADATION(
            shared_rows("device_b"), 0.5, "mixed", False, stresses, x=0.1, curve=curve
        )
        found = {label: row[0] for label, row in rows_of(table).items()}
        drift_variance = theirs["var_b1"] + theirs["var_b2"] + 2 * theirs["cov_b1_b2"]
        failed = udfs.LIFE_UNRELIABILITY(found["life"], 130_000)
        for quantity, *figures in (
            ("10% life", found["ttf_x"], entry["life_80C"]["t10"], 5e-3),
            ("failed by 130,000 h", failed, entry["life_80C"]["F_130000h"], 2e-2),
            ("Ea", found["ea(temperature_C)"], theirs["Ea_eV"], 1e-3),
            ("noise", found["noise"], theirs["sigma_e"], 1e-3),
            ("size", found["size"], math.exp(theirs["mean_b2"]), 5e-3),
            ("size_sigma", found["size_sigma"], math.sqrt(theirs["var_b2"]), 5e-3),
            ("drift_sigma", found["drift_sigma"], math.sqrt(drift_variance), 5e-3),
            ("loglik", found["loglik"], entry["loglik"], 1e-4),
        ):
            yield Comparison(f"curve {curve or 'left blank'}", quantity, *figures)


def _late_entry():
    examples = json.loads(shared("data/worked_examples.json").read_text(encoding="utf-8"))
    example, case = examples["left_truncation"], "doa_truncated, weibull"
    rows = [[float(cell or "inf") for cell in row] for row in shared_rows("doa_truncated")[1:]]
    lower, upper, count, entry = zip(*rows, strict=True)
    fit = xlrel.fit_life(xlrel.LifeData(lower, upper, count, entry=entry), "weibull")
    yield to_printed_digits(case, "loglik", fit.loglik, str(example["published"]["loglik"]))
    for name, ours in {**fit.values, "loglik": fit.loglik}.items():
        yield Comparison(f"{case}, independent fit", name, ours, example["computed"][name], BOUND)


def _fitted(name, model):
    header, *rows = shared_rows(name)
    distribution, _, variant = model.partition("_")
    if level := re.search(r"(\d+)C$", model):
        column = header.index("temperature_C")
        rows = [row for row in rows if (row[column] == level[1]) != ("without" in model)]
    data = [header, *rows]
    if variant == "competing_modes":
        return rows_of(udfs.ESTIMATE_MODES(data, distribution, x=0.1))
    stresses = STRESSES[name] if variant.startswith(("arrhenius", "power")) else None
    mode = variant if variant.istitle() and not level else None
    defective = variant.startswith("limited")
    return rows_of(
        udfs.ESTIMATE_LIFE(data, distribution, stresses, x=0.1, defective=defective, mode=mode)
    )


def _compared(case, found, entry):
    def with_bounds(label, estimate, bounds):
        yield Comparison(case, label, found[label][0], estimate, ESTIMATE)
        for side, ours, expected in zip(("lower", "upper"), found[label][1:], bounds, strict=False):
            yield Comparison(case, f"{label}, {side}", ours, expected, BOUND)

    if "t10" in entry:
        yield from with_bounds("ttf_x", entry["t10"]["estimate"], entry["t10"]["profile95"])
    if "life" in entry:
        yield from with_bounds("ttf_x", entry["life"]["t10"], [])
    yield from with_bounds("loglik", entry["loglik"], [])
    parameters = entry.get("params", {})
    if "t50" in found and "mu" in parameters:
        yield from with_bounds("t50", math.exp(parameters["mu"]), [])
    for name, estimate in parameters.items():
        if name in LABELS and not (name == "sigma" and "beta" in parameters):
            label, sign = LABELS[name]
            bounds = sorted(sign * bound for bound in entry.get("profile95", {}).get(name, []))
            yield from with_bounds(label, sign * estimate, bounds)
