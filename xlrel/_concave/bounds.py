"""The bounds of a regression's parameters and lives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import add

import numpy as np

from xlrel._concave.ellipsoids import Ratio, ratio_bounds
from xlrel._concave.regression import Regression
from xlrel._estimate import Estimate, fixed, mapped
from xlrel._inference import wald
from xlrel._inference.bounds import Bounds
from xlrel._lives.life import Life
from xlrel._numerics.arrays import exp_or_inf
from xlrel._stress import assumed, coefficient_rows, uncertain

_Bounded = tuple[float, Sequence[float]]


class ConcaveBounds(Bounds):
    """`owner` stands before the label of each parameter."""

    def __init__(self, model: Regression, owner: str = "") -> None:
        self._model, self._owner = model, owner
        self._prepared: dict[object, _Bounded] = {}
        self._widest = 0.9999 * model.family.endless_scale

    def prepare(self, share: float, confidence: float) -> None:
        ratios = [*self._of_parameters(), *self._of_quantiles([share])]
        if self._model.scale < self._widest:
            ratios.append(Ratio(self._model.numerators[0], curve=self._log_mean))
        found = self._bounded(ratios, confidence)
        self._prepared = {(r.key, confidence): own for r, own in zip(ratios, found, strict=True)}

    def parameters(self, confidence: float) -> dict[str, Estimate]:
        model, family = self._model, self._model.family
        location, *rest = self._bounded(self._of_parameters(), confidence)
        shape = fixed(family.shape(model.scale))
        if model.fixed_scale is None:
            shape = mapped(lambda log_scale: family.shape(exp_or_inf(log_scale)), *rest.pop())
        given = assumed(uncertain(model.stresses)).tolist()
        estimated = (mapped(partial(add, at), *own) for at, own in zip(given, rest, strict=True))
        rows = {family.location_name: self._time(location), family.shape_name: shape}
        rows |= coefficient_rows(model.stresses, estimated)
        return {self._owner + label: estimate for label, estimate in rows.items()}

    def quantiles(self, shares: Sequence[float], confidence: float) -> list[Estimate]:
        return list(map(self._time, self._bounded(self._of_quantiles(shares), confidence)))

    def mean(self, confidence: float) -> Estimate | None:
        if self._model.scale >= self._widest:
            return None
        found = self._along(self._log_mean, confidence)
        if self._widest < math.inf and self._model.fixed_scale is None:
            _, (_, most) = self._bounded([self._log_scale], confidence)[0]
            return replace(found, upper=math.inf) if most >= math.log(self._widest) else found
        return found

    def derived(self, measure: Callable[[Life], float], confidence: float) -> Estimate:
        life_of = partial(self._model.family.scaled_life, 0)
        return self._along(lambda scale: math.log(measure(life_of(scale))), confidence)

    def reliability(self, t: float, confidence: float) -> Estimate:
        model = self._model
        y, location = (
            (math.log(t) - model.y_centre) / model.y_unit,
            model.numerators[0] / model.y_unit,
        )
        if model.fixed_scale is None:
            z = Ratio(y * np.eye(len(location))[-1] - location, over_tau=False)
        else:
            z = Ratio(-location, y * float(model.tau(model.theta)), over_tau=False)
        bounded = self._bounded([z], confidence)[0]
        with np.errstate(all="ignore"):
            return mapped(lambda z: math.exp(model.family.survived(np.array(z))[0]), *bounded)

    def wald(self) -> Bounds:
        return _WaldBounds(self._model, self._owner)

    def _of_parameters(self) -> list[Ratio]:
        shape = [self._log_scale] if self._model.fixed_scale is None else []
        return [*map(Ratio, self._model.numerators), *shape]

    def _of_quantiles(self, shares: Sequence[float]) -> list[Ratio]:
        model = self._model
        scores = model.family.score(np.array(shares))
        return [Ratio(model.numerators[0], model.y_unit * z) for z in scores]

    @property
    def _log_scale(self) -> Ratio:
        return Ratio(0 * self._model.theta, curve=math.log)

    def _log_mean(self, scale: float) -> float:
        return float(self._model.family.log_mean(np.array(min(scale, self._widest))))

    def _along(self, curve: Callable[[float], float], confidence: float) -> Estimate:
        ratio = Ratio(self._model.numerators[0], curve=curve)
        return self._time(self._bounded([ratio], confidence)[0])

    def _bounded(self, ratios: list[Ratio], confidence: float) -> list[_Bounded]:
        model, prepared = self._model, self._prepared
        if all((ratio.key, confidence) in prepared for ratio in ratios):
            return [prepared[ratio.key, confidence] for ratio in ratios]
        values = (ratio.at(model, model.theta) for ratio in ratios)
        return list(zip(values, self._ends(ratios, confidence), strict=True))

    def _ends(self, ratios: list[Ratio], confidence: float) -> Sequence[Sequence[float]]:
        return ratio_bounds(self._model, ratios, confidence)

    def _time(self, found: _Bounded) -> Estimate:
        return mapped(lambda y: exp_or_inf(y + self._model.y_centre), *found)


class _WaldBounds(ConcaveBounds):
    method = wald.METHOD

    def _ends(self, ratios: list[Ratio], confidence: float) -> Sequence[Sequence[float]]:
        model = self._model
        ellipsoid = wald.Wald(model.theta, np.linalg.inv(model.information).astype(float))
        return [
            [ellipsoid.extreme(partial(ratio.at, model), confidence, sign)[0] for sign in (-1, 1)]
            for ratio in ratios
        ]
