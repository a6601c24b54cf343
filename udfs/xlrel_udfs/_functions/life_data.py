"""Estimates from life data."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Annotated

from xlrel import LifeData, LifeFit, Mechanism, Module, fit_mechanisms, fit_ranks
from xlrel._for_cells import (
    DIRECTIONS,
    RANKS,
    NoMeanError,
)
from xlrel_udfs._arguments import RANGE, TEXT, Whole, one_of, read_number
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._estimates import (
    doubts_beside_a_refusal,
    estimate_table,
    fit_table,
    lives_of,
    with_bounds,
)
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    BoundsMethod,
    Channels,
    Confidence,
    Defective,
    Distribution,
    Fraction,
    Lasers,
    LifeRange,
    Moment,
    Scheme,
    Shape,
    StepRange,
    Stresses,
    remembered_fit,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._rth_doubt import with_doubt_of_rth
from xlrel_udfs._tables.lives.stepped import stepped
from xlrel_udfs._tables.lives.table import LifeTable
from xlrel_udfs._tables.mechanisms import MechanismsToFit, read_mechanisms_to_fit
from xlrel_udfs._tables.stresses import StressRow

Mode = Annotated[
    str | None, TEXT, "The one failure mode to fit; other failures count as survivors."
]


_fit_mechanisms = lru_cache(maxsize=8)(fit_mechanisms)


@sheet_function
@with_doubt_of_rth
def ESTIMATE_LIFE(
    data: LifeRange,
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    t: Moment = None,
    shape: Shape = None,
    defective: Defective = False,
    mode: Mode = None,
    bounds: BoundsMethod = "likelihood",
) -> Grid:
    """Table of a life distribution fitted to test results by maximum likelihood, with bounds.

    With stresses, lives are at the use condition. With several lots, the spread between them is
    estimated too. A test without failures gives lower bounds, if the shape and the coefficients
    are fixed.

    Example: =ESTIMATE_LIFE(lives,"lognormal",{"temp_C","arrhenius",55})
    """
    fit, notes, roles = _fitted(data, distribution, stresses, shape, defective, mode, bounds)
    lives = lives_of(fit, confidence, x, t)
    return fit_table(fit, lives, confidence, notes, roles, with_errors=bounds == "wald")


@sheet_function
@with_doubt_of_rth
def ESTIMATE_TTF(
    data: LifeRange,
    fractions: Annotated[Grid, RANGE, "Fractions failed, such as {0.001;0.01;0.1}."],
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
    confidence: Confidence = 0.95,
    shape: Shape = None,
    defective: Defective = False,
    mode: Mode = None,
    bounds: BoundsMethod = "likelihood",
) -> Grid:
    """A row for each fraction failed: its time, lower and upper bound, as ESTIMATE_LIFE fits.

    It has no note: read that of ESTIMATE_LIFE for the same data.

    Example: =ESTIMATE_TTF(lives,{0.01;0.1},"weibull",{"temp_C","arrhenius",55})
    """
    fit, _, _ = _fitted(data, distribution, stresses, shape, defective, mode, bounds)
    shares = [read_number("each fraction", cell) for row in fractions for cell in row]
    return list(map(with_bounds, fit.ttfs(shares, confidence)))


@sheet_function
def ESTIMATE_RANKS(
    data: LifeRange,
    distribution: Distribution = "weibull",
    direction: Annotated[
        str, one_of(*DIRECTIONS), '"x" regresses time on rank (RRX), and "y" rank on time (RRY).'
    ] = "x",
    ranks: Annotated[
        str, one_of(*RANKS), '"exact" median ranks, or "benard": (i - 0.3) / (n + 0.4).'
    ] = "exact",
    x: Fraction = 0.01,
) -> Grid:
    """Table of a life distribution fitted by rank regression, with ranks adjusted for suspensions.

    It is for reproducing other reports, and has no bounds. Sign on ESTIMATE_LIFE.

    Example: =ESTIMATE_RANKS({"hours";16;34;53;75;93;120})
    """
    lives, bound, notes = data.with_stresses(None)
    with doubts_beside_a_refusal(notes):
        fit = fit_ranks(lives, distribution, direction, ranks)
    rows = {**fit.values, "ttf_x": float(fit.life.quantile(x))}
    with suppress(NoMeanError):
        rows["mttf"] = fit.life.mean()
    rows |= {"r2": fit.r2, "units": lives.units, "failures": lives.failures}
    method = f"none: rank regression on {direction}, {ranks} ranks"
    return estimate_table(rows, method, [*notes, *fit.notes], fit.life, data.roles(bound))


@sheet_function
@with_doubt_of_rth
def ESTIMATE_MODULE(
    data: LifeRange,
    m: Lasers,
    n: Channels,
    scheme: Scheme,
    stresses: Stresses = None,
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    distribution: AnyDistribution = "lognormal",
) -> Grid:
    """Table of an m x n module's lives, with bounds, from test results of single lasers by lot.

    The parameters are the lasers'; `ttf_x`, `mttf` and `life` are the module's.

    Example: =ESTIMATE_MODULE(lots,2,12,"A")
    """
    fit, notes, roles = _fitted(data, distribution, stresses, None, False, None)
    module = fit.life and Module(fit.life, m, n, scheme)
    lives = {
        "ttf_x": fit.module_ttf(x, m, n, scheme, confidence),
        "mttf": fit.module_mttf(m, n, scheme, confidence),
    }
    if "sigma_v" not in fit.values:
        notes.insert(0, "With no spread between lots fitted, sigma_v is 0 and all schemes agree.")
    return fit_table(replace(fit, life=module), lives, confidence, notes, roles)


@sheet_function
@with_doubt_of_rth
def ESTIMATE_MODES(
    data: LifeRange,
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    t: Moment = None,
    shape: Shape = None,
    defective: Defective = False,
    bounds: BoundsMethod = "likelihood",
    steps: StepRange = None,
) -> Grid:
    """Table with a fit for each failure mode in the data, and the life of all modes together.

    A lot shifts all modes alike. `shape` and `defective` hold for each mode.

    Example: =ESTIMATE_MODES(modes,"weibull")
    """
    test = stepped(data, steps, stresses)
    if not (modes := test.lives.mode_names()):
        raise wrong_value(
            'no failure in data has a mode: add a column "mode", or use ESTIMATE_MECHANISMS'
        )
    each = (
        Mechanism(name, distribution, test.stresses, shape, defective=defective) for name in modes
    )
    fit = _fit_mechanisms(test.lives, tuple(each), steps=test.histories, bounds=bounds)
    lives = lives_of(fit, confidence, x, t)
    return fit_table(fit, lives, confidence, test.notes, test.roles, with_errors=bounds == "wald")


@sheet_function
def ESTIMATE_MECHANISMS(
    data: LifeRange,
    mechanisms: Annotated[
        MechanismsToFit,
        Whole(read_mechanisms_to_fit),
        "A row per mechanism and stress: name, distribution, column, law, level in use, and "
        "optionally an assumed coefficient and its standard deviation.",
    ],
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    t: Moment = None,
    bounds: BoundsMethod = "likelihood",
) -> Grid:
    """Table of a global fit of several mechanisms to all test cells, with or without known causes.

    A failure whose mode is a mechanism's name belongs to it; a blank mode may be any one's.

    Example: =ESTIMATE_MECHANISMS(modes,{"early","exponential";"wear","lognormal"})
    """
    rows, bound, notes = data.with_stresses([row for _, own in mechanisms.values() for row in own])
    stresses = iter(bound)
    models = (
        Mechanism(name, kind, tuple(islice(stresses, len(own))))
        for name, (kind, own) in mechanisms.items()
    )
    fit = _fit_mechanisms(rows, tuple(models), bounds=bounds)
    lives = lives_of(fit, confidence, x, t)
    return fit_table(fit, lives, confidence, notes, data.roles(bound), with_errors=bounds == "wald")


def _of_mode(data: LifeData, mode: str | None) -> LifeData:
    if mode is None:
        return data
    for name in data.mode_names():
        if name.casefold() == mode.casefold():
            return data.of_mode(name)
    raise wrong_value(
        f'no failure has the mode "{mode}"; the modes are: {", ".join(data.mode_names()) or "none"}'
    )


def _fitted(
    table: LifeTable,
    distribution: str,
    stresses: list[StressRow] | None,
    shape: float | None,
    defective: bool,
    mode: str | None,
    bounds: str = "likelihood",
) -> tuple[LifeFit, list[str], str]:
    """Return the fit, what to beware of in the table, and its row `columns`."""
    data, bound, notes = table.with_stresses(stresses)
    if mode and any(
        failed and not own for failed, own in zip(data.failed, data.modes or (), strict=False)
    ):
        notes.append(
            "Failures of unknown mode count as survivors here; ESTIMATE_MODES shares them out."
        )
    own = _of_mode(data, mode)
    with doubts_beside_a_refusal(notes):
        fit = remembered_fit(
            own, distribution, bound, shape=shape, defective=defective, bounds=bounds
        )
    return fit, notes, table.roles(bound)
