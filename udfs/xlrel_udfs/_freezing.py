"""A review's inputs as cells, and from them what a what-if copy stores."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

import xlrel
from xlrel import Stress
from xlrel._for_cells import Assessment, Floats, grids, measured
from xlrel._for_cells import assess as assessed
from xlrel_udfs._arguments import Whole
from xlrel_udfs._cells import Cell, Grid
from xlrel_udfs._memory import settled
from xlrel_udfs._registry import FUNCTIONS
from xlrel_udfs._reviewed import Study
from xlrel_udfs._tables import junctions
from xlrel_udfs._tables.conditions import read_conditions
from xlrel_udfs._tables.stresses import heating_of


def _read(function: str, *values: object) -> list[Any]:
    """Return a function's first arguments, which are ranges, as it would read them."""
    pairs = zip(FUNCTIONS[function].arguments, values, strict=False)
    return [own.read_range(cast(Whole, own.kind), settled(value)) for own, value in pairs]


def _one_for_each_column(stresses: Sequence[Stress]) -> list[Stress]:
    """A law may have a companion on the same levels."""
    found: dict[str, Stress] = {}
    for stress in measured(stresses):
        found.setdefault(stress.name, stress)
    return list(found.values())


class Frozen:
    """There is an axis for each stress that has levels. Those of a temperature are the junction's.

    `levels` are the ambient ones in `use`, and in each condition of the profile. `rises` are how
    far the junction lies above them.
    """

    def __init__(self, data: object, settings: object, stresses: object, profile: object) -> None:
        self._study = study = Study.of(*_read("REVIEW", data, settings, stresses, profile))
        self._columns = list(dict.fromkeys(r.column for r in study.stresses or () if r.has_levels))
        evidence, design = study.reviewed.evidence, study.design
        own = _one_for_each_column(evidence.stresses)
        in_use = [stress.use for stress in own]
        junction = np.array([[at[s.name] for s in own] for at in design.conditions] or [in_use])
        self.shares = np.array(design.shares or [1.0])
        self._heating, self.use_rise = heating_of(study.stresses), study.use_rise
        self.rises = np.full(len(self.shares), self.use_rise)
        if self._heating and study.profile:
            heats = junctions.mission_heats(self._heating, study.profile, self._use_heat)
            self.rises = self._heating.rth * np.array(heats)
        self.are_heated = np.array([stress.is_temperature for stress in own], bool)
        self.use = np.array(in_use) - self.use_rise * self.are_heated
        self.levels = junction - np.outer(self.rises, self.are_heated)
        self.axes = [
            grids.Axis.around(s, [s.use, *levels], evidence.exposure.levels.get(s.name, levels))
            for s, levels in zip(own, junction.T, strict=True)
        ]
        positions = [
            axis.position(levels) for axis, levels in zip(self.axes, junction.T, strict=True)
        ]
        self._own = grids.Mission(np.reshape(positions, junction.T.shape).T, self.shares)

    @property
    def _use_heat(self) -> float:
        return self.use_rise / (self._heating.rth or 1) if self._heating else 0.0

    def review(self, any_module: bool) -> grids.FrozenReview:
        most_m = self._study.settings.most_m if any_module else None
        return grids.frozen_review(self._assess, self.axes, self._own, most_m)

    def rates(self, confidence: float) -> tuple[grids.Surface, grids.Surface]:
        return grids.frozen_rates(partial(self._assess, confidence=confidence), self._own)

    def _assess(self, mission: grids.Mission, confidence: float | None = None) -> Assessment:
        """The doubt of a thermal resistance depends on the mission, so that goes in as a table."""
        study = self._study
        if self.axes:
            study = replace(study, profile=read_conditions("profile", self._profile(mission)))
        return assessed(study.evidence, study.design, confidence or study.settings.confidence)

    def _profile(self, mission: grids.Mission) -> Grid:
        count = len(mission.shares)
        rises = np.resize(self.rises, count) if count > 1 else [self.rises @ self.shares]
        levels = [axis.level(own) for axis, own in zip(self.axes, mission.positions.T, strict=True)]
        columns = [mission.shares, *(np.array(levels) - np.outer(self.are_heated, rises))]
        titles = zip(self._columns, self.are_heated, strict=True)
        header: list[Cell] = ["share", *(name + " in C" * bool(own) for name, own in titles)]
        if self._heating and self._heating.rth:
            header, columns = (
                [*header, "heat_mW"],
                [*columns, np.divide(rises, self._heating.rth) * 1e3],
            )
        return [header, *np.transpose(columns).tolist()]


class FrozenRandomRate:
    """The surface has ln of the rate's bound at each confidence, and of the device-hours in use."""

    def __init__(self, cells: object, stresses: object, confidences: Sequence[float]) -> None:
        tested, rows = _read("ESTIMATE_RANDOM_RATE", cells, stresses)
        bound, levels, _, _ = tested.with_stresses(rows)
        heating = heating_of(rows)
        self.rise = heating.rth * heating.in_use([]) if heating else 0.0
        own = _one_for_each_column(bound)
        self.use = [stress.use - self.rise * stress.is_temperature for stress in own]
        self.axes = [grids.Axis.around(s, [s.use], np.asarray(levels[s.name])) for s in own]

        def measure(mission: grids.Mission) -> Floats:
            pairs = zip(self.axes, mission.positions.T, strict=True)
            at = {axis.stress.name: float(axis.level(position)[0]) for axis, position in pairs}
            there = [replace(s, use=at.get(s.name, s.use)) for s in bound]
            fits = [
                xlrel.fit_random_rate(
                    tested.device_hours, tested.failures, there, levels=levels, confidence=own
                )
                for own in confidences
            ]
            return np.log([[*(fit.fit.upper for fit in fits), fits[0].device_hours]])

        # A rate's bound is convex in a law's term, so straight lines lie above it.
        self.surface = grids.Surface.at_nodes(measure, (31, 7)[: len(own)], None)
