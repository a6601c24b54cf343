"""The what-if copy of the template `review`."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from xlrel_udfs._for_workbooks import HOURS_PER_YEAR, SCHEMES, grids, review_tables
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
from xlrel_workbooks._what_if.scratch import Plain
from xlrel_workbooks._what_if.surfaces import Conditions, StoredSurface, stored_lives
from xlrel_workbooks._what_if.template import INSIDE, OUTSIDE, CopyTemplate

_TARGETS, _KINDS = ("target_ttf", "target_fit", "target_mttf"), ("ttf", "fit", "mttf")
_MOST_CHANNELS, _MOST_HAZARD = 4096, 9


class _Figures(NamedTuple):
    life: SheetLife
    ttf: str
    fit: str
    mttf: str

    def meet(self, guard: float = 1.0) -> list[str]:
        fit = self.fit if guard == 1 else self.life.fit_average(f"(service_hours*{guard})")
        return [
            f"{self.ttf}>={guard}*target_ttf",
            # Shorter lives wear as much sooner.
            f"({fit}-other_fit)*{guard}+other_fit<=target_fit",
            f"{self.mttf}>={guard}*target_mttf",
        ]


def prepare(copy: CopyTemplate) -> None:
    fit = FrozenFit(copy, "profile")
    review, mission = fit.frozen.review(any_module=True), _mission(fit)
    modules = _Modules(copy, review, mission)
    live = ["service_hours", "x", "m", "n", "scheme"]
    copy.keep_live(*live, *_TARGETS)
    has_figures = copy.as_signed(*live, *fit.uses, "profile_cells")
    is_signed = copy.scratch.cell(
        "All as signed", f"AND({has_figures},{copy.as_signed(*_TARGETS)})"
    )
    design = modules.design("m", "scheme")
    copy.limit(f"{design}>0", f"it has {modules.in_words()}")
    copy.limit(f"AND(x>={LEAST_WEAR}*n,x<=0.9)", "x must be at most 90%, and not vanishingly small")
    best, worst, hopeful = (modules.figures(kind, design) for kind in ("Estimate", "Bound", "Hope"))
    sure = [f"OR({has_figures},{own})" for own in worst.meet(GUARD)]
    for kind, estimate, bound, is_sure in zip(_KINDS, best[1:], worst[1:], sure, strict=True):
        copy.result(f"expected_{kind}", estimate, has_figures)
        copy.result(f"bound_{kind}", bound, has_figures)
        copy.guard(f"margin_{kind}")
        guard_verdict(copy, f"verdict_{kind}", is_sure)
    guard_verdict(copy, "verdict", f"AND({','.join(sure)})")
    _without_hopeless_rates(copy, worst, has_figures)
    say_if_close(copy, 'AND(verdict="INCONCLUSIVE",open_checks="")')
    in_turn = copy.grid.row("ln(lives in turn)", review.log_lives_in_turn).at(f"MAX({design},1)")
    needs = Needs(best.life, "MAX(service_hours,target_ttf)", in_turn)
    fit.follow_the_checks(review, mission, needs, is_signed)
    fit.follow_the_verdict("verdict", f"AND({','.join(hopeful.meet())})", is_signed)
    copy.result("min_m", modules.fewest(), is_signed)
    copy.result("min_spares", OUTSIDE, is_signed)
    _schemes(copy, modules, has_figures)
    _plots(copy, best.life, worst.life)
    caution = math.ceil(-100 * math.expm1(-max(0.001, *(own.caution for own in review.bounds))))
    copy.about = (
        f"It has {', '.join([*fit.spans(), modules.in_words()])}. After a change, its bounds on "
        f"life may be about {caution}% too cautious."
    )


def _without_hopeless_rates(copy: CopyTemplate, worst: _Figures, has_figures: str) -> None:
    """Where next to no module survives its service, a rate is only an extrapolation."""
    spent = f"AND({INSIDE},NOT({has_figures}),{worst.fit}*service_hours/1E9>{_MOST_HAZARD})"
    is_spent, meets = copy.scratch.cell("All have failed", spent), worst.meet()
    instead = dict.fromkeys(("expected_fit", "bound_fit", "margin_fit"), OUTSIDE)
    for name, test in (("verdict_fit", meets[1]), ("verdict", ",".join(meets))):
        instead[name] = f'IF(AND({test}),{OUTSIDE},"FAIL")'
    for name, other in instead.items():
        copy.results[name] = partial(_unless, is_spent, other, copy.results[name])


def _unless(test: str, other: str, usual: Callable[[str], str], own: str) -> str:
    return f"IF({test},{other},{usual(own)})"


def _mission(fit: FrozenFit) -> Conditions:
    """Without a profile, the first condition is that of use."""
    copy, frozen = fit.copy, fit.frozen
    if not fit.axes:
        return Conditions(["1"], [])
    table, cells = copy.values_of("profile_cells")[1:], copy.cells_of("profile_cells")
    top, left = cells.area.corner
    for column in (0, 1, *(1 + number for number in fit.numbers)):
        area = cells.area._replace(top=top + 1, left=left + column, right=left + column)
        copy.live.append(Reference(cells.sheet, area))
    rises, used = (
        [frozen.use_rise] * len(table),
        [at for at, row in enumerate(table) if row[1] is not None],
    )
    for at, share, levels, rise in zip(
        used, frozen.shares, frozen.levels, frozen.rises, strict=False
    ):
        rises[at] = float(rise)
        for column, value in zip((0, *fit.numbers), (share, *levels), strict=True):
            copy.rewrite("profile_cells", float(value), 1 + at, 1 + column)
    has_profile = copy.scratch.cell("There is a profile", "COUNT(profile_cells)>0")
    shares = [
        f"IF({has_profile},N(INDEX(profile_cells,{at + 2},2)),{int(at == 0)})"
        for at in range(len(table))
    ]
    every = copy.scratch.row("Shares", shares).whole
    copy.limit(f"AND(ABS(SUM({every})-1)<=1E-6,MIN({every})>=0)", "the shares must add up to 100%")
    positions = []
    for axis, number, in_use, is_heated, span in zip(
        fit.axes, fit.numbers, fit.in_use(), frozen.are_heated, fit.spans(), strict=True
    ):
        typed = [f"INDEX(profile_cells,{at + 2},{2 + number})" for at in range(len(table))]
        levels = [
            copy.scratch.cell(
                "Level", f"IF({has_profile},N({own})+{rise * is_heated:.15g},IFERROR({in_use},0))"
            )
            for own, rise in zip(typed, rises, strict=True)
        ]
        held = (
            f"IF({share}>0,AND({axis.holds(level)},OR(ISNUMBER({own}),NOT({has_profile}))),TRUE)"
            for share, level, own in zip(shares, levels, typed, strict=True)
        )
        each = copy.scratch.row("Within the grid", (f"--{own}" for own in held)).whole
        copy.limit(f"AND(MIN({each})=1,ISNUMBER(use_{number}))", f"it has {span}")
        positions.append(list(map(axis.position, levels)))
    return Conditions(shares, positions)


class _Modules:
    """The stored designs, in the reader's mission."""

    def __init__(self, copy: CopyTemplate, review: grids.FrozenReview, mission: Conditions) -> None:
        self._copy, self._designs = copy, review.designs
        self._is_pool = bool(review.designs[0].spares)
        keys = (
            f"{own.m:g}{own.scheme}{'' if grids.takes_any_n(own) else f'{own.n:g}'}"
            for own in self._designs
        )
        self._keys = copy.grid.row("Designs: m, scheme and n", map(Plain, keys)).whole
        self._most_n = max(_MOST_CHANNELS, review.designs[0].n)
        kinds = {"Estimate": review.estimates, "Hope": review.hopes, "Bound": review.bounds}
        self._lives = {kind: stored_lives(copy, kind, own, mission) for kind, own in kinds.items()}
        for place, surface in zip(self._lives["Bound"].places, review.bounds, strict=True):
            if surface.widest < math.inf:
                copy.limit(f"{place.spread}<={surface.widest!r}+1E-12", "its missions vary less")
        self._ratios = StoredSurface(copy, "Ratios of means", review.mean_ratios)
        self._of_ratios = self._ratios.weights(self._lives["Bound"].places[0])

    def design(self, m: str, scheme: str) -> str:
        """Return the cell with a design's number, which is 0 if it is not stored."""
        own_n = "n" if self._is_pool else f'IF(TRIM({scheme})="C",n,"")'
        found = f"IFERROR(MATCH({m}&TRIM({scheme})&{own_n},{self._keys},0),0)*(n<={self._most_n})"
        return self._copy.scratch.cell("Design", found)

    def figures(self, kind: str, design: str) -> _Figures:
        copy, number = self._copy, f"MAX({design},1)"
        takes_n = f'RIGHT(INDEX({self._keys},{number}))>="A"'
        count = copy.scratch.cell("Channels", f"IF({takes_n},MAX(N(n),1),1)")
        rate = self._designs[0].other_fit / 1e9
        life = SheetLife(copy, self._lives[kind].log_times(number), count, rate)
        ratios = (
            None
            if kind == "Hope"
            else mean_ratios(self._ratios, self._of_ratios, number)[kind == "Bound"]
        )
        return _Figures(
            life, life.time_to("x"), life.fit_average("service_hours"), life.mean(ratios)
        )

    def fewest(self) -> str:
        """Where the least m that is stored passes, a smaller one might too."""
        lasers = sorted({round(own.m) for own in self._designs})
        most_m = round(self._copy.number_of("most_m"))
        if self._is_pool:
            return OUTSIDE
        run = [m for at, m in enumerate(lasers) if m == lasers[0] + at and m <= most_m]
        found = f'"none up to {most_m}"' if run[-1:] == [most_m] else OUTSIDE
        for m in reversed(run):
            bound = self.figures("Bound", self.design(str(m), "scheme"))
            is_known = m == 1 or m > lasers[0]
            found = f"IF(AND({','.join(bound.meet())}),{m if is_known else OUTSIDE},{found})"
        return found

    def in_words(self) -> str:
        lasers = _listed({own.m for own in self._designs})
        counts = _listed({own.n for own in self._designs if not grids.takes_any_n(own)})
        if self._is_pool:
            return f"m of {lasers} and n of {counts}"
        return f"m of {lasers}, and n up to {self._most_n:,.0f} (under scheme C: {counts})"


