"""Groups, and changes."""

from functools import lru_cache
from typing import Annotated

import numpy as np

from xlrel import Estimate, LifeData
from xlrel._for_cells import (
    INCONCLUSIVE,
    VERDICTS,
    Ageing,
    Comparison,
    checks,
    doubts,
    fit_ageing_groups,
    fit_groups,
    listed,
    positions_beside,
    rescaled,
)
from xlrel_udfs._arguments import NUMBER, TEXT
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._estimates import estimate_table, lives_of
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    Confidence,
    Fraction,
    LifeRange,
    ReviewedData,
    ReviewedRelative,
    ReviewedThreshold,
    Stresses,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._review_settings import Settings
from xlrel_udfs._reviewed import Study
from xlrel_udfs._rth_doubt import with_doubt_of_rth
from xlrel_udfs._tables.ageing.limits import Limit
from xlrel_udfs._tables.stresses import StressRow

Group = Annotated[str, TEXT, 'Header of the column of groups, such as "vendor" or "wafer".']

_fit_groups = lru_cache(maxsize=8)(fit_groups)
_fit_ageing_groups = lru_cache(maxsize=8)(fit_ageing_groups)


@sheet_function
@with_doubt_of_rth
def ESTIMATE_GROUPS(
    data: ReviewedData,
    group: Group,
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
    confidence: Confidence = 0.95,
    x: Fraction = 0.01,
    threshold: ReviewedThreshold = None,
    relative: ReviewedRelative = False,
) -> Grid:
    """Table with a fit for each group in the data, and the p-value of one model for them all.

    A `p_same` below 0.05 says that the groups differ; a higher one does not say that they are
    alike, which CHECK_EQUIVALENCE can. With lots, the groups must differ by more than their lots.

    Example: =ESTIMATE_GROUPS(lots,"lot")
    """
    study = _study(data, threshold, relative, stresses)
    table, labels = study.table.groups(group)
    tested, bound, notes = table.with_stresses(stresses)
    each: dict[str, dict[str, Estimate | float]] = {}
    if isinstance(tested, LifeData):
        found = _fit_groups(tested, tuple(labels), distribution, bound)
        p_same, more, units, failures = found.p_same, [*found.notes], tested.units, tested.failures
        for name, fit in found.fits.items():
            each[name] = {**fit.parameters(confidence), **lives_of(fit, confidence, x, None)}
            each[name] |= {"units": fit.units, "failures": fit.failures}
            method = fit.method(confidence)
    else:
        assert study.failure
        test = Ageing(tested, study.failure.criterion, bound)
        drifts, p_same, more = _fit_ageing_groups(test, tuple(labels), distribution, confidence, x)
        units, failures = len(test.paths), sum(own.failures for own in drifts.values())
        for name, drift in drifts.items():
            each[name] = {**drift.parameters, "ttf_x": drift.ttf_x, "mttf": drift.mttf}
            each[name] |= {"units": drift.units, "failures": drift.failures}
            method = drift.bounds
    rows = {f"{name}: {row}": value for name, own in each.items() for row, value in own.items()}
    rows |= {"p_same": p_same, "units": units, "failures": failures}
    return estimate_table(rows, method, [*notes, *more], None, table.roles(bound))


