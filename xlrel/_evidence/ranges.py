"""The models that a test in which nothing failed or moved cannot tell apart."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from xlrel import _checks
from xlrel import _tuning as tuning
from xlrel._distributions import Distribution
from xlrel._errors import InputError, NoEstimateError
from xlrel._model.data import LifeData
from xlrel._model.modes import Mode
from xlrel._notes import warning
from xlrel._stress import are_free, with_coefficients


@dataclass(frozen=True)
class Ranges:
    """The ends of the shapes and of the activation energies to allow for; None is the usual one."""

    shape_low: float | None = None
    shape_high: float | None = None
    ea_low: float | None = None
    ea_high: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                (_checks.positive if "shape" in name else _checks.non_negative)(name, value)
        self.energies()
        _ends("shape", self.shape_low, self.shape_high, (1.0, 1.0))

    def energies(self) -> tuple[float, float]:
        return _ends("ea", self.ea_low, self.ea_high, (tuning.LEAST_EA, tuning.USUAL_EA))

    def models(
        self, model: Mode[Distribution], data: LifeData, count: int
    ) -> tuple[list[Mode[Distribution]], list[str]]:
        """Return models with `count` shapes at both ends of Ea, and what they assume, in words."""
        shapes, assumed, notes = [model.shape], [], []
        if model.has_free_shape:
            family = model.population.simpler
            low, high = sorted(map(family.shape, (tuning.NARROWEST_SCALE, tuning.USUAL_SCALE)))
            low, high = _ends("shape", self.shape_low, self.shape_high, (low, high))
            shapes = list(dict.fromkeys(np.geomspace(low, high, count).tolist()))
            assumed.append(f"any {family.name} {family.shape_name} from {low:.3g} to {high:.3g}")
            model = replace(model, population=family)
        each, free = [], are_free(model.stresses)
        for stress, shifts in zip(
            np.array(model.stresses)[free], data.shifts(model.stresses)[free], strict=True
        ):
            if stress.is_temperature:
                each.append(self.energies())
                assumed.append("any Ea from {:g} to {:g} eV".format(*self.energies()))
            elif shifts.max() > 0 and stress.law != "interaction":
                raise NoEstimateError(
                    f"the test shows no effect of {stress.name}, which is higher in use than in "
                    "some cells: fix its coefficient in the fourth column of stresses",
                    "coefficient",
                )
            else:
                each.append((0.0, 0.0))
                assumed.append(f"no acceleration by {stress.name}")
        if assumed:
            said = f"the bounds are the worst for {' and '.join(assumed)}"
            notes.append(
                warning(f"the test cannot tell its own model, so {said}. Narrow that if you can.")
            )
        laws = dict.fromkeys(with_coefficients(model.stresses, own) for own in product(*each))
        return [
            replace(model, shape=shape, stresses=own) for shape, own in product(shapes, laws)
        ], notes


def _ends(
    name: str, low: float | None, high: float | None, usual: tuple[float, float]
) -> tuple[float, float]:
    if low is not None and high is not None and low > high:
        raise InputError(f"{name}_low must not be above {name}_high", f"{name}_low")
    least = min(usual[0], usual[0] if high is None else high) if low is None else low
    return least, max(usual[1], least) if high is None else high
