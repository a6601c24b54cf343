"""Degradation from known parameters."""

from typing import Annotated

from xlrel import Degradation
from xlrel._degradation.lives import KNOWN_MODELS
from xlrel_udfs._arguments import NUMBER, one_of
from xlrel_udfs._functions._shared import Fraction, Time
from xlrel_udfs._registry import sheet_function

Drift = Annotated[float, NUMBER, "Mean loss per unit of time; above 0."]
Diffusion = Annotated[float, NUMBER, "Scatter b: the loss at time t has variance b^2 t."]
Threshold = Annotated[float, NUMBER, "Loss at which a unit has failed; above 0."]
Model = Annotated[
    str,
    one_of(*KNOWN_MODELS),
    '"normal-poisson": past the threshold at t. "wiener": has crossed it by t (first passage).',
]


@sheet_function
def DEGRADATION_RELIABILITY(
    t: Time,
    drift: Drift,
    diffusion: Diffusion,
    threshold: Threshold,
    model: Model = "normal-poisson",
) -> float:
    """Share of units whose loss has not reached the threshold at time t.

    Example: =DEGRADATION_RELIABILITY(8760,0.0007,0.03,8.54)
    """
    return float(Degradation(drift, diffusion, threshold, model).sf(t))


@sheet_function
def DEGRADATION_MTTF(
    drift: Drift, diffusion: Diffusion, threshold: Threshold, model: Model = "normal-poisson"
) -> float:
    """Mean time for the loss to reach the threshold.

    Example: =DEGRADATION_MTTF(0.0007,0.03,8.54)
    """
    return Degradation(drift, diffusion, threshold, model).mean()


@sheet_function
def DEGRADATION_TTF(
    x: Fraction,
    drift: Drift,
    diffusion: Diffusion,
    threshold: Threshold,
    model: Model = "normal-poisson",
) -> float:
    """Time by which the fraction x of units has reached the threshold.

    Example: =DEGRADATION_TTF(1%,0.0007,0.03,8.54,"wiener")
    """
    return float(Degradation(drift, diffusion, threshold, model).quantile(x))
