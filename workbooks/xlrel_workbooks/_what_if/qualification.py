"""The what-if copy of the template `qualification`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlrel_udfs._for_workbooks import HOURS_PER_YEAR, Cell, FrozenRandomRate, grids
from xlrel_workbooks._formulas.values import Reference
from xlrel_workbooks._what_if.lives import LEAST_WEAR, SheetLife
from xlrel_workbooks._what_if.reviews import (
    GUARD,
    FrozenFit,
    Needs,
    guard_verdict,
    mean_ratios,
    say_if_close,
)
from xlrel_workbooks._what_if.scratch import Plain, Row, interpolated
from xlrel_workbooks._what_if.surfaces import (
    Conditions,
    Place,
    StoredAxis,
    StoredLives,
    StoredSurface,
    stored_lives,
)
from xlrel_workbooks._what_if.template import INSIDE, OUTSIDE, CopyTemplate

_CONFIDENCES = {"60": "confidence_low", "90": "confidence"}
_TABLES = ("by_temperature", "by_year")


class _Laser(NamedTuple):
    """The bounds at one temperature and confidence. `holds` tells whether the grids reach it."""

    life: SheetLife
    entries: Row
    ratios: Sequence[Row]
    random: str
    holds: str

    def rates(self, hours: str) -> list[str]:
        """Return the columns of QUALIFICATION_FIT that are bounds."""
        scratch, (at, share) = self.life.copy.scratch, self.life.step(hours)
        entry, wear = scratch.cell("Entry", f"{at}+{share}"), self.life.fit_average(hours)
        hazard, average = (
            f"{wear}*EXP({interpolated(scratch, 'ln(ratio)', entry, self.entries, own)})"
            for own in self.ratios
        )
        return [f"{hazard}+{self.random}", f"{average}+{self.random}", hazard, average, self.random]


class _Lasers:
    def __init__(self, fit: FrozenFit) -> None:
        self._fit, self._copy = fit, (copy := fit.copy)
        levels = [copy.number_of(name) for name in _CONFIDENCES.values()]
        random = FrozenRandomRate(
            copy.evaluated("random_cells"), copy.evaluated("random_stresses"), levels
        )
        self.uses = ["random_use_2"] * (len(random.axes) > 1)
        for name, level in zip(self.uses, random.use[1:], strict=True):
            copy.rewrite(name, level)
        self._rise, self._random = random.rise, StoredSurface(copy, "Random", random.surface)
        self._random_axes = [StoredAxis(copy, axis) for axis in random.axes]
        self._wear = [
            [
                StoredSurface(copy, title, own)
                for title, own in zip(("Bound", "Rates"), fit.frozen.rates(level), strict=True)
            ]
            for level in levels
        ]
        self._entries = copy.grid.row("Entries of the rates", (grids.RATE_COLUMNS + 1.0).tolist())

    def at(self, temperature: str) -> tuple[list[_Laser], str]:
        """Return one for each confidence, and the device-hours of the random failures there."""
        copy, fit = self._copy, self._fit
        levels = [f"({temperature}+{self._rise!r})", *(f"({own}+0)" for own in self.uses)]
        of_wear, found = fit.in_use(temperature), []
        pairs = list(zip([*fit.axes, *self._random_axes], [*of_wear, *levels], strict=True))
        tests = [f"ISNUMBER({temperature})", *(axis.holds(level) for axis, level in pairs)]
        holds = copy.scratch.cell("Within the grids", f"AND({','.join(tests)})")
        positions = [axis.position(level) for axis, level in pairs]
        place = Place(positions[: len(of_wear)])
        mission = Conditions(["1"], [[own] for own in place.centre])
        *rates, hours = self._random.entries(self._random.weights(Place(positions[len(of_wear) :])))
        for (bound, ratios), rate in zip(self._wear, rates, strict=True):
            life = SheetLife(copy, StoredLives([bound], mission).log_times())
            both = np.split(np.array(ratios.entries(ratios.weights(place))), 2)
            rows = [copy.scratch.row("ln(ratios)", own.tolist()) for own in both]
            random = copy.scratch.cell("Random failures, FIT", f"EXP({rate}+1E-4)")
            found.append(_Laser(life, self._entries, rows, random, holds))
        return found, f"EXP({hours})"

    def spans(self) -> list[str]:
        return [axis.span() for axis in self._random_axes[1:]]


def prepare(copy: CopyTemplate) -> None:
    fit = FrozenFit(copy)
    review, lasers = fit.frozen.review(any_module=False), _Lasers(fit)
    live = ["service_years", "x", *fit.uses, *lasers.uses]
    copy.keep_live(*live, "target_fit")
    has_figures = copy.as_signed(*live)
    is_signed = copy.scratch.cell(
        "All as signed", f"AND({has_figures},{copy.as_signed('target_fit')})"
    )
    in_use, device_hours = lasers.at("use_1")
    spans = ", ".join([*fit.spans(), *lasers.spans()])
    copy.limit(in_use[0].holds, f"it has {spans}")
    copy.limit(f"AND(x>={LEAST_WEAR},x<=0.9)", "x must be at most 90%, and not vanishingly small")
    copy.result("equivalent_hours", device_hours, has_figures)
    for ending, laser in zip(_CONFIDENCES, in_use, strict=True):
        header, signed = copy.values_of(f"in_use_{ending}")
        copy.plain_tables[f"in_use_{ending}"] = [
            [f'"{title}"' for title in header],
            _cells(copy, laser, "service_hours", signed, has_figures),
        ]
    _tables(copy, lasers, in_use, has_figures)
    mission = fit.at(fit.in_use())
    best, hopeful = _lives(copy, review, mission, has_figures)
    shorter = f"({in_use[1].rates(f'(service_hours*{GUARD})')[3]})*{GUARD}+{in_use[1].random}"
    guard_verdict(copy, "verdict_fit", f"OR({has_figures},{shorter}<=target_fit)")
    copy.guard("verdict")
    say_if_close(copy, 'AND(verdict_fit="INCONCLUSIVE",open_checks="")')
    fit.follow_the_checks(review, mission, Needs(best, "service_hours"), has_figures)
    left = f"target_fit-{in_use[1].random}"
    hopes_meet = f"OR({left}<=0,{hopeful.fit_average('service_hours')}<={left})"
    fit.follow_the_verdict("verdict_fit", hopes_meet, is_signed)
    copy.about = f"It has {spans}."


def _cells(
    copy: CopyTemplate, laser: _Laser, hours: str, signed: Sequence[Cell], test: str
) -> list[str]:
    return [
        f"IF(AND({INSIDE},{laser.holds}),{copy.signed_if(test, value, own)},{OUTSIDE})"
        for own, value in zip(laser.rates(hours), signed, strict=False)
    ]


def _tables(copy: CopyTemplate, lasers: _Lasers, in_use: list[_Laser], has_figures: str) -> None:
    for name in _TABLES:
        cells = copy.cells_of(name)
        copy.live.append(Reference(cells.sheet, cells.area._replace(right=cells.area.left)))
        tables: list[list[list[str]]] = [[], []]
        for number, (signed_key, *signed) in enumerate(copy.values_of(name), 1):
            key = cells.sheet.address((cells.area.top + number - 1, cells.area.left))
            test = f"AND({has_figures},{key}={copy.scratch.cell('Signed key', Plain(signed_key))})"
            own, hours = (
                (in_use, f"({key}*{HOURS_PER_YEAR})")
                if name == "by_year"
                else (lasers.at(key)[0], "service_hours")
            )
            for table, laser, values in zip(tables, own, (signed[:3], signed[3:]), strict=True):
                table.append(_cells(copy, laser, hours, values, test))
        for ending, table in zip(_CONFIDENCES, tables, strict=True):
            copy.plain_tables[f"{name}_{ending}"] = table


def _lives(
    copy: CopyTemplate, review: grids.FrozenReview, mission: Conditions, has_figures: str
) -> tuple[SheetLife, SheetLife]:
    """Return the estimated life, and its bound on the hopeful side."""
    kinds = {"Estimate": review.estimates, "Bound": review.bounds, "Hope": review.hopes}
    lives = [
        SheetLife(copy, stored_lives(copy, *own, mission).log_times()) for own in kinds.items()
    ]
    place = Place([own[0] for own in mission.positions])
    ratios = StoredSurface(copy, "Ratios of means", review.mean_ratios)
    of_means = mean_ratios(ratios, ratios.weights(place), "1")
    for side, life, own in zip(("", "_lower"), lives, of_means, strict=False):
        copy.result(f"ttf_use{side}", life.time_to("x"), has_figures)
        copy.result(f"mttf_use{side}", life.mean(own), has_figures)
    return lives[0], lives[2]
