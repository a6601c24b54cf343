"""Degradation from known parameters."""

from xlrel import Degradation
from xlrel_udfs._functions._shared import Diffusion, Drift, Fraction, KnownModel, Loss, Time
from xlrel_udfs._registry import sheet_function


@sheet_function
def DEGRADATION_RELIABILITY(
    t: Time,
    drift: Drift,
    diffusion: Diffusion,
    threshold: Loss,
    model: KnownModel = "normal-poisson",
) -> float:
    """Share of units whose loss has not reached the threshold at time t.

    Example: =DEGRADATION_RELIABILITY(8760,0.0007,0.03,8.54)
    """
    return float(Degradation(drift, diffusion, threshold, model).sf(t))


@sheet_function
def DEGRADATION_MTTF(
    drift: Drift, diffusion: Diffusion, threshold: Loss, model: KnownModel = "normal-poisson"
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
    threshold: Loss,
    model: KnownModel = "normal-poisson",
) -> float:
    """Time by which the fraction x of units has reached the threshold.

    Example: =DEGRADATION_TTF(1%,0.0007,0.03,8.54,"wiener")
    """
    return float(Degradation(drift, diffusion, threshold, model).quantile(x))
