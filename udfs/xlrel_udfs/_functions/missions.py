"""Mission profiles."""

from collections.abc import Sequence
from typing import Annotated

from xlrel import Mission, life_text
from xlrel_udfs._arguments import NUMBER, Whole
from xlrel_udfs._cells import Cell, Grid, wrong_value
from xlrel_udfs._functions._shared import Mechanisms
from xlrel_udfs._registry import sheet_function
from xlrel_udfs._tables.conditions import Conditions, read_conditions
from xlrel_udfs._tables.mechanisms import MechanismRows

Profile = Annotated[
    Conditions,
    Whole(read_conditions),
    "A table with a row per condition: its share of the time (or its hours), and a column for each "
    "stress.",
]


@sheet_function
def LIFE_MISSION(profile: Profile, mechanisms: Mechanisms) -> str:
    """The life of several mechanisms in series, through a mission profile.

    LIFE_TTF, LIFE_FIT_RATE and the others give its figures. For self-heating, fill the profile's
    temperature column with JUNCTION_TEMP. A further row without a name gives a mechanism a further
    stress.

    Example: =LIFE_TTF(LIFE_MISSION(profile,mechanisms),1%)
    """
    return life_text(_mission(profile, mechanisms).life)


@sheet_function
def MISSION_MECHANISMS(
    profile: Profile,
    mechanisms: Mechanisms,
    t: Annotated[float, NUMBER, "Length of the mission."],
    test: Annotated[
        Conditions | None,
        Whole(read_conditions),
        "A test condition: the profile's stress headers over one row of levels.",
    ] = None,
) -> Grid:
    """A row for each mechanism: its pace, its share of failures by t, and its equal test time.

    `pace` is relative to the mechanism's own levels, and `failed_alone` is what it would cause
    without the others.

    Example: =MISSION_MECHANISMS(profile,mechanisms,131400,{"temp_C","current_mA";125,10})
    """
    mission = _mission(profile, mechanisms)
    columns: dict[str, Sequence[Cell]] = {
        "mechanism": [mechanism.name for mechanism in mechanisms],
        "pace": mission.paces,
        "failed_alone": [float(life.cdf(t)) for life in mission.lives],
        "share_of_failures": mission.failure_shares(t).tolist(),
    }
    if test:
        if test.size != 1:
            raise wrong_value(f"test must have one row under its header, not {test.size}")
        on_test, (condition,) = test.under(mechanisms)
        columns["test_time"] = [
            t * pace / m.pace(condition) for pace, m in zip(mission.paces, on_test, strict=True)
        ]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


@sheet_function
def MISSION_DAMAGE(profile: Profile, mechanisms: Mechanisms) -> Grid:
    """A row for each condition: its share of the time, and of the damage by each mechanism.

    Example: =MISSION_DAMAGE(profile,mechanisms)
    """
    damage = _mission(profile, mechanisms).damage_shares().tolist()
    rows = zip(profile.labels(), profile.shares(), damage, strict=True)
    table: Grid = [["condition", "time", *(m.name for m in mechanisms)]]
    for label, share, own in rows:
        table.append([label, share, *own])
    return table


def _mission(profile: Conditions, mechanisms: list[MechanismRows]) -> Mission:
    return Mission(*profile.under(mechanisms), profile.shares())
