"""A Weibull life that starts at a threshold.

The location is ln(threshold + eta). The shapes are ln((threshold + eta) / eta) and ln(beta).
"""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from xlrel import _checks
from xlrel._distributions._distribution import STRIDE, Distribution, Failures, Shapes, time_of
from xlrel._distributions.weibull import SMALLEST_EXTREME
from xlrel._errors import NoEstimateError
from xlrel._inference.space import Range, from_zero
from xlrel._lives.combined import Derived
from xlrel._lives.delayed import Delayed
from xlrel._lives.distributions import Weibull
from xlrel._lives.life import Life
from xlrel._lives.text import form_of
from xlrel._numerics.arrays import Floats, exp_or_inf

_BELOW_ZERO = (
    "the likeliest threshold is below 0, so these data show no time free of failures: choose "
    '"weibull"'
)


@dataclass(frozen=True)
class Weibull3(Derived):
    """Nothing fails before the threshold; then survival is exp(-((t - threshold) / eta)^beta)."""

    eta: float
    beta: float
    threshold: float

    def __post_init__(self) -> None:
        _checks.non_negative("threshold", self.threshold)
        Weibull(self.eta, self.beta)

    def _equivalent(self) -> tuple[Life, float]:
        unit = Weibull(1.0, self.beta)
        return Delayed(unit, self.threshold / self.eta) if self.threshold else unit, self.eta


def _log_age(u: Floats, shapes: Shapes) -> Floats:
    """Return ln((t - threshold) / eta)."""
    logs = np.exp(u) + np.expm1(-shapes[0])
    np.log(np.maximum(logs, 0, out=logs), out=logs)
    logs += shapes[0]
    return logs


class _Weibull3(Distribution):
    name, simpler = "weibull3", SMALLEST_EXTREME
    shape_rows, scales = ("beta",), MappingProxyType({"threshold": from_zero})
    # Below a beta of 1 the likelihood grows without end.
    ranges = (
        Range(0.0, 16.0, stride=STRIDE, search_least=-6.0),
        Range(0.01, 9.0, stride=STRIDE, search_least=-0.05),
    )
    no_maximum = (
        "the likelihood has no maximum: it grows without end as the threshold nears the first "
        'failure with beta below 1, or as the threshold falls below 0. Choose "weibull", or fix a '
        "beta above 1"
    )

    def log_density(self, u: Floats, shapes: Shapes) -> Floats:
        beta, log_age = np.exp(shapes[1]), _log_age(u, shapes)
        found = (beta - 1) * log_age - np.exp(beta * log_age) + (u + (shapes[0] + shapes[1]))
        return found if beta.min() > 1 else np.where(log_age > -np.inf, found, -np.inf)

    def log_sf(self, u: Floats, shapes: Shapes) -> Floats:
        return -np.exp(np.exp(shapes[1]) * _log_age(u, shapes))

    def life(self, location: float, shapes: Shapes) -> Life:
        eta = time_of(location - shapes[0])
        return Weibull3(eta, math.exp(shapes[1]), eta * math.expm1(max(shapes[0], 0)))

    def rows(self, location: float, shapes: Shapes) -> dict[str, float]:
        eta = exp_or_inf(location - shapes[0])
        return {"eta": eta, "beta": math.exp(shapes[1]), "threshold": eta * math.expm1(shapes[0])}

    def fixed(self, shape: float | None) -> dict[int, float]:
        if shape and shape <= 1.01:
            raise NoEstimateError(
                "with a beta of 1 or less, the likeliest threshold is the first failure itself, "
                'which is no estimate: choose "weibull"',
                "shape",
            )
        return {1: math.log(shape)} if shape else {}

    def starts(self, failures: Failures, scale: float) -> list[list[float]]:
        """Put the threshold at parts of the first failure, and keep the slope among failures."""
        first = math.exp(min(failures.u[0], -scale / 10))
        middle = math.exp(max(failures.u[len(failures.u) // 2], failures.u[0]))
        rows = []
        for lead in (0.0, first - 0.15 * min(first, middle - first + 1e-3 * scale * first)):
            beta = max((middle - lead) / middle / scale, 1.3)
            eta = (middle - lead) * middle ** (-1 / (scale * beta))
            rows.append([math.log(lead + eta), math.log1p(lead / eta), math.log(beta)])
        return rows

    def flaw(self, failures: Failures, shapes: Shapes, is_fixed: bool) -> str:
        if shapes[0] < 0:
            return _BELOW_ZERO
        return self.no_maximum if shapes[1] < self.ranges[1].least else ""


FITTED = (_Weibull3(),)
FORMS = {"weibull3": form_of(Weibull3, "eta beta threshold")}
