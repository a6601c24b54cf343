"""A fit for each group of units, such as each vendor's, and the test of whether they differ."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from typing import TypeVar

import numpy as np
from scipy import special

from xlrel._degradation.ageing import Ageing
from xlrel._degradation.fit import fit_ageing
from xlrel._degradation.models.drift.readings import Readings
from xlrel._degradation.paths import DegradationPath
from xlrel._degradation.result import DegradationFit
from xlrel._errors import InputError, NoEstimateError
from xlrel._evidence.evidence import Evidence
from xlrel._evidence.lives import in_one_lot
from xlrel._evidence.weighing import weigh_evidence
from xlrel._fits.checks import LikelihoodRatio, against_own_shapes
from xlrel._fits.notes import FEW_FAILURES, pooling_notes
from xlrel._fits.results import LifeFit
from xlrel._fitting import fit_life
from xlrel._model.data import LifeData, pooled, rescaled, with_columns
from xlrel._model.draws import Draws
from xlrel._model.modes import FittedMode, Mode
from xlrel._notes import listed
from xlrel._numerics.arrays import Floats
from xlrel._stress import Stress, coefficient_notes

Tested = TypeVar("Tested", LifeData, tuple[DegradationPath, ...])

GROUP = Stress("the group", "exponential", 0.0)
_MOST_GROUPS = 50
_BY_LOTS = (
    "The lot is the unit of evidence: p_same sets the groups against the spread of their lots."
)


@dataclass(frozen=True)
class GroupFits:
    fits: dict[str, LifeFit]
    p_same: float
    notes: tuple[str, ...]


def fit_groups(
    data: LifeData, labels: Sequence[str], distribution: str, stresses: Sequence[Stress]
) -> GroupFits:
    """A group without failures has no fit, but its survival counts in the test."""
    names, has_lots = _names(labels), max(lots_by_group(data, labels).values()) > 1
    notes = pooling_notes(with_columns(data, lots=None))
    data = with_columns(labelled(data, labels), modes=None)
    fits = {}
    for name in names:
        if (own := data.rows(np.array(labels) == name)).failures:
            try:
                fits[name] = fit_life(
                    own if own.lot_count > 1 else pooled(own), distribution, stresses
                )
            except NoEstimateError as error:
                raise NoEstimateError(
                    f"in the group {name} alone, {error}", error.argument
                ) from None
    if clean := listed(name for name in names if name not in fits):
        notes.append(f"No unit of {clean} failed, so only its survival is tested.")
    if few := listed(name for name, fit in fits.items() if fit.failures < FEW_FAILURES):
        notes.append(f"With so few failures of {few}, p_same runs low and bounds are too narrow.")
    for name, fit in fits.items():
        notes += coefficient_notes(stresses, fit.values, f"{name}: ")
    if has_lots and data.failures:
        evidence = weigh_evidence(data, tuple(stresses), distribution, None, None, False, None)
        return GroupFits(fits, _by_lots(evidence, names), (*notes, _BY_LOTS))
    together = fit_life(pooled(data), distribution, stresses)
    gain = sum(fit.loglik for fit in fits.values()) - together.loglik
    apart = sum(fit.free_parameters for fit in fits.values()) + len(names) - len(fits)
    test = LikelihoodRatio(max(2 * gain, 0.0), apart - together.free_parameters, ())
    return GroupFits(fits, test.p_value, tuple(notes))


def fit_ageing_groups(
    test: Ageing, labels: Sequence[str], distribution: str, confidence: float, x: float
) -> tuple[dict[str, DegradationFit], float, list[str]]:
    """Return each group's drift model, the p-value of one for all, and notes."""
    names = _names(
        [own for own, path in zip(labels, test.as_read, strict=True) if not path.control]
    )
    paths = labelled(tuple(test.as_read), labels)
    fits = {
        name: fit_ageing(
            Ageing(of_groups(paths, labels, [name])[0], test.criterion, test.stresses),
            "drift",
            confidence,
            x,
            None,
            distribution,
        )
        for name in names
    }
    limit = test.criterion
    evidence = weigh_evidence(
        paths, test.stresses, distribution, None, limit.size, limit.relative, None, side=limit.side
    )
    if max(lots_by_group(paths, labels).values()) > 1:
        return fits, _by_lots(evidence, names), [_BY_LOTS]
    group_of = {path.unit: label for path, label in zip(paths, labels, strict=True)}
    own = [group_of[unit.unit] for unit in Readings.of(test).units]
    return fits, fit_groups(evidence.modes[0].data, own, distribution, test.stresses).p_same, []


