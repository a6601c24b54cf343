"""What to beware of in a degradation fit, as sentences for its note."""

from collections.abc import Sequence

from scipy import special

from xlrel._degradation.curves import are_curved
from xlrel._degradation.paths import Loss, have_turned
from xlrel._notes import listed, warning

_FAR_EXTRAPOLATION = 5
_SURPRISE = 0.01


def contrary_units(units: Sequence[Loss], threshold: float) -> str:
    """Describe the units that end past the threshold on the wrong side, if there are any."""
    labels = listed(unit.unit for unit in units if unit.change[-1] <= -threshold)
    return labels and (
        f"unit {labels} moved past the threshold against the direction of the others: if it "
        'died, write "dead" in place of that reading'
    )


def on_direction(units: Sequence[Loss], threshold: float) -> list[str]:
    notes = []
    if contrary := contrary_units(units, threshold):
        notes.append(warning(f"{contrary}."))
    if have_turned(units):
        way = "rise" if units[0].per_change > 0 else "fall"
        notes.append(
            warning(
                f"failure is taken as a {way}, but most paths have turned back: leave out the "
                "readings before the turn."
            )
        )
    return notes


def on_reach(units: Sequence[Loss], threshold: float, reach: float) -> list[str]:
    """`reach` is the median life in lengths of the test."""
    if reach <= _FAR_EXTRAPOLATION:
        return []
    worst = max(units, key=lambda unit: unit.change.max())
    return [
        warning(
            f"this extrapolates far: the median life is {reach:.3g} times the test, and the worst "
            f"unit, {worst.unit}, has gone {worst.change.max() / threshold:.1%} of the way to the "
            "threshold."
        )
    ]


def on_late_start(units: Sequence[Loss], since_first: bool) -> list[str]:
    if not (latest := max(unit.times[0] for unit in units)):
        return []
    first = f"each unit's first reading, taken as late as time {latest:g}"
    if since_first:
        return [f"Life and change count from {first}."]
    much = any(unit.times[0] > unit.times[-1] / 10 for unit in units)
    note = f"Life counts from time 0, but change only from {first}."
    return [warning(note) if much else note]


def on_failures(failures: int, expected: float, units: int) -> list[str]:
    share = min(expected / units, 1.0)
    so_few, so_many = (
        special.bdtr(failures, units, share),
        special.bdtrc(failures - 1, units, share),
    )
    if min(so_few, so_many) >= _SURPRISE:
        return []
    return [
        warning(
            f"the fit contradicts the test: it says {share:.1%} failed by the last reading, "
            f"but {failures / units:.0%} did ({failures} of {units})."
        )
    ]


def on_process(units: Sequence[Loss], power: float | None) -> list[str]:
    notes = []
    if power == 1 and are_curved(units):
        notes.append(
            warning(
                'the paths are curved, but the model is straight: try curve "power", or the '
                'model "paths".'
            )
        )
    if latest := max(unit.times[0] for unit in units):
        counted = (
            "Life counts from each unit's first reading"
            if power == 1
            else "Life and threshold count from time 0, not from the first reading"
        )
        notes.append(f"{counted}, taken as late as time {latest:g}.")
    return notes
