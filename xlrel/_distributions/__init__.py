"""The distributions that can be fitted: each module here adds its own.

A module lists them in `FITTED`, and the texts of its lives in `FORMS`. A `Family` is one whose
ln(life) has only a location and a scale, which makes its likelihood concave.
"""

import importlib
import pkgutil

from xlrel import _checks
from xlrel._distributions._distribution import Distribution, Failures, Population, Shapes
from xlrel._distributions._family import Family, Terms
from xlrel._lives.text import Form

__all__ = ["Distribution", "Failures", "Family", "Population", "Shapes", "Terms"]

USUAL = ("lognormal", "weibull", "exponential")

_MODULES = [
    importlib.import_module(f"{__name__}.{module.name}")
    for module in pkgutil.iter_modules(__path__)
    if not module.name.startswith("_")
]
_BY_NAME: dict[str, Distribution] = {one.name: one for own in _MODULES for one in own.FITTED}

DISTRIBUTIONS = tuple(dict.fromkeys([*USUAL, *_BY_NAME]))
FAMILIES = tuple(name for name in DISTRIBUTIONS if isinstance(_BY_NAME[name], Family))
FORMS: dict[str, Form] = {name: form for own in _MODULES for name, form in own.FORMS.items()}


def distribution_named(name: str) -> Distribution:
    return _BY_NAME[_checks.one_of("distribution", name, DISTRIBUTIONS)]


def family_and_scale(name: str, shape: float | None) -> tuple[Family, float | None]:
    """Return a family, and its scale if that is not to be estimated."""
    family = _BY_NAME[_checks.one_of("distribution", name, FAMILIES)].simpler
    return family, family.scale_of(shape)
