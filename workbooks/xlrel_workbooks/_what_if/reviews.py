"""What the copies of the review and of the qualification report share."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from xlrel_udfs._for_workbooks import LAW_TABLE, Frozen, as_text, grids
from xlrel_workbooks._errors import Refusal
from xlrel_workbooks._what_if.lives import SheetLife
from xlrel_workbooks._what_if.scratch import Plain, Row
from xlrel_workbooks._what_if.surfaces import Conditions, StoredAxis, StoredSurface
from xlrel_workbooks._what_if.template import CopyTemplate

GUARD = 1.01
"""A PASS must still hold with lives so much shorter, which is more than the grid's error."""
_CLOSE = " The margin is too narrow for this copy to tell: ask its author."
# Another design may be limited by a mode whose life is up to so many times that of the shortest.
_RIVAL_LIFE = 2.0


class FrozenFit:
    """`numbers` are those of the stresses that have levels, as in `use_1`."""

    def __init__(self, copy: CopyTemplate, profile: str = '""') -> None:
        self.copy = copy
        names = "test_data", "model_settings", "stresses", profile
        self.frozen = frozen = Frozen(*(copy.evaluated(name) for name in names))
        self.numbers = [
            number
            for number in (1, 2, 3)
            if copy.value_of(f"stress_{number}")
            and not LAW_TABLE[as_text(copy.value_of(f"law_{number}")).strip().lower()].parents
        ]
        self.uses = [f"use_{number}" for number in self.numbers]
        if len(self.uses) != len(frozen.axes):
            raise Refusal("a what-if copy needs each stress to have a column of its own")
        self.axes = [StoredAxis(copy, axis) for axis in frozen.axes]
        copy.keep_live(*self.uses)
        for name, level in zip(self.uses, frozen.use.tolist(), strict=True):
            copy.rewrite(name, level)

    def spans(self) -> list[str]:
        rises = self.frozen.use_rise * self.frozen.are_heated
        return [axis.span(rise) for axis, rise in zip(self.axes, rises, strict=True)]

    def in_use(self, temperature: str | None = None) -> list[str]:
        """Return the junction's level on each axis, at the use condition or another temperature."""
        return [
            f"({temperature or name}+{self.frozen.use_rise!r})" if is_heated else f"({name}+0)"
            for name, is_heated in zip(self.uses, self.frozen.are_heated, strict=True)
        ]

    def at(self, levels: Sequence[str]) -> Conditions:
        pairs = zip(self.axes, levels, strict=True)
        return Conditions(["1"], [[axis.position(level)] for axis, level in pairs])

    def follow_the_checks(
        self, review: grids.FrozenReview, mission: Conditions, needs: "Needs", is_signed: str
    ) -> None:
        """Only `reach` depends on the reader's inputs, and rarely the check `interaction`."""
        copy = self.copy
        shares = copy.scratch.row("Shares", mission.shares).whole
        tests = [
            f"{usual}<{low!r},{usual}>{high!r}"
            for own, (low, high) in zip(mission.positions, review.positions_in_reach, strict=True)
            for usual in [f"SUMPRODUCT({shares},{copy.scratch.row('Positions', own).whole})"]
        ]
        shifts = [
            StoredSurface(copy, "A mode", own.shifts).place(mission).life for own in review.reaches
        ]
        lives = [
            f"{shift}+{own.log_life!r}" for shift, own in zip(shifts, review.reaches, strict=True)
        ]
        is_alive = f"{needs.estimate.hazard_by(needs.hours)}<{GUARD * math.log(2)!r}"
        for shift, life, (mildest, harshest, youngest, oldest) in zip(
            shifts, lives, (own.limits for own in review.reaches), strict=True
        ):
            too_long = f"LN({needs.hours})-{needs.in_turn}-{shift}>{oldest!r}"
            beyond = (
                f"{shift}>{mildest!r},{shift}<{harshest!r},{shift}+{youngest!r}>LN(service_hours),"
                f"AND({too_long},{is_alive})"
            )
            tests.append(f"AND({life}<=MIN({','.join(lives)})+LN({_RIVAL_LIFE}),OR({beyond}))")
        copy.result("checked_reach", f'IF(OR({",".join(tests)}),"failed","ok")', is_signed)
        if review.doubts_other_use:
            copy.result("checked_interaction", '"failed"', copy.as_signed(*self.uses))

    def follow_the_verdict(self, name: str, hopes_meet: str, is_signed: str) -> None:
        """Notes, advice and temperatures were worded for the author's inputs."""
        copy = self.copy
        missed = f'IF({hopes_meet},"not shown","shown to miss")'
        outcome = f'IF({name}="PASS","shown",IF({name}="FAIL",{missed},"in doubt"))'
        copy.result("outcome", outcome, is_signed)
        copy.results["advice"] = lambda own: copy.signed_if(
            is_signed, copy.value_of("advice"), '""'
        )
        for text in ("notes", "junction_temperatures"):
            signed = copy.scratch.cell("Signed text", Plain(copy.value_of(text) or None))
            lead = f'IF(OR({is_signed},{signed}=""),"","At the settings of the author: ")'
            copy.results[text] = partial(_whatever, f"{lead}&{signed}")


def _whatever(expression: str, own: str) -> str:
    return expression


class Needs(NamedTuple):
    """The `hours` that a module must last, and ln of the lives that it uses in turn."""

    estimate: SheetLife
    hours: str
    in_turn: str = "0"


def guard_verdict(copy: CopyTemplate, name: str, is_sure: str) -> None:
    copy.result(name, f'IF(AND({{}}="PASS",NOT({is_sure})),"INCONCLUSIVE",{{}})')


def say_if_close(copy: CopyTemplate, is_close: str) -> None:
    outer = copy.results["answer"]
    copy.results["answer"] = lambda own: outer(f'{own}&IF({is_close},"{_CLOSE}","")')


def mean_ratios(stored: StoredSurface, weights: str, design: str) -> tuple[Row, Row]:
    """Return those of the estimate, and of the bound."""
    entries, count = stored.entries(weights, design), len(grids.MEAN_CHANNELS)
    estimated, bounded = (entries[:count], entries[count:])
    return stored.scratch.row("Ratios", estimated), stored.scratch.row("Ratios", bounded)