@sheet_function
def CHECK_EQUIVALENCE(
    data: ReviewedData,
    group: Group,
    reference: Annotated[str, TEXT, "The group that is qualified already."],
    margin: Annotated[float, NUMBER, "The factor on life that would matter, such as 1.5."] = 1.5,
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
    confidence: Annotated[float, NUMBER, "Confidence of each one-sided bound."] = 0.9,
    sigma_v: Annotated[
        float | None, NUMBER, "Spread of ln(life) between lots, beyond any that the data show."
    ] = None,
    threshold: ReviewedThreshold = None,
    relative: ReviewedRelative = False,
) -> Grid:
    """Table of whether a second source or a changed process may be accepted.

    `ratio` is the other group's life over the reference's, at one shape and one law. It is NOT
    WORSE if the lower bound is at least 1 / margin, and EQUIVALENT if the upper is also at most the
    margin; WORSE if the upper is below 1 / margin. Nothing is accepted with unlike shapes or
    curves, a failed check, or one lot a side and no `sigma_v`. Of several other groups, the first
    rows are the worst's.

    Example: =CHECK_EQUIVALENCE(lots,"lot","a",1.5,"lognormal",,90%,0.1)
    """
    study = _study(data, threshold, relative, stresses)
    table, labels = study.table.groups(group)
    tested, bound, notes = table.with_stresses(stresses)
    aged = [True] * len(labels) if isinstance(tested, LifeData) else [not p.control for p in tested]
    names = {label.casefold(): label for label, own in zip(labels, aged, strict=True) if own}
    if not (first := names.pop(reference.casefold(), "")) or not names:
        known = listed(filter(None, [first, *names.values()]))
        raise wrong_value(f"reference must be one of at least two groups; they are: {known}")
    limit = study.failure.criterion if study.failure else None
    comparison = Comparison(distribution, bound, limit, margin, confidence, sigma_v)
    each = {other: comparison.of(tested, labels, first, other) for other in names.values()}  # type: ignore[type-var]
    verdicts = {name: INCONCLUSIVE if doubts(notes) else own.verdict for name, own in each.items()}
    worst = min(each, key=lambda name: (VERDICTS.index(verdicts[name]), each[name].ratio.lower))
    notes = [*(note for own in each.values() for note in own.notes), *notes]
    rows = {"ratio": each[worst].ratio} | {
        f"{name}: ratio": own.ratio for name, own in each.items() if len(each) > 1
    }
    header, ratio, *rest = estimate_table(
        rows, f"{confidence * 100:g}% one-sided, calibrated", notes, None, table.roles(bound)
    )
    p_shape = each[worst].p_shape
    words: Grid = [
        ["verdict", verdicts[worst]],
        ["group", worst],
        ["p_shape", "" if p_shape is None else p_shape],
    ]
    words += [[f"{name}: verdict", own] for name, own in verdicts.items() if len(each) > 1]
    return [header, ratio, *([*row, "", ""] for row in words), *rest]


@sheet_function
def GROUP_POINTS(
    data: LifeRange,
    group: Group,
    number: Annotated[int, NUMBER, "Number of the group, in the order of the data."] = 1,
    distribution: AnyDistribution = "lognormal",
    stresses: Stresses = None,
) -> Grid:
    """A group's points for a probability plot: rows of label, time, share failed and fitted time.

    With stresses, times are moved to the use condition by the group's own fit. A group without
    failures gives one point with a share of 0, and a number past the last group gives a blank row.

    Example: =GROUP_POINTS(lots,"lot",2)
    """
    table, labels = data.groups(group)
    lives, bound, _ = table.with_stresses(stresses)
    names = list(dict.fromkeys(labels))
    if checks.whole("number", number, 1) > len(names):
        return [[""] * 4]
    own = lives.rows(np.array(labels) == (name := names[round(number) - 1]))
    fit = _fit_groups(lives, tuple(labels), distribution, bound).fits.get(name)
    if not (fit and fit.life):
        return [[name, float(own.lower.max()), 0.0, float(own.lower.max())]]
    pace = np.exp(-np.array([fit.values[stress.label] for stress in bound]) @ own.shifts(bound))
    in_use = rescaled(own, pace)
    times, shares = positions_beside(in_use, fit.life)
    fitted = np.asarray(fit.life.quantile(shares))
    rows: Grid = [[name, *point] for point in zip(times, shares, fitted, strict=True)]
    return rows or [[name, float(in_use.upper.min()), 0.0, float(in_use.upper.min())]]


def _study(
    data: Grid, limits: list[Limit] | None, relative: bool, stresses: list[StressRow] | None
) -> Study:
    settings = Settings(service_hours=1.0, threshold=limits, relative=relative)
    return Study.of(data, settings, stresses, in_hours=False)
