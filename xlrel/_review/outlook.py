"""What would change a verdict: more of the same test, or a tester that crept."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlrel import _tuning as tuning
from xlrel._acceleration import FIT_HOURS
from xlrel._evidence.evidence import Evidence, Tester
from xlrel._review.assessment import Assessment
from xlrel._review.bounds import ModuleBounds
from xlrel._review.design import Figures, Requirements

# Nobody runs a test that is so many times larger or longer.
_HOPELESS = 100.0
# Creeps are tried at these powers of 2 times the units' mean drift, so that designs share the fits.
_LEAST_POWER, _MOST_POWER = -7, 4


@dataclass(frozen=True)
class Outlook:
    """The further units, or else hours, that would probably show the requirements, and in words."""

    units: int | None
    hours: float | None
    advice: str


def outlook(found: Assessment, wanted: Requirements) -> Outlook:
    """The distance from estimate to bound falls as the root of the information."""
    evidence, longest = found.evidence, float(found.evidence.exposure.last_seen.max())
    if not evidence.shows_life:
        hours = _rounded_up(longest * (_stretch(found, wanted) - 1), longest)
        advice = (
            f"About {hours:,.0f} more hours with no change would show it." if hours else _TOO_FAR
        )
        return Outlook(None, hours, advice)
    rooms, margins = found.estimates.margins(wanted), found.bounds.margins(wanted)
    if rooms.min() <= 0:
        return Outlook(
            None, None, "The estimate itself misses, so more testing would probably show a miss."
        )
    kept = min(
        (room / (room - margin) / tuning.ROOM_FOR_CHANCE) ** 2
        for room, margin in zip(rooms, margins, strict=True)
        if margin < 0
    )
    # No test of these lots narrows the doubt of which lots they were.
    lots = math.hypot(
        found.design.sigma_v,
        (found.modes[0].lot_spread or 0) / math.sqrt(found.modes[0].data.lot_count),
    )
    gap = math.log(found.estimates.ttf_x / max(found.bounds.ttf_x, 1e-300)) + 1e-12
    of_lots = min(special.ndtri(found.confidence) * lots / gap, 1) ** 2
    if kept <= of_lots:
        return Outlook(None, None, "More of these lasers would not show it: test more lots.")
    factor, count = (1 - of_lots) / (kept - of_lots), evidence.exposure.units
    units = _rounded_up(count * (factor - 1), count)
    hours = _rounded_up(longest * (_lengthening(evidence, factor) - 1), longest)
    ways = [
        f"{size:,.0f} more {what}" for size, what in ((hours, "hours"), (units, "lasers")) if size
    ]
    advice = f"About {' or '.join(ways)} would probably show it." if ways else _TOO_FAR
    return Outlook(units and round(units), hours, advice)  # type: ignore[arg-type]


_TOO_FAR = "No test of a like size would show it."


def _stretch(found: Assessment, wanted: Requirements) -> float:
    """Return the factor on all lives at which the bounds meet the requirements."""
    design, bounds = found.design, found.bounds
    factors = [(wanted.ttf_x or 0) / bounds.ttf_x, (wanted.mttf or 0) / bounds.mttf]
    if wanted.fit_average and bounds.fit_average > wanted.fit_average:
        if wanted.fit_average <= design.other_fit:
            return math.inf
        allowed = -math.expm1(-wanted.fit_average * design.service_hours / FIT_HOURS)
        factors.append(design.service_hours / found.least_times_to(np.minimum([allowed], 0.999))[0])
    return max(factors)


def _lengthening(evidence: Evidence, factor: float) -> float:
    """Return the factor on the test's length that gives so many times the information."""
    if evidence.sampling_share:
        sampling = evidence.sampling_share()
        # What noise and the curve's doubt add falls as the square of the length.
        return (
            math.sqrt((1 - sampling) / (1 / factor - sampling))
            if factor * sampling < 1
            else math.inf
        )
    data = evidence.exposure
    lengths = np.geomspace(1, _HOPELESS, 200)[:, None]
    ages = [data.lower * np.exp(-mode.shifts(data)) * lengths for mode in evidence.modes]
    alive = np.array(
        [mode.life.log_sf(own) for mode, own in zip(evidence.modes, ages, strict=True)]
    ).sum(axis=0)
    expected = data.failures - np.expm1(alive - alive[0]) @ (data.count * ~data.failed)
    return float(np.interp(factor * data.failures, expected, lengths[:, 0], right=math.inf))


def _rounded_up(more: float, so_far: float) -> float | None:
    if not 0 < more < _HOPELESS * so_far:
        return None
    step = max(10.0 ** (math.floor(math.log10(more)) - 1), 1)
    return math.ceil(more / step) * step


def creep_note(tester: Tester, creep: float | None) -> str:
    lead = "No control units measure the tester"
    if creep is None:
        return f"{lead}, but no likely creep of its readings would turn the verdict."
    size = f"{100 * abs(creep):.2g}%" if tester.criterion.relative else f"{abs(creep):.2g}"
    return (
        f"{lead}: a {'rise' if creep > 0 else 'fall'} of its readings by {size} over the test "
        f"({100 * abs(creep) / tester.criterion.size:.3g}% of the limit) would turn the verdict."
    )


def turning_creep(found: Assessment, wanted: Requirements) -> float | None:
    """Return the tester's steady rise over the test at which the bounds would just meet `wanted`.

    Only the stress law tells such a creep from ageing. None means that no likely one would.
    """
    if not (tester := found.evidence.tester):
        return None
    now = float(found.bounds.margins(wanted).min())
    # A tester that hides drift turns a pass, and one that adds to it turns a failure.
    unit, sign = tester.hiding * (1 if now >= 0 else -1), math.copysign(1, now)

    def left(power: int) -> float:
        worst = Figures(math.inf, 0.0, math.inf)
        for draws in found.evidence.scenarios:
            moved = tester.without_creep(draws, unit * 2.0**power)
            bounds = ModuleBounds(moved, found.evidence.stresses, found.design, found.confidence)
            worst = worst.worse(bounds.figures(found.design))
        return sign * float(worst.margins(wanted).min())

    (low, at_low), (high, at_high) = (
        (_LEAST_POWER, abs(now)),
        (1 + (_MOST_POWER if now >= 0 else 0), None),
    )
    while high - low > 1:
        margin = left(middle := (low + high) // 2)
        (low, at_low), (high, at_high) = (
            ((middle, margin), (high, at_high)) if margin > 0 else ((low, at_low), (middle, margin))
        )
    if at_high is None:
        return None
    start = 2.0**low * (low > _LEAST_POWER)
    return unit * (start + (2.0**high - start) * at_low / (at_low - at_high + 1e-300))
