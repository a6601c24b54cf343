"""What to beware of in a fit of lives."""

from xlrel._distributions import Family
from xlrel._errors import XlrelError
from xlrel._fits.fitted import fitted
from xlrel._fits.general import Fitted
from xlrel._model.data import LifeData, first_entry
from xlrel._model.modes import FittedMode, Mode
from xlrel._model.populations import Defectives
from xlrel._notes import warning
from xlrel._stress import coefficient_notes, free_names

LOTS_POOLED = "The lots are pooled."
UNSETTLED_LOTS = (
    "the data cannot tell the spread within lots from that between them: they need several "
    "failures in some lots"
)
# Below these counts, likelihood-ratio bounds at 95% cover under 93%, and Wald's do.
FEW_FAILURES, _FEW_LOTS, _FEW_FOR_WALD = 10, 10, 50
_REMEDY = 'ESTIMATE_LIFE\'s "calibrated" bounds allow for that.'


def mode_notes(data: LifeData) -> list[str]:
    names = data.mode_names()
    return [f"The failure modes {', '.join(names)} are pooled as one."] * (len(names) > 1)


def pooling_notes(data: LifeData) -> list[str]:
    return mode_notes(data) + [LOTS_POOLED] * (data.lot_count > 1)


def entry_notes(data: LifeData) -> list[str]:
    if not data.has_late_entry or not (age := first_entry(data)):
        return []
    return [
        f"No unit was watched before an age of {age:g}, so the share that fails by then rests on "
        "the distribution alone."
    ]


def value_notes(mode: FittedMode, owner: str) -> list[str]:
    return mode.population.notes(mode.shapes) + coefficient_notes(mode.stresses, mode.values, owner)


def fit_notes(data: LifeData, fit: Fitted, bounds: str) -> list[str]:
    first, *others = fit.modes
    notes = _of_several(data, fit) if others or first.name else _of_one(data, fit)
    if bounds != "calibrated":
        notes += _on_width(data, fit)
    if bounds == "wald" and data.failures < _FEW_FOR_WALD:
        notes.append(
            f"With under {_FEW_FOR_WALD} failures, Wald's lower bounds of early lives are "
            "optimistic."
        )
    if fit.pools_lots:
        notes.append(warning(f"the lots are pooled, since {UNSETTLED_LOTS}."))
    if len(first.histories) == 1 and free_names(first.stresses) and first.has_free_shape:
        notes.append("With one profile of steps, wear-out and acceleration are hard to tell apart.")
    for mode in fit.modes:
        notes += value_notes(mode, mode.owner)
    return list(dict.fromkeys(notes + entry_notes(data)))


def _of_one(data: LifeData, fit: Fitted) -> list[str]:
    (mode,), notes = fit.modes, mode_notes(data)
    if mode.has_free_shape and data.failures < 3:
        notes.insert(0, warning("so few failures say next to nothing of the shape: fix it."))
    if mode.has_free_shape and data.lot_count < 2 and isinstance(mode.population, Family):
        lead = (
            "The units are from a single lot, so"
            if data.lots
            else "If these units are from a single lot,"
        )
        notes.append(f"{lead} their shape understates the spread of production.")
    if _has_more_shapes(mode) and not isinstance(mode.population, Defectives):
        family = mode.population.simpler
        try:
            simpler = fit.simpler or fitted(
                data, [Mode(family, mode.stresses, None, mode.histories)]
            )
        except XlrelError:
            return notes
        if fit.loglik - simpler.loglik <= fit.free_parameters - simpler.free_parameters:
            doubt = f'so these data are no evidence of what "{mode.population.name}" adds to it.'
            notes.insert(0, warning(f'"{family.name}" fits as well by AIC, {doubt}'))
    return notes


def _of_several(data: LifeData, fit: Fitted) -> list[str]:
    counts = ", ".join(
        f"{mode.name} {mode.data.count @ mode.data.failed:.3g}" for mode in fit.modes
    )
    notes = [f"Failures by mechanism: {counts}."]
    if not data.mode_names():
        notes.append("No cause is known, so mechanisms with the same laws may have swapped names.")
    return notes


def _on_width(data: LifeData, fit: Fitted) -> list[str]:
    """Say where bounds from the likelihood alone are too narrow."""
    first, notes = fit.modes[0], []
    if first.name and min(mode.data.failures for mode in fit.modes) < FEW_FAILURES:
        notes.append("A mechanism with so few failures has bounds that are too narrow.")
    elif data.failures < FEW_FAILURES:
        notes.append(
            f"With only {data.failures} failed, the bounds are somewhat too narrow; {_REMEDY}"
        )
    elif any(map(_has_more_shapes, fit.modes)):
        notes.append(
            "With this distribution, bounds on early lives may be too narrow even with many "
            f"failures; {_REMEDY}"
        )
    if first.lot_spread is not None and data.lot_count < _FEW_LOTS:
        notes.append(
            f"With only {data.lot_count} lots, sigma_v runs low and the bounds are too narrow."
        )
    return notes


def _has_more_shapes(mode: FittedMode) -> bool:
    """Tell whether more is fitted than a family has, apart from a defective fraction."""
    return len(mode.shapes) - len(mode.known) - isinstance(mode.population, Defectives) > 1
