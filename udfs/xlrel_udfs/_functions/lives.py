"""Lives as values."""

import math
from typing import Annotated

import xlrel
from xlrel import Life, life_text
from xlrel._for_cells import FIT_HOURS, POOL_SCHEMES, average_fit, checks, fits_in, predicted_spares
from xlrel_udfs._arguments import NUMBER, RANGE, one_of, read_number
from xlrel_udfs._cells import Grid
from xlrel_udfs._functions._shared import (
    AnyLife,
    Channels,
    Diffusion,
    Drift,
    Fraction,
    Idle,
    KnownModel,
    Lasers,
    Loss,
    Scheme,
    Standby,
    Switching,
    Time,
)
from xlrel_udfs._life_arguments import LIVES, paired, read_life
from xlrel_udfs._registry import sheet_function

Hours = Annotated[float, NUMBER, "Time in service, in hours, like the life."]


@sheet_function
def LIFE_LOGNORMAL(
    t50: Annotated[float, NUMBER, "Median life."],
    sigma: Annotated[float, NUMBER, "Standard deviation of ln(life)."],
) -> str:
    """A lognormal life.

    Example: =LIFE_LOGNORMAL(50500,0.3)
    """
    return life_text(xlrel.Lognormal(t50, sigma))


@sheet_function
def LIFE_WEIBULL(
    eta: Annotated[float, NUMBER, "Time by which 63.2% have failed."],
    beta: Annotated[float, NUMBER, "Shape: above 1 for wear-out."],
) -> str:
    """A Weibull life.

    Example: =LIFE_WEIBULL(1E5,2)
    """
    return life_text(xlrel.Weibull(eta, beta))


@sheet_function
def LIFE_EXPONENTIAL(mttf: Annotated[float, NUMBER, "Mean life: 1E9 / FIT, in hours."]) -> str:
    """A life with a constant failure rate.

    Example: =LIFE_EXPONENTIAL(1E9/50)
    """
    return life_text(xlrel.Weibull(checks.positive("mttf", mttf), 1.0))


@sheet_function
def LIFE_LOGLOGISTIC(
    t50: Annotated[float, NUMBER, "Median life."],
    beta: Annotated[float, NUMBER, "Shape: the odds of having failed go as t^beta."],
) -> str:
    """A loglogistic life.

    Example: =LIFE_LOGLOGISTIC(50500,4)
    """
    return life_text(xlrel.Loglogistic(t50, beta))


@sheet_function
def LIFE_GAMMA(
    time_scale: Annotated[float, NUMBER, "Scale: the mean life divided by the shape."],
    shape: Annotated[float, NUMBER, "Shape: above 1 for wear-out."],
) -> str:
    """A gamma life.

    Example: =LIFE_GAMMA(2E4,3)
    """
    return life_text(xlrel.Gamma(time_scale, shape))


@sheet_function
def LIFE_WEIBULL3(
    eta: Annotated[float, NUMBER, "Time after the threshold by which 63.2% have failed."],
    beta: Annotated[float, NUMBER, "Shape."],
    threshold: Annotated[float, NUMBER, "Time before which nothing fails."],
) -> str:
    """A three-parameter Weibull life.

    Example: =LIFE_WEIBULL3(1E5,2,2E4)
    """
    return life_text(xlrel.Weibull3(eta, beta, threshold))


@sheet_function
def LIFE_MIXTURE(
    weak: AnyLife,
    main: AnyLife,
    weak_share: Annotated[float, NUMBER, "Chance that a unit is weak, such as 2%."],
) -> str:
    """A weak and a main population, mixed within every lot. For weak lots, see LIFE_LOTS.

    Example: =LIFE_MIXTURE(LIFE_WEIBULL(2000,0.8),LIFE_LOGNORMAL(1E6,0.6),2%)
    """
    return life_text(xlrel.Mixture(weak, main, weak_share))


@sheet_function
def LIFE_DENSITY(life: AnyLife, t: Time) -> float:
    """Probability density of failure at time t, per unit of time.

    Example: =LIFE_DENSITY(LIFE_WEIBULL(1E5,2),87600)
    """
    return float(life.pdf(t))


