"""A life table with its stresses, of which some may change in steps."""

from dataclasses import dataclass, replace

import numpy as np

from xlrel import LifeData, Steps, Stress
from xlrel_udfs._cells import wrong_value
from xlrel_udfs._tables.lives.table import LifeTable
from xlrel_udfs._tables.steps import StepTable
from xlrel_udfs._tables.stresses import StressRow


@dataclass(frozen=True)
class SteppedLives:
    """`histories` has the steps of each row of `lives`, or is None under steady stress."""

    table: LifeTable
    lives: LifeData
    histories: tuple[Steps, ...] | None
    stresses: tuple[Stress, ...]
    notes: list[str]

    @property
    def roles(self) -> str:
        return self.table.roles(self.stresses)


def stepped(data: LifeTable, steps: StepTable | None, rows: list[StressRow] | None) -> SteppedLives:
    if not steps:
        lives, stresses, notes = data.with_stresses(rows)
        return SteppedLives(data, lives, None, stresses, notes)
    if not rows:
        raise wrong_value("stresses must name a column of steps")
    stepping = steps.tied_to(data.reading, rows)
    table = replace(data, reading=stepping.reading)
    lives, steady, notes = table.with_stresses(stepping.steady(rows))
    histories = tuple(map(stepping.history, np.flatnonzero(data.count > 0).tolist()))
    return SteppedLives(table, lives, histories, stepping.in_order(rows, steady), notes)
