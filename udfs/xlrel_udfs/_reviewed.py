"""From a range of test data to the evidence that a review rests on, and to its tables."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel import Check, DegradationPath, Design, LifeData, Stress
from xlrel._for_cells import (
    Condition,
    Curve,
    Doubt,
    Evidence,
    assess,
    conclude,
    doubts,
    judged,
    measured,
    plots,
    warning,
    weigh_evidence,
    widened,
)
from xlrel_udfs import _review_tables
from xlrel_udfs._cells import Grid
from xlrel_udfs._estimates import doubts_beside_a_refusal
from xlrel_udfs._memory import remembered
from xlrel_udfs._review_settings import Settings
from xlrel_udfs._tables import junctions
from xlrel_udfs._tables.ageing.limits import Limit, Reduced, criterion
from xlrel_udfs._tables.ageing.reader import read_degradation_table
from xlrel_udfs._tables.ageing.table import DegradationTable
from xlrel_udfs._tables.conditions import Conditions
from xlrel_udfs._tables.heating import Heating, heat_column
from xlrel_udfs._tables.lives.reader import read_life_table
from xlrel_udfs._tables.lives.table import LifeTable
from xlrel_udfs._tables.stresses import StressRow, heated, heating_of, with_heating


@dataclass(frozen=True)
class Reviewed:
    """`notes` and `roles` are those of the table. `threshold` is the change at which paths fail."""

    evidence: Evidence
    notes: list[str]
    roles: str
    threshold: float | None
    statement: Grid


@dataclass(frozen=True)
class Study:
    """A test as its table was read, with the stresses and the mission that go with it."""

    table: LifeTable | DegradationTable
    failure: Reduced | None
    settings: Settings
    stresses: list[StressRow] | None
    profile: Conditions | None
    is_at_the_junction: bool

    @classmethod
    def of(
        cls,
        data: Grid,
        settings: Settings,
        stresses: list[StressRow] | None,
        profile: Conditions | None = None,
        in_hours: bool = True,
    ) -> "Study":
        is_said = settings.mission_is_junction
        if is_said is None:
            is_said = junctions.mission_is_junction(stresses, profile)
        if settings.rth is not None:
            given = settings.rth, settings.rth_sd, settings.heat, settings.use_heat
            stresses = heated(stresses or [], Heating.read(*given))
        wanted = ""
        if stresses and (heating := heating_of(stresses)):
            if heating.use is None and profile and heat_column(profile.columns):
                heats = junctions.mission_heats(heating, profile, 0.0)
                heating = replace(heating, use=float(np.dot(heats, profile.shares())))
            stresses = with_heating(stresses, replace(heating, at_the_junction=is_said))
            wanted = f"heat at {heating.use}"
        limits = tuple(settings.threshold) if settings.threshold else None
        table, failure = remembered(
            data, _read, limits, settings.relative, settings.curve, wanted, in_hours
        )
        return cls(table, failure, settings, stresses, profile, is_said)

    @cached_property
    def reviewed(self) -> Reviewed:
        settings, failure = self.settings, self.failure
        key = tuple(self.stresses or ())
        tested, bound, notes = remembered(self.table, _with_stresses, key)
        with doubts_beside_a_refusal(notes):
            evidence = weigh_evidence(
                tested,
                bound,
                settings.distribution,
                settings.shape,
                failure.threshold if failure else None,
                failure.relative if failure else settings.relative,
                failure.curve if failure else settings.curve,
                settings.ranges,
                failure.side if failure else 0,
            )
        stated = [list(failure.statement)] if failure else []
        return Reviewed(
            evidence, notes, self.table.roles(bound), failure.threshold if failure else None, stated
        )

    @property
    def design(self) -> Design:
        names = Design.__annotations__.keys() & Settings.names()
        layout = {name: getattr(self.settings, name) for name in names}
        if self.profile and self.stresses:
            layout |= {
                "conditions": self._conditions(self.profile),
                "shares": self.profile.shares(),
            }
        return Design(**layout)

    @property
    def evidence(self) -> Evidence:
        """An error in Rth moves the cells and the mission together, and so partly cancels."""
        if not (heating := heating_of(self.stresses)) or not heating.sd:
            return self.reviewed.evidence
        estimate, moves = self._early_life(), []
        for side in (1, -1):
            moved = with_heating(self.stresses or [], heating.moved(side))
            moves.append(math.log(estimate / replace(self, stresses=moved)._early_life()))
            if moves[-1] >= 0:
                break
        return widened(self.reviewed.evidence, abs(moves[-1]))

    @property
    def use_rise(self) -> float:
        """Return by how much the junction in use is above its ambient."""
        heating = heating_of(self.stresses)
        return heating.rth * heating.in_use(self.table.conditions) if heating else 0.0

    def places(self) -> tuple[list[junctions.Place], list[junctions.Place]]:
        if not self.stresses or not heating_of(self.stresses):
            return [], []
        units = self.table.rows_of_paths() if isinstance(self.table, DegradationTable) else ()
        return junctions.places(self.stresses, self.table.conditions, units, self.profile)

    def checks(self) -> list[Check]:
        """Return those that only the tables can answer. Each doubt ends with its remedy."""
        read = self.reviewed
        reasons = " ".join(doubt.reason for doubt in doubts(read.notes)).removesuffix(".")
        header = next((s.name for s in read.evidence.stresses if s.is_temperature), "")
        of_heat = junctions.junction_check(header, self.stresses, self.is_at_the_junction)
        return [judged("columns", reasons, ""), *of_heat]

    def _early_life(self) -> float:
        found = assess(self.reviewed.evidence, self.design, self.settings.confidence)
        return float(found.laser.quantile(self.settings.x))

    def _conditions(self, profile: Conditions) -> list[Condition]:
        """Return the profile's levels under the names that the data have for them."""
        in_profile, levels = profile.levels(with_heating(self.stresses or [], None))
        rises = [0.0] * profile.size
        if heating := heating_of(self.stresses):
            heats = junctions.mission_heats(heating, profile, heating.in_use(self.table.conditions))
            rises = [heating.rth * heat for heat in heats]
        pairs = list(
            zip(measured(self.reviewed.evidence.stresses), measured(in_profile), strict=True)
        )
        return [
            {own.name: level[other.name] + rise * own.is_temperature for own, other in pairs}
            for level, rise in zip(levels, rises, strict=True)
        ]