@sheet_function
def LIFE_DEGRADATION(
    drift: Drift, diffusion: Diffusion, threshold: Loss, model: KnownModel = "normal-poisson"
) -> str:
    """The life of a loss that drifts to a threshold.

    Example: =LIFE_DEGRADATION(0.0007,0.03,8.54)
    """
    return life_text(xlrel.Degradation(drift, diffusion, threshold, model))


@sheet_function
def LIFE_SCALE(
    life: AnyLife,
    af: Annotated[float, NUMBER, "Factor on every time, such as life in use over life on test."],
) -> str:
    """A life with every time multiplied by a factor.

    Example: =LIFE_SCALE(LIFE_WEIBULL(1E5,2),AF_ARRHENIUS(0.7,55,125))
    """
    return life_text(xlrel.Scaled(life, af))


@sheet_function
def LIFE_SERIES(
    lives: Annotated[list[Life], LIVES, "A range of lives; blank cells are passed over."],
) -> str:
    """The life of independent mechanisms or parts, which ends with the first failure.

    Example: =LIFE_SERIES({"weibull(eta=1E5, beta=2)";"exponential(mttf=2E7)"})
    """
    return life_text(xlrel.Series(tuple(lives)))


@sheet_function
def LIFE_LOTS(
    lives: Annotated[Grid, RANGE, "A range with the life of each lot."],
    weights: Annotated[Grid, RANGE, "The lots' shares or numbers of parts."],
) -> str:
    """A population of several lots.

    Example: =LIFE_LOTS({"lognormal(1E5,0.3)";"lognormal(4E4,0.3)"},{80;20})
    """
    pairs = paired("lives", lives, "weights", weights)
    lots = tuple(read_life(*life) for life, _ in pairs)
    return life_text(xlrel.Lots(lots, tuple(read_number(*weight) for _, weight in pairs)))


@sheet_function
def LIFE_LOT_SPREAD(
    life: AnyLife, sigma_v: Annotated[float, NUMBER, "Standard deviation of ln(life) between lots."]
) -> str:
    """A life whose lots differ by a lognormal factor.

    Example: =LIFE_LOT_SPREAD(LIFE_WEIBULL(1E5,2),0.4)
    """
    return life_text(xlrel.LotSpread(life, sigma_v))


@sheet_function
def LIFE_APERTURE(
    life: AnyLife,
    mean: Annotated[float, NUMBER, "Mean aperture diameter, at which the life holds."],
    sd: Annotated[float, NUMBER, "Standard deviation of the diameter between lots."],
    exponent: Annotated[float, NUMBER, "Exponent n of the current density; life goes as D^(2n)."],
) -> str:
    """A life whose lots differ in their aperture diameter, which is normal.

    Example: =LIFE_APERTURE(LIFE_LOGNORMAL(50500,0.3),6,0.3,8.2)
    """
    return life_text(xlrel.ApertureSpread(life, mean, sd, exponent))


@sheet_function
def LIFE_BURN_IN(
    life: AnyLife, t: Annotated[float, NUMBER, "Length of the burn-in, as a time in service."]
) -> str:
    """The life that is left to the survivors of a burn-in.

    Example: =LIFE_BURN_IN(LIFE_WEIBULL(1E8,0.5),500)
    """
    return life_text(xlrel.BurnIn(life, t) if t else life)


@sheet_function
def LIFE_DEFECTIVE(
    life: AnyLife, fraction: Annotated[float, NUMBER, "Fraction of the units that can fail."]
) -> str:
    """A life that only a fraction of the units have; the others never fail of it.

    Example: =LIFE_DEFECTIVE(LIFE_WEIBULL(30,0.5),0.7%)
    """
    return life_text(xlrel.Defective(life, fraction))


@sheet_function
def LIFE_MODULE(life: AnyLife, m: Lasers, n: Channels, scheme: Scheme, idle: Idle = 0.0) -> str:
    """The life of a module of n channels with m lasers each, from the life and lots of one laser.

    Example: =LIFE_MODULE(LIFE_LOT_SPREAD(LIFE_WEIBULL(1E5,2),0.4),2,12,"B")
    """
    return life_text(xlrel.Module(life, m, n, scheme, idle))