def of_groups(
    tested: Tested, labels: Sequence[str], wanted: Collection[str]
) -> tuple[Tested, list[str]]:
    kept = np.isin(labels, list(wanted))
    if isinstance(tested, LifeData):
        return tested.rows(kept), list(compress(labels, kept))
    kept |= [path.control for path in tested]
    return tuple(compress(tested, kept)), list(compress(labels, kept))


def lots_by_group(tested: Tested, labels: Sequence[str]) -> dict[str, int]:
    pairs = {pair for pair in zip(labels, _lots(tested), strict=True) if pair[1] is not None}
    return {name: sum(own == name for own, _ in pairs) for name, _ in pairs}


def labelled(tested: Tested, labels: Sequence[str], levels: Sequence[float] = ()) -> Tested:
    """Return the test with the groups' levels, and their lots if any has several."""
    has_lots = max(lots_by_group(tested, labels).values()) > 1
    lots = [f"{label}\n{lot}" for label, lot in zip(labels, _lots(tested), strict=True)]
    if isinstance(tested, LifeData):
        more = {GROUP.name: np.array(levels)} if levels else {}
        return with_columns(
            tested, lots=tuple(lots) if has_lots else None, levels={**tested.levels, **more}
        )
    return tuple(
        path
        if path.control
        else replace(
            path,
            lot=lots[at] * has_lots,
            levels={**path.levels, **({GROUP.name: levels[at]} if levels else {})},
        )
        for at, path in enumerate(tested)
    )


def equal_shapes(mode: FittedMode, draws: Draws, groups: Floats) -> float | None:
    """Return the p-value of one shape for all groups, once laws and lots are taken out."""
    data = in_one_lot(mode, draws)
    data = with_columns(
        pooled(rescaled(data, np.exp(-mode.shifts(data)))), levels={GROUP.name: groups}
    )
    with suppress(InputError, NoEstimateError):
        return against_own_shapes(data, Mode(mode.population, (GROUP,), None)).p_value
    return None


def _by_lots(evidence: Evidence, names: Sequence[str]) -> float:
    """An analysis of variance of the lots' own shifts, joined with the test of one shape."""
    mode, draws = evidence.modes[0], evidence.scenarios[0][0]
    groups = np.array([names.index(lot.partition("\n")[0]) for lot in draws.lot_shifts])
    shifts = np.array(list(draws.lot_shifts.values()))
    means = (np.bincount(groups, shifts) / np.bincount(groups))[groups]
    between, within = len(names) - 1, len(shifts) - len(names)
    ratio = np.var(means) / between / (np.var(shifts - means) / within + 1e-300)
    of_rows = np.array([names.index(lot.partition("\n")[0]) for lot in mode.data.lots or ()], float)
    tests = [float(special.fdtrc(between, within, ratio)), equal_shapes(mode, draws, of_rows)]
    made = [own for own in tests if own is not None]
    return 1 - (1 - min(made)) ** len(made)


def _lots(tested: Tested) -> Sequence[str | None]:
    """A control has none."""
    if isinstance(tested, LifeData):
        return tested.lots or [""] * len(tested.lower)
    return [None if path.control else path.lot or "" for path in tested]


def _names(labels: Sequence[str]) -> list[str]:
    if not 2 <= len(names := list(dict.fromkeys(labels))) <= _MOST_GROUPS:
        raise InputError(f"the data need 2 to {_MOST_GROUPS} groups, not {len(names)}", "group")
    return names
