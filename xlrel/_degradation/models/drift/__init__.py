"""Drift as a lab reads it: lives that scatter, settling, the tester's offsets and creep, and noise.

The review rests on this model. It follows steps and lots, and takes control units.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from xlrel._calibrated import CalibratedBounds
from xlrel._degradation.ageing import Ageing
from xlrel._degradation.curves import CURVES, Curve
from xlrel._degradation.models._model import Fitted
from xlrel._degradation.models.drift.checks import curve_notes, knee_check, path_check
from xlrel._degradation.models.drift.fit import DriftFit
from xlrel._degradation.models.drift.readings import Readings
from xlrel._degradation.models.mixed import MODELS as MIXED
from xlrel._degradation.stepped import on_the_clock
from xlrel._distributions import FAMILIES
from xlrel._errors import InputError, NoEstimateError
from xlrel._estimate import Estimate, fixed
from xlrel._model.modes import life_of, mode_of
from xlrel._notes import warning
from xlrel._numerics.sampling import weighted_quantile
from xlrel._tuning import CLEAR_DRIFT

_DRAWS = 1024


@lru_cache(maxsize=4)
def drift_fit(test: Ageing, curve: Curve, distribution: str) -> DriftFit:
    if distribution not in FAMILIES:
        raise InputError(f'"drift" takes the distributions {", ".join(FAMILIES)}', "distribution")
    (readings := Readings.of(test)).check_effects_show(test)
    return DriftFit(readings, mode_of(distribution, test.stresses), curve)


_drawn = lru_cache(maxsize=4)(DriftFit.draws)


def _fit(test: Ageing, curve: Curve, distribution: str | None) -> Fitted:
    fit = drift_fit(test, curve, distribution or "lognormal")
    if fit.clearness < CLEAR_DRIFT:
        raise NoEstimateError(
            "no drift stands out from the noise, so life has no estimate: the review gives a lower "
            "bound, over a range of shapes",
            "data",
        )

    def estimates(confidence: float, x: float) -> dict[str, Estimate]:
        (draws, curves), tail = _drawn(fit, _DRAWS, 2), (1 - confidence) / 2
        bounds = CalibratedBounds([fit.mode], [[draws]])
        rows, scatter = bounds.parameters(confidence), fit.likelihood.scatter
        for name, values in (("power", curves.power), ("bend", curves.bend)):
            if np.ptp(values) or values[0] != (name == "power"):
                ends = (float(weighted_quantile(values, draws.weight, s)) for s in (tail, 1 - tail))
                rows[name] = Estimate(float(getattr(fit.curves, name)[0]), *ends)
        sizes = {"settling": fit.settling, "offset_sd": scatter.offset, "noise": scatter.noise}
        rows |= {name: fixed(size * test.threshold) for name, size in sizes.items()}
        ttf = bounds.quantiles([x], confidence)[0]
        mean = bounds.mean(confidence) or Estimate(math.inf, ttf.lower * (1 - x), math.inf)
        return rows | {"ttf_x": ttf, "mttf": mean}

    checks = path_check(fit, curve), knee_check(fit, curve)
    doubts = [warning(f"{check.reason}. {check.remedy}") for check in checks if check.failed]
    return Fitted(
        life=life_of([fit.mode]),
        estimates=estimates,
        method="two-sided, calibrated, from the likelihood of the readings",
        notes=[*doubts, *curve_notes(fit, curve)],
        values=fit.mode.values,
        steady=on_the_clock(test, fit.mode.coefficients),
    )


MODELS = (replace(MIXED[0], name="drift", fit=_fit, curves=CURVES, is_of_a_lab=True),)
