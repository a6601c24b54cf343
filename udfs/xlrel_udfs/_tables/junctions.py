"""Ambient and junction temperatures of a test and of its mission."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlrel import Check
from xlrel._for_cells import LAW_TABLE, judged
from xlrel_udfs._cells import LONGEST_ARRAY_TEXT, Grid
from xlrel_udfs._tables.conditions import Conditions
from xlrel_udfs._tables.heating import Heating, heat_column, is_junction
from xlrel_udfs._tables.levels import set_points
from xlrel_udfs._tables.stresses import StressRow, bind, find_column, heating_of
from xlrel_udfs._tables.table import Column

MOST_PLACES = 20


class Place(NamedTuple):
    """A test cell or a condition of use, in C and mW. Junction data have no ambient."""

    name: str
    ambient: float | None
    heat: float | None
    junction: float


def temperature_row(rows: Sequence[StressRow] | None) -> StressRow | None:
    return next((row for row in rows or () if LAW_TABLE[row.law].is_temperature), None)


def mission_is_junction(rows: Sequence[StressRow] | None, profile: Conditions | None) -> bool:
    """Tell whether the header of the mission's temperature says so."""
    if (row := temperature_row(rows)) is None:
        return False
    return is_junction(
        find_column(row, profile.columns, profile.name).header if profile else row.column
    )


def junction_check(header: str, rows: Sequence[StressRow] | None, is_said: bool) -> list[Check]:
    """`header` is that of the data's temperature."""
    if not (heating_of(rows) or is_junction(header)):
        return []
    reason = "the data have junction temperatures, and the mission is not said to have"
    remedy = "Give rth and use_heat, or if the mission is at the junction, set mission_is_junction."
    return [judged("junction", "" if is_said or heating_of(rows) else reason, remedy)]


def mission_heats(heating: Heating, profile: Conditions, use_heat: float) -> list[float]:
    """Return the heat of each condition in W: its own, or else that in use."""
    column = None if heating.at_the_junction else heat_column(profile.columns)
    if column is None:
        return [use_heat] * profile.size
    return np.nan_to_num(heating.of_rows(column), nan=use_heat).tolist()


def places(
    rows: list[StressRow],
    columns: list[Column],
    units: Sequence[list[int]],
    profile: Conditions | None,
) -> tuple[list[Place], list[Place]]:
    """Return the cells of a heated test; and the use, followed by the mission's conditions."""
    row, heating = temperature_row(rows), heating_of(rows)
    assert row
    assert heating
    oven, cold = find_column(row, columns, "data"), replace(row, heating=None)
    (use,), ambients, _ = bind([cold], columns)
    ambient, junction = ambients[oven.header], bind(rows, columns, units=units)[1][oven.header]
    keys = np.column_stack([set_points(oven, ambient), (junction - ambient).round(6)])
    of_test = []
    for key in np.unique(keys[np.concatenate(units)] if units else keys, axis=0):
        mean = float(ambient[(keys == key).all(axis=1)].mean())
        heat = 1000 * key[1] / (heating.rth or 1)
        heated = Place("On test", mean, heat, mean + key[1])
        of_test.append(Place("On test", None, None, mean) if is_junction(oven.header) else heated)
    use_heat = heating.in_use(columns)
    mission = [("In use", use.use, use_heat)]
    if profile:
        levels = [next(iter(own.values())) for own in profile.levels([cold])[1]]
        heats = mission_heats(heating, profile, use_heat)
        mission += zip(profile.labels(), levels, heats, strict=True)
    return of_test, [
        Place(name, None, None, level)
        if heating.at_the_junction
        else Place(name, level, 1000 * heat, level + heating.rth * heat)
        for name, level, heat in mission
    ]


def in_words(found: list[Place]) -> str:
    pairs = (
        f"{place.junction:.4g}"
        if place.ambient is None
        else f"{place.ambient:.4g} ({round(place.junction, 1):g})"
        for place in found
    )
    which = "junction" if found[0].ambient is None else "ambient (junction)"
    return f"{which} {', '.join(dict.fromkeys(pairs))}"[: LONGEST_ARRAY_TEXT - 3] + " C"


def notes(
    rows: list[StressRow] | None, columns: list[Column], units: Sequence[list[int]] = ()
) -> list[str]:
    if not rows or not heating_of(rows):
        return []
    of_test, in_use = map(in_words, places(rows, columns, units, None))
    return [f"Levels are at the junction. On test: {of_test}. In use: {in_use}."]


def as_rows(heating: Heating, of_test: list[Place], mission: list[Place]) -> Grid:
    return [
        ["rth", heating.rth, "", ""],
        ["temperatures: test", in_words(of_test), "", ""],
        ["temperatures: mission", in_words(mission[1:] or mission), "", ""],
    ]


def as_table(found: list[Place]) -> Grid:
    rows: Grid = [["" if cell is None else cell for cell in place] for place in found]
    return [["Place", "Ambient, C", "Heat, mW", "Junction, C"], *rows[-MOST_PLACES:]]
