"""The figures of a life on a sheet, from its row of log times."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from xlrel_udfs._for_workbooks import grids
from xlrel_workbooks._what_if.scratch import Row, Scratch, interpolated
from xlrel_workbooks._what_if.template import CopyTemplate

# Below this hazard of one channel, 1 - x has lost too many digits.
LEAST_WEAR = 1e-12
# From the right, on a convex curve, these settle to a millionth.
_NEWTON_STEPS = 4


@cache
def _constants(grid: Scratch) -> tuple[Row, Row]:
    return (
        grid.row("ln(cumulative hazard) of each entry", np.log(grids.WEAR).tolist()),
        grid.row("ln(channels) of each ratio of means", np.log(grids.MEAN_CHANNELS).tolist()),
    )


@dataclass(frozen=True)
class SheetLife:
    """`count` such lives are in series with a constant `rate` per hour."""

    copy: CopyTemplate
    log_times: Row
    count: str = "1"
    rate: float = 0.0

    @property
    def _log_wear(self) -> Row:
        return _constants(self.copy.grid)[0]

    def step(self, time: str) -> tuple[str, str]:
        """Return the entry before a time, and how far the time lies on the way to the next."""
        scratch, times = self.copy.scratch, self.log_times
        log_time = f"LN(MAX({time},1E-200))"
        at = scratch.cell("Entry", f"IFERROR(MATCH({log_time},{times.starts},1),1)")
        return at, f"({log_time}-{times.at(at)})/({times.at(f'{at}+1')}-{times.at(at)})"

    def hazard_by(self, time: str) -> str:
        """Return the cumulative hazard. Beyond the row, its last step goes on."""
        (at, share), wear = self.step(time), self._log_wear
        found = f"{wear.at(at)}+{share}*({wear.at(f'{at}+1')}-{wear.at(at)})"
        own = f"{self.count}*EXP(MAX(MIN({found},100),-600))" + f"+{self.rate!r}*{time}" * bool(
            self.rate
        )
        return self.copy.scratch.cell("Cumulative hazard", own)

    def slope(self, at: str) -> str:
        """Return that of ln(hazard) in ln(time), in the step from an entry."""
        wear, times = self._log_wear, self.log_times
        return f"({wear.at(f'{at}+1')}-{wear.at(at)})/({times.at(f'{at}+1')}-{times.at(at)})"

    def time_to(self, share: str) -> str:
        scratch, wear, times = self.copy.scratch, self._log_wear, self.log_times
        allowed = scratch.cell("Hazard allowed", f"-LN(1-MAX(MIN({share},1-1E-9),1E-15))")
        hazards = f"{self.count}*EXP({wear.starts})+{self.rate!r}*EXP({times.starts})"
        at = scratch.cell("Entry", f"MAX(SUMPRODUCT(--({hazards}<={allowed})),1)")
        slope = scratch.cell("Slope", self.slope(at))
        y = f"{times.at(at)}+(LN({allowed}/{self.count})-{wear.at(at)})/{slope}"
        if self.rate:
            y = scratch.cell("ln(time), first", f"MIN({y},LN({allowed}/{self.rate!r}))")
            for _ in range(_NEWTON_STEPS):
                rise = f"{wear.at(at)}+{slope}*({y}-{times.at(at)})"
                own, other = f"{self.count}*EXP(MAX({rise},-600))", f"{self.rate!r}*EXP({y})"
                total = scratch.cell("Its hazard", f"{own}+{other}")
                change = f"LN({total}/{allowed})*{total}/({slope}*({total}-{other})+{other})"
                y = scratch.cell("ln(time), nearer", f"{y}-{change}")
        return scratch.cell("Time", f"EXP({y})")

    def mean(self, ratios: Row | None = None) -> str:
        """`ratios` correct the sum over the steps, for each of MEAN_CHANNELS."""
        scratch, wear, times = self.copy.scratch, self._log_wear, self.log_times
        failing = "-".join(f"EXP(-{self.count}*EXP({own}))" for own in wear[1:])
        lives = f"EXP(({times.starts}+{times.ends})/2)"
        if self.rate:
            lives = f"(1-EXP(-{self.rate!r}*{lives}))/{self.rate!r}"
        mean = f"SUMPRODUCT({failing},{lives})"
        if ratios:
            counts = _constants(self.copy.grid)[1]
            mean += (
                f"*EXP({interpolated(scratch, 'ln(ratio)', f'LN({self.count})', counts, ratios)})"
            )
        return scratch.cell("Mean life", mean)

    def fit_average(self, hours: str) -> str:
        return f"1E9*{self.hazard_by(hours)}/{hours}"
