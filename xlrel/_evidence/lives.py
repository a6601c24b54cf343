"""The evidence of a life test."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from xlrel._distributions import Distribution
from xlrel._evidence.checks import Check, judged
from xlrel._evidence.evidence import Evidence
from xlrel._evidence.model_checks import model_checks
from xlrel._evidence.modes import fit_modes
from xlrel._evidence.ranges import Ranges
from xlrel._evidence.scenarios import drawn, scenarios_of
from xlrel._fits.notes import entry_notes, value_notes
from xlrel._model.data import LifeData, rescaled
from xlrel._model.draws import Draws
from xlrel._model.modes import FittedMode, Mode

# With fewer lots, the bounds cost over half of the life.
_FEW_LOTS = 5
# A mean life can be least inside a range of shapes, and these find that to 1%.
_SHAPES_TRIED = 7


def life_evidence(data: LifeData, model: Mode[Distribution], ranges: Ranges) -> Evidence:
    if data.failures:
        found = evidence_of(data, fit_modes(data, model))
        name = model.population.name
        others = [
            f"{mode.name} has no {name} fit, and is taken as {mode.population.name}."
            for mode in found.modes
            if mode.population.name != name and not mode.assumed
        ]
        notes = [*mode_notes(found.modes), *found.notes, *entry_notes(data), *others]
        return replace(found, model=model, notes=notes)
    possible, notes = ranges.models(model, data, _SHAPES_TRIED)
    notes += ["No unit failed, so there are lower bounds only; they rest on what is fixed."]
    return Evidence(
        model=possible[0],
        modes=[],
        scenarios=[],
        exposure=data,
        failures=0,
        checks=[judged("failures", "", "")],
        notes=[*notes, *entry_notes(data), "The estimates repeat those bounds."],
        shows_life=False,
        possible=possible,
    )


def evidence_of(data: LifeData, modes: Sequence[FittedMode]) -> Evidence:
    """Return the plausible models of modes that were fitted to the data, and their checks."""
    draws = drawn(data, modes)
    checks, flattering = model_checks(modes, list(map(in_one_lot, modes, draws)))
    scenarios, notes = scenarios_of(modes, draws, flattering, partial(drawn, data))
    return Evidence(
        model=modes[0],
        modes=modes,
        scenarios=scenarios,
        exposure=data,
        failures=data.failures,
        checks=[*checks, failures_check(modes)],
        notes=lot_notes(data) + notes,
    )


def in_one_lot(mode: FittedMode, draws: Draws) -> LifeData:
    """Return the mode's data without the shifts of their lots."""
    if not draws.lot_shifts:
        return mode.data
    return rescaled(
        mode.data, np.exp([-draws.lot_shifts.get(lot, 0.0) for lot in mode.data.lots or ()])
    )


def failures_check(modes: Sequence[FittedMode]) -> Check:
    if rare := [mode for mode in modes if mode.assumed]:
        return judged(
            "failures",
            f"the {_counted(rare[0])} of {rare[0].name} cannot settle a law of its own, so it "
            f"takes {rare[0].assumed}",
            "Test longer, fix the coefficients, or give a rare mode the label of a like one.",
        )
    if modes[0].has_free_shape and modes[0].data.failures < modes[0].failures_needed:
        reason = f"{_counted(modes[0])} cannot settle a shape"
        return judged("failures", reason, "Give the known shape, or test longer.")
    return judged("failures", "", "")


def mode_notes(modes: Sequence[FittedMode]) -> list[str]:
    counts = ", ".join(f"{mode.name} {mode.data.failures}" for mode in modes)
    notes = [f"These mechanisms compete, each with its own laws: {counts}."] * (len(modes) > 1)
    return notes + [note for m in modes for note in value_notes(m, m.owner * (len(modes) > 1))]


def lot_notes(data: LifeData) -> list[str]:
    note = f"{data.lot_count} lots say little of the spread between lots, so the bounds are wide."
    return [note] * (1 < data.lot_count < _FEW_LOTS)


def _counted(mode: FittedMode) -> str:
    return "1 failure" if mode.data.failures == 1 else f"{mode.data.failures} failures"
