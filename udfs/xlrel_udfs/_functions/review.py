"""Reviews."""

from typing import Annotated

from xlrel_udfs import _review_tables
from xlrel_udfs._arguments import NUMBER, RANGE, Whole, one_of, read_number
from xlrel_udfs._cells import Grid, wrong_value
from xlrel_udfs._functions._shared import (
    AnyDistribution,
    Channels,
    Fraction,
    Idle,
    Lasers,
    LotSpread,
    PathCurve,
    ReviewedData,
    ReviewedRelative,
    ReviewedThreshold,
    Scheme,
    Shape,
    Standby,
    Stresses,
    Switching,
)
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._review_settings import Settings, read_settings
from xlrel_udfs._reviewed import Study, review_table
from xlrel_udfs._tables.conditions import Conditions, read_conditions

Profile = Annotated[
    Conditions | None,
    Whole(read_conditions),
    "A mission profile, with the stresses' columns; blank is the use condition.",
]
Table = Annotated[
    str,
    one_of("figures", "test plot", "paths plot", "temperatures", *_review_tables.EVIDENCE),
    'In place of "figures": "cells", "temperatures", or the points of the "probability plot", '
    '"module plot", "fit plot", "law plot" or "paths plot"; or without round levels and fits, '
    '"stress plot" or "test plot".',
]


@sheet_function
def REVIEW(
    data: ReviewedData,
    settings: Annotated[
        Settings,
        Whole(read_settings),
        'A name and a value in each row, such as {"n",12;"service_hours",87600;"threshold","20%"}.',
    ],
    stresses: Stresses = None,
    profile: Profile = None,
    table: Table = "figures",
) -> Grid:
    """Table of a module's figures in its mission, from test data, bounded on the unsafe side.

    Results are in hours. The bounds are calibrated, and include the uncertainty of each fitted
    parameter and of which lots were tested. Labelled modes compete, and so do deaths and drift on
    an ageing test. `evidence` is `doubtful` if any `check: ...` failed. A target adds the rows
    `verdict` and `min_m`, and `effect: ...`: by what fraction a change would move `ttf_x`.
    [The review](review.md) lists the settings, and explains the rows.

    Example: =REVIEW(lives,{"m",2;"n",4;"service_hours",5000},{"temp_C","arrhenius",55})
    """
    return review_table(Study.of(data, settings, stresses, profile), table)


@sheet_function
def ESTIMATE_REVIEW(
    data: ReviewedData,
    m: Lasers,
    n: Channels,
    scheme: Scheme,
    service_hours: Annotated[
        float, NUMBER, "Service life, over which the failure rate is averaged."
    ],
    stresses: Stresses = None,
    profile: Profile = None,
    confidence: Annotated[float, NUMBER, "Confidence of the one-sided bounds."] = 0.9,
    x: Fraction = 0.01,
    sigma_v: LotSpread = 0.0,
    other_fit: Annotated[
        float, NUMBER, "Constant failure rate of the rest of the module, in FIT."
    ] = 0.0,
    distribution: AnyDistribution = "lognormal",
    threshold: ReviewedThreshold = None,
    relative: ReviewedRelative = False,
    targets: Annotated[
        Grid | None,
        RANGE,
        "Three cells: least ttf_x, most fit_average, least mttf. They add the rows min_m and "
        "verdict, and the effects.",
    ] = None,
    most_m: Annotated[int, NUMBER, "Largest m to try for min_m."] = 8,
    shape: Shape = None,
    curve: PathCurve = None,
    table: Table = "figures",
    idle: Idle = 0.0,
    spares: Annotated[int, NUMBER, "Spares that all channels share; m must then be 1."] = 0,
    standby: Standby = "cold",
    switching: Switching = 1.0,
) -> Grid:
    """The table of REVIEW, with the usual settings as arguments.

    A failed `check: knee` also fails `check: path curve`, `check: interaction` fails
    `check: stress law`, and `check: junction` fails `check: columns`, since earlier templates build
    their verdict from those rows alone.

    Example: =ESTIMATE_REVIEW(lives,2,4,"A",5000,{"temp_C","arrhenius",55})
    """
    given = {name: value for name, value in locals().items() if name in Settings.names()}
    goals = [read_number("each target", cell) for row in targets or () for cell in row]
    if targets and len(goals) != 3:
        raise wrong_value("targets needs three cells, for ttf_x, fit_average, mttf")
    given |= dict(zip(("target_ttf", "target_fit", "target_mttf"), goals, strict=False))
    found = review_table(Study.of(data, Settings(**given), stresses, profile), table)
    return _review_tables.as_released(found) if table == "figures" else found