def _listed(numbers: set[int]) -> str:
    ordered = sorted(numbers)
    if len(ordered) > 2 and ordered[-1] - ordered[0] < len(ordered):
        return f"{ordered[0]:g} to {ordered[-1]:g}"
    return " or ".join(f"{own:g}" for own in ordered)


def _schemes(copy: CopyTemplate, modules: _Modules, has_figures: str) -> None:
    for scheme in SCHEMES:
        design = modules.design("m", f'"{scheme}"')
        copy.plain_tables[f"scheme {scheme}"] = [
            [
                copy.signed_if(
                    f"AND({INSIDE},{has_figures})",
                    copy.value_of(f"bound_{kind}_{scheme.lower()}"),
                    f"IF(AND({INSIDE},{design}>0),{figure},{OUTSIDE})",
                )
            ]
            for kind, figure in zip(_KINDS, modules.figures("Bound", design)[1:], strict=True)
        ]


def _plots(copy: CopyTemplate, *lives: SheetLife) -> None:
    """Outside the range, each line shrinks to a point on the axis."""
    steps = np.linspace(0, 1, review_tables.PLOT_ROWS).tolist()
    shares, rates = [], []
    for life, title in zip(lives, ("Estimate", "Bound"), strict=True):
        first, last = life.time_to("MIN(x/30,0.001)"), life.time_to("MAX(x,0.15)")
        times = [f"({first}+{step:.6f}*({last}-{first}))" for step in steps]
        hours = [f"(service_hours*{0.05 + 1.2 * step:.6f})" for step in steps]
        shares += [
            _column(title, times, "0"),
            _column("", [f"1-EXP(-{life.hazard_by(own)})" for own in times], "x"),
        ]
        rates += [
            _column(
                title.replace("Bound", "Upper bound"),
                [f"{own}/{HOURS_PER_YEAR}" for own in hours],
                "0",
            ),
            _column("", list(map(life.fit_average, hours)), "0"),
        ]
    copy.plain_tables["module plot"] = list(zip(*shares, strict=True))
    copy.plain_tables["fit plot"] = list(zip(*rates, strict=True))


def _column(title: str, cells: Sequence[str], outside: str) -> list[str]:
    return [f'"{title}"', *(f"IF({INSIDE},{own},{outside})" for own in cells)]
