"""Fitted lives and systems."""

from typing import Annotated

from xlrel import Life, life_text
from xlrel._for_cells import LifeBounds, average_fit, budget, fitted_life, listed, warning
from xlrel_udfs._arguments import NUMBER, Whole
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._estimates import HEADER, life_in_array, note_rows
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    AnyLife,
    Fraction,
    ReviewedData,
    ReviewedRelative,
    ReviewedThreshold,
    Shape,
    Stresses,
    Time,
)
from xlrel_udfs._memory import remembered
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._review_settings import Settings
from xlrel_udfs._reviewed import Study
from xlrel_udfs._tables.parts import Parts, read_parts

OneSided = Annotated[float, NUMBER, "Confidence of the one-sided bound."]


@sheet_function
def LIFE_FITTED(
    data: ReviewedData,
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
    shape: Shape = None,
    threshold: ReviewedThreshold = None,
    relative: ReviewedRelative = False,
) -> str:
    """The life in use that a test shows, with the doubt of its fit, in the table's unit of time.

    Whatever is built from it keeps that doubt, for LIFE_TTF_BOUND and its kin, LIFE_SPARES and
    SYSTEM_BUDGET. Other functions take its estimate. Its text ends in `doubtful=1` if a check of
    the review fails: REVIEW says which.

    Example: =LIFE_TTF(LIFE_FITTED(lives,"lognormal",{"temp_C","arrhenius",55}),1%)
    """
    model = Settings(
        service_hours=1.0,
        distribution=distribution,
        shape=shape,
        threshold=threshold,
        relative=relative,
    )
    study = Study.of(data, model, stresses, in_hours=False)
    evidence = study.evidence
    return life_text(
        fitted_life(evidence, any(c.failed for c in (*evidence.checks, *study.checks())))
    )


@sheet_function
def LIFE_TTF_BOUND(life: AnyLife, x: Fraction, confidence: OneSided = 0.9) -> float:
    """Lower bound on the time to x failed. The life, or a part of it, is from LIFE_FITTED.

    Example: =LIFE_TTF_BOUND(LIFE_MODULE(LIFE_FITTED(lots),2,4,"A"),1%)
    """
    return _bounds(life, confidence).ttf(x)


@sheet_function
def LIFE_RELIABILITY_BOUND(life: AnyLife, t: Time, confidence: OneSided = 0.9) -> float:
    """Lower bound on the share that still works at time t.

    Example: =LIFE_RELIABILITY_BOUND(LIFE_FITTED(lots),300)
    """
    return _bounds(life, confidence).reliability(t)


@sheet_function
def LIFE_FIT_BOUND(
    life: AnyLife,
    t: Annotated[float, NUMBER, "Time in service, in hours, like the life."],
    confidence: OneSided = 0.9,
) -> float:
    """Upper bound on the failure rate averaged from 0 to t, in FIT.

    Example: =LIFE_FIT_BOUND(LIFE_FITTED(lots),300)
    """
    return _bounds(life, confidence).fit_average(t)


@sheet_function
def SYSTEM_BUDGET(
    parts: Annotated[
        Parts,
        Whole(read_parts),
        "A row for each part and block, under the header name and any of: parent, kind, count, "
        "needed, fit, life, switching, idle, mttr_h.",
    ],
    service_hours: Annotated[float, NUMBER, "Service life, in hours."],
    x: Fraction = 0.01,
    confidence: OneSided = 0.9,
) -> Grid:
    """Table of a system's reliability, and of each part's share of its failures and importance.

    The bounds carry the doubt of lives from LIFE_FITTED. [Decisions](decisions.md#a-modules-budget)
    explains the table and the rows.

    Example: =SYSTEM_BUDGET({"name","count","needed","fit";"driver",1,"",120;
        "laser",5,4,4000},87600)
    """
    life = parts.system.life
    each, bounds = budget.parts_of(parts.system, service_hours), LifeBounds(life, confidence)
    table: Grid = [
        list(HEADER),
        ["reliability", float(life.sf(service_hours)), bounds.reliability(service_hours), ""],
        ["fit_average", average_fit(life, service_hours), "", bounds.fit_average(service_hours)],
        ["ttf_x", *remembered(parts, _time_to, x, confidence), ""],
        ["mttf", *remembered(parts, _mean, confidence), ""],
    ]
    notes, lacking = list(parts.notes), parts.system.without_repair_times()
    if lacking and len(lacking) < parts.count:
        notes.append(f"Availability needs mttr_h of {listed(lacking)} too.")
    if not bounds.fits:
        notes.append(
            "No life is from LIFE_FITTED, so all count as exact, and the bounds repeat the "
            "estimates."
        )
    if any(fit.doubtful for fit in bounds.fits):
        notes.append(
            warning("a fitted life has failed a check of its evidence: REVIEW says which.")
        )
    if together := listed(parts.system.spares_with_lots()):
        notes.append(
            warning(
                f"each of {together} counts as from a lot of its own. If a module's come from one "
                "lot, they fail closer together: give LIFE_POOL or LIFE_MODULE, with scheme C, as "
                "one part."
            )
        )
    text = life_in_array(life)
    rows: dict[str, Cell] = {
        "availability": "no repair times" if lacking else 1 - parts.system.unavailability(),
        "life": text if isinstance(text, str) else "too long for a cell of an array",
    }
    for part in (own for own in each if own.name):
        rows |= {f"{part.name}: share": part.share, f"{part.name}: importance": part.importance}
    words: Grid = [
        *map(list, rows.items()),
        ["bounds", f"{confidence * 100:g}% one-sided, calibrated"],
        *note_rows(notes),
    ]
    return table + [[*row, "", ""] for row in words]


def _time_to(parts: Parts, x: float, confidence: float) -> tuple[float, float]:
    life = parts.system.life
    return float(life.quantile(x)), LifeBounds(life, confidence).ttf(x)


def _mean(parts: Parts, confidence: float) -> tuple[float, float]:
    return parts.system.life.mean(), LifeBounds(parts.system.life, confidence).mean()


def _bounds(life: Life, confidence: float) -> LifeBounds:
    """A single number has no room for the note that it is only an estimate."""
    if not (bounds := LifeBounds(life, confidence)).fits:
        raise wrong_value("life carries no doubt, so it has no bound: make it with LIFE_FITTED")
    return bounds
