"""The rows of an estimate in the words of a report."""

import re

_NAMES = {
    "t50": "Median life t50{time}",
    "eta": "Characteristic life eta{time}",
    "scale": "Scale{time}",
    "threshold": "Time free of failures{time}",
    "ttf_x": "Time to {x} failed{time}",
    "mttf": "Mean life{time}",
    "sigma": "Shape sigma",
    "mu": "Location mu",
    "q": "Shape q",
    "beta": "Shape beta",
    "sigma_s": "Shape within lots, sigma_s",
    "sigma_v": "Spread between lots, sigma_v",
    "weak_share": "Fraction of weak units",
    "defective": "Fraction that can fail",
    "fit": "Failure rate, FIT",
    "fit_average": "Average failure rate, FIT",
    "device_hours": "Device-hours in use",
    "drift_sd": "Spread of the drift between units",
    "drift_sigma": "Lognormal shape of the drift",
    "power": "Power of time",
    "power_sigma": "Lognormal shape of the power",
    "size": "Size of the change",
    "size_sigma": "Lognormal shape of the size",
    "bend": "Bend of the paths",
    "settling": "Early settling",
    "offset_sd": "Scatter of the tester between read points",
    "tester_drift": "Creep of the tester that would turn the verdict",
    "more_units": "Further lasers that would probably settle it",
    "more_hours": "Or further hours",
    "noise": "Noise of a reading",
    "loglik": "Log likelihood",
    "aic": "AIC",
    "r2": "R squared",
    "p_same": "One life for all, p-value",
    "p_value": "p-value",
    "min_m": "Fewest lasers per channel",
    "min_spares": "Fewest shared spares",
}
_OWNERS = {
    "weak": "Weak units",
    "main": "Main units",
    "death": "Sudden deaths",
    "rate": "Rate",
    "diffusion": "Diffusion squared",
    "lognormal": "Lognormal drifts",
}
COEFFICIENT_LABELS = {
    "ea": "Activation energy ({}), eV",
    "exponent": "Exponent of {}",
    "slope": "Slope against {}",
    "interaction": "Interaction of {}",
}
_ROW = re.compile(r"(?P<owner>.*?: )?(?P<name>\w+)(?:\((?P<of>.*)\))?", re.DOTALL)


def in_words(row: str, x: float, time_unit: str) -> str:
    """Return the label for a row such as `ttf_x`, `ea(temp_C)` or `vendor A: t50`."""
    if not (parts := _ROW.fullmatch(row)):
        return row
    name, of = parts["name"], parts["of"]
    if name == "se" and of:
        words = f"Standard error of {of}"
    elif of is not None:
        words = COEFFICIENT_LABELS.get(name, f"{name}({{}})").format(of)
    else:
        pattern = _NAMES.get(name, name.replace("_", " ").capitalize())
        words = pattern.format(x=f"{100 * x:.6g}%", time=time_unit and f", {time_unit}")
    owner = (parts["owner"] or "").removesuffix(": ")
    return f"{_OWNERS.get(owner, owner)}: {words}" if owner else words