@sheet_function
def LIFE_POOL(
    life: AnyLife,
    n: Annotated[int, NUMBER, "Lasers that must all work."],
    spares: Annotated[int, NUMBER, "Spares, each of which can take the place of any of them."],
    standby: Standby = "cold",
    switching: Switching = 1.0,
    scheme: Annotated[
        str, one_of(*POOL_SCHEMES), '"A": a chip per laser. "C": one chip in all.'
    ] = "A",
) -> str:
    """The life of n working lasers that share their spares, from the life and lots of one laser.

    A changeover that does not work ends the life.

    Example: =LIFE_POOL(LIFE_LOGNORMAL(1E6,0.8),64,8,"cold",99.9%)
    """
    return life_text(xlrel.Pool(life, n, spares, standby, switching, scheme))


@sheet_function
def LIFE_MTTF(life: AnyLife) -> float:
    """Mean time to failure of a life.

    Example: =LIFE_MTTF(LIFE_WEIBULL(1E5,2))
    """
    return life.mean()


@sheet_function
def LIFE_TTF(life: AnyLife, x: Fraction) -> float:
    """Time by which the fraction x has failed.

    Example: =LIFE_TTF(LIFE_WEIBULL(1E5,2),1%)
    """
    if (time := float(life.quantile(x))) == math.inf:
        raise xlrel.InputError(f"fewer than x = {x:g} of the units ever fail")
    return time


@sheet_function
def LIFE_RELIABILITY(life: AnyLife, t: Time) -> float:
    """Share that still works at time t.

    Example: =LIFE_RELIABILITY(LIFE_WEIBULL(1E5,2),5E4)
    """
    return float(life.sf(t))


@sheet_function
def LIFE_UNRELIABILITY(life: AnyLife, t: Time) -> float:
    """Share that has failed by time t, accurate however small it is.

    Example: =LIFE_UNRELIABILITY(LIFE_WEIBULL(1E5,2),100)
    """
    return float(life.cdf(t))


@sheet_function
def LIFE_FIT_RATE(life: AnyLife, t: Hours) -> float:
    """Failure rate of the survivors at time t (the hazard), in FIT.

    Example: =LIFE_FIT_RATE(LIFE_LOGNORMAL(1E6,1),175200)
    """
    return FIT_HOURS * float(life.hazard(t))


@sheet_function
def LIFE_FIT_AVERAGE(life: AnyLife, t: Hours) -> float:
    """Failure rate averaged from 0 to t, -ln R(t) / t, in FIT.

    Example: =LIFE_FIT_AVERAGE(LIFE_LOGNORMAL(1E6,1),175200)
    """
    return average_fit(life, t)


@sheet_function
def LIFE_LOG_SD(life: AnyLife) -> float:
    """Standard deviation of ln(life): the lognormal shape that has the same spread.

    Example: =LIFE_LOG_SD(LIFE_APERTURE(LIFE_LOGNORMAL(50500,0.3),6,0.3,8.2))
    """
    return life.log_sd()


@sheet_function
def LIFE_RENEWALS(life: AnyLife, t: Time) -> float:
    """Expected replacements by time t of one part that is renewed whenever it fails.

    Example: =LIFE_RENEWALS(LIFE_WEIBULL(1E5,2),2E5)
    """
    return xlrel.renewals(life, t)


@sheet_function
def LIFE_SPARES(
    life: AnyLife,
    t: Time,
    fleet: Annotated[int, NUMBER, "Number of parts in service."],
    confidence: Annotated[float, NUMBER, "Chance that the stock suffices."] = 0.95,
) -> int:
    """Spares that cover all replacements in a fleet until time t.

    For a life from LIFE_FITTED, the chance counts the doubt of the fit too.

    Example: =LIFE_SPARES(LIFE_WEIBULL(1E5,2),5E4,1000)
    """
    count = predicted_spares if t and any(fits_in(life)) else xlrel.spares
    return count(life, t, fleet, confidence)
