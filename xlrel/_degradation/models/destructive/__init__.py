"""The choice of a destructive test's scale and curve, and its result."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from xlrel._degradation.ageing import Ageing
from xlrel._degradation.criterion import CHANGE, LEVEL, SHARE, Criterion
from xlrel._degradation.curves import Curve
from xlrel._degradation.models._model import Fitted, Model, time_power
from xlrel._degradation.models.destructive.model import UNSETTLED, DestructiveModel, Readings
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate
from xlrel._fits.results import aic
from xlrel._notes import warning
from xlrel._stress import coefficient_notes, count_assumed

# The gains in log likelihood for which the logarithm, and a usual power, are given up.
_CLEAR_GAIN, _POWER_GAIN = 3.0, 1.92
_MISFIT_LEVEL = 0.01


def _fit(test: Ageing, curve: Curve, _: str | None) -> Fitted:
    """Without a `curve`, the data choose a line, a root, or a fitted power."""
    limit, stresses = test.criterion, test.stresses
    data = Readings.of(test.as_read, stresses)
    if limit.side == -data.way:
        raise InputError("the readings move away from their limit: check its sign", "threshold")
    models = _candidates(data, limit, curve)
    best = max(models, key=_merit)
    bounding = [m for m in models if m is best or (m.in_logs == best.in_logs and not m.power)]
    notes = _notes(best) + coefficient_notes(stresses, best.values())
    if len(bounding) > 1:
        notes.append("The data chose the power, so the lives' bounds also cover a fitted one.")
    elif curve is None and best.power:
        notes.append(warning("the data do not settle the power of time: give it as curve."))
    bounding.sort(key=lambda model: model is not best)
    failures, expected = best.failures()
    return Fitted(
        life=best.life(),
        estimates=lambda confidence, x: {
            **best.parameters(confidence),
            "ttf_x": _covering([model.time_to(x, confidence) for model in bounding]),
            "mttf": _covering([m.derived(lambda life: life.mean(), confidence) for m in bounding]),
        },
        method=best.method,
        notes=notes,
        loglik=best.loglik,
        aic=aic(best.loglik, len(best.theta) - count_assumed(stresses)),
        failures=failures,
        expected_failures=expected,
    )


def _candidates(data: Readings, limit: Criterion, curve: Curve) -> list[DestructiveModel]:
    left = {LEVEL: limit.size, SHARE: 1 - limit.size, CHANGE: data.values.mean() - limit.size}
    # A logarithm never falls to a level of 0.
    has_logs = (
        not limit.is_of_logs and data.values.min() > 0 and (data.way > 0 or left[limit.kind] > 0)
    )
    powers = [1.0, 0.5, None] if curve is None else [time_power(curve)]
    models = []
    for power, in_logs in product(powers, [True, False] if has_logs else [False]):
        with suppress(NoEstimateError):
            models.append(DestructiveModel(data, limit, power, in_logs))
    if not models:
        raise NoEstimateError(UNSETTLED)
    return models


def _merit(model: DestructiveModel) -> float:
    return model.loglik + _CLEAR_GAIN * model.in_logs + _POWER_GAIN * bool(model.power)


def _covering(estimates: Sequence[Estimate]) -> Estimate:
    """Return the first value, with the widest bounds."""
    lower, upper = min(own.lower for own in estimates), max(own.upper for own in estimates)
    return Estimate(estimates[0].value, lower, upper)


def _notes(model: DestructiveModel) -> list[str]:
    scale = "ln(reading)" if model.in_logs else "the reading"
    notes = [f"Each unit was read once: {scale} is normal, and moves by rate x t^power."]
    if (p_value := model.misfit_p_value()) < _MISFIT_LEVEL:
        notes.append(
            warning(
                f"the means at some times and cells are off the curve (p = {p_value:.1g}): try "
                "another curve, and look for a batch or a cell that is unlike the rest."
            )
        )
    if (share := float(model.share_past(0))) > 1e-4:
        notes.append(
            f"{share:.2%} of the units are past the threshold from the start. They count in ttf_x, "
            "but not in mttf and life."
        )
    return notes


MODELS = (Model("destructive", _fit, None),)
