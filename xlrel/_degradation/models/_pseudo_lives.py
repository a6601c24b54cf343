"""From the units' forecast lives to a distribution and stress laws."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy import special

from xlrel._analyses.checks import check_distribution
from xlrel._degradation import cautions
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import Curve
from xlrel._degradation.models._model import Fitted
from xlrel._degradation.paths import Loss, levels_of
from xlrel._degradation.unit_lives import Crossings, check_some_fail, forecast_notes, unit_lives
from xlrel._errors import XlrelError
from xlrel._estimate import Estimate
from xlrel._fitting import fit_life
from xlrel._model.data import LifeData
from xlrel._notes import warning
from xlrel._numerics.arrays import exp_or_inf


def fit_forecasts(
    crossings: Callable[[Sequence[Sequence[Loss]], float, Curve], Crossings],
    test: Ageing,
    curve: Curve,
    distribution: str | None,
) -> Fitted:
    lives, stresses = unit_lives(test.units, test.threshold, crossings, curve), test.stresses
    check_some_fail(lives)
    levels = levels_of(lives.units, stresses)
    data, *others = (
        LifeData.right_censored(*own, levels=levels)
        for own in zip(lives.times, lives.failed, strict=True)
    )
    names = [distribution] if distribution else ["lognormal", "weibull"]
    name, fit = min(
        ((own, fit_life(data, own, stresses)) for own in names), key=lambda pair: pair[1].aic
    )
    assert fit.life is not None

    def estimates(confidence: float, x: float) -> dict[str, Estimate]:
        """Add to each half-width, in quadrature, how far other likely forecasts move the value."""
        found = {**fit.parameters(confidence), "ttf_x": fit.ttf(x, confidence)}
        found |= {"mttf": mean} if (mean := fit.mttf(confidence)) else {}
        moved = [_values(other, name, test, x) for other in others]
        signed = {"mu", "q", *(stress.label for stress in stresses)}
        found = {
            label: _widened(
                own, [one.get(label, math.inf) for one in moved], confidence, label not in signed
            )
            for label, own in found.items()
        }
        # Any mean is at least the life that all but x outlast, times their share.
        return {"mttf": Estimate(math.inf, found["ttf_x"].lower * (1 - x), math.inf)} | found

    p_value = check_distribution(data, name, stresses).p_value
    taken = f"Lives from {lives.method} are taken as {name} (goodness of fit p = {p_value:.2g})."
    notes = [warning(taken) if p_value < 0.01 else taken, *forecast_notes(lives)]
    return Fitted(
        life=fit.life,
        estimates=estimates,
        method="two-sided, likelihood ratio on the forecast lives, widened for their uncertainty",
        notes=cautions.on_late_start(lives.units, False) + notes,
        values=fit.values,
        loglik=fit.loglik,
        aic=fit.aic,
        correlation=lives.correlation,
    )


def _values(data: LifeData, distribution: str, test: Ageing, x: float) -> dict[str, float]:
    """Return as many as the forecasts have."""
    found: dict[str, float] = {}
    with suppress(XlrelError, OverflowError):
        fit = fit_life(data, distribution, test.stresses)
        assert fit.life is not None
        found |= {**fit.values, "ttf_x": float(fit.life.quantile(x))}
        found["mttf"] = fit.life.mean()
    return found


def _widened(estimate: Estimate, others: list[float], confidence: float, in_logs: bool) -> Estimate:
    values = np.array([estimate.value, estimate.lower, estimate.upper, *others])
    with np.errstate(divide="ignore"):
        centre, lower, upper, *moved = np.log(values) if in_logs else values
    # A quantile of the moves stands for their standard deviation, since some draws are wild.
    typical = np.quantile(np.abs(np.array(moved) - centre), 0.6827, method="nearest")
    extra = special.ndtri((1 + confidence) / 2) * typical
    ends = centre - math.hypot(centre - lower, extra), centre + math.hypot(upper - centre, extra)
    return Estimate(estimate.value, *map(exp_or_inf if in_logs else float, ends))
