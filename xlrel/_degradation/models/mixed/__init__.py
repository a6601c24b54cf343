"""The general path model: a curve whose parameters are lognormal across units, plus noise."""

from collections.abc import Sequence

import numpy as np

from xlrel._degradation import cautions
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import CURVES, Curve, in_words
from xlrel._degradation.models._model import Fitted, Forecaster, Model
from xlrel._degradation.models.mixed.model import MixedModel
from xlrel._degradation.paths import Loss
from xlrel._fits.results import aic
from xlrel._lives.series import Defective
from xlrel._notes import listed, warning
from xlrel._stress import count_assumed

# Noise alone takes a unit so many of its standard deviations back in under one test in a thousand.
_CLEAR_OF_NOISE = 5


def _fit(test: Ageing, curve: Curve, _: str | None) -> Fitted:
    model = MixedModel(test.units, curve, test.stresses, test.threshold)
    values = model.values()
    return Fitted(
        life=model.life(),
        estimates=lambda confidence, x: {
            "ttf_x": model.ttf(x, confidence),
            "mttf": model.mean(confidence),
            **model.parameters(confidence),
        },
        method=model.method,
        notes=_notes(model, test.units, values["noise"]),
        counts_from_first_reading=model.power == 1,
        values=values,
        loglik=model.loglik,
        aic=aic(model.loglik, len(model.theta) - count_assumed(test.stresses)),
        correlation=model.correlation,
    )


def _forecaster(cell: Sequence[Loss], curve: Curve) -> Forecaster:
    # A forecast has no threshold; any change within the readings serves as their scale.
    typical = float(np.mean([np.abs(unit.change).max() for unit in cell]))
    return MixedModel(cell, curve, threshold=typical).forecast


def _notes(model: MixedModel, units: Sequence[Loss], noise: float) -> list[str]:
    notes = [f"Paths follow {in_words(model.curve)}, with lognormal rates and independent noise."]
    if model.power is None and not model.has_own_bends:
        bend = "power" if model.curve == "power" else "size"
        notes.append(f"All units are given one {bend}, since the data show no spread in it.")
    if isinstance(model.life(), Defective):
        notes.append(
            f"The paths level off, and {100 * (1 - model.reaching()):.3g}% never reach the "
            "threshold, so mttf is unbounded."
        )
    if backward := listed(u.unit for u in units if u.change[-1] < -_CLEAR_OF_NOISE * noise):
        notes.append(
            warning(
                f"unit {backward} moved away from the threshold, which no lognormal rate does: "
                'compare the model "random-drift".'
            )
        )
    return notes + cautions.on_process(units, model.power)


MODELS = (Model("mixed", _fit, _forecaster, CURVES),)
