"""Reviews."""

from functools import lru_cache
from typing import Annotated

from xlrel import LifeFit, Stress, _checks
from xlrel._degradation.fit import fit_forecast_lives
from xlrel._notes import warning
from xlrel._planning.review import FIGURES, Design, Review
from xlrel_udfs._arguments import FLAG, NUMBER, RANGE, Whole, read_number
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._estimates import estimate_table, life_in_array
from xlrel_udfs._functions._shared import (
    Channels,
    Distribution,
    Fraction,
    Lasers,
    Scheme,
    Shape,
    Stresses,
    remembered_fit,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables.conditions import Conditions, read_conditions
from xlrel_udfs._tables.degradation import read_degradation_table
from xlrel_udfs._tables.life import read_life_table
from xlrel_udfs._tables.stresses import StressRow

_fit_forecasts = lru_cache(maxsize=8)(fit_forecast_lives)


@sheet_function
def ESTIMATE_REVIEW(
    data: Annotated[
        Grid, RANGE, "Life data of single lasers, or their ageing readings if a threshold is given."
    ],
    m: Lasers,
    n: Channels,
    scheme: Scheme,
    service_hours: Annotated[
        float, NUMBER, "Service life, over which the failure rate is averaged."
    ],
    stresses: Stresses = None,
    profile: Annotated[
        Conditions | None,
        Whole(read_conditions),
        "A mission profile, with the stresses' columns; blank is the use condition.",
    ] = None,
    confidence: Annotated[float, NUMBER, "Confidence of the one-sided bounds."] = 0.9,
    x: Fraction = 0.01,
    sigma_v: Annotated[
        float, NUMBER, "Spread of ln(life) between lots, beyond any that the data show."
    ] = 0.0,
    other_fit: Annotated[
        float, NUMBER, "Constant failure rate of the rest of the module, in FIT."
    ] = 0.0,
    distribution: Distribution = "lognormal",
    threshold: Annotated[
        float | None, NUMBER, "For ageing readings: the change at which a laser has failed."
    ] = None,
    relative: Annotated[
        bool, FLAG, "TRUE if that change is a fraction of the first reading."
    ] = False,
    targets: Annotated[
        Grid | None,
        RANGE,
        "Three cells: least ttf_x, most fit_average, least mttf. They add the row min_m and the "
        "effects.",
    ] = None,
    most_m: Annotated[int, NUMBER, "Largest m to try for min_m."] = 8,
    shape: Shape = None,
) -> Grid:
    """Table of a module's figures in its mission, from test data, bounded on the unsafe side.

    Results are in hours. The bounds carry the doubt of every fitted parameter through the mission
    and the module. Ageing readings are extended to the threshold as by the model "paths". The
    rows `effect: ...` say by what fraction a change would move `ttf_x`.

    Example: =ESTIMATE_REVIEW(lives,2,4,"A",5000,{"temp_C","arrhenius",55})
    """
    fit, bound, widening, notes, roles = _fitted(
        data, stresses, distribution, threshold, relative, shape
    )
    conditions, shares = [], []
    if profile and stresses:
        in_profile, levels = profile.levels(stresses)
        conditions = [
            {own.name: level[other.name] for own, other in zip(bound, in_profile, strict=True)}
            for level in levels
        ]
        shares = profile.shares()
    elif profile:
        notes.append(
            warning("without stresses the profile is not used, and lives are those on test.")
        )
    design = Design(m, n, scheme, service_hours, x, sigma_v, other_fit, conditions, shares)
    review = Review(fit, bound, design, confidence, widening)
    if not fit.failures:
        notes.append("The estimates repeat those bounds.")
    rows: Grid = []
    for name in FIGURES:
        sides: list[Cell] = [min(review.bound(name), 1e308), ""]
        rows.append(
            [name, review.estimate(name), *(sides[::-1] if name == "fit_average" else sides)]
        )
    if targets:
        goals = [
            _checks.positive("each target", read_number("each target", cell))
            for row in targets
            for cell in row
        ]
        if len(goals) != len(FIGURES):
            raise wrong_value(f"targets needs three cells, for {', '.join(FIGURES)}")
        smallest = review.smallest_m(dict(zip(FIGURES, goals, strict=True)), most_m)
        rows.append(["min_m", smallest or f"none up to {most_m:g}", "", ""])
        rows += [[f"effect: {label}", change, "", ""] for label, change in review.effects().items()]
    method = (
        f"{confidence * 100:g}% one-sided, {'likelihood ratio' if fit.failures else 'Weibayes'}"
    )
    if threshold is not None:
        method += ", widened by the doubt of the forecasts"
    counts = {**fit.values, "units": fit.units, "failures": fit.failures}
    header, *rest = estimate_table(counts, method, notes, design.module(review.laser), roles)
    return [header, *rows, *rest, ["laser", life_in_array(review.laser), "", ""]]


def _fitted(
    data: Grid,
    rows: list[StressRow] | None,
    distribution: str,
    threshold: float | None,
    relative: bool,
    shape: float | None,
) -> tuple[LifeFit, tuple[Stress, ...], float, list[str], str]:
    if threshold is None:
        table = read_life_table("data", data).in_hours()
        lives, stresses, notes = table.with_stresses(rows)
        fit = remembered_fit(lives, distribution, stresses, shape=shape)
        return fit, stresses, 1.0, [*notes, *fit.notes], table.roles
    if shape is not None:
        raise wrong_value("shape can be fixed for life data only: leave it blank")
    readings = read_degradation_table("data", data).in_hours()
    paths, stresses, notes = readings.with_stresses(rows)
    lots = tuple(readings.lots() or ())
    fit, widening, more = _fit_forecasts(paths, threshold, relative, stresses, distribution, lots)
    return fit, stresses, widening, [*notes, *more], readings.roles
