"""What every degradation model has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from xlrel import _checks
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import Curve
from xlrel._degradation.paths import Loss
from xlrel._degradation.unit_lives import Crossings
from xlrel._errors import InputError
from xlrel._estimate import Estimate
from xlrel._lives.life import Life
from xlrel._numerics.arrays import Floats

Forecaster = Callable[[Loss, Floats, Floats], Floats]
"""Takes a unit, times and two tail shares, and gives rows of the loss and of its two quantiles."""
POWERS_OF_TIME = ("line", "root", "power")
NO_DRIFT = "the readings do not drift on average, so they never approach the threshold"


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """Any model before its bounds are computed, which is the costly part.

    `estimates` takes the confidence and x, and gives the parameters, `ttf_x` and `mttf`.
    """

    life: Life
    estimates: Callable[[float, float], dict[str, Estimate]]
    method: str
    notes: list[str]
    counts_from_first_reading: bool = False
    values: Mapping[str, float] = field(default_factory=dict)
    loglik: float | None = None
    aic: float | None = None
    correlation: float | None = None
    failures: int = 0
    expected_failures: float = 0.0
    steady: Ageing | None = None
    """The test in ages in use, from a model that follows steps by itself."""


@dataclass(frozen=True)
class Model:
    """`fit` takes a test, a curve, and the distribution of lives if the model has `crossings`.

    `forecaster` is fitted to the units of one cell; a model without one reads each unit once. It
    takes the named `curves`, and any power of time if it `takes_powers`. The likelihoods of those
    with `is_of_steps`, between readings, compare with one another. One that `is_of_a_lab` follows
    steps, lots and controls by itself, and takes a distribution too.
    """

    name: str
    fit: Callable[[Ageing, Curve, str | None], Fitted]
    forecaster: Callable[[Sequence[Loss], Curve], Forecaster] | None
    curves: Sequence[str] = POWERS_OF_TIME
    takes_powers: bool = True
    is_of_steps: bool = False
    is_of_a_lab: bool = False
    crossings: Callable[[Sequence[Sequence[Loss]], float, Curve], Crossings] | None = None

    def check_curve(self, curve: Curve) -> None:
        if isinstance(curve, str) or (curve is not None and not self.takes_powers):
            _checks.one_of(f'with the model "{self.name}", curve', str(curve), self.curves, "curve")
        elif curve is not None and not 0.05 <= curve <= 10:
            raise InputError(
                f"curve, as a power of time, must be from 0.05 to 10, not {curve:g}", "curve"
            )


def time_power(curve: Curve) -> float | None:
    """Return the power of time of one of `POWERS_OF_TIME`, or None if it is to be fitted."""
    named = {None: 1.0, "line": 1.0, "root": 0.5, "power": None}
    return named[curve] if curve is None or isinstance(curve, str) else curve