def _read(
    data: Grid,
    limits: tuple[Limit, ...] | None,
    relative: bool,
    curve: Curve,
    wanted: str,
    in_hours: bool,
) -> tuple[LifeTable | DegradationTable, Reduced | None]:
    if limits is None:
        lives = read_life_table("data", data)
        return lives.in_hours() if in_hours else lives, None
    table = read_degradation_table("data", data).with_readings(
        [wanted, *(own.column for own in limits)]
    )
    table = replace(table.in_hours() if in_hours else table, read_again=None)
    failure = criterion(table, list(limits), relative, curve, may_recede=True)
    return failure.table.with_lots(), failure


def _with_stresses(
    table: LifeTable | DegradationTable, stresses: tuple[StressRow, ...]
) -> tuple[LifeData | tuple[DegradationPath, ...], tuple[Stress, ...], list[str]]:
    return table.with_stresses(list(stresses), for_a_review=True)


def review_table(study: Study, table: str) -> Grid:
    of_test, mission = study.places()
    if table == "temperatures":
        return junctions.as_table([*of_test, *mission])
    read, wanted = study.reviewed, study.settings.requirements
    found = assess(study.evidence, study.design, study.settings.confidence)
    if table == "test plot":
        return _review_tables.test_plot(found, read.threshold)
    if table == "paths plot":
        lines = plots.history(found.evidence, _review_tables.PLOTTED_PATHS)
        fits = plots.fits_by_cell(found.evidence.fitted_paths())
        return _review_tables.paths_plot(lines, fits, read.threshold)
    if table != "figures":
        return _review_tables.EVIDENCE[table](found)
    remarks = [note for note in read.notes if not isinstance(note, Doubt)]
    if study.profile and not study.stresses:
        remarks.append(
            warning("without stresses the profile is not used, and lives are those on test.")
        )
    review = conclude(found, wanted, {}, study.checks())
    figures = _review_tables.figures(review, wanted, remarks, read.roles, found.coefficients)
    heating = heating_of(study.stresses)
    of_heat = junctions.as_rows(heating, of_test, mission) if heating else []
    return figures + read.statement + of_heat + _review_tables.of_the_test(found.evidence)
