"""The review's bounds, as two-sided bounds of a fit of single lasers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlrel._errors import InputError
from xlrel._estimate import Estimate, fixed
from xlrel._inference.bounds import Bounds
from xlrel._lives.life import Life, NoMeanError
from xlrel._model.draws import Draws
from xlrel._model.modes import FittedMode, life_of, values_of
from xlrel._numerics.sampling import weighted_quantile
from xlrel._review.bounds import ModuleBounds
from xlrel._review.design import Design

_ONE_LASER = Design(1, 1, "A", 1.0)
# Draws give such a time to a share that never fails.
_NEVER = 1e30


class CalibratedBounds(Bounds):
    """Each side is the review's one-sided bound, at half of the risk."""

    method = "two-sided, calibrated"

    def __init__(
        self,
        modes: Sequence[FittedMode],
        scenarios: Sequence[Sequence[Draws]],
        plain: Bounds | None = None,
    ) -> None:
        self._modes, self._scenarios, self._plain, self._life = (
            modes,
            scenarios,
            plain,
            life_of(modes),
        )

    def parameters(self, confidence: float) -> dict[str, Estimate]:
        tail, values = (1 - confidence) / 2, values_of(self._modes)
        ends: dict[str, list[float]] = {name: [] for name in values}
        for draws in self._scenarios:
            named, weight = self._named(draws), np.prod([own.weight for own in draws], axis=0)
            for name in values.keys() & named[0]:
                if np.ptp(drawn := np.minimum([own[name] for own in named], 1e300)):
                    ends[name] += [
                        float(weighted_quantile(drawn, weight, s)) for s in (tail, 1 - tail)
                    ]
        return {name: _around(value, ends[name]) for name, value in values.items()}

    def quantiles(self, shares: Sequence[float], confidence: float) -> list[Estimate]:
        worst = [side.curve() for side in self._sides(confidence)]
        times = np.array([[curve.time_to(share) for curve in worst] for share in shares])
        ends = np.where(times < _NEVER, times, np.inf).tolist()
        return [
            _around(float(self._life.quantile(x)), own) for x, own in zip(shares, ends, strict=True)
        ]

    def mean(self, confidence: float) -> Estimate | None:
        try:
            plain = self._plain.mean(confidence) if self._plain else fixed(self._life.mean())
        except NoMeanError:
            return None
        if not plain:
            return None
        ends = [plain.upper] * math.isinf(plain.upper)
        for side in self._sides(confidence)[::2]:
            ends += [side.figures(_ONE_LASER).mttf, side.most_mean()]
        return _around(plain.value, ends)

    def reliability(self, t: float, confidence: float) -> Estimate:
        ends = [side.curve().survival(t) for side in self._sides(confidence)]
        return _around(float(self._life.sf(t)), ends)

    def derived(self, measure: Callable[[Life], float], confidence: float) -> Estimate:
        raise InputError("a module's calibrated bounds come from review_module", "bounds")

    def wald(self) -> Bounds:
        return self._plain.wald() if self._plain else self

    def _sides(self, confidence: float) -> list[ModuleBounds]:
        """Return each scenario's lower side, and then its upper."""
        return [
            ModuleBounds(draws, (), _ONE_LASER, (1 + sign * confidence) / 2)
            for draws in self._scenarios
            for sign in (1, -1)
        ]

    def _named(self, draws: Sequence[Draws]) -> list[dict[str, float]]:
        """Return the rows of each draw."""
        each = []
        for mode, own in zip(self._modes, draws, strict=True):
            mode = replace(mode, population=own.shapes.distribution)
            natural = np.vstack([own.location, own.coefficients, own.shapes.shapes[..., 0]]).T
            spreads = [None] * len(natural) if mode.lot_spread is None else draws[0].lot_spread
            each.append(
                [mode.at(at, lot_spread=sd) for at, sd in zip(natural, spreads, strict=True)]
            )
        return list(map(values_of, zip(*each, strict=True)))


def _around(value: float, ends: Sequence[float]) -> Estimate:
    return Estimate(value, min([value, *ends]), max([value, *ends]))
